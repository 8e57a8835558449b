//! Why a command failed, and the exit code for it.

use std::io;
use std::process::ExitCode;

use crate::runtime::attest::LeafError;
use crate::runtime::config::ConfigError;
use crate::runtime::node::{Failure, NodeError};
use crate::runtime::protocol::SetupError;
use crate::runtime::store::StoreError;
use crate::value::ValueError;

#[derive(Debug, thiserror::Error)]
pub enum CommandError {
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    Value(#[from] ValueError),
    #[error(transparent)]
    Leaf(#[from] LeafError),
    #[error(transparent)]
    Config(#[from] ConfigError),
    #[error(transparent)]
    Setup(#[from] SetupError),
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Start(#[from] Failure),
    #[error(transparent)]
    Node(#[from] NodeError),
    #[error("cannot read standard input: {0}")]
    Input(io::Error),
    #[error("the input has ended, and a live node needs new values for as long as it runs")]
    InputEnded,
    #[error("cannot write to standard output: {0}")]
    Output(io::Error),
    #[error("cannot run a node: {0}")]
    System(io::Error),
    /// A run or a certificate is not what consensus promises.
    #[error("{0}")]
    Broken(String),
    #[error("no decision within {0} s; allow more with `--timeout`")]
    Timeout(u64),
    /// A node has stopped for a reason that may be gone when it is started again.
    #[error(transparent)]
    Passing(Box<Self>),
}

impl CommandError {
    /// Sets apart the failures of a node that need no person, so that a supervisor restarts it.
    pub fn of_node(self) -> Self {
        let may_pass = match &self {
            Self::Start(Failure::Listen { source, .. }) => {
                source.kind() != io::ErrorKind::PermissionDenied
            }
            Self::Start(Failure::Thread(_))
            | Self::Input(_)
            | Self::InputEnded
            | Self::Output(_)
            | Self::System(_) => true,
            _ => false,
        };
        if may_pass { Self::Passing(Box::new(self)) } else { self }
    }

    pub fn exit_code(&self) -> ExitCode {
        match self {
            Self::Broken(_) => 1,
            Self::Timeout(_) => 3,
            Self::Passing(_) => 4,
            _ => 2,
        }
        .into()
    }
}
