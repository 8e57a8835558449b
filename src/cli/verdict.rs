//! Running the checker for a command.

use std::time::{Duration, Instant};

use super::{Console, Exit, Failure, Loaded};
use crate::analysis::{self, Verdict};
use crate::codegen::{NoAnySize, Program};
use crate::report::{self, AllSizesReport, Report};
use crate::value::Size;

const GIVE_A_SIZE: &str = "give the size that you run, as `-n N`";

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

    /// Like `program`, at this size or without one for all the sizes that work.
    pub fn program_for(
        &self,
        size: Option<Size>,
        timeout: Duration,
        console: &Console,
    ) -> Result<Program, Failure> {
        let Some(size) = size else { return self.program_for_any_size(timeout, console) };
        self.check_size(size, console)?;
        self.program(size, timeout, console)
    }

    fn program_for_any_size(
        &self,
        timeout: Duration,
        console: &Console,
    ) -> Result<Program, Failure> {
        let Self { source, spec, warnings } = self;
        let spinner = console.progress(&format!("checking {}", spec.name));
        let found = analysis::check_all(spec, timeout, false);
        drop(spinner);
        console.diagnostics(source, warnings);
        let found = found.map_err(|reason| {
            let gave_up = report::gave_up(spec, &reason).with_help(GIVE_A_SIZE);
            console.diagnostics(source, &[gave_up]);
            Failure::Shown(Exit::Unknown)
        })?;
        let report = AllSizesReport { spec, found: &found };
        console.diagnostics(source, &report.warnings().map_err(Failure::new)?);
        Program::for_any_size(spec, &found.sizes).map_err(|reason| match reason {
            NoAnySize::NoSizeWorks => {
                console.note(report.text().trim_end());
                Failure::Shown(if found.flaw.is_some() { Exit::Invalid } else { Exit::Negative })
            }
            NoAnySize::Bounded => Failure::with_help(
                format!("no Λ of `{}` is proved for all sizes", spec.name),
                GIVE_A_SIZE,
            ),
        })
    }
}
