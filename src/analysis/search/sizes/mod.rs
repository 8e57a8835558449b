//! At which sizes a property is trivial or solvable.

mod condition;
mod regions;
mod solvable;
mod trivial;

pub use regions::by_regions;

use crate::analysis::encode::Context;
use crate::analysis::judge::{DecideUse, Values, Wording};
use crate::analysis::logic::{GaveUp, Term};
use condition::simplest_condition;

const MOST_STEPS: usize = 60;
/// After this many steps the values of counterexamples are taken to depend on the size.
const STEPS_WITH_SAME_VALUES: usize = 6;

fn endless() -> GaveUp {
    GaveUp::because("the sizes do not fall into a few regions")
}

fn values_at(step: usize) -> Values {
    if step < STEPS_WITH_SAME_VALUES { Values::Same } else { Values::Any }
}

/// The plainest way to say `works`, among the sizes of the context.
pub fn wording(context: Context<'_>, works: Term) -> Result<Wording, GaveUp> {
    let (sizes, can_agree) = (context.sizes, context.can_agree());
    let word = |formula| simplest_condition(context, formula, sizes.range);
    let is_ignored = context.spec.decide.is_some()
        && sizes.smallest(works & !can_agree, context.budget)?.is_some();
    let decide = || {
        Ok::<_, GaveUp>(DecideUse {
            used: word(works & can_agree)?,
            ignored: word(works & !can_agree)?,
        })
    };
    Ok(Wording { condition: word(works)?, decide: is_ignored.then(decide).transpose()? })
}
