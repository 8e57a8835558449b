//! Turns the engine's calls into requests to the application.

use commonware_actor::Feedback;
use commonware_consensus::simplex::Plan;
use commonware_consensus::simplex::scheme::ed25519::Scheme;
use commonware_consensus::simplex::types::{Activity, Context};
use commonware_consensus::{Automaton, CertifiableAutomaton, Handoff, Relay, Reporter};
use commonware_cryptography::ed25519::PublicKey;
use commonware_cryptography::sha256::Digest;
use tokio::sync::{mpsc, oneshot};

pub enum Request {
    Build { parent: Digest, reply: oneshot::Sender<Digest> },
    BuildEarly { parent: Digest, reply: oneshot::Sender<Handoff<Digest>> },
    Check { parent: Digest, block: Digest, reply: oneshot::Sender<bool> },
    Broadcast(Digest),
    Finalized(Digest),
}

impl Request {
    /// The block that it needs, with all the undecided ones before it.
    pub fn block(&self) -> Digest {
        match *self {
            Self::Build { parent, .. } | Self::BuildEarly { parent, .. } => parent,
            Self::Check { block, .. } | Self::Broadcast(block) | Self::Finalized(block) => block,
        }
    }
}

#[derive(Clone)]
pub struct Mailbox(mpsc::UnboundedSender<Request>);

impl Mailbox {
    pub fn new() -> (Self, mpsc::UnboundedReceiver<Request>) {
        let (sender, receiver) = mpsc::unbounded_channel();
        (Self(sender), receiver)
    }

    fn post(&self, request: Request) -> Feedback {
        self.0.send(request).map_or(Feedback::Closed, |()| Feedback::Ok)
    }
}

impl Automaton for Mailbox {
    type Context = Context<Digest, PublicKey>;
    type Digest = Digest;

    async fn propose(&mut self, context: Self::Context) -> oneshot::Receiver<Digest> {
        let (reply, answer) = oneshot::channel();
        self.post(Request::Build { parent: context.parent.1, reply });
        answer
    }

    async fn verify(&mut self, context: Self::Context, block: Digest) -> oneshot::Receiver<bool> {
        let (reply, answer) = oneshot::channel();
        self.post(Request::Check { parent: context.parent.1, block, reply });
        answer
    }
}

impl CertifiableAutomaton for Mailbox {
    /// A pipelined handoff: the next leader builds and votes before the parent is certified.
    async fn prepare(&mut self, context: Self::Context) -> oneshot::Receiver<Handoff<Digest>> {
        let (reply, answer) = oneshot::channel();
        self.post(Request::BuildEarly { parent: context.parent.1, reply });
        answer
    }
}

impl Relay for Mailbox {
    type Digest = Digest;
    type PublicKey = PublicKey;
    type Plan = Plan<PublicKey>;

    fn broadcast(&mut self, block: Digest, _: Self::Plan) -> Feedback {
        self.post(Request::Broadcast(block))
    }
}

impl Reporter for Mailbox {
    type Activity = Activity<Scheme, Digest>;

    fn report(&mut self, activity: Self::Activity) -> Feedback {
        match activity {
            Activity::Finalization(proof) => self.post(Request::Finalized(proof.proposal.payload)),
            _ => Feedback::Ok,
        }
    }
}
