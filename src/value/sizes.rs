//! The sizes that a Λ is proved for.

use super::Size;

/// How far from an edge a condition with remainders is still searched.
const REACH: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sizes {
    One(Size),
    /// All those that meet a condition on `n` and `t`.
    Any(Condition),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Condition {
    /// As the language writes it.
    pub text: String,
    /// The first size that meets it, by `n` and then `t`.
    pub smallest: Size,
    /// The lines along which it may turn from true to false.
    pub edges: Vec<Edge>,
}

/// The line `t = (slope · n + offset) / divisor`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub slope: i128,
    pub offset: i128,
    pub divisor: i128,
}

impl Edge {
    fn at(self, n: usize) -> Option<usize> {
        let scaled = self.slope.checked_mul(n.try_into().ok()?)?.checked_add(self.offset)?;
        scaled.checked_div(self.divisor)?.try_into().ok()
    }
}

impl Sizes {
    pub fn smallest(&self) -> Size {
        match self {
            Self::One(size) | Self::Any(Condition { smallest: size, .. }) => *size,
        }
    }

    /// The size with this `n` and the largest `t` that `serves`. With any size, that has `n > 3t`.
    pub fn with_most_faults(&self, n: usize, serves: impl Fn(Size) -> bool) -> Option<Size> {
        let edges = match self {
            Self::One(size) => return Some(*size).filter(|size| size.n() == n),
            Self::Any(condition) => condition.edges.iter().filter_map(|edge| edge.at(n)),
        };
        let most = Size::most_faults(n);
        let around = |t: usize| t.saturating_sub(REACH)..=t.saturating_add(REACH).min(most);
        let candidates = edges.chain([most, 0]).flat_map(around);
        candidates.filter_map(|t| Size::of_stake(n, t).ok()).filter(|size| serves(*size)).max()
    }
}
