//! `valc check`: the verdict at one size, or the sizes at which a property is solvable.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::spec::refuse_to_overwrite;
use super::{Console, Exit, Failure, Loaded, ModelArg, Outcome, SpecArgs};
use crate::analysis::{self, Obligation, Verdict};
use crate::build::replace_file;
use crate::diagnostic::Diagnostic;
use crate::json::{Json, object};
use crate::report::html::{Page, VerdictMap};
use crate::report::{self, AllSizesReport, Report};
use crate::source::Source;
use crate::types::{self, Checked};
use crate::value::Size;

/// The most time that goes into the map of verdicts on a web page.
const MAP_TIME: Duration = Duration::from_secs(20);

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
    let _spinner = console.progress(&format!("checking {}", loaded.spec.name));
    let (mut answer, report) = match flags.resolve(&loaded.spec, None)?.filter(|_| !args.all) {
        None => (at_all_sizes(args, &loaded)?, None),
        Some(size) => {
            let diagnostics = types::check_size(&loaded.spec, size);
            if !diagnostics.is_empty() {
                return Ok(errors(Some(size), diagnostics));
            }
            let report = at_one_size(args, &loaded, size)?;
            (Answer::of(&report), Some(report))
        }
    };
    answer.diagnostics.extend(loaded.warnings.iter().cloned());
    if args.deny_warnings && answer.exit == Exit::Success && !answer.diagnostics.is_empty() {
        answer.exit = Exit::Negative;
    }
    if let Some(path) = &args.html {
        let page = Page {
            source,
            spec: &loaded.spec,
            summary: &answer.text,
            report: report.as_ref(),
            diagnostics: &answer.diagnostics,
            map: &VerdictMap::survey(&loaded.spec, Instant::now() + flags.timeout.min(MAP_TIME)),
        };
        replace_file(path, page.to_string().as_bytes(), false)?;
    }
    Ok(answer)
}

impl Answer {
    fn of(report: &Report) -> Self {
        Self {
            exit: (&report.verdict).into(),
            text: report.text(),
            json: report.json(),
            diagnostics: report.diagnostics.clone(),
        }
    }
}

fn at_one_size<'a>(args: &Args, loaded: &'a Loaded, size: Size) -> Result<Report<'a>, Failure> {
    let (spec, timeout) = (&loaded.spec, args.spec.size.timeout);
    let deadline = Instant::now() + timeout;
    let verdict = match &args.certificate {
        None => analysis::check(spec, size, timeout),
        Some(folder) => {
            let (verdict, obligations) = analysis::certify(spec, size, timeout);
            if !matches!(verdict, Verdict::Unknown(_)) {
                write_certificate(folder, &obligations)?;
            }
            verdict
        }
    };
    let mut report = Report::new(spec, size, verdict).map_err(Failure::new)?;
    report.add_repairs(&loaded.source, deadline);
    report.add_idle_rules(deadline);
    Ok(report)
}

fn at_all_sizes(args: &Args, loaded: &Loaded) -> Result<Answer, Failure> {
    let spec = &loaded.spec;
    let found = match analysis::check_all(spec, args.spec.size.timeout, args.certificate.is_some())
    {
        Ok(found) => found,
        Err(reason) => {
            return Ok(Answer {
                exit: Exit::Unknown,
                text: format!("{}: unknown\n", spec.name),
                json: bare_json(Some(&loaded.source), None, "unknown"),
                diagnostics: vec![report::gave_up(spec, &reason)],
            });
        }
    };
    if let Some(folder) = &args.certificate {
        write_certificate(folder, &found.sizes.obligations)?;
    }
    let report = AllSizesReport { spec, found: &found };
    let mut answer = Answer {
        exit: if found.sizes.smallest.is_some() { Exit::Success } else { Exit::Negative },
        text: report.text(),
        json: report.json().map_err(Failure::new)?,
        diagnostics: report.warnings().map_err(Failure::new)?,
    };
    if let Some((size, flaw)) = found.flaw.clone() {
        let flawed = Report::new(spec, size, Verdict::IllFormed(flaw)).map_err(Failure::new)?;
        if found.sizes.smallest.is_some() {
            answer.text += &format!("{}\n", flawed.headline());
        } else {
            answer = Answer::of(&flawed);
            report.add_condition(&mut answer.json);
        }
    }
    Ok(answer)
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
