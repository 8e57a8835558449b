//! Takes out of a tree the digits that the type checker would add again. What is left is only for
//! printing: its operands are no longer lined up.

use num_integer::Integer;
use num_traits::Zero;

use crate::ir::{BinaryOp, Expr, Kind, Type, UnaryOp};
use crate::value::Value;

pub fn as_written(expr: &Expr) -> Expr {
    if expr.descendants().any(|part| part.ty.digits() > 0) { loose(expr) } else { expr.clone() }
}

/// The same value, perhaps with fewer digits.
fn loose(expr: &Expr) -> Expr {
    let digits = expr.ty.digits();
    match &*expr.kind {
        Kind::Rescale(number) if number.ty.digits() <= digits => loose(number),
        Kind::Literal(value) => loose_literal(value, &expr.ty),
        Kind::Binary(BinaryOp::Divide, dividend, divisor) => {
            // A quotient has the digits of its dividend as that is written.
            let dividend = match &*dividend.kind {
                Kind::Rescale(written) if divisor.ty.digits() > 0 => written,
                _ => dividend,
            };
            Expr::new(
                Kind::Binary(BinaryOp::Divide, exact(dividend), loose(divisor)),
                expr.ty.clone(),
            )
        }
        Kind::Unary(UnaryOp::Sqrt, square) if digits > 0 => {
            // So has a root, and its operand is given as many again.
            let root = |of: &Expr| Expr::new(Kind::Unary(UnaryOp::Sqrt, exact(of)), of.ty.clone());
            match &*square.kind {
                Kind::Rescale(written) if written.ty.digits() == digits => root(written),
                _ => Expr::new(Kind::Rescale(root(square)), expr.ty.clone()),
            }
        }
        Kind::Rescale(_) | Kind::Compare(..) | Kind::In { .. } | Kind::Record(_) => expr.map(loose),
        Kind::Unary(..) | Kind::Binary(..) | Kind::Some(_) | Kind::If { .. } => {
            with_own_digits(expr.map(loose))
        }
        Kind::Let { .. } | Kind::Match { .. } => {
            // The first operand gives a variable its digits.
            let mut is_first = true;
            with_own_digits(
                expr.map(|it| if std::mem::take(&mut is_first) { exact(it) } else { loose(it) }),
            )
        }
        _ => expr.map(exact),
    }
}

/// The same value, with the same digits.
fn exact(expr: &Expr) -> Expr {
    let short = loose(expr);
    match (&expr.ty, &*expr.kind) {
        _ if short.ty.digits() == expr.ty.digits() => short,
        (Type::Int(..), Kind::Literal(_)) => expr.clone(),
        (Type::Int(..), _) => Expr::new(Kind::Rescale(short), expr.ty.clone()),
        _ => expr.map(exact),
    }
}

/// With the digits that the type checker would give it, from those of its operands.
fn with_own_digits(expr: Expr) -> Expr {
    let skipped = usize::from(matches!(*expr.kind, Kind::Let { .. } | Kind::Match { .. }));
    let each = expr.children().into_iter().skip(skipped).map(|operand| operand.ty.digits());
    let digits = match *expr.kind {
        Kind::Binary(BinaryOp::Multiply, ..) => each.sum(),
        _ => each.max().unwrap_or(0),
    };
    Expr { ty: expr.ty.with_digits(digits), ..expr }
}

fn loose_literal(value: &Value, ty: &Type) -> Expr {
    match (value, ty) {
        (Value::Int(scaled), Type::Int(_, digits @ 1..)) => match scaled.div_rem(&10.into()) {
            (shorter, last) if last.is_zero() => {
                loose_literal(&Value::Int(shorter), &Type::Int(None, digits - 1))
            }
            _ => Expr::literal(value.clone(), ty),
        },
        (Value::Option(None), _) => Expr::literal(value.clone(), &ty.with_digits(0)),
        (Value::Option(Some(held)), Type::Option(of)) if of.digits() > 0 => {
            loose_literal(held, of).some()
        }
        _ => Expr::literal(value.clone(), ty),
    }
}
