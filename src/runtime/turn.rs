//! A node's turn: handle, record, sync, send, deliver.
//!
//! The network node and the simulator both run this. They differ only in the disk under the store
//! and in their [`Host`].

use std::ops::Range;
use std::task::Poll;
use std::time::Duration;

use super::attest::{Attestation, Signed};
use super::protocol::planted::Bug;
use super::protocol::{Decision, DecisionError, DecodeError, Previous, ProcessId};
use super::store::{Entry, Store, StoreError};
use super::stream::{Offer, Stream};

/// How soon a link that had no room is tried again.
const BACKLOG_POLL: Duration = Duration::from_millis(5);

/// A node's clocks, its links and its application.
pub trait Host {
    /// The time since the node started.
    fn uptime(&self) -> Duration;

    /// For a live node: its latest value, and the time of day in Unix milliseconds.
    fn reading(&mut self) -> (Option<Offer>, u64);

    /// The stream has handled all that arrived. `entries`, if any, are about to be stored.
    fn settled(&mut self, stream: &mut Stream, entries: &[Entry]);

    /// Those entries are durable.
    fn stored(&mut self);

    /// Whether there is a link to `peer` that takes frames now.
    fn can_send(&self, peer: ProcessId) -> bool;

    fn send(&mut self, peer: ProcessId, frames: Vec<u8>);

    /// Λ of a decision, as the next proposals name it. `None` if no proposal can.
    fn name(
        &mut self,
        instance: u64,
        decision: &Decision,
    ) -> Result<Option<Previous>, DecisionError>;

    /// Has the decision's report made and signed, without holding up this turn.
    fn sign(&mut self, instance: u64, decision: Decision);

    /// The outcome of that, once. The host sees to it that there is a turn soon after it is ready.
    fn take_signed(&mut self) -> Option<Result<Signed, DecisionError>>;

    fn can_deliver(&self) -> bool;

    fn deliver(
        &mut self,
        instance: u64,
        decision: &Decision,
        attestation: Option<Attestation>,
    ) -> Result<(), DecisionError>;

    /// The application wanted these decisions, and the node no longer has them or never had.
    fn leave_out(&mut self, instances: Range<u64>);

    /// The first decision that the application may have yet to handle.
    fn first_unhandled(&self) -> u64;
}

/// After any of these the node must stop.
#[derive(Debug, thiserror::Error)]
pub enum TurnError {
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Undecodable(#[from] DecodeError),
    #[error(transparent)]
    Undecidable(#[from] DecisionError),
}

/// All of a node that does not depend on where it runs.
pub struct Replica {
    /// Whatever arrives between turns is handed to it.
    pub stream: Stream,
    pub store: Store,
    /// From the first decision for the application to the next one. `None` until a live node that
    /// starts at the current instance has learned which that is.
    delivered: Option<Range<u64>>,
    unattested: u64,
}

impl Replica {
    pub fn new(mut stream: Stream, store: Store, first: Option<u64>) -> Self {
        // Until the current instance is known, the application wants no decision.
        stream.delivered_below(first.unwrap_or(u64::MAX));
        Self { stream, store, delivered: first.map(|first| first..first), unattested: 0 }
    }

    /// The instance of the next decision for the application, once that is known.
    pub fn undelivered(&self) -> Option<u64> {
        self.delivered.as_ref().map(|delivered| delivered.end)
    }

    /// How many decisions have waited for their attestation in vain.
    pub fn unattested(&self) -> u64 {
        self.unattested
    }

    /// Returns how long the next turn can wait, if nothing arrives.
    pub fn take_turn(&mut self, host: &mut impl Host) -> Result<Duration, TurnError> {
        if let Some(signed) = host.take_signed() {
            self.stream.signed(signed?, host.uptime());
        }
        self.advance(host)?;
        // Before Λ is applied here, so that the two go on side by side.
        self.order_signature(host)?;
        while let Some(instance) = self.stream.needed_decision() {
            let previous = host.name(instance, &self.decision(instance)?)?;
            self.stream.follow(instance + 1, previous);
            self.advance(host)?;
        }
        self.deliver(host)?;
        self.order_signature(host)?;
        let idle = self.stream.deadline().saturating_sub(host.uptime());
        Ok(if self.stream.has_backlog() { idle.min(BACKLOG_POLL) } else { idle })
    }

    /// One sync covers all that has arrived, and nothing is sent before it.
    fn advance(&mut self, host: &mut impl Host) -> Result<(), TurnError> {
        if self.stream.is_live() {
            let (latest, unix_ms) = host.reading();
            self.stream.offer(latest, unix_ms);
        }
        let entries = self.stream.settle(host.uptime());
        host.settled(&mut self.stream, &entries);
        if Bug::SendBeforeSync.is_planted() {
            self.send(host)?;
        }
        if !entries.is_empty() {
            self.store.commit(entries)?;
            host.stored();
        }
        self.send(host)
    }

    fn send(&mut self, host: &mut impl Host) -> Result<(), TurnError> {
        for peer in self.stream.electorate().all() {
            if !(self.stream.is_connected(peer) && host.can_send(peer)) {
                continue;
            }
            let frames =
                self.stream.outgoing(peer, |instance| stored(&mut self.store, instance))?;
            if !frames.is_empty() {
                host.send(peer, frames);
            }
        }
        Ok(())
    }

    fn order_signature(&mut self, host: &mut impl Host) -> Result<(), TurnError> {
        if let Some(instance) = self.stream.take_unsigned() {
            host.sign(instance, self.decision(instance)?);
        }
        Ok(())
    }

    fn deliver(&mut self, host: &mut impl Host) -> Result<(), TurnError> {
        let current = || self.stream.current_instance().map(|current| current..current);
        let Some(mut delivered) = self.delivered.take().or_else(current) else { return Ok(()) };
        let status = self.stream.status();
        if delivered.end < status.oldest {
            host.leave_out(delivered.end..status.oldest);
            delivered.end = status.oldest;
        }
        while delivered.end < status.next && host.can_deliver() {
            self.stream.await_attestations(delivered.end);
            let Poll::Ready(attestation) = self.stream.attestation(delivered.end) else { break };
            self.unattested +=
                u64::from(attestation.is_none() && self.stream.awaits_attestations());
            host.deliver(delivered.end, &self.decision(delivered.end)?, attestation)?;
            delivered.end += 1;
        }
        self.stream.delivered_below(host.first_unhandled().max(delivered.start));
        self.delivered = Some(delivered);
        Ok(())
    }

    fn decision(&mut self, instance: u64) -> Result<Decision, TurnError> {
        match self.stream.unstored_decision(instance) {
            Some(bytes) => Ok(Decision::decode(bytes)?),
            None => stored(&mut self.store, instance),
        }
    }
}

fn stored(store: &mut Store, instance: u64) -> Result<Decision, TurnError> {
    Ok(Decision::decode(store.decision(instance)?)?)
}
