//! Whether an expression may be undefined, as far as its form tells.

use super::{Aggregate, BinaryOp, Expr, Kind, UnaryOp};
use crate::value::Value;

impl Expr {
    /// If this is false, the expression is defined for every value of its variables.
    pub fn may_be_undefined(&self) -> bool {
        may_be_undefined(self, &[])
    }
}

/// `filled` has the variables that stand for a bag or a vector that is never empty.
fn may_be_undefined(expr: &Expr, filled: &[u32]) -> bool {
    if let Kind::Let { var, value, body } = &*expr.kind {
        let mut inside: Vec<_> = filled.iter().copied().filter(|id| *id != var.id).collect();
        inside.extend(is_filled(value, filled).then_some(var.id));
        return may_be_undefined(value, filled) || may_be_undefined(body, &inside);
    }
    is_partial(expr, filled) || expr.children().into_iter().any(|it| may_be_undefined(it, filled))
}

/// Whether this operation may be undefined although its operands are defined.
fn is_partial(expr: &Expr, filled: &[u32]) -> bool {
    match &*expr.kind {
        Kind::Proposal(_) | Kind::Unary(UnaryOp::Sqrt, _) => true,
        Kind::Aggregate(
            Aggregate::Min | Aggregate::Max | Aggregate::Median | Aggregate::Mode,
            bag,
        )
        | Kind::Kth { bag, .. } => !is_filled(bag, filled),
        Kind::Binary(BinaryOp::Divide | BinaryOp::Remainder, _, divisor) => {
            divisor.as_scaled_literal().is_none_or(|divisor| divisor <= Value::int(0))
        }
        Kind::Aggregate(Aggregate::Size | Aggregate::Sum, _)
        | Kind::Unary(UnaryOp::Not | UnaryOp::Negate | UnaryOp::Abs, _)
        | Kind::Binary(..)
        | Kind::Literal(_)
        | Kind::Var(_)
        | Kind::N
        | Kind::T
        | Kind::Processes
        | Kind::Previous
        | Kind::Key
        | Kind::Now
        | Kind::Decision
        | Kind::Correct
        | Kind::Proposals
        | Kind::InPool(_)
        | Kind::Vector
        | Kind::VectorOf(_)
        | Kind::Entry { .. }
        | Kind::Entries(_)
        | Kind::Unweighted(_)
        | Kind::Contents(_)
        | Kind::Union(..)
        | Kind::Ranks { .. }
        | Kind::Some(_)
        | Kind::Record(_)
        | Kind::Field(..)
        | Kind::Rescale(_)
        | Kind::Compare(..)
        | Kind::In { .. }
        | Kind::Let { .. }
        | Kind::If { .. }
        | Kind::Match { .. }
        | Kind::Quantify { .. }
        | Kind::Count { .. }
        | Kind::Collect { .. } => false,
    }
}

/// Whether a bag or a vector is sure to have an element.
fn is_filled(bag: &Expr, filled: &[u32]) -> bool {
    match &*bag.kind {
        Kind::Processes | Kind::Correct | Kind::Proposals | Kind::Vector => true,
        Kind::Var(var) => filled.contains(&var.id),
        Kind::Entries(inner)
        | Kind::Unweighted(inner)
        | Kind::Collect { bag: inner, filter: None, .. } => is_filled(inner, filled),
        Kind::Union(first, second) => is_filled(first, filled) || is_filled(second, filled),
        _ => false,
    }
}
