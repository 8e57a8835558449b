//! What `valc test` has found.

use super::{Subject, codes, refuted, words};
use crate::analysis::{Failure, Lineup, Refutation};
use crate::diagnostic::Diagnostic;
use crate::eval::{self, Stuck};
use crate::ir::Spec;
use crate::json::{Json, object};
use crate::trial::{Fault, Finding, Outcome, Plan, Silence};
use crate::value::{Size, Value};

pub(crate) struct TrialReport<'a> {
    pub plan: &'a Plan<'a>,
    pub outcome: &'a Outcome,
}

impl TrialReport<'_> {
    fn verdict(&self) -> &'static str {
        match (&self.outcome.finding, self.outcome.unjudged) {
            (Some(_), _) => "failed",
            (None, 0) => "passed",
            (None, _) => "unknown",
        }
    }

    pub fn text(&self) -> String {
        let (Plan { spec, sizes, seed, .. }, Outcome { asked, unjudged, finding }) =
            (self.plan, self.outcome);
        let (name, verdict) = (&spec.name, self.verdict());
        if let Some(Finding { case, line, .. }) = finding {
            let size = words::size(case.committee.size());
            return format!(
                "{name}: {verdict} with {size} and seed {seed}, on this line:\n{line}\n"
            );
        }
        let pairs: Vec<_> =
            sizes.iter().map(|size| format!("({}, {})", size.n(), size.t())).collect();
        let caveat = match unjudged {
            0 => "No answer breaks a rule. This is a test, not a proof.".into(),
            _ => format!("The solver could not judge {unjudged} answers. No other breaks a rule."),
        };
        let sizes = words::list(&pairs, "and");
        format!(
            "{name}: {verdict} on {asked} vectors, with seed {seed} and (n, t) = {sizes}\n{caveat}\n"
        )
    }

    /// The result of `--json`, but for its diagnostics.
    pub fn json(&self) -> Result<Json, Stuck> {
        let (Plan { spec, sizes, seed, .. }, Outcome { asked, unjudged, finding }) =
            (self.plan, self.outcome);
        let size = |size: &Size| object! { "n": size.n(), "t": size.t() };
        Ok(object! {
            "property": spec.name,
            "verdict": self.verdict(),
            "seed": seed,
            "sizes": sizes.iter().map(size).collect::<Json>(),
            "vectors": asked,
            "unjudged": unjudged,
            "failure": finding.as_ref().map(|finding| failure_json(spec, finding)).transpose()?,
        })
    }

    pub fn diagnostic(&self) -> Result<Option<Diagnostic>, Stuck> {
        let (spec, Some(finding)) = (&self.plan.spec.without_decide(), &self.outcome.finding)
        else {
            return Ok(None);
        };
        let error = |message: String, help: &str| {
            Diagnostic::new(&codes::WRONG_DECISION, spec.name_span, message, help)
        };
        let seconds = self.plan.answer_limit.as_secs_f64();
        Ok(Some(match &finding.fault {
            Fault::Rejected(key, refutation) => {
                let subject = subject(spec, finding, refutation)?;
                let mut rejection = match refutation.failure {
                    Failure::Rejected { .. } => {
                        refuted::counterexample(&subject, refutation, "the program")
                    }
                    _ => error("the program decides a key that it was not given".into(), ""),
                };
                rejection.help = vec!["mend the program, or loosen the rule".into()];
                let at_key =
                    spelled_key(&subject, key.as_ref())?.map(|key| format!("At the key {key}:"));
                rejection.notes.splice(0..0, at_key);
                rejection
            }
            Fault::NotAnOutput(why) => error(
                format!("the program's answer is no decision: {why}"),
                "print one decision a line, as JSON, and anything else on standard error",
            ),
            Fault::Silent(Silence::Crash { status, complaint }) => {
                let mut crash = error(
                    format!("the program ended without an answer ({status})"),
                    "it must answer each line until its input ends",
                );
                crash.notes.extend((!complaint.is_empty()).then(|| complaint.clone()));
                crash
            }
            Fault::Silent(Silence::Hang) => error(
                format!("the program gave no answer within {seconds} s"),
                "if it is only slow, raise `--answer-timeout`",
            ),
            Fault::Silent(Silence::Unflushed) => error(
                format!("the program answered only when its input was closed, after {seconds} s"),
                "answer each line as it comes, and flush the output",
            ),
        }))
    }
}

fn subject<'a>(
    spec: &'a Spec,
    finding: &Finding,
    refutation: &Refutation,
) -> Result<Subject<'a>, Stuck> {
    let committee = &finding.case.committee;
    Subject::new(
        spec,
        committee.size(),
        Lineup::of_members(spec, committee),
        refutation.vector.known(),
    )
}

fn spelled_key(
    Subject { spec, size, .. }: &Subject,
    key: Option<&Value>,
) -> Result<Option<String>, Stuck> {
    let spell = |(ty, key)| Ok(eval::domain(spec, ty, *size)?.spell(key));
    spec.key.as_ref().zip(key).map(spell).transpose()
}

fn failure_json(spec: &Spec, finding: &Finding) -> Result<Json, Stuck> {
    let kind = match finding.fault {
        Fault::Rejected(..) => "rejected",
        Fault::NotAnOutput(_) => "not-an-output",
        Fault::Silent(Silence::Crash { .. }) => "crash",
        Fault::Silent(Silence::Hang | Silence::Unflushed) => "hang",
    };
    let size = finding.case.committee.size();
    let mut failure = object! { "kind": kind, "n": size.n(), "t": size.t(), "line": finding.line };
    if let Fault::Rejected(key, refutation) = &finding.fault {
        failure.set(
            "counterexample",
            super::json::refutation(&subject(spec, finding, refutation)?, refutation),
        );
        if let Some((ty, key)) = spec.key.as_ref().zip(key.as_ref()) {
            failure.set("key", eval::domain(spec, ty, size)?.to_json(key));
        }
    }
    Ok(failure)
}
