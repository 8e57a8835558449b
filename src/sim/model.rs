//! A spec and its Λ, run by the interpreter in place of generated code.

use std::time::Duration;

use rand::SeedableRng;

use crate::analysis;
use crate::eval::{self, Allowed, Interpreter, Known, Situation, Slots, Stuck};
use crate::ir::{Expr, Given, Side, Spec};
use crate::runtime::protocol::{Layout, Outcome, Previous, Proposal};
use crate::runtime::{Identity, Property};
use crate::value::{Committee, Domain, Encoded, Lengths, Size, Sizes, Value};

use super::{Rng, SimError};

/// The stand-in for an application's membership function rejects what begins with these bytes.
pub(super) const FORGED_PREFIX: [u8; 2] = [0xba, 0xd0];

const TIME_FOR_A_STOCK: Duration = Duration::from_secs(60);

pub struct Model {
    spec: Spec,
    lambda: Expr,
    constant: Option<Value>,
    identity: Identity,
    reads_now: bool,
    is_live: bool,
    /// Some inputs and some outputs that meet their `where`. In a keyed spec, those of one key.
    stocks: [Vec<Value>; 2],
}

impl Model {
    /// `lambda` need not be right: showing that it is not is one use of the cast.
    pub fn new(spec: Spec, size: Size, lambda: Expr) -> Result<Self, Stuck> {
        let identity = Identity {
            name: spec.name.clone(),
            sizes: Sizes::One(size),
            is_by_stake: spec.is_by_stake,
            reads_previous: spec.reads_previous(),
            input: eval::whole_domain(&spec, &spec.input, size)?,
            output: eval::whole_domain(&spec, &spec.output, size)?,
            // A simulated cluster meets no other, so it need not describe its spec.
            lambda: String::new(),
            digest: [0; 32],
        };
        let stock = |side| {
            let known = analysis::allowed_values(&spec, side, size, TIME_FOR_A_STOCK);
            let mut rng = Rng::seed_from_u64(0);
            Ok(Allowed::new(&spec, side, size)?.stock(&eval::drawer(&spec), &known, &mut rng))
        };
        let stocks = [stock(Side::Input)?, stock(Side::Output)?];
        let reads_now = spec.reads(Given::Now);
        Ok(Self { spec, lambda, constant: None, identity, reads_now, is_live: false, stocks })
    }

    /// A trivial property decides its constant without a message.
    pub fn with_constant(self, constant: Option<Value>) -> Self {
        Self { constant: constant.filter(|_| !self.reads_now), ..self }
    }

    /// In a live cluster, each proposal ends with a time. So it does for a spec that reads `now`.
    pub(super) fn with_liveness(self, is_live: bool) -> Self {
        Self { is_live: is_live || self.reads_now(), ..self }
    }

    /// Has an encoded value name a previous decision, if proposals do.
    pub(super) fn after(&self, proposal: Proposal, previous: Option<&Value>) -> Proposal {
        match self.identity.reads_previous {
            true => proposal.after(&Previous::encode(self.output(), previous).0),
            false => proposal,
        }
    }

    /// Completes an encoded value as a faulty node does: with any time, and as if there had been no
    /// decision before.
    pub(super) fn stamp(&self, proposal: Proposal, unix_ms: u64) -> Proposal {
        self.timed(self.after(proposal, None), unix_ms)
    }

    pub(super) fn timed(&self, proposal: Proposal, unix_ms: u64) -> Proposal {
        if self.is_live { proposal.at(unix_ms) } else { proposal }
    }

    pub(super) fn stock(&self, side: Side) -> &[Value] {
        &self.stocks[usize::from(side == Side::Output)]
    }

    pub(super) fn meets(&self, side: Side, value: &Value) -> bool {
        self.spec.conditions().next().is_none() || self.interpreter().meets(side, value) == Ok(true)
    }

    pub(super) fn layout(&self) -> Layout {
        Layout { has_previous: self.identity.reads_previous, has_time: self.is_live }
    }

    /// The value of a proposal, if it is valid.
    pub(super) fn open(&self, proposal: &Proposal) -> Option<Value> {
        let encoded = self.layout().split(proposal)?.value;
        self.input().decode(encoded).ok().filter(|value| self.accepts(value))
    }

    pub(super) fn trivial_decision(&self) -> Option<Value> {
        self.constant.clone()
    }

    pub fn size(&self) -> Size {
        self.identity.sizes.smallest()
    }

    pub(super) fn is_by_stake(&self) -> bool {
        self.spec.is_by_stake
    }

    pub fn input(&self) -> &Domain {
        &self.identity.input
    }

    pub fn output(&self) -> &Domain {
        &self.identity.output
    }

    fn interpreter(&self) -> Interpreter<'_> {
        analysis::interpreter(&self.spec, self.size())
    }

    /// The name of the first rule that rejects the decision.
    pub(super) fn broken_rule(
        &self,
        committee: &Committee,
        correct: &[Option<Value>],
        pool: &[Value],
        Outcome { value, previous, now, .. }: &Outcome,
    ) -> Result<Option<&str>, SimError> {
        let known = self.known(previous.clone(), *now).ok_or(SimError::NoTime)?;
        let slots = Slots::of_members(committee, correct).knowing(known);
        if !self.identity.is_keyed() {
            return self.rejecting_rule(&slots, pool, value);
        }
        for key in eval::keys_of(slots.values().chain(previous).chain([value])) {
            let pool: Vec<_> = pool.iter().map(|map| eval::at_key(map, key)).collect();
            if let Some(rule) =
                self.rejecting_rule(&slots.at_key(key), &pool, &eval::at_key(value, key))?
            {
                return Ok(Some(rule));
            }
        }
        Ok(None)
    }

    /// `None` if the spec reads a time that there is not.
    fn known(&self, previous: Option<Value>, now: Option<u64>) -> Option<Known> {
        let now = if self.reads_now() { now? } else { 0 };
        Some(Known { previous, key: None, now })
    }

    fn rejecting_rule(
        &self,
        slots: &Slots,
        pool: &[Value],
        decision: &Value,
    ) -> Result<Option<&str>, SimError> {
        let situation = Situation::with_pool(slots, pool);
        let too_many_faulty = slots.filled() < self.size().quorum();
        for rule in &self.spec.rules {
            match self.interpreter().holds(&rule.body, &situation, decision) {
                Ok(true) => {}
                Ok(false) => return Ok(Some(&rule.name)),
                // A rule need only be defined on what the model allows.
                Err(Stuck::Undefined(_)) if too_many_faulty => {}
                Err(why) => return Err(SimError::Rule { rule: rule.name.clone(), why }),
            }
        }
        Ok(None)
    }
}

fn has_forged_part(domain: &Domain, value: &Value) -> bool {
    match (domain, value) {
        (Domain::Extern(_), Value::Bytes(bytes)) => bytes.starts_with(&FORGED_PREFIX),
        (Domain::Option(of), Value::Option(Some(inner))) => has_forged_part(of, inner),
        (Domain::Map(_, of), Value::Map(entries)) => {
            entries.iter().any(|(_, it)| has_forged_part(of, it))
        }
        (Domain::Record(declared), Value::Record(fields)) => {
            declared.fields.iter().zip(fields).any(|((_, of), field)| has_forged_part(of, field))
        }
        _ => false,
    }
}

impl Property for Model {
    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn constant(&self, _: Size) -> Option<Value> {
        self.constant.clone()
    }

    fn lengths(&self, size: Size) -> Lengths {
        let most = if self.spec.has_exact_length() { size.quorum() } else { size.n() };
        Lengths { most, ..Lengths::exact(size) }
    }

    fn reads_now(&self) -> bool {
        self.reads_now
    }

    fn meets_input(&self, proposal: &Value) -> bool {
        self.meets(Side::Input, proposal)
    }

    fn meets_output(&self, decision: &Value) -> bool {
        self.meets(Side::Output, decision)
    }

    fn accepts(&self, proposal: &Value) -> bool {
        self.input().contains(proposal)
            && self.meets_input(proposal)
            && !has_forged_part(self.input(), proposal)
    }

    fn decide(
        &self,
        committee: &Committee,
        vector: &[Option<Encoded<'_>>],
        previous: Option<Encoded<'_>>,
        now: Option<u64>,
    ) -> Option<Value> {
        let vector: Vec<_> = vector.iter().map(|slot| slot.and_then(Encoded::value)).collect();
        let known = self.known(previous.and_then(Encoded::value), now)?;
        let vector = Slots::of_members(committee, &vector).knowing(known);
        let decision = self.interpreter().decide_whole(&self.lambda, &vector).ok()?;
        (self.output().contains(&decision) && self.meets_output(&decision)).then_some(decision)
    }
}
