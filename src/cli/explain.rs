//! `valc explain`.

use super::{Console, Exit, Failure, Outcome};
use crate::diagnostic::{Code, codes};
use crate::syntax::words;

/// A released valc gave this code, so it can still be looked up.
const NONLINEAR: &str =
    "error[nonlinear]\n\nNo spec has this error: any numbers may be multiplied and divided.\n";

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The code in a diagnostic's brackets, such as `type-mismatch` [default: list them all]
    code: Option<String>,
}

pub fn run(args: Args, console: &Console) -> Outcome {
    console.print(&match args.code {
        Some(typed) if bare(&typed) == "nonlinear" => NONLINEAR.into(),
        Some(typed) => page(find(&typed)?),
        None => index(),
    })?;
    Ok(Exit::Success)
}

fn all() -> impl Iterator<Item = &'static Code> {
    codes::ALL.iter().chain(crate::report::codes::ALL).copied()
}

/// People paste the whole heading, `error[unknown-name]`.
fn bare(typed: &str) -> String {
    let name = typed.split_once('[').map_or(typed, |(_, rest)| rest).trim_matches([' ', ']', ':']);
    name.to_lowercase().replace('_', "-")
}

fn find(typed: &str) -> Result<&'static Code, Failure> {
    let name = bare(typed);
    all().find(|code| code.name == name).ok_or_else(|| {
        let help = match words::nearest(&name, all().map(|code| code.name)) {
            Some(near) => format!("did you mean `{near}`?"),
            None => "`valc explain` lists the codes".to_owned(),
        };
        Failure::with_help(format!("there is no code `{typed}`"), help)
    })
}

fn index() -> String {
    let mut codes: Vec<_> = all().collect();
    codes.sort_by_key(|code| code.name);
    let width = codes.iter().map(|code| code.name.len()).max().unwrap_or_default();
    let summary = |code: &Code| code.explanation.lines().next().unwrap_or_default();
    codes.iter().map(|code| format!("{:width$}  {}\n", code.name, summary(code))).collect()
}

fn page(code: &Code) -> String {
    let indented = |spec: &str| -> String {
        spec.lines().map(|line| format!("    {line}").trim_end().to_owned() + "\n").collect()
    };
    format!(
        "{}[{}]\n\n{}\n\nThis spec has it:\n\n{}\nMended:\n\n{}",
        code.severity,
        code.name,
        code.explanation.trim_end(),
        indented(code.example),
        indented(code.mended),
    )
}
