//! A node's state on disk.
//!
//! `journal` takes one checksummed frame and one `fsync` a commit. When it has grown, a
//! checkpoint moves the decisions of retired instances to a new file that never changes again,
//! and starts a journal with only what is still live. So only the journal's last append can ever
//! be torn, and any other damage is known to be damage.

mod archive;
mod disk;
mod entry;
mod error;
mod format;
mod journal;
pub mod mark;
mod successor;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fs::{File, TryLockError};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use archive::Archive;
use disk::FileSystem;
pub use disk::{Disk, DiskFile};
pub use entry::{Bounds, Entry};
use error::At;
pub use error::StoreError;
pub use format::Owner;
use journal::Journal;
pub use successor::Successor;

use super::folder;

/// The version of the files' layout.
const VERSION: u32 = 1;

const JOURNAL: &str = "journal";
const FOLDER_MODE: u32 = 0o700;

/// How much the journal grows between checkpoints.
const CHECKPOINT_BYTES: u64 = 2 << 20;

/// What the journal holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Recent {
    pub bounds: Bounds,
    /// What each instance that is not retired must not contradict, in the order written.
    pub records: BTreeMap<u64, Vec<Vec<u8>>>,
    pub decisions: BTreeMap<u64, Vec<u8>>,
}

impl Recent {
    pub fn apply(&mut self, entry: Entry) {
        match entry {
            Entry::Record { instance, bytes } => {
                self.records.entry(instance).or_default().push(bytes);
            }
            Entry::Decision { instance, bytes } => {
                self.decisions.insert(instance, bytes);
            }
            Entry::Bounds(bounds) => {
                self.bounds = bounds;
                self.records = self.records.split_off(&bounds.live);
                self.decisions = self.decisions.split_off(&bounds.oldest);
            }
        }
    }

    fn entries(&self) -> Vec<Entry> {
        let records = self.records.iter().flat_map(|(&instance, records)| {
            records.iter().map(move |bytes| Entry::Record { instance, bytes: bytes.clone() })
        });
        let decisions = self.decisions.iter();
        let decisions =
            decisions.map(|(&instance, bytes)| Entry::Decision { instance, bytes: bytes.clone() });
        [Entry::Bounds(self.bounds)].into_iter().chain(records).chain(decisions).collect()
    }
}

/// The default store is in memory, for a node that will never be restarted.
#[derive(Default)]
pub struct Store {
    recent: Recent,
    successor: Option<Successor>,
    files: Option<Files>,
    /// The directory, locked for as long as it is open.
    _lock: Option<File>,
}

struct Files {
    journal: Journal,
    archive: Archive,
    checkpoint_bytes: u64,
}

impl Store {
    /// Opens or creates the state in `directory`. Nothing is written unless all of it is sound.
    pub fn open(directory: &Path, owner: Owner) -> Result<Self, StoreError> {
        folder::create(directory, FOLDER_MODE).at(directory)?;
        let lock = lock(directory)?;
        let store = Self::open_on(Arc::new(FileSystem), directory, owner, CHECKPOINT_BYTES)?;
        Ok(Self { _lock: Some(lock), ..store })
    }

    /// Like [`Store::open`], in a directory that exists and that nothing else uses.
    pub fn open_on(
        disk: Arc<dyn Disk>,
        directory: &Path,
        owner: Owner,
        checkpoint_bytes: u64,
    ) -> Result<Self, StoreError> {
        let is_marked = mark::is_present(&*disk, directory, owner.key)?;
        let successor = Successor::read(&*disk, directory)?;
        let archive = Archive::open(disk.clone(), directory, owner)?;
        let path = directory.join(JOURNAL);
        if archive.is_empty() && !disk.list(directory).at(directory)?.contains(&path) {
            format::create(&*disk, &path, owner, &[Entry::Bounds(Bounds::default())])?;
            format::sync_name(&*disk, directory)?;
        }
        let bytes = format::read(&*disk, &path)?;
        let mut contents = format::parse(&bytes, &path, owner)?;
        let mut recent = Recent::default();
        contents.entries.drain(..).for_each(|entry| recent.apply(entry));
        // A crash in the middle of a checkpoint leaves these in both places.
        recent.decisions = recent.decisions.split_off(&archive.end());
        let is_kept = |k: &u64| archive.holds(*k) || recent.decisions.contains_key(k);
        if let Some(lost) = (recent.bounds.oldest..recent.bounds.live).find(|k| !is_kept(k)) {
            let reason = format!("the file that holds decision {lost} is missing");
            return Err(StoreError::damaged(directory, reason));
        }
        if archive.end() > recent.bounds.live {
            return Err(StoreError::damaged(&path, "it is older than the decisions beside it"));
        }
        let journal = Journal::open(disk.clone(), path, owner, &bytes, &contents)?;
        if is_marked {
            mark::remove(&*disk, directory)?;
        }
        let files = Some(Files { journal, archive, checkpoint_bytes });
        Ok(Self { recent, successor, files, _lock: None })
    }

    pub fn recent(&self) -> &Recent {
        &self.recent
    }

    /// Makes all of `entries` durable, or none. After an error the store must be dropped.
    pub fn commit(&mut self, entries: Vec<Entry>) -> Result<(), StoreError> {
        // Before the new entries, since the newest decisions are about to be read.
        if self.files.as_ref().is_some_and(|files| files.journal.is_due(files.checkpoint_bytes)) {
            self.checkpoint()?;
        }
        if let Some(files) = &mut self.files {
            files.journal.append(&entries)?;
        }
        entries.into_iter().for_each(|entry| self.recent.apply(entry));
        Ok(())
    }

    fn checkpoint(&mut self) -> Result<(), StoreError> {
        let Some(files) = &mut self.files else { return Ok(()) };
        let live = self.recent.decisions.split_off(&self.recent.bounds.live);
        files.archive.add(std::mem::replace(&mut self.recent.decisions, live))?;
        files.journal.replace(&self.recent.entries())?;
        files.archive.remove_below(self.recent.bounds.oldest)
    }

    /// The decision of an instance that has been decided and is still retained.
    pub fn decision(&mut self, instance: u64) -> Result<&[u8], StoreError> {
        match (self.recent.decisions.get(&instance), &mut self.files) {
            (Some(bytes), _) => Some(bytes.as_slice()),
            (None, Some(files)) => files.archive.decision(instance)?,
            (None, None) => None,
        }
        .ok_or(StoreError::NoDecision(instance))
    }
}

/// Waits a moment, because a process that has just been killed may still hold the lock.
fn lock(directory: &Path) -> Result<File, StoreError> {
    let file = File::open(directory).at(directory)?;
    for _ in 0..50 {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(20)),
            Err(TryLockError::Error(error)) => return Err(StoreError::io(directory, error)),
        }
    }
    Err(StoreError::InUse(directory.into()))
}
