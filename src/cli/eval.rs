//! `valc eval`: Λ of each vector on standard input.

use std::io;

use super::vector_line::{Question, Reader};
use super::{Console, Exit, Failure, Loaded, ModelArg, Outcome, SpecArgs};
use crate::eval::Interpreter;
use crate::runtime::text::{Line, Lines};
use crate::value::Size;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    spec: SpecArgs,

    #[command(flatten)]
    model: ModelArg,
}

pub fn run(Args { spec: args, model }: Args, console: &Console) -> Outcome {
    let loaded = Loaded::in_model(&args.spec, model, console)?;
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
    let (mut is_first, mut has_warned) = (true, false);
    for line in lines.take_while(|_| !console.is_closed()) {
        let Line { number, text } = line.map_err(unreadable)?;
        let fail = |error: &dyn std::fmt::Display| Failure::new(format!("line {number}: {error}"));
        let line = text.map_err(|error| fail(&error))?;
        if line.trim().is_empty() {
            continue;
        }
        if std::mem::take(&mut is_first) && program.input.is_header(&line) {
            console
                .note(&format!("note: line {number} has only names, and is skipped as a header"));
            continue;
        }
        let Question { size, vector } = reader.read(&line).map_err(|error| fail(&error))?;
        has_warned = has_warned || console.warn_of_quotes(&line);
        let decision = Interpreter::new(spec, size).decide_whole(&program.lambda, &vector);
        console.print_value(program.output.to_json(&decision.map_err(|error| fail(&error))?))?;
    }
    Ok(Exit::Success)
}
