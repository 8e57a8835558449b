//! `valc eval`: Λ of each vector on standard input.

use std::io;

use super::vector_line::{Question, Reader};
use super::{Console, Exit, Failure, Loaded, Outcome, SpecArgs};
use crate::eval::Interpreter;
use crate::runtime::text::{Line, Lines};
use crate::value::Size;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    spec: SpecArgs,
}

pub fn run(Args { spec: args }: Args, console: &Console) -> Outcome {
    let loaded = Loaded::new(&args.spec, console)?;
    let (spec, flags) = (&loaded.spec, &args.size);
    // Without an n, each line has its own.
    let size = if flags.n.or(spec.system.map(Size::n)).is_some() {
        flags.resolve(spec, None)?
    } else {
        None
    };
    let program = loaded.program_for(size, flags.timeout, console)?;
    let reader = Reader::new(&program, flags.t);
    let unreadable = |error| Failure::new(format!("cannot read standard input: {error}"));
    let lines = Lines::new(io::stdin().lock()).map_err(unreadable)?;
    for line in lines.take_while(|_| !console.is_closed()) {
        let Line { number, text } = line.map_err(unreadable)?;
        let fail = |error: &dyn std::fmt::Display| Failure::new(format!("line {number}: {error}"));
        let line = text.map_err(|error| fail(&error))?;
        if line.trim().is_empty() {
            continue;
        }
        let Question { size, vector } = reader.read(&line).map_err(|error| fail(&error))?;
        let decision = Interpreter::new(spec, size).decide(&program.lambda, &vector);
        console.print_json(&program.output.to_json(&decision.map_err(|error| fail(&error))?))?;
    }
    Ok(Exit::Success)
}
