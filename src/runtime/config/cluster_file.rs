//! `cluster.toml`: who the members are, and what they run.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};

use super::{Address, Amount, Build, ConfigError, Digest, VERSION, file};
use crate::runtime::attest::{SignerAddress, Signers};
use crate::runtime::crypto::{GroupKeys, PublicKey, PublicKeys};
use crate::runtime::protocol::{Cluster, Electorate, Settings, SetupError};
use crate::runtime::{Property, Protocol};
use crate::value::{Committee, CommitteeError, MAX_PROPOSAL_BYTES, Value};

/// Leaves room to count on from any first instance without overflow.
pub const LAST_FIRST: u64 = 1 << 62;

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ClusterFile {
    version: u32,
    /// Tells apart clusters that are otherwise the same.
    id: Digest,
    /// Where Λ is a constant: whether the nodes run the protocol all the same.
    pub network: Option<bool>,
    pub group_keys: Option<GroupKeys>,
    pub build: Build,
    pub predecessor: Option<Predecessor>,
    #[serde(default)]
    pub tuning: Tuning,
    #[serde(rename = "node")]
    pub nodes: Vec<NodeEntry>,
}

/// The cluster that this one takes over from.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Predecessor {
    pub identity: Digest,
    /// The first instance that this cluster decides, and the predecessor does not.
    pub first_instance: u64,
}

impl Predecessor {
    /// Where the copy of its file is kept, beside the file of any successor.
    pub fn path_beside(&self, successor: &Path) -> PathBuf {
        successor.with_file_name(format!("predecessor-{}.toml", hex::encode(&self.identity.0[..8])))
    }
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NodeEntry {
    pub address: Address,
    pub key: PublicKey,
    /// Of all nodes or of none, which then weigh 1 each.
    pub stake: Option<Amount>,
    /// Of all nodes if the cluster attests its decisions, and else of none.
    pub signer: Option<SignerAddress>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Tuning {
    pub delta_ms: u64,
    pub window: u64,
    pub max_proposal_bytes: u64,
    pub period_ms: Option<u64>,
    pub gather_ms: Option<u64>,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            delta_ms: 100,
            window: 32,
            max_proposal_bytes: 64 << 10,
            period_ms: None,
            gather_ms: None,
        }
    }
}

impl ClusterFile {
    pub fn new(
        build: Build,
        tuning: Tuning,
        nodes: Vec<NodeEntry>,
        group_keys: Option<GroupKeys>,
    ) -> Self {
        Self {
            version: VERSION,
            id: Digest(rand::random()),
            network: None,
            group_keys,
            build,
            predecessor: None,
            tuning,
            nodes,
        }
    }

    /// Reads the file, which must be for the binary of `property` and `protocol`.
    pub fn load(
        path: &Path,
        property: &dyn Property,
        protocol: Protocol,
    ) -> Result<Self, ConfigError> {
        let file: Self = file::load(path)?;
        file.build
            .require_served(property, protocol)
            .map_err(|mismatch| ConfigError::Mismatch { path: path.into(), mismatch })?;
        if file.has_stakes() && !property.identity().is_by_stake {
            let reason = SetupError::UnwantedStakes.to_string();
            return Err(ConfigError::Invalid { path: path.into(), reason });
        }
        if file.network == Some(false) && file.constant(property).is_none() {
            let reason = "it has `network = false`, but Λ needs a vector".into();
            return Err(ConfigError::Invalid { path: path.into(), reason });
        }
        file.checked(path)
    }

    /// Reads the file of a cluster that may run another binary.
    pub fn load_foreign(path: &Path) -> Result<Self, ConfigError> {
        file::load::<Self>(path)?.checked(path)
    }

    fn checked(self, path: &Path) -> Result<Self, ConfigError> {
        self.check().map_err(|reason| ConfigError::Invalid { path: path.into(), reason })?;
        Ok(self)
    }

    fn has_stakes(&self) -> bool {
        self.nodes.iter().any(|node| node.stake.is_some())
    }

    pub fn attests(&self) -> bool {
        self.nodes.iter().any(|node| node.signer.is_some())
    }

    /// `None` unless the cluster attests its decisions.
    pub fn signers(&self) -> Option<Signers> {
        Some(Signers {
            identity: self.identity().0.into(),
            first_instance: self.first_instance(),
            addresses: self.nodes.iter().map(|node| node.signer).collect::<Option<_>>()?,
            electorate: Electorate::new(self.committee().ok()?),
        })
    }

    /// Its size is the file's, if the file passes [`Self::check`].
    pub fn committee(&self) -> Result<Committee, CommitteeError> {
        let stakes = self.nodes.iter().map(|node| node.stake.map_or(1, |stake| stake.0));
        Committee::by_stake(&stakes.collect::<Vec<_>>(), self.build.size()?.t())
    }

    /// The decision, if each node reaches it alone.
    pub fn constant(&self, property: &dyn Property) -> Option<Value> {
        let size = self.build.size().ok()?;
        // The releases that wrote no `network` ran the protocol for any `decide`.
        let presumed = size.is_resilient() && (self.needs_consensus() || property.has_decide());
        property.constant(size).filter(|_| !self.network.unwrap_or(presumed))
    }

    /// Whether it has a setting that only nodes which talk to each other can follow.
    pub fn needs_consensus(&self) -> bool {
        self.tuning.period_ms.is_some() || self.predecessor.is_some() || self.group_keys.is_some()
    }

    pub fn first_instance(&self) -> u64 {
        self.predecessor.map_or(1, |predecessor| predecessor.first_instance)
    }

    /// Reads the copy of the predecessor's file from beside this one, which is at `path`.
    pub fn load_predecessor(&self, path: &Path) -> Result<Option<(Self, PathBuf)>, ConfigError> {
        let Some(named) = self.predecessor else { return Ok(None) };
        let path = named.path_beside(path);
        let file = Self::load_foreign(&path)?;
        if file.identity() != named.identity || file.first_instance() >= named.first_instance {
            let reason = "it is not the predecessor that the next cluster's file names".into();
            return Err(ConfigError::Invalid { path, reason });
        }
        Ok(Some((file, path)))
    }

    pub fn create(&self, path: &Path) -> Result<(), ConfigError> {
        let comment =
            "Public, and the same on every host. The nodes are P1, P2, ... in this order.";
        file::create(path, 0o644, comment, self)
    }

    /// Says what is wrong with the settings or the members, if anything.
    pub fn check(&self) -> Result<(), String> {
        let within = |name: &str, value: u64, range: RangeInclusive<u64>| {
            let (low, high) = (range.start(), range.end());
            range
                .contains(&value)
                .then_some(())
                .ok_or_else(|| format!("`{name}` is {value}, but must be between {low} and {high}"))
        };
        within("delta_ms", self.tuning.delta_ms, 1..=3_600_000)?;
        within("period_ms", self.tuning.period_ms.unwrap_or(1), 1..=86_400_000)?;
        within("gather_ms", self.tuning.gather_ms.unwrap_or(0), 0..=3_600_000)?;
        within("first_instance", self.first_instance(), 1..=LAST_FIRST)?;
        within("window", self.tuning.window, 1..=1024)?;
        // A frame holds a whole vector, and its length is 32 bits.
        let largest =
            ((1 << 30) / self.nodes.len().max(1)).clamp(64 << 10, MAX_PROPOSAL_BYTES) as u64;
        within("max_proposal_bytes", self.tuning.max_proposal_bytes, 1..=largest)?;
        self.check_size()?;
        self.check_nodes()?;
        if self.attests() { self.check_signers() } else { Ok(()) }
    }

    fn check_signers(&self) -> Result<(), String> {
        if self.tuning.period_ms.is_none() {
            return Err("only a live cluster can attest its decisions, for a report has a time; \
                        give it a period, with `--period-ms`"
                .into());
        }
        let mut signers = HashMap::new();
        for (number, node) in (1..).zip(&self.nodes) {
            let lacks_one = || format!("P{number} has no `signer`, but other nodes have one");
            if let Some(earlier) = signers.insert(node.signer.ok_or_else(lacks_one)?, number) {
                return Err(format!("P{earlier} and P{number} have the same signer"));
            }
        }
        Ok(())
    }

    fn check_size(&self) -> Result<(), String> {
        let (n, listed) = (self.build.n, self.nodes.len());
        match self.nodes.iter().position(|node| node.stake.is_none()) {
            Some(index) if self.has_stakes() => {
                return Err(format!("P{} has no `stake`, but other nodes have one", index + 1));
            }
            _ if !self.has_stakes() && listed as u64 != n.0 => {
                return Err(format!("{listed} nodes are listed, but n = {n}"));
            }
            _ => {}
        }
        let total = self.committee().map_err(|error| error.to_string())?.size().n();
        if total as u64 != n.0 {
            return Err(format!("the stakes add up to {total}, but n = {n}"));
        }
        Ok(())
    }

    fn check_nodes(&self) -> Result<(), String> {
        let (mut keys, mut addresses) = (HashMap::new(), HashMap::new());
        for (number, node) in (1..).zip(&self.nodes) {
            if node.address.is_nowhere() {
                return Err(format!("P{number} has port 0, where no peer can reach it"));
            }
            if let Some(earlier) = keys.insert(node.key.to_bytes(), number) {
                return Err(format!("P{earlier} and P{number} have the same key"));
            }
            if let Some(earlier) = addresses.insert(node.address.as_str(), number) {
                return Err(format!("P{earlier} and P{number} have the same address"));
            }
        }
        Ok(())
    }

    /// Names a member for which anyone can sign. A new cluster must have none, but one that runs
    /// goes on, with that member among its faulty ones.
    pub fn weak_key(&self) -> Option<String> {
        let number = 1 + self.nodes.iter().position(|node| node.key.is_weak())?;
        Some(format!(
            "the key of P{number} has small order, so anyone can sign for it; use a key from `keygen`"
        ))
    }

    /// What signatures, links and stored state are bound to. It leaves out addresses and timing,
    /// which may change. Changing how it is computed would orphan every existing cluster.
    pub fn identity(&self) -> Digest {
        let Build { spec, n, t, protocol, .. } = self.build;
        let mut hash = Sha256::new();
        hash.update(format!("valc cluster 1 {protocol}\n"));
        hash.update(self.id.0);
        hash.update(spec.0);
        for number in [n.0, t.0, self.tuning.max_proposal_bytes] {
            hash.update(number.to_be_bytes());
        }
        self.nodes.iter().for_each(|node| hash.update(node.key.to_bytes()));
        self.group_keys.iter().for_each(|keys| hash.update(keys.to_bytes()));
        if self.tuning.period_ms.is_some() {
            hash.update("live");
        }
        if let Some(Predecessor { identity, first_instance }) = self.predecessor {
            hash.update([&b"after"[..], &identity.0, &first_instance.to_be_bytes()].concat());
        }
        for stake in self.nodes.iter().filter_map(|node| node.stake) {
            hash.update([&b"stake"[..], &stake.0.to_be_bytes()].concat());
        }
        for signer in self.nodes.iter().filter_map(|node| node.signer) {
            hash.update([&b"signer"[..], &signer.to_bytes()].concat());
        }
        Digest(hash.finalize().into())
    }

    pub fn cluster(&self, property: Arc<dyn Property>) -> Result<Cluster, SetupError> {
        let members = self.nodes.iter().map(|node| node.key).collect();
        let keys = PublicKeys { members, group: self.group_keys.clone() };
        let settings = Settings {
            delta: Duration::from_millis(self.tuning.delta_ms),
            max_proposal_bytes: self.tuning.max_proposal_bytes as usize,
            gather: self.tuning.gather_ms.map(Duration::from_millis),
        };
        let cluster = Cluster::new(
            property,
            self.committee()?,
            self.build.protocol,
            self.identity().0,
            keys,
            settings,
        )?;
        Ok(if self.tuning.period_ms.is_some() { cluster.live() } else { cluster })
    }
}
