//! The signed proposals with which `quad` and `compact` both begin.
//!
//! A proposal that came over its proposer's own link needs no signature check to be believed. Its
//! signature is checked only when this node is about to show it to others.

use super::context::Context;
use super::planted::Bug;
use super::{
    Message, Offence, ProcessId, ProcessSet, Proposal, Record, SignedVector, Vector, Weight,
};
use crate::runtime::crypto::{Claim, Signature};

pub(super) struct Proposals {
    own: Option<(Proposal, Signature)>,
    /// Each process's first acceptable proposal.
    slots: Vec<Option<Entry>>,
    /// Proposers in order of arrival, less those whose signature proved bad.
    usable: Vec<ProcessId>,
    /// Of the usable ones.
    weight: Weight,
}

#[derive(Clone)]
struct Entry {
    proposal: Proposal,
    signature: Signature,
    is_verified: bool,
}

impl Proposals {
    pub fn new(n: usize) -> Self {
        Self { own: None, slots: vec![None; n], usable: Vec::new(), weight: Weight::default() }
    }

    pub fn propose(&mut self, cx: &mut Context, proposal: Proposal) {
        if self.own.is_none() {
            let signature = cx.sign(&proposal.statement());
            self.own = Some((proposal.clone(), signature));
            cx.persist(Record::Proposed(proposal.clone()));
            cx.broadcast(Message::Proposal(proposal, signature));
        }
    }

    pub fn restore(&mut self, cx: &Context, proposal: Proposal) {
        let signature = cx.sign(&proposal.statement());
        self.own = Some((proposal, signature));
    }

    pub fn resend(&self, cx: &mut Context, to: ProcessId) {
        if let Some((proposal, signature)) = &self.own {
            cx.send(to, Message::Proposal(proposal.clone(), *signature));
        }
    }

    pub fn receive(
        &mut self,
        cx: &Context,
        from: ProcessId,
        proposal: Proposal,
        signature: Signature,
    ) {
        if self.slots[from.index()].is_none() && cx.cluster().accepts(&proposal) {
            let is_verified = cx.is_checked(from, &proposal.statement(), &signature);
            self.fill(cx, from, Entry { proposal, signature, is_verified });
        }
    }

    fn fill(&mut self, cx: &Context, proposer: ProcessId, entry: Entry) {
        self.slots[proposer.index()] = Some(entry);
        self.usable.push(proposer);
        self.weight = self.weight + cx.electorate().weight(proposer);
    }

    pub fn weight(&self) -> Weight {
        self.weight
    }

    pub fn has_quorum(&self, cx: &Context) -> bool {
        cx.electorate().is_quorum(self.weight)
    }

    /// Proposers in order of arrival, less those whose signature proved bad.
    pub fn usable(&self) -> &[ProcessId] {
        &self.usable
    }

    /// Whether this member's proposal has come, usable or not.
    pub fn has_one_of(&self, proposer: ProcessId) -> bool {
        self.slots[proposer.index()].is_some()
    }

    /// Only in a live cluster is it a time.
    pub fn time_of(&self, proposer: ProcessId) -> Option<u64> {
        self.slots[proposer.index()].as_ref()?.proposal.time()
    }

    /// The first `n - t` proposals whose signatures are good, or by stake all, if they are a quorum.
    pub fn vector(&mut self, cx: &mut Context) -> Option<SignedVector> {
        while self.has_quorum(cx) {
            let first = self.usable[..cx.cluster().entries_taken(self.usable.len())].to_vec();
            if let Some(signed) = self.vector_of(cx, &first) {
                return Some(signed);
            }
        }
        None
    }

    /// `None` if some of their signatures are bad. Those are then no longer usable.
    pub fn vector_of(&mut self, cx: &mut Context, chosen: &[ProcessId]) -> Option<SignedVector> {
        self.verify_signatures(cx, chosen).then_some(())?;
        let chosen: ProcessSet = chosen.iter().copied().collect();
        let slots = ProcessId::all(self.slots.len()).zip(&self.slots).map(|(proposer, slot)| {
            let entry = slot.as_ref().filter(|_| chosen.contains(proposer))?;
            Some((&entry.proposal, &entry.signature))
        });
        Some(SignedVector::from_slots(slots))
    }

    /// Discards the proposals whose signatures are bad. Returns whether all were good.
    fn verify_signatures(&mut self, cx: &mut Context, proposers: &[ProcessId]) -> bool {
        let unverified: Vec<_> = proposers
            .iter()
            .filter_map(|&proposer| Some((proposer, self.slots[proposer.index()].as_ref()?)))
            .filter(|(_, entry)| !entry.is_verified)
            .map(|(proposer, entry)| (proposer, &entry.proposal, &entry.signature))
            .collect();
        let all_good = are_signed(cx, &unverified);
        let forged: ProcessSet = unverified
            .iter()
            .filter(|claim| !all_good && !are_signed(cx, &[**claim]))
            .map(|(proposer, ..)| *proposer)
            .collect();
        for &proposer in proposers {
            if let Some(entry) = &mut self.slots[proposer.index()] {
                entry.is_verified = !forged.contains(proposer);
            }
            if forged.contains(proposer) {
                cx.blame(proposer, Offence::Forgery);
            }
        }
        self.usable.retain(|&proposer| !forged.contains(proposer));
        self.weight = cx.electorate().weigh(self.usable.iter().copied());
        forged.count() == 0
    }

    fn has_heard(&self, proposer: ProcessId, proposal: &Proposal) -> bool {
        self.slots[proposer.index()].as_ref().is_some_and(|entry| entry.proposal == *proposal)
    }

    /// Whether a vector has a quorum of entries, all acceptable. It says nothing of who proposed them.
    pub fn accepts(&self, cx: &Context, vector: &Vector) -> bool {
        vector.has_shape(cx.cluster())
            && vector.entries().all(|(proposer, proposal)| {
                self.has_heard(proposer, proposal) || cx.cluster().accepts(proposal)
            })
    }

    /// The paper's `verify`: the vector is acceptable, and each entry comes from its process.
    pub fn verify(&mut self, cx: &mut Context, sender: ProcessId, signed: &SignedVector) -> bool {
        if !signed.has_each_signature() || !self.accepts(cx, &signed.vector) {
            return false;
        }
        if Bug::NoVectorCheck.is_planted() {
            return true;
        }
        let unheard: Vec<_> = (signed.vector.entries().zip(signed.signatures.iter()))
            .filter(|((proposer, proposal), _)| !self.has_heard(*proposer, proposal))
            .map(|((proposer, proposal), signature)| (proposer, proposal, signature))
            .collect();
        if !are_signed(cx, &unheard) {
            cx.blame(sender, Offence::Forgery);
            return false;
        }
        for (proposer, proposal, &signature) in unheard {
            if self.slots[proposer.index()].is_none() {
                let proposal = proposal.clone();
                self.fill(cx, proposer, Entry { proposal, signature, is_verified: true });
            }
        }
        true
    }
}

fn are_signed(cx: &Context, entries: &[(ProcessId, &Proposal, &Signature)]) -> bool {
    let messages: Vec<_> =
        entries.iter().map(|(_, proposal, _)| cx.signed_bytes(&proposal.statement())).collect();
    let claims: Vec<_> = (entries.iter().zip(&messages))
        .map(|(&(signer, _, signature), message)| Claim {
            signer: signer.index(),
            message,
            signature,
        })
        .collect();
    cx.cluster().verify_all(claims)
}
