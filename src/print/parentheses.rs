//! Adds to a tree the parentheses without which its text would parse as another.

use crate::ir::Span;
use crate::syntax::ast::{Expr, ExprKind, Precedence, Range, Type, TypeKind};

/// What surrounds an expression.
#[derive(Clone, Copy)]
struct Slot {
    loosest: Precedence,
    /// Whether an operator comes next, which a `let`, `if` or quantifier would swallow.
    followed: bool,
    /// Whether an `in` here would end the value of a `let`.
    in_let_value: bool,
}

const FREE: Slot = Slot { loosest: Precedence::Binder, followed: false, in_let_value: false };

pub fn insert(expr: &mut Expr) {
    fit(expr, FREE);
}

pub fn insert_in_type(ty: &mut Type) {
    match &mut *ty.kind {
        TypeKind::Named(_) => {}
        TypeKind::Applied(_, argument) => insert_in_type(argument),
        TypeKind::Decimal(_, scaled) => scaled.iter_mut().for_each(insert_in_type),
        TypeKind::Range(low, high) => {
            fit(low, FREE.left(Precedence::Sum));
            fit(high, FREE.left(Precedence::Sum));
        }
    }
}

impl Slot {
    fn left(self, loosest: Precedence) -> Self {
        Self { loosest, followed: true, ..self }
    }

    fn right(self, loosest: Precedence) -> Self {
        Self { loosest, ..self }
    }

    fn takes(self, kind: &ExprKind) -> bool {
        let precedence = match kind {
            ExprKind::Let { .. } | ExprKind::If { .. } | ExprKind::Quantify { .. } => {
                return !self.followed;
            }
            ExprKind::In(..) if self.in_let_value => return false,
            ExprKind::In(..) | ExprKind::Compare(..) => Precedence::Comparison,
            ExprKind::Binary(operator, ..) => Precedence::of(*operator),
            ExprKind::OrElse(..) => Precedence::OrElse,
            ExprKind::Not(_) => Precedence::Not,
            ExprKind::Negate(_) => Precedence::Negate,
            _ => Precedence::Postfix,
        };
        precedence >= self.loosest
    }
}

fn fit(expr: &mut Expr, slot: Slot) {
    if !slot.takes(&expr.kind) {
        let inner = std::mem::replace(&mut *expr.kind, ExprKind::Vector(Vec::new()));
        *expr.kind = ExprKind::Parenthesized(Expr::new(inner, Span::default()));
    }
    let last = slot.right(Precedence::Binder);
    match &mut *expr.kind {
        ExprKind::Literal(_) | ExprKind::Path(_) => {}
        ExprKind::Parenthesized(inner) => insert(inner),
        ExprKind::Call { arguments: parts, .. } | ExprKind::Vector(parts) => {
            parts.iter_mut().for_each(insert);
        }
        ExprKind::Record { fields, .. } => fields.iter_mut().for_each(|(_, value)| insert(value)),
        ExprKind::Field(record, _) => fit(record, slot.left(Precedence::Postfix)),
        ExprKind::Index(vector, process) => {
            fit(vector, slot.left(Precedence::Postfix));
            insert(process);
        }
        ExprKind::Not(operand) => fit(operand, slot.right(Precedence::Not)),
        ExprKind::Negate(operand) => fit(operand, slot.right(Precedence::Negate)),
        ExprKind::Binary(operator, left, right) => {
            let (on_left, on_right) = Precedence::of_operands(*operator);
            fit(left, slot.left(on_left));
            fit(right, slot.right(on_right));
        }
        ExprKind::Compare(first, links) => {
            fit(first, slot.left(Precedence::OrElse));
            let count = links.len();
            for (index, (_, next)) in links.iter_mut().enumerate() {
                let followed = slot.followed || index + 1 < count;
                fit(next, Slot { followed, ..slot.right(Precedence::OrElse) });
            }
        }
        ExprKind::In(element, bag) => {
            fit(element, slot.left(Precedence::OrElse));
            fit(bag, slot.right(Precedence::OrElse));
        }
        ExprKind::OrElse(option, otherwise) => {
            fit(option, slot.left(Precedence::Sum));
            fit(otherwise, slot.right(Precedence::OrElse));
        }
        ExprKind::Let { value, body, .. } => {
            fit(value, Slot { in_let_value: true, ..FREE });
            fit(body, last);
        }
        ExprKind::If { condition, then, otherwise } => {
            insert(condition);
            insert(then);
            fit(otherwise, last);
        }
        ExprKind::Quantify { range, body, .. } => {
            match range {
                Range::Expr(bag) => insert(bag),
                Range::Type(ty) => insert_in_type(ty),
            }
            fit(body, last);
        }
        ExprKind::Match { scrutinee, arms } => {
            insert(scrutinee);
            arms.iter_mut().for_each(|(_, body)| insert(body));
        }
        ExprKind::Count { bag, test, .. } => [bag, test].into_iter().for_each(insert),
        ExprKind::Collect { element, bag, filter, .. } => {
            [element, bag].into_iter().chain(filter).for_each(insert);
        }
    }
}
