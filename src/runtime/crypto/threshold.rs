//! Threshold BLS signatures on BLS12-381: any quorum of shares make one signature of the group.

use std::str::FromStr;

use blsttc::{PK_SIZE, PublicKeySet, SIG_SIZE, SecretKeySet, SecretKeyShare, SignatureShare};
use rand::CryptoRng;

use super::KeyError;
use super::bytes::{Fixed, array_from_hex, from_hex, serde_as_hex};

pub type Share = Fixed<SIG_SIZE>;
pub type GroupSignature = Fixed<SIG_SIZE>;

/// The group's public key, and what it takes to derive that of each share.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GroupKeys(PublicKeySet);

/// One member's share of the group's secret key. Its `Debug` form hides the secret.
#[derive(Clone, Debug)]
pub struct SecretShare(SecretKeyShare);

/// Makes a group key and splits it among the members. Whoever runs this could keep the whole key.
pub fn deal(
    members: usize,
    quorum: usize,
    rng: &mut impl CryptoRng,
) -> (GroupKeys, Vec<SecretShare>) {
    let secret = SecretKeySet::random(quorum - 1, &mut OlderRng(rng));
    let shares = (0..members).map(|index| SecretShare(secret.secret_key_share(index))).collect();
    (GroupKeys(secret.public_keys()), shares)
}

/// A generator, in the terms of the older `rand` that blsttc takes.
struct OlderRng<R>(R);

impl<R: CryptoRng> blsttc::rand::RngCore for OlderRng<R> {
    fn next_u32(&mut self) -> u32 {
        self.0.next_u32()
    }

    fn next_u64(&mut self) -> u64 {
        self.0.next_u64()
    }

    fn fill_bytes(&mut self, bytes: &mut [u8]) {
        self.0.fill_bytes(bytes);
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), blsttc::rand::Error> {
        self.0.fill_bytes(bytes);
        Ok(())
    }
}

impl GroupKeys {
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// How many shares make a signature.
    pub fn quorum(&self) -> usize {
        self.0.threshold() + 1
    }

    /// Whether `share` was dealt to the member at `index`.
    pub fn dealt(&self, index: usize, share: &SecretShare) -> bool {
        self.0.public_key_share(index) == share.0.public_key_share()
    }

    pub(super) fn verify_share(&self, signer: usize, message: &[u8], share: &Share) -> bool {
        SignatureShare::from_bytes(share.0)
            .is_ok_and(|share| self.0.public_key_share(signer).verify(&share, message))
    }

    pub(super) fn combine(&self, shares: &[(usize, &Share)]) -> Option<GroupSignature> {
        let points: Option<Vec<_>> = shares
            .iter()
            .map(|(signer, share)| Some((*signer, SignatureShare::from_bytes(share.0).ok()?)))
            .collect();
        self.0.combine_signatures(points?).ok().map(|signature| Fixed(signature.to_bytes()))
    }

    pub(super) fn verify(&self, message: &[u8], signature: &GroupSignature) -> bool {
        blsttc::Signature::from_bytes(signature.0)
            .is_ok_and(|signature| self.0.public_key().verify(&signature, message))
    }
}

impl SecretShare {
    pub fn to_bytes(&self) -> [u8; 32] {
        self.0.to_bytes()
    }

    pub(super) fn sign(&self, message: &[u8]) -> Share {
        Fixed(self.0.sign(message).to_bytes())
    }
}

impl FromStr for GroupKeys {
    type Err = KeyError;

    fn from_str(text: &str) -> Result<Self, KeyError> {
        let bytes = from_hex(text)?;
        if bytes.is_empty() || !bytes.len().is_multiple_of(PK_SIZE) {
            return Err(KeyError::Invalid);
        }
        PublicKeySet::from_bytes(bytes).map(Self).map_err(|_| KeyError::Invalid)
    }
}

impl FromStr for SecretShare {
    type Err = KeyError;

    fn from_str(text: &str) -> Result<Self, KeyError> {
        SecretKeyShare::from_bytes(array_from_hex(text)?).map(Self).map_err(|_| KeyError::Invalid)
    }
}

serde_as_hex!(GroupKeys);
serde_as_hex!(SecretShare);
