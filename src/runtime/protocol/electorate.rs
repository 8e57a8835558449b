//! What each member weighs, and the thresholds that the protocols hold sets of them to.
//!
//! Without stakes each member weighs 1, so these are the usual `n - t`, `2t + 1` and `t + 1`.

use std::iter::Sum;
use std::ops::Add;

use super::planted::Bug;
use super::{ProcessId, ProcessSet};
use crate::value::{Committee, Size};

/// What some members add up to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Weight {
    pub stake: usize,
    pub members: usize,
}

impl Add for Weight {
    type Output = Self;

    /// Only a list that repeats a member can pass the total stake, and none that does is accepted.
    fn add(self, other: Self) -> Self {
        Self {
            stake: self.stake.saturating_add(other.stake),
            members: self.members + other.members,
        }
    }
}

impl Sum for Weight {
    fn sum<I: Iterator<Item = Self>>(weights: I) -> Self {
        weights.fold(Self::default(), Add::add)
    }
}

#[derive(Clone, Debug)]
pub struct Electorate {
    committee: Committee,
    turns_to_correct: usize,
}

impl Electorate {
    pub fn new(committee: Committee) -> Self {
        Self { turns_to_correct: longest_faulty_run(&committee) + 1, committee }
    }

    pub fn committee(&self) -> &Committee {
        &self.committee
    }

    /// In units of stake.
    pub fn size(&self) -> Size {
        self.committee.size()
    }

    pub fn members(&self) -> usize {
        self.committee.members()
    }

    pub fn all(&self) -> impl DoubleEndedIterator<Item = ProcessId> + Clone + use<> {
        ProcessId::all(self.members())
    }

    pub fn has_member(&self, process: ProcessId) -> bool {
        process.index() < self.members()
    }

    /// One who is not a member has no stake.
    pub fn weight(&self, process: ProcessId) -> Weight {
        let stake = self.committee.stakes().get(process.index()).map_or(0, |stake| *stake as usize);
        Weight { stake, members: 1 }
    }

    pub fn weigh(&self, processes: impl IntoIterator<Item = ProcessId>) -> Weight {
        processes.into_iter().map(|process| self.weight(process)).sum()
    }

    /// More than `t`.
    pub fn has_correct(&self, weight: Weight) -> bool {
        weight.stake > self.size().t()
    }

    /// More than `2t`, so that the correct among them are more than `t`.
    pub fn is_mostly_correct(&self, weight: Weight) -> bool {
        weight.stake.saturating_sub(self.size().t()) > self.size().t()
    }

    /// At least `n - t`, which is all that can be waited for.
    pub fn is_quorum(&self, weight: Weight) -> bool {
        weight.stake >= self.size().quorum()
    }

    /// A quorum where agreement rests on it: any two such sets share a correct member.
    pub fn carries_vote(&self, weight: Weight) -> bool {
        if Bug::CountsHeads.is_planted() {
            return weight.members >= self.members() - Size::most_faults(self.members());
        }
        weight.stake >= self.size().quorum() - usize::from(Bug::QuorumOneTooSmall.is_planted())
    }

    /// How many of these, from the first, it takes to meet a threshold.
    pub fn fewest(
        &self,
        processes: impl IntoIterator<Item = ProcessId>,
        threshold: fn(&Self, Weight) -> bool,
    ) -> Option<usize> {
        let mut sum = Weight::default();
        let is_met = |process| {
            sum = sum + self.weight(process);
            threshold(self, sum)
        };
        processes.into_iter().position(is_met).map(|last| last + 1)
    }

    /// Of so many members in a row, from any one on and round the end, one is correct. With equal
    /// stakes that is one more than can be faulty.
    pub fn turns_to_correct(&self) -> usize {
        self.turns_to_correct
    }

    /// With equal stakes: how many members can be faulty.
    pub fn faulty_seats(&self) -> usize {
        self.turns_to_correct - 1
    }

    /// With equal stakes: how many members make a quorum.
    pub fn quorum_seats(&self) -> usize {
        self.members() - self.faulty_seats()
    }
}

/// The most members in a row that together hold at most `t`. As `t < n`, it is never all of them.
fn longest_faulty_run(committee: &Committee) -> usize {
    let (stakes, t) = (committee.stakes(), committee.size().t() as u128);
    let stake = |turn: usize| u128::from(stakes[turn % stakes.len()]);
    let (mut start, mut held, mut longest) = (0, 0, 0);
    for end in 0..2 * stakes.len() {
        held += stake(end);
        while held > t {
            held -= stake(start);
            start += 1;
        }
        longest = longest.max(end + 1 - start);
    }
    longest
}

/// Distinct members, and their weight.
#[derive(Clone, Debug, Default)]
pub struct Backers {
    members: ProcessSet,
    weight: Weight,
}

impl Backers {
    /// Returns whether `process` is new to the set.
    pub fn insert(&mut self, electorate: &Electorate, process: ProcessId) -> bool {
        let is_new = self.members.insert(process);
        if is_new {
            self.weight = self.weight + electorate.weight(process);
        }
        is_new
    }

    pub fn contains(&self, process: ProcessId) -> bool {
        self.members.contains(process)
    }

    pub fn weight(&self) -> Weight {
        self.weight
    }
}

/// The weight behind each value, when each member may back only one.
pub struct Support<T> {
    backers: ProcessSet,
    weights: Vec<(T, Weight)>,
}

impl<T> Default for Support<T> {
    fn default() -> Self {
        Self { backers: ProcessSet::default(), weights: Vec::new() }
    }
}

impl<T: Clone + PartialEq> Support<T> {
    /// Returns the weight that now backs `value`, or `None` if `backer` has spoken before.
    pub fn add(&mut self, electorate: &Electorate, backer: ProcessId, value: &T) -> Option<Weight> {
        if !self.backers.insert(backer) {
            return None;
        }
        let own = electorate.weight(backer);
        if let Some((_, weight)) = self.weights.iter_mut().find(|(known, _)| known == value) {
            *weight = *weight + own;
            return Some(*weight);
        }
        self.weights.push((value.clone(), own));
        Some(own)
    }

    pub fn is_backed(&self, value: &T) -> bool {
        self.weights.iter().any(|(known, _)| known == value)
    }
}
