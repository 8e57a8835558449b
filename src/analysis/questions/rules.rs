//! Questions about single rules.

use std::time::Duration;

use super::{ask, edited};
use crate::analysis::encode::Survey;
use crate::analysis::judge::{Failure, Hearing, Judge, Options, Verdict};
use crate::analysis::logic::{Budget, GaveUp};
use crate::analysis::search::{budgets, plainly_exclusive_rules, without_rules};
use crate::analysis::setting::Sizes;
use crate::ir::Spec;
use crate::value::Size;

/// What the file's `decide` does to one rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keeping {
    Kept,
    Broken,
    /// On some vector `decide` gives no decision of the output type.
    NoDecision,
    Unknown,
}

/// The indices of the rules that are proved to admit every decision in every configuration. They
/// must all be defined.
pub fn idle_rules(spec: &Spec, size: Size, limit: Duration) -> Result<Vec<usize>, GaveUp> {
    let spec = spec.clone();
    ask(limit, Options::default(), move |judge| {
        let survey = Survey::for_replay(&spec);
        let budget = Budget::of(budgets::RULE.times(spec.rules.len() as u64));
        let exclusive = plainly_exclusive_rules(survey.context(&spec, Sizes::just(size), budget))?;
        let suspects = (0..spec.rules.len()).filter(|index| !exclusive[*index]);
        Ok(suspects.filter(|index| is_idle(judge, &spec, *index, size)).collect())
    })
}

pub(super) fn is_idle(judge: &Judge, spec: &Spec, rule: usize, size: Size) -> bool {
    let alone = Spec { rules: vec![spec.rules[rule].clone()], ..spec.without_rules() };
    let compared =
        judge.compare([&spec.without_rules(), &alone], Some(size), Budget::of(budgets::RULE));
    matches!(compared, Ok(Ok(comparison)) if comparison.only_first.is_none())
}

/// For each rule, whether the file's `decide` keeps it. The spec must have one, and use it.
pub fn rules_kept(spec: &Spec, size: Size, limit: Duration) -> Result<Vec<Keeping>, GaveUp> {
    let spec = spec.clone();
    ask(limit, Options::default(), move |judge| {
        let keeping = |index: usize| {
            let alone = edited(&spec, without_rules(&spec, |other| other == index), size)?;
            let budget = Budget::of(budgets::RULE);
            let mut hearing = Hearing::open(judge, &alone, size, budget).ok()?;
            if hearing.try_decide(budget).ok()? {
                return Some(Keeping::Kept);
            }
            let (Verdict::Refuted(refutation, _), _) = hearing.verdict()? else { return None };
            let is_rejected = matches!(refutation.failure, Failure::Rejected { .. });
            Some(if is_rejected { Keeping::Broken } else { Keeping::NoDecision })
        };
        Ok((0..spec.rules.len()).map(|index| keeping(index).unwrap_or(Keeping::Unknown)).collect())
    })
}
