//! Verdicts for people and for programs: text, diagnostics, JSON and a web page.

mod account;
mod all_sizes;
mod assumptions;
mod case;
pub mod codes;
mod comparison;
mod demand;
mod grid;
pub mod html;
mod ill_formed;
mod json;
mod kept_rules;
mod lints;
mod refuted;
mod repairs;
mod residual;
mod subject;
mod table;
mod trial;
mod unknown;
mod unsolvable;
mod words;

pub use account::Account;
use all_sizes::AllSizesReport;
use assumptions::Assumptions;
pub use comparison::ComparisonReport;
use subject::Subject;
pub(crate) use trial::{Doubts, TrialReport};
pub use unknown::diagnostic as gave_up;

use crate::analysis::{Constant, Proved, Solvability, Verdict};
use crate::diagnostic::Diagnostic;
use crate::eval::Stuck;
use crate::ir::Spec;
use crate::json::{Json, object};
use crate::value::{Size, Value};

/// A verdict at one size, explained.
#[derive(Debug)]
pub struct Report<'a> {
    pub spec: &'a Spec,
    pub size: Size,
    pub verdict: Verdict,
    pub diagnostics: Vec<Diagnostic>,
    counterexample: Json,
    assumptions: Assumptions,
}

impl<'a> Report<'a> {
    /// It fails only at a size that `types::check_size` refuses.
    pub fn new(spec: &'a Spec, size: Size, verdict: Verdict) -> Result<Self, Stuck> {
        let subject = Subject::of_verdict(spec, size, &verdict)?;
        let diagnostics = match &verdict {
            Verdict::IllFormed(flaw) => vec![ill_formed::diagnostic(&subject, flaw)],
            Verdict::Trivial { constant, .. } => trivial(&subject, constant, verdict.uses_decide()),
            Verdict::Solvable { .. } => Vec::new(),
            Verdict::Unsolvable(conflict) => vec![unsolvable::diagnostic(&subject, conflict)],
            Verdict::Refuted(refutation, solvability) => {
                vec![refuted::diagnostic(&subject, refutation, solvability)]
            }
            Verdict::Unknown(impasse) => vec![gave_up(spec, impasse)],
        };
        let counterexample = json::counterexample(&subject, &verdict);
        Ok(Self {
            spec,
            size,
            verdict,
            diagnostics,
            counterexample,
            assumptions: Assumptions::new(spec, subject.lengths.least > size.quorum()),
        })
    }

    /// The verdict in one line.
    pub fn headline(&self) -> String {
        format!("{}: {} for {}", self.spec.name, name(&self.verdict), words::size(self.size))
    }

    /// The result of `check`: the headline, and Λ if there is one.
    pub fn text(&self) -> String {
        let mut text = self.headline() + "\n";
        text.extend(self.verdict.lambda().map(Proved::item));
        if matches!(self.verdict, Verdict::Trivial { .. }) && self.spec.decide.is_some() {
            text += match self.verdict.uses_decide() {
                true => "That is the file's own `decide`, and it is what runs.\n",
                false => "That constant is what runs, and the file's own `decide` is ignored.\n",
            };
        }
        text + &self.assumptions.text()
    }

    /// The result of `check --json`, but for its diagnostics.
    pub fn json(&self) -> Json {
        let mut json = object! {
            "property": self.spec.name,
            "n": self.size.n(),
            "t": self.size.t(),
            "verdict": name(&self.verdict),
            "lambda": self.verdict.lambda().map(Proved::text),
            "counterexample": self.counterexample,
        };
        match &self.verdict {
            Verdict::Trivial { .. } | Verdict::Solvable { .. } => {
                json.set("uses_decide", self.verdict.uses_decide());
            }
            Verdict::Refuted(_, solvability) => {
                json.set(
                    "solvability",
                    match solvability {
                        Solvability::Trivial => "trivial",
                        Solvability::Solvable(_) => "solvable",
                        Solvability::Open => "open",
                    },
                );
            }
            Verdict::Unknown(impasse) => json.set("gave_up_at", unknown::step_name(impasse.step)),
            Verdict::IllFormed(_) | Verdict::Unsolvable(_) => {}
        }
        self.assumptions.add_to(&mut json);
        json
    }
}

pub fn name(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::IllFormed(_) => "ill-formed",
        Verdict::Trivial { .. } => "trivial",
        Verdict::Solvable { .. } => "solvable",
        Verdict::Unsolvable(_) => "unsolvable",
        Verdict::Refuted(..) => "refuted",
        Verdict::Unknown(_) => "unknown",
    }
}

fn trivial(subject: &Subject, constant: &Constant, uses_decide: bool) -> Vec<Diagnostic> {
    let spec = subject.spec;
    // Rules that only say what is safe, with a `decide` that may abstain, are a normal spec.
    if constant.fixed() == Some(&Value::Option(None)) && uses_decide {
        return Vec::new();
    }
    let constant = match constant.fixed() {
        Some(value) => words::value(&subject.output, value),
        None => format!("`{}`", constant.expr.text()),
    };
    let message =
        format!("`{}` is trivial: {constant} is admissible whatever is proposed", spec.name);
    let help = "if the decision should depend on the proposals, add a rule that says how";
    let mut warnings = vec![Diagnostic::new(&codes::TRIVIAL, spec.name_span, message, help)];
    if let Some(decide) = spec.decide.as_ref().filter(|_| !uses_decide) {
        let message = format!("`decide` is ignored, because n <= 3t: the decision is {constant}");
        let help = "agreeing on a vector needs at least 3t + 1 processes";
        warnings.push(Diagnostic::new(&codes::IGNORED_DECIDE, decide.span, message, help));
    }
    warnings
}
