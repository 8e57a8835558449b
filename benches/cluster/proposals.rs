//! What the nodes propose, and the threads that write it to them.

use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::process::ChildStdin;
use std::sync::mpsc;

use crate::Result;
use crate::engines::Spec;

pub const KEYS: usize = 10_000;

/// Each node has its own, so that one whose pipe is full does not hold up the others.
pub struct Feeder(mpsc::Sender<RangeInclusive<u64>>);

impl Feeder {
    pub fn start(spec: Spec, node: u64, input: ChildStdin) -> Self {
        let (sender, batches) = mpsc::channel();
        std::thread::spawn(move || match spec {
            Spec::Price => write_integers(node, batches, input),
            Spec::Prices => write_maps(node, batches, input),
        });
        Self(sender)
    }

    pub fn propose(&self, instances: RangeInclusive<u64>) -> Result<()> {
        Ok(self.0.send(instances)?)
    }
}

type Batches = mpsc::Receiver<RangeInclusive<u64>>;

fn write_integers(node: u64, batches: Batches, mut input: ChildStdin) -> io::Result<()> {
    for instances in batches {
        let lines: String = instances.map(|instance| format!("{}\n", instance + node)).collect();
        input.write_all(lines.as_bytes())?;
    }
    Ok(())
}

fn write_maps(node: u64, batches: Batches, mut input: ChildStdin) -> io::Result<()> {
    let lines = price_lines(KEYS, node);
    for instance in batches.into_iter().flatten() {
        input.write_all(lines[instance as usize % lines.len()].as_bytes())?;
    }
    Ok(())
}

/// To be used in a cycle. From one to the next, every price moves by more than the spec's step.
pub fn price_lines(keys: usize, node: u64) -> Vec<String> {
    (0..7).map(|round| price_line(keys, node + 60 * round)).collect()
}

/// A price for each key, which `variety` moves by a part in 10,000 for each unit.
fn price_line(keys: usize, variety: u64) -> String {
    let entry = |key: usize| {
        let cents = (key as u64 % 997 + 100) * (10_000 + variety);
        format!("\"A{key}\":{}.{:04}", cents / 10_000, cents % 10_000)
    };
    format!("{{{}}}\n", (0..keys).map(entry).collect::<Vec<_>>().join(","))
}
