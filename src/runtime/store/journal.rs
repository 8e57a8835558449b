//! The one file that is appended to.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use super::error::At;
use super::format::Contents;
use super::{Disk, DiskFile, Entry, Owner, StoreError, format};
use crate::runtime::protocol::planted::Bug;

pub(super) struct Journal {
    disk: Arc<dyn Disk>,
    path: PathBuf,
    owner: Owner,
    file: Box<dyn DiskFile>,
    growth: u64,
}

impl Journal {
    /// Cuts off whatever follows the whole frames of `contents`.
    pub fn open(
        disk: Arc<dyn Disk>,
        path: PathBuf,
        owner: Owner,
        contents: &Contents,
    ) -> Result<Self, StoreError> {
        let Contents { sound_bytes, torn_bytes, .. } = *contents;
        let mut file = disk.append_to(&path).at(&path)?;
        if torn_bytes > 0 {
            file.truncate(sound_bytes).at(&path)?;
            tracing::warn!(path = %path.display(), torn_bytes, "repaired the journal's torn tail");
        }
        // A process that was killed may have written its last frame, or renamed the file, without
        // syncing it, and this one is about to act on it.
        file.sync().at(&path)?;
        format::sync_name(&*disk, &path)?;
        let mut journal = Self { disk, path, owner, file, growth: sound_bytes };
        if !contents.is_sealed {
            journal.seal()?;
        }
        Ok(journal)
    }

    pub fn append(&mut self, entries: &[Entry]) -> Result<(), StoreError> {
        self.write(entries)?;
        if !Bug::UnsyncedAppend.is_planted() {
            self.file.sync().at(&self.path)?;
        }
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
        format::create(&*self.disk, &self.path, self.owner, entries)?;
        self.file = self.disk.append_to(&self.path).at(&self.path)?;
        self.growth = 0;
        Ok(())
    }

    /// The bytes appended since the journal was last replaced, at most.
    pub fn growth(&self) -> u64 {
        self.growth
    }
}
