//! A live feed of many decimal prices, on the tutorial's spec.

use std::io::Write;
use std::process::ChildStdin;
use std::thread::{sleep, spawn};
use std::time::{Duration, Instant};

use crate::Result;
use crate::engines::{Engine, Spec, workshop};
use crate::load::{Cluster, Setup};

const PERIOD: Duration = Duration::from_millis(100);
const RUN: Duration = Duration::from_secs(10);
/// About as many as `max_proposal_bytes` leaves room for.
const MADE_UP_KEYS: usize = 70_000;

pub fn run() -> Result<()> {
    println!(
        "\n| Keys | Made-up keys from P4 | Decisions/s | CPU a decision (ms) | Peak memory (MB) |\n\
         |--:|--:|--:|--:|--:|"
    );
    std::fs::create_dir_all(workshop())?;
    Engine::QUAD.build(Spec::Prices, 4)?;
    for (keys, made_up) in [(1000, 0), (10_000, 0), (10_000, MADE_UP_KEYS)] {
        let period = Some(PERIOD);
        let mut cluster =
            Cluster::spawn(Setup { spec: Spec::Prices, period, ..Setup::of(Engine::QUAD, 4) })?;
        for (node, input) in cluster.take_inputs().into_iter().enumerate() {
            let keys = keys + if node == 3 { made_up } else { 0 };
            let lines = (0..7).map(|round| line(keys, node as u64 + 60 * round)).collect();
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

/// A price for each key, which `variety` moves by a part in 10,000 for each unit.
pub fn line(keys: usize, variety: u64) -> String {
    let entry = |key: usize| {
        let cents = (key as u64 % 997 + 100) * (10_000 + variety);
        format!("\"A{key}\":{}.{:04}", cents / 10_000, cents % 10_000)
    };
    format!("{{{}}}\n", (0..keys).map(entry).collect::<Vec<_>>().join(","))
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
