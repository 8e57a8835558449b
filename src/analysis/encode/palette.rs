//! A few plain values of the input type. They only ever serve to find counterexamples.

use std::collections::BTreeSet;

use num_bigint::BigInt;

use super::{Context, equal};
use crate::analysis::logic::{GaveUp, Solver, Term};
use crate::eval::values_of;
use crate::ir::{Side, Type};
use crate::value::{Domain, Size, Value, power_of_ten};

const PLAIN_VALUES: usize = 5;
const TRIED_VALUES: usize = 64;
const ROOM: usize = 1000;
/// Stands in for the missing ends of `Int`.
const FAR: i32 = 1000;

pub struct Palette {
    /// Small, distinct and in order.
    pub plain: Vec<Value>,
    /// A very small and a very large one.
    pub ends: [Value; 2],
}

impl Palette {
    pub fn new(context: Context<'_>) -> Result<Self, GaveUp> {
        Self::allowed(context, Side::Input)
    }

    /// Of the inputs or the outputs.
    pub fn allowed(context: Context<'_>, side: Side) -> Result<Self, GaveUp> {
        let (ty, condition) = context.spec.side(side);
        let Self { plain, ends: [least, greatest] } = Self::of(context, ty)?;
        if condition.is_none() {
            return Ok(Self { plain, ends: [least, greatest] });
        }
        let allowed = context.allowed(side)?;
        let mut plain = Self::consecutive(context, &allowed, TRIED_VALUES);
        plain.retain(|value| allowed.contains(value));
        plain.truncate(PLAIN_VALUES);
        if plain.len() < PLAIN_VALUES {
            plain = more_values(context, side, plain)?;
        }
        let end = |end: Value, other: Option<&Value>| {
            let end = Some(end).filter(|end| allowed.contains(end)).or(other.cloned());
            end.ok_or_else(|| GaveUp::because("no value meets a condition"))
        };
        Ok(Self { ends: [end(least, plain.first())?, end(greatest, plain.last())?], plain })
    }

    /// Of a type without a condition.
    pub fn of(context: Context<'_>, ty: &Type) -> Result<Self, GaveUp> {
        let domain = context.domain(ty)?;
        let ends = [false, true].map(|high| end(context, &domain, high));
        let plain = match &domain {
            // Fields that rise together would all have one ratio.
            Domain::Record(record) if !context.spec.is_linear() => {
                let crossed = |step: usize| {
                    let steps = [step, PLAIN_VALUES - 1 - step].into_iter().cycle();
                    let fields = record.fields.iter().zip(steps);
                    Value::Record(
                        fields.map(|((_, it), step)| nth_value(context, it, step)).collect(),
                    )
                };
                BTreeSet::from_iter((0..PLAIN_VALUES).map(crossed)).into_iter().collect()
            }
            _ => Self::consecutive(context, &domain, PLAIN_VALUES),
        };
        Ok(Self { plain, ends })
    }

    /// Up to `most` values in a row.
    pub fn consecutive(context: Context<'_>, domain: &Domain, most: usize) -> Vec<Value> {
        values_of(domain, most).unwrap_or_else(|| {
            let mut values: Vec<_> =
                (0..most).map(|index| nth_value(context, domain, index)).collect();
            values.dedup();
            values
        })
    }

    pub fn all(&self) -> Vec<Value> {
        let mut values: Vec<_> = self.plain.iter().take(3).chain(&self.ends).cloned().collect();
        values.sort();
        values.dedup();
        values
    }
}

/// Asks the solver for values that meet a condition, where plain ones do not.
fn more_values(
    context: Context<'_>,
    side: Side,
    mut values: Vec<Value>,
) -> Result<Vec<Value>, GaveUp> {
    let ty = context.spec.side(side).0;
    let unknown = context.unknown(ty);
    let mut solver = Solver::with(context.is_allowed(side, &unknown)?, context.budget)?;
    let small = [solver.all_within(TRIED_VALUES.into())];
    while values.len() < PLAIN_VALUES {
        let known = values.iter().map(|value| Ok(equal(&unknown, &context.encode(value, ty)?)));
        solver.assert(!Term::any(known.collect::<Result<Vec<_>, GaveUp>>()?))?;
        let Some(model) = solver.model_preferring(&small)? else { break };
        values.push(context.read(&unknown, ty, &model));
    }
    values.sort();
    Ok(values)
}

/// A small value that grows with `index`, as far as the domain lets it.
pub fn nth_value(context: Context<'_>, domain: &Domain, index: usize) -> Value {
    match domain {
        Domain::Int(int) => Value::Int(match &int.bounds {
            Some((low, high)) => {
                // Whole numbers read best, where the type has room for many.
                let one =
                    Some(power_of_ten(int.digits)).filter(|one| one * ROOM <= *high && one >= low);
                let step = one.unwrap_or(1.into());
                let start =
                    if *high < BigInt::from(1) { low.clone() } else { low.max(&step).clone() };
                (start + step * index).min(high.clone())
            }
            None => power_of_ten(int.digits) * (index + 1),
        }),
        Domain::Map(..) => Value::Map(Vec::new()),
        Domain::Record(record) => Value::Record(
            record.fields.iter().map(|(_, field)| nth_value(context, field, index)).collect(),
        ),
        Domain::Option(inner) => Value::some(nth_value(context, inner, index)),
        Domain::Text => context.decode(&mut std::iter::once((index + 1).into()), &Type::Text),
        Domain::Bytes | Domain::Extern(_) => {
            context.decode(&mut std::iter::once((index + 1).into()), &Type::Bytes)
        }
        Domain::Bool => Value::Bool(index > 0),
        Domain::Enum(declared) => Value::Variant(index.min(declared.variants.len() - 1)),
        Domain::Process(size) => Value::Process(index.min(size.n() - 1)),
        Domain::Vector(_, lengths) => Value::Process(index.min(lengths.slots - 1)),
    }
}

fn end(context: Context<'_>, domain: &Domain, high: bool) -> Value {
    match domain {
        Domain::Int(int) => {
            let (least, greatest) = int.bounds.clone().unwrap_or_else(|| {
                [-FAR, FAR * FAR].map(|far| far * power_of_ten(int.digits)).into()
            });
            Value::Int(if high { greatest } else { least })
        }
        Domain::Record(record) => Value::Record(
            record.fields.iter().map(|(_, field)| end(context, field, high)).collect(),
        ),
        Domain::Option(_) if !high => Value::Option(None),
        Domain::Option(inner) => Value::some(end(context, inner, high)),
        _ => nth_value(context, domain, if high { Size::MAX_PROCESSES } else { 0 }),
    }
}
