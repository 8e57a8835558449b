//! Why a file's own `decide` is wrong.

use unicode_width::UnicodeWidthStr;

use super::case::Case;
use super::table::table;
use super::{Subject, codes, ill_formed, words};
use crate::analysis::{Failure, Refutation, Solvability};
use crate::diagnostic::Diagnostic;
use crate::eval::{self, Datum, Situation};
use crate::ir::{Expr, Kind, Type, UnaryOp};
use crate::print;
use crate::value::Value;

/// How many subexpressions have their values shown, and how long each may be.
const SHOWN_VALUES: usize = 8;
const LONGEST_EXPRESSION: usize = 60;
/// Of an expression and its value together.
const WIDTH: usize = 105;

const HELP: &str = "mend `decide`, or remove it to have a right one synthesized";

const OPEN: &str = "Whether the property is solvable at all is open: no right Λ was found, and none \
                    was ruled out. Check it without `decide` to search for longer.";

const TRIVIAL: &str = "The rules admit a constant: one decision suits whatever is proposed, and that \
                       is all that would be synthesized. A rule on when to decide is missing.";

pub fn diagnostic(
    subject: &Subject,
    refutation: &Refutation,
    solvability: &Solvability,
) -> Diagnostic {
    let mut diagnostic = counterexample(subject, refutation, "`decide`");
    let (note, help) = match solvability {
        Solvability::Solvable(_) => return diagnostic,
        Solvability::Open => (OPEN, "mend `decide`, or loosen the rule"),
        Solvability::Trivial => (TRIVIAL, "mend `decide`, or add a rule on when to decide"),
    };
    diagnostic.notes.push(words::wrapped(note));
    diagnostic.help = vec![help.into()];
    diagnostic
}

pub fn cases(subject: &Subject, refutation: &Refutation) -> Vec<Case> {
    let Failure::Rejected { scenario, .. } = &refutation.failure else { return Vec::new() };
    vec![Case::new(subject, Some(&refutation.vector), scenario)]
}

/// `who` gave the decision.
pub fn counterexample(subject: &Subject, refutation: &Refutation, who: &str) -> Diagnostic {
    let Subject { spec, output, .. } = subject;
    let decide = spec.decide.as_ref().map_or(spec.name_span, |decide| decide.span);
    let (vector, size) = (Some(&refutation.vector), words::size(subject.size));
    let opening = "The processes may agree on this vector:";
    match &refutation.failure {
        Failure::Undefined { at } => {
            let message = format!("`decide` has no value for some vectors with {size}");
            Diagnostic::new(&codes::UNDEFINED_DECISION, *at, message, HELP)
                .labelled(subject.why_undefined(spec.decide.iter(), *at))
                .with_note(opening)
                .with_note(table(subject, vector, &[]))
        }
        Failure::InventsKey { .. } => ill_formed::key_from_nothing(subject, refutation, &[]),
        Failure::OutsideOutput { decision } => {
            let fault = match output.contains(decision) {
                true => "does not meet the `where` of the output".to_owned(),
                false => format!("is not of type `{output}`"),
            };
            let decision = words::value(output, decision);
            let message = format!("`decide` can give {decision}, which {fault}");
            Diagnostic::new(&codes::DECISION_OUT_OF_TYPE, decide, message, HELP)
                .labelled(format!("gives {decision}"))
                .with_note(opening)
                .with_note(table(subject, vector, &[]))
        }
        Failure::Rejected { decision, scenario, rule } => {
            let (rule, spelled) = (&spec.rules[*rule], words::value(output, decision));
            let message = format!("{who} can break the rule `{}` with {size}", rule.name);
            let situation = scenario.situation();
            Diagnostic::new(&codes::WRONG_DECISION, decide, message, HELP)
                .labelled(format!("gives {spelled}"))
                .with_label(rule.body.span, format!("rejects {spelled}"))
                .with_note(format!("The processes may agree on this vector, and decide {spelled}:"))
                .with_note(table(subject, vector, &cases(subject, refutation)))
                .with_note(format!(
                    "In that case `{}` is false, with\n{}",
                    rule.name,
                    values(subject, &rule.body, &situation, decision)
                ))
        }
    }
}

/// The values of the parts of a rule, one a line. A part that varies under a quantifier has no
/// one value, and is left out.
pub fn values(subject: &Subject, rule: &Expr, situation: &Situation, decision: &Value) -> String {
    let mut seen: Vec<(String, Option<String>)> = Vec::new();
    let mut texts = std::collections::HashMap::new();
    let mut observe = |part: &Expr, datum: &Datum| {
        if !is_telling(part) || std::ptr::eq(part, rule) {
            return;
        }
        let text = texts
            .entry(std::ptr::from_ref(part))
            .or_insert_with(|| print::expression(subject.spec, part));
        match seen.iter_mut().find(|(known, _)| known == text) {
            Some((_, None)) => {}
            Some((_, value)) => {
                drop(value.take_if(|value| Some(&*value) != spell(subject, part, datum).as_ref()))
            }
            None => seen.push((text.clone(), spell(subject, part, datum))),
        }
    };
    // Whatever was seen before a time limit is still true.
    subject.interpreter.trace(rule, situation, Some(decision), &mut observe).ok();

    let whole = ("decision".to_owned(), words::value(&subject.output, decision));
    let parts = seen.into_iter().filter_map(|(text, value)| Some((text, value?)));
    let parts = parts.filter(|(text, _)| text.width() <= LONGEST_EXPRESSION);
    let rows: Vec<_> = std::iter::once(whole).chain(parts).take(SHOWN_VALUES).collect();
    let width = rows.iter().map(|(text, _)| text.width()).max().unwrap_or(0);
    let line = |(text, value): &(String, String)| {
        let value =
            words::lines_within(value, WIDTH - width).join(&format!("\n{:1$}", "", width + 6));
        format!("  {text}{} = {value}", " ".repeat(width - text.width()))
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// Whether a reader would have to work this part's value out.
fn is_telling(part: &Expr) -> bool {
    match &*part.kind {
        Kind::Proposals
        | Kind::Previous
        | Kind::Key
        | Kind::Now
        | Kind::Unary(UnaryOp::Sqrt, _)
        | Kind::Proposal(_)
        | Kind::Aggregate(..)
        | Kind::Kth { .. }
        | Kind::Count { .. }
        | Kind::Collect { .. }
        | Kind::Contents(_)
        | Kind::Union(..)
        | Kind::Ranks { .. }
        | Kind::Quantify { .. }
        | Kind::In { .. }
        | Kind::InPool(_)
        | Kind::Entry { .. }
        | Kind::Var(_) => true,
        Kind::Match { scrutinee, .. } => *scrutinee.kind == Kind::Previous,
        Kind::Binary(..) => part.ty != Type::Bool,
        _ => false,
    }
}

fn spell(subject: &Subject, part: &Expr, datum: &Datum) -> Option<String> {
    // The number of a unit of stake is not that of its member.
    if subject.spec.is_by_stake && part.ty.mentions(&|ty| *ty == Type::Process) {
        return None;
    }
    let domain = eval::domain(subject.spec, &part.ty, subject.size).ok()?;
    Some(match datum {
        Datum::Value(value) => words::value(&domain, value),
        Datum::Bag(bag) => {
            let counts = bag.groups().iter().map(|(item, count)| (item, *count)).collect();
            format!("[{}]", words::counted_bag(&domain, counts))
        }
        Datum::Vector => return None,
    })
}
