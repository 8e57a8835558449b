//! The proof that a quorum signed a statement.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::planted::Bug;
pub use super::statement::{SignedBytes, Statement};
use super::{Cluster, Electorate, ProcessId, ProcessSet, Protocol};
use crate::runtime::crypto::{Claim, GroupSignature, Signature, Vote};

/// Proof that a quorum signed one statement.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Certificate {
    /// In `quad`.
    Signatures(Arc<[(ProcessId, Signature)]>),
    /// In `compact`.
    Threshold(Arc<GroupSignature>),
}

impl Certificate {
    /// Joins votes without checking them.
    pub fn join<'a>(
        cluster: &Cluster,
        votes: impl Iterator<Item = (ProcessId, &'a Vote)>,
    ) -> Option<Self> {
        let (mut signatures, mut shares) = (Vec::new(), Vec::new());
        for (voter, vote) in votes {
            match vote {
                Vote::Signature(signature) => signatures.push((voter, *signature)),
                Vote::Share(share) => shares.push((voter.index(), share)),
            }
        }
        if cluster.protocol() == Protocol::Compact {
            cluster.combine(&shares).map(|signature| Self::Threshold(Arc::new(signature)))
        } else {
            Some(Self::Signatures(signatures.into()))
        }
    }

    /// Whether it is of the cluster's kind, and ends with the signature that completes a quorum.
    pub(super) fn has_shape(&self, cluster: &Cluster) -> bool {
        match (self, cluster.protocol()) {
            (Self::Signatures(signatures), Protocol::Quad) => {
                let (electorate, signers) =
                    (cluster.electorate(), signatures.iter().map(|it| it.0));
                signatures.len() <= electorate.members()
                    && electorate.fewest(signers, Electorate::carries_vote)
                        == Some(signatures.len())
            }
            (Self::Threshold(_), Protocol::Compact) => true,
            _ => false,
        }
    }

    /// Checks the certificate. Signatures for which `is_known` holds are taken as valid.
    pub(super) fn verify(
        &self,
        cluster: &Cluster,
        message: &SignedBytes,
        is_known: impl Fn(ProcessId, &Signature) -> bool,
    ) -> bool {
        match self {
            _ if !self.has_shape(cluster) => false,
            Self::Signatures(signatures) => {
                let mut signers = ProcessSet::default();
                let mut counts = |signer: ProcessId| {
                    cluster.electorate().has_member(signer)
                        && (signers.insert(signer) || Bug::NoDuplicateSignerCheck.is_planted())
                };
                if !signatures.iter().all(|(signer, _)| counts(*signer)) {
                    return false;
                }
                let claims: Vec<_> = signatures
                    .iter()
                    .filter(|(signer, signature)| !is_known(*signer, signature))
                    .map(|(signer, signature)| Claim { signer: signer.index(), message, signature })
                    .collect();
                cluster.verify_all(claims)
            }
            Self::Threshold(signature) => cluster.verify_group(message, signature),
        }
    }
}
