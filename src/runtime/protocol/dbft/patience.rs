//! Passing over a suspected process, so that it cannot split the inputs of its binary consensus.
//!
//! Its proposal is backed only if the others' have not made a quorum in good time. That merely
//! delays an input, as the network may, and the delay ends.

use crate::runtime::protocol::context::Context;
use crate::runtime::protocol::{Backers, ProcessId, Timer};

/// Three message delays to deliver a proposal, and two to include it.
const DELTAS: u32 = 5;

#[derive(Default)]
pub(super) struct Patience {
    delivered: Backers,
    /// Whether a suspect's proposal is being held back.
    is_holding: bool,
    stage: Stage,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    #[default]
    Idle,
    Running,
    Over,
}

impl Patience {
    /// Whether to back the proposal of `subject`, which has been delivered.
    pub fn backs(&mut self, cx: &mut Context, subject: ProcessId) -> bool {
        let backs = self.stage == Stage::Over || !cx.suspected.contains(subject);
        self.is_holding |= !backs;
        self.delivered.insert(cx.electorate(), subject);
        // Timed from the suspect's own delivery, it could choose the moment, and split the inputs.
        let has_quorum = cx.electorate().is_quorum(self.delivered.weight());
        if self.stage == Stage::Idle && self.is_holding && has_quorum {
            self.stage = Stage::Running;
            cx.set_timer(cx.delta().saturating_mul(DELTAS), Timer::Patience);
        }
        backs
    }

    pub fn end(&mut self) {
        self.stage = Stage::Over;
    }
}
