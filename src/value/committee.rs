//! The members of a system, and what each weighs.

use std::sync::Arc;

use super::{Size, SizeError};

/// A member with stake `w` counts as `w` processes that propose alike and fail together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Committee {
    stakes: Arc<[u64]>,
    /// Its `n` is the total stake.
    size: Size,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CommitteeError {
    /// `member` counts from zero.
    #[error("P{} has a stake of 0, but a stake is at least 1", member + 1)]
    NoStake { member: usize },
    #[error("the stakes add up to more than {}", usize::MAX)]
    TooMuchStake,
    #[error("{members} members are above the limit of {}", Size::MAX_PROCESSES)]
    TooManyMembers { members: usize },
    #[error(transparent)]
    Size(#[from] SizeError),
}

impl Committee {
    /// `n` members with a stake of 1 each.
    pub fn equal(size: Size) -> Result<Self, CommitteeError> {
        match size.n() {
            members if members > Size::MAX_PROCESSES => {
                Err(CommitteeError::TooManyMembers { members })
            }
            members => Ok(Self { stakes: vec![1; members].into(), size }),
        }
    }

    /// At most `t` of the stake is faulty.
    pub fn by_stake(stakes: &[u64], t: usize) -> Result<Self, CommitteeError> {
        Ok(Self { size: Size::of_stake(Self::total(stakes)?, t)?, stakes: stakes.into() })
    }

    /// The `n` of a committee with these stakes.
    pub fn total(stakes: &[u64]) -> Result<usize, CommitteeError> {
        if stakes.len() > Size::MAX_PROCESSES {
            return Err(CommitteeError::TooManyMembers { members: stakes.len() });
        }
        if let Some(member) = stakes.iter().position(|stake| *stake == 0) {
            return Err(CommitteeError::NoStake { member });
        }
        let total: u128 = stakes.iter().copied().map(u128::from).sum();
        total.try_into().map_err(|_| CommitteeError::TooMuchStake)
    }

    pub fn size(&self) -> Size {
        self.size
    }

    pub fn members(&self) -> usize {
        self.stakes.len()
    }

    /// One a member, from `P1`.
    pub fn stakes(&self) -> &[u64] {
        &self.stakes
    }

    /// The stake of each member in the unit of [`Size`]. The total fits it, so each part does.
    pub fn units(&self) -> impl Iterator<Item = usize> {
        self.stakes.iter().map(|stake| *stake as usize)
    }
}
