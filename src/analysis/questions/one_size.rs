//! The verdict at one size, and comparisons.

use std::time::{Duration, Instant};

use super::{ask, persist, work_for};
use crate::analysis::encode::Method;
use crate::analysis::judge::{CompareError, Comparison, Obligation, Options, Verdict};
use crate::analysis::logic::Budget;
use crate::analysis::search::{Progress, budgets, settle};
use crate::ir::Spec;
use crate::types::check_size;
use crate::value::Size;

/// The verdict at one size, within the time limit. The spec must have no error at that size.
pub fn check(spec: &Spec, size: Size, limit: Duration) -> Verdict {
    check_by(spec, size, limit, Method::Best)
}

pub fn check_by(spec: &Spec, size: Size, limit: Duration, method: Method) -> Verdict {
    verdict(spec, size, limit, Options { method, certify: false }).0
}

/// The verdict, and the queries that it rests on.
pub fn certify(spec: &Spec, size: Size, limit: Duration) -> (Verdict, Vec<Obligation>) {
    verdict(spec, size, limit, Options { certify: true, ..Options::default() })
}

pub(super) fn verdict(
    spec: &Spec,
    size: Size,
    limit: Duration,
    options: Options,
) -> (Verdict, Vec<Obligation>) {
    let (spec, progress) = (spec.clone(), Progress::default());
    let watched = progress.clone();
    let answer = ask(limit, options, move |judge| {
        let work = work_for(&spec, budgets::VERDICT);
        persist(|effort| settle(judge, &spec, size, Budget::of(work.times(effort)), &progress))
    });
    answer.unwrap_or_else(|reason| (Verdict::Unknown(watched.impasse(reason)), Vec::new()))
}

/// The verdict at each size in turn, until the deadline; `None` where the spec has an error.
pub fn check_each(
    spec: &Spec,
    sizes: impl Iterator<Item = Size>,
    deadline: Instant,
) -> Vec<(Size, Option<Verdict>)> {
    /// So that one hard size does not use up the time of all the others.
    const TIME_A_SIZE: Duration = Duration::from_secs(1);
    let verdicts = sizes.map_while(|size| {
        let time = deadline.checked_duration_since(Instant::now())?.min(TIME_A_SIZE);
        Some((size, check_size(spec, size).is_empty().then(|| check(spec, size, time))))
    });
    verdicts.collect()
}

/// Compares two properties at one size, or with `None` at all sizes.
pub fn compare(
    first: &Spec,
    second: &Spec,
    size: Option<Size>,
    limit: Duration,
) -> Result<Comparison, CompareError> {
    let (first, second) = (first.clone(), second.clone());
    ask(limit, Options::default(), move |judge| {
        persist(|effort| {
            judge.compare([&first, &second], size, Budget::of(budgets::VERDICT.times(effort)))
        })
    })?
}
