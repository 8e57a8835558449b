//! `valc test`: judges an aggregator that is written in any language.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::spec::{refuse_to_overwrite, seconds};
use super::{Console, Exit, Failure, Loaded, ModelArg, Outcome, SpecArgs};
use crate::analysis::{self, Verdict};
use crate::ir::{Expr, Spec};
use crate::json::Json;
use crate::report::{Doubts, Report, TrialReport};
use crate::trial::{self, Finding, Plan, SizeRule, Source};
use crate::value::{LineStyle, Size};

/// For what the solver is asked before the first vector. A test is worth most where that fails.
const PREPARATION_SHARE: u32 = 6;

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

    /// Send the lines of this file, and no others
    #[arg(long, value_name = "FILE", conflicts_with = "vectors")]
    replay: Option<PathBuf>,

    /// Write the lines of a failure to this file, for `--replay`
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,

    /// Each answer must also equal the spec's Λ, whether or not that keeps the rules
    #[arg(long)]
    same_as_decide: bool,

    /// Make each line an object that has "n" and "t" too
    #[arg(long)]
    send_size: bool,

    /// Allow the answer `decline`, though not to every line
    #[arg(long)]
    may_decline: bool,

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
    let (spec, timeout) = (&loaded.spec, args.spec.size.timeout);
    args.save.iter().try_for_each(|path| refuse_to_overwrite(&args.spec.spec, path))?;
    let given = args.spec.size.resolve(spec, None)?;
    let same_as =
        args.same_as_decide.then(|| lambda(&loaded, given, timeout, console)).transpose()?;

    let spinner = console.progress(&format!("checking {}", spec.name));
    let (preparation, mut doubts) = (timeout / PREPARATION_SHARE, Doubts::default());
    let (rule, is_proved) = match given {
        Some(size) => {
            (loaded.check_size(size, console).map(|()| SizeRule::resilient(spec))?, false)
        }
        None => size_rule(spec, preparation, &mut doubts),
    };
    let style = LineStyle { numbers: console.numbers(), has_size: args.send_size };
    let (source, sizes) = match &args.replay {
        Some(path) => replayed(path, &rule, given, style)?,
        None => (
            Source::Drawn { vectors: args.vectors as usize, seed: args.seed },
            given.map_or_else(|| rule.usual(args.send_size), |size| vec![size]),
        ),
    };
    if sizes.is_empty() {
        return Err(Failure::with_help("the spec fits none of the usual sizes", "give `-n N`"));
    }
    for size in sizes.iter().filter(|_| !is_proved) {
        if !doubts.may_be_undefined {
            doubts.may_be_undefined = !has_meaning(&loaded, *size, preparation, console)?;
        }
    }
    let plan = Plan {
        spec,
        sizes,
        source,
        command: &args.command,
        style,
        same_as: same_as.as_ref(),
        may_decline: args.may_decline,
        answer_limit: args.answer_timeout,
        solver_limit: timeout,
    };
    let outcome =
        trial::run(&plan, &|progress| spinner.set_message(progress)).map_err(Failure::new)?;
    drop(spinner);

    let report =
        TrialReport { plan: &plan, outcome: &outcome, doubts, saved: args.save.as_deref() };
    show(&report, &loaded, args.json, console)?;
    args.save.iter().zip(&outcome.finding).try_for_each(|(path, finding)| save(path, finding))?;
    Ok(match outcome.finding {
        Some(_) => Exit::Negative,
        None if report.is_unknown() => Exit::Unknown,
        None => Exit::Success,
    })
}

/// The file's `decide`, right or wrong, or else the Λ that `eval` would use.
fn lambda(
    loaded: &Loaded,
    size: Option<Size>,
    timeout: Duration,
    console: &Console,
) -> Result<Expr, Failure> {
    let synthesized = || Ok(loaded.program_for(size, timeout, console)?.lambda);
    loaded.spec.decide.clone().map_or_else(synthesized, Ok)
}

/// The sizes at which the rules alone are solvable, and whether that is proved for all of them.
fn size_rule<'a>(spec: &'a Spec, limit: Duration, doubts: &mut Doubts) -> (SizeRule<'a>, bool) {
    let Ok(found) = analysis::check_all(&spec.without_decide(), limit, false) else {
        doubts.may_be_unsolvable = true;
        return (SizeRule::resilient(spec), false);
    };
    let (condition, smallest) = (Some(found.sizes.condition().clone()), found.sizes.smallest);
    let rule = SizeRule { spec, condition, smallest };
    if rule.usual(false).is_empty() {
        doubts.is_unsolvable = true;
        return (SizeRule::resilient(spec), false);
    }
    (rule, found.sizes.proof == analysis::Coverage::AllSizes)
}

fn replayed(
    path: &Path,
    rule: &SizeRule<'_>,
    given: Option<Size>,
    style: LineStyle,
) -> Result<(Source, Vec<Size>), Failure> {
    let read = || trial::read_cases(rule, given, style, BufReader::new(File::open(path)?));
    let cases =
        read().map_err(|why| Failure::new(format!("cannot replay `{}`: {why}", path.display())))?;
    let mut sizes: Vec<_> = cases.iter().map(|case| case.question.committee.size()).collect();
    sizes.sort();
    sizes.dedup();
    Ok((Source::Replayed(cases), sizes))
}

/// Refuses a size with no vectors, or with a rule that is undefined. `false` if the solver cannot tell.
fn has_meaning(
    loaded: &Loaded,
    size: Size,
    timeout: Duration,
    console: &Console,
) -> Result<bool, Failure> {
    if !loaded.spec.can_agree_at(size) {
        let help = "give a larger `-n`, a smaller `-t`, or `--model synchronous`";
        return Err(Failure::with_help("with n <= 3t the processes agree on no vector", help));
    }
    let flaw = match analysis::flaw(&loaded.spec, size, timeout) {
        Ok(Some(flaw)) => flaw,
        other => return Ok(other.is_ok()),
    };
    let report = Report::new(&loaded.spec, size, Verdict::IllFormed(flaw)).map_err(Failure::new)?;
    console.diagnostics(&loaded.source, &report.diagnostics);
    Err(Failure::Shown(Exit::Invalid))
}

fn show(
    report: &TrialReport<'_>,
    loaded: &Loaded,
    as_json: bool,
    console: &Console,
) -> Result<(), Failure> {
    let diagnostics = Vec::from_iter(report.diagnostic().map_err(Failure::new)?);
    if !as_json {
        console.diagnostics(&loaded.source, &diagnostics);
        return console.print(&report.text());
    }
    let mut json = report.json().map_err(Failure::new)?;
    json.set(
        "diagnostics",
        Json::from_iter(diagnostics.iter().map(|it| it.to_json(&loaded.source))),
    );
    console.print_json(&json)
}

fn save(path: &Path, finding: &Finding) -> Result<(), Failure> {
    fs::write(path, finding.lines().join("\n") + "\n")
        .map_err(|error| Failure::new(format!("cannot write `{}`: {error}", path.display())))
}
