//! Vector consensus as pure state machines.
//!
//! An [`Instance`] takes an [`Event`] and returns a [`Step`]. It reads no clock, socket or disk, so
//! the network node and the simulator drive the same code. The driver owes it three things:
//!
//! - a step's records and decision are durable before its messages, or any later ones, leave;
//! - [`Event::Resend`] whenever a peer may have lost a message;
//! - once it has dropped a finished instance, it never creates it again, and gives
//!   [`Message::decided`] to any peer that lacks the decision.

mod algorithm;
mod authenticated;
mod batch;
pub mod certificate;
mod cluster;
pub mod compact;
mod context;
pub mod dbft;
mod decision;
mod disputes;
mod electorate;
mod encoding;
mod gathering;
mod instance;
mod kind;
mod layout;
mod message;
mod offence;
pub mod planted;
mod previous;
mod process;
mod proof;
mod proposals;
pub mod quad;
mod slots;
mod statement;
mod tally;
mod time;
mod vector;

pub use batch::Batch;
pub use cluster::{Cluster, Member, Settings, SetupError, SignatureCounts};
pub use decision::{Decision, DecisionError, Outcome, Shows};
pub use electorate::{Backers, Electorate, Support, Weight};
pub use encoding::{DecodeError, FORMAT_VERSION};
pub use instance::Instance;
pub use kind::Protocol;
pub use layout::Layout;
pub use message::{Message, Record};
pub use offence::Offence;
pub use previous::Previous;
pub use process::{ProcessId, ProcessSet};
pub use vector::{Proposal, ProposalError, SignedVector, Vector};

use std::time::Duration;

/// Something that happens to an instance.
#[derive(Clone, Debug)]
pub enum Event {
    /// This node's proposal. Ignored if the instance has had one, even before a restart.
    Propose(Proposal),
    /// A message, and the peer that the link proves it came from.
    Message(ProcessId, Message),
    Timer(Timer),
    /// This peer may have lost messages: send it again all that it still needs.
    Resend(ProcessId),
    /// This peer seems dead, so do not wait for it. A wrong suspicion costs only time.
    Suspect(ProcessId),
    /// The first leader of `quad` is not worth following, if the other nodes think so too.
    Object,
    /// There is no link to this peer, so a leader need not wait for its proposal.
    LinkDown(ProcessId),
    /// There is one again. An instance begins with all links up.
    LinkUp(ProcessId),
}

/// What an instance asks of its driver.
#[must_use]
#[derive(Clone, Debug, Default)]
pub struct Step {
    pub records: Vec<Record>,
    pub messages: Vec<(Recipient, Message)>,
    /// Timers are never cancelled; the instance ignores those that no longer matter.
    pub timers: Vec<(Duration, Timer)>,
    pub decision: Option<Decision>,
    /// A leader whose view has just run out, or in `dbft` a proposer on whom the nodes are tied.
    pub timed_out: Option<ProcessId>,
    /// The instance has waited in vain to do without the peers that it suspects.
    pub needs_suspects: bool,
    /// Peers that have just shown themselves to be faulty.
    pub offences: Vec<(ProcessId, Offence)>,
}

/// Where a message goes. An instance delivers its own copy itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recipient {
    One(ProcessId),
    Others,
    /// A decision passed on to the others. A driver that by itself gives decisions to every peer
    /// that is behind may drop it.
    Relay,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Timer {
    /// The time allotted to this view of Quad is over.
    View(statement::View),
    /// The pause before this epoch of Quad is over.
    Epoch(statement::Epoch),
    /// Slow broadcast may go on to this process.
    SlowBroadcast(ProcessId),
    /// A wait is over in the binary consensus on `subject`'s proposal.
    Round { subject: ProcessId, round: dbft::Round, wait: dbft::Wait },
    /// `dbft` has tried long enough to do without suspected proposers.
    Patience,
    /// The first view of `quad` has gone on for too long since its leader locked.
    Fallback,
    /// A leader has waited long enough for the proposals beyond a quorum.
    Gather,
    /// It has waited long enough for a quorum of proposals that are not old.
    Freshness,
}

/// `delta * base^exponent`. It stops growing at 2^64 ns, about 584 years, and never wraps.
fn scaled(delta: Duration, base: u64, exponent: u64) -> Duration {
    let factor = base.saturating_pow(u32::try_from(exponent).unwrap_or(u32::MAX));
    let nanos = u64::try_from(delta.as_nanos()).unwrap_or(u64::MAX);
    Duration::from_nanos(nanos.saturating_mul(factor))
}
