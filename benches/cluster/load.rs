//! Drives a cluster of processes through standard input, and measures it from outside. Linux only.

use std::collections::BTreeMap;
use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use crate::Result;
use crate::engines::{Engine, workshop};
use crate::proposals::Feeder;
use crate::relay::{Relays, loopback};
use crate::setup::{METRICS_PORT, Setup};

const WARM_UP: Duration = Duration::from_millis(700);
const STALL_LIMIT: Duration = Duration::from_secs(60);

pub struct Figures {
    pub rate: f64,
    /// From writing an instance's proposals until `n - t` nodes have printed its decision.
    pub median_ms: f64,
    pub p90_ms: f64,
    /// On the loopback device, so with encryption and TCP/IP headers.
    pub bytes: f64,
    /// Of all nodes together.
    pub cpu_ms: f64,
}

struct Pending {
    proposed: Instant,
    printed_by: usize,
    line: Option<u64>,
}

pub struct Cluster {
    nodes: Vec<Child>,
    feeders: Vec<Feeder>,
    _relays: Option<Relays>,
    /// Each printed line's instance, its hash, and when it was read.
    lines: mpsc::Receiver<(u64, u64, Instant)>,
    pending: BTreeMap<u64, Pending>,
    quorum: usize,
    window: u64,
    proposed: u64,
    decided: u64,
    directory: PathBuf,
}

impl Cluster {
    /// Returns once every node is in, so that timing can begin.
    pub fn start(setup: Setup) -> Result<Self> {
        let mut cluster = Self::spawn(setup)?;
        let inputs = (0..).zip(cluster.take_inputs());
        cluster.feeders = inputs.map(|(node, to)| Feeder::start(setup.spec, node, to)).collect();
        if let Engine::Simplex(_) = setup.engine {
            // It dials one peer at a time, and drops what it sends to the others meanwhile.
            std::thread::sleep(Duration::from_millis(1200 + 50 * setup.n as u64));
        }
        cluster.run_to(1)?;
        Ok(cluster)
    }

    pub fn warmed_up(setup: Setup, depth: u64) -> Result<Self> {
        let mut cluster = Self::start(setup)?;
        cluster.run_for(depth, WARM_UP)?;
        Ok(cluster)
    }

    pub fn spawn(setup: Setup) -> Result<Self> {
        let Setup { n, running, window, .. } = setup;
        let directory = workshop().join(format!("run-{}", std::process::id()));
        fs::create_dir(&directory)?;
        setup.write_files(&directory)?;
        let (sender, lines) = mpsc::channel();
        let (nodes, feeders, pending) = Default::default();
        let mut cluster = Self {
            nodes,
            feeders,
            _relays: setup.is_delayed.then(|| setup.start_relays()).transpose()?,
            lines,
            pending,
            quorum: n - (n - 1) / 3,
            window,
            proposed: 0,
            decided: 0,
            directory,
        };
        let hasher = RandomState::new();
        for index in 0..running as u16 {
            let mut command = setup.node_command(&cluster.directory, index);
            command.stdin(Stdio::piped()).stdout(Stdio::piped());
            let mut child = command.spawn()?;
            let output = BufReader::new(child.stdout.take().ok_or("no pipe")?);
            cluster.nodes.push(child);
            let (sender, hasher) = (sender.clone(), hasher.clone());
            std::thread::spawn(move || {
                let mut lines = (1..).zip(output.lines().map_while(|line| line.ok()));
                lines.try_for_each(|(k, line)| {
                    sender.send((k, hasher.hash_one(line), Instant::now()))
                })
            });
        }
        Ok(cluster)
    }

    pub fn take_inputs(&mut self) -> Vec<ChildStdin> {
        self.nodes.iter_mut().filter_map(|node| node.stdin.take()).collect()
    }

    /// Keeps `depth` instances under way for `length`, and waits for all nodes to finish them.
    pub fn run_for(&mut self, depth: u64, length: Duration) -> Result<Figures> {
        let (bytes, cpu_ms, started) = (loopback_bytes()?, self.cpu_ms()?, Instant::now());
        let mut latencies = self.run(depth, |_| started.elapsed() < length)?;
        let count = latencies.len() as f64;
        latencies.sort();
        let ms = |share: f64| latencies[((count - 1.0) * share) as usize].as_secs_f64() * 1e3;
        Ok(Figures {
            rate: count / started.elapsed().as_secs_f64(),
            median_ms: ms(0.5),
            p90_ms: ms(0.9),
            bytes: (loopback_bytes()? - bytes) / count,
            cpu_ms: (self.cpu_ms()? - cpu_ms) / count,
        })
    }

    /// From the slowest run to the fastest.
    pub fn run_thrice(&mut self, depth: u64, length: Duration) -> Result<[Figures; 3]> {
        let mut run = || self.run_for(depth, length);
        let mut runs = [run()?, run()?, run()?];
        runs.sort_by(|a, b| a.rate.total_cmp(&b.rate));
        Ok(runs)
    }

    pub fn run_to(&mut self, last: u64) -> Result<()> {
        self.run(self.window, |proposed| proposed < last).map(drop)
    }

    fn run(&mut self, depth: u64, goes_on: impl Fn(u64) -> bool) -> Result<Vec<Duration>> {
        let n = self.nodes.len();
        let mut latencies = Vec::new();
        loop {
            let first = self.proposed + 1;
            while self.proposed < self.decided + depth && goes_on(self.proposed) {
                self.proposed += 1;
                let pending = Pending { proposed: Instant::now(), printed_by: 0, line: None };
                self.pending.insert(self.proposed, pending);
            }
            if first <= self.proposed {
                self.feeders.iter().try_for_each(|it| it.propose(first..=self.proposed))?;
            }
            if self.pending.is_empty() {
                return Ok(latencies);
            }
            let line = self.lines.recv_timeout(STALL_LIMIT)?;
            for (instance, line, when) in [line].into_iter().chain(self.lines.try_iter()) {
                let pending = self.pending.get_mut(&instance).ok_or("a decision of nothing")?;
                if *pending.line.get_or_insert(line) != line {
                    return Err(format!("nodes disagree in instance {instance}").into());
                }
                pending.printed_by += 1;
                if pending.printed_by == self.quorum {
                    self.decided += 1;
                    latencies.push(when - pending.proposed);
                }
                if pending.printed_by == n {
                    self.pending.remove(&instance);
                }
            }
        }
    }

    pub fn directory(&self) -> &Path {
        &self.directory
    }

    pub fn metric(&self, node: usize, name: &str) -> Result<f64> {
        let mut socket = TcpStream::connect(loopback(METRICS_PORT + node as u16 - 1))?;
        socket.write_all(b"GET /metrics HTTP/1.1\r\n\r\n")?;
        let mut page = String::new();
        socket.read_to_string(&mut page)?;
        figure(&page, name)
    }

    /// Made and checked by all nodes together, so far.
    pub fn signatures_a_decision(&self) -> Result<(f64, f64)> {
        let (mut made, mut checked) = (0.0, 0.0);
        for node in 1..=self.nodes.len() {
            made += self.metric(node, "valc_signatures_made_total")?;
            checked += self.metric(node, "valc_signatures_checked_total")?;
        }
        Ok((made / self.decided as f64, checked / self.decided as f64))
    }

    /// The most that any node has of one of the kernel's memory figures.
    pub fn megabytes(&self, name: &str) -> Result<f64> {
        self.nodes.iter().try_fold(0.0, |most: f64, node| {
            let status = fs::read_to_string(format!("/proc/{}/status", node.id()))?;
            Ok(most.max(figure(&status, &format!("{name}:"))? * 1024.0 / 1e6))
        })
    }

    pub fn state_megabytes(&self) -> Result<f64> {
        let files = fs::read_dir(self.directory.join("node1.state"))?;
        files.map(|file| Ok(file?.metadata()?.len() as f64 / 1e6)).sum()
    }

    pub fn cpu_ms(&self) -> Result<f64> {
        const MS_A_TICK: f64 = 10.0;
        let of = |node: &Child| {
            let stat = fs::read_to_string(format!("/proc/{}/stat", node.id()))?;
            let user_and_system = stat.split(' ').skip(13).take(2);
            user_and_system.map(|ticks| Ok(ticks.parse::<f64>()? * MS_A_TICK)).sum::<Result<f64>>()
        };
        self.nodes.iter().map(of).sum()
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        for node in &mut self.nodes {
            let _ = node.kill().and_then(|()| node.wait());
        }
        let _ = fs::remove_dir_all(&self.directory);
    }
}

fn loopback_bytes() -> Result<f64> {
    figure(&fs::read_to_string("/proc/net/dev")?, "lo:")
}

/// The number after `name` on the line that starts with it.
fn figure(page: &str, name: &str) -> Result<f64> {
    let rest = page.lines().find_map(|line| line.trim_start().strip_prefix(name));
    Ok(rest.and_then(|rest| rest.split_whitespace().next()).ok_or(format!("no {name}"))?.parse()?)
}
