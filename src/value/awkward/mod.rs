//! Values on which code goes wrong, for all that tries a type: the checker, `valc test` and builds.

mod drawn;
mod listed;

pub use drawn::{Dice, Drawer, Manner, Region};
pub use listed::awkward_values;
use num_bigint::BigInt;

use super::IntDomain;

impl IntDomain {
    /// The least and the greatest value. For a type without ends, numbers past any machine word.
    pub fn ends(&self) -> (BigInt, BigInt) {
        let far = || BigInt::from(1) << 130_u8;
        self.bounds.clone().unwrap_or_else(|| (-far(), far()))
    }

    /// A number past an end of the type wraps, which keeps neighbours apart.
    pub fn wrapped(&self, number: BigInt) -> BigInt {
        let Some((low, high)) = &self.bounds else { return number };
        let width = (high - low + 1_u8).max(1.into());
        ((number - low) % &width + &width) % width + low
    }
}
