//! Counters and gauges, and the endpoint that Prometheus reads them from.

use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use prometheus_client::encoding::prometheus_text;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge;
use prometheus_client::registry::{Metric, Registry};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

const MAX_REQUEST_BYTES: u64 = 16 << 10;
const MAX_REQUESTS: usize = 16;
const REQUEST_LIMIT: Duration = Duration::from_secs(5);

/// Every sample is a whole number, on which a reader may rely.
type Gauge = gauge::Gauge<u64, AtomicU64>;
type ByPeer<M> = Family<[(&'static str, String); 1], M>;

pub struct Metrics {
    decided: Gauge,
    decision_age: Age,
    pub value_age: Age,
    pub max_age: Gauge,
    pub period: Gauge,
    pub handover: Gauge,
    pub members: Gauge,
    pub quorum: Gauge,
    pub bad_lines: Counter,
    pub bad_keys: Counter,
    pub proposed: Gauge,
    pub oldest: Gauge,
    pub peers: Gauge,
    pub stake: Gauge,
    pub abstentions: Counter,
    pub timeouts: Counter,
    pub refusals: Counter,
    pub bytes_sent: Counter,
    pub bytes_received: Counter,
    pub commits: Counter,
    pub commit_time: Counter,
    pub signed: Counter,
    pub verified: Counter,
    pub reports_signed: Counter,
    pub reports_refused: Counter,
    pub unattested: Counter,
    pub by_peer: Vec<PeerMetrics>,
    registry: Registry,
}

/// The time since something last happened, or else since the node started. It is worked out for
/// each request, so it grows even while the node's thread is stuck.
pub struct Age {
    since: Mutex<Instant>,
    shown: Gauge,
}

impl Age {
    fn new(shown: Gauge) -> Self {
        Self { since: Mutex::new(Instant::now()), shown }
    }

    pub fn restart(&self) {
        *self.since.lock().unwrap_or_else(PoisonError::into_inner) = Instant::now();
    }

    fn refresh(&self) {
        let since = self.since.lock().unwrap_or_else(PoisonError::into_inner);
        self.shown.set(since.elapsed().as_millis() as u64);
    }
}

pub struct PeerMetrics {
    pub offences: Counter,
    pub muted: Gauge,
    pub paused: Gauge,
}

impl Metrics {
    pub fn new(members: usize) -> Self {
        let mut registry = Registry::with_prefix("valc");
        let all = &mut registry;
        Self {
            decided: add(all, "decided_instance", "Every instance up to this one is decided"),
            decision_age: Age::new(add(
                all,
                "decision_age_milliseconds",
                "Since the last decision",
            )),
            value_age: Age::new(add(all, "value_age_milliseconds", "Since the last valid input")),
            max_age: add(
                all,
                "max_age_milliseconds",
                "The age past which a live node proposes nothing",
            ),
            period: add(all, "period_milliseconds", "The period of a live cluster"),
            handover: add(all, "handover_instance", "The first instance of a promised successor"),
            members: add(all, "members", "The nodes of the cluster, this one included"),
            quorum: add(all, "quorum_stake", "The stake that a decision needs"),
            bad_lines: add(all, "bad_lines", "Input lines that were refused"),
            bad_keys: add(all, "bad_keys", "Keys that were left out of a line"),
            proposed: add(
                all,
                "proposed_instance",
                "The last instance that the node had input for",
            ),
            oldest: add(all, "oldest_instance", "The oldest decision that is retained"),
            peers: add(all, "connected_peers", "Peers with a working link"),
            stake: add(all, "connected_stake", "The stake of those peers and this node"),
            abstentions: add(all, "abstentions", "Instances without a proposal of this node"),
            timeouts: add(all, "view_timeouts", "Leaders that took too long, or in dbft ties"),
            refusals: add(all, "refused_links", "Links refused, or closed for a bad frame"),
            bytes_sent: add(all, "sent_bytes", "Bytes of frames sent, before encryption"),
            bytes_received: add(all, "received_bytes", "Bytes of frames received"),
            commits: add(all, "commits", "Synced writes to the journal"),
            commit_time: add(all, "commit_microseconds", "Time spent in those writes"),
            signed: add(all, "signatures_made", "Protocol signatures made"),
            verified: add(all, "signatures_checked", "Protocol signatures checked"),
            reports_signed: add(all, "reports_signed", "Reports that the node has signed"),
            reports_refused: add(all, "reports_refused", "Reports whose entries were too old"),
            unattested: add(all, "unattested", "Decisions that went out with too few signatures"),
            by_peer: by_peer(all, members),
            registry,
        }
    }

    /// Every instance up to `instance` is decided.
    pub fn note_decided(&self, instance: u64) {
        if self.decided.set(instance) != instance {
            self.decision_age.restart();
        }
    }

    fn page(&self) -> std::io::Result<String> {
        self.decision_age.refresh();
        self.value_age.refresh();
        let mut page = String::new();
        prometheus_text::encode(&mut page, &self.registry).map_err(std::io::Error::other)?;
        Ok(page)
    }
}

fn by_peer(all: &mut Registry, members: usize) -> Vec<PeerMetrics> {
    let offences: ByPeer<Counter> =
        add(all, "peer_offences", "Times that the peer was proved faulty, and muted");
    let muted: ByPeer<Gauge> = add(all, "peer_muted", "Whether the peer is muted");
    let paused: ByPeer<Gauge> =
        add(all, "peer_paused", "Whether the peer is muted or over its budget of work");
    let of_peer = |number| {
        let label = [("peer", format!("P{number}"))];
        PeerMetrics {
            offences: offences.get_or_create_owned(&label),
            muted: muted.get_or_create_owned(&label),
            paused: paused.get_or_create_owned(&label),
        }
    };
    (1..=members).map(of_peer).collect()
}

/// The library ends a counter's name with `_total`.
fn add<M: Metric + Clone + Default>(registry: &mut Registry, name: &str, help: &str) -> M {
    let metric = M::default();
    registry.register(name, help, metric.clone());
    metric
}

/// Makes a counter follow a total that is kept elsewhere.
pub fn raise(counter: &Counter, total: u64) {
    counter.inc_by(total.saturating_sub(counter.get()));
}

pub async fn serve(listener: TcpListener, metrics: Arc<Metrics>) {
    let mut requests = JoinSet::new();
    loop {
        while requests.len() >= MAX_REQUESTS {
            requests.join_next().await;
        }
        match listener.accept().await {
            Ok((socket, _)) => {
                requests.spawn(timeout(REQUEST_LIMIT, respond(socket, metrics.clone())));
            }
            Err(_) => sleep(Duration::from_millis(100)).await,
        }
    }
}

async fn respond(mut socket: TcpStream, metrics: Arc<Metrics>) -> std::io::Result<()> {
    let mut lines = BufReader::new((&mut socket).take(MAX_REQUEST_BYTES)).lines();
    let request = lines.next_line().await?.unwrap_or_default();
    while lines.next_line().await?.is_some_and(|header| !header.is_empty()) {}
    let mut words = request.split([' ', '?']);
    let (method, path) = (words.next(), words.next());
    let (status, body) = match (method, path) {
        (Some("GET" | "HEAD"), Some("/metrics")) => ("200 OK", metrics.page()?),
        (_, Some("/metrics")) => ("405 Method Not Allowed", "use GET or HEAD\n".to_owned()),
        _ => ("404 Not Found", "only /metrics is served\n".to_owned()),
    };
    let response = format!(
        "HTTP/1.1 {status}\r\nContent-Type: text/plain; version=0.0.4\r\nAllow: GET, HEAD\r\n\
         Content-Length: {}\r\nConnection: close\r\n\r\n{}",
        body.len(),
        if method == Some("HEAD") { "" } else { &body }
    );
    socket.write_all(response.as_bytes()).await
}
