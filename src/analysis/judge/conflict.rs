//! Confirms that some scenarios leave no decision in common.

use super::{
    Answer, Conflict, Pattern, Proof, decidable, disagreement, lacks_key, refusal, rejects,
};
use crate::analysis::counting::{admitted, world_of};
use crate::analysis::encode::Context;
use crate::analysis::logic::{GaveUp, Solver};
use crate::eval::Situation;
use crate::value::Value;

/// How many scenarios are shown of a conflict that follows a pattern.
pub const PATTERN_ROWS: usize = 3;
/// With no more decisions than this, the interpreter tries each.
pub const SMALL_OUTPUT: usize = 64;

/// Each decision that the solver still finds must be rejected by a scenario, in the interpreter,
/// before that scenario is put to the solver. The rules must be defined.
pub fn confirm(context: Context<'_>, conflict: &Conflict, proof: &mut Proof) -> Result<(), GaveUp> {
    let (known, output) = (conflict.known(), &context.spec.output);
    let unknown = context.unknown(output);
    let world = world_of(context, &Situation::new(&known))?;
    let mut solver = Solver::with(decidable(&context, &unknown, &world)?, context.budget)?;
    let (mut unused, mut pattern) = (Vec::from_iter(&conflict.similar), None);
    while let Some(model) = solver.model()? {
        let decision = context.read(&unknown, output, &model);
        let verdicts = unused.iter().map(|scenario| rejects(context, scenario, &decision));
        let rejecting = verdicts.enumerate().find(|(_, rejects)| *rejects != Ok(false));
        let left = match rejecting {
            Some((index, rejects)) => {
                rejects?;
                admitted(context, unused.remove(index), &unknown)?
            }
            None if conflict.partial => {
                let pattern = pattern.get_or_insert_with(|| Pattern::new(context, &known));
                let region = pattern.rejected_like(context, &decision, &unknown, proof)?;
                !region.ok_or_else(|| refusal("a decision fits no pattern of the conflict"))?
            }
            None => return Err(refusal("every scenario of the conflict admits one decision")),
        };
        solver.assert(left)?;
    }
    let decisions = match known.is_empty() && lacks_key(context, &known)? {
        true => vec![Value::Option(None)],
        false => context.outputs(SMALL_OUTPUT).unwrap_or_default(),
    };
    for decision in decisions {
        let mut verdicts = conflict.similar.iter().map(|row| rejects(context, row, &decision));
        verdicts.find(|rejects| *rejects != Ok(false)).ok_or_else(disagreement)??;
    }
    let claim = "no decision is admitted by all the configurations of the conflict";
    proof.record(claim, solver.asserted(), Answer::Unsat);
    Ok(())
}
