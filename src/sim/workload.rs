//! What a seed settles about a stream: its settings, its input and its mishaps.

use std::ops::Range;
use std::time::Duration;

use rand::RngExt as _;

use super::attestation::SigningFault;
use super::scenario::{Role, Scenario};
use super::{Adversary, Cast, DELTA, Rng, STREAM_UNIT, StreamOptions, Time, inputs};
use crate::runtime::protocol::ProcessId;
use crate::runtime::stream::{Cadence, Limits};
use crate::value::Value;

pub const PERIOD: Time = 2 * DELTA;

/// The defaults of `init --period-ms 200`.
pub const CADENCE: Cadence = Cadence {
    period: STREAM_UNIT.saturating_mul(PERIOD as u32),
    max_age: STREAM_UNIT.saturating_mul(5 * PERIOD as u32),
};

/// After this many values, a process's input repeats.
const ROWS: usize = 7;

pub struct Workload {
    /// How many instances are timed.
    pub instances: u64,
    pub is_live: bool,
    pub limits: Limits,
    /// Whether a node that is left behind gets the `--from` that it asks for.
    pub is_attended: bool,
    /// Small, so that a short run has many checkpoints.
    pub checkpoint_bytes: u64,
    /// Each has a value for every process.
    rows: Vec<Vec<Value>>,
    /// By process, in a live cluster.
    pub feeders: Vec<Feeder>,
    /// By process, in a cluster that attests. Only a faulty one follows its own.
    pub signing_faults: Vec<SigningFault>,
    pub resets: Vec<Reset>,
    /// When each faulty process that crashes does so, for good.
    pub deaths: Vec<(Time, ProcessId)>,
    /// When each faulty process that loses its state does so.
    pub lost_states: Vec<(Time, ProcessId)>,
}

/// A node's source of values, and its time of day.
#[derive(Clone)]
pub struct Feeder {
    pub every: Time,
    /// It gives no valid line during this time.
    pub stall: Range<Time>,
    /// The node's time of day when the run begins.
    pub unix_ms: u64,
}

/// A link breaks, loses what is on its way, and is made again.
pub struct Reset {
    pub at: Time,
    pub ends: [ProcessId; 2],
}

impl Feeder {
    fn draw(gst: Time, rng: &mut Rng) -> Self {
        let from = rng.random_range(0..=gst);
        let until = if rng.random_ratio(1, 3) { rng.random_range(from..=gst) } else { from };
        let every = [1, 17, 23, 70][rng.random_range(0..4)] * DELTA / 10;
        Self { every, stall: from..until, unix_ms: 1_800_000_000_000 + rng.random_range(0..60_000) }
    }

    /// The number and the time of its last value `during` a node's life.
    pub fn latest(&self, during: Range<Time>) -> Option<(u64, Time)> {
        let mut number = during.end / self.every;
        if self.stall.contains(&(number * self.every)) {
            number = self.stall.start.checked_sub(1)? / self.every;
        }
        Some((number, number * self.every)).filter(|(_, time)| *time >= during.start)
    }
}

/// `is_small` where nodes are to fall behind all retention.
pub fn draw_limits(stream: StreamOptions, is_small: bool, rng: &mut Rng) -> Limits {
    let choices = if is_small { 2 } else { 4 };
    let window = stream.window.unwrap_or_else(|| 1 << rng.random_range(0..choices));
    // The least that a node may retain, or more than the run decides.
    Limits { window, retain: if is_small || rng.random() { 4 * window } else { u64::MAX } }
}

impl Workload {
    /// `back` is when a long absence ends, if there is one.
    pub fn draw(
        Cast { model, options, .. }: &Cast,
        stream: StreamOptions,
        limits: Limits,
        back: Option<Time>,
        scenario: &Scenario,
        rng: &mut Rng,
    ) -> Self {
        let (n, gst) = (scenario.roles.len(), scenario.network.gst);
        let mut rows: Vec<_> = (0..ROWS).map(|_| inputs::proposals(model, n, rng)).collect();
        for (index, role) in scenario.roles.iter().enumerate() {
            if options.proposals.is_some() || *role == Role::Faulty(Adversary::Extreme) {
                rows.iter_mut().for_each(|row| row[index] = scenario.proposals[index].clone());
            }
        }
        let reset = |rng: &mut Rng| Reset {
            at: rng.random_range(0..=gst),
            ends: [(); 2].map(|()| ProcessId::new(rng.random_range(0..n))),
        };
        let resets = scenario.outages.iter().map(|_| reset(rng)).collect();
        let mut deaths: Vec<_> = scenario
            .acting(Adversary::Crash)
            .map(|process| (scenario.network.starts[process.index()], process))
            .map(|(start, process)| (rng.random_range(start..=gst + 20 * DELTA), process))
            .collect();
        let mut lost_states = Vec::new();
        for process in scenario.acting(Adversary::Absence) {
            let start = back.unwrap_or(scenario.network.starts[process.index()]);
            let fate = if rng.random() { &mut deaths } else { &mut lost_states };
            fate.push((rng.random_range(start + 1..=gst + 1), process));
        }
        // Sources that stall would keep the cluster from leaving anyone behind.
        let stalls_until = if back.is_some() { 0 } else { gst };
        let mut workload = Self {
            instances: stream.instances,
            is_live: stream.is_live,
            limits,
            is_attended: !stream.is_live,
            checkpoint_bytes: 256 << rng.random_range(0..7),
            rows,
            feeders: (0..n).map(|_| Feeder::draw(stalls_until, rng)).collect(),
            resets,
            deaths,
            lost_states,
            signing_faults: Vec::new(),
        };
        if options.attests {
            workload.signing_faults = (0..n).map(|_| SigningFault::draw(rng)).collect();
            // With clocks a minute apart, nothing would be fresh enough to sign.
            for feeder in &mut workload.feeders {
                feeder.unix_ms -= feeder.unix_ms % 60_000 - feeder.unix_ms % 300;
            }
        }
        workload
    }

    /// The process's line, or its feeder's value, of this number.
    pub fn value(&self, process: ProcessId, number: u64) -> &Value {
        &self.rows[number as usize % ROWS][process.index()]
    }

    /// The process's time of day when its own clock has run for `clock`.
    pub fn unix_ms(&self, process: ProcessId, clock: Duration) -> u64 {
        self.feeders[process.index()].unix_ms + clock.as_millis() as u64
    }
}
