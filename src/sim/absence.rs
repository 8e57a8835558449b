//! Nodes that are away for longer than their peers retain decisions, and come back at a bad time.
//!
//! The network stays quick meanwhile, or the others would never get far enough ahead.

use rand::RngExt as _;
use rand::seq::SliceRandom;

use super::network::Network;
use super::scenario::{Outage, Scenario};
use super::{DELTA, Rng, Time};
use crate::runtime::protocol::Electorate;

/// Time for the others to pass over the absent, and then for each instance.
const SETTLING: Time = 20 * DELTA;
const PER_INSTANCE: Time = 4 * DELTA;

/// A longer history would only make the run long.
const MOST_INSTANCES: u64 = 40;

/// Replaces the network, and adds the outages. Returns when the absent come back.
pub fn stage(scenario: &mut Scenario, electorate: &Electorate, retain: u64, rng: &mut Rng) -> Time {
    let mut correct: Vec<_> = scenario.correct().collect();
    correct.shuffle(rng);
    let most = electorate.faulty_seats().clamp(1, correct.len());
    let (absent, present) = correct.split_at(rng.random_range(1..=most));
    let instances = retain.min(MOST_INSTANCES) + rng.random_range(0..4);
    let back = SETTLING + instances * PER_INSTANCE;
    let gst = back + rng.random_range(5 * DELTA..30 * DELTA);

    for &process in absent {
        scenario.outages.push(Outage::draw(process, rng.random_range(0..5 * DELTA)..back, rng));
        // What it has only overheard since is lost again.
        if rng.random() {
            let at = rng.random_range(back + 1..=gst);
            scenario.outages.push(Outage::draw(process, at..at, rng));
        }
    }
    // These fall one decision behind, just as the cluster cannot go on without them.
    for &process in present.iter().take(rng.random_range(1..=most)) {
        let span = back - rng.random_range(0..10 * DELTA)..rng.random_range(back..=gst);
        scenario.outages.push(Outage::draw(process, span, rng));
    }
    scenario.network = Network::quick(electorate.members(), gst, rng);
    back
}
