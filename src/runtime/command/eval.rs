//! `eval`: the compiled Λ of each vector on standard input. It runs no protocol, and asks no
//! membership function.

use std::io;

use super::output::Quoting;
use super::{Binary, CommandError, note};
use crate::runtime::Property;
use crate::runtime::config::sizes_text;
use crate::runtime::evaluation::{Lambda, Options, RoundFlag, answer_lines};
use crate::value::{Domain, Encoded, Question, Refusal, Scope, Signature, Size, Sizes, Value};

#[derive(clap::Args)]
pub struct Arguments {
    /// The number of processes, or the total stake [default: this binary's, or each line's own]
    #[arg(short)]
    n: Option<usize>,
    /// The most faulty processes, or faulty stake [default: the most that this binary allows]
    #[arg(short)]
    t: Option<usize>,
    #[command(flatten)]
    quoting: Quoting,
    #[command(flatten)]
    round: RoundFlag,
}

struct Compiled<'a> {
    property: &'a dyn Property,
    /// The binary's, or the one that the flags name.
    sizes: Sizes,
}

pub fn run(binary: &Binary, arguments: &Arguments) -> Result<(), CommandError> {
    let lambda = Compiled { property: &*binary.property, sizes: sizes(binary, arguments)? };
    let options = Options {
        faults: arguments.t,
        numbers: arguments.quoting.numbers(),
        rounding: arguments.round.rounding(),
    };
    answer_lines(&lambda, options, io::stdin().lock(), io::stdout().lock(), |line| note(line))
        .map_err(|error| CommandError::Usage(error.to_string()))
}

fn sizes(binary: &Binary, arguments: &Arguments) -> Result<Sizes, CommandError> {
    let built = &binary.identity().sizes;
    let Some(n) = arguments.n.or(binary.only_size().map(Size::n)) else {
        return Ok(built.clone());
    };
    let (size, asked) = match arguments.t {
        Some(t) => (Size::of_stake(n, t).ok(), format!("n = {n}, t = {t}")),
        None => (binary.property.default_size(n), format!("n = {n}")),
    };
    let size = size.filter(|size| binary.property.serves(*size)).ok_or_else(|| {
        let built = sizes_text(built);
        CommandError::Usage(format!("this binary is built for {built}, and not for {asked}"))
    })?;
    if !binary.identity().is_by_stake {
        Size::new(n, size.t()).map_err(|error| CommandError::Usage(error.to_string()))?;
    }
    Ok(Sizes::One(size))
}

impl Scope for Compiled<'_> {
    fn name(&self) -> &str {
        &self.property.identity().name
    }

    fn sizes(&self) -> &Sizes {
        &self.sizes
    }

    fn serves(&self, size: Size) -> bool {
        self.property.serves(size)
    }

    fn meets_input(&self, _: Size, entry: &Value) -> bool {
        self.property.meets_input(entry)
    }

    fn meets_output(&self, _: Size, decision: &Value) -> bool {
        self.property.meets_output(decision)
    }

    fn signature(&self, size: Size) -> Result<Signature, Refusal> {
        let identity = self.property.identity();
        Ok(Signature {
            input: identity.input.clone(),
            output: identity.output.clone(),
            lengths: self.property.lengths(size),
            is_by_stake: identity.is_by_stake,
            reads_previous: identity.reads_previous,
            reads_now: self.property.reads_now(),
        })
    }
}

impl Lambda for Compiled<'_> {
    fn decide(
        &self,
        Question { committee, vector, previous, now }: &Question,
    ) -> Result<Value, Refusal> {
        let (input, output) = (&self.property.identity().input, &self.property.identity().output);
        let entries: Vec<_> =
            vector.iter().map(|slot| Some(input.encode(slot.as_ref()?))).collect();
        let entries = entries.iter().map(|slot| checked(input, slot.as_deref()));
        let previous = previous.as_ref().map(|decision| output.encode(decision));
        let decision = self.property.decide(
            committee,
            &entries.collect::<Result<Vec<_>, _>>()?,
            checked(output, previous.as_deref())?,
            Some(*now),
        );
        Ok(decision.ok_or("the compiled Λ has no value here, which is a fault of valc")?)
    }
}

fn checked<'a>(domain: &'a Domain, bytes: Option<&'a [u8]>) -> Result<Option<Encoded<'a>>, String> {
    let check = |bytes| domain.check(bytes).ok_or_else(|| format!("a value is no `{domain}`"));
    bytes.map(check).transpose()
}
