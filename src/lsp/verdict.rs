//! The verdict on a saved spec. It comes from `valc check` in a process of its own, which blocks
//! nothing, and can be stopped the moment that the text changes.

use std::fs::{self, File};
use std::io;
use std::process::{Child, Command, Stdio};

use lsp_types::DiagnosticSeverity;
use serde::Deserialize;
use tempfile::TempDir;

use super::Checker;
use super::document::{Document, explained, severity};
use crate::ir::Span;
use crate::source::{Position, Source};

const SPEC: &str = "spec.val";
const REPORT: &str = "report.json";

pub struct Check {
    child: Child,
    folder: TempDir,
}

/// What `valc check --json` prints.
#[derive(Deserialize)]
pub struct Report {
    n: Option<usize>,
    t: Option<usize>,
    verdict: Option<String>,
    condition: Option<String>,
    up_to: Option<usize>,
    lambda: Option<String>,
    #[serde(default)]
    diagnostics: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    severity: String,
    code: String,
    message: String,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
    notes: Vec<String>,
    help: String,
}

impl Check {
    /// Checks the editor's text, which need not be in any file.
    pub fn start(checker: &Checker, source: &Source) -> io::Result<Self> {
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join(SPEC), source.text())?;
        let child = Command::new(&checker.program)
            .args(["check", SPEC, "--json", "--timeout"])
            .arg(checker.timeout.as_secs_f64().to_string())
            .current_dir(&folder)
            .stdin(Stdio::null())
            .stdout(File::create(folder.path().join(REPORT))?)
            .stderr(Stdio::null())
            .spawn()?;
        Ok(Self { child, folder })
    }

    /// The report, once there is one.
    pub fn poll(&mut self) -> io::Result<Option<Report>> {
        let Some(status) = self.child.try_wait()? else { return Ok(None) };
        let report = serde_json::from_slice(&fs::read(self.folder.path().join(REPORT))?);
        report.map(Some).map_err(|_| io::Error::other(format!("it gave no report ({status})")))
    }
}

impl Drop for Check {
    fn drop(&mut self) {
        // These fail only if the process is gone already.
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

/// All that is to be shown in a document once its check has ended.
pub fn diagnostics(document: &Document, report: io::Result<Report>) -> Vec<lsp_types::Diagnostic> {
    let name = document.analysis.outcome.as_ref().map_or(Span::default(), |it| it.spec.name_span);
    let at_name = |severity, message| document.diagnostic(name, severity, "verdict", message);
    let report = match report {
        Ok(report) => report,
        Err(error) => {
            let message = format!("cannot run `valc check`: {error}");
            return [document.diagnostics(), vec![at_name(severity(true), message)]].concat();
        }
    };
    let offset = |line, column| document.source.offset(Position { line, column });
    let entries = report.diagnostics.iter().map(|entry| {
        let start = offset(entry.line, entry.column);
        let span = Span { start, end: offset(entry.end_line, entry.end_column) };
        let message = explained(&entry.message, &entry.notes, &entry.help);
        document.diagnostic(span, severity(entry.severity == "error"), &entry.code, message)
    });
    let summary = report.summary().map(|text| at_name(DiagnosticSeverity::Information, text));
    entries.chain(summary).collect()
}

impl Report {
    /// The good news. Any other verdict is among the diagnostics.
    fn summary(&self) -> Option<String> {
        let verdict = match (self.condition.as_deref(), self.verdict.as_deref(), self.n, self.t) {
            (Some("false"), ..) => "solvable at no size".to_owned(),
            (Some("true"), ..) => "solvable at every size".to_owned(),
            (Some(condition), ..) => format!("solvable exactly where {condition}"),
            (None, Some(verdict @ ("trivial" | "solvable")), Some(n), Some(t)) => {
                format!("{verdict} for n = {n}, t = {t}")
            }
            _ => return None,
        };
        let bound = self.up_to.map_or(String::new(), |most| format!(" (checked up to n = {most})"));
        let lambda = self.lambda.as_ref().map_or(String::new(), |it| format!("\nΛ = {it}"));
        Some(verdict + &bound + &lambda)
    }
}
