//! The term for each kind of expression, and the condition under which it is defined.

use rustc_hash::FxHashMap;

use super::bag::{Bag, Member, Portion};
use super::leaves::{at_most, choose};
use super::order::Rank;
use super::world::needs_identity;
use super::{Context, World, equal};
use crate::analysis::logic::GaveUp;
use crate::analysis::logic::{Binder, Term};
use crate::ir::{
    Aggregate, Arm, BinaryOp, Expr, Given, Kind, Pattern, Quantifier, Range, Type, UnaryOp, Var,
};
use crate::value::{Value, power_of_ten};

#[derive(Clone, Debug)]
pub(super) enum Symbolic {
    Leaves(Vec<Term>),
    Bag(Bag),
    /// `vector` itself, which has no leaves while some processes are anonymous.
    World,
}

/// Evaluates expressions over one world. Rules read it as the configuration and Λ as the vector.
pub struct Encoder<'a> {
    pub(super) context: Context<'a>,
    pub(super) world: &'a World,
    decision: &'a [Term],
    pub(super) bindings: Vec<(u32, Symbolic)>,
    /// What must hold for the expressions so far to be defined.
    conditions: Vec<Term>,
    pub(super) members: FxHashMap<Binder, Member>,
    /// The terms that stand for an element of a given rank.
    pub(super) ranked: FxHashMap<Term, (Bag, Rank)>,
    /// The sums so far, each with its addends.
    pub(super) sums: Vec<(Term, Bag)>,
}

fn ill_typed() -> GaveUp {
    GaveUp::because("an expression does not have its type")
}

fn scalar(term: Term) -> Vec<Term> {
    vec![if term.is_formula() { term.indicator() } else { term }]
}

impl<'a> Encoder<'a> {
    pub fn new(context: Context<'a>, world: &'a World, decision: &'a [Term]) -> Self {
        let (members, ranked) = (FxHashMap::default(), FxHashMap::default());
        Self {
            context,
            world,
            decision,
            bindings: Vec::new(),
            conditions: Vec::new(),
            members,
            ranked,
            sums: Vec::new(),
        }
    }

    /// The result of `body`, and the condition under which it is defined. Elsewhere the result is
    /// arbitrary.
    pub fn apart<T>(
        &mut self,
        body: impl FnOnce(&mut Self) -> Result<T, GaveUp>,
    ) -> Result<(T, Term), GaveUp> {
        let outer = std::mem::take(&mut self.conditions);
        let result = body(self);
        let inner = std::mem::replace(&mut self.conditions, outer);
        Ok((result?, Term::all(inner)))
    }

    pub(super) fn require(&mut self, condition: Term) {
        self.conditions.push(condition);
    }

    fn guarded<T>(
        &mut self,
        guard: Term,
        body: impl FnOnce(&mut Self) -> Result<T, GaveUp>,
    ) -> Result<T, GaveUp> {
        let (result, defined) = self.apart(body)?;
        self.require(guard.implies(defined));
        Ok(result)
    }

    pub(super) fn binding<T>(
        &mut self,
        var: &Var,
        value: Symbolic,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.bindings.push((var.id, value));
        let result = body(self);
        self.bindings.pop();
        result
    }

    pub(super) fn truth_for(
        &mut self,
        var: &Var,
        value: &[Term],
        body: &Expr,
    ) -> Result<Term, GaveUp> {
        self.binding(var, Symbolic::Leaves(value.to_vec()), |encoder| encoder.truth(body))
    }

    pub fn leaves(&mut self, expr: &Expr) -> Result<Vec<Term>, GaveUp> {
        let symbolic = self.symbolic(expr)?;
        self.leaves_of(symbolic)
    }

    fn leaves_of(&self, symbolic: Symbolic) -> Result<Vec<Term>, GaveUp> {
        match symbolic {
            Symbolic::Leaves(leaves) => Ok(leaves),
            Symbolic::World if self.names_all() => Ok(self
                .world
                .named
                .iter()
                .flat_map(|named| option(named.present, &named.value))
                .collect()),
            Symbolic::World => Err(needs_identity()),
            Symbolic::Bag(_) => Err(ill_typed()),
        }
    }

    pub fn integer(&mut self, expr: &Expr) -> Result<Term, GaveUp> {
        self.leaves(expr)?.first().copied().ok_or_else(ill_typed)
    }

    pub fn truth(&mut self, expr: &Expr) -> Result<Term, GaveUp> {
        Ok(self.integer(expr)?.above(0))
    }

    fn bag(&mut self, expr: &Expr) -> Result<Bag, GaveUp> {
        match self.symbolic(expr)? {
            Symbolic::Bag(bag) => Ok(bag),
            _ => Err(ill_typed()),
        }
    }

    pub(super) fn symbolic(&mut self, expr: &Expr) -> Result<Symbolic, GaveUp> {
        Ok(Symbolic::Bag(match &*expr.kind {
            Kind::Var(var) => {
                let bound = self.bindings.iter().rev().find(|(id, _)| *id == var.id);
                return bound.map(|(_, value)| value.clone()).ok_or_else(ill_typed);
            }
            Kind::Let { var, value, body } => {
                let value = self.symbolic(value)?;
                return self.binding(var, value, |encoder| encoder.symbolic(body));
            }
            Kind::If { condition, then, otherwise } => {
                let condition = self.truth(condition)?;
                return self.branch(condition, |e| e.symbolic(then), |e| e.symbolic(otherwise));
            }
            Kind::Match { scrutinee, arms } => {
                let value = self.leaves(scrutinee)?;
                return self.arms(&value, &scrutinee.ty, arms);
            }
            Kind::Vector => return Ok(Symbolic::World),
            Kind::Processes => self.processes(true),
            Kind::Correct => self.processes(false),
            Kind::Proposals => self.entries(),
            Kind::Entries(vector) => match self.symbolic(vector)? {
                Symbolic::World => self.entries(),
                vector => {
                    let leaves = self.leaves_of(vector)?;
                    let slots = leaves.chunks(self.context.slot_width());
                    Bag::listing(
                        slots
                            .map(|slot| Portion::one(slot[0].above(0), slot[1..].to_vec()))
                            .collect(),
                    )
                }
            },
            Kind::Unweighted(vector) => self.symbolic(vector).and_then(|_| self.unweighted())?,
            Kind::Contents(options) => self.bag(options)?.contents(),
            Kind::Union(first, second) => self.bag(first)?.union(self.bag(second)?),
            Kind::Ranks { bag, first, last } => {
                let (bag, ends) = (self.bag(bag)?, [self.integer(first)?, self.integer(last)?]);
                self.ranks(&bag, ends, self.context.width(expr.inner_type()))?
            }
            Kind::Collect { var, bag, filter, element } => {
                self.collect(var, bag, filter.as_ref(), element)?
            }
            _ => return self.plain(expr).map(Symbolic::Leaves),
        }))
    }

    /// The expressions whose value is always a row of leaves.
    fn plain(&mut self, expr: &Expr) -> Result<Vec<Term>, GaveUp> {
        let context = self.context;
        Ok(match &*expr.kind {
            Kind::Literal(value) => self.literal(value, &expr.ty)?,
            Kind::N => vec![context.sizes.n],
            Kind::T => vec![context.sizes.t],
            kind @ (Kind::Previous | Kind::Key | Kind::Now) => {
                let leaves = Given::of(kind).and_then(|given| self.world.given.get(given));
                leaves.ok_or_else(ill_typed)?.to_vec()
            }
            Kind::Rescale(number) => {
                let (scaled, from, to) =
                    (self.integer(number)?, number.ty.digits(), expr.ty.digits());
                let power = power_of_ten(from.abs_diff(to));
                vec![if from < to { scaled * power } else { scaled.divided_by(power) }]
            }
            Kind::Decision => self.decision.to_vec(),
            Kind::InPool(element) => {
                let element = self.leaves(element)?;
                scalar(self.contains(&self.pool(), &element)?)
            }
            Kind::Proposal(process) => {
                let process = self.integer(process)?;
                let (present, value) = self.look_up(process)?;
                self.require(present);
                value
            }
            Kind::Entry { vector, process } => self.entry(vector, process)?,
            Kind::Some(inner) => option(true.into(), &self.leaves(inner)?),
            Kind::VectorOf(_) if !self.names_all() => return Err(needs_identity()),
            Kind::Record(parts) | Kind::VectorOf(parts) => {
                parts.iter().map(|part| self.leaves(part)).collect::<Result<Vec<_>, _>>()?.concat()
            }
            Kind::Field(record, index) => {
                let Type::Record(declared) = &record.ty else { return Err(ill_typed()) };
                let start = declared.fields[..*index].iter().map(|(_, ty)| context.width(ty)).sum();
                self.leaves(record)?.into_iter().skip(start).take(context.width(&expr.ty)).collect()
            }
            Kind::Unary(UnaryOp::Not, operand) => scalar(!self.truth(operand)?),
            Kind::Unary(UnaryOp::Negate, operand) => vec![-self.integer(operand)?],
            Kind::Unary(UnaryOp::Abs, operand) => {
                let operand = self.integer(operand)?;
                vec![operand.at_least(0).ite(operand, -operand)]
            }
            Kind::Unary(UnaryOp::Sqrt, operand) => {
                let square = self.integer(operand)?;
                self.require(square.at_least(0));
                vec![square.root()]
            }
            Kind::Binary(op, left, right) => self.binary(*op, left, right)?,
            Kind::Compare(first, links) => {
                let (mut left, mut holds) = (self.leaves(first)?, Vec::new());
                for (comparison, next) in links {
                    let right = self.leaves(next)?;
                    let width = telling(&left, &next.ty).min(telling(&right, &next.ty));
                    holds.push(self.compare(*comparison, &left[..width], &right[..width])?);
                    left = right;
                }
                scalar(Term::all(holds))
            }
            Kind::In { element, bag } if *bag.kind == Kind::Correct => {
                let process = self.integer(element)?;
                scalar(self.look_up(process)?.0)
            }
            Kind::In { element, bag } => {
                let (value, bag) = (self.leaves(element)?, self.bag(bag)?);
                scalar(self.contains(&bag, &value[..telling(&value, &element.ty)])?)
            }
            Kind::Quantify { quantifier, var, range, body } => {
                scalar(self.quantify(*quantifier, var, range, body)?)
            }
            Kind::Count { var, bag, test } => {
                let bag = self.bag(bag)?;
                vec![self.count(&bag, |encoder, element| encoder.truth_for(var, element, test))?]
            }
            Kind::Aggregate(aggregate, bag) => {
                let bag = self.bag(bag)?;
                self.aggregate(*aggregate, &bag, context.width(&expr.ty))?
            }
            Kind::Kth { bag, rank } => {
                let (bag, rank) = (self.bag(bag)?, self.integer(rank)?);
                self.kth(&bag, Rank::Kth(rank), context.width(&expr.ty))?
            }
            _ => return Err(ill_typed()),
        })
    }

    fn literal(&self, value: &Value, ty: &Type) -> Result<Vec<Term>, GaveUp> {
        match value {
            Value::Vector(_) if !self.names_all() => Err(needs_identity()),
            _ => self.context.encode(value, ty),
        }
    }

    fn entry(&mut self, vector: &Expr, process: &Expr) -> Result<Vec<Term>, GaveUp> {
        let (vector, process) = (self.symbolic(vector)?, self.integer(process)?);
        if let Symbolic::World = vector {
            return self.look_up(process).map(|(present, value)| option(present, &value));
        }
        let (leaves, width) = (self.leaves_of(vector)?, self.context.slot_width());
        let mut slots = leaves.chunks(width).enumerate();
        if let Some(index) = process.as_number().and_then(|number| usize::try_from(number).ok()) {
            return slots.nth(index).map(|(_, slot)| slot.to_vec()).ok_or_else(ill_typed);
        }
        Ok(slots.fold(vec![0.into(); width], |otherwise, (index, slot)| {
            choose(process.equals(index), slot, &otherwise)
        }))
    }

    fn branch(
        &mut self,
        condition: Term,
        then: impl FnOnce(&mut Self) -> Result<Symbolic, GaveUp>,
        otherwise: impl FnOnce(&mut Self) -> Result<Symbolic, GaveUp>,
    ) -> Result<Symbolic, GaveUp> {
        if let Some(truth) = condition.as_truth() {
            return if truth { then(self) } else { otherwise(self) };
        }
        Ok(match (self.guarded(condition, then)?, self.guarded(!condition, otherwise)?) {
            (Symbolic::Bag(then), Symbolic::Bag(otherwise)) => {
                Symbolic::Bag(then.or(condition, otherwise))
            }
            (then, otherwise) => Symbolic::Leaves(choose(
                condition,
                &self.leaves_of(then)?,
                &self.leaves_of(otherwise)?,
            )),
        })
    }

    pub(super) fn fits(
        &self,
        pattern: &Pattern,
        value: &[Term],
        ty: &Type,
    ) -> Result<Term, GaveUp> {
        Ok(match pattern {
            Pattern::Wildcard => true.into(),
            Pattern::Literal(Value::Option(None)) => value[0].at_most(0),
            Pattern::Literal(literal) => equal(value, &self.literal(literal, ty)?),
            Pattern::Some(_) => value[0].above(0),
        })
    }

    fn arms(&mut self, value: &[Term], ty: &Type, arms: &[Arm]) -> Result<Symbolic, GaveUp> {
        let (Arm { pattern, body }, later) = arms.split_first().ok_or_else(ill_typed)?;
        let fits = if later.is_empty() { true.into() } else { self.fits(pattern, value, ty)? };
        let taken = |encoder: &mut Self| match pattern {
            Pattern::Some(Some(var)) => {
                encoder.binding(var, Symbolic::Leaves(value[1..].to_vec()), |e| e.symbolic(body))
            }
            _ => encoder.symbolic(body),
        };
        self.branch(fits, taken, |encoder| encoder.arms(value, ty, later))
    }

    fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr) -> Result<Vec<Term>, GaveUp> {
        if matches!(op, BinaryOp::And | BinaryOp::Or | BinaryOp::Implies) {
            let left = self.truth(left)?;
            let goes_on = if op == BinaryOp::Or { !left } else { left };
            let right = match goes_on.as_truth() {
                Some(false) => goes_on,
                _ => self.guarded(goes_on, |encoder| encoder.truth(right))?,
            };
            return Ok(scalar(if op == BinaryOp::And {
                goes_on & right
            } else {
                goes_on.implies(right)
            }));
        }
        let (left, right) = (self.leaves(left)?, self.leaves(right)?);
        Ok(match (op, left.as_slice(), right.as_slice()) {
            (BinaryOp::Min, ..) => choose(at_most(&left, &right), &left, &right),
            (BinaryOp::Max, ..) => choose(at_most(&left, &right), &right, &left),
            (BinaryOp::Iff, [left], [right]) => scalar(left.above(0).iff(right.above(0))),
            (BinaryOp::Add, [left], [right]) => vec![*left + *right],
            (BinaryOp::Subtract, [left], [right]) => vec![*left - *right],
            (BinaryOp::Multiply, [left], [right]) => vec![*left * *right],
            (BinaryOp::Divide, [left], [right]) => vec![self.quotient(*left, *right)?],
            (BinaryOp::Remainder, [left], [right]) => {
                self.require(right.above(0));
                vec![*left - *right * left.divided_by(right.greatest(1))]
            }
            _ => return Err(ill_typed()),
        })
    }

    fn quantify(
        &mut self,
        quantifier: Quantifier,
        var: &Var,
        range: &Range,
        body: &Expr,
    ) -> Result<Term, GaveUp> {
        let flip = |truth: Term| if quantifier == Quantifier::Forall { !truth } else { truth };
        let test =
            |encoder: &mut Self, value: &[Term]| encoder.truth_for(var, value, body).map(flip);
        let bag = match range {
            Range::Bag(bag) => self.bag(bag)?,
            Range::Type(Type::Process) => self.processes(true),
            Range::Type(ty) => return self.any_of_type(ty, test).map(flip),
        };
        match self.any(&bag, test) {
            // A process that is only compared with values is a number like any other.
            Err(_) if is_over_process_values(range, body) => self.any_of_type(&Type::Process, test),
            found => found,
        }
        .map(flip)
    }

    fn collect(
        &mut self,
        var: &Var,
        bag: &Expr,
        filter: Option<&Expr>,
        element: &Expr,
    ) -> Result<Bag, GaveUp> {
        let bag = self.bag(bag)?;
        let cases = self.each(&bag, |encoder, value| {
            let passes =
                filter.map_or(Ok(true.into()), |filter| encoder.truth_for(var, value, filter))?;
            let element = encoder.guarded(passes, |encoder| {
                encoder.binding(var, Symbolic::Leaves(value.to_vec()), |e| e.leaves(element))
            })?;
            Ok((passes, element))
        })?;
        let portions = cases.into_iter().map(|(portion, (passes, element))| Portion {
            filter: portion.filter & passes,
            element,
            ..portion
        });
        let portions =
            portions.filter(|portion| portion.filter.as_truth() != Some(false)).collect();
        Ok(if filter.is_some() {
            Bag::listing(portions)
        } else {
            Bag { portions, total: None, ..bag }
        })
    }

    fn aggregate(
        &mut self,
        aggregate: Aggregate,
        bag: &Bag,
        width: usize,
    ) -> Result<Vec<Term>, GaveUp> {
        match aggregate {
            Aggregate::Size => self.size(bag).map(scalar),
            Aggregate::Sum => {
                let sum = self.sum(bag)?;
                if self.sums.iter().all(|(known, _)| *known != sum) {
                    self.sums.push((sum, bag.clone()));
                }
                Ok(vec![sum])
            }
            Aggregate::Min => self.kth(bag, Rank::Least, width),
            Aggregate::Max => self.kth(bag, Rank::Greatest, width),
            Aggregate::Median => {
                let middle = (self.size(bag)? + 1).divided_by(2);
                self.kth(bag, Rank::Kth(middle), width)
            }
            Aggregate::Mode => self.mode(bag, width),
        }
    }
}

/// Whether a quantifier tries every process, and never asks about one.
pub(super) fn is_over_process_values(range: &Range, body: &Expr) -> bool {
    let tries_all = match range {
        Range::Bag(bag) => *bag.kind == Kind::Processes,
        Range::Type(ty) => *ty == Type::Process,
    };
    let asks =
        |part: &Expr| matches!(*part.kind, Kind::Correct | Kind::Proposal(_) | Kind::Entry { .. });
    tries_all && !body.descendants().any(asks)
}

/// How many leaves matter in a comparison with this value: of `None`, only the tag.
fn telling(value: &[Term], ty: &Type) -> usize {
    if matches!(ty, Type::Option(_)) && value[0] == 0.into() { 1 } else { value.len() }
}

fn option(present: Term, value: &[Term]) -> Vec<Term> {
    std::iter::once(present.indicator())
        .chain(value.iter().map(|leaf| present.ite(*leaf, 0)))
        .collect()
}
