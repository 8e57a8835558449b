//! The choice of vector consensus.

use std::fmt;
use std::str::FromStr;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use super::SetupError;
use super::compact::code::MAX_SYMBOLS;
use crate::runtime::Property;
use crate::value::{Committee, Size};

/// The vector consensus that Universal runs on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Protocol {
    /// Signed proposals and Quad: O(n²) messages.
    #[default]
    Quad,
    /// Reliable broadcast and binary DBFT: no signatures, O(n⁴) messages.
    Dbft,
    /// Threshold signatures and coding: O(n² log n) words, exponential worst latency.
    Compact,
}

impl Protocol {
    pub fn name(self) -> &'static str {
        match self {
            Self::Quad => "quad",
            Self::Dbft => "dbft",
            Self::Compact => "compact",
        }
    }

    /// Whether this protocol can run at `size`, with members of stake 1.
    pub fn supports(self, size: Size) -> Result<(), SetupError> {
        self.supports_members(size, size.n())
    }

    pub fn supports_committee(self, committee: &Committee) -> Result<(), SetupError> {
        self.supports_members(committee.size(), committee.members())?;
        if self == Self::Compact && committee.stakes().windows(2).any(|pair| pair[0] != pair[1]) {
            return Err(SetupError::UnequalStakes);
        }
        Ok(())
    }

    /// Whether a cluster may have `gather_ms`.
    pub fn supports_gathering(self, property: &dyn Property, size: Size) -> Result<(), SetupError> {
        if self != Self::Quad {
            Err(SetupError::GatherWithoutLeader(self))
        } else if property.lengths(size).most < size.n() {
            Err(SetupError::GatherWithoutQuorum)
        } else {
            Ok(())
        }
    }

    fn supports_members(self, size: Size, members: usize) -> Result<(), SetupError> {
        if !size.is_resilient() {
            Err(SetupError::NotResilient { n: size.n(), t: size.t() })
        } else if self == Self::Compact && members > MAX_SYMBOLS {
            Err(SetupError::TooLargeForCode { n: members })
        } else {
            Ok(())
        }
    }
}

impl fmt::Display for Protocol {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

impl FromStr for Protocol {
    type Err = SetupError;

    fn from_str(name: &str) -> Result<Self, SetupError> {
        ValueEnum::from_str(name.trim(), true).map_err(|_| SetupError::UnknownProtocol(name.into()))
    }
}
