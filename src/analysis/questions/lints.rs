//! What is worth a warning in a spec that works.

use std::time::{Duration, Instant};

use super::ask;
use super::prove::{Finding, Standing};
use super::rules::idle_rules;
use crate::analysis::encode::{Context, Frame, Instance, Method, Scene, Survey};
use crate::analysis::judge::{Options, Proof, find};
use crate::analysis::logic::{Budget, GaveUp};
use crate::analysis::search::budgets;
use crate::analysis::setting::Sizes;
use crate::eval::Slots;
use crate::ir::{BinaryOp, Comparison, Expr, Kind, Spec, Var};
use crate::value::{Size, Value};

/// A key that outlasts this many decisions without a report counts as kept.
const SILENT_DECISIONS: usize = 1000;

#[derive(Clone, Debug, Default)]
pub struct Lints {
    /// The indices of the rules that exclude nothing. Only at one size.
    pub idle_rules: Vec<usize>,
    pub planted_key: Option<PlantedKey>,
    /// Why some may be missing, if time or memory ran out.
    pub cut_short: Option<GaveUp>,
}

/// At most `t` entries of the vector have a new key. Λ gives it a value, and keeps it from then on.
#[derive(Clone, Debug)]
pub struct PlantedKey {
    pub size: Size,
    pub vector: Slots,
    pub decision: Value,
}

/// Those that are proved before the deadline.
pub fn lints(spec: &Spec, finding: &Finding, deadline: Instant) -> Lints {
    let (mut lints, time_left) =
        (Lints::default(), || deadline.saturating_duration_since(Instant::now()));
    let (size, lambda) = match finding {
        _ if finding.standing() != Standing::Works => return lints,
        Finding::AtSize { size, verdict, .. } => {
            match idle_rules(spec, *size, time_left()) {
                Ok(idle) => lints.idle_rules = idle,
                Err(reason) => lints.cut_short = Some(reason),
            }
            (Some(*size).filter(|size| spec.can_agree_at(*size)), verdict.lambda())
        }
        Finding::AllSizes(found) => (found.sizes.smallest_with_vector, found.sizes.lambda.as_ref()),
        Finding::Unsettled(_) => return lints,
    };
    if let (Some(size), Some(lambda)) = (size, lambda.map(|it| it.expr()))
        && spec.key.is_some()
        && lambda.reads(&Kind::Previous)
    {
        match planted_key(spec, size, lambda, time_left()) {
            Ok(found) => lints.planted_key = found,
            Err(reason) => lints.cut_short = Some(reason),
        }
    }
    lints
}

fn planted_key(
    spec: &Spec,
    size: Size,
    lambda: &Expr,
    limit: Duration,
) -> Result<Option<PlantedKey>, GaveUp> {
    let spec = Spec { decide: Some(on_few_reports(spec, lambda)), ..spec.without_rules() };
    let lambda = lambda.clone();
    ask(limit, Options::default(), move |_| {
        let (survey, Some(planted)) = (Survey::new(&spec, &[], Method::Best), &spec.decide) else {
            return Ok(None);
        };
        let context = survey.context(&spec, Sizes::just(size), Budget::of(budgets::RULE));
        let goal = |scene: &Scene<'_>| Ok(scene.decide(planted, &scene.vector)?.0[0].above(0));
        let decide =
            |vector: &Slots| Ok::<_, GaveUp>(context.interpreter()?.decide(planted, vector)?);
        let confirm = |it: &Instance| Ok(decide(&it.vector)? != Value::Option(None));
        let found = find(context, "", Frame::AnyVector, &goal, &confirm, &mut Proof::default());
        let Ok(Some(Instance { vector, .. })) = found else { return Ok(None) };
        let decision = decide(&vector)?;
        let is_kept = is_kept(context, &lambda, &vector, &decision).unwrap_or(false);
        Ok(is_kept.then_some(PlantedKey { size, vector, decision }))
    })
}

/// Λ where the key is new and at most `t` entries have it; `None` elsewhere.
fn on_few_reports(spec: &Spec, lambda: &Expr) -> Expr {
    let var = Var::fresh("x");
    let reports = Expr::entries(&spec.input).count(var.clone(), var.of_type(&spec.input).is_some());
    let is_old = Expr::previous(&spec.output).map_or(Expr::truth(false), |it| it.is_some());
    let are_few = reports.compare(Comparison::LessOrEqual, Expr::t());
    (are_few.binary(BinaryOp::And, is_old.negation()))
        .then_else(lambda.clone(), Expr::literal(Value::Option(None), &lambda.ty))
}

/// Whether the key stays in the decisions after this one, in which no entry has it.
fn is_kept(
    context: Context<'_>,
    lambda: &Expr,
    vector: &Slots,
    decision: &Value,
) -> Result<bool, GaveUp> {
    let (silence, mut last) = (vector.map(|_| Value::Option(None)), decision.clone());
    for _ in 0..SILENT_DECISIONS {
        let next =
            context.interpreter()?.decide(lambda, &silence.clone().after(Some(last.clone())))?;
        if next == Value::Option(None) || next == last {
            return Ok(next == last);
        }
        last = next;
    }
    Ok(true)
}
