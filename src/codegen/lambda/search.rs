//! Counts inside a loop by binary search, so that Λ stays O(n log n).
//!
//! `count(y in B: low <= key(y) and key(y) < high)` is the distance between two places in the
//! sorted keys, which are computed once, outside the loop.

use super::code::Code;
use super::{Generator, Result};
use crate::ir::{Aggregate, BinaryOp, Comparison, Expr, Kind, Span, UnaryOp, Var};
use crate::value::Value;

/// `key op bound`, where only `key` mentions the counted variable.
struct Limit<'e> {
    key: &'e Expr,
    op: Comparison,
    bound: &'e Expr,
}

/// A test, as the conjunction of its parts.
#[derive(Default)]
struct Query<'e> {
    limits: Vec<Limit<'e>>,
    /// Tests of the counted variable alone.
    filters: Vec<&'e Expr>,
}

impl Generator<'_> {
    /// `None` where a plain pass over the bag is as good, or the only way.
    pub(super) fn count_by_search(
        &mut self,
        var: &Var,
        bag: &Code,
        test: &Expr,
    ) -> Result<Option<Code>> {
        if !self.scopes.is_loop_invariant(&self.rust(bag).text) {
            return Ok(None);
        }
        let (test, mut is_complement) = match &*test.kind {
            Kind::Unary(UnaryOp::Not, inner) => (inner, true),
            _ => (test, false),
        };
        let mut query = Query::default();
        // The search evaluates every part, whether or not the test would have reached it.
        if test.descendants().any(may_be_undefined) || query.add(var, test).is_none() {
            return Ok(None);
        }
        if let ([only], []) = (&mut query.limits[..], &query.filters[..])
            && only.op == Comparison::NotEqual
        {
            only.op = Comparison::Equal;
            is_complement = !is_complement;
        }
        let Some(first) = query.limits.first() else { return Ok(None) };
        let suits = |limit: &Limit| {
            limit.op != Comparison::NotEqual && unplaced(limit.key) == unplaced(first.key)
        };
        if !query.limits.iter().all(suits) {
            return Ok(None);
        }
        let filter =
            query.filters.iter().map(|&filter| filter.clone()).reduce(|all, next| {
                Expr::new(Kind::Binary(BinaryOp::And, all, next), test.ty.clone())
            });
        let keys = self.collect(var, bag, filter.as_ref(), first.key)?;
        let count = self.within(&keys, &query.limits, &var.name)?;
        Ok(Some(match is_complement {
            true => self.arithmetic(BinaryOp::Subtract, &self.length(bag), &count),
            false => count,
        }))
    }

    fn within(&mut self, keys: &Code, limits: &[Limit], hint: &str) -> Result<Code> {
        let (mut starts, mut ends) = (Vec::new(), Vec::new());
        for Limit { op, bound, .. } in limits {
            let bound = self.expression(bound)?;
            let bound = self.infallible("bound", bound);
            let (start, end) = match op {
                Comparison::Less | Comparison::LessOrEqual => (None, Some(*op)),
                Comparison::Greater => (Some(Comparison::LessOrEqual), None),
                Comparison::GreaterOrEqual => (Some(Comparison::Less), None),
                _ => (Some(Comparison::Less), Some(Comparison::LessOrEqual)),
            };
            for (op, places) in [(start, &mut starts), (end, &mut ends)] {
                if let Some(op) = op {
                    places.push(self.place_after(keys, op, &bound, hint)?);
                }
            }
        }
        let end = ends.into_iter().reduce(|a, b| format!("{a}.min({b})"));
        let end = end.unwrap_or_else(|| self.rust(&self.length(keys)).text);
        let text = match starts.into_iter().reduce(|a, b| format!("{a}.max({b})")) {
            Some(start) => format!("{end}.saturating_sub({start})"),
            None => end,
        };
        Ok(self.part_of(keys, text))
    }

    /// How many keys satisfy `key op bound`, where `op` is `<` or `<=`.
    fn place_after(
        &mut self,
        keys: &Code,
        op: Comparison,
        bound: &Code,
        hint: &str,
    ) -> Result<String> {
        let key = keys.shape.inner();
        let below = self.closure((hint, key), |this, key| Ok(this.compare(&key, op, bound)))?;
        let pattern = if key.is_copy() { "&" } else { "" };
        let keys = self.rust(keys).receiver();
        let place = format!("{keys}.partition_point({})", below.text(pattern));
        Ok(if self.types.is_by_stake { format!("{keys}.stake_before({place})") } else { place })
    }
}

impl<'e> Query<'e> {
    /// `None` if the test has a part that no search answers.
    fn add(&mut self, var: &Var, test: &'e Expr) -> Option<()> {
        match &*test.kind {
            _ if only_mentions(test, var) => self.filters.push(test),
            Kind::Binary(BinaryOp::And, left, right) => {
                self.add(var, left)?;
                self.add(var, right)?;
            }
            Kind::Compare(first, links) => {
                let mut left = first;
                for (op, right) in links {
                    self.limits.push(match (mentions(left, var), mentions(right, var)) {
                        (true, false) => Limit { key: left, op: *op, bound: right },
                        (false, true) => Limit { key: right, op: mirrored(*op), bound: left },
                        _ => return None,
                    });
                    left = right;
                }
            }
            _ => return None,
        }
        self.limits.iter().all(|limit| only_mentions(limit.key, var)).then_some(())
    }
}

/// The same wherever it stands in the file. Its text would not do: that omits a rescaling.
fn unplaced(expr: &Expr) -> Expr {
    Expr { span: Span::default(), ..expr.map(unplaced) }
}

fn variables(expr: &Expr) -> impl Iterator<Item = u32> {
    expr.descendants().filter_map(|part| match &*part.kind {
        Kind::Var(var) => Some(var.id),
        _ => None,
    })
}

fn mentions(expr: &Expr, var: &Var) -> bool {
    variables(expr).any(|id| id == var.id)
}

fn only_mentions(expr: &Expr, var: &Var) -> bool {
    variables(expr).all(|id| id == var.id)
}

fn mirrored(op: Comparison) -> Comparison {
    match op {
        Comparison::Less => Comparison::Greater,
        Comparison::LessOrEqual => Comparison::GreaterOrEqual,
        Comparison::Greater => Comparison::Less,
        Comparison::GreaterOrEqual => Comparison::LessOrEqual,
        symmetric => symmetric,
    }
}

/// Whether this operation, given defined operands, may be undefined.
fn may_be_undefined(expr: &Expr) -> bool {
    match &*expr.kind {
        Kind::Aggregate(Aggregate::Size | Aggregate::Sum, _) => false,
        Kind::Aggregate(_, bag) | Kind::Kth { bag, .. } => {
            !matches!(&*bag.kind, Kind::Entries(vector) if *vector.kind == Kind::Vector)
        }
        Kind::Binary(BinaryOp::Divide | BinaryOp::Remainder, _, divisor) => {
            !matches!(&*divisor.kind, Kind::Literal(number) if *number > Value::int(0))
        }
        _ => false,
    }
}
