//! The clocks, the links and the application of a node on a real machine.

use std::ops::Range;
use std::sync::atomic::Ordering;
use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant, UNIX_EPOCH};

use tokio::sync::{OwnedSemaphorePermit, mpsc};

use super::Decision;
use super::ports::Ports;
use super::signing::SigningThread;
use crate::runtime::attest::{Attestation, Signed};
use crate::runtime::metrics::{Metrics, raise};
use crate::runtime::protocol::{self, Cluster, DecisionError, Outcome, Previous, ProcessId, Shows};
use crate::runtime::store::Entry;
use crate::runtime::stream::{Muting, Offer, Stream};
use crate::runtime::turn::Host;

pub struct Machine<'a> {
    cluster: Arc<Cluster>,
    metrics: Arc<Metrics>,
    ports: &'a Ports,
    pub links: Vec<Option<mpsc::Sender<Vec<u8>>>>,
    /// By peer. Its socket is read only while it has permits left.
    pub permits: Vec<Vec<OwnedSemaphorePermit>>,
    started: Instant,
    commit_began: Instant,
    /// The last that Λ was applied to before its delivery, so as not to do that twice.
    named: Option<Decision>,
    shows: Shows,
    /// In a cluster that attests.
    signing: Option<SigningThread>,
}

impl<'a> Machine<'a> {
    pub fn new(
        cluster: Arc<Cluster>,
        metrics: Arc<Metrics>,
        ports: &'a Ports,
        shows: Shows,
        signing: Option<SigningThread>,
    ) -> Self {
        let (links, started) = (vec![None; cluster.electorate().members()], Instant::now());
        let permits = links.iter().map(|_| Vec::new()).collect();
        let (commit_began, named) = (started, None);
        Self {
            cluster,
            metrics,
            ports,
            links,
            permits,
            started,
            commit_began,
            named,
            shows,
            signing,
        }
    }

    fn apply_lambda(
        &mut self,
        instance: u64,
        decision: &protocol::Decision,
    ) -> Result<Decision, DecisionError> {
        if let Some(named) = self.named.take_if(|it| it.instance == instance) {
            return Ok(named);
        }
        let cluster = &self.cluster;
        let Outcome { value, vector, previous, .. } =
            cluster.outcome_showing(decision, self.shows)?;
        let (time, oldest) = (cluster.time(decision), cluster.oldest(decision));
        let certificate = cluster.certificate(decision);
        Ok(Decision {
            instance,
            value,
            vector,
            previous,
            time,
            oldest,
            certificate,
            attestation: None,
        })
    }

    fn review_peers(&mut self, stream: &mut Stream) {
        for Muting { peer, offence, length } in stream.take_mutings() {
            tracing::warn!(%peer, "{peer} is faulty, and muted for {} s: {offence}", length.as_secs());
        }
        for (index, permits) in self.permits.iter_mut().enumerate() {
            let conduct = stream.conduct(ProcessId::new(index));
            if !conduct.is_paused {
                permits.clear();
            }
            let figures = &self.metrics.by_peer[index];
            raise(&figures.offences, conduct.offences.into());
            figures.muted.set(conduct.is_muted.into());
            figures.paused.set(conduct.is_paused.into());
        }
    }
}

impl Host for Machine<'_> {
    fn uptime(&self) -> Duration {
        self.started.elapsed()
    }

    fn reading(&mut self) -> (Option<Offer>, u64) {
        let latest = self.ports.latest.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let offer = latest.map(|(proposal, came)| Offer {
            proposal,
            since: came.saturating_duration_since(self.started),
        });
        (offer, UNIX_EPOCH.elapsed().map_or(0, |time| time.as_millis() as u64))
    }

    fn settled(&mut self, stream: &mut Stream, _: &[Entry]) {
        self.review_peers(stream);
        self.commit_began = Instant::now();
    }

    fn stored(&mut self) {
        self.metrics.commits.inc();
        self.metrics.commit_time.inc_by(self.commit_began.elapsed().as_micros() as u64);
    }

    fn can_send(&self, peer: ProcessId) -> bool {
        self.links[peer.index()].as_ref().is_some_and(has_room)
    }

    fn send(&mut self, peer: ProcessId, frames: Vec<u8>) {
        if let Some(link) = &self.links[peer.index()] {
            // If the link has just closed, the next one has everything sent again.
            let _ = link.try_send(frames);
        }
    }

    fn name(
        &mut self,
        instance: u64,
        decision: &protocol::Decision,
    ) -> Result<Option<Previous>, DecisionError> {
        let decision = self.apply_lambda(instance, decision)?;
        let previous = self.cluster.previous(Some(&decision.value)).inspect_err(|error| {
            tracing::error!(
                "no proposal can name decision {instance}: {error}; hand over to a cluster with a \
                 greater `max_proposal_bytes`"
            );
        });
        self.named = Some(decision);
        Ok(previous.ok())
    }

    fn sign(&mut self, instance: u64, decision: protocol::Decision) {
        if let Some(signing) = &self.signing {
            signing.sign(instance, decision);
        }
    }

    fn take_signed(&mut self) -> Option<Result<Signed, DecisionError>> {
        self.signing.as_ref()?.take_signed()
    }

    fn can_deliver(&self) -> bool {
        has_room(&self.ports.decisions)
    }

    fn deliver(
        &mut self,
        instance: u64,
        decision: &protocol::Decision,
        attestation: Option<Attestation>,
    ) -> Result<(), DecisionError> {
        tracing::debug!(instance, "decided");
        let decision = Decision { attestation, ..self.apply_lambda(instance, decision)? };
        // If the application has just gone, the decision stays unhandled, and so in the store.
        let _ = self.ports.decisions.try_send(decision);
        Ok(())
    }

    fn leave_out(&mut self, instances: Range<u64>) {
        let oldest = instances.end;
        tracing::warn!("decisions before {oldest} are past retention, and will be left out");
    }

    fn first_unhandled(&self) -> u64 {
        self.ports.unhandled.load(Ordering::Relaxed)
    }
}

/// This thread is the only sender, so the room is still there when it sends.
fn has_room<T>(sender: &mpsc::Sender<T>) -> bool {
    !sender.is_closed() && sender.capacity() > 0
}
