//! A short list of awkward values, the same each time.

use crate::value::{Domain, Value};

const MOST_VALUES: usize = 12;

/// The ends of the type, the literals, and what lies just beside those.
pub fn awkward_values(domain: &Domain, literals: &[&Value]) -> Vec<Value> {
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
            let (low, high) = int.ends();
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
