//! Comments and indentation.

use crate::value::printable;

/// Any text as comment lines that start with `marker`.
pub fn comment(marker: &str, text: &str) -> String {
    let line = |line| format!("{marker} {}", printable(line)).trim_end().to_owned() + "\n";
    text.split('\n').map(line).collect()
}

/// Indents by the brackets that start and end lines.
pub fn indent(code: &str, step: &str) -> String {
    let mut depth = 0_usize;
    let mut out = String::new();
    for line in code.lines().map(str::trim_start) {
        depth = depth.saturating_sub(usize::from(line.starts_with(['}', ']', ')'])));
        if !line.is_empty() {
            out += &step.repeat(depth);
        }
        out += line;
        out.push('\n');
        depth += usize::from(line.ends_with(['{', '[', '(']) && !line.starts_with("//"));
    }
    out
}
