//! Counts inside a loop by binary search, so that Λ stays O(m log m).
//!
//! `count(y in B: low <= key(y) and key(y) < high)` is the distance between two places in the
//! sorted keys, which are computed once, outside the loop.

use super::planted::{Fault, is_planted};
use super::{Binary, Lowerer, Outcome, Result, Shape, Statement, Term, Var};
use crate::ir::{self, BinaryOp, Comparison, Expr, Kind, UnaryOp};

/// `key comparison bound`, where only `key` reads the counted variable.
struct Limit {
    key: Expr,
    comparison: Comparison,
    bound: Expr,
}

/// A test, as the conjunction of its parts.
#[derive(Default)]
struct Query {
    limits: Vec<Limit>,
    /// The parts that are the same in each round of the loop.
    filters: Vec<Expr>,
}

/// The count that is looked at.
struct Counted<'e> {
    var: &'e ir::Var,
    bag: &'e Expr,
    innermost_loop: usize,
}

impl Lowerer<'_> {
    /// `None` where a plain pass over the bag is as good, or the only way.
    pub(super) fn count_by_search(
        &mut self,
        var: &ir::Var,
        bag: &Expr,
        test: &Expr,
    ) -> Result<Option<Term>> {
        // A search evaluates every part, whether or not the test would have reached it.
        let Some(innermost_loop) = self.innermost_loop().filter(|_| !test.may_be_undefined())
        else {
            return Ok(None);
        };
        let counted = Counted { var, bag, innermost_loop };
        if let Some((keys, limits)) = self.plan(&counted, test, true) {
            return self.weight_within(&keys, &limits).map(Some);
        }
        let Some((keys, limits)) = self.plan(&counted, test, false) else { return Ok(None) };
        let others = self.weight_within(&keys, &limits)?;
        Ok(Some(self.size(bag)?.less(others, 0)))
    }

    /// The bag of keys, and the limits on those for which the test has this truth.
    fn plan(&self, counted: &Counted, test: &Expr, truth: bool) -> Option<(Expr, Vec<Limit>)> {
        let mut query = Query::default();
        self.add(counted, test, truth, &mut query)?;
        let Query { mut limits, filters } = query;
        let digits = limits.iter().map(|limit| limit.key.ty.digits()).max()?;
        let keys_of = |limit: &Limit| counted.keys(None, unscaled(&limit.key).clone());
        let first = self.identify(&keys_of(&limits[0])).key;
        let suits = |limit: &Limit| {
            limit.comparison != Comparison::NotEqual && self.identify(&keys_of(limit)).key == first
        };
        if !limits.iter().all(suits) {
            return None;
        }
        let key = unscaled(&limits[0].key).clone().with_digits(digits);
        for limit in limits.iter_mut().filter(|_| !is_planted(Fault::SearchIgnoresDigits)) {
            limit.bound = limit.bound.clone().with_digits(digits);
        }
        let filter = (!filters.is_empty()).then(|| Expr::joined(BinaryOp::And, filters));
        Some((counted.keys(filter, key), limits))
    }

    /// `None` if the test has a part that no search answers.
    fn add(&self, counted: &Counted, test: &Expr, truth: bool, query: &mut Query) -> Option<()> {
        match (&*test.kind, truth) {
            _ if self.is_fixed(counted, test) => {
                query.filters.push(if truth { test.clone() } else { test.clone().negation() });
            }
            (Kind::Unary(UnaryOp::Not, inner), _) => self.add(counted, inner, !truth, query)?,
            (Kind::Binary(op @ BinaryOp::And, left, right), true)
            | (Kind::Binary(op @ (BinaryOp::Or | BinaryOp::Implies), left, right), false) => {
                self.add(counted, left, *op != BinaryOp::Or, query)?;
                self.add(counted, right, truth, query)?;
            }
            (Kind::Compare(first, links), _) if truth || links.len() == 1 => {
                let mut left = first;
                for (comparison, right) in links {
                    let comparison = if truth { *comparison } else { comparison.negated() };
                    query.limits.push(self.limit(counted, left, comparison, right)?);
                    left = right;
                }
            }
            _ => return None,
        }
        Some(())
    }

    fn limit(
        &self,
        counted: &Counted,
        left: &Expr,
        comparison: Comparison,
        right: &Expr,
    ) -> Option<Limit> {
        let (key, comparison, bound) = match (counted.is_in(left), counted.is_in(right)) {
            (true, false) => (left, comparison, right),
            (false, true) => (right, comparison.mirrored(), left),
            (true, true) | (false, false) => return None,
        };
        self.is_fixed(counted, key).then(|| Limit {
            key: key.clone(),
            comparison,
            bound: bound.clone(),
        })
    }

    /// Whether its value on each element is the same in each round of the loop.
    fn is_fixed(&self, counted: &Counted, part: &Expr) -> bool {
        self.identify(&counted.keys(None, part.clone())).home < counted.innermost_loop
    }

    fn weight_within(&mut self, keys: &Expr, limits: &[Limit]) -> Result<Term> {
        let (bag, mut starts, mut ends) = (self.bag(keys)?, Vec::new(), Vec::new());
        for Limit { comparison, bound, .. } in limits {
            let bound = self.expression(bound)?;
            let bound = self.named("bound", bound);
            let (start, end) = match comparison {
                Comparison::LessOrEqual if is_planted(Fault::SearchMissesTies) => {
                    (None, Some(Comparison::Less))
                }
                Comparison::Less | Comparison::LessOrEqual => (None, Some(*comparison)),
                Comparison::Greater => (Some(Comparison::LessOrEqual), None),
                Comparison::GreaterOrEqual => (Some(Comparison::Less), None),
                Comparison::Equal | Comparison::NotEqual => {
                    (Some(Comparison::Less), Some(Comparison::LessOrEqual))
                }
            };
            starts.extend(start.map(|it| self.weight_below(&bag, it, &bound)).transpose()?);
            ends.extend(end.map(|it| self.weight_below(&bag, it, &bound)).transpose()?);
        }
        let end = match ends.into_iter().reduce(|a, b| a.binary(Binary::Min, b)) {
            Some(end) => self.named("end", end),
            None => self.size(keys)?,
        };
        let Some(start) = starts.into_iter().reduce(|a, b| a.binary(Binary::Max, b)) else {
            return Ok(end);
        };
        // Two limits may leave nothing between them.
        let start = if limits.len() > 1 { start.binary(Binary::Min, end.clone()) } else { start };
        Ok(end.less(start, 0))
    }

    /// `comparison` is `<` or `<=`.
    fn weight_below(&mut self, keys: &Var, comparison: Comparison, bound: &Term) -> Result<Term> {
        let item = self.variable("item", keys.shape().inner().clone());
        let test = self.block(|this| {
            this.compare(Term::from(&item), comparison, bound.clone()).map(Outcome::Value)
        })?;
        let hint = if comparison == Comparison::Less { "below" } else { "up_to" };
        let result = self.variable(hint, Shape::int(keys.shape().values().and_below()));
        let (bag, item) = (keys.clone(), Some(item));
        self.emit(Statement::WeightBelow { result: result.clone(), bag, item, test });
        Ok(Term::from(&result))
    }
}

impl Counted<'_> {
    fn is_in(&self, part: &Expr) -> bool {
        part.descendants().any(|it| matches!(&*it.kind, Kind::Var(var) if var.id == self.var.id))
    }

    fn keys(&self, filter: Option<Expr>, key: Expr) -> Expr {
        self.bag.clone().collect(self.var.clone(), filter, key)
    }
}

/// The number without the digits that were added to it. Adding them changes no comparison.
fn unscaled(key: &Expr) -> &Expr {
    match &*key.kind {
        Kind::Rescale(number) if number.ty.digits() <= key.ty.digits() => unscaled(number),
        _ => key,
    }
}
