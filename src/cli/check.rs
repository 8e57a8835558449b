//! `valc check`: the verdict at one size, or the sizes at which a property is solvable.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::spec::refuse_to_overwrite;
use super::{Console, Exit, Failure, Loaded, ModelArg, Outcome, SpecArgs};
use crate::analysis::{self, Obligation, Standing};
use crate::build::replace_file;
use crate::diagnostic::Diagnostic;
use crate::examination::Examination;
use crate::json::{Json, object};
use crate::report::Account;
use crate::report::html::{Page, VerdictMap};
use crate::source::Source;
use crate::types::{self, Checked};
use crate::value::Size;

/// The most time that goes into the map of verdicts on a web page.
const MAP_TIME: Duration = Duration::from_secs(20);
/// And into its condition on the size.
const CONDITION_TIME: Duration = Duration::from_secs(10);

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    spec: SpecArgs,

    #[command(flatten)]
    model: ModelArg,

    /// Find the sizes at which the property is solvable [default if no size is known]
    #[arg(long, conflicts_with_all = ["n", "t"])]
    all: bool,

    /// Print one JSON object, also on failure
    #[arg(long)]
    json: bool,

    /// Exit with 1 if there is a warning
    #[arg(long)]
    deny_warnings: bool,

    /// Write the proof obligations into this folder, as SMT-LIB
    #[arg(long, value_name = "DIR")]
    certificate: Option<PathBuf>,

    /// Write a self-contained web page about the spec
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

/// What `check` has to say, in both of its forms.
struct Answer {
    exit: Exit,
    text: String,
    /// Without its diagnostics.
    json: Json,
    diagnostics: Vec<Diagnostic>,
}

impl Answer {
    /// With nothing left to print.
    fn shown(exit: Exit) -> Self {
        Self { exit, text: String::new(), json: Json::null(), diagnostics: Vec::new() }
    }
}

pub fn run(args: Args, console: &Console) -> Outcome {
    let source = args.model.read(&args.spec.spec);
    let answer = source.clone().and_then(|source| Ok((answer(&args, &source, console)?, source)));
    match answer {
        Ok((mut answer, source)) if args.json => {
            let diagnostics = answer.diagnostics.iter().map(|one| one.to_json(&source));
            answer.json.set("diagnostics", diagnostics.collect::<Json>());
            console.print_json(&answer.json).map(|()| answer.exit)
        }
        Ok((answer, source)) => {
            console.diagnostics(&source, &answer.diagnostics);
            console.print(&answer.text).map(|()| answer.exit)
        }
        Err(Failure::Invalid { message, help }) if args.json => {
            let code = if source.is_ok() { "usage" } else { "unreadable" };
            let mut json = bare_json(source.as_ref().ok(), None, "error");
            let fault = object! {
                "severity": "error", "code": code, "message": message,
                "line": (), "column": (), "help": help,
            };
            json.set("diagnostics", [fault]);
            console.print_json(&json).map(|()| Exit::Invalid)
        }
        Err(failure) => Err(failure),
    }
}

/// The JSON of an answer that has neither Λ nor a counterexample.
fn bare_json(source: Option<&Source>, size: Option<Size>, verdict: &str) -> Json {
    object! {
        "property": source.and_then(types::property_name),
        "n": size.map(Size::n),
        "t": size.map(Size::t),
        "verdict": verdict,
        "lambda": (),
        "counterexample": (),
    }
}

fn answer(args: &Args, source: &Source, console: &Console) -> Result<Answer, Failure> {
    let errors = |size, diagnostics| Answer {
        exit: Exit::Invalid,
        text: String::new(),
        json: bare_json(Some(source), size, "error"),
        diagnostics,
    };
    if let Some(page) = &args.html {
        refuse_to_overwrite(&args.spec.spec, page)?;
    }
    let flags = &args.spec.size;
    let loaded = match types::check(source) {
        Ok(Checked { spec, warnings }) => Loaded { source: source.clone(), spec, warnings },
        Err(diagnostics) => {
            return Ok(errors(flags.resolve_with(None, true, None).unwrap_or(None), diagnostics));
        }
    };
    let size = flags.resolve(&loaded.spec, None)?.filter(|_| !args.all);
    let diagnostics = size.map(|size| types::check_size(&loaded.spec, size)).unwrap_or_default();
    if !diagnostics.is_empty() {
        return Ok(errors(size, diagnostics));
    }
    judged(args, &loaded, size, console)
}

fn judged(
    args: &Args,
    loaded: &Loaded,
    size: Option<Size>,
    console: &Console,
) -> Result<Answer, Failure> {
    let (Loaded { source, spec, warnings }, timeout) = (loaded, args.spec.size.timeout);
    let spinner = console.progress(&format!("checking {}", spec.name));
    let mut examined =
        Examination::new(spec, size, timeout, args.certificate.is_some()).map_err(Failure::new)?;
    let standing = examined.finding.standing();
    if let Some(folder) = args.certificate.as_ref().filter(|_| standing != Standing::Unknown) {
        write_certificate(folder, examined.finding.obligations())?;
    }
    examined.seek_warnings().map_err(Failure::new)?;
    examined.account.diagnostics.extend(warnings.iter().cloned());
    let is_shown_at_once = examined.needs_repair() && !args.json;
    if is_shown_at_once {
        drop(spinner);
        show_before_repairing(&mut examined, source, console)?;
    } else {
        examined.seek_repairs(source);
    }
    let mut exit = Exit::from(standing);
    if args.deny_warnings && exit == Exit::Success && !examined.account.diagnostics.is_empty() {
        exit = Exit::Negative;
    }
    if let Some(path) = &args.html {
        let page = web_page(loaded, &examined.account, size, timeout)?;
        replace_file(path, page.as_bytes(), false)?;
    }
    let Account { text, json, diagnostics, .. } = examined.account;
    Ok(if is_shown_at_once {
        Answer::shown(exit)
    } else {
        Answer { exit, text, json, diagnostics }
    })
}

/// Repairs take longer than the verdict, so it and its counterexample do not wait for them.
fn show_before_repairing(
    examined: &mut Examination<'_>,
    source: &Source,
    console: &Console,
) -> Result<(), Failure> {
    console.print(&examined.account.text)?;
    let begun = console.begin_diagnostic(source, &examined.account.diagnostics[0]);
    let spinner = console.progress("looking for repairs");
    examined.seek_repairs(source);
    drop(spinner);
    console.finish_diagnostics(source, &examined.account.diagnostics, begun);
    Ok(())
}

fn web_page(
    Loaded { source, spec, .. }: &Loaded,
    account: &Account<'_>,
    size: Option<Size>,
    timeout: Duration,
) -> Result<String, Failure> {
    let all = size.map(|_| Examination::new(spec, None, timeout.min(CONDITION_TIME), false));
    let all = all.transpose().map_err(Failure::new)?;
    let deadline = Instant::now() + timeout.min(MAP_TIME);
    let map = &VerdictMap::new(&analysis::check_each(spec, VerdictMap::sizes(), deadline));
    let size = size.zip(all.as_ref().map(|all| &all.account));
    Ok(Page { source, spec, account, size, map }.to_string())
}

/// One file an obligation, and `expected.tsv` to list them. Files that an earlier list names go,
/// so that no stale proof stays beside a new one.
fn write_certificate(folder: &Path, obligations: &[Obligation]) -> Result<(), Failure> {
    const HEADING: &str = "file\texpected\tclaim\n";
    let index = folder.join("expected.tsv");
    let earlier = std::fs::read_to_string(&index).unwrap_or(HEADING.into());
    let earlier = earlier.strip_prefix(HEADING).ok_or_else(|| {
        Failure::with_help(
            format!("valc did not write `{}`", index.display()),
            "choose another folder",
        )
    })?;
    for file in earlier.lines().filter_map(|row| row.split('\t').next()) {
        if file.ends_with(".smt2") && !file.contains('/') {
            std::fs::remove_file(folder.join(file)).ok();
        }
    }
    let mut list = HEADING.to_owned();
    for (position, obligation) in (1..).zip(obligations) {
        let (name, Obligation { claim, expected, smtlib }) =
            (obligation.name(position), obligation);
        replace_file(&folder.join(format!("{name}.smt2")), smtlib.as_bytes(), false)?;
        list += &format!("{name}.smt2\t{expected}\t{claim}\n");
    }
    Ok(replace_file(&index, list.as_bytes(), false)?)
}
