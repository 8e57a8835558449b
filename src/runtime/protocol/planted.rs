//! Bugs that tests plant, to show that the simulator finds them. No other build can switch one on.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bug {
    NoLockRule,
    QuorumOneTooSmall,
    NoDuplicateSignerCheck,
    NoVectorCheck,
    /// A restarted node ignores its records.
    NoReplay,
    /// `dbft` leaves a round before its timer on a quorum for the bit that does not decide.
    EarlyRoundExit,
}

#[cfg(not(test))]
impl Bug {
    pub(super) const fn is_planted(self) -> bool {
        false
    }
}

#[cfg(test)]
thread_local! {
    static PLANTED: std::cell::Cell<Option<Bug>> = const { std::cell::Cell::new(None) };
}

#[cfg(test)]
impl Bug {
    pub(super) fn is_planted(self) -> bool {
        PLANTED.get() == Some(self)
    }

    /// Runs `test` with this bug in every instance on this thread.
    pub fn plant<T>(self, test: impl FnOnce() -> T) -> T {
        PLANTED.set(Some(self));
        let result = test();
        PLANTED.set(None);
        result
    }
}
