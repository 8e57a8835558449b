//! A live feed as an operator would run it: how old its values get, and how long its gaps.
//!
//! Each feeder prints the time, so a decided value shows its own age.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::thread::{sleep, spawn};
use std::time::{Duration, UNIX_EPOCH};

use serde::Deserialize;
use valc::runtime::Protocol;

use crate::Result;
use crate::engines::{Engine, Spec, succeed, workshop};
use crate::setup::BASE_PORT;

/// The time from one line of each feeder to its next.
const FEEDERS_MS: [u64; 4] = [10, 170, 230, 700];
const BAD_LINE_EVERY: u64 = 7;

/// How long a node is away, and how long all are up before the next goes.
const STAGE: Duration = Duration::from_secs(3);
const ROUNDS_OF_RESTARTS: usize = 2;

#[derive(Deserialize)]
struct Line {
    instance: u64,
    vector: Vec<Option<u64>>,
}

/// Each with the time at which a node printed it.
type Printed = (Line, u64);

struct Node(Child);

impl Drop for Node {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn unix_ms() -> u64 {
    UNIX_EPOCH.elapsed().map_or(0, |time| time.as_millis() as u64)
}

pub fn run() -> Result<()> {
    println!(
        "\n| Protocol | Decisions | Oldest value (ms) | Longest gap (ms) |\n|---|--:|--:|--:|"
    );
    for protocol in [Protocol::Quad, Protocol::Dbft, Protocol::Compact] {
        let engine = Engine::Valc(protocol);
        engine.build(Spec::Price)?;
        let (printed, end) = operate(&engine.binary(Spec::Price))?;
        let age = |(line, at): &Printed| Some(at - line.vector.iter().flatten().min()?);
        let oldest = printed.iter().filter_map(age).max().ok_or("nothing was decided")?;
        // In reverse, so that the first time of each instance is the one that stays.
        let firsts: BTreeMap<_, _> =
            printed.iter().rev().map(|(line, at)| (line.instance, *at)).collect();
        let times: Vec<_> = firsts.values().copied().chain([end]).collect();
        let gap = times.windows(2).map(|pair| pair[1].saturating_sub(pair[0])).max().unwrap_or(0);
        println!("| `{protocol}` | {} | {oldest} | {gap} |", firsts.len());
    }
    Ok(())
}

/// P4 starts late. Then each node in turn is killed, and started again. Also returns when it ended.
fn operate(binary: &Path) -> Result<(Vec<Printed>, u64)> {
    let directory = tempfile::tempdir_in(workshop())?;
    let mut init = Command::new(binary);
    init.args(["init", "--nodes", "4", "--period-ms", "200", "--base-port"]);
    succeed(init.arg(BASE_PORT.to_string()).arg(directory.path()))?;
    let (sender, printed) = mpsc::channel();
    let start = |index| start(binary, directory.path(), index, sender.clone());

    let mut nodes = [Some(start(0)?), Some(start(1)?), Some(start(2)?), None];
    for index in [3].into_iter().chain((0..4).cycle().take(4 * ROUNDS_OF_RESTARTS)) {
        nodes[index] = None;
        sleep(STAGE);
        nodes[index] = Some(start(index)?);
        sleep(STAGE);
    }
    Ok((printed.try_iter().collect(), unix_ms()))
}

fn start(binary: &Path, directory: &Path, index: usize, to: mpsc::Sender<Printed>) -> Result<Node> {
    let mut command = Command::new(binary);
    command.args(["node", "--log-level", "off", "--config"]);
    command.arg(directory.join(format!("node{}.toml", index + 1)));
    let mut node = Node(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?);
    let (mut input, output) = node.0.stdin.take().zip(node.0.stdout.take()).ok_or("no pipe")?;
    spawn(move || {
        (1..).try_for_each(|number: u64| {
            let is_bad = number.is_multiple_of(BAD_LINE_EVERY);
            let line = if is_bad { "N/A\n".into() } else { format!("{}\n", unix_ms()) };
            input
                .write_all(line.as_bytes())
                .map(|()| sleep(Duration::from_millis(FEEDERS_MS[index])))
        })
    });
    spawn(move || {
        let lines = BufReader::new(output).lines();
        let mut lines = lines.map_while(|line| serde_json::from_str(&line.ok()?).ok());
        lines.try_for_each(|line| to.send((line, unix_ms())))
    });
    Ok(node)
}
