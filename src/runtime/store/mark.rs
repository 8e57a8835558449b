//! Tells the state of a node that has never run from a state that is lost.
//!
//! The folder of a new node holds only a file with its public key. The first run replaces that
//! with the journal, so a folder with neither is not this node's state.

use std::fs::File;
use std::io::Write;
use std::path::Path;

use super::disk::FileSystem;
use super::error::At;
use super::{Disk, FOLDER_MODE, JOURNAL, StoreError, format};
use crate::runtime::folder;

const MARK: &str = "never-run";

/// Makes the state of a node that has signed nothing.
pub fn create(directory: &Path, key: [u8; 32]) -> Result<(), StoreError> {
    require_vacant(directory)?;
    folder::create(directory, FOLDER_MODE).at(directory)?;
    let path = directory.join(MARK);
    let mut file = File::create_new(&path).at(&path)?;
    writeln!(file, "{}", hex::encode(key)).and_then(|()| file.sync_all()).at(&path)?;
    format::sync_name(&FileSystem, &path)
}

pub fn require_vacant(directory: &Path) -> Result<(), StoreError> {
    if holds_state(directory)? { Err(StoreError::Occupied(directory.into())) } else { Ok(()) }
}

pub fn require_state(directory: &Path) -> Result<(), StoreError> {
    if holds_state(directory)? { Ok(()) } else { Err(StoreError::Lost(directory.into())) }
}

pub fn has_run(directory: &Path) -> bool {
    directory.join(JOURNAL).exists()
}

fn holds_state(directory: &Path) -> Result<bool, StoreError> {
    let holds = |name| directory.join(name).try_exists().at(directory);
    Ok(holds(JOURNAL)? || holds(MARK)?)
}

/// Whether there is a mark. That of another node is an error.
pub(super) fn is_present(
    disk: &dyn Disk,
    directory: &Path,
    key: [u8; 32],
) -> Result<bool, StoreError> {
    let path = directory.join(MARK);
    match disk.read(&path).at(&path)? {
        Some(text) if text.trim_ascii() == hex::encode(key).as_bytes() => Ok(true),
        Some(_) => Err(StoreError::Foreign { path, what: "node" }),
        None => Ok(false),
    }
}

pub(super) fn remove(disk: &dyn Disk, directory: &Path) -> Result<(), StoreError> {
    let path = directory.join(MARK);
    disk.remove(&path).at(&path)?;
    format::sync_name(disk, &path)
}
