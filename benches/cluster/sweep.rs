//! Finds the best settings of the simplex example for each workload.

use std::time::Duration;

use crate::engines::{Engine, Spec};
use crate::load::Cluster;
use crate::setup::Setup;
use crate::simplex::candidates;
use crate::{Result, WINDOW, keyed, stream};

const RUN: Duration = Duration::from_secs(2);

pub fn run(sizes: &[usize]) -> Result<()> {
    println!(
        "\n| n | Spec | Settings | Alone (ms) | A stream (decisions/s) | With batches |\n\
         |--:|---|---|--:|--:|--:|"
    );
    let prices = sizes.iter().map(|&n| (n, Spec::Price, stream::wide_window(n)));
    for (n, spec, window) in prices.chain([(4, Spec::Prices, keyed::WINDOW)]) {
        for settings in candidates() {
            let start = |settings| {
                let setup = Setup { spec, window, ..Setup::of(Engine::Simplex(settings), n) };
                Cluster::warmed_up(setup, 1)
            };
            let mut cluster = start(settings)?;
            let alone = cluster.run_for(1, RUN)?.median_ms;
            let stream = cluster.run_for(window.min(WINDOW), RUN)?.rate;
            drop(cluster);
            let batched = start(settings.batched())?.run_for(window, RUN)?.rate;
            let flags = settings.flags();
            println!("| {n} | {spec:?} | `{flags}` | {alone:.1} | {stream:.0} | {batched:.0} |");
        }
    }
    Ok(())
}
