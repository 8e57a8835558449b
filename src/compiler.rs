//! The compiler as a library, for build scripts.

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::analysis::{Finding, Standing};
use crate::codegen::{self, CodegenError, Program};
use crate::diagnostic::{Diagnostic, Style};
use crate::examination::{Examination, NoProgram};
use crate::source::Source;
use crate::{stack, types};

/// Checks a spec and generates its Λ, as `valc build --emit lambda` does.
///
/// ```
/// let spec = "validity Price input u64
///             rule honest: min(proposals) <= decision <= max(proposals)";
///
/// let lambda = valc::Compiler::from_text("price.val", spec).size(4, 1).compile()?;
/// assert!(lambda.rust().contains("pub fn decide(vector: &[Option<Input>]) -> Option<Output>"));
///
/// let error = valc::Compiler::from_text("price.val", spec).size(3, 1).compile().unwrap_err();
/// assert_eq!(error.kind(), valc::ErrorKind::Unsolvable);
/// # Ok::<(), valc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Compiler {
    origin: Origin,
    size: Option<(usize, usize)>,
    timeout: Duration,
}

#[derive(Clone, Debug)]
enum Origin {
    File(PathBuf),
    Text(Source),
}

/// A proved decision function.
#[derive(Clone, Debug)]
pub struct Lambda {
    program: Program,
    rust: String,
    expression: String,
    warnings: Vec<String>,
}

/// Why there is no Λ. Both `Display` and `Debug` give the full report, so a build script can
/// return it from `main`.
#[derive(Clone, thiserror::Error)]
#[error("{report}")]
pub struct Error {
    kind: ErrorKind,
    report: String,
}

/// The verdicts that give no Λ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The spec cannot be read, has errors or is ill-formed, or the size is missing or wrong.
    Invalid,
    /// No protocol can solve the property at this size.
    Unsolvable,
    /// The spec's own `decide` is wrong.
    Refuted,
    /// The checker gave up.
    Unknown,
}

impl Compiler {
    /// For the spec in a `.val` file.
    pub fn from_file(path: impl AsRef<Path>) -> Self {
        Self::new(Origin::File(path.as_ref().to_owned()))
    }

    /// For a spec in memory. Reports call it `name`.
    pub fn from_text(name: &str, text: &str) -> Self {
        Self::new(Origin::Text(Source::new(name, text)))
    }

    fn new(origin: Origin) -> Self {
        Self { origin, size: None, timeout: Duration::from_secs(60) }
    }

    /// Compiles for `n` processes, at most `t` of them faulty, whatever the spec's `system` says.
    /// With neither, Λ takes the size, and serves all that it is proved for.
    pub fn size(self, n: usize, t: usize) -> Self {
        Self { size: Some((n, t)), ..self }
    }

    /// How long the checker may take. The default is 60 seconds.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: timeout.min(Duration::from_secs(u32::MAX.into())), ..self }
    }

    /// Proves the property trivial or solvable, and generates Λ.
    pub fn compile(&self) -> Result<Lambda, Error> {
        let source = match &self.origin {
            Origin::Text(source) => source.clone(),
            Origin::File(path) => Source::read(path)
                .map_err(|error| invalid(format!("cannot read `{}`: {error}", path.display())))?,
        };
        stack::with_room(|| self.compile_source(&source))
    }

    fn compile_source(&self, source: &Source) -> Result<Lambda, Error> {
        let checked =
            types::check(source).map_err(|errors| failed(source, ErrorKind::Invalid, &errors))?;
        let spec = &checked.spec;
        let given = self.size.map(|(n, t)| spec.size(n, t)).transpose().map_err(invalid)?;
        let size = given.or(spec.system);
        let errors = size.map(|size| types::check_size(spec, size)).unwrap_or_default();
        if !errors.is_empty() {
            return Err(failed(source, ErrorKind::Invalid, &errors));
        }
        let mut examined = Examination::new(spec, size, self.timeout, false).map_err(invalid)?;
        examined.seek_repairs(source);
        let program = examined.program().map_err(|reason| refusal(source, &examined, reason))?;
        let warnings = checked.warnings.iter().chain(&examined.account.diagnostics);
        Ok(Lambda {
            rust: codegen::formatted(&codegen::lambda_file(&program).map_err(invalid)?),
            expression: program.lambda_text(),
            warnings: warnings
                .map(|one| one.render(source, Style::Short).trim_end().into())
                .collect(),
            program,
        })
    }
}

fn refusal(source: &Source, examined: &Examination<'_>, reason: NoProgram) -> Error {
    let kind = match reason {
        NoProgram::Verdict(Standing::Unsolvable) => ErrorKind::Unsolvable,
        NoProgram::Verdict(Standing::Refuted) => ErrorKind::Refuted,
        NoProgram::Verdict(Standing::Unknown) => ErrorKind::Unknown,
        NoProgram::Verdict(Standing::IllFormed | Standing::Works) => ErrorKind::Invalid,
        NoProgram::Bounded => {
            return invalid("no Λ is proved for all sizes: add `system`, or call `size`");
        }
        NoProgram::Codegen(error) => return invalid(error),
    };
    let mut error = failed(source, kind, &examined.account.diagnostics);
    if !matches!(examined.finding, Finding::AtSize { .. }) {
        error.report += &examined.account.text;
    }
    error
}

fn failed(source: &Source, kind: ErrorKind, diagnostics: &[Diagnostic]) -> Error {
    let render = |one: &Diagnostic| one.render(source, Style::Full { colour: false });
    Error { kind, report: diagnostics.iter().map(render).collect() }
}

impl Lambda {
    /// A Rust file with `Input`, `Output`, `accepts` and `decide`, for `include!` or `mod`.
    /// It needs the `num-bigint` crate only if it names `BigInt`.
    pub fn rust(&self) -> &str {
        &self.rust
    }

    /// A Go file of this package, as `valc build --emit go` writes it.
    ///
    /// ```
    /// let spec = "validity Price input u64 decide median(vector)";
    /// let lambda = valc::Compiler::from_text("price.val", spec).size(4, 1).compile()?;
    /// assert!(lambda.go("price")?.contains("func Decide(vector []*Input)"));
    /// assert!(lambda.solidity()?.contains("function decide(uint64[] memory entries)"));
    /// # Ok::<(), valc::Error>(())
    /// ```
    pub fn go(&self, package: &str) -> Result<String, Error> {
        let package = package.parse().map_err(invalid)?;
        stack::with_room(|| codegen::go_file(&self.program, &package)).map_err(invalid)
    }

    /// A Solidity library, as `valc build --emit solidity` writes it. The error names what Solidity
    /// cannot do exactly, and what would work.
    pub fn solidity(&self) -> Result<String, Error> {
        stack::with_room(|| codegen::solidity_file(&self.program)).map_err(|error| match &error {
            CodegenError::NotInSolidity(refusal) => {
                invalid(format!("{error}\nhelp: {}", refusal.help))
            }
            _ => invalid(error),
        })
    }

    /// Λ as an expression of the language.
    pub fn expression(&self) -> &str {
        &self.expression
    }

    /// The spec's warnings, one line each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl Error {
    /// Which verdict it was.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report)
    }
}

fn invalid(reason: impl fmt::Display) -> Error {
    Error { kind: ErrorKind::Invalid, report: reason.to_string() }
}
