//! Checks the evidence of a verdict, with nothing but the interpreter.

use valc::analysis::{
    ConditionFault, Conflict, Failure, Flaw, Lineup, Proved, Refutation, Scenario, Solvability,
    Verdict, check, interpreter, repairs,
};
use valc::eval::{Allowed, Slots, Stuck};
use valc::ir::{Side, Spec};
use valc::value::{Committee, Size, Value};

use super::enumerate::{Members, can_agree};
use super::{PATIENCE, load, name_of};

/// The spec with `lambda` pasted after `decide`.
pub fn with_decide(text: &str, lambda: &Proved) -> Spec {
    let rules = text.split("\ndecide ").next().unwrap().split("\ndecide\n").next().unwrap();
    load(&format!("{rules}\ndecide {}", lambda.text()))
}

/// Checks each repair's text as the user would, and returns how many there are.
pub fn repairs_work(spec: &Spec, size: Size, verdict: &Verdict) -> usize {
    let found = repairs(spec, size, verdict, PATIENCE).found;
    let was_trivial = matches!(verdict, Verdict::Refuted(_, Solvability::Trivial));
    for repair in &found {
        let repaired = load(&repair.text);
        assert!(valc::types::check_size(&repaired, repair.size).is_empty(), "{repair:?}");
        assert_eq!(repaired.decide.is_some(), spec.decide.is_some() && !repair.drops_decide);
        let verdict = name_of(&check(&repaired, repair.size, PATIENCE));
        assert_eq!(verdict, if was_trivial { "trivial" } else { "solvable" }, "{repair:?}");
    }
    found.len()
}

/// The vector of the members that a report shows, once the scenarios are seen to go with it.
fn as_shown(spec: &Spec, size: Size, vector: &Slots, scenarios: &[Scenario]) -> Slots {
    let lineup = Lineup::new(spec, Some(vector), scenarios.iter().map(|it| &it.proposals));
    let stakes: Vec<_> = lineup.stakes().into_iter().map(|stake| stake as u64).collect();
    let committee = Committee::by_stake(&stakes, size.t()).unwrap();
    let members = Members { spec, committee, known: vector.known().clone() };
    assert!(scenarios.iter().all(|it| it.proposals.known() == vector.known()));
    let vector = lineup.row(vector);
    assert!(members.committee.size() == size && members.is_vector(&vector));
    for row in scenarios.iter().map(|scenario| lineup.row(&scenario.proposals)) {
        assert!(members.is_configuration(&row) && members.is_similar(&vector, &row));
    }
    members.slots(&vector)
}

pub fn evidence(spec: &Spec, size: Size, verdict: &Verdict) {
    let interpreter = interpreter(spec, size);
    let [input, output] = Side::BOTH.map(|side| Allowed::new(spec, side, size).unwrap());
    let rejects = |scenario: &Scenario, decision: &Value| {
        let correct = &scenario.proposals;
        assert!(correct.len() == size.n() && correct.filled() >= size.quorum());
        assert!(correct.values().all(|proposal| input.contains(proposal)));
        interpreter.rejecting_rule(&scenario.situation(), decision).unwrap().is_some()
    };
    // Where the outputs cannot be listed, the proposals are the likeliest decisions.
    let listed = output.values(64);
    let decisions = |scenarios: &[Scenario]| {
        let proposals = scenarios.iter().flat_map(|scenario| scenario.proposals.values().take(9));
        listed
            .clone()
            .unwrap_or_else(|| proposals.filter(|value| output.contains(value)).cloned().collect())
    };
    match verdict {
        Verdict::IllFormed(Flaw::Undefined { rule, scenario, decision, .. }) => {
            let result =
                interpreter.holds(&spec.rules[*rule].body, &scenario.situation(), decision);
            assert!(matches!(result, Err(Stuck::Undefined(_))) && output.contains(decision));
        }
        Verdict::IllFormed(Flaw::NoDecision { scenario }) => {
            assert!(
                decisions(std::slice::from_ref(scenario))
                    .iter()
                    .all(|decision| rejects(scenario, decision))
            );
        }
        Verdict::Unsolvable(Conflict { vector, similar: rows, partial }) => {
            assert_eq!(vector.is_some(), can_agree(spec, size));
            vector.iter().for_each(|it| drop(as_shown(&spec.without_decide(), size, it, rows)));
            assert!(rows.iter().all(|it| it.proposals.known() == rows[0].proposals.known()));
            let objectors = |decision: &Value| -> Vec<_> {
                (0..rows.len()).filter(|row| rejects(&rows[*row], decision)).collect()
            };
            let mut decisions = decisions(rows);
            let previous = rows.first().and_then(|row| row.proposals.previous());
            let lacks_key = previous.is_none_or(|it| *it == Value::Option(None));
            if spec.key.is_some() && vector.is_none() && lacks_key {
                decisions = vec![Value::Option(None)];
            }
            let objectors: Vec<_> = decisions.iter().map(objectors).collect();
            assert!(
                *partial || spec.output.holds_extern() || !objectors.contains(&Vec::new()),
                "a decision is left"
            );
            assert!(
                listed.is_none() || (0..rows.len()).all(|row| objectors.contains(&vec![row])),
                "a row is redundant"
            );
        }
        Verdict::IllFormed(Flaw::KeyFromNothing(Refutation { vector, .. })) => {
            assert!(vector.values().chain(vector.previous()).all(|it| *it == Value::Option(None)));
        }
        Verdict::Refuted(Refutation { vector, failure }, _) => {
            let rows = match failure {
                Failure::Rejected { scenario, .. } => std::slice::from_ref(scenario),
                _ => &[],
            };
            let given = interpreter
                .decide(spec.decide.as_ref().unwrap(), &as_shown(spec, size, vector, rows));
            match failure {
                Failure::Undefined { .. } => assert!(given.is_err()),
                Failure::OutsideOutput { decision } => {
                    assert!(given.as_ref() == Ok(decision) && !output.contains(decision))
                }
                Failure::InventsKey { .. } => panic!("that makes a spec ill-formed"),
                Failure::Rejected { decision, scenario, .. } => {
                    assert_eq!(given.as_ref(), Ok(decision));
                    assert!(rejects(scenario, decision));
                }
            }
        }
        Verdict::IllFormed(Flaw::Condition(side, ConditionFault::Undefined { value, .. })) => {
            assert!(matches!(interpreter.meets(*side, value), Err(Stuck::Undefined(_))));
        }
        // These have no example.
        Verdict::IllFormed(Flaw::Condition(..) | Flaw::NeverAssumed) => {}
        Verdict::Trivial { .. } | Verdict::Solvable { .. } | Verdict::Unknown(_) => {}
    }
}
