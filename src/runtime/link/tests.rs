use std::net::Ipv4Addr;

use rand::{RngExt, SeedableRng};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use super::*;
use crate::runtime::Protocol;
use crate::runtime::config::{Amount, Build, Digest};

const FRAME_LIMIT: usize = 1_000;

fn key(index: u8) -> SecretKey {
    SecretKey::from_bytes([index; 32])
}

fn greeting() -> Greeting {
    let (property, spec) = ("Median".into(), Digest([1; 32]));
    let build = Build { property, spec, n: Amount(4), t: Amount(1), protocol: Protocol::Quad };
    Greeting { build, cluster: Digest([2; 32]) }
}

/// P1, which `key(1)` may dial.
struct Host {
    address: SocketAddr,
    events: mpsc::UnboundedReceiver<(ProcessId, LinkEvent, Option<OwnedSemaphorePermit>)>,
    _links: Links,
}

impl Host {
    async fn start() -> Self {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.unwrap();
        let address = listener.local_addr().unwrap();
        let nodes = [0, 1].map(|k| NodeEntry {
            stake: None,
            signer: None,
            address: address.into(),
            key: key(k).public(),
        });
        let (sender, events) = mpsc::unbounded_channel();
        let report: Report = Box::new(move |a, b, c| drop(sender.send((a, b, c))));
        let context = Context {
            greeting: greeting(),
            frame_limit: FRAME_LIMIT,
            members: 2,
            metrics: Arc::new(Metrics::new(0)),
            report,
        };
        let links = Links::start(listener, &nodes, ProcessId::new(0), &key(0), context).unwrap();
        Self { address, events, _links: links }
    }

    async fn dial(&self, own: u8, expected: u8, ours: &Greeting) -> Result<Connection, LinkError> {
        let connector = tls::connector(&key(own), &key(expected).public()).unwrap();
        let socket = TcpStream::connect(self.address).await?;
        let mut connection = connector.connect(self.address.ip().into(), socket).await?.into();
        session::greet(&mut connection, ours).await.map(|()| connection)
    }

    async fn event(&mut self) -> LinkEvent {
        let (peer, event, _) = self.events.recv().await.unwrap();
        assert_eq!(peer, ProcessId::new(1));
        event
    }
}

#[tokio::test]
async fn both_sides_insist_on_the_pinned_key() {
    let host = Host::start().await;
    assert!(host.dial(9, 0, &greeting()).await.is_err());
    assert!(matches!(host.dial(1, 9, &greeting()).await, Err(LinkError::UnknownKey)));
    assert!(host.events.is_empty());
}

#[tokio::test]
async fn a_peer_of_another_kind_is_told_what_differs() {
    let host = Host::start().await;
    let refusal = async |change: fn(&mut Greeting)| {
        let mut ours = greeting();
        change(&mut ours);
        host.dial(1, 0, &ours).await.unwrap_err().to_string()
    };
    assert!(refusal(|ours| ours.build.spec.0[0] = 0).await.contains("another spec"));
    assert!(refusal(|ours| ours.build.n = Amount(5)).await.contains("another size"));
    assert!(
        refusal(|ours| ours.build.protocol = Protocol::Dbft).await.contains("another protocol")
    );
    assert!(refusal(|ours| ours.cluster.0[0] = 0).await.contains("another cluster"));
    assert!(host.events.is_empty());
}

#[tokio::test]
async fn a_bad_frame_ends_the_connection_and_the_peer_may_come_back() {
    let mut host = Host::start().await;
    let good = Packet::Fetch { from: 1, until: 2 }.frame();
    for bad in [&(FRAME_LIMIT as u32 + 1).to_be_bytes()[..], &[0, 0, 0, 1, 99]] {
        let mut connection = host.dial(1, 0, &greeting()).await.unwrap();
        connection.write_all(&[&good, bad, &good].concat()).await.unwrap();
        connection.flush().await.unwrap();
        assert!(matches!(host.event().await, LinkEvent::Up(_)));
        assert!(matches!(host.event().await, LinkEvent::Packet(Packet::Fetch { from: 1, .. })));
        assert!(matches!(host.event().await, LinkEvent::BadFrame));
        assert!(matches!(host.event().await, LinkEvent::Down));
    }
}

#[tokio::test]
async fn a_peer_that_sends_too_fast_is_made_to_wait_and_loses_nothing() {
    let mut host = Host::start().await;
    let mut connection = host.dial(1, 0, &greeting()).await.unwrap();
    connection.write_all(&Packet::Fetch { from: 1, until: 2 }.frame().repeat(2_000)).await.unwrap();
    connection.flush().await.unwrap();
    while host.events.len() < 1_024 {
        sleep(Duration::from_millis(5)).await;
    }
    sleep(Duration::from_millis(100)).await;
    assert_eq!(host.events.len(), 1_024);
    assert!(matches!(host.event().await, LinkEvent::Up(_)));
    for _ in 0..2_000 {
        assert!(matches!(host.event().await, LinkEvent::Packet(_)));
    }
}

#[tokio::test]
async fn idle_sockets_do_not_lock_a_peer_out() {
    let mut host = Host::start().await;
    let mut idle = Vec::new();
    for _ in 0..MAX_HANDSHAKES + 1 {
        idle.push(TcpStream::connect(host.address).await.unwrap());
        tokio::task::yield_now().await;
    }
    let _connection = host.dial(1, 0, &greeting()).await.unwrap();
    assert!(matches!(host.event().await, LinkEvent::Up(_)));
    assert_eq!(idle[0].read(&mut [0]).await.unwrap(), 0);
}

#[tokio::test]
async fn a_frame_is_whole_cut_short_or_over_the_limit() {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    for _ in 0..2_000 {
        let length = rng.random::<u32>() >> rng.random_range(0..32);
        let bytes = [&length.to_be_bytes()[..], &[7; 100]].concat();
        match session::read_frame(&mut &bytes[..], 1 << 20).await {
            Ok(body) => assert_eq!(body, vec![7; length as usize]),
            Err(LinkError::Closed) => assert!((101..=1 << 20).contains(&length)),
            Err(error) => assert!(length > 1 << 20, "{error}"),
        }
    }
}
