//! Running the checker for a command.

use std::time::Duration;

use super::{Console, Exit, Failure, Loaded};
use crate::analysis::{Finding, Standing};
use crate::codegen::Program;
use crate::examination::{Examination, NoProgram};
use crate::value::Size;

impl From<Standing> for Exit {
    fn from(standing: Standing) -> Self {
        match standing {
            Standing::Works => Self::Success,
            Standing::Unsolvable | Standing::Refuted => Self::Negative,
            Standing::IllFormed => Self::Invalid,
            Standing::Unknown => Self::Unknown,
        }
    }
}

impl Loaded {
    /// The verdict at this size, or without one at all sizes. It shows every diagnostic.
    pub fn examine(
        &self,
        size: Option<Size>,
        timeout: Duration,
        console: &Console,
    ) -> Result<Examination<'_>, Failure> {
        let spinner = console.progress(&format!("checking {}", self.spec.name));
        let mut examined =
            Examination::new(&self.spec, size, timeout, false).map_err(Failure::new)?;
        examined.seek_repairs(&self.source);
        drop(spinner);
        console.diagnostics(&self.source, &self.warnings);
        console.diagnostics(&self.source, &examined.account.diagnostics);
        Ok(examined)
    }

    /// The spec with its proved Λ, at this size or without one for all the sizes that work. It
    /// shows every diagnostic, and fails if there is no Λ.
    pub fn program_for(
        &self,
        size: Option<Size>,
        timeout: Duration,
        console: &Console,
    ) -> Result<Program, Failure> {
        size.map(|size| self.check_size(size, console)).transpose()?;
        let examined = self.examine(size, timeout, console)?;
        examined.program().map_err(|reason| match reason {
            NoProgram::Verdict(standing) => {
                if !matches!(examined.finding, Finding::AtSize { .. }) {
                    console.note(examined.account.text.trim_end());
                }
                Failure::Shown(standing.into())
            }
            NoProgram::Bounded => Failure::with_help(
                format!("no Λ of `{}` is proved for all sizes", self.spec.name),
                "give the size that you run, as `-n N`",
            ),
            NoProgram::Codegen(error) => Failure::new(error),
        })
    }
}
