//! The thread that makes and signs reports, beside that of consensus.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use super::ports::Input;
use crate::runtime::attest::{Notary, Signed};
use crate::runtime::metrics::Metrics;
use crate::runtime::protocol::{Decision, DecisionError};

/// Dropping it ends the thread.
pub struct SigningThread {
    orders: Sender<(u64, Decision)>,
    outcomes: Receiver<Result<Signed, DecisionError>>,
}

impl SigningThread {
    pub fn start(notary: Notary, metrics: Arc<Metrics>, driver: Sender<Input>) -> io::Result<Self> {
        let ((orders, ordered), (done, outcomes)) = (channel::<(u64, Decision)>(), channel());
        std::thread::Builder::new().name("signing".into()).spawn(move || {
            for (instance, decision) in ordered {
                let outcome = notary.sign(instance, &decision);
                match outcome {
                    Ok(Signed { signature: Some(_), .. }) => drop(metrics.reports_signed.inc()),
                    Ok(Signed { signature: None, .. }) => drop(metrics.reports_refused.inc()),
                    Err(_) => {}
                }
                if done.send(outcome).is_err() || driver.send(Input::Wake).is_err() {
                    return;
                }
            }
        })?;
        Ok(Self { orders, outcomes })
    }

    pub fn sign(&self, instance: u64, decision: Decision) {
        // The thread ends only once the driver has.
        let _ = self.orders.send((instance, decision));
    }

    pub fn take_signed(&self) -> Option<Result<Signed, DecisionError>> {
        self.outcomes.try_recv().ok()
    }
}
