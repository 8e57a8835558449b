//! Verdicts as JSON.

use super::Subject;
use crate::analysis::{ConditionFault, Failure, Flaw, Refutation, Scenario, Verdict};
use crate::eval::Slots;
use crate::json::{Json, object};
use crate::value::Value;

pub fn counterexample(subject: &Subject, verdict: &Verdict) -> Json {
    match verdict {
        Verdict::Unsolvable(conflict) => {
            let mut json = entry(subject, conflict.vector.as_ref(), &conflict.similar, None);
            if conflict.partial {
                json.set("partial", true);
            }
            json
        }
        Verdict::Refuted(it, _) | Verdict::IllFormed(Flaw::KeyFromNothing(it)) => {
            refutation(subject, it)
        }
        Verdict::IllFormed(Flaw::Undefined { scenario, decision, .. }) => {
            entry(subject, None, std::slice::from_ref(scenario), Some(decision))
        }
        Verdict::IllFormed(Flaw::NoDecision { scenario }) => {
            entry(subject, None, std::slice::from_ref(scenario), None)
        }
        Verdict::IllFormed(Flaw::Condition(side, ConditionFault::Undefined { value, .. })) => {
            object! { "value": subject.domain(*side).to_json(value) }
        }
        Verdict::IllFormed(Flaw::Condition(..) | Flaw::NeverAssumed)
        | Verdict::Trivial { .. }
        | Verdict::Solvable { .. }
        | Verdict::Unknown(_) => Json::null(),
    }
}

pub fn refutation(subject: &Subject, refutation: &Refutation) -> Json {
    let vector = Some(&refutation.vector);
    match &refutation.failure {
        Failure::Undefined { .. } => entry(subject, vector, &[], None),
        Failure::OutsideOutput { decision } | Failure::InventsKey { decision } => {
            entry(subject, vector, &[], Some(decision))
        }
        Failure::Rejected { decision, scenario, rule } => {
            let mut json = entry(subject, vector, std::slice::from_ref(scenario), Some(decision));
            json.set("rule", &subject.spec.rules[*rule].name);
            json
        }
    }
}

fn entry(
    subject: &Subject,
    vector: Option<&Slots>,
    similar: &[Scenario],
    decision: Option<&Value>,
) -> Json {
    let slots = |slots| subject.row_to_json(slots);
    let mut json = object! {
        "vector": vector.map(slots),
        "similar": similar.iter().map(|scenario| slots(&scenario.proposals)).collect::<Json>(),
    };
    subject.add_setting(&mut json);
    if similar.iter().any(|scenario| !scenario.pool.is_empty()) {
        json.set("pools", similar.iter().map(|scenario| pool(subject, scenario)).collect::<Json>());
    }
    if let Some(decision) = decision {
        json.set("decision", subject.output.to_json(decision));
    }
    json
}

pub fn pool(subject: &Subject, scenario: &Scenario) -> Json {
    scenario.pool.iter().map(|value| subject.input.to_json(value)).collect()
}
