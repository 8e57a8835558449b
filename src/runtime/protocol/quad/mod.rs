//! Quad (Civit et al., DISC 2022): leader-based consensus in O(n²) messages.
//!
//! `views` keeps it safe, whatever the timing, and `first_view` makes it fast.
//! `epochs` makes it live, by bringing all correct
//! nodes into one view for long enough.

mod epochs;
mod first_view;
mod inbox;
mod message;
mod objections;
mod source;
mod views;

pub use super::statement::{Epoch, Phase, View};
pub use epochs::DELTAS_PER_VIEW;
pub use message::{Candidate, Prepared, QuadMessage, QuadRecord, QuorumCertificate, Subject};
pub(super) use source::Source;
pub use views::leader;

use super::context::Context;
use super::{Batch, Offence, ProcessId, Timer};
use epochs::Epochs;
use objections::Objections;
use views::Views;

pub(super) struct Quad {
    epochs: Epochs,
    views: Views,
    objections: Objections,
}

impl Quad {
    pub fn new(cx: &Context) -> Self {
        Self { epochs: Epochs::new(cx), views: Views::new(cx), objections: Objections::default() }
    }

    /// Whether a message of a view goes from or to that view's leader, if it should.
    fn fits_roles(&self, cx: &Context, from: ProcessId, message: &QuadMessage) -> bool {
        let leader_of = |view| leader(cx.instance(), view, cx.members());
        match message {
            QuadMessage::Propose(view, _) => from == leader_of(*view),
            QuadMessage::Certified(_, quorum) => from == leader_of(quorum.view),
            QuadMessage::NewView(view, _) | QuadMessage::Vote(_, view, _) => {
                cx.me() == leader_of(*view) || self.views.is_all_to_all(*view)
            }
            QuadMessage::EpochCompleted(..) | QuadMessage::EnterEpoch(..) => true,
        }
    }

    /// Returns the decision if this node has just certified it. Otherwise the
    /// caller must [`advance`](Self::advance).
    pub fn receive(
        &mut self,
        cx: &mut Context,
        from: ProcessId,
        message: QuadMessage,
    ) -> Option<(Subject, QuorumCertificate)> {
        match message {
            _ if !message.has_shape(cx.cluster()) => cx.blame(from, Offence::Malformed),
            _ if !self.fits_roles(cx, from, &message) => cx.blame(from, Offence::WrongRole),
            QuadMessage::EpochCompleted(epoch, vote) => {
                self.epochs.count_completed(cx, from, epoch, vote);
            }
            QuadMessage::EnterEpoch(epoch, certificate) => {
                self.epochs.follow(cx, from, epoch, certificate);
            }
            QuadMessage::Vote(phase, view, vote) => {
                return self.views.count_vote(cx, from, phase, view, vote);
            }
            QuadMessage::NewView(0, None) => {
                if self.takes_objections(cx) && self.objections.count(cx, from) {
                    self.enter_from(cx, self.views.current().max(1));
                }
            }
            QuadMessage::NewView(..) | QuadMessage::Propose(..) | QuadMessage::Certified(..) => {
                self.views.keep(from, message);
            }
        }
        None
    }

    pub fn gather(&self, cx: &Context, from: ProcessId, message: &QuadMessage, batch: &mut Batch) {
        self.views.gather(cx, from, message, batch);
    }

    pub fn is_about_to_lead(&self, cx: &Context) -> bool {
        self.views.is_about_to_lead(cx)
    }

    pub fn timer(&mut self, cx: &mut Context, timer: Timer) {
        let next = match timer {
            Timer::View(view) if self.epochs.is_timing(view) => {
                let leader = leader(cx.instance(), view, cx.members());
                if view == self.views.current() && leader != cx.me() {
                    cx.step.timed_out = Some(leader);
                }
                self.epochs.end_view(cx, view)
            }
            Timer::Epoch(epoch) => self.epochs.enter(cx, epoch),
            Timer::Fallback => return self.views.fall_back(cx),
            _ => None,
        };
        if let Some(view) = next {
            self.enter_from(cx, view);
        }
    }

    pub fn skip_suspected(&mut self, cx: &mut Context) {
        // Those that do not suspect it may then follow.
        if cx.suspected.contains(leader(cx.instance(), 0, cx.members())) {
            self.object(cx);
        }
        self.enter_from(cx, self.views.current());
    }

    pub fn object(&mut self, cx: &mut Context) {
        if self.takes_objections(cx) {
            self.objections.object(cx);
        }
    }

    /// An epoch of one view has none to skip to.
    fn takes_objections(&self, cx: &Context) -> bool {
        self.views.is_all_to_all(0) && cx.electorate().turns_to_correct() > 1
    }

    /// Enters the first view from `view` on that is worth waiting in.
    ///
    /// Only the first epoch skips, and never past its last view, so later epochs are live whatever
    /// is suspected. The timers keep their schedule, so nodes that did not skip catch up.
    fn enter_from(&mut self, cx: &mut Context, mut view: View) {
        let last = cx.electorate().turns_to_correct() as View - 1;
        while view < last && cx.suspected.contains(leader(cx.instance(), view, cx.members())) {
            view += 1;
        }
        if view > self.views.current() {
            self.views.enter(cx, view);
        }
    }

    /// Takes every step that has become possible.
    pub fn advance(&mut self, cx: &mut Context, source: &mut impl Source) {
        self.views.advance(cx, source);
        if source.is_ready(cx) || self.views.has_voted() || self.epochs.others_are_running(cx) {
            self.epochs.start(cx, self.views.current());
        }
    }

    pub fn restore(&mut self, cx: &mut Context, record: QuadRecord) {
        match record {
            QuadRecord::EnteredEpoch(epoch, certificate) => {
                // The record of the view follows, but a crash may have come between the two.
                let view = self.epochs.move_to(epoch, certificate);
                self.views.apply(cx, QuadRecord::EnteredView(view));
            }
            record => self.views.apply(cx, record),
        }
    }

    pub fn resend(&mut self, cx: &mut Context, to: ProcessId) {
        self.epochs.resend(cx, to);
        self.views.resend(cx, to);
        self.objections.resend(cx, to);
    }
}
