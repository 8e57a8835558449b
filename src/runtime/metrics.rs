//! Counters and gauges, and the endpoint that Prometheus reads them from.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::Duration;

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

type Gauge = gauge::Gauge<u64, AtomicU64>;
type ByPeer<M> = Family<[(&'static str, String); 1], M>;

pub struct Metrics {
    pub decided: Gauge,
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
    pub by_peer: Vec<PeerMetrics>,
    registry: Registry,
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
            by_peer: by_peer(all, members),
            registry,
        }
    }

    fn page(&self) -> std::io::Result<String> {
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
