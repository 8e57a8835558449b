//! `local`: one decision, by a cluster of child processes.
//!
//! Each child binds a free port and prints it; the parent answers with the cluster and the child's
//! secrets, a line of JSON. So no port can be lost to another process and no file is written. A
//! child ends when its standard input closes, however the parent died.

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::process::Stdio;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader, Lines};
use tokio::net::TcpListener;
use tokio::process::{Child, ChildStdout, Command};
use tokio::time::timeout;

use super::feed::on_thread;
use super::output::Quoting;
use super::{Binary, CommandError, async_runtime, committee, init, print};
use crate::runtime::config::{Address, ClusterFile, NodeFile, Tuning};
use crate::runtime::node::Setup;
use crate::runtime::protocol::Shows;
use crate::value::{Committee, Configuration, Shown, Value, json_line};

/// Only a live cluster has a time. With this period it decides once, and its values stay fresh.
const ENDLESS_PERIOD_MS: u64 = 86_400_000;

#[derive(clap::Args)]
pub struct Arguments {
    /// One proposal a node; `_` is a node that never starts
    #[arg(long, value_name = "V1,V2,...", allow_hyphen_values = true)]
    propose: String,
    #[command(flatten)]
    committee: committee::Arguments,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    quoting: Quoting,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", default_value_t = 120)]
    timeout: u64,
    /// The longest that a message should take to arrive and be handled, in milliseconds
    /// [default: 25, and more for over 20 nodes]
    #[arg(long, value_name = "MS", value_parser = clap::value_parser!(u64).range(1..))]
    delta_ms: Option<u64>,
}

#[derive(Serialize, Deserialize)]
struct Briefing {
    cluster: ClusterFile,
    node: NodeFile,
    /// Here and in a report, values are spelled as in the language.
    proposal: String,
}

#[derive(Serialize, Deserialize)]
struct Report {
    decision: String,
    vector: Vec<Option<String>>,
    time: Option<u64>,
}

#[derive(Clone, PartialEq)]
struct Decided {
    value: Value,
    vector: Configuration,
    time: Option<u64>,
}

#[derive(Serialize)]
struct Summary<'a> {
    decisions: Vec<Option<Shown<'a>>>,
    vector: Vec<Option<Shown<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    now: Option<u64>,
}

struct Process {
    index: usize,
    child: Child,
    output: Lines<BufReader<ChildStdout>>,
}

pub fn run(binary: &Binary, arguments: &Arguments) -> Result<(), CommandError> {
    let proposals = binary.identity().input.parse_proposals(&arguments.propose)?;
    let count = ("`--propose` lists", Some(proposals.len()));
    let committee = arguments.committee.committee(binary, &[count], None)?;
    check_absent(binary, &committee, &proposals)?;
    // All the nodes share this machine, and their work grows as n².
    let delta_ms = arguments.delta_ms.unwrap_or((proposals.len() as u64).pow(2).max(400) / 16);
    let reports = async_runtime()?.block_on(async {
        let mut processes = Vec::new();
        let deciding = decide(binary, &committee, &proposals, delta_ms, &mut processes);
        let outcome = timeout(Duration::from_secs(arguments.timeout), deciding).await;
        for process in &mut processes {
            // One that has ended already needs no killing.
            let _ = process.child.kill().await;
        }
        outcome.unwrap_or(Err(CommandError::Timeout(arguments.timeout)))
    })?;
    show(binary, &committee, &proposals, &reports, arguments)
}

fn check_absent(
    binary: &Binary,
    committee: &Committee,
    proposals: &Configuration,
) -> Result<(), CommandError> {
    let size = committee.size();
    let stakes = committee.units().zip(proposals);
    let absent: usize = stakes.filter(|(_, slot)| slot.is_none()).map(|(stake, _)| stake).sum();
    if absent <= size.t() || (absent < size.n() && binary.is_trivial(size)) {
        return Ok(());
    }
    let who = match binary.identity().is_by_stake {
        true => format!("nodes with a stake of {absent}"),
        false => format!("{absent} nodes"),
    };
    Err(CommandError::Usage(format!(
        "{who} never start, but at most t = {} may be missing",
        size.t()
    )))
}

/// What each node decided. The caller ends the `processes`, whatever happens here.
async fn decide(
    binary: &Binary,
    committee: &Committee,
    proposals: &Configuration,
    delta_ms: u64,
    processes: &mut Vec<Process>,
) -> Result<Vec<Option<Decided>>, CommandError> {
    let is_alone = binary.is_trivial(committee.size());
    if !is_alone {
        binary.protocol.supports_committee(committee)?;
    }
    let (files, group_keys) = init::make_keys(binary, committee, is_alone);
    // A node that never starts keeps port 0, which is never dialled.
    let address = Address::from(SocketAddr::from((Ipv4Addr::LOCALHOST, 0)));
    let nodes = files.iter().map(|file| (address.clone(), file.public_keys()));
    let period_ms = binary.property.reads_now().then_some(ENDLESS_PERIOD_MS);
    let tuning = Tuning { delta_ms, period_ms, max_proposal_bytes: 1 << 20, ..Tuning::default() };
    let mut cluster = init::cluster_file(binary, committee, tuning, nodes, group_keys);
    cluster.network = Some(!is_alone);
    if !is_alone {
        let cluster = cluster.cluster(binary.property.clone())?;
        for proposal in proposals.iter().flatten() {
            cluster.proposal(proposal).map_err(|error| CommandError::Usage(error.to_string()))?;
        }
    }

    let starting =
        || proposals.iter().enumerate().filter_map(|(index, slot)| Some((index, slot.as_ref()?)));
    for (index, _) in starting() {
        processes.push(Process::start(index).map_err(CommandError::System)?);
    }
    for process in processes.iter_mut() {
        cluster.nodes[process.index].address = process.read::<SocketAddr>().await?.into();
    }
    for (process, (index, proposal)) in processes.iter_mut().zip(starting()) {
        let proposal = binary.identity().input.spell(proposal);
        let briefing = Briefing { cluster: cluster.clone(), node: files[index].clone(), proposal };
        process.write(&briefing).await.map_err(CommandError::System)?;
    }
    let mut reports = vec![None; proposals.len()];
    for process in processes {
        let (Report { decision, vector, time }, identity) =
            (process.read().await?, binary.identity());
        let slots =
            vector.iter().map(|slot| slot.as_ref().map(|it| identity.input.parse(it)).transpose());
        let (value, vector) = (identity.output.parse(&decision)?, slots.collect::<Result<_, _>>()?);
        reports[process.index] = Some(Decided { value, vector, time });
    }
    Ok(reports)
}

fn show(
    binary: &Binary,
    committee: &Committee,
    proposals: &Configuration,
    reports: &[Option<Decided>],
    arguments: &Arguments,
) -> Result<(), CommandError> {
    let (input, output) = (&binary.identity().input, &binary.identity().output);
    let Some(first) = reports.iter().flatten().next() else { return Ok(()) };
    if arguments.json {
        let numbers = arguments.quoting.numbers();
        let decisions = reports.iter().map(|it| Some(output.show(&it.as_ref()?.value, numbers)));
        let vector = input.show_slots(&first.vector, numbers);
        print(json_line(&Summary { decisions: decisions.collect(), vector, now: first.time }))?;
    } else {
        for (number, slot) in (1..).zip(proposals.iter().zip(reports)) {
            let (Some(proposal), Some(report)) = slot else {
                print(format_args!("P{number} never started"))?;
                continue;
            };
            let (proposal, decision) = (input.spell(proposal), output.spell(&report.value));
            print(format_args!("P{number} proposed {proposal}, decided {decision}"))?;
        }
    }
    if reports.iter().flatten().any(|report| report != first) {
        return Err(CommandError::Broken("the nodes disagree; please report this".into()));
    }
    if arguments.json {
        return Ok(());
    }
    if !binary.is_trivial(committee.size()) {
        print(format_args!("vector: [{}]", input.spell_configuration(&first.vector)))?;
    }
    first.time.iter().try_for_each(|now| print(format_args!("now: {now}")))?;
    print(format_args!("decision: {}", output.spell(&first.value)))
}

impl Process {
    fn start(index: usize) -> io::Result<Self> {
        let mut command = Command::new(std::env::current_exe()?);
        let mut child =
            command.arg("local-node").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let output = child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?;
        Ok(Self { index, child, output: BufReader::new(output).lines() })
    }

    async fn read<T: serde::de::DeserializeOwned>(&mut self) -> Result<T, CommandError> {
        let line = self.output.next_line().await.map_err(CommandError::System)?;
        line.and_then(|line| serde_json::from_str(&line).ok()).ok_or_else(|| {
            CommandError::Broken(format!("P{} ended without a decision", self.index + 1))
        })
    }

    async fn write(&mut self, briefing: &Briefing) -> io::Result<()> {
        let input = self.child.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?;
        input.write_all(format!("{}\n", serde_json::to_string(briefing)?).as_bytes()).await
    }
}

pub fn run_child(binary: &Binary) -> Result<(), CommandError> {
    async_runtime()?.block_on(async {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await;
        let listener = listener.map_err(CommandError::System)?;
        print(json_line(&listener.local_addr().map_err(CommandError::System)?))?;
        let Some(line) = io::stdin().lines().next() else { return Ok(()) };
        let briefing = line.and_then(|line| Ok(serde_json::from_str(&line)?));
        let Briefing { cluster, node, proposal } = briefing.map_err(CommandError::Input)?;

        let property = binary.property.clone();
        let node = Setup {
            property,
            cluster,
            node,
            ephemeral: Some(listener),
            shows: Shows::Everything,
            awaits_attestations: false,
        }
        .launch(Some(1))
        .await?;
        node.propose(binary.identity().input.parse(&proposal)?).await?;
        let report = async {
            let (decided, identity) = (node.decision().await?, binary.identity());
            let vector =
                decided.vector.iter().map(|slot| Some(identity.input.spell(slot.as_ref()?)));
            let decision = identity.output.spell(&decided.value);
            print(json_line(&Report { decision, vector: vector.collect(), time: decided.time }))?;
            // The others may still need this node.
            std::future::pending().await
        };
        let parent_gone =
            on_thread(|| io::copy(&mut io::stdin(), &mut io::sink()).map_err(CommandError::Input));
        tokio::select! {
            failed = report => failed,
            gone = parent_gone => gone.map(drop),
        }
    })
}
