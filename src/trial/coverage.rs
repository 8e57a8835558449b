//! What a test has tried, so that a pass on which nothing happened can be told from a real one.

use std::collections::BTreeMap;

use super::outcome::{Answer, Case};
use crate::eval::{at_key, keys_of};
use crate::value::{Question, Size, Value};

#[derive(Debug, Default)]
pub struct Coverage {
    /// How many vectors each size had.
    pub sizes: BTreeMap<Size, usize>,
    pub lengths: BTreeMap<LengthKind, usize>,
    /// In a keyed spec, each key of a decision counts.
    pub answers: BTreeMap<AnswerKind, usize>,
    pub most_members: usize,
    pub most_keys: usize,
    /// How many answers a fresh process gave again.
    pub repeated: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LengthKind {
    Shortest,
    Between,
    Longest,
}

/// The first of these that an answer is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum AnswerKind {
    None,
    Previous,
    Entry,
    Other,
    Declined,
}

impl Coverage {
    pub fn count(&mut self, Case { question, signature, .. }: &Case, answer: &Answer) {
        let Question { committee, vector, previous, .. } = question;
        let length = match question.length() {
            length if length == signature.lengths.least => LengthKind::Shortest,
            length if length == signature.lengths.most => LengthKind::Longest,
            _ => LengthKind::Between,
        };
        *self.sizes.entry(committee.size()).or_default() += 1;
        *self.lengths.entry(length).or_default() += 1;
        self.most_members = self.most_members.max(committee.members());

        let (entries, keys) = (|| vector.iter().flatten(), keys_of(question.values()));
        self.most_keys = self.most_keys.max(keys.len());
        let mut count = |kind| *self.answers.entry(kind).or_default() += 1;
        match answer {
            Answer::Declined => count(AnswerKind::Declined),
            Answer::Decision(map @ Value::Map(_)) => {
                for key in keys {
                    let at = |map| at_key(map, key);
                    count(kind(&at(map), previous.as_ref().map(at), entries().map(at)));
                }
            }
            Answer::Decision(it) => count(kind(it, previous.clone(), entries().cloned())),
        }
    }

    pub fn declined(&self) -> usize {
        self.answers.get(&AnswerKind::Declined).copied().unwrap_or(0)
    }
}

fn kind(
    decision: &Value,
    previous: Option<Value>,
    mut entries: impl Iterator<Item = Value>,
) -> AnswerKind {
    if *decision == Value::Option(None) {
        AnswerKind::None
    } else if previous.as_ref() == Some(decision) {
        AnswerKind::Previous
    } else if entries.any(|entry| entry == *decision || Value::some(entry) == *decision) {
        AnswerKind::Entry
    } else {
        AnswerKind::Other
    }
}
