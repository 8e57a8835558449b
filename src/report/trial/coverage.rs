//! What a test has covered.

use std::collections::BTreeMap;

use crate::ir::Spec;
use crate::json::{Json, object};
use crate::trial::{AnswerKind, Coverage, LengthKind};

const WIDTH: usize = 88;

/// Each kind with its name in JSON, and its words.
const LENGTHS: [(LengthKind, &str, &str); 3] = [
    (LengthKind::Shortest, "shortest", "shortest"),
    (LengthKind::Between, "between", "in between"),
    (LengthKind::Longest, "longest", "longest"),
];
const ANSWERS: [(AnswerKind, &str, &str); 5] = [
    (AnswerKind::Entry, "entry", "an entry of the vector"),
    (AnswerKind::Previous, "previous", "the previous decision"),
    (AnswerKind::Other, "other", "another value"),
    (AnswerKind::None, "none", "`None`"),
    (AnswerKind::Declined, "declined", "declined"),
];

pub fn text(spec: &Spec, coverage: &Coverage) -> String {
    let sizes = coverage.sizes.keys().map(|size| format!("({}, {})", size.n(), size.t()));
    let mut text = row("(n, t)", sizes) + &row("lengths", counted(&LENGTHS, &coverage.lengths));
    if spec.is_by_stake {
        text += &row("members", [format!("up to {}", coverage.most_members)]);
    }
    if spec.key.is_some() {
        text += &row("keys", [format!("up to {}, each counted as an answer", coverage.most_keys)]);
    }
    text + &row("answers", counted(&ANSWERS, &coverage.answers))
        + &row("repeated", [format!("{} times, in fresh processes", coverage.repeated)])
}

pub fn json(coverage: &Coverage) -> Json {
    let sizes = coverage.sizes.iter();
    let sizes =
        sizes.map(|(size, count)| object! { "n": size.n(), "t": size.t(), "vectors": count });
    object! {
        "sizes": sizes.collect::<Json>(),
        "lengths": named(&LENGTHS, &coverage.lengths),
        "members": coverage.most_members,
        "keys": coverage.most_keys,
        "answers": named(&ANSWERS, &coverage.answers),
        "repeated": coverage.repeated,
    }
}

fn counted<K: Ord>(kinds: &[(K, &str, &str)], counts: &BTreeMap<K, usize>) -> Vec<String> {
    let count = |(kind, _, words): &(K, &str, &str)| Some(format!("{} {words}", counts.get(kind)?));
    kinds.iter().filter_map(count).collect()
}

fn named<K: Ord>(kinds: &[(K, &str, &str)], counts: &BTreeMap<K, usize>) -> Json {
    let count = |kind| Json::of(counts.get(kind).unwrap_or(&0));
    Json::object(kinds.iter().map(|(kind, name, _)| ((*name).to_owned(), count(kind))))
}

/// A heading and a list, which is broken only between its items.
fn row(heading: &str, items: impl IntoIterator<Item = String>) -> String {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut() {
            Some(line) if line.len() + item.len() < WIDTH => *line += &format!(", {item}"),
            _ => lines.push(item),
        }
    }
    format!("  {heading:<10}{}\n", lines.join(&format!(",\n{:12}", "")))
}
