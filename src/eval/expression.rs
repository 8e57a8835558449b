//! The value of each kind of expression.

use std::time::Instant;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

use super::{Bag, Copies, Interpreter, Situation, Slots, Stuck, WideQuantifier, domain, values_of};
use crate::ir::{
    Aggregate, Arm, BinaryOp, Comparison, Expr, Given, Kind, Pattern, Quantifier, Range, Type,
    UnaryOp, Var,
};
use crate::value::{Configuration, Size, Value, power_of_ten};

/// A quantifier over a type tries each value if there are no more than this.
const MOST_TRIED: usize = 1024;
const STEPS_BETWEEN_LOOKS_AT_LIMITS: u64 = 8192;

/// What an expression evaluates to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Datum {
    Value(Value),
    Bag(Bag),
    /// `vector` itself, which may be too long to list.
    Vector,
}

type Observer<'a> = &'a mut dyn FnMut(&Expr, &Datum);

/// One evaluation. An operand of the wrong type cannot pass the type checker; here it would count
/// as undefined.
pub(super) struct Frame<'a> {
    interpreter: &'a Interpreter<'a>,
    situation: &'a Situation<'a>,
    decision: Option<&'a Value>,
    bindings: Vec<(u32, Datum)>,
    observer: Option<Observer<'a>>,
    /// Since the limits were last looked at.
    steps: u64,
}

impl<'a> Frame<'a> {
    pub fn new(
        interpreter: &'a Interpreter<'a>,
        situation: &'a Situation<'a>,
        decision: Option<&'a Value>,
    ) -> Self {
        let bindings = Vec::new();
        Self { interpreter, situation, decision, bindings, observer: None, steps: 0 }
    }

    pub fn observed_by(self, observer: Observer<'a>) -> Self {
        Self { observer: Some(observer), ..self }
    }

    /// A whole evaluation, with its last steps paid for.
    pub fn run<T>(mut self, body: impl FnOnce(&mut Self) -> Result<T, Stuck>) -> Result<T, Stuck> {
        // Reading the slots is work too.
        self.steps += self.situation.slots.runs().len() as u64;
        let result = body(&mut self);
        self.pay().and(result)
    }

    fn pay(&mut self) -> Result<(), Stuck> {
        let steps = std::mem::take(&mut self.steps);
        self.interpreter.meter.map_or(Ok(()), |meter| (meter.charge)(steps, meter.limit))
    }

    pub fn value(&mut self, expr: &Expr) -> Result<Value, Stuck> {
        match self.datum(expr)? {
            Datum::Value(value) => Ok(value),
            Datum::Vector => Ok(Value::Vector(self.situation.slots.listed())),
            Datum::Bag(_) => Err(Stuck::Undefined(expr.span)),
        }
    }

    pub fn truth(&mut self, expr: &Expr) -> Result<bool, Stuck> {
        match self.value(expr)? {
            Value::Bool(truth) => Ok(truth),
            _ => Err(Stuck::Undefined(expr.span)),
        }
    }

    fn int(&mut self, expr: &Expr) -> Result<BigInt, Stuck> {
        match self.value(expr)? {
            Value::Int(number) => Ok(number),
            _ => Err(Stuck::Undefined(expr.span)),
        }
    }

    /// A rank that no bag has counts as the nearest that fits the type.
    fn rank(&mut self, expr: &Expr) -> Result<Copies, Stuck> {
        let rank = self.int(expr)?;
        Ok(rank.to_u128().unwrap_or(if rank.is_positive() { Copies::MAX } else { 0 }))
    }

    fn process(&mut self, expr: &Expr) -> Result<usize, Stuck> {
        match self.value(expr)? {
            Value::Process(index) => Ok(index),
            _ => Err(Stuck::Undefined(expr.span)),
        }
    }

    fn bag(&mut self, expr: &Expr) -> Result<Bag, Stuck> {
        match self.datum(expr)? {
            Datum::Bag(bag) => Ok(bag),
            _ => Err(Stuck::Undefined(expr.span)),
        }
    }

    /// Reads a `Vector` without copying the decision. `None` stands for `vector` itself.
    fn read_slots<T>(
        &mut self,
        expr: &Expr,
        read: impl FnOnce(Option<&[Option<Value>]>) -> T,
    ) -> Result<T, Stuck> {
        match (&*expr.kind, self.decision) {
            (Kind::Decision, Some(Value::Vector(slots))) => Ok(read(Some(slots))),
            _ => match self.datum(expr)? {
                Datum::Vector => Ok(read(None)),
                Datum::Value(Value::Vector(slots)) => Ok(read(Some(&slots))),
                _ => Err(Stuck::Undefined(expr.span)),
            },
        }
    }

    /// All processes, or those that are present. Units of stake cannot be told apart, so the first
    /// of a run stands for all of it.
    fn processes(&self, expr: &Expr, absent_too: bool) -> Result<Datum, Stuck> {
        let (Interpreter { spec, size, .. }, slots) = (*self.interpreter, self.situation.slots);
        let present = slots.runs().iter().filter(|run| absent_too || run.slot.is_some());
        let unseen = if absent_too { slots.len()..size.n() } else { 0..0 };
        let runs = present.map(|run| run.processes.clone()).chain([unseen]);
        Ok(Datum::Bag(if spec.is_by_stake {
            let runs = runs.filter(|run| !run.is_empty());
            Bag::counted(runs.map(|run| (Value::Process(run.start), run.len())))
        } else if size.n() <= Size::MAX_PROCESSES {
            Bag::counted(runs.flatten().map(|process| (Value::Process(process), 1)))
        } else {
            return Err(Stuck::TooWide(expr.span));
        }))
    }

    fn binding<T>(
        &mut self,
        var: &Var,
        datum: Datum,
        body: impl FnOnce(&mut Self) -> Result<T, Stuck>,
    ) -> Result<T, Stuck> {
        if let Datum::Value(Value::Record(fields)) = &datum {
            self.steps += fields.len() as u64;
        }
        self.bindings.push((var.id, datum));
        let result = body(self);
        self.bindings.pop();
        result
    }

    fn datum(&mut self, expr: &Expr) -> Result<Datum, Stuck> {
        self.steps += 1;
        if self.steps >= STEPS_BETWEEN_LOOKS_AT_LIMITS {
            self.pay()?;
            if self.interpreter.deadline.is_some_and(|deadline| Instant::now() > deadline) {
                return Err(Stuck::Timeout);
            }
        }
        let datum = self.unobserved(expr)?;
        if let Some(observe) = &mut self.observer {
            observe(expr, &datum);
        }
        Ok(datum)
    }

    fn unobserved(&mut self, expr: &Expr) -> Result<Datum, Stuck> {
        let undefined = Stuck::Undefined(expr.span);
        let (size, situation) = (self.interpreter.size, self.situation);
        let slots = situation.slots;
        let value = match &*expr.kind {
            Kind::Var(var) => {
                let bound = self.bindings.iter().rev().find(|(id, _)| *id == var.id);
                return bound.map(|(_, datum)| datum.clone()).ok_or(undefined);
            }
            Kind::Let { var, value, body } => {
                let value = self.datum(value)?;
                return self.binding(var, value, |frame| frame.datum(body));
            }
            Kind::If { condition, then, otherwise } => {
                let taken = if self.truth(condition)? { then } else { otherwise };
                return self.datum(taken);
            }
            Kind::Match { scrutinee, arms } => return self.take_arm(scrutinee, arms),
            Kind::Processes => return self.processes(expr, true),
            Kind::Correct => return self.processes(expr, false),
            Kind::Proposals => return Ok(Datum::Bag(situation.entries().clone())),
            Kind::Vector => return Ok(Datum::Vector),
            Kind::Entries(vector) => {
                let entries = |listed: Option<&[_]>| {
                    listed.map_or_else(|| situation.entries().clone(), |it| Slots::from(it).bag())
                };
                return self.read_slots(vector, entries).map(Datum::Bag);
            }
            Kind::Unweighted(vector) => {
                return self.read_slots(vector, |_| Datum::Bag(slots.unweighted()));
            }
            Kind::Contents(options) => return Ok(Datum::Bag(contents(&self.bag(options)?))),
            Kind::Union(first, second) => {
                let both = [self.bag(first)?.groups(), self.bag(second)?.groups()].concat();
                return Ok(Datum::Bag(Bag::new(both)));
            }
            Kind::Ranks { bag, first, last } => {
                return Ok(Datum::Bag(self.bag(bag)?.ranks(self.rank(first)?, self.rank(last)?)));
            }
            Kind::Collect { var, bag, filter, element } => {
                return self.collect(var, bag, filter.as_ref(), element).map(Datum::Bag);
            }
            Kind::Literal(value) => value.clone(),
            Kind::N => Value::int(size.n()),
            Kind::T => Value::int(size.t()),
            Kind::Previous => self.interpreter.given(Given::Previous, slots.known())?,
            Kind::Key => self.interpreter.given(Given::Key, slots.known())?,
            Kind::Now => self.interpreter.given(Given::Now, slots.known())?,
            Kind::Rescale(number) => {
                let scaled = self.int(number)? * power_of_ten(expr.ty.digits());
                Value::Int(scaled.div_floor(&power_of_ten(number.ty.digits())))
            }
            Kind::Decision => self.decision.ok_or(undefined)?.clone(),
            Kind::InPool(element) => {
                Value::Bool(self.situation.pool.contains(&self.value(element)?))
            }
            Kind::Proposal(process) => {
                slots.get(self.process(process)?).cloned().ok_or(undefined)?
            }
            Kind::VectorOf(entries) => Value::Vector(self.vector_of(entries)?),
            Kind::Entry { vector, process } => {
                let process = self.process(process)?;
                let entry = self.read_slots(vector, |listed| match listed {
                    Some(listed) => listed.get(process).cloned(),
                    None => (process < slots.len()).then(|| slots.get(process).cloned()),
                })?;
                Value::Option(entry.ok_or(undefined)?.map(Box::new))
            }
            Kind::Some(inner) => Value::some(self.value(inner)?),
            Kind::Record(fields) => Value::Record(
                fields.iter().map(|field| self.value(field)).collect::<Result<_, _>>()?,
            ),
            Kind::Field(record, index) => match self.value(record)? {
                Value::Record(fields) => fields.into_iter().nth(*index).ok_or(undefined)?,
                _ => return Err(undefined),
            },
            Kind::Unary(UnaryOp::Not, operand) => Value::Bool(!self.truth(operand)?),
            Kind::Unary(UnaryOp::Negate, operand) => Value::Int(-self.int(operand)?),
            Kind::Unary(UnaryOp::Abs, operand) => Value::Int(self.int(operand)?.abs()),
            Kind::Unary(UnaryOp::Sqrt, operand) => {
                Value::Int(self.int(operand)?.to_biguint().ok_or(undefined)?.sqrt().into())
            }
            Kind::Binary(op, left, right) => self.binary(*op, left, right)?.ok_or(undefined)?,
            Kind::Compare(first, links) => Value::Bool(self.compare(first, links)?),
            Kind::In { element, bag } if *bag.kind == Kind::Correct => {
                Value::Bool(slots.get(self.process(element)?).is_some())
            }
            Kind::In { element, bag } => {
                let element = self.value(element)?;
                Value::Bool(self.bag(bag)?.contains(&element))
            }
            Kind::Quantify { quantifier, var, range, body } => {
                Value::Bool(self.quantify(expr, *quantifier, var, range, body)?)
            }
            Kind::Count { var, bag, test } => {
                let bag = self.bag(bag)?;
                Value::int(self.count(var, &bag, test)?)
            }
            Kind::Aggregate(aggregate, bag) => {
                summarize(*aggregate, &self.bag(bag)?).ok_or(undefined)?
            }
            Kind::Kth { bag, rank } => {
                self.bag(bag)?.kth(self.rank(rank)?).ok_or(undefined)?.clone()
            }
        };
        Ok(Datum::Value(value))
    }

    fn vector_of(&mut self, entries: &[Expr]) -> Result<Configuration, Stuck> {
        let slot = |entry: &Expr| match self.value(entry)? {
            Value::Option(held) => Ok(held.map(|held| *held)),
            _ => Err(Stuck::Undefined(entry.span)),
        };
        entries.iter().map(slot).collect()
    }

    fn take_arm(&mut self, scrutinee: &Expr, arms: &[Arm]) -> Result<Datum, Stuck> {
        let value = self.value(scrutinee)?;
        for Arm { pattern, body } in arms {
            match (pattern, &value) {
                (Pattern::Some(Some(var)), Value::Option(Some(inner))) => {
                    let inner = Datum::Value((**inner).clone());
                    return self.binding(var, inner, |frame| frame.datum(body));
                }
                (Pattern::Wildcard, _) | (Pattern::Some(None), Value::Option(Some(_))) => {
                    return self.datum(body);
                }
                (Pattern::Literal(literal), _) if *literal == value => return self.datum(body),
                _ => {}
            }
        }
        Err(Stuck::Undefined(scrutinee.span))
    }

    /// `None` for a divisor below 1.
    fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr) -> Result<Option<Value>, Stuck> {
        Ok(Some(match op {
            BinaryOp::And => Value::Bool(self.truth(left)? && self.truth(right)?),
            BinaryOp::Or => Value::Bool(self.truth(left)? || self.truth(right)?),
            BinaryOp::Implies => Value::Bool(!self.truth(left)? || self.truth(right)?),
            BinaryOp::Iff => Value::Bool(self.truth(left)? == self.truth(right)?),
            BinaryOp::Min => self.value(left)?.min(self.value(right)?),
            BinaryOp::Max => self.value(left)?.max(self.value(right)?),
            _ => return Ok(arithmetic(op, self.int(left)?, self.int(right)?).map(Value::Int)),
        }))
    }

    fn compare(&mut self, first: &Expr, links: &[(Comparison, Expr)]) -> Result<bool, Stuck> {
        let mut left = self.value(first)?;
        let mut holds = true;
        for (comparison, next) in links {
            let right = self.value(next)?;
            holds &= comparison.holds(left.cmp(&right));
            left = right;
        }
        Ok(holds)
    }

    /// Tries every element, since one undefined case makes the whole undefined.
    fn count(&mut self, var: &Var, bag: &Bag, test: &Expr) -> Result<Copies, Stuck> {
        let mut count = 0;
        for (value, copies) in bag.groups() {
            if self.binding(var, Datum::Value(value.clone()), |frame| frame.truth(test))? {
                count += copies;
            }
        }
        Ok(count)
    }

    fn quantify(
        &mut self,
        whole: &Expr,
        quantifier: Quantifier,
        var: &Var,
        range: &Range,
        body: &Expr,
    ) -> Result<bool, Stuck> {
        let bag = match range {
            Range::Bag(bag) => self.bag(bag)?,
            Range::Type(ty) => match self.every_value(ty)? {
                Some(bag) => bag,
                None => return self.ask_wide_solver(whole),
            },
        };
        let count = self.count(var, &bag, body)?;
        Ok(match quantifier {
            Quantifier::Forall => count == bag.size(),
            Quantifier::Exists => count > 0,
        })
    }

    fn every_value(&self, ty: &Type) -> Result<Option<Bag>, Stuck> {
        let Interpreter { spec, size, .. } = *self.interpreter;
        let most = if *ty == Type::Process { size.n() } else { MOST_TRIED };
        let values = values_of(&domain(spec, ty, size)?, most);
        Ok(values.map(|values| Bag::new(values.into_iter().map(|value| (value, 1)).collect())))
    }

    fn ask_wide_solver(&self, expr: &Expr) -> Result<bool, Stuck> {
        let Interpreter { spec, size, wide, .. } = *self.interpreter;
        let Self { situation, decision, ref bindings, .. } = *self;
        wide.ok_or(Stuck::TooWide(expr.span))?(&WideQuantifier {
            spec,
            size,
            expr,
            situation,
            decision,
            bindings,
        })
    }

    fn collect(
        &mut self,
        var: &Var,
        bag: &Expr,
        filter: Option<&Expr>,
        element: &Expr,
    ) -> Result<Bag, Stuck> {
        let mut groups = Vec::new();
        for (value, copies) in self.bag(bag)?.groups() {
            self.binding(var, Datum::Value(value.clone()), |frame| {
                if filter.map_or(Ok(true), |filter| frame.truth(filter))? {
                    groups.push((frame.value(element)?, *copies));
                }
                Ok(())
            })?;
        }
        Ok(Bag::new(groups))
    }
}

fn contents(options: &Bag) -> Bag {
    let held = options.groups().iter().filter_map(|(option, copies)| match option {
        Value::Option(Some(held)) => Some((Value::clone(held), *copies)),
        _ => None,
    });
    Bag::new(held.collect())
}

fn summarize(aggregate: Aggregate, bag: &Bag) -> Option<Value> {
    match aggregate {
        Aggregate::Size => Some(Value::int(bag.size())),
        Aggregate::Sum => {
            let terms = bag.groups().iter().map(|(value, copies)| match value {
                Value::Int(number) => Some(number * copies),
                _ => None,
            });
            terms.sum::<Option<BigInt>>().map(Value::Int)
        }
        Aggregate::Min => bag.kth(1).cloned(),
        Aggregate::Max => bag.groups().last().map(|(value, _)| value.clone()),
        Aggregate::Median => bag.kth(bag.size().div_ceil(2)).cloned(),
        Aggregate::Mode => bag.mode().cloned(),
    }
}

/// `None` where it is undefined, or the operator is not for numbers.
pub fn arithmetic(operator: BinaryOp, left: BigInt, right: BigInt) -> Option<BigInt> {
    match operator {
        BinaryOp::Add => Some(left + right),
        BinaryOp::Subtract => Some(left - right),
        BinaryOp::Multiply => Some(left * right),
        BinaryOp::Divide => right.is_positive().then(|| left.div_floor(&right)),
        BinaryOp::Remainder => right.is_positive().then(|| left.mod_floor(&right)),
        BinaryOp::Min => Some(left.min(right)),
        BinaryOp::Max => Some(left.max(right)),
        BinaryOp::And | BinaryOp::Or | BinaryOp::Implies | BinaryOp::Iff => None,
    }
}
