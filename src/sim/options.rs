//! What a user chooses about a simulation. The seed chooses the rest.

use std::fmt;
use std::time::Duration;

use clap::ValueEnum;

use super::{Rng, SINGLE_UNIT, STREAM_UNIT, stakes};
use crate::runtime::protocol::Protocol;
use crate::value::{Committee, CommitteeError, Configuration, Size, Value};

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub protocol: Protocol,
    pub adversary: Adversary,
    /// By default the adversary's own.
    pub network: Option<NetworkKind>,
    /// How much stake is faulty, absent members' included. By default at most `t`.
    pub faulty: Option<usize>,
    /// `None` in a slot is a process that never starts. By default they are drawn from the seed.
    pub proposals: Option<Configuration>,
    pub stakes: Stakes,
    pub signatures: Signatures,
    pub staging: Option<Staging>,
    /// By default a run is one instance.
    pub stream: Option<StreamOptions>,
    /// In a stream, where δ is 100 ms: how long a leader waits for proposals beyond a quorum.
    pub gather: Option<Duration>,
    /// In a live stream: whether the nodes attest their decisions.
    pub attests: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Stakes {
    /// `n` members of stake 1.
    #[default]
    Unit,
    Given(Vec<u64>),
    /// Each seed divides `n` anew.
    Drawn,
}

impl Stakes {
    pub(super) fn committee(&self, size: Size, rng: &mut Rng) -> Result<Committee, CommitteeError> {
        match self {
            Self::Unit => Committee::equal(size),
            Self::Given(stakes) => Committee::by_stake(stakes, size.t()),
            Self::Drawn => Committee::by_stake(&stakes::draw(size, rng), size.t()),
        }
    }
}

/// Runs whole nodes, each with its stream of instances and its store.
#[derive(Clone, Copy, Debug)]
pub struct StreamOptions {
    /// How many instances must be decided after those that were open at GST.
    pub instances: u64,
    pub is_live: bool,
    /// By default drawn from the seed.
    pub window: Option<u64>,
}

/// A counterexample to act out, in place of a scenario drawn from the seed.
#[derive(Clone, Debug)]
pub struct Staging {
    /// The vector to be decided. Processes outside it are slow.
    pub vector: Configuration,
    /// What the correct processes propose. Those absent here are faulty.
    pub correct: Configuration,
    pub previous: Option<Value>,
    pub now: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Adversary {
    /// No faulty process.
    None,
    /// The first leaders never send anything.
    Silent,
    /// Stops midway, perhaps in the middle of a broadcast.
    Crash,
    /// Follows the protocol, but proposes an extreme value.
    Extreme,
    /// Tells different nodes different things, as proposer and as leader.
    Equivocate,
    /// Tells only some nodes.
    Selective,
    /// Two honest copies with one key, each talking to one part of the network.
    Twins,
    /// Repeats old messages, other nodes' and those of another instance.
    Replay,
    /// Sends messages with damaged bytes.
    Malformed,
    /// Counts one signer or sender many times.
    DuplicateSigners,
    /// Makes up other nodes' proposals, and proposes values outside the input type.
    Forge,
    /// Sends wrong ADD symbols (`compact` only).
    WrongSymbols,
    /// Keeps a binary consensus tied, with the help of the network (`dbft` only).
    Tie,
    /// Has one node alone lock in the first view, with the help of the network (`quad` only).
    HiddenLock,
    /// Floods the others with messages of future views, epochs and rounds.
    Flood,
    /// Follows the protocol, but all that it sends takes almost δ.
    Late,
    /// Lies about which instances it is in, and moves messages between them (streams only).
    Window,
    /// Leaves nodes behind, and misleads them as they catch up (streams only).
    CatchUp,
    /// Proposes early, and with absurd times (streams only).
    Time,
    /// Makes a correct leader seem slow, with the help of a distant member (streams only).
    Frame,
    /// Helps to leave a node behind all retention, then stops or loses its state (streams only).
    Absence,
    /// No faulty process, but correct ones crash, lose messages and restart.
    Restart,
    /// A mix of the others, chosen by the seed.
    #[default]
    All,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum NetworkKind {
    /// GST is at the start, so every message counts.
    Calm,
    /// Nothing arrives before a late GST, and from then on every message takes all of δ.
    Late,
    /// Delays, partitions, late starts and drifting clocks until a GST chosen by the seed.
    Chaotic,
    /// Like `calm`, but no message takes more than δ / 20.
    Fast,
    /// The delays that `tie` needs, all within δ, whether or not anyone makes use of them.
    Tied,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Signatures {
    /// Keyed hashes of the real signatures' sizes, which no simulated node can forge.
    #[default]
    StandIn,
    /// Ed25519 and threshold BLS, as in a real cluster.
    Real,
}

impl Options {
    pub fn network(&self) -> NetworkKind {
        self.network.unwrap_or(match self.adversary {
            Adversary::None => NetworkKind::Calm,
            Adversary::Silent => NetworkKind::Late,
            _ => NetworkKind::Chaotic,
        })
    }

    pub(super) fn is_live(&self) -> bool {
        self.stream.is_some_and(|stream| stream.is_live)
    }

    /// What one step of virtual time is to a node.
    pub(super) fn unit(&self) -> Duration {
        if self.stream.is_some() { STREAM_UNIT } else { SINGLE_UNIT }
    }

    /// The stake of the members that never start.
    pub fn absent(&self) -> usize {
        let stake = |index: usize| match &self.stakes {
            Stakes::Given(stakes) => stakes.get(index).map_or(0, |stake| *stake as usize),
            Stakes::Unit | Stakes::Drawn => 1,
        };
        let slots = self.proposals.iter().flatten().enumerate();
        let absent = slots.filter(|(_, slot)| slot.is_none()).map(|(index, _)| stake(index));
        absent.fold(0, usize::saturating_add)
    }

    /// The most stake that is faulty in any run.
    pub fn most_faulty(&self, size: Size) -> usize {
        let default = match self.adversary {
            Adversary::None | Adversary::Restart => 0,
            _ => size.t(),
        };
        self.faulty.unwrap_or(default).max(self.absent())
    }
}

impl fmt::Display for Adversary {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_possible_value().map_or(Ok(()), |value| out.pad(value.get_name()))
    }
}
