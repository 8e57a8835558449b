//! Each leader and voter that have once disagreed on the vector of a first view.
//!
//! One of the two is faulty, but neither can be muted. So that voter's votes under that leader stay
//! out of the batches that they would spoil.

use std::collections::HashSet;
use std::sync::{Mutex, PoisonError};

use super::ProcessId;

#[derive(Default)]
pub(super) struct Disputes(Mutex<HashSet<(ProcessId, ProcessId)>>);

impl Disputes {
    pub fn add(&self, leader: ProcessId, voter: ProcessId) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).insert((leader, voter));
    }

    pub fn contains(&self, leader: ProcessId, voter: ProcessId) -> bool {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).contains(&(leader, voter))
    }
}
