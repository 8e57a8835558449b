//! Questions for testing a Λ that can only be asked, not read.

use std::time::Duration;

use super::{ask, edited, work_for};
use crate::analysis::encode::{Context, Frame, Method, Opaque, Survey};
use crate::analysis::judge::{
    Flaw, Hearing, Options, Proof, Refutation, Verdict, disagreement, failure, fault_of,
};
use crate::analysis::logic::{Budget, GaveUp, Term};
use crate::analysis::search::{budgets, rejecting_members, rejecting_scenario};
use crate::analysis::setting::{Lineup, Sizes};
use crate::eval::Slots;
use crate::format::edit::removal;
use crate::ir::{Expr, Span, Spec};
use crate::value::{Committee, Configuration, Size, Value};

/// Λs that are close to right for many properties.
const RIVALS: [&str; 8] = [
    "median(vector)",
    "mode(vector)",
    "kth(vector, size(vector) / 2 + 1)",
    "kth(vector, t)",
    "kth(vector, size(vector) - t + 1)",
    "median(vector) + 1",
    "median(vector) - 1",
    "sum(vector) / size(vector)",
];

/// A decision that was given for a vector. Of a keyed spec, for one key.
#[derive(Clone, Debug)]
pub struct Reply {
    pub committee: Committee,
    pub vector: Slots,
    pub decision: Value,
}

/// A rule that is undefined, or that needs a key from nothing.
pub fn flaw(spec: &Spec, size: Size, limit: Duration) -> Result<Option<Flaw>, GaveUp> {
    let spec = spec.without_decide();
    ask(limit, Options::default(), move |judge| {
        let budget = Budget::of(work_for(&spec, budgets::VERDICT));
        Ok(match Hearing::open(judge, &spec, size, budget)?.verdict() {
            Some((Verdict::IllFormed(flaw), _)) => Some(flaw),
            _ => None,
        })
    })
}

/// For each reply up to the first that is wrong, how it is wrong. The rules must be defined.
pub fn examine(
    spec: &Spec,
    replies: Vec<Reply>,
    limit: Duration,
) -> Result<Vec<Result<Option<Refutation>, GaveUp>>, GaveUp> {
    let spec = spec.without_decide();
    ask(limit, Options::default(), move |_| {
        let mut findings = Vec::new();
        for reply in replies {
            findings.push(Term::afresh(|| refute(&spec, &reply)));
            if matches!(findings.last(), Some(Ok(Some(_)))) {
                break;
            }
        }
        Ok(findings)
    })
}

fn refute(
    spec: &Spec,
    Reply { committee, vector, decision }: &Reply,
) -> Result<Option<Refutation>, GaveUp> {
    let values = vector.values().chain(vector.known().values()).chain([decision]);
    let opaque = Opaque::new(values.chain(spec.roots().flat_map(Opaque::literals)));
    let survey = Survey { opaque, ..Survey::new(spec, &[], Method::Best) };
    let context = survey.context(spec, Sizes::just(committee.size()), Budget::of(budgets::RULE));
    let lambda = Expr::literal(decision.clone(), &spec.output);
    let refutation = |scenarios: &[_]| {
        let found = failure(context, &lambda, vector, scenarios)?;
        Ok::<_, GaveUp>(found.map(|failure| Refutation { vector: vector.clone(), failure }))
    };
    if let Some(found) = refutation(&[])? {
        return Ok(Some(found));
    }
    let scenario = match spec.is_by_stake {
        true => rejecting_members(context, committee, vector, decision)?,
        false => rejecting_scenario(context, vector, decision)?,
    };
    scenario.map(|it| refutation(&[it])?.ok_or_else(disagreement)).transpose()
}

/// A vector with the stake of each slot, and the decision before it.
pub type Example = (Vec<u64>, Configuration, Option<Value>);

/// Vectors that leave few safe decisions: the solver chooses each so that a likely one is wrong.
pub fn tight_vectors(spec: &Spec, size: Size, limit: Duration) -> Vec<Example> {
    let spec = spec.clone();
    let found = ask(limit, Options::default(), move |_| {
        let end = Span { start: spec.text.len(), end: spec.text.len() };
        let against = |rival| {
            let mut edit = removal(&spec.text, "decide");
            edit.push((end, format!("\ndecide {rival}\n")));
            let spec = edited(&spec, edit, size)?;
            let survey = Survey::new(&spec, &[], Method::Best);
            counterexample(survey.context(&spec, Sizes::just(size), Budget::of(budgets::RULE)))
        };
        Ok(RIVALS.into_iter().filter_map(against).collect())
    });
    found.unwrap_or_default()
}

fn counterexample(context: Context<'_>) -> Option<Example> {
    let decide = context.spec.decide.as_ref()?;
    let found = fault_of(context, decide, Frame::AnyVector, &mut Proof::default()).ok()??;
    let lineup = Lineup::new(context.spec, Some(&found.vector), [&found.scenario.proposals]);
    let stakes = lineup.stakes().into_iter().map(|stake| stake as u64).collect();
    Some((stakes, lineup.row(&found.vector), found.vector.previous().cloned()))
}
