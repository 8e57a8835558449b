//! Running the checker for a command.

use std::time::{Duration, Instant};

use super::{Console, Exit, Failure, Loaded};
use crate::analysis::{self, Verdict};
use crate::codegen::Program;
use crate::report::Report;
use crate::value::Size;

impl From<&Verdict> for Exit {
    fn from(verdict: &Verdict) -> Self {
        match verdict {
            Verdict::Trivial { .. } | Verdict::Solvable { .. } => Self::Success,
            Verdict::Unsolvable(_) | Verdict::Refuted(..) => Self::Negative,
            Verdict::IllFormed(_) => Self::Invalid,
            Verdict::Unknown(_) => Self::Unknown,
        }
    }
}

impl Loaded {
    /// The verdict at one size, not shown yet. A negative one comes with repairs.
    pub fn verdict(
        &self,
        size: Size,
        timeout: Duration,
        console: &Console,
    ) -> Result<Report<'_>, Failure> {
        let _spinner = console.progress(&format!("checking {}", self.spec.name));
        let deadline = Instant::now() + timeout;
        let verdict = analysis::check(&self.spec, size, timeout);
        let mut report = Report::new(&self.spec, size, verdict).map_err(Failure::new)?;
        report.add_repairs(&self.source, deadline);
        Ok(report)
    }

    /// The spec with its proved Λ. It shows every diagnostic, and fails if there is no Λ.
    pub fn program(
        &self,
        size: Size,
        timeout: Duration,
        console: &Console,
    ) -> Result<Program, Failure> {
        let report = self.verdict(size, timeout, console)?;
        console.diagnostics(&self.source, &self.warnings);
        console.diagnostics(&self.source, &report.diagnostics);
        let program = Program::proved(&self.spec, size, &report.verdict);
        program.ok_or(Failure::Shown((&report.verdict).into()))?.map_err(Failure::new)
    }
}
