//! Messages that wait for their view, or for the message before them.

use super::message::{Candidate, Prepared, QuadMessage};
use crate::runtime::protocol::ProcessId;
use crate::runtime::protocol::certificate::Certificate;
use crate::runtime::protocol::statement::{Phase, View};

/// Keeps, for each sender, one message of each kind from the highest view that it has named.
///
/// A correct sender never returns to an earlier view, so nothing that can still matter is lost,
/// and a faulty one can overwrite only its own messages.
pub(super) struct Inbox(Vec<Mail>);

#[derive(Clone, Default)]
pub(super) struct Mail {
    view: View,
    /// `Some(None)` is a sender that has prepared nothing.
    pub new_view: Option<Option<Prepared>>,
    pub candidate: Option<Candidate>,
    pub prepare: Option<Certificate>,
    pub precommit: Option<Certificate>,
}

impl Inbox {
    pub fn new(n: usize) -> Self {
        Self(vec![Mail::default(); n])
    }

    pub fn put(&mut self, from: ProcessId, message: QuadMessage) {
        let view = match &message {
            QuadMessage::NewView(view, _) | QuadMessage::Propose(view, _) => *view,
            QuadMessage::Certified(_, quorum) => quorum.view,
            _ => return,
        };
        let mail = &mut self.0[from.index()];
        if view > mail.view {
            *mail = Mail { view, ..Mail::default() };
        }
        match message {
            _ if view < mail.view => {}
            QuadMessage::NewView(_, prepared) => mail.new_view = Some(prepared),
            QuadMessage::Propose(_, candidate) => mail.candidate = Some(candidate),
            QuadMessage::Certified(Phase::Prepare, quorum) => {
                mail.prepare = Some(quorum.certificate);
            }
            QuadMessage::Certified(Phase::Precommit, quorum) => {
                mail.precommit = Some(quorum.certificate);
            }
            _ => {}
        }
    }

    pub fn mail(&mut self, from: ProcessId, view: View) -> Option<&mut Mail> {
        Some(&mut self.0[from.index()]).filter(|mail| mail.view == view)
    }

    /// Who has entered `view`, each with its highest prepare certificate.
    pub fn new_views(&self, view: View) -> impl Iterator<Item = (ProcessId, Option<&Prepared>)> {
        (ProcessId::all(self.0.len()).zip(&self.0))
            .filter(move |(_, mail)| mail.view == view)
            .filter_map(|(sender, mail)| Some((sender, mail.new_view.as_ref()?.as_ref())))
    }
}
