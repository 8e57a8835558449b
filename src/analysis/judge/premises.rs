//! What a spec takes for granted: that each `where` makes a type, and that the assumptions can be
//! met. Otherwise every other claim would hold for want of cases.

use super::family::sizes_like;
use super::{Answer, ConditionFault, Flaw, Proof, Values, disagreement, find};
use crate::analysis::counting::Lowering;
use crate::analysis::encode::{Context, Frame, Instance, Scene, Survey};
use crate::analysis::logic::{GaveUp, Solver, Term};
use crate::eval::Stuck;
use crate::ir::{BinaryOp, Expr, Side, Spec};
use crate::value::Value;

const MOST_REGIONS: usize = 40;
const STEPS_WITH_SAME_VALUES: usize = 4;

fn endless() -> GaveUp {
    GaveUp::because("the sizes that suit the conditions and assumptions follow no pattern")
}

/// Formulas about the condition on one side.
struct Questions {
    value: Vec<Term>,
    is_undefined: Term,
    is_met: Term,
    rejects_none: Term,
}

impl Questions {
    fn new(context: Context<'_>, side: Side) -> Result<Option<Self>, GaveUp> {
        let (ty, Some(_)) = context.spec.side(side) else { return Ok(None) };
        let lowered = |it| Ok::<_, GaveUp>(Lowering::new(context, &[])?.lower_with_lemmas(it));
        let value = context.unknown(ty);
        let (member, (holds, defined)) =
            (context.member(&value, ty)?, context.meets(side, &value)?);
        let rejects_none = match context.spec.key {
            Some(_) => !context.meets(side, &context.zeros(ty))?.0,
            None => false.into(),
        };
        Ok(Some(Self {
            value,
            is_undefined: lowered(member & !defined)?,
            is_met: lowered(member & holds)?,
            rejects_none: lowered(rejects_none)?,
        }))
    }
}

/// The first `where` that makes no type at this size.
pub fn faulty_condition(context: Context<'_>, proof: &mut Proof) -> Result<Option<Flaw>, GaveUp> {
    for side in Side::BOTH {
        if let Some(questions) = Questions::new(context, side)?
            && let Some(fault) = fault_of(context, side, &questions, proof)?
        {
            return Ok(Some(Flaw::Condition(side, fault)));
        }
    }
    Ok(None)
}

fn fault_of(
    context: Context<'_>,
    side: Side,
    questions: &Questions,
    proof: &mut Proof,
) -> Result<Option<ConditionFault>, GaveUp> {
    let (interpreter, name) = (context.interpreter()?, side.name());
    let example = |formula| {
        let model = Solver::solve(formula, context.budget)?;
        let ty = context.spec.side(side).0;
        Ok::<_, GaveUp>(model.map(|model| context.read(&questions.value, ty, &model)))
    };
    if let Some(value) = example(questions.is_undefined)? {
        let Err(Stuck::Undefined(at)) = interpreter.meets(side, &value) else {
            return Err(disagreement());
        };
        return Ok(Some(ConditionFault::Undefined { value, at }));
    }
    let claim = format!("the condition of the {name} is defined for every value");
    proof.record(&claim, questions.is_undefined, Answer::Unsat);
    let Some(value) = example(questions.is_met)? else {
        let claim = format!("no value meets the condition of the {name}");
        proof.record(&claim, questions.is_met, Answer::Unsat);
        return Ok(Some(ConditionFault::NoValue));
    };
    if !interpreter.meets(side, &value)? {
        return Err(disagreement());
    }
    let rejects_none =
        context.spec.key.is_some() && !interpreter.meets(side, &Value::Option(None))?;
    Ok(rejects_none.then_some(ConditionFault::RejectsNone))
}

fn all_assumptions(spec: &Spec) -> Expr {
    Expr::joined(BinaryOp::And, spec.assumptions.iter().map(|it| it.body.clone()))
}

/// The survey for a question about the assumptions alone.
fn survey_of(context: Context<'_>, assumed: &Expr) -> Survey {
    Survey::new(&context.spec.without_rules(), &[assumed], context.survey.method)
}

fn is_assumed(scene: &Scene<'_>, assumed: &Expr) -> Result<Term, GaveUp> {
    scene.rule(assumed, &scene.decision).map(|(holds, defined)| holds & defined)
}

/// A configuration that meets the assumptions. `None` is a proof.
fn example_of(
    context: Context<'_>,
    assumed: &Expr,
    proof: &mut Proof,
) -> Result<Option<Instance>, GaveUp> {
    let confirm = |Instance { size, scenario, .. }: &Instance| {
        let here = context.at(*size);
        let truth = here.interpreter()?.evaluate(assumed, &scenario.situation(), None);
        Ok(truth == Ok(Value::Bool(true)) && here.system()?.is_possible(None, scenario))
    };
    let claim = "no configuration meets the assumptions";
    find(context, claim, Frame::Alone, &|scene| is_assumed(scene, assumed), &confirm, proof)
}

pub fn unmet_assumptions(context: Context<'_>, proof: &mut Proof) -> Result<Option<Flaw>, GaveUp> {
    if context.spec.assumptions.is_empty() {
        return Ok(None);
    }
    let assumed = all_assumptions(context.spec);
    let survey = survey_of(context, &assumed);
    let example = example_of(Context { survey: &survey, ..context }, &assumed, proof)?;
    Ok(example.is_none().then_some(Flaw::NeverAssumed))
}

/// Of the sizes in question, exactly those at which neither a condition nor the assumptions make
/// the spec ill-formed.
pub fn sizes_with_premises(context: Context<'_>, proof: &mut Proof) -> Result<Term, GaveUp> {
    let mut sound = Term::from(true);
    for side in Side::BOTH {
        if let Some(questions) = Questions::new(context, side)? {
            let mut solved = |formula| sizes_with_model(context, formula, proof);
            sound = sound & !solved(questions.is_undefined)? & solved(questions.is_met)?;
            sound = sound & !solved(questions.rejects_none)?;
        }
    }
    if context.spec.assumptions.is_empty() {
        return Ok(sound);
    }
    let assumed = all_assumptions(context.spec);
    let survey = survey_of(context, &assumed);
    let context = Context { survey: &survey, ..context.within(sound) };
    let (goal, mut met) = (|scene: &Scene<'_>| is_assumed(scene, &assumed), Term::from(false));
    for step in 0..MOST_REGIONS {
        let open = context.within(!met);
        let is_left = open.sizes.smallest(true.into(), open.budget)?.is_some();
        let example = if is_left { example_of(open, &assumed, proof)? } else { None };
        let Some(example) = example else { return Ok(sound & met) };
        let values = if step < STEPS_WITH_SAME_VALUES { Values::Same } else { Values::Any };
        let claim = "a configuration meets the assumptions at each size in a region";
        met = met | sizes_like(context, claim, &example, &goal, values, proof)?;
    }
    Err(endless())
}

fn sizes_with_model(
    context: Context<'_>,
    formula: Term,
    proof: &mut Proof,
) -> Result<Term, GaveUp> {
    let (size, mut covered) = ([context.sizes.n, context.sizes.t], Term::from(false));
    for _ in 0..MOST_REGIONS {
        let open = formula & context.sizes.range & !covered;
        let Some(model) = Solver::solve(open, context.budget)? else {
            proof.record("no other size has such a value of a type", open, Answer::Unsat);
            return Ok(covered);
        };
        if !formula.unknowns().iter().any(|unknown| size.contains(unknown)) {
            return Ok(true.into());
        }
        let claim = "each size in a region has such a value of a type";
        covered = covered | proof.generalize(claim, formula, &model, &size, context.budget)?;
    }
    Err(endless())
}
