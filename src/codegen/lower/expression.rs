//! Lowers each kind of expression.

use std::rc::Rc;

use super::planted::{Fault, is_planted};
use super::{Binary, Interval, Lowerer, Op, Parameter, Result, Shape, Term, Unary};
use crate::codegen::CodegenError;
use crate::ir::{BinaryOp, Comparison, Expr, Kind, Range, Type, UnaryOp};
use crate::value::{Domain, Value, power_of_ten};

/// A deeper term gets a name, for the reader and for the EVM's short stack.
const DEEPEST_TERM: usize = 3;

impl Lowerer<'_> {
    pub(super) fn expression(&mut self, expr: &Expr) -> Result<Term> {
        let is_costly = match *expr.kind {
            Kind::Var(_) => false,
            Kind::Aggregate(..)
            | Kind::Kth { .. }
            | Kind::Count { .. }
            | Kind::Quantify { .. }
            | Kind::In { .. } => true,
            _ => matches!(expr.ty, Type::Bag(_)),
        };
        let term = if is_costly { self.shared(expr)?.0 } else { self.unshared(expr)? };
        Ok(if term.depth() > DEEPEST_TERM { self.named("part", term) } else { term })
    }

    pub(super) fn unshared(&mut self, expr: &Expr) -> Result<Term> {
        Ok(match &*expr.kind {
            Kind::Literal(value) => self.literal(value, &self.domain(&expr.ty)?)?,
            Kind::Var(var) => self.bound(var).ok_or(CodegenError::NotALambda)?.term.clone(),
            Kind::N => self.n(),
            Kind::T => self.t(),
            Kind::Vector => self.vector(),
            Kind::Previous if is_planted(Fault::NoPrevious) => Term::filler(&self.previous().shape),
            Kind::Previous => self.previous(),
            Kind::Key => {
                Term::new(Op::Parameter(Parameter::Key), Shape::declared(&self.domain(&expr.ty)?))
            }
            Kind::Now => {
                Term::new(Op::Parameter(Parameter::Now), Shape::declared(&self.domain(&expr.ty)?))
            }
            Kind::Rescale(number) => {
                let (scaled, from, to) =
                    (self.expression(number)?, number.ty.digits(), expr.ty.digits());
                let operator = if to < from { Binary::Divide } else { Binary::Multiply };
                scaled.binary(operator, Term::int(power_of_ten(from.abs_diff(to))))
            }
            Kind::VectorOf(slots) => {
                let slots = self.expressions(slots)?;
                self.slots(slots)?
            }
            Kind::Entry { vector, process } => {
                let vector = self.expression(vector)?;
                self.named("slots", vector).slot(self.expression(process)?)
            }
            Kind::Some(held) => self.expression(held)?.some(),
            Kind::Record(fields) => {
                let fields = self.expressions(fields)?;
                self.record(self.domain(&expr.ty)?, fields)?
            }
            Kind::Field(record, index) => {
                self.expression(record)?.field(*index).ok_or(CodegenError::NotALambda)?
            }
            Kind::Unary(UnaryOp::Not, operand) => self.expression(operand)?.negation(),
            Kind::Unary(UnaryOp::Negate, operand) => self.expression(operand)?.unary(Unary::Negate),
            Kind::Unary(UnaryOp::Abs, operand) => self.expression(operand)?.unary(Unary::Abs),
            Kind::Unary(UnaryOp::Sqrt, operand) => self.square_root(operand)?,
            Kind::Binary(op, left, right) => self.binary(*op, left, right)?,
            Kind::Compare(first, links) => self.chain(first, links)?,
            Kind::Let { .. } | Kind::If { .. } | Kind::Match { .. } => {
                let outcome = self.outcome(expr)?;
                self.settle("chosen", outcome)?
            }
            Kind::Processes => self.processes(),
            Kind::Entries(vector) => self.entries(vector, Op::Entries)?,
            Kind::Unweighted(vector) if self.is_by_stake() => self.entries(vector, Op::Members)?,
            Kind::Unweighted(vector) => self.entries(vector, Op::Entries)?,
            Kind::Contents(options) => self.contents(options)?,
            Kind::Union(first, second) => self.union(first, second)?,
            Kind::Ranks { bag, first, last } => self.ranks(bag, first, last)?,
            Kind::In { element, bag } => self.membership(element, bag)?,
            Kind::Quantify { quantifier, var, range: Range::Bag(bag), body } => {
                self.quantify(*quantifier, var, bag, body)?
            }
            Kind::Count { var, bag, test } => self.count(var, bag, test)?,
            Kind::Collect { var, bag, filter, element } => {
                self.collect(var, bag, filter.as_ref(), element)?
            }
            Kind::Aggregate(aggregate, bag) => self.aggregate(*aggregate, bag)?,
            Kind::Kth { bag, rank } => self.kth(bag, rank)?,
            Kind::Quantify { range: Range::Type(_), .. }
            | Kind::Decision
            | Kind::Correct
            | Kind::Proposals
            | Kind::InPool(_)
            | Kind::Proposal(_) => return Err(CodegenError::NotALambda),
        })
    }

    fn expressions(&mut self, exprs: &[Expr]) -> Result<Vec<Term>> {
        exprs.iter().map(|expr| self.expression(expr)).collect()
    }

    pub(super) fn literal(&mut self, value: &Value, domain: &Domain) -> Result<Term> {
        match (value, domain) {
            (Value::Int(number), _) => Ok(Term::int(number.clone())),
            (Value::Record(fields), Domain::Record(declared)) => {
                let fields = fields.iter().zip(&declared.fields);
                let fields = fields.map(|(field, (_, of))| self.literal(field, of));
                let fields = fields.collect::<Result<_>>()?;
                self.record(domain.clone(), fields)
            }
            (Value::Option(held), Domain::Option(of)) => self.optional(held.as_deref(), of),
            (Value::Vector(slots), Domain::Vector(of, _)) => {
                let slots = slots.iter().map(|slot| self.optional(slot.as_ref(), of));
                let slots = slots.collect::<Result<_>>()?;
                self.slots(slots)
            }
            (Value::Record(_) | Value::Option(_) | Value::Vector(_) | Value::Map(_), _) => {
                Err(CodegenError::NotALambda)
            }
            (
                Value::Bool(_)
                | Value::Text(_)
                | Value::Bytes(_)
                | Value::Variant(_)
                | Value::Process(_),
                _,
            ) => Ok(Term::new(Op::Constant(value.clone()), Shape::declared(domain))),
        }
    }

    fn optional(&mut self, value: Option<&Value>, of: &Domain) -> Result<Term> {
        match value {
            Some(value) => self.literal(value, of).map(Term::some),
            None => Ok(Term::new(Op::None, Shape::option(Shape::vacant(of)))),
        }
    }

    fn record(&mut self, domain: Domain, fields: Vec<Term>) -> Result<Term> {
        let Domain::Record(declared) = domain else { return Err(CodegenError::NotALambda) };
        let shape =
            Shape::record(Rc::new(declared), fields.iter().map(|field| field.shape.clone()));
        self.record_as(fields, &shape)
    }

    fn slots(&mut self, slots: Vec<Term>) -> Result<Term> {
        let vacant = Shape::vacant(&self.program.entry);
        let entry = slots.iter().fold(vacant, |entry, slot| entry.join(slot.shape.inner()));
        let (entry, entries) = (Rc::new(entry), Interval::new(0, slots.len()));
        self.slots_as(slots.clone(), &Shape::Vector { entry, entries, slots: Some(slots.len()) })
    }

    fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr) -> Result<Term> {
        let first = self.expression(left)?;
        let operator = match op {
            BinaryOp::And => return self.short_circuit(first, false, right),
            BinaryOp::Or => return self.short_circuit(first, true, right),
            BinaryOp::Implies => return self.short_circuit(first.negation(), true, right),
            BinaryOp::Iff => return Ok(first.compared(Comparison::Equal, self.expression(right)?)),
            BinaryOp::Add => Binary::Add,
            BinaryOp::Subtract => Binary::Subtract,
            BinaryOp::Multiply => Binary::Multiply,
            BinaryOp::Divide => Binary::Divide,
            BinaryOp::Remainder => Binary::Remainder,
            BinaryOp::Min => Binary::Min,
            BinaryOp::Max => Binary::Max,
        };
        let second = self.expression(right)?;
        match operator {
            _ if !matches!(first.shape, Shape::Int(_)) => {
                self.extreme(first, second, operator == Binary::Min)
            }
            Binary::Subtract if (&*left.kind, &*right.kind) == (&Kind::N, &Kind::T) => {
                Ok(first.less(second, 1))
            }
            Binary::Divide | Binary::Remainder => self.division(first, operator, second),
            _ => Ok(first.binary(operator, second)),
        }
    }

    fn division(&mut self, dividend: Term, operator: Binary, divisor: Term) -> Result<Term> {
        let positive = divisor.values().positive();
        let divisor =
            if divisor.values().is_at_least(1) { divisor } else { self.named("divisor", divisor) };
        let is_positive = divisor.is_positive();
        // Only a constant too long to track has no interval, and it may be below 1.
        let divisor = if is_positive.as_truth() == Some(false) { Term::int(1) } else { divisor };
        self.guarded("quotient", is_positive, |_| {
            dividend.binary(operator, divisor.narrowed(&positive))
        })
    }

    fn square_root(&mut self, operand: &Expr) -> Result<Term> {
        let square = self.expression(operand)?;
        let square =
            if square.values().is_at_least(0) { square } else { self.named("square", square) };
        let squares = square.values().combine(&Interval::exactly(0), |x, zero| x.max(zero).clone());
        let has_root = square.clone().compared(Comparison::GreaterOrEqual, Term::int(0));
        self.guarded("root", has_root, |_| square.narrowed(&squares).unary(Unary::SquareRoot))
    }

    fn chain(&mut self, first: &Expr, links: &[(Comparison, Expr)]) -> Result<Term> {
        let (mut left, mut all) = (self.expression(first)?, Term::truth(true));
        for (place, (comparison, next)) in links.iter().enumerate() {
            let right = self.expression(next)?;
            let right = if place + 1 < links.len() { self.named("middle", right) } else { right };
            all = all.and(self.compare(left, *comparison, right.clone())?);
            left = right;
        }
        Ok(all)
    }

    /// For any two values of one type.
    pub(super) fn compare(
        &mut self,
        left: Term,
        comparison: Comparison,
        right: Term,
    ) -> Result<Term> {
        let other_than_none = match (&*left.op, &*right.op) {
            (Op::None, _) => Some(&right),
            (_, Op::None) => Some(&left),
            _ => None,
        };
        match (other_than_none, comparison) {
            (Some(option), Comparison::Equal) => Ok(option.is_some().negation()),
            (Some(option), Comparison::NotEqual) => Ok(option.is_some()),
            _ if matches!(left.shape, Shape::Int(_)) => Ok(left.compared(comparison, right)),
            _ => {
                let common = left.shape.join(&right.shape);
                let left = self.convert(left, &common)?;
                Ok(left.compared(comparison, self.convert(right, &common)?))
            }
        }
    }
}
