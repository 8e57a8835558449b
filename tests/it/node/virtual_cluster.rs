//! Streams joined by queues, in virtual time. It checks its invariants as it runs.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use valc::runtime::Protocol;
use valc::runtime::config::Tuning;
use valc::runtime::crypto::SecretKeys;
use valc::runtime::protocol::quad::QuadMessage;
use valc::runtime::protocol::{Decision, Member, Message, ProcessId};
use valc::runtime::store::Store;
use valc::runtime::stream::{Cadence, Limits, Offer, Packet, Stream};
use valc::value::{Configuration, Value};

use super::disk::Disk;
use super::{median, setup};

const STEP: Duration = Duration::from_millis(10);

pub struct VirtualNode {
    member: Arc<Member>,
    pub store: Store,
    /// Without one, the store is in memory.
    disk: Option<Disk>,
    /// `None` while it is down.
    pub stream: Option<Stream>,
    started: Duration,
    /// Makes its proposals differ after each restart.
    lives: u64,
    next_proposal: u64,
    pub next_delivery: u64,
    /// In a live cluster: its latest value, and when it came.
    pub latest: Option<(u64, Duration)>,
    /// How far its time of day is ahead of `now`, in milliseconds.
    pub clock_offset: u64,
    /// How late all that it sends is.
    pub lateness: Duration,
}

pub struct Decided {
    pub vector: Configuration,
    pub time: Option<u64>,
    /// When the first node delivered it.
    pub at: Duration,
}

pub struct VirtualCluster {
    pub nodes: Vec<VirtualNode>,
    pub rng: ChaCha8Rng,
    pub now: Duration,
    /// Nodes propose up to this instance.
    pub last: u64,
    /// The chance that a node or a link does nothing in a step.
    pub sluggishness: f64,
    /// Every frame's body, if asked for.
    pub captured: Option<Vec<Vec<u8>>>,
    limits: Limits,
    cadence: Option<Cadence>,
    /// Each packet with the earliest time at which it arrives.
    links: BTreeMap<(usize, usize), VecDeque<(Duration, Packet)>>,
    pub history: BTreeMap<u64, Decided>,
    /// What each node has signed: by node, instance and kind of statement.
    said: BTreeMap<(usize, u64, String), Message>,
}

impl VirtualCluster {
    pub fn new(protocol: Protocol, n: usize, limits: Limits, seed: u64) -> Self {
        Self::with_cadence(protocol, n, limits, seed, None)
    }

    pub fn with_cadence(
        protocol: Protocol,
        n: usize,
        limits: Limits,
        seed: u64,
        cadence: Option<Cadence>,
    ) -> Self {
        let period_ms = cadence.map(|cadence| cadence.period.as_millis() as u64);
        let tuning = Tuning { period_ms, ..Tuning::default() };
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let addresses = vec!["127.0.0.1:0".to_owned(); n];
        let (file, secrets) = setup::files(protocol, tuning, &addresses, &mut rng);
        let cluster = Arc::new(file.cluster(median::property(n)).unwrap());
        let nodes = secrets.into_iter().map(|file| {
            let keys = SecretKeys { key: file.secret_key, share: file.secret_share };
            VirtualNode {
                member: Arc::new(Member::new(cluster.clone(), keys).unwrap()),
                store: Store::default(),
                disk: None,
                stream: None,
                started: Duration::ZERO,
                lives: 0,
                next_proposal: 1,
                next_delivery: 1,
                latest: None,
                clock_offset: 0,
                lateness: Duration::ZERO,
            }
        });
        let mut cluster = Self {
            nodes: nodes.collect(),
            rng,
            now: Duration::ZERO,
            last: 0,
            sluggishness: 0.0,
            captured: None,
            limits,
            cadence,
            links: BTreeMap::new(),
            history: BTreeMap::new(),
            said: BTreeMap::new(),
        };
        (0..n).for_each(|node| cluster.start(node, 1));
        cluster
    }

    pub fn start(&mut self, index: usize, first: u64) {
        let node = &mut self.nodes[index];
        let stream = Stream::restore(node.member.clone(), self.limits, node.store.recent(), first);
        let stream = node.stream.insert(stream.unwrap());
        if let Some(cadence) = self.cadence {
            stream.go_live(cadence);
        }
        node.latest = None;
        node.next_delivery = first.max(stream.status().oldest);
        (node.started, node.next_proposal) = (self.now, first);
        node.lives += 1;
        (0..self.nodes.len()).for_each(|peer| self.connect(index, peer));
    }

    /// The node loses all that it has not committed.
    pub fn crash(&mut self, index: usize) {
        (0..self.nodes.len()).for_each(|peer| self.cut(index, peer));
        self.nodes[index].stream = None;
    }

    /// Before anything is stored.
    pub fn use_disks(&mut self) {
        for node in &mut self.nodes {
            node.store = node.disk.insert(Disk::new()).open();
        }
    }

    /// The node crashes in the middle of its next write, having sent nothing of that turn.
    /// Returns whether any of that write was lost.
    pub fn cut_power(&mut self, index: usize) -> bool {
        self.take_in(index);
        let node = &mut self.nodes[index];
        let entries = node.stream.as_mut().unwrap().settle(self.now - node.started);
        let (disk, store) = (node.disk.as_ref().unwrap(), std::mem::take(&mut node.store));
        let before = store.recent().clone();
        let after = disk.interrupt(store, entries, &mut self.rng);
        node.store = disk.open();
        let found = node.store.recent();
        assert!(
            *found == before || *found == after,
            "part of a write, or of an earlier one, is lost"
        );
        let is_lost = *found != after;
        self.crash(index);
        is_lost
    }

    pub fn connect(&mut self, a: usize, b: usize) {
        if a != b && [a, b].iter().all(|&end| self.nodes[end].stream.is_some()) {
            for (from, to) in [(a, b), (b, a)] {
                self.links.insert((from, to), VecDeque::new());
                self.stream(from).connected(ProcessId::new(to));
            }
        }
    }

    /// Whatever is on its way is lost.
    pub fn cut(&mut self, a: usize, b: usize) {
        for (from, to) in [(a, b), (b, a)] {
            if self.links.remove(&(from, to)).is_some() {
                self.stream(from).disconnected(ProcessId::new(to));
            }
        }
    }

    pub fn stream(&mut self, index: usize) -> &mut Stream {
        self.nodes[index].stream.as_mut().unwrap()
    }

    /// What the node would be after a restart, apart from the cluster.
    pub fn copy_of_stream(&self, index: usize) -> Stream {
        let node = &self.nodes[index];
        Stream::restore(node.member.clone(), self.limits, node.store.recent(), 1).unwrap()
    }

    /// By all nodes together.
    pub fn signatures_checked(&self) -> u64 {
        self.nodes[0].member.cluster().signature_counts().verified
    }

    /// Runs until every node that is up has delivered every instance up to `last`.
    pub fn decide_up_to(&mut self, last: u64) {
        self.last = last;
        let deadline = self.now + Duration::from_secs(600);
        while self.nodes.iter().any(|node| node.stream.is_some() && node.next_delivery <= last) {
            let reached: Vec<_> = self.nodes.iter().map(|node| node.next_delivery).collect();
            assert!(self.now < deadline, "stuck at {reached:?}");
            self.step();
        }
    }

    pub fn step(&mut self) {
        self.now += STEP;
        for index in 0..self.nodes.len() {
            if self.nodes[index].stream.is_some() {
                self.take_in(index);
                if !self.rng.gen_bool(self.sluggishness) {
                    self.give_out(index);
                }
            }
        }
    }

    fn take_in(&mut self, index: usize) {
        let node = &mut self.nodes[index];
        let stream = node.stream.as_mut().unwrap();
        let offer = node.latest.map(|(value, came)| Offer {
            proposal: node.member.cluster().proposal(&Value::int(value)).unwrap(),
            since: came - node.started,
        });
        stream.offer(offer, self.now.as_millis() as u64 + node.clock_offset);
        while node.next_proposal <= self.last && node.next_proposal < stream.proposal_limit() {
            let value = Value::int(node.next_proposal * 10_000 + node.lives * 10 + index as u64);
            stream.propose(node.next_proposal, node.member.cluster().proposal(&value).unwrap());
            node.next_proposal += 1;
        }
        for ((from, _), queue) in self.links.iter_mut().filter(|((_, to), _)| *to == index) {
            let is_slow = self.rng.gen_bool(self.sluggishness);
            let due = queue.iter().take_while(|(due, _)| *due <= self.now).count();
            let count = if is_slow { self.rng.gen_range(0..=due) / 2 } else { due };
            queue
                .drain(..count)
                .for_each(|(_, packet)| stream.receive(ProcessId::new(*from), packet));
        }
    }

    fn give_out(&mut self, index: usize) {
        let VirtualNode { member, store, stream, next_delivery, started, lateness, .. } =
            &mut self.nodes[index];
        let stream = stream.as_mut().unwrap();
        let entries = stream.settle(self.now - *started);
        if !entries.is_empty() {
            store.commit(entries).unwrap();
        }
        let mut stored = |instance| Decision::decode(store.decision(instance).unwrap());

        for ((_, to), queue) in self.links.iter_mut().filter(|((from, _), _)| *from == index) {
            for body in Packet::bodies(&stream.outgoing(ProcessId::new(*to), &mut stored).unwrap())
            {
                let packet = Packet::decode(body).unwrap();
                if let Packet::Protocol { instance, message } = &packet
                    && let Some(kind) = said_once(message)
                {
                    let before = self.said.entry((index, *instance, kind));
                    assert_eq!(before.or_insert(message.clone()), message, "a contradiction");
                }
                self.captured.iter_mut().for_each(|captured| captured.push(body.into()));
                queue.push_back((self.now + *lateness, packet));
            }
        }
        *next_delivery = stream.status().oldest.max(*next_delivery);
        while *next_delivery < stream.status().next {
            let decision = stored(*next_delivery).unwrap();
            let vector = member.cluster().outcome(&decision).unwrap().vector;
            let time = member.cluster().time(&decision);
            let first = Decided { vector: vector.clone(), time, at: self.now };
            let agreed = self.history.entry(*next_delivery).or_insert(first);
            assert_eq!(
                (&agreed.vector, agreed.time),
                (&vector, time),
                "a fork in instance {next_delivery}"
            );
            *next_delivery += 1;
        }
        stream.delivered_below(*next_delivery);
    }
}

/// The kind of a message of which a correct node sends only one version in an instance.
fn said_once(message: &Message) -> Option<String> {
    match message {
        Message::Proposal(..) => Some("proposal".into()),
        Message::Quad(QuadMessage::Propose(view, _)) => Some(format!("lead {view}")),
        Message::Quad(QuadMessage::Vote(phase, view, _)) => Some(format!("{phase:?} {view}")),
        _ => None,
    }
}
