//! Rust source as text: what it mentions, and how it is laid out.

use std::io::{Read, Seek, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::value::printable;

/// rustfmt takes exponential time on some deeply nested code.
const RUSTFMT_PATIENCE: Duration = Duration::from_secs(20);

/// The variables, functions and types that generated code refers to: its identifiers, less
/// those in comments and string literals, members (`.x`, `::x`), field labels (`x:`) and the
/// names of the functions that it defines.
pub fn mentions(code: &str) -> impl Iterator<Item = &str> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '#';
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let (before, rest) = code.split_at(at);
            let first = rest.chars().next()?;
            if is_word(first) {
                let (word, after) = rest.split_at(rest.find(|c| !is_word(c)).unwrap_or(rest.len()));
                at += word.len();
                let member =
                    before.ends_with("::") || before.ends_with('.') && !before.ends_with("..");
                if !member && !before.ends_with(" fn ") && !after.starts_with(": ") {
                    return Some(word);
                }
            } else if first == '"' {
                at += literal_length(rest);
            } else if rest.starts_with("//") {
                at += rest.find('\n').unwrap_or(rest.len());
            } else {
                at += first.len_utf8();
            }
        }
    })
}

pub fn uses(code: &str, name: &str) -> bool {
    mentions(code).any(|mentioned| mentioned == name)
}

/// Whether code may leave its function through `?`. A `?` in a literal errs on the safe side.
pub fn can_fail(code: &str) -> bool {
    code.contains('?')
}

fn literal_length(from_quote: &str) -> usize {
    let mut escaped = true;
    let closes = |c: char| {
        let closes = c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
        closes
    };
    from_quote.find(closes).map_or(from_quote.len(), |end| end + 1)
}

/// Any text as comment lines that start with `marker`.
pub fn comment(marker: &str, text: &str) -> String {
    let line = |line| format!("{marker} {}", printable(line)).trim_end().to_owned() + "\n";
    text.split('\n').map(line).collect()
}

/// Indents by the brackets that start and end lines.
pub fn indent(code: &str) -> String {
    let mut depth = 0_usize;
    let mut out = String::new();
    for line in code.lines().map(str::trim_start) {
        depth = depth.saturating_sub(usize::from(line.starts_with(['}', ']'])));
        if !line.is_empty() {
            out += &"    ".repeat(depth);
        }
        out += line;
        out.push('\n');
        depth += usize::from(line.ends_with(['{', '[']) && !line.starts_with("//"));
    }
    out
}

/// The code as rustfmt lays it out, or as it is where rustfmt is not installed.
pub fn formatted(code: &str) -> String {
    rustfmt(code).unwrap_or_else(|| code.to_owned())
}

fn rustfmt(code: &str) -> Option<String> {
    let (mut input, mut output) = (tempfile::tempfile().ok()?, tempfile::tempfile().ok()?);
    input.write_all(code.as_bytes()).and_then(|()| input.rewind()).ok()?;
    let mut child = Command::new("rustfmt")
        .args(["--edition", "2024"])
        // Away from the settings of whatever project the user is in.
        .current_dir("/")
        .stdin(input)
        .stdout(output.try_clone().ok()?)
        .stderr(Stdio::null())
        .spawn()
        .ok()?;
    let started = Instant::now();
    while matches!(child.try_wait(), Ok(None)) {
        if started.elapsed() > RUSTFMT_PATIENCE {
            child.kill().ok();
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    child.wait().ok().filter(|status| status.success())?;
    let mut laid_out = String::new();
    output.rewind().and_then(|()| output.read_to_string(&mut laid_out)).ok()?;
    Some(laid_out)
}
