//! Whether the rules are always defined.

use super::replay::undefined_at;
use super::{Proof, find};
use crate::analysis::encode::{Context, Frame, Instance, Scene};
use crate::analysis::logic::{GaveUp, Term};
use crate::ir::Expr;

/// That the rule is undefined for the scene's configuration and decision.
pub fn is_undefined(scene: &Scene<'_>, rule: &Expr) -> Result<Term, GaveUp> {
    Ok(!scene.rule(rule, &scene.decision)?.1 & scene.decision_is_an_output()?)
}

/// The index of the first rule that can be undefined, with an instance that shows it.
pub fn undefined_rule(
    context: Context<'_>,
    proof: &mut Proof,
) -> Result<Option<(usize, Instance)>, GaveUp> {
    for (index, rule) in context.spec.rules.iter().enumerate() {
        let claim = format!("rule {} is defined for every configuration and decision", rule.name);
        let goal = |scene: &Scene<'_>| is_undefined(scene, &rule.body);
        let confirm = |Instance { size, scenario, decision, .. }: &Instance| {
            Ok(undefined_at(context.at(*size), &rule.body, scenario, decision)?.is_some())
        };
        if let Some(instance) = find(context, &claim, Frame::Alone, &goal, &confirm, proof)? {
            return Ok(Some((index, instance)));
        }
    }
    Ok(None)
}
