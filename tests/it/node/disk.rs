//! A real store on a disk whose power can fail.

use std::fs;

use rand::Rng;
use valc::runtime::store::{Entry, Owner, Recent, Store};

const SECTOR: usize = 512;

/// The empty frame that follows each sync, and is not synced itself.
const SEAL: usize = 16;

pub struct Disk(tempfile::TempDir);

impl Disk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn open(&self) -> Store {
        Store::open(self.0.path(), Owner { cluster: [1; 32], key: [2; 32] }).unwrap()
    }

    /// Leaves the journal as a power cut during this commit might: the unsynced sectors arrive in
    /// any order, so any may be missing. Returns what the whole commit would have left.
    pub fn interrupt(&self, mut store: Store, entries: Vec<Entry>, rng: &mut impl Rng) -> Recent {
        if entries.is_empty() {
            return store.recent().clone();
        }
        let path = self.0.path().join("journal");
        let old = fs::read(&path).unwrap();
        let is_sealed = old[old.len() - SEAL..].starts_with(&[0; 12]);
        let synced = old.len() - if is_sealed { SEAL } else { 0 };
        store.commit(entries).unwrap();

        let mut bytes = fs::read(&path).unwrap();
        assert!(bytes.starts_with(&old), "a checkpoint came between");
        let whole = bytes.len() - SEAL;
        bytes.truncate(if rng.r#gen() { whole } else { rng.gen_range(synced..=whole) });
        let length = bytes.len();
        for start in (synced / SECTOR * SECTOR..length).step_by(SECTOR) {
            if rng.gen_ratio(1, 3) {
                bytes[start.max(synced)..length.min(start + SECTOR)].fill(0);
            }
        }
        fs::write(&path, bytes).unwrap();
        store.recent().clone()
    }
}
