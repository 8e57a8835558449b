//! What stays the same from one instance to the next: the property, the members and their keys.

use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::compact::code::MAX_SYMBOLS;
use super::disputes::Disputes;
use super::encoding::encode;
use super::statement::{SignedBytes, Statement};
use super::{Electorate, FORMAT_VERSION, Layout, ProcessId, Protocol};
use crate::runtime::Property;
use crate::runtime::crypto::{
    Claim, Digest, GroupSignature, PublicKeys, SecretKeys, Share, Signature, Signer, Verifier, Vote,
};
use crate::value::{Committee, CommitteeError};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// δ, the longest that a message takes while the network behaves.
    pub delta: Duration,
    /// The limit on an encoded proposal. All members must use the same. A cluster lowers it to
    /// what its input type needs.
    pub max_proposal_bytes: usize,
    /// How long a leader of `quad` that has a quorum of proposals waits for the rest. With any
    /// value, its vector has all that came.
    pub gather: Option<Duration>,
}

impl Default for Settings {
    fn default() -> Self {
        Self { delta: Duration::from_millis(100), max_proposal_bytes: 64 * 1024, gather: None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SetupError {
    #[error("unknown protocol {0:?}: the protocols are `quad`, `dbft` and `compact`")]
    UnknownProtocol(String),
    #[error("vector consensus needs n > 3t, but n = {n} and t = {t}")]
    NotResilient { n: usize, t: usize },
    #[error(
        "`compact` serves at most {MAX_SYMBOLS} processes, the most that its Reed-Solomon code \
         has symbols for, but there are {n}"
    )]
    TooLargeForCode { n: usize },
    #[error(
        "`compact` needs equal stakes, because each member holds one share of its threshold key \
         and one symbol of its code; build with `quad` or `dbft`"
    )]
    UnequalStakes,
    #[error("the property is not proved for n = {n}, t = {t}")]
    Unserved { n: usize, t: usize },
    #[error("the members have stakes, but the spec has no `faults by stake`")]
    UnwantedStakes,
    #[error(transparent)]
    Committee(#[from] CommitteeError),
    #[error("`gather_ms` is how long a leader of `quad` waits, but the protocol is `{0}`")]
    GatherWithoutLeader(Protocol),
    #[error(
        "`gather_ms` makes vectors of more than n - t entries, for which Λ is not proved; give the \
         spec a `quorum`, such as `quorum n - t`, and build it again"
    )]
    GatherWithoutQuorum,
    #[error("δ must be above zero")]
    ZeroDelta,
    #[error("the cluster lists {found} keys, but has {n} members")]
    MemberCount { n: usize, found: usize },
    #[error("{0} and {1} have the same key")]
    SharedKey(ProcessId, ProcessId),
    #[error("`compact` needs the cluster's threshold keys, dealt for a quorum of {quorum}")]
    GroupKeys { quorum: usize },
    #[error("this node's key is not one of the cluster's")]
    NotAMember,
    #[error("`compact` needs the key share that was dealt to {0}")]
    KeyShare(ProcessId),
}

/// Signature operations so far. A batch of k signatures counts as k.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SignatureCounts {
    pub signed: u64,
    pub verified: u64,
}

/// Each with its signer's index and what it signs.
pub(super) type Signatures = HashSet<(usize, SignedBytes, Signature)>;

/// The public side of a cluster: enough to check its decisions.
pub struct Cluster {
    property: Arc<dyn Property>,
    electorate: Electorate,
    protocol: Protocol,
    settings: Settings,
    layout: Layout,
    max_previous_bytes: usize,
    max_age: Option<Duration>,
    /// The hash of the format version, cluster, spec, size, protocol and stakes, which all
    /// signatures cover.
    scope: Digest,
    verifier: Arc<dyn Verifier>,
    /// `None` under a signature scheme that came from elsewhere.
    keys: Option<Arc<PublicKeys>>,
    /// The latest batch that passed.
    trusted: Mutex<Signatures>,
    pub(super) disputes: Disputes,
    signed: AtomicU64,
    verified: AtomicU64,
}

impl Cluster {
    pub fn new(
        property: Arc<dyn Property>,
        committee: Committee,
        protocol: Protocol,
        id: [u8; 32],
        keys: PublicKeys,
        settings: Settings,
    ) -> Result<Self, SetupError> {
        let keys = Arc::new(keys);
        let cluster =
            Self::with_verifier(property, committee, protocol, id, keys.clone(), settings)?;
        let (n, quorum) = (cluster.electorate.members(), cluster.electorate.quorum_seats());
        if keys.members.len() != n {
            return Err(SetupError::MemberCount { n, found: keys.members.len() });
        }
        let mut owners = HashMap::new();
        for (member, key) in ProcessId::all(n).zip(&keys.members) {
            if let Some(earlier) = owners.insert(key.to_bytes(), member) {
                return Err(SetupError::SharedKey(earlier, member));
            }
        }
        if protocol == Protocol::Compact
            && keys.group.as_ref().is_none_or(|group| group.quorum() != quorum)
        {
            return Err(SetupError::GroupKeys { quorum });
        }
        Ok(Self { keys: Some(keys), ..cluster })
    }

    /// A cluster under any signature scheme, such as the simulator's stand-in.
    pub fn with_verifier(
        property: Arc<dyn Property>,
        committee: Committee,
        protocol: Protocol,
        id: [u8; 32],
        verifier: Arc<dyn Verifier>,
        mut settings: Settings,
    ) -> Result<Self, SetupError> {
        let (size, spec) = (committee.size(), property.identity().digest);
        if !property.serves(size) {
            return Err(SetupError::Unserved { n: size.n(), t: size.t() });
        }
        if !property.identity().is_by_stake && committee.members() != size.n() {
            return Err(SetupError::UnwantedStakes);
        }
        protocol.supports_committee(&committee)?;
        if settings.delta.is_zero() {
            return Err(SetupError::ZeroDelta);
        }
        if settings.gather.is_some() {
            protocol.supports_gathering(&*property, size)?;
        }
        // An integer that Λ computes may be longer than any that a bounded input has.
        let unbounded = settings.max_proposal_bytes.saturating_mul(2);
        if let Some(longest) = property.identity().input.max_encoded_bytes() {
            settings.max_proposal_bytes = settings.max_proposal_bytes.min(longest);
        }
        let scope = ("valc", FORMAT_VERSION, id, spec, size.n(), size.t(), protocol.name());
        let scope = match property.identity().is_by_stake {
            true => encode(&(scope, committee.stakes())),
            false => encode(&scope),
        };
        let layout = Layout { has_previous: property.identity().reads_previous, has_time: false };
        let longest = property.identity().output.most_bytes_with(unbounded);
        // A frame holds one for each member, and its length is 32 bits.
        let longest = longest.saturating_add(1).min((2 << 30) / committee.members());
        Ok(Self {
            property,
            electorate: Electorate::new(committee),
            protocol,
            settings,
            layout,
            max_previous_bytes: if layout.has_previous { longest } else { 0 },
            max_age: None,
            scope: Digest::of(&scope),
            verifier,
            keys: None,
            trusted: Mutex::default(),
            disputes: Disputes::default(),
            signed: AtomicU64::new(0),
            verified: AtomicU64::new(0),
        })
    }

    /// Makes it a cluster whose proposals carry a time. Its `id` must be that of no other kind.
    pub fn live(self) -> Self {
        Self { layout: Layout { has_time: true, ..self.layout }, ..self }
    }

    /// Has the leaders of a live cluster leave out entries that are this much older than their own.
    pub fn with_max_age(self, max_age: Duration) -> Self {
        Self { max_age: self.is_live().then_some(max_age), ..self }
    }

    pub(super) fn max_age(&self) -> Option<Duration> {
        self.max_age
    }

    pub fn is_live(&self) -> bool {
        self.layout.has_time
    }

    pub fn layout(&self) -> Layout {
        self.layout
    }

    pub(super) fn max_previous_bytes(&self) -> usize {
        self.max_previous_bytes
    }

    pub(super) fn max_entry_bytes(&self) -> usize {
        let besides = self.max_previous_bytes + self.layout.fixed_bytes();
        self.settings.max_proposal_bytes.saturating_add(besides)
    }

    pub fn property(&self) -> &dyn Property {
        &*self.property
    }

    pub fn electorate(&self) -> &Electorate {
        &self.electorate
    }

    pub fn is_by_stake(&self) -> bool {
        self.property.identity().is_by_stake
    }

    pub fn protocol(&self) -> Protocol {
        self.protocol
    }

    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// No correct node sends a longer message. The longest holds a vector and a signature of each member.
    pub fn max_message_bytes(&self) -> usize {
        const PER_PROCESS: usize = 96;
        const FIXED: usize = 256;
        let entry = self.max_entry_bytes().saturating_add(PER_PROCESS);
        entry.saturating_mul(self.electorate.members()).saturating_add(FIXED)
    }

    pub fn signature_counts(&self) -> SignatureCounts {
        SignatureCounts {
            signed: self.signed.load(Ordering::Relaxed),
            verified: self.verified.load(Ordering::Relaxed),
        }
    }

    /// The bytes that stand for `statement` under a signature.
    pub fn signed_bytes(&self, instance: u64, statement: &Statement) -> SignedBytes {
        statement.to_bytes(&self.scope, instance)
    }

    pub fn combine(&self, shares: &[(usize, &Share)]) -> Option<GroupSignature> {
        self.verifier.combine(shares)
    }

    pub(super) fn trust(&self, batch: Signatures) {
        *self.trusted.lock().unwrap_or_else(PoisonError::into_inner) = batch;
    }

    pub(super) fn is_trusted(&self, claim: &Claim<'_>) -> bool {
        let trusted = self.trusted.lock().unwrap_or_else(PoisonError::into_inner);
        let key = |message| (claim.signer, message, *claim.signature);
        claim.message.try_into().is_ok_and(|message| trusted.contains(&key(message)))
    }

    pub(super) fn verify_all(&self, mut claims: Vec<Claim<'_>>) -> bool {
        claims.retain(|claim| !self.is_trusted(claim));
        self.verified.fetch_add(claims.len() as u64, Ordering::Relaxed);
        self.verifier.verify_all(&claims)
    }

    pub(super) fn verify_vote(&self, voter: ProcessId, message: &[u8], vote: &Vote) -> bool {
        let signer = voter.index();
        match vote {
            Vote::Signature(signature) => {
                self.verify_all(vec![Claim { signer, message, signature }])
            }
            Vote::Share(share) => {
                self.verified.fetch_add(1, Ordering::Relaxed);
                self.verifier.verify_share(signer, message, share)
            }
        }
    }

    pub(super) fn verify_group(&self, message: &[u8], signature: &GroupSignature) -> bool {
        self.verified.fetch_add(1, Ordering::Relaxed);
        self.verifier.verify_group(message, signature)
    }
}

/// One node of a cluster, with its secret keys.
pub struct Member {
    cluster: Arc<Cluster>,
    id: ProcessId,
    signer: Box<dyn Signer>,
}

impl Member {
    pub fn new(cluster: Arc<Cluster>, mut secrets: SecretKeys) -> Result<Self, SetupError> {
        let keys = cluster.keys.as_ref().ok_or(SetupError::NotAMember)?;
        let public = secrets.key.public();
        let index = keys.members.iter().position(|key| *key == public);
        let id = ProcessId::new(index.ok_or(SetupError::NotAMember)?);
        if cluster.protocol == Protocol::Compact {
            let dealt = keys.group.as_ref().zip(secrets.share.as_ref());
            if !dealt.is_some_and(|(group, share)| group.dealt(id.index(), share)) {
                return Err(SetupError::KeyShare(id));
            }
        } else {
            secrets.share = None;
        }
        Ok(Self::with_signer(cluster, id, Box::new(secrets)))
    }

    /// The counterpart of [`Cluster::with_verifier`]. `id` must be one of the cluster's.
    pub fn with_signer(cluster: Arc<Cluster>, id: ProcessId, signer: Box<dyn Signer>) -> Self {
        Self { cluster, id, signer }
    }

    pub fn id(&self) -> ProcessId {
        self.id
    }

    pub fn cluster(&self) -> &Arc<Cluster> {
        &self.cluster
    }

    pub fn sign(&self, instance: u64, statement: &Statement) -> Signature {
        self.cluster.signed.fetch_add(1, Ordering::Relaxed);
        self.signer.sign(&self.cluster.signed_bytes(instance, statement))
    }

    pub fn vote(&self, instance: u64, statement: &Statement) -> Vote {
        self.cluster.signed.fetch_add(1, Ordering::Relaxed);
        self.signer.vote(&self.cluster.signed_bytes(instance, statement))
    }
}
