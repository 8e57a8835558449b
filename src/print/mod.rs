//! Writes typed expressions and types as source text that means the same.

mod abbreviate;
mod digits;
mod parentheses;
mod unresolve;

pub use self::abbreviate::is_same;

use self::abbreviate::Abbreviations;
use self::unresolve::Unresolver;
use crate::format::layout::{Layout, render};
use crate::ir::{Condition, Expr, Side, Spec, Type};
use crate::syntax::ast;

/// More than any line can take.
const UNLIMITED: usize = usize::MAX / 4;

/// `expr` on one line. Pasted into `spec`, it reads back with the same meaning.
pub fn expression(spec: &Spec, expr: &Expr) -> String {
    layout(spec, expr, UNLIMITED)
}

/// `expr` in lines of at most `width` columns, as far as it can be broken.
pub fn layout(spec: &Spec, expr: &Expr, width: usize) -> String {
    with(Abbreviations::default(), spec, expr, width)
}

/// `expr` on one line, with the spec's own `def`s and `const`s where it finds them. A call
/// evaluates its arguments first, so the text may be undefined where `expr` is not.
pub fn abbreviated(spec: &Spec, expr: &Expr) -> String {
    with(Abbreviations::new(&spec.definitions), spec, expr, UNLIMITED)
}

fn with(abbreviations: Abbreviations, spec: &Spec, expr: &Expr, width: usize) -> String {
    crate::stack::with_room(|| {
        let mut unresolver = Unresolver::new(&spec.declared, Some(&spec.input));
        unresolver.abbreviations = abbreviations.into();
        let mut tree = unresolver.root(&digits::as_written(expr));
        parentheses::insert(&mut tree);
        written(&tree, Some(width))
    })
}

/// An expression as it was written, without its comments. With no width, it is on one line.
pub fn written(expr: &ast::Expr, width: Option<usize>) -> String {
    let width = width.unwrap_or(UNLIMITED);
    crate::stack::with_room(|| render(&Layout { comments: &[] }.expr(expr), width))
}

/// A `decide` item, to paste into a spec.
pub fn decide_item(expr: &ast::Expr) -> String {
    match written(expr, Some(90)) {
        text if text.contains('\n') => format!("decide\n  {}\n", text.replace('\n', "\n  ")),
        text => format!("decide {text}\n"),
    }
}

/// The input or the output type, with its `where`.
pub fn side(spec: &Spec, side: Side) -> String {
    match spec.side(side) {
        (of, Some(Condition { var, body })) => {
            format!("{} where {}: {}", ty(of), var.name, expression(spec, body))
        }
        (of, None) => ty(of),
    }
}

pub fn ty(ty: &Type) -> String {
    crate::stack::with_room(|| {
        let mut written = Unresolver::new(&[], None).ty(ty);
        parentheses::insert_in_type(&mut written);
        render(&Layout { comments: &[] }.ty(&written), UNLIMITED)
    })
}
