//! From a decision to a node's signature on its report.

use std::sync::Arc;
use std::time::Duration;

use super::{LeafTypes, Report, Signature, SignerKey, Signers};
use crate::runtime::protocol::planted::Bug;
use crate::runtime::protocol::{Cluster, Decision, DecisionError, Shows};

/// Its work grows with the decision, so a node does it beside consensus.
pub struct Notary {
    pub cluster: Arc<Cluster>,
    pub signers: Arc<Signers>,
    pub leaves: LeafTypes,
    pub key: SignerKey,
    pub max_age: Duration,
}

#[derive(Clone, Copy, Debug)]
pub struct Signed {
    pub report: Report,
    /// `None` if the decision rests on an entry that is too old.
    pub signature: Option<Signature>,
}

impl Notary {
    /// A report has only `time`, so a signature also vouches that no entry is much older.
    pub fn sign(&self, instance: u64, decision: &Decision) -> Result<Signed, DecisionError> {
        let value = self.cluster.outcome_showing(decision, Shows::ValueOnly)?.value;
        let root = self.leaves.root(&value).ok_or(DecisionError::Undefined)?;
        let times = self.cluster.time(decision).zip(self.cluster.oldest(decision));
        let (time, oldest) = times.ok_or(DecisionError::Undefined)?;
        let report = Report { instance, time, root };
        let is_fresh =
            Duration::from_millis(time - oldest) <= self.max_age || Bug::SignsStale.is_planted();
        let signature = is_fresh.then(|| self.key.sign(self.signers.report_hash(&report)));
        Ok(Signed { report, signature })
    }
}
