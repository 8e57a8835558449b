//! Which vectors exist, and which configurations go with one. No other part says so.
//!
//! [`Setting`] states it of counts, for the encoding. [`System`] states it of real slots, for
//! replaying what the solver finds. How long a vector is comes from the spec's `vector_lengths`.
//! A unit of stake is a process like any other, and only [`Lineup`] gathers them into members.

mod examples;
mod lineup;
mod sizes;
mod system;

pub use lineup::{Lineup, Seat};
pub use sizes::Sizes;
pub use system::{Scenario, System};

use super::logic::Term;
use crate::ir::{Expr, Given, Kind, Network};
use crate::value::Size;

#[derive(Clone, Copy, Debug, Default)]
pub struct Setting {
    /// Whether a configuration also says which inputs the faulty processes know. They then know
    /// their own entries of a vector.
    pub has_pool: bool,
    /// Which of [`Given::ALL`] matter. A vector goes only with configurations that share them.
    reads: [bool; 3],
    pub network: Network,
}

impl Setting {
    pub fn of<'a>(network: Network, roots: impl Iterator<Item = &'a Expr>) -> Self {
        let mut setting = Self { network, ..Self::default() };
        for part in roots.flat_map(Expr::descendants) {
            setting.has_pool |= matches!(*part.kind, Kind::InPool(_));
            Given::of(&part.kind)
                .into_iter()
                .for_each(|given| setting.reads[given as usize] = true);
        }
        setting
    }

    pub fn given(self) -> impl Iterator<Item = Given> {
        Given::ALL.into_iter().filter(move |given| self.reads(*given))
    }

    pub fn reads(self, given: Given) -> bool {
        self.reads[given as usize]
    }

    pub fn has_given(self) -> bool {
        self.reads.contains(&true)
    }

    /// Whether processes can agree on a vector. Where not, only a trivial property is solvable.
    pub fn can_agree(self, sizes: Sizes) -> Term {
        sizes.n.above(sizes.t * 3) | (self.network == Network::Synchronous).into()
    }

    /// Whether a vector may lack the proposal of a correct process.
    pub fn has_slow_processes(self) -> bool {
        self.network == Network::Partial
    }

    pub fn can_agree_at(self, size: Size) -> bool {
        self.can_agree(Sizes::just(size)).as_truth() == Some(true)
    }

    pub fn is_configuration(self, sizes: Sizes, correct: Term) -> Term {
        correct.at_least(sizes.n - sizes.t)
    }

    /// A similar configuration keeps any of the vector's entries. This says how many proposals it
    /// may add, where the vector has `vacant` empty slots.
    pub fn may_add(self, added: Term, vacant: Term) -> Term {
        added.at_most(if self.has_slow_processes() { vacant } else { 0.into() })
    }

    /// Whether the faulty processes can know this many inputs.
    pub fn may_know(self, sizes: Sizes, correct: Term, known: Term) -> Term {
        correct.below(sizes.n) | known.at_most(0)
    }
}
