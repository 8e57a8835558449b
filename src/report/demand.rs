//! The decisions that a formula admits, in a few words.

use std::collections::BTreeSet;

use super::residual::{operands, truth_of};
use super::{Subject, words};
use crate::ir::{Arm, BinaryOp, Comparison, Expr, Kind, Pattern};
use crate::print;
use crate::value::Value;

const FEW_VALUES: usize = 4;
/// A longer formula would explain nothing.
const LONGEST_FORMULA: usize = 120;

/// A formula over the decision: as the values that satisfy it, or else as it is written.
pub fn demand(subject: &Subject, formula: &Expr) -> Option<String> {
    let text = match (&*formula.kind, values(formula, &Kind::Decision)) {
        (_, Some(values)) => return Some(listed(subject, &values)),
        (Kind::Match { scrutinee, arms }, _) if *scrutinee.kind == Kind::Decision => {
            by_arms(subject, arms)
        }
        _ => None,
    };
    let text = text.unwrap_or_else(|| print::expression(subject.spec, formula));
    (text.chars().count() <= LONGEST_FORMULA).then_some(text)
}

fn listed(subject: &Subject, values: &BTreeSet<Value>) -> String {
    if values.len() > FEW_VALUES {
        return format!("one of {}", words::bag(&subject.output, values.iter()));
    }
    let spelled: Vec<_> = values.iter().map(|one| words::value(&subject.output, one)).collect();
    words::list(&spelled, "or")
}

/// For a `match` on an optional decision: `None or Some(v) with 1 <= v <= 3`.
fn by_arms(subject: &Subject, arms: &[Arm]) -> Option<String> {
    let is_none = |pattern: &Pattern| *pattern == Pattern::Literal(Value::Option(None));
    let none = arms.iter().find(|arm| is_none(&arm.pattern) || arm.pattern == Pattern::Wildcard)?;
    let Arm { pattern, body } = arms.iter().find(|arm| !is_none(&arm.pattern))?;
    let some = match (pattern, truth_of(body)) {
        (Pattern::Literal(_), _) => return None,
        (_, Some(admits)) => admits.then(|| "any Some(…)".to_owned()),
        (Pattern::Some(Some(var)), None) => Some(match values(body, &Kind::Var(var.clone())) {
            Some(held) => listed(subject, &held.into_iter().map(Value::some).collect()),
            None => format!("Some({}) with {}", var.name, print::expression(subject.spec, body)),
        }),
        (Pattern::Some(None) | Pattern::Wildcard, None) => return None,
    };
    let none = truth_of(&none.body)?.then(|| "None".to_owned());
    let both: Vec<_> = none.into_iter().chain(some).collect();
    (!both.is_empty()).then(|| words::list(&both, "or"))
}

/// The values of `unknown` that satisfy the formula, if it lists them.
fn values(formula: &Expr, unknown: &Kind) -> Option<BTreeSet<Value>> {
    operands(formula, BinaryOp::Or).into_iter().map(|it| only_value(it, unknown)).collect()
}

/// The `v` of `x == v`, `v == x` or `v <= x <= v`.
fn only_value(formula: &Expr, unknown: &Kind) -> Option<Value> {
    use Comparison::{Equal, LessOrEqual};
    let Kind::Compare(first, links) = &*formula.kind else { return None };
    let is_unknown = |side: &Expr| *side.kind == *unknown;
    match &links[..] {
        [(Equal, value)] if is_unknown(first) => value.as_literal().cloned(),
        [(Equal, second)] if is_unknown(second) => first.as_literal().cloned(),
        [(LessOrEqual, middle), (LessOrEqual, high)] if is_unknown(middle) => {
            first.as_literal().filter(|low| Some(*low) == high.as_literal()).cloned()
        }
        _ => None,
    }
}
