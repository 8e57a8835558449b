//! `valc check` beside the direct encoding on Z3 and on cvc5.
//!
//! `cargo bench --bench checker` needs the programs `z3`, `cvc5` and GNU `time`.

use std::error::Error;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use valc::source::Source;
use valc::value::Size;

/// Each with the `k` for which `t = (n - 1) / k`. Correct proposal is solvable only with the second.
const PROPERTIES: [(&str, usize); 5] = [
    ("median", 3),
    ("honest_range", 3),
    ("strong", 3),
    ("correct_proposal", 3),
    ("correct_proposal", 4),
];
const SIZES: [usize; 3] = [5, 16, 1000];
const COMPARED_AT: usize = 16;
const SOLVER_LIMIT: Duration = Duration::from_secs(20);
const REPEATS: usize = 11;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

struct Run {
    /// Until the first line of output, which is the verdict.
    time: Duration,
    whole: Duration,
    kilobytes: u64,
    output: String,
}

/// The start of the process is timed too.
fn run(command: &[&str]) -> Result<Run> {
    let start = Instant::now();
    let mut timed = Command::new("time");
    timed.args(["-f", "%M"]).args(command).stdout(Stdio::piped()).stderr(Stdio::piped());
    let (mut child, mut output) = (timed.spawn()?, String::new());
    let mut lines = BufReader::new(child.stdout.take().ok_or("no output")?);
    lines.read_line(&mut output)?;
    let time = start.elapsed();
    lines.read_to_string(&mut output)?;
    let errors = String::from_utf8(child.wait_with_output()?.stderr)?;
    let kilobytes = errors.lines().last().unwrap_or_default().parse()?;
    Ok(Run { time, whole: start.elapsed(), kilobytes, output })
}

/// The run of median time, and its verdict.
fn check(spec: &str, size: Size) -> Result<(Run, String)> {
    let [n, t] = [size.n(), size.t()].map(|number| number.to_string());
    let command = [env!("CARGO_BIN_EXE_valc"), "check", spec, "-n", &n, "-t", &t];
    let mut runs = (0..REPEATS).map(|_| run(&command)).collect::<Result<Vec<_>>>()?;
    runs.sort_by_key(|run| run.time);
    let median = runs.swap_remove(REPEATS / 2);
    let verdict = median.output.split(' ').nth(1).unwrap_or_default().into();
    Ok((median, verdict))
}

/// The time that each solver needs for the direct encoding; `None` if it gives no answer.
fn direct(path: &str, size: Size, verdict: &str) -> Result<[Option<Duration>; 2]> {
    let source = Source::read(Path::new(path))?;
    let spec = valc::types::check(&source).map_err(|_| format!("{path} has errors"))?.spec;
    let script = tempfile::Builder::new().suffix(".smt2").tempfile()?;
    std::fs::write(&script, valc::analysis::direct_query(&spec, size, SOLVER_LIMIT)?)?;
    let (file, limit) = (script.path().to_string_lossy(), SOLVER_LIMIT.as_secs().to_string());
    let solve = |solver| -> Result<_> {
        let Run { time, output, .. } = run(&["timeout", &limit, solver, &file])?;
        match (output.trim(), verdict) {
            ("sat", "unsolvable") | ("unsat", "solvable") => Ok(Some(time)),
            ("" | "unknown", _) => Ok(None),
            (answer, _) => {
                Err(format!("{solver} says {answer} of {path}, which is {verdict}").into())
            }
        }
    };
    Ok([solve("z3")?, solve("cvc5")?])
}

fn main() -> Result<()> {
    let milliseconds = |time: Duration| format!("{:.0} ms", time.as_secs_f64() * 1000.0);
    println!(
        "| Property | n, t | Verdict | `check` | To its end | Memory | Z3 | cvc5 | `check` is faster by |"
    );
    println!("|---|--:|---|--:|--:|--:|--:|--:|--:|");
    for (property, k) in PROPERTIES {
        let path = format!("{}/examples/literature/{property}.val", env!("CARGO_MANIFEST_DIR"));
        for n in SIZES {
            let size = Size::new(n, (n - 1) / k)?;
            let (ours, verdict) = check(&path, size)?;
            let mut others = [const { String::new() }; 3];
            if n <= COMPARED_AT {
                let times = direct(&path, size, &verdict)?;
                let [z3, cvc5] = times.map(|time| time.map_or("no answer".into(), milliseconds));
                let best = times.into_iter().flatten().min();
                let ratio = best.unwrap_or(SOLVER_LIMIT).div_duration_f64(ours.time);
                others =
                    [z3, cvc5, format!("{}{ratio:.1}×", if best.is_none() { "over " } else { "" })];
            }
            let (time, megabytes) = (milliseconds(ours.time), ours.kilobytes / 1024);
            println!(
                "| {property} | {n}, {} | {verdict} | {time} | {} | {megabytes} MB | {} |",
                size.t(),
                milliseconds(ours.whole),
                others.join(" | ")
            );
        }
    }
    Ok(())
}
