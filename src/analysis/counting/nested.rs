//! Sets whose test holds a count of its own, as in "a value that more than t proposed".
//!
//! They are never known in full. Each gets a witness, and is tested on the values that the formula
//! has a name for.

use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, BTreeSet};

use num_traits::One;

use super::Lowering;
use super::set::Threshold;
use crate::analysis::logic::{Crowd, Node, Part, Term};

const ROUNDS: usize = 4;
const MOST_CASE_SPLITS: usize = 6;
/// A test may multiply the points, so this bounds one round.
const MOST_INSTANCES: usize = 400;

/// Some leaves of an input, by position.
type Point = BTreeMap<usize, Term>;

#[derive(Clone, Copy)]
struct Nested {
    crowd: Crowd,
    test: Term,
    /// A count, or a formula for "some member passes".
    result: Term,
}

#[derive(Default)]
pub(super) struct Nesting {
    sets: Vec<Nested>,
    points: Vec<Point>,
    /// Values that members were compared with: the leaves fixed, the test, and how many pass it.
    equalities: Vec<(Point, Term, Term)>,
    tried: FxHashSet<(usize, Point)>,
    round: usize,
}

impl Nesting {
    pub fn is_empty(&self) -> bool {
        self.sets.is_empty()
    }

    fn knows(&self, partial: &Point) -> bool {
        self.points
            .iter()
            .any(|point| partial.iter().all(|(leaf, value)| point.get(leaf) == Some(value)))
    }
}

impl Lowering<'_> {
    /// The test without inner counts, if those see the member only through a few comparisons:
    /// with each of these settled, they are counts like any other.
    pub(super) fn flattened(&mut self, test: Term) -> Option<Term> {
        let probe = self.probe;
        let inner =
            |test| probe.subterms(test).into_iter().filter(|term| term.node().binder().is_some());
        let is_plain = |atom: &Term| {
            !atom.has_binder() && probe.sides(*atom).is_some() && atom.mentions_only(probe)
        };
        let atoms: BTreeSet<_> =
            inner(test).flat_map(|term| probe.subterms(term)).filter(is_plain).collect();
        let settled =
            |truth: bool| probe.rewrite(test, |atom| atoms.contains(&atom).then(|| truth.into()));
        if !test.is_formula()
            || !(1..=MOST_CASE_SPLITS).contains(&atoms.len())
            || [true, false].iter().any(|truth| inner(settled(*truth)).next().is_some())
        {
            return None;
        }
        let cases = atoms.iter().fold(test, |test, atom| {
            atom.either(test.replace(*atom, true.into()), test.replace(*atom, false.into()))
        });
        Some(self.lower(cases))
    }

    pub(super) fn nested_any(&mut self, crowd: Crowd, test: Term) -> Term {
        let result = Term::flag();
        self.nesting.sets.push(Nested { crowd, test, result });
        self.witness(crowd, test, result);
        result
    }

    pub(super) fn nested_count(&mut self, crowd: Crowd, test: Term) -> Term {
        let result = Term::var();
        self.nesting.sets.push(Nested { crowd, test, result });
        self.lemmas.push(result.between(0, crowd.size));
        self.witness(crowd, test, result.above(0));
        self.witness(crowd, !test, result.below(crowd.size));
        result
    }

    fn fresh_point(&self) -> Point {
        self.context.unknown(&self.context.spec.input).into_iter().enumerate().collect()
    }

    fn witness(&mut self, crowd: Crowd, test: Term, exists: Term) {
        let point = self.fresh_point();
        let (passes, copies) =
            self.try_at(crowd, test, &self.restrict(&point, test).unwrap_or_default());
        self.lemmas.push(exists.implies(passes & copies.above(0)));
        self.nesting.points.push(point);
    }

    /// The leaves of the point that the test reads, if it has them all.
    fn restrict(&self, point: &Point, test: Term) -> Option<Point> {
        self.probe
            .leaves_in(test)
            .into_iter()
            .map(|leaf| Some((leaf, *point.get(&leaf)?)))
            .collect()
    }

    /// Whether the point passes, and how many members look the same to the test.
    fn try_at(&mut self, crowd: Crowd, test: Term, point: &Point) -> (Term, Term) {
        let passes = self.lower(self.probe.assign_with(test, |leaf| point[&leaf]));
        let same =
            Term::all(point.iter().map(|(leaf, value)| self.probe.leaf(*leaf).equals(*value)));
        (passes, self.count(crowd, same))
    }

    pub(super) fn note_equalities(&mut self, test: Term, count: Term) {
        for (test, passing) in [(test, count.above(0)), (!test, false.into())] {
            let fixed: Point =
                test.conjuncts().into_iter().filter_map(|part| self.fixed_leaf(part)).collect();
            if !fixed.is_empty() {
                self.nesting.equalities.push((fixed, test, passing));
            }
        }
    }

    fn fixed_leaf(&self, atom: Term) -> Option<(usize, Term)> {
        let (bound, rest) =
            self.probe.sides(atom).filter(|_| matches!(*atom.node(), Node::IsZero(_)))?;
        let [(local, factor)] = bound.parts.as_slice() else { return None };
        let Node::Local(_, leaf) = *local.node() else { return None };
        let value = rest.scaled(&-factor).term();
        (factor.magnitude().is_one() && value.is_closed()).then_some((leaf, value))
    }

    /// Tests each nested set on more values than before. Returns false once there are no more.
    pub fn instantiate(&mut self) -> bool {
        while !self.nesting.is_empty() && self.nesting.round < ROUNDS {
            self.nesting.round += 1;
            self.gather_points();
            if self.try_points() {
                return true;
            }
        }
        false
    }

    fn try_points(&mut self) -> bool {
        let (points, mut made) = (self.nesting.points.clone(), 0);
        for (index, set) in self.nesting.sets.clone().into_iter().enumerate() {
            let mut distinct: Vec<_> =
                points.iter().filter_map(|point| self.restrict(point, set.test)).collect();
            distinct.sort();
            distinct.dedup();
            let new = distinct
                .iter()
                .filter(|point| self.nesting.tried.insert((index, (*point).clone())))
                .count();
            made += new;
            if new > 0 && made <= MOST_INSTANCES {
                self.bound_by(set, &distinct);
            }
        }
        made > 0
    }

    /// First the values that were compared with, then members of each part and the outermost ones,
    /// then the ends of intervals.
    fn gather_points(&mut self) {
        let pivots = self.nesting.round > 2;
        if self.nesting.round == 1 {
            self.add_outermost_kept();
        }
        if self.nesting.round == 2 {
            self.add_members();
            self.nesting.sets.clone().into_iter().for_each(|set| self.add_outermost(set));
        }
        for (fixed, test, passing) in std::mem::take(&mut self.nesting.equalities) {
            if !self.nesting.knows(&fixed) {
                let mut point = self.fresh_point();
                point.extend(fixed);
                // If any member passes, let the other leaves be those of a value that does.
                let value: Vec<_> = point.values().copied().collect();
                let member = self.context.is_input(&value).unwrap_or(true.into());
                self.lemmas.push(passing.implies(self.probe.assign(test, &value) & member));
                self.nesting.points.push(point);
            }
        }
        for Threshold { key, pivot, .. } in
            self.sets.iter().filter_map(|set| set.threshold).filter(|_| pivots)
        {
            if let Node::Local(_, leaf) = *key.node() {
                let ends = [pivot, pivot + 1].map(|end| Point::from([(leaf, end)]));
                let new: Vec<_> = ends.into_iter().filter(|end| !self.nesting.knows(end)).collect();
                self.nesting.points.extend(new);
            }
        }
    }

    fn add_members(&mut self) {
        for (part, size) in self.parts.clone() {
            let point = self.fresh_point();
            let same = point.iter().map(|(leaf, value)| self.probe.leaf(*leaf).equals(*value));
            let copies = self.count(Crowd { parts: part.alone(), size }, Term::all(same));
            self.lemmas.push(size.above(0).implies(copies.above(0)));
            self.nesting.points.push(point);
        }
    }

    /// Intervals that share a point share the greatest of their lower ends. So where a test on the
    /// vector counts by several fields, it is tried on the outermost correct entries.
    fn add_outermost_kept(&mut self) {
        let Some(&(_, size)) = self.parts.iter().find(|(part, _)| *part == Part::Kept) else {
            return;
        };
        let is_wanted = |set: &&Nested| {
            set.crowd.parts.contains(&Part::Dropped)
                && set.test.conjuncts().iter().all(|it| it.has_binder())
        };
        let has_fields = self.context.width(&self.context.spec.input) > 1;
        if let Some(&set) = self.nesting.sets.iter().find(is_wanted).filter(|_| has_fields) {
            self.add_outermost(Nested { crowd: Crowd { parts: Part::Kept.alone(), size }, ..set });
        }
    }

    /// A test such as "more than t are at most x" grows with `x`. If any member passes it, so does
    /// the greatest or the least of those that pass the rest of the test.
    fn add_outermost(&mut self, Nested { crowd, test, .. }: Nested) {
        let probe = self.probe;
        let (nested, plain): (Vec<_>, Vec<_>) =
            test.conjuncts().into_iter().partition(|part| part.has_binder());
        let ordered_leaves: BTreeSet<_> = (nested.iter().flat_map(|part| probe.subterms(*part)))
            .filter(|term| term.node().binder().is_some())
            .flat_map(|inner| probe.subterms(inner))
            .filter(|atom| matches!(*atom.node(), Node::AtMostZero(_)) && !atom.has_binder())
            .flat_map(|atom| probe.leaves_in(atom))
            .collect();
        let plain = Term::all(plain);
        for leaf in ordered_leaves {
            for is_beyond in [Term::above as fn(Term, Term) -> Term, Term::below] {
                let point = self.fresh_point();
                let beyond = self.count(crowd, plain & is_beyond(probe.leaf(leaf), point[&leaf]));
                let read = self.restrict(&point, test).unwrap_or_default();
                let (passes, copies) = self.try_at(crowd, plain, &read);
                let exists = self.count(crowd, plain).above(0);
                self.lemmas.push(exists.implies(passes & copies.above(0) & beyond.equals(0)));
                self.nesting.points.push(point);
            }
        }
    }

    fn bound_by(&mut self, Nested { crowd, test, result }: Nested, points: &[Point]) {
        let (mut inside, mut outside) = (Vec::new(), Vec::new());
        for (index, point) in points.iter().enumerate() {
            let (passes, copies) = self.try_at(crowd, test, point);
            if result.is_formula() {
                self.lemmas.push((passes & copies.above(0)).implies(result));
                continue;
            }
            let same = |other: &Point| {
                Term::all(point.iter().map(|(leaf, value)| value.equals(other[leaf])))
            };
            let copies = Term::any(points[..index].iter().map(same)).ite(0, copies);
            inside.push(passes.ite(copies, 0));
            outside.push(passes.ite(0, copies));
        }
        if !result.is_formula() {
            self.lemmas.push(result.between(Term::sum(inside), crowd.size - Term::sum(outside)));
        }
    }
}
