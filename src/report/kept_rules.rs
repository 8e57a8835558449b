//! Which rules the `decide` of an unsolvable spec keeps.

use super::words;
use crate::analysis::Keeping;
use crate::ir::Spec;
use crate::json::Json;

const NAMED_RULES: usize = 6;

pub fn note(spec: &Spec, kept: &[Keeping]) -> String {
    let outcomes = [
        (Keeping::Kept, "always keeps"),
        (Keeping::Broken, "can break"),
        (Keeping::NoDecision, "can fail to give a decision for"),
        (Keeping::Unknown, "may or may not keep"),
    ];
    let clause = |(outcome, verb)| {
        let rules = spec.rules.iter().zip(kept).filter(|(_, keeping)| **keeping == outcome);
        let mut names: Vec<_> = rules.map(|(rule, _)| format!("`{}`", rule.name)).collect();
        if names.len() > NAMED_RULES {
            let others = names.split_off(NAMED_RULES - 1).len();
            names.push(format!("{others} other rules"));
        }
        (!names.is_empty()).then(|| format!("{verb} {}", words::list(&names, "and")))
    };
    let clauses: Vec<_> = outcomes.into_iter().filter_map(clause).collect();
    words::wrapped(&format!("The file's `decide` {}.", clauses.join(", and ")))
}

pub fn json(spec: &Spec, kept: &[Keeping]) -> Json {
    let name = |keeping: &Keeping| match keeping {
        Keeping::Kept => "kept",
        Keeping::Broken => "broken",
        Keeping::NoDecision => "no-decision",
        Keeping::Unknown => "unknown",
    };
    let rules = spec.rules.iter().zip(kept);
    Json::object(rules.map(|(rule, it)| (rule.name.clone(), Json::of(&name(it)))))
}
