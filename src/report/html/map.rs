//! The verdicts at small sizes.

use std::collections::BTreeMap;
use std::fmt;

use crate::analysis::Verdict;
use crate::report::{name, words};
use crate::value::Size;

const MAX_N: usize = 16;
const MAX_T: usize = 5;

/// A size with no entry was not checked.
#[derive(Debug)]
pub struct VerdictMap(BTreeMap<Size, &'static str>);

impl VerdictMap {
    /// The sizes that it has room for, from the smallest.
    pub fn sizes() -> impl Iterator<Item = Size> {
        (2..=MAX_N).flat_map(|n| (1..=MAX_T).filter_map(move |t| Size::new(n, t).ok()))
    }

    /// `None` is a size at which the spec has an error.
    pub fn new(verdicts: &[(Size, Option<Verdict>)]) -> Self {
        Self(verdicts.iter().map(|(size, it)| (*size, it.as_ref().map_or("error", name))).collect())
    }

    pub(super) fn write(&self, f: &mut fmt::Formatter<'_>, current: Option<Size>) -> fmt::Result {
        write!(f, "<div class=\"wide\"><table id=\"map\">\n<tr><th>n =</th>")?;
        (2..=MAX_N).try_for_each(|n| write!(f, "<th>{n}</th>"))?;
        let mut legend = BTreeMap::new();
        for t in 1..=MAX_T {
            write!(f, "</tr>\n<tr><th>t = {t}</th>")?;
            for n in 2..=MAX_N {
                let Ok(size) = Size::new(n, t) else {
                    write!(f, "<td></td>")?;
                    continue;
                };
                let verdict = self.0.get(&size).copied().unwrap_or("unchecked");
                let mark = legend.entry(verdict).or_insert(mark(verdict));
                let current = if current == Some(size) { " current" } else { "" };
                let title = format!("{}: {verdict}", words::size(size));
                write!(f, "<td class=\"{verdict}{current}\" title=\"{title}\">{mark}</td>")?;
            }
        }
        write!(f, "</tr>\n</table></div>\n<p id=\"legend\">")?;
        for (verdict, mark) in legend {
            write!(f, "<span class=\"{verdict}\">{mark}</span> {verdict} ")?;
        }
        writeln!(f, "</p>")
    }
}

/// So that the map can be read without its colours.
fn mark(verdict: &str) -> char {
    match verdict {
        "solvable" => '✓',
        "trivial" => '=',
        "unsolvable" => '✗',
        "refuted" => '≠',
        "unknown" => '?',
        "unchecked" => '·',
        _ => '!',
    }
}
