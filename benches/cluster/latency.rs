//! One instance at a time, on plain loopback and over delayed links.

use std::time::Duration;

use crate::engines::Engine;
use crate::load::{Cluster, Figures};
use crate::relay::{self, LINK_DELAY};
use crate::setup::Setup;
use crate::{Result, simplex};

const RUN: Duration = Duration::from_secs(3);

pub fn run(sizes: &[usize]) -> Result<()> {
    println!(
        "\nAn idle relay delays by {:.1?}.\n\n\
         | n | Engine | Plain: median, p90 (ms) | CPU a decision (ms) | \
         Delayed: median, p90 (ms) | In link delays |\n|--:|---|--:|--:|--:|--:|",
        relay::actual_delay()?
    );
    let [rotating, stable] = simplex::UNBATCHED.map(Engine::Simplex);
    for &n in sizes {
        for engine in [Engine::QUAD, rotating, stable, Engine::DBFT] {
            let plain = alone(Setup::of(engine, n))?;
            let delayed = alone(Setup { is_delayed: true, ..Setup::of(engine, n) })?;
            println!(
                "| {n} | {engine} | {:.1}, {:.1} | {:.1} | {:.0}, {:.0} | {:.2} |",
                plain.median_ms,
                plain.p90_ms,
                plain.cpu_ms,
                delayed.median_ms,
                delayed.p90_ms,
                delayed.median_ms / LINK_DELAY.as_millis() as f64,
            );
        }
    }
    Ok(())
}

fn alone(setup: Setup) -> Result<Figures> {
    Cluster::warmed_up(setup, 1)?.run_for(1, RUN)
}
