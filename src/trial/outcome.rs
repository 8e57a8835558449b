//! What a test has found.

use std::rc::Rc;

use super::coverage::Coverage;
use super::program::{Ending, Silence};
use crate::analysis::Refutation;
use crate::value::{Question, Signature, Value, ValueError};

/// A question as the program gets it.
#[derive(Debug)]
pub struct Case {
    pub question: Question,
    pub signature: Signature,
    pub line: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Decision(Value),
    Declined,
}

#[derive(Debug)]
pub enum Fault {
    /// In a keyed spec, at this key.
    Rejected(Option<Value>, Box<Refutation>),
    /// It is not Λ's decision, or Λ has none.
    Differs {
        answer: Value,
        expected: Option<Value>,
    },
    NotAnOutput(ValueError),
    /// It printed `decline`, without leave to.
    Declines,
    DeclinesAll,
    Silent(Silence),
    /// Two processes gave these answers to the line.
    NotRepeatable([Answer; 2]),
    /// It answered, and ended badly once its input was closed.
    BadExit(Ending),
}

/// What it takes to see a fault again in a fresh process.
#[derive(Debug)]
pub enum Recurrence {
    /// The line alone.
    Alone,
    /// These lines before it, so the program keeps state.
    After(Vec<Rc<Case>>),
    /// Not even all the lines before it would do.
    Never,
}

#[derive(Debug)]
pub struct Finding {
    pub case: Rc<Case>,
    pub fault: Fault,
    pub recurrence: Recurrence,
}

impl Finding {
    /// What to replay.
    pub fn lines(&self) -> Vec<&str> {
        let earlier = match &self.recurrence {
            Recurrence::After(earlier) => &earlier[..],
            Recurrence::Alone | Recurrence::Never => &[],
        };
        earlier.iter().chain([&self.case]).map(|case| case.line.as_str()).collect()
    }
}

#[derive(Debug, Default)]
pub struct Outcome {
    /// How many vectors the program was given, before any repeating or shrinking.
    pub asked: usize,
    /// On how many answers the solver gave up.
    pub unjudged: usize,
    pub coverage: Coverage,
    /// Whether every vector was tried, and each decision is that of Λ.
    pub is_same_as_decide: bool,
    /// Whether the program went on running after its input ended, and so has no exit code.
    pub has_lingered: bool,
    pub finding: Option<Finding>,
}
