//! Which step gave up, and what to try.

use super::codes;
use crate::analysis::{GaveUp, Impasse, Step};
use crate::diagnostic::Diagnostic;
use crate::ir::{Aggregate, Expr, Kind, Spec};

const NONLINEAR: &str = "the spec multiplies or divides by proposals, where no method always ends: \
                         `valc test` needs no proof, and tries a program on many vectors";

pub fn diagnostic(spec: &Spec, Impasse { step, reason }: &Impasse) -> Diagnostic {
    let message = format!("no verdict on `{}`: {reason}, while {}", spec.name, activity(*step));
    let own = spec.decide.as_ref().filter(|_| *step == Step::OwnDecide);
    let span = own.map_or(spec.name_span, |decide| decide.span);
    let mut diagnostic = Diagnostic::new(&codes::GAVE_UP, span, message, way_out(*step));
    diagnostic.help.extend(match reason {
        GaveUp::Timeout => Some("allow more time with `--timeout SECONDS`".into()),
        GaveUp::OutOfMemory => Some("allow more memory".into()),
        GaveUp::OutOfWork | GaveUp::OutOfReach(_) => None,
    });
    if !spec.is_linear() {
        diagnostic.help.push(NONLINEAR.into());
    }
    if !matches!(step, Step::Lambda | Step::AllSizes) {
        diagnostic.help.extend(costly_parts(spec).map(String::from));
    }
    diagnostic
}

/// For `gave_up_at` in the JSON.
pub fn step_name(step: Step) -> &'static str {
    match step {
        Step::Definedness => "definedness",
        Step::OwnDecide => "decide",
        Step::Triviality => "triviality",
        Step::Lambda => "synthesis",
        Step::WellFormedness => "well-formedness",
        Step::AllSizes => "all-sizes",
        Step::Comparison => "comparison",
    }
}

fn activity(step: Step) -> &'static str {
    match step {
        Step::Definedness => "checking that the rules are always defined",
        Step::OwnDecide => "proving its `decide`",
        Step::Triviality => "checking whether one decision always suits",
        Step::Lambda => "searching for a Λ",
        Step::WellFormedness => "checking that every configuration admits a decision",
        Step::AllSizes => "extending the verdict to all sizes",
        Step::Comparison => "comparing the rules",
    }
}

fn way_out(step: Step) -> &'static str {
    match step {
        Step::Lambda => "write a `decide`: proving one is much easier than finding one",
        Step::AllSizes => "give the size that you run, as `-n N`",
        Step::OwnDecide => {
            "try a smaller size; or, without a proof, hold your program to the rules with `valc test`"
        }
        Step::WellFormedness => {
            "no Λ exists, and only whether that is `unsolvable` or `ill-formed` is open: loosen a rule"
        }
        Step::Definedness | Step::Triviality | Step::Comparison => {
            "try a smaller size, or a narrower input type"
        }
    }
}

/// What this spec has of the things whose cost grows with the size.
fn costly_parts(spec: &Spec) -> impl Iterator<Item = &'static str> {
    let has = |test: fn(&Kind) -> bool| {
        spec.roots().flat_map(Expr::descendants).any(|part| test(&part.kind))
    };
    let sums = has(|kind| matches!(kind, Kind::Aggregate(Aggregate::Sum, _)))
        .then_some("the spec adds up proposals, and the cost of that grows with n");
    let names = has(|kind| matches!(kind, Kind::Proposal(_) | Kind::Entry { .. } | Kind::Correct))
        .then_some("the spec tells processes apart, and the cost of that grows with n");
    sums.into_iter().chain(names)
}
