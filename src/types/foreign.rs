//! What to write for the types and functions that other languages have.

use crate::diagnostic::Advice;
use crate::syntax::builtin;
use crate::syntax::habits::{FOR_A_LIST, FOR_A_MAP};

pub fn ty(name: &str) -> Option<Advice> {
    let name = name.to_lowercase();
    let stem = name.trim_end_matches(|it: char| it.is_ascii_digit());
    let bits = &name[stem.len()..];
    let integer = |sign: &str| {
        let ty = format!("{sign}{bits}");
        builtin::simple_type(&ty).map(|_| Advice::replacing(format!("write `{ty}`"), ty))
    };
    Some(match (stem, bits) {
        ("f", "32" | "64") | ("float" | "double" | "real", _) => Advice::replacing(
            "there is no floating point: write `Decimal<8>` for exact numbers with 8 digits after \
             the point",
            "Decimal<8>",
        ),
        ("uint", "") | ("usize" | "unsigned" | "nat", _) => "give a width, as in `u64`".into(),
        ("uint", _) => integer("u")?,
        ("int", _) => integer("i")?,
        ("bytes", _) | ("address" | "hash", "") => Advice::did_you_mean("Bytes"),
        ("string" | "str", "") => Advice::did_you_mean("Text"),
        ("boolean", "") => Advice::did_you_mean("Bool"),
        ("integer" | "number", "") => Advice::did_you_mean("Int"),
        ("maybe" | "optional", "") => Advice::did_you_mean("Option"),
        ("map" | "hashmap" | "btreemap" | "dict", "") => FOR_A_MAP.into(),
        _ if is_collection(&name) => format!(
            "a value has no lists: {FOR_A_LIST}; a list of bytes is `Bytes`, and a parameter can \
             be a `Bag<T>`"
        )
        .into(),
        _ => return None,
    })
}

pub fn is_collection(name: &str) -> bool {
    ["vec", "list", "array", "seq", "set", "multiset"].contains(&&*name.to_lowercase())
}

pub fn function(name: &str) -> Option<Advice> {
    Some(match name {
        "len" | "length" | "card" => Advice::did_you_mean("size"),
        "minimum" => Advice::did_you_mean("min"),
        "maximum" => Advice::did_you_mean("max"),
        "mean" | "avg" | "average" => "write `sum(B) / size(B)`, which rounds down; one liar can \
                                       move a mean anywhere, but not a `median`"
            .into(),
        "stddev" | "stdev" | "std" | "std_dev" | "variance" | "var" => {
            "with `def mean = sum(B) / size(B)`, the variance is \
             `sum([(x - mean) * (x - mean) for x in B]) / size(B)`, and its `sqrt` the standard \
             deviation; one liar can make both as large as it likes"
                .into()
        }
        "weighted_median" | "stake_median" => {
            "with `faults by stake`, `median` weighs each member by its stake; a weight that is \
             part of a proposal is one that a liar chooses"
                .into()
        }
        "weighted_mean" | "weighted_average" | "vwap" => {
            "write `sum([x.price * x.volume for x in B]) / sum([x.volume for x in B])`, and `clamp` \
             each price first; for weights that liars cannot choose, use `faults by stake`"
                .into()
        }
        "trimmed_mean" | "trim" => "`ranks(B, t + 1, size(B) - t)` leaves out the `t` least and the `t` greatest".into(),
        "unwrap_or" | "coalesce" | "default" => "write `a ?? b`".into(),
        "clip" => Advice::did_you_mean("clamp"),
        "isqrt" => Advice::did_you_mean("sqrt"),
        "pow" | "square" => "there is no power: write `x * x`".into(),
        "all" => "write `forall x in B: condition`".into(),
        "any" => "write `exists x in B: condition`".into(),
        "round" | "ceil" | "trunc" => "`floor(e, D)` rounds down to `D` digits".into(),
        _ => return None,
    })
}
