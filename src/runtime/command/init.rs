//! `init`: the files of a new cluster.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};

use super::{Binary, CommandError, committee, handover, note, state};
use crate::runtime::Protocol;
use crate::runtime::config::{Address, Amount, ClusterFile, NodeEntry, NodeFile, Tuning};
use crate::runtime::crypto::{self, GroupKeys, PublicKey, SecretKey};
use crate::runtime::node::require_fit;
use crate::runtime::protocol::Electorate;
use crate::value::Committee;

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to write `cluster.toml`, `node1.toml`, `node2.toml`, ...
    directory: PathBuf,
    /// How many nodes there are [default: as many as are listed, or as the binary is built for]
    #[arg(long, value_name = "N")]
    nodes: Option<usize>,
    #[command(flatten)]
    committee: committee::Arguments,
    /// Each node's address, in order [default: loopback]
    #[arg(long, value_name = "HOST:PORT,...", value_delimiter = ',')]
    hosts: Vec<String>,
    /// The port of the first node, counting up from there, for hosts that have none
    #[arg(long, value_name = "PORT", default_value_t = 7001)]
    base_port: u16,
    /// The public keys that `keygen` printed, in order; then only `cluster.toml` is written
    #[arg(long, value_name = "KEY,...", value_delimiter = ',')]
    keys: Vec<PublicKey>,
    /// Take over from the cluster that this file describes
    #[arg(long, value_name = "FILE", requires = "first_instance")]
    after: Option<PathBuf>,
    /// The first instance that the new cluster decides, and the old one does not
    #[arg(long, value_name = "INSTANCE", requires = "after")]
    first_instance: Option<u64>,
    #[command(flatten)]
    tuning: Tuning,
}

pub fn run(binary: &Binary, arguments: Arguments) -> Result<(), CommandError> {
    let Arguments {
        directory,
        nodes,
        committee,
        hosts,
        base_port,
        keys,
        after,
        first_instance,
        tuning,
    } = arguments;
    let listed = |count| Some(count).filter(|count| *count > 0);
    let counts = [
        ("`--nodes` asks for", nodes),
        ("`--hosts` lists", listed(hosts.len())),
        ("`--keys` lists", listed(keys.len())),
    ];
    let committee = committee.committee(binary, &counts)?;
    let (n, is_trivial) = (committee.members(), binary.is_trivial(committee.size()));
    let addresses = (0..n).map(|index| address(hosts.get(index), base_port, index));
    let addresses = addresses.collect::<Result<Vec<_>, _>>()?;
    let (keys, files, group_keys) = if keys.is_empty() {
        let (files, group_keys) = make_keys(binary, &committee)?;
        (files.iter().map(|file| file.secret_key.public()).collect(), files, group_keys)
    } else {
        refuse_own_keys_with_a_dealer(binary, is_trivial)?;
        (keys, Vec::new(), None)
    };
    let mut cluster =
        cluster_file(binary, &committee, tuning, addresses.into_iter().zip(keys), group_keys);
    let predecessors = match after.zip(first_instance) {
        Some((path, first_instance)) => handover::succeed(&mut cluster, &path, first_instance)?,
        None => Vec::new(),
    };
    require_fit(&*binary.property, &cluster)?;
    cluster.check().map_err(CommandError::Usage)?;
    if let Some(weakness) = cluster.weak_key() {
        return Err(CommandError::Usage(weakness));
    }

    let cluster_path = directory.join("cluster.toml");
    let paths: Vec<_> = (0..files.len()).map(|index| directory.join(file_name(index))).collect();
    files.iter().zip(&paths).try_for_each(|(file, path)| state::require_room(file, path))?;
    cluster.create(&cluster_path)?;
    predecessors
        .iter()
        .try_for_each(|(named, file)| file.create(&named.path_beside(&cluster_path)))?;
    files
        .iter()
        .zip(&paths)
        .try_for_each(|(file, path)| state::create_node(file, path, is_trivial))?;

    let shown = cluster_path.display();
    if files.is_empty() {
        note(format_args!("wrote `{shown}`; put a copy beside each node's own file"));
    } else {
        note(format_args!(
            "wrote `{shown}`, and `node1.toml` to `node{n}.toml` beside it; each holds a secret key"
        ));
    }
    if binary.only_size().is_none() {
        note(format_args!("the cluster has n = {}, t = {}", cluster.build.n, cluster.build.t));
    }
    if cluster.group_keys.is_some() {
        note(
            "warning: this machine was the trusted dealer of the threshold key. Every operator \
             must trust it: whoever could read its memory or these files can forge any decision. \
             Hand each operator their own file, then delete the others.",
        );
    }
    Ok(())
}

pub fn cluster_file(
    binary: &Binary,
    committee: &Committee,
    tuning: Tuning,
    nodes: impl Iterator<Item = (Address, PublicKey)>,
    group_keys: Option<GroupKeys>,
) -> ClusterFile {
    let is_by_stake = binary.identity().is_by_stake;
    let entry = |((address, key), &stake)| NodeEntry {
        address,
        key,
        stake: is_by_stake.then_some(Amount(stake)),
    };
    let nodes = nodes.zip(committee.stakes()).map(entry).collect();
    ClusterFile::new(binary.build(committee.size()), tuning, nodes, group_keys)
}

/// Fresh secrets for all nodes.
pub fn make_keys(
    binary: &Binary,
    committee: &Committee,
) -> Result<(Vec<NodeFile>, Option<GroupKeys>), CommandError> {
    let is_trivial = binary.is_trivial(committee.size());
    if !is_trivial {
        binary.protocol.supports_committee(committee)?;
    }
    let quorum = Electorate::new(committee.clone()).quorum_seats();
    let deal = || crypto::deal(committee.members(), quorum, &mut rand::rng());
    let (group_keys, shares) = needs_dealer(binary, is_trivial).then(deal).unzip();
    let mut shares = shares.into_iter().flatten();
    let file = |index| {
        NodeFile::new(
            Path::new(&file_name(index)),
            SecretKey::generate(&mut rand::rng()),
            shares.next(),
        )
        .suited_to(binary.identity())
    };
    Ok(((0..committee.members()).map(file).collect(), group_keys))
}

pub fn refuse_own_keys_with_a_dealer(
    binary: &Binary,
    is_trivial: bool,
) -> Result<(), CommandError> {
    if needs_dealer(binary, is_trivial) {
        let reason = "`compact` needs shares of one threshold key, so `init` must make all keys; \
                      to keep each key on its own host, build with `quad` or `dbft`";
        return Err(CommandError::Usage(reason.into()));
    }
    Ok(())
}

fn needs_dealer(binary: &Binary, is_trivial: bool) -> bool {
    binary.protocol == Protocol::Compact && !is_trivial
}

fn file_name(index: usize) -> String {
    format!("node{}.toml", index + 1)
}

fn address(host: Option<&String>, base_port: u16, index: usize) -> Result<Address, CommandError> {
    let port = || {
        let port = u16::try_from(usize::from(base_port) + index).ok().filter(|_| base_port != 0);
        port.ok_or_else(|| {
            let node = index + 1;
            CommandError::Usage(format!("`--base-port {base_port}` leaves no port for P{node}"))
        })
    };
    let Some(host) = host else {
        return Ok(SocketAddr::from((Ipv4Addr::LOCALHOST, port()?)).into());
    };
    host.parse().or_else(|error| {
        let with_port = format!("{}:{}", host.trim(), port()?).parse();
        with_port.map_err(|_| CommandError::Usage(format!("{error}")))
    })
}
