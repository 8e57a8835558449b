//! One encrypted, mutually authenticated connection to each peer, made again when it is lost.
//! Of two nodes, the one with the higher number dials.

mod error;
mod session;
#[cfg(test)]
mod tests;
mod tls;

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

pub use error::LinkError;
use rustls::pki_types::{CertificateDer, ServerName};
use session::Connection;
pub use session::Greeting;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, RwLock, Semaphore, mpsc};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep, timeout};
use tokio_rustls::{TlsAcceptor, TlsConnector};

use super::config::{Address, NodeEntry};
use super::crypto::SecretKey;
use super::metrics::Metrics;
use super::protocol::ProcessId;
use super::stream::Packet;

/// Covers the greeting, packets and the protocols' messages.
pub const WIRE_VERSION: u32 = 1;

const HANDSHAKE_LIMIT: Duration = Duration::from_secs(5);
/// Beyond this many, the oldest is dropped: idle sockets must not lock peers out.
const MAX_HANDSHAKES: usize = 256;
const FIRST_RETRY: Duration = Duration::from_millis(10);
const LAST_RETRY: Duration = Duration::from_millis(250);
const FLUSH_LIMIT: Duration = Duration::from_secs(1);
/// The same complaint is logged at most this often.
const QUIET_PERIOD: Duration = Duration::from_secs(30);

pub enum LinkEvent {
    /// Takes batches of whole frames. Dropping it closes the connection in good order.
    Up(mpsc::Sender<Vec<u8>>),
    Packet(Packet),
    /// The peer sent a frame that is too long or is no packet. `Down` follows.
    BadFrame,
    Down,
}

/// Receives each peer's events in order. Keeping the permit until the event is handled is what
/// slows down a peer that sends too much.
pub type Report = Box<dyn Fn(ProcessId, LinkEvent, Option<OwnedSemaphorePermit>) + Send + Sync>;

pub struct Context {
    pub greeting: Greeting,
    pub frame_limit: usize,
    /// No vector has more slots than this.
    pub members: usize,
    pub metrics: Arc<Metrics>,
    pub report: Report,
}

struct Shared {
    context: Context,
    /// Each session holds it for reading, so taking it for writing waits for all to end.
    sessions: RwLock<()>,
}

/// Dropping this closes the listener and every connection.
pub struct Links {
    shared: Arc<Shared>,
    tasks: JoinSet<()>,
}

/// A peer that dials this node.
struct Caller {
    key: CertificateDer<'static>,
    id: ProcessId,
    connections: mpsc::Sender<Connection>,
}

impl Links {
    pub fn start(
        listener: TcpListener,
        nodes: &[NodeEntry],
        own: ProcessId,
        secret: &SecretKey,
        context: Context,
    ) -> Result<Self, rustls::Error> {
        let shared = Arc::new(Shared { context, sessions: RwLock::new(()) });
        let mut tasks = JoinSet::new();
        let (mut callers, mut keys) = (Vec::new(), Vec::new());
        for (index, node) in nodes.iter().enumerate() {
            let id = ProcessId::new(index);
            if index < own.index() && !node.address.is_nowhere() {
                let connector = tls::connector(secret, &node.key)?;
                tasks.spawn(dial(id, node.address.clone(), connector, shared.clone()));
            } else if index > own.index() {
                let (connections, accepted) = mpsc::channel(1);
                callers.push(Caller { key: tls::presented(&node.key), id, connections });
                keys.push(node.key);
                tasks.spawn(answer(id, accepted, shared.clone()));
            }
        }
        let acceptor = tls::acceptor(secret, &keys)?;
        tasks.spawn(listen(listener, acceptor, callers.into(), shared.clone()));
        Ok(Self { shared, tasks })
    }

    /// Gives the last frames a moment to leave. Drop every [`LinkEvent::Up`] sender first.
    pub async fn close(mut self) {
        let _no_new_sessions = timeout(FLUSH_LIMIT, self.shared.sessions.write()).await;
        self.tasks.shutdown().await;
    }
}

async fn dial(peer: ProcessId, address: Address, connector: TlsConnector, shared: Arc<Shared>) {
    let inbox = session::inbox();
    let mut complaints = Complaints::default();
    let mut retry = FIRST_RETRY;
    loop {
        let handshake = async {
            let socket = TcpStream::connect(address.as_str()).await?;
            socket.set_nodelay(true)?;
            let name = ServerName::from(socket.peer_addr()?.ip());
            let mut connection = connector.connect(name, socket).await?.into();
            session::greet(&mut connection, &shared.context.greeting).await?;
            Ok(connection)
        };
        match timeout(HANDSHAKE_LIMIT, handshake).await.unwrap_or(Err(LinkError::Silent)) {
            Ok(connection) => {
                let started = Instant::now();
                serve(connection, peer, &inbox, &shared).await;
                if started.elapsed() > LAST_RETRY {
                    retry = FIRST_RETRY;
                }
            }
            Err(error) => complaints.log(Some(peer), address.as_str(), &error, &shared),
        }
        sleep(retry).await;
        retry = LAST_RETRY.min(retry * 2);
    }
}

/// Serves a caller's newest connection: it dials again only when it has given up on the last.
async fn answer(peer: ProcessId, mut accepted: mpsc::Receiver<Connection>, shared: Arc<Shared>) {
    let inbox = session::inbox();
    let mut newest = accepted.recv().await;
    while let Some(connection) = newest {
        newest = tokio::select! {
            () = serve(connection, peer, &inbox, &shared) => accepted.recv().await,
            newer = accepted.recv() => newer,
        };
    }
}

async fn serve(connection: Connection, peer: ProcessId, inbox: &Arc<Semaphore>, shared: &Shared) {
    let _open = shared.sessions.read().await;
    tracing::info!(%peer, "connected");
    let error = session::run(connection, peer, inbox, &shared.context).await;
    if matches!(error, LinkError::Malformed | LinkError::Oversized { .. }) {
        (shared.context.report)(peer, LinkEvent::BadFrame, None);
    }
    (shared.context.report)(peer, LinkEvent::Down, None);
    if error.is_refusal() {
        shared.context.metrics.refusals.inc();
        tracing::warn!(%peer, "disconnected: {error}");
    } else {
        tracing::info!(%peer, "disconnected: {error}");
    }
}

async fn listen(
    listener: TcpListener,
    acceptor: TlsAcceptor,
    callers: Arc<[Caller]>,
    shared: Arc<Shared>,
) {
    let mut handshakes = JoinSet::new();
    let mut by_age = VecDeque::<tokio::task::AbortHandle>::new();
    let mut complaints = Complaints::default();
    loop {
        tokio::select! {
            accepted = listener.accept() => {
                // Out of file descriptors, most likely; handshakes that end will free some.
                let Ok((socket, from)) = accepted else {
                    sleep(FIRST_RETRY).await;
                    continue;
                };
                by_age.retain(|handshake| !handshake.is_finished());
                if by_age.len() >= MAX_HANDSHAKES && let Some(oldest) = by_age.pop_front() {
                    oldest.abort();
                }
                let (acceptor, callers) = (acceptor.clone(), callers.clone());
                let handshake = admit(socket, from, acceptor, callers, shared.clone());
                by_age.push_back(handshakes.spawn(handshake));
            }
            Some(ended) = handshakes.join_next() => {
                if let Ok(Some((peer, from, error))) = ended {
                    complaints.log(peer, &from.to_string(), &error, &shared);
                }
            }
        }
    }
}

/// Hands the connection to its caller's task, or says who was turned away and why.
async fn admit(
    socket: TcpStream,
    from: SocketAddr,
    acceptor: TlsAcceptor,
    callers: Arc<[Caller]>,
    shared: Arc<Shared>,
) -> Option<(Option<ProcessId>, SocketAddr, LinkError)> {
    let mut peer = None;
    let handshake = async {
        socket.set_nodelay(true)?;
        let mut connection: Connection = acceptor.accept(socket).await?.into();
        let key = connection.get_ref().1.peer_certificates().and_then(<[_]>::first);
        let caller = callers.iter().find(|caller| Some(&caller.key) == key);
        let caller = caller.ok_or(LinkError::UnknownKey)?;
        peer = Some(caller.id);
        session::greet(&mut connection, &shared.context.greeting).await?;
        caller.connections.send(connection).await.map_err(|_| LinkError::Closed)
    };
    let outcome = timeout(HANDSHAKE_LIMIT, handshake).await.unwrap_or(Err(LinkError::Silent));
    outcome.err().map(|error| (peer, from, error))
}

/// Keeps a peer that fails again and again, or a stranger, from filling the log.
#[derive(Default)]
struct Complaints {
    recent: Vec<(Option<ProcessId>, std::mem::Discriminant<LinkError>, Instant)>,
}

impl Complaints {
    fn log(&mut self, peer: Option<ProcessId>, address: &str, error: &LinkError, shared: &Shared) {
        shared.context.metrics.refusals.inc_by(error.is_refusal().into());
        let kind = std::mem::discriminant(error);
        self.recent.retain(|(_, _, when)| when.elapsed() < QUIET_PERIOD);
        if self.recent.iter().any(|(who, what, _)| (*who, *what) == (peer, kind)) {
            return;
        }
        self.recent.push((peer, kind, Instant::now()));
        let peer = peer.map(tracing::field::display);
        if error.is_refusal() {
            tracing::warn!(peer, address, "no link: {error}");
        } else {
            tracing::info!(peer, address, "no link: {error}");
        }
    }
}
