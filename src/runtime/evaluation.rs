//! The work of `eval`, for `valc` and for a consensus binary: a question a line in, Λ a line out.

use std::io::{self, BufRead, Write};

use super::text::{Line, Lines};
use crate::value::{
    Numbers, Question, QuestionReader, Refusal, Rounding, Scope, Value, json_line, printable,
};

#[derive(Clone, Copy, Debug, clap::Args)]
pub struct RoundFlag {
    /// Round digits past the input type's to the nearest, ties to even, and do not refuse them
    #[arg(long)]
    round: bool,
}

impl RoundFlag {
    pub fn rounding(self) -> Rounding {
        if self.round { Rounding::Nearest } else { Rounding::Offered }
    }
}

/// A decision function, interpreted or compiled.
pub trait Lambda: Scope {
    fn decide(&self, question: &Question) -> Result<Value, Refusal>;
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// The `t` of every line, where only that is given.
    pub faults: Option<usize>,
    pub numbers: Numbers,
    pub rounding: Rounding,
}

#[derive(Debug, thiserror::Error)]
pub enum EvaluationError {
    #[error("{0}")]
    Start(Refusal),
    #[error("line {0}: {1}")]
    Line(u64, String),
    #[error("cannot read standard input: {0}")]
    Input(io::Error),
    #[error("cannot print: {0}")]
    Output(io::Error),
}

/// Answers each line as it comes, and stops at the first that is refused. A reader of `output` that
/// has gone away is no error. `note` gets each remark, fit for a terminal.
pub fn answer_lines(
    lambda: &impl Lambda,
    options: Options,
    input: impl BufRead,
    mut output: impl Write,
    note: impl Fn(&str),
) -> Result<(), EvaluationError> {
    let mut reader = QuestionReader::new(lambda, options.faults, options.rounding)
        .map_err(EvaluationError::Start)?;
    for line in Lines::new(input).map_err(EvaluationError::Input)? {
        let Line { number, text } = line.map_err(EvaluationError::Input)?;
        let refused = |why: Refusal| EvaluationError::Line(number, printable(&why.to_string()));
        let question = reader.read(number, &text.map_err(|error| refused(error.into()))?);
        reader.take_remarks().iter().for_each(|remark| note(&printable(remark)));
        let Some(question) = question.map_err(refused)? else { continue };
        let decision = lambda.decide(&question).map_err(refused)?;
        let answer = json_line(&reader.signature().output.show(&decision, options.numbers)) + "\n";
        match output.write_all(answer.as_bytes()).and_then(|()| output.flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => break,
            written => written.map_err(EvaluationError::Output)?,
        }
    }
    Ok(())
}
