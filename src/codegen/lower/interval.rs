//! The values that an integer can take.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Signed;

/// Bounds wider than this are forgotten, so that repeated squaring stays cheap to analyse.
const TRACKED_BITS: u64 = 1024;

/// The conditions of branches are ignored, so an interval holds wherever its term is moved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Interval {
    Between(BigInt, BigInt),
    Unbounded,
}

impl Interval {
    pub fn new(low: impl Into<BigInt>, high: impl Into<BigInt>) -> Self {
        let (low, high) = (low.into(), high.into());
        if low.bits().max(high.bits()) > TRACKED_BITS {
            Self::Unbounded
        } else {
            Self::Between(low, high)
        }
    }

    pub fn exactly(number: impl Into<BigInt>) -> Self {
        let number = number.into();
        Self::new(number.clone(), number)
    }

    pub fn bounds(&self) -> Option<(&BigInt, &BigInt)> {
        match self {
            Self::Between(low, high) => Some((low, high)),
            Self::Unbounded => None,
        }
    }

    pub fn is_at_least(&self, floor: i32) -> bool {
        self.bounds().is_some_and(|(low, _)| *low >= floor.into())
    }

    pub fn only_value(&self) -> Option<&BigInt> {
        self.bounds().filter(|(low, high)| low == high).map(|(low, _)| low)
    }

    pub fn contains(&self, number: &BigInt) -> bool {
        self.bounds().is_none_or(|(low, high)| low <= number && number <= high)
    }

    pub fn includes(&self, other: &Self) -> bool {
        match other.bounds() {
            Some((low, high)) => self.contains(low) && self.contains(high),
            None => *self == Self::Unbounded,
        }
    }

    /// The value of this interval that is nearest to `number`.
    pub fn nearest(&self, number: &BigInt) -> BigInt {
        self.bounds().map_or(number, |(low, high)| number.max(low).min(high)).clone()
    }

    /// What is left once the values outside `limits` are ruled out. It is never empty.
    pub fn within(&self, limits: &Self) -> Self {
        match self.bounds() {
            Some((low, high)) => Self::Between(limits.nearest(low), limits.nearest(high)),
            None => limits.clone(),
        }
    }

    /// From 0 to the greatest value.
    pub fn and_below(&self) -> Self {
        self.hull(&Self::exactly(0))
    }

    pub fn hull(&self, other: &Self) -> Self {
        match self.bounds().zip(other.bounds()) {
            Some(((a, b), (c, d))) => Self::new(a.min(c).clone(), b.max(d).clone()),
            None => Self::Unbounded,
        }
    }

    /// The results of an operation that is monotone in each operand while the other is fixed.
    pub fn combine(&self, other: &Self, operation: impl Fn(&BigInt, &BigInt) -> BigInt) -> Self {
        let Some(((a, b), (c, d))) = self.bounds().zip(other.bounds()) else {
            return Self::Unbounded;
        };
        let mut corners = [(a, c), (a, d), (b, c), (b, d)].map(|(x, y)| operation(x, y));
        corners.sort();
        let [low, .., high] = corners;
        Self::new(low, high)
    }

    pub fn negated(&self) -> Self {
        Self::exactly(0).combine(self, |zero, x| zero - x)
    }

    pub fn magnitudes(&self) -> Self {
        self.bounds().map_or(Self::Unbounded, |(low, high)| Self::new(0, low.abs().max(high.abs())))
    }

    /// What is left of a divisor once values below 1 are ruled out.
    pub fn positive(&self) -> Self {
        self.combine(&Self::exactly(1), |x, one| x.max(one).clone())
    }

    pub fn quotients(&self, divisor: &Self) -> Self {
        self.combine(&divisor.positive(), Integer::div_floor)
    }

    pub fn square_roots(&self) -> Self {
        self.combine(&Self::exactly(0), |x, zero| x.max(zero).sqrt())
    }

    pub fn remainders(divisor: &Self) -> Self {
        divisor.positive().bounds().map_or(Self::Unbounded, |(_, high)| Self::new(0, high - 1))
    }
}
