//! What a run, and a campaign of runs, came to.

use super::Violation;
use crate::runtime::protocol::Outcome;

/// What correct processes spent from GST on. A message to `k` recipients counts `k` times.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cost {
    pub messages: u64,
    pub bytes: u64,
    /// From GST to the last correct process's decision, in units of δ.
    pub latency: f64,
    /// In a stream: the time from one decision to the next once it has recovered, likewise.
    pub per_decision: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    pub seed: u64,
    /// The last instance's decision. A trivial property has an empty vector.
    pub outcome: Option<Outcome>,
    /// How many instances were decided.
    pub decisions: u64,
    pub violation: Option<Violation>,
    pub cost: Cost,
    pub trace: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Summary {
    pub runs: u64,
    pub decisions: u64,
    pub violations: u64,
    /// Each figure is the worst of any run.
    pub worst: Cost,
    /// The last run's.
    pub outcome: Option<Outcome>,
    pub first_violation: Option<Run>,
}

impl Cost {
    pub fn max(self, other: Self) -> Self {
        Self {
            messages: self.messages.max(other.messages),
            bytes: self.bytes.max(other.bytes),
            latency: self.latency.max(other.latency),
            per_decision: self.per_decision.max(other.per_decision),
        }
    }
}

impl Summary {
    pub fn add(&mut self, run: Run) {
        self.runs += 1;
        self.decisions += run.decisions;
        self.worst = self.worst.max(run.cost);
        self.outcome.clone_from(&run.outcome);
        if run.violation.is_some() {
            self.violations += 1;
            self.first_violation.get_or_insert(run);
        }
    }
}
