//! What the stream knows about another node, and what it has yet to send it.

use std::collections::{BTreeSet, VecDeque};
use std::ops::Range;

use super::budget::Budget;
use super::slowness::{Ban, Slowness};
use super::{Packet, Status};

/// Past this many queued bytes, messages are dropped and made again once there is room.
pub const QUEUE_BYTES: usize = 1 << 20;

/// How many ticks a peer may be unreachable, paused or far behind before its views are skipped.
const PATIENCE_TICKS: u32 = 4;

/// For how many ticks after any absence other nodes may still be skipping its views.
const PROBATION_TICKS: u32 = 40;

#[derive(Default)]
pub(super) struct Peer {
    pub is_connected: bool,
    /// The last that it reported, on any connection.
    pub status: Status,
    /// The decisions that it has asked for.
    pub wants: Range<u64>,
    pub budget: Budget,
    /// What it has sent that its budget does not yet cover.
    pub waiting: VecDeque<Packet>,
    /// Instances of which it may have missed a message.
    owed: BTreeSet<u64>,
    queue: Vec<u8>,
    told: Status,
    absent_ticks: u32,
    probation_ticks: u32,
    /// For having timed out.
    pub ban: Ban,
    pub slowness: Slowness,
}

impl Peer {
    pub fn new(budget: Budget) -> Self {
        Self { budget, ..Self::default() }
    }

    pub fn connect(&mut self, live: impl Iterator<Item = u64>) {
        self.disconnect();
        self.is_connected = true;
        self.budget.charge_connection();
        self.owed.extend(live);
    }

    pub fn disconnect(&mut self) {
        *self = Self {
            // It may come back with another window, so nothing is sent until it says which.
            status: Status { limit: 0, ..self.status },
            budget: self.budget,
            absent_ticks: self.absent_ticks,
            probation_ticks: self.probation_ticks,
            ban: self.ban,
            slowness: self.slowness,
            ..Self::default()
        };
    }

    pub fn has_room(&self) -> bool {
        self.queue.len() < QUEUE_BYTES
    }

    pub fn has_backlog(&self) -> bool {
        let is_owed = self.owed.first().is_some_and(|&first| first < self.status.limit);
        !self.queue.is_empty() || (self.may_ask() && (is_owed || !self.wants.is_empty()))
    }

    /// Even with budget to spare, it stays paused until all that waits has been let in.
    pub fn is_paused(&self) -> bool {
        self.budget.is_paused() || !self.waiting.is_empty()
    }

    /// Whether work is done now that only this peer needs.
    pub fn may_ask(&self) -> bool {
        self.has_room() && !self.budget.is_paused()
    }

    pub fn push(&mut self, packet: &Packet) {
        self.queue.extend(packet.frame());
    }

    /// Queues what the peer has asked for, at its own expense.
    pub fn answer(&mut self, packet: &Packet) {
        let frame = packet.frame();
        self.budget.charge_answer(frame.len());
        self.queue.extend(frame);
    }

    /// Queues a frame of `instance`, or notes that the peer is owed it.
    pub fn send(&mut self, instance: u64, frame: &[u8], is_resend: bool) {
        if !self.is_connected || instance < self.status.live {
            return;
        }
        // A resend is queued whole: one that outgrew the queue would otherwise never get through.
        if instance < self.status.limit && (is_resend || self.has_room()) {
            self.queue.extend(frame);
        } else {
            self.owed.insert(instance);
        }
    }

    /// An instance that should be sent again now.
    pub fn take_owed(&mut self) -> Option<u64> {
        let is_due = self.may_ask() && *self.owed.first()? < self.status.limit;
        if is_due { self.owed.pop_first() } else { None }
    }

    pub fn forget_below(&mut self, live: u64) {
        self.owed = self.owed.split_off(&live);
    }

    pub fn take_queue(&mut self, own: Status) -> Vec<u8> {
        if self.told != own {
            self.told = own;
            self.push(&Packet::Status(own));
        }
        std::mem::take(&mut self.queue)
    }

    /// Counts one tick, and says whether suspicion starts with it.
    pub fn observe(&mut self, is_absent: bool) -> bool {
        self.absent_ticks = if is_absent { self.absent_ticks.saturating_add(1) } else { 0 };
        self.probation_ticks =
            if is_absent { PROBATION_TICKS } else { self.probation_ticks.saturating_sub(1) };
        self.absent_ticks == PATIENCE_TICKS
    }

    pub fn is_on_probation(&self) -> bool {
        self.probation_ticks > 0
    }

    pub fn is_absent(&self) -> bool {
        self.absent_ticks >= PATIENCE_TICKS
    }
}
