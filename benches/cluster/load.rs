//! Drives a cluster of processes through standard input, and measures it from outside. Linux only.

use std::collections::BTreeMap;
use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use crate::engines::{Engine, Spec, succeed, workshop};
use crate::{Result, WINDOWS};

pub const BASE_PORT: &str = "17001";
const METRICS_PORT: usize = 17101;
const STALL_LIMIT: Duration = Duration::from_secs(60);

pub struct Figures {
    pub rate: f64,
    /// From writing an instance's proposals until `n - t` nodes have printed its decision.
    pub median_ms: f64,
    pub p99_ms: f64,
    /// On the loopback device, so with encryption and TCP/IP headers.
    pub bytes: f64,
    /// Of all nodes together.
    pub cpu_ms: f64,
}

#[derive(Clone, Copy)]
pub struct Setup {
    pub engine: Engine,
    pub n: usize,
    /// Only so many of the nodes, the first ones, are started.
    pub running: usize,
    pub window: u64,
    pub spec: Spec,
    /// Makes the cluster live.
    pub period: Option<Duration>,
}

impl Setup {
    pub fn of(engine: Engine, n: usize) -> Self {
        Self { engine, n, running: n, window: WINDOWS[0], spec: Spec::Price, period: None }
    }
}

struct Pending {
    proposed: Instant,
    printed_by: usize,
    line: Option<u64>,
}

pub struct Cluster {
    nodes: Vec<Child>,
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
        cluster.run_to(1)?;
        Ok(cluster)
    }

    pub fn spawn(Setup { engine, n, running, window, spec, period }: Setup) -> Result<Self> {
        let directory = workshop().join(format!("run-{}", std::process::id()));
        fs::create_dir(&directory)?;
        let place = directory.clone();
        let command = || {
            let mut command = Command::new(engine.binary(spec, n));
            command.current_dir(&place);
            command
        };
        if engine != Engine::Simplex {
            let window = window.to_string();
            let period = period.map(|period| format!("--period-ms={}", period.as_millis()));
            let init = ["init", ".", "--base-port", BASE_PORT, "--window", &window];
            succeed(command().args(init).args(period))?;
        }
        let (sender, lines) = mpsc::channel();
        let (nodes, pending) = Default::default();
        let mut cluster = Self {
            nodes,
            lines,
            pending,
            quorum: n - (n - 1) / 3,
            window,
            proposed: 0,
            decided: 0,
            directory,
        };
        let hasher = RandomState::new();
        for node in 1..=running {
            let arguments = match engine {
                Engine::Simplex => {
                    format!("--node {node} --of {n} --state {node} --base-port {BASE_PORT}")
                }
                Engine::Valc(_) => format!(
                    "node --config node{node}.toml --log-level warn --metrics 127.0.0.1:{}",
                    METRICS_PORT + node
                ),
            };
            let mut command = command();
            command.args(arguments.split(' ')).args(period.map(|_| "--no-vector"));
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
            p99_ms: ms(0.99),
            bytes: (loopback_bytes()? - bytes) / count,
            cpu_ms: (self.cpu_ms()? - cpu_ms) / count,
        })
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
            for (index, node) in (0..).zip(&mut self.nodes) {
                let lines: String =
                    (first..=self.proposed).map(|k| format!("{}\n", k + index)).collect();
                node.stdin.as_mut().ok_or("no pipe")?.write_all(lines.as_bytes())?;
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
        let mut socket = TcpStream::connect(format!("127.0.0.1:{}", METRICS_PORT + node))?;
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
