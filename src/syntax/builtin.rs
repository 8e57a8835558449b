//! The names that every spec has.

use std::sync::Arc;

use num_bigint::BigInt;

use crate::ir::{Bounds, Expr, Kind, Type};
use crate::value::Value;

/// A built-in name, with what an editor or an error says about it.
pub struct Builtin {
    pub name: &'static str,
    pub usage: &'static str,
    pub meaning: &'static str,
}

impl Builtin {
    pub fn quoted_usage(&self) -> String {
        format!("`{}`", self.usage.replace(" or ", "` or `"))
    }
}

const fn entry(name: &'static str, usage: &'static str, meaning: &'static str) -> Builtin {
    Builtin { name, usage, meaning }
}

pub const VALUES: [Builtin; 9] = [
    entry("n", "n", "The number of processes."),
    entry("t", "t", "The most processes that may be faulty."),
    entry("processes", "processes", "The set of all processes."),
    entry("decision", "decision", "The decided value. In rules only."),
    entry("correct", "correct", "The set of correct processes. In rules only."),
    entry(
        "proposals",
        "proposals",
        "The bag of what the correct processes proposed. In rules only.",
    ),
    entry("pool", "e in pool", "The inputs that the faulty processes know. In rules only."),
    entry("vector", "vector", "The agreed vector of proposals. In `decide` only."),
    entry("None", "None", "The option that holds nothing."),
];

pub const FUNCTIONS: [Builtin; 11] = [
    entry("proposal", "proposal(p)", "What `p` proposed. Undefined unless `p in correct`."),
    entry("size", "size(B)", "How many elements a bag has."),
    entry("sum", "sum(B)", "The sum of a bag of integers."),
    entry("count", "count(x in B: condition)", "How many elements satisfy the condition."),
    entry("min", "min(B) or min(a, b)", "The smallest. Undefined on an empty bag."),
    entry("max", "max(B) or max(a, b)", "The largest. Undefined on an empty bag."),
    entry("kth", "kth(B, k)", "The k-th smallest, from 1, with `k` clamped to `1..=size(B)`."),
    entry("median", "median(B)", "The lower median: `kth(B, (size(B) + 1) / 2)`."),
    entry("mode", "mode(B)", "The most frequent element; on a tie, the smallest of those."),
    entry("abs", "abs(a)", "The absolute value."),
    entry("Some", "Some(e)", "The option that holds `e`."),
];

/// A spec's own definition takes the place of one of these.
pub const UNRESERVED_FUNCTIONS: [Builtin; 6] = [
    entry(
        "sqrt",
        "sqrt(e)",
        "The square root, rounded down to the digits of `e`. Undefined below 0.",
    ),
    entry("clamp", "clamp(x, low, high)", "`min(max(x, low), high)`."),
    entry(
        "ranks",
        "ranks(B, first, last)",
        "The bag of the elements whose rank is from `first` to `last`. It may be empty.",
    ),
    entry("floor", "floor(e, D)", "`e` rounded down to `D` digits after the point."),
    entry("union", "union(A, B)", "The elements of both bags, with repeats."),
    entry(
        "unweighted",
        "unweighted(vector)",
        "The entries, once for each member whatever its stake. In `decide` only.",
    ),
];

pub const TYPES: [Builtin; 8] = [
    entry("Bool", "Bool", "`false` or `true`."),
    entry("Int", "Int", "Any integer."),
    entry("Text", "Text", "A Unicode string. Rules may only test it for equality."),
    entry("Bytes", "Bytes", "A string of bytes. Rules may only test it for equality."),
    entry("Process", "Process", "One of `P1` to `Pn`."),
    entry("Vector", "Vector", "The proposals of `n - t` processes, or of at least the `quorum`."),
    entry("Option", "Option<T>", "`None`, or `Some(e)` with `e` of type `T`."),
    entry("Bag", "Bag<T>", "A bag of values of type `T`, as the parameter of a `def`."),
];

/// A spec's own name takes the place of one of these, and of `Decimal`.
pub const GIVEN: [Builtin; 3] = [
    entry(
        "previous",
        "previous",
        "`None` in the first instance, and then `Some` of the last decision.",
    ),
    entry("key", "key", "The key that is being decided, in a spec with `keyed by`."),
    entry("now", "now", "The time of the decision, in Unix milliseconds."),
];

pub const DECIMAL: Builtin = entry(
    "Decimal",
    "Decimal<D> or Decimal<D, T>",
    "Numbers with `D` digits after the point, which times 10^D lie in `T`, by default `i128`.",
);

pub const INTEGER_TYPES: [&str; 14] = [
    "u8", "u16", "u32", "u64", "u128", "u192", "u256", "i8", "i16", "i32", "i64", "i128", "i192",
    "i256",
];

pub fn find(table: &'static [Builtin], name: &str) -> Option<&'static Builtin> {
    table.iter().find(|builtin| builtin.name == name)
}

/// Whether `name`, standing alone, means something in every spec.
pub fn is_builtin_value(name: &str) -> bool {
    find(&VALUES, name).is_some() || process_number(name).is_some()
}

/// 7 for `P7`. A number too large to hold comes out as the largest.
pub fn process_number(name: &str) -> Option<usize> {
    let digits = name.strip_prefix('P')?;
    (digits.starts_with(|first| ('1'..='9').contains(&first))
        && digits.bytes().all(|byte| byte.is_ascii_digit()))
    .then(|| digits.parse().unwrap_or(usize::MAX))
}

pub fn type_names<'a>() -> impl Iterator<Item = &'a str> {
    TYPES.iter().map(|builtin| builtin.name).chain(INTEGER_TYPES)
}

/// The built-in type of this name, unless it needs an argument.
pub fn simple_type(name: &str) -> Option<Type> {
    Some(match name {
        "Bool" => Type::Bool,
        "Int" => Type::INT,
        "Text" => Type::Text,
        "Bytes" => Type::Bytes,
        "Process" => Type::Process,
        "Vector" => Type::Vector,
        _ => {
            let (low, high) = integer_bounds(name)?;
            let literal = |number| Expr::new(Kind::Literal(Value::Int(number)), Type::INT);
            let name = Some(name.to_owned());
            Type::Int(Some(Arc::new(Bounds { name, low: literal(low), high: literal(high) })), 0)
        }
    })
}

/// Whether `name` is a built-in value or type.
pub fn is_builtin_name(name: &str) -> bool {
    is_builtin_value(name) || type_names().any(|builtin| builtin == name)
}

/// The least and the greatest value of `u8` or the like.
pub fn integer_bounds(name: &str) -> Option<(BigInt, BigInt)> {
    let bits: u32 = INTEGER_TYPES.contains(&name).then(|| name[1..].parse().ok())??;
    let values = BigInt::from(1) << bits;
    let low: BigInt = if name.starts_with('i') { -(&values >> 1u8) } else { BigInt::ZERO };
    Some((low.clone(), low + values - 1))
}

pub fn functions() -> impl Iterator<Item = &'static Builtin> {
    FUNCTIONS.iter().chain(&UNRESERVED_FUNCTIONS)
}

pub fn function(name: &str) -> Option<&'static Builtin> {
    functions().find(|builtin| builtin.name == name)
}

pub fn all() -> impl Iterator<Item = &'static Builtin> {
    VALUES.iter().chain(functions()).chain(&TYPES).chain(&GIVEN).chain([&DECIMAL])
}
