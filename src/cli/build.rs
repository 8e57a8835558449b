//! `valc build`: a consensus binary, its Cargo project, or Λ alone.

use std::fs;
use std::path::{Path, PathBuf};

use super::spec::refuse_to_overwrite;
use super::{Console, Exit, Failure, Loaded, ModelArg, Outcome, SpecArgs};
use crate::build::{
    BuildError, Cache, Dependency, Options, Progress, Project, Target, replace_file,
};
use crate::codegen::{self, CodegenError, Package, Program};
use crate::runtime::Protocol;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    spec: SpecArgs,

    #[command(flatten)]
    model: ModelArg,

    /// The file or folder to write; `-` prints Λ alone
    #[arg(short, long, value_name = "PATH")]
    output: PathBuf,

    /// What to write
    #[arg(long, value_enum, default_value_t = Emit::Bin)]
    emit: Emit,

    /// The machine that the binary is for, such as aarch64-unknown-linux-gnu
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,

    /// The package of `--emit go` [default: lambda]
    #[arg(long, value_name = "NAME")]
    package: Option<Package>,

    #[command(flatten)]
    runtime: RuntimeArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Emit {
    /// A consensus binary
    Bin,
    /// The Cargo project behind the binary, which is also a library
    Crate,
    /// Λ alone, as one Rust file
    Lambda,
    /// Λ alone, as one Go file
    Go,
    /// Λ alone, as one Solidity library
    Solidity,
}

/// What goes into a consensus binary besides the spec.
#[derive(Debug, clap::Args)]
pub struct RuntimeArgs {
    /// The vector consensus under Λ
    #[arg(long, value_enum, default_value_t)]
    protocol: Protocol,

    /// Rust with a check for each extern type: `pub fn is_block(bytes: &[u8]) -> bool` for `Block`
    #[arg(long, value_name = "FILE")]
    membership: Option<PathBuf>,

    /// A crate that the membership file needs, as NAME@VERSION or a line of Cargo.toml
    #[arg(long, value_name = "CRATE", requires = "membership")]
    dependency: Vec<Dependency>,
}

impl From<BuildError> for Failure {
    fn from(error: BuildError) -> Self {
        Self::Invalid { message: error.to_string(), help: error.help() }
    }
}

pub fn run(args: Args, console: &Console) -> Outcome {
    let Args {
        spec: SpecArgs { spec, size: flags },
        model,
        output,
        emit,
        target,
        package,
        runtime,
    } = args;
    if target.is_some() && emit != Emit::Bin {
        let help = "source code fits every target: pass `--target` to Cargo when you build it";
        return Err(Failure::with_help("`--target` goes only with `--emit bin`", help));
    }
    if package.is_some() && emit != Emit::Go {
        return Err(Failure::new("`--package` goes only with `--emit go`"));
    }
    for input in [Some(&spec), runtime.membership.as_ref()].into_iter().flatten() {
        refuse_to_overwrite(input, &output)?;
    }
    let is_stdout = output == Path::new("-");
    if emit != Emit::Crate && output.is_dir()
        || matches!(emit, Emit::Bin | Emit::Crate) && is_stdout
    {
        let message = format!("cannot write this to `{}`", output.display());
        let help =
            "`--emit crate` writes a folder, the others a file, and only Λ alone can be printed";
        return Err(Failure::with_help(message, help));
    }
    let loaded = Loaded::in_model(&spec, model, console)?;
    let program = loaded.program_for(flags.resolve(&loaded.spec, None)?, flags.timeout, console)?;
    match emit {
        Emit::Bin => {
            let target = target.map_or(Target::Configured, Target::Named);
            let binary = runtime.binary(&program, &target, console)?;
            replace_file(&output, &fs::read(binary).map_err(Failure::new)?, true)?;
        }
        Emit::Crate => Project::export(&program, &runtime.options(console)?, &output)?,
        Emit::Lambda | Emit::Go | Emit::Solidity => {
            let code = source_file(&program, emit, package).map_err(BuildError::from)?;
            if is_stdout {
                return console.print(&code).map(|()| Exit::Success);
            }
            replace_file(&output, code.as_bytes(), false)?;
        }
    }
    let (name, sizes) = (&program.spec.name, program.sizes_text());
    console.note(&format!("wrote {}: {name} for {sizes}", output.display()));
    Ok(Exit::Success)
}

fn source_file(
    program: &Program,
    emit: Emit,
    package: Option<Package>,
) -> Result<String, CodegenError> {
    match emit {
        Emit::Go => codegen::go_file(program, &package.unwrap_or_default()),
        Emit::Solidity => codegen::solidity_file(program),
        Emit::Bin | Emit::Crate | Emit::Lambda => {
            Ok(codegen::formatted(&codegen::lambda_file(program)?))
        }
    }
}

impl RuntimeArgs {
    fn options(&self, console: &Console) -> Result<Options, Failure> {
        if self.protocol == Protocol::Compact {
            console.note(
                "warning: `compact` sends the fewest bytes, but its worst-case latency is \
                 exponential in n",
            );
        }
        let read = |path: &PathBuf| {
            let source = super::spec::read(path)?;
            Ok::<_, Failure>(source.text().to_owned())
        };
        Ok(Options {
            protocol: self.protocol,
            membership: self.membership.as_ref().map(read).transpose()?,
            dependencies: self.dependency.clone(),
        })
    }

    /// The path of the program's consensus binary, in the cache.
    pub fn binary(
        &self,
        program: &Program,
        target: &Target,
        console: &Console,
    ) -> Result<PathBuf, Failure> {
        let project = Project::for_binary(program, &self.options(console)?)?;
        let building = format!("building {}", program.spec.name);
        let spinner = console.progress(&building);
        let note = |line| spinner.suspend(|| console.note(line));
        let mut report = |progress| match progress {
            Progress::Waiting => note("waiting for another build to finish"),
            Progress::FirstBuild => {
                note("compiling the runtime, once: this can take a few minutes")
            }
            Progress::Unchecked => note(
                "warning: only the lowered form is checked, since the binary is for another machine or \
                 its `where` is too narrow to draw vectors; `valc test` can check its `eval`",
            ),
            Progress::Compiled(name) => spinner.set_message(format!("{building}: compiled {name}")),
        };
        Ok(Cache::from_environment()?.binary(program, &project, target, &mut report)?)
    }
}
