//! The one file that is appended to.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use super::error::At;
use super::format::Contents;
use super::{Entry, Owner, StoreError, format};

pub(super) struct Journal {
    path: PathBuf,
    owner: Owner,
    file: File,
    growth: u64,
}

impl Journal {
    /// Cuts off whatever follows the whole frames of `contents`.
    pub fn open(path: PathBuf, owner: Owner, contents: &Contents) -> Result<Self, StoreError> {
        let sound_bytes = contents.sound_bytes;
        let file = File::options().append(true).open(&path).at(&path)?;
        let torn_bytes = file.metadata().at(&path)?.len().saturating_sub(sound_bytes);
        if torn_bytes > 0 {
            file.set_len(sound_bytes).at(&path)?;
            tracing::warn!(path = %path.display(), torn_bytes, "repaired the journal's torn tail");
        }
        // A process that was killed may have written its last frame, or renamed the file, without
        // syncing it, and this one is about to act on it.
        file.sync_all().at(&path)?;
        format::sync_parent(&path)?;
        let mut journal = Self { path, owner, file, growth: sound_bytes };
        if !contents.is_sealed {
            journal.seal()?;
        }
        Ok(journal)
    }

    pub fn append(&mut self, entries: &[Entry]) -> Result<(), StoreError> {
        self.write(entries)?;
        self.file.sync_data().at(&self.path)?;
        self.seal()
    }

    /// Notes that all so far has been synced.
    fn seal(&mut self) -> Result<(), StoreError> {
        self.write(&[])
    }

    fn write(&mut self, entries: &[Entry]) -> Result<(), StoreError> {
        let mut frame = Vec::new();
        format::write_frame(&mut frame, entries).at(&self.path)?;
        self.growth += frame.len() as u64;
        self.file.write_all(&frame).at(&self.path)
    }

    pub fn replace(&mut self, entries: &[Entry]) -> Result<(), StoreError> {
        format::create(&self.path, self.owner, entries)?;
        self.file = File::options().append(true).open(&self.path).at(&self.path)?;
        self.growth = 0;
        Ok(())
    }

    /// The bytes appended since the journal was last replaced, at most.
    pub fn growth(&self) -> u64 {
        self.growth
    }
}
