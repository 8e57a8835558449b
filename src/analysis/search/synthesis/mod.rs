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
mod previous;
mod sample;
mod shapes;

pub use candidates::Candidates;
pub use express::Dictionary;

use super::budgets;
use super::polish::is_readable;
use super::probe::Probes;
use crate::analysis::encode::{Context, Frame, Slice, Style, complete_styles};
use crate::analysis::logic::{Budget, GaveUp, Work};
use crate::analysis::setting::Scenario;
use crate::eval::Slots;
use crate::ir::{Expr, Spec};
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
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// A pick or short cases, untouched. A digest covers such a tree as it is built, and any other
    /// as it is read back.
    AsBuilt,
    /// Its parts get their names afresh.
    Assembled,
    /// Its parts keep the names that they have.
    Shaped,
}

impl Found {
    pub fn as_built(lambda: Expr) -> Self {
        Self { lambda, origin: Origin::AsBuilt }
    }

    /// For an expression that is made from these.
    pub fn made_from<'f>(parts: impl IntoIterator<Item = &'f Self>, lambda: Expr) -> Self {
        let origins = parts.into_iter().map(|part| part.origin);
        Self { lambda, origin: origins.fold(Origin::Assembled, Origin::max) }
    }
}

/// What is proposed once no expression without cases fits, in this order.
enum Stage {
    /// Cases with exact conditions, as long as they stay short. The stage has this much work left.
    ShortCases(Work),
    /// Cases with the conditions that people write.
    Lists,
    Cases,
}

pub struct Synthesizer<'a> {
    context: Context<'a>,
    /// Whether Λ sees a vector.
    pub frame: Frame<'a>,
    candidates: Candidates<'a>,
    samples: Vec<Sample>,
    /// Proposals that could be neither proved nor refuted.
    abandoned: Vec<String>,
    stage: Stage,
    /// For lists, once their stage has come.
    conditions: Vec<Expr>,
    /// The work that lists and cases may still take before the shapes join the candidates; `None` once they
    /// have. They come so late because running clusters hold the digests of the Λs before them.
    before_shapes: Option<Work>,
    /// How many proposals with cases this stage has made.
    rounds: usize,
    guard: Option<Guard<'a>>,
    /// The candidates that the last proposal had cases for.
    last_cases: Vec<usize>,
    /// The layouts that no guard has been learned in yet, the next one last.
    styles: Vec<Style>,
}

/// Which Λ is found depends on this, and so its digest. It therefore measures `??` as the `match`
/// that it stands for, and `clamp` as `min` and `max`.
pub fn is_short(spec: &Spec, lambda: &Expr) -> bool {
    let saved = |part: &Expr| match (part.as_or_else(), part.as_clamp()) {
        (Some(_), _) => "match  { Some(v) => v, None =>  }".len() - " ?? ".len(),
        (_, Some(_)) => "min(max())".len() - "clamp()".len(),
        _ => 0,
    };
    print::expression(spec, lambda).len() + lambda.descendants().map(saved).sum::<usize>() <= SHORT
}

pub fn none_found() -> GaveUp {
    GaveUp::because("no decision function was found, though none was ruled out")
}

impl<'a> Synthesizer<'a> {
    pub fn new(context: Context<'a>, slice: &Slice, frame: Frame<'a>) -> Self {
        Self {
            context,
            frame,
            candidates: Candidates::new(context, slice.narrowing.clone(), frame.has_vector()),
            samples: Vec::new(),
            abandoned: Vec::new(),
            stage: Stage::ShortCases(budgets::SHORT_CASES),
            before_shapes: Some(budgets::CASES_BEFORE_SHAPES),
            conditions: Vec::new(),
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
            let origin = match self.stage {
                _ if self.has_shapes() => Origin::Shaped,
                Stage::ShortCases(_) => Origin::AsBuilt,
                Stage::Lists | Stage::Cases => Origin::Assembled,
            };
            let proposal = match (self.simplest()?, &self.stage, self.before_shapes) {
                (Some(simplest), ..) => Some(simplest),
                (None, Stage::ShortCases(work), _) => self.short_cases(*work),
                (None, Stage::Lists, Some(work)) => self.readable_list(work),
                (None, Stage::Lists, None) => self.list()?,
                (None, Stage::Cases, Some(work)) => self.quick_cases(work),
                (None, Stage::Cases, None) => Some(self.by_cases()?),
            };
            self.context.budget = budget;
            match proposal {
                Some(lambda) => return Ok(Found { lambda, origin }),
                None => self.next_stage(),
            }
        }
    }

    pub fn has_shapes(&self) -> bool {
        self.before_shapes.is_none()
    }

    pub fn add_shapes(&mut self) {
        if self.before_shapes.take().is_some() && self.frame.has_vector() {
            for shape in shapes::shapes(self.context.spec, &self.candidates) {
                self.candidates.add(shape);
            }
        }
    }

    fn list(&mut self) -> Result<Option<Expr>, GaveUp> {
        while self.rounds < MOST_LISTS {
            self.rounds += 1;
            let list = self.by_list(&self.conditions)?;
            if self.rounds > PLAIN_LISTS || self.rounds < PLAIN_LISTS && list.is_some() {
                return Ok(list);
            }
            self.rounds = PLAIN_LISTS;
            let backed = conditions::backed_values(self.context, &self.candidates);
            self.candidates.add_least(&backed);
            if let Some(simplest) = self.simplest()? {
                return Ok(Some(simplest));
            }
        }
        Ok(None)
    }

    /// A list that takes long to find, or is long, brings the shapes in.
    fn readable_list(&mut self, work: Work) -> Option<Expr> {
        self.context.budget = self.context.budget.at_most(work);
        let list = self.list();
        self.before_shapes = Some(self.context.budget.left());
        match list {
            Ok(list) if list.iter().all(|it| is_readable(self.context.spec, it)) => list,
            _ => {
                self.stage = Stage::Cases;
                None
            }
        }
    }

    fn quick_cases(&mut self, work: Work) -> Option<Expr> {
        self.context.budget = self.context.budget.at_most(work);
        let lambda = self.by_cases().ok();
        self.before_shapes = Some(self.context.budget.left());
        lambda
    }

    fn short_cases(&mut self, work: Work) -> Option<Expr> {
        self.context.budget = self.context.budget.at_most(work);
        let lambda = (self.rounds < MOST_SHORT_CASES).then(|| self.by_cases().ok()).flatten();
        self.stage = Stage::ShortCases(self.context.budget.left());
        lambda.filter(|lambda| is_short(self.context.spec, lambda))
    }

    fn next_stage(&mut self) {
        self.rounds = 0;
        match self.stage {
            Stage::Lists => {
                self.stage = Stage::Cases;
                return;
            }
            Stage::ShortCases(_) => self.candidates.add_guarded(),
            Stage::Cases => self.add_shapes(),
        }
        // A layout that failed on a small budget may do on a large one.
        if self.guard.is_none() {
            self.styles = complete_styles(self.context).into_iter().rev().collect();
        }
        if self.conditions.is_empty() {
            self.conditions = conditions::conditions(self.context, &self.candidates);
        }
        self.stage = Stage::Lists;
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

    /// Drops the vectors of a size that has turned out to have no Λ.
    pub fn forget(&mut self, size: Size) {
        self.samples.retain(|sample| sample.size != size);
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
