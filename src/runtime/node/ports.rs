//! What passes between a node's thread and the rest of the program.

use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, mpsc as blocking};
use std::time::Instant;

use tokio::sync::{OwnedSemaphorePermit, mpsc, watch};

use super::{Decision, NodeError};
use crate::runtime::link::LinkEvent;
use crate::runtime::protocol::{Previous, ProcessId, Proposal};

/// How many decisions wait in memory for the application. The rest wait in the store.
pub const DECISION_BUFFER: usize = 64;

/// The value that a live node would propose now, and when it came.
pub type Latest = Mutex<Option<(Proposal, Instant)>>;

pub enum Input {
    /// The node's proposal for an instance, or that it has none.
    Turn(u64, Option<Proposal>),
    Link {
        peer: ProcessId,
        event: LinkEvent,
        permit: Option<OwnedSemaphorePermit>,
    },
    /// The decision before the cluster's first instance, which is this one.
    Inherit(u64, Previous),
    /// There is room for more decisions, or a report is signed.
    Wake,
    Stop,
}

#[derive(Default)]
pub struct Progress {
    pub next: u64,
    pub next_of_slowest: u64,
    pub proposal_limit: u64,
    /// Whether the cluster's last decision has been passed on.
    pub is_handed_over: bool,
    pub failure: Option<NodeError>,
}

pub struct Ports {
    pub inputs: blocking::Receiver<Input>,
    /// Not among the inputs, so that however fast values come, only one waits.
    pub latest: Arc<Latest>,
    pub decisions: mpsc::Sender<Decision>,
    /// The first decision that the application may have yet to handle.
    pub unhandled: Arc<AtomicU64>,
    pub progress: watch::Sender<Progress>,
}

impl Ports {
    pub fn publish(&self, next: u64, next_of_slowest: u64, proposal_limit: u64) {
        self.progress.send_if_modified(|progress| {
            let old = (progress.next, progress.next_of_slowest, progress.proposal_limit);
            (progress.next, progress.next_of_slowest, progress.proposal_limit) =
                (next, next_of_slowest, proposal_limit);
            old != (next, next_of_slowest, proposal_limit)
        });
    }
}
