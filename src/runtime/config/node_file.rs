//! `nodeK.toml`: one node's secrets and its own settings.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Address, ConfigError, MemberKeys, VERSION, file};
use crate::runtime::Identity;
use crate::runtime::attest::SignerKey;
use crate::runtime::crypto::{SecretKey, SecretShare};
use crate::runtime::store::mark;

const KEYED_RETAIN: u64 = 1000;

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NodeFile {
    version: u32,
    pub secret_key: SecretKey,
    pub secret_share: Option<SecretShare>,
    /// Signs reports, in a cluster that attests its decisions.
    pub signer_key: Option<SignerKey>,
    /// In the file, both paths are relative to its directory. `state` has no default, because a
    /// node that looks in a new place forgets what it has signed.
    pub cluster: PathBuf,
    pub state: PathBuf,
    /// Where to listen, if not on the node's address in the cluster file.
    pub listen: Option<Address>,
    pub metrics: Option<Address>,
    #[serde(default = "default_retain")]
    pub retain: u64,
    #[serde(default = "default_grace_seconds")]
    pub grace_seconds: u64,
    /// In a live cluster, the age past which a value is not proposed.
    pub max_age_ms: Option<u64>,
    /// Whether the state was made with this file, so that a node that finds none has lost it.
    pub require_state: Option<bool>,
}

fn default_retain() -> u64 {
    100_000
}

fn default_grace_seconds() -> u64 {
    10
}

impl NodeFile {
    /// The contents for a new file at `path`.
    pub fn new(path: &Path, secret_key: SecretKey, secret_share: Option<SecretShare>) -> Self {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        Self {
            version: VERSION,
            secret_key,
            secret_share,
            signer_key: None,
            cluster: "cluster.toml".into(),
            state: format!("{stem}.state").into(),
            listen: None,
            metrics: None,
            retain: default_retain(),
            grace_seconds: default_grace_seconds(),
            max_age_ms: None,
            require_state: None,
        }
    }

    /// The decisions of a keyed spec may take megabytes each, so fewer are kept.
    pub fn suited_to(self, identity: &Identity) -> Self {
        if identity.is_keyed() { Self { retain: KEYED_RETAIN, ..self } } else { self }
    }

    pub fn attesting(self, attests: bool) -> Self {
        Self { signer_key: attests.then(|| SignerKey::generate(&mut rand::rng())), ..self }
    }

    pub fn public_keys(&self) -> MemberKeys {
        let signer = self.signer_key.as_ref().map(SignerKey::address);
        MemberKeys { key: self.secret_key.public(), signer }
    }

    pub fn load(path: &Path) -> Result<Self, ConfigError> {
        let mut file: Self = file::load(path)?;
        for (name, place) in [("cluster", &mut file.cluster), ("state", &mut file.state)] {
            if place.to_string_lossy().contains(char::REPLACEMENT_CHARACTER) {
                let reason = format!("`{name}` is not valid UTF-8; save the file as UTF-8");
                return Err(ConfigError::Invalid { path: path.into(), reason });
            }
            *place = path.with_file_name("").join(&place);
        }
        if file.max_age_ms == Some(0) {
            let reason = "`max_age_ms` is 0, so no value could ever be proposed".into();
            return Err(ConfigError::Invalid { path: path.into(), reason });
        }
        if path.metadata().is_ok_and(|metadata| metadata.permissions().mode() & 0o077 != 0) {
            let path = path.display();
            tracing::warn!("the permissions of `{path}` let others read its key; run `chmod 600`");
        }
        Ok(file)
    }

    /// What the node's own files show of whether it runs the protocol, if anything.
    pub fn is_networked(&self) -> Option<bool> {
        if mark::has_run(&self.state) {
            return Some(true);
        }
        // `keygen` asks for state even where the size may turn out to need none.
        self.require_state.filter(|is_required| !is_required)
    }

    pub fn create(&self, path: &Path) -> Result<(), ConfigError> {
        let comment = format!("Secret. Its public key is {}", self.public_keys());
        file::create(path, 0o600, &comment, self)
    }
}
