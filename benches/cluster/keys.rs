//! A live feed of many decimal prices, on the tutorial's spec.

use std::io::Write;
use std::process::ChildStdin;
use std::thread::{sleep, spawn};
use std::time::{Duration, Instant};

use crate::Result;
use crate::engines::{Engine, Spec};
use crate::load::Cluster;
use crate::proposals::price_lines;
use crate::setup::Setup;

const PERIOD: Duration = Duration::from_millis(100);
const ATTESTING_PERIOD: Duration = Duration::from_millis(200);
const RUN: Duration = Duration::from_secs(10);
/// About as many as `max_proposal_bytes` leaves room for.
const MADE_UP_KEYS: usize = 70_000;

pub fn run() -> Result<()> {
    println!(
        "\n| Keys | Made-up keys from P4 | Attested lines | Decisions/s | CPU a decision (ms) | \
         Peak memory (MB) |\n|--:|--:|--:|--:|--:|--:|"
    );
    Engine::QUAD.build(Spec::Prices)?;
    let rows =
        [(1000, 0, false), (10_000, 0, false), (10_000, MADE_UP_KEYS, false), (10_000, 0, true)];
    for (keys, made_up, attests) in rows {
        let period = if attests { ATTESTING_PERIOD } else { PERIOD };
        let setup = Setup::of(Engine::QUAD, 4);
        let mut cluster =
            Cluster::spawn(Setup { spec: Spec::Prices, period: Some(period), attests, ..setup })?;
        for (node, input) in cluster.take_inputs().into_iter().enumerate() {
            let keys = keys + if node == 3 { made_up } else { 0 };
            let lines = price_lines(keys, node as u64);
            spawn(move || feed(input, lines, period));
        }
        sleep(RUN / 5);
        let progress = || {
            let [decided, unattested] =
                ["valc_decided_instance", "valc_unattested_total"].map(|it| cluster.metric(1, it));
            Result::Ok((decided?, cluster.cpu_ms()?, unattested?))
        };
        let (before, started) = (progress()?, Instant::now());
        sleep(RUN);
        let (after, seconds) = (progress()?, started.elapsed().as_secs_f64());
        let (decided, peak) = (after.0 - before.0, cluster.megabytes("VmHWM")?);
        let (rate, cpu_ms) = (decided / seconds, (after.1 - before.1) / decided);
        let attested = if attests { 100.0 * (1.0 - (after.2 - before.2) / decided) } else { 0.0 };
        println!("| {keys} | {made_up} | {attested:.0}% | {rate:.1} | {cpu_ms:.1} | {peak:.0} |");
    }
    Ok(())
}

/// Ends when the node does.
fn feed(mut input: ChildStdin, lines: Vec<String>, period: Duration) -> std::io::Result<()> {
    let started = Instant::now();
    (1..).zip(lines.iter().cycle()).try_for_each(|(number, line)| {
        input.write_all(line.as_bytes())?;
        sleep((period * number).saturating_sub(started.elapsed()));
        Ok(())
    })
}
