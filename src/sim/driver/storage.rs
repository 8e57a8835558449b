//! A node's real store on a disk that fails, and what that store must hold after any crash.

use std::path::Path;
use std::sync::Arc;

use rand::RngExt as _;

use crate::runtime::store::{Entry, Owner, Recent, Store, StoreError};
use crate::sim::Rng;
use crate::sim::disk::FallibleDisk;

const OWNER: Owner = Owner { cluster: [0; 32], key: [0; 32] };

/// More than a checkpoint and an append take together, so a crash can come at any of their steps.
const MOST_OPERATIONS: u32 = 24;

pub struct Storage {
    disk: FallibleDisk,
    checkpoint_bytes: u64,
    /// All that the node has been told is durable.
    committed: Recent,
    /// If the node dies during a commit, that may survive whole or not at all.
    under_way: Vec<Entry>,
}

#[derive(Debug, thiserror::Error)]
pub enum Loss {
    #[error("{0}")]
    Refused(StoreError),
    #[error("it is not what was last committed, with or without the write that was under way")]
    Changed,
}

impl Storage {
    pub fn new(checkpoint_bytes: u64) -> Self {
        let (disk, committed, under_way) = Default::default();
        Self { disk, checkpoint_bytes, committed, under_way }
    }

    pub fn fail_soon(&self, rng: &mut Rng) {
        self.disk.fail_within(MOST_OPERATIONS, rng);
    }

    /// At its write or at its sync.
    pub fn fail_in_this_commit(&self, rng: &mut Rng) {
        self.disk.fail_within(2, rng);
    }

    pub fn begin_commit(&mut self, entries: &[Entry]) {
        self.under_way = entries.to_vec();
    }

    pub fn finish_commit(&mut self) {
        self.under_way.drain(..).for_each(|entry| self.committed.apply(entry));
    }

    pub fn has_failed(&self) -> bool {
        self.disk.has_failed()
    }

    /// Mostly a power cut, or else the end of the process alone.
    pub fn crash(&self, rng: &mut Rng) {
        if rng.random_ratio(2, 3) {
            self.disk.cut_power(rng);
        }
        self.disk.resume();
    }

    /// Opens the store, perhaps after one more crash while it repairs itself.
    pub fn recover(&mut self, rng: &mut Rng) -> Result<Store, Loss> {
        if rng.random_ratio(1, 4) {
            self.disk.fail_within(MOST_OPERATIONS / 3, rng);
            match self.open() {
                Err(refusal) if !self.disk.has_failed() => return Err(Loss::Refused(refusal)),
                _ => self.crash(rng),
            }
        }
        let mut store = self.open().map_err(Loss::Refused)?;
        let mut completed = self.committed.clone();
        self.under_way.drain(..).for_each(|entry| completed.apply(entry));
        if holds(&mut store, &completed) {
            self.committed = completed;
        } else if !holds(&mut store, &self.committed) {
            return Err(Loss::Changed);
        }
        // The node is about to act on what it has read, so no power cut may take that back.
        if rng.random() {
            self.disk.cut_power(rng);
            store = self.open().map_err(Loss::Refused)?;
        }
        if holds(&mut store, &self.committed) { Ok(store) } else { Err(Loss::Changed) }
    }

    fn open(&self) -> Result<Store, StoreError> {
        let disk = Arc::new(self.disk.clone());
        Store::open_on(disk, Path::new("state"), OWNER, self.checkpoint_bytes)
    }
}

fn holds(store: &mut Store, expected: &Recent) -> bool {
    let Recent { bounds, records, decisions } = store.recent();
    (*bounds, records) == (expected.bounds, &expected.records)
        && decisions.keys().all(|instance| expected.decisions.contains_key(instance))
        && (expected.decisions.iter())
            .all(|(&instance, bytes)| store.decision(instance).is_ok_and(|found| found == bytes))
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::runtime::protocol::planted::Bug;

    /// Whether the state is sound after an append of several sectors has failed.
    fn survives(seed: u64) -> bool {
        let (mut storage, rng) = (Storage::new(u64::MAX), &mut Rng::seed_from_u64(seed));
        let mut store = storage.recover(rng).unwrap();
        let entries = vec![Entry::Record { instance: 1, bytes: vec![7; 2_000] }];
        storage.begin_commit(&entries);
        storage.fail_in_this_commit(rng);
        assert!(store.commit(entries).is_err());
        storage.crash(rng);
        storage.recover(rng).is_ok()
    }

    #[test]
    fn a_journal_whose_sync_has_failed_is_not_saved_by_a_second_one() {
        assert!((0..500).all(survives));
        assert!(!Bug::TrustedTail.plant(|| (0..500).all(survives)));
    }
}
