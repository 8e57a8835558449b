//! Whether the instances in a file of decisions follow each other.

use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Irregularity {
    #[error("instance {0} is repeated")]
    Repeated(u64),
    #[error("instance {instance} goes backwards, after {previous}")]
    Backwards { instance: u64, previous: u64 },
    #[error("instance {0} is missing")]
    Missing(u64),
    #[error("instances {0} to {1} are missing")]
    Gap(u64, u64),
}

#[derive(Default)]
pub struct Sequence {
    /// The first and the last of each run of instances that were seen.
    runs: BTreeMap<u64, u64>,
    previous: Option<u64>,
    is_repeating: bool,
}

impl Sequence {
    /// A replay of many instances is reported once, where it starts.
    pub fn add(&mut self, instance: u64) -> Option<Irregularity> {
        let previous = self.previous.replace(instance);
        let is_next = previous.is_some_and(|previous| previous.checked_add(1) == Some(instance));
        let is_seen = !self.insert(instance);
        let was_repeating = std::mem::replace(&mut self.is_repeating, is_seen);
        if is_seen {
            return (!(was_repeating && is_next)).then_some(Irregularity::Repeated(instance));
        }
        let previous = previous.filter(|&previous| instance < previous)?;
        Some(Irregularity::Backwards { instance, previous })
    }

    /// Returns whether `instance` is new.
    fn insert(&mut self, instance: u64) -> bool {
        match self.runs.range_mut(..=instance).next_back() {
            Some((_, last)) if instance <= *last => return false,
            Some((_, last)) if instance - 1 == *last => *last = instance,
            _ => drop(self.runs.insert(instance, instance)),
        }
        true
    }

    /// What is absent between the lowest instance and the highest.
    pub fn gaps(&self) -> impl Iterator<Item = Irregularity> {
        let edges = self.runs.values().zip(self.runs.keys().skip(1));
        edges.filter_map(|(before, after)| match after - before {
            1 => None,
            2 => Some(Irregularity::Missing(before + 1)),
            _ => Some(Irregularity::Gap(before + 1, after - 1)),
        })
    }
}
