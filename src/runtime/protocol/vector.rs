//! Proposals and vectors as the protocols see them: encoded, and opaque.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::certificate::Statement;
use super::encoding::encode;
use super::{Cluster, ProcessId, slots};
use crate::runtime::crypto::{Blob, Digest, Signature};
use crate::value::{Encoded, Value};

/// A value in its canonical encoding. One from the network may be any bytes at all.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Proposal(pub Blob);

/// One slot a process, of which those of a quorum should be filled.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Vector(#[serde(deserialize_with = "slots::deserialize")] pub Arc<[Option<Proposal>]>);

/// A vector, with each proposer's signature in the order of the entries.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SignedVector {
    pub vector: Vector,
    pub signatures: Arc<[Signature]>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ProposalError {
    #[error("the value is not a valid `{input}`")]
    Rejected { input: String },
    #[error("the value does not meet the `where` of the input")]
    Condition,
    #[error("the value takes {bytes} bytes, above the cluster's limit of {limit}")]
    TooLarge { bytes: usize, limit: usize },
}

impl Proposal {
    /// What its proposer signs.
    pub fn statement(&self) -> Statement {
        Statement::Proposal(Digest::of(&self.0))
    }
}

impl Vector {
    pub fn digest(&self) -> Digest {
        Digest::of(&encode(self))
    }

    pub fn entries(&self) -> impl Iterator<Item = (ProcessId, &Proposal)> {
        let slots = self.0.iter().enumerate();
        slots.filter_map(|(index, slot)| Some((ProcessId::new(index), slot.as_ref()?)))
    }

    pub(super) fn has_shape(&self, cluster: &Cluster) -> bool {
        let electorate = cluster.electorate();
        let weight = electorate.weigh(self.entries().map(|(proposer, _)| proposer));
        self.0.len() == electorate.members()
            && electorate.is_quorum(weight)
            && cluster.may_decide_entries(weight.members)
    }

    /// Whether it has its shape, and no entry is too long.
    pub(super) fn fits(&self, cluster: &Cluster) -> bool {
        let limit = cluster.max_entry_bytes();
        self.has_shape(cluster) && self.entries().all(|(_, entry)| entry.0.len() <= limit)
    }
}

impl SignedVector {
    pub(super) fn has_each_signature(&self) -> bool {
        self.signatures.len() == self.vector.entries().count()
    }

    /// From one slot a process.
    pub fn from_slots<'a>(
        slots: impl Iterator<Item = Option<(&'a Proposal, &'a Signature)>> + Clone,
    ) -> Self {
        Self {
            vector: Vector(slots.clone().map(|slot| Some(slot?.0.clone())).collect()),
            signatures: slots.flatten().map(|(_, signature)| *signature).collect(),
        }
    }
}

impl Cluster {
    /// How many of the proposals at hand, which are a quorum, this node puts in a vector.
    pub(super) fn entries_taken(&self, at_hand: usize) -> usize {
        let takes_all = self.is_by_stake() || self.settings().gather.is_some();
        if takes_all { at_hand } else { self.electorate().size().quorum() }
    }

    /// Whether a vector may hold more than `n - t`. It does not depend on any tuning, so what was
    /// decided under one setting stays valid under another.
    pub(super) fn has_longer_vectors(&self) -> bool {
        let size = self.electorate().size();
        self.is_by_stake() || self.protocol().supports_gathering(self.property(), size).is_ok()
    }

    fn may_decide_entries(&self, entries: usize) -> bool {
        self.has_longer_vectors() || entries == self.electorate().size().quorum()
    }

    /// Encodes a value that this cluster accepts. Its [`Layout`](super::Layout) may ask for more.
    pub fn proposal(&self, value: &Value) -> Result<Proposal, ProposalError> {
        let input = &self.property().identity().input;
        if !self.property().accepts(value) {
            return Err(match input.contains(value) && !self.property().meets_input(value) {
                true => ProposalError::Condition,
                false => ProposalError::Rejected { input: input.to_string() },
            });
        }
        let bytes = input.encode(value);
        let limit = self.settings().max_proposal_bytes;
        if bytes.len() > limit {
            return Err(ProposalError::TooLarge { bytes: bytes.len(), limit });
        }
        Ok(Proposal(bytes.into()))
    }

    fn encoded_value<'a>(&self, proposal: &'a Proposal) -> Option<&'a [u8]> {
        let parts = self.layout().split(proposal)?;
        let fits = parts.value.len() <= self.settings().max_proposal_bytes
            && parts.previous.len() <= self.max_previous_bytes();
        fits.then_some(parts.value)
    }

    /// The value of a proposal, or `None` if it counts as never sent.
    pub(super) fn open<'a>(&'a self, proposal: &'a Proposal) -> Option<Encoded<'a>> {
        let property = self.property();
        let encoded = property.identity().input.check(self.encoded_value(proposal)?)?;
        (property.accepts_whole_type() || property.accepts(&encoded.value()?)).then_some(encoded)
    }

    pub(super) fn accepts(&self, proposal: &Proposal) -> bool {
        self.open(proposal).is_some()
    }

    pub(super) fn accepts_vector(&self, vector: &Vector) -> bool {
        vector.has_shape(self) && vector.entries().all(|(_, entry)| self.accepts(entry))
    }
}
