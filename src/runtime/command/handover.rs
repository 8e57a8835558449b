//! Passing from one cluster to the next: `init --after`, `hand-over`, and `node --previous`.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::value::RawValue;

use super::{Binary, CommandError, changes, note, print};
use crate::runtime::config::{ClusterFile, ConfigError, Predecessor};
use crate::runtime::node::{Failure, Setup};
use crate::runtime::store::Successor;
use crate::runtime::text::Lines;
use crate::value::Value;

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
    changes::show(&setup.cluster, &next);
    note(format_args!("this node will stop before instance {first_instance}; start it again"));
    sign(&setup, &next)
}

/// Prints what moves a feed contract on. It comes after the promise, which it stands for.
fn sign(Setup { cluster, node, .. }: &Setup, next: &ClusterFile) -> Result<(), CommandError> {
    let Some((signers, key)) = cluster.signers().zip(node.signer_key.as_ref()) else {
        return Ok(());
    };
    let Some(successor) = next.signers() else {
        note("warning: the successor attests nothing, so a feed contract will get no more reports");
        return Ok(());
    };
    if next.build.spec != cluster.build.spec {
        note(
            "warning: a feed contract keeps its types and its decimals. If `info` shows another \
             output for the new binary, keep this signature to yourself, and deploy a new contract.",
        );
    }
    print(format_args!("0x{}", hex::encode(key.sign(signers.handover_hash(&successor)))))
}

/// Makes `cluster` the successor of `file`, which is at `path`. Returns the files of all its predecessors,
/// each with the name by which its own successor knows it.
pub fn succeed(
    cluster: &mut ClusterFile,
    mut file: ClusterFile,
    path: &Path,
    first_instance: u64,
) -> Result<Vec<(Predecessor, ClusterFile)>, CommandError> {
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

/// What the lines at `path` give as the decision before `cluster`'s first instance.
pub fn last_decision(
    binary: &Binary,
    cluster: &ClusterFile,
    path: &Path,
) -> Result<Option<Value>, CommandError> {
    #[derive(Deserialize)]
    struct Printed<'a> {
        instance: u64,
        #[serde(borrow)]
        decision: &'a RawValue,
    }
    let (identity, last) = (binary.identity(), cluster.first_instance() - 1);
    if !identity.reads_previous || last == 0 {
        let reason =
            "`--previous` is only for a cluster with a predecessor, whose spec reads `previous`";
        return Err(CommandError::Usage(reason.into()));
    }
    let unreadable = |source| ConfigError::Read { path: path.into(), source };
    let invalid = |reason| ConfigError::Invalid { path: path.into(), reason }.into();
    for line in
        Lines::new(BufReader::new(File::open(path).map_err(unreadable)?)).map_err(unreadable)?
    {
        let text = line.map_err(unreadable)?.text.unwrap_or_default();
        match serde_json::from_str::<Printed>(text.trim()) {
            Ok(Printed { instance, decision }) if instance == last => {
                let value =
                    (decision.get() != "null").then(|| identity.output.parse(decision.get()));
                let value = value
                    .transpose()
                    .map_err(|error| invalid(format!("decision {last}: {error}")))?;
                return match value.iter().all(|it| binary.property.meets_output(it)) {
                    true => Ok(value),
                    false => Err(invalid(format!(
                        "decision {last} does not meet the `where` of the output"
                    ))),
                };
            }
            _ => {}
        }
    }
    Err(invalid(format!("it has no line for instance {last}, the predecessor's last")))
}
