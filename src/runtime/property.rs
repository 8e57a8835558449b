//! All that the runtime knows about a compiled spec.

use crate::value::{Committee, Domain, Encoded, Lengths, Size, Sizes, Value};

/// What a consensus binary was built from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity {
    pub name: String,
    /// The sizes that Λ is proved for.
    pub sizes: Sizes,
    /// Whether members may hold unequal stakes.
    pub is_by_stake: bool,
    /// Whether a decision may depend on the one before.
    pub reads_previous: bool,
    pub input: Domain,
    pub output: Domain,
    /// Λ, as an expression of the language.
    pub lambda: String,
    /// Equal for two builds only if they have the same types, rules and Λ.
    pub digest: [u8; 32],
}

impl Identity {
    pub fn is_keyed(&self) -> bool {
        matches!(self.input, Domain::Map(..))
    }
}

/// A validity property with its proved decision function.
pub trait Property: Send + Sync + 'static {
    fn identity(&self) -> &Identity;

    /// Whether the runtime may run Λ at this size.
    fn serves(&self, size: Size) -> bool {
        self.identity().sizes == Sizes::One(size)
    }

    /// The size of `n` processes, or units of stake, where no `t` is given.
    fn default_size(&self, n: usize) -> Option<Size> {
        self.identity().sizes.with_most_faults(n, |size| self.serves(size))
    }

    /// The lengths of the vectors that Λ is proved for, at a size that is served.
    fn lengths(&self, size: Size) -> Lengths {
        let most = if self.identity().is_by_stake { size.n() } else { size.quorum() };
        Lengths { most, ..Lengths::exact(size) }
    }

    /// The decision where Λ is a constant, which needs no message.
    fn constant(&self, size: Size) -> Option<Value>;

    /// Whether Λ is written in the spec. It matters only to a cluster file without `network`.
    fn has_decide(&self) -> bool {
        false
    }

    /// Whether Λ needs the time of the decision, which only a live cluster has.
    fn reads_now(&self) -> bool {
        false
    }

    /// Whether a value of the input type meets its `where`. [`Self::accepts`] asks this too.
    fn meets_input(&self, _proposal: &Value) -> bool {
        true
    }

    /// Whether a value of the output type meets its `where`. Λ is proved only after such a decision.
    fn meets_output(&self, _decision: &Value) -> bool {
        true
    }

    /// Whether a value may be proposed. One that may not counts as never sent.
    fn accepts(&self, proposal: &Value) -> bool {
        self.identity().input.contains(proposal)
    }

    /// Whether [`Self::accepts`] asks for nothing but the input type, so that it need not be called.
    fn accepts_whole_type(&self) -> bool {
        false
    }

    /// Λ. `vector` has a slot for each member, and accepted values in `n - t` of them; by stake,
    /// in those of at least `n - t` of the stake. Anything else may give `None`. `previous` is the
    /// decision of the instance before, unless this is the first. `now` is the decision's time, in a
    /// live cluster.
    fn decide(
        &self,
        committee: &Committee,
        vector: &[Option<Encoded<'_>>],
        previous: Option<Encoded<'_>>,
        now: Option<u64>,
    ) -> Option<Value>;
}
