//! Lines up the digits of numbers, so that arithmetic on scaled integers is exact.

use num_bigint::BigInt;

use super::{BinaryOp, Expr, Kind, Type, UnaryOp, Var};
use crate::value::{Value, power_of_ten};

impl Type {
    /// The digits of a number, or of those that an option or a bag holds.
    pub fn digits(&self) -> u32 {
        match self {
            Self::Int(_, digits) => *digits,
            Self::Option(inner) | Self::Bag(inner) => inner.digits(),
            _ => 0,
        }
    }

    pub fn with_digits(&self, digits: u32) -> Self {
        match self {
            _ if self.digits() == digits => self.clone(),
            Self::Int(..) => Self::Int(None, digits),
            Self::Option(inner) => Self::option(inner.with_digits(digits)),
            Self::Bag(inner) => Self::bag(inner.with_digits(digits)),
            _ => self.clone(),
        }
    }

    /// Like `is_like`, whatever the digits.
    pub fn mixes_with(&self, other: &Self) -> bool {
        self.with_digits(other.digits()).is_like(other)
    }
}

impl Expr {
    pub fn decimal(scaled: impl Into<BigInt>, digits: u32) -> Self {
        Self::literal(Value::int(scaled), &Type::Int(None, digits))
    }

    /// The value of a literal, which may have been given more digits.
    pub fn as_scaled_literal(&self) -> Option<Value> {
        let Kind::Rescale(number) = &*self.kind else { return self.as_literal().cloned() };
        let Value::Int(scaled) = number.as_literal()? else { return None };
        Some(Value::Int(scaled * power_of_ten(self.ty.digits().checked_sub(number.ty.digits())?)))
    }

    /// The decimal that has this integer as its scaled value.
    pub fn in_units_of(self, digits: u32) -> Self {
        match self.as_literal() {
            _ if digits == 0 => self,
            Some(scaled) => Self::literal(scaled.clone(), &Type::Int(None, digits)),
            None => self.binary(BinaryOp::Multiply, Self::decimal(1, digits)),
        }
    }

    /// The square root, rounded down to its own digits.
    pub fn sqrt(self) -> Self {
        let digits = self.ty.digits();
        Self::new(Kind::Unary(UnaryOp::Sqrt, self.with_digits(2 * digits)), Type::Int(None, digits))
    }

    /// Its numbers with these digits, rounded down where they had more.
    pub fn with_digits(self, digits: u32) -> Self {
        let (ty, span) = (self.ty.with_digits(digits), self.span);
        let converted = match (&self.ty, &*self.kind) {
            _ if ty == self.ty => return self,
            (Type::Bag(element), _) => {
                let var = Var::fresh("x");
                let element = var.of_type(element).with_digits(digits);
                self.collect(var, None, element)
            }
            (_, Kind::Literal(Value::Option(None))) => Self { ty, ..self },
            (_, Kind::Some(held)) => held.clone().with_digits(digits).some(),
            (Type::Option(_), _) => {
                let none = Self::literal(Value::Option(None), &ty);
                self.map_or(none, |held| held.with_digits(digits).some())
            }
            _ => Self::new(Kind::Rescale(self), ty),
        };
        Self { span, ..converted }
    }
}

/// Both with the digits of the one that has more.
pub fn aligned(left: Expr, right: Expr) -> [Expr; 2] {
    let digits = left.ty.digits().max(right.ty.digits());
    [left, right].map(|operand| operand.with_digits(digits))
}

/// The operands of arithmetic, lined up, and the digits of its result.
pub fn operands(op: BinaryOp, left: Expr, right: Expr) -> ([Expr; 2], u32) {
    let (own, other) = (left.ty.digits(), right.ty.digits());
    match op {
        BinaryOp::Multiply => ([left, right], own + other),
        BinaryOp::Divide => ([left.with_digits(own + other), right], own),
        _ => (aligned(left, right), own.max(other)),
    }
}
