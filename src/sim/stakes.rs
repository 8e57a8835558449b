//! Ways to divide the stake, drawn from the seed.

use rand::RngExt as _;
use rand::seq::SliceRandom;

use super::Rng;
use crate::value::Size;

/// Mostly few, since the cost of a run grows much faster than what it can show.
const MEMBERS: [usize; 12] = [2, 3, 4, 4, 4, 5, 5, 6, 6, 7, 9, 12];

/// Stakes of at least 1 that add up to `n`.
pub fn draw(size: Size, rng: &mut Rng) -> Vec<u64> {
    let (n, t) = (size.n() as u64, size.t() as u64);
    let members = MEMBERS[rng.random_range(0..MEMBERS.len())].min(size.n());
    let mut shares = |share: fn(&mut Rng) -> u64| (0..members).map(|_| share(rng)).collect();
    let (uniform, lopsided): (Vec<_>, Vec<_>) =
        (shares(|rng| rng.random_range(1..=100)), shares(|rng| 1 << rng.random_range(0..12)));
    let mut stakes = match rng.random_range(0..8) {
        0 => divide(n, &vec![1; members]),
        1 | 2 => divide(n, &uniform),
        3 => divide(n, &lopsided),
        // A whale at the edge of each threshold, among small members.
        4 | 5 => {
            let twice = t.saturating_mul(2);
            let edges = [t, t + 1, twice, twice.saturating_add(1), n - t - 1, n - t];
            split(n, edges[rng.random_range(0..edges.len())], &[1], &vec![1; members - 1])
        }
        // Small members that can all be faulty at once, beside a few large ones.
        _ => {
            let (large, small) = uniform.split_at(rng.random_range(1..members.min(4)));
            split(n, n - t, large, small)
        }
    };
    if rng.random_ratio(3, 4) {
        stakes.shuffle(rng);
    }
    stakes
}

/// One group holds as near to `part` as leaves every member something, and the other the rest.
fn split(total: u64, part: u64, group: &[u64], others: &[u64]) -> Vec<u64> {
    let part = part.clamp(group.len() as u64, total - others.len() as u64);
    [divide(total - part, others), divide(part, group)].concat()
}

/// Each gets 1, and of the rest its share.
fn divide(total: u64, shares: &[u64]) -> Vec<u64> {
    let (rest, sum) = (total - shares.len() as u64, shares.iter().sum::<u64>());
    let part = |share: &u64| (u128::from(rest) * u128::from(*share) / u128::from(sum)) as u64;
    let left_over = rest - shares.iter().map(part).sum::<u64>();
    (0..).zip(shares).map(|(place, share)| 1 + part(share) + u64::from(place < left_over)).collect()
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::value::Committee;

    #[test]
    fn every_division_is_of_the_whole_and_they_range_from_equal_to_one_whale() {
        for n in [2, 4, 13, 120, usize::MAX] {
            let size = Size::of_stake(n, Size::most_faults(n).max(1)).unwrap();
            let all: Vec<_> =
                (0..500).map(|seed| draw(size, &mut Rng::seed_from_u64(seed))).collect();
            assert!(all.iter().all(|stakes| Committee::total(stakes) == Ok(n)));
            let spread =
                |stakes: &[u64]| stakes.iter().max().unwrap() - stakes.iter().min().unwrap();
            assert!(all.iter().any(|stakes| spread(stakes) <= 1));
            let has_whale = |stakes: &Vec<u64>| stakes.len() >= 9 && spread(stakes) > n as u64 / 2;
            assert!(n < 100 || all.iter().any(has_whale));
        }
    }
}
