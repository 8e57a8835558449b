//! All that a seed settles before a run begins.

use rand::Rng as _;
use rand::seq::SliceRandom;

use super::inputs::{self, Style};
use super::network::{Network, TieSchedule, random_half};
use super::workload::Workload;
use super::{Adversary, DELTA, Model, NetworkKind, Options, Rng, SimError, Staging, Time};
use crate::runtime::protocol::{ProcessId, ProcessSet, Protocol};
use crate::value::{Configuration, Size, Value};

pub struct Scenario {
    pub roles: Vec<Role>,
    /// What each process proposes, or begins by proposing if it is faulty.
    pub proposals: Vec<Value>,
    /// One of the two parts into which twins and equivocators split the processes.
    pub side: ProcessSet,
    pub network: Network,
    pub outages: Vec<Outage>,
    pub suspicions: Vec<Suspicion>,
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
pub fn check(model: &Model, options: &Options) -> Result<(), SimError> {
    let (size, protocol) = (model.size(), options.protocol);
    let (n, faulty) = (size.n(), options.most_faulty(size));
    let given = options.proposals.as_deref();
    if let Some(found) = given.map(<[_]>::len).filter(|&found| found != n) {
        return Err(SimError::ProposalCount { n, found });
    }
    if faulty >= n {
        return Err(SimError::NobodyCorrect { faulty, n });
    }
    if model.trivial_decision().is_some() {
        return options.stream.map_or(Ok(()), |_| Err(SimError::TrivialStream));
    }
    protocol.supports(size)?;
    // Every message in flight is in memory: n³ of them in `dbft`, and n² in `quad`.
    let limit = if protocol == Protocol::Dbft { 128 } else { 1024 };
    let limit = if options.stream.is_some() { limit / 4 } else { limit };
    if n > limit {
        return Err(SimError::TooLarge { protocol, n, limit });
    }
    let staged = options.staging.as_ref().map(|staging| &staging.vector[..]);
    let absent = staged.or(given).map_or(0, absent_in_front);
    if absent > most_faulty_in_front(options, size) {
        return Err(SimError::OutrunsClock(absent));
    }
    Ok(())
}

fn absent_in_front(slots: &[Option<Value>]) -> usize {
    slots.iter().take_while(|slot| slot.is_none()).count()
}

/// With `P1` to `Pk` faulty, slow broadcast takes `δ * n^(k + 1)`, which has to fit the clock.
/// A stream takes turns all the while, so it can wait far less.
pub fn most_faulty_in_front(options: &Options, size: Size) -> usize {
    let most_deltas = if options.stream.is_some() { 500 } else { Time::MAX / 4 / DELTA };
    match options.protocol {
        Protocol::Compact => most_deltas.ilog(size.n() as u64) as usize - 1,
        Protocol::Quad | Protocol::Dbft => size.n(),
    }
}

impl Scenario {
    pub fn draw(model: &Model, options: &Options, rng: &mut Rng) -> Self {
        let (size, n) = (model.size(), model.size().n());
        let mut proposals = inputs::proposals(model.input(), n, rng);
        if let Some(staging) = &options.staging {
            return Self::staged(staging, options.protocol, proposals);
        }
        let roles = roles(options, size, rng);
        for (index, proposal) in proposals.iter_mut().enumerate() {
            let given = options.proposals.as_ref().and_then(|given| given[index].clone());
            if roles[index] == Role::Faulty(Adversary::Extreme) {
                *proposal = inputs::value(model.input(), Style::Extreme, rng);
            } else if let Some(given) = given {
                *proposal = given;
            }
        }
        let side = random_half(n, rng);
        let mut network = Network::draw(options, size, &side, rng);
        network.late = ProcessId::all(n)
            .filter(|it| roles[it.index()] == Role::Faulty(Adversary::Late))
            .collect();
        let (outages, suspicions, workload) = Default::default();
        let mut scenario = Self { roles, proposals, side, network, outages, suspicions, workload };
        if model.trivial_decision().is_some() {
            return scenario;
        }
        let has_tie = options.protocol == Protocol::Dbft
            && scenario.roles.contains(&Role::Faulty(Adversary::Tie));
        if has_tie || options.network() == NetworkKind::Tied {
            scenario.network.tie = Some(TieSchedule::new(scenario.correct().collect()));
        }
        let mixes = options.adversary == Adversary::All;
        if options.adversary == Adversary::Restart || (mixes && rng.gen_ratio(1, 3)) {
            scenario.add_outages(rng);
        }
        if let Some(stream) = options.stream {
            scenario.workload = Some(Workload::draw(model, options, stream, &scenario, rng));
        } else if mixes && rng.gen_ratio(1, 4) {
            // A stream has suspicions of its own.
            scenario.add_suspicions(rng);
        }
        scenario
    }

    /// The faulty processes only propose what the vector has for them, or else stay silent.
    fn staged(staging: &Staging, protocol: Protocol, mut proposals: Vec<Value>) -> Self {
        let Staging { vector, correct } = staging;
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
        let exponent = if protocol == Protocol::Compact { absent_in_front(vector) + 1 } else { 0 };
        let gst = DELTA * (20 * n as u64 + (n as u64).pow(exponent as u32));
        let network = Network::with_slow(n, slow, gst);
        let (side, outages, suspicions, workload) = Default::default();
        Self { roles, proposals, side, network, outages, suspicions, workload }
    }

    pub fn correct(&self) -> impl Iterator<Item = ProcessId> + '_ {
        ProcessId::all(self.roles.len()).filter(|process| !self.roles[process.index()].is_faulty())
    }

    /// The true configuration: what the correct processes proposed.
    pub fn configuration(&self) -> Configuration {
        let slots = self.roles.iter().zip(&self.proposals);
        slots.map(|(role, proposal)| (*role == Role::Correct).then(|| proposal.clone())).collect()
    }

    /// Any number of correct processes may be down at once, as long as all are back by GST.
    fn add_outages(&mut self, rng: &mut Rng) {
        let correct: Vec<_> = self.correct().collect();
        let gst = self.network.gst;
        for _ in 0..rng.gen_range(1..=2 * correct.len()) {
            let Some(&process) = correct.choose(rng) else { return };
            let start = self.network.starts[process.index()];
            let mut soon_after = |time: Time| {
                let span = [2 * DELTA, 12 * DELTA, gst][rng.gen_range(0..3)];
                rng.gen_range(time..=gst.min(time + span))
            };
            let from = soon_after(start);
            self.outages.push(Outage { process, from, until: soon_after(from) });
        }
    }

    fn add_suspicions(&mut self, rng: &mut Rng) {
        let n = self.roles.len();
        for by in self.correct().collect::<Vec<_>>() {
            for of in ProcessId::all(n) {
                let eighths = if self.roles[of.index()].is_faulty() { 6 } else { 1 };
                if rng.gen_ratio(eighths, 8) {
                    let after = if rng.r#gen() { 0 } else { rng.gen_range(0..20 * DELTA) };
                    let at = self.network.starts[by.index()] + after;
                    self.suspicions.push(Suspicion { at, by, of });
                }
            }
        }
    }
}

fn roles(options: &Options, size: Size, rng: &mut Rng) -> Vec<Role> {
    let mixes = options.adversary == Adversary::All;
    let mut roles = vec![Role::Correct; size.n()];
    for (role, slot) in roles.iter_mut().zip(options.proposals.iter().flatten()) {
        if slot.is_none() {
            *role = Role::Faulty(Adversary::Silent);
        }
    }
    let room = options.most_faulty(size) - options.absent();
    let has_fewer = mixes && options.faulty.is_none() && rng.gen_ratio(1, 4);
    let faulty = if has_fewer { rng.gen_range(0..=room) } else { room };

    let mut order: Vec<_> = (0..size.n()).filter(|&at| roles[at] == Role::Correct).collect();
    if options.adversary != Adversary::Silent && rng.gen_ratio(2, 3) {
        order.shuffle(rng);
    }
    keep_within_clock(&mut order, faulty, most_faulty_in_front(options, size));

    let shared = rng.r#gen::<bool>().then(|| behaviour(options, rng));
    for &index in &order[..faulty] {
        roles[index] = Role::Faulty(shared.unwrap_or_else(|| behaviour(options, rng)));
    }
    // Abstainers count against `t`, or there might never be `n - t` proposals.
    if options.proposals.is_none() && rng.r#gen() {
        for &index in &order[faulty..room] {
            roles[index] = Role::Abstaining;
        }
    }
    roles
}

/// The first `faulty` of `order` will be faulty. If that leaves none of the first `limit + 1`
/// processes correct, keeps just the first `limit` of them and takes the rest from the end.
fn keep_within_clock(order: &mut [usize], faulty: usize, limit: usize) {
    if order[faulty..].iter().all(|&index| index > limit) {
        order.sort_unstable();
        let in_front = order.partition_point(|&index| index <= limit).saturating_sub(1);
        order[in_front..].reverse();
    }
}

fn behaviour(options: &Options, rng: &mut Rng) -> Adversary {
    use Adversary::*;
    // The attacks on safety are drawn more often.
    const MIX: [Adversary; 14] = [
        Silent,
        Crash,
        Extreme,
        Equivocate,
        Equivocate,
        Equivocate,
        Selective,
        Twins,
        Twins,
        Replay,
        Malformed,
        DuplicateSigners,
        Forge,
        Flood,
    ];
    const IN_STREAMS: [Adversary; 6] = [Late, Window, Window, CatchUp, CatchUp, Time];
    match options.adversary {
        All if options.stream.is_some() && rng.gen_ratio(1, 3) => {
            IN_STREAMS[rng.gen_range(0..IN_STREAMS.len())]
        }
        All if options.protocol == Protocol::Compact && rng.gen_ratio(1, 8) => WrongSymbols,
        All if options.protocol == Protocol::Dbft && rng.gen_ratio(1, 16) => Tie,
        All => MIX[rng.gen_range(0..MIX.len())],
        None | Restart => Silent,
        chosen => chosen,
    }
}
