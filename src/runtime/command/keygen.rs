//! `keygen`: a node file whose secret never leaves its host.

use std::path::PathBuf;

use super::{Binary, CommandError, init, note, print, state};
use crate::runtime::config::NodeFile;
use crate::runtime::crypto::SecretKey;

#[derive(clap::Args)]
pub struct Arguments {
    /// The node file to create, such as `/etc/feed/node.toml`
    file: PathBuf,
    /// Also make a secp256k1 key, for `init --attest`
    #[arg(long)]
    attest: bool,
}

pub fn run(binary: &Binary, Arguments { file, attest }: &Arguments) -> Result<(), CommandError> {
    let is_trivial = binary.is_always_trivial();
    init::refuse_own_keys_with_a_dealer(binary, is_trivial)?;
    let node = NodeFile::new(file, SecretKey::generate(&mut rand::rng()), None)
        .suited_to(binary.identity())
        .attesting(*attest);
    state::require_room(&node, file)?;
    state::create_node(&node, file, is_trivial)?;
    note(format_args!(
        "wrote `{}`; give the public key to whoever runs `init --keys`, and put their \
         `cluster.toml` beside it",
        file.display()
    ));
    print(node.public_keys())
}
