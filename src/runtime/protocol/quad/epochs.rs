//! View synchronization: views follow each other on a timer, and nodes talk only between epochs.

use std::collections::BTreeMap;
use std::time::Duration;

use super::message::{QuadMessage, QuadRecord};
use crate::runtime::crypto::Vote;
use crate::runtime::protocol::certificate::Certificate;
use crate::runtime::protocol::context::Context;
use crate::runtime::protocol::statement::{Epoch, Statement, View};
use crate::runtime::protocol::tally::Tally;
use crate::runtime::protocol::{ProcessId, Timer, Weight, scaled};

/// Nodes enter a view up to 2δ apart, and it takes eight messages.
pub const DELTAS_PER_VIEW: u32 = 10;

pub(super) struct Epochs {
    /// The current epoch and its certificate; `None` in the first.
    entered: Option<(Epoch, Certificate)>,
    clock: Clock,
    /// The highest epoch that each process says it has completed. Only that vote is kept: a
    /// correct process that has gone further has also sent the certificate that let it.
    completed: BTreeMap<ProcessId, Epoch>,
    completers: Weight,
    tallies: BTreeMap<Epoch, Tally>,
    views_per_epoch: u64,
}

enum Clock {
    NotStarted,
    Timing(View),
    /// The epoch's last view has run out.
    Completed,
    /// The pause of δ before an epoch, in which news of a still later one can arrive.
    Entering(Epoch, Certificate),
}

/// δ doubles with each epoch, so a setting that is too small corrects itself.
fn delta_in(cx: &Context, epoch: Epoch) -> Duration {
    scaled(cx.delta(), 2, epoch)
}

impl Epochs {
    pub fn new(cx: &Context) -> Self {
        Self {
            entered: None,
            clock: Clock::NotStarted,
            completed: BTreeMap::new(),
            completers: Weight::default(),
            tallies: BTreeMap::new(),
            views_per_epoch: cx.electorate().turns_to_correct() as u64,
        }
    }

    fn current(&self) -> Epoch {
        self.entered.as_ref().map_or(0, |(epoch, _)| *epoch)
    }

    /// The epoch that this node is in or about to enter.
    fn newest(&self) -> Epoch {
        match self.clock {
            Clock::Entering(epoch, _) => epoch,
            _ => self.current(),
        }
    }

    /// Whether some correct node has certainly started its timers.
    pub fn others_are_running(&self, cx: &Context) -> bool {
        self.entered.is_some() || cx.electorate().has_correct(self.completers)
    }

    pub fn start(&mut self, cx: &mut Context, view: View) {
        if matches!(self.clock, Clock::NotStarted) {
            // Views skipped in the first epoch keep their time, so that all nodes share a schedule.
            self.time(cx, if self.entered.is_some() { view } else { 0 });
        }
    }

    fn time(&mut self, cx: &mut Context, view: View) {
        self.clock = Clock::Timing(view);
        let length = delta_in(cx, self.current()).saturating_mul(DELTAS_PER_VIEW);
        // Gathering begins with the first view, and is over by its end.
        let gather = cx.cluster().settings().gather.filter(|_| view == 0).unwrap_or_default();
        cx.set_timer(length.saturating_add(gather), Timer::View(view));
    }

    pub fn is_timing(&self, view: View) -> bool {
        matches!(self.clock, Clock::Timing(timed) if timed == view)
    }

    /// Returns the next view, unless the epoch is over.
    pub fn end_view(&mut self, cx: &mut Context, view: View) -> Option<View> {
        let next = view.saturating_add(1);
        if next.is_multiple_of(self.views_per_epoch) {
            self.clock = Clock::Completed;
            let message = self.completion(cx);
            cx.broadcast(message);
            return None;
        }
        self.time(cx, next);
        Some(next)
    }

    fn completion(&self, cx: &mut Context) -> QuadMessage {
        let epoch = self.current();
        QuadMessage::EpochCompleted(epoch, cx.vote(Statement::EpochCompleted(epoch)))
    }

    pub fn count_completed(&mut self, cx: &mut Context, from: ProcessId, epoch: Epoch, vote: Vote) {
        let earlier = self.completed.get(&from).copied();
        if epoch < self.newest() || earlier >= Some(epoch) {
            return;
        }
        if self.completed.insert(from, epoch).is_none() {
            self.completers = self.completers + cx.electorate().weight(from);
        }
        if let Some(earlier) = earlier
            && self.tallies.get_mut(&earlier).is_some_and(|tally| !tally.withdraw(cx, from))
        {
            self.tallies.remove(&earlier);
        }
        let new_tally = || Tally::new(Statement::EpochCompleted(epoch));
        let tally = self.tallies.entry(epoch).or_insert_with(new_tally);
        if let Some(certificate) = tally.add(cx, from, vote) {
            self.pause_before(cx, epoch.saturating_add(1), certificate);
        }
    }

    /// Handles another node's announcement that it has entered `epoch`.
    pub fn follow(
        &mut self,
        cx: &mut Context,
        from: ProcessId,
        epoch: Epoch,
        certificate: Certificate,
    ) {
        if epoch > self.newest()
            && cx.verify(from, Statement::EpochCompleted(epoch - 1), &certificate)
        {
            self.pause_before(cx, epoch, certificate);
        }
    }

    fn pause_before(&mut self, cx: &mut Context, epoch: Epoch, certificate: Certificate) {
        self.clock = Clock::Entering(epoch, certificate);
        self.tallies = self.tallies.split_off(&epoch);
        cx.set_timer(delta_in(cx, epoch), Timer::Epoch(epoch));
    }

    /// Ends the pause before `epoch`, and returns its first view.
    pub fn enter(&mut self, cx: &mut Context, epoch: Epoch) -> Option<View> {
        let certificate = match &self.clock {
            Clock::Entering(awaited, certificate) if *awaited == epoch => certificate.clone(),
            _ => return None,
        };
        cx.persist(QuadRecord::EnteredEpoch(epoch, certificate.clone()));
        cx.broadcast(QuadMessage::EnterEpoch(epoch, certificate.clone()));
        let view = self.move_to(epoch, certificate);
        self.time(cx, view);
        Some(view)
    }

    /// Makes `epoch` the current one, and returns its first view.
    pub fn move_to(&mut self, epoch: Epoch, certificate: Certificate) -> View {
        self.entered = Some((epoch, certificate));
        epoch.saturating_mul(self.views_per_epoch)
    }

    pub fn resend(&self, cx: &mut Context, to: ProcessId) {
        if let Some((epoch, certificate)) = &self.entered {
            cx.send(to, QuadMessage::EnterEpoch(*epoch, certificate.clone()));
        }
        if matches!(self.clock, Clock::Completed) {
            let message = self.completion(cx);
            cx.send(to, message);
        }
    }
}
