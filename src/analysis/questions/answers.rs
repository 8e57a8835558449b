//! Questions for testing a Λ that can only be asked, not read.

use std::time::Duration;

use super::{ask, edited, work_for};
use crate::analysis::encode::{Context, Frame, Method, Opaque, Palette, Survey};
use crate::analysis::judge::{
    Flaw, Hearing, Options, Proof, Refutation, Verdict, disagreement, failure, fault_of,
};
use crate::analysis::logic::{Budget, GaveUp, Term};
use crate::analysis::search::{budgets, rejecting_members, rejecting_scenario};
use crate::analysis::setting::{Lineup, Sizes};
use crate::eval::{Known, Slots};
use crate::format::edit::removal;
use crate::ir::{Expr, Side, Span, Spec};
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

const FEW_MEMBERS: usize = 16;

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
/// `is_hasty` gives each a small part of the usual work.
pub fn examine(
    spec: &Spec,
    replies: Vec<Reply>,
    is_hasty: bool,
    limit: Duration,
) -> Result<Vec<Result<Option<Refutation>, GaveUp>>, GaveUp> {
    let spec = spec.clone();
    ask(limit, Options::default(), move |_| {
        let (mut findings, mut is_hasty) = (Vec::new(), is_hasty);
        for reply in replies {
            let work = if is_hasty { budgets::HASTY_ANSWER } else { budgets::ANSWER };
            findings.push(Term::afresh(|| refute(&spec, &reply, Budget::of(work))));
            is_hasty |= matches!(findings.last(), Some(Err(_)));
            if matches!(findings.last(), Some(Ok(Some(_)))) {
                break;
            }
        }
        Ok(findings)
    })
}

fn refute(
    whole: &Spec,
    Reply { committee, vector, decision }: &Reply,
    budget: Budget,
) -> Result<Option<Refutation>, GaveUp> {
    let spec = &whole.without_decide();
    let values = vector.values().chain(vector.known().values()).chain([decision]);
    let opaque = Opaque::new(values.chain(spec.roots().flat_map(Opaque::literals)));
    let survey = Survey { opaque, ..Survey::new(spec, &[], Method::Best) };
    let context = survey.context(spec, Sizes::just(committee.size()), budget);
    let lambda = Expr::literal(decision.clone(), &spec.output);
    let refutation = |scenarios: &[_]| {
        // Where only `decide` reads `previous`, a key may still come from there.
        let found = failure(Context { spec: whole, ..context }, &lambda, vector, scenarios)?;
        Ok::<_, GaveUp>(found.map(|failure| Refutation { vector: vector.clone(), failure }))
    };
    if let Some(found) = refutation(&[])? {
        return Ok(Some(found));
    }
    let scenario = match spec.is_by_stake {
        true if is_safe_however_divided(context, vector, decision) => None,
        true => rejecting_members(context, committee, vector, decision)?,
        false => rejecting_scenario(context, vector, decision)?,
    };
    scenario.map(|it| refutation(&[it])?.ok_or_else(disagreement)).transpose()
}

/// Whether the decision is safe even if each unit of stake may fail alone. With many members that is
/// far cheaper to tell.
fn is_safe_however_divided(context: Context<'_>, vector: &Slots, decision: &Value) -> bool {
    if vector.runs().len() <= FEW_MEMBERS {
        return false;
    }
    let groups = vector.bag();
    let mut units: Slots =
        groups.groups().iter().map(|(value, stake)| (Some(value), *stake as usize)).collect();
    units.push(None, vector.len() - vector.filled());
    let units = units.knowing(vector.known().clone());
    matches!(rejecting_scenario(context.sharing(2), &units, decision), Ok(None))
}

/// A vector with the stake of each slot, and what is known of its instance.
pub type Example = (Vec<u64>, Configuration, Known);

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

/// A few values that meet the `where` of this side, if it has one and the solver finds them.
pub fn allowed_values(spec: &Spec, side: Side, size: Size, limit: Duration) -> Vec<Value> {
    if spec.side(side).1.is_none() {
        return Vec::new();
    }
    let spec = spec.without_rules();
    let found = ask(limit, Options::default(), move |_| {
        let survey = Survey::new(&spec, &[], Method::Best);
        let context = survey.context(&spec, Sizes::just(size), Budget::of(budgets::RULE));
        let Palette { plain, ends } = Palette::allowed(context, side)?;
        Ok(plain.into_iter().chain(ends).collect())
    });
    found.unwrap_or_default()
}

fn counterexample(context: Context<'_>) -> Option<Example> {
    let decide = context.spec.decide.as_ref()?;
    let found = fault_of(context, decide, Frame::AnyVector, &mut Proof::default()).ok()??;
    let lineup = Lineup::new(context.spec, Some(&found.vector), [&found.scenario.proposals]);
    let stakes = lineup.stakes().into_iter().map(|stake| stake as u64).collect();
    Some((stakes, lineup.row(&found.vector), found.vector.known().clone()))
}
