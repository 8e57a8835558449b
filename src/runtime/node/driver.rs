//! The thread that owns the stream and the store. Each turn handles whatever has arrived, syncs
//! once for all of it, and only then sends and delivers.

use std::sync::atomic::Ordering;
use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant, UNIX_EPOCH};

use tokio::sync::{OwnedSemaphorePermit, mpsc};

use super::ports::{Input, Latest, Ports};
use super::watchdog::Watchdog;
use super::{Decision, Failure, NodeError};
use crate::runtime::link::LinkEvent;
use crate::runtime::metrics::{Metrics, raise};
use crate::runtime::protocol::{self, Cluster, Offence, Outcome, ProcessId, Shows};
use crate::runtime::store::Store;
use crate::runtime::stream::{Muting, Offer, Stream};

const SOURCE_START: Duration = Duration::from_secs(1);
const BACKLOG_POLL: Duration = Duration::from_millis(5);

pub struct Driver {
    cluster: Arc<Cluster>,
    stream: Stream,
    store: Store,
    links: Vec<Option<mpsc::Sender<Vec<u8>>>>,
    /// By peer. Its socket is read only while it has permits left.
    permits: Vec<Vec<OwnedSemaphorePermit>>,
    metrics: Arc<Metrics>,
    started: Instant,
    /// `None` until a live node that starts at the current instance has learned which that is.
    undelivered: Option<u64>,
    /// The last that Λ was applied to before its delivery, so as not to do that twice.
    recalled: Option<Decision>,
    shows: Shows,
    last_turn: u64,
    watchdog: Watchdog,
}

impl Driver {
    pub fn new(
        cluster: Arc<Cluster>,
        stream: Stream,
        store: Store,
        metrics: Arc<Metrics>,
        first: Option<u64>,
        shows: Shows,
    ) -> Self {
        let (links, started) = (vec![None; cluster.electorate().members()], Instant::now());
        let permits = links.iter().map(|_| Vec::new()).collect();
        Self {
            watchdog: Watchdog::new(cluster.is_by_stake(), first),
            cluster,
            stream,
            store,
            links,
            permits,
            metrics,
            started,
            undelivered: first,
            recalled: None,
            shows,
            last_turn: first.map_or(0, |first| first - 1),
        }
    }

    pub fn run(mut self, ports: Ports) {
        let failure = self.take_turns(&ports).err().map(NodeError::from);
        // Whoever sees the ports close may start another node on the same state.
        drop(self);
        ports.progress.send_modify(|progress| progress.failure = failure);
    }

    fn take_turns(&mut self, ports: &Ports) -> Result<(), Failure> {
        let mut is_stopping = false;
        loop {
            self.advance(ports)?;
            while self.recall_previous()? {
                self.advance(ports)?;
            }
            self.deliver(ports)?;
            self.report(ports);
            if is_stopping {
                return Ok(());
            }

            let idle = self.stream.deadline().saturating_sub(self.started.elapsed());
            let idle = if self.stream.has_backlog() { idle.min(BACKLOG_POLL) } else { idle };
            // The permits and the window bound a turn, as neither is renewed until it has ended.
            let first = ports.inputs.recv_timeout(idle).ok();
            for input in first.into_iter().chain(ports.inputs.try_iter()) {
                is_stopping |= matches!(input, Input::Stop);
                self.handle(input);
            }
        }
    }

    fn advance(&mut self, ports: &Ports) -> Result<(), Failure> {
        if self.cluster.is_live() {
            self.offer(&ports.latest);
        }
        self.commit()?;
        self.send()
    }

    /// Returns whether the stream needed a decision in order to propose, and now has it.
    fn recall_previous(&mut self) -> Result<bool, Failure> {
        let Some(instance) = self.stream.needed_decision() else { return Ok(false) };
        let decision = self.decision(instance)?;
        let previous = self.cluster.previous(Some(&decision.value)).inspect_err(|error| {
            tracing::error!(
                "no proposal can name decision {instance}: {error}; hand over to a cluster with a \
                 greater `max_proposal_bytes`"
            );
        });
        self.stream.follow(instance + 1, previous.ok());
        self.recalled = Some(decision);
        Ok(true)
    }

    fn decision(&mut self, instance: u64) -> Result<Decision, Failure> {
        if let Some(decision) = self.recalled.take_if(|it| it.instance == instance) {
            return Ok(decision);
        }
        let decision = match self.stream.unstored_decision(instance) {
            Some(bytes) => protocol::Decision::decode(bytes).map_err(Failure::unusable)?,
            None => stored(&mut self.store, instance)?,
        };
        let Outcome { value, vector, previous } =
            self.cluster.outcome_showing(&decision, self.shows).map_err(Failure::unusable)?;
        let (time, certificate) =
            (self.cluster.time(&decision), self.cluster.certificate(&decision));
        let oldest = self.cluster.oldest(&decision);
        Ok(Decision { instance, value, vector, previous, time, oldest, certificate })
    }

    fn handle(&mut self, input: Input) {
        match input {
            Input::Turn(instance, proposal) => {
                self.last_turn = instance;
                let next = self.stream.status().next;
                match proposal {
                    Some(_) if instance < next => self.watchdog.late_proposal(instance, next),
                    Some(proposal) => self.stream.propose(instance, proposal),
                    None => {
                        self.metrics.abstentions.inc();
                    }
                }
            }
            Input::Link { peer, event, permit } => {
                self.permits[peer.index()].extend(permit);
                match event {
                    LinkEvent::Up(link) => {
                        self.links[peer.index()] = Some(link);
                        self.stream.connected(peer);
                    }
                    LinkEvent::Down => {
                        self.links[peer.index()] = None;
                        self.stream.disconnected(peer);
                    }
                    LinkEvent::BadFrame => self.stream.blame(peer, Offence::Malformed),
                    LinkEvent::Packet(packet) => self.stream.receive(peer, packet),
                }
            }
            Input::Inherit(instance, previous) => self.stream.follow(instance, Some(previous)),
            Input::Stop => self.stream.defer_nothing(),
            Input::Wake => {}
        }
    }

    fn offer(&mut self, latest: &Latest) {
        let latest = latest.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let offer = latest.map(|(proposal, came)| Offer {
            proposal,
            since: came.saturating_duration_since(self.started),
        });
        self.stream.offer(offer, UNIX_EPOCH.elapsed().map_or(0, |time| time.as_millis() as u64));
    }

    fn commit(&mut self) -> Result<(), Failure> {
        let entries = self.stream.settle(self.started.elapsed());
        self.review_peers();
        if !entries.is_empty() {
            let began = Instant::now();
            self.store.commit(entries)?;
            self.metrics.commits.inc();
            self.metrics.commit_time.inc_by(began.elapsed().as_micros() as u64);
        }
        Ok(())
    }

    fn review_peers(&mut self) {
        for Muting { peer, offence, length } in self.stream.take_mutings() {
            tracing::warn!(%peer, "{peer} is faulty, and muted for {} s: {offence}", length.as_secs());
        }
        for (index, permits) in self.permits.iter_mut().enumerate() {
            let conduct = self.stream.conduct(ProcessId::new(index));
            if !conduct.is_paused {
                permits.clear();
            }
            let figures = &self.metrics.by_peer[index];
            raise(&figures.offences, conduct.offences.into());
            figures.muted.set(conduct.is_muted.into());
            figures.paused.set(conduct.is_paused.into());
        }
    }

    fn send(&mut self) -> Result<(), Failure> {
        for (index, link) in self.links.iter().enumerate() {
            let Some(Ok(room)) = link.as_ref().map(mpsc::Sender::try_reserve) else { continue };
            let history = |instance| stored(&mut self.store, instance);
            let frames = self.stream.outgoing(ProcessId::new(index), history)?;
            if !frames.is_empty() {
                room.send(frames);
            }
        }
        Ok(())
    }

    fn deliver(&mut self, ports: &Ports) -> Result<(), Failure> {
        if self.undelivered.is_none() {
            self.undelivered = self.stream.current_instance();
            ports.unhandled.fetch_max(self.undelivered.unwrap_or(0), Ordering::Relaxed);
        }
        let Some(wanted) = self.undelivered else { return Ok(()) };
        let status = self.stream.status();
        if wanted < status.oldest {
            tracing::warn!(
                "decisions before {} are past retention, and will be left out",
                status.oldest
            );
        }
        let mut instance = wanted.max(status.oldest);
        while instance < status.next
            && let Ok(room) = ports.decisions.try_reserve()
        {
            tracing::debug!(instance, "decided");
            room.send(self.decision(instance)?);
            instance += 1;
        }
        self.undelivered = Some(instance);
        self.stream.delivered_below(ports.unhandled.load(Ordering::Relaxed));
        Ok(())
    }

    fn report(&mut self, ports: &Ports) {
        if let Some((instance, has_proposed)) = self.stream.under_way() {
            // A source needs a moment to give its first value.
            let lacks_value = !has_proposed && !self.stream.lacks_previous(instance);
            if lacks_value && self.started.elapsed() > SOURCE_START {
                self.watchdog.no_fresh_value(instance);
            }
            self.last_turn = instance;
        }
        let (stream, metrics) = (&self.stream, &self.metrics);
        let status = stream.status();
        let signatures = self.cluster.signature_counts();
        metrics.note_decided(status.next - 1);
        metrics.proposed.set(self.last_turn);
        metrics.oldest.set(status.oldest);
        let present = stream.present();
        metrics.peers.set(present.members as u64 - 1);
        metrics.stake.set(present.stake as u64);
        raise(&metrics.timeouts, stream.timeouts());
        raise(&metrics.signed, signatures.signed);
        raise(&metrics.verified, signatures.verified);
        ports.publish(status.next, stream.next_of_slowest(), stream.proposal_limit());
        if self.undelivered >= Some(stream.end()) {
            ports.progress.send_if_modified(|it| !std::mem::replace(&mut it.is_handed_over, true));
        }
        self.watchdog.watch(stream, self.last_turn);
    }
}

fn stored(store: &mut Store, instance: u64) -> Result<protocol::Decision, Failure> {
    protocol::Decision::decode(store.decision(instance)?).map_err(Failure::unusable)
}
