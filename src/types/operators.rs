//! Checks logic, arithmetic, comparisons and membership.

use super::checker::{Checker, Evidence, Outcome, Place, node};
use super::fractions::lost_fraction;
use super::unify::describe;
use crate::diagnostic::{Diagnostic, codes};
use crate::ir::{BinaryOp, Comparison, Expr, Kind, Span, Type, UnaryOp};
use crate::syntax::ast::{self, Name};
use crate::value::Value;

impl<'a> Checker<'a> {
    pub fn unary(
        &mut self,
        operator: UnaryOp,
        operand: &'a ast::Expr,
        span: Span,
    ) -> Outcome<Expr> {
        let operand = self.operand(operand, operator == UnaryOp::Not)?;
        let ty = if operator == UnaryOp::Not {
            Type::Bool
        } else {
            Type::Int(None, operand.ty.digits())
        };
        let kind = match (operator, &*operand.kind) {
            (UnaryOp::Negate, Kind::Literal(Value::Int(number))) => {
                Kind::Literal(Value::Int(-number))
            }
            _ => Kind::Unary(operator, operand),
        };
        Ok(node(kind, ty, span))
    }

    pub fn binary(
        &mut self,
        operator: BinaryOp,
        left: &'a ast::Expr,
        right: &'a ast::Expr,
        span: Span,
    ) -> Outcome<Expr> {
        let is_logic =
            matches!(operator, BinaryOp::And | BinaryOp::Or | BinaryOp::Implies | BinaryOp::Iff);
        let (left, right) = (self.operand(left, is_logic), self.operand(right, is_logic));
        let (left, right) = (left?, right?);
        if operator == BinaryOp::Divide
            && let Some(warning) = lost_fraction(&left, &right, span)
        {
            self.report(warning);
        }
        self.limit_digits(left.ty.digits() + right.ty.digits(), span)?;
        Ok(Expr { span, ..left.binary(operator, right) })
    }

    fn operand(&mut self, written: &'a ast::Expr, is_logic: bool) -> Outcome<Expr> {
        if is_logic { self.expect(written, &Type::Bool) } else { self.number(written) }
    }

    pub fn compare(
        &mut self,
        first: &'a ast::Expr,
        links: &'a [(Comparison, ast::Expr)],
        span: Span,
    ) -> Outcome<Expr> {
        let written: Vec<_> = [first].into_iter().chain(links.iter().map(|(_, it)| it)).collect();
        let mut operands =
            self.agree(&written, None, |this, at, hint| this.expr(written[at], hint))?;
        let first = self.comparable(operands.remove(0))?;
        let comparisons = links.iter().map(|(comparison, _)| *comparison);
        if comparisons.clone().any(|it| !matches!(it, Comparison::Equal | Comparison::NotEqual)) {
            self.require_order(&first.ty, span)?;
        }
        Ok(node(Kind::Compare(first, comparisons.zip(operands).collect()), Type::Bool, span))
    }

    /// Refuses a bag or a vector.
    pub fn comparable(&mut self, expr: Expr) -> Outcome<Expr> {
        let (message, help) = match expr.ty {
            Type::Bag(_) => (
                "a bag cannot be compared",
                "test its elements with `in`, `forall` or `exists`, or compare its `size` or `min`",
            ),
            Type::Vector => (
                "a vector cannot be compared",
                "compare its entries, as in `forall p in processes: v[p] == w[p]`",
            ),
            _ => return Ok(expr),
        };
        Err(self.error(&codes::NOT_A_VALUE, expr.span, message, help))
    }

    pub fn require_order(&mut self, ty: &Type, span: Span) -> Outcome<()> {
        if matches!(self.scope.place, Place::Decide | Place::Unused)
            || !ty.mentions(&Type::is_opaque)
        {
            return Ok(());
        }
        let message = format!("{} has no order outside `decide`", describe(ty));
        let help = "`Text`, `Bytes` and extern values have only `==` and `!=` here; \
                    `count(x in B: x == v)` tells how frequent one is";
        Err(self.report_here(Diagnostic::new(&codes::UNORDERED, span, message, help)))
    }

    pub fn membership(
        &mut self,
        element: &'a ast::Expr,
        bag: &'a ast::Expr,
        span: Span,
    ) -> Outcome<Expr> {
        if let Some(pool) = bag.as_name().filter(|it| it.text == "pool")
            && self.local("pool").is_none()
        {
            let input = self.pool(pool);
            return Ok(node(
                Kind::InPool(self.expect_if_known(element, &input)?),
                Type::Bool,
                span,
            ));
        }
        let (element, bag) = if self.evidence(bag, 0) == Evidence::Complete {
            let (bag, ty) = self.bag(bag, None).map_err(|_| self.inspect(element))?;
            (self.expr(element, Some(&ty))?, bag)
        } else {
            let element = self.expr(element, None);
            let hint = element.as_ref().ok().map(|element| element.ty.clone());
            let (bag, _) = self.bag(bag, hint.as_ref())?;
            (element?, bag)
        };
        let digits = element.ty.digits().max(bag.ty.digits());
        let bag =
            if element.ty.mixes_with(bag.inner_type()) { bag.with_digits(digits) } else { bag };
        let element = self.conform(element, bag.inner_type())?;
        Ok(node(Kind::In { element, bag }, Type::Bool, span))
    }

    /// The type of the pool's members, if there is a pool here.
    fn pool(&mut self, name: &Name) -> Outcome<Type> {
        self.require_place(name, Place::Rule)?;
        let input = self.input_type(name.span)?;
        if input.holds_extern() {
            return Ok(input);
        }
        let message = "there is no `pool`, because the input holds no extern type";
        let help = "faulty processes can make up any other value; declare an `extern type` for \
                    values that they cannot";
        Err(self.error(&codes::POOL, name.span, message, help))
    }
}
