//! A configuration that rejects a decision, where the stake is divided in one given way.

use crate::analysis::counting::Lowering;
use crate::analysis::encode::{Context, Encoder, Source, World};
use crate::analysis::logic::{GaveUp, Solver, Term};
use crate::analysis::setting::Scenario;
use crate::eval::Slots;
use crate::value::{Committee, Value};

/// A member is correct or faulty as a whole, and proposes one value.
struct Member {
    is_correct: Term,
    stake: usize,
    proposal: Vec<Term>,
    entry: Option<Value>,
}

impl Member {
    fn source(&self, counts: Term) -> Source {
        Source::Copies {
            copies: counts.indicator() * Term::from(self.stake),
            value: self.proposal.clone(),
        }
    }
}

/// The rules must be defined. The caller replays what this finds.
pub fn rejecting_members(
    context: Context<'_>,
    committee: &Committee,
    vector: &Slots,
    decision: &Value,
) -> Result<Option<Scenario>, GaveUp> {
    let (input, setting) = (&context.spec.input, context.survey.setting);
    let (mut members, mut facts, mut first_unit) = (Vec::new(), Vec::new(), 0);
    for stake in committee.units() {
        let (entry, is_correct) = (vector.get(first_unit).cloned(), Term::flag());
        let proposal = entry
            .as_ref()
            .map_or_else(|| Ok(context.unknown(input)), |it| context.encode(it, input))?;
        facts.push(context.is_input(&proposal)?);
        facts.push(!is_correct | (entry.is_some() || setting.has_slow_processes()).into());
        members.push(Member { is_correct, stake, proposal, entry });
        first_unit += stake;
    }
    let anonymous: Vec<_> = members.iter().map(|it| it.source(it.is_correct)).collect();
    let speakers = || members.iter().filter(|it| it.entry.is_some() && setting.has_pool);
    let world = World {
        size: Term::sum(anonymous.iter().map(Source::size)),
        pool: speakers().map(|it| it.source(!it.is_correct)).collect(),
        given: context.givens_of(vector.known())?,
        anonymous,
        ..World::empty()
    };
    facts.push(setting.is_configuration(context.sizes, world.size));
    let decision = context.encode(decision, &context.spec.output)?;
    let breaks = context
        .spec
        .rules
        .iter()
        .map(|rule| Encoder::new(context, &world, &decision).can_be(&rule.body, false));
    let breaks = Term::any(breaks.collect::<Result<Vec<_>, _>>()?);
    facts.push(Lowering::new(context, &[])?.lower_with_lemmas(breaks));

    let Some(model) = Solver::solve(Term::all(facts), context.budget)? else { return Ok(None) };
    let proposal =
        |it: &Member| model.holds(it.is_correct).then(|| context.read(&it.proposal, input, &model));
    let proposals = Slots::of_members(committee, &members.iter().map(proposal).collect::<Vec<_>>());
    let pool =
        speakers().filter(|it| !model.holds(it.is_correct)).filter_map(|it| it.entry.clone());
    Ok(Some(Scenario {
        proposals: proposals.knowing(vector.known().clone()),
        pool: pool.collect(),
    }))
}
