//! The lines of a file that the command line names, or else of standard input.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use super::CommandError;
use crate::runtime::config::ConfigError;
use crate::runtime::text::{Line, Lines};

/// All but the blank ones.
pub fn lines(
    path: Option<&Path>,
) -> Result<impl Iterator<Item = Result<Line, CommandError>>, CommandError> {
    let path = path.filter(|path| *path != Path::new("-"));
    let unreadable = move |source| match path {
        Some(path) => ConfigError::Read { path: path.into(), source }.into(),
        None => CommandError::Input(source),
    };
    let input: Box<dyn BufRead> = match path {
        Some(path) => Box::new(BufReader::new(File::open(path).map_err(unreadable)?)),
        None => Box::new(io::stdin().lock()),
    };
    let lines = Lines::new(input).map_err(unreadable)?.map(move |line| line.map_err(unreadable));
    Ok(lines.filter(|line| !line.as_ref().is_ok_and(Line::is_blank)))
}
