//! Vector consensus as a simplex application: what makes a block valid, and what it decides.

use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

use commonware_consensus::Handoff;
use commonware_cryptography::ed25519::{PrivateKey, PublicKey};
use commonware_cryptography::sha256::Digest;
use commonware_p2p::{Receiver, Recipients, Sender};
use commonware_runtime::IoBuf;
use tokio::sync::mpsc;

use crate::block::{self, Block, MAX_MESSAGE_BYTES, MAX_VALUE_BYTES, Message, Proposal, Slots};
use crate::mailbox::Request;
use crate::property::Property;

/// Proposals and blocks are kept for so many windows on either side of the next decision.
const KEPT_WINDOWS: u64 = 32;

pub struct Member {
    pub own: usize,
    pub signer: PrivateKey,
    pub keys: Vec<PublicKey>,
    pub t: usize,
    pub quorum: usize,
    /// How far ahead of its decisions it proposes.
    pub window: u64,
    /// The most instances that it puts in a block.
    pub batch: u8,
}

type Vector<P> = Vec<Option<<P as Property>::Input>>;

/// A block that has yet to be decided, with its values decoded once.
struct Candidate<P: Property> {
    block: Block,
    vectors: Vec<Vector<P>>,
}

pub struct Application<P: Property, S> {
    member: Member,
    network: S,
    /// The proposals that came straight from their proposers, by instance.
    heard: BTreeMap<u64, Slots>,
    candidates: HashMap<Digest, Candidate<P>>,
    /// Each recent block's end and its message, for peers that missed it.
    archive: HashMap<Digest, (u64, IoBuf)>,
    /// Requests that need a proposal or a block that has yet to arrive.
    waiting: Vec<Request>,
    proposed: u64,
    decided: u64,
    previous: Option<P::Output>,
}

impl<P: Property, S: Sender<PublicKey = PublicKey>> Application<P, S> {
    pub fn new(member: Member, network: S) -> Self {
        let (heard, candidates, archive, waiting) = Default::default();
        let (proposed, decided, previous) = (0, 0, None);
        Self { member, network, heard, candidates, archive, waiting, proposed, decided, previous }
    }

    /// Runs until the input has ended and all of it has been decided for a moment.
    pub async fn run(
        mut self,
        mut requests: mpsc::UnboundedReceiver<Request>,
        mut messages: impl Receiver<PublicKey = PublicKey>,
    ) {
        let mut values = read_values(P::encode_line);
        let mut tick = tokio::time::interval(Duration::from_secs(1));
        let (mut has_ended, mut decided_at_tick) = (false, 0);
        loop {
            let has_room = self.proposed < self.decided + self.member.window;
            tokio::select! {
                Some(request) = requests.recv() => self.waiting.push(request),
                Ok((sender, bytes)) = messages.recv() => self.receive(sender, bytes),
                value = values.recv(), if !has_ended && has_room => match value {
                    Some(value) => self.propose(value),
                    None => has_ended = true,
                },
                _ = tick.tick() => {
                    if decided_at_tick == self.decided {
                        if has_ended && self.decided >= self.proposed {
                            return;
                        }
                        self.repair_losses();
                    }
                    decided_at_tick = self.decided;
                }
            }
            let waiting = std::mem::take(&mut self.waiting);
            self.waiting = waiting.into_iter().filter_map(|request| self.answer(request)).collect();
        }
    }

    fn kept(&self) -> u64 {
        KEPT_WINDOWS * self.member.window
    }

    fn slots(&mut self, instance: u64) -> &mut Slots {
        self.heard.entry(instance).or_insert_with(|| vec![None; self.member.keys.len()])
    }

    fn propose(&mut self, value: Vec<u8>) {
        self.proposed += 1;
        let (own, instance) = (self.member.own, self.proposed);
        let proposal = Proposal::new(&self.member.signer, instance, value);
        self.network.send(Recipients::All, proposal.message(instance), false);
        self.slots(instance)[own] = Some(proposal);
    }

    fn receive(&mut self, sender: PublicKey, bytes: IoBuf) {
        let ahead = self.decided + 1..self.decided + self.kept();
        match Message::decode(bytes.clone(), self.member.keys.len()) {
            Some(Message::Proposal(instance, proposal)) if ahead.contains(&instance) => {
                if let Some(index) = self.member.keys.iter().position(|key| *key == sender) {
                    self.slots(instance)[index].get_or_insert(proposal);
                }
            }
            Some(Message::Block(block)) if ahead.contains(&block.first) => {
                let vectors = block.vectors.iter().map(decode_vector::<P>).collect();
                if let Some(vectors) = vectors {
                    self.keep(Candidate { block, vectors }, bytes);
                }
            }
            Some(Message::Want(digest)) => self.send_block(Recipients::One(sender), digest),
            _ => {}
        }
    }

    fn keep(&mut self, candidate: Candidate<P>, message: IoBuf) -> Digest {
        let digest = block::digest(&message);
        self.archive.insert(digest, (candidate.block.end(), message));
        self.candidates.insert(digest, candidate);
        digest
    }

    fn send_block(&mut self, recipients: Recipients<PublicKey>, digest: Digest) {
        if let Some((_, message)) = self.archive.get(&digest) {
            self.network.send(recipients, message.clone(), false);
        }
    }

    /// The network drops what it cannot deliver at once.
    fn repair_losses(&mut self) {
        let own = self.heard.iter().filter_map(|(&instance, slots)| {
            Some(slots[self.member.own].as_ref()?.message(instance))
        });
        let missing = self.waiting.iter().filter_map(|request| self.chain(request.block()).err());
        for message in own.chain(missing.map(block::want)).collect::<Vec<_>>() {
            self.network.send(Recipients::All, message, false);
        }
    }

    /// Gives the request back if it must wait.
    fn answer(&mut self, request: Request) -> Option<Request> {
        match request {
            Request::Build { parent, reply } if !reply.is_closed() => match self.build(parent) {
                Some(digest) => drop(reply.send(digest)),
                None => return Some(Request::Build { parent, reply }),
            },
            Request::BuildEarly { parent, reply } if !reply.is_closed() => {
                match self.build(parent) {
                    Some(digest) => drop(reply.send(Handoff::Vote(digest))),
                    None => return Some(Request::BuildEarly { parent, reply }),
                }
            }
            Request::Check { parent, block, reply } if !reply.is_closed() => {
                match self.check(parent, block) {
                    Some(is_valid) => drop(reply.send(is_valid)),
                    None => return Some(Request::Check { parent, block, reply }),
                }
            }
            Request::Broadcast(digest) => self.send_block(Recipients::All, digest),
            Request::Finalized(digest) => {
                let Ok(chain) = self.chain(digest) else { return Some(request) };
                chain.into_iter().rev().for_each(|digest| self.decide(digest));
                self.forget_the_past();
            }
            Request::Build { .. } | Request::BuildEarly { .. } | Request::Check { .. } => {}
        }
        None
    }

    fn instance_after(&self, parent: Digest) -> Option<u64> {
        let known = self.archive.get(&parent).map(|(end, _)| *end);
        known.or((parent == block::genesis()).then_some(1))
    }

    /// Takes as many instances as have their proposals, up to a batch.
    fn build(&mut self, parent: Digest) -> Option<Digest> {
        let first = self.instance_after(parent)?;
        let instances = (first..).take(self.member.batch.into());
        let (slots, vectors): (Vec<_>, Vec<_>) =
            instances.map_while(|instance| self.pick_proposals(instance)).unzip();
        if slots.is_empty() {
            return None;
        }
        let block = Block { parent, first, vectors: slots };
        let message = block.message();
        assert!(message.len() <= MAX_MESSAGE_BYTES, "a block is too long: lower `--batch`");
        Some(self.keep(Candidate { block, vectors }, message))
    }

    /// The first `n - t` that are signed and of the input type.
    fn pick_proposals(&self, instance: u64) -> Option<(Slots, Vector<P>)> {
        let Member { own, ref keys, quorum, .. } = self.member;
        let heard = self.heard.get(&instance).filter(|slots| filled(slots) >= quorum)?;
        let (mut slots, mut vector) = (Slots::new(), Vector::<P>::new());
        for (index, slot) in heard.iter().enumerate() {
            let is_signed = |it: &&Proposal| index == own || it.is_by(&keys[index], instance);
            let proposal = slot.as_ref().filter(|_| filled(&slots) < quorum).filter(is_signed);
            let value = proposal.and_then(|proposal| P::decode(&proposal.value));
            slots.push(proposal.filter(|_| value.is_some()).cloned());
            vector.push(value);
        }
        (filled(&slots) == quorum).then_some((slots, vector))
    }

    /// This check is what turns agreement on a block into Vector Validity.
    fn check(&self, parent: Digest, block: Digest) -> Option<bool> {
        let (block, first) = (&self.candidates.get(&block)?.block, self.instance_after(parent)?);
        let follows = block.parent == parent && block.first == first && !block.vectors.is_empty();
        let is_valid = |(instance, slots): (u64, &Slots)| {
            filled(slots) == self.member.quorum && self.are_genuine(instance, slots)
        };
        Some(follows && (first..).zip(&block.vectors).all(is_valid))
    }

    /// A proposal that came over its proposer's own link is known to be theirs, so its signature is
    /// not checked.
    fn are_genuine(&self, instance: u64, slots: &Slots) -> bool {
        let heard = self.heard.get(&instance);
        slots.iter().enumerate().all(|(index, slot)| {
            heard.is_some_and(|heard| heard[index] == *slot)
                || slot.as_ref().is_none_or(|it| it.is_by(&self.member.keys[index], instance))
        })
    }

    /// The undecided blocks from `tip` back, or the first that is missing.
    fn chain(&self, mut tip: Digest) -> Result<Vec<Digest>, Digest> {
        let mut chain = Vec::new();
        while self.instance_after(tip).ok_or(tip)? > self.decided + 1 {
            chain.push(tip);
            tip = self.candidates.get(&tip).ok_or(tip)?.block.parent;
        }
        Ok(chain)
    }

    /// Λ runs only now, in order, so a spec that reads `previous` does not hold up the next block.
    fn decide(&mut self, digest: Digest) {
        let candidate = self.candidates.remove(&digest).expect("`chain` found it");
        for vector in &candidate.vectors {
            let decision = P::decide(vector, self.member.t, self.previous.as_ref())
                .expect("a correct node checked the block");
            self.decided += 1;
            println!(r#"{{"instance":{},"decision":{}}}"#, self.decided, P::to_json(&decision));
            self.previous = Some(decision);
        }
    }

    fn forget_the_past(&mut self) {
        let (next, kept) = (self.decided + 1, self.kept());
        self.heard = self.heard.split_off(&next);
        self.candidates.retain(|_, candidate| candidate.block.first >= next);
        self.archive.retain(|_, (end, _)| *end + kept > next);
    }
}

fn filled(slots: &Slots) -> usize {
    slots.iter().flatten().count()
}

/// `None` if any proposal is not of the input type.
fn decode_vector<P: Property>(slots: &Slots) -> Option<Vector<P>> {
    let decode = |slot: &Option<Proposal>| match slot {
        Some(proposal) => P::decode(&proposal.value).map(Some),
        None => Some(None),
    };
    slots.iter().map(decode).collect()
}

fn read_values(encode_line: fn(&str) -> Option<Vec<u8>>) -> mpsc::Receiver<Vec<u8>> {
    let (values, receiver) = mpsc::channel(64);
    std::thread::spawn(move || {
        for (number, line) in (1..).zip(std::io::stdin().lines().map_while(Result::ok)) {
            let Some(value) = encode_line(&line).filter(|it| it.len() <= MAX_VALUE_BYTES) else {
                return eprintln!("error: line {number} is not a proposal");
            };
            if values.blocking_send(value).is_err() {
                return;
            }
        }
    });
    receiver
}
