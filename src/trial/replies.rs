//! An answer as the solver judges it.

use crate::analysis::Reply;
use crate::eval::{Slots, at_key, keys_of};
use crate::ir::Spec;
use crate::value::{Question, Value};

/// All of the answer, or each key with what it has there.
pub fn of(spec: &Spec, question: &Question, decision: &Value) -> Vec<(Option<Value>, Reply)> {
    let (slots, committee) = (Slots::from(question), &question.committee);
    let reply = |vector, decision| Reply { committee: committee.clone(), vector, decision };
    if spec.key.is_none() {
        return vec![(None, reply(slots, decision.clone()))];
    }
    let keys = keys_of(slots.values().chain(&question.previous).chain([decision]));
    let of_key = |key: &Value| (Some(key.clone()), reply(slots.at_key(key), at_key(decision, key)));
    keys.into_iter().map(of_key).collect()
}
