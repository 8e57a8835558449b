//! Some vectors and configurations of a system, made from given values.

use std::ops::Range;

use super::{Scenario, System};
use crate::eval::Slots;
use crate::value::Value;

impl System {
    /// The lengths at which a Λ is likeliest to go wrong: both ends, and `n - t`.
    pub fn telling_lengths(&self) -> Vec<usize> {
        let mut lengths = vec![self.lengths.least, self.fewest_correct(), self.lengths.most];
        lengths.retain(|length| self.lengths.allow(*length));
        lengths.dedup();
        lengths
    }

    /// The length of the vectors that leave the fewest decisions.
    pub fn hardest_length(&self) -> usize {
        if self.setting.has_slow_processes() { self.lengths.least } else { self.lengths.most }
    }

    /// How many entries of a vector of this length may be lies.
    pub fn most_lies(&self, length: usize) -> usize {
        match self.setting.has_slow_processes() {
            true => self.size.t(),
            false => length.saturating_sub(self.fewest_correct()),
        }
    }

    /// Each value so many times, and then empty slots.
    pub fn first_slots<'a>(&self, runs: impl IntoIterator<Item = (&'a Value, usize)>) -> Slots {
        let mut slots: Slots =
            runs.into_iter().map(|(value, count)| (Some(value), count)).collect();
        slots.push(None, self.size.n() - slots.len());
        slots
    }

    /// A vector of `values` in equal shares.
    pub fn balanced(&self, values: &[Value], length: usize) -> Slots {
        let start = |index: usize| {
            let (each, rest) = (length / values.len(), length % values.len());
            index * each + (index * rest).div_ceil(values.len())
        };
        let shares = values.iter().enumerate();
        self.first_slots(shares.map(|(index, value)| (value, start(index + 1) - start(index))))
    }

    /// Configurations similar to the vector, the furthest from it first: its lowest, highest or
    /// middle `t` entries came from faulty processes, and the slow ones all proposed one value,
    /// perhaps one of `ends`.
    pub fn far_from(&self, vector: &Slots, ends: &[Value; 2]) -> Vec<Scenario> {
        let (low, high) = (vector.values().min(), vector.values().max());
        let [below, above] = ends.each_ref().map(Some);
        let t = self.most_lies(vector.filled());
        let spare = vector.filled().saturating_sub(t);
        let [lowest, middle, highest] = [0, spare / 2, spare].map(|start| start..start + t);
        let moves = [
            (highest.clone(), low),
            (lowest.clone(), high),
            (middle, low),
            (0..0, None),
            (0..0, low),
            (0..0, high),
            (highest, below),
            (lowest, above),
            (0..0, below),
            (0..0, above),
        ];
        let mut scenarios = Vec::new();
        for scenario in
            moves.into_iter().filter_map(|(ranks, slow)| self.blaming(vector, ranks, slow))
        {
            if !scenarios.contains(&scenario) {
                scenarios.push(scenario);
            }
        }
        scenarios
    }

    /// The entries of these ranks, from 0, came from faulty processes. Those that the vector lacks
    /// proposed `slow`, or are faulty too. `None` if that makes too many faulty.
    pub fn blaming(
        &self,
        vector: &Slots,
        ranks: Range<usize>,
        slow: Option<&Value>,
    ) -> Option<Scenario> {
        let slow = slow.filter(|_| self.setting.has_slow_processes());
        let mut runs: Vec<_> = vector.runs().iter().enumerate().collect();
        runs.retain(|(_, run)| run.slot.is_some());
        runs.sort_by_key(|(_, run)| &run.slot);
        // For each run, which of its processes are faulty.
        let (mut faulty, mut pool, mut rank) = (vec![0..0; vector.runs().len()], Vec::new(), 0);
        for (index, run) in runs {
            let within = |end: usize| end.saturating_sub(rank).min(run.processes.len());
            faulty[index] = within(ranks.start)..within(ranks.end);
            pool.extend(run.slot.clone().filter(|_| !faulty[index].is_empty()));
            rank += run.processes.len();
        }
        let split = vector.runs().iter().zip(faulty).flat_map(|(run, faulty)| {
            let value = run.slot.as_ref().or(slow);
            [(value, faulty.start), (None, faulty.len()), (value, run.processes.len() - faulty.end)]
        });
        pool.dedup();
        pool.retain(|_| self.setting.has_pool);
        let proposals = Slots::from_iter(split).knowing(vector.known().clone());
        Some(Scenario { proposals, pool }).filter(|it| self.is_configuration(it))
    }
}
