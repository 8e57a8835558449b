//! Counters and gauges, and the endpoint that Prometheus reads them from.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

const MAX_REQUEST_BYTES: u64 = 16 << 10;
const MAX_REQUESTS: usize = 16;
const REQUEST_LIMIT: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct Figure(AtomicU64);

impl Figure {
    pub fn add(&self, amount: u64) {
        self.0.fetch_add(amount, Ordering::Relaxed);
    }

    pub fn set(&self, value: u64) {
        self.0.store(value, Ordering::Relaxed);
    }
}

/// A metric, with a sample for each set of labels.
fn family<'a>(
    [name, help, kind]: [&str; 3],
    samples: impl IntoIterator<Item = (String, &'a Figure)>,
) -> String {
    let line = |(labels, figure): (String, &Figure)| {
        format!("{name}{labels} {}\n", figure.0.load(Ordering::Relaxed))
    };
    let samples: String = samples.into_iter().map(line).collect();
    format!("# HELP {name} {help}\n# TYPE {name} {kind}\n{samples}")
}

macro_rules! metrics {
    (
        $($field:ident: $kind:ident $name:literal $help:literal,)*
        [by peer]
        $($peer_field:ident: $peer_kind:ident $peer_name:literal $peer_help:literal,)*
    ) => {
        #[derive(Default)]
        pub struct Metrics {
            $(#[doc = $help] pub $field: Figure,)*
            pub by_peer: Vec<PeerMetrics>,
        }

        #[derive(Default)]
        pub struct PeerMetrics {
            $(#[doc = $peer_help] pub $peer_field: Figure,)*
        }

        impl Metrics {
            pub fn new(n: usize) -> Self {
                Self { by_peer: (0..n).map(|_| PeerMetrics::default()).collect(), ..Self::default() }
            }

            fn render(&self) -> String {
                let peers = || (1..).map(|number| format!("{{peer=\"P{number}\"}}")).zip(&self.by_peer);
                [
                    $(family([$name, $help, stringify!($kind)], [(String::new(), &self.$field)]),)*
                    $(family(
                        [$peer_name, $peer_help, stringify!($peer_kind)],
                        peers().map(|(labels, peer)| (labels, &peer.$peer_field)),
                    ),)*
                ]
                .concat()
            }
        }
    };
}

metrics! {
    decided: gauge "valc_decided_instance" "Every instance up to this one is decided.",
    proposed: gauge "valc_proposed_instance" "The last instance that the node has had input for.",
    oldest: gauge "valc_oldest_instance" "The oldest decision that is retained.",
    peers: gauge "valc_connected_peers" "Peers with a working link.",
    stake: gauge "valc_connected_stake" "The stake of those peers and this node.",
    abstentions: counter "valc_abstentions_total" "Instances without a proposal of this node.",
    timeouts: counter "valc_view_timeouts_total" "Leaders that took too long, or in dbft ties.",
    refusals: counter "valc_refused_links_total" "Links refused, or closed for a bad frame.",
    bytes_sent: counter "valc_sent_bytes_total" "Bytes of frames sent, before encryption.",
    bytes_received: counter "valc_received_bytes_total" "Bytes of frames received.",
    commits: counter "valc_commits_total" "Synced writes to the journal.",
    commit_time: counter "valc_commit_microseconds_total" "Time spent in those writes.",
    signed: counter "valc_signatures_made_total" "Protocol signatures made.",
    verified: counter "valc_signatures_checked_total" "Protocol signatures checked.",
    [by peer]
    offences: counter "valc_peer_offences_total" "Times that the peer was proved faulty, and muted.",
    muted: gauge "valc_peer_muted" "Whether the peer is muted.",
    paused: gauge "valc_peer_paused" "Whether the peer is muted or over its budget of work.",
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
    let (status, body) = match request.split([' ', '?']).take(2).collect::<Vec<_>>()[..] {
        ["GET", "/metrics"] => ("200 OK", metrics.render()),
        _ => ("404 Not Found", "only GET /metrics is served\n".to_owned()),
    };
    let response = format!(
        "HTTP/1.1 {status}\r\nContent-Type: text/plain; version=0.0.4\r\n\
         Content-Length: {}\r\nConnection: close\r\n\r\n{body}",
        body.len()
    );
    socket.write_all(response.as_bytes()).await
}
