//! Proves or refutes a decision function.

use super::easier::{parts, whoever_is_correct};
use super::{Proof, Refutation, Sitting, awkward, disagreement, failure, find, refusal};
use crate::analysis::encode::{Context, Frame, Instance, Scene, Slice, Survey, Widening, equal};
use crate::analysis::logic::{GaveUp, Term, Work};
use crate::analysis::setting::Sizes;
use crate::ir::{Expr, Kind, Rule, Spec, Type};

/// So few processes are soon listed.
const FEW_PROCESSES: usize = 7;
const MOST_PARTS: usize = 64;
/// What a rule may take before it is tried part by part.
const WHOLE_RULE: Work = Work::units(150);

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
    if let Some(settled) = by_counting(context, lambda, frame, proof) {
        return Ok(settled);
    }
    let (subject, places) = match frame.has_vector() {
        true => ("lambda", "every similar configuration"),
        false => ("the constant", "every configuration"),
    };
    let (rules, mut gave_up) = (&context.spec.rules, None);
    for (index, rule) in std::iter::once(None).chain(rules.iter().map(Some)).enumerate() {
        let claim = match rule {
            None => format!("{subject} is always defined and in the output type"),
            Some(rule) => format!("{subject} satisfies rule {} in {places}", rule.name),
        };
        let allowed =
            if index == rules.len() { context } else { context.given(context.budget.mostly()) };
        let query = Query { context: allowed, claim: &claim, lambda, frame };
        match query.whole_or_in_parts(rule.map(|rule| &rule.body), proof) {
            Ok(None) => {}
            Ok(found) => return Ok(found),
            // Another rule may still refute it.
            Err(reason) => gave_up = Some(reason),
        }
    }
    gave_up.map_or(Ok(None), Err)
}

/// For rules that tell processes apart only by `p in correct`: tries stronger ones that do not.
/// `None` if that settles nothing.
fn by_counting(
    context: Context<'_>,
    lambda: &Expr,
    frame: Frame<'_>,
    proof: &mut Proof,
) -> Option<Option<Instance>> {
    if context.survey.names.is_some()
        || context.sizes.only.is_some_and(|it| it.n() <= FEW_PROCESSES)
    {
        return None;
    }
    let stronger = |rule: &Rule| Rule { body: whoever_is_correct(&rule.body), ..rule.clone() };
    let rules = context.spec.rules.iter().map(stronger).collect();
    let spec = Spec { rules, decide: Some(lambda.clone()), ..context.spec.without_rules() };
    let survey = Survey::new(&spec, &[], context.survey.method);
    survey.names.as_ref()?;
    let counted = Context { spec: &spec, survey: &survey, ..context.sharing(2) };
    let mut attempt = Proof::default();
    match fault_of(counted, lambda, frame, &mut attempt).ok()? {
        Some(instance) => is_fault(context, lambda, &instance).ok()?.then_some(Some(instance)),
        None => {
            proof.append(attempt);
            Some(None)
        }
    }
}

fn is_fault(context: Context<'_>, lambda: &Expr, instance: &Instance) -> Result<bool, GaveUp> {
    let Instance { size, vector, scenario, .. } = instance;
    Ok(failure(context.at(*size), lambda, vector, std::slice::from_ref(scenario))?.is_some())
}

/// Whether `lambda` goes wrong in one way.
#[derive(Clone, Copy)]
struct Query<'a> {
    context: Context<'a>,
    claim: &'a str,
    lambda: &'a Expr,
    frame: Frame<'a>,
}

impl Query<'_> {
    fn ask(self, rule: Option<&Expr>, proof: &mut Proof) -> Result<Option<Instance>, GaveUp> {
        let goal = |scene: &Scene<'_>| goes_wrong(scene, self.lambda, rule);
        let confirm = |instance: &Instance| is_fault(self.context, self.lambda, instance);
        find(self.context, self.claim, self.frame, &goal, &confirm, proof)
    }

    /// Sets in several fields of a record overlap in many ways, and a part of a rule has fewer.
    fn whole_or_in_parts(
        self,
        rule: Option<&Expr>,
        proof: &mut Proof,
    ) -> Result<Option<Instance>, GaveUp> {
        let has_fields = self.context.spec.input.record().is_some_and(|it| it.fields.len() > 1);
        let parts = rule.filter(|_| has_fields).map(parts).unwrap_or_default();
        if !(2..=MOST_PARTS).contains(&parts.len()) {
            return self.ask(rule, proof);
        }
        let given = |budget| Self { context: self.context.given(budget), ..self };
        let mut attempt = Proof::default();
        let in_parts = |attempt: &mut Proof| {
            let query = given(self.context.budget.mostly());
            parts.iter().find_map(|part| query.ask(Some(part), attempt).transpose()).transpose()
        };
        let found = (given(self.context.budget.at_most(WHOLE_RULE)).ask(rule, proof))
            .or_else(|_| in_parts(&mut attempt).inspect(|_| proof.append(attempt)));
        found.or_else(|_| self.ask(rule, proof))
    }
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
