//! `valc pin`: writes the proved Λ into the spec, so that no later search can find another.

use std::path::Path;
use std::time::Duration;

use super::spec::rewrite;
use super::{Console, Exit, Failure, Loaded, Outcome, SpecArgs};
use crate::analysis::Proved;
use crate::codegen::Program;
use crate::examination::Examination;
use crate::format::edit;
use crate::print;
use crate::source::Source;
use crate::types::{self, Checked};
use crate::value::Size;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    spec: SpecArgs,

    /// Write the Λ that is proved for all sizes [default if no size is known]
    #[arg(long, conflicts_with_all = ["n", "t"])]
    all: bool,
}

pub fn run(
    Args { spec: SpecArgs { spec: path, size: flags }, all }: Args,
    console: &Console,
) -> Outcome {
    let loaded = Loaded::new(&path, console)?;
    let size = flags.resolve(&loaded.spec, None)?.filter(|_| !all);
    let program = loaded.program_for(size, flags.timeout, console)?;
    let lambda = program.proof.clone().ok_or_else(|| Failure::new("no Λ is proved"))?;
    if loaded.spec.decide.is_some() {
        console.note(&format!("`{}` already has a `decide`, and is left as it is", path.display()));
        return Ok(Exit::Success);
    }
    let (item, remark) = match size {
        Some(_) => keeping_the_digest(&loaded, &lambda, &program, flags.timeout)?,
        None => (lambda.item(), "proved for all sizes that work".into()),
    };
    rewrite(&path, &loaded.source, &appended(&path, &loaded.source, &item))?;
    console.print(&item)?;
    console.note(&format!("wrote {}: {remark}", path.display()));
    Ok(Exit::Success)
}

/// The item to write, and what becomes of the digest. Λ is spelled out without its names if only
/// that keeps the digest.
fn keeping_the_digest(
    loaded: &Loaded,
    lambda: &Proved,
    before: &Program,
    timeout: Duration,
) -> Result<(String, String), Failure> {
    let digest = |program: &Program| program.digest().map(hex::encode).map_err(Failure::new);
    let (size, old, item) = (before.size, digest(before)?, lambda.item());
    let proved = format!("proved for n = {}, t = {}", size.n(), size.t());
    let new = digest(&pinned(loaded, &item, size, timeout)?)?;
    let stays = format!("{proved}; the digest stays {old}");
    if new == old {
        return Ok((item, stays));
    }
    let spelled_out = format!("decide {}\n", print::expression(&loaded.spec, lambda.digested()));
    if digest(&pinned(loaded, &spelled_out, size, timeout)?)? == old {
        return Ok((spelled_out, stays));
    }
    let warning = "a cluster that already runs must be built from the spec as it was";
    Ok((item, format!("{proved}\nwarning: the digest changes from {old} to {new}; {warning}")))
}

/// What a build will make of the spec with this item in it.
fn pinned(loaded: &Loaded, item: &str, size: Size, timeout: Duration) -> Result<Program, Failure> {
    let source = Source::new(loaded.source.name(), &edit::append(&loaded.spec.text, item));
    let program = types::check(&source).ok().and_then(|Checked { spec, .. }| {
        Examination::new(&spec, Some(size), timeout, false).ok()?.program().ok()
    });
    program.ok_or_else(|| {
        Failure::with_help("the spec with Λ in it was not proved in time", "raise `--timeout`")
    })
}

/// A UTF-8 file keeps every byte, and its kind of line end.
fn appended(path: &Path, source: &Source, item: &str) -> String {
    let Ok(text) = std::fs::read_to_string(path) else {
        return edit::append(source.text(), item);
    };
    let line_end = ["\r\n", "\n", "\r"].into_iter().find(|end| text.contains(end)).unwrap_or("\n");
    let gap = if text.ends_with(line_end) { "\n" } else { "\n\n" };
    text + &format!("{gap}{item}").replace('\n', line_end)
}
