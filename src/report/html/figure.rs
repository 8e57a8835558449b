//! A counterexample, drawn as rows of processes.

use std::fmt;

use super::{Escaped, prose};
use crate::analysis::{Failure, Flaw, Verdict};
use crate::report::case::Case;
use crate::report::grid::{Cell, Grid, Series};
use crate::report::{Report, Subject, ill_formed, refuted, unsolvable, words};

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
            let after = match &refutation.failure {
                Failure::Undefined { .. } => "`decide` has no value for it.".into(),
                Failure::InventsKey { decision } => format!("{}.", gives(decision)),
                Failure::OutsideOutput { decision } => {
                    format!("{}, which is outside the output type.", gives(decision))
                }
                Failure::Rejected { decision, rule, .. } => {
                    format!(
                        "{}, which breaks `{}`.",
                        gives(decision),
                        report.spec.rules[*rule].name
                    )
                }
            };
            let cases = refuted::cases(subject, refutation);
            ("The processes may agree on this vector.".into(), vector, cases, after)
        }
        Verdict::IllFormed(flaw) => {
            let (before, vector) = match flaw {
                Flaw::KeyFromNothing(it) => {
                    ("No entry of this vector has the key.", Some(&it.vector))
                }
                Flaw::Condition(..) | Flaw::NeverAssumed => return Ok(()),
                _ => ("The rules fail in this configuration.", None),
            };
            (before.into(), vector, ill_formed::cases(subject, flaw), String::new())
        }
        Verdict::Trivial { .. } | Verdict::Solvable { .. } | Verdict::Unknown(_) => return Ok(()),
    };
    writeln!(f, "<h2>Counterexample with {}</h2>", words::size(report.size))?;
    writeln!(f, "<p>{} {}</p>", prose(&before), prose(subject.key_line().unwrap_or_default()))?;
    if let Some(given) = subject.given_line() {
        writeln!(f, "<p><code>{}</code></p>", Escaped(&given))?;
    }
    let grid = Grid::new(subject, vector, &cases);
    if grid.is_turned { turned(f, &grid, &cases) } else { side_by_side(f, &grid, &cases) }?;
    writeln!(f, "<p>{}</p>", prose(&after))
}

fn pill(Cell { text, class }: &Cell) -> String {
    format!("<td><span class=\"process {class}\">{}</span></td>", Escaped(text))
}

fn stake(stake: &String) -> String {
    format!("<td class=\"stake\">{stake}</td>")
}

fn remarks(case: &Case) -> String {
    format!("{}<br>{}", Escaped(&case.story), prose(&case.ruling))
}

fn side_by_side(f: &mut fmt::Formatter<'_>, grid: &Grid, cases: &[Case]) -> fmt::Result {
    let headings: String = grid.headings.iter().map(|name| format!("<th>{name}</th>")).collect();
    writeln!(f, "<div class=\"wide\"><table id=\"counterexample\">\n<tr><td></td>{headings}</tr>")?;
    if let Some(stakes) = &grid.stakes {
        writeln!(f, "<tr><th>stake</th>{}</tr>", stakes.iter().map(stake).collect::<String>())?;
    }
    let vectors = std::iter::repeat_n(None, grid.series.len() - cases.len());
    for (Series { label, cells }, case) in
        grid.series.iter().zip(vectors.chain(cases.iter().map(Some)))
    {
        writeln!(f, "<tr><th>{label}</th>{}</tr>", cells.iter().map(pill).collect::<String>())?;
        if let Some(remarks) = case.map(remarks) {
            let span = cells.len() + 1;
            writeln!(f, "<tr><td></td><td class=\"story\" colspan=\"{span}\">{remarks}</td></tr>")?;
        }
    }
    writeln!(f, "</table></div>")
}

fn turned(f: &mut fmt::Formatter<'_>, grid: &Grid, cases: &[Case]) -> fmt::Result {
    let labels = grid.series.iter().map(|series| series.label.as_str());
    let labels = grid.stakes.iter().map(|_| "stake").chain(labels);
    let labels: String = labels.map(|label| format!("<th>{label}</th>")).collect();
    writeln!(f, "<div class=\"wide\"><table id=\"counterexample\" class=\"turned\">")?;
    writeln!(f, "<tr><td></td>{labels}</tr>")?;
    for (group, name) in grid.headings.iter().enumerate() {
        let stake = grid.stakes.as_ref().map(|stakes| stake(&stakes[group])).unwrap_or_default();
        let pills: String = grid.series.iter().map(|series| pill(&series.cells[group])).collect();
        writeln!(f, "<tr><th>{name}</th>{stake}{pills}</tr>")?;
    }
    writeln!(f, "</table></div>")?;
    for (series, case) in grid.series[grid.series.len() - cases.len()..].iter().zip(cases) {
        writeln!(f, "<p class=\"story\"><b>{}:</b> {}</p>", series.label, remarks(case))?;
    }
    Ok(())
}
