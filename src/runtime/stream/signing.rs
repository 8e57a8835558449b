//! The exchange of signatures on reports, in a cluster that attests its decisions.
//!
//! A node signs each instance as it decides it, and sends that to all. One that still lacks
//! signatures asks, and a peer signs again what it no longer remembers. Nothing here is stored,
//! since a signature follows from the decision, and nothing here holds up an instance.
//!
//! Safety: all correct nodes decide alike, so they sign one report, and no other gets more than
//! `t`. That also makes any other signature proof of a fault. Liveness: correct nodes hold more
//! than `t`, and each either signs a fresh decision at once or does so when it is asked.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use super::{Packet, Stream};
use crate::runtime::Attestation;
use crate::runtime::attest::{Report, Signature, Signed, Signers};
use crate::runtime::protocol::planted::Bug;
use crate::runtime::protocol::{Offence, ProcessId};

/// For how many decided instances signatures are remembered.
const REMEMBERED: u64 = 256;
/// How many decisions wait for their signatures at once, and the most that one request covers.
const BATCH: u64 = 32;
/// A node that catches up signs only this many of its latest decisions unasked.
const FRESH: u64 = 4;
/// How often in one period a node asks for what it lacks.
const REQUESTS: u32 = 4;
/// Signing for peers alone takes at most a quarter of the time, and is done at most so often.
const REST_FACTOR: u32 = 3;
const LEAST_REST: Duration = Duration::from_millis(1);

pub(super) struct Signing {
    signers: Arc<Signers>,
    /// How long a decision waits for signatures. `None` if the application wants none.
    patience: Option<Duration>,
    sheets: BTreeMap<u64, Sheet>,
    /// The first decision that has yet to be delivered.
    awaited: u64,
    /// Every fresh decision below this is signed, or in `unsigned`.
    seen_below: u64,
    unsigned: BTreeSet<u64>,
    /// By peer: what it has asked for, and this node does not remember.
    favours: Vec<Range<u64>>,
    last_favoured: usize,
    rests_until: Duration,
    /// The one piece of work that is under way.
    job: Option<Job>,
}

#[derive(Clone, Copy)]
enum Job {
    Own,
    Favour { peer: ProcessId, began: Duration },
}

/// The signatures of one instance.
#[derive(Default)]
struct Sheet {
    report: Option<Report>,
    /// Unchecked until there is a report.
    signatures: BTreeMap<ProcessId, Signature>,
    wait: Option<Wait>,
}

#[derive(Clone, Copy)]
struct Wait {
    next_request: Duration,
    until: Duration,
}

impl Signing {
    fn is_proved(&self, sheet: &Sheet) -> bool {
        let electorate = &self.signers.electorate;
        sheet.report.is_some()
            && electorate.has_correct(electorate.weigh(sheet.signatures.keys().copied()))
    }

    fn awaited(&self) -> Range<u64> {
        self.awaited..self.awaited + if self.patience.is_some() { BATCH } else { 0 }
    }

    /// The decisions that still wait at `now`.
    fn waits(&self, now: Duration) -> impl Iterator<Item = (u64, &Sheet, Wait)> {
        let waits = self.sheets.range(self.awaited());
        let waits = waits.filter_map(|(instance, sheet)| Some((*instance, sheet, sheet.wait?)));
        waits.filter(move |(_, sheet, wait)| now < wait.until && !self.is_proved(sheet))
    }

    pub fn deadline(&self, now: Duration) -> Option<Duration> {
        let has_favour = self.job.is_none() && self.favours.iter().any(|range| !range.is_empty());
        let waits = self.waits(now).map(|(.., wait)| wait.next_request.min(wait.until));
        waits.chain(has_favour.then_some(self.rests_until)).min()
    }

    /// Each peer in turn.
    fn next_favour(&mut self, retained: &Range<u64>) -> Option<(ProcessId, u64)> {
        for _ in 0..self.favours.len() {
            self.last_favoured = (self.last_favoured + 1) % self.favours.len();
            if let Some(instance) =
                self.favours[self.last_favoured].find(|it| retained.contains(it))
            {
                return Some((ProcessId::new(self.last_favoured), instance));
            }
        }
        None
    }
}

impl Stream {
    /// From now on the stream has its decisions signed. With `patience`, each is held back that long
    /// for its attestation. Call it after [`Stream::confine`].
    pub fn attest(&mut self, signers: Arc<Signers>, patience: Option<Duration>) {
        self.signing = Some(Signing {
            favours: vec![0..0; signers.addresses.len()],
            signers,
            patience,
            sheets: BTreeMap::new(),
            awaited: 0,
            seen_below: self.next,
            unsigned: BTreeSet::new(),
            last_favoured: 0,
            rests_until: Duration::ZERO,
            job: None,
        });
    }

    /// Whether peers may still be waiting for a signature that this node is about to make.
    pub fn is_signing(&self) -> bool {
        let is_busy = |it: &Signing| matches!(it.job, Some(Job::Own)) || !it.unsigned.is_empty();
        self.signing.as_ref().is_some_and(is_busy)
    }

    /// A decision to sign. There is no other until [`Stream::signed`] has been called for it.
    pub fn take_unsigned(&mut self) -> Option<u64> {
        let (signing, retained) = (self.signing.as_mut()?, self.bounds.oldest..self.next);
        signing.unsigned.extend(signing.seen_below.max(self.next.saturating_sub(FRESH))..self.next);
        signing.seen_below = self.next;
        let (awaited, fresh) = (signing.awaited(), self.next.saturating_sub(BATCH));
        let is_wanted = |it: &u64| retained.contains(it) && (*it >= fresh || awaited.contains(it));
        signing.unsigned.retain(is_wanted);
        if signing.job.is_some() {
            return None;
        }
        // Peers wait for the latest, however far back this node's application is.
        let latest = signing.unsigned.range(self.next.saturating_sub(FRESH)..).next();
        if let Some(&instance) = latest.or(signing.unsigned.first()) {
            signing.unsigned.remove(&instance);
            signing.job = Some(Job::Own);
            return Some(instance);
        }
        let (peer, instance) =
            (self.now >= signing.rests_until).then(|| signing.next_favour(&retained))??;
        signing.job = Some(Job::Favour { peer, began: self.now });
        Some(instance)
    }

    pub fn signed(&mut self, Signed { report, signature }: Signed, now: Duration) {
        let Some(signing) = &mut self.signing else { return };
        let (instance, job) = (report.instance, signing.job.take());
        if let Some(Job::Favour { began, .. }) = job {
            signing.rests_until = now + (REST_FACTOR * now.saturating_sub(began)).max(LEAST_REST);
        }
        if let Some(signature) = signature {
            let packet = Packet::Signature { instance, signature };
            for (index, peer) in self.peers.iter_mut().enumerate() {
                let is_other =
                    matches!(job, Some(Job::Favour { peer, .. }) if peer.index() != index);
                if peer.is_connected && peer.has_room() && !is_other {
                    peer.push(&packet);
                }
            }
        }
        let sheet = signing.sheets.entry(instance).or_default();
        if sheet.report.replace(report).is_none() {
            let early = std::mem::take(&mut sheet.signatures);
            sheet.signatures.extend(signature.map(|own| (self.member.id(), own)));
            early.into_iter().for_each(|(peer, it)| self.take_signature(peer, instance, it));
        }
    }

    pub fn awaits_attestations(&self) -> bool {
        self.signing.as_ref().is_some_and(|signing| signing.patience.is_some())
    }

    /// Says which decision the application is to get next.
    pub fn await_attestations(&mut self, from: u64) {
        let Some(signing) = &mut self.signing else { return };
        let Some(patience) = signing.patience else { return };
        signing.awaited = from;
        for instance in from..signing.awaited().end.min(self.next) {
            let sheet = signing.sheets.entry(instance).or_default();
            if sheet.wait.is_some() {
                continue;
            }
            // The signatures of the latest are on their way.
            let delay =
                if instance + 1 == self.next { patience / REQUESTS } else { Duration::ZERO };
            sheet.wait = Some(Wait { next_request: self.now + delay, until: self.now + patience });
            if sheet.report.is_none()
                && instance < signing.seen_below.max(self.next.saturating_sub(FRESH))
            {
                signing.unsigned.insert(instance);
            }
        }
    }

    /// Ready once a decision can be delivered: with its attestation, or for want of one.
    pub fn attestation(&self, instance: u64) -> Poll<Option<Attestation>> {
        let Some(signing) = self.signing.as_ref().filter(|it| it.patience.is_some()) else {
            return Poll::Ready(None);
        };
        match signing.sheets.get(&instance) {
            Some(sheet @ Sheet { report: Some(report), .. }) if signing.is_proved(sheet) => {
                let (cluster, root) = (signing.signers.identity.0, report.root.0);
                let signatures = sheet.signatures.values().copied().collect();
                Poll::Ready(Some(Attestation { cluster, root, signatures }))
            }
            Some(Sheet { wait: Some(wait), .. }) if self.now >= wait.until => Poll::Ready(None),
            _ => Poll::Pending,
        }
    }

    pub(super) fn take_signature(&mut self, peer: ProcessId, instance: u64, signature: Signature) {
        let recent = self.next.saturating_sub(REMEMBERED)..self.status().limit;
        let Some(signing) = &mut self.signing else { return self.blame(peer, Offence::Malformed) };
        if !recent.contains(&instance) && !signing.awaited().contains(&instance) {
            return;
        }
        let (sheet, signers) = (signing.sheets.entry(instance).or_default(), &signing.signers);
        if sheet.signatures.contains_key(&peer) {
            return;
        }
        let holds =
            |report: Report| signers.is_signed_by(peer, signers.report_hash(&report), &signature);
        if sheet.report.is_none_or(holds) || Bug::UncheckedSignature.is_planted() {
            sheet.signatures.insert(peer, signature);
        } else {
            self.blame(peer, Offence::Forgery);
        }
    }

    pub(super) fn take_request(&mut self, asker: ProcessId, from: u64, until: u64) {
        let Some(signing) = &mut self.signing else { return self.blame(asker, Offence::Malformed) };
        let peer = &mut self.peers[asker.index()];
        let mut forgotten = 0..0;
        for instance in
            from.max(self.bounds.oldest)..until.min(from.saturating_add(BATCH)).min(self.next)
        {
            match signing.sheets.get(&instance).filter(|sheet| sheet.report.is_some()) {
                Some(sheet) => {
                    if let Some(&signature) = sheet.signatures.get(&self.member.id())
                        && peer.may_ask()
                    {
                        peer.answer(&Packet::Signature { instance, signature });
                    }
                }
                None if forgotten.is_empty() => forgotten = instance..instance + 1,
                None => forgotten.end = instance + 1,
            }
        }
        signing.favours[asker.index()] = forgotten;
    }

    /// Asks each peer for what it has yet to give, and forgets what nobody is likely to want.
    pub(super) fn tend_signatures(&mut self, has_ticked: bool) {
        let (Some(signing), now) = (&mut self.signing, self.now) else { return };
        if has_ticked {
            let (awaited, recent) = (signing.awaited(), self.next.saturating_sub(REMEMBERED));
            signing.sheets.retain(|instance, _| *instance >= recent || awaited.contains(instance));
        }
        if signing.waits(now).all(|(.., wait)| now < wait.next_request) {
            return;
        }
        for (index, peer) in self.peers.iter_mut().enumerate() {
            let lacks = |(_, sheet, _): &(_, &Sheet, _)| {
                !sheet.signatures.contains_key(&ProcessId::new(index))
            };
            let mut lacking = signing.waits(now).filter(lacks).map(|(instance, ..)| instance);
            if let Some(from) = lacking.next().filter(|_| peer.is_connected && peer.has_room()) {
                let until = lacking.last().unwrap_or(from) + 1;
                peer.push(&Packet::AskSignatures { from, until });
            }
        }
        let next_request = now + signing.patience.unwrap_or_default() / REQUESTS;
        for (_, sheet) in signing.sheets.range_mut(signing.awaited()) {
            sheet.wait.iter_mut().for_each(|wait| wait.next_request = next_request);
        }
    }
}
