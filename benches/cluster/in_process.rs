//! All nodes on one thread, with no sockets and no disk.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use valc::runtime::Protocol;
use valc::runtime::protocol::{
    Cluster, Event, Instance, Member, Message, ProcessId, Recipient, Settings, Step, Timer,
};
use valc::value::{Committee, Value};

use crate::signatures::keys;
use crate::{RUN, Result, median};

#[derive(Default)]
struct Network {
    /// Sender, recipient and encoded message.
    queue: VecDeque<(ProcessId, ProcessId, Vec<u8>)>,
    /// They fire only when no message is left, so waiting takes no time.
    timers: Vec<(ProcessId, Timer)>,
    bytes: usize,
    decided: usize,
}

impl Network {
    fn absorb(&mut self, sender: ProcessId, n: usize, step: Step) {
        self.decided += usize::from(step.decision.is_some());
        self.timers.extend(step.timers.into_iter().map(|(_, timer)| (sender, timer)));
        for (recipient, message) in step.messages {
            let bytes = message.encode();
            let is_for = |to: &_| [Recipient::Others, Recipient::One(*to)].contains(&recipient);
            for to in ProcessId::all(n).filter(|to| *to != sender).filter(is_for) {
                self.bytes += bytes.len();
                self.queue.push_back((sender, to, bytes.clone()));
            }
        }
    }
}

/// Each has a `Cluster` of its own, so that none gains from what another has checked.
fn members(protocol: Protocol, n: usize) -> Result<Vec<Arc<Member>>> {
    let (public, secrets) = keys(n);
    let member = |keys| {
        let (property, settings) = (median::property(n), Settings::default());
        let committee = Committee::equal(property.identity().sizes.smallest())?;
        let cluster =
            Cluster::new(property, committee, protocol, [0; 32], public.clone(), settings)?;
        Ok(Arc::new(Member::new(Arc::new(cluster), keys)?))
    };
    secrets.into_iter().map(member).collect()
}

/// Decisions a second, and bytes a decision, of one instance after another, exactly as
/// `benches/hbbft` runs `Subset`.
pub fn run(protocol: Protocol, n: usize, is_random: bool) -> Result<(f64, f64)> {
    let members = members(protocol, n)?;
    let cluster = members[0].cluster();
    let mut rng = ChaCha8Rng::seed_from_u64(1);

    let (mut bytes, mut instances, started) = (0, 0, Instant::now());
    while started.elapsed() < RUN {
        instances += 1;
        let mut network = Network::default();
        let mut nodes: Vec<_> =
            members.iter().map(|it| Instance::new(it.clone(), instances)).collect();
        for (id, node) in ProcessId::all(n).zip(&mut nodes) {
            let proposal = cluster.proposal(&Value::int(instances + id.index() as u64))?;
            network.absorb(id, n, node.handle(Event::Propose(proposal)));
        }
        while network.decided < n {
            let pick = if is_random { rng.random_range(0..network.queue.len().max(1)) } else { 0 };
            let events = match network.queue.swap_remove_front(pick) {
                Some((from, to, bytes)) => {
                    vec![(to, Event::Message(from, Message::decode(&bytes)?))]
                }
                None if network.timers.is_empty() => return Err("an instance is stuck".into()),
                None => {
                    network.timers.drain(..).map(|(id, timer)| (id, Event::Timer(timer))).collect()
                }
            };
            for (id, event) in events {
                network.absorb(id, n, nodes[id.index()].handle(event));
            }
        }
        bytes += network.bytes;
    }
    Ok((instances as f64 / started.elapsed().as_secs_f64(), bytes as f64 / instances as f64))
}
