//! The size of a system, and the lengths of its vectors.

use std::fmt;

/// `n` processes, of which at most `t` are faulty, with `0 < t < n`. Where members hold stakes,
/// each unit of stake is a process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Size {
    n: usize,
    t: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SizeError {
    #[error("a system needs 0 < t < n, but n = {n} and t = {t}")]
    Faults { n: usize, t: usize },
    #[error("n = {n} is above the limit of {} processes", Size::MAX_PROCESSES)]
    TooLarge { n: usize },
}

impl Size {
    pub const MAX_PROCESSES: usize = 100_000;

    pub fn new(n: usize, t: usize) -> Result<Self, SizeError> {
        if n > Self::MAX_PROCESSES { Err(SizeError::TooLarge { n }) } else { Self::of_stake(n, t) }
    }

    /// For units of stake, which nothing lists one by one.
    pub fn of_stake(n: usize, t: usize) -> Result<Self, SizeError> {
        if t == 0 || t >= n { Err(SizeError::Faults { n, t }) } else { Ok(Self { n, t }) }
    }

    /// The greatest `t` with `n > 3t`.
    pub fn most_faults(n: usize) -> usize {
        n.saturating_sub(1) / 3
    }

    pub fn n(self) -> usize {
        self.n
    }

    pub fn t(self) -> usize {
        self.t
    }

    /// `n - t`: the most entries that processes can wait for, and the fewest correct processes.
    pub fn quorum(self) -> usize {
        self.n - self.t
    }

    /// Whether `n > 3t`, without which only trivial properties are solvable.
    pub fn is_resilient(self) -> bool {
        self.t <= Self::most_faults(self.n)
    }
}

/// How many slots a vector has, and how many of them hold an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lengths {
    pub slots: usize,
    pub least: usize,
    pub most: usize,
}

impl Lengths {
    /// Exactly `n - t` entries.
    pub fn exact(size: Size) -> Self {
        Self { slots: size.n(), least: size.quorum(), most: size.quorum() }
    }

    pub fn allow(self, entries: usize) -> bool {
        (self.least..=self.most).contains(&entries)
    }
}

impl fmt::Display for Lengths {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.most < self.slots {
            true => write!(f, "exactly n - t = {}", self.least),
            false => write!(f, "at least {}", self.least),
        }
    }
}
