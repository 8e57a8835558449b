//! Sums over a crowd. Each is an unknown, held between bounds that are true of every bag.

use rustc_hash::FxHashMap;

use super::Lowering;
use crate::analysis::logic::{Crowd, Node, Part, Term};

#[derive(Default)]
pub(super) struct Sums {
    by_part: FxHashMap<(Part, Term), Term>,
    all: Vec<Sum>,
    /// How many of them are tied to their addends, and not only to the type's bounds.
    tightened: usize,
}

/// `total` is the sum of `value` over the members that pass `filter`.
#[derive(Clone, Copy)]
struct Sum {
    crowd: Crowd,
    filter: Term,
    value: Term,
    total: Term,
}

impl Sum {
    /// What bounds this from below bounds the original from above.
    fn negated(self) -> Self {
        Self { value: -self.value, total: -self.total, ..self }
    }
}

impl Lowering<'_> {
    pub(super) fn total(&mut self, crowd: Crowd, addend: Term) -> Term {
        self.exact = false;
        let (low, high) = self.constant_bounds(addend);
        let mut totals = Vec::new();
        for (part, size) in self.parts.iter().filter(|(part, _)| crowd.parts.contains(part)) {
            let total = *self.sums.by_part.entry((*part, addend)).or_insert_with(Term::var);
            self.lemmas.push(size.above(0) | total.equals(0));
            self.lemmas.extend(low.map(|low| total.at_least(*size * low)));
            self.lemmas.extend(high.map(|high| total.at_most(*size * high)));
            totals.push(total);
        }
        let (total, zero) = (Term::sum(totals), Term::from(0));
        let filtered = match *addend.node() {
            Node::Ite(test, value, otherwise) if otherwise == zero => Some((test, value)),
            Node::Ite(test, then, value) if then == zero => Some((!test, value)),
            _ => None,
        };
        let readings = std::iter::once((true.into(), addend)).chain(filtered);
        self.sums.all.extend(readings.map(|(filter, value)| Sum { crowd, filter, value, total }));
        total
    }

    fn constant_bounds(&self, value: Term) -> (Option<Term>, Option<Term>) {
        // The bounds of a leaf hold only in the cells that leave it free.
        let (low, high) = if self.cells.is_empty() { self.bounds_of(value) } else { (None, None) };
        let is_constant = |bound: &Term| bound.as_number().is_some();
        (low.filter(is_constant), high.filter(is_constant))
    }

    /// Ties each sum to the members themselves. Returns false if all were tied before.
    pub fn tighten_sums(&mut self) -> bool {
        let loose = self.sums.all[self.sums.tightened..].to_vec();
        self.sums.tightened = self.sums.all.len();
        for sum in &loose {
            let addends = self.passing(*sum, true.into());
            let (low, high) = self.constant_bounds(sum.value);
            self.lemmas.push(addends.above(0) | sum.total.equals(0));
            self.bound_from_below(*sum, addends, low);
            self.bound_from_below(sum.negated(), addends, high.map(|high| -high));
        }
        !loose.is_empty()
    }

    /// How many of the addends pass a test.
    fn passing(&mut self, sum: Sum, test: Term) -> Term {
        self.lower(sum.crowd.count(self.probe, sum.filter & test))
    }

    /// The quotient, if it is the mean of some addends, rounded in any way. All that is kept of it
    /// is that it lies between the least and the greatest, which spares the solver a division by an
    /// unknown.
    pub(super) fn mean(&mut self, dividend: Term, divisor: Term) -> Option<Term> {
        if self.run.is_some() || divisor.as_number().is_some() {
            return None;
        }
        let is_divided = |sum: &&Sum| {
            let rounding = (dividend - sum.total).unknowns();
            !sum.total.unknowns().iter().any(|total| rounding.contains(total))
        };
        let sums: Vec<_> = self.sums.all.iter().filter(is_divided).copied().collect();
        let mut counted = sums.into_iter().map(|sum| (sum, self.passing(sum, true.into())));
        // The encoder keeps every divisor positive.
        let (sum, addends) = counted.find(|(_, addends)| addends.greatest(1) == divisor)?;
        let mean = Term::var();
        let low = self.passing(sum, sum.value.at_most(mean));
        let high = self.passing(sum, sum.value.at_least(mean));
        let only_rounds = (dividend - sum.total).between(0, addends - 1);
        self.lemmas.push(only_rounds.implies(low.above(0) & high.above(0)));
        Some(mean)
    }

    /// The `k` greatest addends are each at least the `k`-th greatest, and the rest are at least
    /// the least. Those of `k = t` are the ones that a trimmed mean takes off again, and
    /// all but `t` are as many as are sure to be correct.
    fn bound_from_below(&mut self, sum: Sum, addends: Term, type_bound: Option<Term>) {
        let least = match addends.as_number() {
            Some(_) => Some(-self.greatest(sum.negated(), addends, 1.into())),
            None => type_bound,
        };
        let Some(least) = least else { return };
        let t = Some(self.context.sizes.t).filter(|t| t.as_number().is_some());
        let all_but_t = t.map(|t| addends - t).filter(|k| k.as_number() > Some(1.into()));
        for k in std::iter::once(1.into()).chain(t).chain(all_but_t) {
            let bound = self.greatest(sum, addends, k) * k + least * (addends - k);
            self.lemmas.push(addends.at_least(k).implies(sum.total.at_least(bound)));
        }
    }

    /// The `k`-th greatest addend, if there are that many.
    fn greatest(&mut self, sum: Sum, addends: Term, k: Term) -> Term {
        let ranked = Term::var();
        let reach = self.passing(sum, sum.value.at_least(ranked));
        let exceed = self.passing(sum, sum.value.above(ranked));
        self.lemmas.push(addends.at_least(k).implies(reach.at_least(k) & exceed.below(k)));
        ranked
    }
}
