//! secp256k1 keys, addresses and signatures, in the forms that Ethereum uses.

use std::fmt;
use std::str::FromStr;

use alloy_primitives::{Address, B256};
use rand::{CryptoRng, RngExt as _};
use secp256k1::ecdsa::{RecoverableSignature, RecoveryId};
use secp256k1::{Message, PublicKey, SecretKey};
use serde::{Deserialize, Serialize};

/// `r`, `s` and `v`.
pub type Signature = [u8; 65];

/// What `v` is for a point with an even y.
const EVEN: u8 = 27;

#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct SignerKey(SecretKey);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct SignerAddress(pub(super) Address);

impl SignerKey {
    pub fn generate(rng: &mut impl CryptoRng) -> Self {
        loop {
            if let Some(key) = Self::from_bytes(rng.random()) {
                return key;
            }
        }
    }

    /// `None` for 0, and from the order of the curve on.
    pub fn from_bytes(bytes: [u8; 32]) -> Option<Self> {
        SecretKey::from_secret_bytes(bytes).ok().map(Self)
    }

    pub fn address(&self) -> SignerAddress {
        SignerAddress::of(&self.0.public_key())
    }

    /// Deterministic, by RFC 6979, and with the lower `s`.
    pub fn sign(&self, hash: B256) -> Signature {
        let signed =
            RecoverableSignature::sign_ecdsa_recoverable(Message::from_digest(hash.0), &self.0);
        let (parity, compact) = signed.serialize_compact();
        let mut signature = [EVEN + u8::from(parity); 65];
        signature[..64].copy_from_slice(&compact);
        signature
    }
}

impl SignerAddress {
    fn of(key: &PublicKey) -> Self {
        Self(Address::from_raw_public_key(&key.serialize_uncompressed()[1..]))
    }

    /// `None` unless the signature has the one form that the contract takes. Otherwise a faulty
    /// member could spoil an attestation with the twin of its true signature.
    pub fn recover(hash: B256, signature: &Signature) -> Option<Self> {
        let [compact @ .., v] = signature;
        let parity = v.checked_sub(EVEN).filter(|parity| *parity <= 1)?;
        let parity = RecoveryId::try_from(i32::from(parity)).ok()?;
        let signature = RecoverableSignature::from_compact(compact, parity).ok()?;
        let mut lower = signature.to_standard();
        lower.normalize_s();
        let key = signature.recover_ecdsa(Message::from_digest(hash.0)).ok()?;
        (lower == signature.to_standard()).then(|| Self::of(&key))
    }

    pub fn to_bytes(self) -> [u8; 20] {
        self.0.into_array()
    }
}

impl FromStr for SignerAddress {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim();
        let address: Address =
            text.parse().map_err(|_| "a signer is `0x` and 40 hexadecimal digits")?;
        let digits = &text[text.len() - 40..];
        let is_mixed = digits != digits.to_lowercase() && digits != digits.to_uppercase();
        if is_mixed && !address.to_string().ends_with(digits) {
            return Err("the capitals of this signer fail their checksum, so it is mistyped");
        }
        if address.is_zero() {
            return Err("no key has the address zero");
        }
        Ok(Self(address))
    }
}

impl fmt::Display for SignerAddress {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl TryFrom<String> for SignerAddress {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<SignerAddress> for String {
    fn from(address: SignerAddress) -> Self {
        address.to_string()
    }
}

impl TryFrom<String> for SignerKey {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let bytes = text.trim().parse::<B256>().ok();
        bytes
            .and_then(|it| Self::from_bytes(it.0))
            .ok_or("expected a secp256k1 key, in 64 hexadecimal digits")
    }
}

impl From<SignerKey> for String {
    fn from(key: SignerKey) -> Self {
        hex::encode(key.0.to_secret_bytes())
    }
}
