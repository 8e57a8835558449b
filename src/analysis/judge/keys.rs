//! What a keyed spec must allow. Λ is applied only to the keys that something has, so for all
//! others the decision is `None`.

use super::{Failure, Flaw, Proof, Refutation, disagreement, failure, find, lacks_key};
use crate::analysis::encode::{Context, Frame, Instance, Scene};
use crate::analysis::logic::GaveUp;
use crate::ir::Expr;
use crate::value::Value;

/// A vector without the key, for which a rule may reject `None`. The rules must be defined.
pub fn needed_key(context: Context<'_>, proof: &mut Proof) -> Result<Option<Flaw>, GaveUp> {
    let (spec, none) = (context.spec, Value::Option(None));
    let leaves = context.encode(&none, &spec.output)?;
    let abstention = Expr::literal(none, &spec.output);
    let rejection = |Instance { vector, scenario, .. }: &Instance| {
        let failure = failure(context, &abstention, vector, std::slice::from_ref(scenario))?;
        let lacks_it = lacks_key(context, vector)?;
        Ok::<_, GaveUp>(failure.filter(|_| lacks_it))
    };
    for rule in &spec.rules {
        let claim = format!("rule {} admits None where nothing has the key", rule.name);
        let goal = |scene: &Scene<'_>| Ok(scene.lacks_key()? & scene.breaks(&rule.body, &leaves)?);
        let confirm = |instance: &Instance| Ok(rejection(instance)?.is_some());
        if let Some(instance) = find(context, &claim, Frame::AnyVector, &goal, &confirm, proof)? {
            let failure = rejection(&instance)?.ok_or_else(disagreement)?;
            return Ok(Some(Flaw::KeyFromNothing(Refutation { vector: instance.vector, failure })));
        }
    }
    // If this is out of reach, so is the proof of `decide`, which says so.
    Ok(invented_key(context).unwrap_or_default())
}

/// A vector without the key, for which the file's `decide` gives a value. That comes before any
/// other fault of `decide`.
fn invented_key(context: Context<'_>) -> Result<Option<Flaw>, GaveUp> {
    let Some(decide) = &context.spec.decide else { return Ok(None) };
    let goal = |scene: &Scene<'_>| {
        let (value, is_sound) = scene.decide(decide, &scene.vector)?;
        Ok(scene.lacks_key()? & is_sound & value[0].above(0))
    };
    let invention = |Instance { vector, .. }: &Instance| {
        let found = failure(context, decide, vector, &[])?;
        let found = found.filter(|failure| matches!(failure, Failure::InventsKey { .. }));
        Ok::<_, GaveUp>(found.map(|failure| Refutation { vector: vector.clone(), failure }))
    };
    let confirm = |instance: &Instance| Ok(invention(instance)?.is_some());
    let hasty = context.sharing(4);
    let found = find(hasty, "", Frame::AnyVector, &goal, &confirm, &mut Proof::default())?;
    Ok(found.as_ref().map(invention).transpose()?.flatten().map(Flaw::KeyFromNothing))
}
