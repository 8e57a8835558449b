//! A counterexample as a table for a terminal.

use unicode_width::UnicodeWidthStr;

use super::case::Case;
use super::grid::{GAP, Grid, Series};
use super::{Subject, words};
use crate::eval::Slots;

const WIDTH: usize = 110;
const LABEL_WIDTH: usize = 8;
/// A wrapped value gets at least this many characters a line.
const NARROWEST: usize = 20;

pub fn table(subject: &Subject, vector: Option<&Slots>, cases: &[Case]) -> String {
    let grid = Grid::new(subject, vector, cases);
    let mut lines = Vec::from_iter(subject.key_line().map(String::from));
    lines.extend(subject.given_line());
    lines.extend(if grid.is_turned { turned(&grid, cases) } else { side_by_side(&grid, cases) });
    let lines = lines.iter().map(|line| line.trim_end());
    lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
}

fn padded<'a>(cells: impl Iterator<Item = &'a str>, widths: &[usize]) -> String {
    let pad = |(cell, width): (&str, &usize)| {
        format!("{cell}{}{GAP}", " ".repeat(width.saturating_sub(cell.width())))
    };
    cells.zip(widths).map(pad).collect()
}

/// The story and the ruling, in lines that fit.
fn remarks(case: &Case) -> Vec<String> {
    let wrapped = [&case.story, &case.ruling].map(|remark| words::wrapped(remark));
    wrapped.iter().flat_map(|text| text.lines()).map(String::from).collect()
}

/// A column for each group. A case's words go beside its row if they fit, or else below it.
fn side_by_side(grid: &Grid, cases: &[Case]) -> Vec<String> {
    let widths = grid.widths();
    let line = |label: &str, cells: &[String]| {
        format!("{label:<LABEL_WIDTH$}{}", padded(cells.iter().map(String::as_str), &widths))
    };
    let row = |Series { label, cells }: &Series| {
        line(label, &cells.iter().map(|cell| cell.text.clone()).collect::<Vec<_>>())
    };
    let mut lines = vec![line("", &grid.headings)];
    lines.extend(grid.stakes.as_ref().map(|stakes| line("stake", stakes)));
    let margin = lines[0].width();
    let mut words = cases.iter().flat_map(|case| [&case.story, &case.ruling]);
    let is_beside = words.all(|remark| margin + remark.width() <= WIDTH);
    let (vector, others) = grid.series.split_at(grid.series.len() - cases.len());
    lines.extend(vector.iter().map(row));
    for (series, case) in others.iter().zip(cases) {
        if is_beside {
            lines.push(row(series) + &case.story);
            lines.push(" ".repeat(margin) + &case.ruling);
        } else {
            lines.push(row(series));
            lines.extend(remarks(case).iter().map(|text| format!("{:10}{text}", "")));
        }
    }
    lines
}

/// A row for each group, and the words of the cases below.
fn turned(grid: &Grid, cases: &[Case]) -> Vec<String> {
    let mut columns = vec![("", Vec::from_iter(grid.headings.iter().map(String::as_str)))];
    columns.extend(grid.stakes.iter().map(|it| ("stake", it.iter().map(String::as_str).collect())));
    for Series { label, cells } in &grid.series {
        columns.push((label, cells.iter().map(|cell| cell.text.as_str()).collect()));
    }
    let natural = columns.iter().map(|(head, cells)| widest(cells.iter().chain([head]).copied()));
    let limit = widest_that_fits(&natural.collect::<Vec<_>>());
    let wrap = |cell: &&str| words::lines_within(cell, limit);
    let wrapped: Vec<Vec<_>> = columns.iter().map(|it| it.1.iter().map(wrap).collect()).collect();
    let width = |(cells, (head, _)): (&Vec<Vec<String>>, &(&str, _))| {
        widest(cells.iter().flatten().map(String::as_str).chain([*head]))
    };
    let widths: Vec<_> = wrapped.iter().zip(&columns).map(width).collect();
    let mut lines = vec![padded(columns.iter().map(|(head, _)| *head), &widths)];
    for group in 0..grid.headings.len() {
        let height = wrapped.iter().map(|cells| cells[group].len()).max().unwrap_or(0);
        for line in 0..height {
            let parts =
                wrapped.iter().map(|cells| cells[group].get(line).map_or("", String::as_str));
            lines.push(padded(parts, &widths));
        }
    }
    for (series, case) in grid.series[grid.series.len() - cases.len()..].iter().zip(cases) {
        let labels = std::iter::once(series.label.as_str()).chain(std::iter::repeat(""));
        let labelled = |(label, text)| format!("{label:<LABEL_WIDTH$}{text}");
        lines.extend(labels.zip(remarks(case)).map(labelled));
    }
    lines
}

fn widest<'a>(texts: impl Iterator<Item = &'a str>) -> usize {
    texts.map(UnicodeWidthStr::width).max().unwrap_or(0)
}

/// The width to wrap at, so that columns of these widths fit a line together.
fn widest_that_fits(widths: &[usize]) -> usize {
    let total = |limit: usize| widths.iter().map(|it| limit.min(*it) + GAP.len()).sum::<usize>();
    (NARROWEST..=WIDTH).rev().find(|limit| total(*limit) <= WIDTH).unwrap_or(NARROWEST)
}
