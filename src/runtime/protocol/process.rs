//! Names for processes, and sets of them.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A process, by its position in the cluster. `P1` has index 0.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ProcessId(u32);

impl ProcessId {
    pub fn new(index: usize) -> Self {
        // No cluster is this large, so the result names nobody.
        Self(u32::try_from(index).unwrap_or(u32::MAX))
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// `P1` to `Pn`.
    pub fn all(n: usize) -> impl DoubleEndedIterator<Item = Self> + Clone {
        (0..n).map(Self::new)
    }

    /// The process whose turn it is, when `n` take turns from `P1` on.
    pub fn in_turn(turn: u64, n: usize) -> Self {
        Self::new((turn % n as u64) as usize)
    }
}

impl fmt::Display for ProcessId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "P{}", u64::from(self.0) + 1)
    }
}

impl fmt::Debug for ProcessId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// A bit set that allocates only for processes beyond the 64th.
#[derive(Clone, Debug, Default)]
pub struct ProcessSet {
    first: u64,
    rest: Vec<u64>,
    count: usize,
}

impl ProcessSet {
    /// Returns whether `process` is new to the set.
    pub fn insert(&mut self, process: ProcessId) -> bool {
        let word = match process.index() / 64 {
            0 => &mut self.first,
            later => {
                self.rest.resize(self.rest.len().max(later), 0);
                &mut self.rest[later - 1]
            }
        };
        let bit = 1 << (process.index() % 64);
        let is_new = *word & bit == 0;
        *word |= bit;
        self.count += usize::from(is_new);
        is_new
    }

    pub fn contains(&self, process: ProcessId) -> bool {
        let word = match process.index() / 64 {
            0 => self.first,
            later => self.rest.get(later - 1).copied().unwrap_or(0),
        };
        word & (1 << (process.index() % 64)) != 0
    }

    pub fn count(&self) -> usize {
        self.count
    }
}

impl FromIterator<ProcessId> for ProcessSet {
    fn from_iter<I: IntoIterator<Item = ProcessId>>(processes: I) -> Self {
        let mut set = Self::default();
        for process in processes {
            set.insert(process);
        }
        set
    }
}
