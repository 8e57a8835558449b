//! Faults that tests plant, to show that the check finds them. No other build can switch one on.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// A binary search takes a key and the same key rescaled for one.
    SearchIgnoresDigits,
    /// A binary search leaves out the keys that equal an upper bound.
    SearchMissesTies,
    /// A bag is searched without being sorted.
    NoSort,
    /// A negative quotient rounds towards 0.
    TruncatedDivision,
    /// The interval of a sum is that of its operands.
    NarrowSum,
    /// What is computed before a loop ends Λ if it is undefined, though nothing may use it.
    EagerHoist,
    /// A count is of members, whatever their stakes.
    CountsHeads,
    /// The median of an even size is the upper one.
    UpperMedian,
    /// `previous` is always `None`.
    NoPrevious,
}

#[cfg(not(test))]
pub fn is_planted(_: Fault) -> bool {
    false
}

#[cfg(test)]
thread_local! {
    pub static PLANTED: std::cell::Cell<Option<Fault>> = const { std::cell::Cell::new(None) };
}

#[cfg(test)]
pub fn is_planted(fault: Fault) -> bool {
    PLANTED.get() == Some(fault)
}
