//! Checks `Decimal<D, T>` and `floor(e, D)`.

use super::checker::{Checker, Outcome, Place, Reported, Scope};
use super::fractions::constant;
use super::resolve::Usage;
use super::unify::describe;
use crate::diagnostic::codes;
use crate::ir::{Expr, Span, Type};
use crate::syntax::{ast, builtin};

/// As many as the widest built-in integer has.
const MAX_DECLARED_DIGITS: u32 = 78;
/// Each product adds up the digits of its factors.
const MAX_DIGITS: u32 = 400;

impl<'a> Checker<'a> {
    pub fn decimal_type(
        &mut self,
        digits: &'a ast::Expr,
        scaled: Option<&'a ast::Type>,
    ) -> Outcome<Type> {
        let digits = self.digits(digits);
        let (ty, span) = match scaled {
            Some(written) => (self.ty(written, Usage::Data)?, written.span),
            None => (builtin::simple_type("i128").ok_or(Reported)?, Span::default()),
        };
        let Type::Int(bounds, 0) = ty else {
            let message = format!("expected an integer type, found {}", describe(&ty));
            let help =
                "it bounds the number without its point: `Decimal<2, 0..=100>` is 0.00 to 1.00";
            return Err(self.error(&codes::TYPE_MISMATCH, span, message, help));
        };
        Ok(Type::Int(bounds, digits?))
    }

    pub fn floor(
        &mut self,
        number: &'a ast::Expr,
        digits: &'a ast::Expr,
        span: Span,
    ) -> Outcome<Expr> {
        let (number, digits) = (self.number(number), self.digits(digits));
        Ok(Expr { span, ..number?.with_digits(digits?) })
    }

    fn digits(&mut self, written: &'a ast::Expr) -> Outcome<u32> {
        let count =
            self.within(Scope::new(Place::Bound), |this| this.expect(written, &Type::INT))?;
        let count = constant(&count).and_then(|count| u32::try_from(count).ok());
        count.filter(|count| *count <= MAX_DECLARED_DIGITS).ok_or_else(|| {
            let help =
                format!("write a constant from 0 to {MAX_DECLARED_DIGITS}, with no `n` or `t`");
            self.error(&codes::ARGUMENTS, written.span, "this is not a number of digits", help)
        })
    }

    pub fn limit_digits(&mut self, digits: u32, span: Span) -> Outcome<()> {
        if digits <= MAX_DIGITS {
            return Ok(());
        }
        let message = format!("these numbers have over {MAX_DIGITS} digits after the point");
        Err(self.error(&codes::LIMIT, span, message, "round on the way, with `floor(e, D)`"))
    }
}
