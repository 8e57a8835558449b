//! The one path from a spec to its verdict, its report and its proved program.

use std::time::{Duration, Instant};

use crate::analysis::{self, Finding, Standing};
use crate::codegen::{CodegenError, Program};
use crate::eval::Stuck;
use crate::ir::Spec;
use crate::report::Account;
use crate::source::Source;
use crate::value::Size;

#[derive(Debug)]
pub struct Examination<'a> {
    spec: &'a Spec,
    pub finding: Finding,
    pub account: Account<'a>,
    /// Repairs and warnings get what the verdict leaves of the time.
    deadline: Instant,
}

/// Why an examination gives no program.
#[derive(Debug)]
pub enum NoProgram {
    /// The account explains it.
    Verdict(Standing),
    /// The proof covers only some sizes.
    Bounded,
    Codegen(CodegenError),
}

impl<'a> Examination<'a> {
    /// At a size at which the spec has no error, or with `None` at all sizes.
    pub fn new(
        spec: &'a Spec,
        size: Option<Size>,
        timeout: Duration,
        certify: bool,
    ) -> Result<Self, Stuck> {
        let deadline = Instant::now() + timeout;
        let finding = analysis::prove(spec, size, timeout, certify);
        Ok(Self { spec, account: Account::new(spec, &finding)?, finding, deadline })
    }

    /// Whether `seek_repairs` has anything to do.
    pub fn needs_repair(&self) -> bool {
        matches!(self.finding, Finding::AtSize { .. })
            && matches!(self.finding.standing(), Standing::Unsolvable | Standing::Refuted)
    }

    pub fn seek_repairs(&mut self, source: &Source) {
        if let Finding::AtSize { size, verdict, .. } = &self.finding
            && self.needs_repair()
        {
            let time = self.deadline.saturating_duration_since(Instant::now());
            self.account.add_repairs(source, &analysis::repairs(self.spec, *size, verdict, time));
        }
    }

    pub fn seek_warnings(&mut self) -> Result<(), Stuck> {
        self.account.add_lints(&analysis::lints(self.spec, &self.finding, self.deadline))
    }

    pub fn program(&self) -> Result<Program, NoProgram> {
        let refusal = NoProgram::Verdict(self.finding.standing());
        match &self.finding {
            Finding::AtSize { size, verdict, .. } => Program::proved(self.spec, *size, verdict)
                .ok_or(refusal)?
                .map_err(NoProgram::Codegen),
            Finding::AllSizes(found) if found.standing == Standing::Works => {
                Program::for_any_size(self.spec, &found.sizes).or(Err(NoProgram::Bounded))
            }
            Finding::AllSizes(_) | Finding::Unsettled(_) => Err(refusal),
        }
    }
}
