//! The least quorum with which a spec works. A greater one only leaves vectors out, so it works too.

use super::{Change, Discovery, Patient};
use crate::analysis::logic::GaveUp;
use crate::analysis::search::Edit;
use crate::eval;
use crate::format::edit::items;
use crate::value::Size;

/// The quorums that people write, each with the `[a, b, c]` of `a·n + b·t + c`.
const USUAL: [(&str, [i128; 3]); 10] = [
    ("2 * t + 1", [0, 2, 1]),
    ("n - t", [1, -1, 0]),
    ("t + 1", [0, 1, 1]),
    ("3 * t + 1", [0, 3, 1]),
    ("4 * t + 1", [0, 4, 1]),
    ("5 * t + 1", [0, 5, 1]),
    ("n - 2 * t", [1, -2, 0]),
    ("n - 2 * t + 1", [1, -2, 1]),
    ("n - t + 1", [1, -1, 1]),
    ("n", [1, 0, 0]),
];

pub fn least_quorum(patient: &Patient<'_>) {
    if patient.spec.quorum.is_none() || !patient.size.is_resilient() {
        return;
    }
    match search(patient) {
        Ok(Some(entries)) => {
            let usual = usual(patient.size).find(|(_, value)| *value == entries);
            let written = usual.map_or(entries.to_string(), |(written, _)| written.into());
            let edit = with_quorum(patient, &written);
            patient.offer(Change::Quorum { written, entries }, edit, patient.size);
        }
        Ok(None) => patient.report(Discovery::NoQuorumHelps),
        Err(_) => {}
    }
}

fn usual(size: Size) -> impl Iterator<Item = (&'static str, usize)> {
    let (n, t) = (size.n() as i128, size.t() as i128);
    USUAL
        .into_iter()
        .filter_map(move |(it, [a, b, c])| Some((it, (a * n + b * t + c).try_into().ok()?)))
}

fn with_quorum(patient: &Patient<'_>, written: &str) -> Edit {
    let own = items(&patient.spec.text, "quorum");
    own.iter().map(|own| (own.span, format!("quorum {written}"))).collect()
}

/// A bisection that tries the usual quorums and those just below first, which at a great stake
/// spares it dozens of steps.
fn search(patient: &Patient<'_>) -> Result<Option<usize>, GaveUp> {
    let size = patient.size;
    let works = |entries: usize| {
        patient.is_cured_by(with_quorum(patient, &entries.to_string()), size, patient.budget())
    };
    let (mut fails, mut enough) = (eval::lengths(&patient.spec, size)?.least, size.n());
    if fails == enough || !works(enough)? {
        return Ok(None);
    }
    let mut likely = usual(size).flat_map(|(_, entries)| [entries, entries.saturating_sub(1)]);
    while enough - fails > 1 {
        let next = likely.find(|it| (fails + 1..enough).contains(it));
        let next = next.unwrap_or(fails.midpoint(enough));
        *(if works(next)? { &mut enough } else { &mut fails }) = next;
    }
    Ok(Some(enough))
}
