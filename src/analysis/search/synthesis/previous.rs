//! Candidates that hold a pick from the vector to what the previous decision allows.

use super::mine::placeholder;
use crate::ir::{BinaryOp, Expr, Kind, Type};

const MOST_PICKS: usize = 4;
const MOST_LIMITS: usize = 6;

/// The previous decision itself, and each of the first `candidates` between the limits that the
/// rules compute from it.
pub fn near_previous(output: &Type, candidates: &[Expr], mined: &[Expr]) -> Vec<Expr> {
    let reads_only =
        |expr: &Expr, own, other| expr.ty.is_like(output) && expr.reads(own) && !expr.reads(other);
    let is_pick = |it: &&Expr| reads_only(it, &Kind::Vector, &Kind::Previous);
    let is_limit = |it: &&Expr| reads_only(it, &Kind::Previous, &Kind::Vector);
    let picks: Vec<_> = candidates.iter().filter(is_pick).take(MOST_PICKS).collect();
    let last = |first: Expr| Expr::previous(output).map_or(first, |last| last);
    let mut near: Vec<_> = placeholder(output).into_iter().map(last).collect();
    let limits: Vec<_> =
        near.iter().chain(mined.iter().filter(is_limit)).take(MOST_LIMITS).cloned().collect();
    for pick in picks {
        let raised = limits.iter().map(|low| low.clone().binary(BinaryOp::Max, pick.clone()));
        let raised: Vec<_> = raised.collect();
        let capped = |it: &Expr| {
            Vec::from_iter(limits.iter().map(|high| high.clone().binary(BinaryOp::Min, it.clone())))
        };
        let held = raised.iter().cloned().chain(capped(pick)).chain(raised.iter().flat_map(capped));
        near.push(last(pick.clone()));
        for held in held {
            near.push(held.clone());
            near.push(Expr::previous(output).map_or(pick.clone(), |last| with_last(&held, &last)));
        }
    }
    near.sort_by_cached_key(|candidate| candidate.descendants().count());
    near
}

/// With `last` wherever the expression only opens `previous`.
fn with_last(expr: &Expr, last: &Expr) -> Expr {
    expr.rewrite(&|part| {
        let Kind::Match { scrutinee, arms } = &*part.kind else { return None };
        let opens =
            *scrutinee.kind == Kind::Previous && matches!(*arms.first()?.body.kind, Kind::Var(_));
        (opens && part.ty.is_like(&last.ty)).then(|| last.clone())
    })
}
