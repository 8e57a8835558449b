//! Limits that count work and never time, so that a search takes one path under any load.

use std::cell::Cell;

use super::{GaveUp, Watch};
use crate::eval::{Meter, Stuck};

/// Terms are freed only between questions, so their number bounds the memory of one.
const MOST_TERMS: usize = 3_000_000;

thread_local! {
    static SPENT: Cell<u64> = const { Cell::new(0) };
    static RAN_OUT: Cell<u64> = const { Cell::new(0) };
}

/// Steps of Z3, of the interpreter, and of building terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Work(pub(super) u64);

impl Work {
    pub const UNLIMITED: Self = Self(u64::MAX);

    /// A unit takes a release build very roughly a millisecond.
    pub const fn units(units: u64) -> Self {
        Self(units * 4000)
    }

    pub const fn plus(self, more: Self) -> Self {
        Self(self.0.saturating_add(more.0))
    }

    pub const fn times(self, factor: u64) -> Self {
        Self(self.0.saturating_mul(factor))
    }
}

/// What a thread has done so far.
#[derive(Clone, Copy, Debug)]
pub(super) struct Usage {
    spent: u64,
    ran_out: u64,
}

impl Usage {
    pub fn so_far() -> Self {
        Self { spent: SPENT.get(), ran_out: RAN_OUT.get() }
    }

    pub fn since(self, earlier: Self) -> Self {
        Self { spent: self.spent - earlier.spent, ran_out: self.ran_out - earlier.ran_out }
    }

    /// Counts it as this thread's own.
    pub fn charge(self) {
        spend(self.spent);
        RAN_OUT.set(RAN_OUT.get() + self.ran_out);
    }
}

pub(super) fn spend(steps: u64) {
    SPENT.set(SPENT.get().saturating_add(steps));
}

pub(super) fn out_of_work() -> GaveUp {
    RAN_OUT.set(RAN_OUT.get() + 1);
    GaveUp::OutOfWork
}

/// A point in this thread's work at which to stop.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    until: u64,
}

impl Budget {
    pub fn of(work: Work) -> Self {
        Self { until: SPENT.get().saturating_add(work.0) }
    }

    pub fn left(self) -> Work {
        Work(self.until.saturating_sub(SPENT.get()))
    }

    /// Unlike `check`, it does not count as a shortage.
    pub fn is_spent(self) -> bool {
        self.left().0 == 0
    }

    /// A smaller budget, for one of `ways` ways of doing something.
    pub fn share(self, ways: u64) -> Self {
        Self::of(Work(self.left().0 / ways))
    }

    pub fn at_most(self, work: Work) -> Self {
        Self::of(self.left().min(work))
    }

    /// A smaller budget, for the way that is likeliest to work.
    pub fn mostly(self) -> Self {
        Self::of(Work(self.left().0 / 4 * 3))
    }

    pub fn check(self) -> Result<(), GaveUp> {
        Watch::check_current()?;
        if super::Term::population() > MOST_TERMS {
            Err(GaveUp::because("the formulas grew too large"))
        } else if self.left().0 == 0 {
            Err(out_of_work())
        } else {
            Ok(())
        }
    }

    /// Counts steps that neither Z3, the interpreter nor the making of terms has counted.
    pub fn spend(self, steps: usize) {
        spend(steps as u64);
    }

    /// The result of `attempt`, and whether some budget ran out in it, so that more might help.
    pub fn notice_shortage<T>(attempt: impl FnOnce() -> T) -> (T, bool) {
        let before = RAN_OUT.get();
        (attempt(), RAN_OUT.get() > before)
    }

    /// Makes an interpreter spend from this budget.
    pub fn meter(self) -> Meter {
        fn charge(steps: u64, until: u64) -> Result<(), Stuck> {
            spend(steps / 4 + 1);
            Budget { until }.check().map_err(|gave_up| match gave_up {
                GaveUp::Timeout | GaveUp::OutOfMemory => Stuck::Timeout,
                GaveUp::OutOfWork | GaveUp::OutOfReach(_) => Stuck::OutOfWork,
            })
        }
        Meter { charge, limit: self.until }
    }
}
