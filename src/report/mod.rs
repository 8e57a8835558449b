//! Verdicts for people and for programs: text, diagnostics, JSON and a web page.

mod all_sizes;
mod assumptions;
mod case;
pub mod codes;
mod comparison;
pub mod html;
mod ill_formed;
mod json;
mod kept_rules;
mod refuted;
mod repairs;
mod residual;
mod subject;
mod table;
mod trial;
mod unsolvable;
mod words;

use std::time::{Duration, Instant};

pub use all_sizes::AllSizesReport;
use assumptions::Assumptions;
pub use comparison::ComparisonReport;
use subject::Subject;
pub(crate) use trial::TrialReport;

use crate::analysis::{self, Constant, GaveUp, Proved, Solvability, Verdict};
use crate::diagnostic::Diagnostic;
use crate::eval::Stuck;
use crate::ir::Spec;
use crate::json::{Json, object};
use crate::source::Source;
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
    /// The fields of the JSON that only some reports have.
    advice: Vec<(&'static str, Json)>,
    /// What ended the search for warnings early.
    cut_short: Option<GaveUp>,
}

impl<'a> Report<'a> {
    /// It fails only at a size that `types::check_size` refuses.
    pub fn new(spec: &'a Spec, size: Size, verdict: Verdict) -> Result<Self, Stuck> {
        let subject = Subject::of_verdict(spec, size, &verdict)?;
        let diagnostics = match &verdict {
            Verdict::IllFormed(flaw) => vec![ill_formed::diagnostic(&subject, flaw)],
            Verdict::Trivial { constant, .. } => trivial(&subject, constant),
            Verdict::Solvable { .. } => Vec::new(),
            Verdict::Unsolvable(conflict) => vec![unsolvable::diagnostic(&subject, conflict)],
            Verdict::Refuted(refutation, solvability) => {
                vec![refuted::diagnostic(&subject, refutation, solvability)]
            }
            Verdict::Unknown(reason) => vec![gave_up(spec, reason)],
        };
        let counterexample = json::counterexample(&subject, &verdict);
        Ok(Self {
            spec,
            size,
            verdict,
            diagnostics,
            counterexample,
            assumptions: Assumptions::new(spec, subject.lengths.least > size.quorum()),
            advice: Default::default(),
            cut_short: None,
        })
    }

    /// Replaces the general advice on a negative verdict by the repairs proved before the deadline.
    pub fn add_repairs(&mut self, source: &Source, deadline: Instant) {
        let (spec, size) = (self.spec, self.size);
        let (Verdict::Unsolvable(_) | Verdict::Refuted(..), [error]) =
            (&self.verdict, &mut self.diagnostics[..])
        else {
            return;
        };
        let mut cut_short = None;
        if let Verdict::Unsolvable(conflict) = &self.verdict
            && spec.decide.is_some()
            && conflict.vector.is_some()
        {
            match analysis::rules_kept(spec, size, time_until(deadline)) {
                Ok(kept) => {
                    error.notes.push(kept_rules::note(spec, &kept));
                    self.advice.push(("decide_rules", kept_rules::json(spec, &kept)));
                }
                Err(reason) => cut_short = Some(reason),
            }
        }
        let found = analysis::repairs(spec, size, &self.verdict, time_until(deadline));
        let help = repairs::help(source, spec, &found);
        if !help.is_empty() {
            error.help = help;
        }
        self.advice.push(("repairs", repairs::json(source, spec, &found)));
        if let Some(reason) = cut_short.or(found.cut_short) {
            error.help.push(format!("more repairs may exist: {reason} while looking for them"));
            self.advice.push(("cut_short", Json::of(&true)));
        }
    }

    /// Warns of the rules that are proved, before the deadline, to exclude nothing.
    pub fn add_idle_rules(&mut self, deadline: Instant) {
        let (spec, size) = (self.spec, self.size);
        match self.verdict.lambda().map(|_| analysis::idle_rules(spec, size, time_until(deadline)))
        {
            Some(Ok(idle)) => {
                self.diagnostics.extend(idle.into_iter().map(|rule| idle_rule(spec, size, rule)));
            }
            Some(Err(reason)) => {
                self.advice.push(("cut_short", Json::of(&true)));
                self.cut_short = Some(reason);
            }
            None => {}
        }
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
            text += match self.uses_decide() {
                true => "That is the file's own `decide`, and it is what runs.\n",
                false => "That constant is what runs, and the file's own `decide` is ignored.\n",
            };
        }
        let missing = |reason| format!("Some warnings may be missing: {reason}.\n");
        text.extend(self.cut_short.as_ref().map(missing));
        text + &self.assumptions.text()
    }

    fn uses_decide(&self) -> bool {
        self.spec.decide.is_some() && self.spec.can_agree_at(self.size)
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
                json.set("uses_decide", self.uses_decide());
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
            _ => {}
        }
        self.advice.iter().for_each(|(field, value)| json.set(field, value));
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

fn time_until(deadline: Instant) -> Duration {
    deadline.saturating_duration_since(Instant::now())
}

fn trivial(subject: &Subject, constant: &Constant) -> Vec<Diagnostic> {
    let Subject { spec, size, .. } = subject;
    // Rules that only say what is safe, with a `decide` that may abstain, are a normal spec.
    if constant.fixed() == Some(&Value::Option(None))
        && spec.decide.is_some()
        && spec.can_agree_at(*size)
    {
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
    if let Some(decide) = spec.decide.as_ref().filter(|_| !spec.can_agree_at(*size)) {
        let message = format!("`decide` is ignored, because n <= 3t: the decision is {constant}");
        let help = "agreeing on a vector needs at least 3t + 1 processes";
        warnings.push(Diagnostic::new(&codes::IGNORED_DECIDE, decide.span, message, help));
    }
    warnings
}

fn idle_rule(spec: &Spec, size: Size, rule: usize) -> Diagnostic {
    let rule = &spec.rules[rule];
    let message = format!("the rule `{}` excludes nothing with {}", rule.name, words::size(size));
    Diagnostic::new(&codes::IDLE_RULE, rule.body.span, message, "mend the rule, or remove it")
        .labelled("always true")
}

pub fn gave_up(spec: &Spec, reason: &GaveUp) -> Diagnostic {
    let message = format!("no verdict on `{}`: {reason}", spec.name);
    let help = match reason {
        GaveUp::Timeout => "allow more time with `--timeout SECONDS`, or try a smaller size",
        GaveUp::OutOfMemory => "allow more memory, or try a smaller size",
        GaveUp::OutOfWork | GaveUp::OutOfReach(_) => "try a smaller size, or a narrower input type",
    };
    let diagnostic = Diagnostic::new(&codes::GAVE_UP, spec.name_span, message, help)
        .with_help("rules that name processes or add up proposals cost the most");
    match spec.decide {
        Some(_) => diagnostic,
        None => diagnostic.with_help("proving a `decide` of your own is easier than finding one"),
    }
}
