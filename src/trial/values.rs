//! Values on which implementations go wrong.

use num_bigint::BigInt;
use rand::RngExt as _;
use rand::seq::IndexedRandom;

use super::Rng;
use crate::value::{Domain, IntDomain, Value, power_of_ten};

/// Where floats lose digits, and where machine words end.
const EDGES: [u32; 7] = [24, 31, 32, 53, 62, 63, 64];
const WORDS: [&str; 8] = ["a", "b", "ab", "B", "", "10", "9", "é"];

/// The values of one vector share a mood, so that they meet in sums and comparisons.
#[derive(Clone, Copy)]
pub enum Mood {
    Small,
    /// Around a number that the rules have.
    Literal,
    /// Around this power of two.
    Edge(u32),
    Lowest,
    Highest,
}

impl Mood {
    pub fn draw(rng: &mut Rng) -> Self {
        match rng.random_range(0..10) {
            0..=2 => Self::Small,
            3 => Self::Literal,
            4 => Self::Edge(53),
            5 => Self::Edge(63),
            6 => Self::Edge(EDGES[rng.random_range(0..EDGES.len())]),
            7 => Self::Lowest,
            _ => Self::Highest,
        }
    }
}

pub struct Values {
    /// Those of the spec.
    pub literals: Vec<Value>,
}

impl Values {
    /// Of any type but a map or a vector.
    pub fn draw(&self, domain: &Domain, mood: Mood, rng: &mut Rng) -> Value {
        let fitting: Vec<_> = self.literals.iter().filter(|it| domain.contains(it)).collect();
        let literal = fitting.choose(rng).filter(|_| matches!(mood, Mood::Literal));
        let word = WORDS[rng.random_range(0..WORDS.len())];
        match (domain, literal) {
            (Domain::Int(int), Some(Value::Int(number))) => {
                within(int, number + rng.random_range(-1..=1))
            }
            (Domain::Int(int), _) => within(int, number(int, mood, rng)),
            (Domain::Text | Domain::Bytes, Some(literal)) if rng.random() => (*literal).clone(),
            (Domain::Text, _) => Value::Text(word.into()),
            (Domain::Bytes | Domain::Extern(_), _) => Value::Bytes(word.into()),
            (Domain::Bool, _) => Value::Bool(rng.random()),
            (Domain::Enum(declared), _) => {
                Value::Variant(rng.random_range(0..declared.variants.len()))
            }
            (Domain::Process(size), _) => Value::Process(rng.random_range(0..size.n())),
            (Domain::Record(declared), _) => Value::Record(
                declared.fields.iter().map(|(_, of)| self.draw(of, mood, rng)).collect(),
            ),
            (Domain::Option(inner), _) if rng.random_ratio(3, 4) => {
                Value::some(self.draw(inner, mood, rng))
            }
            (Domain::Option(_) | Domain::Map(..) | Domain::Vector(..), _) => Value::Option(None),
        }
    }
}

fn number(int: &IntDomain, mood: Mood, rng: &mut Rng) -> BigInt {
    let far = || BigInt::from(1) << 70_u32;
    let (low, high) = int.bounds.clone().unwrap_or_else(|| (-far(), far()));
    let step = rng.random_range(0..12);
    match mood {
        Mood::Small | Mood::Literal if rng.random() => (step - 3) * power_of_ten(int.digits),
        Mood::Small | Mood::Literal => power_of_ten(int.digits) * 100 + step,
        Mood::Edge(bits) => (BigInt::from(1) << bits) + step - 4,
        Mood::Lowest => low + step,
        Mood::Highest => high - step,
    }
}

/// A number past an end of the type wraps, which keeps neighbours apart.
fn within(int: &IntDomain, number: BigInt) -> Value {
    use num_integer::Integer;
    Value::Int(match &int.bounds {
        Some((low, high)) => (number - low).mod_floor(&(high - low + 1)) + low,
        None => number,
    })
}
