//! `valc test`: holds another program's answers against a spec's rules.

mod coverage;
mod draw;
mod isolate;
mod judge;
mod outcome;
mod program;
mod replay;
mod session;
mod shrink;
mod sizes;

use std::ffi::OsString;
use std::io;
use std::rc::Rc;
use std::time::Duration;

pub use coverage::{AnswerKind, Coverage, LengthKind};
pub use draw::awkward_questions;
use draw::{Column, Questions, Rng, Scale};
use isolate::{isolate, isolate_disagreement};
pub use outcome::{Answer, Case, Fault, Finding, Outcome, Recurrence};
pub use program::{Ending, Silence};
use rand::SeedableRng;
pub use replay::read_cases;
use session::Session;
pub use sizes::SizeRule;

use crate::analysis;
use crate::eval::{self, Interpreter, Known, Stuck};
use crate::ir::{Expr, Side, Spec};
use crate::value::{Committee, LineStyle, Question, Size};

/// How many answers share one start of the solver.
const BATCH: usize = 25;
/// Once the solver has given up this often, it gets little time for each further answer.
const MOST_UNJUDGED_AT_LEISURE: usize = 3;
/// Above this many processes a vector is slow to judge, and the size gets half as many.
const MANY_PROCESSES: usize = 32;
/// Each fresh process gets every so-manieth vector again, and all of a short run.
const REPEAT_EVERY: usize = 6;
const SHORT_RUN: usize = 50;
const FRESH_PROCESSES: usize = 3;
/// A few lines give chance few openings, so they go to more processes.
const FRESH_PROCESSES_OF_A_REPLAY: usize = 10;

pub struct Plan<'a> {
    pub spec: &'a Spec,
    /// From the smallest. The rules must be defined at each.
    pub sizes: Vec<Size>,
    pub source: Source,
    pub command: &'a [OsString],
    pub style: LineStyle,
    /// The Λ that each decision must also equal.
    pub same_as: Option<&'a Expr>,
    pub may_decline: bool,
    pub answer_limit: Duration,
    pub solver_limit: Duration,
}

/// Where the vectors come from.
pub enum Source {
    Drawn { vectors: usize, seed: u64 },
    Replayed(Vec<Rc<Case>>),
}

#[derive(Debug, thiserror::Error)]
pub enum TrialError {
    #[error("cannot start `{command}`: {source}")]
    Start { command: String, source: io::Error },
    #[error("no vector could be drawn at these sizes")]
    NoVector,
    #[error(transparent)]
    Types(#[from] Stuck),
}

struct Trial<'a> {
    plan: &'a Plan<'a>,
    session: Session<'a>,
    outcome: Outcome,
    /// The first answer that a rule rejects, by its index in the session.
    rejected: Option<(usize, Fault)>,
    report: &'a dyn Fn(String),
}

/// `report` is told what is going on, in a few words.
pub fn run(plan: &Plan<'_>, report: &dyn Fn(String)) -> Result<Outcome, TrialError> {
    let (session, outcome) = (Session::start(plan)?, Outcome::default());
    let mut trial = Trial { plan, session, outcome, rejected: None, report };
    let finding = trial.find()?;
    Ok(Outcome { finding, ..trial.outcome })
}

impl Plan<'_> {
    /// `None` for a question that Λ may not be asked.
    fn case(&self, question: Question) -> Result<Option<Rc<Case>>, Stuck> {
        let signature = eval::signature(self.spec, question.committee.size())?;
        let interpreter = Interpreter::new(self.spec, question.committee.size());
        let meets = |side, value| interpreter.meets(side, value) == Ok(true);
        let is_allowed = self.spec.conditions().next().is_none()
            || question.vector.iter().flatten().all(|entry| meets(Side::Input, entry))
                && question.previous.iter().all(|decision| meets(Side::Output, decision));
        Ok((is_allowed && question.fits(&signature)).then(|| {
            Rc::new(Case { line: question.line(&signature, self.style), question, signature })
        }))
    }

    /// Some vectors of the solver's, and then drawn ones.
    fn draw(&self, size: Size, count: usize, rng: &mut Rng) -> Result<Vec<Rc<Case>>, Stuck> {
        let questions = Questions::new(self.spec, size, Scale::Large, |side| {
            analysis::allowed_values(self.spec, side, size, self.solver_limit)
        })?;
        let mut chosen = Vec::new();
        if self.spec.is_by_stake || size.n() <= MANY_PROCESSES {
            let tight = analysis::tight_vectors(self.spec, size, self.solver_limit);
            for (stakes, vector, Known { previous, key, now }) in tight.into_iter().take(count / 2)
            {
                let Ok(committee) = Committee::by_stake(&stakes, size.t()) else { continue };
                let question = Question { committee, vector, previous, now };
                chosen.push(questions.whole(Column { question, key }, None, rng));
            }
        }
        let all = chosen.into_iter().chain(questions.drawn(rng)).take(count);
        all.filter_map(|question| self.case(question).transpose()).collect()
    }

    fn weight_of(&self, size: &Size) -> usize {
        if self.spec.is_by_stake || size.n() <= MANY_PROCESSES { 2 } else { 1 }
    }
}

impl Trial<'_> {
    fn find(&mut self) -> Result<Option<Finding>, TrialError> {
        if let Some(finding) = self.ask_all()? {
            return Ok(Some(finding));
        }
        let asked = self.session.history.len();
        let Some((last, _)) = self.session.history.last().cloned() else {
            return Err(TrialError::NoVector);
        };
        if self.outcome.coverage.declined() == asked {
            let (case, recurrence) = (self.session.history[0].0.clone(), Recurrence::Alone);
            return Ok(Some(Finding { case, fault: Fault::DeclinesAll, recurrence }));
        }
        self.outcome.is_same_as_decide = self.plan.same_as.is_some();
        if let Some((index, fault)) = self.rejected.take() {
            return self.isolate(index, self.session.history[index].0.clone(), fault).map(Some);
        }
        match self.session.end() {
            Some(ending) if !ending.is_clean => {
                return self.isolate(asked - 1, last, Fault::BadExit(ending)).map(Some);
            }
            ending => self.outcome.has_lingered = ending.is_none(),
        }
        self.repeat()
    }

    /// A rejected answer ends the run, unless the rest must still be compared with Λ.
    fn ask_all(&mut self) -> Result<Option<Finding>, TrialError> {
        let plan = self.plan;
        let (vectors, mut rng) = match &plan.source {
            Source::Replayed(cases) => return self.ask_each(cases, cases.len()),
            Source::Drawn { vectors, seed } => (*vectors, Rng::seed_from_u64(*seed)),
        };
        for (index, size) in plan.sizes.iter().enumerate() {
            let weights: usize = plan.sizes[index..].iter().map(|it| plan.weight_of(it)).sum();
            let count = ((vectors - self.outcome.asked) * plan.weight_of(size)).div_ceil(weights);
            if count > 0
                && let Some(finding) =
                    self.ask_each(&plan.draw(*size, count, &mut rng)?, vectors)?
            {
                return Ok(Some(finding));
            }
        }
        Ok(None)
    }

    fn ask_each(&mut self, cases: &[Rc<Case>], all: usize) -> Result<Option<Finding>, TrialError> {
        for batch in cases.chunks(BATCH) {
            (self.report)(format!("tested {} of {all} vectors", self.outcome.asked));
            let start = self.session.history.len();
            let mut numbered = (start..).zip(batch);
            let stop = numbered.find_map(|(index, case)| Some((index, self.ask(case).err()?)));
            if self.rejected.is_none() {
                self.rejected = self.first_rejected(start);
            }
            let rejected = self.rejected.take_if(|_| self.plan.same_as.is_none());
            if let Some((index, fault)) = rejected.or(stop) {
                return self.isolate(index, batch[index - start].clone(), fault).map(Some);
            }
        }
        Ok(None)
    }

    fn ask(&mut self, case: &Rc<Case>) -> Result<(), Fault> {
        self.outcome.asked += 1;
        let answer = self.session.ask(case)?;
        self.outcome.coverage.count(case, &answer);
        match answer {
            Answer::Decision(it) => judge::by_lambda(self.plan, case, &it).map_or(Ok(()), Err),
            Answer::Declined => Ok(()),
        }
    }

    /// Of the session's answers from the index `start` on.
    fn first_rejected(&mut self, start: usize) -> Option<(usize, Fault)> {
        let (mut indices, mut decided) = (Vec::new(), Vec::new());
        for (index, (case, answer)) in self.session.history.iter().enumerate().skip(start) {
            if let Answer::Decision(decision) = answer {
                indices.push(index);
                decided.push((&**case, decision));
            }
        }
        let is_hasty = self.outcome.unjudged >= MOST_UNJUDGED_AT_LEISURE;
        let ruling = judge::by_the_rules(self.plan, &decided, is_hasty);
        self.outcome.unjudged += ruling.unjudged;
        ruling.rejected.map(|(at, fault)| (indices[at], fault))
    }

    /// Fresh processes get some vectors again, in another order. Nodes that run the program must
    /// decide alike, whatever each has seen before.
    fn repeat(&mut self) -> Result<Option<Finding>, TrialError> {
        (self.report)("asking fresh processes".into());
        let history = &self.session.history;
        let (processes, step) = match self.plan.source {
            Source::Replayed(_) if history.len() <= SHORT_RUN => (FRESH_PROCESSES_OF_A_REPLAY, 1),
            Source::Replayed(_) => (FRESH_PROCESSES, 1),
            Source::Drawn { .. } => {
                (FRESH_PROCESSES, REPEAT_EVERY.min(history.len().div_ceil(SHORT_RUN)))
            }
        };
        for process in 0..processes {
            let mut indices: Vec<_> = (process % step..history.len()).step_by(step).collect();
            match process {
                // So that a disagreement is found on a short line.
                0 => indices.sort_by_key(|index| history[*index].0.line.len()),
                _ => indices.reverse(),
            }
            let mut fresh = Session::start(self.plan)?;
            for (asked, index) in indices.into_iter().enumerate() {
                let (case, first) = history[index].clone();
                match fresh.ask(&case) {
                    Ok(second) if second == first => self.outcome.coverage.repeated += 1,
                    Ok(second) => {
                        let histories = [self.session.before(index), fresh.before(asked)];
                        return isolate_disagreement(self.plan, histories, case, [first, second])
                            .map(Some);
                    }
                    Err(fault) => {
                        return isolate(self.plan, fresh.before(asked), case, fault).map(Some);
                    }
                }
            }
        }
        Ok(None)
    }

    fn isolate(&self, index: usize, case: Rc<Case>, fault: Fault) -> Result<Finding, TrialError> {
        (self.report)("shrinking a failure".into());
        isolate(self.plan, self.session.before(index), case, fault)
    }
}
