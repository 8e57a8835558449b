//! How far a search has come, for a caller that stops waiting for it.

use std::sync::{Arc, Mutex, PoisonError};

use crate::analysis::judge::{Impasse, Step};
use crate::analysis::logic::GaveUp;

#[derive(Clone, Default)]
pub struct Progress(Arc<Mutex<Step>>);

impl Progress {
    pub(super) fn reach(&self, step: Step) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = step;
    }

    pub fn impasse(&self, reason: GaveUp) -> Impasse {
        Impasse { step: *self.0.lock().unwrap_or_else(PoisonError::into_inner), reason }
    }
}
