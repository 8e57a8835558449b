//! A Λ from `valc build --emit lambda` on Commonware's simplex.
//!
//! A block holds `n - t` signed proposals for each of its instances, and once finalized decides Λ of
//! them. Like a consensus binary, it reads a proposal a line and prints a decision a line.

mod application;
mod arguments;
mod block;
mod mailbox;
mod price;
mod prices;
mod property;

use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use clap::Parser;
use commonware_consensus::simplex::{self, elector::RoundRobin, scheme::ed25519::Scheme};
use commonware_consensus::types::{Epoch, TermLength, ViewDelta};
use commonware_cryptography::ed25519::PrivateKey;
use commonware_cryptography::{ChaCha20Poly1305, Sha256, Signer as _};
use commonware_p2p::Manager as _;
use commonware_p2p::authenticated::{discovery, peer_set_limit};
use commonware_parallel::Sequential;
use commonware_runtime::buffer::paged::CacheRef;
use commonware_runtime::{Quota, Runner as _, Supervisor as _};
use commonware_stream::{cups, sake};
use commonware_utils::{NZDuration, NZU16, NZU32, NZUsize, ordered::Set};

use application::{Application, Member};
use arguments::{Arguments, Spec};
use block::MAX_MESSAGE_BYTES;
use mailbox::Mailbox;
use property::Property;

fn main() {
    let arguments = Arguments::parse();
    match arguments.spec {
        Spec::Price => run::<price::Price>(arguments),
        Spec::Prices => run::<prices::Prices>(arguments),
    }
}

fn refuse(reason: String) -> ! {
    eprintln!("error: {reason}");
    std::process::exit(2)
}

fn member<P: Property>(arguments: &Arguments) -> Member {
    let Arguments { node, n, window, batch, .. } = *arguments;
    if node > n {
        refuse(format!("there is no node {node} among {n}"));
    }
    let (own, t) = (usize::from(node - 1), usize::from(n - 1) / 3);
    let quorum = P::quorum(n.into(), t);
    let quorum = quorum.unwrap_or_else(|| refuse(format!("Λ is not proved for {n} nodes")));
    // Anyone can derive these keys. A deployment loads its own.
    let signer = PrivateKey::from_seed(own as u64);
    let keys = (0..n.into()).map(|seed| PrivateKey::from_seed(seed).public_key()).collect();
    Member { own, signer, keys, t, quorum, window: window.into(), batch }
}

fn elector(arguments: &Arguments) -> RoundRobin<Sha256> {
    if arguments.term.get() == 1 {
        return RoundRobin::default();
    }
    let (term, ahead) = (TermLength::new(arguments.term), arguments.optimistic_views.into());
    RoundRobin::default().with_term(term, Duration::from_secs(10), ViewDelta::new(ahead))
}

fn run<P: Property>(arguments: Arguments) {
    let member = member::<P>(&arguments);
    let (own, signer, keys) = (member.own, member.signer.clone(), member.keys.clone());
    let members = Set::from_iter_dedup(keys.iter().cloned());
    let address = |base, index| SocketAddr::from((Ipv4Addr::LOCALHOST, base + index as u16));
    let dialled = |index| address(arguments.dial_port.unwrap_or(arguments.base_port), index);

    let handshake = sake::Sake {
        signer: signer.clone(),
        synchrony_bound: Duration::from_secs(5),
        max_handshake_age: Duration::from_secs(10),
        version: sake::Version::V1,
    };
    let mut links = discovery::Config::local(
        cups::Cups::<_, ChaCha20Poly1305>::new(handshake, cups::Version::V1),
        b"valc simplex example: links",
        address(arguments.base_port, own),
        dialled(own),
        (0..own).map(|index| (keys[index].clone(), dialled(index).into())).collect(),
        peer_set_limit(&members, &keys[own]),
        MAX_MESSAGE_BYTES as u32,
        NZUsize!(1024),
    );
    links.dial_frequency = Duration::from_millis(50);
    links.send_batch_size = NZUsize!(64);
    // All nodes call from one address.
    links.allowed_handshake_rate_per_ip = Quota::per_second(NZU32!(128));

    let runtime = commonware_runtime::tokio::Config::new()
        .with_storage_directory(&arguments.state)
        .with_worker_threads(arguments.threads.get());
    commonware_runtime::tokio::Runner::new(runtime).start(async |context| {
        let (mut network, mut oracle) = discovery::Network::new(context.child("network"), links);
        oracle.track(0, members.clone());
        // The rate must not be what limits the benchmark. The burst sizes the mailboxes.
        let rate = Quota::per_second(NZU32!(100_000)).allow_burst(NZU32!(512));
        let [votes, certificates, resolver, (sender, receiver)] =
            [0, 1, 2, 3].map(|channel| network.register(channel, rate));

        let (mailbox, requests) = Mailbox::new();
        let scheme = Scheme::signer(b"valc simplex example: votes", members, signer.clone());
        let engine = simplex::Config {
            scheme: scheme.expect("this node's key is one of the members'"),
            elector: elector(&arguments),
            blocker: oracle,
            automaton: mailbox.clone(),
            relay: mailbox.clone(),
            reporter: mailbox,
            strategy: Sequential,
            partition: "votes".into(),
            epoch: Epoch::zero(),
            floor: simplex::Floor::Genesis(block::genesis()),
            leader_timeout: Duration::from_secs(1),
            certification_timeout: Duration::from_secs(2),
            timeout_retry: Duration::from_secs(1),
            fetch_timeout: NZDuration!(Duration::from_secs(1)),
            fetch_retry_delay: Duration::from_millis(100),
            skip: simplex::SkipPolicy::Enabled {
                timeout: Duration::from_secs(5),
                budget: simplex::SkipBudget::Participants,
            },
            forward: simplex::ForwardPolicy::Disabled,
            view_retention: ViewDelta::new(10),
            track_historical_votes: false,
            mailbox_size: NZUsize!(1024),
            replay_buffer: NZUsize!(64 << 10),
            write_buffer: NZUsize!(64 << 10),
            page_cache: CacheRef::new(NZU16!(4096), NZUsize!(256)),
        };
        let engine = simplex::Engine::new(context.child("engine"), engine);
        network.start();
        engine.start(votes, certificates, resolver);
        Application::<P, _>::new(member, sender).run(requests, receiver).await;
    });
}
