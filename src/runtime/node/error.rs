//! Why a node could not start, take a proposal or go on.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use crate::runtime::attest::LeafError;
use crate::runtime::config::{Address, ConfigError};
use crate::runtime::protocol::SetupError;
use crate::runtime::store::StoreError;
use crate::runtime::turn::TurnError;

#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum NodeError {
    /// The value was refused. The node runs on, and the instance still awaits its proposal.
    #[error("{0}")]
    Proposal(String),
    /// The node has been stopped.
    #[error("the node has stopped")]
    Stopped,
    /// The cluster has no more instances: this one and the later ones are its successor's.
    #[error("the cluster has handed over to its successor, which begins at instance {0}")]
    HandedOver(u64),
    /// The node could not start, or has stopped because it could not safely go on.
    #[error(transparent)]
    Failed(Arc<dyn std::error::Error + Send + Sync>),
}

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Config(#[from] ConfigError),
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Setup(#[from] SetupError),
    #[error(transparent)]
    Leaf(#[from] LeafError),
    #[error("the key in `{node}` is not in `{cluster}`: they belong to different clusters")]
    NotAMember { node: PathBuf, cluster: PathBuf },
    #[error("cannot listen on {address}: {source}; the node's file can name another address")]
    Listen { address: Address, source: io::Error },
    #[error("these nodes each decide a constant alone, so they have no period and no handover")]
    Trivial,
    #[error(
        "this spec reads `now`, which only a live cluster has; give `init` a period, as `--period-ms 1000`"
    )]
    NoPeriod,
    #[error("cannot set up TLS: {0}")]
    Tls(#[from] rustls::Error),
    #[error("cannot start a thread: {0}")]
    Thread(io::Error),
    #[error(
        "this cluster's instances are counted from {first} to {last}, so none can start at {asked}"
    )]
    First { asked: u64, first: u64, last: u64 },
    #[error("the stored state cannot be used: {0}")]
    Unusable(String),
}

impl Failure {
    pub(super) fn unusable(reason: impl ToString) -> Self {
        Self::Unusable(reason.to_string())
    }
}

impl From<TurnError> for Failure {
    fn from(error: TurnError) -> Self {
        match error {
            TurnError::Store(error) => Self::Store(error),
            TurnError::Undecodable(_) | TurnError::Undecidable(_) => Self::unusable(error),
        }
    }
}

impl From<Failure> for NodeError {
    fn from(failure: Failure) -> Self {
        Self::Failed(Arc::new(failure))
    }
}
