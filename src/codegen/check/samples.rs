//! The awkward vectors and sizes on which generated code must agree with the interpreter.

use std::collections::{BTreeSet, HashSet};

use crate::codegen::{CodegenError, Program};
use crate::eval::{self, Interpreter, Slots};
use crate::ir::{Side, Spec, Type};
use crate::trial::awkward_questions;
use crate::value::{LineStyle, Numbers, Question, Signature, Size, Value};

const SEED: u64 = 1;
const MOST_SAMPLES: usize = 240;
/// Larger vectors are fewer, so that all have about this many slots together.
const SLOTS: usize = 20_000;
const FEWEST_A_SIZE: usize = 8;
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

/// The same for one program. The sizes take turns, so that any first few cover them all.
pub fn samples(program: &Program) -> Result<impl Iterator<Item = Sample>, CodegenError> {
    // The thresholds that are aimed at are then those of Λ, even if it is synthesized.
    let aimed = Spec { decide: Some(program.lambda.clone()), ..program.spec.clone() };
    let (sizes, mut all) = (served_sizes(program), Vec::new());
    for size in &sizes {
        let members = if program.spec.is_by_stake { 1 } else { size.n() };
        let count = (MOST_SAMPLES.min(SLOTS / members) / sizes.len()).max(FEWEST_A_SIZE);
        let signature = eval::signature(&program.spec, *size)?;
        let questions = awkward_questions(&aimed, *size, count, SEED)?.into_iter().enumerate();
        all.extend(questions.map(|(turn, question)| (turn, question, signature.clone())));
    }
    all.sort_by_key(|(turn, ..)| *turn);
    let mut pairs_left = MOST_PAIRS;
    all.retain(|(_, question, signature)| {
        let distinct = question.vector.iter().collect::<HashSet<_>>().len();
        let left = pairs_left
            .checked_sub(distinct * distinct)
            .filter(|_| question.fits(signature) && meets_conditions(program, question));
        left.inspect(|left| pairs_left = *left).is_some()
    });
    Ok(all.into_iter().map(|(_, question, signature)| {
        let interpreter = Interpreter::new(&program.spec, question.committee.size());
        let decision = interpreter.decide_whole(&program.lambda, &Slots::from(&question));
        let expected = decision.ok().filter(|decision| signature.output.contains(decision));
        Sample { question, expected, signature }
    }))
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
    let count = (SLOTS / program.size.n()).clamp(FEWEST_A_SIZE, MOST_VECTORS_OF_VALUES);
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

fn served_sizes(program: &Program) -> Vec<Size> {
    let mut sizes = vec![program.size];
    sizes.extend(totals(program).into_iter().filter_map(|n| program.default_size(n)));
    sizes.sort_unstable();
    sizes.dedup();
    sizes
}

/// Sizes on both sides of the condition.
pub fn sizes_around(program: &Program) -> Vec<Size> {
    let small = (2..=13).flat_map(|n| (1..n).map(move |t| (n, t)));
    let around = |n: usize| {
        let edge = program.default_size(n).map_or(n / 3, Size::t);
        [1, edge, edge + 1, n / 3, n / 2, n - 1].map(|t| (n, t))
    };
    let large = totals(program).into_iter().chain([Size::MAX_PROCESSES]).flat_map(around);
    small.chain(large).filter_map(|(n, t)| Size::of_stake(n, t).ok()).collect()
}
