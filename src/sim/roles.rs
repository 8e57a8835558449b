//! Who is faulty in a run, and how.

use rand::RngExt as _;
use rand::seq::SliceRandom;

use super::scenario::{Role, most_faulty_in_front, seats};
use super::{Adversary, Cast, Options, Rng};
use crate::runtime::protocol::Protocol;

pub fn draw(Cast { model, options, electorate, .. }: &Cast, rng: &mut Rng) -> Vec<Role> {
    let (mixes, stakes) = (options.adversary == Adversary::All, electorate.committee().stakes());
    let mut roles = vec![Role::Correct; stakes.len()];
    for (role, slot) in roles.iter_mut().zip(options.proposals.iter().flatten()) {
        if slot.is_none() {
            *role = Role::Faulty(Adversary::Silent);
        }
    }
    let room = options.most_faulty(electorate.size()) - options.absent();
    let has_fewer = mixes && options.faulty.is_none() && rng.random_ratio(1, 4);
    let faulty = if has_fewer { rng.random_range(0..=room) } else { room };

    let mut order: Vec<_> = (0..roles.len()).filter(|&at| roles[at] == Role::Correct).collect();
    if options.adversary != Adversary::Silent && rng.random_ratio(2, 3) {
        order.shuffle(rng);
        // As many faulty members as the stake allows.
        if model.is_by_stake() && rng.random_ratio(1, 3) {
            order.sort_by_key(|&index| stakes[index]);
        }
    }
    if let Some(limit) = most_faulty_in_front(options, roles.len()) {
        let count = seats(faulty, electorate).min(order.len());
        keep_within_clock(&mut order, count, limit);
    }

    let shared = rng.random::<bool>().then(|| behaviour(options, rng));
    let mut left = faulty;
    for index in take_within(&mut left, &mut order, stakes) {
        roles[index] = Role::Faulty(shared.unwrap_or_else(|| behaviour(options, rng)));
    }
    // Abstainers count against `t`, or there might never be a quorum of proposals.
    if options.proposals.is_none() && rng.random() {
        left += room - faulty;
        for index in take_within(&mut left, &mut order, stakes) {
            roles[index] = Role::Abstaining;
        }
    }
    roles
}

/// Takes out of `order` each member whose stake still fits in what is `left`.
fn take_within(left: &mut usize, order: &mut Vec<usize>, stakes: &[u64]) -> Vec<usize> {
    let fits = |index: &mut usize| {
        left.checked_sub(stakes[*index] as usize).map(|rest| *left = rest).is_some()
    };
    order.extract_if(.., fits).collect()
}

/// The first `faulty` of `order` will be faulty. If that leaves none of the first `limit + 1`
/// processes correct, keeps just the first `limit` of them and takes the rest from the end.
fn keep_within_clock(order: &mut [usize], faulty: usize, limit: usize) {
    if order[faulty..].iter().all(|&index| index > limit) {
        order.sort_unstable();
        let in_front = order.partition_point(|&index| index <= limit).saturating_sub(1);
        order[in_front..].reverse();
    }
}

fn behaviour(options: &Options, rng: &mut Rng) -> Adversary {
    use Adversary::*;
    // The attacks on safety are drawn more often.
    const MIX: [Adversary; 14] = [
        Silent,
        Crash,
        Extreme,
        Equivocate,
        Equivocate,
        Equivocate,
        Selective,
        Twins,
        Twins,
        Replay,
        Malformed,
        DuplicateSigners,
        Forge,
        Flood,
    ];
    const IN_STREAMS: [Adversary; 9] =
        [Late, Window, Window, CatchUp, CatchUp, Time, Frame, Absence, Absence];
    match options.adversary {
        All if options.stream.is_some() && rng.random_ratio(1, 3) => {
            IN_STREAMS[rng.random_range(0..IN_STREAMS.len())]
        }
        All if options.protocol == Protocol::Compact && rng.random_ratio(1, 8) => WrongSymbols,
        All if options.protocol == Protocol::Dbft && rng.random_ratio(1, 16) => Tie,
        All if options.protocol == Protocol::Quad && rng.random_ratio(1, 10) => HiddenLock,
        All => MIX[rng.random_range(0..MIX.len())],
        None | Restart => Silent,
        chosen => chosen,
    }
}
