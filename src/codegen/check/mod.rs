//! Holds the lowered form against the interpreter. A printer gets nothing that has not passed.

mod samples;
#[cfg(test)]
mod tests;

use std::ops::Deref;

pub use samples::{Sample, samples};

use super::lower::{Arguments, Function, Lowered, OfSize, Stop};
use super::{AnySize, CodegenError, Program};
use crate::eval::{self, Interpreter, Known, Slots};
use crate::ir::{Expr, Side, Spec, Type};
use crate::value::{Domain, Question, Size, Value};

/// What the lowered form's evaluator may spend, which keeps a build from waiting for it.
const MOST_STEPS: usize = 250_000;
/// So many vectors are tried whatever they cost.
const FEWEST_SAMPLES: usize = 8;

/// Generated code gave another answer than the interpreter.
#[derive(Clone, Debug, thiserror::Error)]
#[error(
    "{stage} differs from the Λ that was proved, so nothing is written; this is a fault of valc, \
     and not of the spec\n  on       {input}\n  Λ gives  {expected}\n  it gives {found}"
)]
pub struct Mismatch {
    pub stage: &'static str,
    pub input: String,
    pub expected: String,
    pub found: String,
}

pub struct Checked(Lowered);

impl Deref for Checked {
    type Target = Lowered;

    fn deref(&self) -> &Lowered {
        &self.0
    }
}

impl Checked {
    pub fn new(program: &Program) -> Result<Self, CodegenError> {
        let spec = &program.spec;
        let mut types = [&spec.input, &spec.output].into_iter().chain(&spec.key);
        let is_sized = types.any(Type::depends_on_size) || spec.conditions().any(Expr::reads_size);
        if program.any_size.is_some() && is_sized {
            return Err(CodegenError::SizedType);
        }
        let lowered = Lowered::new(program)?;
        check_decide(program, &lowered.decide)?;
        for (side, condition) in
            Side::BOTH.into_iter().zip([&lowered.input_condition, &lowered.output_condition])
        {
            condition.iter().try_for_each(|condition| check_condition(program, side, condition))?;
        }
        if let Some((any, functions)) = program.any_size.as_ref().zip(lowered.any_size.as_ref()) {
            for size in samples::sizes_around(program) {
                check_size(program, any, functions, size)?;
            }
        }
        Ok(Self(lowered))
    }
}

fn check_decide(program: &Program, decide: &Function) -> Result<(), CodegenError> {
    let (mut steps, mut samples) = (0, samples(program)?.peekable());
    if samples.peek().is_none() {
        // Chance finds no value that meets a `where`. The lowering does not rely on one.
        program.spec.conditions().next().ok_or(CodegenError::NoSample)?;
        let spec = Spec { input_condition: None, output_condition: None, ..program.spec.clone() };
        return check_decide(&Program { spec, ..program.clone() }, decide);
    }
    for (number, sample) in samples.enumerate() {
        let found = decide_whole(program, decide, &sample.question, &mut steps);
        compare(|| sample.line(), &program.output, sample.expected.as_ref(), found)?;
        if steps > MOST_STEPS && number >= FEWEST_SAMPLES {
            break;
        }
    }
    Ok(())
}

fn decide_whole(
    program: &Program,
    decide: &Function,
    question: &Question,
    steps: &mut usize,
) -> Result<Value, Stop> {
    let (Question { committee, vector, previous, .. }, slots) = (question, Slots::from(question));
    let (size, stakes) = (committee.size(), committee.stakes());
    let whole = Arguments { size, stakes, vector, known: slots.known(), subject: None };
    if program.spec.key.is_none() {
        return decide.evaluate(whole, steps);
    }
    let mut decided = Vec::new();
    for key in eval::keys_of(vector.iter().flatten().chain(previous)) {
        let at_key = |map: &Option<Value>| map.as_ref().map(|map| eval::at_key(map, key));
        let column: Vec<_> = vector.iter().map(at_key).collect();
        let known =
            Known { previous: at_key(previous), key: Some(key.clone()), ..whole.known.clone() };
        let arguments = Arguments { vector: &column, known: &known, ..whole };
        if let Value::Option(Some(value)) = decide.evaluate(arguments, steps)? {
            decided.push((key.clone(), *value));
        }
    }
    Ok(Value::Map(decided))
}

/// Runs a function that has no vector. By stake, one member then stands for all.
fn run_at(
    program: &Program,
    size: Size,
    function: &Function,
    subject: Option<&Value>,
) -> Result<Value, Stop> {
    let stakes = if program.spec.is_by_stake { vec![size.n() as u64] } else { vec![1; size.n()] };
    let arguments =
        Arguments { size, stakes: &stakes, vector: &[], known: &Known::NOTHING, subject };
    function.evaluate(arguments, &mut 0)
}

fn check_condition(
    program: &Program,
    side: Side,
    condition: &Function,
) -> Result<(), CodegenError> {
    let domain = if side == Side::Input { &program.entry } else { &program.result };
    for value in samples::values(program, side)? {
        let expected = Interpreter::new(&program.spec, program.size).meets(side, &value).ok();
        let input = || format!("the {} {}", side.name(), domain.spell(&value));
        let found = run_at(program, program.size, condition, Some(&value));
        compare(input, &Domain::Bool, expected.map(Value::Bool).as_ref(), found)?;
    }
    Ok(())
}

fn check_size(
    program: &Program,
    any: &AnySize,
    OfSize { serves, quorum, constant }: &OfSize,
    size: Size,
) -> Result<(), CodegenError> {
    let run = |function| run_at(program, size, function, None);
    let interpret = |expr| Interpreter::new(&program.spec, size).constant(expr).ok();
    let call = |name: &'static str| move || format!("{name}({}, {})", size.n(), size.t());
    compare(call("serves"), &Domain::Bool, interpret(&any.condition).as_ref(), run(serves))?;
    if !program.serves(size) {
        return Ok(());
    }
    let (least, number) =
        (AnySize::quorum(&program.spec), eval::domain(&program.spec, &Type::INT, size)?);
    let least = interpret(&least).filter(|least| quorum.result.admits(least));
    compare(call("quorum"), &number, least.as_ref(), run(quorum))?;
    let Some((expr, function)) = any.constant.as_ref().zip(constant.as_ref()) else {
        return Ok(());
    };
    let whole = |constant| match constant {
        Value::Option(Some(_)) if program.spec.key.is_some() => Value::some(Value::Map(Vec::new())),
        other => other,
    };
    let option = Domain::Option(program.output.clone().into());
    compare(call("constant"), &option, interpret(expr).map(whole).as_ref(), run(function))
}

fn compare(
    input: impl Fn() -> String,
    domain: &Domain,
    expected: Option<&Value>,
    found: Result<Value, Stop>,
) -> Result<(), CodegenError> {
    let spell = |value: Option<&Value>| value.map_or("no value".into(), |it| domain.spell(it));
    let found = match &found {
        Err(Stop::Broken(promise)) => format!("no value: {promise}"),
        _ if found.as_ref().ok() == expected => return Ok(()),
        _ => spell(found.as_ref().ok()),
    };
    let (stage, input, expected) = ("the lowered form", input(), spell(expected));
    Err(Box::new(Mismatch { stage, input, expected, found }).into())
}
