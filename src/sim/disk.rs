//! A disk whose power can fail. Whatever was not synced then survives only in part, and in no
//! particular order: any sectors of a file, and any changes to the names in a folder.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rand::RngExt as _;

use super::Rng;
use crate::runtime::store::{Disk, DiskFile};

const SECTOR_BYTES: usize = 512;

/// It holds one folder.
#[derive(Clone, Default)]
pub struct FallibleDisk(Arc<Mutex<State>>);

type FileId = usize;
type Names = BTreeMap<PathBuf, FileId>;

#[derive(Default)]
struct State {
    files: Vec<Contents>,
    names: Names,
    durable_names: Names,
    unsynced_names: Vec<NameChange>,
    /// How many more writes and syncs succeed, if the node is about to die.
    operations_left: Option<u32>,
}

#[derive(Default)]
struct Contents {
    current: Vec<u8>,
    durable: Vec<u8>,
}

/// A file loses one name and gets another, both at once.
struct NameChange {
    file: FileId,
    from: Option<PathBuf>,
    to: Option<PathBuf>,
}

impl NameChange {
    fn apply(&self, names: &mut Names) {
        names.retain(|name, file| (Some(name), *file) != (self.from.as_ref(), self.file));
        names.extend(self.to.clone().map(|name| (name, self.file)));
    }
}

impl Contents {
    fn lose_unsynced(&mut self, rng: &mut Rng) {
        if self.current == self.durable {
            return;
        }
        let (old, new) = (self.durable.len(), self.current.len());
        let length = if rng.random() { new } else { rng.random_range(old.min(new)..=old.max(new)) };
        self.durable.resize(length, 0);
        let written = self.current.chunks(SECTOR_BYTES);
        for (sector, written) in self.durable.chunks_mut(SECTOR_BYTES).zip(written) {
            if rng.random_ratio(2, 3) {
                sector.iter_mut().zip(written).for_each(|(byte, written)| *byte = *written);
            }
        }
        self.current.clone_from(&self.durable);
    }
}

impl State {
    fn find(&self, path: &Path) -> io::Result<FileId> {
        self.names.get(path).copied().ok_or_else(|| io::ErrorKind::NotFound.into())
    }

    fn change_name(&mut self, file: FileId, from: Option<&Path>, to: Option<&Path>) {
        let change = NameChange { file, from: from.map(Into::into), to: to.map(Into::into) };
        change.apply(&mut self.names);
        self.unsynced_names.push(change);
    }
}

impl FallibleDisk {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The state, for an operation that changes it.
    fn operate(&self) -> io::Result<MutexGuard<'_, State>> {
        let mut state = self.state();
        if let Some(left) = &mut state.operations_left {
            *left = left.checked_sub(1).ok_or_else(|| io::Error::other("the node has died"))?;
        }
        Ok(state)
    }

    pub fn fail_after(&self, operations: u32) {
        self.state().operations_left = Some(operations);
    }

    pub fn has_failed(&self) -> bool {
        self.state().operations_left == Some(0)
    }

    /// Works again, and still has all that was written, as after `kill -9`.
    pub fn resume(&self) {
        self.state().operations_left = None;
    }

    pub fn cut_power(&self, rng: &mut Rng) {
        let state = &mut *self.state();
        for change in state.unsynced_names.drain(..).filter(|_| rng.random()) {
            change.apply(&mut state.durable_names);
        }
        state.names.clone_from(&state.durable_names);
        state.names.values().for_each(|&file| state.files[file].lose_unsynced(rng));
    }

    fn handle(&self, file: FileId) -> Box<dyn DiskFile> {
        Box::new(Handle { disk: self.clone(), file })
    }
}

impl Disk for FallibleDisk {
    fn list(&self, _: &Path) -> io::Result<Vec<PathBuf>> {
        Ok(self.state().names.keys().cloned().collect())
    }

    fn read(&self, path: &Path) -> io::Result<Option<Vec<u8>>> {
        let state = self.state();
        Ok(state.names.get(path).map(|&file| state.files[file].current.clone()))
    }

    fn create(&self, path: &Path) -> io::Result<Box<dyn DiskFile>> {
        let mut state = self.operate()?;
        let file = state.files.len();
        state.files.push(Contents::default());
        state.change_name(file, None, Some(path));
        Ok(self.handle(file))
    }

    fn append_to(&self, path: &Path) -> io::Result<Box<dyn DiskFile>> {
        Ok(self.handle(self.state().find(path)?))
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        let mut state = self.operate()?;
        state.find(from).map(|file| state.change_name(file, Some(from), Some(to)))
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        let mut state = self.operate()?;
        state.find(path).map(|file| state.change_name(file, Some(path), None))
    }

    fn sync_name(&self, _: &Path) -> io::Result<()> {
        let state = &mut *self.operate()?;
        for change in state.unsynced_names.drain(..) {
            // A long run would otherwise keep every journal that a checkpoint has replaced.
            let gone = match &change.to {
                Some(name) => state.durable_names.get(name).copied(),
                None => Some(change.file),
            };
            gone.into_iter().for_each(|file| state.files[file] = Contents::default());
            change.apply(&mut state.durable_names);
        }
        Ok(())
    }
}

struct Handle {
    disk: FallibleDisk,
    file: FileId,
}

impl Write for Handle {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.disk.operate()?.files[self.file].current.extend(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl DiskFile for Handle {
    fn truncate(&mut self, length: u64) -> io::Result<()> {
        self.disk.operate()?.files[self.file].current.truncate(length as usize);
        Ok(())
    }

    fn sync(&mut self) -> io::Result<()> {
        let Contents { current, durable } = &mut self.disk.operate()?.files[self.file];
        durable.clone_from(current);
        Ok(())
    }
}
