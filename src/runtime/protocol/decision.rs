//! A decided vector, its certificate, and Λ of it.

use serde::{Deserialize, Serialize};

use super::encoding::{decode, encode};
use super::quad::{Phase, QuorumCertificate};
use super::{Cluster, DecodeError, FORMAT_VERSION, Protocol, Vector};
use crate::value::{Configuration, Encoded, Value};

/// What an instance of vector consensus decided.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Decision {
    pub vector: Vector,
    /// The quorum of commit votes for the vector's hash. `dbft` has none.
    pub commit: Option<QuorumCertificate>,
}

/// What Universal decides.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub vector: Configuration,
    /// `None` in the first instance, and for a spec that does not read it.
    pub previous: Option<Value>,
    /// In a live cluster, for a spec that reads it.
    pub now: Option<u64>,
    /// Λ of these.
    pub value: Value,
}

/// How much of an [`Outcome`] is filled in. Decoding a long vector costs about as much as Λ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shows {
    Everything,
    ValueOnly,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecisionError {
    #[error("the vector needs {n} slots, of which exactly {quorum} hold a valid proposal")]
    Vector { n: usize, quorum: usize },
    #[error("the vector needs {n} slots, of which at least {quorum} hold a valid proposal")]
    ShortVector { n: usize, quorum: usize },
    #[error(
        "the vector needs {members} slots, with valid proposals from at least {quorum} of the stake"
    )]
    VectorByStake { members: usize, quorum: usize },
    #[error("Λ gives no decision for this vector")]
    Undefined,
    #[error("`dbft` signs nothing, so its decisions have no certificate")]
    Unsigned,
    #[error("the certificate is missing or damaged")]
    Unreadable,
    #[error("the certificate has format {0}, but this program reads format {FORMAT_VERSION}")]
    Version(u8),
    #[error("the certificate is not this cluster's for this vector in instance {instance}")]
    Signatures { instance: u64 },
}

impl Decision {
    pub fn encode(&self) -> Vec<u8> {
        encode(self)
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        decode(bytes)
    }
}

impl Cluster {
    /// Applies Λ, without looking at the certificate.
    pub fn outcome(&self, decision: &Decision) -> Result<Outcome, DecisionError> {
        self.outcome_showing(decision, Shows::Everything)
    }

    pub fn outcome_showing(
        &self,
        decision: &Decision,
        shows: Shows,
    ) -> Result<Outcome, DecisionError> {
        let mut vector = vec![None; self.electorate().members()];
        if !decision.vector.has_shape(self) {
            return Err(self.bad_vector());
        }
        for (proposer, proposal) in decision.vector.entries() {
            vector[proposer.index()] = Some(self.open(proposal).ok_or_else(|| self.bad_vector())?);
        }
        let committee = self.electorate().committee();
        let previous = self.open_previous(&decision.vector).ok_or(DecisionError::Undefined)?;
        let now = self.property().reads_now().then(|| self.time(decision)).flatten();
        let value = self.property().decide(committee, &vector, previous, now);
        let shown = |it: Option<Encoded>| it.filter(|_| shows == Shows::Everything)?.value();
        Ok(Outcome {
            value: value.ok_or(DecisionError::Undefined)?,
            vector: vector.into_iter().map(shown).collect(),
            previous: shown(previous),
            now,
        })
    }

    /// Checks that this cluster decided the vector in `instance`, and applies Λ.
    pub fn verify(&self, instance: u64, decision: &Decision) -> Result<Outcome, DecisionError> {
        if self.protocol() == Protocol::Dbft {
            return Err(DecisionError::Unsigned);
        }
        let outcome = self.outcome(decision)?;
        let commit = decision.commit.as_ref().ok_or(DecisionError::Unreadable)?;
        let statement = commit.statement(Phase::Commit, decision.vector.digest());
        if commit.certificate.verify(self, &self.signed_bytes(instance, &statement), |_, _| false) {
            Ok(outcome)
        } else {
            Err(DecisionError::Signatures { instance })
        }
    }

    pub(super) fn bad_vector(&self) -> DecisionError {
        let (members, quorum) = (self.electorate().members(), self.electorate().size().quorum());
        match self.is_by_stake() {
            true => DecisionError::VectorByStake { members, quorum },
            false if self.has_longer_vectors() => DecisionError::ShortVector { n: members, quorum },
            false => DecisionError::Vector { n: members, quorum },
        }
    }
}
