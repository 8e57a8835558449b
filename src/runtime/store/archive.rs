//! The decisions of retired instances, in files named `decisions-FIRST` that never change.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::error::At;
use super::{Disk, Entry, Owner, StoreError, format};

const PREFIX: &str = "decisions-";

type Decisions = BTreeMap<u64, Vec<u8>>;

pub(super) struct Archive {
    disk: Arc<dyn Disk>,
    directory: PathBuf,
    owner: Owner,
    /// Each file's first and last instance.
    files: BTreeMap<u64, u64>,
    /// The file that was read last: decisions are nearly always wanted in order.
    cached: Decisions,
}

impl Archive {
    /// Reads every file, so that damage shows at the start and not when a peer needs help.
    pub fn open(disk: Arc<dyn Disk>, directory: &Path, owner: Owner) -> Result<Self, StoreError> {
        let (files, cached) = Default::default();
        let mut archive = Self { disk, directory: directory.into(), owner, files, cached };
        for path in archive.disk.list(directory).at(directory)? {
            let name = path.file_name().unwrap_or_default();
            let first = name.to_str().and_then(|name| name.strip_prefix(PREFIX)?.parse().ok());
            if let Some(first) = first {
                let count = archive.load(first)?.len() as u64;
                archive.files.insert(first, first + (count - 1));
            }
        }
        Ok(archive)
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    /// One past the last instance here.
    pub fn end(&self) -> u64 {
        self.files.last_key_value().map_or(0, |(_, last)| last.saturating_add(1))
    }

    pub fn holds(&self, instance: u64) -> bool {
        self.file_of(instance).is_some()
    }

    /// Adds the decisions of consecutive instances.
    pub fn add(&mut self, decisions: Decisions) -> Result<(), StoreError> {
        let (Some(&first), Some(&last)) = (decisions.keys().next(), decisions.keys().next_back())
        else {
            return Ok(());
        };
        let entry = |(instance, bytes)| Entry::Decision { instance, bytes };
        let entries: Vec<_> = decisions.into_iter().map(entry).collect();
        format::create(&*self.disk, &self.path(first), self.owner, &entries)?;
        self.files.insert(first, last);
        Ok(())
    }

    /// Deletes the files that hold nothing from `oldest` on.
    pub fn remove_below(&mut self, oldest: u64) -> Result<(), StoreError> {
        while let Some((&first, &last)) = self.files.first_key_value()
            && last < oldest
        {
            let path = self.path(first);
            self.disk.remove(&path).at(&path)?;
            self.files.remove(&first);
        }
        Ok(())
    }

    pub fn decision(&mut self, instance: u64) -> Result<Option<&[u8]>, StoreError> {
        if !self.cached.contains_key(&instance)
            && let Some(first) = self.file_of(instance)
        {
            self.cached = self.load(first)?;
        }
        Ok(self.cached.get(&instance).map(Vec::as_slice))
    }

    fn file_of(&self, instance: u64) -> Option<u64> {
        let (&first, &last) = self.files.range(..=instance).next_back()?;
        (instance <= last).then_some(first)
    }

    fn path(&self, first: u64) -> PathBuf {
        self.directory.join(format!("{PREFIX}{first:020}"))
    }

    /// At least one decision.
    fn load(&self, first: u64) -> Result<Decisions, StoreError> {
        let path = self.path(first);
        let contents = format::parse(&format::read(&*self.disk, &path)?, &path, self.owner)?;
        if contents.torn_bytes > 0 {
            return Err(StoreError::damaged(&path, "there are stray bytes at its end"));
        }
        let decision = |(offset, entry)| match entry {
            Entry::Decision { instance, bytes } if first.checked_add(offset) == Some(instance) => {
                Ok((instance, bytes))
            }
            _ => Err(StoreError::damaged(&path, "it does not hold what its name says")),
        };
        (0..).zip(contents.entries).map(decision).collect()
    }
}
