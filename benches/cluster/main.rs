//! Consensus binaries beside the simplex example and hbbft. `docs/performance.md` reads the output.
//!
//! `cargo bench --bench cluster -- [PART]... [N]...` runs those parts at those sizes; by default,
//! all of them. `main` names the parts.

mod attacks;
mod engines;
mod feed;
mod hostile;
mod in_process;
mod keyed;
mod keys;
mod latency;
mod load;
#[path = "../../tests/it/node/median.rs"]
mod median;
mod proposals;
mod relay;
mod setup;
mod signatures;
mod simplex;
mod stream;
mod sweep;

use std::time::Duration;

use engines::Engine;
use load::Cluster;
use setup::Setup;
use valc::runtime::Protocol;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const SIZES: [usize; 3] = [4, 16, 31];
/// The default.
const WINDOW: u64 = 32;
const RUN: Duration = Duration::from_secs(5);

fn main() -> Result<()> {
    let words = || std::env::args().skip(1);
    let parts: Vec<_> = words().filter(|word| word.starts_with(char::is_alphabetic)).collect();
    let sizes: Vec<_> = words().filter_map(|word| word.parse().ok()).collect();
    let sizes = if sizes.is_empty() { &SIZES[..] } else { &sizes };
    let wants = |part| parts.is_empty() || parts.iter().any(|word| word == part);
    if wants("build") {
        engines::build_all()?;
    }
    if wants("simplex-settings") {
        sweep::run(sizes)?;
    }
    if wants("latency") {
        latency::run(sizes)?;
    }
    if wants("stream") {
        stream::run(sizes)?;
    }
    if wants("keyed") {
        keyed::run()?;
    }
    if wants("in-process") {
        in_process(sizes)?;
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

fn in_process(sizes: &[usize]) -> Result<()> {
    println!("\n| n | Delivery | Engine | Decisions/s | Bytes a decision |\n|---|---|---|---|---|");
    for &n in sizes {
        let row = |delivery: &str, engine: &str, (rate, bytes): (f64, f64)| {
            println!("| {n} | {delivery} | {engine} | {rate:.1} | {bytes:.0} |");
        };
        for order in ["fifo", "random"] {
            row(order, "`dbft`", in_process::run(Protocol::Dbft, n, order == "random")?);
            row(order, "hbbft", engines::run_hbbft(n, order)?);
        }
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
