//! A vector or a configuration, in runs of like slots, so that a stake of 10¹² costs what 4 does.

use std::ops::Range;

use super::{Bag, Known};
use crate::value::{Committee, Configuration, Question, Value};

/// One slot a process: its proposal, or `None` where it is absent. They belong to an instance, so
/// they also say what every node knows of it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Slots {
    runs: Vec<Run>,
    known: Known,
}

/// Neighbouring processes with the same slot.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    pub slot: Option<Value>,
    pub processes: Range<usize>,
    /// How many members hold these units of stake. Unless it is one each, they fail together.
    pub members: usize,
}

impl Run {
    pub fn is_divisible(&self) -> bool {
        self.members == self.processes.len()
    }
}

impl Slots {
    pub const NONE: &Self = &Self { runs: Vec::new(), known: Known::NOTHING };

    /// `slots` has one slot a member.
    pub fn of_members(committee: &Committee, slots: &[Option<Value>]) -> Self {
        let mut all = Self::default();
        for (slot, stake) in slots.iter().zip(committee.units()) {
            all.push_members(slot.as_ref(), stake, 1);
        }
        all
    }

    pub fn knowing(self, known: Known) -> Self {
        Self { known, ..self }
    }

    pub fn after(mut self, previous: Option<Value>) -> Self {
        self.known.previous = previous;
        self
    }

    pub fn known(&self) -> &Known {
        &self.known
    }

    pub fn previous(&self) -> Option<&Value> {
        self.known.previous.as_ref()
    }

    /// No slot, in the same instance.
    pub fn blank(&self) -> Self {
        Self::default().knowing(self.known.clone())
    }

    pub fn push(&mut self, slot: Option<&Value>, processes: usize) {
        self.push_members(slot, processes, processes);
    }

    pub fn push_members(&mut self, slot: Option<&Value>, stake: usize, members: usize) {
        let start = self.len();
        match self.runs.last_mut() {
            _ if stake == 0 => {}
            Some(last) if members == stake && last.is_divisible() && last.slot.as_ref() == slot => {
                last.processes.end += stake;
                last.members += members;
            }
            _ => self.runs.push(Run {
                slot: slot.cloned(),
                processes: start..start + stake,
                members,
            }),
        }
    }

    /// Appends the slots of some of `other`'s processes.
    pub fn push_part(&mut self, other: &Self, part: Range<usize>) {
        let runs = other.runs[other.run_of(part.start)..].iter();
        for Run { slot, processes, members } in runs.take_while(|it| it.processes.start < part.end)
        {
            let taken = processes.start.max(part.start)..processes.end.min(part.end);
            self.push_members(slot.as_ref(), taken.len(), taken.len().min(*members));
        }
    }

    pub fn len(&self) -> usize {
        self.runs.last().map_or(0, |run| run.processes.end)
    }

    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    fn run_of(&self, process: usize) -> usize {
        self.runs.partition_point(|run| run.processes.end <= process)
    }

    pub fn get(&self, process: usize) -> Option<&Value> {
        self.runs.get(self.run_of(process))?.slot.as_ref()
    }

    /// The runs that are present, each with its value.
    pub fn entries(&self) -> impl Iterator<Item = (&Value, &Run)> {
        self.runs.iter().filter_map(|run| Some((run.slot.as_ref()?, run)))
    }

    /// The value of each run that is present.
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.entries().map(|(value, _)| value)
    }

    /// How many processes are present.
    pub fn filled(&self) -> usize {
        self.entries().map(|(_, run)| run.processes.len()).sum()
    }

    pub fn bag(&self) -> Bag {
        Bag::counted(self.entries().map(|(value, run)| (value.clone(), run.processes.len())))
    }

    /// An element for each member, whatever its stake.
    pub fn unweighted(&self) -> Bag {
        Bag::counted(self.entries().map(|(value, run)| (value.clone(), run.members)))
    }

    /// Only for a system that is small enough to list.
    pub fn listed(&self) -> Configuration {
        self.runs.iter().flat_map(|run| run.processes.clone().map(|_| run.slot.clone())).collect()
    }

    pub fn map(&self, convert: impl Fn(&Value) -> Value) -> Self {
        let mut converted = self.blank();
        for Run { slot, processes, members } in &self.runs {
            converted.push_members(slot.as_ref().map(&convert).as_ref(), processes.len(), *members);
        }
        converted
    }

    /// With the slots of these processes taken out. They are in order.
    pub fn without(&self, processes: &[usize]) -> Self {
        let (mut others, mut next) = (self.blank(), 0);
        for process in processes {
            others.push_part(self, next..*process);
            next = process + 1;
        }
        others.push_part(self, next..self.len());
        others
    }

    /// With slots put in, which then belong to these processes. They are in order.
    pub fn with(&self, inserted: &[(usize, Option<Value>)]) -> Self {
        let (mut all, mut next) = (self.blank(), 0);
        for (process, slot) in inserted {
            let before = process - all.len();
            all.push_part(self, next..next + before);
            all.push(slot.as_ref(), 1);
            next += before;
        }
        all.push_part(self, next..self.len());
        all
    }

    /// The longest stretches of processes in which none of these has two runs.
    pub fn stretches<'a>(all: impl IntoIterator<Item = &'a Self>) -> Vec<Range<usize>> {
        let ends = all.into_iter().flat_map(Self::runs).map(|run| run.processes.end);
        let mut cuts: Vec<_> = ends.chain([0]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        cuts.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }
}

impl From<&[Option<Value>]> for Slots {
    fn from(listed: &[Option<Value>]) -> Self {
        listed.iter().map(|slot| (slot.as_ref(), 1)).collect()
    }
}

impl From<&Question> for Slots {
    fn from(Question { committee, vector, previous, now }: &Question) -> Self {
        let known = Known { previous: previous.clone(), key: None, now: *now };
        Self::of_members(committee, vector).knowing(known)
    }
}

impl<'a> FromIterator<(Option<&'a Value>, usize)> for Slots {
    fn from_iter<I: IntoIterator<Item = (Option<&'a Value>, usize)>>(runs: I) -> Self {
        let mut slots = Self::default();
        runs.into_iter().for_each(|(slot, processes)| slots.push(slot, processes));
        slots
    }
}
