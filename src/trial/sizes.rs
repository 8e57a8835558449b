//! The sizes that a test uses if none is given. They come from the rules alone.

use crate::analysis::interpreter;
use crate::ir::{Expr, Spec};
use crate::value::{Condition, Size, Sizes, Value};
use crate::{print, types};

/// Each remainder of 3, both parities, and a few larger ones.
const PROCESSES: [usize; 11] = [4, 5, 6, 7, 8, 9, 10, 13, 16, 50, 100];
/// The large ones lie past what a float holds, and just below the ends of `i64` and `u64`.
const STAKES: [u64; 10] =
    [4, 7, 10, 100, 101, 102, 1_000_000_000_000, (1 << 55) + 12_347, (1 << 63) - 1, u64::MAX];
/// Up to here each `t` is tried. Above, fewer faults are taken to be no harder.
const MOST_SCANNED: usize = 200;
/// How far below a given `n` the tightest one is sought.
const REACH: usize = 64;

pub struct SizeRule<'a> {
    pub spec: &'a Spec,
    /// Where the rules are solvable. Without it, where `n > 3t`.
    pub condition: Option<Expr>,
    /// The first size that meets the condition.
    pub smallest: Option<Size>,
}

impl<'a> SizeRule<'a> {
    /// Every size with `n > 3t`.
    pub fn resilient(spec: &'a Spec) -> Self {
        Self { spec, condition: None, smallest: None }
    }

    pub fn allows(&self, size: Size) -> bool {
        let holds = |it| interpreter(self.spec, size).constant(it) == Ok(Value::Bool(true));
        self.spec.can_agree_at(size)
            && self.condition.as_ref().map_or(size.is_resilient(), holds)
            && types::check_size(self.spec, size).is_empty()
    }

    /// The same, for reading lines that each have their own size.
    pub(super) fn sizes(&self) -> Option<Sizes> {
        let written = self.condition.as_ref().map(|it| print::expression(self.spec, it));
        let text = written.unwrap_or("n > 3 * t".into());
        Some(Sizes::Any(Condition {
            text,
            smallest: *self.usual(false).first()?,
            edges: Vec::new(),
        }))
    }

    /// The size with this `n` and the largest `t`.
    pub fn with_most_faults(&self, n: usize) -> Option<Size> {
        let allowed = |t| self.spec.size(n, t).ok().filter(|size| self.allows(*size));
        if n <= MOST_SCANNED {
            return (1..n).rev().find_map(allowed);
        }
        let (mut best, mut too_many) = (allowed(1)?, n);
        while too_many - best.t() > 1 {
            let middle = best.t() + (too_many - best.t()) / 2;
            match allowed(middle) {
                Some(size) => best = size,
                None => too_many = middle,
            }
        }
        Some(best)
    }

    /// From the smallest. A program that is not told `t` must work it out from `n`, so only one
    /// that `is_told` meets two sizes with one `n`.
    pub fn usual(&self, is_told: bool) -> Vec<Size> {
        let totals = match self.spec.is_by_stake {
            true => STAKES.iter().filter_map(|total| usize::try_from(*total).ok()).collect(),
            false => PROCESSES.to_vec(),
        };
        let first = self.smallest.map(Size::n);
        let totals = totals.into_iter().chain(first).chain(first.and_then(|n| n.checked_add(1)));
        let mut sizes: Vec<_> = totals.filter_map(|n| self.with_most_faults(n)).collect();
        let tightest = sizes.iter().filter_map(|size| self.with_fewest_processes(*size));
        sizes.extend(tightest.collect::<Vec<_>>());
        if is_told {
            let mild = [(7, 1), (10, 2), (16, 3)].map(|(n, t)| self.spec.size(n, t));
            sizes.extend(mild.into_iter().flatten().filter(|size| self.allows(*size)));
        }
        sizes.sort();
        sizes.dedup();
        sizes
    }

    /// The least `n` that bears as many faults, where a formula has nothing to spare.
    fn with_fewest_processes(&self, size: Size) -> Option<Size> {
        let smaller = (1..=REACH).map_while(|less| {
            self.spec.size(size.n().checked_sub(less)?, size.t()).ok().filter(|it| self.allows(*it))
        });
        self.with_most_faults(smaller.last()?.n())
    }
}
