//! Tells the state of a node that has never run from a state that is lost.
//!
//! The folder of a new node holds only a file with its public key. The first run replaces that
//! with the journal, so a folder with neither is not this node's state.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::Path;

use super::error::At;
use super::{FOLDER_MODE, JOURNAL, StoreError, format};
use crate::runtime::folder;

const MARK: &str = "never-run";

/// Makes the state of a node that has signed nothing.
pub fn create(directory: &Path, key: [u8; 32]) -> Result<(), StoreError> {
    require_vacant(directory)?;
    folder::create(directory, FOLDER_MODE).at(directory)?;
    let path = directory.join(MARK);
    let mut file = File::create_new(&path).at(&path)?;
    writeln!(file, "{}", hex::encode(key)).and_then(|()| file.sync_all()).at(&path)?;
    format::sync_parent(&path)
}

pub fn require_vacant(directory: &Path) -> Result<(), StoreError> {
    if holds_state(directory)? { Err(StoreError::Occupied(directory.into())) } else { Ok(()) }
}

pub fn require_state(directory: &Path) -> Result<(), StoreError> {
    if holds_state(directory)? { Ok(()) } else { Err(StoreError::Lost(directory.into())) }
}

fn holds_state(directory: &Path) -> Result<bool, StoreError> {
    let holds = |name| directory.join(name).try_exists().at(directory);
    Ok(holds(JOURNAL)? || holds(MARK)?)
}

/// Whether there is a mark. That of another node is an error.
pub(super) fn is_present(directory: &Path, key: [u8; 32]) -> Result<bool, StoreError> {
    let path = directory.join(MARK);
    match fs::read(&path) {
        Ok(text) if text.trim_ascii() == hex::encode(key).as_bytes() => Ok(true),
        Ok(_) => Err(StoreError::Foreign { path, what: "node" }),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
        Err(error) => Err(StoreError::io(&path, error)),
    }
}

pub(super) fn remove(directory: &Path) -> Result<(), StoreError> {
    let path = directory.join(MARK);
    fs::remove_file(&path).at(&path)?;
    format::sync_parent(&path)
}
