//! Changes to the file that make it work at the same size.

use num_bigint::BigInt;
use num_traits::Signed;

use super::{Change, Discovery, Patient};
use crate::analysis::judge::{Solvability, Verdict};
use crate::analysis::logic::{Budget, GaveUp};
use crate::analysis::questions::edited;
use crate::analysis::questions::rules::is_idle;
use crate::analysis::search::{Edit, Number, numbers, optional_outputs, without_rules};
use crate::format::edit::items;
use crate::value::decimal;

const MOST_RULES_FOR_ALL_SUBSETS: usize = 6;

/// A trivial property gets none: its Λ would be a constant.
pub fn right_lambda(patient: &Patient<'_>) {
    if let Verdict::Refuted(_, Solvability::Solvable(lambda)) = &patient.verdict {
        let own = items(&patient.spec.text, "decide");
        let edit = own.iter().map(|own| (own.span, lambda.item().trim_end().into())).collect();
        patient.offer(Change::Decide(lambda.clone()), edit, patient.size);
    }
}

pub fn weaker_rules(patient: &Patient<'_>) {
    if !patient.spec.can_agree_at(patient.size) {
        return;
    }
    if let Ok(Some(rules)) = conflicting_rules(patient, patient.budget()) {
        patient.report(Discovery::ConflictingRules(rules));
    }
    loosen_a_number(patient, patient.budget());
    let mut options = optional_outputs(&patient.spec).into_iter();
    options.any(|(none_when, edit)| {
        patient.offer(Change::OptionalOutput { none_when }, edit, patient.size)
    });
}

/// Whether the edited rules are trivial or solvable, whatever the file's `decide` does.
fn works(patient: &Patient<'_>, edit: Edit, budget: Budget) -> Result<bool, GaveUp> {
    Ok(patient.check(patient.without_decide(edit), patient.size, budget)?.is_some())
}

fn conflicting_rules(patient: &Patient<'_>, budget: Budget) -> Result<Option<Vec<usize>>, GaveUp> {
    let count = patient.spec.rules.len();
    if count < 2 {
        return Ok(None);
    }
    let conflict = |kept: &[usize]| {
        let edit = without_rules(&patient.spec, |rule| kept.contains(&rule));
        works(patient, edit, budget).map(|works| !works)
    };
    let mut needed: Vec<_> = (0..count).collect();
    if count <= MOST_RULES_FOR_ALL_SUBSETS {
        let mut subsets: Vec<u32> = (1..(1 << count) - 1).collect();
        subsets.sort_by_key(|subset| subset.count_ones());
        for subset in subsets {
            let kept: Vec<_> = (0..count).filter(|index| subset >> index & 1 == 1).collect();
            if conflict(&kept)? {
                return Ok(Some(kept));
            }
        }
        return Ok(Some(needed));
    }
    // Rules go in ever smaller blocks, so that a few among hundreds are found in a few checks.
    let mut block = count;
    while block > 1 {
        block = block.div_ceil(2);
        for dropped in needed.clone().rchunks(block) {
            let others: Vec<_> =
                needed.iter().copied().filter(|it| !dropped.contains(it)).collect();
            if conflict(&others)? {
                needed = others;
            }
        }
    }
    Ok(Some(needed))
}

/// A number that is more than doubled or halved, or leaves its rule idle, makes another rule of it.
fn loosen_a_number(patient: &Patient<'_>, budget: Budget) {
    for Number { rule, at, scaled, digits } in numbers(&patient.spec) {
        for direction in [1, -1] {
            let grows = scaled.is_negative() == (direction < 0);
            let furthest = BigInt::max(scaled.abs() / if grows { 1 } else { 2 }, 1.into());
            let written = |by: &BigInt| match &scaled + by * direction {
                new if BigInt::is_negative(&new) => format!("({})", decimal(&new, digits)),
                new => decimal(&new, digits),
            };
            let moved = |by: &BigInt| vec![(at, written(by))];
            let Ok(Some(by)) = least_working(patient, &moved, &furthest, budget.share(2)) else {
                continue;
            };
            let is_gutted = edited(&patient.spec, moved(&by), patient.size)
                .is_none_or(|loose| is_idle(patient.judge, &loose, rule, patient.size));
            let change = Change::Loosen { rule, at, replacement: written(&by) };
            if !is_gutted && patient.offer(change, moved(&by), patient.size) {
                return;
            }
        }
    }
}

/// The least amount, up to `furthest`, by which `moved` must weaken the spec for it to work.
fn least_working(
    patient: &Patient<'_>,
    moved: &dyn Fn(&BigInt) -> Edit,
    furthest: &BigInt,
    budget: Budget,
) -> Result<Option<BigInt>, GaveUp> {
    let Patient { judge, spec, size, .. } = patient;
    let weakens = |by: &BigInt| {
        edited(spec, patient.without_decide(moved(by)), *size).is_some_and(|weaker| {
            let compared = judge.compare([spec, &weaker], Some(*size), budget);
            matches!(compared, Ok(Ok(comparison)) if comparison.only_first.is_none())
        })
    };
    let (mut fails, mut enough) = (BigInt::from(0), furthest.clone());
    if !(weakens(&enough) && works(patient, moved(&enough), budget)?) {
        return Ok(None);
    }
    while &enough - &fails > 1.into() {
        let middle: BigInt = (&enough + &fails) / 2;
        *(if works(patient, moved(&middle), budget)? { &mut enough } else { &mut fails }) =
            middle.clone();
    }
    Ok(weakens(&enough).then_some(enough))
}
