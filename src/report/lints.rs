//! Warnings about a spec that works.

use super::table::table;
use super::{Subject, codes, words};
use crate::analysis::PlantedKey;
use crate::diagnostic::Diagnostic;
use crate::eval::Stuck;
use crate::ir::Spec;
use crate::value::Size;

pub fn idle_rule(spec: &Spec, size: Size, rule: usize) -> Diagnostic {
    let rule = &spec.rules[rule];
    let message = format!("the rule `{}` excludes nothing with {}", rule.name, words::size(size));
    Diagnostic::new(&codes::IDLE_RULE, rule.body.span, message, "mend the rule, or remove it")
        .labelled("always true")
}

pub fn planted_key(spec: &Spec, found: &PlantedKey) -> Result<Diagnostic, Stuck> {
    let PlantedKey { size, vector, decision } = found;
    let subject = Subject::of_vector(spec, *size, vector)?;
    let message = "faulty processes alone can add a key, and Λ then keeps it";
    let (span, help) = match &spec.decide {
        Some(decide) => (decide.span, "add a key only once more than `t` entries have it"),
        None => (spec.name_span, "add a rule that a new key needs a correct process's report"),
    };
    let story = format!(
        "With {}, no more than t entries of this vector have the key, and all of those may be \
         lies. Λ gives {}, and the key stays although nobody reports it again. Made-up keys thus \
         pile up, until a decision is too large and the cluster halts.",
        words::size(*size),
        words::value(&subject.output, decision)
    );
    Ok(Diagnostic::new(&codes::PLANTED_KEY, span, message, help)
        .with_note(words::wrapped(&story))
        .with_note(table(&subject, Some(vector), &[])))
}
