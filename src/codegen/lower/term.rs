//! Terms: expressions with no effect, which cannot fail where they stand.

use std::rc::Rc;

use num_bigint::BigInt;

use super::{Interval, Shape, Var};
use crate::ir::Comparison;
use crate::value::Value;

#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub op: Rc<Op>,
    pub shape: Shape,
}

/// A part of an option, a record or a vector is stored as the shape of the whole says, and so are
/// both sides of a union, and of a comparison of anything but integers.
#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    Var(Var),
    Parameter(Parameter),
    /// Never a record, an option or a vector.
    Constant(Value),
    None,
    Some(Term),
    IsSome(Term),
    Record(Vec<Term>),
    Field(Term, usize),
    /// A vector, from an option for each process.
    Slots(Vec<Term>),
    Slot {
        vector: Term,
        process: Term,
    },
    /// The same integer with another shape, in whose interval it lies.
    Cast(Term),
    Not(Term),
    And(Term, Term),
    Or(Term, Term),
    Compare(Comparison, Term, Term),
    Unary(Unary, Term),
    Binary(Binary, Term, Term),
    /// The bag of a vector's entries, each with its member's weight.
    Entries(Term),
    /// The same with a weight of 1 each.
    Members(Term),
    Processes,
    Union(Term, Term),
    /// Of a sorted bag, what lies between two weights, with `0 <= skipped <= end <= size`.
    Ranks {
        bag: Term,
        skipped: Term,
        end: Term,
    },
    Size(Term),
}

/// What a function is called with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parameter {
    N,
    T,
    Vector,
    Previous,
    Key,
    Now,
    /// The value that a condition is asked about.
    Subject,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Abs,
    /// Rounded down, of a number that is not negative.
    SquareRoot,
}

/// A divisor is at least 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    /// Of a dividend that is not negative, for which all ways to divide agree.
    Divide,
    Remainder,
    /// Rounds down.
    FloorDivide,
    /// Is never negative.
    FloorRemainder,
    Min,
    Max,
}

impl From<&Var> for Term {
    fn from(var: &Var) -> Self {
        Self::new(Op::Var(var.clone()), var.shape().clone())
    }
}

impl Term {
    pub fn new(op: Op, shape: Shape) -> Self {
        Self { op: Rc::new(op), shape }
    }

    pub fn int(number: impl Into<BigInt>) -> Self {
        let number = number.into();
        let shape = Shape::int(Interval::exactly(number.clone()));
        Self::new(Op::Constant(Value::Int(number)), shape)
    }

    pub fn truth(truth: bool) -> Self {
        Self::new(Op::Constant(Value::Bool(truth)), Shape::Bool)
    }

    pub fn some(self) -> Self {
        let shape = Shape::option(self.shape.clone());
        Self::new(Op::Some(self), shape)
    }

    /// Any value of this shape, for a place that nothing will read.
    pub fn filler(shape: &Shape) -> Self {
        let op = match shape {
            Shape::Bool => Op::Constant(Value::Bool(false)),
            Shape::Int(int) => Op::Constant(Value::Int(int.values.nearest(&BigInt::ZERO))),
            Shape::Text => Op::Constant(Value::Text(String::new())),
            Shape::Bytes => Op::Constant(Value::Bytes(Vec::new())),
            Shape::Enum(_) => Op::Constant(Value::Variant(0)),
            Shape::Process => Op::Constant(Value::Process(0)),
            Shape::Map(..) => Op::Constant(Value::Map(Vec::new())),
            Shape::Record(_, fields) => Op::Record(fields.iter().map(Self::filler).collect()),
            // A vector or a bag is never an element or a quotient, so it needs none.
            Shape::Option(_) | Shape::Vector { .. } | Shape::Bag { .. } => Op::None,
        };
        Self::new(op, shape.clone())
    }

    pub fn values(&self) -> &Interval {
        self.shape.values()
    }

    pub fn as_var(&self) -> Option<&Var> {
        if let Op::Var(var) = &*self.op { Some(var) } else { None }
    }

    pub fn as_truth(&self) -> Option<bool> {
        if let Op::Constant(Value::Bool(truth)) = *self.op { Some(truth) } else { None }
    }

    pub fn as_int(&self) -> Option<&BigInt> {
        if let Op::Constant(Value::Int(number)) = &*self.op { Some(number) } else { None }
    }

    /// Its value, if it is written out in full.
    pub fn as_value(&self) -> Option<Value> {
        match &*self.op {
            Op::Constant(value) => Some(value.clone()),
            Op::None => Some(Value::Option(None)),
            Op::Some(held) => held.as_value().map(Value::some),
            Op::Record(fields) => {
                fields.iter().map(Self::as_value).collect::<Option<_>>().map(Value::Record)
            }
            _ => None,
        }
    }

    pub fn children(&self) -> Vec<&Self> {
        match &*self.op {
            Op::Var(_) | Op::Parameter(_) | Op::Constant(_) | Op::None | Op::Processes => {
                Vec::new()
            }
            Op::Some(a)
            | Op::IsSome(a)
            | Op::Field(a, _)
            | Op::Cast(a)
            | Op::Not(a)
            | Op::Unary(_, a)
            | Op::Entries(a)
            | Op::Members(a)
            | Op::Size(a) => vec![a],
            Op::Slot { vector: a, process: b }
            | Op::And(a, b)
            | Op::Or(a, b)
            | Op::Compare(_, a, b)
            | Op::Binary(_, a, b)
            | Op::Union(a, b) => vec![a, b],
            Op::Ranks { bag, skipped, end } => vec![bag, skipped, end],
            Op::Record(parts) | Op::Slots(parts) => parts.iter().collect(),
        }
    }

    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.children());
            Some(next)
        })
    }

    /// How many operations wait for an operand at once, at most.
    pub fn depth(&self) -> usize {
        let waits = matches!(*self.op, Op::Compare(..) | Op::Unary(..) | Op::Binary(..));
        self.children().into_iter().map(Self::depth).max().unwrap_or(0) + usize::from(waits)
    }

    /// Whether it costs nothing to write it twice.
    pub fn is_plain(&self) -> bool {
        match &*self.op {
            Op::Var(_) | Op::Parameter(_) | Op::Constant(_) | Op::None => true,
            Op::Field(whole, _) | Op::Cast(whole) => whole.is_plain(),
            _ => false,
        }
    }
}
