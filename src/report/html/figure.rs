//! A counterexample, drawn as rows of processes.

use std::fmt;

use super::{Escaped, prose};
use crate::analysis::{Failure, Verdict};
use crate::eval::Slots;
use crate::report::case::{Case, Role};
use crate::report::table::Grid;
use crate::report::{Report, Subject, ill_formed, unsolvable, words};

pub fn counterexample(f: &mut fmt::Formatter<'_>, report: &Report) -> fmt::Result {
    // The report was made from the same subject, so this cannot fail.
    let subject =
        &Subject::of_verdict(report.spec, report.size, &report.verdict).map_err(|_| fmt::Error)?;
    let (before, vector, cases, after) = match &report.verdict {
        Verdict::Unsolvable(conflict) => (
            unsolvable::premise(subject, conflict),
            conflict.vector.as_ref(),
            unsolvable::cases(subject, conflict),
            unsolvable::conclusion(subject, conflict),
        ),
        Verdict::Refuted(refutation, _) => {
            let vector = Some(&refutation.vector);
            let gives =
                |decision| format!("`decide` gives {}", words::value(&subject.output, decision));
            let (cases, after) = match &refutation.failure {
                Failure::Undefined { .. } => (Vec::new(), "`decide` has no value for it.".into()),
                Failure::OutsideOutput { decision } => {
                    (Vec::new(), format!("{}, which is outside the output type.", gives(decision)))
                }
                Failure::Rejected { decision, scenario, rule } => (
                    vec![Case::new(subject, vector, scenario)],
                    format!(
                        "{}, which breaks `{}`.",
                        gives(decision),
                        report.spec.rules[*rule].name
                    ),
                ),
            };
            ("The processes may agree on this vector.".into(), vector, cases, after)
        }
        Verdict::IllFormed(flaw) => {
            let before = "The rules fail in this configuration.".into();
            (before, None, vec![ill_formed::case(subject, flaw)], String::new())
        }
        Verdict::Trivial { .. } | Verdict::Solvable { .. } | Verdict::Unknown(_) => return Ok(()),
    };
    writeln!(f, "<h2>Counterexample</h2>\n<p>{}</p>", prose(&before))?;
    draw(f, subject, vector, &cases)?;
    writeln!(f, "<p>{}</p>", prose(&after))
}

fn draw(
    f: &mut fmt::Formatter<'_>,
    subject: &Subject,
    vector: Option<&Slots>,
    cases: &[Case],
) -> fmt::Result {
    let grid = Grid::new(subject, vector, cases);
    let headings: String = grid.headings.iter().map(|name| format!("<th>{name}</th>")).collect();
    writeln!(f, "<div class=\"wide\"><table id=\"counterexample\">\n<tr><td></td>{headings}</tr>")?;
    if let Some(stakes) = &grid.stakes {
        let cells: String = stakes.iter().map(|stake| format!("<td>{stake}</td>")).collect();
        writeln!(f, "<tr><th>stake</th>{cells}</tr>")?;
    }
    let processes = |row: &[String], class: &dyn Fn(usize) -> &'static str| {
        let process = |(cell, run): (&String, &std::ops::Range<usize>)| {
            let is_uniform = run.clone().all(|process| class(process) == class(run.start));
            let class = if is_uniform { class(run.start) } else { "correct" };
            format!("<td><span class=\"process {class}\">{}</span></td>", Escaped(cell))
        };
        row.iter().zip(&grid.columns).map(process).collect::<String>()
    };
    let mut rows = grid.rows.iter();
    if let Some((vector, row)) =
        vector.and_then(|vector| Some((subject.lineup.row(vector), rows.next()?)))
    {
        let cells = processes(row, &|at| if vector[at].is_some() { "entry" } else { "absent" });
        writeln!(f, "<tr><th>vector</th>{cells}</tr>")?;
    }
    for ((number, case), row) in (1..).zip(cases).zip(rows) {
        let cells = processes(row, &|process| match case.roles[process] {
            Role::Correct => "correct",
            Role::Slow => "slow",
            Role::Faulty => "faulty",
        });
        let (story, ruling) = (Escaped(&case.story), prose(&case.ruling));
        writeln!(
            f,
            "<tr><th>case {number}</th>{cells}<td class=\"story\">{story}<br>{ruling}</td></tr>"
        )?;
    }
    writeln!(f, "</table></div>")
}
