//! ADD (Das, Xiang and Ren): data that `t + 1` correct nodes hold reaches all, though no node sends
//! more than two symbols to another.

use super::{CompactMessage, code};
use crate::runtime::crypto::{Blob, Digest};
use crate::runtime::protocol::context::Context;
use crate::runtime::protocol::electorate::Support;
use crate::runtime::protocol::encoding::encode;
use crate::runtime::protocol::slots::with_most_slots;
use crate::runtime::protocol::{ProcessId, ProcessSet, Vector};

#[derive(Default)]
pub(super) struct Add {
    /// What holders say this node's symbol is.
    offered: Support<Blob>,
    own: Option<Blob>,
    senders: ProcessSet,
    symbols: Vec<(usize, Blob)>,
    /// How many symbols there were at the last attempt to decode.
    tried_with: usize,
}

fn is_short_enough(cx: &Context, symbol: &Blob) -> bool {
    symbol.len() <= cx.cluster().max_message_bytes().div_ceil(cx.electorate().faulty_seats() + 1)
}

impl Add {
    /// As a holder of the vector: gives each process its symbol.
    pub fn disperse(&mut self, cx: &mut Context, vector: &Vector) {
        let data = encode(vector);
        for process in cx.electorate().all() {
            let symbol =
                code::symbol(&data, cx.electorate().faulty_seats(), process.index()).into();
            if process == cx.me() {
                self.adopt(cx, symbol);
            } else {
                cx.send(process, CompactMessage::YourSymbol(symbol));
            }
        }
    }

    fn adopt(&mut self, cx: &mut Context, symbol: Blob) {
        if self.own.is_none() {
            self.own = Some(symbol.clone());
            cx.broadcast(CompactMessage::MySymbol(symbol));
        }
    }

    pub fn count_own(&mut self, cx: &mut Context, from: ProcessId, symbol: Blob) {
        if is_short_enough(cx, &symbol)
            && let Some(weight) = self.offered.add(cx.electorate(), from, &symbol)
            && cx.electorate().has_correct(weight)
        {
            self.adopt(cx, symbol);
        }
    }

    pub fn collect(&mut self, cx: &Context, from: ProcessId, symbol: Blob) {
        if is_short_enough(cx, &symbol) && self.senders.insert(from) {
            self.symbols.push((from.index(), symbol));
        }
    }

    /// The vector with hash `digest`, once enough symbols are right.
    pub fn reconstruct(&mut self, cx: &mut Context, digest: Digest) -> Option<Vector> {
        if self.tried_with == self.symbols.len() {
            return None;
        }
        self.tried_with = self.symbols.len();
        let t = cx.electorate().faulty_seats();
        let data = code::decode(self.symbols.iter().map(|(at, symbol)| (*at, &**symbol)), t)?;
        let decode = || postcard::take_from_bytes::<Vector>(&data);
        let (vector, _padding) = with_most_slots(cx.members(), decode).ok()?;
        if vector.digest() != digest {
            return None;
        }
        // This node is about to leave, and the others may need its symbol.
        self.adopt(cx, code::symbol(&data, t, cx.me().index()).into());
        Some(vector)
    }

    pub fn resend(&self, cx: &mut Context, to: ProcessId) {
        if let Some(symbol) = &self.own {
            cx.send(to, CompactMessage::MySymbol(symbol.clone()));
        }
    }
}
