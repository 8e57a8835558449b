//! Binary DBFT (Crain, Gramoli, Larrea and Raynal): consensus on one bit, with a weak coordinator.
//!
//! Timers and coordinators serve only to end ties. Safety rests on two quorums of `AUX` meeting in a
//! correct node, which sends one `AUX` a round.

use super::{BinaryMessage, Bits, DbftMessage, Round, Wait, deciding_bit, say};
use crate::runtime::protocol::context::Context;
use crate::runtime::protocol::electorate::Support;
use crate::runtime::protocol::planted::Bug;
use crate::runtime::protocol::{Backers, ProcessId, Timer, Weight};

/// How many rounds past its own a node keeps messages for. Senders repeat what it had to drop.
const LOOKAHEAD: Round = 4;

/// Unanimous inputs decide within these rounds, so nobody waits in them.
const UNTIMED_ROUNDS: Round = 2;

pub(super) struct Binary {
    subject: ProcessId,
    round: Round,
    /// Round `r` is at index `r - 1`.
    rounds: Vec<RoundState>,
    said: Vec<BinaryMessage>,
    /// The highest round that each process has shown itself to be in.
    peer_rounds: Vec<Round>,
    done: Support<bool>,
    decision: Option<bool>,
    is_halted: bool,
}

#[derive(Default)]
struct RoundState {
    /// Who sent each bit as an estimate.
    estimates: [Backers; 2],
    said_estimate: [bool; 2],
    /// The bits that over `2t` sent, so that a correct node began with each.
    bin_values: Option<Bits>,
    coordinator: Option<bool>,
    said_coordinator: bool,
    aux_senders: Backers,
    /// The weight that sent each bit alone as their `AUX`.
    aux_only: [Weight; 2],
    said_aux: bool,
    clocks: [Clock; 2],
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Clock {
    #[default]
    Idle,
    Running,
    Expired,
}

impl Binary {
    pub fn new(subject: ProcessId, n: usize) -> Self {
        Self {
            subject,
            round: 0,
            rounds: Vec::new(),
            said: Vec::new(),
            peer_rounds: vec![0; n],
            done: Support::default(),
            decision: None,
            is_halted: false,
        }
    }

    pub fn decision(&self) -> Option<bool> {
        self.decision
    }

    /// Gives the input, unless there has been one.
    pub fn propose(&mut self, cx: &mut Context, bit: bool) {
        if self.round == 0 && !self.is_halted {
            self.enter(cx, 1, bit);
        }
    }

    /// `round` is at least 1.
    fn state(&mut self, round: Round) -> &mut RoundState {
        let index = round.saturating_sub(1) as usize;
        if index >= self.rounds.len() {
            self.rounds.resize_with(index + 1, RoundState::default);
        }
        &mut self.rounds[index]
    }

    fn coordinator(&self, cx: &Context, round: Round) -> ProcessId {
        ProcessId::in_turn(self.subject.index() as u64 + u64::from(round), cx.members())
    }

    fn say(&mut self, cx: &mut Context, message: BinaryMessage) {
        self.note_said(message);
        say(cx, DbftMessage::Binary(self.subject, message));
    }

    pub fn restore(&mut self, message: BinaryMessage) {
        // Rounds are entered one by one. A record that leaps is not this node's, and could fill the
        // memory with the rounds between.
        if message.round() <= Some(self.round + 1) {
            self.note_said(message);
        }
    }

    /// Binds this node to a message, whether it is being sent now or was before a restart.
    fn note_said(&mut self, message: BinaryMessage) {
        self.said.push(message);
        match message {
            BinaryMessage::Estimate(round, bit) => {
                // Nothing is echoed ahead of its round, so the highest estimate marks the round.
                self.round = self.round.max(round);
                self.state(round).said_estimate[usize::from(bit)] = true;
            }
            BinaryMessage::Coordinator(round, _) => self.state(round).said_coordinator = true,
            BinaryMessage::Aux(round, _) => self.state(round).said_aux = true,
            BinaryMessage::Done(bit) => self.decision = Some(bit),
        }
    }

    /// The estimate comes back to this node, and that drives the new round on.
    fn enter(&mut self, cx: &mut Context, round: Round, estimate: bool) {
        self.say(cx, BinaryMessage::Estimate(round, estimate));
        self.echo(cx, round, !estimate);
    }

    fn echo(&mut self, cx: &mut Context, round: Round, bit: bool) {
        let state = self.state(round);
        let index = usize::from(bit);
        if cx.electorate().has_correct(state.estimates[index].weight())
            && !state.said_estimate[index]
        {
            self.say(cx, BinaryMessage::Estimate(round, bit));
        }
    }

    fn decide(&mut self, cx: &mut Context, bit: bool) {
        if self.decision.is_none() {
            self.say(cx, BinaryMessage::Done(bit));
        }
    }

    pub fn receive(&mut self, cx: &mut Context, from: ProcessId, message: BinaryMessage) {
        if self.is_halted {
            return;
        }
        if let Some(round) = message.round() {
            self.note_peer_round(cx, from, round);
            if round == 0 || round > self.round.saturating_add(LOOKAHEAD) {
                return self.advance(cx);
            }
        }
        match message {
            BinaryMessage::Estimate(round, bit) => {
                let state = self.state(round);
                let senders = &mut state.estimates[usize::from(bit)];
                senders.insert(cx.electorate(), from);
                if cx.electorate().is_mostly_correct(senders.weight()) {
                    let has_other = state.bin_values.is_some_and(|bits| bits.contains(!bit));
                    state.bin_values = Some(if has_other { Bits::Both } else { Bits::Only(bit) });
                }
                if round <= self.round {
                    self.echo(cx, round, bit);
                }
            }
            BinaryMessage::Coordinator(round, bit) => {
                if from == self.coordinator(cx, round) {
                    self.state(round).coordinator.get_or_insert(bit);
                }
            }
            BinaryMessage::Aux(round, bits) => {
                let state = self.state(round);
                if state.aux_senders.insert(cx.electorate(), from)
                    && let Bits::Only(bit) = bits
                {
                    let weight = &mut state.aux_only[usize::from(bit)];
                    *weight = *weight + cx.electorate().weight(from);
                }
            }
            BinaryMessage::Done(bit) => {
                let weight = self.done.add(cx.electorate(), from, &bit).unwrap_or_default();
                if cx.electorate().has_correct(weight) {
                    self.decide(cx, bit);
                }
                self.is_halted = cx.electorate().is_mostly_correct(weight);
            }
        }
        self.advance(cx);
    }

    /// When a peer moves on, repeats the messages that were too far ahead for it until now.
    fn note_peer_round(&mut self, cx: &mut Context, peer: ProcessId, round: Round) {
        let before = self.peer_rounds[peer.index()];
        if round <= before {
            return;
        }
        self.peer_rounds[peer.index()] = round;
        let (kept_before, kept_now) =
            (before.saturating_add(LOOKAHEAD), round.saturating_add(LOOKAHEAD));
        if self.round > kept_before && peer != cx.me() {
            let was_dropped = |round| kept_before < round && round <= kept_now;
            for message in self.said.iter().filter(|said| said.round().is_some_and(was_dropped)) {
                cx.send(peer, DbftMessage::Binary(self.subject, *message));
            }
        }
    }

    pub fn timer(&mut self, cx: &mut Context, round: Round, wait: Wait) {
        // Only inputs that were split get this far, and a proposer can time its broadcast for that.
        if self.decision.is_none() && self.subject != cx.me() {
            cx.step.timed_out = Some(self.subject);
        }
        if round == self.round {
            self.state(round).clocks[wait as usize] = Clock::Expired;
            self.advance(cx);
        }
    }

    /// Whether a wait of the current round is over. The first call starts it.
    fn has_waited(&mut self, cx: &mut Context, wait: Wait) -> bool {
        let (subject, round) = (self.subject, self.round);
        let electorate = cx.electorate();
        let moved_on = electorate.all().filter(|peer| self.peer_rounds[peer.index()] > round);
        if round <= UNTIMED_ROUNDS || electorate.has_correct(electorate.weigh(moved_on)) {
            return true;
        }
        let clock = &mut self.state(round).clocks[wait as usize];
        if *clock == Clock::Idle {
            *clock = Clock::Running;
            let length = cx.delta().saturating_mul(round - UNTIMED_ROUNDS);
            cx.set_timer(length, Timer::Round { subject, round, wait });
        }
        *clock == Clock::Expired
    }

    fn advance(&mut self, cx: &mut Context) {
        let round = self.round;
        if round == 0 || self.is_halted {
            return;
        }
        let Some(bin_values) = self.state(round).bin_values else { return };
        if !self.state(round).said_coordinator && self.coordinator(cx, round) == cx.me() {
            self.say(cx, BinaryMessage::Coordinator(round, bin_values.contains(true)));
        }
        if !self.state(round).said_aux {
            // The end of the wait could not change a choice of the coordinator's bit.
            let aux = match self.state(round).coordinator.filter(|&bit| bin_values.contains(bit)) {
                Some(bit) => Bits::Only(bit),
                None if self.has_waited(cx, Wait::ForCoordinator) => bin_values,
                None => return,
            };
            self.say(cx, BinaryMessage::Aux(round, aux));
        }
        let Some(values) = self.values(cx, bin_values) else { return };
        let parity = deciding_bit(round);
        if values == Bits::Only(parity) {
            self.decide(cx, parity);
            // A correct node can fail to decide here only by seeing both bits, and then this node
            // will see both as well. Until it does, nobody needs it in the next round.
            if bin_values != Bits::Both {
                return;
            }
        }
        let estimate = if let Bits::Only(bit) = values { bit } else { parity };
        self.enter(cx, round.saturating_add(1), estimate);
    }

    /// The union of a quorum of `AUX` that lie within `bin_values`; a single bit if possible.
    fn values(&mut self, cx: &mut Context, bin_values: Bits) -> Option<Bits> {
        let electorate = cx.electorate();
        let state = self.state(self.round);
        let is_unanimous = |&bit: &bool| {
            bin_values.contains(bit) && electorate.carries_vote(state.aux_only[usize::from(bit)])
        };
        let unanimous = [false, true].into_iter().find(is_unanimous);
        let has_quorum = electorate.carries_vote(state.aux_senders.weight());
        // Whoever leaves a round lets the faulty cut the others' waits short. That does no harm
        // after a decision, which gives every correct node the same estimate.
        let may_leave_early = unanimous == Some(deciding_bit(self.round))
            || (unanimous.is_some() && Bug::EarlyRoundExit.is_planted());
        if !(may_leave_early || (has_quorum && self.has_waited(cx, Wait::ForAux))) {
            return None;
        }
        unanimous.map(Bits::Only).or((bin_values == Bits::Both).then_some(Bits::Both))
    }

    pub fn resend(&self, cx: &mut Context, to: ProcessId) {
        for message in &self.said {
            cx.send(to, DbftMessage::Binary(self.subject, *message));
        }
    }
}
