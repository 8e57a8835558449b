//! `valc test`: judges an aggregator that is written in any language.

use std::ffi::OsString;
use std::time::Duration;

use super::spec::seconds;
use super::{Console, Exit, Failure, Loaded, ModelArg, Outcome, SpecArgs};
use crate::analysis::{self, Impasse, Step, Verdict};
use crate::codegen::Program;
use crate::ir::Spec;
use crate::json::Json;
use crate::report::{Report, TrialReport};
use crate::trial::{self, Plan};
use crate::types;
use crate::value::Size;

/// Each remainder of 3, both parities, and a few larger ones.
const PROCESSES: [usize; 9] = [4, 5, 6, 7, 8, 9, 10, 13, 16];
const STAKES: [usize; 7] = [4, 7, 10, 100, 101, 102, 1_000_000_000_000];

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    spec: SpecArgs,

    #[command(flatten)]
    model: ModelArg,

    /// How many vectors to try
    #[arg(long, value_name = "COUNT", default_value_t = 900, value_parser = clap::value_parser!(u32).range(1..))]
    vectors: u32,

    /// The same seed gives the same vectors
    #[arg(long, default_value_t = 0)]
    seed: u64,

    /// How long the program may take over one answer
    #[arg(long, value_name = "SECONDS", default_value = "15", value_parser = seconds)]
    answer_timeout: Duration,

    /// Print one JSON object
    #[arg(long)]
    json: bool,

    /// The program: it reads a vector a line, and prints a decision a line
    #[arg(last = true, required = true, value_name = "COMMAND")]
    command: Vec<OsString>,
}

pub fn run(args: Args, console: &Console) -> Outcome {
    let loaded = Loaded::in_model(&args.spec.spec, args.model, console)?;
    let (spec, flags) = (&loaded.spec, &args.spec.size);
    let spinner = console.progress(&format!("checking {}", spec.name));
    let sizes = match flags.resolve(spec, None)? {
        Some(size) => vec![size],
        None => usual_sizes(spec, flags.timeout),
    };
    if sizes.is_empty() {
        return Err(Failure::with_help("the spec fits none of the usual sizes", "give `-n N`"));
    }
    sizes.iter().try_for_each(|size| require_meaning(&loaded, *size, flags.timeout, console))?;
    let plan = Plan {
        spec,
        sizes,
        command: &args.command,
        vectors: args.vectors as usize,
        seed: args.seed,
        answer_limit: args.answer_timeout,
        solver_limit: flags.timeout,
    };
    let outcome =
        trial::run(&plan, &|progress| spinner.set_message(progress)).map_err(Failure::new)?;
    drop(spinner);

    let report = TrialReport { plan: &plan, outcome: &outcome };
    let diagnostics = Vec::from_iter(report.diagnostic().map_err(Failure::new)?);
    if args.json {
        let mut json = report.json().map_err(Failure::new)?;
        json.set(
            "diagnostics",
            diagnostics.iter().map(|it| it.to_json(&loaded.source)).collect::<Json>(),
        );
        console.print_json(&json)?;
    } else {
        console.diagnostics(&loaded.source, &diagnostics);
        console.print(&report.text())?;
    }
    Ok(match (outcome.finding, outcome.unjudged) {
        (Some(_), _) => Exit::Negative,
        (None, 0) => Exit::Success,
        (None, _) => Exit::Unknown,
    })
}

/// Each has the `t` that `eval` takes for its `n`, or without a proved Λ the largest with `n > 3t`.
fn usual_sizes(spec: &Spec, timeout: Duration) -> Vec<Size> {
    let found = analysis::check_all(spec, timeout, false).ok();
    let program = found.and_then(|found| Program::for_any_size(spec, &found.sizes).ok());
    let size_for = |n: usize| match &program {
        Some(program) => program.default_size(n),
        None => spec.size(n, Size::most_faults(n)).ok(),
    };
    let smallest = program.as_ref().map(|program| program.size.n());
    let usual = if spec.is_by_stake { &STAKES[..] } else { &PROCESSES };
    let mut sizes: Vec<_> = usual.iter().copied().chain(smallest).filter_map(size_for).collect();
    sizes.retain(|size| types::check_size(spec, *size).is_empty());
    sizes.sort();
    sizes.dedup();
    sizes
}

/// Refuses a size with no vectors, or with a rule that is undefined.
fn require_meaning(
    loaded: &Loaded,
    size: Size,
    timeout: Duration,
    console: &Console,
) -> Result<(), Failure> {
    loaded.check_size(size, console)?;
    if !loaded.spec.can_agree_at(size) {
        let help = "give a larger `-n`, a smaller `-t`, or `--model synchronous`";
        return Err(Failure::with_help("with n <= 3t the processes agree on no vector", help));
    }
    let (verdict, exit) = match analysis::flaw(&loaded.spec, size, timeout) {
        Ok(None) => return Ok(()),
        Ok(Some(flaw)) => (Verdict::IllFormed(flaw), Exit::Invalid),
        Err(reason) => {
            (Verdict::Unknown(Impasse { step: Step::Definedness, reason }), Exit::Unknown)
        }
    };
    let report = Report::new(&loaded.spec, size, verdict).map_err(Failure::new)?;
    console.diagnostics(&loaded.source, &report.diagnostics);
    Err(Failure::Shown(exit))
}
