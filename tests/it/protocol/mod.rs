//! The state machines with real keys, driven message by message.

mod certificates;
mod code;
mod dbft;
mod decoders;
mod keys;
mod quad;
mod restarts;
mod stakes;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use valc::runtime::crypto::{PublicKeys, SecretKey, SecretKeys, deal};
use valc::runtime::protocol::{
    Cluster, Decision, Electorate, Event, Instance, Member, Message, ProcessId, Proposal, Protocol,
    Recipient, Record, Settings, Step, Timer,
};
use valc::runtime::{Identity, Property};
use valc::value::{Committee, Domain, Encoded, IntDomain, Size, Sizes, Value};

const PROTOCOLS: [Protocol; 3] = [Protocol::Quad, Protocol::Dbft, Protocol::Compact];

/// The least entry of a vector of numbers up to 1,000.
struct Least(Identity);

impl Property for Least {
    fn identity(&self) -> &Identity {
        &self.0
    }

    fn constant(&self, _: Size) -> Option<Value> {
        None
    }

    fn decide(
        &self,
        _: &Committee,
        vector: &[Option<Encoded>],
        _: Option<Encoded>,
        _: Option<u64>,
    ) -> Option<Value> {
        vector.iter().flatten().filter_map(|it| it.value()).min()
    }
}

fn numbers() -> Domain {
    Domain::Int(IntDomain {
        name: "0..=1000".into(),
        bounds: Some((0.into(), 1000.into())),
        digits: 0,
    })
}

fn least(size: Size, digest: u8) -> Arc<Least> {
    let (name, lambda) = ("Least".into(), "min(vector)".into());
    let (input, output, digest) = (numbers(), numbers(), [digest; 32]);
    let sizes = Sizes::One(size);
    Arc::new(Least(Identity {
        name,
        sizes,
        is_by_stake: false,
        reads_previous: false,
        input,
        output,
        lambda,
        digest,
    }))
}

fn proposal(number: usize) -> Proposal {
    Proposal(numbers().encode(&Value::int(number)).into())
}

fn id(index: usize) -> ProcessId {
    ProcessId::new(index)
}

fn equal(size: Size) -> Committee {
    Committee::equal(size).unwrap()
}

fn keys(size: Size) -> (PublicKeys, Vec<SecretKeys>) {
    keys_of(&equal(size))
}

/// The same keys every time.
fn keys_of(committee: &Committee) -> (PublicKeys, Vec<SecretKeys>) {
    let quorum = Electorate::new(committee.clone()).quorum_seats();
    let (group, shares) = deal(committee.members(), quorum, &mut ChaCha8Rng::seed_from_u64(0));
    let secret =
        |(seed, share)| SecretKeys { key: SecretKey::from_bytes([seed; 32]), share: Some(share) };
    let secrets: Vec<_> = (1..).zip(shares).map(secret).collect();
    let members = secrets.iter().map(|secret| secret.key.public()).collect();
    (PublicKeys { members, group: Some(group) }, secrets)
}

/// Each has a `Cluster` of its own, as on separate hosts.
fn members(protocol: Protocol, n: usize) -> Vec<Arc<Member>> {
    let size = Size::new(n, (n - 1) / 3).unwrap();
    let (public, secrets) = keys(size);
    let member = |secret| {
        let cluster = Cluster::new(
            least(size, 0),
            equal(size),
            protocol,
            [0; 32],
            public.clone(),
            Settings::default(),
        );
        Arc::new(Member::new(Arc::new(cluster.unwrap()), secret).unwrap())
    };
    secrets.into_iter().map(member).collect()
}

#[derive(Clone, Debug)]
struct Letter {
    from: usize,
    to: usize,
    message: Message,
}

/// One instance on every node. Nothing is delivered, and no timer fires, unless the test says so.
struct Net {
    number: u64,
    members: Vec<Arc<Member>>,
    instances: Vec<Instance>,
    records: Vec<Vec<Record>>,
    decisions: Vec<Option<Decision>>,
    timers: Vec<Vec<(Duration, Timer)>>,
    queue: VecDeque<Letter>,
    sent: Vec<Letter>,
}

impl Net {
    fn new(protocol: Protocol, n: usize) -> Self {
        Self::of(members(protocol, n), 1)
    }

    fn of(members: Vec<Arc<Member>>, number: u64) -> Self {
        let n = members.len();
        Self {
            number,
            instances: members.iter().map(|member| Instance::new(member.clone(), number)).collect(),
            members,
            records: vec![Vec::new(); n],
            decisions: vec![None; n],
            timers: vec![Vec::new(); n],
            queue: VecDeque::new(),
            sent: Vec::new(),
        }
    }

    /// Node `i` proposes `100 + i`.
    fn proposing(mut self, nodes: impl IntoIterator<Item = usize>) -> Self {
        for node in nodes {
            let _ = self.feed(node, Event::Propose(proposal(100 + node)));
        }
        self
    }

    fn feed(&mut self, node: usize, event: Event) -> Step {
        let step = self.instances[node].handle(event);
        self.absorb(node, step.clone());
        step
    }

    fn tell(&mut self, from: usize, to: usize, message: impl Into<Message>) -> Vec<Message> {
        let step = self.feed(to, Event::Message(id(from), message.into()));
        step.messages.into_iter().map(|(_, message)| message).collect()
    }

    fn absorb(&mut self, from: usize, step: Step) {
        self.records[from].extend(step.records);
        self.timers[from].extend(step.timers);
        self.decisions[from] = self.decisions[from].take().or(step.decision);
        for (recipient, message) in step.messages {
            for to in (0..self.members.len()).filter(|&to| to != from) {
                if !matches!(recipient, Recipient::One(one) if one != id(to)) {
                    let letter = Letter { from, to, message: message.clone() };
                    self.queue.push_back(letter.clone());
                    self.sent.push(letter);
                }
            }
        }
    }

    /// Delivers until all is quiet, and returns the letters that `passes` turned away.
    fn deliver(&mut self, passes: impl Fn(&Letter) -> bool) -> Vec<Letter> {
        let mut lost = Vec::new();
        while let Some(letter) = self.queue.pop_front() {
            if passes(&letter) {
                self.tell(letter.from, letter.to, letter.message);
            } else {
                lost.push(letter);
            }
        }
        lost
    }

    /// Like `deliver`, but the timers of `P1`'s slow broadcast fire too.
    fn run(&mut self, passes: impl Fn(&Letter) -> bool) -> Vec<Letter> {
        let mut lost = self.deliver(&passes);
        let is_slow = |(_, timer): &(Duration, Timer)| matches!(timer, Timer::SlowBroadcast(_));
        while let Some(at) = self.timers[0].iter().position(is_slow) {
            let (_, timer) = self.timers[0].remove(at);
            let _ = self.feed(0, Event::Timer(timer));
            lost.extend(self.deliver(&passes));
        }
        lost
    }

    /// Fires the timers that these nodes have now.
    fn time_out(&mut self, nodes: impl IntoIterator<Item = usize>) {
        for node in nodes {
            for (_, timer) in std::mem::take(&mut self.timers[node]) {
                let _ = self.feed(node, Event::Timer(timer));
            }
        }
    }

    fn restart(&mut self, node: usize) {
        let (member, records) = (self.members[node].clone(), self.records[node].clone());
        let (instance, step) = Instance::restore(member, self.number, records);
        self.instances[node] = instance;
        self.timers[node].clear();
        self.absorb(node, step);
    }

    /// Every node is told that every other may have lost messages.
    fn reconnect(&mut self) {
        let n = self.members.len();
        for pair in 0..n * n {
            let _ = self.feed(pair / n, Event::Resend(id(pair % n)));
        }
    }

    /// The decision that these nodes share.
    #[track_caller]
    fn agreed(&self, nodes: impl IntoIterator<Item = usize>) -> Decision {
        let decided = |node: usize| self.decisions[node].clone().expect("a node is undecided");
        let decisions: Vec<_> = nodes.into_iter().map(decided).collect();
        assert!(decisions.iter().all(|decision| decision.vector == decisions[0].vector));
        decisions[0].clone()
    }
}

fn peak_memory<T>(work: impl FnOnce() -> T) -> (T, u64) {
    let mut result = None;
    let usage = allocation_counter::measure(|| result = Some(work()));
    (result.unwrap(), usage.bytes_max)
}

fn all(_: &Letter) -> bool {
    true
}

fn without(dead: usize) -> impl Fn(&Letter) -> bool + Copy {
    move |letter| letter.from != dead && letter.to != dead
}

/// A finished run of four correct nodes.
fn decided(protocol: Protocol) -> Net {
    let mut net = Net::new(protocol, 4).proposing(0..4);
    net.run(all);
    net
}

#[test]
fn a_node_with_no_proposal_leads_and_decides() {
    for protocol in PROTOCOLS {
        let mut net = Net::new(protocol, 4).proposing(1..4);
        net.run(all);
        let outcome = net.members[0].cluster().outcome(&net.agreed(0..4)).unwrap();
        assert_eq!((&outcome.vector[0], outcome.value), (&None, Value::int(101)), "{protocol}");
    }
}

#[test]
fn an_idle_instance_sets_no_timer() {
    for protocol in PROTOCOLS {
        let mut net = Net::new(protocol, 4).proposing(0..2);
        net.deliver(all);
        assert!(net.timers.iter().all(Vec::is_empty), "{protocol}");
    }
}

#[test]
fn a_proposal_outside_the_type_counts_as_never_sent() {
    for protocol in PROTOCOLS {
        let mut net = Net::new(protocol, 4);
        let _ = net.feed(1, Event::Propose(proposal(1001)));
        let mut net = net.proposing([0, 2, 3]);
        net.run(all);
        assert_eq!(net.agreed([0, 2, 3]).vector.0[1], None, "{protocol}");
    }
}

#[test]
fn events_that_name_no_peer_are_ignored() {
    for protocol in PROTOCOLS {
        let message = decided(protocol).sent[0].message.clone();
        let mut net = Net::new(protocol, 4);
        for stranger in [id(1), id(4), id(usize::MAX)] {
            let told = Event::Message(stranger, message.clone());
            for event in [told, Event::Resend(stranger), Event::Suspect(stranger)] {
                assert!(net.feed(1, event).messages.is_empty());
            }
        }
    }
}
