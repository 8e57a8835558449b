//! A partially synchronous network: anything goes until GST, and from then on messages take δ.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::discriminant;

use rand::RngExt as _;

use super::{DELTA, NetworkKind, Options, Rng, Time};
use crate::runtime::protocol::compact::CompactMessage;
use crate::runtime::protocol::dbft::{BinaryMessage, BroadcastStep, DbftMessage};
use crate::runtime::protocol::quad::QuadMessage;
use crate::runtime::protocol::{Electorate, Message, ProcessId, ProcessSet};

/// The longest delay in a fast network.
const FAST: Time = DELTA / 20;

/// When a staged run's last proposal is made. By then all others are delivered.
pub const LAST_PROPOSAL: Time = 4 * DELTA;

pub struct Network {
    pub gst: Time,
    /// When each process starts.
    pub starts: Vec<Time>,
    /// Each process's clock before GST, as a percentage of true speed.
    speeds: Vec<u64>,
    /// The longest ordinary delay before GST.
    jitter: Time,
    pace: Pace,
    pub partitions: Vec<Partition>,
    /// Of every eight kinds of message in a view or round, how many are held until GST.
    held_eighths: u64,
    /// Holds back news of a decision, so that the others must reach it by themselves.
    holds_decisions: bool,
    /// Works against `dbft`'s binary consensus, which random delays seldom keep tied for long.
    polarizes: bool,
    /// Processes whose messages are all held until GST.
    pub slow: ProcessSet,
    /// Faulty processes whose messages all take almost δ.
    pub late: ProcessSet,
    /// After GST, all that it sends to other correct processes or gets from them takes 0.6δ.
    pub distant: Option<ProcessId>,
    /// Its reports to leaders take all of δ, and those of others no time.
    pub unheard: Option<ProcessId>,
    /// Keeps a vector from forming until the last proposal is in.
    pub gathers_all: bool,
    /// If set, it alone decides how long messages take.
    pub tie: Option<TieSchedule>,
    salt: u64,
}

/// How long messages take after GST.
#[derive(Clone, Copy, PartialEq)]
enum Pace {
    Fast,
    Uniform,
    Slowest,
    /// Either at once or at the last moment, which reorders the most.
    Erratic,
}

/// While it lasts, messages between `side` and the rest wait.
pub struct Partition {
    pub from: Time,
    pub until: Time,
    pub side: ProcessSet,
}

/// The network's part in the `tie` attack.
pub struct TieSchedule {
    /// The first is the runner.
    correct: Vec<ProcessId>,
}

impl TieSchedule {
    pub fn new(correct: Vec<ProcessId>) -> Self {
        Self { correct }
    }

    /// Whether a message between correct nodes comes at the last moment, and not at once.
    fn delays(&self, from: ProcessId, to: ProcessId, message: &Message) -> bool {
        let (Message::Dbft(message), [_runner, rest @ ..]) = (message, &self.correct[..]) else {
            return false;
        };
        let Some(place) = rest.iter().position(|&process| process == to) else { return false };
        match message {
            _ if self.correct.contains(&message.subject()) => false,
            DbftMessage::Broadcast(_, step, _) => *step == BroadcastStep::Ready,
            DbftMessage::Binary(_, BinaryMessage::Aux(..)) => {
                from == rest[(place + 1) % rest.len()]
            }
            DbftMessage::Binary(..) => false,
        }
    }
}

pub fn random_half(n: usize, rng: &mut Rng) -> ProcessSet {
    ProcessId::all(n).filter(|_| rng.random()).collect()
}

/// How long Quad's first epoch lasts.
pub fn epoch_length(electorate: &Electorate) -> Time {
    10 * DELTA * electorate.turns_to_correct() as u64
}

impl Network {
    fn calm(n: usize) -> Self {
        Self {
            gst: 0,
            starts: vec![0; n],
            speeds: vec![100; n],
            jitter: DELTA,
            pace: Pace::Uniform,
            partitions: Vec::new(),
            held_eighths: 0,
            holds_decisions: false,
            polarizes: false,
            slow: ProcessSet::default(),
            late: ProcessSet::default(),
            distant: None,
            unheard: None,
            gathers_all: false,
            tie: None,
            salt: 0,
        }
    }

    /// Calm, except that nothing from `slow` arrives until `gst`.
    pub fn with_slow(n: usize, slow: ProcessSet, gst: Time) -> Self {
        Self { gst, slow, ..Self::calm(n) }
    }

    /// Messages take less than δ even before `gst`, by which time crashed nodes are back.
    pub fn quick(n: usize, gst: Time, rng: &mut Rng) -> Self {
        let jitter = [FAST, DELTA / 4, DELTA / 2][rng.random_range(0..3)];
        Self { gst, jitter, ..Self::calm(n) }
    }

    /// `sides` is how twins and equivocators split the processes; partitions often follow it.
    pub fn draw(
        options: &Options,
        electorate: &Electorate,
        sides: &ProcessSet,
        rng: &mut Rng,
    ) -> Self {
        let n = electorate.members();
        let calm = Self::calm(n);
        match options.network() {
            NetworkKind::Calm | NetworkKind::Tied => calm,
            NetworkKind::Fast => Self { pace: Pace::Fast, ..calm },
            NetworkKind::Late => {
                let slow = ProcessId::all(n).collect();
                Self { gst: 100 * DELTA, slow, pace: Pace::Slowest, ..calm }
            }
            // A stream goes on deciding before GST, so a very late one would only make it long.
            NetworkKind::Chaotic if options.stream.is_some() => {
                let network = Self::chaotic(electorate, 4, sides, rng);
                if rng.random_ratio(1, 3) { Self { pace: Pace::Fast, ..network } } else { network }
            }
            NetworkKind::Chaotic => Self::chaotic(electorate, 16, sides, rng),
        }
    }

    fn chaotic(
        electorate: &Electorate,
        most_epochs: u64,
        sides: &ProcessSet,
        rng: &mut Rng,
    ) -> Self {
        let n = electorate.members();
        let epoch = epoch_length(electorate);
        let latest =
            [5 * DELTA, epoch, 4 * epoch, 4 * epoch, most_epochs * epoch][rng.random_range(0..5)];
        let gst = rng.random_range(0..=latest);
        let mut network = Self {
            gst,
            jitter: DELTA * [1, 1, 1, 2, 4, 8, 30][rng.random_range(0..7)],
            pace: [Pace::Uniform, Pace::Slowest, Pace::Erratic][rng.random_range(0..3)],
            held_eighths: [0, 0, 1, 2][rng.random_range(0..4)],
            holds_decisions: rng.random(),
            polarizes: rng.random(),
            salt: rng.random(),
            ..Self::calm(n)
        };
        if rng.random_ratio(1, 4) {
            network.starts.fill_with(|| if rng.random() { 0 } else { rng.random_range(0..=gst) });
        }
        if rng.random_ratio(1, 3) {
            network.speeds.fill_with(|| [10, 50, 90, 100, 110, 200, 500][rng.random_range(0..7)]);
        }
        for _ in 0..[0, 0, 1, 3][rng.random_range(0..4)] {
            let from = if rng.random() { 0 } else { rng.random_range(0..=gst) };
            let side = if rng.random() { sides.clone() } else { random_half(n, rng) };
            network.partitions.push(Partition { from, until: rng.random_range(from..=gst), side });
        }
        network
    }

    /// When a packet between two correct processes arrives. `None` is one of the stream's own.
    pub fn arrival(
        &self,
        now: Time,
        (from, to): (ProcessId, ProcessId),
        message: Option<&Message>,
        rng: &mut Rng,
    ) -> Time {
        if let Some(tie) = &self.tie {
            let is_delayed = message.is_some_and(|message| tie.delays(from, to, message));
            return if is_delayed { now.max(self.gst) + DELTA } else { now + 1 };
        }
        let is_report = matches!(message, Some(Message::Quad(QuadMessage::NewView(..))));
        let bounded = match self.pace {
            _ if is_report && self.unheard == Some(from) => DELTA,
            _ if is_report && self.unheard.is_some() => 1,
            _ if self.distant == Some(from) || self.distant == Some(to) => DELTA * 6 / 10,
            Pace::Fast => rng.random_range(1..=FAST),
            Pace::Uniform => rng.random_range(1..=DELTA),
            Pace::Erratic if rng.random() => 1,
            Pace::Erratic | Pace::Slowest => DELTA,
        };
        let deadline = now.max(self.gst).saturating_add(bounded);
        let is_held = || message.is_some_and(|message| self.holds(to, message));
        if now >= self.gst || self.slow.contains(from) || is_held() {
            return deadline;
        }
        let cuts = |partition: &&Partition| {
            (partition.from..partition.until).contains(&now)
                && partition.side.contains(from) != partition.side.contains(to)
        };
        let healed = self.partitions.iter().filter(cuts).map(|partition| partition.until).max();
        let leaves = healed.unwrap_or(now) + message.map_or(0, |it| self.polarizing_delay(to, it));
        deadline.min(leaves + rng.random_range(1..=self.jitter))
    }

    /// Has half of the nodes deliver a few proposals too late, so that inputs differ, and then in
    /// each round shows each node one of the bits first.
    fn polarizing_delay(&self, to: ProcessId, message: &Message) -> Time {
        let coin = |about: (ProcessId, ProcessId, u32)| {
            let mut hasher = DefaultHasher::new();
            (self.salt, about).hash(&mut hasher);
            hasher.finish().is_multiple_of(2)
        };
        match message {
            _ if !self.polarizes => 0,
            Message::Dbft(DbftMessage::Broadcast(origin, BroadcastStep::Ready, _))
                if origin.index() % 4 == (self.salt % 4) as usize && coin((*origin, to, 0)) =>
            {
                8 * self.jitter
            }
            Message::Dbft(DbftMessage::Binary(subject, BinaryMessage::Estimate(round, bit)))
                if coin((*subject, to, *round)) == *bit =>
            {
                // Long enough for the wait of that round to run out.
                (2 + Time::from(*round)) * self.jitter
            }
            _ => 0,
        }
    }

    /// When a message to or from a faulty process arrives. The adversary serves itself first.
    pub fn faulty_arrival(&self, now: Time, from: ProcessId, rng: &mut Rng) -> Time {
        if self.tie.is_some() {
            return now + 1;
        }
        let sent = if self.slow.contains(from) { now.max(self.gst) } else { now };
        sent.saturating_add(match self.pace {
            _ if self.late.contains(from) => DELTA * 9 / 10,
            Pace::Fast => rng.random_range(1..=FAST),
            _ => rng.random_range(1..=DELTA / 2),
        })
    }

    /// Whether the scheduler singles this message out. It goes by kind, view and recipient, so
    /// that one phase of one view fails for some nodes and not for others.
    fn holds(&self, to: ProcessId, message: &Message) -> bool {
        if matches!(message, Message::Decided(_) | Message::Compact(CompactMessage::Committed(..)))
        {
            return self.holds_decisions;
        }
        if self.held_eighths == 0 {
            return false;
        }
        let mut kind = DefaultHasher::new();
        (self.salt, to.index() % 3).hash(&mut kind);
        match message {
            Message::Quad(QuadMessage::Propose(view, _)) => view.hash(&mut kind),
            Message::Quad(QuadMessage::Vote(phase, view, _)) => {
                (*phase as u8, view).hash(&mut kind)
            }
            Message::Quad(QuadMessage::Certified(phase, quorum)) => {
                (quorum.view, *phase as u8).hash(&mut kind);
            }
            Message::Compact(inner) => discriminant(inner).hash(&mut kind),
            Message::Dbft(DbftMessage::Broadcast(origin, step, _)) => {
                (origin, *step as u8).hash(&mut kind);
            }
            Message::Dbft(DbftMessage::Binary(subject, inner)) => {
                let is_coordinator = matches!(inner, BinaryMessage::Coordinator(..));
                (subject, inner.round(), is_coordinator).hash(&mut kind);
            }
            _ => return false,
        }
        kind.finish() % 8 < self.held_eighths
    }

    /// The earliest that this message may arrive, whoever sent it.
    pub fn embargo(&self, message: &Message) -> Time {
        match message {
            _ if !self.gathers_all => 0,
            Message::Quad(QuadMessage::Propose(0, _)) => self.gst,
            Message::Dbft(DbftMessage::Binary(..)) => 2 * LAST_PROPOSAL,
            _ => 0,
        }
    }

    /// What the clock of `process` shows at `time`.
    pub fn clock(&self, time: Time, process: ProcessId) -> Time {
        time.min(self.gst) * self.speeds[process.index()] / 100 + time.saturating_sub(self.gst)
    }

    /// When a timer fires that `process` sets now, or `None` if the clock cannot hold it.
    pub fn expiry(&self, now: Time, process: ProcessId, length: u128) -> Option<Time> {
        let speed = u128::from(self.speeds[process.index()]);
        let until_gst = u128::from(self.gst.saturating_sub(now));
        let elapsed = match length.checked_sub(until_gst * speed / 100) {
            Some(left_at_gst) => until_gst + left_at_gst,
            None => length * 100 / speed,
        };
        now.checked_add(Time::try_from(elapsed).ok()?)
    }
}
