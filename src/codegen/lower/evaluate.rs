//! Runs the lowered form plainly, and holds it to all that a printer relies on.

use std::collections::HashMap;
use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Signed;

use super::{
    Binary, Block, For, Function, If, Op, Outcome, Parameter, Shape, Statement, Term, Test, Unary,
    Var, Which,
};
use crate::eval::Known;
use crate::value::{Size, Value};

/// What a function is called with.
#[derive(Clone, Copy)]
pub struct Arguments<'a> {
    pub size: Size,
    /// A weight for each member.
    pub stakes: &'a [u64],
    pub vector: &'a [Option<Value>],
    pub known: &'a Known,
    pub subject: Option<&'a Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The function ends with no result, as it must where Λ is undefined.
    Failed,
    /// The form breaks one of its own promises.
    Broken(&'static str),
}

type Result<T> = std::result::Result<T, Stop>;
type Elements = Vec<(Value, u64)>;

#[derive(Clone)]
enum Datum {
    Value(Rc<Value>),
    Bag { elements: Rc<Elements>, is_sorted: bool },
}

struct Run<'a> {
    arguments: Arguments<'a>,
    vector: Datum,
    variables: HashMap<usize, Datum>,
    steps: &'a mut usize,
}

const ILL_TYPED: Stop = Stop::Broken("an operand is of the wrong kind");

impl Function {
    /// It adds its work to `steps`.
    pub fn evaluate(&self, arguments: Arguments, steps: &mut usize) -> Result<Value> {
        let vector = Value::Vector(arguments.vector.to_vec()).into();
        let mut run = Run { arguments, vector, variables: HashMap::new(), steps };
        let result = run.block(&self.body)?.ok_or(ILL_TYPED)?;
        result.fitting(&self.result)?.value()
    }
}

fn promise(is_kept: bool, broken: &'static str) -> Result<()> {
    if is_kept { Ok(()) } else { Err(Stop::Broken(broken)) }
}

fn weight(elements: &[(Value, u64)]) -> BigInt {
    elements.iter().map(|(_, weight)| u128::from(*weight)).sum::<u128>().into()
}

impl From<Value> for Datum {
    fn from(value: Value) -> Self {
        Self::Value(Rc::new(value))
    }
}

impl Datum {
    fn bag(elements: impl IntoIterator<Item = (Value, u64)>) -> Self {
        Self::Bag { elements: Rc::new(elements.into_iter().collect()), is_sorted: false }
    }

    fn value(self) -> Result<Value> {
        if let Self::Value(value) = self { Ok(Rc::unwrap_or_clone(value)) } else { Err(ILL_TYPED) }
    }

    fn slots(&self) -> Result<&[Option<Value>]> {
        let Self::Value(value) = self else { return Err(ILL_TYPED) };
        if let Value::Vector(slots) = &**value { Ok(slots) } else { Err(ILL_TYPED) }
    }

    fn fitting(self, shape: &Shape) -> Result<Self> {
        let fits = match &self {
            Self::Value(value) => shape.admits(value),
            Self::Bag { elements, .. } => {
                shape.values().contains(&weight(elements))
                    && elements.iter().all(|(value, _)| shape.inner().admits(value))
            }
        };
        promise(fits, "a value leaves its stated range").map(|()| self)
    }
}

impl Run<'_> {
    fn set(&mut self, var: &Var, datum: Datum) -> Result<()> {
        self.variables.insert(var.id(), datum.fitting(var.shape())?);
        Ok(())
    }

    fn get(&self, var: &Var) -> Result<Datum> {
        self.variables.get(&var.id()).cloned().ok_or(Stop::Broken("a variable has no value"))
    }

    fn block(&mut self, block: &Block) -> Result<Option<Datum>> {
        block.statements.iter().try_for_each(|statement| self.statement(statement))?;
        let outcome = self.outcome(&block.outcome);
        for result in block.statements.iter().filter_map(Statement::result) {
            self.variables.remove(&result.id());
        }
        outcome
    }

    fn outcome(&mut self, outcome: &Outcome) -> Result<Option<Datum>> {
        match outcome {
            Outcome::Value(term) => self.datum(term).map(Some),
            Outcome::If(choice) => self.choice(choice),
            Outcome::Nothing => Ok(None),
        }
    }

    fn choice(&mut self, If { test, then, otherwise }: &If) -> Result<Option<Datum>> {
        let passes = match (test, self.value(test.term())?) {
            (Test::Holds(_), Value::Bool(truth)) => truth,
            (Test::Unwraps { held, .. }, Value::Option(option)) => {
                option.map(|value| self.set(held, (*value).into())).transpose()?.is_some()
            }
            _ => return Err(ILL_TYPED),
        };
        self.block(if passes { then } else { otherwise })
    }

    fn statement(&mut self, statement: &Statement) -> Result<()> {
        match statement {
            Statement::Let(var, outcome) => {
                let datum = self.outcome(outcome)?.ok_or(ILL_TYPED)?;
                self.set(var, datum)
            }
            Statement::If(choice) => self.choice(choice).map(drop),
            Statement::For(each) => self.each(each),
            Statement::Sort(bag) => {
                let mut elements = self.elements(&bag.into())?.to_vec();
                elements.sort();
                self.set(bag, Datum::Bag { elements: Rc::new(elements), is_sorted: true })
            }
            Statement::Pick { result, bag, which } => {
                let picked = self.pick(bag, which)?;
                self.set(result, picked.ok_or(Stop::Broken("no element is there to pick"))?.into())
            }
            Statement::WeightBelow { result, bag, item, test } => {
                let weight = self.weight_below(bag, item.as_ref(), test)?;
                self.set(result, Value::Int(weight).into())
            }
            Statement::Flag(flag) => self.set(flag, Value::Bool(true).into()),
            Statement::FailUnless { condition, flag } => match (self.truth(condition)?, flag) {
                (true, _) => Ok(()),
                (false, Some(flag)) => self.set(flag, Value::Bool(false).into()),
                (false, None) => Err(Stop::Failed),
            },
        }
    }

    fn each(&mut self, each: &For) -> Result<()> {
        let elements = self.elements(&(&each.bag).into())?;
        // A round depends only on its element, and a large vector has few distinct ones.
        let mut rounds = HashMap::new();
        let mut outcomes = Vec::new();
        for element in elements.iter() {
            if !rounds.contains_key(element) {
                rounds.insert(element, self.round(each, element)?);
            }
            outcomes.extend(rounds[element].clone().map(|outcome| (outcome, element.1)));
        }
        let Some(result) = &each.result else { return Ok(()) };
        if let Shape::Bag { .. } = result.shape() {
            return self.set(result, Datum::bag(outcomes));
        }
        let mut sum = BigInt::ZERO;
        for (outcome, _) in outcomes {
            let Value::Int(addend) = outcome else { return Err(ILL_TYPED) };
            sum += &addend;
            let sums = result.shape().values();
            promise(
                sums.contains(&addend) && sums.contains(&sum),
                "a sum leaves its stated range",
            )?;
        }
        self.set(result, Value::Int(sum).into())
    }

    fn round(&mut self, each: &For, (value, weight): &(Value, u64)) -> Result<Option<Value>> {
        each.item.iter().try_for_each(|item| self.set(item, value.clone().into()))?;
        each.weight.iter().try_for_each(|var| self.set(var, Value::int(*weight).into()))?;
        self.block(&each.body)?.map(Datum::value).transpose()
    }

    fn pick(&mut self, bag: &Var, which: &Which) -> Result<Option<Value>> {
        let elements = match which {
            Which::Mode | Which::Rank(_) => self.sorted(bag)?,
            Which::Least | Which::Greatest => self.elements(&bag.into())?,
            Which::Select(_) => {
                let mut elements = self.elements(&bag.into())?.to_vec();
                elements.sort();
                self.set(bag, Datum::bag(elements.iter().rev().cloned()))?;
                Rc::new(elements)
            }
        };
        let picked = match which {
            Which::Least => elements.iter().min(),
            Which::Greatest => elements.iter().max(),
            Which::Mode => {
                let runs = elements.chunk_by(|(a, _), (b, _)| a == b);
                runs.min_by_key(|run| -weight(run)).and_then(<[_]>::first)
            }
            Which::Rank(rank) | Which::Select(rank) => {
                let mut left = self.int(rank)?;
                promise(left.is_positive(), "a rank is below 1")?;
                elements.iter().find(|(_, weight)| {
                    left -= *weight;
                    !left.is_positive()
                })
            }
        };
        Ok(picked.map(|(value, _)| value.clone()))
    }

    fn weight_below(&mut self, bag: &Var, item: Option<&Var>, test: &Block) -> Result<BigInt> {
        let elements = self.sorted(bag)?;
        let (mut low, mut high) = (0, elements.len());
        while low < high {
            let middle = low.midpoint(high);
            item.iter().try_for_each(|item| self.set(item, elements[middle].0.clone().into()))?;
            match self.block(test).map(|passes| passes.map(Datum::value)) {
                Ok(Some(Ok(Value::Bool(true)))) => low = middle + 1,
                Ok(Some(Ok(Value::Bool(false)))) => high = middle,
                _ => return Err(Stop::Broken("the test of a search has no answer")),
            }
        }
        Ok(weight(&elements[..low]))
    }

    fn sorted(&self, bag: &Var) -> Result<Rc<Elements>> {
        let Datum::Bag { elements, is_sorted } = self.get(bag)? else { return Err(ILL_TYPED) };
        promise(is_sorted, "a bag is taken for sorted, and is not").map(|()| elements)
    }

    fn elements(&mut self, bag: &Term) -> Result<Rc<Elements>> {
        let Datum::Bag { elements, .. } = self.datum(bag)? else { return Err(ILL_TYPED) };
        *self.steps += elements.len();
        Ok(elements)
    }

    fn value(&mut self, term: &Term) -> Result<Value> {
        self.datum(term)?.value()
    }

    fn truth(&mut self, term: &Term) -> Result<bool> {
        if let Value::Bool(truth) = self.value(term)? { Ok(truth) } else { Err(ILL_TYPED) }
    }

    fn int(&mut self, term: &Term) -> Result<BigInt> {
        if let Value::Int(number) = self.value(term)? { Ok(number) } else { Err(ILL_TYPED) }
    }

    fn option(&mut self, term: &Term) -> Result<Option<Value>> {
        let Value::Option(held) = self.value(term)? else { return Err(ILL_TYPED) };
        Ok(held.map(|held| *held))
    }

    fn entries(&mut self, vector: &Term, weights: impl Iterator<Item = u64>) -> Result<Datum> {
        let vector = self.datum(vector)?;
        let members = vector.slots()?.iter().zip(weights);
        Ok(Datum::bag(members.filter_map(|(slot, weight)| Some((slot.clone()?, weight)))))
    }

    fn ranks(&mut self, bag: &Term, skipped: &Term, end: &Term) -> Result<Datum> {
        let elements = self.sorted(bag.as_var().ok_or(ILL_TYPED)?)?;
        let (skipped, end) = (self.int(skipped)?, self.int(end)?);
        let ends = [&BigInt::ZERO, &skipped, &end, &weight(&elements)];
        promise(ends.is_sorted(), "ranks lie outside their bag")?;
        let (mut kept, mut total) = (Vec::new(), BigInt::ZERO);
        for (value, weight) in elements.iter() {
            let start = (&total).max(&skipped).clone();
            total += *weight;
            let part = u64::try_from((&total).min(&end) - start).ok().filter(|part| *part > 0);
            kept.extend(part.map(|part| (value.clone(), part)));
        }
        Ok(Datum::bag(kept))
    }

    fn datum(&mut self, term: &Term) -> Result<Datum> {
        *self.steps += 1;
        let Arguments { size, stakes, known, subject, .. } = self.arguments;
        let (stakes, shape) = (stakes.iter().copied(), &term.shape);
        let value = match &*term.op {
            Op::Var(var) => return self.get(var),
            Op::Parameter(Parameter::Vector) => return Ok(self.vector.clone()),
            Op::Entries(vector) => return self.entries(vector, stakes)?.fitting(shape),
            Op::Members(vector) => return self.entries(vector, stakes.map(|_| 1))?.fitting(shape),
            Op::Processes => {
                return Datum::bag((0..).map(Value::Process).zip(stakes)).fitting(shape);
            }
            Op::Union(first, second) => {
                let both = [&self.elements(first)?[..], &self.elements(second)?].concat();
                return Datum::bag(both).fitting(shape);
            }
            Op::Ranks { bag, skipped, end } => {
                return self.ranks(bag, skipped, end)?.fitting(shape);
            }
            Op::Parameter(Parameter::N) => Value::int(size.n()),
            Op::Parameter(Parameter::T) => Value::int(size.t()),
            Op::Parameter(Parameter::Previous) => {
                Value::Option(known.previous.clone().map(Box::new))
            }
            Op::Parameter(Parameter::Key) => known.key.clone().ok_or(ILL_TYPED)?,
            Op::Parameter(Parameter::Now) => Value::int(known.now),
            Op::Parameter(Parameter::Subject) => subject.ok_or(ILL_TYPED)?.clone(),
            Op::Constant(value) => value.clone(),
            Op::None => Value::Option(None),
            Op::Some(held) => Value::some(self.value(held)?),
            Op::IsSome(option) => Value::Bool(self.option(option)?.is_some()),
            Op::Record(fields) => {
                Value::Record(fields.iter().map(|it| self.value(it)).collect::<Result<_>>()?)
            }
            Op::Field(record, index) => {
                let Value::Record(fields) = self.value(record)? else { return Err(ILL_TYPED) };
                fields.into_iter().nth(*index).ok_or(ILL_TYPED)?
            }
            Op::Slots(slots) => {
                Value::Vector(slots.iter().map(|it| self.option(it)).collect::<Result<_>>()?)
            }
            Op::Slot { vector, process } => {
                let Value::Process(index) = self.value(process)? else { return Err(ILL_TYPED) };
                let slot = self.datum(vector)?.slots()?.get(index).cloned();
                Value::Option(slot.flatten().map(Box::new))
            }
            Op::Cast(number) => Value::Int(self.int(number)?),
            Op::Not(operand) => Value::Bool(!self.truth(operand)?),
            Op::And(left, right) => Value::Bool(self.truth(left)? && self.truth(right)?),
            Op::Or(left, right) => Value::Bool(self.truth(left)? || self.truth(right)?),
            Op::Compare(comparison, left, right) => {
                Value::Bool(comparison.holds(self.value(left)?.cmp(&self.value(right)?)))
            }
            Op::Unary(function, operand) => Value::Int(unary(*function, self.int(operand)?)?),
            Op::Binary(operator, left, right) => {
                Value::Int(binary(*operator, self.int(left)?, self.int(right)?)?)
            }
            Op::Size(bag) => Value::Int(weight(&self.elements(bag)?)),
        };
        Datum::from(value).fitting(shape)
    }
}

fn unary(function: Unary, operand: BigInt) -> Result<BigInt> {
    match function {
        Unary::Negate => Ok(-operand),
        Unary::Abs => Ok(operand.abs()),
        Unary::SquareRoot => {
            promise(!operand.is_negative(), "a root is taken below 0").map(|()| operand.sqrt())
        }
    }
}

fn binary(operator: Binary, left: BigInt, right: BigInt) -> Result<BigInt> {
    let divisor = |dividend_suits: bool| {
        let suits = dividend_suits && right.is_positive();
        promise(suits, "a division gets an operand that it does not expect").map(|()| &right)
    };
    Ok(match operator {
        Binary::Add => left + right,
        Binary::Subtract => left - right,
        Binary::Multiply => left * right,
        Binary::Divide => &left / divisor(!left.is_negative())?,
        Binary::Remainder => &left % divisor(!left.is_negative())?,
        Binary::FloorDivide => left.div_floor(divisor(true)?),
        Binary::FloorRemainder => left.mod_floor(divisor(true)?),
        Binary::Min => left.min(right),
        Binary::Max => left.max(right),
    })
}
