//! The two limits that depend on the machine: time and memory. Either ends a whole question, so
//! neither can change an answer.

use std::cell::RefCell;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::{GaveUp, memory};

const A_YEAR: Duration = Duration::from_secs(365 * 24 * 60 * 60);

thread_local! {
    static CURRENT: RefCell<Option<Watch>> = const { RefCell::new(None) };
}

/// Shared by the threads that work on one question.
#[derive(Clone, Debug)]
pub struct Watch {
    deadline: Instant,
    memory_ran_out: Arc<OnceLock<()>>,
}

impl Watch {
    pub fn new(limit: Duration) -> Self {
        Self { deadline: Instant::now() + limit.min(A_YEAR), memory_ran_out: Arc::default() }
    }

    pub fn check(&self) -> Result<(), GaveUp> {
        if self.memory_ran_out.get().is_some() {
            Err(GaveUp::OutOfMemory)
        } else if self.left().is_zero() {
            Err(GaveUp::Timeout)
        } else {
            Ok(())
        }
    }

    pub(super) fn left(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    pub(super) fn look_at_memory(&self) {
        if memory::is_low() {
            self.memory_ran_out.get_or_init(|| ());
        }
    }

    /// From now on, this thread's budgets end when this watch does.
    pub(super) fn make_current(self) {
        CURRENT.set(Some(self));
    }

    pub(super) fn check_current() -> Result<(), GaveUp> {
        CURRENT.with_borrow(|watch| watch.as_ref().map_or(Ok(()), Self::check))
    }

    pub(super) fn current_time_left() -> Duration {
        CURRENT.with_borrow(|watch| watch.as_ref().map_or(A_YEAR, Self::left))
    }
}
