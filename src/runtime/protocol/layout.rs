//! What a proposal holds after its value. All of it is signed and agreed on with the value.
//!
//! ```text
//! value, [previous decision, its length as a u32], [time as a u64]
//! ```

use super::Proposal;

pub(super) const TIME_BYTES: usize = size_of::<u64>();
const LENGTH_BYTES: usize = size_of::<u32>();

#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    pub has_previous: bool,
    pub has_time: bool,
}

pub struct Parts<'a> {
    pub value: &'a [u8],
    /// Empty where there is none.
    pub previous: &'a [u8],
}

impl Layout {
    pub(super) fn time_bytes(self) -> usize {
        if self.has_time { TIME_BYTES } else { 0 }
    }

    /// What a proposal takes besides its [`Parts`].
    pub(super) fn fixed_bytes(self) -> usize {
        self.time_bytes() + if self.has_previous { LENGTH_BYTES } else { 0 }
    }

    pub fn split(self, proposal: &Proposal) -> Option<Parts<'_>> {
        let untimed = &proposal.0[..proposal.0.len().checked_sub(self.time_bytes())?];
        if !self.has_previous {
            return Some(Parts { value: untimed, previous: &[] });
        }
        let (rest, length) = untimed.split_last_chunk()?;
        let (value, previous) =
            rest.split_at(rest.len().checked_sub(u32::from_be_bytes(*length) as usize)?);
        Some(Parts { value, previous })
    }
}

impl Proposal {
    /// With the bytes of a [`Previous`](super::Previous), for a spec that reads it.
    pub fn after(&self, previous: &[u8]) -> Self {
        let length = u32::try_from(previous.len()).unwrap_or(u32::MAX);
        Self([&self.0[..], previous, &length.to_be_bytes()].concat().into())
    }

    /// With the time, in Unix milliseconds, that a live cluster's proposals end with.
    pub fn at(&self, time: u64) -> Self {
        Self([&self.0[..], &time.to_be_bytes()].concat().into())
    }

    pub fn time(&self) -> Option<u64> {
        self.0.last_chunk().copied().map(u64::from_be_bytes)
    }
}
