//! Bags of values.

use std::rc::Rc;

use crate::value::Value;

/// Wide enough for a union of bags that each hold the greatest total stake.
pub type Copies = u128;

/// The distinct values in order, each with how often it occurs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bag(Rc<[(Value, Copies)]>);

impl Bag {
    pub fn new(mut groups: Vec<(Value, Copies)>) -> Self {
        groups.sort();
        groups.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 += next.1;
            }
            same
        });
        Self(groups.into())
    }

    pub fn counted(groups: impl Iterator<Item = (Value, usize)>) -> Self {
        Self::new(groups.map(|(value, copies)| (value, copies as Copies)).collect())
    }

    pub fn groups(&self) -> &[(Value, Copies)] {
        &self.0
    }

    pub fn size(&self) -> Copies {
        self.0.iter().map(|(_, copies)| copies).sum()
    }

    pub fn contains(&self, value: &Value) -> bool {
        self.0.binary_search_by(|(held, _)| held.cmp(value)).is_ok()
    }

    /// The `rank`-th smallest, from 1, with the rank clamped. `None` for an empty bag.
    pub fn kth(&self, rank: Copies) -> Option<&Value> {
        let mut seen = 0;
        let reaching = self.0.iter().find(|(_, copies)| {
            seen += copies;
            seen >= rank
        });
        reaching.or(self.0.last()).map(|(value, _)| value)
    }

    /// The elements whose rank, from 1, is from `first` to `last`.
    pub fn ranks(&self, first: Copies, last: Copies) -> Self {
        let mut seen: Copies = 0;
        let kept = self.0.iter().filter_map(|(value, copies)| {
            let skipped = seen.max(first.saturating_sub(1));
            seen += copies;
            let kept = seen.min(last).saturating_sub(skipped);
            (kept > 0).then(|| (value.clone(), kept))
        });
        Self(kept.collect())
    }

    /// The most frequent value, and the smallest of those on a tie.
    pub fn mode(&self) -> Option<&Value> {
        // `max_by_key` keeps the last of equals.
        self.0.iter().rev().max_by_key(|(_, copies)| copies).map(|(value, _)| value)
    }
}
