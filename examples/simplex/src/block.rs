//! Signed proposals, the blocks that hold them, and what nodes tell each other about both.

use commonware_codec::{DecodeExt, Encode, RangeCfg, Read, ReadExt, Write};
use commonware_cryptography::ed25519::{PrivateKey, PublicKey, Signature};
use commonware_cryptography::sha256::Digest;
use commonware_cryptography::{Hasher, Sha256, Signer, Verifier};
use commonware_runtime::IoBuf;

const NAMESPACE: &[u8] = b"valc simplex example: proposals";
pub const MAX_VALUE_BYTES: usize = 1 << 20;
pub const MAX_MESSAGE_BYTES: usize = 64 << 20;

#[derive(Clone, PartialEq)]
pub struct Proposal {
    pub value: Vec<u8>,
    signature: Signature,
}

/// One slot a node.
pub type Slots = Vec<Option<Proposal>>;

pub struct Block {
    pub parent: Digest,
    /// The instance of the first vector. The others follow on.
    pub first: u64,
    pub vectors: Vec<Slots>,
}

pub enum Message {
    Proposal(u64, Proposal),
    Block(Block),
    /// Asks for a block that the sender has missed.
    Want(Digest),
}

const PROPOSAL: u8 = 0;
const BLOCK: u8 = 1;
const WANT: u8 = 2;

pub fn genesis() -> Digest {
    Sha256::hash(&[b"valc simplex example"])
}

/// Ed25519 hashes what it signs twice, so a long value is cheaper to sign by its digest.
fn statement(instance: u64, value: &[u8]) -> Digest {
    Sha256::hash(&[&instance.to_be_bytes(), value])
}

impl Proposal {
    pub fn new(signer: &PrivateKey, instance: u64, value: Vec<u8>) -> Self {
        Self { signature: signer.sign(NAMESPACE, &statement(instance, &value)), value }
    }

    pub fn is_by(&self, key: &PublicKey, instance: u64) -> bool {
        key.verify(NAMESPACE, &statement(instance, &self.value), &self.signature)
    }

    pub fn message(&self, instance: u64) -> IoBuf {
        let mut bytes = Vec::new();
        (PROPOSAL, instance).write(&mut bytes);
        self.write(&mut bytes);
        bytes.into()
    }

    fn write(&self, bytes: &mut Vec<u8>) {
        self.value.write(bytes);
        self.signature.write(bytes);
    }

    fn read(input: &mut IoBuf) -> Option<Self> {
        let value = Vec::read_cfg(input, &(RangeCfg::new(0..=MAX_VALUE_BYTES), ())).ok()?;
        Some(Self { value, signature: Signature::read(input).ok()? })
    }
}

impl Block {
    /// The instance after its last.
    pub fn end(&self) -> u64 {
        self.first.saturating_add(self.vectors.len() as u64)
    }

    pub fn message(&self) -> IoBuf {
        let mut bytes = Vec::new();
        (BLOCK, self.parent, self.first, self.vectors.len() as u8).write(&mut bytes);
        for slot in self.vectors.iter().flatten() {
            slot.is_some().write(&mut bytes);
            slot.iter().for_each(|proposal| proposal.write(&mut bytes));
        }
        bytes.into()
    }

    fn read(input: &mut IoBuf, n: usize) -> Option<Self> {
        let (parent, first) = (Digest::read(input).ok()?, u64::read(input).ok()?);
        let count = u8::read(input).ok()?;
        let vectors = (0..count).map(|_| read_slots(input, n)).collect::<Option<_>>()?;
        Some(Self { parent, first, vectors })
    }
}

fn read_slots(input: &mut IoBuf, n: usize) -> Option<Slots> {
    let mut slots = Vec::with_capacity(n);
    for _ in 0..n {
        let is_filled = bool::read(input).ok()?;
        slots.push(if is_filled { Some(Proposal::read(input)?) } else { None });
    }
    Some(slots)
}

pub fn want(block: Digest) -> IoBuf {
    (WANT, block).encode().into()
}

/// A block is named by the hash of its message.
pub fn digest(message: &IoBuf) -> Digest {
    Sha256::hash(&[message.as_ref()])
}

impl Message {
    pub fn decode(mut bytes: IoBuf, n: usize) -> Option<Self> {
        let input = &mut bytes;
        match u8::read(input).ok()? {
            PROPOSAL => Some(Self::Proposal(u64::read(input).ok()?, Proposal::read(input)?)),
            BLOCK => Block::read(input, n).map(Self::Block),
            WANT => Digest::decode(bytes).ok().map(Self::Want),
            _ => None,
        }
    }
}
