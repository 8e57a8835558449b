//! Numbers for `Text` and `Bytes`, in their bytewise order.
//!
//! The empty string is 0 and each literal is a multiple of `GAP`. Any finite set of strings fits
//! between them in order, so what holds for all numbers holds for all strings.
//!
//! The strings that stand for other numbers have no such room beside them. They serve as
//! counterexamples; an expression that is proved must have all its strings among the literals.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};

use crate::ir::{Expr, Kind, Pattern};
use crate::value::Value;

const GAP: u32 = 1_000_000_000;

#[derive(Debug)]
pub struct Opaque {
    pub(super) text: Strings,
    pub(super) bytes: Strings,
}

#[derive(Debug)]
pub(super) struct Strings {
    literals: Vec<Vec<u8>>,
}

impl Opaque {
    pub fn new<'a>(values: impl IntoIterator<Item = &'a Value>) -> Self {
        let (mut text, mut bytes) = (BTreeSet::from([Vec::new()]), BTreeSet::from([Vec::new()]));
        for string in Self::strings(values) {
            match string {
                Value::Text(string) => drop(text.insert(string.as_bytes().to_vec())),
                Value::Bytes(string) => drop(bytes.insert(string.clone())),
                _ => {}
            }
        }
        let strings = |literals: BTreeSet<_>| Strings { literals: literals.into_iter().collect() };
        Self { text: strings(text), bytes: strings(bytes) }
    }

    /// The `Text` and `Bytes` values among these values and inside them.
    pub fn strings<'a>(values: impl IntoIterator<Item = &'a Value>) -> Vec<&'a Value> {
        let (mut pending, mut strings) = (Vec::from_iter(values), Vec::new());
        while let Some(value) = pending.pop() {
            match value {
                Value::Text(_) | Value::Bytes(_) => strings.push(value),
                Value::Record(fields) => pending.extend(fields),
                Value::Option(inner) => pending.extend(inner.as_deref()),
                Value::Vector(slots) => pending.extend(slots.iter().flatten()),
                _ => {}
            }
        }
        strings
    }

    /// The number of the literal that is nearest to this one.
    pub fn nearest_literal(number: &BigInt) -> BigInt {
        (number + GAP / 2) / GAP * GAP
    }

    /// The literals of an expression, patterns included.
    pub fn literals(expr: &Expr) -> impl Iterator<Item = &Value> {
        expr.descendants().flat_map(|expr| match &*expr.kind {
            Kind::Literal(value) => vec![value],
            Kind::Match { arms, .. } => (arms.iter())
                .filter_map(|arm| match &arm.pattern {
                    Pattern::Literal(value) => Some(value),
                    _ => None,
                })
                .collect(),
            _ => Vec::new(),
        })
    }
}

impl Strings {
    /// `None` for a string that stands for no number.
    pub fn number(&self, string: &[u8]) -> Option<BigInt> {
        if let Ok(index) = self.literals.binary_search_by(|literal| literal[..].cmp(string)) {
            return Some(BigInt::from(index) * GAP);
        }
        let past = suffix_number(string)?;
        let stems = self.literals.iter().enumerate().filter(|(_, stem)| string.starts_with(stem));
        let mut numbers = stems.map(|(index, _)| BigInt::from(index) * GAP + &past);
        numbers.rfind(|number| self.string(number) == string)
    }

    pub fn string(&self, number: &BigInt) -> Vec<u8> {
        let index = (number / GAP).to_usize().unwrap_or(usize::MAX).min(self.literals.len() - 1);
        let mut string = self.literals[index].clone();
        let past = number - BigInt::from(index) * GAP;
        if past.is_zero() {
            return string;
        }
        let suffix = ordered_suffix(&past);
        let next = self.literals.get(index + 1).and_then(|next| next.strip_prefix(&*string));
        if let Some(&blocking) = next.and_then(<[u8]>::first).filter(|first| **first <= suffix[0]) {
            string.extend([blocking.saturating_sub(1), b'~']);
        }
        string.extend(suffix);
        string
    }
}

/// `a` to `y`, and then longer strings in the order of their numbers.
fn ordered_suffix(number: &BigInt) -> Vec<u8> {
    match number.to_u8() {
        Some(small @ 1..=25) => vec![b'a' + small - 1],
        _ => {
            let digits = number.to_string();
            [&[b'z', b'a' + digits.len().min(25) as u8], digits.as_bytes()].concat()
        }
    }
}

/// The number whose `ordered_suffix` the string may end in.
fn suffix_number(string: &[u8]) -> Option<BigInt> {
    let digits = string.iter().rposition(|byte| !byte.is_ascii_digit())? + 1;
    match string.last()? {
        letter @ b'a'..=b'y' => Some((letter - b'a' + 1).into()),
        _ => BigInt::parse_bytes(&string[digits..], 10),
    }
}
