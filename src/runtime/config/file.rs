//! Reading and creating versioned TOML files.

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{ConfigError, VERSION};
use crate::runtime::folder;
use crate::runtime::text::{LineError, Lines};
use crate::value::printable;

const MAX_FILE_BYTES: u64 = 32 << 20;

pub(super) fn load<T: DeserializeOwned>(path: &Path) -> Result<T, ConfigError> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }

    let text = read(path).map_err(|source| ConfigError::Read { path: path.into(), source })?;
    // The parser's own report quotes the line, which may hold a secret key.
    let syntax = |error: toml::de::Error| ConfigError::Syntax {
        path: path.into(),
        line: 1 + text
            .bytes()
            .take(error.span().map_or(0, |span| span.start))
            .filter(|&byte| byte == b'\n')
            .count(),
        reason: printable(error.message()),
    };
    match toml::from_str(&text).map_err(syntax)? {
        Versioned { version: VERSION } => toml::from_str(&text).map_err(syntax),
        Versioned { version } => Err(ConfigError::Version { path: path.into(), found: version }),
    }
}

fn read(path: &Path) -> io::Result<String> {
    let mut file = File::open(path)?.take(MAX_FILE_BYTES);
    let mut text = String::new();
    for line in Lines::new(BufReader::new(&mut file))? {
        match line?.text {
            // A code page does no harm in a comment, and no value accepts what it turns into.
            Ok(line) | Err(LineError::Encoding { lossy: line }) => text += &plain_spaces(&line),
            Err(error) => return Err(io::Error::other(error)),
        }
        text.push('\n');
    }
    if file.limit() == 0 {
        return Err(io::Error::other(format!("the file is larger than {MAX_FILE_BYTES} bytes")));
    }
    Ok(text)
}

/// Mends the non-breaking spaces of a pasted line, except inside quotes.
fn plain_spaces(line: &str) -> String {
    let mut is_quoted = false;
    let mend = |c: char| {
        is_quoted ^= matches!(c, '"' | '\'');
        if c.is_whitespace() && !is_quoted { ' ' } else { c }
    };
    line.chars().map(mend).collect()
}

/// Writes a new file that has permissions `mode` from its first moment.
pub(super) fn create(
    path: &Path,
    mode: u32,
    comment: &str,
    contents: &impl Serialize,
) -> Result<(), ConfigError> {
    let write = || {
        let body = toml::to_string(contents).map_err(io::Error::other)?;
        folder::create(folder::parent(path), 0o777)?;
        let mut file = File::options().write(true).create_new(true).mode(mode).open(path)?;
        file.write_all(format!("# {comment}\n{body}").as_bytes())?;
        file.sync_all()?;
        folder::sync_parent(path)
    };
    if path.symlink_metadata().is_ok() {
        return Err(ConfigError::Exists(path.into()));
    }
    write().map_err(|source| ConfigError::Write { path: path.into(), source })
}
