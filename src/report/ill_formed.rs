//! Why rules do not state a property at all.

use super::case::Case;
use super::table::table;
use super::{Subject, codes, refuted, words};
use crate::analysis::{Failure, Flaw, Refutation};
use crate::diagnostic::Diagnostic;

pub fn cases(subject: &Subject, flaw: &Flaw) -> Vec<Case> {
    match flaw {
        Flaw::NoDecision { scenario } => vec![Case::new(subject, None, scenario)],
        Flaw::Undefined { rule, scenario, decision, .. } => {
            let (name, decision) =
                (&subject.spec.rules[*rule].name, words::value(&subject.output, decision));
            let ruling = format!("`{name}` has no value for the decision {decision}");
            vec![Case { ruling, ..Case::new(subject, None, scenario) }]
        }
        Flaw::KeyFromNothing(refutation) => refuted::cases(subject, refutation),
    }
}

pub fn diagnostic(subject: &Subject, flaw: &Flaw) -> Diagnostic {
    let (cases, size) = (cases(subject, flaw), words::size(subject.size));
    let diagnostic = match flaw {
        Flaw::Undefined { rule, at, .. } => {
            let rule = &subject.spec.rules[*rule];
            let message = format!("the rule `{}` can be undefined with {size}", rule.name);
            let help = "guard it, as in `p in correct implies …` or `size(bag) > 0 implies …`";
            Diagnostic::new(&codes::UNDEFINED_RULE, *at, message, help)
                .labelled(subject.why_undefined([&rule.body].into_iter(), *at))
        }
        Flaw::NoDecision { .. } => {
            let message = format!("some proposals leave no admissible decision with {size}");
            let help = "say what may be decided in this case, or widen the output type";
            subject.blame(&codes::NO_DECISION, &cases, message, help)
        }
        Flaw::KeyFromNothing(refutation) => return key_from_nothing(subject, refutation, &cases),
    };
    diagnostic.with_note(table(subject, None, &cases))
}

pub fn key_from_nothing(subject: &Subject, refutation: &Refutation, cases: &[Case]) -> Diagnostic {
    let spec = subject.spec;
    let (span, culprit, help) = match &refutation.failure {
        Failure::Rejected { rule, .. } => (
            spec.rules[*rule].body.span,
            format!("the rule `{}` rejects `None`", spec.rules[*rule].name),
            "admit `None` in this case",
        ),
        _ => (
            spec.decide.as_ref().map_or(spec.name_span, |decide| decide.span),
            "`decide` gives a value".into(),
            "give `None` where every entry is `None`, and no previous decision has the key",
        ),
    };
    let message =
        format!("{culprit} for a key that nothing has, with {}", words::size(subject.size));
    let reason = "Λ is applied only to the keys of the vector and of the previous decision, so every \
                  other key is decided as `None`. For such a key the vector is:";
    Diagnostic::new(&codes::KEY_FROM_NOTHING, span, message, help)
        .with_note(words::wrapped(reason))
        .with_note(table(subject, Some(&refutation.vector), cases))
}
