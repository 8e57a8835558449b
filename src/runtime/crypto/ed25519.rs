//! Ed25519 under the validation rules of ZIP 215.
//!
//! RFC 8032 lets verifiers disagree on crafted signatures, and lets a batch disagree with single
//! checks. A faulty node could then make a certificate that only some nodes accept. ZIP 215 leaves
//! no such freedom.

use std::fmt;
use std::str::FromStr;

use ed25519_zebra::{SigningKey, VerificationKey, VerificationKeyBytes, batch};
use rand::CryptoRng;

use super::bytes::{Fixed, array_from_hex, serde_as_hex};
use super::{Claim, KeyError};

pub type Signature = Fixed<64>;

#[derive(Clone)]
pub struct SecretKey(SigningKey);

#[derive(Clone, Copy)]
pub struct PublicKey(VerificationKey);

impl SecretKey {
    pub fn generate(rng: &mut impl CryptoRng) -> Self {
        Self(SigningKey::new(rng))
    }

    pub fn from_bytes(seed: [u8; 32]) -> Self {
        Self(SigningKey::from(seed))
    }

    /// The private key as RFC 8032 defines it.
    pub fn to_bytes(&self) -> [u8; 32] {
        self.0.to_bytes()
    }

    pub fn public(&self) -> PublicKey {
        PublicKey(self.0.verification_key())
    }

    pub(super) fn sign(&self, message: &[u8]) -> Signature {
        Fixed(self.0.sign(message).to_bytes())
    }
}

impl PublicKey {
    pub fn from_bytes(bytes: [u8; 32]) -> Result<Self, KeyError> {
        VerificationKey::try_from(bytes).map(Self).map_err(|_| KeyError::Invalid)
    }

    pub fn to_bytes(&self) -> [u8; 32] {
        self.0.into()
    }

    /// Whether the key has small order, so that anyone can sign for it. Such keys, and no others,
    /// accept the signature made of the neutral point and zero.
    pub fn is_weak(&self) -> bool {
        let mut forgery = [0; 64];
        forgery[0] = 1;
        self.0.verify(&ed25519_zebra::Signature::from_bytes(&forgery), b"anything").is_ok()
    }
}

pub(super) fn verify_all(members: &[PublicKey], claims: &[Claim<'_>]) -> bool {
    let signature = |claim: &Claim<'_>| ed25519_zebra::Signature::from_bytes(&claim.signature.0);
    match claims {
        [] => true,
        [claim] => members
            .get(claim.signer)
            .is_some_and(|key| key.0.verify(&signature(claim), claim.message).is_ok()),
        _ => {
            let mut batch = batch::Verifier::new();
            for claim in claims {
                let Some(key) = members.get(claim.signer) else { return false };
                batch.queue((VerificationKeyBytes::from(key.0), signature(claim), claim.message));
            }
            batch.verify(rand::rng()).is_ok()
        }
    }
}

impl PartialEq for PublicKey {
    fn eq(&self, other: &Self) -> bool {
        self.to_bytes() == other.to_bytes()
    }
}

impl Eq for PublicKey {}

impl fmt::Display for PublicKey {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&hex::encode(self.to_bytes()))
    }
}

impl fmt::Debug for PublicKey {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl fmt::Debug for SecretKey {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "the secret key of {}", self.public())
    }
}

impl FromStr for PublicKey {
    type Err = KeyError;

    fn from_str(text: &str) -> Result<Self, KeyError> {
        Self::from_bytes(array_from_hex(text)?)
    }
}

impl FromStr for SecretKey {
    type Err = KeyError;

    fn from_str(text: &str) -> Result<Self, KeyError> {
        array_from_hex(text).map(Self::from_bytes)
    }
}

serde_as_hex!(PublicKey);
serde_as_hex!(SecretKey);
