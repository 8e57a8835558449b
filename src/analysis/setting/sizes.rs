//! One system size, or many at once.

use num_bigint::BigInt;

use crate::analysis::logic::{Budget, GaveUp, Model, Solver, Term};
use crate::value::Size;

/// The system sizes that a question is about.
#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    pub n: Term,
    pub t: Term,
    /// What `n` and `t` satisfy, where they are unknowns.
    pub range: Term,
    pub only: Option<Size>,
    /// Whether `n` is a total stake, and so may be too large to list.
    pub is_by_stake: bool,
}

impl Sizes {
    pub fn just(size: Size) -> Self {
        let (n, t) = (size.n().into(), size.t().into());
        Self { n, t, range: true.into(), only: Some(size), is_by_stake: false }
    }

    pub fn all() -> Self {
        let (n, t) = (Term::var(), Term::var());
        Self { n, t, range: t.above(0) & t.below(n), only: None, is_by_stake: false }
    }

    /// Every size with this many processes.
    pub fn with(n: usize) -> impl Iterator<Item = Size> {
        (1..n).filter_map(move |t| Size::new(n, t).ok())
    }

    pub fn within(self, range: Term) -> Self {
        Self { range: self.range & range, ..self }
    }

    pub fn is(self, size: Size) -> Term {
        self.n.equals(size.n()) & self.t.equals(size.t())
    }

    /// Ever weaker bounds on `n`, to steer the solver to small systems.
    pub fn wishes(self) -> Vec<Term> {
        let bounds = [4, 5, 7, 10, 16, 40, 200, Size::MAX_PROCESSES];
        bounds.iter().filter(|_| self.only.is_none()).map(|most| self.n.at_most(*most)).collect()
    }

    pub fn read(self, model: &Model) -> Result<Size, GaveUp> {
        let size = model.count(self.n).zip(model.count(self.t));
        let new = if self.is_by_stake { Size::of_stake } else { Size::new };
        (self.only.or_else(|| size.and_then(|(n, t)| new(n, t).ok())))
            .ok_or_else(|| GaveUp::because("only an enormous system shows the difference"))
    }

    /// The first of these sizes in the region, by `n` and then `t`.
    pub fn smallest(self, region: Term, budget: Budget) -> Result<Option<Size>, GaveUp> {
        if let (Some(size), Some(holds)) = (self.only, (self.range & region).as_truth()) {
            return Ok(holds.then_some(size));
        }
        let mut solver = Solver::with(self.range & region, budget)?;
        let Some(mut model) = solver.model()? else { return Ok(None) };
        for unknown in [self.n, self.t] {
            let mut floor = BigInt::from(1);
            while floor < model.number(unknown) {
                let middle: BigInt = (&floor + model.number(unknown)) / 2;
                match solver.model_with(unknown.at_most(middle.clone()))? {
                    Some(smaller) => model = smaller,
                    None => floor = middle + 1,
                }
            }
            solver.assert(model.pin(&[unknown]))?;
        }
        self.read(&model).map(Some)
    }
}
