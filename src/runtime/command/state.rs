//! The state of a node that has never run: made with its file, or anew by `new-state`.

use std::path::{Path, PathBuf};

use super::{CommandError, note};
use crate::runtime::config::{ConfigError, NodeFile};
use crate::runtime::store::mark;

#[derive(clap::Args)]
pub struct Arguments {
    /// The node's file, as `init` or `keygen` wrote it
    #[arg(long, value_name = "FILE")]
    config: PathBuf,
}

pub fn run(Arguments { config }: &Arguments) -> Result<(), CommandError> {
    let node = NodeFile::load(config)?;
    mark::create(&node.state, node.secret_key.public().to_bytes())?;
    note(format_args!("made `{}`; the node remembers no earlier vote", node.state.display()));
    Ok(())
}

/// Refuses a place at which [`create_node`] would meet another node's file or state.
pub fn require_room(node: &NodeFile, path: &Path) -> Result<(), CommandError> {
    if path.exists() {
        return Err(ConfigError::Exists(path.into()).into());
    }
    Ok(mark::require_vacant(&path.with_file_name(&node.state))?)
}

/// Writes a node's file, and its state beside it. A node that decides alone keeps none.
pub fn create_node(node: &NodeFile, path: &Path, is_alone: bool) -> Result<(), CommandError> {
    let mut node = node.clone();
    node.require_state = Some(!is_alone);
    node.create(path)?;
    if !is_alone {
        mark::create(&path.with_file_name(&node.state), node.secret_key.public().to_bytes())?;
    }
    Ok(())
}
