//! `init`: the files of a new cluster.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};

use super::{Binary, CommandError, changes, committee, handover, note, state, tuning};
use crate::runtime::Protocol;
use crate::runtime::attest::LeafTypes;
use crate::runtime::config::{
    Address, Amount, ClusterFile, MemberKeys, NodeEntry, NodeFile, Predecessor, Tuning,
};
use crate::runtime::crypto::{self, GroupKeys, SecretKey};
use crate::runtime::node::require_fit;
use crate::runtime::protocol::Electorate;
use crate::value::Committee;

const BASE_PORT: u16 = 7001;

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
    /// The port of the first node, counting up from there, for hosts that have none [default: 7001]
    #[arg(long, value_name = "PORT")]
    base_port: Option<u16>,
    /// The public keys that `keygen` printed, in order; then only `cluster.toml` is written
    #[arg(long, value_name = "KEY,...", value_delimiter = ',')]
    keys: Vec<MemberKeys>,
    /// Take over from the cluster that this file describes, whose settings become the defaults
    #[arg(long, value_name = "FILE", requires = "first_instance")]
    after: Option<PathBuf>,
    /// The first instance that the new cluster decides, and the old one does not
    #[arg(long, value_name = "INSTANCE", requires = "after")]
    first_instance: Option<u64>,
    #[command(flatten)]
    tuning: tuning::Arguments,
    /// Run the protocol, and so have vectors and certificates, even if Λ is a constant
    #[arg(long)]
    networked: bool,
    /// Have the nodes of a live cluster sign each decision, for contracts and Ethereum's tools
    #[arg(long)]
    attest: bool,
    /// Sign nothing, though the predecessor does
    #[arg(long, requires = "after", conflicts_with = "attest")]
    no_attest: bool,
}

pub fn run(binary: &Binary, arguments: &Arguments) -> Result<(), CommandError> {
    let old = arguments.after.as_deref().map(ClusterFile::load_foreign).transpose()?;
    let listed = |count| Some(count).filter(|count| *count > 0);
    let counts = [
        ("`--nodes` asks for", arguments.nodes),
        ("`--hosts` lists", listed(arguments.hosts.len())),
        ("`--keys` lists", listed(arguments.keys.len())),
    ];
    let committee = arguments.committee.committee(binary, &counts, old.as_ref())?;
    let size = committee.size();
    let tuning = arguments.tuning.tuning(binary, size, old.as_ref())?;
    let needs_consensus = size.is_resilient() && (tuning.period_ms.is_some() || old.is_some());
    let is_alone = binary.is_trivial(size) && !arguments.networked && !needs_consensus;
    let addresses = arguments.addresses(committee.members(), old.as_ref())?;
    if !is_alone {
        binary.protocol.supports_committee(&committee)?;
    }
    let attests = arguments.attest
        || (old.as_ref().is_some_and(ClusterFile::attests) && !arguments.no_attest);
    if attests {
        LeafTypes::of(&binary.identity().output)?;
    }
    let (keys, files, group_keys) = if arguments.keys.is_empty() {
        let (files, group_keys) = make_keys(binary, &committee, is_alone);
        let files: Vec<_> = files.into_iter().map(|file| file.attesting(attests)).collect();
        (files.iter().map(NodeFile::public_keys).collect(), files, group_keys)
    } else {
        refuse_own_keys_with_a_dealer(binary, is_alone)?;
        (arguments.given_keys(attests)?, Vec::new(), None)
    };
    let mut cluster =
        cluster_file(binary, &committee, tuning, addresses.into_iter().zip(keys), group_keys);
    cluster.network = binary.is_trivial(size).then_some(!is_alone);
    let predecessors = match (old, &arguments.after, arguments.first_instance) {
        (Some(old), Some(path), Some(first)) => handover::succeed(&mut cluster, old, path, first)?,
        _ => Vec::new(),
    };
    require_fit(&*binary.property, &cluster)?;
    cluster.check().map_err(CommandError::Usage)?;
    if let Some(weakness) = cluster.weak_key() {
        return Err(CommandError::Usage(weakness));
    }

    write(&arguments.directory, &cluster, &predecessors, &files)?;
    if binary.only_size().is_none() {
        note(format_args!("the cluster has n = {}, t = {}", cluster.build.n, cluster.build.t));
    }
    if let Some((_, old)) = predecessors.first() {
        changes::show(old, &cluster);
    }
    if !is_alone {
        warn_of_trust(&cluster, &committee);
    }
    Ok(())
}

impl Arguments {
    fn given_keys(&self, attests: bool) -> Result<Vec<MemberKeys>, CommandError> {
        let Some(index) = self.keys.iter().position(|keys| keys.signer.is_some() != attests) else {
            return Ok(self.keys.clone());
        };
        let number = index + 1;
        Err(CommandError::Usage(match attests {
            true => format!("the key of P{number} has no signer; make it with `keygen --attest`"),
            false => format!(
                "the key of P{number} has a signer; give `--attest`, or leave out the `:` and all after it"
            ),
        }))
    }

    fn addresses(
        &self,
        members: usize,
        predecessor: Option<&ClusterFile>,
    ) -> Result<Vec<Address>, CommandError> {
        let is_open = self.hosts.is_empty() && self.base_port.is_none();
        if let Some(old) = predecessor.filter(|old| is_open && old.nodes.len() == members) {
            return Ok(old.nodes.iter().map(|node| node.address.clone()).collect());
        }
        let base_port = self.base_port.unwrap_or(BASE_PORT);
        (0..members).map(|index| address(self.hosts.get(index), base_port, index)).collect()
    }
}

fn write(
    directory: &Path,
    cluster: &ClusterFile,
    predecessors: &[(Predecessor, ClusterFile)],
    files: &[NodeFile],
) -> Result<(), CommandError> {
    let cluster_path = directory.join("cluster.toml");
    let paths: Vec<_> = (0..files.len()).map(|index| directory.join(file_name(index))).collect();
    files.iter().zip(&paths).try_for_each(|(file, path)| state::require_room(file, path))?;
    cluster.create(&cluster_path)?;
    for (named, file) in predecessors {
        file.create(&named.path_beside(&cluster_path))?;
    }
    for (file, path) in files.iter().zip(&paths) {
        state::create_node(file, path, cluster.network == Some(false))?;
    }
    let shown = cluster_path.display();
    match files.len() {
        0 => note(format_args!("wrote `{shown}`; put a copy beside each node's own file")),
        n => note(format_args!(
            "wrote `{shown}`, and `node1.toml` to `node{n}.toml` beside it; each holds a secret key"
        )),
    }
    Ok(())
}

/// Names each party that can break the cluster alone.
fn warn_of_trust(cluster: &ClusterFile, committee: &Committee) {
    let t = committee.size().t();
    for (number, stake) in (1..).zip(committee.units()).filter(|(_, stake)| *stake > t) {
        note(format_args!(
            "warning: P{number} alone holds a stake of {stake}, which is more than t = {t}. While \
             it is down nothing is decided, and if it lies no rule is guaranteed."
        ));
    }
    if cluster.group_keys.is_some() {
        note(
            "warning: this machine was the trusted dealer of the threshold key. Every operator \
             must trust it: whoever could read its memory or these files can forge any decision. \
             Hand each operator their own file, then delete the others.",
        );
    }
}

pub fn cluster_file(
    binary: &Binary,
    committee: &Committee,
    tuning: Tuning,
    nodes: impl Iterator<Item = (Address, MemberKeys)>,
    group_keys: Option<GroupKeys>,
) -> ClusterFile {
    let is_by_stake = binary.identity().is_by_stake;
    let entry = |((address, MemberKeys { key, signer }), &stake)| NodeEntry {
        address,
        key,
        stake: is_by_stake.then_some(Amount(stake)),
        signer,
    };
    let nodes = nodes.zip(committee.stakes()).map(entry).collect();
    ClusterFile::new(binary.build(committee.size()), tuning, nodes, group_keys)
}

/// Fresh secrets for all nodes.
pub fn make_keys(
    binary: &Binary,
    committee: &Committee,
    is_alone: bool,
) -> (Vec<NodeFile>, Option<GroupKeys>) {
    let quorum = Electorate::new(committee.clone()).quorum_seats();
    let deal = || crypto::deal(committee.members(), quorum, &mut rand::rng());
    let (group_keys, shares) = needs_dealer(binary, is_alone).then(deal).unzip();
    let mut shares = shares.into_iter().flatten();
    let file = |index| {
        NodeFile::new(
            Path::new(&file_name(index)),
            SecretKey::generate(&mut rand::rng()),
            shares.next(),
        )
        .suited_to(binary.identity())
    };
    ((0..committee.members()).map(file).collect(), group_keys)
}

pub fn refuse_own_keys_with_a_dealer(binary: &Binary, is_alone: bool) -> Result<(), CommandError> {
    if needs_dealer(binary, is_alone) {
        let reason = "`compact` needs shares of one threshold key, so `init` must make all keys; \
                      to keep each key on its own host, build with `quad` or `dbft`";
        return Err(CommandError::Usage(reason.into()));
    }
    Ok(())
}

fn needs_dealer(binary: &Binary, is_alone: bool) -> bool {
    binary.protocol == Protocol::Compact && !is_alone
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
