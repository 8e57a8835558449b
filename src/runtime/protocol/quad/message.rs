//! Quad's messages and records.

use serde::{Deserialize, Serialize};

use crate::runtime::crypto::{Digest, Vote};
use crate::runtime::protocol::certificate::Certificate;
use crate::runtime::protocol::statement::{Epoch, Phase, Statement, View};
use crate::runtime::protocol::{Cluster, SignedVector, Vector};

/// What Quad agrees on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Subject {
    /// In `quad`.
    Vector(Vector),
    /// In `compact`: the hash of a vector.
    Hash(Digest),
}

/// A certificate of votes in one view. Where it stands says for which phase and subject.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct QuorumCertificate {
    pub view: View,
    pub certificate: Certificate,
}

/// A subject with its prepare certificate.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Prepared {
    pub subject: Subject,
    pub quorum: QuorumCertificate,
}

/// What a leader proposes, with the reason to believe it valid.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Candidate {
    Signed(SignedVector),
    /// A hash, with the certificate that a quorum has stored its vector.
    Stored(Digest, Certificate),
    /// From an earlier view. Correct nodes checked the subject's own proof before they voted.
    Prepared(Prepared),
}

/// Only votes are signed, as only they are shown to a third node. The link vouches for the rest.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum QuadMessage {
    /// To the view's leader, with the sender's highest prepare certificate. For view 0 it goes to
    /// everyone instead, and says that the sender has left that view locked, or with no certificate
    /// that it objects to its leader.
    NewView(View, Option<Prepared>),
    Propose(View, Candidate),
    Vote(Phase, View, Vote),
    /// From the leader: the certificate of the prepare or the precommit phase.
    Certified(Phase, QuorumCertificate),
    EpochCompleted(Epoch, Vote),
    /// With the certificate that the epoch before was completed.
    EnterEpoch(Epoch, Certificate),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum QuadRecord {
    EnteredEpoch(Epoch, Certificate),
    /// The records after this one belong to this view.
    EnteredView(View),
    /// Proposed this as the leader.
    Led(Candidate),
    /// Cast a prepare vote for this.
    Accepted(Subject),
    /// Cast a precommit vote, on this prepare certificate. In the first view of `quad`, also locked.
    Prepared(Certificate),
    /// Cast a commit vote, on this precommit certificate.
    Locked(Certificate),
}

impl Subject {
    pub fn digest(&self) -> Digest {
        match self {
            Self::Vector(vector) => vector.digest(),
            Self::Hash(digest) => *digest,
        }
    }
}

impl Candidate {
    pub fn subject(&self) -> Subject {
        match self {
            Self::Signed(signed) => Subject::Vector(signed.vector.clone()),
            Self::Stored(digest, _) => Subject::Hash(*digest),
            Self::Prepared(prepared) => prepared.subject.clone(),
        }
    }
}

impl Prepared {
    fn has_shape(&self, cluster: &Cluster) -> bool {
        self.quorum.certificate.has_shape(cluster)
            && !matches!(&self.subject, Subject::Vector(vector) if !vector.fits(cluster))
    }
}

impl QuadMessage {
    /// Whether each list in it has the length that a correct node's has. Any other must go before
    /// it is kept for later.
    pub(super) fn has_shape(&self, cluster: &Cluster) -> bool {
        match self {
            Self::NewView(_, Some(prepared)) | Self::Propose(_, Candidate::Prepared(prepared)) => {
                prepared.has_shape(cluster)
            }
            Self::Propose(_, Candidate::Signed(signed)) => {
                signed.vector.fits(cluster) && signed.has_each_signature()
            }
            Self::Propose(_, Candidate::Stored(_, certificate))
            | Self::Certified(_, QuorumCertificate { certificate, .. })
            | Self::EnterEpoch(_, certificate) => certificate.has_shape(cluster),
            Self::NewView(_, None) | Self::Vote(..) | Self::EpochCompleted(..) => true,
        }
    }
}

impl QuorumCertificate {
    pub fn statement(&self, phase: Phase, digest: Digest) -> Statement {
        Statement::Vote(phase, self.view, digest)
    }
}
