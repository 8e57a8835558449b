//! Finds two questions that differ by one unit in one number, and on which a comparison of the spec
//! comes out differently. It bisects with the interpreter, so it needs no solver.

use std::collections::HashMap;

use num_bigint::BigInt;
use num_traits::Signed;

use super::{Questions, Rng};
use crate::eval::{Datum, Situation, Slots};
use crate::ir::{Expr, Kind};
use crate::value::{Dice, Domain, Question, Value};

const ATTEMPTS: usize = 3;
/// Each step of a search evaluates the spec, at a cost that grows with these.
const MOST_DISTINCT_ENTRIES: usize = 8;
const MOST_MEMBERS: usize = 100;

/// The number that is varied.
struct Knob<'a> {
    base: &'a Question,
    /// The entry that changes, in each slot that has it. Without one, `previous` changes.
    entry: Option<&'a Value>,
    /// Which of that value's numbers.
    number: usize,
    /// The member whose entry the rules get as the decision. Without one, they get `previous`.
    decided: Option<usize>,
}

/// How often each comparison held, by its address.
type Tally = HashMap<*const Expr, usize>;

impl Questions<'_> {
    pub(super) fn either_side(&self, column: &Question, rng: &mut Rng) -> Option<[Question; 2]> {
        let mut entries: Vec<_> = column.vector.iter().flatten().collect();
        entries.sort();
        entries.dedup();
        if entries.len() > MOST_DISTINCT_ENTRIES || column.vector.len() > MOST_MEMBERS {
            return None;
        }
        (0..ATTEMPTS).find_map(|_| {
            let entry = (column.previous.is_none() || rng.one_in(2)).then(|| *rng.pick(&entries));
            let member = rng.below(column.vector.len());
            let decided = (column.previous.is_none() || rng.one_in(2)).then_some(member);
            let number = rng.below(usize::MAX);
            self.turn(&Knob { base: column, entry, number, decided }, rng)
        })
    }

    fn turn(&self, knob: &Knob<'_>, rng: &mut Rng) -> Option<[Question; 2]> {
        let domain = if knob.entry.is_some() { &self.entry } else { &self.result };
        let mut varied = knob.entry.or(knob.base.previous.as_ref())?.clone();
        let (own, (low, high)) = number_in(&mut varied, domain, knob.number)?;
        // A narrow band lies around some other value, so the search starts inside it.
        let mut near = knob.some_other_number(rng).unwrap_or_else(|| own.clone());
        near = near.clamp(low.clone(), high.clone());
        let mut far = if rng.one_in(2) { low } else { high };

        let tally = |number: &BigInt| self.tally(&knob.set(domain, number), knob.decided);
        let (at_near, at_far) = (tally(&near), tally(&far));
        let parts = self.spec.roots().flat_map(Expr::descendants).map(std::ptr::from_ref);
        let turning: Vec<_> = parts.filter(|it| at_near.get(it) != at_far.get(it)).collect();
        let comparison = (!turning.is_empty()).then(|| *rng.pick(&turning))?;
        while (&far - &near).abs() > BigInt::from(1) {
            let middle = between(&near, &far);
            let is_near = tally(&middle).get(&comparison) == at_near.get(&comparison);
            *(if is_near { &mut near } else { &mut far }) = middle;
        }
        Some([near, far].map(|number| knob.set(domain, &number)))
    }

    /// Runs `decide` on the vector, and each rule as if all of the vector were correct.
    fn tally(&self, question: &Question, decided: Option<usize>) -> Tally {
        let (slots, mut tally) = (Slots::from(question), Tally::new());
        let decision = decided.map_or(&question.previous, |member| &question.vector[member]);
        let mut observe = |part: &Expr, datum: &Datum| {
            if matches!(*part.kind, Kind::Compare(..)) {
                let holds = *datum == Datum::Value(Value::Bool(true));
                *tally.entry(std::ptr::from_ref(part)).or_default() += usize::from(holds);
            }
        };
        let (interpreter, situation) = (self.hasty_interpreter(), Situation::new(&slots));
        let decision = decision.as_ref().filter(|it| self.result.contains(it));
        for root in self.spec.roots() {
            // What was seen before an undefined part still counts.
            interpreter.trace(root, &situation, decision, &mut observe).ok();
        }
        tally
    }
}

impl Knob<'_> {
    fn set(&self, domain: &Domain, number: &BigInt) -> Question {
        let mut question = self.base.clone();
        let varied: Vec<_> = match self.entry {
            Some(entry) => question.vector.iter_mut().flatten().filter(|it| *it == entry).collect(),
            None => question.previous.iter_mut().collect(),
        };
        for value in varied {
            if let Some((own, _)) = number_in(value, domain, self.number) {
                own.clone_from(number);
            }
        }
        question
    }

    fn some_other_number(&self, rng: &mut Rng) -> Option<BigInt> {
        let Question { vector, previous, .. } = self.base;
        let follows_previous = self.entry.is_some() && previous.is_some() && !rng.one_in(4);
        let other = if follows_previous { previous } else { rng.pick(vector) };
        let numbers = numbers_of(other.as_ref()?);
        numbers.get(self.number.checked_rem(numbers.len())?).copied().cloned()
    }
}

/// Halves the digits of a long distance before the distance itself, which saves most steps.
fn between(near: &BigInt, far: &BigInt) -> BigInt {
    let distance = far - near;
    let (bits, scale) = (distance.bits(), near.bits() + 1);
    let shift = if bits > scale + 2 { (bits - scale) / 2 } else { 1 };
    near + distance / (BigInt::from(1) << shift)
}

fn numbers_of(value: &Value) -> Vec<&BigInt> {
    match value {
        Value::Int(number) => vec![number],
        Value::Option(Some(held)) => numbers_of(held),
        Value::Record(fields) => fields.iter().flat_map(numbers_of).collect(),
        _ => Vec::new(),
    }
}

/// The number at this index of [`numbers_of`], counted round and round, with the ends of its type.
fn number_in<'v>(
    value: &'v mut Value,
    domain: &Domain,
    index: usize,
) -> Option<(&'v mut BigInt, (BigInt, BigInt))> {
    let mut index = index.checked_rem(numbers_of(value).len())?;
    match (value, domain) {
        (Value::Int(number), Domain::Int(int)) => Some((number, int.ends())),
        (Value::Option(Some(held)), Domain::Option(inner)) => number_in(held, inner, index),
        (Value::Record(fields), Domain::Record(declared)) => {
            for (field, (_, of)) in fields.iter_mut().zip(&declared.fields) {
                match index.checked_sub(numbers_of(field).len()) {
                    Some(later) => index = later,
                    None => return number_in(field, of, index),
                }
            }
            None
        }
        _ => None,
    }
}
