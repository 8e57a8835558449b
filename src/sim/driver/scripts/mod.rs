//! Streams in a world that a test directs, for what no random scenario would pin down.

mod attestation;
mod gathering;
mod handover;
mod hostile;
mod leaders;
mod live;
mod skipping;
mod window;

use std::ops::Range;
use std::time::Duration;

use rand::SeedableRng;

use super::StreamDriver;
use crate::runtime::protocol::{ProcessId, Protocol};
use crate::runtime::store::Store;
use crate::runtime::stream::{Limits, Packet, Stream};
use crate::sim::planted::{SPEC, simulator_of};
use crate::sim::scenario::{Role, Scenario};
use crate::sim::workload::Workload;
use crate::sim::world::World;
use crate::sim::{Adversary, Cast, DELTA, Detail, NetworkKind, Options, Rng, StreamOptions, Time};

const PROTOCOLS: [Protocol; 3] = [Protocol::Quad, Protocol::Dbft, Protocol::Compact];
const LIMITS: Limits = Limits { window: 4, retain: 1_000 };

const MILLISECOND: Time = DELTA / 100;

/// A cluster on a fast network, before it starts.
struct Plan {
    cast: Cast,
    scenario: Scenario,
}

impl Plan {
    fn new(protocol: Protocol, n: usize, limits: Limits, is_live: bool) -> Self {
        let options = Options { protocol, ..Options::default() };
        Self::of_spec(SPEC, options, n, limits, is_live)
    }

    fn of_spec(spec: &str, options: Options, n: usize, limits: Limits, is_live: bool) -> Self {
        let options = Options {
            adversary: Adversary::None,
            network: options.network.or(Some(NetworkKind::Fast)),
            stream: Some(StreamOptions { instances: 0, is_live, window: None }),
            ..options
        };
        let cast = simulator_of(spec, n, (n - 1) / 3, options).cast;
        let scenario = Scenario::draw(&cast, &mut Rng::seed_from_u64(0));
        let mut plan = Self { cast, scenario };
        (plan.workload().limits, plan.workload().checkpoint_bytes) = (limits, 16 << 10);
        plan
    }

    fn of_four(protocol: Protocol) -> Self {
        Self::new(protocol, 4, LIMITS, false)
    }

    fn workload(&mut self) -> &mut Workload {
        self.scenario.workload.as_mut().unwrap()
    }

    /// The node never runs, though a test may speak in its name.
    fn without(mut self, node: usize) -> Self {
        self.scenario.roles[node] = Role::Faulty(Adversary::Silent);
        self
    }

    fn start(self) -> Script {
        self.start_with_seed(0)
    }

    fn start_with_seed(self, seed: u64) -> Script {
        let cast = Box::leak(Box::new(self.cast));
        let scenario = Box::leak(Box::new(self.scenario));
        let world = World::new(cast, scenario, Rng::seed_from_u64(seed), Detail::Nothing);
        let driver = StreamDriver::new(&world, scenario.workload.as_ref().unwrap());
        let mut script = Script { world, driver };
        // Every start is due first.
        script.world.node_ids().for_each(|_| script.step());
        script
    }
}

/// Every step is audited as in any other run, and every decision when it is dropped.
struct Script {
    world: World<'static>,
    driver: StreamDriver<'static>,
}

impl Script {
    fn step(&mut self) {
        assert!(self.world.step(&mut self.driver));
        assert_eq!(self.world.audit.violation(), None);
    }

    fn now(&self) -> Duration {
        self.world.clock(0)
    }

    fn run_for(&mut self, milliseconds: u64) {
        let end = self.world.now + milliseconds * MILLISECOND;
        while self.world.now < end {
            self.step();
        }
    }

    fn feed_up_to(&mut self, last: u64) {
        self.driver.pace.stop_lines_after(last);
        self.world.node_ids().for_each(|node| self.wake(node));
    }

    /// Runs until every node that is up has delivered every instance up to `last`.
    fn decide_up_to(&mut self, last: u64) {
        self.feed_up_to(last);
        let deadline = self.now() + Duration::from_secs(600);
        while self.driver.sites.iter().any(|it| it.running.is_some() && it.next_delivery <= last) {
            assert!(self.now() < deadline, "stuck after {}", self.decided());
            self.step();
        }
    }

    fn decided(&self) -> u64 {
        self.world.audit.last_decided()
    }

    fn next_delivery(&self, node: usize) -> u64 {
        self.driver.sites[node].next_delivery
    }

    fn crash(&mut self, node: usize) {
        self.driver.crash(&mut self.world, node);
    }

    fn start(&mut self, node: usize, first: u64) {
        self.world.begin_new_life(node);
        self.driver.start(&mut self.world, node, Some(first));
    }

    /// Starts a live node at the current instance.
    fn join(&mut self, node: usize) {
        self.world.begin_new_life(node);
        self.driver.start(&mut self.world, node, None);
    }

    fn stream(&mut self, node: usize) -> &mut Stream {
        &mut self.driver.sites[node].running.as_mut().unwrap().replica.stream
    }

    fn store(&mut self, node: usize) -> &mut Store {
        &mut self.driver.sites[node].running.as_mut().unwrap().replica.store
    }

    fn wake(&mut self, node: usize) {
        let now = self.world.now;
        self.driver.wake(&mut self.world, node, now);
    }

    /// Has the others see a link to a node that does not run.
    fn feign_presence(&mut self, absent: usize) {
        self.feign_presence_among(absent, self.world.node_ids());
    }

    fn feign_presence_among(&mut self, absent: usize, nodes: Range<usize>) {
        for node in nodes.filter(|&node| node != absent) {
            self.stream(node).connected(ProcessId::new(absent));
        }
    }

    fn tell(&mut self, from: usize, to: usize, packet: Packet) {
        self.stream(to).receive(ProcessId::new(from), packet);
        self.wake(to);
    }

    fn decided_at_ms(&self, instance: u64) -> u64 {
        self.world.audit.decided_at(instance).unwrap() / MILLISECOND
    }

    fn timeouts(&self) -> Vec<u64> {
        let running = self.driver.sites.iter().filter_map(|site| site.running.as_ref());
        running.map(|node| node.replica.stream.timeouts()).collect()
    }
}

impl Drop for Script {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            assert_eq!(self.world.audit.conclude().unwrap().violation, None);
        }
    }
}
