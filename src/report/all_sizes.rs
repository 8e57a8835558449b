//! The sizes at which a property is solvable.

use super::{Assumptions, Report, codes, name, words};
use crate::analysis::{Coverage, DecideUse, Proved, SizesAnswer, Standing, Verdict};
use crate::diagnostic::Diagnostic;
use crate::eval::Stuck;
use crate::ir::{Expr, Spec};
use crate::json::{Json, object};
use crate::print;
use crate::value::Size;

#[derive(Debug)]
pub struct AllSizesReport<'a> {
    pub spec: &'a Spec,
    pub found: &'a SizesAnswer,
}

impl AllSizesReport<'_> {
    fn print(&self, condition: &Expr) -> String {
        print::expression(self.spec, condition)
    }

    fn assumptions(&self) -> Assumptions {
        Assumptions::new(self.spec, self.found.sizes.has_long_quorum)
    }

    fn headline(&self) -> String {
        let sizes = &self.found.sizes;
        let subject =
            if self.spec.decide.is_some() { "solved by its `decide`" } else { "solvable" };
        let condition = self.print(sizes.decide_use().map_or(sizes.condition(), |it| &it.used));
        let claim = match (condition.as_str(), sizes.proof) {
            ("false", Coverage::AllSizes) => format!("never {subject}"),
            ("true", Coverage::AllSizes) => format!("always {subject}"),
            (_, Coverage::AllSizes) => format!("{subject} exactly when {condition}"),
            ("false", Coverage::Bounded { up_to }) => format!("not {subject} up to n = {up_to}"),
            ("true", Coverage::Bounded { up_to }) => format!("{subject} up to n = {up_to}"),
            (_, Coverage::Bounded { up_to }) => {
                format!("up to n = {up_to}, {subject} when {condition}")
            }
        };
        let exception = (self.found.exception.as_ref())
            .map(|(size, verdict)| format!("; but {} for {}", name(verdict), words::size(*size)));
        format!("{}: {claim}{}", self.spec.name, exception.unwrap_or_default())
    }

    pub fn text(&self) -> String {
        let (sizes, mut text) = (&self.found.sizes, self.headline() + "\n");
        if self.found.standing == Standing::Refuted {
            let place = self.found.refutation.as_ref().map(|(size, _)| words::size(*size));
            let place = place.map(|size| format!(" for {size}")).unwrap_or_default();
            text += &format!("{}: refuted{place}\n", self.spec.name);
            return text + &self.coverage() + "\n" + &self.assumptions().text();
        }
        if let Some(DecideUse { ignored, .. }) = sizes.decide_use() {
            text += &format!(
                "When {}, the property is trivial: a constant runs, and `decide` is ignored.\n",
                self.print(ignored)
            );
        }
        text.extend(sizes.lambda.as_ref().map(Proved::item));
        text += &self.coverage();
        text.extend(
            sizes.smallest.map(|it| format!(" The smallest system is {}.", words::size(it))),
        );
        text + "\n" + &self.assumptions().text()
    }

    fn coverage(&self) -> String {
        match self.found.sizes.proof {
            Coverage::AllSizes if self.found.standing == Standing::Refuted => {
                "It is proved wrong at every size where it would run.".into()
            }
            Coverage::AllSizes => "Proved for every n and t.".into(),
            Coverage::Bounded { up_to } => format!(
                "This is bounded: it was checked up to n = {up_to}, and is not proved beyond."
            ),
        }
    }

    /// The counterexamples at sizes where the spec fails, though the summary reads as a success.
    pub fn warnings(&self) -> Result<Vec<Diagnostic>, Stuck> {
        let SizesAnswer { wrong_decide, exception, .. } = self.found;
        let is_new = |(size, verdict): &&(Size, Verdict)| {
            verdict.lambda().is_none() && wrong_decide.as_ref().is_none_or(|(at, _)| at != size)
        };
        let reasons = [
            (wrong_decide.as_ref(), "though another Λ works there"),
            (exception.as_ref().filter(is_new), "beyond the sizes that were all checked"),
        ];
        let mut warnings = Vec::new();
        for ((size, verdict), remark) in
            reasons.into_iter().filter_map(|(it, why)| Some((it?, why)))
        {
            for mut warning in Report::new(self.spec, *size, verdict.clone())?.diagnostics {
                warning.code = &codes::FAILING_SIZE;
                warning.message += &format!(", {remark}");
                warning.help = vec![words::to_repairs(*size)];
                warnings.push(warning);
            }
        }
        Ok(warnings)
    }

    /// The start of `check --all --json`, where it has no counterexample.
    pub fn json(&self) -> Json {
        let verdict = match self.found.standing {
            Standing::Works => "solvable",
            Standing::Unsolvable => "unsolvable",
            Standing::Refuted => "refuted",
            Standing::IllFormed => "ill-formed",
            Standing::Unknown => "unknown",
        };
        let lambda = self.found.sizes.lambda.as_ref().filter(|_| verdict == "solvable");
        object! {
            "property": self.spec.name,
            "n": (),
            "t": (),
            "verdict": verdict,
            "lambda": lambda.map(Proved::text),
            "counterexample": (),
        }
    }

    /// Adds the fields that only `check --all --json` has.
    pub fn add_sizes(&self, json: &mut Json) -> Result<(), Stuck> {
        let SizesAnswer { wrong_decide, exception, .. } = self.found;
        self.add_condition(json);
        for (field, found) in [("wrong_decide", wrong_decide), ("exception", exception)] {
            if let Some((size, verdict)) = found {
                json.set(field, Report::new(self.spec, *size, verdict.clone())?.json());
            }
        }
        self.assumptions().add_to(json);
        Ok(())
    }

    fn add_condition(&self, json: &mut Json) {
        let sizes = &self.found.sizes;
        json.set("condition", self.print(sizes.condition()));
        if let Some(DecideUse { used, ignored }) = sizes.decide_use() {
            json.set("decide_used", self.print(used));
            json.set("decide_ignored", self.print(ignored));
        }
        match sizes.proof {
            Coverage::AllSizes => json.set("proof", "all-sizes"),
            Coverage::Bounded { up_to } => {
                json.set("proof", "bounded");
                json.set("up_to", up_to);
            }
        }
    }
}
