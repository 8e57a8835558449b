//! Looks for one decision that a whole class of configurations admits: all of them (triviality),
//! or those similar to a vector (the similarity condition).

use super::probe::{Probes, rejects};
use crate::analysis::counting::{admitted, world_of};
use crate::analysis::encode::{Context, Frame, Instance, Scene};
use crate::analysis::judge::{
    Conflict, PATTERN_ROWS, Pattern, Proof, SMALL_OUTPUT, decidable, disagreement, find,
};
use crate::analysis::logic::{GaveUp, Solver, Term};
use crate::analysis::setting::Scenario;
use crate::eval::{Situation, Slots};
use crate::ir::Type;
use crate::value::Value;

/// A longer list of configurations explains nothing; past it, decisions fall region by region.
const LONGEST_LIST: usize = 16;
/// With more distinct values than this, a vector is slow to put to the solver.
pub const WIDE: usize = 40;

pub enum Common {
    Decision(Value),
    Conflict(Conflict),
}

/// Who looks for configurations that reject a decision.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Adversary {
    /// Only the probes. They can show a conflict, but never that there is none.
    Probes,
    Solver,
}

/// The configurations in question.
struct Class<'a> {
    context: Context<'a>,
    vector: &'a Slots,
    probes: Probes<'a>,
    plain: Vec<Scenario>,
    adversary: Adversary,
}

impl Class<'_> {
    /// A scenario that rejects the decision: a probe if one does, and otherwise the solver's.
    fn rejecting(&self, decision: &Value) -> Result<Option<Scenario>, GaveUp> {
        let Self { context, vector, .. } = *self;
        let rejects = |scenario: &Scenario| {
            Ok(rejects(context, scenario, decision)?
                && self.probes.system.goes_with(vector, scenario))
        };
        let aimed = self.probes.against(vector, decision);
        for probe in self.plain.iter().chain(&aimed) {
            if rejects(probe)? {
                return Ok(Some(probe.clone()));
            }
        }
        if self.adversary == Adversary::Probes {
            return Err(GaveUp::because("no probe rejects the decision"));
        }
        let leaves = context.encode(decision, &context.spec.output)?;
        let frame = Frame::Known(vector);
        for rule in &context.spec.rules {
            let goal = |scene: &Scene<'_>| scene.breaks(&rule.body, &leaves);
            let confirm = |instance: &Instance| rejects(&instance.scenario);
            if let Some(found) = find(context, "", frame, &goal, &confirm, &mut Proof::default())? {
                return Ok(Some(found.scenario));
            }
        }
        Ok(None)
    }
}

/// A configuration that is similar to the vector and rejects the decision. The rules must be defined.
pub fn rejecting_scenario(
    context: Context<'_>,
    vector: &Slots,
    decision: &Value,
) -> Result<Option<Scenario>, GaveUp> {
    let probes = Probes::new(context)?;
    let plain = probes.similar(vector);
    Class { context, vector, probes, plain, adversary: Adversary::Solver }.rejecting(decision)
}

/// A decision that every configuration similar to `vector` admits; if that has no slots, every
/// configuration with its previous decision. The rules must be defined.
pub fn common_decision(
    context: Context<'_>,
    vector: &Slots,
    adversary: Adversary,
    prefers_none: bool,
) -> Result<Common, GaveUp> {
    let (output, probes) = (&context.spec.output, Probes::new(context)?);
    let plain = probes.similar(vector);
    let class = Class { context, vector, probes, plain, adversary };
    let none = Value::Option(None);
    let prefers_none = prefers_none || context.spec.key.is_some();
    if prefers_none && matches!(output, Type::Option(_)) && class.rejecting(&none)?.is_none() {
        return Ok(Common::Decision(none));
    }
    let unknown = context.unknown(output);
    let world = world_of(context, &Situation::new(vector))?;
    let decidable = decidable(&context, &unknown, &world)?;
    // A row of a vector this wide is costly, and a list that needs a fourth will need many.
    let longest = if world.anonymous.len() > WIDE { PATTERN_ROWS } else { LONGEST_LIST };
    let mut solver = Solver::with(decidable, context.budget)?;
    let (mut similar, mut admits) = (Vec::new(), Vec::<Term>::new());
    let (mut pattern, mut partial) = (None, false);
    while let Some(model) = solver.model()? {
        let decision = context.read(&unknown, output, &model);
        let Some(scenario) = class.rejecting(&decision)? else {
            return Ok(Common::Decision(decision));
        };
        if similar.contains(&scenario) {
            return Err(disagreement());
        }
        admits.push(admitted(context, &scenario, &unknown)?);
        solver.assert(admits[similar.len()])?;
        similar.push(scenario);
        if similar.len() >= longest && context.outputs(SMALL_OUTPUT).is_none() {
            let pattern = pattern.get_or_insert_with(|| Pattern::new(context, vector));
            let proof = &mut Proof::default();
            if let Some(region) = pattern.rejected_like(context, &decision, &unknown, proof)? {
                solver.assert(!region)?;
                partial = true;
            }
        }
    }
    if !partial {
        let needed = Solver::with(decidable, context.budget)?.core(&admits)?;
        similar = needed.into_iter().map(|index| similar[index].clone()).collect();
    }
    let vector = Some(vector.clone()).filter(|vector| !vector.is_empty());
    Ok(Common::Conflict(Conflict { vector, similar, partial }))
}
