//! `valc compare`: whether one property is stronger than another.

use std::path::PathBuf;

use super::{Console, Exit, Failure, Loaded, ModelArg, Outcome, SizeArgs};
use crate::analysis::{self, CompareError, Impasse, Step, Verdict};
use crate::ir::Side;
use crate::print;
use crate::report::{self, ComparisonReport, Report};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The `.val` file that the answer is about
    first: PathBuf,

    /// The `.val` file that it is compared with
    second: PathBuf,

    #[command(flatten)]
    size: SizeArgs,

    #[command(flatten)]
    model: ModelArg,

    /// Compare over all sizes [default if no size is known]
    #[arg(long, conflicts_with_all = ["n", "t"])]
    all: bool,

    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args, console: &Console) -> Outcome {
    let [first, second] =
        [&args.first, &args.second].map(|path| Loaded::in_model(path, args.model, console));
    let (first, second) = (first?, second?);
    let system = match (first.spec.system, second.spec.system) {
        (Some(one), Some(other)) if one != other => None,
        (one, other) => one.or(other),
    };
    let is_by_stake = first.spec.is_by_stake && second.spec.is_by_stake;
    let size = args.size.resolve_with(system, is_by_stake, None)?.filter(|_| !args.all);
    if let Some(size) = size {
        first.check_size(size, console).and(second.check_size(size, console))?;
    }
    let spinner = console.progress("comparing");
    let found = analysis::compare(&first.spec, &second.spec, size, args.size.timeout);
    drop(spinner);
    let found = found.map_err(|error| refusal(error, [&first, &second], console))?;
    let report = ComparisonReport { first: &first.spec, second: &second.spec, size, found: &found };
    match args.json {
        true => console.print_json(&report.json().map_err(Failure::new)?)?,
        false => console.print(&report.text().map_err(Failure::new)?)?,
    }
    Ok(Exit::Success)
}

fn refusal(error: CompareError, specs: [&Loaded; 2], console: &Console) -> Failure {
    match error {
        CompareError::Types => {
            let [first, second] = specs.map(|Loaded { spec, .. }| {
                let [input, output] = Side::BOTH.map(|side| print::side(spec, side));
                let keys = spec.key.as_ref().map(|key| format!(" for each `{}`", print::ty(key)));
                format!(
                    "`{}` takes `{input}` and gives `{output}`{}",
                    spec.name,
                    keys.unwrap_or_default()
                )
            });
            Failure::with_help(
                format!("the types differ: {first}, but {second}"),
                "only properties with the same input and output types can be compared",
            )
        }
        CompareError::Undefined { second, size, flaw } => {
            let Loaded { source, spec, .. } = specs[usize::from(second)];
            match Report::new(spec, size, Verdict::IllFormed(*flaw)) {
                Ok(report) => console.diagnostics(source, &report.diagnostics),
                Err(error) => return Failure::new(error),
            }
            Failure::Shown(Exit::Invalid)
        }
        CompareError::GaveUp(reason) => {
            let impasse = Impasse { step: Step::Comparison, reason };
            console.diagnostics(&specs[0].source, &[report::gave_up(&specs[0].spec, &impasse)]);
            Failure::Shown(Exit::Unknown)
        }
    }
}
