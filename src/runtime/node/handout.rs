//! Decisions on their way to the application, and how far it has got with them.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use tokio::sync::mpsc;

use super::Decision;

pub struct Handout {
    queue: mpsc::Receiver<Decision>,
    after_last_taken: u64,
    /// Shared with the driver, which forgets nothing from this instance on.
    unhandled: Arc<AtomicU64>,
}

impl Handout {
    pub fn new(queue: mpsc::Receiver<Decision>, unhandled: Arc<AtomicU64>) -> Self {
        Self { queue, after_last_taken: unhandled.load(Ordering::Relaxed), unhandled }
    }

    pub fn waiting(&self) -> usize {
        self.queue.len()
    }

    /// A decision that is queued, or taken but not yet written out, dies with the process. Only
    /// the request for the next one shows that it is safe.
    pub async fn next(&mut self) -> Option<Decision> {
        self.unhandled.fetch_max(self.after_last_taken, Ordering::Relaxed);
        let decision = self.queue.recv().await?;
        self.after_last_taken = decision.instance + 1;
        Some(decision)
    }
}
