//! Runs Λ through the interpreter on values that a fault of the encoding would likeliest miss: the
//! ends of types, the literals, and what lies just beside those.

use super::{Refutation, failure};
use crate::analysis::encode::{Context, Opaque};
use crate::analysis::logic::{GaveUp, Work};
use crate::eval::{Allowed, Known};
use crate::ir::{Expr, Given};
use crate::value::{Value, awkward_values};

const SCENARIOS_A_VECTOR: usize = 4;
/// Large systems and nested loops get fewer vectors, and not more time.
const WORK: Work = Work::units(4);

pub fn refutation(
    context: Context<'_>,
    lambda: &Expr,
    has_vector: bool,
) -> Result<Option<Refutation>, GaveUp> {
    let system = context.system()?;
    let roots = std::iter::once(lambda).chain(context.spec.rules.iter().map(|rule| &rule.body));
    let literals: Vec<_> = roots.flat_map(Opaque::literals).collect();
    let awkward = |allowed: &Allowed| {
        Vec::from_iter(
            awkward_values(allowed, &literals).into_iter().filter(|it| allowed.contains(it)),
        )
    };
    let values = awkward(&system.input);
    let mut given = Vec::new();
    for read in system.setting.given() {
        let values = match read {
            Given::Previous => {
                let earlier = awkward(&system.output).into_iter().map(Value::some);
                earlier.chain([Value::Option(None)]).collect()
            }
            _ => awkward_values(&context.domain(&context.spec.given(read).ty)?, &literals),
        };
        given.push((read, values.into_iter().cycle()));
    }
    let mut next_known = || {
        let values = given.iter_mut().filter_map(|(read, values)| Some((*read, values.next()?)));
        values.fold(Known::default(), |known, (read, value)| known.with(read, value))
    };
    let (Some(least), Some(greatest)) = (values.iter().min(), values.iter().max()) else {
        return Ok(None);
    };
    let (ends, enough) = ([least.clone(), greatest.clone()], context.budget.at_most(WORK));
    let mixtures = [&values[..], &ends].into_iter().chain(values.chunks(1)).chain(values.chunks(3));
    let lengths = system.telling_lengths();
    for (mixture, length) in mixtures.flat_map(|it| lengths.iter().map(move |length| (it, *length)))
    {
        let vector = system.balanced(mixture, length).knowing(next_known());
        let mut scenarios = system.far_from(&vector, &ends);
        scenarios.truncate(SCENARIOS_A_VECTOR);
        let vector = if has_vector { vector } else { vector.blank() };
        // The first vector is always finished, however long that takes.
        if let Some(failure) = failure(context, lambda, &vector, &scenarios)? {
            return Ok(Some(Refutation { vector, failure }));
        }
        if enough.left() == Work::units(0) {
            break;
        }
    }
    Ok(None)
}
