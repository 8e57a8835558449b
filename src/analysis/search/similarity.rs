//! The similarity condition at one size: a Λ, or a vector that has no decision.
//!
//! Each refuted proposal yields a vector. Either that vector has no decision, or the next proposal
//! must fit it too. Where there is a previous decision, triviality is the same question for a Λ
//! that sees no vector.

use super::budgets;
use super::common::{Adversary, Common, WIDE, common_decision};
use super::polish::{is_readable, polish};
use super::probe::Probes;
use super::synthesis::{Found, Origin, Synthesizer, none_found};
use crate::analysis::encode::{Context, Frame, Slice, anonymous_entries};
use crate::analysis::judge::{Conflict, Proof, fault_of};
use crate::analysis::logic::{Budget, GaveUp, Work};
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
    /// The work that suspects may still take before the shapes are tried.
    patience: Work,
}

impl<'a> Search<'a> {
    /// The frame is `Alone`, or if the processes can agree `AnyVector`. The rules must be defined.
    pub fn new(context: Context<'a>, slice: &Slice, frame: Frame<'a>) -> Result<Self, GaveUp> {
        let (size, (suspects, costly)) = (context.size()?, Probes::new(context)?.sights(frame));
        let mut synthesizer = Synthesizer::new(context, slice, frame);
        suspects.iter().try_for_each(|vector| synthesizer.observe(size, vector, None))?;
        Ok(Self {
            context,
            synthesizer,
            suspects,
            costly,
            patience: budgets::SUSPECTS_BEFORE_SHAPES,
        })
    }

    /// The simplest expression that fits the probes.
    pub fn guess(&self) -> Result<Expr, GaveUp> {
        self.synthesizer.simplest()?.ok_or_else(none_found)
    }

    pub fn needed_shapes(&self) -> bool {
        self.synthesizer.has_shapes()
    }

    pub fn run(&mut self, budget: Budget) -> Result<Similarity, GaveUp> {
        self.context.budget = budget;
        let (size, mut abandoned) = (self.context.size()?, 0);
        let (plain_search, mut has_widened) = (Budget::of(budgets::SEARCH_BEFORE_SHAPES), false);
        for round in 0..MOST_PROPOSALS {
            if plain_search.is_spent() {
                self.synthesizer.add_shapes();
            }
            if self.needed_shapes() && !std::mem::replace(&mut has_widened, true) {
                self.suspect_more()?;
            }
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
            match fault_of(hasty, &found.lambda, self.synthesizer.frame, &mut Proof::default()) {
                Ok(None) => {
                    let found = polish(self.context, &mut self.synthesizer, found);
                    return Ok(Similarity::Holds(self.shorter_than(&found).unwrap_or(found)));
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

    /// A shape that is right too, in place of a Λ that is hard to read.
    fn shorter_than(&mut self, found: &Found) -> Option<Found> {
        if self.needed_shapes() || is_readable(self.context.spec, &found.lambda) {
            return None;
        }
        self.synthesizer.add_shapes();
        let context = self.context.given(Budget::of(budgets::POLISH));
        let nodes = |lambda: &Expr| lambda.descendants().count();
        while let Some(lambda) = self.guess().ok().filter(|it| nodes(it) < nodes(&found.lambda)) {
            match fault_of(context, &lambda, self.synthesizer.frame, &mut Proof::default()).ok()? {
                Some(it) => {
                    self.synthesizer.observe(it.size, &it.vector, Some(it.scenario)).ok()?
                }
                None => return Some(Found { lambda, origin: Origin::Shaped }),
            }
        }
        None
    }

    fn suspect_more(&mut self) -> Result<(), GaveUp> {
        if self.synthesizer.frame.has_vector() {
            let (size, vectors) =
                (self.context.size()?, Probes::new(self.context)?.harder_vectors());
            vectors.iter().try_for_each(|vector| self.synthesizer.observe(size, vector, None))?;
            self.suspects.splice(0..0, vectors);
        }
        Ok(())
    }

    /// Once they have taken long, they get little time for as long as some shape fits.
    fn examine_suspects(&mut self) -> Result<Option<Conflict>, GaveUp> {
        let whole = self.context.budget;
        let work =
            if self.needed_shapes() { budgets::SUSPECTS_BESIDE_SHAPES } else { self.patience };
        let brief = whole.at_most(work);
        let conflict = self.examine_within(brief);
        self.patience = brief.left();
        if let Ok(conflict) = conflict {
            return Ok(conflict);
        }
        self.synthesizer.add_shapes();
        if self.guess().is_ok() { Ok(None) } else { self.examine_within(whole) }
    }

    /// Those that the budget does not reach stay suspects.
    fn examine_within(&mut self, budget: Budget) -> Result<Option<Conflict>, GaveUp> {
        while let Some(vector) = self.suspects.first().cloned() {
            let wide = anonymous_entries(self.context, &vector).groups().len() > WIDE;
            let adversary = if wide { Adversary::Probes } else { Adversary::Solver };
            if let Some(conflict) = self.examine(&vector, adversary, budget)? {
                return Ok(Some(conflict));
            }
            self.suspects.remove(0);
            self.costly.extend(wide.then_some(vector));
        }
        Ok(None)
    }

    fn examine_costly(&mut self) -> Result<Option<Conflict>, GaveUp> {
        let mut conflicts = std::mem::take(&mut self.costly)
            .into_iter()
            .map(|vector| self.examine(&vector, Adversary::Solver, self.context.budget));
        conflicts.find_map(Result::transpose).transpose()
    }

    /// The vector's conflict. If it has a decision instead, the synthesizer learns of that.
    fn examine(
        &mut self,
        vector: &Slots,
        adversary: Adversary,
        budget: Budget,
    ) -> Result<Option<Conflict>, GaveUp> {
        let share = self.context.budget.share(budgets::SUSPECT_VECTOR);
        let hasty = self.context.given(share.at_most(budget.left()));
        match common_decision(hasty, vector, adversary, false) {
            Ok(Common::Conflict(conflict)) => return Ok(Some(conflict)),
            Ok(Common::Decision(decision)) => self.synthesizer.suggest(&decision),
            Err(_) => budget.check()?,
        }
        Ok(None)
    }
}
