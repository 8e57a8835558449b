//! Reads a vector's slots, and no more of them than there are members. An empty slot is one byte
//! on the wire and sixteen in memory, so the shape cannot wait until a message is decoded.

use std::cell::Cell;
use std::fmt;
use std::sync::Arc;

use serde::Deserializer;
use serde::de::{Error, SeqAccess, Visitor};

use super::Proposal;

type Slots = Arc<[Option<Proposal>]>;

thread_local! {
    /// A derived `Deserialize` has no way to pass this down to the vectors in a message.
    static MOST_SLOTS: Cell<usize> = const { Cell::new(usize::MAX) };
}

pub(super) fn with_most_slots<T>(most: usize, decode: impl FnOnce() -> T) -> T {
    let outer = MOST_SLOTS.replace(most);
    let decoded = decode();
    MOST_SLOTS.set(outer);
    decoded
}

pub(super) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Slots, D::Error> {
    deserializer.deserialize_seq(AtMost(MOST_SLOTS.get()))
}

struct AtMost(usize);

impl<'de> Visitor<'de> for AtMost {
    type Value = Slots;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "at most {} slots", self.0)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<Slots, A::Error> {
        let mut slots = Vec::new();
        while let Some(slot) = sequence.next_element()? {
            if slots.len() == self.0 {
                return Err(A::Error::invalid_length(self.0 + 1, &self));
            }
            slots.push(slot);
        }
        Ok(slots.into())
    }
}
