//! The messages of reliable broadcast and binary DBFT.

use serde::{Deserialize, Serialize};

use crate::runtime::protocol::{ProcessId, Proposal};

/// Rounds are numbered from 1. A node that has no input yet is in round 0.
pub type Round = u32;

/// The only bit that `round` can decide.
pub fn deciding_bit(round: Round) -> bool {
    round % 2 == 1
}

/// Each names the process whose proposal it is about.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum DbftMessage {
    Broadcast(ProcessId, BroadcastStep, Proposal),
    Binary(ProcessId, BinaryMessage),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum BroadcastStep {
    Send,
    Echo,
    Ready,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum BinaryMessage {
    Estimate(Round, bool),
    Coordinator(Round, bool),
    Aux(Round, Bits),
    Done(bool),
}

/// A set of bits that is not empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Bits {
    Only(bool),
    Both,
}

/// The two waits of a round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Wait {
    ForCoordinator,
    ForAux,
}

impl DbftMessage {
    pub fn subject(&self) -> ProcessId {
        match self {
            Self::Broadcast(subject, ..) | Self::Binary(subject, _) => *subject,
        }
    }
}

impl BinaryMessage {
    pub fn round(self) -> Option<Round> {
        match self {
            Self::Estimate(round, _) | Self::Coordinator(round, _) | Self::Aux(round, _) => {
                Some(round)
            }
            Self::Done(_) => None,
        }
    }
}

impl Bits {
    pub(super) fn contains(self, bit: bool) -> bool {
        self != Self::Only(!bit)
    }
}
