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
const RUN: Duration = Duration::from_secs(10);
/// About as many as `max_proposal_bytes` leaves room for.
const MADE_UP_KEYS: usize = 70_000;

pub fn run() -> Result<()> {
    println!(
        "\n| Keys | Made-up keys from P4 | Decisions/s | CPU a decision (ms) | Peak memory (MB) |\n\
         |--:|--:|--:|--:|--:|"
    );
    Engine::QUAD.build(Spec::Prices)?;
    for (keys, made_up) in [(1000, 0), (10_000, 0), (10_000, MADE_UP_KEYS)] {
        let period = Some(PERIOD);
        let mut cluster =
            Cluster::spawn(Setup { spec: Spec::Prices, period, ..Setup::of(Engine::QUAD, 4) })?;
        for (node, input) in cluster.take_inputs().into_iter().enumerate() {
            let keys = keys + if node == 3 { made_up } else { 0 };
            let lines = price_lines(keys, node as u64);
            spawn(move || feed(input, lines));
        }
        sleep(RUN / 5);
        let progress =
            || Result::Ok((cluster.metric(1, "valc_decided_instance")?, cluster.cpu_ms()?));
        let (before, started) = (progress()?, Instant::now());
        sleep(RUN);
        let (after, seconds) = (progress()?, started.elapsed().as_secs_f64());
        let (decided, peak) = (after.0 - before.0, cluster.megabytes("VmHWM")?);
        let (rate, cpu_ms) = (decided / seconds, (after.1 - before.1) / decided);
        println!("| {keys} | {made_up} | {rate:.1} | {cpu_ms:.1} | {peak:.0} |");
    }
    Ok(())
}

/// Ends when the node does.
fn feed(mut input: ChildStdin, lines: Vec<String>) -> std::io::Result<()> {
    let started = Instant::now();
    (1..).zip(lines.iter().cycle()).try_for_each(|(number, line)| {
        input.write_all(line.as_bytes())?;
        sleep((PERIOD * number).saturating_sub(started.elapsed()));
        Ok(())
    })
}
