//! The nearest sizes at which a spec works.

use super::{Change, Patient};
use crate::analysis::encode::{Context, Survey};
use crate::analysis::judge::{SizesHearing, Solvability, Verdict};
use crate::analysis::logic::{GaveUp, Solver, Term};
use crate::analysis::search::by_regions;
use crate::analysis::setting::Sizes;
use crate::value::Size;

/// How many neighbouring sizes to try one by one, where no proof covers all sizes.
const SIZES_TRIED: usize = 12;

pub fn other_sizes(patient: &Patient<'_>) {
    let [more, fewer] = by_proof(patient).unwrap_or_else(|_| {
        let (n, t) = (patient.size.n(), patient.size.t());
        let ratio = if patient.spec.is_synchronous() { 1 } else { 3 };
        let more = (n.max(t.saturating_mul(ratio))..usize::MAX).map(|n| (n + 1, t));
        let fewer = (1..t.min(n.div_ceil(ratio))).rev().map(|t| (n, t));
        [first_working(patient, more), first_working(patient, fewer)]
    });
    for (change, size) in [(Change::MoreProcesses, more), (Change::FewerFaults, fewer)] {
        size.map(|size| patient.offer(change, Vec::new(), size));
    }
}

fn by_proof(patient: &Patient<'_>) -> Result<[Option<Size>; 2], GaveUp> {
    let spec =
        if patient.keeps_decide() { patient.spec.clone() } else { patient.spec.without_decide() };
    let survey = Survey::for_replay(&spec);
    let whole @ Context { sizes, .. } = survey.context(&spec, Sizes::all(), patient.budget());
    let regions = by_regions(&mut SizesHearing::open(patient.judge, &spec), whole)?;
    let was_trivial = matches!(patient.verdict, Verdict::Refuted(_, Solvability::Trivial));
    let works = regions.works & whole.can_agree() & (!regions.trivial | was_trivial.into());
    let (n, t, whole) = (patient.size.n(), patient.size.t(), whole.given(patient.budget()));
    let largest = if spec.is_by_stake { usize::MAX } else { Size::MAX_PROCESSES };
    let larger = sizes.t.equals(t) & sizes.n.above(n) & sizes.n.at_most(largest);
    Ok([
        sizes.smallest(works & larger, whole.budget)?,
        most_faults(whole, works & sizes.n.equals(n), t)?,
    ])
}

/// The size in the region with the greatest `t` below `ceiling`.
fn most_faults(
    whole: Context<'_>,
    region: Term,
    mut ceiling: usize,
) -> Result<Option<Size>, GaveUp> {
    let (sizes, mut floor, mut best) = (whole.sizes, 1, None);
    let mut solver = Solver::with(region & sizes.range, whole.budget)?;
    while floor < ceiling {
        let middle = floor.midpoint(ceiling);
        match solver.model_with(sizes.t.between(middle, ceiling - 1))? {
            Some(model) => {
                let found = sizes.read(&model)?;
                (best, floor) = (Some(found), found.t() + 1);
            }
            None => ceiling = middle,
        }
    }
    Ok(best)
}

/// An unknown verdict ends the walk: what came after it might not be the nearest size.
fn first_working(
    patient: &Patient<'_>,
    sizes: impl Iterator<Item = (usize, usize)>,
) -> Option<Size> {
    let budget = patient.budget();
    let sizes = sizes.take(SIZES_TRIED).filter_map(|(n, t)| patient.spec.size(n, t).ok());
    for size in sizes.filter(|size| crate::types::check_size(&patient.spec, *size).is_empty()) {
        if patient.is_cured_by(Vec::new(), size, budget).ok()? {
            return Some(size);
        }
    }
    None
}
