//! `valc test`: holds another program's answers against a spec's rules.

mod cases;
mod program;
mod replies;
mod shrink;
mod values;

use std::ffi::OsString;
use std::io;
use std::mem::discriminant;
use std::time::Duration;

use cases::Cases;
pub use cases::awkward_questions;
use program::Program;
pub use program::Silence;
use rand::SeedableRng;

use crate::analysis::{self, Refutation};
use crate::eval::{self, Stuck};
use crate::ir::Spec;
use crate::value::{LineStyle, Question, Signature, Size, Value, ValueError};

type Rng = rand_chacha::ChaCha8Rng;

/// How many answers share one start of the solver.
const BATCH: usize = 25;
const MOST_SHRINKING_STEPS: usize = 200;

pub struct Plan<'a> {
    pub spec: &'a Spec,
    /// From the smallest. The rules must be defined at each.
    pub sizes: Vec<Size>,
    pub command: &'a [OsString],
    pub vectors: usize,
    pub seed: u64,
    pub answer_limit: Duration,
    pub solver_limit: Duration,
}

#[derive(Debug, thiserror::Error)]
pub enum TrialError {
    #[error("cannot start `{command}`: {source}")]
    Start { command: String, source: io::Error },
    #[error(transparent)]
    Types(#[from] Stuck),
}

#[derive(Debug)]
pub enum Fault {
    /// In a keyed spec, at this key.
    Rejected(Option<Value>, Box<Refutation>),
    NotAnOutput(ValueError),
    Silent(Silence),
}

#[derive(Debug)]
pub struct Finding {
    pub case: Question,
    /// The case as the program got it.
    pub line: String,
    pub fault: Fault,
}

#[derive(Debug, Default)]
pub struct Outcome {
    /// How many vectors the program was given, before any shrinking.
    pub asked: usize,
    /// On how many answers the solver gave up.
    pub unjudged: usize,
    pub finding: Option<Finding>,
}

struct Trial<'a> {
    plan: &'a Plan<'a>,
    /// `None` before the first question, and after a silence.
    program: Option<Program>,
    outcome: Outcome,
}

/// `report` is told what is going on, in a few words.
pub fn run(plan: &Plan<'_>, report: &dyn Fn(String)) -> Result<Outcome, TrialError> {
    let mut trial = Trial { plan, program: None, outcome: Outcome::default() };
    let mut rng = Rng::seed_from_u64(plan.seed);
    for (index, &size) in plan.sizes.iter().enumerate() {
        let source = Cases::new(plan.spec, size)?;
        let count =
            plan.vectors.saturating_sub(trial.outcome.asked).div_ceil(plan.sizes.len() - index);
        let mut cases = source.of_the_solver(plan.solver_limit, &mut rng);
        cases.truncate(count / 2);
        let drawn = (0..).map_while(|number| source.draw(number, &mut rng));
        let mut cases = cases.into_iter().chain(drawn).take(count).peekable();
        while cases.peek().is_some() {
            report(format!("tested {} of {} vectors", trial.outcome.asked, plan.vectors));
            let batch: Vec<_> = cases.by_ref().take(BATCH).collect();
            if let Some(finding) = trial.first_fault(&source.signature, &batch)? {
                report("shrinking a failure".into());
                let asked = trial.outcome.asked;
                let finding = Some(trial.shrink(finding)?);
                return Ok(Outcome { asked, finding, ..trial.outcome });
            }
        }
    }
    Ok(trial.outcome)
}

impl Trial<'_> {
    fn answer(
        &mut self,
        signature: &Signature,
        line: &str,
    ) -> Result<Result<Value, Fault>, TrialError> {
        let failed = |source| {
            let command = self.plan.command.first().map(|name| name.display().to_string());
            TrialError::Start { command: command.unwrap_or_default(), source }
        };
        let mut program = self
            .program
            .take()
            .map_or_else(|| Program::start(self.plan.command), Ok)
            .map_err(failed)?;
        self.outcome.asked += 1;
        Ok(program.ask(line, self.plan.answer_limit).map_err(Fault::Silent).and_then(|answer| {
            self.program = Some(program);
            signature.output.parse(&answer).map_err(Fault::NotAnOutput)
        }))
    }

    /// The cases are all of one size.
    fn first_fault(
        &mut self,
        signature: &Signature,
        cases: &[Question],
    ) -> Result<Option<Finding>, TrialError> {
        let spec = self.plan.spec;
        let finding = |case: &Question, fault| Finding {
            case: case.clone(),
            line: case.line(signature, LineStyle::default()),
            fault,
        };
        let (mut origins, mut replies) = (Vec::new(), Vec::new());
        for case in cases {
            let decision =
                match self.answer(signature, &case.line(signature, LineStyle::default()))? {
                    Ok(decision) => decision,
                    Err(fault) => return Ok(Some(finding(case, fault))),
                };
            for (key, reply) in replies::of(spec, case, &decision) {
                origins.push((case, key));
                replies.push(reply);
            }
        }
        let Ok(verdicts) = analysis::examine(spec, replies, self.plan.solver_limit) else {
            self.outcome.unjudged += origins.len();
            return Ok(None);
        };
        self.outcome.unjudged += verdicts.iter().filter(|verdict| verdict.is_err()).count();
        let rejected = |((case, key), verdict): (_, Result<Option<_>, _>)| {
            Some(finding(case, Fault::Rejected(key, Box::new(verdict.ok()??))))
        };
        Ok(origins.into_iter().zip(verdicts).find_map(rejected))
    }

    /// A hang stays as it is, since each try would take the whole time limit.
    fn shrink(&mut self, mut finding: Finding) -> Result<Finding, TrialError> {
        if matches!(finding.fault, Fault::Silent(Silence::Hang | Silence::Unflushed)) {
            return Ok(finding);
        }
        let mut untried = shrink::simpler_cases(&finding.case, &self.plan.sizes).into_iter();
        let mut tried = vec![finding.case.clone()];
        while tried.len() < MOST_SHRINKING_STEPS
            && let Some(case) = untried.next()
        {
            let signature = eval::signature(self.plan.spec, case.committee.size())?;
            if !case.fits(&signature) || tried.contains(&case) {
                continue;
            }
            tried.push(case.clone());
            match self.first_fault(&signature, &[case])? {
                Some(Finding { fault: Fault::Silent(Silence::Hang), .. }) => break,
                Some(simpler) if discriminant(&simpler.fault) == discriminant(&finding.fault) => {
                    untried = shrink::simpler_cases(&simpler.case, &self.plan.sizes).into_iter();
                    finding = simpler;
                }
                _ => {}
            }
        }
        Ok(finding)
    }
}
