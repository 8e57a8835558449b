//! The definitions at one size, on real slots.

use super::Setting;
use crate::eval::Situation;
use crate::value::{Configuration, Domain, Size, Value};

/// What the correct processes proposed, and what the faulty ones know.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scenario {
    pub proposals: Configuration,
    /// Empty unless a rule uses `pool`.
    pub pool: Vec<Value>,
}

impl Scenario {
    pub fn without_pool(proposals: Configuration) -> Self {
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
    pub input: Domain,
}

impl System {
    pub fn vector_length(&self) -> usize {
        self.size.quorum()
    }

    pub fn fewest_correct(&self) -> usize {
        self.size.quorum()
    }

    /// How many slots are filled; `None` unless there is one a process, and each holds an input.
    fn filled(&self, slots: &Configuration) -> Option<usize> {
        let values = || slots.iter().flatten();
        (slots.len() == self.size.n() && values().all(|value| self.input.contains(value)))
            .then(|| values().count())
    }

    pub fn is_vector(&self, slots: &Configuration) -> bool {
        self.filled(slots) == Some(self.vector_length())
    }

    /// Whether the scenario is a configuration, and similar to the vector if there is one.
    pub fn is_possible(&self, vector: Option<&Configuration>, scenario: &Scenario) -> bool {
        self.is_configuration(scenario)
            && vector
                .is_none_or(|vector| self.is_vector(vector) && self.is_similar(vector, scenario))
    }

    fn is_configuration(&self, Scenario { proposals, pool }: &Scenario) -> bool {
        self.filled(proposals).is_some_and(|correct| {
            correct >= self.fewest_correct() && (correct < self.size.n() || pool.is_empty())
        }) && pool.iter().all(|known| self.input.contains(known))
    }

    fn is_similar(&self, vector: &Configuration, Scenario { proposals, pool }: &Scenario) -> bool {
        let pairs = || vector.iter().zip(proposals);
        let fits = |pair: (&Option<Value>, &Option<Value>)| match pair {
            (Some(entry), Some(proposal)) => entry == proposal,
            (Some(entry), None) => !self.setting.has_pool || pool.contains(entry),
            (None, _) => true,
        };
        pairs().all(fits) && pairs().any(|(entry, proposal)| entry.is_some() && proposal.is_some())
    }
}
