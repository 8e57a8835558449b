//! `contract`: the Solidity of a cluster's feed.

use std::path::PathBuf;

use super::{Binary, CommandError, attested, print};
use crate::runtime::attest::LeafTypes;
use crate::runtime::attest::contract::{MOST_MEMBERS, source};
use crate::runtime::config::ClusterFile;

#[derive(clap::Args)]
pub struct Arguments {
    /// The `cluster.toml` of a cluster that attests its decisions
    #[arg(long, value_name = "FILE")]
    cluster: PathBuf,
}

pub fn run(binary: &Binary, Arguments { cluster }: &Arguments) -> Result<(), CommandError> {
    let file = ClusterFile::load(cluster, &*binary.property, binary.protocol)?;
    let (signers, identity) = (attested::signers(&file)?, binary.identity());
    if file.nodes.len() > MOST_MEMBERS {
        let reason = format!("a feed contract holds at most {MOST_MEMBERS} members");
        return Err(CommandError::Usage(reason));
    }
    print(source(&identity.name, &LeafTypes::of(&identity.output)?, &signers).trim_end())
}
