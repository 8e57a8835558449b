//! One process of the program, and what it has been asked.

use std::rc::Rc;
use std::time::Duration;

use super::outcome::{Answer, Case, Fault};
use super::program::{Ending, Program};
use super::{Plan, TrialError};

const DECLINE: &str = "decline";

pub struct Session<'a> {
    plan: &'a Plan<'a>,
    program: Program,
    /// How long an answer may take.
    pub patience: Duration,
    /// Each case that got an answer, in order.
    pub history: Vec<(Rc<Case>, Answer)>,
}

impl<'a> Session<'a> {
    pub fn start(plan: &'a Plan<'a>) -> Result<Self, TrialError> {
        let program = Program::start(plan.command).map_err(|source| {
            let command = plan.command.first().map(|name| name.display().to_string());
            TrialError::Start { command: command.unwrap_or_default(), source }
        })?;
        Ok(Self { plan, program, patience: plan.answer_limit, history: Vec::new() })
    }

    /// After a silence, the session is of no more use.
    pub fn ask(&mut self, case: &Rc<Case>) -> Result<Answer, Fault> {
        let text = self.program.ask(&case.line, self.patience).map_err(Fault::Silent)?;
        let (word, may_decline) = (text.trim(), self.plan.may_decline);
        // In quotes the word may be a decision, if the output is a text.
        let answer = match case.signature.output.parse(&text) {
            _ if may_decline && word == DECLINE => Answer::Declined,
            Ok(decision) => Answer::Decision(decision),
            Err(why) if word.trim_matches('"') != DECLINE => return Err(Fault::NotAnOutput(why)),
            Err(_) if may_decline => Answer::Declined,
            Err(_) => return Err(Fault::Declines),
        };
        self.history.push((case.clone(), answer.clone()));
        Ok(answer)
    }

    /// The cases before the one with this index.
    pub fn before(&self, index: usize) -> Vec<Rc<Case>> {
        self.history[..index].iter().map(|(case, _)| case.clone()).collect()
    }

    /// Closes the program's input. `None` if it goes on running.
    pub fn end(&mut self) -> Option<Ending> {
        self.program.end()
    }
}
