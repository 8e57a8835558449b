//! The settings of the simplex example.

use std::fmt;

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

/// The best of the sweep. Where it cannot tell two kinds of leader apart, both are measured.
pub const UNBATCHED: [Settings; 2] = [ROTATING, OPTIMISTIC];
pub const BATCHED: Settings = Settings { threads: 2, ..STABLE }.batched();

impl fmt::Display for Settings {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let leader = if self.term > 1 { "stable" } else { "rotating" };
        write!(out, "{leader}{}", if self.batch > 1 { ", batched" } else { "" })
    }
}

impl Settings {
    pub const fn batched(self) -> Self {
        Self { batch: u8::MAX, ..self }
    }

    pub fn flags(self) -> String {
        let Self { term, optimistic_views, batch, threads } = self;
        format!(
            "--term {term} --optimistic-views {optimistic_views} --batch {batch} \
             --threads {threads}"
        )
    }
}

pub fn candidates() -> Vec<Settings> {
    let optimistic = |optimistic_views| Settings { optimistic_views, ..STABLE };
    let leaders = [ROTATING, STABLE, optimistic(4), optimistic(32)];
    let on = |threads| leaders.map(|settings| Settings { threads, ..settings });
    [on(1), on(2)].concat()
}
