//! A simulated cluster that attests: its keys, what its faulty members do with their signatures,
//! and what must hold all the same.

use std::collections::BTreeMap;
use std::sync::Arc;

use rand::seq::IndexedRandom;
use rand::{RngExt as _, SeedableRng};

use super::workload::CADENCE;
use super::{Rng, SimError, Violation};
use crate::runtime::attest::{Attestation, LeafTypes, Notary, Report, Signed, SignerKey, Signers};
use crate::runtime::protocol::{Decision, Member, ProcessId};
use crate::runtime::stream::Packet;

/// One a member, with real keys.
pub fn notaries(members: &[Arc<Member>]) -> Result<Vec<Notary>, SimError> {
    let Some(cluster) = members.first().map(|member| member.cluster()) else {
        return Ok(Vec::new());
    };
    let leaves = LeafTypes::of(&cluster.property().identity().output)?;
    let mut rng = Rng::seed_from_u64(0);
    let keys: Vec<_> = members.iter().map(|_| SignerKey::generate(&mut rng)).collect();
    let signers = Arc::new(Signers {
        identity: Default::default(),
        first_instance: 1,
        addresses: keys.iter().map(SignerKey::address).collect(),
        electorate: cluster.electorate().clone(),
    });
    let notary = |key| Notary {
        cluster: cluster.clone(),
        signers: signers.clone(),
        leaves: leaves.clone(),
        key,
        max_age: CADENCE.max_age,
    };
    Ok(keys.into_iter().map(notary).collect())
}

/// What a faulty member does with its signatures, besides whatever else it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SigningFault {
    None,
    Withhold,
    WrongRoot,
    /// Sends its signature for every instance around, and asks for all of the past.
    Flood,
}

impl SigningFault {
    pub fn draw(rng: &mut Rng) -> Self {
        let all = [Self::None, Self::Withhold, Self::WrongRoot, Self::Flood];
        all.choose(rng).copied().unwrap_or(Self::None)
    }

    /// What it sends in place of a packet. `signed` is the last report that it made.
    pub fn packets(
        self,
        packet: Packet,
        notary: &Notary,
        signed: Option<Report>,
        rng: &mut Rng,
    ) -> Vec<Packet> {
        let Packet::Signature { instance, signature } = packet else { return vec![packet] };
        match (self, signed) {
            (Self::None, _) => vec![packet],
            (Self::Withhold, _) | (Self::WrongRoot, None) => Vec::new(),
            (Self::WrongRoot, Some(report)) => {
                // All faulty members back the same one.
                let wrong = Report { instance, root: !report.root, ..report };
                let signature = notary.key.sign(notary.signers.report_hash(&wrong));
                vec![Packet::Signature { instance, signature }]
            }
            (Self::Flood, _) => {
                let pair = |_| {
                    let other = rng.random_range(0..instance + 100);
                    // A false one for an instance that the peer knows would have it muted.
                    let instance = if other > instance + 50 { other } else { instance };
                    let request = Packet::AskSignatures { from: other, until: u64::MAX };
                    [Packet::Signature { instance, signature }, request]
                };
                (0..50).flat_map(pair).collect()
            }
        }
    }
}

/// What correct nodes have signed, and what they have delivered as attested.
#[derive(Default)]
pub struct Attestations {
    reports: BTreeMap<u64, Report>,
    /// For each fresh decision that was delivered, whether some node had its attestation.
    fresh: BTreeMap<u64, bool>,
}

impl Attestations {
    /// Correct nodes sign only one report, so no other can have more than `t` behind it.
    pub fn signs(
        &mut self,
        process: ProcessId,
        notary: &Notary,
        decision: &Decision,
        Signed { report, signature }: Signed,
    ) -> Result<(), Violation> {
        if *self.reports.entry(report.instance).or_insert(report) != report {
            return Err(Violation::TwoReports(process));
        }
        match signature.is_some() && !is_fresh(notary, decision) {
            true => Err(Violation::SignedStale(process)),
            false => Ok(()),
        }
    }

    pub fn delivers(
        &mut self,
        process: ProcessId,
        notary: &Notary,
        (instance, decision): (u64, &Decision),
        attestation: Option<&Attestation>,
    ) -> Result<(), Violation> {
        if is_fresh(notary, decision) {
            *self.fresh.entry(instance).or_default() |= attestation.is_some();
        }
        let Some(Attestation { root, signatures, .. }) = attestation else { return Ok(()) };
        let value = notary.cluster.outcome(decision).ok().map(|outcome| outcome.value);
        let time = notary.cluster.time(decision).unwrap_or_default();
        let report = Report { instance, time, root: root.into() };
        let holds = value.and_then(|value| notary.leaves.root(&value)) == Some(report.root)
            && notary.signers.proof_of_report(&report, signatures).is_ok();
        if holds { Ok(()) } else { Err(Violation::FalseAttestation(process)) }
    }

    /// The first of these instances that is fresh, and that no correct node delivered as attested.
    pub fn first_unattested(&self, instances: std::ops::Range<u64>) -> Option<u64> {
        self.fresh.range(instances).find(|(_, is_attested)| !**is_attested).map(|(it, _)| *it)
    }

    #[cfg(test)]
    pub fn count(&self) -> usize {
        self.fresh.values().filter(|is_attested| **is_attested).count()
    }
}

fn is_fresh(Notary { cluster, .. }: &Notary, decision: &Decision) -> bool {
    let times = cluster.time(decision).zip(cluster.oldest(decision));
    times.is_some_and(|(time, oldest)| u128::from(time - oldest) <= CADENCE.max_age.as_millis())
}
