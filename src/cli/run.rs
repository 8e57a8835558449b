//! `valc run`: builds a consensus binary, and lets a local cluster of it decide once.

use std::os::unix::process::CommandExt;
use std::process::Command;

use super::build::RuntimeArgs;
use super::{Console, Failure, Loaded, Outcome, SpecArgs};
use crate::build::Target;
use crate::eval;
use crate::value::split_proposals;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    spec: SpecArgs,

    /// One proposal a node; `_` is a node that never starts. Without a size, n is their number
    #[arg(long, value_name = "V1,V2,…", allow_hyphen_values = true)]
    propose: String,

    /// The stake of each node, for a spec with `faults by stake`. Without a size, n is their sum
    #[arg(long, value_name = "W1,W2,…", value_delimiter = ',')]
    stakes: Vec<u64>,

    /// Print one JSON object
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    runtime: RuntimeArgs,
}

pub fn run(args: Args, console: &Console) -> Outcome {
    let (flags, count) = (&args.spec.size, split_proposals(&args.propose).len());
    let loaded = Loaded::new(&args.spec.spec, console)?;
    let size = loaded.committee(flags, &args.stakes, Some(count), console)?.size();

    // The binary checks these too, but only after a build that may take minutes.
    let input = eval::whole_domain(&loaded.spec, &loaded.spec.input, size).map_err(Failure::new)?;
    input.parse_proposals(&args.propose).map_err(Failure::new)?;

    console.warn_of_quotes(&args.propose);

    let program = loaded.program_for(Some(size), flags.timeout, console)?;
    if !args.json {
        let (name, n, t) = (&program.spec.name, size.n(), size.t());
        console
            .note(&format!("{name}, n = {n}, t = {t}: proved `decide {}`", program.lambda_text()));
    }
    let binary = args.runtime.binary(&program, &Target::Host, console)?;
    let stakes: Vec<_> = args.stakes.iter().map(u64::to_string).collect();
    // The cluster takes this process over, so that signals and the exit code are its own.
    let error = Command::new(&binary)
        .args(["local", &format!("--propose={}", args.propose)])
        .args((!stakes.is_empty()).then(|| format!("--stakes={}", stakes.join(","))))
        .args(args.json.then_some("--json"))
        .args(console.quotes_numbers.then_some("--quote-numbers"))
        .exec();
    Err(Failure::new(format!("cannot start `{}`: {error}", binary.display())))
}
