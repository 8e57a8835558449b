//! A decided vector, its certificate, and Λ of it.

use serde::{Deserialize, Serialize};

use super::encoding::{decode, encode};
use super::quad::{Phase, QuorumCertificate};
use super::{Cluster, DecodeError, FORMAT_VERSION, Protocol, Vector};
use crate::value::{Configuration, Value};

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
    /// Λ of the vector.
    pub value: Value,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecisionError {
    #[error("the vector needs {n} slots, of which exactly {quorum} hold a valid proposal")]
    Vector { n: usize, quorum: usize },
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

    /// The certificate in the form that third parties get, which starts with the format version.
    pub fn certificate(&self) -> Option<Vec<u8>> {
        self.commit.as_ref().map(|commit| encode(&(FORMAT_VERSION, commit)))
    }
}

impl Cluster {
    /// Applies Λ, without looking at the certificate.
    pub fn outcome(&self, decision: &Decision) -> Result<Outcome, DecisionError> {
        let mut vector = vec![None; self.electorate().members()];
        if !decision.vector.has_shape(self) {
            return Err(self.bad_vector());
        }
        for (proposer, proposal) in decision.vector.entries() {
            vector[proposer.index()] = Some(self.open(proposal).ok_or_else(|| self.bad_vector())?);
        }
        let committee = self.electorate().committee();
        let value = self.property().decide(committee, &vector, None).ok_or(DecisionError::Undefined)?;
        Ok(Outcome { vector, value })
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

    /// Rebuilds a decision from its vector and [`Self::certificate`], for [`Self::verify`].
    pub fn assemble(
        &self,
        vector: &[Option<Value>],
        certificate: &[u8],
    ) -> Result<Decision, DecisionError> {
        let entries = self.entries_taken(vector.iter().flatten().count());
        let times_at = certificate.len().checked_sub(entries * self.time_bytes());
        let (certificate, times) = certificate.split_at(times_at.ok_or(DecisionError::Unreadable)?);
        let mut times = times.as_chunks().0.iter().copied().map(u64::from_be_bytes);
        let mut entry = |value| {
            let proposal = self.proposal(value);
            proposal.map(|proposal| times.next().map(|time| proposal.at(time)).unwrap_or(proposal))
        };
        let commit = match certificate {
            [FORMAT_VERSION, rest @ ..] => decode(rest).map_err(|_| DecisionError::Unreadable)?,
            [version, ..] => return Err(DecisionError::Version(*version)),
            [] => return Err(DecisionError::Unreadable),
        };
        let slots = vector.iter().map(|slot| slot.as_ref().map(&mut entry).transpose());
        let slots = slots.collect::<Result<_, _>>().map_err(|_| self.bad_vector())?;
        Ok(Decision { vector: Vector(slots), commit: Some(commit) })
    }

    fn bad_vector(&self) -> DecisionError {
        let (members, quorum) = (self.electorate().members(), self.electorate().size().quorum());
        match self.is_by_stake() {
            true => DecisionError::VectorByStake { members, quorum },
            false => DecisionError::Vector { n: members, quorum },
        }
    }
}
