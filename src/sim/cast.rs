//! The members of a run, with their stakes and their keys.

use std::sync::{Arc, OnceLock};

use super::driver::{SingleDriver, StreamDriver};
use super::scenario::{self, Scenario};
use super::trace::Trace;
use super::world::World;
use super::{
    Cost, Detail, Model, Options, Rng, Run, SimError, attack, attestation, invariants, keys,
};
use crate::runtime::attest::Notary;
use crate::runtime::protocol::{Cluster, Electorate, Member, Message, Outcome};
use crate::value::{Committee, Value};

pub struct Cast {
    pub model: Arc<Model>,
    pub options: Arc<Options>,
    pub electorate: Electorate,
    /// Empty for a trivial property, which runs no protocol.
    pub members: Vec<Arc<Member>>,
    /// One a member if the cluster attests, and else none.
    pub notaries: Vec<Notary>,
    archive: OnceLock<Vec<Message>>,
}

impl Cast {
    pub fn new(
        model: Arc<Model>,
        options: Arc<Options>,
        committee: Committee,
    ) -> Result<Self, SimError> {
        let electorate = Electorate::new(committee);
        scenario::check(&model, &options, &electorate)?;
        let members = match model.trivial_decision() {
            Some(_) => Vec::new(),
            None => keys::members(model.clone(), &options, &electorate)?,
        };
        for (member, given) in members.iter().zip(options.proposals.iter().flatten()) {
            if let Some(Err(why)) = given.as_ref().map(|value| member.cluster().proposal(value)) {
                return Err(SimError::Proposal(member.id(), why));
            }
        }
        let attests = options.attests && options.is_live();
        let notaries = if attests { attestation::notaries(&members)? } else { Vec::new() };
        Ok(Self { model, options, electorate, members, notaries, archive: OnceLock::new() })
    }

    /// Of a property that is not trivial.
    pub fn cluster(&self) -> &Cluster {
        self.members[0].cluster()
    }

    /// What correct nodes said in another instance.
    pub fn archive(&self) -> &[Message] {
        self.archive.get_or_init(|| attack::overhear(self))
    }

    /// `seed` is the one that `rng` came from.
    pub fn run(&self, seed: u64, mut rng: Rng, detail: Detail) -> Result<Run, SimError> {
        let scenario = Scenario::draw(self, &mut rng);
        if let Some(value) = self.model.trivial_decision() {
            return self.run_trivial(seed, &scenario, value, detail);
        }
        let world = World::new(self, &scenario, rng, detail);
        match &scenario.workload {
            Some(workload) => {
                let driver = StreamDriver::new(&world, workload);
                world.play(driver, seed)
            }
            None => {
                let driver = SingleDriver::new(&world);
                world.play(driver, seed)
            }
        }
    }

    fn run_trivial(
        &self,
        seed: u64,
        scenario: &Scenario,
        value: Value,
        detail: Detail,
    ) -> Result<Run, SimError> {
        let outcome =
            Outcome { vector: Vec::new(), previous: scenario.previous.clone(), now: None, value };
        Ok(Run {
            seed,
            violation: invariants::check_rules(self, &scenario.configuration(), &outcome)?,
            outcome: Some(outcome),
            decisions: 1,
            cost: Cost::default(),
            trace: Trace::new(detail).into_lines(self, scenario),
        })
    }
}
