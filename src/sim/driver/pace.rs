//! How fast a stream must decide after GST, and how fast a live one may.
//!
//! Instances that were open at GST can have timers of any length, so they only have to end. The
//! instances after them are timed.

use std::ops::Range;

use crate::runtime::protocol::{ProcessId, Protocol};
use crate::sim::audit::Audit;
use crate::sim::network::epoch_length;
use crate::sim::scenario::Role;
use crate::sim::workload::{PERIOD, Workload};
use crate::sim::world::World;
use crate::sim::{Adversary, DELTA, STREAM_UNIT, Time, Violation};

pub(super) struct Pace {
    count: u64,
    window: u64,
    is_live: bool,
    attests: bool,
    /// The longest that the timed instances may take together.
    allowance: Time,
    /// Known from GST on.
    timed: Option<Range<u64>>,
    /// When every correct node had all decisions before the timed ones.
    steady_since: Option<Time>,
    deadline: Time,
    is_done: bool,
}

/// What one instance may take after GST, in units of δ, unless it meets a leader that has yet to
/// be passed over. Members that are simply absent must cost nothing.
fn deltas_per_instance(world: &World<'_>) -> u64 {
    let roles = &world.scenario.roles;
    let is_active = |role: &&Role| role.is_faulty() && **role != Role::Faulty(Adversary::Silent);
    let active = roles.iter().filter(is_active).count() as u64;
    // Nine message delays, two for the news that moves the window, and a view for each attacker.
    let views = 11 + 10 * active;
    match world.cast.options.protocol {
        Protocol::Quad => views,
        // A correct but slow proposal can cause a tie too, and each round is longer than the last.
        Protocol::Dbft => 10 * (active + 2).pow(2),
        Protocol::Compact => {
            let in_front = roles.iter().take_while(|role| role.is_faulty()).count() as u32;
            views.saturating_add((roles.len() as u64).saturating_pow(in_front + 1))
        }
    }
}

impl Pace {
    pub fn new(world: &World<'_>, workload: &Workload) -> Self {
        let Workload { instances: count, is_live, limits, .. } = *workload;
        let gather = world.cast.options.gather.unwrap_or_default();
        let gather = (gather.as_nanos() / STREAM_UNIT.as_nanos()) as Time;
        let each = deltas_per_instance(world).saturating_mul(DELTA).saturating_add(gather);
        let at_once = if world.cast.model.layout().has_previous { 1 } else { limits.window };
        let (rounds, round) = match is_live {
            true => (count, each.saturating_add(PERIOD)),
            false => (count.div_ceil(at_once), each),
        };
        // Nodes need a few timeouts to agree on whom to pass over.
        let learning = 4 * epoch_length(&world.cast.electorate);
        // Timers have doubled with each epoch since the start, on clocks up to five times fast.
        let recovery = (100 * (world.scenario.network.gst + learning))
            .saturating_add(round.saturating_mul(4 * limits.window));
        Self {
            count,
            window: limits.window,
            is_live,
            attests: world.cast.options.attests,
            allowance: round.saturating_mul(rounds).saturating_add(learning),
            timed: (world.scenario.network.gst == 0).then_some(1..1 + count),
            steady_since: None,
            deadline: recovery,
            is_done: false,
        }
    }

    /// The last line that nodes have by now. Until GST they get two each δ, or a member that is a
    /// quorum by itself would decide without end.
    pub fn last_line(&self, now: Time) -> u64 {
        self.timed.as_ref().map_or(self.window + 2 * now / DELTA, |timed| timed.end - 1)
    }

    #[cfg(test)]
    pub fn stop_lines_after(&mut self, last: u64) {
        self.timed = Some(1..last + 1);
    }

    /// Every correct node has delivered the instances below `next`.
    pub fn observe(&mut self, world: &mut World<'_>, next: u64) {
        if world.now < world.scenario.network.gst {
            return;
        }
        let timed = self.timed.get_or_insert_with(|| {
            // A node takes part in two windows past its last decision, which it is about to deliver.
            let first = world.audit.last_decided() + 2 * self.window + 2;
            first..first + self.count
        });
        if next < timed.start {
            return;
        }
        let since = *self.steady_since.get_or_insert(world.now);
        self.deadline = since.saturating_add(self.allowance);
        self.is_done = next >= timed.end;
        world.cost.per_decision = (world.now - since) as f64 / (DELTA * self.count) as f64;
    }

    pub fn is_over(&self, now: Time) -> bool {
        self.is_done || now > self.deadline
    }

    /// `slowest` has yet to deliver `next`.
    pub fn shortfall(&self, slowest: ProcessId, next: u64, audit: &Audit<'_>) -> Option<Violation> {
        match (&self.timed, self.steady_since) {
            (Some(timed), _) if self.is_done => {
                let unattested = audit.attestations.first_unattested(timed.clone());
                let unattested = unattested.map(|instance| Violation::Unattested.within(instance));
                unattested.or_else(|| self.haste(timed.clone(), audit))
            }
            (Some(timed), Some(_)) => Some(Violation::Slow {
                process: slowest,
                decided: next.saturating_sub(timed.start),
                due: self.count,
                deltas: self.allowance / DELTA,
            }),
            _ => Some(Violation::Termination(slowest).within(next)),
        }
    }

    /// An instance begins only after the one before is decided, and a period after that one began.
    fn haste(&self, timed: Range<u64>, audit: &Audit<'_>) -> Option<Violation> {
        // The first may have been held back for its attestation.
        let periods =
            self.count.checked_sub(2 + u64::from(self.attests)).filter(|_| self.is_live)?;
        let took = audit.decided_at(timed.end - 1)?.checked_sub(audit.decided_at(timed.start)?)?;
        (took < periods * PERIOD)
            .then_some(Violation::Haste { decided: self.count, periods: took.div_ceil(PERIOD) })
    }
}
