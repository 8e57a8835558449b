//! What gets signed.

use serde::{Deserialize, Serialize};

use crate::runtime::crypto::Digest;

/// Views are numbered from 0, straight through the epochs.
pub type View = u64;

/// An epoch is as many views as it takes to be sure of a correct leader: without stakes, `t + 1`.
pub type Epoch = u64;

/// The three rounds of votes in a view.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Phase {
    /// Its certificate shows that no other value can win this view.
    Prepare,
    /// Its certificate is a lock.
    Precommit,
    /// Its certificate decides.
    Commit,
}

/// Everything that a node ever signs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statement {
    /// "I propose the value with this hash."
    Proposal(Digest),
    Vote(Phase, View, Digest),
    EpochCompleted(Epoch),
    /// "I have checked and stored the vector with this hash."
    Stored(Digest),
}

/// The cluster's scope, the instance, the kind of statement, its view or epoch, and its hash.
pub type SignedBytes = [u8; 32 + 8 + 1 + 8 + 32];

impl Statement {
    pub(super) fn to_bytes(self, scope: &Digest, instance: u64) -> SignedBytes {
        let (kind, number, digest) = match self {
            Self::Proposal(digest) => (0, 0, digest),
            Self::Vote(Phase::Prepare, view, digest) => (1, view, digest),
            Self::Vote(Phase::Precommit, view, digest) => (2, view, digest),
            Self::Vote(Phase::Commit, view, digest) => (3, view, digest),
            Self::EpochCompleted(epoch) => (4, epoch, Digest::default()),
            Self::Stored(digest) => (5, 0, digest),
        };
        let mut bytes = [0; 81];
        bytes[..32].copy_from_slice(&scope.0);
        bytes[32..40].copy_from_slice(&instance.to_be_bytes());
        bytes[40] = kind;
        bytes[41..49].copy_from_slice(&number.to_be_bytes());
        bytes[49..].copy_from_slice(&digest.0);
        bytes
    }
}
