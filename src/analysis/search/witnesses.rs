//! Looks for a configuration that admits no decision, or for a few expressions such that every
//! configuration admits the value of one.

use super::budgets;
use super::probe::Probes;
use super::synthesis::Candidates;
use crate::analysis::encode::{Context, Style, complete_styles, nth_value};
use crate::analysis::judge::{Proof, Witnesses, serves, some_decision, unserved};
use crate::analysis::logic::GaveUp;
use crate::analysis::setting::Scenario;
use crate::ir::{Aggregate, Expr, Kind, Narrowing, Type};

const MOST_WITNESSES: usize = 10;
const SMALL_OUTPUT: usize = 16;
/// No probe holds the value that is this far along.
const UNHEARD_OF: usize = 20;

pub enum Decidability {
    DeadEnd(Scenario),
    Witnesses(Witnesses),
}

fn no_witnesses() -> GaveUp {
    GaveUp::because("could not tell whether every configuration admits a decision")
}

/// `known` are some configurations to try first.
pub fn decidability(context: Context<'_>, known: &[Scenario]) -> Result<Decidability, GaveUp> {
    let probes = Probes::new(context)?;
    let mixed = probes.vectors().0.into_iter().map(Scenario::without_pool);
    let mixed = mixed.filter(|it| probes.system.is_possible(None, it)).take(3);
    let seen: Vec<_> = known.iter().take(4).cloned().chain(mixed).collect();
    for scenario in &seen {
        if some_decision(context, scenario, &mut Proof::default())?.is_none() {
            return Ok(Decidability::DeadEnd(scenario.clone()));
        }
    }
    let has_fallback = complete_styles(context).iter().any(|it| !matches!(it, Style::Counted));
    let context = if has_fallback { context.sharing(budgets::WITNESSES) } else { context };
    if context.spec.output == Type::Vector {
        let witnesses = vec![Expr::vector()];
        let unserved = unserved(context, &witnesses, &mut Proof::default())?;
        return unserved.map_or(Ok(Decidability::Witnesses(witnesses)), |_| Err(no_witnesses()));
    }
    gather(context, seen)
}

fn gather(context: Context<'_>, mut seen: Vec<Scenario>) -> Result<Decidability, GaveUp> {
    let (output, proof) = (&context.spec.output, &mut Proof::default());
    let constants = context.outputs(SMALL_OUTPUT).into_iter().flatten();
    let mut witnesses: Vec<_> = constants.map(|value| Expr::literal(value, output)).collect();
    let mut candidates = None;
    for _ in 0..MOST_WITNESSES {
        let first = witnesses.is_empty().then(|| seen.pop()).flatten();
        let unserved = if first.is_some() { first } else { unserved(context, &witnesses, proof)? };
        let Some(scenario) = unserved else { return Ok(Decidability::Witnesses(witnesses)) };
        let Some(decision) = some_decision(context, &scenario, proof)? else {
            return Ok(Decidability::DeadEnd(scenario));
        };
        let candidates = candidates.get_or_insert_with(|| {
            let mut candidates = Candidates::new(context, Narrowing::default(), true);
            let unheard_of = context.domain(output).map(|it| nth_value(context, &it, UNHEARD_OF));
            // Unlike Λ, a witness may make an extern value up.
            if let Ok(value) = unheard_of {
                candidates.add(Expr::literal(value, output));
            }
            candidates
        });
        candidates.add(Expr::literal(decision, output));
        let best = best_witness(context, candidates.all(), &scenario, &seen)?;
        witnesses.push(best.ok_or_else(no_witnesses)?);
        seen.push(scenario);
    }
    Err(no_witnesses())
}

/// Of the candidates that serve the scenario, the first that serves the most others.
fn best_witness(
    context: Context<'_>,
    candidates: &[Expr],
    scenario: &Scenario,
    others: &[Scenario],
) -> Result<Option<Expr>, GaveUp> {
    // Of a sum the solver knows little but how it compares with itself.
    let has_sum = |it: &&Expr| {
        it.descendants().any(|it| matches!(*it.kind, Kind::Aggregate(Aggregate::Sum, _)))
    };
    let (with_sums, without): (Vec<_>, Vec<_>) = candidates.iter().partition(has_sum);
    let mut best = None;
    for candidate in with_sums.into_iter().chain(without) {
        let serves = |it: &Scenario| serves(context, candidate, &it.proposals, it);
        if serves(scenario)? {
            let served = others.iter().filter(|other| serves(other) == Ok(true)).count();
            best = best.filter(|(most, _)| *most >= served).or(Some((served, candidate)));
            if served == others.len() {
                break;
            }
        }
    }
    Ok(best.map(|(_, witness)| witness.clone()))
}
