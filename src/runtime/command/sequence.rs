//! Whether the decisions in a file follow each other.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use super::chain::{Decided, Verified};
use crate::runtime::Identity;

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
    #[error("the `previous` of instance {0} is not the decision before it")]
    Unlinked(u64),
}

/// A certificate shows only what its own cluster took for `previous`, and a successor takes
/// whatever it is given. So two lines in a row are held against each other.
pub fn unlinked(identity: &Identity, before: &Verified, line: &Verified) -> Option<Irregularity> {
    let (decided, named) = (&*before.printed.decision, line.printed.previous.as_deref());
    if before.printed.instance.checked_add(1) != Some(line.printed.instance) {
        return None;
    }
    let is_linked = match line.decision {
        Decided::Here(_) if !identity.reads_previous => true,
        // `--no-vector` leaves it out.
        Decided::Here(_) if named.is_none() && line.printed.certificate.is_none() => true,
        Decided::Here(_) => {
            let read = |json: &RawValue| identity.output.parse(json.get()).ok();
            let named = named.filter(|json| json.get() != "null");
            named.is_some_and(|it| it.get() == decided.get() || read(it) == read(decided))
        }
        // With no type to read them by, only spaces and the quoting of numbers may differ.
        Decided::Elsewhere(_) => {
            let bare = |json: &RawValue| json.get().replace(['"', ' '], "");
            named.is_none_or(|named| bare(named) == bare(decided))
        }
    };
    (!is_linked).then_some(Irregularity::Unlinked(line.printed.instance))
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
