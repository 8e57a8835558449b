//! Why rules do not state a property at all.

use super::case::Case;
use super::table::table;
use super::{Subject, codes, refuted, words};
use crate::analysis::{ConditionFault, Failure, Flaw, Refutation};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::{EMPTY_TYPE, INVALID_KEYS};
use crate::ir::Side;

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
        Flaw::Condition(..) | Flaw::NeverAssumed => Vec::new(),
    }
}

pub fn diagnostic(subject: &Subject, flaw: &Flaw) -> Diagnostic {
    let (cases, size) = (cases(subject, flaw), words::size(subject.size));
    let diagnostic = match flaw {
        Flaw::Undefined { rule, at, .. } => {
            let rule = &subject.spec.rules[*rule];
            let mut assumed = subject.spec.assumptions.iter();
            let message = match assumed.any(|assumption| assumption.body.span.contains(*at)) {
                true => format!("an assumption can be undefined with {size}"),
                false => format!("the rule `{}` can be undefined with {size}", rule.name),
            };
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
        Flaw::Condition(side, fault) => return faulty_condition(subject, *side, fault),
        Flaw::NeverAssumed => return never_assumed(subject),
    };
    diagnostic.with_note(table(subject, None, &cases))
}

fn faulty_condition(subject: &Subject, side: Side, fault: &ConditionFault) -> Diagnostic {
    let (spec, name, size) = (subject.spec, side.name(), words::size(subject.size));
    let span = spec.side(side).1.map_or(spec.name_span, |condition| condition.body.span);
    match fault {
        ConditionFault::Undefined { value, at } => {
            let value = words::value(subject.domain(side), value);
            let message = format!("the condition of the {name} is undefined for {value}");
            let help = "guard it, as in `x > 0 and 100 / x > 2`";
            Diagnostic::new(&codes::UNDEFINED_CONDITION, *at, message, help)
                .labelled(subject.why_undefined(spec.conditions(), *at))
        }
        ConditionFault::NoValue => {
            let message = format!("no value meets the condition of the {name} with {size}");
            Diagnostic::new(&EMPTY_TYPE, span, message, "loosen the condition, or widen the type")
        }
        ConditionFault::RejectsNone => {
            let message =
                format!("with `keyed by`, the condition of the {name} must hold of `None`");
            let help = "a map is `None` at each key that it lacks: write \
                        `match x { Some(held) => …, None => true }`";
            Diagnostic::new(&INVALID_KEYS, span, message, help)
        }
    }
}

fn never_assumed(subject: &Subject) -> Diagnostic {
    let size = words::size(subject.size);
    let message = format!("no configuration meets the assumptions with {size}");
    let mut spans = subject.spec.assumptions.iter().map(|assumption| assumption.body.span);
    let first = spans.next().unwrap_or(subject.spec.name_span);
    let help = "assume less: as it is, no rule ever applies";
    let diagnostic = Diagnostic::new(&codes::NEVER_ASSUMED, first, message, help);
    spans.fold(diagnostic, |diagnostic, span| diagnostic.with_label(span, "together with this"))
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
