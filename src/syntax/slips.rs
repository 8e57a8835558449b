//! Habits from other languages whose meaning is clear, each with its exact fix.

use crate::diagnostic::{Advice, Diagnostic, codes};
use crate::ir::Span;

pub fn operator(spelling: &str, span: Span) -> Option<Diagnostic> {
    let right = match spelling {
        "&&" | "&" => "and",
        "||" | "|" => "or",
        "!" => "not",
        "=>" | "==>" | "->" => "implies",
        "<=>" | "<==>" | "<->" => "iff",
        "=" | "===" => "==",
        "<>" | "/=" | "!==" => "!=",
        "=<" => "<=",
        _ => return None,
    };
    let message = format!("the operator `{spelling}` is written `{right}`");
    let help = format!("replace `{spelling}` with `{right}`");
    Some(Diagnostic::new(&codes::SLIP, span, message, Advice::replacing(help, right)))
}

pub fn not_in(span: Span) -> Diagnostic {
    Diagnostic::new(
        &codes::SLIP,
        span,
        "a membership test is negated as a whole",
        "put `not` before the element, as in `not x in proposals`",
    )
}

pub fn semicolon(span: Span) -> Diagnostic {
    let advice = Advice::replacing("remove the `;`", "");
    Diagnostic::new(&codes::SLIP, span, "an item does not end in `;`", advice)
}
