//! Checks counterexamples against the definitions, with the interpreter and no encoding.

use super::Failure;
use crate::analysis::encode::Context;
use crate::analysis::logic::GaveUp;
use crate::analysis::setting::Scenario;
use crate::eval::{Slots, Stuck};
use crate::ir::{Expr, Side, Span};
use crate::value::Value;

pub fn disagreement() -> GaveUp {
    GaveUp::because("the solver and the interpreter disagree")
}

pub fn rejects(
    context: Context<'_>,
    scenario: &Scenario,
    decision: &Value,
) -> Result<bool, GaveUp> {
    Ok(context.interpreter()?.rejecting_rule(&scenario.situation(), decision)?.is_some())
}

/// Where the rule is undefined, if it is so for this real configuration and real decision.
pub fn undefined_at(
    context: Context<'_>,
    rule: &Expr,
    scenario: &Scenario,
    decision: &Value,
) -> Result<Option<Span>, GaveUp> {
    let is_real = context.system()?.is_possible(None, scenario)
        && context.allowed(Side::Output)?.contains(decision);
    match context.interpreter()?.holds(rule, &scenario.situation(), decision) {
        Err(Stuck::Undefined(at)) => Ok(is_real.then_some(at)),
        other => Ok(other.map(|_| None)?),
    }
}

/// Whether the spec is keyed, and neither the vector nor its previous decision has the key. A
/// vector with no slots has none.
pub fn lacks_key(context: Context<'_>, vector: &Slots) -> Result<bool, GaveUp> {
    let Some(test) = context.spec.lacks_key() else { return Ok(false) };
    Ok(context.interpreter()?.decide(&test, vector)? == Value::Bool(true))
}

/// How `lambda` goes wrong on the vector, in the first of these scenarios that shows it. For a
/// constant the vector has no slots, and it must suit every configuration with that previous
/// decision.
pub fn failure(
    context: Context<'_>,
    lambda: &Expr,
    vector: &Slots,
    scenarios: &[Scenario],
) -> Result<Option<Failure>, GaveUp> {
    let (interpreter, system) = (context.interpreter()?, context.system()?);
    if !system.may_know(vector.known()) || !vector.is_empty() && !system.is_vector(vector) {
        return Ok(None);
    }
    let decision = match interpreter.decide(lambda, vector) {
        Err(Stuck::Undefined(at)) => return Ok(Some(Failure::Undefined { at })),
        other => other?,
    };
    if !system.output.contains(&decision) {
        return Ok(Some(Failure::OutsideOutput { decision }));
    }
    if decision != Value::Option(None) && lacks_key(context, vector)? {
        return Ok(Some(Failure::InventsKey { decision }));
    }
    for scenario in scenarios {
        if let Some(rule) = interpreter.rejecting_rule(&scenario.situation(), &decision)?
            && system.goes_with(vector, scenario)
        {
            return Ok(Some(Failure::Rejected { decision, scenario: scenario.clone(), rule }));
        }
    }
    Ok(None)
}
