//! `valc fmt`.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::{Console, Exit, Failure, Outcome, spec};
use crate::format::format;
use crate::source::Source;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Specs, or folders to search for them; `-` formats standard input to standard output
    #[arg(default_value = ".")]
    paths: Vec<PathBuf>,

    /// Change nothing: list the specs that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

pub fn run(args: Args, console: &Console) -> Outcome {
    let mut specs = Vec::new();
    for path in args.paths {
        if path.is_dir() {
            search(&path, &mut specs).map_err(|error| cannot("search", &path, &error))?;
        } else {
            specs.push(path);
        }
    }
    if specs.is_empty() {
        console.note("found no `.val` file");
    }
    // One bad spec does not hold up the others.
    let exits = specs.iter().map(|path| {
        format_one(path, args.check, console).unwrap_or_else(|failure| console.failure(&failure))
    });
    Ok(exits.max_by_key(|&exit| exit as u8).unwrap_or(Exit::Success))
}

fn cannot(verb: &str, path: &Path, error: &io::Error) -> Failure {
    Failure::new(format!("cannot {verb} `{}`: {error}", path.display()))
}

/// Passes over hidden folders, Cargo's `target` and links, which could lead anywhere.
fn search(folder: &Path, specs: &mut Vec<PathBuf>) -> io::Result<()> {
    let mut entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let (name, kind, path) = (entry.file_name(), entry.file_type()?, entry.path());
        if kind.is_dir() && name != "target" && !name.as_encoded_bytes().starts_with(b".") {
            search(&path, specs)?;
        } else if kind.is_file() && path.extension().is_some_and(|extension| extension == "val") {
            specs.push(path);
        }
    }
    Ok(())
}

fn format_one(path: &Path, check: bool, console: &Console) -> Outcome {
    let is_piped = path == Path::new("-");
    let source =
        if is_piped { Source::from_reader("<stdin>", io::stdin()) } else { Source::read(path) };
    let source = source.map_err(|error| cannot("read", path, &error))?;
    let formatted = format(&source).map_err(|errors| {
        console.diagnostics(&source, &errors);
        Failure::Shown(Exit::Invalid)
    })?;
    let is_changed = formatted != source.text();
    if check && is_changed {
        console.print(&(crate::diagnostic::printable(source.name()) + "\n"))?;
        return Ok(Exit::Negative);
    } else if is_piped && !check {
        console.print(&formatted)?;
    } else if is_changed {
        spec::rewrite(path, &source, &formatted)?;
    }
    Ok(Exit::Success)
}
