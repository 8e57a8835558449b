//! Holds a finished binary against the interpreter, which checks the printer and rustc together.

use std::io::{self, Seek, Write};
use std::path::Path;
use std::process::{Command, Output};

use super::BuildError;
use crate::codegen::{CodegenError, Mismatch, Program, Sample, samples};

/// What starting a binary of another machine fails with.
const NOT_EXECUTABLE_HERE: i32 = 8;

/// `false` if this machine cannot run the binary, or no vector is found that it accepts.
pub fn check(program: &Program, binary: &Path) -> Result<bool, BuildError> {
    let is_runnable = |sample: &Sample| {
        sample.signature.lengths.least <= sample.question.committee.size().quorum()
    };
    let samples: Vec<_> = samples(program)?.filter(is_runnable).collect();
    let output = match evaluate(binary, &samples) {
        Err(error) if error.raw_os_error() == Some(NOT_EXECUTABLE_HERE) => return Ok(false),
        output => output.map_err(BuildError::NoCheck)?,
    };
    let printed = String::from_utf8_lossy(&output.stdout);
    let mut answers = printed.lines();
    for sample @ Sample { expected, signature, .. } in &samples {
        let answer = answers.next();
        if expected.is_some() && answer.and_then(|it| signature.output.parse(it).ok()) == *expected
        {
            continue;
        }
        let complaint = || format!("no value: {}", String::from_utf8_lossy(&output.stderr).trim());
        return Err(CodegenError::from(Box::new(Mismatch {
            stage: "the binary",
            input: sample.line(),
            expected: expected.as_ref().map_or("no value".into(), |it| signature.output.spell(it)),
            found: answer.map_or_else(complaint, str::to_owned),
        }))
        .into());
    }
    Ok(!samples.is_empty())
}

fn evaluate(binary: &Path, samples: &[Sample]) -> io::Result<Output> {
    let mut lines = tempfile::tempfile()?;
    lines.write_all(samples.iter().map(|it| it.line() + "\n").collect::<String>().as_bytes())?;
    lines.rewind()?;
    Command::new(binary).arg("eval").stdin(lines).output()
}
