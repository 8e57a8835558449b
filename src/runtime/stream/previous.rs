//! Holds a node's proposal back until it knows the previous decision, if the spec reads that.

use super::Stream;
use crate::runtime::protocol::planted::Bug;
use crate::runtime::protocol::{Event, Previous, ProcessId, Proposal, Support};

/// What a node knows of the decision before an instance.
pub(super) enum Recollection {
    /// What the peers' proposals name so far.
    Hearsay(Support<Previous>),
    Known(Previous),
    /// No proposal can hold it.
    TooLarge,
}

impl Default for Recollection {
    fn default() -> Self {
        Self::Hearsay(Support::default())
    }
}

impl Stream {
    fn reads_previous(&self) -> bool {
        self.member.cluster().layout().has_previous
    }

    /// The stored decision that the driver should apply Λ to, for [`Self::follow`].
    pub fn needed_decision(&self) -> Option<u64> {
        let known = self.slots.get(&self.next).map(|slot| &slot.previous);
        let is_needed = self.reads_previous()
            && self.next < self.proposal_limit()
            && known.is_none_or(|it| matches!(it, Recollection::Hearsay(_)));
        (is_needed && self.next > self.bounds.oldest).then(|| self.next - 1)
    }

    /// Takes the decision before `instance`, or `None` if it is too large to be named.
    pub fn follow(&mut self, instance: u64, previous: Option<Previous>) {
        self.open(instance);
        if let Some(slot) = self.slots.get_mut(&instance) {
            slot.previous = previous.map_or(Recollection::TooLarge, Recollection::Known);
        }
    }

    /// Whether the node cannot propose in the instance, because of the decision before.
    pub fn lacks_previous(&self, instance: u64) -> bool {
        self.reads_previous() && self.known_previous(instance).is_none()
    }

    fn known_previous(&self, instance: u64) -> Option<Previous> {
        match self.slots.get(&instance).map(|slot| &slot.previous) {
            _ if instance == 1 => Some(Previous::none()),
            Some(Recollection::Known(previous)) => Some(previous.clone()),
            _ => None,
        }
    }

    /// The proposal with the previous decision, where it needs that. `None` until that is known.
    pub(super) fn completed(&self, instance: u64, proposal: &Proposal) -> Option<Proposal> {
        match self.reads_previous() {
            true => Some(proposal.after(&self.known_previous(instance)?.0)),
            false => Some(proposal.clone()),
        }
    }

    /// Makes each of the node's own proposals that can be made.
    pub(super) fn release_proposals(&mut self) {
        self.held = self.held.split_off(&self.next);
        for (instance, proposal) in std::mem::take(&mut self.held) {
            match self.completed(instance, &proposal) {
                Some(proposal) => {
                    self.open(instance);
                    self.handle(instance, Event::Propose(proposal));
                }
                None => drop(self.held.insert(instance, proposal)),
            }
        }
    }

    /// Among proposers of over `t` one is correct. So a node learns what it could not fetch: a
    /// predecessor's last decision, or one that its peers no longer retain.
    pub(super) fn overhear(&mut self, instance: u64, proposer: ProcessId, proposal: &Proposal) {
        let cluster = self.member.cluster();
        if self.reads_previous()
            && let Some(slot) = self.slots.get_mut(&instance)
            && let Recollection::Hearsay(support) = &mut slot.previous
            && let Some(parts) = cluster.layout().split(proposal)
            && let named = Previous(parts.previous.to_vec().into())
            && let Some(weight) = support.add(cluster.electorate(), proposer, &named)
            && (cluster.electorate().has_correct(weight) || Bug::GulliblePrevious.is_planted())
        {
            slot.previous = Recollection::Known(named);
        }
    }
}
