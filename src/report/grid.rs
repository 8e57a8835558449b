//! The cells of a counterexample, for a terminal or a web page.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::case::{Case, Role};
use super::{Subject, words};
use crate::eval::Slots;
use crate::value::{Configuration, Domain, Value};

/// Up to this many processes get a group each.
const NAMED_PROCESSES: usize = 8;
/// The most characters that the groups may take side by side.
const WIDTH: usize = 100;
/// Past this many lines, neighbours with the same roles share one; past twice as many, all do.
const FEW_LINES: usize = 12;
/// How much of a value is shown where it has lines to itself.
const WHOLE_VALUE: usize = 400;
pub const GAP: &str = "  ";
const ABSENT: &str = "-";
const FAULTY: &str = "faulty";

#[derive(Debug)]
pub struct Grid {
    /// The names of each group of neighbouring seats.
    pub headings: Vec<String>,
    /// Each group's, where members hold stakes.
    pub stakes: Option<Vec<String>>,
    /// The vector first, if there is one, and then the cases.
    pub series: Vec<Series>,
    /// Whether the groups stand one under the other, for they do not fit side by side.
    pub is_turned: bool,
}

/// The vector or a case, with a cell for each group.
#[derive(Debug)]
pub struct Series {
    pub label: String,
    pub cells: Vec<Cell>,
}

#[derive(Debug)]
pub struct Cell {
    pub text: String,
    /// `entry`, `absent`, a role, or `mixed`.
    pub class: &'static str,
}

/// A slot and a class for each seat.
struct Seating {
    label: String,
    slots: Configuration,
    classes: Vec<&'static str>,
    missing: &'static str,
}

impl Grid {
    pub fn new(subject: &Subject, vector: Option<&Slots>, cases: &[Case]) -> Self {
        let of_cases = (1..).zip(cases).map(|(number, case)| {
            Seating::of_case(
                case,
                if cases.len() == 1 { "case".into() } else { format!("case {number}") },
            )
        });
        let of_vector = vector.map(|it| Seating::of_vector(subject.lineup.row(it)));
        let all: Vec<_> = of_vector.into_iter().chain(of_cases).collect();
        let n = subject.lineup.seats.len();
        let each = (n <= NAMED_PROCESSES).then(|| (0..n).map(|at| at..at + 1).collect());
        let grouped = runs(n, &all.iter().map(|it| &it.slots).collect::<Vec<_>>());
        let side_by_side = |groups: Vec<Range<usize>>| {
            Self::of(subject, &all, &groups, |it, group| it.values(&subject.input, group))
        };
        let layouts = each.into_iter().chain([grouped.clone()]);
        layouts.map(side_by_side).find(Self::fits).unwrap_or_else(|| {
            let text = |it: &Seating, group: Range<usize>| match it.classes[group.start] {
                // What a correct process proposed already stands beside it, in the vector.
                "correct" if vector.is_some() => it.roles(group),
                "slow" if cases.len() > 1 => it.roles(group),
                "slow" => format!("slow: {}", it.whole_values(&subject.input, group)),
                _ => it.whole_values(&subject.input, group),
            };
            Self { is_turned: true, ..Self::of(subject, &all, &few_lines(grouped, &all), text) }
        })
    }

    fn of(
        subject: &Subject,
        all: &[Seating],
        groups: &[Range<usize>],
        text: impl Fn(&Seating, Range<usize>) -> String,
    ) -> Self {
        let seats = || groups.iter().map(|group| &subject.lineup.seats[group.clone()]);
        let series = |seating: &Seating| {
            let cell = |group: &Range<usize>| match seating.class(group.clone()) {
                Some(class) => Cell { text: text(seating, group.clone()), class },
                None => Cell { text: seating.roles(group.clone()), class: "mixed" },
            };
            Series { label: seating.label.clone(), cells: groups.iter().map(cell).collect() }
        };
        let stakes = || seats().map(|seats| words::stake_of(seats).to_string()).collect();
        Self {
            headings: seats().map(words::seats).collect(),
            stakes: subject.lineup.is_by_stake.then(stakes),
            series: all.iter().map(series).collect(),
            is_turned: false,
        }
    }

    /// Of each group, side by side.
    pub fn widths(&self) -> Vec<usize> {
        let widest = |(group, heading): (usize, &String)| {
            let cells = self.series.iter().map(|series| &series.cells[group].text);
            let stake = self.stakes.as_ref().map(|stakes| &stakes[group]);
            cells.chain(stake).map(|text| text.width()).fold(heading.width(), usize::max)
        };
        self.headings.iter().enumerate().map(widest).collect()
    }

    fn fits(&self) -> bool {
        self.widths().iter().map(|width| width + GAP.len()).sum::<usize>() < WIDTH
    }
}

impl Seating {
    fn of_vector(slots: Configuration) -> Self {
        let class = |slot: &Option<Value>| if slot.is_some() { "entry" } else { "absent" };
        let classes = slots.iter().map(class).collect();
        Self { label: "vector".into(), slots, classes, missing: ABSENT }
    }

    fn of_case(case: &Case, label: String) -> Self {
        let class = |role: &Role| match role {
            Role::Correct => "correct",
            Role::Slow => "slow",
            Role::Faulty => FAULTY,
        };
        let classes = case.roles.iter().map(class).collect();
        Self { label, slots: case.row.clone(), classes, missing: FAULTY }
    }

    fn class(&self, group: Range<usize>) -> Option<&'static str> {
        let first = self.classes[group.start];
        self.classes[group].iter().all(|class| *class == first).then_some(first)
    }

    /// `correct`, or `5 correct, 2 faulty`.
    fn roles(&self, group: Range<usize>) -> String {
        let mut classes = self.classes[group].to_vec();
        classes.sort_unstable();
        match classes.chunk_by(|a, b| a == b).collect::<Vec<_>>()[..] {
            [only] => only[0].into(),
            ref all => {
                Vec::from_iter(all.iter().map(|it| format!("{} {}", it.len(), it[0]))).join(", ")
            }
        }
    }

    fn values(&self, input: &Domain, group: Range<usize>) -> String {
        match self.slots[group.start] {
            Some(_) => words::bag(input, self.slots[group].iter().flatten()),
            None => self.missing.into(),
        }
    }

    fn whole_values(&self, input: &Domain, group: Range<usize>) -> String {
        match &self.slots[group.clone()] {
            [first @ Some(value), rest @ ..] if rest.iter().all(|slot| slot == first) => {
                words::value_within(input, value, WHOLE_VALUE)
            }
            _ => self.values(input, group),
        }
    }
}

fn few_lines(mut groups: Vec<Range<usize>>, all: &[Seating]) -> Vec<Range<usize>> {
    let joined = |groups: &[Range<usize>]| groups[0].start..groups[groups.len() - 1].end;
    if groups.len() > FEW_LINES {
        let are_alike = |a: &Range<usize>, b: &Range<usize>| {
            all.iter().all(|it| it.classes[a.start] == it.classes[b.start])
        };
        groups = groups.chunk_by(are_alike).map(joined).collect();
    }
    if groups.len() > 2 * FEW_LINES {
        let rest = joined(&groups.split_off(2 * FEW_LINES - 1));
        groups.push(rest);
    }
    groups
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
