//! Results go to standard output; diagnostics and progress go to standard error.

use std::borrow::Cow;
use std::env;
use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::{Exit, Failure};
use crate::diagnostic::{Diagnostic, Style, printable};
use crate::json::Json;
use crate::source::Source;
use crate::value::{Numbers, stray_quotes};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum MessageFormat {
    /// The source with underlines, notes and help
    #[default]
    Full,
    /// One line each: `file:line:column: message`
    Short,
}

#[derive(Debug)]
pub struct Console {
    style: Style,
    pub quotes_numbers: bool,
}

impl Console {
    pub fn new(format: MessageFormat, quotes_numbers: bool) -> Self {
        let colour = io::stderr().is_terminal()
            && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
            && env::var_os("TERM").is_none_or(|term| term != "dumb");
        let style = match format {
            MessageFormat::Full => Style::Full { colour },
            MessageFormat::Short => Style::Short,
        };
        Self { style, quotes_numbers }
    }

    /// Writes a result as it is. A reader that has gone away is no error.
    pub fn print(&self, text: &str) -> Result<(), Failure> {
        let mut out = io::stdout().lock();
        match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            written => written.map_err(|error| Failure::new(format!("cannot print: {error}"))),
        }
    }

    /// Prints a report.
    pub fn print_json(&self, json: &Json) -> Result<(), Failure> {
        let mut json = Cow::Borrowed(json);
        if self.quotes_numbers {
            json.to_mut().quote_values();
        }
        self.print(&format!("{json}\n"))
    }

    /// How the numbers of values are printed.
    pub fn numbers(&self) -> Numbers {
        if self.quotes_numbers { Numbers::Quoted } else { Numbers::Bare }
    }

    /// Warns if typed-in text stands between single quotes.
    pub fn warn_of_quotes(&self, typed: &str) {
        stray_quotes(typed).inspect(|warning| self.note(&format!("warning: {warning}")));
    }

    /// One line about the work, for standard error.
    pub fn note(&self, line: &str) {
        write_error(&(printable(line) + "\n"));
    }

    pub fn diagnostics(&self, source: &Source, diagnostics: &[Diagnostic]) {
        self.finish_diagnostics(source, diagnostics, 0);
    }

    /// Shows a diagnostic up to its help, and returns how many bytes that was.
    pub fn begin_diagnostic(&self, source: &Source, diagnostic: &Diagnostic) -> usize {
        let mut start = diagnostic.clone();
        start.help.clear();
        let text = start.render(source, self.style);
        write_error(&text);
        text.len()
    }

    /// Shows what is left of these, the first of which may have gained notes and help since then.
    pub fn finish_diagnostics(&self, source: &Source, diagnostics: &[Diagnostic], shown: usize) {
        let gap = if self.style == Style::Short { "" } else { "\n" };
        let text: String =
            diagnostics.iter().map(|it| it.render(source, self.style) + gap).collect();
        write_error(text.get(shown..).unwrap_or(&text));
    }

    /// Shows a failure, unless that has been done.
    pub fn failure(&self, failure: &Failure) -> Exit {
        match failure {
            Failure::Shown(exit) => *exit,
            Failure::Invalid { message, help } => {
                let is_coloured = self.style == Style::Full { colour: true };
                let error = if is_coloured { "\x1b[1;31merror\x1b[0m" } else { "error" };
                write_error(&format!("{error}: {}\n", printable(message)));
                help.iter().for_each(|help| self.note(&format!("  help: {help}")));
                Exit::Invalid
            }
        }
    }

    /// A spinner that shows on a terminal only, until it is dropped.
    pub fn progress(&self, message: &str) -> ProgressBar {
        let style = ProgressStyle::with_template("{spinner} {elapsed:>3} {wide_msg}");
        let spinner = ProgressBar::new_spinner()
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
            .with_message(printable(message))
            .with_finish(ProgressFinish::AndClear);
        if !spinner.is_hidden() {
            spinner.enable_steady_tick(Duration::from_millis(100));
        }
        spinner
    }
}

/// If standard error is gone there is nowhere left to say so.
fn write_error(text: &str) {
    io::stderr().write_all(text.as_bytes()).ok();
}
