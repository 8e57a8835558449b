//! Builds terms: works out their intervals, and settles what those already decide.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::Signed;

use super::planted::{Fault, is_planted};
use super::{Binary, IntShape, Interval, Op, Shape, Term, Unary};
use crate::ir::Comparison;
use crate::value::Value;

impl Term {
    /// An integer that is known to lie in `values`.
    pub(super) fn number(op: Op, values: Interval) -> Self {
        match values.only_value() {
            Some(only) => Self::int(only.clone()),
            None => Self::new(op, Shape::int(values)),
        }
    }

    /// For an integer that is known to lie in the interval of `place`.
    pub(super) fn cast(self, place: IntShape) -> Self {
        let constant = self.as_int().or(place.values.only_value());
        let op = match (constant, &*self.op) {
            // A constant lies outside only in code that is never reached.
            (Some(number), _) => Op::Constant(Value::Int(place.values.nearest(number))),
            _ if self.shape == Shape::Int(place.clone()) => return self,
            (_, Op::Cast(inner)) => Op::Cast(inner.clone()),
            _ => Op::Cast(self),
        };
        Self::new(op, Shape::Int(place))
    }

    /// For an integer that is known to lie within `limits`.
    pub(super) fn narrowed(self, limits: &Interval) -> Self {
        let values = self.values().within(limits);
        if values == *self.values() { self } else { self.cast(Shape::int(values).number()) }
    }

    pub(super) fn unary(self, function: Unary) -> Self {
        let values = match function {
            Unary::Abs if self.values().is_at_least(0) => return self,
            Unary::Abs if self.as_int().is_some_and(Signed::is_negative) => {
                return self.unary(Unary::Negate);
            }
            Unary::Abs => self.values().magnitudes(),
            Unary::Negate => self.values().negated(),
            Unary::SquareRoot => self.values().square_roots(),
        };
        Self::number(Op::Unary(function, self), values)
    }

    /// A quotient or a remainder rounds down, whichever of its two operators is asked for.
    pub(super) fn binary(self, operator: Binary, right: Self) -> Self {
        let neutral = match operator {
            Binary::Add | Binary::Subtract => Some(0),
            Binary::Divide | Binary::FloorDivide => Some(1),
            _ => None,
        };
        if neutral.is_some_and(|neutral| right.as_int() == Some(&neutral.into())) {
            // Its digits may differ from those of its operand, so it is not stored as that is.
            let computed = Shape::int(self.values().clone()).number();
            return self.cast(computed);
        }
        let (own, other) = (self.values(), right.values());
        let is_signed = !own.is_at_least(0) && !is_planted(Fault::TruncatedDivision);
        let (operator, values) = match operator {
            Binary::Add if is_planted(Fault::NarrowSum) => (operator, own.hull(other)),
            Binary::Add => (operator, own.combine(other, |a, b| a + b)),
            Binary::Subtract => (operator, own.combine(other, |a, b| a - b)),
            Binary::Multiply => (operator, own.combine(other, |a, b| a * b)),
            Binary::Divide | Binary::FloorDivide => {
                (if is_signed { Binary::FloorDivide } else { Binary::Divide }, own.quotients(other))
            }
            Binary::Remainder | Binary::FloorRemainder => (
                if is_signed { Binary::FloorRemainder } else { Binary::Remainder },
                match (own.only_value(), other.only_value()) {
                    (Some(_), Some(_)) => own.combine(other, num_integer::Integer::mod_floor),
                    _ => Interval::remainders(other),
                },
            ),
            Binary::Min | Binary::Max => {
                let wants_own = |is_less| is_less == (operator == Binary::Min);
                match order_of(own, other) {
                    Some(is_less) if wants_own(is_less) => return self,
                    Some(_) => return right,
                    None if operator == Binary::Min => {
                        (operator, own.combine(other, |a, b| a.min(b).clone()))
                    }
                    None => (operator, own.combine(other, |a, b| a.max(b).clone())),
                }
            }
        };
        Self::number(Op::Binary(operator, self, right), values)
    }

    /// A difference that is known to be at least `least`.
    pub(super) fn less(self, part: Self, least: u8) -> Self {
        let least = BigInt::from(least);
        let values = self.values().combine(part.values(), |a, b| (a - b).max(least.clone()));
        Self::number(Op::Binary(Binary::Subtract, self, part), values)
    }

    /// For two integers, or two values that are stored alike.
    pub(super) fn compared(self, comparison: Comparison, right: Self) -> Self {
        let written = self.as_value().zip(right.as_value());
        let settled = match written {
            _ if self == right => Some(comparison.holds(Ordering::Equal)),
            Some((own, other)) => Some(comparison.holds(own.cmp(&other))),
            None => settled(self.values(), comparison, right.values()),
        };
        settled.map_or_else(
            || Self::new(Op::Compare(comparison, self, right), Shape::Bool),
            Self::truth,
        )
    }

    pub fn negation(&self) -> Self {
        let op = match &*self.op {
            Op::Constant(Value::Bool(truth)) => return Self::truth(!truth),
            Op::Not(inner) => return inner.clone(),
            Op::Compare(comparison, a, b) => {
                Op::Compare(comparison.negated(), a.clone(), b.clone())
            }
            _ => Op::Not(self.clone()),
        };
        Self::new(op, Shape::Bool)
    }

    pub(super) fn and(self, right: Self) -> Self {
        self.joined(right, false)
    }

    /// `self or right` if `settling` is true, and else `self and right`. The chain leans left, and
    /// has no link twice.
    pub(super) fn joined(self, right: Self, settling: bool) -> Self {
        let join = if settling { Op::Or } else { Op::And };
        right.links(settling).into_iter().fold(self, |all, next| {
            let links = all.links(settling);
            match (all.as_truth(), next.as_truth()) {
                (Some(own), _) => {
                    if own == settling {
                        all
                    } else {
                        next.clone()
                    }
                }
                (_, Some(other)) => {
                    if other == settling {
                        next.clone()
                    } else {
                        all
                    }
                }
                _ if links.contains(&next) => all,
                _ if links.iter().any(|link| settle_together(link, next, settling)) => {
                    Self::truth(settling)
                }
                _ => Self::new(join(all, next.clone()), Shape::Bool),
            }
        })
    }

    fn links(&self, settling: bool) -> Vec<&Self> {
        match (&*self.op, settling) {
            (Op::And(left, right), false) | (Op::Or(left, right), true) => {
                [left.links(settling), right.links(settling)].concat()
            }
            _ => vec![self],
        }
    }

    pub(super) fn is_some(&self) -> Self {
        match *self.op {
            Op::None => Self::truth(false),
            Op::Some(_) => Self::truth(true),
            _ => Self::new(Op::IsSome(self.clone()), Shape::Bool),
        }
    }

    pub(super) fn field(&self, index: usize) -> Option<Self> {
        match &*self.op {
            Op::Record(fields) => fields.get(index).cloned(),
            _ => Some(Self::new(
                Op::Field(self.clone(), index),
                self.shape.fields().get(index)?.clone(),
            )),
        }
    }

    pub(super) fn slot(&self, process: Self) -> Self {
        let shape = Shape::option(self.shape.inner().clone());
        Self::new(Op::Slot { vector: self.clone(), process }, shape)
    }

    pub(super) fn is_positive(&self) -> Self {
        let is_unsigned = self.values().is_at_least(0);
        let comparison = if is_unsigned { Comparison::NotEqual } else { Comparison::Greater };
        self.clone().compared(comparison, Self::int(0))
    }

    /// Whether this integer lies in the interval.
    pub(super) fn is_within(&self, limits: &Interval) -> Self {
        let Some((low, high)) = limits.bounds() else { return Self::truth(true) };
        let is_above = self.clone().compared(Comparison::GreaterOrEqual, Self::int(low.clone()));
        is_above.and(self.clone().compared(Comparison::LessOrEqual, Self::int(high.clone())))
    }
}

/// Whether they are `x == 1` and `x == 2`, of which one is false, or the like with `!=` and true.
fn settle_together(first: &Term, second: &Term, settling: bool) -> bool {
    let wanted = if settling { Comparison::NotEqual } else { Comparison::Equal };
    let sides = |link: &Term| match &*link.op {
        Op::Compare(comparison, a, b) if *comparison == wanted => {
            [(a, b), (b, a)].into_iter().find_map(|(x, other)| Some((x.clone(), other.as_value()?)))
        }
        _ => None,
    };
    sides(first).zip(sides(second)).is_some_and(|((x, a), (y, b))| x == y && a != b)
}

/// `Some(true)` if no value of the first is above any of the second, and `Some(false)` for the
/// reverse.
fn order_of(first: &Interval, second: &Interval) -> Option<bool> {
    let ((a, b), (c, d)) = first.bounds().zip(second.bounds())?;
    (b <= c || d <= a).then_some(b <= c)
}

/// The answer, if it is the same for all values of both.
fn settled(left: &Interval, comparison: Comparison, right: &Interval) -> Option<bool> {
    let ((a, b), (c, d)) = left.bounds().zip(right.bounds())?;
    let (least, greatest) = (a.cmp(d), b.cmp(c));
    let orders = [least, Ordering::Equal.clamp(least, greatest), greatest];
    let [first, others @ ..] = orders.map(|order| comparison.holds(order));
    others.iter().all(|other| *other == first).then_some(first)
}

impl Comparison {
    /// The one that holds exactly where this does not.
    pub(super) fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
        }
    }

    /// The one that says the same with the sides swapped.
    pub(super) fn mirrored(self) -> Self {
        match self {
            Self::Equal | Self::NotEqual => self,
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
        }
    }
}
