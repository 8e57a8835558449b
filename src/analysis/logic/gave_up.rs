//! Why there is no answer.

use crate::eval::Stuck;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum GaveUp {
    #[error("the time limit passed")]
    Timeout,
    #[error("memory ran out")]
    OutOfMemory,
    #[error("it needs more work than the checker allows")]
    OutOfWork,
    #[error("{0}")]
    OutOfReach(String),
}

impl GaveUp {
    pub(in crate::analysis) fn because(reason: impl Into<String>) -> Self {
        Self::OutOfReach(reason.into())
    }
}

impl From<Stuck> for GaveUp {
    fn from(stuck: Stuck) -> Self {
        match stuck {
            Stuck::Timeout => Self::Timeout,
            Stuck::OutOfWork => Self::OutOfWork,
            other => Self::because(other.to_string()),
        }
    }
}
