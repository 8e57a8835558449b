//! Finds two questions that differ by one unit in one number, and on which a comparison of the spec
//! comes out differently. It bisects with the interpreter, so it needs no solver.

use std::collections::{BTreeSet, HashMap};

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::{Column, Questions, Rng, times};
use crate::eval::{Datum, Situation};
use crate::ir::{Expr, Kind};
use crate::value::{Dice, Domain, Question, Value};

const ATTEMPTS: usize = 3;
/// Each step of a search evaluates the spec, at a cost that grows with these.
const MOST_DISTINCT_ENTRIES: usize = 8;
const MOST_MEMBERS: usize = 100;

/// The number that is varied.
struct Knob<'a> {
    base: &'a Column,
    part: Part<'a>,
    /// Which of that part's numbers.
    number: usize,
    /// The member whose entry the rules get as the decision. Without one, they get `previous`.
    decided: Option<usize>,
}

#[derive(Clone, Copy)]
enum Part<'a> {
    /// In each slot that has it.
    Entry(&'a Value),
    Previous(&'a Value),
    Now,
}

/// How often each comparison held, by its address.
type Tally = HashMap<*const Expr, usize>;

impl Questions<'_> {
    pub(super) fn either_side(&self, base: &Column, rng: &mut Rng) -> Option<[Column; 2]> {
        let Question { vector, previous, .. } = &base.question;
        let entries = Vec::from_iter(BTreeSet::from_iter(vector.iter().flatten()));
        if entries.len() > MOST_DISTINCT_ENTRIES || vector.len() > MOST_MEMBERS {
            return None;
        }
        (0..ATTEMPTS).find_map(|_| {
            let mut parts = vec![Part::Entry(rng.pick::<&Value>(&entries))];
            parts.extend(previous.iter().map(Part::Previous));
            parts.extend(self.signature.reads_now.then_some(Part::Now));
            let member = rng.below(vector.len());
            let decided = (previous.is_none() || rng.one_in(2)).then_some(member);
            let knob =
                Knob { base, part: *rng.pick(&parts), number: rng.below(usize::MAX), decided };
            self.turn(&knob, rng).filter(|pair| pair.iter().all(|it| self.is_allowed(it)))
        })
    }

    fn is_allowed(&self, Column { question, .. }: &Column) -> bool {
        question.vector.iter().flatten().all(|entry| self.entry.allowed.contains(entry))
            && question.previous.iter().all(|decision| self.result.allowed.contains(decision))
    }

    fn turn(&self, knob: &Knob<'_>, rng: &mut Rng) -> Option<[Column; 2]> {
        let numbers = match knob.part {
            Part::Entry(entry) => numbers_in(entry, &self.entry.allowed),
            Part::Previous(decision) => numbers_in(decision, &self.result.allowed),
            Part::Now => numbers_in(&Value::int(knob.base.question.now), &times()),
        };
        let (own, (low, high)) = knob.choose(numbers)?;
        // A narrow band lies around some other value, so the search starts inside it.
        let mut near = knob.some_other_number(rng).unwrap_or(own).clamp(low.clone(), high.clone());
        let mut far = if rng.one_in(2) { low } else { high };

        let tally = |number: &BigInt| self.tally(&knob.set(number), knob.decided);
        let (at_near, at_far) = (tally(&near), tally(&far));
        let parts = self.spec.roots().flat_map(Expr::descendants).map(std::ptr::from_ref);
        let turning: Vec<_> = parts.filter(|it| at_near.get(it) != at_far.get(it)).collect();
        let comparison = (!turning.is_empty()).then(|| *rng.pick(&turning))?;
        while (&far - &near).abs() > BigInt::from(1) {
            let middle = between(&near, &far);
            let is_near = tally(&middle).get(&comparison) == at_near.get(&comparison);
            *(if is_near { &mut near } else { &mut far }) = middle;
        }
        Some([near, far].map(|number| knob.set(&number)))
    }

    /// Runs `decide` on the vector, and each rule as if all of the vector were correct.
    fn tally(&self, column: &Column, decided: Option<usize>) -> Tally {
        let (Question { vector, previous, .. }, slots) = (&column.question, column.slots());
        let (decision, mut tally) = (decided.map_or(previous, |it| &vector[it]), Tally::new());
        let mut observe = |part: &Expr, datum: &Datum| {
            if matches!(*part.kind, Kind::Compare(..)) {
                let holds = *datum == Datum::Value(Value::Bool(true));
                *tally.entry(std::ptr::from_ref(part)).or_default() += usize::from(holds);
            }
        };
        let (interpreter, situation) = (self.hasty_interpreter(), Situation::new(&slots));
        let decision = decision.as_ref().filter(|it| Domain::contains(&self.result.allowed, it));
        for root in self.spec.roots() {
            // What was seen before an undefined part still counts.
            interpreter.trace(root, &situation, decision, &mut observe).ok();
        }
        tally
    }
}

impl Knob<'_> {
    /// The one that stands for the varied number, of all those in a value.
    fn choose<T>(&self, numbers: Vec<T>) -> Option<T> {
        let index = self.number.checked_rem(numbers.len())?;
        numbers.into_iter().nth(index)
    }

    fn set(&self, number: &BigInt) -> Column {
        let mut column = self.base.clone();
        let Question { vector, previous, now, .. } = &mut column.question;
        let varied: Vec<_> = match self.part {
            Part::Entry(entry) => vector.iter_mut().flatten().filter(|it| *it == entry).collect(),
            Part::Previous(_) => previous.iter_mut().collect(),
            Part::Now => {
                *now = number.to_u64().unwrap_or(*now);
                Vec::new()
            }
        };
        for own in varied.into_iter().filter_map(|value| self.choose(value.numbers_mut())) {
            own.clone_from(number);
        }
        column
    }

    fn some_other_number(&self, rng: &mut Rng) -> Option<BigInt> {
        let Question { vector, previous, .. } = &self.base.question;
        let follows_previous =
            !matches!(self.part, Part::Previous(_)) && previous.is_some() && !rng.one_in(4);
        let mut other = if follows_previous { previous } else { rng.pick(vector) }.clone()?;
        self.choose(other.numbers_mut()).cloned()
    }
}

/// Halves the digits of a long distance before the distance itself, which saves most steps.
fn between(near: &BigInt, far: &BigInt) -> BigInt {
    let distance = far - near;
    let (bits, scale) = (distance.bits(), near.bits() + 1);
    let shift = if bits > scale + 2 { (bits - scale) / 2 } else { 1 };
    near + distance / (BigInt::from(1) << shift)
}

/// Those of [`Value::numbers_mut`], each with the ends of its type.
fn numbers_in(value: &Value, domain: &Domain) -> Vec<(BigInt, (BigInt, BigInt))> {
    match (value, domain) {
        (Value::Int(number), Domain::Int(int)) => vec![(number.clone(), int.ends())],
        (Value::Option(Some(held)), Domain::Option(inner)) => numbers_in(held, inner),
        (Value::Record(fields), Domain::Record(declared)) => {
            let typed = fields.iter().zip(&declared.fields);
            typed.flat_map(|(field, (_, of))| numbers_in(field, of)).collect()
        }
        _ => Vec::new(),
    }
}
