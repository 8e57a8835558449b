//! The definitions at one size, on real slots.

use super::Setting;
use crate::eval::{Allowed, Known, Run, Situation, Slots};
use crate::value::{Domain, Lengths, Size, Value};

/// What the correct processes proposed, and what the faulty ones know.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scenario {
    pub proposals: Slots,
    /// Empty unless a rule uses `pool`.
    pub pool: Vec<Value>,
}

impl Scenario {
    pub fn without_pool(proposals: Slots) -> Self {
        Self { proposals, pool: Vec::new() }
    }

    pub fn situation(&self) -> Situation<'_> {
        Situation::with_pool(&self.proposals, &self.pool)
    }
}

#[derive(Clone, Debug)]
pub struct System {
    pub setting: Setting,
    pub size: Size,
    pub lengths: Lengths,
    pub input: Allowed,
    pub output: Allowed,
    pub key: Option<Domain>,
}

impl System {
    pub fn fewest_correct(&self) -> usize {
        self.size.quorum()
    }

    /// How many slots are filled; `None` unless there is one a process, and each holds an input.
    fn filled(&self, slots: &Slots) -> Option<usize> {
        let are_inputs = slots.values().all(|value| self.input.contains(value));
        (slots.len() == self.size.n() && are_inputs && self.may_know(slots.known()))
            .then(|| slots.filled())
    }

    pub fn may_know(&self, Known { previous, key, now: _ }: &Known) -> bool {
        previous.iter().all(|decision| self.output.contains(decision))
            && key.iter().all(|key| self.key.as_ref().is_some_and(|keys| keys.contains(key)))
    }

    pub fn is_vector(&self, slots: &Slots) -> bool {
        self.filled(slots).is_some_and(|entries| self.lengths.allow(entries))
    }

    /// Whether the scenario is a configuration, and similar to the vector if there is one.
    pub fn is_possible(&self, vector: Option<&Slots>, scenario: &Scenario) -> bool {
        self.is_configuration(scenario)
            && vector
                .is_none_or(|vector| self.is_vector(vector) && self.is_similar(vector, scenario))
    }

    /// Like `is_possible`, where slots that are empty stand for no vector, and only give what
    /// every node knows.
    pub fn goes_with(&self, known: &Slots, scenario: &Scenario) -> bool {
        known.known() == scenario.proposals.known()
            && self.is_possible(Some(known).filter(|known| !known.is_empty()), scenario)
    }

    pub(super) fn is_configuration(&self, Scenario { proposals, pool }: &Scenario) -> bool {
        self.filled(proposals).is_some_and(|correct| {
            correct >= self.fewest_correct() && (correct < self.size.n() || pool.is_empty())
        }) && pool.iter().all(|known| self.input.contains(known))
    }

    fn is_similar(&self, vector: &Slots, Scenario { proposals, pool }: &Scenario) -> bool {
        let stretches = Slots::stretches([vector, proposals]);
        let fits = |process: usize| match (vector.get(process), proposals.get(process)) {
            (Some(entry), Some(proposal)) => entry == proposal,
            (Some(entry), None) => !self.setting.has_pool || pool.contains(entry),
            (None, proposal) => proposal.is_none() || self.setting.has_slow_processes(),
        };
        let shares_one_fate = |run: &Run| {
            let mut part = Slots::default();
            part.push_part(proposals, run.processes.clone());
            [0, part.len()].contains(&part.filled())
        };
        vector.known() == proposals.known()
            && stretches.iter().all(|stretch| fits(stretch.start))
            && vector.runs().iter().all(|run| run.is_divisible() || shares_one_fate(run))
    }
}
