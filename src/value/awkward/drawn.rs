//! Awkward values, drawn at random.

use std::collections::BTreeSet;

use num_bigint::BigInt;

use crate::value::{Domain, IntDomain, Value, power_of_ten};

/// Where floats lose digits, and where machine words end.
const WORD_BITS: [u32; 13] = [7, 8, 15, 16, 24, 31, 32, 53, 63, 64, 127, 128, 255];
const PLAIN_WORDS: [&str; 8] = ["a", "b", "ab", "B", "", "10", "9", "é"];
/// These trip up folding of case, trimming, escapes, the order of UTF-16, and JavaScript's objects.
const TRICKY_WORDS: [&str; 14] = [
    "Some",
    "None",
    "a",
    "A",
    " a",
    "a/b",
    "a,b",
    "\"\\",
    "é",
    "e\u{301}",
    "\u{ff21}",
    "\u{1f600}",
    "__proto__",
    "constructor",
];
const LONGEST_TEXT: usize = 300;
/// How many neighbours a region has, so that values tie often but not always.
const NEIGHBOURS: usize = 12;

/// A source of chance.
pub trait Dice {
    /// A number from 0 up to `bound`, which is left out and is not 0.
    fn below(&mut self, bound: usize) -> usize;

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    /// There must be an item.
    fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }
}

/// Where in its type a value lies. Values of one region meet in sums and comparisons.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    Small,
    /// Around one of the literals.
    Literal(usize),
    /// Around this power of two. Texts share their first so many characters.
    Edge(u32),
    /// Multiples of this power of two apart. Texts share their last so many characters.
    Stride(u32),
    /// Round numbers, with this percentage of the type's digits.
    Round(u32),
    /// Anywhere up to this percentage of the type's bits.
    Wide(u32),
    Lowest,
    Highest,
}

/// How to draw a value.
#[derive(Clone, Copy, Debug)]
pub struct Manner {
    pub region: Region,
    /// Whether numbers are mirrored below zero, where their type allows.
    pub is_negative: bool,
    /// Whether an option may be `None`.
    pub has_gaps: bool,
}

impl Manner {
    pub fn draw(dice: &mut impl Dice) -> Self {
        let region = match dice.below(16) {
            0..=2 => Region::Small,
            3 => Region::Literal(dice.below(usize::MAX)),
            4 => Region::Edge(53),
            5 => Region::Edge(63),
            6 | 7 => Region::Edge(*dice.pick(&WORD_BITS)),
            8 => Region::Stride(*dice.pick(&[8, 32, 64])),
            9 | 10 => Region::Round(dice.below(101) as u32),
            11 | 12 => Region::Wide(dice.below(101) as u32),
            13 => Region::Lowest,
            _ => Region::Highest,
        };
        Self { region, is_negative: dice.one_in(4), has_gaps: dice.one_in(2) }
    }
}

/// Draws values, some of them near what a spec has written.
#[derive(Default)]
pub struct Drawer {
    /// Each with its digits after the point.
    pub literals: Vec<(Value, u32)>,
}

impl Drawer {
    pub fn draw(&self, domain: &Domain, manner: Manner, dice: &mut impl Dice) -> Value {
        match domain {
            Domain::Bool => Value::Bool(dice.one_in(2)),
            Domain::Int(int) => Value::Int(self.number(int, manner, dice)),
            Domain::Text | Domain::Bytes | Domain::Extern(_) => self.string(domain, manner, dice),
            Domain::Enum(declared) => Value::Variant(dice.below(declared.variants.len())),
            Domain::Process(size) => Value::Process(dice.below(size.n())),
            Domain::Record(declared) => {
                let field = |(_, of): &(_, Domain)| {
                    let manner = if dice.one_in(8) { Manner::draw(dice) } else { manner };
                    self.draw(of, manner, dice)
                };
                Value::Record(declared.fields.iter().map(field).collect())
            }
            Domain::Option(_) if manner.has_gaps && dice.one_in(3) => Value::Option(None),
            Domain::Option(inner) => Value::some(self.draw(inner, manner, dice)),
            Domain::Map(keys, of) => {
                let keys = self.distinct(keys, dice.below(4), manner, dice).into_iter();
                Value::Map(keys.map(|key| (key, self.draw(of, manner, dice))).collect())
            }
            Domain::Vector(of, lengths) => {
                let slot = |at| (at < lengths.least).then(|| self.draw(of, manner, dice));
                Value::Vector((0..lengths.slots).map(slot).collect())
            }
        }
    }

    /// Values in ascending order: `count` of them, or fewer of a small type.
    pub fn distinct(
        &self,
        domain: &Domain,
        count: usize,
        manner: Manner,
        dice: &mut impl Dice,
    ) -> Vec<Value> {
        let anywhere = Manner { region: Region::Wide(100), ..manner };
        let mut values = BTreeSet::new();
        for attempt in 0..4 * count {
            if values.len() < count {
                let manner = if attempt < 2 * count { manner } else { anywhere };
                values.insert(self.draw(domain, manner, dice));
            }
        }
        values.into_iter().collect()
    }

    fn number(&self, int: &IntDomain, manner: Manner, dice: &mut impl Dice) -> BigInt {
        let (low, high) = int.ends();
        let (bits, step) = (low.bits().max(high.bits()) as u32, dice.below(NEIGHBOURS) as i32);
        let (one, digits) = (power_of_ten(int.digits), bits * 3 / 10);
        let two_to = |exponent: u32| BigInt::from(1) << exponent;
        let number = match manner.region {
            Region::Lowest => return int.wrapped(low + step),
            Region::Highest => return int.wrapped(high - step),
            Region::Literal(index) => match self.numeric_literal(index, int.digits) {
                Some(literal) => literal + (step % 3 - 1),
                None => (step - 1).into(),
            },
            Region::Small if dice.one_in(2) => one * (step - 3),
            Region::Small => one * 100 + step,
            Region::Edge(exponent) => two_to(exponent) + step - 4,
            Region::Stride(exponent) => two_to(exponent) * step + 1,
            Region::Round(percent) => power_of_ten(digits * percent / 100) * (step + 1),
            Region::Wide(percent) => random_bits(bits * percent / 100 + 1, dice),
        };
        let is_mirrored = manner.is_negative && low < BigInt::ZERO;
        int.wrapped(if is_mirrored { -number } else { number })
    }

    fn numeric_literal(&self, index: usize, digits: u32) -> Option<BigInt> {
        let scaled = |(literal, own): &(Value, u32)| match literal {
            Value::Int(number) => Some(number * power_of_ten(digits) / power_of_ten(*own)),
            _ => None,
        };
        let numbers: Vec<_> = self.literals.iter().filter_map(scaled).collect();
        numbers.get(index.checked_rem(numbers.len())?).cloned()
    }

    fn string(&self, domain: &Domain, manner: Manner, dice: &mut impl Dice) -> Value {
        let written = self.literals.iter().map(|(literal, _)| literal);
        let written: Vec<_> = written.filter(|literal| domain.contains(literal)).collect();
        let is_plain = matches!(manner.region, Region::Literal(_) | Region::Small);
        if is_plain && !written.is_empty() && dice.one_in(2) {
            return (*dice.pick(&written)).clone();
        }
        let (step, filler) = (dice.below(NEIGHBOURS), |length: usize| "k".repeat(length));
        let text = match manner.region {
            Region::Small | Region::Literal(_) => (*dice.pick(&PLAIN_WORDS)).into(),
            Region::Edge(length) => format!("{}{step}", filler(length as usize)),
            Region::Stride(length) => format!("{step}{}", filler(length as usize)),
            Region::Round(_) | Region::Lowest => (*dice.pick(&TRICKY_WORDS)).into(),
            Region::Wide(percent) => {
                (0..=percent / 10).map(|_| char::from(b'a' + dice.below(26) as u8)).collect()
            }
            Region::Highest => format!("{}{step}", filler(LONGEST_TEXT)),
        };
        match (domain, manner.region) {
            (Domain::Text, _) => Value::Text(text),
            (_, Region::Lowest) => Value::Bytes([[0x00, 0x80, 0xff][step % 3]].repeat(step / 3)),
            _ => Value::Bytes(text.into_bytes()),
        }
    }
}

fn random_bits(bits: u32, dice: &mut impl Dice) -> BigInt {
    let bytes = bits.div_ceil(8);
    let number = (0..bytes).fold(BigInt::ZERO, |number, _| (number << 8_u8) + dice.below(256));
    number >> (8 * bytes - bits)
}
