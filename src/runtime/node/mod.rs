//! A running node: propose values, and receive decisions in order.

mod driver;
mod error;
mod handout;
mod host;
mod launch;
mod ports;
mod signing;
mod trivial;
mod watchdog;

use std::path::Path;
use std::sync::{Arc, PoisonError, mpsc as blocking};
use std::time::{Duration, Instant};

pub use error::{Failure, NodeError};
use handout::Handout;
pub use launch::{Setup, require_fit};
use ports::{DECISION_BUFFER, Input, Latest, Progress};
use tokio::sync::{Mutex, watch};
use tokio::task::JoinSet;

use super::link::Links;
use super::metrics::Metrics;
use super::protocol::ProposalError;
use super::protocol::{Cluster, Proposal};
use super::{Attestation, Property, Protocol};
use crate::value::{Configuration, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decision {
    pub instance: u64,
    /// Λ of `vector`.
    pub value: Value,
    /// The agreed proposals. A trivial property agrees on none.
    pub vector: Configuration,
    /// The decision before, if there is one and the spec reads it.
    pub previous: Option<Value>,
    /// In a live cluster: Unix milliseconds, between the times at which two correct nodes proposed.
    pub time: Option<u64>,
    /// In a live cluster: the earliest time of any entry. A liar can make it older, but not newer.
    pub oldest: Option<u64>,
    /// What proves the decision to a third party, with `quad` and `compact`.
    pub certificate: Option<Vec<u8>>,
    /// What proves it to a contract, in a cluster that attests: unless too few signed within a period.
    pub attestation: Option<Attestation>,
}

/// One member of a cluster. Dropping it stops it.
pub struct Node {
    property: Arc<dyn Property>,
    /// `None` for a trivial property.
    cluster: Option<Arc<Cluster>>,
    grace: Duration,
    first: u64,
    /// The cluster's first instance.
    begins: u64,
    /// The first instance that belongs to a later cluster, or `u64::MAX`.
    end: u64,
    /// The instance of the next proposal.
    turn: Mutex<u64>,
    latest: Arc<Latest>,
    inputs: blocking::Sender<Input>,
    decisions: Mutex<Handout>,
    /// Closed once the driver has ended and let go of the state.
    progress: watch::Receiver<Progress>,
    services: Mutex<Services>,
    metrics: Arc<Metrics>,
}

#[derive(Default)]
struct Services {
    links: Option<Links>,
    metrics: JoinSet<()>,
}

impl Node {
    /// Starts the node that the file `config` describes, on the current tokio runtime. Its first
    /// proposal and its first decision are for instance `first`, which is 1 unless resuming.
    pub async fn start(
        property: Arc<dyn Property>,
        protocol: Protocol,
        config: &Path,
        first: u64,
    ) -> Result<Self, NodeError> {
        let setup = Setup::load(property, protocol, config)?;
        Ok(setup.launch(Some(first)).await?)
    }

    /// Like [`Node::start`], at the current instance of a live cluster, or else at its first.
    pub async fn join(
        property: Arc<dyn Property>,
        protocol: Protocol,
        config: &Path,
    ) -> Result<Self, NodeError> {
        Ok(Setup::load(property, protocol, config)?.launch(None).await?)
    }

    /// The instance before which it proposes and returns nothing.
    pub(super) fn first(&self) -> u64 {
        self.first
    }

    pub(super) fn metrics(&self) -> &Metrics {
        &self.metrics
    }

    /// Whether the cluster has a period, and decides on the latest values.
    pub fn is_live(&self) -> bool {
        self.cluster.as_ref().is_some_and(|cluster| cluster.is_live())
    }

    /// Proposes in the next instance and returns its number, once the window has room for it.
    /// An instance that is decided, or had a proposal before a restart, keeps what it has.
    ///
    /// A live node instead keeps `value` as its latest, and returns its first undecided instance.
    pub async fn propose(&self, value: Value) -> Result<u64, NodeError> {
        let refusal = |reason: &dyn std::fmt::Display| NodeError::Proposal(reason.to_string());
        let proposal = match &self.cluster {
            Some(cluster) => Some(cluster.proposal(&value).map_err(|error| refusal(&error))?),
            None if self.property.accepts(&value) => None,
            None if !self.property.meets_input(&value) => {
                return Err(refusal(&ProposalError::Condition));
            }
            None => {
                let input = &self.property.identity().input;
                return Err(refusal(&format!("the value does not belong to `{input}`")));
            }
        };
        self.metrics.value_age.restart();
        self.take_turn(proposal).await
    }

    /// Proposes nothing in the next instance. It is decided all the same if a quorum proposes.
    /// A live node withdraws its latest value.
    pub async fn abstain(&self) -> Result<u64, NodeError> {
        self.take_turn(None).await
    }

    /// Gives the node its predecessor cluster's last decision, for a spec that reads `previous`.
    /// Correct nodes of over `t` need it; the others learn it from those.
    pub fn inherit(&self, previous: Option<&Value>) -> Result<(), NodeError> {
        let refusal = |reason: &str| NodeError::Proposal(reason.into());
        let cluster =
            self.cluster.as_ref().filter(|it| it.layout().has_previous && self.begins > 1);
        let cluster = cluster.ok_or_else(|| {
            refusal("only a cluster that has a predecessor, and reads `previous`, takes its last decision")
        })?;
        if previous.is_some_and(|it| !self.property.identity().output.contains(it)) {
            return Err(refusal("the previous decision is not of the output type"));
        }
        if previous.is_some_and(|it| !self.property.meets_output(it)) {
            return Err(refusal("the previous decision does not meet the `where` of the output"));
        }
        let previous = cluster.previous(previous).map_err(|error| refusal(&error.to_string()))?;
        self.inputs.send(Input::Inherit(self.begins, previous)).map_err(|_| self.why_ended())
    }

    /// The next decision. Cancelling the wait loses none. Asking for it says that the one before
    /// has been handled: until then that one is kept on disk, whatever `retain` is.
    pub async fn decision(&self) -> Result<Decision, NodeError> {
        let mut decisions = self.decisions.lock().await;
        if decisions.waiting() == DECISION_BUFFER / 2 {
            // If the driver has ended, `next` says so.
            let _ = self.inputs.send(Input::Wake);
        }
        tokio::select! {
            biased;
            decision = decisions.next() => return decision.ok_or_else(|| self.why_ended()),
            Ok(()) = self.wait_until(|progress| progress.is_handed_over) => {}
        }
        // The last ones may have come just before that news.
        if decisions.waiting() == 0 {
            return Err(NodeError::HandedOver(self.end));
        }
        decisions.next().await.ok_or_else(|| self.why_ended())
    }

    /// Waits for a decision in every instance proposed or abstained in, then for all peers to
    /// have them too or the grace period to pass, and stops. Take the decisions first: those still
    /// on disk can be had only by starting again. A live node just stops, unless it has handed over.
    pub async fn finish(&self) -> Result<(), NodeError> {
        let is_handed_over = self.progress.borrow().is_handed_over;
        if self.is_live() && !is_handed_over {
            return self.stop().await;
        }
        let end = if is_handed_over { self.end } else { *self.turn.lock().await };
        self.wait_until(|progress| progress.next >= end).await?;
        let unneeded = self.wait_until(|progress| progress.next_of_slowest >= end);
        if tokio::time::timeout(self.grace, unneeded).await.is_err() {
            tracing::warn!("the grace period is over, and some peer has not decided everything");
        }
        self.stop().await
    }

    /// Stops now. Whatever the node has sent is already on disk.
    pub async fn stop(&self) -> Result<(), NodeError> {
        // If the driver has ended already, the wait says why.
        let _ = self.inputs.send(Input::Stop);
        let ended = self.wait_until(|_| false).await;
        let mut services = self.services.lock().await;
        if let Some(links) = services.links.take() {
            links.close().await;
        }
        services.metrics.shutdown().await;
        match ended {
            Err(NodeError::Stopped) => Ok(()),
            failed => failed,
        }
    }

    async fn take_turn(&self, proposal: Option<Proposal>) -> Result<u64, NodeError> {
        if self.is_live() {
            self.progress.has_changed().map_err(|_| self.why_ended())?;
            let latest = proposal.map(|proposal| (proposal, Instant::now()));
            *self.latest.lock().unwrap_or_else(PoisonError::into_inner) = latest;
            return Ok(self.progress.borrow().next.max(self.first));
        }
        let mut turn = self.turn.lock().await;
        let instance = *turn;
        if instance >= self.end {
            return Err(NodeError::HandedOver(self.end));
        }
        self.wait_until(|progress| instance < progress.proposal_limit).await?;
        self.inputs.send(Input::Turn(instance, proposal)).map_err(|_| self.why_ended())?;
        *turn += 1;
        Ok(instance)
    }

    async fn wait_until(&self, condition: impl FnMut(&Progress) -> bool) -> Result<(), NodeError> {
        let is_met = self.progress.clone().wait_for(condition).await.is_ok();
        if is_met { Ok(()) } else { Err(self.why_ended()) }
    }

    fn why_ended(&self) -> NodeError {
        self.progress.borrow().failure.clone().unwrap_or(NodeError::Stopped)
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        // The driver may have ended already.
        let _ = self.inputs.send(Input::Stop);
    }
}
