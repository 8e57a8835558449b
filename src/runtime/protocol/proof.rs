//! A decision's certificate in the form that third parties get.
//!
//! It has what the printed values lack to give back the very bytes that were signed:
//!
//! ```text
//! format version, the commit votes,
//! [for each entry, the previous decision that it names if that is not the agreed one],
//! [for each entry, its time]
//! ```

use super::encoding::{decode, encode};
use super::quad::QuorumCertificate;
use super::{Cluster, Decision, DecisionError, FORMAT_VERSION, Previous, Proposal, Vector};
use crate::runtime::crypto::Blob;
use crate::value::Value;

type Dissent = Vec<Option<Blob>>;

impl Cluster {
    pub fn certificate(&self, decision: &Decision) -> Option<Vec<u8>> {
        let mut certificate = encode(&(FORMAT_VERSION, decision.commit.as_ref()?));
        if self.layout().has_previous {
            certificate.extend(encode(&self.dissent(&decision.vector)));
        }
        let times = self.times(decision).into_iter();
        certificate.extend(times.flat_map(|(time, _)| time.to_be_bytes()));
        Some(certificate)
    }

    fn dissent(&self, vector: &Vector) -> Dissent {
        let agreed = self.agreed_previous(vector);
        let named = self.named_previous(vector).into_iter();
        named.map(|(named, _)| (named != agreed).then(|| named.to_vec().into())).collect()
    }

    /// Rebuilds a decision from its values and [`Self::certificate`], for [`Self::verify`].
    pub fn assemble(
        &self,
        vector: &[Option<Value>],
        previous: Option<&Value>,
        certificate: &[u8],
    ) -> Result<Decision, DecisionError> {
        let entries = match self.has_longer_vectors() {
            true => vector.iter().flatten().count(),
            false => self.electorate().size().quorum(),
        };
        let times_at = certificate.len().checked_sub(entries * self.layout().time_bytes());
        let (certificate, times) = certificate.split_at(times_at.ok_or(DecisionError::Unreadable)?);
        let (commit, dissent) = self.read_votes(certificate, entries)?;
        let agreed = Previous::encode(&self.property().identity().output, previous).0;

        let mut named = dissent.iter().map(|other| other.as_ref().unwrap_or(&agreed));
        let mut times = times.as_chunks().0.iter().copied().map(u64::from_be_bytes);
        let mut complete = |proposal: Proposal| {
            let proposal = named.next().map(|named| proposal.after(named)).unwrap_or(proposal);
            times.next().map(|time| proposal.at(time)).unwrap_or(proposal)
        };
        let mut entry = |value| self.proposal(value).map(&mut complete);
        let slots = vector.iter().map(|slot| slot.as_ref().map(&mut entry).transpose());
        let slots = slots.collect::<Result<_, _>>().map_err(|_| self.bad_vector())?;
        Ok(Decision { vector: Vector(slots), commit: Some(commit) })
    }

    fn read_votes(
        &self,
        bytes: &[u8],
        entries: usize,
    ) -> Result<(QuorumCertificate, Dissent), DecisionError> {
        let read = match bytes {
            [FORMAT_VERSION, rest @ ..] if self.layout().has_previous => {
                decode(rest).ok().filter(|(_, dissent): &(_, Dissent)| dissent.len() == entries)
            }
            [FORMAT_VERSION, rest @ ..] => decode(rest).ok().map(|commit| (commit, Vec::new())),
            [version, ..] => return Err(DecisionError::Version(*version)),
            [] => None,
        };
        read.ok_or(DecisionError::Unreadable)
    }
}
