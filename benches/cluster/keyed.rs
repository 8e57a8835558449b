//! The same keyed Λ on `quad` and on simplex, as fast as each will go.

use std::time::Duration;

use crate::engines::{Engine, Spec};
use crate::load::Cluster;
use crate::proposals::KEYS;
use crate::setup::Setup;
use crate::{Result, simplex};

pub const WINDOW: u64 = 8;
const RUN: Duration = Duration::from_secs(2);

pub fn run() -> Result<()> {
    println!(
        "\n| Links | Lines ahead | Engine | Values/s (least to most) | Median latency (ms) | \
         Bytes a decision | CPU a decision (ms) |\n|---|--:|---|--:|--:|--:|--:|"
    );
    for (is_delayed, depth) in [(false, 1), (false, WINDOW), (true, 1), (true, WINDOW)] {
        for engine in [Engine::QUAD, Engine::Simplex(simplex::BATCHED)] {
            let setup =
                Setup { spec: Spec::Prices, window: WINDOW, is_delayed, ..Setup::of(engine, 4) };
            let runs = Cluster::warmed_up(setup, depth)?.run_thrice(depth, RUN)?;
            let [least, middle, most] = runs.each_ref().map(|run| run.rate * KEYS as f64);
            println!(
                "| {} | {depth} | {engine} | {middle:.0} ({least:.0} to {most:.0}) | {:.0} | \
                 {:.0} | {:.1} |",
                if is_delayed { "delayed" } else { "plain" },
                runs[1].median_ms,
                runs[1].bytes,
                runs[1].cpu_ms,
            );
        }
    }
    Ok(())
}
