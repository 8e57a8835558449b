//! Who has an entry, with how much stake, and who proposes alike.

use num_traits::ToPrimitive;
use rand::RngExt as _;
use rand::seq::SliceRandom;

use super::{Questions, Rng, Scale};
use crate::eval::Interpreter;
use crate::ir::{Expr, Kind, Spec};
use crate::value::{Committee, Dice, Size, Value};

const FEW_MEMBERS_A_SHARE: usize = 6;
/// Past the usual caps on a set of validators, and past what one byte counts.
const CROWDS: [usize; 3] = [70, 160, 330];
/// The solver is slow on more distinct values.
const MOST_SHARES: usize = 24;

/// The members, in shares that each propose one value.
pub struct Seating {
    pub committee: Committee,
    /// For each member its share, or `None` if it is absent.
    pub seats: Vec<Option<usize>>,
    pub shares: usize,
}

/// The counts that the spec computes from `n` and `t`, and those that any aggregator turns on.
pub fn thresholds(spec: &Spec, size: Size) -> Vec<usize> {
    let is_of_size = |part: &&Expr| {
        part.descendants()
            .all(|it| matches!(*it.kind, Kind::N | Kind::T | Kind::Literal(_) | Kind::Binary(..)))
    };
    let count = |part| match Interpreter::new(spec, size).constant(part) {
        Ok(Value::Int(number)) => number.to_usize(),
        _ => None,
    };
    let parts = spec.roots().flat_map(Expr::descendants);
    let mut counts: Vec<_> = parts.filter(is_of_size).filter_map(count).collect();
    counts.extend([size.t().saturating_mul(2), size.n() / 2, size.n() / 3 * 2]);
    counts.sort_unstable();
    counts.dedup();
    counts
}

impl Questions<'_> {
    /// Successive numbers go through the lengths.
    pub(super) fn seating(&self, number: usize, rng: &mut Rng) -> Option<Seating> {
        let length = self.length(number, rng)?;
        let shares = self.shares(length, rng);
        let is_crowded = self.scale == Scale::Large && rng.one_in(12);
        let crowd = is_crowded.then(|| *rng.pick(&CROWDS));
        let present = shares.iter().enumerate().map(|(share, stake)| (*stake, Some(share)));
        let mut members = Vec::new();
        for (stake, share) in present.chain([(self.size.n() - length, None)]) {
            members.extend(self.stakes(stake, crowd, rng).into_iter().map(|it| (it, share)));
        }
        // In order, a program that reads only some members is left with a skewed sample.
        match rng.below(6) {
            0 | 1 => {}
            2 => members.reverse(),
            _ => members.shuffle(rng),
        }
        let (stakes, seats): (Vec<_>, Vec<_>) = members.into_iter().unzip();
        let committee = Committee::by_stake(&stakes, self.size.t()).ok()?;
        Some(Seating { committee, seats, shares: shares.len() })
    }

    fn length(&self, number: usize, rng: &mut Rng) -> Option<usize> {
        let (least, most) = (self.signature.lengths.least.max(1), self.signature.lengths.most);
        let spare = most.checked_sub(least)?;
        Some(match (number % 4, number / 4) {
            (0, _) => least,
            (1, _) => most,
            (2, round) => least + spare.min(1 + round % 2),
            _ => least + rng.random_range(0..=spare),
        })
    }

    /// How many entries, or how much stake, each value gets.
    fn shares(&self, length: usize, rng: &mut Rng) -> Vec<usize> {
        let (mut shares, mut left) = (Vec::new(), length);
        for _ in 0..rng.below(4) {
            let share = self.telling_share(length, rng);
            if (1..left).contains(&share) {
                shares.push(share);
                left -= share;
            }
        }
        let parts = if rng.one_in(3) { left.min(MOST_SHARES) } else { 1 };
        let parts = if self.spec.is_by_stake { parts.min(1 + rng.below(8)) } else { parts };
        shares.extend(evenly(left, parts));
        shares
    }

    /// A threshold or the rest beside it, give or take one.
    fn telling_share(&self, length: usize, rng: &mut Rng) -> usize {
        let near = match rng.below(8) {
            0..=2 => return self.size.t(),
            3 => self.size.t(),
            4 => length / 2,
            5 => rng.below(length),
            6 => *rng.pick(&self.thresholds),
            _ => length.saturating_sub(*rng.pick(&self.thresholds)),
        };
        near.saturating_add_signed(*rng.pick(&[-1, 0, 1]))
    }

    /// Divides a share among members: by stake one whale, several equal ones, a whale with dust, or
    /// its part of a crowd.
    fn stakes(&self, share: usize, crowd: Option<usize>, rng: &mut Rng) -> Vec<u64> {
        if !self.spec.is_by_stake || share == 0 {
            return vec![1; share];
        }
        let members = match crowd {
            Some(crowd) => (share / (self.size.n() / crowd).max(1)).max(1),
            None if rng.one_in(2) => 1,
            None => 1 + rng.below(FEW_MEMBERS_A_SHARE.min(share)),
        };
        let stakes = match rng.one_in(3) {
            true => [vec![1; members - 1], vec![share - (members - 1)]].concat(),
            false => evenly(share, members),
        };
        stakes.into_iter().map(|stake| stake as u64).collect()
    }
}

fn evenly(whole: usize, parts: usize) -> Vec<usize> {
    (0..parts).map(|part| whole / parts + usize::from(part < whole % parts)).collect()
}
