//! The previous decision, for a spec that reads it.
//!
//! Each proposal names it, and a correct node proposes only once it knows it. The correct entries
//! of a vector hold over `t` and the others at most `t`, so the one that most name is right. A
//! vector thus settles its decision alone, whatever else its reader has missed.

use super::planted::Bug;
use super::{Cluster, ProposalError, Vector};
use crate::runtime::crypto::Blob;
use crate::value::{Domain, Encoded, Value};

/// No bytes for `None`, or else a 1 and the encoding of the decision.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Previous(pub Blob);

impl Previous {
    pub fn none() -> Self {
        Self(Vec::new().into())
    }

    pub fn encode(output: &Domain, decision: Option<&Value>) -> Self {
        decision.map_or_else(Self::none, |it| Self([&[1], &output.encode(it)[..]].concat().into()))
    }
}

impl Cluster {
    /// A decision as the proposals of the next instance name it.
    pub fn previous(&self, decision: Option<&Value>) -> Result<Previous, ProposalError> {
        let previous = Previous::encode(&self.property().identity().output, decision);
        let (bytes, limit) = (previous.0.len(), self.max_previous_bytes());
        if bytes > limit { Err(ProposalError::TooLarge { bytes, limit }) } else { Ok(previous) }
    }

    /// What each entry names, with the stake of its proposer.
    pub(super) fn named_previous<'a>(&self, vector: &'a Vector) -> Vec<(&'a [u8], usize)> {
        let named = |(proposer, entry)| {
            Some((self.layout().split(entry)?.previous, self.electorate().weight(proposer).stake))
        };
        vector.entries().filter_map(named).collect()
    }

    pub(super) fn agreed_previous<'a>(&self, vector: &'a Vector) -> &'a [u8] {
        let mut named = self.named_previous(vector);
        if !Bug::FirstPrevious.is_planted() {
            named.sort_unstable();
        } else {
            named.truncate(1);
        }
        let stake = |alike: &&[(_, usize)]| alike.iter().map(|(_, stake)| stake).sum::<usize>();
        named.chunk_by(|a, b| a.0 == b.0).max_by_key(stake).map_or(&[], |alike| alike[0].0)
    }

    /// The outer `None` is for bytes that only more than `t` faulty members can agree on.
    pub(super) fn open_previous<'a>(&'a self, vector: &'a Vector) -> Option<Option<Encoded<'a>>> {
        match self.agreed_previous(vector) {
            [] => Some(None),
            [1, encoded @ ..] => self.property().identity().output.check(encoded).map(Some),
            _ => None,
        }
    }
}
