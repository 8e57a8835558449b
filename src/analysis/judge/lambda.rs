//! Proves or refutes a decision function.

use super::{Proof, Refutation, Sitting, awkward, disagreement, failure, find, refusal};
use crate::analysis::encode::{Context, Frame, Instance, Scene, Slice, Survey, Widening, equal};
use crate::analysis::logic::{GaveUp, Term};
use crate::analysis::setting::Sizes;
use crate::ir::{Expr, Kind, Spec, Type};

/// That `lambda` is undefined, is outside the output type or invents a key; or, given a rule, that it breaks it.
pub fn goes_wrong(scene: &Scene<'_>, lambda: &Expr, rule: Option<&Expr>) -> Result<Term, GaveUp> {
    let (value, sound) = scene.decide(lambda, scene.seen_by_lambda())?;
    let Some(rule) = rule else { return Ok(!sound | scene.lacks_key()? & value[0].above(0)) };
    if lambda.ty == Type::Vector {
        // A count over its slots is then one over the flags of the processes.
        return Ok(sound & scene.breaks(rule, &value)?);
    }
    let broken = scene.breaks(rule, &scene.decision)?;
    // Only the leaves that the rule reads are tied to Λ, so the others cost nothing.
    let read = broken.unknowns();
    let (decision, value): (Vec<_>, Vec<_>) =
        scene.decision.iter().zip(value).filter(|(leaf, _)| read.contains(leaf)).unzip();
    Ok(broken & equal(&decision, &value))
}

/// Where `lambda` is wrong. `None` is a proof that it is right at all the sizes in question, where
/// the rules must be defined. The frame is `AnyVector`, or for a constant `Alone`.
pub fn fault_of(
    context: Context<'_>,
    lambda: &Expr,
    frame: Frame<'_>,
    proof: &mut Proof,
) -> Result<Option<Instance>, GaveUp> {
    let (subject, places) = match frame.has_vector() {
        true => ("lambda", "every similar configuration"),
        false => ("the constant", "every configuration"),
    };
    let confirm = |Instance { size, vector, scenario, .. }: &Instance| {
        Ok(failure(context.at(*size), lambda, vector, std::slice::from_ref(scenario))?.is_some())
    };
    let (rules, mut gave_up) = (&context.spec.rules, None);
    for (index, rule) in std::iter::once(None).chain(rules.iter().map(Some)).enumerate() {
        let claim = match rule {
            None => format!("{subject} is always defined and in the output type"),
            Some(rule) => format!("{subject} satisfies rule {} in {places}", rule.name),
        };
        let goal = |scene: &Scene<'_>| goes_wrong(scene, lambda, rule.map(|rule| &rule.body));
        let allowed =
            if index == rules.len() { context } else { context.given(context.budget.mostly()) };
        match find(allowed, &claim, frame, &goal, &confirm, proof) {
            Ok(None) => {}
            Ok(found) => return Ok(found),
            // Another rule may still refute it.
            Err(reason) => gave_up = Some(reason),
        }
    }
    gave_up.map_or(Ok(None), Err)
}

/// How the spec's `decide` is wrong at one of the sizes. `None` is a proof that it is right.
pub(super) fn refute_decide(
    sitting: &mut Sitting,
    spec: &Spec,
    sizes: Sizes,
    frame: Frame<'_>,
) -> Result<Option<Refutation>, GaveUp> {
    let decide = spec.decide.as_ref().ok_or_else(|| refusal("there is no Λ"))?;
    let (survey, has_vector) = (Survey::for_replay(spec), frame.has_vector());
    let whole = survey.context(spec, sizes, sitting.budget);
    let can_agree = whole.can_agree();
    if has_vector && sizes.smallest(!can_agree, sitting.budget)?.is_some() {
        return Err(refusal("the processes cannot agree on a vector"));
    }
    let reads_processes = |part: &Expr| matches!(*part.kind, Kind::Vector | Kind::Processes);
    if !has_vector && decide.descendants().any(reads_processes) {
        return Err(refusal("the constant reads the vector"));
    }
    let mut gave_up = None;
    for slice in Slice::all(spec) {
        let lambda = slice.spec.decide.as_ref().ok_or_else(|| refusal("there is no Λ"))?;
        match sitting.about(&slice.spec, sizes, |it, proof| fault_of(it, lambda, frame, proof)) {
            Ok(None) => {}
            Ok(Some(Instance { size, vector, scenario, .. })) => {
                let widen = Widening::new(whole.at(size), &slice)?;
                let (vector, scenarios) = (widen.slots(&vector), [widen.scenario(&scenario)]);
                let failure = failure(whole.at(size), decide, &vector, &scenarios)?;
                return Ok(Some(Refutation { vector, failure: failure.ok_or_else(disagreement)? }));
            }
            Err(reason) => gave_up = Some(reason),
        }
    }
    let Some(size) = sizes.smallest(true.into(), sitting.budget)? else { return Ok(None) };
    match awkward::refutation(whole.at(size), decide, has_vector)? {
        None => gave_up.map_or(Ok(None), Err),
        found => Ok(found),
    }
}
