//! The queries that a verdict rests on, for another solver to check.

use std::fmt;

use crate::analysis::logic::{Budget, GaveUp, Model, Solver, Term, project, smtlib};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Sat,
    Unsat,
}

impl fmt::Display for Answer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if *self == Self::Sat { "sat" } else { "unsat" })
    }
}

/// Formulas with their answers, each with what that shows.
#[derive(Default)]
pub struct Proof(Vec<(String, Term, Answer)>);

/// One query of a certificate.
#[derive(Clone, Debug)]
pub struct Obligation {
    /// What the expected answer shows.
    pub claim: String,
    pub expected: Answer,
    /// A whole SMT-LIB script.
    pub smtlib: String,
}

impl Obligation {
    /// Fit for a file name. `position` is its place in the proof, from 1.
    pub fn name(&self, position: usize) -> String {
        let words = self.claim.split(|c: char| !c.is_ascii_alphanumeric());
        let words: Vec<_> = words.filter(|word| !word.is_empty()).take(7).collect();
        let slug: String = words.join("-").chars().take(60).collect();
        format!("{position:03}-{}", slug.to_lowercase())
    }
}

impl Proof {
    pub(super) fn record(&mut self, statement: &str, formula: Term, answer: Answer) {
        self.0.push((statement.into(), formula, answer));
    }

    pub(super) fn append(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    /// Proves that `formula` has no model.
    pub(super) fn refute(
        &mut self,
        statement: &str,
        formula: Term,
        budget: Budget,
    ) -> Result<(), GaveUp> {
        if Solver::solve(formula, budget)?.is_some() {
            return Err(GaveUp::because(format!("a cross-check failed: {statement}")));
        }
        self.record(statement, formula, Answer::Unsat);
        Ok(())
    }

    /// A region of `kept` around the model, in all of which the other unknowns can satisfy
    /// `formula`. Projection only guesses it.
    pub(super) fn generalize(
        &mut self,
        statement: &str,
        formula: Term,
        model: &Model,
        kept: &[Term],
        budget: Budget,
    ) -> Result<Term, GaveUp> {
        let projection = project(formula, model, kept);
        let witness = projection.witness();
        self.refute(statement, projection.region & !formula.substitute(&witness), budget)?;
        Ok(projection.region)
    }

    pub(super) fn obligations(self) -> Vec<Obligation> {
        let obligation = |(claim, formula, expected): (String, Term, Answer)| {
            let script = smtlib::script(formula, &expected.to_string());
            let smtlib = format!("; {claim}\n; expected: {expected}\n{script}");
            Obligation { claim, expected, smtlib }
        };
        self.0.into_iter().map(obligation).collect()
    }
}
