//! Draws questions that find faults: every length, ties, and both sides of each threshold.

mod boundary;
mod keys;
mod members;

use rand::{RngExt as _, SeedableRng as _};

use self::members::Seating;
use crate::eval::{self, Interpreter, Slots, Stuck};
use crate::ir::{Expr, Spec};
use crate::value::{Dice, Domain, Drawer, Manner, Question, Signature, Size, Value};

pub type Rng = rand_chacha::ChaCha8Rng;

impl Dice for Rng {
    fn below(&mut self, bound: usize) -> usize {
        self.random_range(0..bound)
    }
}

/// How large a question may get.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scale {
    /// A few keys, and by stake a few members.
    Modest,
    /// Now and then hundreds of either.
    Large,
}

/// The questions of one size.
pub struct Questions<'a> {
    spec: &'a Spec,
    size: Size,
    scale: Scale,
    signature: Signature,
    /// In a keyed spec, those of one key.
    entry: Domain,
    result: Domain,
    values: Drawer,
    /// The counts that the spec computes from the size.
    thresholds: Vec<usize>,
}

/// `count` awkward questions at this size, the same for one seed. It asks no solver.
pub fn awkward_questions(
    spec: &Spec,
    size: Size,
    count: usize,
    seed: u64,
) -> Result<Vec<Question>, Stuck> {
    let (questions, mut rng) =
        (Questions::new(spec, size, Scale::Modest)?, Rng::seed_from_u64(seed));
    Ok(questions.drawn(&mut rng).take(count).collect())
}

impl<'a> Questions<'a> {
    pub fn new(spec: &'a Spec, size: Size, scale: Scale) -> Result<Self, Stuck> {
        let parts = spec.roots().flat_map(Expr::descendants);
        let literal = |part: &Expr| Some((part.as_literal()?.clone(), part.ty.digits()));
        Ok(Self {
            spec,
            size,
            scale,
            signature: eval::signature(spec, size)?,
            entry: eval::domain(spec, &spec.input, size)?,
            result: eval::domain(spec, &spec.output, size)?,
            values: Drawer { literals: parts.filter_map(literal).collect() },
            thresholds: members::thresholds(spec, size),
        })
    }

    /// As many as are wanted, unless the size has no vector.
    pub fn drawn(&self, rng: &mut Rng) -> impl Iterator<Item = Question> {
        (0..).map_while(|number| self.draw(number, rng)).flatten()
    }

    /// One question, or two that lie on either side of a threshold.
    fn draw(&self, number: usize, rng: &mut Rng) -> Option<Vec<Question>> {
        let seating = self.seating(number, rng)?;
        let column = self.column(&seating, rng);
        let is_worth_it = self.spec.reads_previous() || rng.one_in(2);
        let pair = (is_worth_it && rng.one_in(2)).then(|| self.either_side(&column, rng));
        let columns = pair.flatten().map_or_else(|| vec![column], Vec::from);
        Some(match self.spec.key {
            Some(_) => vec![self.keyed(columns, Some(&seating), rng)],
            None => columns,
        })
    }

    /// A question about one key, or of a spec without keys.
    fn column(&self, seating: &Seating, rng: &mut Rng) -> Question {
        let (usual, has_strays) = (Manner::draw(rng), rng.one_in(2));
        let draw = |domain, rng: &mut Rng| {
            let stray = Manner { has_gaps: usual.has_gaps, ..Manner::draw(rng) };
            let manner = if has_strays && rng.one_in(3) { stray } else { usual };
            self.values.draw(domain, manner, rng)
        };
        let mut values: Vec<_> = (0..seating.shares).map(|_| draw(&self.entry, rng)).collect();
        // The first shares are as large as the thresholds, and do most harm at an end.
        match rng.below(3) {
            0 => values.sort(),
            1 => values.sort_by(|first, second| second.cmp(first)),
            _ => {}
        }
        let vector = seating.seats.iter().map(|share| Some(values[(*share)?].clone())).collect();
        let first = Question { committee: seating.committee.clone(), vector, previous: None };
        let previous = match rng.below(5) {
            _ if !self.spec.reads_previous() => None,
            0 => None,
            1 => Some(rng.pick(&values).clone()),
            2 => self.decision(&first),
            _ => Some(draw(&self.result, rng)),
        };
        Question { previous: previous.filter(|it| self.result.contains(it)), ..first }
    }

    /// That of the spec's `decide`, which may be wrong.
    fn decision(&self, column: &Question) -> Option<Value> {
        self.hasty_interpreter().decide(self.spec.decide.as_ref()?, &Slots::from(column)).ok()
    }

    /// It gives up on a costly expression, after the same steps on every machine.
    fn hasty_interpreter(&self) -> Interpreter<'a> {
        let charge = |steps, limit| if steps < limit { Ok(()) } else { Err(Stuck::OutOfWork) };
        Interpreter::new(self.spec, self.size).with_meter(eval::Meter { charge, limit: 4096 })
    }

    /// The question that has a given column, under some key if the spec has keys.
    pub fn around(&self, column: Question, rng: &mut Rng) -> Question {
        if self.spec.key.is_some() { self.keyed(vec![column], None, rng) } else { column }
    }
}
