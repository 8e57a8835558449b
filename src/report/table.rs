//! Configurations side by side, one column for each process or run of like processes.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::case::Case;
use super::{Subject, words};
use crate::analysis::Seat;
use crate::eval::Slots;
use crate::value::{Configuration, Domain, Value};

/// Up to this many processes get a column each.
const NAMED_PROCESSES: usize = 8;
const WIDTH: usize = 110;
const GAP: &str = "  ";
pub const ABSENT: &str = "-";
pub const FAULTY: &str = "faulty";

/// The cells of some configurations.
#[derive(Debug)]
pub struct Grid {
    /// The seats of each column.
    pub columns: Vec<Range<usize>>,
    pub headings: Vec<String>,
    /// Each column's, where members hold stakes.
    pub stakes: Option<Vec<String>>,
    /// The vector's row first, if there is one.
    pub rows: Vec<Vec<String>>,
}

impl Grid {
    pub fn new(subject: &Subject, vector: Option<&Slots>, cases: &[Case]) -> Self {
        let Subject { input, lineup, .. } = subject;
        let vector = vector.map(|vector| lineup.row(vector));
        let cases = cases.iter().map(|case| (&case.row, FAULTY));
        let rows: Vec<_> =
            vector.as_ref().map(|vector| (vector, ABSENT)).into_iter().chain(cases).collect();
        let n = rows.first().map_or(0, |(slots, _)| slots.len());
        let lay_out = |columns: Vec<Range<usize>>| {
            let row = |(slots, missing): &(&Configuration, &str)| {
                columns.iter().map(|run| cell(input, &slots[run.clone()], missing)).collect()
            };
            let about = |tell: fn(&[Seat]) -> String| {
                columns.iter().map(|run| tell(&lineup.seats[run.clone()])).collect()
            };
            let stakes = lineup.is_by_stake.then(|| about(|it| words::stake_of(it).to_string()));
            Self {
                rows: rows.iter().map(row).collect(),
                headings: about(words::seats),
                stakes,
                columns,
            }
        };
        let each = (n <= NAMED_PROCESSES).then(|| (0..n).map(|at| at..at + 1).collect());
        let grouped = runs(n, &rows.iter().map(|(slots, _)| *slots).collect::<Vec<_>>());
        let fitting = each.into_iter().chain([grouped]).map(lay_out).find(Self::fits);
        fitting.unwrap_or_else(|| lay_out(std::iter::once(0..n).collect()))
    }

    fn widths(&self) -> Vec<usize> {
        let widest = |(column, heading): (usize, &String)| {
            self.rows
                .iter()
                .chain(&self.stakes)
                .map(|row| row[column].width())
                .fold(heading.width(), usize::max)
        };
        self.headings.iter().enumerate().map(widest).collect()
    }

    fn fits(&self) -> bool {
        self.widths().iter().map(|width| width + GAP.len()).sum::<usize>() < WIDTH - 10
    }
}

/// The longest runs of processes in which each row stays the same, or counts up by one.
fn runs(n: usize, rows: &[&Configuration]) -> Vec<Range<usize>> {
    let step = |row: &Configuration, at: usize| match (&row[at - 1], &row[at]) {
        (before, after) if before == after => Some(0),
        (Some(before), Some(after)) => (words::step(before, after)? == 1.into()).then_some(1),
        _ => None,
    };
    let mut runs: Vec<Range<usize>> = Vec::new();
    for at in 0..n {
        let continues = |run: &Range<usize>| {
            // Two values in a row are no pattern yet: a third must follow.
            let other = if run.len() == 1 { at + 1 } else { at - 1 };
            rows.iter().all(|row| match step(row, at) {
                Some(0) if run.len() == 1 => true,
                Some(rise) => other < n && step(row, other) == Some(rise),
                None => false,
            })
        };
        match runs.last_mut() {
            Some(run) if continues(run) => run.end += 1,
            _ => runs.push(at..at + 1),
        }
    }
    runs
}

fn cell(input: &Domain, slots: &[Option<Value>], missing: &str) -> String {
    let present = words::bag(input, slots.iter().flatten());
    match slots.iter().filter(|slot| slot.is_none()).count() {
        0 => present,
        all if all == slots.len() => missing.to_owned(),
        some => format!("{present}; {some} {}", if missing == ABSENT { "absent" } else { missing }),
    }
}

/// The table for a terminal. A case's words go beside its row if they fit, or else below it.
pub fn table(subject: &Subject, vector: Option<&Slots>, cases: &[Case]) -> String {
    let grid = Grid::new(subject, vector, cases);
    let widths = grid.widths();
    let line = |label: &str, cells: &[String]| {
        let padded = |(cell, width): (&String, &usize)| {
            format!("{cell}{}{GAP}", " ".repeat(width - cell.width()))
        };
        format!("{label:<8}{}", cells.iter().zip(&widths).map(padded).collect::<String>())
    };
    let mut lines = vec![line("", &grid.headings)];
    lines.extend(grid.stakes.as_ref().map(|stakes| line("stake", stakes)));
    let margin = lines[0].width();
    let remarks = cases.iter().flat_map(|case| [&case.story, &case.ruling]);
    let is_beside = remarks.map(|remark| remark.width()).all(|width| margin + width <= WIDTH);
    let mut rows = grid.rows.iter();
    lines.extend(vector.and_then(|_| rows.next()).map(|row| line("vector", row)));
    for (index, (row, case)) in rows.zip(cases).enumerate() {
        let label = if cases.len() == 1 { "case".into() } else { format!("case {}", index + 1) };
        if is_beside {
            lines.push(line(&label, row) + &case.story);
            lines.push(" ".repeat(margin) + &case.ruling);
        } else {
            lines.push(line(&label, row));
            let remarks = [&case.story, &case.ruling].map(|remark| words::wrapped(remark));
            lines.extend(
                remarks.iter().flat_map(|text| text.lines()).map(|text| format!("{:10}{text}", "")),
            );
        }
    }
    lines
        .iter()
        .map(|line| line.trim_end())
        .filter(|line| !line.is_empty())
        .collect::<Vec<_>>()
        .join("\n")
}
