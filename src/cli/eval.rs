//! `valc eval`: Λ of each vector on standard input.

use std::io;

use super::{Console, Exit, Failure, Loaded, ModelArg, Outcome, SpecArgs};
use crate::codegen::Program;
use crate::eval::{self, Interpreter, Slots};
use crate::ir::Side;
use crate::runtime::evaluation::{Lambda, Options, RoundFlag, answer_lines};
use crate::value::{Question, Refusal, Scope, Signature, Size, Sizes, Value};

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    spec: SpecArgs,

    #[command(flatten)]
    model: ModelArg,

    #[command(flatten)]
    round: RoundFlag,
}

struct Interpreted {
    program: Program,
    sizes: Sizes,
}

pub fn run(Args { spec: args, model, round }: Args, console: &Console) -> Outcome {
    let loaded = Loaded::in_model(&args.spec, model, console)?;
    let (spec, flags) = (&loaded.spec, &args.size);
    // Without an n, each line has its own.
    let size = if flags.n.or(spec.system.map(Size::n)).is_some() {
        flags.resolve(spec, None)?
    } else {
        None
    };
    let program = loaded.program_for(size, flags.timeout, console)?;
    let any_size = program.any_size.as_ref().map(|any| Sizes::Any(any.proved(&program)));
    let lambda = Interpreted { sizes: any_size.unwrap_or(Sizes::One(program.size)), program };
    let options =
        Options { faults: flags.t, numbers: console.numbers(), rounding: round.rounding() };
    answer_lines(&lambda, options, io::stdin().lock(), io::stdout(), |line| console.note(line))
        .map_err(Failure::new)?;
    Ok(Exit::Success)
}

impl Scope for Interpreted {
    fn name(&self) -> &str {
        &self.program.spec.name
    }

    fn sizes(&self) -> &Sizes {
        &self.sizes
    }

    fn serves(&self, size: Size) -> bool {
        self.program.serves(size)
    }

    fn meets_input(&self, size: Size, entry: &Value) -> bool {
        Interpreter::new(&self.program.spec, size).meets(Side::Input, entry) == Ok(true)
    }

    fn meets_output(&self, size: Size, decision: &Value) -> bool {
        Interpreter::new(&self.program.spec, size).meets(Side::Output, decision) == Ok(true)
    }

    fn signature(&self, size: Size) -> Result<Signature, Refusal> {
        Ok(eval::signature(&self.program.spec, size)?)
    }
}

impl Lambda for Interpreted {
    fn decide(&self, question: &Question) -> Result<Value, Refusal> {
        let Program { spec, lambda, .. } = &self.program;
        let interpreter = Interpreter::new(spec, question.committee.size());
        Ok(interpreter.decide_whole(lambda, &Slots::from(question))?)
    }
}
