//! Why rules do not state a property at all.

use super::case::Case;
use super::table::table;
use super::{Subject, codes, words};
use crate::analysis::{Flaw, Scenario};
use crate::diagnostic::Diagnostic;

pub fn scenario(flaw: &Flaw) -> &Scenario {
    match flaw {
        Flaw::Undefined { scenario, .. } | Flaw::NoDecision { scenario } => scenario,
    }
}

pub fn case(subject: &Subject, flaw: &Flaw) -> Case {
    let case = Case::new(subject, None, scenario(flaw));
    match flaw {
        Flaw::NoDecision { .. } => case,
        Flaw::Undefined { rule, decision, .. } => {
            let (name, decision) =
                (&subject.spec.rules[*rule].name, words::value(&subject.output, decision));
            Case { ruling: format!("`{name}` has no value for the decision {decision}"), ..case }
        }
    }
}

pub fn diagnostic(subject: &Subject, flaw: &Flaw) -> Diagnostic {
    let (cases, size) = ([case(subject, flaw)], words::size(subject.size));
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
    };
    diagnostic.with_note(table(subject, None, &cases))
}
