//! How much work one peer may cause. A peer that is over its budget, or muted, has to wait: its
//! packets are handled late and none is dropped, so a mistake here can only cost time.

use std::time::Duration;

use super::packet::Packet;
use crate::runtime::protocol::{Cluster, Protocol};

/// Work is counted in packets, and a packet counts once more for each this many bytes.
const BYTES_PER_UNIT: usize = 4096;

/// What a peer earns while nothing is decided.
const UNITS_PER_SECOND: i64 = 2000;

/// A new connection has everything under way sent again.
const CONNECTION_UNITS: i64 = 256;

/// A request for old decisions may have a whole file read.
const FETCH_UNITS: i64 = 8;

/// A correct node never asks for older decisions than before, unless it has lost its state.
const REWIND_UNITS: i64 = 16_384;

const FIRST_MUTE: Duration = Duration::from_secs(1);
const LONGEST_MUTE: Duration = Duration::from_secs(3600);

#[derive(Clone, Copy, Default)]
pub(super) struct Budget {
    /// What the peer has used and not yet earned back.
    spent: i64,
    /// The most that it may have spent.
    limit: i64,
    /// Several times the packets that a correct peer sends in an instance.
    per_instance: i64,
    earned_until: Duration,
    last_fetch: u64,
    muted_until: Duration,
    offences: u32,
}

fn units(bytes: usize) -> i64 {
    1 + (bytes / BYTES_PER_UNIT) as i64
}

impl Budget {
    pub fn new(cluster: &Cluster, window: u64) -> Self {
        let per_instance = match cluster.protocol() {
            Protocol::Quad => 16,
            Protocol::Compact => 32,
            Protocol::Dbft => 32 * cluster.electorate().members() as i64,
        };
        // Every open instance at once, and a vector of the greatest length twice in each.
        let burst = 2 * window as i64 * (per_instance + 2 * units(cluster.max_message_bytes()));
        Self { limit: UNITS_PER_SECOND + burst, per_instance, ..Self::default() }
    }

    pub fn is_paused(&self) -> bool {
        self.spent >= self.limit || self.is_muted()
    }

    pub fn is_muted(&self) -> bool {
        self.earned_until < self.muted_until
    }

    pub fn offences(&self) -> u32 {
        self.offences
    }

    /// Returns for how long.
    pub fn mute(&mut self, now: Duration) -> Duration {
        let length =
            FIRST_MUTE.saturating_mul(2_u32.saturating_pow(self.offences)).min(LONGEST_MUTE);
        self.offences = self.offences.saturating_add(1);
        self.muted_until = now + length;
        length
    }

    pub fn charge_packet(&mut self, packet: &Packet) {
        self.spent += match packet {
            Packet::Status(_) | Packet::Signature { .. } | Packet::AskSignatures { .. } => 1,
            Packet::Protocol { message, .. } => units(message.encoded_bytes()),
            Packet::Fetch { from, .. } => {
                let rewinds = *from < std::mem::replace(&mut self.last_fetch, *from);
                if rewinds { REWIND_UNITS } else { FETCH_UNITS }
            }
        };
    }

    pub fn charge_connection(&mut self) {
        self.spent += CONNECTION_UNITS;
    }

    /// For a frame that the peer has asked for.
    pub fn charge_answer(&mut self, bytes: usize) {
        self.spent += units(bytes);
    }

    /// Progress is what a correct peer's packets are for, so the budget grows with it.
    pub fn earn_decision(&mut self, bytes: usize) {
        self.earn(self.per_instance * units(bytes));
    }

    pub fn earn_until(&mut self, now: Duration) {
        let due = |time: Duration| time.as_millis() as i64 * UNITS_PER_SECOND / 1000;
        self.earn(due(now) - due(self.earned_until));
        self.earned_until = now;
    }

    fn earn(&mut self, units: i64) {
        self.spent = (self.spent - units).max(0);
    }
}
