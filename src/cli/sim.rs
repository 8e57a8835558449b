//! `valc sim`: attacks a spec's protocol in virtual time.

use std::time::Duration;

use super::{Console, Exit, Failure, Loaded, Outcome, SpecArgs};
use crate::analysis::{self, Lineup, Refutation, Standing, Verdict};
use crate::build::BuildError;
use crate::codegen::{CodegenError, Program};
use crate::eval::Interpreter;
use crate::examination::NoProgram;
use crate::ir::{Given, Spec};
use crate::json::{Json, object};
use crate::runtime::Protocol;
use crate::sim::{
    Adversary, Detail, Model, NetworkKind, Options, Signatures, Simulator, Staging, Stakes,
    StreamOptions, Summary,
};
use crate::value::{Size, Value, split_proposals};

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    spec: SpecArgs,

    /// One proposal a process; `_` is one that never starts [default: drawn from the seed]
    #[arg(long, value_name = "V1,V2,…", allow_hyphen_values = true)]
    propose: Option<String>,

    /// Each member's stake, for a spec with `faults by stake` [default: n, divided by the seed]
    #[arg(long, value_name = "W1,W2,…", value_delimiter = ',')]
    stakes: Vec<u64>,

    /// The vector consensus under Λ
    #[arg(long, value_enum, default_value_t)]
    protocol: Protocol,

    /// What the faulty processes do
    #[arg(long, value_enum, default_value_t)]
    adversary: Adversary,

    /// How many processes are faulty, or at most how much stake [default: up to t]
    #[arg(long, value_name = "COUNT")]
    faulty: Option<usize>,

    /// How the network behaves [default: calm for `none`, late for `silent`, otherwise chaotic]
    #[arg(long, value_enum)]
    network: Option<NetworkKind>,

    /// Run whole nodes, with their disks, until this many instances are decided after GST
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u64).range(1..=100_000))]
    instances: Option<u64>,

    /// Make the nodes a live cluster, with a period of 2δ; always so for a spec that reads `now`
    #[arg(long, requires = "instances")]
    live: bool,

    /// Have the nodes of a live cluster attest their decisions, with real signatures
    #[arg(long, requires = "live")]
    attest: bool,

    /// How many instances may be under way at once [default: drawn from the seed]
    #[arg(long, value_name = "COUNT", requires = "instances")]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=1024))]
    window: Option<u64>,

    /// How long a leader of `quad` waits for proposals beyond n - t, where δ is 100 ms
    #[arg(long, value_name = "MS", requires = "instances")]
    #[arg(value_parser = clap::value_parser!(u64).range(0..=60_000))]
    gather_ms: Option<u64>,

    /// The signature schemes
    #[arg(long, value_enum, default_value_t)]
    signatures: Signatures,

    /// The first run's seed; each further run takes the next
    #[arg(long, default_value_t = 0)]
    seed: u64,

    /// How many runs
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    runs: u64,

    /// Run a `decide` that is not proved, or more than t faulty processes
    #[arg(long)]
    allow_unsafe: bool,

    /// Show every message of the first run, on standard error
    #[arg(long)]
    trace: bool,

    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args, console: &Console) -> Outcome {
    let loaded = Loaded::new(&args.spec.spec, console)?;
    let count = args.propose.as_deref().map(|list| split_proposals(list).len());
    let size = match args.stakes.is_empty() {
        true => loaded.size(&args.spec.size, count, console)?,
        false => loaded.committee(&args.spec.size, &args.stakes, count, console)?.size(),
    };
    let (program, refutation) = program(&args, &loaded, size, console)?;
    let options = options(&args, &program, refutation)?;
    let model = Model::new(program.spec.clone(), size, program.lambda.clone());
    let model = model.map_err(Failure::new)?.with_constant(program.constant.clone());
    let simulator = Simulator::new(model, options).map_err(Failure::new)?;
    if let Some(limit) = simulator.clock_limit() {
        console.note(&format!(
            "note: slow broadcast would outrun the clock, so at most the first {limit} processes \
             are faulty together; the other faulty ones are taken from the end"
        ));
    }
    if args.trace {
        let run = simulator.run(args.seed, Detail::Messages).map_err(Failure::new)?;
        run.trace.iter().for_each(|line| console.note(line));
    }

    let (spinner, mut done) = (console.progress("simulating"), 0);
    let seeds = (0..args.runs).map(|run| args.seed.wrapping_add(run));
    let summary = simulator.campaign(seeds, || {
        done += 1;
        spinner.set_message(format!("simulated {done} of {} runs", args.runs));
    });
    drop(spinner);
    let summary = summary.map_err(Failure::new)?;

    if args.json {
        console.print_json(&to_json(&args, &program, &summary))?;
        to_violation_text(&summary).lines().for_each(|line| console.note(line));
    } else {
        console.print(&(to_text(&args, &program, &summary) + &to_violation_text(&summary)))?;
    }
    Ok(if summary.violations == 0 { Exit::Success } else { Exit::Negative })
}

/// The spec with its proved Λ, or under `--allow-unsafe` with its own `decide` and why that is wrong.
fn program(
    args: &Args,
    loaded: &Loaded,
    size: Size,
    console: &Console,
) -> Result<(Program, Option<Refutation>), Failure> {
    if loaded.spec.is_synchronous() {
        return Err(BuildError::from(CodegenError::Synchronous).into());
    }
    let examined = loaded.examine(Some(size), args.spec.size.timeout, console)?;
    let standing = match examined.program() {
        Ok(program) => return Ok((program, None)),
        Err(NoProgram::Codegen(error)) => return Err(Failure::new(error)),
        Err(NoProgram::Verdict(_) | NoProgram::Bounded) => examined.finding.standing(),
    };
    let refused = Failure::Shown(standing.into());
    let can_run = size.is_resilient() && standing != Standing::IllFormed;
    let Some(decide) = loaded.spec.decide.clone().filter(|_| can_run) else { return Err(refused) };
    if !args.allow_unsafe {
        console.note("help: add `--allow-unsafe` to simulate this `decide` all the same");
        return Err(refused);
    }
    let refutation = match examined.account.shown.map(|report| report.verdict) {
        Some(Verdict::Refuted(refutation, _)) => Some(refutation),
        _ => None,
    };
    Ok((Program::new(&loaded.spec, size, decide, None).map_err(Failure::new)?, refutation))
}

fn options(
    args: &Args,
    program: &Program,
    refutation: Option<Refutation>,
) -> Result<Options, Failure> {
    let proposals = args.propose.as_deref().map(|list| program.input.parse_proposals(list));
    // The counterexample is acted out unless the user has asked for some other scenario.
    let is_free = args.propose.is_none()
        && args.faulty.is_none()
        && args.network.is_none()
        && args.instances.is_none()
        && args.stakes.is_empty()
        && matches!(args.adversary, Adversary::All | Adversary::Extreme);
    let staged = refutation.filter(|_| is_free).map(|found| staging(program, found));
    let (staging, staged_stakes) = staged.transpose()?.unzip();
    let options = Options {
        protocol: args.protocol,
        adversary: args.adversary,
        network: args.network,
        faulty: args.faulty,
        proposals: proposals.transpose().map_err(Failure::new)?,
        signatures: args.signatures,
        staging,
        attests: args.attest,
        gather: args.gather_ms.map(Duration::from_millis),
        stakes: staged_stakes.unwrap_or_else(|| stakes(args, &program.spec)),
        stream: args.instances.map(|instances| StreamOptions {
            instances,
            is_live: args.live,
            window: args.window,
        }),
    };
    let (faulty, t) = (options.most_faulty(program.size), program.size.t());
    if faulty > t && !args.allow_unsafe {
        let who = match program.spec.is_by_stake {
            true => format!("members with a stake of {faulty}"),
            false => format!("{faulty} processes"),
        };
        return Err(Failure::with_help(
            format!("{who} are faulty or never start, but t = {t}"),
            "add `--allow-unsafe` to watch what goes wrong",
        ));
    }
    Ok(options)
}

fn stakes(args: &Args, spec: &Spec) -> Stakes {
    if !args.stakes.is_empty() {
        Stakes::Given(args.stakes.clone())
    } else if spec.is_by_stake && args.propose.is_none() && args.protocol != Protocol::Compact {
        Stakes::Drawn
    } else {
        Stakes::Unit
    }
}

/// A counterexample brings its own members.
fn staging(
    &Program { ref spec, size, .. }: &Program,
    Refutation { vector, failure }: Refutation,
) -> Result<(Staging, Stakes), Failure> {
    let correct = match failure {
        analysis::Failure::Rejected { scenario, .. } => scenario.proposals,
        _ => vector.clone(),
    };
    let lineup = Lineup::new(spec, Some(&vector), [&correct]);
    if lineup.seats.iter().any(|seat| seat.members.len() > 1) {
        return Err(Failure::with_help(
            "the counterexample has too many members to be simulated",
            "give a smaller `-n`, or members of your own with `--stakes`",
        ));
    }
    // In a keyed spec the counterexample is about one key, and nodes propose maps.
    let key =
        spec.key.as_ref().map(|_| Interpreter::new(spec, size).given(Given::Key, vector.known()));
    let key = key.transpose().map_err(Failure::new)?;
    let whole = |value: Value| match (&key, value) {
        (Some(key), Value::Option(held)) => {
            Value::Map(Vec::from_iter(held.map(|it| (key.clone(), *it))))
        }
        (_, value) => value,
    };
    let row = |slots| lineup.row(slots).into_iter().map(|slot| slot.map(whole)).collect();
    let staging = Staging {
        vector: row(&vector),
        correct: row(&correct),
        previous: vector.previous().cloned().map(whole),
        now: vector.known().now,
    };
    Ok((staging, Stakes::Given(lineup.stakes().into_iter().map(|stake| stake as u64).collect())))
}

fn to_json(args: &Args, program: &Program, summary: &Summary) -> Json {
    let decision = summary.outcome.as_ref().map(|last| program.output.to_json(&last.value));
    let mut json = object! {
        "runs": summary.runs,
        "violations": summary.violations,
        "decision": decision,
        "messages": summary.worst.messages,
        "bytes": summary.worst.bytes,
        "latency_deltas": summary.worst.latency,
    };
    if args.instances.is_some() {
        json.set("decisions", summary.decisions);
        json.set("deltas_per_decision", summary.worst.per_decision);
    }
    if let Some(run) = &summary.first_violation
        && let Some(violation) = &run.violation
    {
        json.set(
            "first_violation",
            object! {
                "seed": run.seed,
                "invariant": violation.invariant(),
                "message": violation.to_string(),
                "trace": run.trace,
            },
        );
    }
    json
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn to_text(args: &Args, program: &Program, summary: &Summary) -> String {
    let (name, n, t) = (&program.spec.name, program.size.n(), program.size.t());
    let decision = summary.outcome.as_ref().map(|last| program.output.spell(&last.value));
    let (last, worst) = if summary.runs == 1 { ("", "") } else { ("last ", ", at worst") };
    let stream = args.instances.map(|_| {
        let (decisions, each) =
            (counted(summary.decisions, "decision"), summary.worst.per_decision);
        format!("{decisions} in all; once recovered{worst}: one each {each:.2}δ\n")
    });
    format!(
        "{name}, n = {n}, t = {t}, {} against `{}`: {}, {}\n\
         {last}decision: {}\n\
         from GST on{worst}: {}, {}, {:.1}δ\n{}",
        args.protocol,
        args.adversary,
        counted(summary.runs, "run"),
        counted(summary.violations, "violation"),
        decision.as_deref().unwrap_or("none"),
        counted(summary.worst.messages, "message"),
        counted(summary.worst.bytes, "byte"),
        summary.worst.latency,
        stream.unwrap_or_default(),
    )
}

fn to_violation_text(summary: &Summary) -> String {
    let Some(run) = &summary.first_violation else { return String::new() };
    let Some(violation) = &run.violation else { return String::new() };
    let trace: String = run.trace.iter().flat_map(|line| ["  ", line, "\n"]).collect();
    format!(
        "\nseed {seed} violates {}: {violation}\n\n{trace}\n\
         To see every message, run it again with `--seed {seed} --runs 1 --trace`.\n",
        violation.invariant(),
        seed = run.seed,
    )
}
