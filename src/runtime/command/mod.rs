//! The command line of a consensus binary. Nothing else in the runtime prints or exits.

mod attested;
mod calldata;
mod chain;
mod changes;
mod claim;
mod committee;
mod contract;
mod error;
mod eval;
mod feed;
mod handover;
mod info;
mod init;
mod input;
mod keygen;
mod local;
mod node;
mod output;
mod sequence;
mod source;
mod state;
mod tuning;
mod verify;

use std::io::Write;
use std::process::ExitCode;
use std::sync::Arc;

use clap::{CommandFactory, FromArgMatches};
use error::CommandError;
use tracing::level_filters::LevelFilter;

use super::config::{Build, sizes_text};
use super::{Identity, Property, Protocol};
use crate::value::{Size, Sizes};

#[derive(clap::Parser)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Write the files of a new cluster
    Init(init::Arguments),
    /// Make one node's key on its own host, and print the public half
    Keygen(keygen::Arguments),
    /// Make an empty state for a node that has never run, or has lost its own for good
    NewState(state::Arguments),
    /// Run one node: a proposal a line in, a decision a line out
    Node(node::Arguments),
    /// Bind a stopped node to leave off where a new cluster begins
    HandOver(handover::Arguments),
    /// Decide once, on a cluster of processes on this machine
    Local(local::Arguments),
    /// Check decisions and their certificates or attestations, offline
    Verify(verify::Arguments),
    /// Print Λ of each vector on standard input
    Eval(eval::Arguments),
    /// Print the Solidity of a contract that takes a cluster's attested decisions
    Contract(contract::Arguments),
    /// Turn attested decisions, or a handover, into transactions for that contract
    Calldata(calldata::Arguments),
    /// Show what this binary was built from
    Info(info::Arguments),
    /// One of the processes that `local` starts
    #[command(hide = true)]
    LocalNode,
}

/// What the binary was built from.
struct Binary {
    property: Arc<dyn Property>,
    protocol: Protocol,
}

impl Binary {
    fn identity(&self) -> &Identity {
        self.property.identity()
    }

    fn build(&self, size: Size) -> Build {
        Build::new(self.identity(), size, self.protocol)
    }

    /// `None` for a binary that serves many.
    fn only_size(&self) -> Option<Size> {
        match self.identity().sizes {
            Sizes::One(size) => Some(size),
            Sizes::Any(_) => None,
        }
    }

    fn is_trivial(&self, size: Size) -> bool {
        self.property.constant(size).is_some()
    }

    /// Whether every cluster that it can run is known to be trivial.
    fn is_always_trivial(&self) -> bool {
        self.only_size().is_some_and(|size| self.is_trivial(size))
    }
}

/// The whole of a consensus binary.
pub fn main(property: impl Property, protocol: Protocol) -> ExitCode {
    run(&Binary { property: Arc::new(property), protocol })
}

fn run(binary: &Binary) -> ExitCode {
    let (Identity { name, sizes, .. }, protocol) = (binary.identity(), binary.protocol);
    let about = format!("Byzantine consensus for `{name}`, {}, on {protocol}", sizes_text(sizes));
    let matches = Arguments::command().about(about).get_matches();
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let outcome = match arguments.command {
        Command::Init(arguments) => init::run(binary, &arguments),
        Command::Keygen(arguments) => keygen::run(binary, &arguments),
        Command::NewState(arguments) => state::run(&arguments),
        Command::Node(arguments) => node::run(binary, arguments).map_err(CommandError::of_node),
        Command::HandOver(arguments) => handover::run(binary, &arguments),
        Command::Local(arguments) => local::run(binary, &arguments),
        Command::Verify(arguments) => verify::run(binary, &arguments),
        Command::Eval(arguments) => eval::run(binary, &arguments),
        Command::Contract(arguments) => contract::run(binary, &arguments),
        Command::Calldata(arguments) => calldata::run(binary, &arguments),
        Command::Info(arguments) => info::run(binary, &arguments),
        Command::LocalNode => local::run_child(binary),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    if tracing::enabled!(tracing::Level::ERROR) {
        tracing::error!("{error}");
    } else {
        note(format_args!("error: {error}"));
    }
    error.exit_code()
}

/// Writes one line of results. Unlike `println!`, it survives a closed pipe.
fn print(line: impl std::fmt::Display) -> Result<(), CommandError> {
    std::io::stdout().write_all(format!("{line}\n").as_bytes()).map_err(CommandError::Output)
}

fn note(line: impl std::fmt::Display) {
    // With standard error gone, there is nowhere left to complain.
    let _ = writeln!(std::io::stderr(), "{line}");
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

fn start_logging(format: LogFormat, level: LevelFilter) {
    let logs = tracing_subscriber::fmt()
        .with_writer(std::io::stderr)
        .with_target(false)
        .with_max_level(level)
        .log_internal_errors(false);
    // An application that has set up its own logging keeps it.
    let _ = match format {
        LogFormat::Text => logs.try_init(),
        LogFormat::Json => logs.json().flatten_event(true).try_init(),
    };
}

/// One thread does all the network's work; consensus has another.
fn async_runtime() -> Result<tokio::runtime::Runtime, CommandError> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    runtime.map_err(CommandError::System)
}
