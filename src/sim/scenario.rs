//! All that a seed settles before a run begins.

use std::ops::Range;

use rand::RngExt as _;
use rand::seq::IndexedRandom;

use super::inputs::{self, Style};
use super::network::{Network, TieSchedule, random_half};
use super::workload::{self, Workload};
use super::{Adversary, Cast, DELTA, Model, NetworkKind, Options, Rng, SimError, Staging, Time};
use super::{absence, roles};
use crate::ir::Side;
use crate::runtime::Property;
use crate::runtime::protocol::{Electorate, ProcessId, ProcessSet, Protocol};
use crate::value::{Configuration, Value};

pub struct Scenario {
    pub roles: Vec<Role>,
    /// What each process proposes, or begins by proposing if it is faulty.
    pub proposals: Vec<Value>,
    /// The decision before a single instance. A stream begins with none.
    pub previous: Option<Value>,
    /// When a single instance is proposed in, for a spec that reads `now`.
    pub now: u64,
    /// One of the two parts into which twins and equivocators split the processes.
    pub side: ProcessSet,
    pub network: Network,
    pub outages: Vec<Outage>,
    pub suspicions: Vec<Suspicion>,
    /// It proposes only once it has heard all others.
    pub last_proposer: Option<ProcessId>,
    /// `None` for a single instance.
    pub workload: Option<Workload>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Correct,
    /// Correct, but it has no proposal, as after a line of input that does not parse.
    Abstaining,
    Faulty(Adversary),
}

/// A correct process crashes during its first step from `from` on, and restarts at `until`.
pub struct Outage {
    pub process: ProcessId,
    pub from: Time,
    pub until: Time,
    /// In a stream, it may instead live until this moment.
    pub moment: Option<Moment>,
}

/// When a crash loses a decision that the node's peers may take it to have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Moment {
    StoringDecision,
    AfterDelivery,
}

impl Outage {
    /// For a stream.
    pub fn draw(process: ProcessId, span: Range<Time>, rng: &mut Rng) -> Self {
        let moments = [None, Some(Moment::StoringDecision), Some(Moment::AfterDelivery)];
        Self { process, from: span.start, until: span.end, moment: moments[rng.random_range(0..3)] }
    }
}

/// At `at`, rightly or not, `by` is told that `of` is dead.
pub struct Suspicion {
    pub at: Time,
    pub by: ProcessId,
    pub of: ProcessId,
}

impl Role {
    pub fn is_faulty(self) -> bool {
        matches!(self, Self::Faulty(_))
    }
}

/// Refuses options that no scenario can meet.
pub fn check(model: &Model, options: &Options, electorate: &Electorate) -> Result<(), SimError> {
    let (size, protocol) = (model.size(), options.protocol);
    let (n, faulty) = (electorate.members(), options.most_faulty(size));
    let given = options.proposals.as_deref();
    if let Some(found) = given.map(<[_]>::len).filter(|&found| found != n) {
        return Err(SimError::ProposalCount { n, found });
    }
    if faulty >= size.n() {
        return Err(SimError::NobodyCorrect { faulty, n: size.n() });
    }
    if model.trivial_decision().is_some() {
        return options.stream.map_or(Ok(()), |_| Err(SimError::TrivialStream));
    }
    protocol.supports_committee(electorate.committee())?;
    // Every message in flight is in memory: n³ of them in `dbft`, and n² in `quad`.
    let limit = if protocol == Protocol::Dbft { 128 } else { 1024 };
    let limit = if options.stream.is_some() { limit / 4 } else { limit };
    if n > limit {
        return Err(SimError::TooLarge { protocol, n, limit });
    }
    let staged = options.staging.as_ref().map(|staging| &staging.vector[..]);
    let absent = staged.or(given).map_or(0, absent_in_front);
    if most_faulty_in_front(options, n).is_some_and(|limit| absent > limit) {
        return Err(SimError::OutrunsClock(absent));
    }
    Ok(())
}

fn absent_in_front(slots: &[Option<Value>]) -> usize {
    slots.iter().take_while(|slot| slot.is_none()).count()
}

/// With `P1` to `Pk` faulty, slow broadcast takes `δ * n^(k + 1)`, which has to fit the clock.
/// A stream takes turns all the while, so it can wait far less.
pub fn most_faulty_in_front(options: &Options, members: usize) -> Option<usize> {
    let most_deltas = if options.stream.is_some() { 500 } else { Time::MAX / 4 / DELTA };
    let powers = || most_deltas.ilog(members.max(2) as u64) as usize;
    (options.protocol == Protocol::Compact).then(|| powers().saturating_sub(1))
}

/// How many members hold at most `stake`, where all hold the same.
pub fn seats(stake: usize, electorate: &Electorate) -> usize {
    stake / electorate.weight(ProcessId::new(0)).stake
}

impl Scenario {
    pub fn draw(cast: &Cast, rng: &mut Rng) -> Self {
        let Cast { model, options, electorate, .. } = cast;
        let n = electorate.members();
        let mut proposals = inputs::proposals(model, n, rng);
        if let Some(staging) = &options.staging {
            return Self::staged(cast, staging, proposals);
        }
        let roles = roles::draw(cast, rng);
        for (index, proposal) in proposals.iter_mut().enumerate() {
            let given = options.proposals.as_ref().and_then(|given| given[index].clone());
            if roles[index] == Role::Faulty(Adversary::Extreme) {
                *proposal = inputs::allowed(model, Side::Input, Style::Extreme, rng);
            } else if let Some(given) = given {
                *proposal = given;
            }
        }
        let side = random_half(n, rng);
        let network = Network::draw(options, electorate, &side, rng);
        let (outages, suspicions, last_proposer, workload) = Default::default();
        let has_previous = model.layout().has_previous && options.stream.is_none();
        let previous = (has_previous && rng.random_ratio(3, 4)).then(|| {
            inputs::allowed(model, Side::Output, Style::Near(rng.random_range(0..1000)), rng)
        });
        // Small times lie among the drawn values, which a spec may read as times too.
        let has_time = model.reads_now() && options.stream.is_none();
        let now = if has_time {
            rng.random_range(0..1000) << [0, 8, 31][rng.random_range(0..3)]
        } else {
            0
        };
        let mut scenario = Self {
            now,
            roles,
            proposals,
            previous,
            side,
            network,
            outages,
            suspicions,
            last_proposer,
            workload,
        };
        if model.trivial_decision().is_some() {
            return scenario;
        }
        let mixes = options.adversary == Adversary::All;
        let stream = options.stream.map(|stream| {
            let wants_absence = options.adversary == Adversary::Absence
                || scenario.roles.contains(&Role::Faulty(Adversary::Absence))
                || (mixes && rng.random_ratio(1, 8));
            let has_absence = wants_absence && options.network() == NetworkKind::Chaotic;
            let limits = workload::draw_limits(stream, has_absence, rng);
            let back =
                has_absence.then(|| absence::stage(&mut scenario, electorate, limits.retain, rng));
            (stream, limits, back)
        });
        scenario.arrange_links();
        let has_tie = options.protocol == Protocol::Dbft
            && scenario.roles.contains(&Role::Faulty(Adversary::Tie));
        if has_tie || options.network() == NetworkKind::Tied {
            scenario.network.tie = Some(TieSchedule::new(scenario.correct().collect()));
        }
        if scenario.roles.contains(&Role::Faulty(Adversary::HiddenLock)) {
            scenario.network.unheard = scenario.correct().last();
        }
        if options.adversary == Adversary::Restart || (mixes && rng.random_ratio(1, 3)) {
            scenario.add_outages(stream.is_some(), rng);
        }
        if let Some((stream, limits, back)) = stream {
            scenario.workload = Some(Workload::draw(cast, stream, limits, back, &scenario, rng));
        } else if mixes && rng.random_ratio(1, 4) {
            // A stream has suspicions of its own.
            scenario.add_suspicions(rng);
        }
        scenario
    }

    /// The faulty processes only propose what the vector has for them, or else stay silent.
    fn staged(cast: &Cast, staging: &Staging, mut proposals: Vec<Value>) -> Self {
        let Staging { vector, correct, previous, now } = staging;
        let mut roles = Vec::new();
        for ((entry, true_proposal), proposal) in vector.iter().zip(correct).zip(&mut proposals) {
            roles.push(match (true_proposal, entry) {
                (Some(_), _) => Role::Correct,
                (None, Some(_)) => Role::Faulty(Adversary::Extreme),
                (None, None) => Role::Faulty(Adversary::Silent),
            });
            if let Some(value) = true_proposal.as_ref().or(entry.as_ref()) {
                *proposal = value.clone();
            }
        }
        let n = roles.len();
        let slow = ProcessId::all(n).filter(|process| vector[process.index()].is_none()).collect();
        // GST comes after the others have got past every absent leader and slow broadcaster.
        let exponent = if cast.options.protocol == Protocol::Compact {
            absent_in_front(vector) + 1
        } else {
            0
        };
        let is_by_stake = cast.model.is_by_stake();
        let per_leader = if is_by_stake { 100 } else { 20 };
        let gst = DELTA * (per_leader * n as u64 + (n as u64).pow(exponent as u32));
        let mut network = Network::with_slow(n, slow, gst);
        // By stake, a part of the vector may be a quorum already. If the network does not hold that
        // part back, it is because its heaviest member needs nobody else.
        network.gathers_all = is_by_stake;
        let entries = ProcessId::all(n).filter(|it| is_by_stake && vector[it.index()].is_some());
        let last_proposer = entries.max_by_key(|&process| cast.electorate.weight(process).stake);
        let (side, outages, suspicions, workload) = Default::default();
        let previous = previous.clone();
        Self {
            now: *now,
            roles,
            proposals,
            previous,
            side,
            network,
            outages,
            suspicions,
            last_proposer,
            workload,
        }
    }

    /// The time on a process's proposal in a single instance. Correct clocks differ a little, and a
    /// faulty one is far off, unless a counterexample needs the time to be just `now`.
    pub fn time_of(&self, process: ProcessId, is_staged: bool) -> u64 {
        match self.roles[process.index()].is_faulty() {
            _ if is_staged => self.now,
            true => [0, u64::MAX][process.index() % 2],
            false => self.now.saturating_add(process.index() as u64),
        }
    }

    pub fn correct(&self) -> impl Iterator<Item = ProcessId> + '_ {
        ProcessId::all(self.roles.len()).filter(|process| !self.roles[process.index()].is_faulty())
    }

    /// Slows the links that the faulty processes' attacks need slow.
    pub fn arrange_links(&mut self) {
        self.network.late = self.acting(Adversary::Late).collect();
        let has_framer = self.roles.contains(&Role::Faulty(Adversary::Frame));
        self.network.distant = self.correct().last().filter(|_| has_framer);
    }

    /// The faulty processes with this behaviour.
    pub fn acting(&self, behaviour: Adversary) -> impl Iterator<Item = ProcessId> + '_ {
        let acts =
            move |process: &ProcessId| self.roles[process.index()] == Role::Faulty(behaviour);
        ProcessId::all(self.roles.len()).filter(acts)
    }

    /// The true configuration: what the correct processes proposed.
    pub fn configuration(&self) -> Configuration {
        let slots = self.roles.iter().zip(&self.proposals);
        slots.map(|(role, proposal)| (*role == Role::Correct).then(|| proposal.clone())).collect()
    }

    /// Any number of correct processes may be down at once, as long as all are back by GST.
    fn add_outages(&mut self, is_stream: bool, rng: &mut Rng) {
        let correct: Vec<_> = self.correct().collect();
        let gst = self.network.gst;
        for _ in 0..rng.random_range(1..=2 * correct.len()) {
            let Some(&process) = correct.choose(rng) else { return };
            let start = self.network.starts[process.index()];
            let mut soon_after = |time: Time| {
                let span = [2 * DELTA, 12 * DELTA, gst][rng.random_range(0..3)];
                rng.random_range(time..=gst.min(time + span))
            };
            let from = soon_after(start);
            let until = soon_after(from);
            self.outages.push(match is_stream {
                true => Outage::draw(process, from..until, rng),
                false => Outage { process, from, until, moment: None },
            });
        }
    }

    fn add_suspicions(&mut self, rng: &mut Rng) {
        let n = self.roles.len();
        for by in self.correct().collect::<Vec<_>>() {
            for of in ProcessId::all(n) {
                let eighths = if self.roles[of.index()].is_faulty() { 6 } else { 1 };
                if rng.random_ratio(eighths, 8) {
                    let after = if rng.random() { 0 } else { rng.random_range(0..20 * DELTA) };
                    let at = self.network.starts[by.index()] + after;
                    self.suspicions.push(Suspicion { at, by, of });
                }
            }
        }
    }
}
