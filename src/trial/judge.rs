//! Holds decisions against the rules, and against Λ.

use std::collections::BTreeSet;

use super::Plan;
use super::outcome::{Case, Fault};
use crate::analysis::{self, Reply};
use crate::eval::{Slots, at_key, keys_of};
use crate::ir::{Kind, Spec};
use crate::value::{Question, Value};

#[derive(Default)]
pub struct Ruling {
    /// The index of the first decision that a rule rejects.
    pub rejected: Option<(usize, Fault)>,
    /// On how many decisions the solver gave up.
    pub unjudged: usize,
}

pub fn by_the_rules(plan: &Plan<'_>, decided: &[(&Case, &Value)], is_hasty: bool) -> Ruling {
    let (mut origins, mut replies) = (Vec::new(), Vec::new());
    for (index, (case, decision)) in decided.iter().enumerate() {
        for (key, reply) in replies_in(plan.spec, &case.question, decision) {
            origins.push((index, key));
            replies.push(reply);
        }
    }
    let Ok(verdicts) = analysis::examine(plan.spec, replies, is_hasty, plan.solver_limit) else {
        return Ruling { rejected: None, unjudged: decided.len() };
    };
    let (mut rejected, mut unjudged) = (None, BTreeSet::new());
    for ((index, key), verdict) in origins.into_iter().zip(verdicts) {
        match verdict {
            Ok(Some(found)) => rejected = Some((index, Fault::Rejected(key, Box::new(found)))),
            Ok(None) => {}
            Err(_) => drop(unjudged.insert(index)),
        }
    }
    Ruling { rejected, unjudged: unjudged.len() }
}

/// How the decision differs from that of Λ, if the plan asks for the same.
pub fn by_lambda(plan: &Plan<'_>, Case { question, .. }: &Case, decision: &Value) -> Option<Fault> {
    let interpreter = analysis::interpreter(plan.spec, question.committee.size());
    let expected = interpreter.decide_whole(plan.same_as?, &Slots::from(question)).ok();
    (expected.as_ref() != Some(decision))
        .then(|| Fault::Differs { answer: decision.clone(), expected })
}

/// All of the decision, or each key with what it has there. Keys that are alike are judged once.
fn replies_in(spec: &Spec, question: &Question, decision: &Value) -> Vec<(Option<Value>, Reply)> {
    let (slots, committee) = (Slots::from(question), &question.committee);
    let reply = |vector, decision| Reply { committee: committee.clone(), vector, decision };
    if spec.key.is_none() {
        return vec![(None, reply(slots, decision.clone()))];
    }
    let tells_keys_apart = spec.rules.iter().any(|rule| rule.body.reads(&Kind::Key));
    let mut replies: Vec<(_, Reply)> = Vec::new();
    for key in keys_of(question.values().chain([decision])) {
        let (vector, decision) = (slots.at_key(key), at_key(decision, key));
        let is_alike = |(_, other): &(_, Reply)| {
            other.decision == decision
                && other.vector.runs() == vector.runs()
                && other.vector.previous() == vector.previous()
        };
        if tells_keys_apart || !replies.iter().any(is_alike) {
            replies.push((Some(key.clone()), reply(vector, decision)));
        }
    }
    replies
}
