//! Passing over the first leader of `quad`: all correct nodes do, or none does.
//!
//! Nodes that left its view each by their own judgement could split so that neither view has a
//! quorum. So they first object, and count objections as Bracha's broadcast counts `READY`.

use super::message::QuadMessage;
use crate::runtime::protocol::context::Context;
use crate::runtime::protocol::planted::Bug;
use crate::runtime::protocol::{Backers, ProcessId};

/// Earlier releases take this message and ignore it.
const OBJECTION: QuadMessage = QuadMessage::NewView(0, None);

#[derive(Default)]
pub(super) struct Objections {
    objectors: Backers,
    has_objected: bool,
}

impl Objections {
    pub fn object(&mut self, cx: &mut Context) {
        if !std::mem::replace(&mut self.has_objected, true) {
            cx.broadcast(OBJECTION);
        }
    }

    /// Returns whether the node may leave the first view.
    pub fn count(&mut self, cx: &mut Context, from: ProcessId) -> bool {
        if Bug::LoneObjection.is_planted() {
            return from == cx.me();
        }
        self.objectors.insert(cx.electorate(), from);
        if cx.electorate().has_correct(self.objectors.weight()) {
            self.object(cx);
        }
        cx.electorate().is_mostly_correct(self.objectors.weight())
    }

    pub fn resend(&self, cx: &mut Context, to: ProcessId) {
        if self.has_objected {
            cx.send(to, OBJECTION);
        }
    }
}
