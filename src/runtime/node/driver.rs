//! The thread that owns the replica. It takes a turn whenever something arrives or is due.

use std::sync::Arc;
use std::time::Duration;

use super::host::Machine;
use super::ports::{Input, Ports};
use super::signing::SigningThread;
use super::watchdog::Watchdog;
use super::{Failure, NodeError};
use crate::runtime::link::LinkEvent;
use crate::runtime::metrics::{Metrics, raise};
use crate::runtime::protocol::{Cluster, Offence, Shows};
use crate::runtime::store::Store;
use crate::runtime::stream::Stream;
use crate::runtime::turn::{Host, Replica};

const SOURCE_START: Duration = Duration::from_secs(1);

pub struct Driver {
    cluster: Arc<Cluster>,
    replica: Replica,
    metrics: Arc<Metrics>,
    shows: Shows,
    /// Until the turns begin.
    signing: Option<SigningThread>,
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
        signing: Option<SigningThread>,
    ) -> Self {
        Self {
            watchdog: Watchdog::new(cluster.is_by_stake(), first),
            cluster,
            replica: Replica::new(stream, store, first),
            metrics,
            shows,
            signing,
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
        let mut machine = Machine::new(
            self.cluster.clone(),
            self.metrics.clone(),
            ports,
            self.shows,
            self.signing.take(),
        );
        let mut is_stopping = false;
        loop {
            let idle = self.replica.take_turn(&mut machine)?;
            self.report(ports, machine.uptime());
            if is_stopping {
                return Ok(());
            }
            // The permits and the window bound a turn, as neither is renewed until it has ended.
            let first = ports.inputs.recv_timeout(idle).ok();
            for input in first.into_iter().chain(ports.inputs.try_iter()) {
                is_stopping |= matches!(input, Input::Stop);
                self.handle(input, &mut machine);
            }
        }
    }

    fn handle(&mut self, input: Input, machine: &mut Machine<'_>) {
        let stream = &mut self.replica.stream;
        match input {
            Input::Turn(instance, proposal) => {
                self.last_turn = instance;
                let next = stream.status().next;
                match proposal {
                    Some(_) if instance < next => self.watchdog.late_proposal(instance, next),
                    Some(proposal) => stream.propose(instance, proposal),
                    None => {
                        self.metrics.abstentions.inc();
                    }
                }
            }
            Input::Link { peer, event, permit } => {
                machine.permits[peer.index()].extend(permit);
                match event {
                    LinkEvent::Up(link) => {
                        machine.links[peer.index()] = Some(link);
                        stream.connected(peer);
                    }
                    LinkEvent::Down => {
                        machine.links[peer.index()] = None;
                        stream.disconnected(peer);
                    }
                    LinkEvent::BadFrame => stream.blame(peer, Offence::Malformed),
                    LinkEvent::Packet(packet) => stream.receive(peer, packet),
                }
            }
            Input::Inherit(instance, previous) => stream.follow(instance, Some(previous)),
            Input::Stop => stream.defer_nothing(),
            Input::Wake => {}
        }
    }

    fn report(&mut self, ports: &Ports, uptime: Duration) {
        let (stream, metrics) = (&self.replica.stream, &self.metrics);
        if let Some((instance, has_proposed)) = stream.under_way() {
            // A source needs a moment to give its first value.
            let lacks_value = !has_proposed && !stream.lacks_previous(instance);
            if lacks_value && uptime > SOURCE_START {
                self.watchdog.no_fresh_value(instance);
            }
            self.last_turn = instance;
        }
        let status = stream.status();
        let signatures = self.cluster.signature_counts();
        metrics.note_decided(status.next - 1);
        metrics.proposed.set(self.last_turn);
        metrics.oldest.set(status.oldest);
        let present = stream.present();
        metrics.peers.set(present.members as u64 - 1);
        metrics.stake.set(present.stake as u64);
        raise(&metrics.unattested, self.replica.unattested());
        raise(&metrics.timeouts, stream.timeouts());
        raise(&metrics.signed, signatures.signed);
        raise(&metrics.verified, signatures.verified);
        ports.publish(status.next, stream.next_of_slowest(), stream.proposal_limit());
        if self.replica.undelivered() >= Some(stream.end()) && !stream.is_signing() {
            ports.progress.send_if_modified(|it| !std::mem::replace(&mut it.is_handed_over, true));
        }
        self.watchdog.watch(stream, self.last_turn);
    }
}
