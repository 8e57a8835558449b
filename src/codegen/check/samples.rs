//! The awkward vectors and sizes on which generated code must agree with the interpreter.

use std::collections::{BTreeSet, HashSet};

use crate::codegen::{CodegenError, Program};
use crate::eval::{self, Interpreter, Slots, Stuck};
use crate::ir::{Side, Spec, Type};
use crate::trial::awkward_questions;
use crate::value::{LineStyle, Numbers, Question, Signature, Size, Value};

const SEED: u64 = 1;
const MOST_SAMPLES: usize = 240;
const A_TURN: usize = 8;
/// The vectors, times their slots or the nodes of Λ, are about this many.
const WORK: usize = 16_000;
const MOST_VECTORS_OF_VALUES: usize = 60;
/// The interpreter compares each pair of distinct entries in a loop inside a loop.
const MOST_PAIRS: usize = 60_000;

const PROCESSES: [usize; 5] = [5, 7, 12, 31, 100];
const STAKES: [usize; 5] = [10, 1000, (1 << 53) + 1, usize::MAX - 1, usize::MAX];

/// A vector, and what the interpreter decides on it.
pub struct Sample {
    pub question: Question,
    /// `None` where Λ is undefined or outside the output type, as a proved one never is.
    pub expected: Option<Value>,
    pub signature: Signature,
}

impl Sample {
    /// As `eval` reads it.
    pub fn line(&self) -> String {
        self.question.line(&self.signature, LineStyle { numbers: Numbers::Bare, has_size: true })
    }
}

/// The same for one program. They are drawn as they are taken, a few of each size in turn.
pub fn samples(program: &Program) -> Result<impl Iterator<Item = Sample>, CodegenError> {
    // The thresholds that are aimed at are then those of Λ, even if it is synthesized.
    let aimed = Spec { decide: Some(program.lambda.clone()), ..program.spec.clone() };
    let signed = |size| Ok((size, eval::signature(&program.spec, size)?));
    let sizes = served_sizes(program).into_iter().map(signed).collect::<Result<Vec<_>, Stuck>>()?;
    let turns = (SEED..).zip(sizes.into_iter().cycle()).take(turns(program));
    let questions = turns.flat_map(move |(seed, (size, signature))| {
        // This fails only where the signature does.
        let questions = awkward_questions(&aimed, size, A_TURN, seed).unwrap_or_default();
        questions.into_iter().map(move |question| (question, signature.clone()))
    });
    let mut pairs_left = MOST_PAIRS;
    let is_affordable = move |(question, _): &(Question, Signature)| {
        let distinct = question.vector.iter().collect::<HashSet<_>>().len();
        pairs_left.checked_sub(distinct * distinct).inspect(|left| pairs_left = *left).is_some()
    };
    let valid =
        questions.filter(|(it, signature)| it.fits(signature) && meets_conditions(program, it));
    Ok(valid.filter(is_affordable).map(|(question, signature)| {
        let interpreter = Interpreter::new(&program.spec, question.committee.size());
        let decision = interpreter.decide_whole(&program.lambda, &Slots::from(&question));
        let expected = decision.ok().filter(|decision| signature.output.contains(decision));
        Sample { question, expected, signature }
    }))
}

/// A large Λ and a large vector each make them fewer.
fn turns(program: &Program) -> usize {
    let members = if program.spec.is_by_stake { 1 } else { program.size.n() };
    let affordable = (WORK / program.lambda.descendants().count().max(members)).min(MOST_SAMPLES);
    (affordable / A_TURN).max(served_sizes(program).len())
}

/// Values of the input or the output type, on both sides of its condition.
pub fn values(program: &Program, side: Side) -> Result<Vec<Value>, CodegenError> {
    let (ty, condition) = program.spec.side(side);
    // They are drawn as proposals to a spec that has the condition's literals and no condition.
    let plain = Spec {
        input: if *ty == Type::Vector { program.spec.input.clone() } else { ty.clone() },
        decide: condition.or(program.spec.input_condition.as_ref()).map(|it| it.body.clone()),
        input_condition: None,
        output_condition: None,
        key: None,
        ..program.spec.without_rules()
    };
    let count = (WORK / program.size.n()).clamp(A_TURN, MOST_VECTORS_OF_VALUES);
    let vectors =
        awkward_questions(&plain, program.size, count, SEED)?.into_iter().map(|it| it.vector);
    let values: BTreeSet<_> = match ty {
        Type::Vector => vectors.map(Value::Vector).collect(),
        _ => vectors.flatten().flatten().collect(),
    };
    Ok(values.into_iter().collect())
}

fn meets_conditions(program: &Program, question: &Question) -> bool {
    let interpreter = Interpreter::new(&program.spec, question.committee.size());
    let entries = question.vector.iter().flatten().map(|entry| (Side::Input, entry));
    let mut all = entries.chain(question.previous.iter().map(|previous| (Side::Output, previous)));
    program.spec.conditions().next().is_none()
        || all.all(|(side, value)| interpreter.meets(side, value) == Ok(true))
}

fn totals(program: &Program) -> [usize; 5] {
    if program.spec.is_by_stake { STAKES } else { PROCESSES }
}

/// The served size with this `n` and the largest `t`. The usual one spares the search.
fn most_faulty(program: &Program, n: usize) -> Option<Size> {
    let usual = Size::of_stake(n, Size::most_faults(n)).ok().filter(|size| program.serves(*size));
    usual.or_else(|| program.default_size(n))
}

/// By stake the greatest comes first, since it tries the ranges most and costs no more.
fn served_sizes(program: &Program) -> Vec<Size> {
    let mut sizes = vec![program.size];
    sizes.extend(totals(program).into_iter().filter_map(|n| most_faulty(program, n)));
    sizes.sort_unstable();
    sizes.dedup();
    sizes.rotate_right(usize::from(program.spec.is_by_stake));
    sizes
}

/// Sizes on both sides of the condition.
pub fn sizes_around(program: &Program) -> Vec<Size> {
    let small = (2..=13).flat_map(|n| (1..n).map(move |t| (n, t)));
    let around = |n: usize| {
        let edge = most_faulty(program, n).map_or(n / 3, Size::t);
        [1, edge, edge + 1, n / 3, n / 2, n - 1].map(|t| (n, t))
    };
    let large = totals(program).into_iter().chain([Size::MAX_PROCESSES]).flat_map(around);
    small.chain(large).filter_map(|(n, t)| Size::of_stake(n, t).ok()).collect()
}
