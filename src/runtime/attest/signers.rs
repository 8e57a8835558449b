//! Who signs for a cluster, what they sign, and how many are enough.

use alloy_primitives::B256;
use alloy_sol_types::{Eip712Domain, SolStruct};

use super::{Signature, SignerAddress};
use crate::runtime::protocol::{Electorate, ProcessId};

alloy_sol_types::sol! {
    #[derive(Debug, Copy, PartialEq, Eq)]
    struct Report {
        uint64 instance;
        uint64 time;
        bytes32 root;
    }

    struct Handover {
        bytes32 successor;
        uint64 firstInstance;
        address[] signers;
        uint64[] stakes;
        uint64 t;
    }
}

#[derive(Clone)]
pub struct Signers {
    pub identity: B256,
    pub first_instance: u64,
    /// One a member.
    pub addresses: Vec<SignerAddress>,
    pub electorate: Electorate,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Shortfall {
    /// Counted from 1.
    #[error("signature {0} is no member's for this")]
    Foreign(usize),
    #[error("{0} has signed twice")]
    Repeated(ProcessId),
    #[error("the signers hold {held} of the stake, and {needed} is needed")]
    TooLittle { held: usize, needed: usize },
}

impl Signers {
    /// It has no chain id, so one report serves every chain.
    fn domain(&self) -> Eip712Domain {
        Eip712Domain::new(Some("valc".into()), Some("1".into()), None, None, Some(self.identity))
    }

    pub fn report_hash(&self, report: &Report) -> B256 {
        report.eip712_signing_hash(&self.domain())
    }

    /// What a member signs to pass the feed on to `successor`.
    pub fn handover_hash(&self, successor: &Self) -> B256 {
        let handover = Handover {
            successor: successor.identity,
            firstInstance: successor.first_instance,
            signers: successor.addresses.iter().map(|address| address.0).collect(),
            stakes: successor.electorate.committee().stakes().to_vec(),
            t: successor.electorate.size().t() as u64,
        };
        handover.eip712_signing_hash(&self.domain())
    }

    pub fn is_signed_by(&self, member: ProcessId, hash: B256, signature: &Signature) -> bool {
        SignerAddress::recover(hash, signature) == Some(self.addresses[member.index()])
    }

    /// The fewest of `signatures` that prove a report, in the order of the members.
    pub fn proof_of_report(
        &self,
        report: &Report,
        signatures: &[Signature],
    ) -> Result<Vec<Signature>, Shortfall> {
        self.fewest(self.report_hash(report), signatures, self.electorate.size().t() + 1)
    }

    /// Likewise for a handover, which takes `n - t`.
    pub fn proof_of_handover(
        &self,
        successor: &Self,
        signatures: &[Signature],
    ) -> Result<Vec<Signature>, Shortfall> {
        self.fewest(self.handover_hash(successor), signatures, self.electorate.size().quorum())
    }

    fn fewest(
        &self,
        hash: B256,
        signatures: &[Signature],
        needed: usize,
    ) -> Result<Vec<Signature>, Shortfall> {
        let mut signed: Vec<(ProcessId, Signature)> = Vec::new();
        for (number, signature) in (1..).zip(signatures) {
            let address = SignerAddress::recover(hash, signature);
            let index = self.addresses.iter().position(|member| Some(*member) == address);
            let member = ProcessId::new(index.ok_or(Shortfall::Foreign(number))?);
            if signed.iter().any(|(earlier, _)| *earlier == member) {
                return Err(Shortfall::Repeated(member));
            }
            signed.push((member, *signature));
        }
        signed.sort_by_key(|(member, _)| std::cmp::Reverse(self.electorate.weight(*member).stake));
        let mut held = 0;
        let completes = |(member, _): &(ProcessId, Signature)| {
            held += self.electorate.weight(*member).stake;
            held >= needed
        };
        let count = signed.iter().position(completes).map(|last| last + 1);
        signed.truncate(count.ok_or(Shortfall::TooLittle { held, needed })?);
        signed.sort_by_key(|(member, _)| member.index());
        Ok(signed.into_iter().map(|(_, signature)| signature).collect())
    }
}
