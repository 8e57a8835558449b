//! The settings of a new cluster: those of the command line, then its predecessor's, then defaults.

use super::{Binary, CommandError};
use crate::runtime::config::{ClusterFile, Tuning};
use crate::value::Size;

/// Room for 10,000 keys at 100 bytes an entry.
const KEYED_PROPOSAL_BYTES: u64 = 1 << 20;

#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// The longest that a message should take to arrive and be handled, in milliseconds
    /// [default: 100]
    #[arg(long, value_name = "MS")]
    delta_ms: Option<u64>,
    /// How many instances may be under way at once [default: 32]
    #[arg(long, value_name = "COUNT")]
    window: Option<u64>,
    /// The largest encoded proposal; fixed for the life of the cluster [default: 65536, or 1048576
    /// for a keyed spec]
    #[arg(long, value_name = "BYTES")]
    max_proposal_bytes: Option<u64>,
    /// Make a live cluster, which decides on its nodes' latest lines this often
    #[arg(long, value_name = "MS")]
    period_ms: Option<u64>,
    /// How long a leader that has n - t proposals waits for the rest, for a spec with `quorum` or
    /// stakes [default: in a live cluster a fifth of the period, and at most δ]
    #[arg(long, value_name = "MS")]
    gather_ms: Option<u64>,
    /// Decide each line, though the predecessor is live
    #[arg(long, requires = "after", conflicts_with = "period_ms")]
    no_period: bool,
}

impl Arguments {
    pub fn tuning(
        &self,
        binary: &Binary,
        size: Size,
        predecessor: Option<&ClusterFile>,
    ) -> Result<Tuning, CommandError> {
        let plain = Tuning::default();
        let mut base = predecessor.map_or(plain, |file| file.tuning);
        let is_same_spec =
            predecessor.is_some_and(|file| file.build.spec.0 == binary.identity().digest);
        if binary.identity().is_keyed()
            && !is_same_spec
            && base.max_proposal_bytes == plain.max_proposal_bytes
        {
            base.max_proposal_bytes = KEYED_PROPOSAL_BYTES;
        }
        let delta_ms = self.delta_ms.unwrap_or(base.delta_ms);
        let period_ms = self.period_ms.or(base.period_ms).filter(|_| !self.no_period);
        let can_gather = binary.protocol.supports_gathering(&*binary.property, size);
        let gather_ms = match self.gather_ms {
            Some(given) => Some(can_gather.map(|()| given)?),
            // A wait that suited another period is not kept.
            None => (base.gather_ms.filter(|_| period_ms == base.period_ms))
                .or(period_ms.map(|period| (period / 5).min(delta_ms)))
                .filter(|_| can_gather.is_ok()),
        };
        Ok(Tuning {
            delta_ms,
            window: self.window.unwrap_or(base.window),
            max_proposal_bytes: self.max_proposal_bytes.unwrap_or(base.max_proposal_bytes),
            period_ms,
            gather_ms,
        })
    }
}
