//! Seeded random values, with a bias towards the edges of their types and towards repeats.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use valc::value::{Configuration, Domain, Lengths, Value};

pub fn value(domain: &Domain, rng: &mut impl RngExt) -> Value {
    match domain {
        Domain::Bool => Value::Bool(rng.random()),
        Domain::Int(int) => {
            let far = BigInt::from(1) << 300_u32;
            let (low, high) = int.bounds.clone().unwrap_or((-&far, far));
            let wide = BigInt::from_signed_bytes_le(&rng.random::<[u8; 32]>());
            let number = match rng.random_range(0..6) {
                0 => &low + rng.random_range(0..2),
                1 => &high - rng.random_range(0..2),
                2 => wide >> rng.random_range(0..256_u32),
                3 => &low + BigInt::from(wide.magnitude().clone()) % (&high - &low + 1),
                _ => rng.random_range(-4..8).into(),
            };
            Value::Int(number.clamp(low, high))
        }
        Domain::Text => {
            let pieces = ["a", "b", "é", "😀", "\"", "\\", ",", "\n", "\u{9b}", "None", "_", " "];
            Value::Text((0..rng.random_range(0..3)).map(|_| *pieces.choose(rng).unwrap()).collect())
        }
        Domain::Bytes | Domain::Extern(_) => Value::Bytes(
            (0..rng.random_range(0..3)).map(|_| *[0, 1, 0x80, 0xff].choose(rng).unwrap()).collect(),
        ),
        Domain::Enum(declared) => Value::Variant(rng.random_range(0..declared.variants.len())),
        Domain::Record(declared) => {
            Value::Record(declared.fields.iter().map(|(_, of)| value(of, rng)).collect())
        }
        Domain::Option(inner) => {
            Value::Option(rng.random_bool(0.7).then(|| Box::new(value(inner, rng))))
        }
        Domain::Map(keys, of) => {
            let entries = (0..rng.random_range(0..6)).map(|_| (value(keys, rng), value(of, rng)));
            Value::Map(entries.collect::<BTreeMap<_, _>>().into_iter().collect())
        }
        Domain::Process(size) => Value::Process(rng.random_range(0..size.n())),
        Domain::Vector(entry, lengths) => Value::Vector(vector(entry, *lengths, rng)),
    }
}

pub fn vector(entry: &Domain, lengths: Lengths, rng: &mut impl RngExt) -> Configuration {
    let distinct = rng.random_range(1..=2 * lengths.slots);
    let choices: Vec<_> = (0..distinct).map(|_| value(entry, rng)).collect();
    let entries = rng.random_range(lengths.least..=lengths.most);
    let mut slots: Vec<_> = (0..entries).map(|_| choices.choose(rng).cloned()).collect();
    slots.resize(lengths.slots, None);
    slots.shuffle(rng);
    slots
}
