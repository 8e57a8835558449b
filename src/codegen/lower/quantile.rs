//! Finds a rank that is written as a count, so that it needs no sort.
//!
//! `min([x for x in B if c * count(y in B: y <= x) >= k])` is the element of rank `⌈k / c⌉`, and is
//! undefined if `B` has no such rank. A weighted median is often written so.

use num_bigint::BigInt;
use num_traits::Signed;

use super::{Binary, Lowerer, Result, Term};
use crate::ir::{BinaryOp, Comparison, Expr, Kind, Var};
use crate::value::Value;

impl Lowerer<'_> {
    /// The least element of `kept`, if that is such a bag.
    pub(super) fn quantile(&mut self, kept: &Expr) -> Result<Option<Term>> {
        let Some((bag, factor, comparison, bound)) = self.as_quantile(kept) else {
            return Ok(None);
        };
        let excess = &factor - u8::from(comparison == Comparison::GreaterOrEqual);
        let rank = self.expression(bound)?.binary(Binary::Add, Term::int(excess));
        let rank = self.named("rank", rank.binary(Binary::Divide, Term::int(factor)));
        let size = self.size(bag)?;
        self.require(rank.clone().compared(Comparison::LessOrEqual, size));
        self.clamped_rank(bag, rank).map(Some)
    }

    /// `B`, `c`, whether it is `>=` or `>`, and `k`.
    fn as_quantile<'e>(&self, kept: &'e Expr) -> Option<(&'e Expr, BigInt, Comparison, &'e Expr)> {
        let Kind::Collect { var: x, bag, filter: Some(filter), element } = &*kept.kind else {
            return None;
        };
        let (counted, comparison, bound) = as_link(filter)?;
        let (factor, count) = match &*counted.kind {
            Kind::Binary(BinaryOp::Multiply, factor, count) => {
                (factor.as_literal()?.clone(), count)
            }
            _ => (Value::int(1), counted),
        };
        let (Value::Int(factor), Kind::Count { var: y, bag: again, test }) = (factor, &*count.kind)
        else {
            return None;
        };
        let (below, order, above) = as_link(test)?;
        let fits = factor.is_positive()
            && matches!(comparison, Comparison::GreaterOrEqual | Comparison::Greater)
            && order == Comparison::LessOrEqual
            && x.id != y.id
            && [(element, x), (below, y), (above, x)]
                .iter()
                .all(|(expr, var)| is_variable(expr, var))
            && ![bound, again].iter().any(|part| part.descendants().any(|it| is_variable(it, x)))
            && self.identify(bag).key == self.identify(again).key;
        fits.then_some((bag, factor, comparison, bound))
    }
}

fn as_link(test: &Expr) -> Option<(&Expr, Comparison, &Expr)> {
    let Kind::Compare(left, links) = &*test.kind else { return None };
    let [(comparison, right)] = &links[..] else { return None };
    Some((left, *comparison, right))
}

fn is_variable(expr: &Expr, var: &Var) -> bool {
    matches!(&*expr.kind, Kind::Var(own) if own.id == var.id)
}
