//! The cluster file, which is public and the same everywhere, and each node's private file.

mod address;
mod amount;
mod build;
mod cluster_file;
mod error;
mod file;
mod member_keys;
mod node_file;

pub use address::Address;
pub use amount::Amount;
pub use build::{Build, Digest, Mismatch, sizes_text};
pub use cluster_file::{ClusterFile, LAST_FIRST, NodeEntry, Predecessor, Tuning};
pub use error::ConfigError;
pub use member_keys::MemberKeys;
pub use node_file::NodeFile;

/// Of both files.
const VERSION: u32 = 1;
