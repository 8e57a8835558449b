//! What a cluster runs, which its binary must serve and every peer must match.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Amount;
use crate::runtime::{Identity, Property, Protocol};
use crate::value::{Size, SizeError, Sizes, printable};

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
    /// The number of nodes, or their total stake.
    pub n: Amount,
    pub t: Amount,
    pub protocol: Protocol,
}

#[derive(Debug, thiserror::Error)]
#[error("another {what}: {theirs}, but this binary is built for {ours}")]
pub struct Mismatch {
    what: &'static str,
    theirs: String,
    ours: String,
}

/// `n = 4, t = 1`, or `every size with n > 3 * t`.
pub fn sizes_text(sizes: &Sizes) -> String {
    match sizes {
        Sizes::One(size) => format!("n = {}, t = {}", size.n(), size.t()),
        Sizes::Any(condition) => format!("every size with {}", condition.text),
    }
}

impl Build {
    pub fn new(identity: &Identity, size: Size, protocol: Protocol) -> Self {
        let [n, t] = [size.n(), size.t()].map(|amount| Amount(amount as u64));
        Self { property: identity.name.clone(), spec: Digest(identity.digest), n, t, protocol }
    }

    pub fn size(&self) -> Result<Size, SizeError> {
        let [n, t] = [self.n, self.t].map(|amount| usize::try_from(amount.0).unwrap_or(usize::MAX));
        Size::of_stake(n, t)
    }

    /// Refuses a build that the binary of `property` and `protocol` cannot run.
    pub fn require_served(
        &self,
        property: &dyn Property,
        protocol: Protocol,
    ) -> Result<(), Mismatch> {
        let identity = property.identity();
        match self.size() {
            Ok(size) if property.serves(size) => Self::new(identity, size, protocol).require(self),
            _ => Err(Mismatch {
                what: "size",
                theirs: self.size_text(),
                ours: sizes_text(&identity.sizes),
            }),
        }
    }

    fn size_text(&self) -> String {
        format!("n = {}, t = {}", self.n, self.t)
    }

    pub fn require(&self, other: &Self) -> Result<(), Mismatch> {
        // The size comes first, because Λ and so the digest may change with it.
        let (what, show): (_, fn(&Self) -> String) = if (self.n, self.t) != (other.n, other.t) {
            ("size", Self::size_text)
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
