//! What is wrong with a program under test.

use crate::analysis::{Failure, Lineup, Refutation};
use crate::diagnostic::Diagnostic;
use crate::eval::{self, Stuck, at_key, keys_of};
use crate::ir::Spec;
use crate::json::{Json, object};
use crate::report::{self, Subject, codes, refuted, words};
use crate::trial::{Answer, Case, Ending, Fault, Finding, Plan, Recurrence, Silence};
use crate::value::{Domain, Value};

const REPEATABLE: &str = "nodes must decide alike: break ties by value, and never by the order of a \
                          hash table, by chance or by the clock";

pub fn diagnostic(
    plan: &Plan<'_>,
    Finding { case, fault, .. }: &Finding,
) -> Result<Diagnostic, Stuck> {
    let (spec, seconds) = (plan.spec, plan.answer_limit.as_secs_f64());
    let error = |message: &str, help: &str| {
        Diagnostic::new(&codes::WRONG_DECISION, spec.name_span, message, help)
    };
    let ended = |what: &str, Ending { status, complaint, .. }: &Ending, help| {
        let mut ended = error(&format!("the program {what} ({status})"), help);
        ended.notes.extend((!complaint.is_empty()).then(|| complaint.clone()));
        ended
    };
    Ok(match fault {
        Fault::Rejected(key, refutation) => rejection(spec, case, key.as_ref(), refutation)?,
        Fault::Differs { answer, expected: Some(expected) } => {
            let (place, [own, expected]) = difference(&case.signature.output, [answer, expected]);
            let message = format!("{place}the program decides {own}, but Λ gives {expected}");
            error(&message, "mend whichever of the two is wrong")
        }
        Fault::Differs { expected: None, .. } => error(
            "the program decides on a vector for which `decide` has no value",
            "mend `decide`; `valc check` says where it is undefined",
        ),
        Fault::NotAnOutput(why) => error(
            &format!("the program's answer is no decision: {why}"),
            "print one decision a line, as JSON, and anything else on standard error",
        ),
        Fault::Declines => error("the program declines", "if it may, add `--may-decline`"),
        Fault::DeclinesAll => error(
            "the program declines every line, so nothing is tested",
            "narrow the spec's types, or give `-n`, to what the program takes",
        ),
        Fault::NotRepeatable(answers) => error(&disagreement(case, answers), REPEATABLE),
        Fault::BadExit(ending) => ended(
            "answered, but ended badly",
            ending,
            "it must exit with 0 when its input ends; a sanitizer reports a fault this way",
        ),
        Fault::Silent(Silence::Crash(ending)) => ended(
            "ended without an answer",
            ending,
            "it must answer each line until its input ends",
        ),
        Fault::Silent(Silence::Hang) => error(
            &format!("the program gave no answer within {seconds} s"),
            "if it is only slow, raise `--answer-timeout`",
        ),
        Fault::Silent(Silence::Unflushed) => error(
            &format!("the program answered only when its input was closed, after {seconds} s"),
            "answer each line as it comes, and flush the output",
        ),
    })
}

fn rejection(
    spec: &Spec,
    case: &Case,
    key: Option<&Value>,
    refutation: &Refutation,
) -> Result<Diagnostic, Stuck> {
    let spec = &spec.without_decide();
    let mut rejection = match refutation.failure {
        Failure::Rejected { .. } => {
            refuted::counterexample(&subject(spec, case, refutation)?, refutation, "the program")
        }
        ref other => {
            let message = match other {
                Failure::InventsKey { .. } => "the program decides a key that it was not given",
                _ => "the program's decision does not meet the `where` of the output",
            };
            Diagnostic::new(&codes::WRONG_DECISION, spec.name_span, message, "")
        }
    };
    rejection.help = vec!["mend the program, or loosen the rule".into()];
    if let (Domain::Map(keys, _), Some(key)) = (&case.signature.output, key) {
        rejection.notes.insert(0, format!("At the key {}:", keys.spell(key)));
    }
    Ok(rejection)
}

fn disagreement(case: &Case, answers: &[Answer; 2]) -> String {
    let [Answer::Decision(first), Answer::Decision(second)] = answers else {
        return "one process of the program declines a line that another decides".into();
    };
    let (place, [first, second]) = difference(&case.signature.output, [first, second]);
    format!("{place}two processes of the program decide differently: {first} and {second}")
}

/// Two decisions in words. Of maps, the first key at which they differ, and what each has there.
fn difference(output: &Domain, decisions: [&Value; 2]) -> (String, [String; 2]) {
    let at = |key| decisions.map(|map| at_key(map, key));
    match (output, keys_of(decisions).into_iter().find(|key| at(key)[0] != at(key)[1])) {
        (Domain::Map(keys, of), Some(key)) => {
            let place = format!("at the key {} ", words::value(keys, key));
            (place, at(key).map(|held| words::value(&Domain::Option(of.clone()), &held)))
        }
        _ => (String::new(), decisions.map(|decision| words::value(output, decision))),
    }
}

fn subject<'a>(spec: &'a Spec, case: &Case, refutation: &Refutation) -> Result<Subject<'a>, Stuck> {
    let committee = &case.question.committee;
    let lineup = Lineup::of_members(spec, committee);
    Subject::new(spec, committee.size(), lineup, refutation.vector.known())
}

fn kind(fault: &Fault) -> &'static str {
    match fault {
        Fault::Rejected(..) => "rejected",
        Fault::Differs { .. } => "not-same-as-decide",
        Fault::NotAnOutput(_) | Fault::Declines => "not-an-output",
        Fault::DeclinesAll => "all-declined",
        Fault::Silent(Silence::Crash(_)) => "crash",
        Fault::Silent(Silence::Hang | Silence::Unflushed) => "hang",
        Fault::NotRepeatable(_) => "not-repeatable",
        Fault::BadExit(_) => "bad-exit",
    }
}

pub fn json(spec: &Spec, finding: &Finding) -> Result<Json, Stuck> {
    let Finding { case, fault, recurrence } = finding;
    let (size, output) = (case.question.committee.size(), &case.signature.output);
    let mut failure = object! {
        "kind": kind(fault),
        "n": size.n(),
        "t": size.t(),
        "line": case.line,
        "lines": finding.lines(),
        "keeps_state": !matches!(recurrence, Recurrence::Alone),
    };
    let decision = |answer: &Answer| match answer {
        Answer::Decision(decision) => output.to_json(decision),
        Answer::Declined => Json::null(),
    };
    match fault {
        Fault::Rejected(key, refutation) => {
            let subject = subject(spec, case, refutation)?;
            failure.set("counterexample", report::json::refutation(&subject, refutation));
            if let Some((ty, key)) = spec.key.as_ref().zip(key.as_ref()) {
                failure.set("key", eval::domain(spec, ty, size)?.to_json(key));
            }
        }
        Fault::Differs { answer, expected } => {
            let both = [Some(answer), expected.as_ref()];
            failure.set("decisions", both.map(|it| it.map(|it| output.to_json(it))));
        }
        Fault::NotRepeatable(answers) => failure.set("decisions", answers.each_ref().map(decision)),
        _ => {}
    }
    Ok(failure)
}
