//! Consensus binaries beside the simplex example and hbbft. `docs/performance.md` reads the output.
//!
//! `cargo bench --bench cluster -- [build] [sockets] [in-process] [memory] [attacks] [feed] [keys]`;
//! by default, all of them.

mod attacks;
mod engines;
mod feed;
mod hostile;
mod in_process;
mod keys;
mod load;
#[path = "../../tests/it/node/median.rs"]
mod median;
mod signatures;

use std::time::Duration;

use engines::Engine;
use load::{Cluster, Setup};
use signatures::Costs;
use valc::runtime::Protocol;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const SIZES: [usize; 2] = [4, 16];
/// The default, and one that favours throughput.
const WINDOWS: [u64; 2] = [32, 128];
const RUN: Duration = Duration::from_secs(5);
const REPEATS: usize = 3;

fn main() -> Result<()> {
    let parts: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let wants = |part| parts.is_empty() || parts.iter().any(|word| word == part);
    if wants("build") {
        engines::build_all()?;
    }
    if wants("sockets") {
        sockets()?;
    }
    if wants("in-process") {
        in_process()?;
    }
    if wants("memory") {
        memory()?;
    }
    if wants("attacks") {
        attacks::run()?;
    }
    if wants("feed") {
        feed::run()?;
    }
    if wants("keys") {
        keys::run()?;
    }
    Ok(())
}

fn sockets() -> Result<()> {
    let cores = std::thread::available_parallelism()?.get();
    println!(
        "| n | Engine | Window | Decisions/s (least to most) | Latency, full: median, p99 (ms) | \
         Latency, alone (ms) | Bytes a decision | CPU a decision (ms) | Peak memory (MB) |\n\
         |---|---|---|---|---|---|---|---|---|"
    );
    let quad = Engine::Valc(Protocol::Quad);
    let [usual, wide] = WINDOWS;
    let setups = Engine::ALL.map(|engine| (engine, usual)).into_iter().chain([(quad, wide)]);
    let mut floors = Vec::new();
    for n in SIZES {
        for (engine, window) in setups.clone() {
            let mut cluster = Cluster::start(Setup { window, ..Setup::of(engine, n) })?;
            cluster.run_for(window, Duration::from_secs(2))?;
            let runs = (0..REPEATS).map(|_| cluster.run_for(window, RUN));
            let mut runs = runs.collect::<Result<Vec<_>>>()?;
            runs.sort_by(|a, b| a.rate.total_cmp(&b.rate));
            let [least, full, most] = [0, REPEATS / 2, REPEATS - 1].map(|rank| &runs[rank]);
            if engine == quad {
                floors.push(floor(n, window, cores, cluster.signatures_a_decision()?, full.rate));
            }
            let alone = cluster.run_for(1, RUN)?;
            println!(
                "| {n} | {engine} | {window} | {:.0} ({:.0} to {:.0}) | {:.0}, {:.0} | {:.1}, {:.1} | \
                 {:.0} | {:.2} | {:.0} |",
                full.rate,
                least.rate,
                most.rate,
                full.median_ms,
                full.p99_ms,
                alone.median_ms,
                alone.p99_ms,
                full.bytes,
                full.cpu_ms,
                cluster.megabytes("VmHWM")?,
            );
        }
    }
    println!(
        "\n| n | Window | Signed, checked a decision | Sign, check, check in a batch (µs) | \
         Floor on {cores} cores, and with batches (decisions/s) | Each floor / quad |\n\
         |---|---|---|---|---|---|\n{}",
        floors.join("\n")
    );
    Ok(())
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

fn in_process() -> Result<()> {
    println!("\n| n | Delivery | Engine | Decisions/s | Bytes a decision |\n|---|---|---|---|---|");
    for n in SIZES {
        let row = |delivery: &str, engine: &str, (rate, bytes): (f64, f64)| {
            println!("| {n} | {delivery} | {engine} | {rate:.1} | {bytes:.0} |");
        };
        for order in ["fifo", "random"] {
            for protocol in [Protocol::Quad, Protocol::Dbft] {
                row(order, protocol.name(), in_process::run(protocol, n, order == "random")?);
            }
            row(order, "hbbft", engines::run_hbbft(n, order)?);
        }
        let window = WINDOWS[1];
        row(&format!("{window} at once"), "quad", in_process::run_pipelined(n, window)?);
    }
    Ok(())
}

fn memory() -> Result<()> {
    println!("\n| Decisions | Resident (MB) | Peak (MB) | On disk (MB) |\n|---|---|---|---|");
    let mut cluster = Cluster::start(Setup::of(Engine::QUAD, 4))?;
    for count in [10_000, 50_000, 100_000] {
        cluster.run_to(count)?;
        let (resident, peak) = (cluster.megabytes("VmRSS")?, cluster.megabytes("VmHWM")?);
        println!("| {count} | {resident:.1} | {peak:.1} | {:.1} |", cluster.state_megabytes()?);
    }
    Ok(())
}
