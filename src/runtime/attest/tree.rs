//! The Merkle tree of OpenZeppelin's `StandardMerkleTree`.

use alloy_primitives::{B256, keccak256};

/// A complete binary tree as an array, from the root. The leaves end it, in descending order.
pub struct Tree(Vec<B256>);

/// Hashed twice, so that no leaf can pass for an inner node, nor one of those for a leaf.
pub fn leaf_hash(encoded: &[u8]) -> B256 {
    keccak256(keccak256(encoded))
}

fn parent(one: B256, other: B256) -> B256 {
    keccak256([one.min(other).0, one.max(other).0].as_flattened())
}

impl Tree {
    pub fn new(mut leaves: Vec<B256>) -> Self {
        leaves.sort_unstable_by(|one, other| other.cmp(one));
        let inner = leaves.len().saturating_sub(1);
        let mut nodes = [vec![B256::ZERO; inner], leaves].concat();
        for index in (0..inner).rev() {
            nodes[index] = parent(nodes[2 * index + 1], nodes[2 * index + 2]);
        }
        Self(nodes)
    }

    /// Zero if there is no leaf.
    pub fn root(&self) -> B256 {
        self.0.first().copied().unwrap_or_default()
    }

    /// The siblings on the way up from a leaf.
    pub fn path(&self, leaf: B256) -> Option<Vec<B256>> {
        let inner = self.0.len() / 2;
        let mut index = inner + self.0[inner..].binary_search_by(|it| leaf.cmp(it)).ok()?;
        let mut path = Vec::new();
        while index > 0 {
            path.push(self.0[if index % 2 == 1 { index + 1 } else { index - 1 }]);
            index = (index - 1) / 2;
        }
        Some(path)
    }
}
