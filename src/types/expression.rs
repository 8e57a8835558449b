//! Checks an expression, by handing each form to the module that knows it.

use super::checker::{Checker, Outcome, all, node};
use super::unify::describe;
use crate::diagnostic::codes;
use crate::ir::{Expr, Kind, Span, Type, UnaryOp};
use crate::syntax::ast::{self, ExprKind, Literal};
use crate::value::Value;

/// How many bytes of a literal count as one part of the expanded spec.
const BYTES_PER_NODE: usize = 64;

impl<'a> Checker<'a> {
    /// `hint` settles what the expression leaves open. It is not a demand; [`Self::expect`] is.
    pub fn expr(&mut self, written: &'a ast::Expr, hint: Option<&Type>) -> Outcome<Expr> {
        self.deeper(1, written.span, |this| this.form(written, hint))
    }

    fn form(&mut self, written: &'a ast::Expr, hint: Option<&Type>) -> Outcome<Expr> {
        let span = written.span;
        match &*written.kind {
            ExprKind::Literal(literal) => self.literal(literal, span),
            ExprKind::Path(path) => self.path(path, span, hint),
            ExprKind::Parenthesized(inner) => Ok(Expr { span, ..self.expr(inner, hint)? }),
            ExprKind::Call { function, arguments } => self.call(function, arguments, span, hint),
            ExprKind::Record { name, fields } => self.record(name, fields, span),
            ExprKind::Field(record, field) => self.field(record, field, span),
            ExprKind::Vector(slots) => self.vector(slots, span),
            ExprKind::Index(vector, process) => self.entry(vector, process, span),
            ExprKind::Not(operand) => self.unary(UnaryOp::Not, operand, span),
            ExprKind::Negate(operand) => self.unary(UnaryOp::Negate, operand, span),
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right, span),
            ExprKind::Compare(first, links) => self.compare(first, links, span),
            ExprKind::In(element, bag) => self.membership(element, bag, span),
            ExprKind::OrElse(option, otherwise) => self.or_else(option, otherwise, span, hint),
            ExprKind::Let { name, value, body } => self.binding(name, value, body, span, hint),
            ExprKind::If { condition, then, otherwise } => {
                self.conditional(condition, [then, otherwise], span, hint)
            }
            ExprKind::Match { scrutinee, arms } => self.matching(scrutinee, arms, span, hint),
            ExprKind::Quantify { quantifier, binder, range, body } => {
                self.quantify(*quantifier, binder, range, body, span)
            }
            ExprKind::Count { binder, bag, test } => self.count(binder, bag, test, span),
            ExprKind::Collect { element, binder, bag, filter } => {
                self.collect(element, (binder, bag), filter.as_ref(), span, hint)
            }
        }
    }

    pub fn literal(&mut self, literal: &Literal, span: Span) -> Outcome<Expr> {
        self.spend(literal.spelling.len() / BYTES_PER_NODE, span)?;
        let ty = match literal.value {
            Value::Int(_) => Type::Int(None, literal.digits),
            Value::Text(_) => Type::Text,
            Value::Bytes(_) => Type::Bytes,
            _ => Type::Bool,
        };
        Ok(node(Kind::Literal(literal.value.clone()), ty, span))
    }

    /// A bag, and the type of its elements.
    pub fn bag(&mut self, written: &'a ast::Expr, element: Option<&Type>) -> Outcome<(Expr, Type)> {
        let bag = self.expr(written, element.cloned().map(Type::bag).as_ref())?;
        let bag = self.entries(bag)?;
        if let Type::Bag(element) = &bag.ty {
            let element = Type::clone(element);
            return Ok((bag, element));
        }
        let message = format!("expected a bag, found {}", describe(&bag.ty));
        let help =
            "the bags are `proposals`, `correct`, `processes`, `vector` and `[e for x in B]`";
        Err(self.error(&codes::TYPE_MISMATCH, bag.span, message, help))
    }

    fn conditional(
        &mut self,
        condition: &'a ast::Expr,
        branches: [&'a ast::Expr; 2],
        span: Span,
        hint: Option<&Type>,
    ) -> Outcome<Expr> {
        let condition = self.expect(condition, &Type::Bool);
        let both = self.agree(&branches, hint, |this, at, hint| this.expr(branches[at], hint))?;
        let (then, otherwise) = (both[0].clone(), both[1].clone());
        let ty = then.ty.clone();
        Ok(node(Kind::If { condition: condition?, then, otherwise }, ty, span))
    }

    fn vector(&mut self, slots: &'a [ast::Expr], span: Span) -> Outcome<Expr> {
        let slot = self.input_type(span).map(Type::option);
        let slots = all(slots.iter().map(|written| self.expect_if_known(written, &slot)))?;
        Ok(node(Kind::VectorOf(slots), Type::Vector, span))
    }

    fn entry(
        &mut self,
        vector: &'a ast::Expr,
        process: &'a ast::Expr,
        span: Span,
    ) -> Outcome<Expr> {
        let vector = self.expr(vector, None).and_then(|vector| {
            if matches!(vector.ty, Type::Vector) {
                return Ok(vector);
            }
            let message =
                format!("only a `Vector` has entries, and this is {}", describe(&vector.ty));
            let help = "`proposal(p)` is what `p` proposed, and `kth(B, k)` a bag's k-th smallest";
            Err(self.error(&codes::TYPE_MISMATCH, vector.span, message, help))
        });
        let expected = vector.as_ref().map(|_| Type::Process).map_err(|&reported| reported);
        let process = self.expect_if_known(process, &expected)?;
        let ty = Type::option(self.input_type(span)?);
        Ok(node(Kind::Entry { vector: vector?, process }, ty, span))
    }
}
