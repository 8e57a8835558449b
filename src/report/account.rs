//! All that is said about a finding, at one size or at all of them.

use super::{AllSizesReport, Report, kept_rules, lints, name, repairs, unknown, words};
use crate::analysis::{Finding, Lints, Repairs, SizesAnswer, Standing, Unsettled, Verdict};
use crate::diagnostic::Diagnostic;
use crate::eval::Stuck;
use crate::ir::Spec;
use crate::json::{Json, object};
use crate::source::Source;
use crate::value::Size;

#[derive(Debug)]
pub struct Account<'a> {
    spec: &'a Spec,
    /// A headline, and then any details.
    pub text: String,
    /// Without the diagnostics.
    pub json: Json,
    pub diagnostics: Vec<Diagnostic>,
    /// The verdict at one size that it is about, or shows as a counterexample.
    pub shown: Option<Report<'a>>,
}

impl<'a> Account<'a> {
    /// It fails only at a size that `types::check_size` refuses.
    pub fn new(spec: &'a Spec, finding: &Finding) -> Result<Self, Stuck> {
        match finding {
            Finding::AtSize { size, verdict, .. } => Self::at_size(spec, *size, verdict),
            Finding::AllSizes(found) => Self::at_all_sizes(spec, found),
            Finding::Unsettled(unsettled) => Self::unsettled(spec, unsettled),
        }
    }

    fn at_size(spec: &'a Spec, size: Size, verdict: &Verdict) -> Result<Self, Stuck> {
        let report = Report::new(spec, size, verdict.clone())?;
        let (text, json, diagnostics) = (report.text(), report.json(), report.diagnostics.clone());
        Ok(Self { spec, text, json, diagnostics, shown: Some(report) })
    }

    /// Like `at_size`, for a size that the user did not ask about.
    fn by_example(spec: &'a Spec, size: Size, verdict: &Verdict) -> Result<Self, Stuck> {
        let mut account = Self::at_size(spec, size, verdict)?;
        if matches!(Standing::of(verdict), Standing::Refuted | Standing::Unsolvable) {
            account.diagnostics.iter_mut().for_each(|it| it.help.push(words::to_repairs(size)));
        }
        Ok(account)
    }

    fn at_all_sizes(spec: &'a Spec, found: &SizesAnswer) -> Result<Self, Stuck> {
        let report = AllSizesReport { spec, found };
        let flaw = found.flaw.clone().map(|(size, flaw)| (size, Verdict::IllFormed(flaw)));
        let mut account = match (found.standing, &flaw, &found.refutation) {
            (Standing::IllFormed, Some((size, flaw)), _) => Self::at_size(spec, *size, flaw)?,
            (Standing::Refuted, _, Some((size, verdict))) => {
                let mut account = Self::by_example(spec, *size, verdict)?;
                account.text = report.text();
                account.json.set("verdict", "refuted");
                account
            }
            _ => {
                let (mut text, diagnostics) = (report.text(), report.warnings()?);
                if let Some((size, flaw)) = flaw {
                    text += &format!("{}\n", Report::new(spec, size, flaw)?.headline());
                }
                Self { spec, text, json: report.json(), diagnostics, shown: None }
            }
        };
        report.add_sizes(&mut account.json)?;
        Ok(account)
    }

    fn unsettled(spec: &'a Spec, unsettled: &Unsettled) -> Result<Self, Stuck> {
        let Unsettled { impasse, verdicts } = unsettled;
        let settled = |(size, verdict): &(Size, Verdict)| {
            object! { "n": size.n(), "t": size.t(), "verdict": name(verdict) }
        };
        let mut json = object! {
            "property": spec.name, "n": (), "t": (), "verdict": "unknown",
            "lambda": (), "counterexample": (),
            "gave_up_at": unknown::step_name(impasse.step),
            "settled": verdicts.iter().map(settled).collect::<Json>(),
        };
        let with_vector = || verdicts.iter().filter(|(size, _)| spec.can_agree_at(*size));
        let mut text = format!("{}: unknown\n", spec.name);
        for (size, verdict) in with_vector() {
            text += &format!("It is {} for {}.\n", name(verdict), words::size(*size));
        }
        let (mut diagnostics, mut shown) = (Vec::new(), None);
        if let Some((size, verdict)) = with_vector().find(|(_, it)| it.lambda().is_none()) {
            let example = Self::by_example(spec, *size, verdict)?;
            json.set("first_failure", example.json);
            (diagnostics, shown) = (example.diagnostics, example.shown);
        }
        diagnostics.push(unknown::diagnostic(spec, impasse));
        Ok(Self { spec, text, json, diagnostics, shown })
    }

    /// Replaces the general advice on a negative verdict. It only adds to the end of its error.
    pub fn add_repairs(&mut self, source: &Source, found: &Repairs) {
        let (spec, Some(error)) = (self.spec, self.diagnostics.first_mut()) else { return };
        if let Some(kept) = &found.kept_rules {
            error.notes.push(kept_rules::note(spec, kept));
            self.json.set("decide_rules", kept_rules::json(spec, kept));
        }
        let help = repairs::help(source, spec, found);
        if !help.is_empty() {
            error.help = help;
        }
        self.json.set("repairs", repairs::json(source, spec, found));
        if let Some(reason) = &found.cut_short {
            error.help.push(format!("more repairs may exist: {reason} while looking for them"));
            self.json.set("cut_short", true);
        }
    }

    pub fn add_lints(&mut self, found: &Lints) -> Result<(), Stuck> {
        if let Some(Report { spec, size, .. }) = &self.shown {
            let idle = found.idle_rules.iter().map(|rule| lints::idle_rule(spec, *size, *rule));
            self.diagnostics.extend(idle);
        }
        if let Some(planted) = &found.planted_key {
            self.diagnostics.push(lints::planted_key(self.spec, planted)?);
        }
        if let Some(reason) = &found.cut_short {
            self.text += &format!("Some warnings may be missing: {reason}.\n");
            self.json.set("cut_short", true);
        }
        Ok(())
    }
}
