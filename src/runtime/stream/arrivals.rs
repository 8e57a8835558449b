//! Hands a turn's messages and timers to their instances.

use std::collections::BTreeSet;

use super::{Slot, Status, Stream};
use crate::runtime::protocol::{Batch, Event, Instance};

impl Stream {
    /// The signatures of all instances are checked in one batch, which is several times cheaper
    /// than a batch for each certificate.
    pub(super) fn handle_arrivals(&mut self) {
        let is_decision =
            |event: &Event| matches!(event, Event::Message(_, message) if message.is_decision());
        let mut arrivals = std::mem::take(&mut self.arrivals);
        // A node that lags finds the decision beside the earlier phases, and can skip those.
        arrivals.sort_by_key(|(_, event)| !is_decision(event));
        let mut deciding = BTreeSet::new();
        let mut batch = Batch::default();
        for (number, event) in &arrivals {
            self.open(*number);
            if let Event::Message(sender, message) = event
                && let Some(Slot { machine: Some(machine), .. }) = self.slots.get(number)
                && !deciding.contains(number)
            {
                machine.gather(*sender, message, &mut batch);
                deciding.extend(message.is_decision().then_some(*number));
            }
        }
        batch.verify(self.member.cluster());
        arrivals.into_iter().for_each(|(number, event)| self.handle_unless_muted(number, event));
    }

    pub(super) fn fire_timers(&mut self) {
        let mut expired = Vec::new();
        for (&number, slot) in &mut self.slots {
            let due = slot.timers.extract_if(.., |(due, _)| *due <= self.now);
            expired.extend(due.map(|(due, timer)| (due, number, timer)));
        }
        expired.sort();
        for (_, number, timer) in expired {
            self.handle(number, Event::Timer(timer));
        }
    }

    /// Starts an instance, if it is inside the window and has never run.
    pub(super) fn open(&mut self, number: u64) {
        let Status { live, limit, .. } = self.status();
        if (live..limit).contains(&number) && !self.slots.contains_key(&number) {
            let machine = Some(Box::new(Instance::new(self.member.clone(), number)));
            self.slots.insert(number, Slot { machine, ..Slot::default() });
            self.report_missing_links(number);
            self.report_suspects(number);
            self.object_if_slow(number);
            self.note_reliance_on_bans(number);
        }
    }

    pub(super) fn report_missing_links(&mut self, number: u64) {
        let missing = self.others().filter(|(_, peer)| !peer.is_connected).map(|(id, _)| id);
        for peer in missing.collect::<Vec<_>>() {
            self.handle(number, Event::LinkDown(peer));
        }
    }
}
