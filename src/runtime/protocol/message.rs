//! What instances send and persist.

use serde::{Deserialize, Serialize};

use super::compact::{CompactMessage, CompactRecord};
use super::dbft::{BroadcastStep, DbftMessage};
use super::encoding::{DecodeError, append, decode, encode, encoded_bytes};
use super::quad::{QuadMessage, QuadRecord};
use super::slots::with_most_slots;
use super::{Decision, ProcessId, Proposal, Vector};
use crate::runtime::crypto::Signature;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Message {
    /// The sender's own proposal, in `quad` and `compact`.
    Proposal(Proposal, Signature),
    Quad(QuadMessage),
    Dbft(DbftMessage),
    Compact(CompactMessage),
    Decided(Decision),
}

/// Something that a node must still know after a crash, so as not to contradict it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Record {
    Proposed(Proposal),
    Quad(QuadRecord),
    /// All that `dbft` must remember is what it has said.
    Dbft(DbftMessage),
    Compact(CompactRecord),
    /// `dbft` has announced this decision.
    Announced(Vector),
}

impl Message {
    /// Tells a peer of a decision. Any instance takes it, however little it knows.
    pub fn decided(decision: Decision) -> Self {
        Self::Decided(decision)
    }

    pub fn is_decision(&self) -> bool {
        matches!(self, Self::Decided(_))
    }

    /// The proposal, if this is how `sender` makes its own known.
    pub fn proposal_of(&self, sender: ProcessId) -> Option<&Proposal> {
        match self {
            Self::Proposal(proposal, _) => Some(proposal),
            Self::Dbft(DbftMessage::Broadcast(origin, BroadcastStep::Send, proposal)) => {
                (*origin == sender).then_some(proposal)
            }
            _ => None,
        }
    }

    /// The length of [`Message::encode`].
    pub fn encoded_bytes(&self) -> usize {
        encoded_bytes(self)
    }

    pub fn encode(&self) -> Vec<u8> {
        encode(self)
    }

    pub fn append_to(&self, bytes: &mut Vec<u8>) {
        append(self, bytes);
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        decode(bytes)
    }

    /// For bytes from a peer. A vector with more slots than `members` is refused unread.
    pub fn decode_among(members: usize, bytes: &[u8]) -> Result<Self, DecodeError> {
        with_most_slots(members, || decode(bytes))
    }
}

impl Record {
    /// What the node itself proposed, if this is the record of that.
    pub fn own_proposal(&self) -> Option<&Proposal> {
        match self {
            Self::Proposed(proposal)
            | Self::Dbft(DbftMessage::Broadcast(_, BroadcastStep::Send, proposal)) => {
                Some(proposal)
            }
            _ => None,
        }
    }

    /// Whether the node has put its name to a value. Entering a view does not, nor does passing on
    /// what peers say in `dbft`, and a faulty peer can bring either about.
    pub fn backs_a_value(&self) -> bool {
        match self {
            Self::Quad(QuadRecord::EnteredView(_) | QuadRecord::EnteredEpoch(..)) => false,
            Self::Dbft(_) => self.own_proposal().is_some(),
            Self::Proposed(_) | Self::Quad(_) | Self::Compact(_) | Self::Announced(_) => true,
        }
    }

    pub fn encode(&self) -> Vec<u8> {
        encode(self)
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        decode(bytes)
    }
}

macro_rules! wrap {
    ($($inner:ty => $outer:ident::$variant:ident),*) => {$(
        impl From<$inner> for $outer {
            fn from(inner: $inner) -> Self {
                Self::$variant(inner)
            }
        }
    )*};
}

wrap!(
    QuadMessage => Message::Quad,
    DbftMessage => Message::Dbft,
    CompactMessage => Message::Compact,
    QuadRecord => Record::Quad,
    CompactRecord => Record::Compact
);
