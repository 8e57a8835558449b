//! The attestation of a printed line.

use alloy_primitives::{B256, FixedBytes};
use serde::{Deserialize, Serialize};

use super::CommandError;
use super::claim::{Printed, Problem};
use crate::runtime::Attestation;
use crate::runtime::attest::{LeafTypes, Report, Signature, Signers};
use crate::runtime::config::ClusterFile;
use crate::value::Value;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PrintedAttestation {
    cluster: B256,
    root: B256,
    signatures: Vec<FixedBytes<65>>,
}

impl From<&Attestation> for PrintedAttestation {
    fn from(Attestation { cluster, root, signatures }: &Attestation) -> Self {
        let signatures = signatures.iter().map(FixedBytes::from).collect();
        Self { cluster: cluster.into(), root: root.into(), signatures }
    }
}

pub fn signers(file: &ClusterFile) -> Result<Signers, CommandError> {
    let reason = "this cluster attests nothing; `init --attest` makes one that does";
    file.signers().ok_or_else(|| CommandError::Usage(reason.into()))
}

/// The report of a line that decides `decision`, and the fewest of its signatures that prove it.
pub fn check(
    types: &LeafTypes,
    signers: &Signers,
    printed: &Printed,
    decision: &Value,
) -> Result<(Report, Vec<Signature>), Problem> {
    let attestation = printed.attestation.as_ref().ok_or("it has no attestation")?;
    let PrintedAttestation { cluster, root, signatures } = attestation;
    if *cluster != signers.identity {
        let own = signers.identity;
        return Err(format!(
            "it is attested by the cluster {cluster}, but is an instance of {own}"
        )
        .into());
    }
    if types.root(decision) != Some(*root) {
        return Err("the attestation's `root` is not that of the decision".into());
    }
    let time = printed.time.ok_or("it has an attestation, but no `time`")?;
    let report = Report { instance: printed.instance, time, root: *root };
    let signatures: Vec<_> = signatures.iter().map(|signature| signature.0).collect();
    let proof = signers.proof_of_report(&report, &signatures);
    Ok((report, proof.map_err(|why| format!("its attestation fails: {why}"))?))
}
