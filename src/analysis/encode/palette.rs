//! A few plain values of the input type. They only ever serve to find counterexamples.

use num_bigint::BigInt;

use super::Context;
use crate::analysis::logic::GaveUp;
use crate::eval::values_of;
use crate::ir::Type;
use crate::value::{Domain, Size, Value};

const PLAIN_VALUES: usize = 5;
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
        let domain = context.domain(&context.spec.input)?;
        let ends = [false, true].map(|high| end(context, &domain, high));
        Ok(Self { plain: Self::consecutive(context, &domain, PLAIN_VALUES), ends })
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

/// A small value that grows with `index`, as far as the domain lets it.
pub fn nth_value(context: Context<'_>, domain: &Domain, index: usize) -> Value {
    match domain {
        Domain::Int(int) => Value::Int(match &int.bounds {
            Some((low, high)) => {
                let start =
                    if *high < BigInt::from(1) { low.clone() } else { low.clone().max(1.into()) };
                (start + index).min(high.clone())
            }
            None => (index + 1).into(),
        }),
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
            let (least, greatest) =
                int.bounds.clone().unwrap_or(((-FAR).into(), (FAR * FAR).into()));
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
