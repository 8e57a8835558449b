//! The sizes at which a property is trivial or solvable: proved for all, or else checked one by one.

use std::time::Duration;

use super::{ask, persist, work_for};
use crate::analysis::encode::{Context, Survey, interpreter, meaningful_sizes, sizes_where};
use crate::analysis::judge::{AllSizes, Flaw, Judge, Options, SizesHearing, Solvability, Verdict};
use crate::analysis::logic::{Budget, GaveUp, Term};
use crate::analysis::search::{budgets, by_regions, settle, wording};
use crate::analysis::setting::Sizes;
use crate::ir::Spec;
use crate::types::check_size;
use crate::value::{Size, Value};

const LARGEST_IN_GRID: usize = 13;
/// Below this, no size has `n > 3t`, and a result would say nothing.
const SMALLEST_USEFUL_N: usize = 4;
const LARGE_SAMPLES: [usize; 4] = [16, 22, 31, 100];

#[derive(Clone, Debug)]
pub struct SizesAnswer {
    pub sizes: AllSizes,
    /// A size at which the property is ill-formed, if one came up.
    pub flaw: Option<(Size, Flaw)>,
    /// A size at which the file's `decide` is refuted, though another Λ works there.
    pub wrong_decide: Option<(Size, Verdict)>,
    /// A size beyond a bounded check whose verdict is not what the condition would say.
    pub exception: Option<(Size, Verdict)>,
}

pub fn check_all(spec: &Spec, limit: Duration, certify: bool) -> Result<SizesAnswer, GaveUp> {
    let spec = spec.clone();
    ask(limit, Options { certify, ..Options::default() }, move |judge| {
        persist(|effort| {
            let survey = Survey::for_replay(&spec);
            let given = |work| {
                survey.context(&spec, Sizes::all(), Budget::of(work_for(&spec, work).times(effort)))
            };
            proved(judge, given(budgets::REGIONS))
                .or_else(|_| bounded(judge, given(budgets::GRID), effort))
        })
    })
}

/// The verdict at a size that is only looked at on the side.
fn sample(judge: &Judge, spec: &Spec, size: Size) -> Option<(Size, Verdict)> {
    let budget = Budget::of(work_for(spec, budgets::SAMPLE_SIZE));
    let has_no_error = check_size(spec, size).is_empty();
    Some((size, has_no_error.then(|| settle(judge, spec, size, budget))?.ok()?.0))
}

fn as_flaw((size, verdict): &(Size, Verdict)) -> Option<(Size, Flaw)> {
    if let Verdict::IllFormed(flaw) = verdict { Some((*size, flaw.clone())) } else { None }
}

fn is_needlessly_wrong((_, verdict): &(Size, Verdict)) -> bool {
    matches!(verdict, Verdict::Refuted(_, Solvability::Trivial | Solvability::Solvable(_)))
}

fn proved(judge: &Judge, whole: Context<'_>) -> Result<SizesAnswer, GaveUp> {
    let mut hearing = SizesHearing::open(judge, whole.spec);
    let regions = by_regions(&mut hearing, whole)?;
    // The judge repeats the search's proofs, so it gets a budget of its own.
    let fresh = || whole.given(Budget::of(work_for(whole.spec, budgets::REGIONS)));
    let mut sizes = Err(GaveUp::OutOfWork);
    for claim in regions.claims(fresh())? {
        sizes = sizes.or_else(|_| hearing.claim_condition(claim, fresh().budget));
    }
    let (sizes, whole) = (sizes?, fresh());
    let first = |region| whole.sizes.smallest(region, whole.budget);
    let mut flawed = first(regions.undefined)?;
    if flawed.is_none() && sizes.smallest.is_none() {
        // This tells a property that is never solvable from one that is ill-formed from the start.
        flawed = first(whole.can_agree() & meaningful_sizes(whole)?)?;
    }
    let flaw = flawed.and_then(|size| as_flaw(&sample(judge, whole.spec, size)?));
    let wrong_decide = where_another_lambda_works(judge, whole, &sizes)
        .and_then(|size| sample(judge, whole.spec, size))
        .filter(is_needlessly_wrong);
    Ok(SizesAnswer { sizes, flaw, wrong_decide, exception: None })
}

/// The first size at which the file's `decide` fails and, as far as can be told, need not.
fn where_another_lambda_works(judge: &Judge, whole: Context<'_>, found: &AllSizes) -> Option<Size> {
    whole.spec.decide.as_ref()?;
    let fails = whole.can_agree() & !sizes_where(whole, found.condition()).ok()?;
    let fails = fails & meaningful_sizes(whole).ok()?;
    let first = whole.sizes.smallest(fails, whole.budget).ok()??;
    if sample(judge, whole.spec, first).as_ref().is_some_and(is_needlessly_wrong) {
        return Some(first);
    }
    let free = whole.spec.without_decide();
    let free = Context { spec: &free, ..whole }.given(whole.budget.at_most(budgets::SAMPLE_SIZE));
    let regions = by_regions(&mut SizesHearing::open(judge, free.spec), free).ok()?;
    whole.sizes.smallest(fails & regions.works, whole.budget).ok()?
}

fn bounded(judge: &Judge, whole: Context<'_>, effort: u64) -> Result<SizesAnswer, GaveUp> {
    let (spec, mut rows, mut up_to) = (whole.spec, Vec::new(), 0);
    for n in 2..=LARGEST_IN_GRID {
        let sizes = Sizes::with(n).filter(|size| check_size(spec, *size).is_empty());
        let row = sizes.map(|size| Ok((size, settle(judge, spec, size, whole.budget)?)));
        match row.collect::<Result<Vec<_>, GaveUp>>() {
            Ok(row) => rows.extend(row),
            Err(gave_up) if n <= SMALLEST_USEFUL_N => return Err(gave_up),
            Err(_) => break,
        }
        up_to = n;
    }
    let (mut verdicts, mut obligations) = (Vec::new(), Vec::new());
    for (size, (verdict, queries)) in rows {
        verdicts.push((size, verdict));
        obligations.extend(queries);
    }
    let solved = verdicts.iter().filter(|(_, verdict)| verdict.lambda().is_some());
    let works = Term::any(solved.map(|(size, _)| whole.sizes.is(*size)));
    let budget = Budget::of(budgets::VERDICT.times(effort));
    let wording = wording(whole.within(whole.sizes.n.at_most(up_to)).given(budget), works)?;
    let flaw = verdicts.iter().find_map(as_flaw);
    let wrong_decide = verdicts.iter().find(|it| is_needlessly_wrong(it)).cloned();
    let mut sizes = SizesHearing::claim_bounded(judge, spec, verdicts, up_to, wording, budget)?;
    sizes.obligations.splice(0..0, obligations);
    let exception = exception(judge, spec, &sizes);
    let wrong_decide = wrong_decide.or_else(|| exception.clone().filter(is_needlessly_wrong));
    Ok(SizesAnswer { sizes, flaw, wrong_decide, exception })
}

/// Tries a few large systems: with one fault, and on both sides of where the condition turns.
fn exception(judge: &Judge, spec: &Spec, found: &AllSizes) -> Option<(Size, Verdict)> {
    let holds =
        |size: &Size| interpreter(spec, *size).constant(found.condition()) == Ok(Value::Bool(true));
    let setting = Survey::for_replay(spec).setting;
    let around_the_edge = |n| {
        let sizes: Vec<_> = Sizes::with(n).filter(|size| setting.can_agree_at(*size)).collect();
        let edge = sizes.iter().rposition(holds);
        let mut indices = vec![edge.unwrap_or(0), edge.map_or(0, |edge| edge + 1), 0];
        indices.dedup();
        Vec::from_iter(indices.into_iter().filter_map(|index| sizes.get(index).copied()))
    };
    let budget = Budget::of(work_for(spec, budgets::LARGE_SAMPLES));
    let sizes = LARGE_SAMPLES.into_iter().flat_map(around_the_edge);
    let mut samples =
        sizes.take_while(|_| budget.check().is_ok()).filter_map(|size| sample(judge, spec, size));
    samples.find(|(size, verdict)| verdict.lambda().is_some() != holds(size))
}
