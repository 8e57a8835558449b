//! The sizes at which a property is trivial or solvable: proved for all, or else checked one by one.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::prove::Standing;
use super::{ask, persist, work_for};
use crate::analysis::encode::{Context, Survey, interpreter, meaningful_sizes, sizes_where};
use crate::analysis::judge::{
    AllSizes, Flaw, Impasse, Judge, Obligation, Options, SizesHearing, Solvability, Step, Verdict,
};
use crate::analysis::logic::{Budget, GaveUp, Term};
use crate::analysis::search::{Progress, budgets, by_regions, settle, wording};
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
    pub standing: Standing,
    /// Where the file's `decide` is right at no size at which it would run: one of those.
    pub refutation: Option<(Size, Verdict)>,
    /// A size at which the property is ill-formed, if one came up.
    pub flaw: Option<(Size, Flaw)>,
    /// A size at which the file's `decide` is refuted, though another Λ works there.
    pub wrong_decide: Option<(Size, Verdict)>,
    /// A size beyond a bounded check whose verdict is not what the condition would say.
    pub exception: Option<(Size, Verdict)>,
}

/// What a run had found when it gave up.
#[derive(Clone, Debug)]
pub struct Unsettled {
    pub impasse: Impasse,
    pub verdicts: Vec<(Size, Verdict)>,
}

/// The verdicts at single sizes. They outlast a run that is cut off.
#[derive(Clone, Default)]
struct Ledger {
    verdicts: Arc<Mutex<BTreeMap<Size, Verdict>>>,
    progress: Progress,
}

/// One run over all sizes.
struct Sweep<'a> {
    judge: &'a Judge,
    spec: &'a Spec,
    ledger: Ledger,
}

/// What is known of the Λs other than the file's `decide`, where that fails.
enum Rivals {
    WorkAt(Size),
    NeverWork,
    Open,
}

pub fn check_all(spec: &Spec, limit: Duration, certify: bool) -> Result<SizesAnswer, Unsettled> {
    let (spec, ledger) = (spec.clone(), Ledger::default());
    let kept = ledger.clone();
    let answer = ask(limit, Options { certify, ..Options::default() }, move |judge| {
        let sweep = Sweep { judge, spec: &spec, ledger };
        // So that there is something to show if the rest takes too long.
        sweep.first_resilient_size().and_then(|size| sweep.sample(size));
        persist(|effort| {
            let survey = Survey::for_replay(&spec);
            let given = |work| {
                survey.context(&spec, Sizes::all(), Budget::of(work_for(&spec, work).times(effort)))
            };
            (sweep.proved(given(budgets::REGIONS)))
                .or_else(|_| sweep.bounded(given(budgets::GRID), effort))
        })
    });
    answer.map_err(|reason| kept.unsettled(reason))
}

impl Ledger {
    fn verdicts(&self) -> MutexGuard<'_, BTreeMap<Size, Verdict>> {
        self.verdicts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn unsettled(&self, reason: GaveUp) -> Unsettled {
        let verdicts = Vec::from_iter(self.verdicts().clone());
        let impasse = match verdicts.iter().any(|(size, _)| size.is_resilient()) {
            true => Impasse { step: Step::AllSizes, reason },
            false => self.progress.impasse(reason),
        };
        Unsettled { impasse, verdicts }
    }
}

fn as_flaw((size, verdict): &(Size, Verdict)) -> Option<(Size, Flaw)> {
    if let Verdict::IllFormed(flaw) = verdict { Some((*size, flaw.clone())) } else { None }
}

fn is_needlessly_wrong((_, verdict): &(Size, Verdict)) -> bool {
    matches!(verdict, Verdict::Refuted(_, Solvability::Trivial | Solvability::Solvable(_)))
}

impl Sweep<'_> {
    fn has_no_error(&self, size: Size) -> bool {
        check_size(self.spec, size).is_empty()
    }

    fn first_resilient_size(&self) -> Option<Size> {
        let mut sizes = (SMALLEST_USEFUL_N..=LARGEST_IN_GRID).flat_map(Sizes::with);
        sizes.find(|size| size.is_resilient() && self.has_no_error(*size))
    }

    fn settle(&self, size: Size, budget: Budget) -> Result<(Verdict, Vec<Obligation>), GaveUp> {
        // Small systems settle at once, and must not hide where the first real one gave up.
        let is_telling = Some(size) == self.first_resilient_size();
        let progress = if is_telling { self.ledger.progress.clone() } else { Progress::default() };
        let settled = settle(self.judge, self.spec, size, budget, &progress)?;
        self.ledger.verdicts().entry(size).or_insert_with(|| settled.0.clone());
        Ok(settled)
    }

    /// The verdict at a size that is only looked at on the side.
    fn sample(&self, size: Size) -> Option<(Size, Verdict)> {
        let known = self.ledger.verdicts().get(&size).cloned();
        let budget = Budget::of(work_for(self.spec, budgets::SAMPLE_SIZE));
        let settled = || Some(self.has_no_error(size).then(|| self.settle(size, budget))?.ok()?.0);
        Some((size, known.or_else(settled)?))
    }

    /// Whether no size works in the way that the file means.
    fn is_in_vain(&self, found: &AllSizes) -> bool {
        match self.spec.decide {
            Some(_) => found.smallest_with_vector.is_none(),
            None => found.smallest.is_none(),
        }
    }

    fn proved(&self, whole: Context<'_>) -> Result<SizesAnswer, GaveUp> {
        let mut hearing = SizesHearing::open(self.judge, whole.spec);
        let regions = by_regions(&mut hearing, whole)?;
        // The judge repeats the search's proofs, so it gets a budget of its own.
        let fresh = || whole.given(Budget::of(work_for(whole.spec, budgets::REGIONS)));
        let mut sizes = Err(GaveUp::OutOfWork);
        for claim in regions.claims(fresh())? {
            sizes = sizes.or_else(|_| hearing.claim_condition(claim, fresh().budget));
        }
        let (sizes, whole) = (sizes?, fresh());
        let first = |region| whole.sizes.smallest(region, whole.budget);
        // This tells a property that is never solvable from one that is ill-formed from the start.
        let first_in_vain = match self.is_in_vain(&sizes) {
            true => first(whole.can_agree() & meaningful_sizes(whole)?)?,
            false => None,
        };
        let flawed = first(regions.undefined)?.or(first_in_vain);
        let flaw = flawed.and_then(|size| as_flaw(&self.sample(size)?));
        let rivals = self.rivals(whole, &sizes).unwrap_or(Rivals::Open);
        let wrong_decide = match rivals {
            Rivals::WorkAt(size) => self.sample(size).filter(is_needlessly_wrong),
            Rivals::NeverWork | Rivals::Open => None,
        };
        let is_hopeless = matches!(rivals, Rivals::NeverWork);
        let standing = standing(&sizes, first_in_vain.is_some(), flaw.is_some(), is_hopeless);
        let refutation = (first_in_vain.filter(|_| standing == Standing::Refuted))
            .and_then(|size| wrong_decide.clone().or_else(|| self.sample(size)));
        Ok(SizesAnswer { sizes, standing, refutation, flaw, wrong_decide, exception: None })
    }

    fn rivals(&self, whole: Context<'_>, found: &AllSizes) -> Result<Rivals, GaveUp> {
        if self.spec.decide.is_none() {
            return Ok(Rivals::NeverWork);
        }
        let fails = whole.can_agree() & !sizes_where(whole, found.condition())?;
        let fails = fails & meaningful_sizes(whole)?;
        let Some(first) = whole.sizes.smallest(fails, whole.budget)? else {
            return Ok(Rivals::NeverWork);
        };
        if self.sample(first).as_ref().is_some_and(is_needlessly_wrong) {
            return Ok(Rivals::WorkAt(first));
        }
        let (free, budget) = (self.spec.without_decide(), whole.budget);
        let free = Context { spec: &free, ..whole }.given(budget.at_most(budgets::SAMPLE_SIZE));
        let regions = by_regions(&mut SizesHearing::open(self.judge, free.spec), free)?;
        let first = whole.sizes.smallest(fails & regions.works, budget)?;
        Ok(first.map_or(Rivals::NeverWork, Rivals::WorkAt))
    }

    fn bounded(&self, whole: Context<'_>, effort: u64) -> Result<SizesAnswer, GaveUp> {
        let (spec, mut rows, mut up_to) = (self.spec, Vec::new(), 0);
        for n in 2..=LARGEST_IN_GRID {
            let sizes = Sizes::with(n).filter(|size| self.has_no_error(*size));
            let row = sizes.map(|size| Ok((size, self.settle(size, whole.budget)?)));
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
        let refuted = verdicts.iter().find(|(_, it)| matches!(it, Verdict::Refuted(..))).cloned();
        let first = verdicts.iter().find(|(size, _)| spec.can_agree_at(*size)).cloned();
        let mut sizes =
            SizesHearing::claim_bounded(self.judge, spec, verdicts, up_to, wording, budget)?;
        sizes.obligations.splice(0..0, obligations);
        let exception = self.exception(&sizes);
        let wrong_decide = wrong_decide.or_else(|| exception.clone().filter(is_needlessly_wrong));
        let is_in_vain = self.is_in_vain(&sizes) && first.is_some();
        let standing = standing(&sizes, is_in_vain, flaw.is_some(), refuted.is_none());
        let refutation =
            wrong_decide.clone().or(refuted).or(first).filter(|_| standing == Standing::Refuted);
        Ok(SizesAnswer { sizes, standing, refutation, flaw, wrong_decide, exception })
    }

    /// Tries a few large systems: with one fault, and on both sides of where the condition turns.
    fn exception(&self, found: &AllSizes) -> Option<(Size, Verdict)> {
        let spec = self.spec;
        let holds = |size: &Size| {
            interpreter(spec, *size).constant(found.condition()) == Ok(Value::Bool(true))
        };
        let around_the_edge = |n| {
            let sizes: Vec<_> = Sizes::with(n).filter(|size| spec.can_agree_at(*size)).collect();
            let edge = sizes.iter().rposition(holds);
            let mut indices = vec![edge.unwrap_or(0), edge.map_or(0, |edge| edge + 1), 0];
            indices.dedup();
            Vec::from_iter(indices.into_iter().filter_map(|index| sizes.get(index).copied()))
        };
        let budget = Budget::of(work_for(spec, budgets::LARGE_SAMPLES));
        let sizes = LARGE_SAMPLES.into_iter().flat_map(around_the_edge);
        let mut samples =
            sizes.take_while(|_| budget.check().is_ok()).filter_map(|size| self.sample(size));
        samples.find(|(size, verdict)| verdict.lambda().is_some() != holds(size))
    }
}

/// `is_in_vain`: there are sizes with a vector, and the file works at none of them. `is_hopeless`:
/// no other `decide` would.
fn standing(found: &AllSizes, is_in_vain: bool, has_flaw: bool, is_hopeless: bool) -> Standing {
    match found.smallest {
        Some(_) if !is_in_vain => Standing::Works,
        _ if has_flaw => Standing::IllFormed,
        None if is_hopeless => Standing::Unsolvable,
        _ => Standing::Refuted,
    }
}
