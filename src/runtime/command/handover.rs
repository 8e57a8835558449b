//! Passing from one cluster to the next: `init --after`, and `hand-over`.

use std::path::{Path, PathBuf};

use super::{Binary, CommandError, note};
use crate::runtime::config::{ClusterFile, Predecessor};
use crate::runtime::node::{Failure, Setup};
use crate::runtime::store::Successor;

#[derive(clap::Args)]
pub struct Arguments {
    /// This node's file in the old cluster; the node must be stopped
    #[arg(long, value_name = "FILE")]
    config: PathBuf,
    /// The new cluster's `cluster.toml`
    #[arg(long, value_name = "FILE")]
    to: PathBuf,
}

pub fn run(binary: &Binary, Arguments { config, to }: &Arguments) -> Result<(), CommandError> {
    let setup = Setup::load(binary.property.clone(), binary.protocol, config)?;
    if setup.cluster.constant(&*binary.property).is_some() {
        return Err(Failure::Trivial.into());
    }
    let next = ClusterFile::load_foreign(to)?;
    if next.predecessor.map(|named| named.identity) != Some(setup.cluster.identity()) {
        return Err(CommandError::Usage(format!(
            "`{}` does not take over from this node's cluster; make it with `init --after`",
            to.display()
        )));
    }
    let first_instance = next.first_instance();
    let successor = Successor { first_instance, identity: next.identity().0 };
    setup.open_state()?.hand_over(&setup.node.state, successor)?;
    note(format_args!("this node will stop before instance {first_instance}; start it again"));
    Ok(())
}

/// Makes `cluster` the successor of the one at `path`. Returns the files of all its predecessors,
/// each with the name by which its own successor knows it.
pub fn succeed(
    cluster: &mut ClusterFile,
    path: &Path,
    first_instance: u64,
) -> Result<Vec<(Predecessor, ClusterFile)>, CommandError> {
    let mut file = ClusterFile::load_foreign(path)?;
    if first_instance <= file.first_instance() {
        let (path, begins) = (path.display(), file.first_instance());
        let reason = format!("`--first-instance` must be above {begins}, where `{path}` begins");
        return Err(CommandError::Usage(reason));
    }
    let nearest = Predecessor { identity: file.identity(), first_instance };
    cluster.predecessor = Some(nearest);
    let mut chain = vec![(nearest, file.clone())];
    while let Some((named, (earlier, _))) = file.predecessor.zip(file.load_predecessor(path)?) {
        chain.push((named, earlier.clone()));
        file = earlier;
    }
    Ok(chain)
}
