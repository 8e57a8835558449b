//! Some vectors and configurations of a system, made from given values.

use super::{Scenario, System};
use crate::value::{Configuration, Value};

impl System {
    /// The first `count` slots hold `value(slot)`.
    pub fn first_slots(&self, count: usize, value: impl Fn(usize) -> Value) -> Configuration {
        (0..self.size.n()).map(|seat| (seat < count).then(|| value(seat))).collect()
    }

    /// A vector of `values` in equal shares.
    pub fn balanced(&self, values: &[Value]) -> Configuration {
        let length = self.vector_length();
        self.first_slots(length, |seat| values[seat * values.len() / length].clone())
    }

    /// Configurations similar to the vector, the furthest from it first: its lowest, highest or
    /// middle `t` entries came from faulty processes, and the slow ones all proposed one value,
    /// perhaps one of `ends`.
    pub fn far_from(&self, vector: &Configuration, ends: &[Value; 2]) -> Vec<Scenario> {
        let mut seats: Vec<_> = (0..vector.len()).filter(|seat| vector[*seat].is_some()).collect();
        seats.sort_by_key(|seat| &vector[*seat]);
        let (t, last) = (self.size.t(), seats.len().saturating_sub(1));
        let [low, high] =
            [0, last].map(|rank| seats.get(rank).and_then(|seat| vector[*seat].as_ref()));
        let [below, above] = ends.each_ref().map(Some);
        let window = |start: usize| seats.get(start..start + t).unwrap_or_default();
        let spare = seats.len().saturating_sub(t);
        let (lowest, middle, highest) = (window(0), window(spare / 2), window(spare));
        let moves: [(&[usize], _); 10] = [
            (highest, low),
            (lowest, high),
            (middle, low),
            (&[], None),
            (&[], low),
            (&[], high),
            (highest, below),
            (lowest, above),
            (&[], below),
            (&[], above),
        ];
        let distinct = (0..moves.len()).filter(|index| !moves[..*index].contains(&moves[*index]));
        distinct.map(|index| self.blaming(vector, moves[index].0, moves[index].1)).collect()
    }

    /// The processes in `faulty` are; those that the vector lacks proposed `slow`, or are faulty too.
    pub fn blaming(
        &self,
        vector: &Configuration,
        faulty: &[usize],
        slow: Option<&Value>,
    ) -> Scenario {
        let mut proposals: Configuration =
            vector.iter().map(|entry| entry.as_ref().or(slow).cloned()).collect();
        let mut pool: Vec<_> = faulty.iter().filter_map(|seat| proposals[*seat].take()).collect();
        pool.dedup();
        pool.retain(|_| self.setting.has_pool);
        Scenario { proposals, pool }
    }
}
