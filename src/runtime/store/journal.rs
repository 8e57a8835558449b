//! The one file that is appended to.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use super::error::At;
use super::format::Contents;
use super::{Disk, DiskFile, Entry, Owner, StoreError, format};
use crate::runtime::protocol::planted::Bug;

const LONG_APPEND_BYTES: u64 = 128 << 10;
const LONG_FACTOR: u64 = 8;

pub(super) struct Journal {
    disk: Arc<dyn Disk>,
    path: PathBuf,
    owner: Owner,
    file: Box<dyn DiskFile>,
    growth: u64,
    appends: u64,
}

impl Journal {
    /// Writes the whole frames of its `bytes` to a new file, and so cuts off whatever follows them.
    ///
    /// The last process may have died before its sync, or of one that failed. After a failure Linux
    /// still shows the bytes, never writes them, and reports the next sync as good.
    pub fn open(
        disk: Arc<dyn Disk>,
        path: PathBuf,
        owner: Owner,
        bytes: &[u8],
        contents: &Contents,
    ) -> Result<Self, StoreError> {
        let (sound, torn_bytes) = (&bytes[..contents.sound_bytes as usize], contents.torn_bytes);
        if Bug::TrustedTail.is_planted() && torn_bytes == 0 {
            disk.append_to(&path).and_then(|mut file| file.sync()).at(&path)?;
            format::sync_name(&*disk, &path)?;
        } else {
            format::replace(&*disk, &path, |file| file.write_all(sound))?;
        }
        if torn_bytes > 0 {
            tracing::warn!(path = %path.display(), torn_bytes, "repaired the journal's torn tail");
        }
        let file = disk.append_to(&path).at(&path)?;
        let mut journal = Self { disk, path, owner, file, growth: sound.len() as u64, appends: 0 };
        if !contents.is_sealed {
            journal.seal()?;
        }
        Ok(journal)
    }

    pub fn append(&mut self, entries: &[Entry]) -> Result<(), StoreError> {
        self.appends += 1;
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
        let mut frame = Vec::with_capacity(format::frame_bytes(entries));
        format::write_frame(&mut frame, entries).at(&self.path)?;
        self.growth += frame.len() as u64;
        self.file.write_all(&frame).at(&self.path)
    }

    pub fn replace(&mut self, entries: &[Entry]) -> Result<(), StoreError> {
        format::create(&*self.disk, &self.path, self.owner, entries)?;
        self.file = self.disk.append_to(&self.path).at(&self.path)?;
        (self.growth, self.appends) = (0, 0);
        Ok(())
    }

    /// Whether it has grown by `usual` bytes since it was last replaced. A journal of long entries
    /// may grow further, or it would be rewritten for each instance.
    pub fn is_due(&self, usual: u64) -> bool {
        let has_long_entries = self.growth > self.appends.saturating_mul(LONG_APPEND_BYTES);
        self.growth >= if has_long_entries { usual.saturating_mul(LONG_FACTOR) } else { usual }
    }
}
