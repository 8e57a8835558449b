//! What `valc test` has found.

mod coverage;
mod failure;

use std::path::Path;

use super::words;
use crate::diagnostic::Diagnostic;
use crate::eval::Stuck;
use crate::json::{Json, object};
use crate::trial::{Fault, Finding, Outcome, Plan, Recurrence, Source};
use crate::value::Size;

/// More lines than this, or longer ones, are left to `--save` and `--json`.
const MOST_SHOWN_BYTES: usize = 20_000;

/// What the solver could not promise of the rules before the test.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Doubts {
    pub may_be_undefined: bool,
    /// It is not known at which sizes the property is solvable.
    pub may_be_unsolvable: bool,
    /// It is solvable at none of the usual sizes.
    pub is_unsolvable: bool,
}

pub(crate) struct TrialReport<'a> {
    pub plan: &'a Plan<'a>,
    pub outcome: &'a Outcome,
    pub doubts: Doubts,
    /// Where the lines of a failure go.
    pub saved: Option<&'a Path>,
}

impl TrialReport<'_> {
    /// Whether finding nothing falls short of a pass.
    pub fn is_unknown(&self) -> bool {
        self.outcome.unjudged > 0 || self.doubts.may_be_undefined
    }

    fn verdict(&self) -> &'static str {
        match self.outcome.finding {
            Some(_) => "failed",
            None if self.is_unknown() => "unknown",
            None => "passed",
        }
    }

    fn seed(&self) -> Option<u64> {
        match self.plan.source {
            Source::Drawn { seed, .. } => Some(seed),
            Source::Replayed(_) => None,
        }
    }

    pub fn text(&self) -> String {
        let Outcome { asked, unjudged, coverage, finding, .. } = self.outcome;
        if let Some(finding) = finding {
            return self.failure_text(finding);
        }
        let origin = self.seed().map_or("as replayed".into(), |seed| format!("with seed {seed}"));
        let vectors = if *asked == 1 { "vector" } else { "vectors" };
        let mut text =
            format!("{}: {} on {asked} {vectors}, {origin}\n", self.plan.spec.name, self.verdict());
        text += &coverage::text(self.plan.spec, coverage);
        if self.outcome.has_lingered {
            text += "The program went on running after its input ended, so its exit code is not known.\n";
        }
        if self.outcome.is_same_as_decide {
            text += "Each decision equals that of Λ.\n";
        }
        if self.doubts.may_be_undefined {
            text += "The solver could not tell whether the rules are always defined.\n";
        }
        text + &match unjudged {
            0 => "No answer breaks a rule. This is a test, not a proof.\n".into(),
            _ => format!(
                "The solver could not judge {unjudged} answers in full. None was found to break a rule.\n"
            ),
        }
    }

    fn failure_text(&self, finding: &Finding) -> String {
        let (name, lines) = (&self.plan.spec.name, finding.lines());
        if matches!(finding.fault, Fault::DeclinesAll) {
            return format!("{name}: failed, with every line declined\n");
        }
        let size = words::size(finding.case.question.committee.size());
        let seed = self.seed().map(|seed| format!(" and seed {seed}")).unwrap_or_default();
        let (all, is_one) = (lines.join("\n"), lines.len() == 1);
        let place = match (all.len() <= MOST_SHOWN_BYTES, is_one) {
            (true, true) => format!("this line:\n{all}"),
            (true, false) => format!("the last of these lines:\n{all}"),
            (false, true) => format!("a line of {} bytes", all.len()),
            (false, false) => format!("the last of {} lines", lines.len()),
        };
        format!("{name}: failed with {size}{seed}, on {place}\n")
    }

    /// The result of `--json`, but for its diagnostics.
    pub fn json(&self) -> Result<Json, Stuck> {
        let (Plan { spec, sizes, .. }, outcome) = (self.plan, self.outcome);
        let size = |size: &Size| object! { "n": size.n(), "t": size.t() };
        Ok(object! {
            "property": spec.name,
            "verdict": self.verdict(),
            "seed": self.seed(),
            "sizes": sizes.iter().map(size).collect::<Json>(),
            "vectors": outcome.asked,
            "unjudged": outcome.unjudged,
            "declined": outcome.coverage.declined(),
            "same_as_decide": self.plan.same_as.map(|_| outcome.is_same_as_decide),
            "coverage": coverage::json(&outcome.coverage),
            "failure": outcome.finding.as_ref().map(|it| failure::json(spec, it)).transpose()?,
        })
    }

    pub fn diagnostic(&self) -> Result<Option<Diagnostic>, Stuck> {
        let Some(finding) = &self.outcome.finding else { return Ok(None) };
        let mut diagnostic = failure::diagnostic(self.plan, finding)?;
        diagnostic.notes.extend(self.notes(finding).iter().map(|note| words::wrapped(note)));
        let size = finding.case.question.committee.size();
        if !self.plan.style.has_size && size.t() != Size::most_faults(size.n()) {
            let help = "t is not (n - 1) / 3 here; `--send-size` tells the program what it is";
            diagnostic.help.push(help.into());
        }
        diagnostic.help.extend(self.how_to_replay(finding));
        Ok(Some(diagnostic))
    }

    fn notes(&self, finding: &Finding) -> Vec<String> {
        let mut notes = Vec::from_iter(match &finding.recurrence {
            Recurrence::Alone => None,
            Recurrence::After(_) => Some(
                "This does not happen on the line alone, but after others: the program keeps state. \
                 Nodes that have seen different lines would disagree."
                    .into(),
            ),
            Recurrence::Never => Some(
                "This did not happen again in a fresh process, on the line alone or after the same \
                 lines: the program keeps state outside itself, or depends on chance or the time."
                    .into(),
            ),
        });
        if !matches!(finding.fault, Fault::Rejected(..)) {
            return notes;
        }
        if self.outcome.is_same_as_decide {
            notes.push(format!(
                "The program decides as Λ does on all {} vectors, so Λ breaks the rule too.",
                self.outcome.asked - self.outcome.coverage.declined()
            ));
        }
        if self.doubts.is_unsolvable {
            notes.push("No program keeps these rules at this size: see `valc check`.".into());
        } else if self.doubts.may_be_unsolvable {
            let note = "It is not known whether any program keeps these rules at this size. If \
                        yours is meant for fewer faults, give `-n` and `-t`.";
            notes.push(note.into());
        }
        notes
    }

    fn how_to_replay(&self, finding: &Finding) -> Option<String> {
        Some(match (&finding.fault, &self.plan.source, self.saved) {
            (Fault::DeclinesAll, ..) | (_, Source::Replayed(_), _) => return None,
            (.., Some(path)) => {
                format!("to try just this again, add `--replay {}`", path.display())
            }
            (.., None) => {
                "to keep this failure, add `--save FILE`; `--replay FILE` then tries it again"
                    .into()
            }
        })
    }
}
