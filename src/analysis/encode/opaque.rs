//! Numbers for `Text` and `Bytes`, in their bytewise order.
//!
//! The empty string is 0 and each literal is a multiple of `GAP`. Any finite set of strings fits
//! between them in order, so what holds for all numbers holds for all strings.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};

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
    invented: RefCell<HashMap<Vec<u8>, BigInt>>,
}

impl Opaque {
    pub fn new<'a>(values: impl IntoIterator<Item = &'a Value>) -> Self {
        let (mut text, mut bytes) = (BTreeSet::from([Vec::new()]), BTreeSet::from([Vec::new()]));
        let mut pending: Vec<_> = values.into_iter().collect();
        while let Some(value) = pending.pop() {
            match value {
                Value::Text(string) => drop(text.insert(string.as_bytes().to_vec())),
                Value::Bytes(string) => drop(bytes.insert(string.clone())),
                Value::Record(fields) => pending.extend(fields),
                Value::Option(inner) => pending.extend(inner.as_deref()),
                Value::Vector(slots) => pending.extend(slots.iter().flatten()),
                _ => {}
            }
        }
        let strings = |literals: BTreeSet<_>| Strings {
            literals: literals.into_iter().collect(),
            invented: RefCell::default(),
        };
        Self { text: strings(text), bytes: strings(bytes) }
    }

    /// The same literals and these, with nothing invented.
    pub fn with<'a>(&self, values: impl IntoIterator<Item = &'a Value>) -> Self {
        let mut more = Self::new(values);
        for (strings, own) in [(&mut more.text, &self.text), (&mut more.bytes, &self.bytes)] {
            strings.literals.extend(own.literals.iter().cloned());
            strings.literals.sort();
            strings.literals.dedup();
        }
        more
    }

    /// Whether the two have the same literals.
    pub fn is_like(&self, other: &Self) -> bool {
        (&self.text.literals, &self.bytes.literals) == (&other.text.literals, &other.bytes.literals)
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
    /// `None` for a string that is no literal and that `string` never gave.
    pub fn number(&self, string: &[u8]) -> Option<BigInt> {
        match self.literals.binary_search_by(|literal| literal.as_slice().cmp(string)) {
            Ok(index) => Some(BigInt::from(index) * GAP),
            Err(_) => self.invented.borrow().get(string).cloned(),
        }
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
        self.invented.borrow_mut().insert(string.clone(), number.clone());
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
