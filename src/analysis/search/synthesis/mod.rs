//! Proposes decision functions that fit the vectors seen so far. Nothing here is trusted: each
//! proposal is proved or refuted afterwards.

mod candidates;
mod cases;
mod conditions;
mod express;
mod feature;
mod guard;
mod lists;
mod mine;
mod sample;

pub use candidates::Candidates;
pub use express::Dictionary;

use super::budgets;
use super::probe::Probes;
use crate::analysis::encode::{Context, Slice, Style, complete_styles};
use crate::analysis::logic::{Budget, GaveUp, Work};
use crate::analysis::setting::Scenario;
use crate::eval::Slots;
use crate::ir::Expr;
use crate::print;
use crate::value::{Size, Value};
use guard::Guard;
use sample::Sample;

/// A Λ of no more characters is left as it is.
pub const SHORT: usize = 160;
const MOST_SHORT_CASES: usize = 12;
/// After this many lists, a search through the entries becomes a candidate too.
const PLAIN_LISTS: usize = 5;
const MOST_LISTS: usize = 40;

#[derive(Clone)]
pub struct Found {
    pub lambda: Expr,
    /// Whether it is a pick or short cases, untouched. A digest covers such a tree as it is built,
    /// and any other as it is read back.
    pub is_as_built: bool,
}

impl Found {
    pub fn as_built(lambda: Expr) -> Self {
        Self { lambda, is_as_built: true }
    }
}

/// What is proposed once no expression without cases fits, in this order.
enum Stage {
    /// Cases with exact conditions, as long as they stay short. The stage has this much work left.
    ShortCases(Work),
    /// Cases with any of these conditions, which are the ones that people write.
    Lists(Vec<Expr>),
    Cases,
}

pub struct Synthesizer<'a> {
    context: Context<'a>,
    candidates: Candidates<'a>,
    samples: Vec<Sample>,
    /// Proposals that could be neither proved nor refuted.
    abandoned: Vec<String>,
    stage: Stage,
    /// How many proposals with cases this stage has made.
    rounds: usize,
    guard: Option<Guard<'a>>,
    /// The candidates that the last proposal had cases for.
    last_cases: Vec<usize>,
    /// The layouts that no guard has been learned in yet, the next one last.
    styles: Vec<Style>,
}

pub fn none_found() -> GaveUp {
    GaveUp::because("no decision function was found, though none was ruled out")
}

impl<'a> Synthesizer<'a> {
    pub fn new(context: Context<'a>, slice: &Slice) -> Self {
        Self {
            context,
            candidates: Candidates::new(context, slice.narrowing.clone()),
            samples: Vec::new(),
            abandoned: Vec::new(),
            stage: Stage::ShortCases(budgets::SHORT_CASES),
            rounds: 0,
            guard: None,
            last_cases: Vec::new(),
            styles: complete_styles(context).into_iter().rev().collect(),
        }
    }

    /// An expression that fits every sample.
    pub fn propose(&mut self, budget: Budget) -> Result<Found, GaveUp> {
        loop {
            self.context.budget = budget;
            let is_as_built = matches!(self.stage, Stage::ShortCases(_));
            let proposal = match (self.simplest()?, &self.stage) {
                (Some(simplest), _) => Some(simplest),
                (None, Stage::ShortCases(work)) => self.short_cases(*work),
                (None, Stage::Lists(_)) if self.rounds == MOST_LISTS => None,
                (None, Stage::Lists(conditions)) => {
                    self.rounds += 1;
                    let list = self.by_list(conditions)?;
                    if self.rounds == PLAIN_LISTS || self.rounds < PLAIN_LISTS && list.is_none() {
                        self.rounds = PLAIN_LISTS;
                        let backed = conditions::backed_values(self.context, &self.candidates);
                        self.candidates.add_least(&backed);
                        continue;
                    }
                    list
                }
                (None, Stage::Cases) => Some(self.by_cases()?),
            };
            match proposal {
                Some(lambda) => return Ok(Found { lambda, is_as_built }),
                None => self.next_stage(),
            }
        }
    }

    fn short_cases(&mut self, work: Work) -> Option<Expr> {
        self.context.budget = self.context.budget.at_most(work);
        let lambda = (self.rounds < MOST_SHORT_CASES).then(|| self.by_cases().ok()).flatten();
        self.stage = Stage::ShortCases(self.context.budget.left());
        lambda.filter(|lambda| print::expression(self.context.spec, lambda).len() <= SHORT)
    }

    fn next_stage(&mut self) {
        self.rounds = 0;
        if let Stage::Lists(_) = self.stage {
            self.stage = Stage::Cases;
            return;
        }
        // A layout that failed on a small budget may do on a large one.
        if self.guard.is_none() {
            self.styles = complete_styles(self.context).into_iter().rev().collect();
        }
        self.candidates.add_guarded();
        self.stage = Stage::Lists(conditions::conditions(self.context, &self.candidates));
    }

    /// Whether no sample objects to the expression.
    pub fn fits(&self, lambda: &Expr, budget: Budget) -> Result<bool, GaveUp> {
        let context = self.context.given(budget);
        for sample in &self.samples {
            if !sample.admits(context, sample.evaluate(context, lambda)?)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Takes note of a vector, and of a scenario that is similar to it.
    pub fn observe(
        &mut self,
        size: Size,
        vector: &Slots,
        scenario: Option<Scenario>,
    ) -> Result<(), GaveUp> {
        let known =
            self.samples.iter().position(|sample| sample.size == size && sample.vector == *vector);
        let mut sample = match known {
            Some(index) => self.samples.remove(index),
            None => {
                let context = self.context.at(size);
                Sample::new(context, vector, Probes::new(context)?.similar(vector))?
            }
        };
        // What refuted the last proposal is likeliest to refute the next.
        let position = if scenario.is_some() { 0 } else { self.samples.len() };
        scenario.into_iter().for_each(|scenario| sample.add(scenario));
        self.samples.insert(position, sample);
        Ok(())
    }

    /// Takes note of a decision that is right for some vector.
    pub fn suggest(&mut self, decision: &Value) {
        self.candidates.add_constant(decision);
    }

    /// Gives up on a proposal, and on the layout that its cases came from.
    pub fn abandon(&mut self, lambda: &Expr) {
        self.guard = None;
        self.abandoned.push(print::expression(self.context.spec, lambda));
    }

    fn is_abandoned(&self, lambda: &Expr) -> bool {
        self.abandoned.contains(&print::expression(self.context.spec, lambda))
    }

    /// The simplest expression without cases that fits every sample.
    pub fn simplest(&self) -> Result<Option<Expr>, GaveUp> {
        let samples: Vec<_> = self.samples.iter().collect();
        self.fitting(&samples, |candidate| !self.is_abandoned(candidate))
    }

    fn fitting(
        &self,
        samples: &[&Sample],
        allowed: impl Fn(&Expr) -> bool,
    ) -> Result<Option<Expr>, GaveUp> {
        'candidates: for (index, candidate) in self.candidates.all().iter().enumerate() {
            for sample in samples {
                if !sample.is_served_by(self.context, index, candidate)? {
                    continue 'candidates;
                }
            }
            if allowed(candidate) {
                return Ok(Some(candidate.clone()));
            }
        }
        Ok(None)
    }
}
