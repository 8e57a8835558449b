//! Consensus instances 1, 2, 3, … as one pure state machine: the window, retirement, catching up
//! and retention. It reads no clock, socket or file.
//!
//! Each turn hands it whatever has arrived, makes what [`Stream::settle`] returns durable, and only
//! then sends [`Stream::outgoing`].

mod admission;
mod arrivals;
mod budget;
mod catch_up;
mod durability;
mod live;
mod packet;
mod peer;
mod previous;
mod reports;
mod signing;
mod skipping;
mod slowness;
mod suspicion;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

pub use admission::{Conduct, Muting};
use budget::Budget;
use catch_up::CatchUp;
use live::Live;
pub use live::{Cadence, Offer};
pub use packet::{PACKET_OVERHEAD, Packet, Status};
use peer::Peer;
use previous::Recollection;
use signing::Signing;
use skipping::Headway;
use slowness::{Timing, Timings};

use super::protocol::quad::{self, QuadMessage};
use super::protocol::{
    Backers, Decision, DecodeError, Electorate, Event, Instance, Member, Message, ProcessId,
    Proposal, Protocol, Recipient, Record, Step, Timer, Weight,
};
use super::store::{Bounds, Entry, Recent};

/// How often the stream looks for absent peers and for decisions that it has missed.
const TICK: Duration = Duration::from_millis(50);

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// How many instances the node proposes in at once. It takes part in twice as many, so that
    /// peers that are a little ahead need not wait for it.
    pub window: u64,
    /// How many decisions of retired instances are kept.
    pub retain: u64,
}

pub struct Stream {
    member: Arc<Member>,
    limits: Limits,
    bounds: Bounds,
    /// Where the node stood when it last stored everything.
    stored: Status,
    /// The first instance that belongs to a later cluster.
    end: u64,
    /// The first undecided instance.
    next: u64,
    /// The first decision that the application has yet to handle.
    undelivered: u64,
    slots: BTreeMap<u64, Slot>,
    /// By process; the node's own is never connected.
    peers: Vec<Peer>,
    catch_up: CatchUp,
    headway: Headway,
    live: Option<Live>,
    signing: Option<Signing>,
    /// The node's own proposals that it has yet to make.
    held: BTreeMap<u64, Proposal>,
    /// The messages of this turn, by instance.
    arrivals: Vec<(u64, Event)>,
    unstored: Vec<Entry>,
    mutings: Vec<Muting>,
    now: Duration,
    next_tick: Duration,
    timeouts: u64,
    timings: Timings,
}

/// An instance that is not retired.
#[derive(Default)]
struct Slot {
    /// `None` once no peer needs it to run.
    machine: Option<Box<Instance>>,
    timers: Vec<(Duration, Timer)>,
    is_decided: bool,
    previous: Recollection,
    /// The nodes that have proposed, this one included.
    proposers: Backers,
    timing: Timing,
}

impl Stream {
    /// Picks up from `recent`. The application wants the decisions from `first` on.
    pub fn restore(
        member: Arc<Member>,
        limits: Limits,
        recent: &Recent,
        first: u64,
    ) -> Result<Self, DecodeError> {
        let members = member.cluster().electorate().members();
        let budget = Budget::new(member.cluster(), limits.window);
        let Bounds { oldest, live } = recent.bounds;
        let mut stream = Self {
            member,
            limits,
            bounds: recent.bounds,
            stored: Status { oldest, live, limit: 0, next: live },
            end: u64::MAX,
            next: recent.bounds.live,
            undelivered: first,
            slots: BTreeMap::new(),
            peers: (0..members).map(|_| Peer::new(budget)).collect(),
            catch_up: CatchUp::default(),
            headway: Headway::default(),
            live: None,
            signing: None,
            held: BTreeMap::new(),
            arrivals: Vec::new(),
            unstored: Vec::new(),
            mutings: Vec::new(),
            now: Duration::ZERO,
            next_tick: Duration::ZERO,
            timeouts: 0,
            timings: Timings::default(),
        };
        let decided = recent.decisions.range(recent.bounds.live..).map(|(number, _)| number);
        for &number in decided.chain(recent.records.keys()) {
            let is_decided = recent.decisions.contains_key(&number);
            stream.slots.insert(number, Slot { is_decided, ..Slot::default() });
        }
        for number in stream.open_instances() {
            if recent.decisions.contains_key(&number) && stream.has_certificates() {
                continue;
            }
            let records = recent.records.get(&number).into_iter().flatten();
            let records = records.map(|bytes| Record::decode(bytes)).collect::<Result<_, _>>()?;
            let (machine, step) = Instance::restore(stream.member.clone(), number, records);
            stream.slots.entry(number).or_default().machine = Some(Box::new(machine));
            stream.absorb(number, step, false);
            stream.report_missing_links(number);
        }
        Ok(stream)
    }

    /// Confines the stream to its cluster's instances. It never opens another, so it signs nothing
    /// in one. Call it before the first turn.
    pub fn confine(&mut self, instances: Range<u64>) {
        if self.next < instances.start {
            self.skip_to(instances.start);
        }
        self.end = instances.end;
        // The node may have entered a view there, or echoed a peer, before it promised to stop.
        self.slots.retain(|number, _| instances.contains(number));
        self.unstored.retain(
            |entry| !matches!(entry, Entry::Record { instance, .. } if *instance >= instances.end),
        );
    }

    /// The first instance that belongs to a later cluster, or `u64::MAX`.
    pub fn end(&self) -> u64 {
        self.end
    }

    fn skip_to(&mut self, instance: u64) {
        self.bounds = Bounds { oldest: instance, live: instance };
        self.next = instance;
        self.slots = self.slots.split_off(&instance);
    }

    pub fn status(&self) -> Status {
        let Bounds { oldest, live } = self.bounds;
        Status { oldest, live, limit: self.end.min(live + 2 * self.limits.window), next: self.next }
    }

    /// Proposals for this instance and later ones must wait.
    pub fn proposal_limit(&self) -> u64 {
        self.end.min(self.bounds.live + self.limits.window)
    }

    /// The first instance that some node is not known to have decided.
    pub fn next_of_slowest(&self) -> u64 {
        self.others().map(|(_, peer)| peer.status.next).fold(self.next, u64::min)
    }

    pub fn is_connected(&self, peer: ProcessId) -> bool {
        self.peers[peer.index()].is_connected
    }

    /// This node and the peers that it has a link to.
    pub fn present(&self) -> Weight {
        let connected = self.others().filter(|(_, peer)| peer.is_connected).map(|(id, _)| id);
        self.electorate().weigh(connected.chain([self.member.id()]))
    }

    pub fn electorate(&self) -> &Electorate {
        self.member.cluster().electorate()
    }

    /// The peers from which no proposal has come in an undecided instance.
    pub fn yet_to_propose(&self, instance: u64) -> Vec<ProcessId> {
        let proposers = self.slots.get(&instance).map(|slot| &slot.proposers);
        let peers = self.others().map(|(id, _)| id);
        peers.filter(|&id| !proposers.is_some_and(|known| known.contains(id))).collect()
    }

    /// How many views have ended because their leader took too long.
    pub fn timeouts(&self) -> u64 {
        self.timeouts
    }

    /// When [`Stream::settle`] next has something to do.
    pub fn deadline(&self) -> Duration {
        let timers = self.slots.values().flat_map(|slot| &slot.timers);
        let next_instance = self.live.as_ref().and_then(Live::deadline);
        let signing = self.signing.as_ref().and_then(|signing| signing.deadline(self.now));
        timers
            .map(|(due, _)| *due)
            .chain(next_instance)
            .chain(signing)
            .fold(self.next_tick, Duration::min)
    }

    /// Whether some peer would be sent more if its link took it.
    pub fn has_backlog(&self) -> bool {
        self.peers.iter().any(Peer::has_backlog)
    }

    /// Does nothing if the instance is decided or already has this node's proposal.
    pub fn propose(&mut self, instance: u64, proposal: Proposal) {
        self.held.entry(instance).or_insert(proposal);
    }

    /// Lets retention forget the decisions below `instance`.
    pub fn delivered_below(&mut self, instance: u64) {
        self.undelivered = instance;
    }

    pub fn connected(&mut self, peer: ProcessId) {
        self.peers[peer.index()].connect(self.slots.keys().copied());
        self.arrivals.extend(self.slots.keys().map(|&number| (number, Event::LinkUp(peer))));
    }

    pub fn disconnected(&mut self, peer: ProcessId) {
        self.peers[peer.index()].disconnect();
        self.arrivals.extend(self.slots.keys().map(|&number| (number, Event::LinkDown(peer))));
    }

    /// Ends a turn. What it returns must be durable before anything is sent or delivered.
    #[must_use]
    pub fn settle(&mut self, now: Duration) -> Vec<Entry> {
        self.now = now;
        self.admit_waiting();
        self.release_proposals();
        // Messages go before timers: a node that was busy must not blame the leader for it.
        self.handle_arrivals();
        self.release_proposals();
        self.fire_timers();
        self.skip_forgotten();
        self.retire();
        let has_ticked = now >= self.next_tick;
        if has_ticked {
            self.next_tick = now + TICK;
            self.watch_peers();
            self.catch_up.tick();
        }
        self.keep_cadence();
        self.tend_signatures(has_ticked);
        for index in 0..self.peers.len() {
            self.peers[index].forget_below(self.bounds.live);
            while let Some(instance) = self.peers[index].take_owed() {
                self.handle(instance, Event::Resend(ProcessId::new(index)));
            }
        }
        self.fetch_if_behind();
        self.take_due_entries(has_ticked)
    }

    /// The frames to send to a connected peer. Call it only when the link can take them.
    /// `history` looks up a stored decision.
    pub fn outgoing<E>(
        &mut self,
        peer: ProcessId,
        history: impl FnMut(u64) -> Result<Decision, E>,
    ) -> Result<Vec<u8>, E> {
        self.serve(peer, history)?;
        Ok(self.peers[peer.index()].take_queue(self.stored))
    }

    fn retire(&mut self) {
        while let Some(&Slot { is_decided: true, timing, .. }) = self.slots.get(&self.next) {
            self.judge_leader(self.next, timing);
            self.next += 1;
        }
        // Of a quorum that has decided, over t are correct, and they can convince any other.
        let settled = self.reached_by_quorum(|status| status.next);
        while let Some(first) = self.slots.first_entry()
            && *first.key() < self.next
            && (first.get().machine.is_none() || *first.key() < settled)
        {
            self.bounds.live = first.remove_entry().0 + 1;
        }
        let expired = self.bounds.live.saturating_sub(self.limits.retain).min(self.undelivered);
        self.bounds.oldest = self.bounds.oldest.max(expired);
    }

    fn handle(&mut self, number: u64, event: Event) {
        let is_resend = matches!(event, Event::Resend(_));
        let proposer = match &event {
            Event::Propose(_) => Some(self.member.id()),
            Event::Message(sender, message) => message.proposal_of(*sender).map(|proposal| {
                self.overhear(number, *sender, proposal);
                *sender
            }),
            _ => None,
        };
        if let Some(Slot { machine: Some(machine), proposers, timing, .. }) =
            self.slots.get_mut(&number)
        {
            let electorate = self.member.cluster().electorate();
            if proposer.is_some_and(|it| proposers.insert(electorate, it))
                && electorate.is_quorum(proposers.weight())
            {
                timing.ready_at.get_or_insert(self.now);
            }
            if let Event::Message(sender, Message::Quad(QuadMessage::Propose(0, _))) = event
                && sender == quad::leader(number, 0, electorate.members())
            {
                timing.led_at.get_or_insert(self.now);
            }
            let step = machine.handle(event);
            self.absorb(number, step, is_resend);
        }
    }

    fn absorb(&mut self, instance: u64, step: Step, is_resend: bool) {
        let Some(slot) = self.slots.get_mut(&instance) else { return };
        let record = |record: &Record| Entry::Record { instance, bytes: record.encode() };
        self.unstored.extend(step.records.iter().map(record));
        if let Some(decision) = step.decision
            && !slot.is_decided
        {
            slot.is_decided = true;
            slot.timing.decided_at = self.now;
            slot.timing.has_changed_view = decision.commit.as_ref().is_some_and(|it| it.view > 0);
            let bytes = decision.encode();
            self.peers.iter_mut().for_each(|peer| peer.budget.earn_decision(bytes.len()));
            self.unstored.push(Entry::Decision { instance, bytes });
        }
        slot.timing.relies_on_bans &= step.timed_out.is_none();
        let timers = step.timers.into_iter();
        slot.timers.extend(timers.map(|(wait, timer)| (self.now.saturating_add(wait), timer)));
        if slot.is_decided && slot.machine.as_ref().is_some_and(|machine| machine.is_finished()) {
            *slot = Slot { is_decided: true, timing: slot.timing, ..Slot::default() };
        }

        for (recipient, message) in step.messages {
            let peers = match recipient {
                Recipient::One(peer) => std::slice::from_mut(&mut self.peers[peer.index()]),
                Recipient::Others => &mut self.peers[..],
                // A peer that missed the decision sees that from our status, and fetches it.
                Recipient::Relay => continue,
            };
            let frame = Packet::Protocol { instance, message }.frame();
            peers.iter_mut().for_each(|peer| peer.send(instance, &frame, is_resend));
        }
        for (peer, offence) in step.offences {
            self.blame(peer, offence);
        }
        if let Some(leader) = step.timed_out {
            self.timeouts += 1;
            self.ban(leader, instance);
        }
        if step.needs_suspects {
            self.peers.iter_mut().for_each(|peer| peer.ban.lift(instance));
        }
    }

    fn has_certificates(&self) -> bool {
        self.member.cluster().protocol() != Protocol::Dbft
    }

    fn open_instances(&self) -> Vec<u64> {
        self.slots.keys().copied().collect()
    }

    fn others(&self) -> impl Iterator<Item = (ProcessId, &Peer)> {
        let all = self.peers.iter().enumerate().map(|(index, peer)| (ProcessId::new(index), peer));
        all.filter(|(id, _)| *id != self.member.id())
    }
}
