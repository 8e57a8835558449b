//! A node that leads Quad's views by its own rules, in `quad` and in `compact`.
//!
//! It ignores what earlier views prepared, proposes different values to different nodes, and shows
//! every certificate that it can put together, complete or not.

use std::collections::BTreeMap;

use rand::RngExt as _;
use rand::seq::{IndexedRandom, SliceRandom};

use super::{InstanceAttack, Lie, Means};
use crate::runtime::crypto::{Digest, Signature, Vote};
use crate::runtime::protocol::certificate::{Certificate, Statement};
use crate::runtime::protocol::compact::CompactMessage;
use crate::runtime::protocol::quad::{
    self, Candidate, Phase, Prepared, QuadMessage, QuorumCertificate, Subject, View,
};
use crate::runtime::protocol::{
    Decision, Electorate, Message, ProcessId, Proposal, Protocol, SignedVector,
};

pub struct RogueLeader {
    lie: Lie,
    /// What it tells the second side that it proposed.
    other_proposal: Proposal,
    /// The correct processes' signed proposals.
    heard: BTreeMap<ProcessId, (Proposal, Signature)>,
    /// Certified hashes, and subjects prepared in any view, however old.
    known: Vec<Candidate>,
    /// In `compact`: the votes that its own vector is stored.
    storing: Option<(Digest, Poll)>,
    /// The highest of its views that a correct process has entered, and whether it has led it.
    turn: Option<(View, bool)>,
    branches: Vec<Branch>,
}

/// One of the stories told in a view.
struct Branch {
    view: View,
    subject: Subject,
    audience: Vec<ProcessId>,
    /// By phase.
    polls: [Poll; 3],
}

/// The votes of correct processes for one statement.
#[derive(Default)]
struct Poll(BTreeMap<ProcessId, Vote>);

impl Poll {
    /// Adds a vote, and returns a certificate that is worth trying, if there is one now.
    fn add(
        &mut self,
        means: &Means<'_>,
        lie: Lie,
        statement: Statement,
        (voter, vote): (ProcessId, &Vote),
    ) -> Option<Certificate> {
        if self.0.insert(voter, vote.clone()).is_some() {
            return None;
        }
        let own = means.coalition_votes(statement);
        let votes = own.iter().map(|(id, vote)| (*id, vote));
        let votes = votes.chain(self.0.iter().map(|(id, vote)| (*id, vote)));
        let (electorate, voters) = (means.electorate(), votes.clone().map(|(id, _)| id));
        let is_first = self.0.len() == 1;
        if lie == Lie::Duplicate && is_first {
            let padded = voters.cycle().take(means.members());
            let count = electorate.fewest(padded, Electorate::carries_vote);
            return Certificate::join(means.cluster(), votes.cycle().take(count.unwrap_or(2)));
        }
        // It knows what the others take for a quorum, right or wrong.
        let weight = electorate.weigh(voters.clone());
        let before = electorate.weigh(voters.clone().filter(|id| *id != voter));
        let count = match electorate.fewest(voters, Electorate::carries_vote) {
            Some(count) if is_first || !electorate.carries_vote(before) => count,
            None if weight.stake + 1 == electorate.size().quorum() => weight.members,
            _ => return None,
        };
        Certificate::join(means.cluster(), votes.take(count))
    }
}

impl RogueLeader {
    pub fn new(lie: Lie, means: &mut Means<'_>) -> Self {
        let leads_first = quad::leader(means.instance, 0, means.members()) == means.me;
        Self {
            lie,
            other_proposal: match lie {
                Lie::Forge => means.invalid_proposal(),
                Lie::Equivocate | Lie::Duplicate => means.valid_proposal(),
            },
            heard: BTreeMap::new(),
            known: Vec::new(),
            storing: None,
            turn: leads_first.then_some((0, false)),
            branches: Vec::new(),
        }
    }

    /// A vector with new entries for the faulty processes. A forger also spoils it.
    fn vector(&self, means: &mut Means<'_>) -> Option<SignedVector> {
        let is_invalid = self.lie == Lie::Forge && means.rng.random();
        let own = if is_invalid { means.invalid_proposal() } else { means.valid_proposal() };
        let mut slots = vec![None; means.members()];
        let signed = means.coalition_signs(&own);
        let mut heard: Vec<_> = self.heard.iter().collect();
        heard.shuffle(means.rng);
        let proposers = signed.iter().map(|(id, _)| *id).chain(heard.iter().map(|(id, _)| **id));
        let entries = means.electorate().fewest(proposers, Electorate::is_quorum)?;
        heard.truncate(entries.saturating_sub(signed.len()));
        for (id, signature) in signed.into_iter().take(entries) {
            slots[id.index()] = Some((own.clone(), signature));
        }
        for (at, (id, (proposal, signature))) in heard.iter().enumerate() {
            let is_forged = self.lie == Lie::Forge && !is_invalid && at == 0;
            let proposal = if is_forged { means.valid_proposal() } else { proposal.clone() };
            slots[id.index()] = Some((proposal, *signature));
        }
        let slots = slots.iter().map(|slot| slot.as_ref().map(|(value, signed)| (value, signed)));
        Some(SignedVector::from_slots(slots))
    }

    fn candidate(&self, means: &mut Means<'_>) -> Option<Candidate> {
        let known = self.known.choose(means.rng).cloned();
        match means.protocol() {
            Protocol::Quad if known.is_none() || means.rng.random_ratio(3, 4) => {
                self.vector(means).map(Candidate::Signed)
            }
            _ => known,
        }
    }

    /// Has its vector stored at once, with none of slow broadcast's waiting.
    fn disseminate(&mut self, means: &mut Means<'_>) {
        if means.protocol() == Protocol::Compact
            && self.storing.is_none()
            && let Some(signed) = self.vector(means)
        {
            self.storing = Some((signed.vector.digest(), Poll::default()));
            for to in means.correct() {
                means.send(to, CompactMessage::Store(signed.clone()));
            }
        }
    }

    fn count_stored(&mut self, means: &mut Means<'_>, from: ProcessId, vote: &Vote) {
        let Some((digest, poll)) = &mut self.storing else { return };
        let digest = *digest;
        let Some(certificate) = poll.add(means, self.lie, Statement::Stored(digest), (from, vote))
        else {
            return;
        };
        // It tells some or none, so that other vectors can be certified too.
        for to in means.correct() {
            if self.lie != Lie::Equivocate && means.side_of(to) {
                means.send(to, CompactMessage::Confirm(digest, certificate.clone()));
            }
        }
        let voters = poll.0.keys().copied().chain(means.faulty());
        if means.electorate().is_quorum(means.electorate().weigh(voters)) {
            self.known.push(Candidate::Stored(digest, certificate));
        }
    }

    fn lead(&mut self, means: &mut Means<'_>) {
        let Some((view, false)) = self.turn else { return };
        let Some(candidates) = self.candidate(means).zip(self.candidate(means)) else { return };
        self.turn = Some((view, true));
        let is_split = means.rng.random::<bool>();
        let audiences: (Vec<_>, Vec<_>) =
            means.correct().into_iter().partition(|&to| is_split && means.side_of(to));
        for (candidate, audience) in [(candidates.0, audiences.0), (candidates.1, audiences.1)] {
            for &to in &audience {
                means.send(to, QuadMessage::Propose(view, candidate.clone()));
            }
            let (subject, polls) = (candidate.subject(), Default::default());
            self.branches.push(Branch { view, subject, audience, polls });
        }
    }

    fn count_vote(
        &mut self,
        means: &mut Means<'_>,
        from: ProcessId,
        (phase, view, vote): (Phase, View, &Vote),
    ) {
        let is_theirs =
            |branch: &&mut Branch| branch.view == view && branch.audience.contains(&from);
        let Some(branch) = self.branches.iter_mut().find(is_theirs) else { return };
        let statement = Statement::Vote(phase, view, branch.subject.digest());
        let poll = &mut branch.polls[phase as usize];
        let Some(certificate) = poll.add(means, self.lie, statement, (from, vote)) else { return };
        let quorum = QuorumCertificate { view, certificate };
        let message: Message = match (phase, branch.subject.clone()) {
            (Phase::Commit, Subject::Vector(vector)) => {
                Message::Decided(Decision { vector, commit: Some(quorum) })
            }
            (Phase::Commit, Subject::Hash(hash)) => CompactMessage::Committed(hash, quorum).into(),
            (Phase::Precommit, _) => QuadMessage::Certified(phase, quorum).into(),
            (Phase::Prepare, subject) => {
                self.known.push(Candidate::Prepared(Prepared { subject, quorum: quorum.clone() }));
                QuadMessage::Certified(phase, quorum).into()
            }
        };
        // Leaving some out leaves the correct nodes with different locks.
        let tells_all = means.rng.random_ratio(2, 3);
        for &to in &branch.audience {
            if tells_all || means.rng.random() {
                means.send(to, message.clone());
            }
        }
    }

    /// What it tells a correct leader: nothing, or that something was prepared later than it was.
    fn misreport(&self, view: View, prepared: Option<Prepared>) -> QuadMessage {
        let prepared = prepared.filter(|_| self.lie != Lie::Equivocate).map(|mut prepared| {
            prepared.quorum.view = view.saturating_sub(1);
            prepared
        });
        QuadMessage::NewView(view, prepared)
    }
}

impl InstanceAttack for RogueLeader {
    fn hear(&mut self, means: &mut Means<'_>, from: ProcessId, message: &Message) -> bool {
        match message {
            Message::Proposal(proposal, signature) => {
                self.heard.insert(from, (proposal.clone(), *signature));
                self.disseminate(means);
            }
            Message::Compact(CompactMessage::Stored(vote)) => self.count_stored(means, from, vote),
            Message::Compact(CompactMessage::Confirm(digest, certificate)) => {
                let candidate = Candidate::Stored(*digest, certificate.clone());
                if !self.known.contains(&candidate) {
                    self.known.push(candidate);
                }
            }
            Message::Quad(QuadMessage::NewView(view, prepared)) => {
                self.known.extend(prepared.clone().map(Candidate::Prepared));
                self.turn = self.turn.max(Some((*view, false)));
            }
            Message::Quad(QuadMessage::Vote(phase, view, vote)) => {
                self.count_vote(means, from, (*phase, *view, vote));
            }
            // Its instance must not finish while there is anyone left to mislead.
            Message::Decided(_) | Message::Compact(CompactMessage::Committed(..)) => return false,
            _ => {}
        }
        self.lead(means);
        true
    }

    fn tell(&mut self, means: &mut Means<'_>, to: ProcessId, message: Message) {
        match message {
            Message::Proposal(..) if means.side_of(to) => {
                let signature = means.sign(&self.other_proposal);
                means.send(to, Message::Proposal(self.other_proposal.clone(), signature));
            }
            // Good enough to be heard, but not to be shown to anyone.
            Message::Proposal(proposal, _) if self.lie == Lie::Forge => {
                means.send(to, Message::Proposal(proposal, means.sign(&self.other_proposal)));
            }
            Message::Quad(QuadMessage::NewView(view, prepared)) => {
                means.send(to, self.misreport(view, prepared));
            }
            Message::Quad(QuadMessage::Vote(phase, view, _)) if self.lie == Lie::Forge => {
                let vote = means.vote(Statement::Vote(phase, view, Digest::default()));
                means.send(to, QuadMessage::Vote(phase, view, vote));
            }
            Message::Quad(QuadMessage::Vote(..) | QuadMessage::EpochCompleted(..))
                if self.lie == Lie::Duplicate =>
            {
                (0..means.members()).for_each(|_| means.send(to, message.clone()));
            }
            Message::Quad(QuadMessage::Propose(..) | QuadMessage::Certified(..))
            | Message::Compact(CompactMessage::Store(_)) => {}
            _ => means.send(to, message),
        }
    }
}
