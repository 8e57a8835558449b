//! The command line. Only this module prints and exits. Each subcommand has a file of its own.

mod build;
mod check;
mod compare;
mod completions;
mod console;
mod eval;
mod exit;
mod explain;
mod fmt;
mod lsp;
mod new;
mod pin;
mod run;
mod sim;
mod spec;
mod test;
mod verdict;

use std::process::ExitCode;

use clap::Parser;

pub use console::{Console, MessageFormat};
pub use exit::{Exit, Failure, Outcome};
pub use spec::{Loaded, ModelArg, SizeArgs, SpecArgs};

/// Passes recurse on a spec's tree. Only the part of the stack that is used is paged in.
const STACK_BYTES: usize = 512 << 20;

const EXIT_CODES: &str = "Exit codes:
  0  trivial or solvable; the command did its job
  1  unsolvable or refuted; a run, a test or a simulation broke a property
  2  bad usage, an unreadable or wrong spec, an ill-formed property
  3  unknown: time or memory ran out, or the spec is out of reach";

/// Checks the validity properties of Byzantine consensus, and compiles them into consensus binaries
#[derive(Debug, Parser)]
#[command(name = "valc", version, after_help = EXIT_CODES)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,

    /// How errors and warnings about a spec are shown
    #[arg(long, global = true, value_enum, value_name = "FORMAT", default_value_t)]
    message_format: MessageFormat,

    /// In JSON, print the numbers of values as strings, for readers that round them
    #[arg(long, global = true)]
    quote_numbers: bool,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// Say whether a property is trivial, solvable or impossible, and why
    Check(check::Args),
    /// Say whether one property is stronger than another
    Compare(compare::Args),
    /// Write the proved Λ into the spec, as its `decide`
    Pin(pin::Args),
    /// Print Λ of each vector on standard input
    Eval(eval::Args),
    /// Test an aggregator in any language against the spec's rules
    Test(test::Args),
    /// Build a consensus binary, its Cargo project, or Λ alone
    Build(build::Args),
    /// Build, start a local cluster of real processes, and print their decisions
    Run(run::Args),
    /// Simulate runs against faulty nodes, in virtual time and with no build
    Sim(sim::Args),
    /// Write a spec to start from
    New(new::Args),
    /// Lay specs out in the standard way, keeping their comments
    Fmt(fmt::Args),
    /// Explain an error or a warning, with an example
    Explain(explain::Args),
    /// Serve an editor, on standard input and output
    Lsp(lsp::Args),
    /// Print a script that completes `valc` commands in a shell
    Completions(completions::Args),
}

impl Command {
    fn run(self, console: &Console) -> Outcome {
        match self {
            Self::Check(args) => check::run(args, console),
            Self::Compare(args) => compare::run(args, console),
            Self::Pin(args) => pin::run(args, console),
            Self::Eval(args) => eval::run(args, console),
            Self::Test(args) => test::run(args, console),
            Self::Build(args) => build::run(args, console),
            Self::Run(args) => run::run(args, console),
            Self::Sim(args) => sim::run(args, console),
            Self::New(args) => new::run(args, console),
            Self::Fmt(args) => fmt::run(args, console),
            Self::Explain(args) => explain::run(args, console),
            Self::Lsp(args) => lsp::run(args),
            Self::Completions(args) => completions::run(args, console),
        }
    }
}

pub fn main() -> ExitCode {
    let Cli { command, message_format, quote_numbers } = Cli::parse();
    let console = Console::new(message_format, quote_numbers);
    let outcome = std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().stack_size(STACK_BYTES);
        let worker = worker.spawn_scoped(scope, || command.run(&console));
        let worker =
            worker.map_err(|error| Failure::new(format!("cannot start a thread: {error}")))?;
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    outcome.unwrap_or_else(|failure| console.failure(&failure)).into()
}
