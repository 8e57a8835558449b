//! Makes a counterexample to a `decide` one of few members.

use crate::analysis::encode::Context;
use crate::analysis::judge::{Failure, Refutation, failure};
use crate::analysis::setting::Scenario;
use crate::eval::Slots;
use crate::ir::Expr;
use crate::value::Value;

/// So few groups read well as they are.
const FEW_GROUPS: usize = 4;
/// Each step replays the whole counterexample, so more would take too long.
const MOST_GROUPS: usize = 100;

/// Processes that are alike in the vector and in the configuration.
#[derive(Clone)]
struct Group {
    entry: Option<Value>,
    proposal: Option<Value>,
    processes: usize,
}

impl Group {
    fn role(&self) -> (bool, bool) {
        (self.entry.is_some(), self.proposal.is_some())
    }
}

/// A vector and its scenarios with fewer groups, on which `decide` fails too. The context's spec
/// must treat all processes alike.
pub fn shrunk(
    context: Context<'_>,
    decide: &Expr,
    refutation: &Refutation,
) -> Option<(Slots, Vec<Scenario>)> {
    let still_fails = |groups: &[Group]| {
        let (vector, scenarios) = laid_out(groups, refutation);
        matches!(failure(context, decide, &vector, &scenarios), Ok(Some(_)))
    };
    let mut groups = groups_of(refutation);
    let at_first = groups.len();
    if !(FEW_GROUPS + 1..=MOST_GROUPS).contains(&at_first) {
        return None;
    }
    groups.sort_by_key(|it| (it.entry.is_none(), it.entry.clone(), it.proposal.clone()));
    loop {
        let Some(fewer) = mergers(&groups)
            .take_while(|_| context.budget.check().is_ok())
            .find(|it| still_fails(it))
        else {
            break;
        };
        groups = fewer;
    }
    (groups.len() < at_first).then(|| laid_out(&groups, refutation))
}

fn scenario_of(refutation: &Refutation) -> Option<&Scenario> {
    match &refutation.failure {
        Failure::Rejected { scenario, .. } => Some(scenario),
        Failure::Undefined { .. } | Failure::OutsideOutput { .. } | Failure::InventsKey { .. } => {
            None
        }
    }
}

fn groups_of(refutation: &Refutation) -> Vec<Group> {
    let (vector, proposals) = (&refutation.vector, scenario_of(refutation).map(|it| &it.proposals));
    let stretches = Slots::stretches(proposals.into_iter().chain([vector]));
    let group = |stretch: std::ops::Range<usize>| Group {
        entry: vector.get(stretch.start).cloned(),
        proposal: proposals.and_then(|it| it.get(stretch.start)).cloned(),
        processes: stretch.len(),
    };
    stretches.into_iter().map(group).collect()
}

/// Each way for one group to join another, first those in which nobody changes roles.
fn mergers(groups: &[Group]) -> impl Iterator<Item = Vec<Group>> {
    let indices = || 0..groups.len();
    let mut pairs: Vec<_> = indices().flat_map(|a| indices().map(move |b| (a, b))).collect();
    pairs.retain(|(from, to)| from != to);
    pairs.sort_by_key(|&(from, to)| (groups[from].role() != groups[to].role(), from.abs_diff(to)));
    pairs.into_iter().map(|(from, to)| {
        let mut merged = groups.to_vec();
        merged[to].processes += groups[from].processes;
        merged.remove(from);
        merged
    })
}

fn laid_out(groups: &[Group], like: &Refutation) -> (Slots, Vec<Scenario>) {
    let row = |slot: fn(&Group) -> Option<&Value>| {
        let mut slots = like.vector.blank();
        groups.iter().for_each(|group| slots.push(slot(group), group.processes));
        slots
    };
    let scenario = scenario_of(like)
        .map(|it| Scenario { proposals: row(|it| it.proposal.as_ref()), pool: it.pool.clone() });
    (row(|it| it.entry.as_ref()), Vec::from_iter(scenario))
}
