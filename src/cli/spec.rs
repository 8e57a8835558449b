//! The arguments that name a spec and a size, and reading that spec.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{Console, Exit, Failure};
use crate::diagnostic::Diagnostic;
use crate::format::edit;
use crate::ir::{Network, Spec};
use crate::source::Source;
use crate::types::{self, Checked};
use crate::value::{Committee, Size};

/// Longer than anyone waits, and short enough to add to any instant.
const LONGEST_TIMEOUT_SECONDS: f64 = 1e9;

#[derive(Debug, clap::Args)]
pub struct SpecArgs {
    /// The `.val` file
    pub spec: PathBuf,

    #[command(flatten)]
    pub size: SizeArgs,
}

#[derive(Debug, clap::Args)]
pub struct SizeArgs {
    /// The number of processes, or the total stake [default: the file's `system`]
    #[arg(short)]
    pub n: Option<usize>,

    /// The most faulty processes, or faulty stake [default with -n: (n - 1) / 3]
    #[arg(short)]
    pub t: Option<usize>,

    /// Give up with `unknown` after this long
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    pub timeout: Duration,
}

#[derive(Clone, Copy, Debug, Default, clap::Args)]
pub struct ModelArg {
    /// The network to assume [default: the file's `model`, or `partial`]
    #[arg(long, value_enum)]
    model: Option<Network>,
}

impl ModelArg {
    /// The flag becomes an item, so that every text that is made from the spec has it too.
    pub fn read(self, path: &Path) -> Result<Source, Failure> {
        let source = read(path)?;
        let Some(network) = self.model else { return Ok(source) };
        let text = source.text();
        Ok(Source::new(source.name(), &edit::replace(text, edit::choosing(text, network))))
    }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.trim().trim_end_matches('s').parse::<f64>().ok();
    let seconds =
        seconds.filter(|seconds| *seconds >= 0.0).ok_or("expected a number of seconds")?;
    Ok(Duration::from_secs_f64(seconds.min(LONGEST_TIMEOUT_SECONDS)))
}

impl SizeArgs {
    /// The size from the flags, else from the file's `system`, else from the number of proposals.
    pub fn resolve(&self, spec: &Spec, proposals: Option<usize>) -> Result<Option<Size>, Failure> {
        self.resolve_with(spec.system, spec.is_by_stake, proposals)
    }

    pub fn resolve_with(
        &self,
        system: Option<Size>,
        is_by_stake: bool,
        proposals: Option<usize>,
    ) -> Result<Option<Size>, Failure> {
        let (n, t) = match (self.n, system, proposals) {
            (Some(n), ..) | (None, None, Some(n)) => (n, self.t),
            (None, Some(system), _) => (system.n(), self.t.or(Some(system.t()))),
            (None, None, None) if self.t.is_none() => return Ok(None),
            (None, None, None) => {
                return Err(Failure::with_help("`-t` is given, but no n", "add `-n N`"));
            }
        };
        let size = if is_by_stake { Size::of_stake } else { Size::new };
        let size = size(n, t.unwrap_or(Size::most_faults(n)));
        size.map(Some).map_err(|error| match t {
            None if n < 4 => Failure::with_help(
                error,
                "t defaults to (n - 1) / 3; use at least 4 processes, or give `-t`",
            ),
            _ => Failure::new(error),
        })
    }
}

/// A spec that type-checks.
#[derive(Debug)]
pub struct Loaded {
    pub source: Source,
    pub spec: Spec,
    /// Not shown yet.
    pub warnings: Vec<Diagnostic>,
}

pub fn read(path: &Path) -> Result<Source, Failure> {
    Source::read(path)
        .map_err(|error| Failure::new(format!("cannot read `{}`: {error}", path.display())))
}

impl Loaded {
    /// Reads and type-checks a spec. Its errors are shown.
    pub fn new(path: &Path, console: &Console) -> Result<Self, Failure> {
        Self::in_model(path, ModelArg::default(), console)
    }

    pub fn in_model(path: &Path, model: ModelArg, console: &Console) -> Result<Self, Failure> {
        let source = model.read(path)?;
        match types::check(&source) {
            Ok(Checked { spec, warnings }) => Ok(Self { source, spec, warnings }),
            Err(errors) => {
                console.diagnostics(&source, &errors);
                Err(Failure::Shown(Exit::Invalid))
            }
        }
    }

    /// The size for a command that needs one. `proposals` is how many were given, if any.
    pub fn size(
        &self,
        flags: &SizeArgs,
        proposals: Option<usize>,
        console: &Console,
    ) -> Result<Size, Failure> {
        let size = flags.resolve(&self.spec, proposals)?.ok_or_else(|| {
            Failure::with_help(
                "the size of the system is not known",
                "give `-n N`, or add a line such as `system n = 4, t = 1` to the spec",
            )
        })?;
        if let Some(count) = proposals.filter(|&count| count != size.n()) {
            return Err(Failure::with_help(
                format!("n = {} needs {0} proposals, but there are {count}", size.n()),
                format!("write `_` for a node that never starts, or give `-n {count}`"),
            ));
        }
        self.check_size(size, console).map(|()| size)
    }

    /// The members for a command that runs them. `proposals` is how many were given, if any.
    pub fn committee(
        &self,
        flags: &SizeArgs,
        stakes: &[u64],
        proposals: Option<usize>,
        console: &Console,
    ) -> Result<Committee, Failure> {
        if stakes.is_empty() {
            let equal = Committee::equal(self.size(flags, proposals, console)?);
            return equal.map_err(|error| Failure::with_help(error, "give `--stakes W1,W2,…`"));
        }
        if !self.spec.is_by_stake {
            return Err(Failure::with_help(
                format!("stakes are given, but `{}` counts each process once", self.spec.name),
                "add `faults by stake` to the spec",
            ));
        }
        if let Some(count) = proposals.filter(|count| *count != stakes.len()) {
            return Err(Failure::with_help(
                format!("there are {} stakes, but {count} proposals", stakes.len()),
                "give one of each for every member, with `_` for one that never starts",
            ));
        }
        let total = Committee::total(stakes).map_err(Failure::new)?;
        match flags.resolve(&self.spec, Some(total))? {
            Some(size) if size.n() == total => {
                self.check_size(size, console)?;
                Committee::by_stake(stakes, size.t()).map_err(Failure::new)
            }
            size => Err(Failure::with_help(
                format!("the stakes add up to {total}, but n = {}", size.map_or(0, Size::n)),
                format!("give `-n {total}`"),
            )),
        }
    }

    /// Shows the errors that the spec has at this size.
    pub fn check_size(&self, size: Size, console: &Console) -> Result<(), Failure> {
        let errors = types::check_size(&self.spec, size);
        console.diagnostics(&self.source, &errors);
        if errors.is_empty() { Ok(()) } else { Err(Failure::Shown(Exit::Invalid)) }
    }
}

/// A slip in an output path must not cost the user a file that they wrote.
pub fn refuse_to_overwrite(input: &Path, output: &Path) -> Result<(), Failure> {
    let is_input =
        matches!((input.canonicalize(), output.canonicalize()), (Ok(a), Ok(b)) if a == b);
    if is_input || output.is_file() && output.extension().is_some_and(|ending| ending == "val") {
        let message = format!("the output would overwrite `{}`", output.display());
        return Err(Failure::with_help(message, "choose another path"));
    }
    Ok(())
}

/// Replaces the file that `source` was read from.
pub fn rewrite(path: &Path, source: &Source, text: &str) -> Result<(), Failure> {
    if source.is_damaged() {
        let message = format!("`{}` holds bytes that are not text", path.display());
        return Err(Failure::with_help(message, "they would be lost: save it as UTF-8 first"));
    }
    replace(path, text)
        .map_err(|error| Failure::new(format!("cannot write `{}`: {error}", path.display())))
}

/// Leaves the old text or the new one, whatever happens midway.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    let path = path.canonicalize()?;
    let permissions = path.metadata()?.permissions();
    if permissions.readonly() {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let mut new = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    new.write_all(text.as_bytes())?;
    new.as_file().set_permissions(permissions)?;
    new.as_file().sync_all()?;
    new.persist(&path)?;
    Ok(())
}
