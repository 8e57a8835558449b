//! Lists of processes and values in a few words, however long they are.

use std::collections::BTreeMap;

use num_bigint::BigInt;

use crate::analysis::{Lineup, Seat};
use crate::eval::Copies;
use crate::value::{Domain, Size, Value};

/// How many items of a list are written out.
const LISTED: usize = 5;
/// How many characters of a value are shown.
const VALUE_WIDTH: usize = 60;

pub fn size(size: Size) -> String {
    format!("n = {}, t = {}", size.n(), size.t())
}

/// The help on a counterexample at a size that the user did not ask about.
pub fn to_repairs(size: Size) -> String {
    format!("`valc check -n {} -t {}` gives the repairs", size.n(), size.t())
}

/// `a`, `a and b`, or `a, b and c`.
pub fn list(items: &[String], conjunction: &str) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [rest @ .., last] => format!("{} {conjunction} {last}", rest.join(", ")),
    }
}

pub fn value(domain: &Domain, value: &Value) -> String {
    value_within(domain, value, VALUE_WIDTH)
}

pub fn value_within(domain: &Domain, value: &Value, characters: usize) -> String {
    let spelled = domain.spell(value);
    match spelled.char_indices().nth(characters) {
        Some((end, _)) => format!("{}…", &spelled[..end]),
        None => spelled,
    }
}

/// `P1` or `P1–P4`, from indices.
pub fn process_range(first: usize, last: usize) -> String {
    if first == last {
        format!("P{}", first + 1)
    } else {
        format!("P{}–P{}", first + 1, last + 1)
    }
}

/// `P1` or `P1–P4`, for neighbouring seats.
pub fn seats(seats: &[Seat]) -> String {
    let ends = seats.first().zip(seats.last());
    ends.map(|(first, last)| process_range(first.members.start, last.members.end - 1))
        .unwrap_or_default()
}

pub fn stake_of<'a>(seats: impl IntoIterator<Item = &'a Seat>) -> usize {
    seats.into_iter().map(|seat| seat.processes.len()).sum()
}

/// Like `processes_are`, or by stake `P1 (stake 34) is`.
pub fn seats_are(lineup: &Lineup, indices: &[usize]) -> String {
    if !lineup.is_by_stake {
        return processes_are(indices);
    }
    let runs = indices.chunk_by(|a, b| a + 1 == *b && indices.len() > LISTED);
    let name = |run: &[usize]| {
        let run = &lineup.seats[run[0]..=run[run.len() - 1]];
        format!("{} (stake {})", seats(run), stake_of(run))
    };
    let members: usize = indices.iter().map(|seat| lineup.seats[*seat].members.len()).sum();
    let names: Vec<_> = runs.map(name).collect();
    format!("{} {}", list(&names, "and"), if members == 1 { "is" } else { "are" })
}

/// `P3 is`, `P1 and P2 are`, `P1–P333 are`; or `333 processes are`, where they are scattered.
fn processes_are(indices: &[usize]) -> String {
    let mut names = Vec::new();
    for run in indices.chunk_by(|a, b| a + 1 == *b) {
        match run {
            [first, _, .., last] => names.push(process_range(*first, *last)),
            _ => names.extend(run.iter().map(|&index| process_range(index, index))),
        }
    }
    match indices.len() {
        1 => format!("{} is", list(&names, "and")),
        count if names.len() > LISTED => format!("{count} processes are"),
        _ => format!("{} are", list(&names, "and")),
    }
}

/// A bag: `Red`, `2 × Red, Green`, or `1, 2, …, 667`.
pub fn bag<'a>(domain: &Domain, values: impl Iterator<Item = &'a Value>) -> String {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_default() += 1);
    counted_bag(domain, counts.into_iter().collect())
}

/// Like `bag`, from the distinct values in order.
pub fn counted_bag(domain: &Domain, counts: Vec<(&Value, Copies)>) -> String {
    let follows = |(a, m): &(&Value, Copies), (b, n): &(&Value, Copies)| {
        (*m, *n) == (1, 1) && step(a, b) == Some(1.into())
    };
    let counted = |&(item, count): &(&Value, Copies)| match count {
        1 => value(domain, item),
        _ => format!("{count} × {}", value(domain, item)),
    };
    let mut parts = Vec::new();
    for run in counts.chunk_by(follows) {
        match run {
            [first, second, _, _, .., last] => {
                parts.extend([counted(first), format!("{}, …", counted(second)), counted(last)]);
            }
            _ => parts.extend(run.iter().map(counted)),
        }
    }
    if parts.len() > LISTED + 2 {
        parts.drain(LISTED - 1..parts.len() - 1);
        parts.insert(LISTED - 1, "…".into());
    }
    parts.join(", ")
}

/// The difference between two integers.
pub fn step(from: &Value, to: &Value) -> Option<BigInt> {
    match (from, to) {
        (Value::Int(from), Value::Int(to)) => Some(to - from),
        _ => None,
    }
}

/// Breaks a paragraph into lines that fit a terminal.
pub fn wrapped(paragraph: &str) -> String {
    lines_within(paragraph, 94).join("\n")
}

pub fn lines_within(paragraph: &str, width: usize) -> Vec<String> {
    let mut lines = vec![String::new()];
    for word in paragraph.split(' ') {
        match lines.last_mut() {
            Some(line) if line.is_empty() => line.push_str(word),
            Some(line) if line.chars().count() + word.chars().count() < width => {
                *line += &format!(" {word}");
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}
