//! Decisions that anyone can check with Ethereum's tools, and without Λ.
//!
//! After it decides, each node signs a report: the instance, its time, and the Merkle root of the
//! decision. Signers of more than `t` include a correct one, so they prove it.

pub mod calldata;
pub mod contract;
mod keys;
mod leaves;
mod notary;
mod signers;
mod tree;

pub use keys::{Signature, SignerAddress, SignerKey};
pub use leaves::{LeafError, LeafTypes};
pub use notary::{Notary, Signed};
pub use signers::{Report, Shortfall, Signers};

/// What proves a decision to a contract.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attestation {
    /// The cluster's identity, which is the salt of the EIP-712 domain.
    pub cluster: [u8; 32],
    /// Of the decision's Merkle tree.
    pub root: [u8; 32],
    /// `r`, `s` and `v`, of members that hold more than `t`, in the order of the cluster file.
    pub signatures: Vec<[u8; 65]>,
}
