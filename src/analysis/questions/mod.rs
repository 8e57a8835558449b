//! What can be asked of the checker. Each question has the search find claims for the judge, on
//! threads of its own and within a time limit.

mod all_sizes;
mod answers;
mod baseline;
mod lints;
mod one_size;
mod prove;
mod repair;
mod rules;

pub use all_sizes::{SizesAnswer, Unsettled, check_all};
pub use answers::{Reply, allowed_values, examine, flaw, tight_vectors};
pub use baseline::direct_query;
pub use lints::{Lints, PlantedKey, lints};
pub use one_size::{certify, check, check_by, check_each, compare};
pub use prove::{Finding, Standing, prove};
pub use repair::{Change, Repair, Repairs, repairs};
pub use rules::{Keeping, idle_rules};

use std::time::Duration;

use super::encode::Slice;
use super::judge::{Judge, Options};
use super::logic::{Budget, GaveUp, Job, Term, Watch, Work, Worker};
use super::search::{Edit, budgets};
use crate::format::edit::replace;
use crate::ir::Spec;
use crate::source::Source;
use crate::types;
use crate::value::Size;

/// A search on one thread, with its judge on another.
struct Inquiry<T> {
    job: Job<T>,
    _worker: Worker,
}

impl<T: Send + 'static> Inquiry<T> {
    fn start(
        watch: &Watch,
        options: Options,
        question: impl FnOnce(&Judge) -> Result<T, GaveUp> + Send + 'static,
    ) -> Result<Self, GaveUp> {
        let (worker, judge) = (Worker::start(watch)?, Judge::new(watch, options)?);
        Ok(Self { job: worker.submit(Work::UNLIMITED, move |_| question(&judge)), _worker: worker })
    }

    fn finish(self) -> Result<T, GaveUp> {
        self.job.finish()
    }
}

fn ask<T: Send + 'static>(
    limit: Duration,
    options: Options,
    question: impl FnOnce(&Judge) -> Result<T, GaveUp> + Send + 'static,
) -> Result<T, GaveUp> {
    Inquiry::start(&Watch::new(limit), options, question)?.finish()
}

/// Tries with ever greater effort, by which `attempt` multiplies its budgets, as long as one of
/// them runs out. The time limit has no say in the steps, so every limit that suffices gives the
/// same answer.
fn persist<T: Send>(attempt: impl Fn(u64) -> Result<T, GaveUp> + Sync) -> Result<T, GaveUp> {
    const MOST_ATTEMPTS: u32 = 8;
    let mut efforts = (0..MOST_ATTEMPTS).map(|round| budgets::GROWTH.pow(round));
    let outcome = efforts.find_map(|effort| {
        match Budget::notice_shortage(|| Term::afresh(|| attempt(effort))) {
            (Err(GaveUp::OutOfWork | GaveUp::OutOfReach(_)), true) => None,
            (outcome, _) => Some(outcome),
        }
    });
    outcome.unwrap_or(Err(GaveUp::OutOfWork))
}

/// The work, and more for each slice of the spec.
fn work_for(spec: &Spec, work: Work) -> Work {
    let slices = Slice::all(&spec.without_decide()).len() as u64;
    work.plus(budgets::SLICE.times(slices - 1))
}

/// The spec that the edited text is, if it has no error at this size.
fn edited(spec: &Spec, edit: Edit, size: Size) -> Option<Spec> {
    let source = Source::new("", &replace(&spec.text, edit));
    let spec = types::analyze_as_written(&source).outcome.ok()?.spec;
    types::check_size(&spec, size).is_empty().then_some(spec)
}
