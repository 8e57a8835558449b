//! Draws questions that find faults: every length, ties, and both sides of each threshold.

mod boundary;
mod keys;
mod members;

use num_traits::ToPrimitive;
use rand::SeedableRng as _;

use self::members::Seating;
use crate::eval::{self, Allowed, Interpreter, Known, Slots, Stuck};
use crate::ir::{Assumption, Side, Spec};
use crate::value::{Dice, Domain, Drawer, IntDomain, Manner, Question, Signature, Size, Value};

/// How often to draw again for a `where` or an `assume`.
const TRIES: usize = 12;
const A_TIME_OF_OUR_DAYS: u64 = 1_800_000_000_000;

pub type Rng = rand_chacha::ChaCha8Rng;

/// How large a question may get.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scale {
    /// A few keys, and by stake a few members.
    Modest,
    /// Now and then hundreds of either.
    Large,
}

/// A question about one key, or of a spec without keys.
#[derive(Clone)]
pub struct Column {
    pub question: Question,
    /// Only where the spec reads it.
    pub key: Option<Value>,
}

/// The inputs or the outputs.
struct Supply {
    allowed: Allowed,
    /// Some that meet their `where`.
    stock: Vec<Value>,
}

/// The questions of one size.
pub struct Questions<'a> {
    spec: &'a Spec,
    size: Size,
    scale: Scale,
    signature: Signature,
    /// In a keyed spec, those of one key.
    entry: Supply,
    result: Supply,
    values: Drawer,
    /// The counts that the spec computes from the size.
    thresholds: Vec<usize>,
}

/// `count` awkward questions at this size, the same for one seed. It asks no solver, so
/// there may be none if a `where` is very narrow.
pub fn awkward_questions(
    spec: &Spec,
    size: Size,
    count: usize,
    seed: u64,
) -> Result<Vec<Question>, Stuck> {
    let (questions, mut rng) =
        (Questions::new(spec, size, Scale::Modest, |_| Vec::new())?, Rng::seed_from_u64(seed));
    Ok(questions.drawn(&mut rng).take(count).collect())
}

impl<'a> Questions<'a> {
    /// `examples` gives some values that meet the `where` of a side, where chance may find none.
    pub fn new(
        spec: &'a Spec,
        size: Size,
        scale: Scale,
        examples: impl Fn(Side) -> Vec<Value>,
    ) -> Result<Self, Stuck> {
        let values = eval::drawer(spec);
        let supply = |side| {
            let allowed = Allowed::new(spec, side, size)?;
            let stock = allowed.stock(&values, &examples(side), &mut Rng::seed_from_u64(0));
            Ok(Supply { allowed, stock })
        };
        Ok(Self {
            spec,
            size,
            scale,
            signature: eval::signature(spec, size)?,
            entry: supply(Side::Input)?,
            result: supply(Side::Output)?,
            thresholds: members::thresholds(spec, size),
            values,
        })
    }

    /// As many as are wanted, unless the size has no vector, or no value is found to meet a `where`.
    pub fn drawn(&self, rng: &mut Rng) -> impl Iterator<Item = Question> {
        (0..).map_while(|number| self.draw(number, rng)).flatten()
    }

    /// One question, or two that lie on either side of a threshold.
    fn draw(&self, number: usize, rng: &mut Rng) -> Option<Vec<Question>> {
        let (seating, key) = (self.seating(number, rng)?, self.telling_key(rng));
        let column = self.column(&seating, key, rng)?;
        let is_worth_it =
            self.signature.reads_previous || self.signature.reads_now || rng.one_in(2);
        let pair = (is_worth_it && rng.one_in(2)).then(|| self.either_side(&column, rng));
        let columns = pair.flatten().map_or_else(|| vec![column], Vec::from);
        Some(columns.into_iter().map(|it| self.whole(it, Some(&seating), rng)).collect())
    }

    /// Mostly one that meets the assumptions, since the rules say nothing of the others.
    fn column(&self, seating: &Seating, key: Option<Value>, rng: &mut Rng) -> Option<Column> {
        let mut column = Column { question: self.any_column(seating, key.as_ref(), rng)?, key };
        for _ in (0..TRIES).filter(|_| !self.spec.assumptions.is_empty()) {
            if self.may_be_assumed(&column, seating) || rng.one_in(4 * TRIES) {
                break;
            }
            column.question = self.any_column(seating, column.key.as_ref(), rng)?;
        }
        Some(column)
    }

    fn any_column(
        &self,
        seating: &Seating,
        key: Option<&Value>,
        rng: &mut Rng,
    ) -> Option<Question> {
        let (usual, has_strays) = (Manner::draw(rng), rng.one_in(2));
        let manner = |rng: &mut Rng| {
            let stray = Manner { has_gaps: usual.has_gaps, ..Manner::draw(rng) };
            if has_strays && rng.one_in(3) { stray } else { usual }
        };
        let draw = |supply: &Supply, rng: &mut Rng| supply.draw(&self.values, manner(rng), rng);
        let values = (0..seating.shares).map(|_| draw(&self.entry, rng));
        let mut values = values.collect::<Option<Vec<_>>>()?;
        // The first shares are as large as the thresholds, and do most harm at an end.
        match rng.below(3) {
            0 => values.sort(),
            1 => values.sort_by(|first, second| second.cmp(first)),
            _ => {}
        }
        let vector = seating.seats.iter().map(|share| Some(values[(*share)?].clone())).collect();
        let now = if self.signature.reads_now { self.now(&values, usual, rng) } else { 0 };
        let first = Question { committee: seating.committee.clone(), vector, previous: None, now };
        let previous = match rng.below(5) {
            _ if !self.signature.reads_previous => None,
            0 => None,
            1 => Some(rng.pick(&values).clone()),
            2 => self.decision(&first, key),
            _ => draw(&self.result, rng),
        };
        Some(Question { previous: previous.filter(|it| self.result.allowed.contains(it)), ..first })
    }

    /// A time of our days, one like the entries, or one just after a number that an entry has.
    fn now(&self, entries: &[Value], manner: Manner, rng: &mut Rng) -> u64 {
        let mut like = match rng.below(4) {
            0 => return A_TIME_OF_OUR_DAYS + rng.below(1 << 20) as u64,
            1 => rng.pick(entries).clone(),
            _ => self.values.draw(&times(), manner, rng),
        };
        let numbers = like.numbers_mut();
        let near = (!numbers.is_empty()).then(|| rng.pick(&numbers).to_u64()).flatten();
        near.unwrap_or(0).saturating_add(rng.below(3) as u64)
    }

    /// Whether the assumptions hold of the vector, or of all but a first share that may be faulty.
    fn may_be_assumed(&self, column: &Column, seating: &Seating) -> bool {
        let mut others = column.clone();
        let seats = others.question.vector.iter_mut().zip(&seating.seats);
        seats.filter(|(_, share)| **share == Some(0)).for_each(|(slot, _)| *slot = None);
        let may_lie = column.question.length() - others.question.length() <= self.size.t();
        let meets = |column: &Column| {
            let (interpreter, slots) = (self.hasty_interpreter(), column.slots());
            let holds =
                |it: &Assumption| interpreter.decide(&it.body, &slots) == Ok(Value::Bool(true));
            self.spec.assumptions.iter().all(holds)
        };
        meets(column) || may_lie && meets(&others)
    }

    /// That of the spec's `decide`, which may be wrong.
    fn decision(&self, question: &Question, key: Option<&Value>) -> Option<Value> {
        let column = Column { question: question.clone(), key: key.cloned() };
        self.hasty_interpreter().decide(self.spec.decide.as_ref()?, &column.slots()).ok()
    }

    /// It gives up on a costly expression, after the same steps on every machine.
    fn hasty_interpreter(&self) -> Interpreter<'a> {
        let charge = |steps, limit| if steps < limit { Ok(()) } else { Err(Stuck::OutOfWork) };
        Interpreter::new(self.spec, self.size).with_meter(eval::Meter { charge, limit: 4096 })
    }
}

impl Supply {
    fn draw(&self, values: &Drawer, manner: Manner, rng: &mut Rng) -> Option<Value> {
        let mut drawn = (0..TRIES).map(|_| values.draw(&self.allowed, manner, rng));
        let found = drawn.find(|value| self.allowed.contains(value));
        found.or_else(|| (!self.stock.is_empty()).then(|| rng.pick(&self.stock).clone()))
    }
}

impl Column {
    fn slots(&self) -> Slots {
        let slots = Slots::from(&self.question);
        let known = Known { key: self.key.clone(), ..slots.known().clone() };
        slots.knowing(known)
    }
}

/// The type of `now`.
fn times() -> Domain {
    Domain::Int(IntDomain {
        name: "u64".into(),
        bounds: Some((0.into(), u64::MAX.into())),
        digits: 0,
    })
}
