//! What each of the three protocols implements.

use super::context::Context;
use super::{Batch, Message, ProcessId, Proposal, Record, Timer};

/// A vector consensus algorithm. Every `ProcessId` passed to it is one of the cluster's.
pub(super) trait Algorithm: Send {
    fn propose(&mut self, cx: &mut Context, proposal: Proposal);

    fn receive(&mut self, cx: &mut Context, from: ProcessId, message: Message);

    /// Adds the Ed25519 signatures that `receive` is likely to check.
    fn gather(&self, _cx: &Context, _from: ProcessId, _message: &Message, _batch: &mut Batch) {}

    fn timer(&mut self, cx: &mut Context, timer: Timer);

    /// Reacts to a new member of `cx.suspected`.
    fn suspect(&mut self, _cx: &mut Context) {}

    /// Asks the others to pass over the first leader.
    fn object(&mut self, _cx: &mut Context) {}

    /// Reacts to a peer that is no longer reachable.
    fn lose_link(&mut self, _cx: &mut Context) {}

    /// Takes back one record. It sends nothing.
    fn restore(&mut self, cx: &mut Context, record: Record);

    /// Sends `to` whatever it may still need of what was sent to it before.
    fn resend(&mut self, cx: &mut Context, to: ProcessId);

    fn is_finished(&self) -> bool;
}
