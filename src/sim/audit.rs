//! Watches all that correct processes record, send and decide, and holds it to the invariants.

use std::collections::BTreeMap;

use super::attestation::Attestations;
use super::invariants::{self, Testimony, holds_only_valid_values, last_round};
use super::scenario::Scenario;
use super::{Cast, DELTA, SimError, Time, Violation};
use crate::runtime::protocol::dbft::{BinaryMessage, DbftMessage, Round};
use crate::runtime::protocol::quad::{Epoch, QuadRecord};
use crate::runtime::protocol::{
    Decision, Message, Offence, Outcome, ProcessId, ProcessSet, Proposal, Protocol, Record,
};

pub struct Audit<'a> {
    cast: &'a Cast,
    scenario: &'a Scenario,
    ledgers: BTreeMap<u64, Ledger>,
    pub attestations: Attestations,
    last_decided: u64,
    /// Some correct node no longer has the decisions below this.
    forgotten_below: u64,
    violation: Option<Violation>,
}

/// What correct processes did in one instance.
#[derive(Default)]
pub struct Ledger {
    pub proposals: BTreeMap<ProcessId, Proposal>,
    /// In order of time.
    pub decisions: Vec<(ProcessId, Decision)>,
    decided_at: Option<Time>,
    testimonies: BTreeMap<ProcessId, Testimony>,
    highest_epoch: Epoch,
    /// The highest that any had entered by GST, or while a lock of the first view was hidden.
    epoch_at_gst: Epoch,
    first_locks: FirstLocks,
    /// Likewise the highest round, for the binary consensus on each process.
    rounds_at_gst: BTreeMap<ProcessId, Round>,
}

/// Who locked in the first view of `quad`, and when all must know of that.
#[derive(Default)]
struct FirstLocks {
    holders: ProcessSet,
    have_left: ProcessSet,
    known_by: Option<Time>,
}

impl FirstLocks {
    /// `arrival` is the latest at which a message that is sent now arrives.
    fn note(&mut self, process: ProcessId, record: &Record, arrival: Time) {
        match record {
            Record::Quad(QuadRecord::Prepared(_)) if !self.have_left.contains(process) => {
                self.holders.insert(process);
            }
            Record::Quad(QuadRecord::EnteredView(_) | QuadRecord::EnteredEpoch(..)) => {
                let leaves_now = self.have_left.insert(process);
                if leaves_now && self.holders.contains(process) {
                    self.known_by.get_or_insert(arrival);
                }
            }
            _ => {}
        }
    }

    fn are_hidden(&self, now: Time) -> bool {
        self.holders.count() > 0 && self.known_by.is_none_or(|time| now <= time)
    }
}

/// The last decision, and the first thing that went wrong.
pub struct Findings {
    pub outcome: Option<Outcome>,
    pub decisions: u64,
    pub violation: Option<Violation>,
}

impl<'a> Audit<'a> {
    pub fn new(cast: &'a Cast, scenario: &'a Scenario) -> Self {
        Self {
            cast,
            scenario,
            ledgers: BTreeMap::new(),
            attestations: Attestations::default(),
            last_decided: 0,
            forgotten_below: 1,
            violation: None,
        }
    }

    pub fn violation(&self) -> Option<&Violation> {
        self.violation.as_ref()
    }

    pub fn violate(&mut self, violation: Violation) {
        self.violation.get_or_insert(violation);
    }

    pub fn violate_in(&mut self, instance: u64, violation: Violation) {
        self.violate(self.locate(instance, violation));
    }

    /// Only a stream has instances to tell apart.
    fn locate(&self, instance: u64, violation: Violation) -> Violation {
        if self.scenario.workload.is_some() { violation.within(instance) } else { violation }
    }

    /// The highest instance that a correct process has decided, or 0.
    pub fn last_decided(&self) -> u64 {
        self.last_decided
    }

    /// When the first correct process decided the instance.
    pub fn decided_at(&self, instance: u64) -> Option<Time> {
        self.ledgers.get(&instance)?.decided_at
    }

    #[cfg(test)]
    pub fn decision(&self, instance: u64) -> &Decision {
        &self.ledgers[&instance].decisions[0].1
    }

    #[cfg(test)]
    pub fn has_decided(&self, node: usize, instance: u64) -> bool {
        self.ledgers[&instance].decisions.iter().any(|(process, _)| process.index() == node)
    }

    /// A correct node has no decisions before `oldest`.
    pub fn retains_from(&mut self, oldest: u64) {
        self.forgotten_below = self.forgotten_below.max(oldest);
    }

    /// A correct node goes on without a decision that its application wanted.
    pub fn leaves_out(&mut self, now: Time, process: ProcessId, instance: u64) {
        // `dbft` believes only more than `t` peers, whose answers may not come until after GST.
        let may_be_stranded = self.cast.options.protocol == Protocol::Dbft
            && now <= self.scenario.network.gst + 10 * DELTA;
        if instance >= self.forgotten_below && !may_be_stranded {
            self.violate(Violation::Skipped(process, instance));
        }
    }

    pub fn blames(&mut self, by: ProcessId, peer: ProcessId, offence: Offence) {
        if !self.scenario.roles[peer.index()].is_faulty() {
            self.violate(Violation::Blame { by, peer, offence });
        }
    }

    pub fn records(&mut self, now: Time, process: ProcessId, instance: u64, record: &Record) {
        if !holds_only_valid_values(&self.cast.model, record) {
            self.violate_in(instance, Violation::InvalidValue(process));
        }
        let ledger = self.ledgers.entry(instance).or_default();
        // An earlier one was lost before it was sent, or else `says` finds the contradiction.
        ledger.proposals.extend(record.own_proposal().map(|own| (process, own.clone())));
        // In a stream a node may also lag for reasons outside the instance, so there the rate of
        // the whole is bounded instead.
        if self.scenario.workload.is_none() {
            let gst = self.scenario.network.gst;
            ledger.first_locks.note(process, record, now.max(gst) + DELTA);
            let is_settled = now > gst && !ledger.first_locks.are_hidden(now);
            let delay = ledger.delay(self.cast, is_settled, process, record);
            self.violation = self.violation.take().or(delay);
        }
    }

    pub fn says(
        &mut self,
        now: Time,
        from: ProcessId,
        to: ProcessId,
        instance: u64,
        message: &Message,
    ) {
        let testimony = self.ledgers.entry(instance).or_default().testimonies.entry(from);
        if !testimony.or_default().hear(now, to, message) {
            self.violate_in(instance, Violation::Contradiction(from));
        }
    }

    /// Returns whether the process has not decided this before.
    pub fn decides(
        &mut self,
        now: Time,
        process: ProcessId,
        instance: u64,
        decision: &Decision,
    ) -> bool {
        let ledger = self.ledgers.entry(instance).or_default();
        if ledger.decisions.iter().any(|(who, what)| (*who, what) == (process, decision)) {
            return false;
        }
        ledger.decisions.push((process, decision.clone()));
        ledger.decided_at.get_or_insert(now);
        self.last_decided = self.last_decided.max(instance);
        if let Err(fork) = invariants::check_agreement(&self.cast.model, &ledger.decisions) {
            self.violate_in(instance, fork);
        }
        true
    }

    /// A wrong decision comes before whatever else went wrong on the way.
    pub fn conclude(&self) -> Result<Findings, SimError> {
        let (model, scenario) = (&*self.cast.model, self.scenario);
        let mut findings = Findings { outcome: None, decisions: 0, violation: None };
        let mut last = (0, scenario.previous.clone());
        for (&instance, ledger) in &self.ledgers {
            let cluster = self.cast.cluster();
            let broken =
                match invariants::check_decisions(model, cluster, scenario, instance, ledger) {
                    Ok(None) => continue,
                    Ok(Some(outcome))
                        if cluster.layout().has_previous
                            && last.0 + 1 == instance
                            && last.1 != outcome.previous =>
                    {
                        Some(Violation::Previous)
                    }
                    Ok(Some(outcome)) => {
                        last = (instance, Some(outcome.value.clone()));
                        let truth = invariants::configuration(model, scenario, ledger);
                        invariants::check_rules(
                            self.cast,
                            &truth,
                            findings.outcome.insert(outcome),
                        )?
                    }
                    Err(violation) => Some(violation),
                };
            findings.decisions += 1;
            if let Some(violation) = broken {
                return Ok(Findings {
                    violation: Some(self.locate(instance, violation)),
                    ..findings
                });
            }
        }
        Ok(Findings { violation: self.violation.clone(), ..findings })
    }
}

impl Ledger {
    /// Whether the record shows an epoch or a round that the instance should never have reached.
    fn delay(
        &mut self,
        cast: &Cast,
        is_after_gst: bool,
        process: ProcessId,
        record: &Record,
    ) -> Option<Violation> {
        if let Record::Quad(QuadRecord::EnteredEpoch(epoch, _)) = *record {
            self.highest_epoch = self.highest_epoch.max(epoch);
        }
        if !is_after_gst {
            self.epoch_at_gst = self.highest_epoch;
        }
        match *record {
            // The first epoch to begin after GST has a correct leader with time enough. In
            // `compact` that leader may still be waiting for a slow broadcast.
            Record::Quad(QuadRecord::EnteredEpoch(epoch, _)) => {
                let is_quad = cast.options.protocol == Protocol::Quad;
                (is_quad && epoch > self.epoch_at_gst + 1).then_some(Violation::Delay(process))
            }
            Record::Dbft(DbftMessage::Binary(subject, BinaryMessage::Estimate(round, _))) => {
                let at_gst = self.rounds_at_gst.entry(subject).or_default();
                if !is_after_gst {
                    *at_gst = round.max(*at_gst);
                }
                let last = last_round(*at_gst, cast.electorate.turns_to_correct());
                (round > last).then_some(Violation::Rounds(process, round))
            }
            _ => None,
        }
    }
}
