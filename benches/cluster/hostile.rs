//! P4 of a cluster on this machine, with its real key and bad intentions.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use tokio::net::TcpListener;
use tokio::runtime::Runtime;
use tokio::sync::mpsc;
use valc::runtime::config::{ClusterFile, NodeFile};
use valc::runtime::crypto::{Fixed, SecretKey, SecretKeys, Signer};
use valc::runtime::link::{Context, Greeting, LinkEvent, Links};
use valc::runtime::metrics::Metrics;
use valc::runtime::protocol::ProcessId;
use valc::runtime::protocol::certificate::Certificate;
use valc::runtime::protocol::quad::{Phase, QuadMessage, QuorumCertificate, leader};
use valc::runtime::stream::Packet;

use crate::Result;
use crate::engines::{Engine, Spec};
use crate::relay::{self, Delays};

const LATENESS: Duration = Duration::from_millis(90);

/// A flood offers each node this much at each interval: 2 MB a second.
const BURST_BYTES: usize = 20_000;
const BURST_INTERVAL: Duration = Duration::from_millis(10);

#[derive(Clone, Copy)]
pub enum Attack {
    Flood(Flood),
    WrongVotes,
    Late,
}

#[derive(Clone, Copy)]
pub enum Flood {
    ForgedEpochs,
    StrayCertificates,
    OversizedCertificates,
}

impl Attack {
    pub fn name(self) -> &'static str {
        match self {
            Self::Flood(Flood::ForgedEpochs) => "A flood of `EnterEpoch` with wrong signatures",
            Self::Flood(Flood::StrayCertificates) => {
                "A flood of certificates for views that it does not lead"
            }
            Self::Flood(Flood::OversizedCertificates) => {
                "Certificates of 6 MB, and a new link after each"
            }
            Self::WrongVotes => "A wrong first vote in each instance, to all but its leader",
            Self::Late => "All that it sends is 90 ms late",
        }
    }

    /// A metric of a correct node, and the least that it shows once the attack has reached it.
    pub fn evidence(self) -> (&'static str, f64) {
        match self {
            Self::Late | Self::WrongVotes => ("valc_connected_peers", 3.0),
            Self::Flood(_) => ("valc_peer_offences_total{peer=\"P4\"}", 1.0),
        }
    }
}

impl Flood {
    fn frame(self, instance: u64) -> Vec<u8> {
        let forged = |signers| {
            Certificate::Signatures(
                ProcessId::all(signers).map(|id| (id, Fixed([1; 64]))).collect(),
            )
        };
        // P1 leads this view of the instance.
        let view = (4 - (instance - 1) % 4) % 4;
        let certified = |certificate| {
            QuadMessage::Certified(Phase::Prepare, QuorumCertificate { view, certificate })
        };
        let message = match self {
            Self::StrayCertificates => certified(forged(3)),
            Self::OversizedCertificates => certified(forged(90_000)),
            Self::ForgedEpochs => QuadMessage::EnterEpoch(1, forged(3)),
        };
        Packet::Protocol { instance, message: message.into() }.frame()
    }
}

/// Dropping it ends the attack.
pub struct Hostile {
    node: Option<Child>,
    _links: Option<Links>,
    _runtime: Runtime,
}

impl Hostile {
    pub fn start(attack: Attack, engine: Engine, directory: &Path) -> Result<Self> {
        let runtime =
            tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
        let cluster = ClusterFile::load_foreign(&directory.join("cluster.toml"))?;
        let (node, links) = match attack {
            Attack::Late => (Some(runtime.block_on(be_late(engine, cluster, directory))?), None),
            Attack::Flood(flood) => {
                let report = flooding(flood, cluster.tuning.window);
                (None, Some(runtime.block_on(join(&cluster, directory, report))?))
            }
            Attack::WrongVotes => {
                (None, Some(runtime.block_on(join(&cluster, directory, voting_wrongly()))?))
            }
        };
        Ok(Self { node, _links: links, _runtime: runtime })
    }
}

impl Drop for Hostile {
    fn drop(&mut self) {
        if let Some(node) = &mut self.node {
            let _ = node.kill().and_then(|()| node.wait());
        }
    }
}

type Report = Box<dyn Fn(ProcessId, LinkEvent) + Send + Sync>;

async fn join(cluster: &ClusterFile, directory: &Path, report: Report) -> Result<Links> {
    let own = NodeFile::load(&directory.join("node4.toml"))?;
    let context = Context {
        greeting: Greeting { build: cluster.build.clone(), cluster: cluster.identity() },
        frame_limit: 1 << 20,
        members: cluster.nodes.len(),
        metrics: Arc::new(Metrics::new(cluster.nodes.len())),
        report: Box::new(move |peer, event, _| report(peer, event)),
    };
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    Ok(Links::start(listener, &cluster.nodes, ProcessId::new(3), &own.secret_key, context)?)
}

/// Only a leader can tell that such a vote is its sender's fault.
fn voting_wrongly() -> Report {
    let stranger = SecretKeys { key: SecretKey::from_bytes([7; 32]), share: None };
    let vote = QuadMessage::Vote(Phase::Prepare, 0, stranger.vote(b"something else"));
    // Each victim's link, and the first instance that it has had no vote in.
    let victims = Mutex::new(BTreeMap::new());
    Box::new(move |peer, event| {
        let mut victims = victims.lock().unwrap_or_else(PoisonError::into_inner);
        match (event, victims.get_mut(&peer)) {
            (LinkEvent::Up(link), _) => drop(victims.insert(peer, (link, 1))),
            (LinkEvent::Packet(Packet::Status(status)), Some((link, next))) => {
                let instances = (status.live.max(*next)..status.limit)
                    .filter(|&instance| leader(instance, 0, 4) != peer);
                let frame = |instance| Packet::Protocol { instance, message: vote.clone().into() };
                if link.try_send(instances.flat_map(|it| frame(it).frame()).collect()).is_ok() {
                    *next = status.limit;
                }
            }
            _ => {}
        }
    })
}

fn flooding(attack: Flood, window: u64) -> Report {
    // An instance that the victims have open: the last that one of them says it proposes in.
    let open = Arc::new(AtomicU64::new(1));
    Box::new(move |_, event| match event {
        LinkEvent::Up(link) => drop(tokio::spawn(flood(attack, link, open.clone()))),
        LinkEvent::Packet(Packet::Status(status)) => {
            open.store(status.live + window, Ordering::Relaxed);
        }
        _ => {}
    })
}

async fn flood(attack: Flood, link: mpsc::Sender<Vec<u8>>, open: Arc<AtomicU64>) {
    loop {
        let frame = attack.frame(open.load(Ordering::Relaxed));
        let burst = frame.repeat(BURST_BYTES.div_ceil(frame.len()));
        let pause = BURST_INTERVAL * (burst.len() / BURST_BYTES) as u32;
        if link.send(burst).await.is_err() {
            return;
        }
        tokio::select! {
            () = tokio::time::sleep(pause) => {}
            () = link.closed() => return,
        }
    }
}

/// Runs the real binary, which dials the others through relays that hold back what it sends.
async fn be_late(engine: Engine, mut cluster: ClusterFile, directory: &Path) -> Result<Child> {
    for peer in &mut cluster.nodes[..3] {
        let listener = TcpListener::bind("127.0.0.1:0").await?;
        let target = std::mem::replace(&mut peer.address, listener.local_addr()?.into());
        let delays = Delays { to_callee: LATENESS, to_caller: Duration::ZERO };
        tokio::spawn(relay::serve(listener, target.to_string(), delays));
    }
    cluster.create(&directory.join("relayed.toml"))?;
    let config = directory.join("node4.toml");
    let text = std::fs::read_to_string(&config)?;
    std::fs::write(&config, text.replace("cluster.toml", "relayed.toml"))?;

    let mut command = Command::new(engine.binary(Spec::Price));
    command.args(["node", "--log-level", "off", "--config"]).arg(config);
    let mut node = command.stdin(Stdio::piped()).stdout(Stdio::null()).spawn()?;
    let mut input = node.stdin.take().ok_or("no pipe")?;
    std::thread::spawn(move || while input.write_all(b"7\n").is_ok() {});
    Ok(node)
}
