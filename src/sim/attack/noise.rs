//! Attacks that need no understanding of what a protocol is trying to agree on.

use std::collections::VecDeque;

use rand::RngExt as _;
use rand::SeedableRng;
use rand::seq::IndexedRandom;

use super::{InstanceAttack, Means};
use crate::ir::Side;
use crate::runtime::crypto::{Blob, Digest};
use crate::runtime::protocol::certificate::Statement;
use crate::runtime::protocol::compact::CompactMessage;
use crate::runtime::protocol::dbft::{BinaryMessage, Bits, DbftMessage};
use crate::runtime::protocol::quad::{Phase, QuadMessage};
use crate::runtime::protocol::{
    Event, Instance, Message, ProcessId, ProcessSet, Protocol, Recipient,
};
use crate::sim::inputs::{self, Style};
use crate::sim::network::random_half;
use crate::sim::{Cast, Rng};

/// Sends this many more messages, and then no more.
pub struct Crash(usize);

impl Crash {
    pub fn new(means: &mut Means<'_>) -> Self {
        let n = means.members();
        let typical = if means.protocol() == Protocol::Dbft { 5 * n * n } else { 6 * n };
        Self(means.rng.random_range(1..typical))
    }
}

impl InstanceAttack for Crash {
    fn tell(&mut self, means: &mut Means<'_>, to: ProcessId, message: Message) {
        if let Some(left) = self.0.checked_sub(1) {
            self.0 = left;
            means.send(to, message);
        }
    }
}

/// After a while, tells only its favourites.
pub struct Selective {
    open: Crash,
    favourites: ProcessSet,
}

impl Selective {
    pub fn new(means: &mut Means<'_>) -> Self {
        let open = if means.rng.random() { Crash(0) } else { Crash::new(means) };
        Self { open, favourites: random_half(means.members(), means.rng) }
    }
}

impl InstanceAttack for Selective {
    fn tell(&mut self, means: &mut Means<'_>, to: ProcessId, message: Message) {
        if self.favourites.contains(to) {
            means.send(to, message);
        } else {
            self.open.tell(means, to, message);
        }
    }
}

/// Sends on, as its own, what it has heard in this instance and in another.
#[derive(Default)]
pub struct Replay(Vec<Message>);

impl InstanceAttack for Replay {
    fn hear(&mut self, means: &mut Means<'_>, from: ProcessId, message: &Message) -> bool {
        // The other instance ends with its decision, which is the most tempting thing to replay.
        let last = means.archive().last().filter(|_| self.0.is_empty());
        self.0.push(message.clone());
        let replays = [last, means.archive().choose(means.rng), self.0.choose(means.rng)];
        for replay in replays.into_iter().flatten() {
            means.send(from, replay.clone());
        }
        true
    }

    fn tell(&mut self, means: &mut Means<'_>, to: ProcessId, message: Message) {
        self.0.push(message.clone());
        means.send(to, message);
    }
}

/// What `P1` sends in another instance of the same cluster, where nobody is faulty.
pub fn overhear(cast: &Cast) -> Vec<Message> {
    let (model, mut rng) = (&*cast.model, Rng::seed_from_u64(0));
    let members = &cast.members;
    // No stream gets this far, and `P2` leads it.
    let number = 2 + ((members.len() as u64) << 40);
    let mut instances: Vec<_> =
        members.iter().map(|member| Instance::new(member.clone(), number)).collect();
    let propose = |id| {
        let value = inputs::allowed(model, Side::Input, Style::Near(9000), &mut rng);
        (id, Event::Propose(model.stamp(inputs::encoded(model.input(), &value), 0)))
    };
    let mut events: VecDeque<_> = ProcessId::all(members.len()).map(propose).collect();
    let (mut timers, mut archive) = (VecDeque::new(), Vec::new());
    let first = ProcessId::new(0);
    while let Some((id, event)) = events.pop_front().or_else(|| timers.pop_front()) {
        let step = instances[id.index()].handle(event);
        for (to, message) in step.messages {
            let is_for = |&peer: &ProcessId| !matches!(to, Recipient::One(one) if one != peer);
            for peer in ProcessId::all(members.len()).filter(is_for) {
                events.push_back((peer, Event::Message(id, message.clone())));
            }
            archive.extend((id == first).then_some(message));
        }
        if id == first {
            // Only slow broadcast needs a timer here, and `P1` is the fastest at it.
            timers.extend(step.timers.into_iter().map(|(_, timer)| (id, Event::Timer(timer))));
            if let Some(decision) = step.decision {
                archive.push(Message::Decided(decision));
                break;
            }
        }
    }
    archive
}

/// Damages the bytes of its messages. Those that still decode are delivered.
pub struct Malformed;

impl InstanceAttack for Malformed {
    fn tell(&mut self, means: &mut Means<'_>, to: ProcessId, message: Message) {
        for _ in 0..2 {
            let mut bytes = message.encode();
            // Kinds, counts and views are near the front.
            let reach = if means.rng.random() { bytes.len().min(12) } else { bytes.len() };
            let at = means.rng.random_range(0..reach);
            match means.rng.random_range(0..4) {
                0 => bytes[at] ^= 1 << means.rng.random_range(0..8),
                1 => bytes[at] = means.rng.random_range(0..4),
                2 => drop(bytes.splice(at..=at, [0xff, 0xff, 0xff, 0xff, 0x0f])),
                _ => drop(bytes.splice(at..=at, [0xff; 9].into_iter().chain([1]))),
            }
            if let Ok(damaged) = Message::decode(&bytes) {
                means.send(to, damaged);
            }
        }
        if means.rng.random() {
            means.send(to, message);
        }
    }
}

/// Follows the protocol, except that its ADD symbols are wrong.
pub struct WrongSymbols;

impl InstanceAttack for WrongSymbols {
    fn tell(&mut self, means: &mut Means<'_>, to: ProcessId, message: Message) {
        // What a symbol becomes depends only on the recipient, so the faulty nodes lie alike.
        let spoil = |symbol: &Blob| -> Blob {
            let mut bytes = symbol.to_vec();
            match (to.index() % 4, bytes.last_mut()) {
                (0, _) => bytes.push(0),
                (1, Some(last)) => *last ^= 1,
                _ => bytes.iter_mut().for_each(|byte| *byte ^= 0x5a),
            }
            bytes.into()
        };
        let message = match &message {
            Message::Compact(CompactMessage::YourSymbol(symbol)) => {
                CompactMessage::YourSymbol(spoil(symbol)).into()
            }
            Message::Compact(CompactMessage::MySymbol(symbol)) => {
                CompactMessage::MySymbol(spoil(symbol)).into()
            }
            _ => message,
        };
        means.send(to, message);
    }
}

/// Answers messages with well-signed ones from ever further in the future.
#[derive(Default)]
pub struct Flood {
    bursts: u64,
}

impl InstanceAttack for Flood {
    fn hear(&mut self, means: &mut Means<'_>, from: ProcessId, _: &Message) -> bool {
        let n = means.members();
        if self.bursts >= 8 * n as u64 {
            return true;
        }
        self.bursts += 1;
        let far = u64::MAX >> means.rng.random_range(0..40);
        for future in [self.bursts, 1000 + self.bursts, far] {
            if means.protocol() == Protocol::Dbft {
                let (subject, round) = (ProcessId::in_turn(self.bursts, n), future as u32);
                for message in
                    [BinaryMessage::Estimate(round, false), BinaryMessage::Aux(round, Bits::Both)]
                {
                    means.send(from, DbftMessage::Binary(subject, message));
                }
            } else {
                let vote = means.vote(Statement::Vote(Phase::Prepare, future, Digest::default()));
                means.send(from, QuadMessage::Vote(Phase::Prepare, future, vote));
                means.send(from, QuadMessage::NewView(future, None));
                let vote = means.vote(Statement::EpochCompleted(future));
                means.send(from, QuadMessage::EpochCompleted(future, vote));
            }
        }
        true
    }
}
