//! The thread of a node whose property is trivial.

use std::sync::mpsc as blocking;
use std::time::Duration;

use super::Decision;
use super::ports::{DECISION_BUFFER, Input, Ports};
use crate::value::Value;

/// Decides `constant` in each instance as its turn comes, with no network and no state.
pub fn run(constant: &Value, members: usize, first: u64, ports: &Ports) {
    let (mut next, mut undelivered) = (first, first);
    loop {
        while undelivered < next
            && let Ok(room) = ports.decisions.try_reserve()
        {
            let (value, vector) = (constant.clone(), vec![None; members]);
            room.send(Decision {
                instance: undelivered,
                value,
                vector,
                previous: None,
                time: None,
                oldest: None,
                certificate: None,
                attestation: None,
            });
            undelivered += 1;
        }
        ports.publish(next, next, next + DECISION_BUFFER as u64);
        match ports.inputs.recv_timeout(Duration::from_millis(50)) {
            Ok(Input::Turn(instance, _)) => next = instance + 1,
            Ok(Input::Stop) | Err(blocking::RecvTimeoutError::Disconnected) => return,
            Ok(_) | Err(blocking::RecvTimeoutError::Timeout) => {}
        }
    }
}
