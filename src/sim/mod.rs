//! A deterministic simulator that attacks the protocols.
//!
//! A seed fixes a [`scenario`]: who is faulty and how, what is proposed, and how the network
//! behaves. The [`world`] plays it out in virtual time, a [`driver`] runs the code of real nodes in
//! it, and the [`audit`] holds what they do to the [`invariants`].

mod absence;
mod attack;
mod attestation;
mod audit;
mod cast;
mod disk;
mod driver;
mod inputs;
mod invariants;
mod keys;
mod model;
mod network;
mod options;
mod report;
mod roles;
mod scenario;
mod stakes;
mod trace;
mod workload;
mod world;

#[cfg(test)]
mod planted;

pub use invariants::Violation;
pub use model::Model;
pub use options::{Adversary, NetworkKind, Options, Signatures, Staging, Stakes, StreamOptions};
pub use report::{Cost, Run, Summary};
pub use trace::Detail;

use std::sync::Arc;
use std::time::Duration;

use rand::SeedableRng;

use crate::eval::Stuck;
use crate::runtime::Property;
use crate::runtime::attest::LeafError;
use crate::runtime::protocol::{ProcessId, ProposalError, Protocol, SetupError};
use crate::value::CommitteeError;
use cast::Cast;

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
    #[error(transparent)]
    Committee(#[from] CommitteeError),
    #[error(transparent)]
    Leaf(#[from] LeafError),
    #[error("the stakes add up to {total}, but n = {n}")]
    TotalStake { total: usize, n: usize },
    #[error("{protocol} is simulated up to n = {limit} members, but there are {n}")]
    TooLarge { protocol: Protocol, n: usize, limit: usize },
    #[error("there are {found} proposals, but {n} processes")]
    ProposalCount { n: usize, found: usize },
    #[error("{0} cannot make its proposal: {1}")]
    Proposal(ProcessId, ProposalError),
    #[error("{faulty} faulty processes of {n} leave none that is correct")]
    NobodyCorrect { faulty: usize, n: usize },
    #[error("with the first {0} processes absent, slow broadcast outlasts the simulator's clock")]
    OutrunsClock(usize),
    #[error("a trivial property decides alone, so it has no stream to simulate")]
    TrivialStream,
    #[error("the spec reads `now`, but a decision has no time")]
    NoTime,
    #[error("rule `{rule}` cannot be evaluated: {why}")]
    Rule { rule: String, why: Stuck },
}

/// Runs one spec at one size, on one protocol, from any number of seeds.
pub struct Simulator {
    /// If stakes are drawn, that of the seed 0.
    cast: Cast,
}

impl Simulator {
    pub fn new(model: Model, mut options: Options) -> Result<Self, SimError> {
        options.stream.iter_mut().for_each(|stream| stream.is_live |= model.reads_now());
        let model = Arc::new(model.with_liveness(options.is_live()));
        let committee = options.stakes.committee(model.size(), &mut Rng::seed_from_u64(0))?;
        if committee.size() != model.size() {
            return Err(SimError::TotalStake { total: committee.size().n(), n: model.size().n() });
        }
        Ok(Self { cast: Cast::new(model, Arc::new(options), committee)? })
    }

    /// How many of the first processes may be faulty, if the clock holds fewer than are.
    pub fn clock_limit(&self) -> Option<usize> {
        let Cast { options, electorate, members, .. } = &self.cast;
        let limit = scenario::most_faulty_in_front(options, electorate.members())?;
        let faulty = scenario::seats(options.most_faulty(electorate.size()), electorate);
        (limit < faulty && !members.is_empty()).then_some(limit)
    }

    /// The same seed gives the same run, whatever the detail of its trace.
    pub fn run(&self, seed: u64, detail: Detail) -> Result<Run, SimError> {
        let (Cast { model, options, .. }, mut rng) = (&self.cast, Rng::seed_from_u64(seed));
        if options.stakes != Stakes::Drawn {
            return self.cast.run(seed, rng, detail);
        }
        let committee = options.stakes.committee(model.size(), &mut rng)?;
        Cast::new(model.clone(), options.clone(), committee)?.run(seed, rng, detail)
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
