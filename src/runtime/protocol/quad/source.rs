//! What Quad needs from the protocol that runs it.

use super::message::{Candidate, Subject};
use crate::runtime::protocol::ProcessId;
use crate::runtime::protocol::context::Context;

/// Where Quad's values come from, and what makes one valid.
pub(in crate::runtime::protocol) trait Source {
    /// Whether this node has something to propose, so that its timers should run.
    fn is_ready(&self, cx: &Context) -> bool;

    fn candidate(&mut self, cx: &mut Context) -> Option<Candidate>;

    /// Whether a subject is of the right form.
    fn admits(&self, cx: &Context, subject: &Subject) -> bool;

    /// Checks a candidate that no earlier view has prepared.
    fn verify_fresh(&mut self, cx: &mut Context, leader: ProcessId, candidate: &Candidate) -> bool;
}
