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
    /// If it dies of an error of the disk: a bit for each sector that a failed sync still writes.
    /// The others can be read until the power goes, and are never written.
    failed_sync: Option<u32>,
}

#[derive(Default)]
struct Contents {
    current: Vec<u8>,
    durable: Vec<u8>,
    /// The kernel takes this much of `current` to be on the disk, and never writes it again.
    clean_bytes: usize,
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
    /// Makes the file this long on the disk, and writes those of its dirty sectors that get there.
    fn write_back(&mut self, length: usize, mut gets_there: impl FnMut() -> bool) {
        if self.clean_bytes == self.current.len() {
            return;
        }
        self.durable.resize(length, 0);
        let sectors = self.durable.chunks_mut(SECTOR_BYTES).zip(self.current.chunks(SECTOR_BYTES));
        for (sector, written) in sectors.skip(self.clean_bytes / SECTOR_BYTES) {
            if gets_there() {
                sector.copy_from_slice(&written[..sector.len()]);
            }
        }
    }

    fn lose_unsynced(&mut self, rng: &mut Rng) {
        let (old, new) = (self.durable.len(), self.current.len());
        let length = if rng.random() { new } else { rng.random_range(old..=new) };
        self.write_back(length, || rng.random_ratio(2, 3));
        self.current.clone_from(&self.durable);
        self.clean_bytes = self.current.len();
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

    pub fn fail_within(&self, operations: u32, rng: &mut Rng) {
        let mut state = self.state();
        state.operations_left = Some(rng.random_range(0..operations));
        state.failed_sync = rng.random::<bool>().then(|| rng.random());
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
    fn sync(&mut self) -> io::Result<()> {
        let outcome = self.disk.operate().map(drop);
        let state = &mut *self.disk.state();
        let contents = &mut state.files[self.file];
        if let Some(mut written) = if outcome.is_ok() { Some(u32::MAX) } else { state.failed_sync }
        {
            contents.write_back(contents.current.len(), || {
                written = written.rotate_right(1);
                written % 2 == 1
            });
            contents.clean_bytes = contents.current.len();
        }
        outcome
    }
}
