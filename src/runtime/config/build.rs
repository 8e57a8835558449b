//! What a binary was built for, which a cluster file and every peer must match.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::runtime::{Identity, Protocol};
use crate::value::printable;

/// 32 bytes, written in hex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Digest(pub [u8; 32]);

impl TryFrom<String> for Digest {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        hex::FromHex::from_hex(text.trim()).map(Self).map_err(|_| "expected 64 hexadecimal digits")
    }
}

impl From<Digest> for String {
    fn from(digest: Digest) -> Self {
        digest.to_string()
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&hex::encode(self.0))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Build {
    /// Only for messages: `spec` is what is compared.
    pub property: String,
    pub spec: Digest,
    pub n: usize,
    pub t: usize,
    pub protocol: Protocol,
}

#[derive(Debug, thiserror::Error)]
#[error("another {what}: {theirs}, but this binary is built for {ours}")]
pub struct Mismatch {
    what: &'static str,
    theirs: String,
    ours: String,
}

impl Build {
    pub fn new(identity: &Identity, protocol: Protocol) -> Self {
        let (n, t) = (identity.sizes.smallest().n(), identity.sizes.smallest().t());
        Self { property: identity.name.clone(), spec: Digest(identity.digest), n, t, protocol }
    }

    pub fn require(&self, other: &Self) -> Result<(), Mismatch> {
        // The size comes first, because Λ and so the digest may change with it.
        let (what, show): (_, fn(&Self) -> String) = if (self.n, self.t) != (other.n, other.t) {
            ("size", |build| format!("n = {}, t = {}", build.n, build.t))
        } else if self.protocol != other.protocol {
            ("protocol", |build| format!("`{}`", build.protocol))
        } else if self.spec != other.spec {
            ("spec", |build| format!("`{:.80}` ({})", printable(&build.property), build.spec))
        } else {
            return Ok(());
        };
        Err(Mismatch { what, theirs: show(other), ours: show(self) })
    }
}
