//! The simulated cluster's keys: real ones, or a cheap stand-in of the same sizes.

use std::hash::{DefaultHasher, Hasher};
use std::sync::Arc;

use rand::SeedableRng;

use super::workload::CADENCE;
use super::{DELTA, Model, Options, Rng, Signatures};
use crate::runtime::crypto::{
    Claim, Fixed, GroupSignature, PublicKeys, SecretKey, SecretKeys, Share, Signature, Signer,
    Verifier, Vote, deal,
};
use crate::runtime::protocol::{
    Cluster, Electorate, Member, ProcessId, ProcessSet, Protocol, Settings, SetupError,
};

const CLUSTER_ID: [u8; 32] = [0; 32];

pub fn members(
    model: Arc<Model>,
    options: &Options,
    electorate: &Electorate,
) -> Result<Vec<Arc<Member>>, SetupError> {
    let (committee, protocol) = (electorate.committee().clone(), options.protocol);
    let (n, quorum) = (electorate.members(), electorate.quorum_seats());
    let delta = options.unit() * DELTA as u32;
    let settings = Settings { delta, gather: options.gather, ..Settings::default() };
    let has_time = model.layout().has_time;
    let share = |cluster: Cluster| match has_time {
        true if options.is_live() => Arc::new(cluster.live().with_max_age(CADENCE.max_age)),
        true => Arc::new(cluster.live()),
        false => Arc::new(cluster),
    };
    let has_shares = protocol == Protocol::Compact;
    if options.signatures == Signatures::StandIn {
        let verifier = Arc::new(StandInVerifier { quorum });
        let cluster =
            Cluster::with_verifier(model, committee, protocol, CLUSTER_ID, verifier, settings)?;
        let cluster = share(cluster);
        let member = |id: ProcessId| {
            let signer = Box::new(StandInSigner { index: id.index(), has_shares });
            Arc::new(Member::with_signer(cluster.clone(), id, signer))
        };
        return Ok(ProcessId::all(n).map(member).collect());
    }
    let mut rng = Rng::seed_from_u64(0);
    let secrets: Vec<_> = (0..n).map(|_| SecretKey::generate(&mut rng)).collect();
    let (group, shares) = has_shares.then(|| deal(n, quorum, &mut rng)).unzip();
    let keys = PublicKeys { members: secrets.iter().map(SecretKey::public).collect(), group };
    let cluster = share(Cluster::new(model, committee, protocol, CLUSTER_ID, keys, settings)?);
    let mut shares = shares.into_iter().flatten();
    let member = |key| Member::new(cluster.clone(), SecretKeys { key, share: shares.next() });
    secrets.into_iter().map(member).map(|member| member.map(Arc::new)).collect()
}

/// Whose stand-in key makes a tag.
#[derive(Clone, Copy)]
enum Key {
    Member(usize),
    Share(usize),
    Group,
}

/// A stand-in signature is a hash of the message, then a hash of that and the key, then padding.
///
/// Only this file can compute one. An attack holds just the `Member`s of faulty processes, so it
/// can sign for them and copy what it has seen, and no more.
fn tag<const N: usize>(key: Key, fingerprint: u64) -> Fixed<N> {
    let mut hasher = DefaultHasher::new();
    hasher.write_u64(fingerprint);
    hasher.write_usize(match key {
        Key::Group => 0,
        Key::Member(index) => 2 * index + 1,
        Key::Share(index) => 2 * index + 2,
    });
    let mut bytes = [0; N];
    bytes[..8].copy_from_slice(&fingerprint.to_le_bytes());
    bytes[8..16].copy_from_slice(&hasher.finish().to_le_bytes());
    Fixed(bytes)
}

fn fingerprint(message: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(message);
    hasher.finish()
}

struct StandInSigner {
    index: usize,
    has_shares: bool,
}

impl Signer for StandInSigner {
    fn sign(&self, message: &[u8]) -> Signature {
        tag(Key::Member(self.index), fingerprint(message))
    }

    fn vote(&self, message: &[u8]) -> Vote {
        if self.has_shares {
            Vote::Share(tag(Key::Share(self.index), fingerprint(message)))
        } else {
            Vote::Signature(self.sign(message))
        }
    }
}

struct StandInVerifier {
    quorum: usize,
}

impl Verifier for StandInVerifier {
    fn verify_all(&self, claims: &[Claim<'_>]) -> bool {
        let expected =
            |claim: &Claim<'_>| tag(Key::Member(claim.signer), fingerprint(claim.message));
        claims.iter().all(|claim| *claim.signature == expected(claim))
    }

    fn verify_share(&self, signer: usize, message: &[u8], share: &Share) -> bool {
        *share == tag(Key::Share(signer), fingerprint(message))
    }

    fn combine(&self, shares: &[(usize, &Share)]) -> Option<GroupSignature> {
        let signed = u64::from_le_bytes(*shares.first()?.1.0.first_chunk()?);
        let good: ProcessSet = shares
            .iter()
            .filter(|(signer, share)| **share == tag(Key::Share(*signer), signed))
            .map(|(signer, _)| ProcessId::new(*signer))
            .collect();
        // Like the real scheme, it turns bad shares into a signature that does not verify.
        Some(if good.count() >= self.quorum { tag(Key::Group, signed) } else { *shares[0].1 })
    }

    fn verify_group(&self, message: &[u8], signature: &GroupSignature) -> bool {
        *signature == tag(Key::Group, fingerprint(message))
    }
}
