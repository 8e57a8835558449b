//! Sets whose test holds no count: one unknown for each part, ordered wherever the sets are.

use super::Lowering;
use super::threshold::Intervals;
use crate::analysis::logic::{Crowd, Node, Part, Term};

/// The inputs that pass a test, and how many of them each part holds.
pub(super) struct Set {
    pub test: Term,
    /// In the order of `Lowering::parts`.
    pub counts: Vec<Term>,
    pub threshold: Option<Threshold>,
}

/// The members of a cell whose key is at most the pivot.
#[derive(Clone, Copy)]
pub(super) struct Threshold {
    cell: Term,
    pub key: Term,
    pub pivot: Term,
}

/// Some inputs, and how many of them each part holds.
struct Universe {
    test: Term,
    counts: Vec<Term>,
}

fn within(fewer: &[Term], more: &[Term]) -> Term {
    Term::all(fewer.iter().zip(more).map(|(fewer, more)| fewer.at_most(*more)))
}

impl Lowering<'_> {
    /// How many members pass a test that has no inner count.
    pub(super) fn count(&mut self, crowd: Crowd, test: Term) -> Term {
        let everything = Universe {
            test: true.into(),
            counts: self.parts.iter().map(|(_, size)| *size).collect(),
        };
        if self.cells.is_empty() {
            return self.count_within(crowd, &everything, test);
        }
        let (probe, first_use) = (self.probe, self.sets.is_empty());
        let (mut counts, mut shares) = (Vec::new(), Vec::new());
        for cell in self.cells.clone() {
            let fixed = cell
                .iter()
                .enumerate()
                .filter_map(|(leaf, value)| Some(probe.leaf(leaf).equals((*value)?)));
            let is_in = Term::all(fixed);
            let universe = Universe { test: is_in, counts: self.set(&everything, is_in, None) };
            let test =
                probe.assign_with(test, |leaf| cell[leaf].map_or(probe.leaf(leaf), Term::from));
            counts.push(self.count_within(crowd, &universe, test));
            shares.push(universe.counts);
        }
        for (part, size) in everything.counts.iter().enumerate().filter(|_| first_use) {
            self.lemmas.push(Term::sum(shares.iter().map(|counts| counts[part])).equals(*size));
        }
        Term::sum(counts)
    }

    fn count_within(&mut self, crowd: Crowd, universe: &Universe, test: Term) -> Term {
        let size = self.sum_over(crowd.parts, &universe.counts);
        if let Node::Not(inner) = *test.node() {
            return size - self.count_within(crowd, universe, inner);
        }
        let (free, test) = self.probe.factor(test).unwrap_or((true.into(), test));
        let intervals = Intervals::of(self.probe, test);
        // A condition without unknowns, such as "the bid is below the ask", is a cell of its own.
        let (fixed, moving): (Vec<_>, Vec<_>) =
            test.conjuncts().into_iter().partition(|part| part.unknowns().is_empty());
        if intervals.is_none() && !fixed.is_empty() && !moving.is_empty() {
            let fixed = Term::all(fixed);
            let cell =
                Universe { test: universe.test & fixed, counts: self.set(universe, fixed, None) };
            return free.ite(self.count_within(crowd, &cell, Term::all(moving)), 0);
        }
        if intervals.is_none() {
            self.bound_by_its_sides(universe, test);
        }
        let mut members = |test, threshold| {
            let counts = self.set(universe, test, threshold);
            self.sum_over(crowd.parts, &counts)
        };
        let count = match intervals {
            Some(intervals) => intervals.count(size, |pivot| {
                let key = intervals.key;
                members(key.at_most(pivot), Some(Threshold { cell: universe.test, key, pivot }))
            }),
            None => members(test, None),
        };
        free.ite(count, 0)
    }

    /// A new set such as "the intervals that hold `d`" lies within each of its inequalities, and
    /// lacks no member that passes them all. `realize` would find that out too, but slowly.
    fn bound_by_its_sides(&mut self, universe: &Universe, test: Term) {
        let sides = test.conjuncts();
        let is_inequality = |side: &Term| {
            [*side, !*side].iter().any(|atom| matches!(*atom.node(), Node::AtMostZero(_)))
        };
        let is_new = self.sets.iter().all(|set| set.test != universe.test & test);
        if !(is_new && sides.len() == 2 && sides.iter().all(is_inequality)) {
            return;
        }
        let counts = self.set(universe, test, None);
        for (index, (part, size)) in self.parts.clone().into_iter().enumerate() {
            let crowd = Crowd { parts: part.alone(), size };
            let [first, second] =
                [sides[0], sides[1]].map(|it| self.count_within(crowd, universe, it));
            let both = counts[index];
            self.lemmas.push(both.at_most(first) & both.at_most(second));
            self.lemmas.push(both.at_least(first + second - universe.counts[index]));
        }
    }

    fn sum_over(&self, parts: &[Part], counts: &[Term]) -> Term {
        let counts = self.parts.iter().zip(counts);
        Term::sum(counts.filter(|((part, _), _)| parts.contains(part)).map(|(_, count)| *count))
    }

    /// The counts of the members of `universe` that pass the test.
    fn set(&mut self, universe: &Universe, test: Term, threshold: Option<Threshold>) -> Vec<Term> {
        let test = universe.test & test;
        if let Some(known) = self.sets.iter().find(|set| set.test == test) {
            return known.counts.clone();
        }
        let counts: Vec<_> = self.parts.iter().map(|_| Term::var()).collect();
        let (zeros, sizes) = (vec![0.into(); counts.len()], &universe.counts);
        self.lemmas.push(within(&zeros, &counts) & within(&counts, sizes));
        self.exact &= threshold.is_some_and(|threshold| threshold.key == self.probe.leaf(0));
        if let Some(Threshold { cell, key, pivot }) = threshold {
            let (low, high) = self.bounds_of(key);
            self.lemmas.extend(low.map(|low| pivot.below(low).implies(within(&counts, &zeros))));
            self.lemmas
                .extend(high.map(|high| pivot.at_least(high).implies(within(sizes, &counts))));
            for set in &self.sets {
                if let Some(other) =
                    set.threshold.filter(|other| (other.cell, other.key) == (cell, key))
                {
                    self.lemmas
                        .push(pivot.at_most(other.pivot).implies(within(&counts, &set.counts)));
                    self.lemmas
                        .push(other.pivot.at_most(pivot).implies(within(&set.counts, &counts)));
                }
            }
            if self.run.is_some() {
                let vector = [Part::Kept, Part::Dropped];
                let points = (pivot + 1).greatest(0).least(self.sum_over(&vector, sizes));
                self.lemmas.push(self.sum_over(&vector, &counts).equals(points));
            }
        }
        self.sets.push(Set { test, counts: counts.clone(), threshold });
        counts
    }
}
