//! The values of a type at one size.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::{Interpreter, Stuck};
use crate::ir::{Bounds, Expr, Given, Spec, Type};
use crate::value::{Domain, EnumDomain, IntDomain, Lengths, RecordDomain, Signature, Size, Value};

fn integer(spec: &Spec, expr: &Expr, size: Size) -> Result<BigInt, Stuck> {
    match Interpreter::new(spec, size).constant(expr)? {
        Value::Int(number) => Ok(number),
        _ => Err(Stuck::Undefined(expr.span)),
    }
}

/// The lengths of the spec's vectors. Where `n <= 3t`, its quorum is ignored.
pub fn lengths(spec: &Spec, size: Size) -> Result<Lengths, Stuck> {
    let [least, most] = spec.vector_lengths().map(|length| {
        integer(spec, &length, size)?.to_usize().ok_or(Stuck::Undefined(length.span))
    });
    Ok(match spec.can_agree_at(size) {
        true => Lengths { slots: size.n(), least: least?, most: most? },
        false if spec.is_by_stake => Lengths { most: size.n(), ..Lengths::exact(size) },
        false => Lengths::exact(size),
    })
}

/// Works out the bounds of a type. It fails only where a bound is undefined at this size.
pub fn domain(spec: &Spec, ty: &Type, size: Size) -> Result<Domain, Stuck> {
    let bound = |expr: &Expr| integer(spec, expr, size);
    Ok(match ty {
        Type::Bool => Domain::Bool,
        Type::Int(bounds, digits) => {
            let ends = |it: &Bounds| Ok((bound(&it.low)?, bound(&it.high)?));
            let ends = bounds.as_deref().map(ends).transpose()?;
            let scaled = match (bounds.as_ref().and_then(|it| it.name.clone()), &ends) {
                (Some(name), _) => name,
                (None, Some((low, high))) => format!("{low}..={high}"),
                (None, None) => "Int".into(),
            };
            let name = match (digits, &*scaled) {
                (0, _) => scaled,
                (_, "i128") => format!("Decimal<{digits}>"),
                _ => format!("Decimal<{digits}, {scaled}>"),
            };
            Domain::Int(IntDomain { name, bounds: ends, digits: *digits })
        }
        Type::Text => Domain::Text,
        Type::Bytes => Domain::Bytes,
        Type::Extern(name) => Domain::Extern(name.to_string()),
        Type::Enum(declared) => Domain::Enum(EnumDomain {
            name: declared.name.clone(),
            variants: declared.variants.clone(),
        }),
        Type::Record(declared) => Domain::Record(RecordDomain {
            name: declared.name.clone(),
            fields: (declared.fields.iter())
                .map(|(name, ty)| Ok((name.clone(), domain(spec, ty, size)?)))
                .collect::<Result<_, _>>()?,
        }),
        Type::Option(inner) => Domain::Option(Box::new(domain(spec, inner, size)?)),
        Type::Process => Domain::Process(size),
        Type::Vector => {
            Domain::Vector(Box::new(domain(spec, &spec.input, size)?), lengths(spec, size)?)
        }
        // A bag is never a proposal or a decision; what can be shown of it are its elements.
        Type::Bag(element) => domain(spec, element, size)?,
    })
}

/// Like [`domain`], for the input or the output as nodes see it: in a keyed spec, a map.
pub fn whole_domain(spec: &Spec, ty: &Type, size: Size) -> Result<Domain, Stuck> {
    match (&spec.key, ty) {
        (Some(key), Type::Option(held)) => {
            Ok(Domain::Map(domain(spec, key, size)?.into(), domain(spec, held, size)?.into()))
        }
        _ => domain(spec, ty, size),
    }
}

pub fn signature(spec: &Spec, size: Size) -> Result<Signature, Stuck> {
    Ok(Signature {
        input: whole_domain(spec, &spec.input, size)?,
        output: whole_domain(spec, &spec.output, size)?,
        lengths: lengths(spec, size)?,
        is_by_stake: spec.is_by_stake,
        reads_previous: spec.reads_previous(),
        reads_now: spec.reads(Given::Now),
    })
}

/// Every value of the domain in order, unless there are more than `most`.
pub fn values_of(domain: &Domain, most: usize) -> Option<Vec<Value>> {
    let values = match domain {
        Domain::Bool => vec![Value::Bool(false), Value::Bool(true)],
        Domain::Int(int) => {
            let (low, high) = int.bounds.as_ref()?;
            let count = if high < low { 0 } else { (high - low + 1u8).to_usize()? };
            (count <= most).then(|| (0..count).map(|step| Value::Int(low + step)).collect())?
        }
        Domain::Text | Domain::Bytes | Domain::Extern(_) | Domain::Map(..) => return None,
        Domain::Enum(declared) => (0..declared.variants.len()).map(Value::Variant).collect(),
        Domain::Record(declared) => {
            let mut rows = vec![Vec::new()];
            for (_, field) in &declared.fields {
                rows = extend_rows(&rows, &values_of(field, most / rows.len().max(1))?);
            }
            rows.into_iter().map(Value::Record).collect()
        }
        Domain::Option(inner) => std::iter::once(Value::Option(None))
            .chain(values_of(inner, most)?.into_iter().map(Value::some))
            .collect(),
        Domain::Process(size) => {
            (size.n() <= most).then(|| (0..size.n()).map(Value::Process).collect())?
        }
        Domain::Vector(entry, lengths) => {
            let choices: Vec<_> = std::iter::once(None)
                .chain(values_of(entry, most)?.into_iter().map(Some))
                .collect();
            let mut rows = vec![Vec::new()];
            for filled in 1..=lengths.slots {
                rows = extend_rows(&rows, &choices);
                rows.retain(|row| {
                    let present = row.iter().flatten().count();
                    present <= lengths.most && filled - present <= lengths.slots - lengths.least
                });
                if rows.len() > most {
                    return None;
                }
            }
            rows.into_iter().map(Value::Vector).collect()
        }
    };
    (values.len() <= most).then_some(values)
}

fn extend_rows<T: Clone>(rows: &[Vec<T>], choices: &[T]) -> Vec<Vec<T>> {
    let extended = |row: &Vec<T>, choice: &T| row.iter().chain([choice]).cloned().collect();
    rows.iter().flat_map(|row| choices.iter().map(move |choice| extended(row, choice))).collect()
}
