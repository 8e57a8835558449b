//! Builds expressions that stand in no file.

use std::cell::Cell;

use num_bigint::BigInt;
use num_traits::Signed;

use super::decimal::{self, aligned};
use super::{
    Aggregate, Arm, BinaryOp, Comparison, Expr, Kind, Pattern, Quantifier, Range, Type, UnaryOp,
    Var,
};
use crate::value::Value;

thread_local! {
    /// Starts above every id that the type checker can hand out.
    static NEXT_ID: Cell<u32> = const { Cell::new(1 << 30) };
}

impl Var {
    pub fn fresh(name: &str) -> Self {
        Self { id: NEXT_ID.replace(NEXT_ID.get().wrapping_add(1)), name: name.into() }
    }

    /// One variable for the entries of the vector, for loops that are never nested.
    pub fn entry() -> Self {
        Self { id: u32::MAX, name: "x".into() }
    }

    pub fn of_type(&self, ty: &Type) -> Expr {
        Expr::new(Kind::Var(self.clone()), ty.clone())
    }
}

impl Expr {
    pub fn literal(value: Value, ty: &Type) -> Self {
        Self::new(Kind::Literal(value), ty.clone())
    }

    pub fn int(number: impl Into<BigInt>) -> Self {
        Self::literal(Value::int(number), &Type::INT)
    }

    pub fn truth(truth: bool) -> Self {
        Self::literal(Value::Bool(truth), &Type::Bool)
    }

    pub fn n() -> Self {
        Self::new(Kind::N, Type::INT)
    }

    pub fn t() -> Self {
        Self::new(Kind::T, Type::INT)
    }

    pub fn vector() -> Self {
        Self::new(Kind::Vector, Type::Vector)
    }

    pub fn previous(output: &Type) -> Self {
        Self::new(Kind::Previous, Type::option(output.clone()))
    }

    /// `vector` as a bag.
    pub fn entries(input: &Type) -> Self {
        Self::new(Kind::Entries(Self::vector()), Type::bag(input.clone()))
    }

    /// `vector[process]`.
    pub fn entry(process: Self, input: &Type) -> Self {
        Self::new(Kind::Entry { vector: Self::vector(), process }, Type::option(input.clone()))
    }

    pub fn as_literal(&self) -> Option<&Value> {
        if let Kind::Literal(value) = &*self.kind { Some(value) } else { None }
    }

    /// The type of a bag's elements or of an option's content; any other type as it is.
    pub fn inner_type(&self) -> &Type {
        match &self.ty {
            Type::Bag(inner) | Type::Option(inner) => inner,
            other => other,
        }
    }

    pub fn some(self) -> Self {
        let ty = Type::option(self.ty.clone());
        Self::new(Kind::Some(self), ty)
    }

    pub fn is_some(&self) -> Self {
        self.clone().compare(Comparison::NotEqual, Self::literal(Value::Option(None), &self.ty))
    }

    /// `match self { Some(x) => some(x), None => none }`.
    pub fn map_or(self, none: Self, some: impl FnOnce(Self) -> Self) -> Self {
        let var = Var::fresh("v");
        let [body, none] = aligned(some(var.of_type(self.inner_type())), none);
        let ty = body.ty.clone();
        let arms = vec![
            Arm { pattern: Pattern::Some(Some(var)), body },
            Arm { pattern: Pattern::Literal(Value::Option(None)), body: none },
        ];
        Self::new(Kind::Match { scrutinee: self, arms }, ty)
    }

    /// `self ?? otherwise`.
    pub fn or_else(self, otherwise: Self) -> Self {
        self.map_or(otherwise, |held| held)
    }

    /// The two operands, if this is `a ?? b`.
    pub fn as_or_else(&self) -> Option<[&Self; 2]> {
        let Kind::Match { scrutinee, arms } = &*self.kind else { return None };
        let [Arm { pattern: Pattern::Some(Some(var)), body }, none] = &arms[..] else {
            return None;
        };
        let unwraps = matches!(&*body.kind, Kind::Var(used) if used.id == var.id);
        (unwraps && none.pattern == Pattern::Literal(Value::Option(None)))
            .then_some([scrutinee, &none.body])
    }

    /// With each `min(high, max(low, x))` whose `x` alone reads the vector as `clamp(x, low, high)`.
    pub fn with_clamps(&self) -> Self {
        let expr = self.map(Self::with_clamps);
        let Kind::Binary(BinaryOp::Min, high, raised) = &*expr.kind else { return expr };
        let Kind::Binary(BinaryOp::Max, low, value) = &*raised.kind else { return expr };
        if [high, low, value].map(|it| it.reads(&Kind::Vector)) != [false, false, true] {
            return expr;
        }
        value.clone().binary(BinaryOp::Max, low.clone()).binary(BinaryOp::Min, high.clone())
    }

    /// The three operands, if this is `clamp(x, low, high)`.
    pub fn as_clamp(&self) -> Option<[&Self; 3]> {
        let Kind::Binary(BinaryOp::Min, raised, high) = &*self.kind else { return None };
        let Kind::Binary(BinaryOp::Max, value, low) = &*raised.kind else { return None };
        Some([value, low, high])
    }

    pub fn field(&self, index: usize, ty: &Type) -> Self {
        match &*self.kind {
            Kind::Record(fields) if index < fields.len() => fields[index].clone(),
            Kind::Literal(Value::Record(fields)) if index < fields.len() => {
                Self::literal(fields[index].clone(), ty)
            }
            _ => Self::new(Kind::Field(self.clone(), index), ty.clone()),
        }
    }

    pub fn negation(self) -> Self {
        if let Kind::Compare(left, links) = &*self.kind
            && let [(Comparison::NotEqual, right)] = links.as_slice()
        {
            return left.clone().compare(Comparison::Equal, right.clone());
        }
        Self::new(Kind::Unary(UnaryOp::Not, self), Type::Bool)
    }

    pub fn binary(self, op: BinaryOp, right: Self) -> Self {
        let ([left, right], digits) = decimal::operands(op, self, right);
        let ty =
            if let Type::Int(..) = left.ty { Type::Int(None, digits) } else { left.ty.clone() };
        Self::new(Kind::Binary(op, left, right), ty)
    }

    /// `self` plus so many units of its last digit, written with a minus where that is natural.
    pub fn offset(self, amount: impl Into<BigInt>) -> Self {
        let (amount, digits) = (amount.into(), self.ty.digits());
        match self.as_literal() {
            Some(Value::Int(number)) => Self::decimal(number + amount, digits),
            _ if amount.is_positive() => self.binary(BinaryOp::Add, Self::decimal(amount, digits)),
            _ if amount.is_negative() => {
                self.binary(BinaryOp::Subtract, Self::decimal(-amount, digits))
            }
            _ => self,
        }
    }

    /// `-self`.
    pub fn minus(self) -> Self {
        let ty = Type::Int(None, self.ty.digits());
        Self::new(Kind::Unary(UnaryOp::Negate, self), ty)
    }

    /// The operands joined by `and` or by `or`.
    pub fn joined(op: BinaryOp, operands: impl IntoIterator<Item = Self>) -> Self {
        let joined = operands.into_iter().reduce(|left, right| left.binary(op, right));
        joined.unwrap_or_else(|| Self::truth(op == BinaryOp::And))
    }

    pub fn compare(self, comparison: Comparison, right: Self) -> Self {
        let [left, right] = aligned(self, right);
        Self::new(Kind::Compare(left, vec![(comparison, right)]), Type::Bool)
    }

    /// `if self then … else …`.
    pub fn then_else(self, then: Self, otherwise: Self) -> Self {
        let [then, otherwise] = aligned(then, otherwise);
        let ty = then.ty.clone();
        match self.as_literal() {
            Some(Value::Bool(true)) => then,
            Some(_) => otherwise,
            None => Self::new(Kind::If { condition: self, then, otherwise }, ty),
        }
    }

    /// `let var = self in body`.
    pub fn bound_as(self, var: Var, body: Self) -> Self {
        let ty = body.ty.clone();
        Self::new(Kind::Let { var, value: self, body }, ty)
    }

    pub fn aggregate(self, aggregate: Aggregate) -> Self {
        let ty = match aggregate {
            Aggregate::Size => Type::INT,
            Aggregate::Sum => Type::Int(None, self.ty.digits()),
            _ => self.inner_type().clone(),
        };
        Self::new(Kind::Aggregate(aggregate, self), ty)
    }

    pub fn kth(self, rank: Self) -> Self {
        let ty = self.inner_type().clone();
        Self::new(Kind::Kth { bag: self, rank }, ty)
    }

    pub fn count(self, var: Var, test: Self) -> Self {
        Self::new(Kind::Count { var, bag: self, test }, Type::INT)
    }

    pub fn exists(self, var: Var, body: Self) -> Self {
        let (quantifier, range) = (Quantifier::Exists, Range::Bag(self));
        Self::new(Kind::Quantify { quantifier, var, range, body }, Type::Bool)
    }

    /// What the `Some`s of a bag hold.
    pub fn contents(self) -> Self {
        let ty = match self.inner_type() {
            Type::Option(held) => Type::Bag(held.clone()),
            _ => self.ty.clone(),
        };
        Self::new(Kind::Contents(self), ty)
    }

    pub fn collect(self, var: Var, filter: Option<Self>, element: Self) -> Self {
        let ty = Type::bag(element.ty.clone());
        Self::new(Kind::Collect { var, bag: self, filter, element }, ty)
    }
}
