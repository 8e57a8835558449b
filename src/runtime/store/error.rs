//! Why state could not be read or written.

use std::io;
use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("the state in `{0}` is in use by another process; is this node already running?")]
    InUse(PathBuf),
    #[error(
        "`{path}` is corrupt: {reason}; nothing was changed, and the node will not run on this \
         state because it could contradict itself"
    )]
    Damaged { path: PathBuf, reason: String },
    #[error(
        "`{path}` has state format version {found}, but this binary reads only version {}; use a \
         newer binary",
        super::VERSION
    )]
    Version { path: PathBuf, found: u32 },
    #[error("`{path}` is the state of another {what}; give each node a state directory of its own")]
    Foreign { path: PathBuf, what: &'static str },
    #[error("cannot write `{path}`: the disk is full ({source}); free some space and restart")]
    Full { path: PathBuf, source: io::Error },
    #[error("cannot use `{path}`: {source}")]
    Io { path: PathBuf, source: io::Error },
    #[error(
        "`{0}` holds no state, and a node that has forgotten its votes could contradict them; \
         mount or move the node's state folder there, or, if the node has never run, make one with \
         the command `new-state`"
    )]
    Lost(PathBuf),
    #[error("`{0}` already holds a node's state, which is never overwritten")]
    Occupied(PathBuf),
    #[error(
        "this node has already taken part in instance {reached}, so it cannot stop before \
         {first_instance}; make the new cluster again with a later `--first-instance`"
    )]
    TooLate { reached: u64, first_instance: u64 },
    #[error(
        "this node already hands over to another cluster, at instance {first_instance}; if no node \
         of that cluster has run or ever will, delete `{path}`"
    )]
    Promised { path: PathBuf, first_instance: u64 },
    #[error("the stored state lacks decision {0}")]
    NoDecision(u64),
}

impl StoreError {
    pub(super) fn damaged(path: &Path, reason: impl Into<String>) -> Self {
        Self::Damaged { path: path.into(), reason: reason.into() }
    }

    pub(super) fn io(path: &Path, source: io::Error) -> Self {
        let path = path.into();
        match source.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                Self::Full { path, source }
            }
            _ => Self::Io { path, source },
        }
    }
}

/// Names the file that an operation failed on.
pub(super) trait At<T> {
    fn at(self, path: &Path) -> Result<T, StoreError>;
}

impl<T> At<T> for io::Result<T> {
    fn at(self, path: &Path) -> Result<T, StoreError> {
        self.map_err(|source| StoreError::io(path, source))
    }
}
