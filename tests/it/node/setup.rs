//! Keys, cluster files and addresses for tests.

use valc::runtime::Protocol;
use valc::runtime::config::{Build, ClusterFile, NodeEntry, NodeFile, Tuning};
use valc::runtime::crypto::{self, SecretKey};

use super::median;

/// The files of a cluster with fresh keys.
pub fn files(
    protocol: Protocol,
    tuning: Tuning,
    addresses: &[String],
    rng: &mut impl rand::CryptoRng,
) -> (ClusterFile, Vec<NodeFile>) {
    let property = median::property(addresses.len());
    let size = property.identity().sizes.smallest();
    let dealt = (protocol == Protocol::Compact).then(|| crypto::deal(size.n(), size.quorum(), rng));
    let (group_keys, shares) = dealt.unzip();
    let mut shares = shares.into_iter().flatten();
    let file = |number| {
        NodeFile::new(
            format!("node{number}.toml").as_ref(),
            SecretKey::generate(rng),
            shares.next(),
        )
    };
    let nodes: Vec<_> = (1..=addresses.len()).map(file).collect();
    let entry = |(node, address): (&NodeFile, &String)| NodeEntry {
        address: address.parse().unwrap(),
        key: node.secret_key.public(),
        stake: None,
        signer: None,
    };
    let entries = nodes.iter().zip(addresses).map(entry).collect();
    (
        ClusterFile::new(
            Build::new(property.identity(), size, protocol),
            tuning,
            entries,
            group_keys,
        ),
        nodes,
    )
}

/// A loopback address that no other test uses, in this process or another, so that fixed ports on
/// it are free, and stay free while a node restarts.
pub fn private_host() -> String {
    use std::sync::atomic::{AtomicU8, Ordering};
    static TAKEN: AtomicU8 = AtomicU8::new(2);
    let [_, _, high, low] = std::process::id().to_be_bytes();
    format!("127.{high}.{low}.{}", TAKEN.fetch_add(1, Ordering::Relaxed))
}
