//! The members of a counterexample.

use std::ops::Range;

use crate::eval::Slots;
use crate::ir::Spec;
use crate::value::{Committee, Configuration};

/// More members than this share seats.
const MOST_SEATS: usize = 2000;

/// A seat for each process, or by stake for each of as few members as will do.
#[derive(Clone, Debug)]
pub struct Lineup {
    pub seats: Vec<Seat>,
    pub is_by_stake: bool,
}

#[derive(Clone, Debug)]
pub struct Seat {
    /// Its units of stake.
    pub processes: Range<usize>,
    /// Counted from zero. Only a `decide` that counts a great many members puts several in a seat.
    pub members: Range<usize>,
}

impl Lineup {
    pub fn new<'a>(
        spec: &Spec,
        vector: Option<&'a Slots>,
        configurations: impl IntoIterator<Item = &'a Slots>,
    ) -> Self {
        let stretches = Slots::stretches(vector.into_iter().chain(configurations));
        let members_in = |stretch: &Range<usize>| match vector {
            _ if !spec.is_by_stake => stretch.len(),
            Some(vector) if spec.counts_members() && vector.get(stretch.start).is_some() => {
                let mut part = Slots::default();
                part.push_part(vector, stretch.clone());
                part.runs().iter().map(|run| run.members).sum()
            }
            _ => 1,
        };
        let are_few =
            !spec.is_by_stake || stretches.iter().map(members_in).sum::<usize>() <= MOST_SEATS;
        let mut lineup = Self { seats: Vec::new(), is_by_stake: spec.is_by_stake };
        for stretch in &stretches {
            let (stake, members) = (stretch.len(), members_in(stretch));
            if are_few {
                let share = |member| stake / members + usize::from(member < stake % members);
                (0..members).for_each(|member| lineup.seat(share(member), 1));
            } else {
                lineup.seat(stake, members);
            }
        }
        lineup
    }

    pub fn of_members(spec: &Spec, committee: &Committee) -> Self {
        let mut lineup = Self { seats: Vec::new(), is_by_stake: spec.is_by_stake };
        committee.units().for_each(|stake| lineup.seat(stake, 1));
        lineup
    }

    fn seat(&mut self, stake: usize, members: usize) {
        let ends = self.seats.last().map(|last| (last.processes.end, last.members.end));
        let (process, member) = ends.unwrap_or_default();
        self.seats
            .push(Seat { processes: process..process + stake, members: member..member + members });
    }

    pub fn stakes(&self) -> Vec<usize> {
        self.seats.iter().map(|seat| seat.processes.len()).collect()
    }

    /// One of the vector and the configurations, with a slot for each seat.
    pub fn row(&self, slots: &Slots) -> Configuration {
        self.seats.iter().map(|seat| slots.get(seat.processes.start).cloned()).collect()
    }
}
