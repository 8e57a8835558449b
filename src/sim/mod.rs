//! A deterministic simulator that attacks the protocols.
//!
//! A seed fixes a [`scenario`]: who is faulty and how, what is proposed, and how the network
//! behaves. The [`world`] plays it out in virtual time, a [`driver`] runs the code of real nodes in
//! it, and the [`audit`] holds what they do to the [`invariants`].

mod attack;
mod audit;
mod disk;
mod driver;
mod inputs;
mod invariants;
mod keys;
mod model;
mod network;
mod options;
mod report;
mod scenario;
mod trace;
mod workload;
mod world;

#[cfg(test)]
mod planted;

pub use invariants::Violation;
pub use model::Model;
pub use options::{Adversary, NetworkKind, Options, Signatures, Staging, StreamOptions};
pub use report::{Cost, Run, Summary};
pub use trace::Detail;

use std::sync::Arc;
use std::time::Duration;

use rand::SeedableRng;

use crate::eval::Stuck;
use crate::runtime::protocol::{
    Cluster, Member, Message, Outcome, ProcessId, ProposalError, Protocol, SetupError,
};
use driver::{SingleDriver, StreamDriver};
use scenario::Scenario;
use world::World;

/// Virtual time, in steps since the run began.
type Time = u64;

/// δ. It is small so that the clock has room for slow broadcast.
const DELTA: Time = 1000;

/// A step in a single instance, whose longest timer must fit a `u64` of nanoseconds.
const SINGLE_UNIT: Duration = Duration::from_nanos(1);

/// A step in a stream, which has times of its own. It makes δ the default 100 ms.
const STREAM_UNIT: Duration = Duration::from_micros(100);

/// The first instance.
const INSTANCE: u64 = 1;

type Rng = rand_chacha::ChaCha8Rng;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SimError {
    #[error(transparent)]
    Setup(#[from] SetupError),
    #[error("{protocol} is simulated up to n = {limit}, but n = {n}")]
    TooLarge { protocol: Protocol, n: usize, limit: usize },
    #[error("there are {found} proposals, but n = {n}")]
    ProposalCount { n: usize, found: usize },
    #[error("{0} cannot make its proposal: {1}")]
    Proposal(ProcessId, ProposalError),
    #[error("{faulty} faulty processes of {n} leave none that is correct")]
    NobodyCorrect { faulty: usize, n: usize },
    #[error("with the first {0} processes absent, slow broadcast outlasts the simulator's clock")]
    OutrunsClock(usize),
    #[error("a trivial property decides alone, so it has no stream to simulate")]
    TrivialStream,
    #[error("rule `{rule}` cannot be evaluated: {why}")]
    Rule { rule: String, why: Stuck },
}

/// Runs one spec at one size, on one protocol, from any number of seeds.
pub struct Simulator {
    model: Arc<Model>,
    options: Options,
    /// Empty for a trivial property, which runs no protocol.
    members: Vec<Arc<Member>>,
    /// What correct nodes said in another instance.
    archive: Vec<Message>,
}

impl Simulator {
    pub fn new(model: Model, options: Options) -> Result<Self, SimError> {
        let model = Arc::new(model.with_liveness(options.is_live()));
        scenario::check(&model, &options)?;
        let mut simulator = Self { model, options, members: Vec::new(), archive: Vec::new() };
        if simulator.model.trivial_decision().is_none() {
            simulator.members = keys::members(simulator.model.clone(), &simulator.options)?;
            simulator.check_proposals()?;
            if matches!(simulator.options.adversary, Adversary::Replay | Adversary::All) {
                simulator.archive = attack::overhear(&simulator);
            }
        }
        Ok(simulator)
    }

    fn check_proposals(&self) -> Result<(), SimError> {
        for (member, given) in self.members.iter().zip(self.options.proposals.iter().flatten()) {
            if let Some(Err(why)) = given.as_ref().map(|value| member.cluster().proposal(value)) {
                return Err(SimError::Proposal(member.id(), why));
            }
        }
        Ok(())
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Of a property that is not trivial.
    fn cluster(&self) -> &Cluster {
        self.members[0].cluster()
    }

    /// How long Quad's first epoch lasts.
    fn epoch_length(&self) -> Time {
        network::epoch_length(self.model.size())
    }

    /// How many of the first processes may be faulty, if the clock holds fewer than are.
    pub fn clock_limit(&self) -> Option<usize> {
        let size = self.model.size();
        let limit = scenario::most_faulty_in_front(&self.options, size);
        (limit < self.options.most_faulty(size) && !self.members.is_empty()).then_some(limit)
    }

    /// The same seed gives the same run, whatever the detail of its trace.
    pub fn run(&self, seed: u64, detail: Detail) -> Result<Run, SimError> {
        let mut rng = Rng::seed_from_u64(seed);
        let scenario = Scenario::draw(&self.model, &self.options, &mut rng);
        if let Some(value) = self.model.trivial_decision() {
            return self.run_trivial(
                seed,
                &scenario,
                Outcome { vector: Vec::new(), value },
                detail,
            );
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
        outcome: Outcome,
        detail: Detail,
    ) -> Result<Run, SimError> {
        Ok(Run {
            seed,
            violation: invariants::check_rules(&self.model, &scenario.configuration(), &outcome)?,
            outcome: Some(outcome),
            decisions: 1,
            cost: Cost::default(),
            trace: trace::Trace::new(detail).into_lines(&self.model, scenario),
        })
    }

    /// Runs each seed and tells `progress` after each.
    pub fn campaign(
        &self,
        seeds: impl IntoIterator<Item = u64>,
        mut progress: impl FnMut(),
    ) -> Result<Summary, SimError> {
        let mut summary = Summary::default();
        for seed in seeds {
            let mut run = self.run(seed, Detail::Nothing)?;
            if run.violation.is_some() && summary.violations == 0 {
                run = self.run(seed, Detail::Milestones)?;
            }
            summary.add(run);
            progress();
        }
        Ok(summary)
    }
}
