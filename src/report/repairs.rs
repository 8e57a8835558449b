//! Proved repairs, as lines of help and as JSON.

use super::words;
use crate::analysis::{Change, Repair, Repairs};
use crate::ir::Spec;
use crate::json::{Json, object};
use crate::print;
use crate::source::Source;

/// The conflicting rules stand before the changes to the rules.
pub fn help(source: &Source, spec: &Spec, repairs: &Repairs) -> Vec<String> {
    let mut lines: Vec<_> = repairs.found.iter().map(|it| advice(source, spec, it)).collect();
    let is_of_size = |it: &&Repair| {
        matches!(
            it.change,
            Change::MoreProcesses | Change::FewerFaults | Change::Quorum { .. } | Change::Synchrony
        )
    };
    if let Some(rules) = &repairs.conflicting_rules {
        lines.insert(repairs.found.iter().filter(is_of_size).count(), conflict(spec, rules));
    }
    if repairs.no_quorum_helps {
        lines.insert(0, "no other quorum alone mends this, not even `quorum n`".into());
    }
    lines
}

pub fn json(source: &Source, spec: &Spec, repairs: &Repairs) -> Json {
    let entry = |repair: &Repair| {
        let kind = match repair.change {
            Change::MoreProcesses => "more-processes",
            Change::FewerFaults => "fewer-faults",
            Change::Quorum { .. } => "quorum",
            Change::Synchrony => "synchrony",
            Change::Loosen { .. } => "loosen",
            Change::OptionalOutput { .. } => "optional-output",
            Change::Decide(_) => "decide",
        };
        object! {
            "kind": kind,
            "help": advice(source, spec, repair),
            "n": repair.size.n(),
            "t": repair.size.t(),
            "spec": repair.text,
        }
    };
    repairs.found.iter().map(entry).collect()
}

fn conflict(spec: &Spec, rules: &[usize]) -> String {
    let names: Vec<_> = rules.iter().map(|&rule| format!("`{}`", spec.rules[rule].name)).collect();
    match &names[..] {
        [only] => format!("{only} is unsolvable even without the other rules"),
        _ => format!(
            "{} conflict: without any one of them, the rest of these are solvable",
            words::list(&names, "and")
        ),
    }
}

fn advice(source: &Source, spec: &Spec, repair: &Repair) -> String {
    let (n, t) = (repair.size.n(), repair.size.t());
    let change = match &repair.change {
        Change::Quorum { written, entries } => {
            let caveat =
                ", but that is above n - t,\nwhich no partially synchronous protocol can promise";
            let caveat = if *entries > repair.size.quorum() { caveat } else { "" };
            format!("it works with `quorum {written}`: {entries} is the least that does{caveat}")
        }
        Change::Synchrony => {
            "it works with `model synchronous`: slow processes are the obstacle, not liars alone"
                .into()
        }
        Change::MoreProcesses if spec.is_by_stake => {
            format!("for t = {t}, the least total stake that works is n = {n} (`-n {n} -t {t}`)")
        }
        Change::FewerFaults if spec.is_by_stake => {
            format!(
                "for n = {n}, the most faulty stake that can be tolerated is t = {t} (`-n {n} -t {t}`)"
            )
        }
        Change::MoreProcesses => {
            format!("for t = {t}, the fewest processes that work are n = {n} (`-n {n} -t {t}`)")
        }
        Change::FewerFaults => format!(
            "for n = {n}, the most faults that can be tolerated are t = {t} (`-n {n} -t {t}`)"
        ),
        Change::Loosen { rule, at, replacement } => {
            let (old, place) = (source.text().get(at.start..at.end), source.position(at.start));
            format!(
                "it works if you loosen `{}`: write `{replacement}` for the `{}` at line {}, column {}",
                spec.rules[*rule].name,
                old.unwrap_or_default(),
                place.line,
                place.column
            )
        }
        Change::OptionalOutput { none_when } => format!(
            "it works with `output Option<{}>`, where the rules apply to `Some`,\n\
             and `None` is admissible when `{none_when}`",
            print::ty(&spec.output)
        ),
        Change::Decide(lambda) => format!("this is proved right: `decide {}`", lambda.layout(70)),
    };
    if repair.drops_decide { format!("remove `decide`, and then {change}") } else { change }
}
