//! Whether every configuration admits some decision.

use super::{Answer, Proof, disagreement, find, rejects};
use crate::analysis::counting::{Lowering, admitted};
use crate::analysis::encode::{
    Census, Context, Encoder, Frame, Instance, Opaque, Palette, Scene, Style, complete_styles,
    equal,
};
use crate::analysis::logic::{GaveUp, Solver, Term};
use crate::analysis::setting::Scenario;
use crate::eval::{Slots, Stuck};
use crate::ir::{Expr, Side, Type};
use crate::value::Value;

const MOST_TRIED: usize = 1024;
const MOST_REGIONS: usize = 5000;

/// Expressions of which each configuration admits one. They read it as `vector`; where the output
/// is a `Vector`, they read any vector of its proposals.
pub type Witnesses = Vec<Expr>;

fn out_of_reach() -> GaveUp {
    GaveUp::because("could not tell whether every configuration admits a decision")
}

/// Some decision that the scenario admits. `None` is a proof.
pub fn some_decision(
    context: Context<'_>,
    scenario: &Scenario,
    proof: &mut Proof,
) -> Result<Option<Value>, GaveUp> {
    let output = &context.spec.output;
    let unknown = context.unknown(output);
    let formula = context.is_output(&unknown)? & admitted(context, scenario, &unknown)?;
    if let Some(model) = Solver::solve(formula, context.budget)? {
        return Ok(Some(context.read(&unknown, output, &model)));
    }
    let mut likely = Palette::new(context)?.all();
    likely.retain(|_| output.is_like(&context.spec.input));
    let domain = context.allowed(Side::Output)?;
    for decision in context.outputs(MOST_TRIED).unwrap_or(likely) {
        if domain.contains(&decision) && !rejects(context, scenario, &decision)? {
            return Err(disagreement());
        }
    }
    proof.record("the configuration shown admits no decision", formula, Answer::Unsat);
    Ok(None)
}

/// Whether the scenario admits what the witness makes of `slots`.
pub fn serves(
    context: Context<'_>,
    witness: &Expr,
    slots: &Slots,
    scenario: &Scenario,
) -> Result<bool, GaveUp> {
    let decision = match context.interpreter()?.decide(witness, slots) {
        Err(Stuck::Undefined(_)) => return Ok(false),
        decision => decision?,
    };
    Ok(context.allowed(Side::Output)?.contains(&decision)
        && !rejects(context, scenario, &decision)?)
}

/// A configuration that admits none of the witnesses. `None` is a proof that all admit a decision.
pub fn unserved(
    context: Context<'_>,
    witnesses: &[Expr],
    proof: &mut Proof,
) -> Result<Option<Scenario>, GaveUp> {
    let output = &context.spec.output;
    let reads_part = *output == Type::Vector;
    if reads_part && context.system().map(|it| it.lengths.least > it.fewest_correct())? {
        // Then some configurations hold no vector, and the query would pass them over.
        return Err(out_of_reach());
    }
    let goal = |scene: &Scene<'_>| {
        let world = if reads_part { &scene.vector } else { &scene.configuration };
        let mut facts = vec![!holds_a_new_string(scene, witnesses)?];
        let pairs = scene.vector.named.iter().zip(&scene.configuration.named);
        facts.extend(pairs.map(|(entry, proposal)| {
            entry.present.indicator().at_most(proposal.present.indicator())
        }));
        for witness in witnesses {
            let (value, sound) = scene.decide(witness, world)?;
            let is_plain = reads_part || value.iter().all(|leaf| leaf.as_number().is_some());
            let decision = if is_plain { value.clone() } else { context.unknown(output) };
            facts.push(equal(&decision, &value) & !(sound & scene.admits(&decision)?));
        }
        Ok(Term::all(facts))
    };
    let confirm = |Instance { vector, scenario, .. }: &Instance| {
        let slots = if reads_part { vector } else { &scenario.proposals };
        let served = witnesses.iter().map(|witness| serves(context, witness, slots, scenario));
        Ok(!served.collect::<Result<Vec<_>, _>>()?.contains(&true)
            && context.system()?.is_possible(None, scenario))
    };
    let frame = if reads_part { Frame::AnyVector } else { Frame::Alone };
    let claim = "every configuration admits some decision";
    Ok(find(context, claim, frame, &goal, &confirm, proof)?.map(|instance| instance.scenario))
}

/// That an input holds a string which a witness has and the rules have not. Such configurations
/// need no look: rules cannot tell one from another in which that string is renamed.
fn holds_a_new_string(scene: &Scene<'_>, witnesses: &[Expr]) -> Result<Term, GaveUp> {
    let (context, leaf_types) =
        (scene.context, scene.context.leaf_types(&scene.context.spec.input));
    let rules = context.spec.rules.iter().map(|rule| &rule.body).chain(context.spec.conditions());
    let written = Opaque::strings(rules.flat_map(Opaque::literals));
    let mut taken = Vec::new();
    for string in Opaque::strings(witnesses.iter().flat_map(Opaque::literals)) {
        let number = context.encode(string, &Type::Text)?[0];
        // The empty string is 0, and so is the content of a `None`.
        if !written.contains(&string) && number != 0.into() {
            let is_text = matches!(string, Value::Text(_));
            let fits = |leaf: &usize| {
                leaf_types[*leaf].is_opaque() && (leaf_types[*leaf] == Type::Text) == is_text
            };
            taken.extend((0..leaf_types.len()).filter(fits).map(|leaf| (leaf, number)));
        }
    }
    Encoder::new(context, &scene.configuration, &[]).any_input(|input| {
        Term::any(taken.iter().map(|(leaf, number)| input[*leaf].equals(*number)))
    })
}

/// A configuration that admits no decision, by the complete method: cover the configurations with
/// regions that each share a decision.
pub fn dead_end_by_regions(
    context: Context<'_>,
    proof: &mut Proof,
) -> Result<Option<Scenario>, GaveUp> {
    let style = complete_styles(context).into_iter().find(|style| !matches!(style, Style::Counted));
    let scene = Scene::laid_out(context, Frame::Alone, &style.ok_or_else(out_of_reach)?)?;
    if !scene.crowds.is_empty() {
        return Err(out_of_reach());
    }
    let admits = scene.admits(&scene.decision)? & scene.decision_is_an_output()?;
    let admits = Lowering::new(context, &[])?.lower_with_lemmas(admits);
    let kept = scene.configuration.unknowns();
    let mut uncovered = Solver::with(scene.all_facts(), context.budget)?;
    let mut decisions = Solver::with(admits, context.budget)?;
    for _ in 0..MOST_REGIONS {
        let Some(model) = uncovered.model()? else {
            let claim = "those regions cover every configuration";
            proof.record(claim, uncovered.asserted(), Answer::Unsat);
            return Ok(None);
        };
        let Some(model) = decisions.model_with(model.pin(&kept))? else {
            let scenario = scene.read(&model, &Census::default())?.scenario;
            let decision = some_decision(context, &scenario, proof)?;
            return decision.map_or(Ok(Some(scenario)), |_| Err(disagreement()));
        };
        let claim = "each configuration in a region admits a decision";
        uncovered.assert(!proof.generalize(claim, admits, &model, &kept, context.budget)?)?;
    }
    Err(out_of_reach())
}
