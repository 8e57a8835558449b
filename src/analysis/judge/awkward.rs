//! Runs Λ through the interpreter on values that a fault of the encoding would likeliest miss: the
//! ends of types, the literals, and what lies just beside those.

use num_bigint::BigInt;

use super::{Refutation, failure};
use crate::analysis::encode::{Context, Opaque};
use crate::analysis::logic::{GaveUp, Work};
use crate::eval::{Allowed, Known};
use crate::ir::{Expr, Given};
use crate::value::{Domain, Value};

const MOST_VALUES: usize = 12;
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

fn awkward_values(domain: &Domain, literals: &[&Value]) -> Vec<Value> {
    let strings = || {
        let written = literals.iter().filter_map(|literal| match literal {
            Value::Text(text) => Some(text.as_bytes().to_vec()),
            Value::Bytes(bytes) => Some(bytes.clone()),
            _ => None,
        });
        let beside = |string: Vec<u8>| [[&string[..], b"\x01"].concat(), string];
        std::iter::once(Vec::new()).chain(written).flat_map(beside).chain([b"~~".to_vec()])
    };
    let values: Vec<_> = match domain {
        Domain::Int(int) => {
            let far = || (-(BigInt::from(1) << 130u8), BigInt::from(1) << 130u8);
            let (low, high) = int.bounds.clone().unwrap_or_else(far);
            let written = literals.iter().filter_map(|literal| match literal {
                Value::Int(number) => Some([number - 1, number.clone(), number + 1]),
                _ => None,
            });
            [low, high, 0.into()].into_iter().chain(written.flatten()).map(Value::Int).collect()
        }
        Domain::Text => {
            strings().filter_map(|it| String::from_utf8(it).ok()).map(Value::Text).collect()
        }
        Domain::Bytes | Domain::Extern(_) => strings().map(Value::Bytes).collect(),
        Domain::Option(inner) => {
            let held = awkward_values(inner, literals).into_iter().map(Value::some);
            std::iter::once(Value::Option(None)).chain(held).collect()
        }
        Domain::Record(record) => {
            let fields = record.fields.iter().map(|(_, field)| awkward_values(field, literals));
            let fields: Vec<_> = fields.collect();
            // Each field steps through its values at its own pace.
            let record = |step: usize| {
                let value = |(pace, values): (usize, &Vec<Value>)| {
                    values.get((step + step / 2 * pace) % values.len().max(1)).cloned()
                };
                fields.iter().enumerate().map(value).collect::<Option<_>>().map(Value::Record)
            };
            (0..MOST_VALUES).filter_map(record).collect()
        }
        Domain::Bool => vec![Value::Bool(false), Value::Bool(true)],
        Domain::Enum(declared) => (0..declared.variants.len()).map(Value::Variant).collect(),
        Domain::Process(size) => [0, size.n() - 1, 1].map(Value::Process).into(),
        Domain::Vector(..) | Domain::Map(..) => Vec::new(),
    };
    let mut distinct = Vec::new();
    for value in values {
        if distinct.len() < MOST_VALUES && domain.contains(&value) && !distinct.contains(&value) {
            distinct.push(value);
        }
    }
    distinct
}
