//! What the rules ask of a decision given only the one before it. Λ can test that itself.

use crate::analysis::search::synthesis::mine::requirements;
use crate::ir::{BinaryOp, Expr, Kind, Pattern, Spec};
use crate::value::Value;

/// `None` if they ask nothing of the kind.
pub fn test(spec: &Spec, decision: &Expr) -> Option<Expr> {
    let decided = |rule: &Expr| {
        unwrapped(&rule.rewrite(&|it| (*it.kind == Kind::Decision).then(|| decision.clone())))
    };
    let tests = requirements(spec).iter().filter_map(|it| local(&decided(it))).collect::<Vec<_>>();
    let tests = tests.into_iter().filter(|test| test.reads(&Kind::Previous));
    tests.reduce(|all, test| all.binary(BinaryOp::And, test))
}

fn is_local(expr: &Expr) -> bool {
    let reads_proposals = |part: &Expr| {
        matches!(*part.kind, Kind::Proposals | Kind::Correct | Kind::Proposal(_) | Kind::InPool(_))
    };
    !expr.descendants().any(reads_proposals)
}

/// The part of a rule that reads no proposal, if any.
fn local(rule: &Expr) -> Option<Expr> {
    match &*rule.kind {
        Kind::Literal(Value::Bool(true)) => None,
        _ if is_local(rule) => Some(rule.clone()),
        Kind::Binary(BinaryOp::And, left, right) => {
            let both = local(left).into_iter().chain(local(right));
            both.reduce(|left, right| left.binary(BinaryOp::And, right))
        }
        Kind::Binary(BinaryOp::Implies, first, _)
        | Kind::If { condition: first, .. }
        | Kind::Match { scrutinee: first, .. }
            if is_local(first) =>
        {
            let (mut is_first, mut asks_something) = (true, false);
            let whole = rule.map(|part| match std::mem::take(&mut is_first) {
                true => part.clone(),
                false => {
                    local(part).inspect(|_| asks_something = true).unwrap_or(Expr::truth(true))
                }
            });
            asks_something.then_some(whole)
        }
        _ => None,
    }
}

/// With each `match` on a `Some(…)` replaced by the arm that it takes.
fn unwrapped(expr: &Expr) -> Expr {
    let expr = expr.map(unwrapped);
    let Kind::Match { scrutinee, arms } = &*expr.kind else { return expr };
    let Kind::Some(held) = &*scrutinee.kind else { return expr };
    let taken = arms.iter().find(|arm| arm.pattern != Pattern::Literal(Value::Option(None)));
    match taken.map(|arm| (&arm.pattern, &arm.body)) {
        Some((Pattern::Some(Some(var)), body)) => {
            body.rewrite(&|it| (*it.kind == Kind::Var(var.clone())).then(|| held.clone()))
        }
        Some((Pattern::Some(None) | Pattern::Wildcard, body)) => body.clone(),
        Some((Pattern::Literal(_), _)) | None => expr,
    }
}
