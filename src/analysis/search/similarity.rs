//! The similarity condition at one size: a Λ, or a vector that has no decision.
//!
//! Each refuted proposal yields a vector. Either that vector has no decision, or the next proposal
//! must fit it too.

use super::budgets;
use super::common::{Adversary, Common, WIDE, common_decision};
use super::polish::polish;
use super::probe::Probes;
use super::synthesis::{Found, Synthesizer, none_found};
use crate::analysis::encode::{Context, Frame, Slice, anonymous_entries};
use crate::analysis::judge::{Conflict, Proof, fault_of};
use crate::analysis::logic::{Budget, GaveUp};
use crate::eval::Slots;
use crate::ir::Expr;

const MOST_PROPOSALS: usize = 300;
const MOST_ABANDONED: usize = 4;

pub enum Similarity {
    Holds(Found),
    Fails(Conflict),
}

pub struct Search<'a> {
    context: Context<'a>,
    synthesizer: Synthesizer<'a>,
    /// Vectors that may yet turn out to have no decision.
    suspects: Vec<Slots>,
    /// Suspects that are worth their cost only once synthesis is stuck.
    costly: Vec<Slots>,
}

impl<'a> Search<'a> {
    /// The processes must be able to agree, and the rules be defined.
    pub fn new(context: Context<'a>, slice: &Slice) -> Result<Self, GaveUp> {
        let (size, (suspects, costly)) = (context.size()?, Probes::new(context)?.vectors());
        let mut synthesizer = Synthesizer::new(context, slice);
        suspects.iter().try_for_each(|vector| synthesizer.observe(size, vector, None))?;
        Ok(Self { context, synthesizer, suspects, costly })
    }

    /// The simplest expression that fits the probes.
    pub fn guess(&self) -> Result<Expr, GaveUp> {
        self.synthesizer.simplest()?.ok_or_else(none_found)
    }

    pub fn run(mut self, budget: Budget) -> Result<Similarity, GaveUp> {
        self.context.budget = budget;
        let (size, mut abandoned) = (self.context.size()?, 0);
        for round in 0..MOST_PROPOSALS {
            // The first proposal is usually right, and then no suspect needs a look.
            if (round > 0 || self.guess().is_err())
                && let Some(conflict) = self.examine_suspects()?
            {
                return Ok(Similarity::Fails(conflict));
            }
            let found = match self.synthesizer.propose(budget) {
                Ok(found) => found,
                Err(gave_up) => {
                    return self.examine_costly()?.map(Similarity::Fails).ok_or(gave_up);
                }
            };
            let hasty = self.context.sharing(budgets::PROOF_OF_A_PROPOSAL);
            match fault_of(hasty, &found.lambda, Frame::AnyVector, &mut Proof::default()) {
                Ok(None) => {
                    return Ok(Similarity::Holds(polish(
                        self.context,
                        &mut self.synthesizer,
                        found,
                    )));
                }
                Ok(Some(instance)) => {
                    self.synthesizer.observe(size, &instance.vector, Some(instance.scenario))?;
                    self.suspects.push(instance.vector);
                }
                Err(_) if !self.costly.is_empty() => {
                    if let Some(conflict) = self.examine_costly()? {
                        return Ok(Similarity::Fails(conflict));
                    }
                }
                Err(gave_up) if abandoned == MOST_ABANDONED => return Err(gave_up),
                Err(_) => {
                    abandoned += 1;
                    self.synthesizer.abandon(&found.lambda);
                }
            }
        }
        Err(none_found())
    }

    fn examine_suspects(&mut self) -> Result<Option<Conflict>, GaveUp> {
        for vector in std::mem::take(&mut self.suspects) {
            let wide = anonymous_entries(self.context, &vector).groups().len() > WIDE;
            if let Some(conflict) =
                self.examine(&vector, if wide { Adversary::Probes } else { Adversary::Solver })?
            {
                return Ok(Some(conflict));
            }
            self.costly.extend(wide.then_some(vector));
        }
        Ok(None)
    }

    fn examine_costly(&mut self) -> Result<Option<Conflict>, GaveUp> {
        let mut conflicts = std::mem::take(&mut self.costly)
            .into_iter()
            .map(|vector| self.examine(&vector, Adversary::Solver));
        conflicts.find_map(Result::transpose).transpose()
    }

    /// The vector's conflict. If it has a decision instead, the synthesizer learns of that.
    fn examine(
        &mut self,
        vector: &Slots,
        adversary: Adversary,
    ) -> Result<Option<Conflict>, GaveUp> {
        let hasty = self.context.sharing(budgets::SUSPECT_VECTOR);
        match common_decision(hasty, Some(vector), adversary, false) {
            Ok(Common::Conflict(conflict)) => return Ok(Some(conflict)),
            Ok(Common::Decision(decision)) => self.synthesizer.suggest(&decision),
            Err(_) => self.context.budget.check()?,
        }
        Ok(None)
    }
}
