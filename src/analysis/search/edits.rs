//! Changes to the text of a spec that might repair it.

use num_bigint::BigInt;

use crate::format::edit::{items, with_documentation};
use crate::ir::{Expr, Kind, Rule, Span, Spec, Type};
use crate::print;
use crate::value::Value;

const MOST_NUMBERS: usize = 8;
/// An option ties the fields together, and more of them would be out of reach.
const MOST_FIELDS: usize = 16;
const DISAGREEMENT: &str = "exists a in proposals: exists b in proposals: a != b";

/// Spans of the text, each with what replaces it.
pub type Edit = Vec<(Span, String)>;

pub fn without_rules(spec: &Spec, is_kept: impl Fn(usize) -> bool) -> Edit {
    let dropped = spec.rules.iter().enumerate().filter(|(index, _)| !is_kept(*index));
    dropped.map(|(_, rule)| (with_documentation(&spec.text, rule.span), String::new())).collect()
}

/// A number that a rule has.
pub struct Number {
    pub rule: usize,
    pub at: Span,
    pub scaled: BigInt,
    pub digits: u32,
}

/// The first few numbers that the rules have.
pub fn numbers(spec: &Spec) -> Vec<Number> {
    let mut numbers: Vec<Number> = Vec::new();
    for (index, rule) in spec.rules.iter().enumerate() {
        let own = spec.assumptions.iter().fold(&rule.body, |body, _| body.children()[1]);
        for expr in own.descendants().filter(|expr| expr.span != Span::default()) {
            if let Some(Value::Int(number)) = expr.as_literal()
                && numbers.iter().all(|it| it.at != expr.span)
            {
                let (scaled, digits) = (number.clone(), expr.ty.digits());
                numbers.push(Number { rule: index, at: expr.span, scaled, digits });
            }
        }
    }
    numbers.truncate(MOST_NUMBERS);
    numbers
}

/// Ways to make the output an option, each with the condition under which `None` is admissible.
pub fn optional_outputs(spec: &Spec) -> Vec<(String, Edit)> {
    let is_wide = spec.output.record().is_some_and(|record| record.fields.len() > MOST_FIELDS);
    // An option would change the type of `previous` too, and that of the variable of a `where`.
    let is_tied = spec.reads_previous() || spec.output_condition.is_some();
    if is_wide || is_tied || matches!(spec.output, Type::Option(_) | Type::Vector) {
        return Vec::new();
    }
    let item = format!("output Option<{}>", print::ty(&spec.output));
    let end = Span { start: spec.text.len(), end: spec.text.len() };
    let output = match items(&spec.text, "output").first() {
        Some(own) => (own.span, item),
        None => (end, format!("\n{item}\n")),
    };
    let edit = |none_when: String| {
        let relaxed = |rule: &Rule| {
            let (name, some) = (&rule.name, body_for_content(spec, rule));
            (
                rule.span,
                format!(
                    "rule {name}: match decision {{ Some(decision) => {some}, None => {none_when} }}"
                ),
            )
        };
        let edit = spec.rules.iter().map(relaxed).chain([output.clone()]).collect();
        (none_when, edit)
    };
    [DISAGREEMENT.into(), format!("size(correct) < n or {DISAGREEMENT}")].map(edit).into()
}

/// The rule as it is written, unless it reads the decision in a `def`, which no variable can hide.
fn body_for_content(spec: &Spec, rule: &Rule) -> String {
    let is_here = |part: &Expr| {
        spec.text.get(part.span.start..part.span.end) == Some("decision")
            && (rule.span.start..rule.span.end).contains(&part.span.start)
    };
    let mut uses = rule.body.descendants().filter(|part| *part.kind == Kind::Decision);
    let written = spec.text.get(rule.span.start..rule.span.end).and_then(|it| it.split_once(':'));
    match written.filter(|_| uses.all(is_here)) {
        Some((_, body)) => body.trim().into(),
        None => print::expression(spec, &rule.body),
    }
}
