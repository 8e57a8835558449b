//! Proposals drawn from the seed.

use num_bigint::BigInt;
use rand::RngExt as _;

use super::model::FORGED_PREFIX;
use super::{Model, Rng};
use crate::ir::Side;
use crate::runtime::Property;
use crate::runtime::protocol::Proposal;
use crate::value::{Domain, IntDomain, Value};

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// Integers lie close together, around this offset into their type.
    Near(u16),
    /// Integers lie at the ends of their type.
    Extreme,
    /// Something in the value is not of its type, where the type leaves room for that.
    Invalid,
}

/// One proposal a process. They come from a small palette, since ties and unanimity are what
/// most rules are about.
pub fn proposals(model: &Model, n: usize, rng: &mut Rng) -> Vec<Value> {
    let near = Style::Near(rng.random_range(0..1000));
    let style = |rng: &mut Rng| if rng.random_ratio(1, 16) { Style::Extreme } else { near };
    let colours = [1, 2, 3, n, 4 * n][rng.random_range(0..5)];
    let palette: Vec<_> =
        (0..colours).map(|_| allowed(model, Side::Input, style(rng), rng)).collect();
    (0..n).map(|_| palette[rng.random_range(0..colours)].clone()).collect()
}

/// A value that meets the `where` of its side, unless none is known.
pub fn allowed(model: &Model, side: Side, style: Style, rng: &mut Rng) -> Value {
    let domain = if side == Side::Input { model.input() } else { model.output() };
    let (drawn, stock) = (value(domain, style, rng), model.stock(side));
    if stock.is_empty() || model.meets(side, &drawn) {
        return drawn;
    }
    let mut stocked = || stock[rng.random_range(0..stock.len())].clone();
    let Value::Map(entries) = drawn else { return stocked() };
    let entry = |(key, _)| match stocked() {
        Value::Option(held) => Some((key, *held?)),
        _ => None,
    };
    Value::Map(entries.into_iter().filter_map(entry).collect())
}

/// Encodes a value without asking whether the cluster would accept it.
pub fn encoded(domain: &Domain, value: &Value) -> Proposal {
    Proposal(domain.encode(value).into())
}

/// A proposal that no correct node may accept: a value outside the type or its `where`, or no value
/// at all.
pub fn invalid(model: &Model, rng: &mut Rng) -> Proposal {
    let (domain, has_condition) = (model.input(), !model.stock(Side::Input).is_empty());
    let style = if has_condition && rng.random() { Style::Extreme } else { Style::Invalid };
    let value = value(domain, style, rng);
    let mut bytes = domain.encode(&value);
    if model.accepts(&value) {
        bytes.push(0);
    }
    Proposal(bytes.into())
}

fn value(domain: &Domain, style: Style, rng: &mut Rng) -> Value {
    let position = |count: usize, rng: &mut Rng| match style {
        Style::Invalid => count,
        _ => rng.random_range(0..count.max(1)),
    };
    match domain {
        Domain::Bool => Value::Bool(rng.random()),
        Domain::Int(int) => Value::Int(integer(int, style, rng)),
        Domain::Text => Value::Text(word(style, rng)),
        Domain::Extern(_) if style == Style::Invalid => {
            Value::Bytes([&FORGED_PREFIX, word(style, rng).as_bytes()].concat())
        }
        Domain::Bytes | Domain::Extern(_) => Value::Bytes(word(style, rng).into_bytes()),
        Domain::Enum(declared) => Value::Variant(position(declared.variants.len(), rng)),
        Domain::Process(size) => Value::Process(position(size.n(), rng)),
        Domain::Record(declared) => {
            Value::Record(declared.fields.iter().map(|(_, of)| value(of, style, rng)).collect())
        }
        Domain::Option(_) if rng.random_ratio(1, 4) => Value::Option(None),
        Domain::Option(of) => Value::some(value(of, style, rng)),
        Domain::Map(keys, of) => {
            let entry = |_| (value(keys, Style::Near(0), rng), value(of, style, rng));
            Value::Map(Vec::from_iter(
                (0..3).map(entry).collect::<std::collections::BTreeMap<_, _>>(),
            ))
        }
        Domain::Vector(of, lengths) => Value::Vector(
            (0..lengths.slots)
                .map(|at| (at < lengths.least).then(|| value(of, style, rng)))
                .collect(),
        ),
    }
}

fn integer(int: &IntDomain, style: Style, rng: &mut Rng) -> BigInt {
    let huge = BigInt::from(1) << 300_u32;
    let (low, high) = int.bounds.clone().unwrap_or_else(|| (-&huge, huge));
    match style {
        Style::Near(centre) => {
            // Counted from zero if the type has it, and wrapped into a narrow type.
            int.wrapped((i32::from(centre) + rng.random_range(-20..20)).into())
        }
        Style::Extreme if rng.random() => low,
        Style::Extreme => high,
        Style::Invalid if rng.random() => low - 1,
        Style::Invalid => high + 1,
    }
}

fn word(style: Style, rng: &mut Rng) -> String {
    let length = match style {
        Style::Extreme => [0, 40][rng.random_range(0..2)],
        _ => 4,
    };
    (0..length).map(|_| rng.random_range('a'..='z')).collect()
}
