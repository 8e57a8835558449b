//! The settings of the simplex example, and the sweep that finds the best for each workload.

use std::fmt;
use std::time::Duration;

use crate::engines::{Engine, Spec};
use crate::load::Cluster;
use crate::setup::Setup;
use crate::{Result, WINDOW, keyed, stream};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Settings {
    term: u32,
    optimistic_views: u16,
    /// The most instances in a block.
    batch: u8,
    threads: u8,
}

/// No run outlasts it, so one leader serves throughout.
const LONG_TERM: u32 = 1_000_000;
const ROTATING: Settings = Settings { term: 1, optimistic_views: 0, batch: 1, threads: 1 };
const STABLE: Settings = Settings { term: LONG_TERM, ..ROTATING };
const OPTIMISTIC: Settings = Settings { optimistic_views: 32, threads: 2, ..STABLE };
const BATCH: u8 = u8::MAX;

/// The best of the sweep. Where it cannot tell two kinds of leader apart, both are measured.
pub const UNBATCHED: [Settings; 2] = [ROTATING, OPTIMISTIC];
pub const BATCHED: Settings = Settings { batch: BATCH, threads: 2, ..STABLE };

impl fmt::Display for Settings {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let leader = if self.term > 1 { "stable" } else { "rotating" };
        write!(out, "{leader}{}", if self.batch > 1 { ", batched" } else { "" })
    }
}

impl Settings {
    pub fn flags(self) -> String {
        let Self { term, optimistic_views, batch, threads } = self;
        format!(
            "--term {term} --optimistic-views {optimistic_views} --batch {batch} \
             --threads {threads}"
        )
    }
}

fn candidates() -> Vec<Settings> {
    let optimistic = |optimistic_views| Settings { optimistic_views, ..STABLE };
    let leaders = [ROTATING, STABLE, optimistic(4), optimistic(32)];
    let on = |threads| leaders.map(|settings| Settings { threads, ..settings });
    [on(1), on(2)].concat()
}

pub fn sweep(sizes: &[usize]) -> Result<()> {
    const RUN: Duration = Duration::from_secs(2);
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
            let batches = Settings { batch: BATCH, ..settings };
            let batched = start(batches)?.run_for(window, RUN)?.rate;
            let flags = settings.flags();
            println!("| {n} | {spec:?} | `{flags}` | {alone:.1} | {stream:.0} | {batched:.0} |");
        }
    }
    Ok(())
}
