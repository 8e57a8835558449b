//! The order in which strategies are tried at one size.

use super::budgets;
use super::common::{Adversary, Common, common_decision};
use super::fields::{join, joined};
use super::polish::drafts;
use super::probe::Probes;
use super::progress::Progress;
use super::shrink::shrunk;
use super::similarity::{Search, Similarity};
use super::synthesis::Found;
use super::witnesses::{Decidability, decidability};
use crate::analysis::encode::{Context, Frame, Slice, Survey, Widening};
use crate::analysis::judge::{Conflict, Draft, Hearing, Judge, Obligation, Step, Verdict};
use crate::analysis::logic::{Budget, GaveUp, Term, Work};
use crate::analysis::setting::{Scenario, Sizes};
use crate::eval::Slots;
use crate::ir::{Expr, Spec};
use crate::value::Size;

/// Up to this many fields, one pick for the whole record is tried before the fields go apart.
const FEW_SLICES: usize = 16;

/// The index of a slice that has a conflict, and the scenarios of that conflict.
type Obstructed = (usize, Vec<Scenario>);

struct Plan<'a> {
    hearing: Hearing<'a>,
    /// Of the spec without its `decide`.
    whole: Context<'a>,
    slices: &'a [Slice],
    surveys: &'a [Survey],
    /// The work that there was at the start.
    allowance: Work,
    progress: &'a Progress,
}

/// The judge's verdict, on the claims that can be found within the budget.
pub fn settle(
    judge: &Judge,
    spec: &Spec,
    size: Size,
    budget: Budget,
    progress: &Progress,
) -> Result<(Verdict, Vec<Obligation>), GaveUp> {
    let verdict = hear(judge, spec, size, budget, Aim::Verdict, progress)?;
    verdict.ok_or_else(|| GaveUp::because("the search ended early"))
}

/// The judge's verdict if it is trivial or solvable. It spares finding out why it is not.
pub fn solve(
    judge: &Judge,
    spec: &Spec,
    size: Size,
    budget: Budget,
) -> Result<Option<Verdict>, GaveUp> {
    let verdict = hear(judge, spec, size, budget, Aim::Lambda, &Progress::default())?;
    Ok(verdict.map(|(verdict, _)| verdict).filter(|verdict| verdict.lambda().is_some()))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Aim {
    Verdict,
    Lambda,
}

fn hear(
    judge: &Judge,
    spec: &Spec,
    size: Size,
    budget: Budget,
    aim: Aim,
    progress: &Progress,
) -> Result<Option<(Verdict, Vec<Obligation>)>, GaveUp> {
    budget.check()?;
    progress.reach(Step::Definedness);
    Term::afresh(|| {
        let (hearing, free) = (Hearing::open(judge, spec, size, budget)?, spec.without_decide());
        let (slices, survey) = (Slice::all(&free), Survey::for_replay(spec));
        let surveys =
            slices.iter().map(|slice| Survey::new(&slice.spec, &[], judge.options.method));
        let (whole, surveys) =
            (survey.context(&free, Sizes::just(size), budget), Vec::from_iter(surveys));
        let mut plan = Plan {
            hearing,
            whole,
            slices: &slices,
            surveys: &surveys,
            allowance: budget.left(),
            progress,
        };
        let searched = plan.run(spec, aim);
        plan.hearing.verdict().map_or(searched.map(|()| None), |verdict| Ok(Some(verdict)))
    })
}

impl<'a> Plan<'a> {
    fn run(&mut self, spec: &Spec, aim: Aim) -> Result<(), GaveUp> {
        if self.hearing.is_ill_formed() {
            return Ok(());
        }
        self.progress.reach(Step::OwnDecide);
        let own = self.hearing.uses_decide().then(|| self.own_decide(spec));
        if own == Some(Ok(false)) {
            if aim == Aim::Lambda {
                return Ok(());
            }
            self.shrink_refutation(spec);
            self.whole.budget = Budget::of(budgets::SOLVABILITY_OF_REFUTED);
        }
        match (self.obstruction(own.as_ref()), own) {
            (Ok(Some(_)), _) if aim == Aim::Lambda => Ok(()),
            // A trivial or solvable property is never ill-formed, so only this asks.
            (Ok(Some((slice, known))), _) => {
                self.progress.reach(Step::WellFormedness);
                self.well_formedness(slice, &known)
            }
            (_, Some(Err(gave_up))) | (Err(gave_up), _) => Err(gave_up),
            (Ok(None), _) => Ok(()),
        }
    }

    /// What leaves no Λ, if anything does. `own` is whether the file's `decide` is right.
    fn obstruction(
        &mut self,
        own: Option<&Result<bool, GaveUp>>,
    ) -> Result<Option<Obstructed>, GaveUp> {
        // While `decide` is unsettled, that is what stands between the user and a verdict.
        let progress = Some(self.progress).filter(|_| own.is_none_or(Result::is_ok));
        progress.inspect(|it| it.reach(Step::Triviality));
        match self.triviality(own.is_some())? {
            None => Ok(None),
            Some(conflict) if !self.hearing.can_agree() => Ok(Some(conflict)),
            Some(_) if own == Some(&Ok(true)) => Ok(None),
            Some(_) => {
                progress.inspect(|it| it.reach(Step::Lambda));
                self.lambda()
            }
        }
    }

    fn shrink_refutation(&mut self, spec: &Spec) {
        let is_anonymous = |it: &Survey| it.names.as_ref().is_some_and(Vec::is_empty);
        if spec.counts_members() || !self.surveys.iter().all(is_anonymous) {
            return;
        }
        let context = self.whole.given(Budget::of(budgets::SHRINKING));
        let known = spec.decide.as_ref().zip(self.hearing.refutation());
        if let Some((vector, scenarios)) = known.and_then(|(own, it)| shrunk(context, own, it)) {
            // If the judge refuses it, the first counterexample stands.
            self.hearing.claim_decide_fails(vector, scenarios, Budget::of(self.allowance)).ok();
        }
    }

    fn budget(&self) -> Budget {
        self.whole.budget
    }

    fn slice(&self, index: usize) -> Context<'a> {
        self.surveys[index].context(&self.slices[index].spec, self.whole.sizes, self.budget())
    }

    /// Whether it is right. Probes come first, for their counterexamples are the plainest.
    fn own_decide(&mut self, spec: &Spec) -> Result<bool, GaveUp> {
        if self.probe_decide(spec, false)? {
            return Ok(false);
        }
        match self.hearing.try_decide(self.budget().share(budgets::OWN_DECIDE)) {
            Err(gave_up) => self.probe_decide(spec, true)?.then_some(false).ok_or(gave_up),
            settled => settled,
        }
    }

    /// Whether a probe refutes the file's `decide`.
    fn probe_decide(&mut self, spec: &Spec, costly: bool) -> Result<bool, GaveUp> {
        for slice in Slice::all(spec) {
            let survey = Survey::new(&slice.spec, &[], self.surveys[0].method);
            let context = survey.context(&slice.spec, self.whole.sizes, self.budget());
            if let Some((vector, scenarios)) = Probes::new(context)?.against_decide(costly)? {
                let widen = Widening::new(self.whole, &slice)?;
                let scenarios = scenarios.iter().map(|it| widen.scenario(it)).collect();
                self.hearing.claim_decide_fails(widen.slots(&vector), scenarios, self.budget())?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// `None` if the property is trivial; otherwise a slice that is not, and scenarios of it.
    fn triviality(&mut self, has_decide: bool) -> Result<Option<Obstructed>, GaveUp> {
        // This conflict is shown only if the processes cannot agree, and then it must be short.
        if self.hearing.can_agree() {
            let first = self.slices.iter().position(|it| !it.spec.rules.is_empty()).unwrap_or(0);
            let similar = Probes::new(self.slice(first))?.configurations();
            let (guess, hasty) = (Conflict { vector: None, similar, partial: false }, self.hasty());
            if self.hearing.claim_conflict(first, guess, hasty).is_ok() {
                return Ok(Some((first, Vec::new())));
            }
        }
        let mut constants = Vec::new();
        for index in 0..self.slices.len() {
            match self.constant(index, has_decide)? {
                Similarity::Holds(constant) => constants.push(constant.lambda),
                Similarity::Fails(conflict) => {
                    return self.claim_conflict(index, conflict).map(Some);
                }
            }
        }
        let constant = Found::as_built(join(self.whole.spec, self.slices, constants)?);
        self.claim(&constant, self.budget(), Hearing::claim_constant).map(|()| None)
    }

    fn constant(&self, index: usize, has_decide: bool) -> Result<Similarity, GaveUp> {
        let context = self.slice(index);
        if context.survey.setting.has_given() {
            return Search::new(context, &self.slices[index], Frame::Alone)?.run(self.budget());
        }
        Ok(match common_decision(context, Slots::NONE, Adversary::Solver, has_decide)? {
            Common::Decision(it) => {
                Similarity::Holds(Found::as_built(Expr::literal(it, &context.spec.output)))
            }
            Common::Conflict(conflict) => Similarity::Fails(conflict),
        })
    }

    fn hasty(&self) -> Budget {
        self.budget().share(budgets::GUESS)
    }

    fn claim_conflict(&mut self, slice: usize, conflict: Conflict) -> Result<Obstructed, GaveUp> {
        let known = conflict.similar.clone();
        self.hearing.claim_conflict(slice, conflict, self.budget()).map(|()| (slice, known))
    }

    /// Offers the judge each wording of an expression in turn, the best first.
    fn claim(
        &mut self,
        found: &Found,
        budget: Budget,
        claim: fn(&mut Hearing<'a>, Draft, Budget) -> Result<(), GaveUp>,
    ) -> Result<(), GaveUp> {
        let mut outcome = Ok(());
        for draft in drafts(self.whole.spec, found) {
            outcome = claim(&mut self.hearing, draft, budget);
            if !matches!(outcome, Err(GaveUp::OutOfReach(_))) {
                break;
            }
        }
        outcome
    }

    /// `None` once a Λ is proved; otherwise a slice with a vector that has no decision.
    fn lambda(&mut self) -> Result<Option<Obstructed>, GaveUp> {
        // The first expression that fits the probes is usually right, and then Z3 is asked once.
        let is_narrow = (2..=FEW_SLICES).contains(&self.slices.len());
        if is_narrow && self.unsliced(|search| search.guess()).is_ok_and(|it| self.proves(it)) {
            return Ok(None);
        }
        let indices = 0..self.slices.len();
        let guesses: Vec<_> = indices.map_while(|it| self.search(it).ok()?.guess().ok()).collect();
        let first_hard = guesses.len() % self.slices.len();
        if guesses.len() == self.slices.len()
            && join(self.whole.spec, self.slices, guesses).is_ok_and(|guess| self.proves(guess))
        {
            return Ok(None);
        }
        match self.synthesize(first_hard) {
            // Λ of a slice may rank whole proposals, which means something else with all the fields.
            Err(gave_up) if is_narrow => {
                match self.unsliced(|mut search| search.run(self.budget()))? {
                    Similarity::Holds(found) => self.claim_lambda(&found),
                    Similarity::Fails(_) => Err(gave_up),
                }
            }
            outcome => outcome,
        }
    }

    fn unsliced<T>(&self, ask: impl FnOnce(Search<'_>) -> Result<T, GaveUp>) -> Result<T, GaveUp> {
        let survey = Survey::new(self.whole.spec, &[], self.surveys[0].method);
        let context = Context { survey: &survey, ..self.whole };
        ask(Search::new(context, &Slice::whole(context.spec), Frame::AnyVector)?)
    }

    /// The search has proved it within its budget, and the judge needs as much again.
    fn claim_lambda(&mut self, found: &Found) -> Result<Option<Obstructed>, GaveUp> {
        self.claim(found, Budget::of(self.allowance), Hearing::claim_lambda).map(|()| None)
    }

    fn search(&self, index: usize) -> Result<Search<'a>, GaveUp> {
        Search::new(self.slice(index), &self.slices[index], Frame::AnyVector)
    }

    /// Like `lambda`, by guesses and counterexamples, from the slice that is likeliest to fail.
    fn synthesize(&mut self, first: usize) -> Result<Option<Obstructed>, GaveUp> {
        let (mut lambdas, count) = (Vec::new(), self.slices.len());
        for index in (first..count).chain(0..first) {
            // A slice that is too hard must leave something for one that is unsolvable.
            let budget = if count > 1 { self.budget().mostly() } else { self.budget() };
            match self.search(index)?.run(budget) {
                Ok(Similarity::Fails(it)) => return self.claim_conflict(index, it).map(Some),
                Ok(Similarity::Holds(found)) => lambdas.push(Ok(found)),
                Err(gave_up) => lambdas.push(Err(gave_up)),
            }
        }
        lambdas.rotate_right(first);
        let found = lambdas.into_iter().collect::<Result<Vec<_>, _>>()?;
        match &found[..] {
            [only] => self.claim_lambda(only),
            parts => self.claim_lambda(&joined(self.whole.spec, self.slices, parts)?),
        }
    }

    fn proves(&mut self, guess: Expr) -> bool {
        self.claim(&Found::as_built(guess), self.hasty(), Hearing::claim_lambda).is_ok()
    }

    /// Whether every configuration admits a decision. `known` are some of one slice, to try first.
    fn well_formedness(&mut self, slice: usize, known: &[Scenario]) -> Result<(), GaveUp> {
        let others = (0..self.slices.len()).filter(|index| *index != slice);
        for index in std::iter::once(slice).chain(others) {
            let (known, budget) = (if index == slice { known } else { &[] }, self.budget());
            match decidability(self.slice(index), known) {
                Ok(Decidability::DeadEnd(it)) => self.hearing.claim_dead_end(index, it, budget),
                Ok(Decidability::Witnesses(it)) => self.hearing.claim_decidable(index, it, budget),
                Err(gave_up) => Err(gave_up),
            }
            .or_else(|_| self.hearing.try_every_configuration(index, budget))?;
            if self.hearing.is_ill_formed() {
                break;
            }
        }
        Ok(())
    }
}
