//! What the rules say of one known scenario.

use super::Lowering;
use crate::analysis::encode::{Context, Encoder, World};
use crate::analysis::logic::{GaveUp, Term};
use crate::analysis::setting::Scenario;
use crate::eval::Situation;

pub fn world_of(context: Context<'_>, situation: &Situation<'_>) -> Result<World, GaveUp> {
    if situation.slots.is_empty() {
        return Ok(World { given: context.givens_of(situation.slots.known())?, ..World::empty() });
    }
    let names = context.survey.names.clone().map_or_else(|| context.everyone(), Ok)?;
    World::of(&context, situation, &names)
}

/// The decisions that a known scenario admits, as a formula over `decision`.
pub fn admitted(
    context: Context<'_>,
    scenario: &Scenario,
    decision: &[Term],
) -> Result<Term, GaveUp> {
    about(context, scenario, decision, |encoder| {
        let rules = context.spec.rules.iter().map(|rule| encoder.truth(&rule.body));
        Ok(Term::all(rules.collect::<Result<Vec<_>, _>>()?))
    })
}

/// A formula about a known scenario, fit for the solver.
pub fn about(
    context: Context<'_>,
    scenario: &Scenario,
    decision: &[Term],
    formula: impl FnOnce(&mut Encoder<'_>) -> Result<Term, GaveUp>,
) -> Result<Term, GaveUp> {
    let world = world_of(context, &scenario.situation())?;
    let formula = formula(&mut Encoder::new(context, &world, decision))?;
    Ok(Lowering::new(context, &[])?.lower_with_lemmas(formula).with_runs_merged())
}
