//! Which leaders are slow, and for how long that is held against them.

use std::collections::VecDeque;
use std::time::Duration;

use crate::runtime::protocol::ProcessId;
use crate::runtime::protocol::planted::Bug;

/// A leader is judged by this many of its instances in a row, and the others' between them.
const TURNS: usize = 3;

/// A slow leader's proposal is awaited for this many times as long as a whole instance usually
/// takes. Passing it over adds four message delays to the usual three.
const SLOW_FACTOR: u32 = 2;

/// No wait shorter than δ divided by this counts as slow.
const NOTICEABLE_PART: u32 = 4;

/// A leader is forgiven at the next multiple of one of these, by all nodes together: of the first,
/// or of a later one if it soon offends again. Views go quickly only while nodes agree on whom to
/// skip. Those that skip make the others time out, so blame that did not end at a common instance
/// would pass back and forth for ever.
const TERMS: [u64; 3] = [512, 4096, 65_536];

/// How an instance went at this node.
#[derive(Clone, Copy, Default)]
pub(super) struct Timing {
    /// When a quorum had proposed, so that the rest was up to the leader.
    pub ready_at: Option<Duration>,
    /// When the first leader's vector came.
    pub led_at: Option<Duration>,
    pub decided_at: Duration,
    /// Whether this node objected to that leader as slow.
    pub has_objected: bool,
    /// Whether it began by skipping a later leader too, for a ban, and has seen no timeout since.
    pub relies_on_bans: bool,
    pub has_changed_view: bool,
}

impl Timing {
    fn since_ready(self, moment: Duration) -> Duration {
        self.ready_at.map_or(Duration::ZERO, |ready| moment.saturating_sub(ready))
    }

    pub fn took(self) -> Duration {
        self.since_ready(self.decided_at)
    }

    /// The part that is the first leader's own. Any member can slow the votes that follow.
    fn waited_for_leader(self) -> Duration {
        match self.has_changed_view {
            true => Duration::ZERO,
            false => self.since_ready(self.led_at.unwrap_or(self.decided_at)),
        }
    }
}

/// The latest instances, each with its first leader.
#[derive(Default)]
pub(super) struct Timings(VecDeque<(ProcessId, Timing)>);

impl Timings {
    /// Adds the next instance. If that shows its leader to be slow, returns the least that following
    /// it has cost. A pause of this node or of the network slows all leaders alike, and so shows none.
    pub fn add(
        &mut self,
        leader: ProcessId,
        timing: Timing,
        members: usize,
        delta: Duration,
    ) -> Option<Duration> {
        self.0.push_back((leader, timing));
        if self.0.len() <= TURNS * members {
            return None;
        }
        self.0.pop_front();
        let own = || self.0.iter().filter(|(other, _)| *other == leader).map(|(_, it)| *it);
        let wait = own().map(Timing::waited_for_leader).min()?;
        let much_faster = self.0.iter().filter(|(_, it)| it.took() * SLOW_FACTOR < wait);
        let is_slow = wait > delta / NOTICEABLE_PART && 2 * much_faster.count() > self.0.len();
        own().map(Timing::took).min().filter(|_| is_slow)
    }
}

/// A slow leader is passed over only for as long as that has saved time. Other members can make a
/// correct one seem slow, and can slow its replacement more.
#[derive(Clone, Copy, Default)]
pub(super) struct Slowness {
    ban: Ban,
    cost_of_following: Duration,
    /// `None` once passing it over has cost more, which holds for the rest of the term.
    saved: Option<Duration>,
}

impl Slowness {
    pub fn covers(self, instance: u64) -> bool {
        self.ban.covers(instance) && self.saved.is_some()
    }

    pub fn note_slow(&mut self, instance: u64, cost_of_following: Duration) {
        if !self.ban.covers(instance) {
            self.ban.impose(instance);
            (self.cost_of_following, self.saved) = (cost_of_following, Some(Duration::ZERO));
        }
    }

    pub fn note_passed_over(&mut self, instance: u64, timing: Timing) {
        let Some(saved) = self.saved.filter(|_| !Bug::NoPardon.is_planted()) else { return };
        self.saved = (saved + self.cost_of_following).checked_sub(timing.took());
        if self.saved.is_none() {
            self.ban.shorten(instance);
        }
    }
}

/// The instances in which a leader is passed over.
#[derive(Clone, Copy, Default)]
pub(super) struct Ban {
    below: u64,
    term: usize,
    /// Until here the ban holds only where the leader is the first.
    relaxed_below: u64,
}

fn end_of_term(term: usize, instance: u64) -> u64 {
    (instance / TERMS[term] + 1) * TERMS[term]
}

impl Ban {
    pub fn covers(self, instance: u64) -> bool {
        instance < self.below
    }

    pub fn covers_later_views(self, instance: u64) -> bool {
        self.covers(instance) && instance >= self.relaxed_below
    }

    pub fn relax(&mut self, instance: u64) {
        if self.covers(instance) && !Bug::NoPardon.is_planted() {
            self.relaxed_below = end_of_term(0, instance);
        }
    }

    pub fn impose(&mut self, instance: u64) {
        let longer = (self.term + 1).min(TERMS.len() - 1);
        let is_relapse = self.below > 0 && instance < self.below + TERMS[longer];
        self.term = if is_relapse { longer } else { 0 };
        self.below = end_of_term(self.term, instance);
    }

    pub fn lift(&mut self, instance: u64) {
        (self.term, self.below) = (0, self.below.min(instance));
    }

    pub fn shorten(&mut self, instance: u64) {
        (self.term, self.below) = (0, self.below.min(end_of_term(0, instance)));
    }
}
