//! What a verdict rests on. The judge takes claims, trusts none, and checks each from the start:
//! on a thread of its own, with its own Z3, no term made, and a new table of strings.
//!
//! Only [`Hearing`] gives a verdict, and only [`SizesHearing`] a condition on the size. A search
//! may run the judge's queries on its own thread, but what it learns there proves nothing.

mod awkward;
mod breach;
mod certificate;
mod compare;
mod conflict;
mod decidable;
mod defined;
mod easier;
mod family;
mod hearing;
mod keys;
mod lambda;
mod premises;
mod proved;
mod query;
mod replay;
mod sizes_hearing;
#[cfg(test)]
mod tests;
mod verdict;

pub use certificate::{Answer, Obligation, Proof};
pub use compare::{CompareError, Comparison, Difference};
pub use conflict::{PATTERN_ROWS, SMALL_OUTPUT};
pub use decidable::{Witnesses, serves, some_decision, unserved};
pub use defined::undefined_rule;
pub use family::{Pattern, Values, decidable};
pub use hearing::Hearing;
pub use lambda::fault_of;
pub use premises::sizes_with_premises;
pub use proved::{Draft, Proved};
pub use query::find;
pub use replay::{disagreement, failure, lacks_key, rejects};
pub use sizes_hearing::{
    AllSizes, Coverage, DecideUse, Obstacle, SizesClaim, SizesHearing, Wording,
};
pub use verdict::{
    ConditionFault, Conflict, Constant, Failure, Flaw, Impasse, Refutation, Solvability, Step,
    Verdict,
};

use super::encode::{Context, Method, Survey};
use super::logic::{Budget, GaveUp, Watch, Worker};
use super::setting::Sizes;
use crate::ir::Spec;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub method: Method,
    /// Whether to write out the queries that the answer rests on.
    pub certify: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { method: Method::Best, certify: false }
    }
}

pub struct Judge {
    worker: Worker,
    pub options: Options,
}

/// The check of one claim, on the judge's thread.
struct Sitting {
    options: Options,
    budget: Budget,
    proof: Proof,
}

impl Judge {
    pub fn new(watch: &Watch, options: Options) -> Result<Self, GaveUp> {
        Ok(Self { worker: Worker::start(watch)?, options })
    }

    /// If the check ends well, its queries join `obligations`.
    fn sit<T: Send + 'static>(
        &self,
        budget: Budget,
        obligations: &mut Vec<Obligation>,
        check: impl FnOnce(&mut Sitting) -> Result<T, GaveUp> + Send + 'static,
    ) -> Result<T, GaveUp> {
        let options = self.options;
        let job = self.worker.submit(budget.left(), move |budget| {
            let mut sitting = Sitting { options, budget, proof: Proof::default() };
            let result = check(&mut sitting)?;
            Ok((result, if options.certify { sitting.proof.obligations() } else { Vec::new() }))
        });
        let (result, new) = job.finish()?;
        obligations.extend(new);
        Ok(result)
    }
}

impl Sitting {
    /// Asks about a spec, with a new table of its strings.
    fn about<T>(
        &mut self,
        spec: &Spec,
        sizes: Sizes,
        ask: impl FnOnce(Context<'_>, &mut Proof) -> Result<T, GaveUp>,
    ) -> Result<T, GaveUp> {
        let survey = Survey::new(spec, &[], self.options.method);
        ask(survey.context(spec, sizes, self.budget), &mut self.proof)
    }
}

fn refusal(reason: &str) -> GaveUp {
    GaveUp::because(format!("what the search found does not hold up: {reason}"))
}
