//! Bugs that tests plant, to show that the simulator finds them. No other build can switch one on.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bug {
    NoLockRule,
    /// A node casts its commit vote in the first view of `quad` without locking.
    NoFirstLock,
    /// It casts that vote although it has left the view.
    LateFirstLock,
    /// It tells nobody that it has left that view locked.
    SilentFirstLock,
    QuorumOneTooSmall,
    /// A quorum of votes is counted in members, whatever their stakes.
    CountsHeads,
    NoDuplicateSignerCheck,
    NoVectorCheck,
    /// A peer's signature on a report counts without a check.
    UncheckedSignature,
    /// A node signs the report of a decision however old its entries are.
    SignsStale,
    /// A restarted node ignores its records.
    NoReplay,
    /// `dbft` leaves a round before its timer on a quorum for the bit that does not decide.
    EarlyRoundExit,
    /// A node speaks before the record of what it says is stored.
    DeferredRecord,
    /// A turn sends its messages before it syncs their records.
    SendBeforeSync,
    /// The journal is not synced after an append.
    UnsyncedAppend,
    /// A checkpoint's files are renamed into place before their bytes are synced.
    UnsyncedCheckpoint,
    /// The folder is not synced after a rename.
    UnsyncedName,
    /// A journal is taken to be on disk because a sync succeeds when it is opened.
    TrustedTail,
    /// A last append with a sector that never reached the disk is taken for damage.
    HoleIsDamage,
    /// One peer's word is enough that the others have forgotten a decision.
    GullibleCatchUp,
    /// A node that is left behind skips to the front, whatever its peers offer.
    SkipToFront,
    /// It waits for ever for a decision that a peer says it has.
    EndlessPatience,
    /// A node that objects to the first leader leaves its view without the others.
    LoneObjection,
    /// A leader is passed over even where that costs more than following it.
    NoPardon,
    /// No leader is ever passed over.
    NoSuspicion,
    /// One peer's proposal begins a live instance.
    GullibleCadence,
    /// A decision's time is the latest of its entries'.
    LatestTime,
    /// A live node proposes its latest value however old it is.
    NoMaxAge,
    /// A leader waits for a connected member's proposal however long it takes.
    EndlessGathering,
    /// The previous decision is what a vector's first entry names.
    FirstPrevious,
    /// One peer's proposal tells a node the previous decision.
    GulliblePrevious,
}

#[cfg(not(test))]
impl Bug {
    pub(in crate::runtime) const fn is_planted(self) -> bool {
        false
    }
}

#[cfg(test)]
thread_local! {
    static PLANTED: std::cell::Cell<Option<Bug>> = const { std::cell::Cell::new(None) };
}

#[cfg(test)]
impl Bug {
    pub(in crate::runtime) fn is_planted(self) -> bool {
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
