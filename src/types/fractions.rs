//! Warns of a division of constants that drops a remainder, such as `105 / 100`.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use crate::diagnostic::{Diagnostic, codes};
use crate::eval::arithmetic;
use crate::ir::{Expr, Kind, Span, UnaryOp};
use crate::value::Value;

/// Larger constants are not worked out, so that no spec can make this slow.
const MAX_BITS: u64 = 1024;

pub fn lost_fraction(dividend: &Expr, divisor: &Expr, span: Span) -> Option<Diagnostic> {
    if dividend.ty.digits() > 0 {
        return None;
    }
    let divisor = constant(divisor).filter(BigInt::is_positive)?;
    let dividend = constant(dividend)?;
    let (quotient, remainder) = dividend.div_mod_floor(&divisor);
    if remainder.is_zero() {
        return None;
    }
    let message = format!("`{dividend} / {divisor}` is {quotient}, because `/` rounds down");
    let help = format!(
        "multiply first, as in `{dividend} * x / {divisor}`, or write a decimal; if {quotient} is \
         meant, write that"
    );
    Some(Diagnostic::new(&codes::LOST_FRACTION, span, message, help))
}

/// The value of arithmetic on literals, which is what a `const` has been expanded to.
pub fn constant(expr: &Expr) -> Option<BigInt> {
    let number = match &*expr.kind {
        Kind::Literal(Value::Int(number)) => number.clone(),
        Kind::Unary(UnaryOp::Negate, operand) => -constant(operand)?,
        Kind::Unary(UnaryOp::Abs, operand) => constant(operand)?.abs(),
        Kind::Binary(operator, left, right) => {
            arithmetic(*operator, constant(left)?, constant(right)?)?
        }
        _ => return None,
    };
    (number.bits() <= MAX_BITS).then_some(number)
}
