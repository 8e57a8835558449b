//! The integer types that targets pick from.

use num_bigint::BigInt;

use crate::codegen::lower::Interval;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    Unsigned(u32),
    Signed(u32),
    /// The type of lengths, which is trusted with 31 bits and no sign.
    Length,
    Big,
}

impl Width {
    pub fn values(self) -> Interval {
        let power = |bits: u32| BigInt::from(1) << bits;
        match self {
            Self::Unsigned(bits) => Interval::new(0, power(bits) - 1),
            Self::Signed(bits) => Interval::new(-power(bits - 1), power(bits - 1) - 1),
            Self::Length => Interval::new(0, i32::MAX),
            Self::Big => Interval::Unbounded,
        }
    }

    pub fn first_to_hold(values: &Interval, widths: impl IntoIterator<Item = Self>) -> Self {
        widths.into_iter().find(|width| width.values().includes(values)).unwrap_or(Self::Big)
    }

    /// The first of these sizes that holds the values, without a sign if that can be.
    pub fn narrowest(values: &Interval, bits: impl Iterator<Item = u32> + Clone) -> Self {
        Self::first_to_hold(values, bits.clone().map(Self::Unsigned).chain(bits.map(Self::Signed)))
    }
}
