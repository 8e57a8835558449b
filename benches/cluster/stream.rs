//! A window of instances under way, and how far `quad` is from the cost of its signatures.

use std::time::Duration;

use crate::engines::Engine;
use crate::load::Cluster;
use crate::setup::Setup;
use crate::signatures::{self, Costs};
use crate::{Result, WINDOW, simplex};

const RUN: Duration = Duration::from_secs(2);
/// A full window takes longer than a view of the default δ lasts. This is simplex's timeout too.
const QUAD_DELTA_MS: u64 = 1000;

pub fn run(sizes: &[usize]) -> Result<()> {
    let cores = std::thread::available_parallelism()?.get();
    println!(
        "\n| n | Engine | Window | Decisions/s (least to most) | Median latency (ms) | \
         Bytes a decision | CPU a decision (ms) | Peak memory (MB) |\n\
         |--:|---|--:|--:|--:|--:|--:|--:|"
    );
    let mut floors = Vec::new();
    for setup in sizes.iter().flat_map(|&n| setups(n)) {
        let Setup { engine, n, window, .. } = setup;
        let mut cluster = Cluster::warmed_up(setup, window)?;
        let [least, middle, most] = cluster.run_thrice(window, RUN)?;
        println!(
            "| {n} | {engine} | {window} | {:.0} ({:.0} to {:.0}) | {:.0} | {:.0} | {:.2} | {:.0} |",
            middle.rate,
            least.rate,
            most.rate,
            middle.median_ms,
            middle.bytes,
            middle.cpu_ms,
            cluster.megabytes("VmHWM")?,
        );
        if engine == Engine::QUAD {
            floors.push(floor(n, window, cores, cluster.signatures_a_decision()?, middle.rate));
        }
    }
    println!(
        "\n| n | Window | Signed, checked a decision | Sign, check, check in a batch (µs) | \
         Floor on {cores} cores, and with batches (decisions/s) | Each floor / quad |\n\
         |--:|--:|--:|--:|--:|--:|\n{}",
        floors.join("\n")
    );
    Ok(())
}

/// It favours throughput, and is worked through in about a second.
pub fn wide_window(n: usize) -> u64 {
    (2048 / n as u64).max(128)
}

fn setups(n: usize) -> [Setup; 6] {
    let (usual, wide) = (WINDOW, wide_window(n));
    let quad = Setup { delta_ms: QUAD_DELTA_MS, ..Setup::of(Engine::QUAD, n) };
    let simplex = |settings| Setup::of(Engine::Simplex(settings), n);
    [
        Setup { window: usual, ..quad },
        Setup { window: wide, ..quad },
        Setup { window: usual, ..simplex(simplex::UNBATCHED[0]) },
        Setup { window: usual, ..simplex(simplex::UNBATCHED[1]) },
        Setup { window: wide, ..simplex(simplex::BATCHED) },
        Setup { window: usual, ..Setup::of(Engine::DBFT, n) },
    ]
}

/// A row that holds `rate` against what the cores would reach if they did only the signatures.
fn floor(n: usize, window: u64, cores: usize, (signed, checked): (f64, f64), rate: f64) -> String {
    let Costs { sign, check_alone, check_in_batch } = signatures::costs(n, window, cores);
    let [plain, batched] = [check_alone, check_in_batch]
        .map(|check| cores as f64 * 1e6 / (signed * sign + checked * check));
    format!(
        "| {n} | {window} | {signed:.1}, {checked:.1} | {sign:.0}, {check_alone:.0}, \
         {check_in_batch:.0} | {plain:.0}, {batched:.0} | {:.2}, {:.2} |",
        plain / rate,
        batched / rate
    )
}
