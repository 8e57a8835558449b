//! The codes for types and expressions.

use super::{Code, Severity};

pub static TYPE_MISMATCH: Code = Code {
    name: "type-mismatch",
    severity: Severity::Error,
    explanation: "\
An expression has another type than its place needs.

All integer types mix freely; no others do, and nothing is converted silently. A rule is a `Bool`,
and `decide` has the output type. An `Option<T>` is not a `T`: wrap with `Some(…)`, and open with
`??` or `match`.",
    example: "\
validity Example
system n = 4, t = 1
input Bool
output Option<Bool>
rule proposed: decision in proposals
",
    mended: "\
validity Example
system n = 4, t = 1
input Bool
output Option<Bool>
rule proposed: exists x in proposals: decision == Some(x)
",
};

pub static NOT_A_VALUE: Code = Code {
    name: "not-a-value",
    severity: Severity::Error,
    explanation: "\
A bag or a vector stands where only a plain value can.

Bags and vectors can be named by `let` and `def`, and chosen by `if` and `match`. They are never
compared, matched, proposed, or put inside a record, an option or another bag.",
    example: "\
validity Example
system n = 4, t = 1
input Bool
rule proposed: decision in proposals or correct != processes
",
    mended: "\
validity Example
system n = 4, t = 1
input Bool
rule proposed: decision in proposals or size(correct) != n
",
};

pub static ARGUMENTS: Code = Code {
    name: "arguments",
    severity: Severity::Error,
    explanation: "\
A function or a type is given the wrong number of arguments.

The help line shows how it is written. `min` and `max` take one bag or two values.",
    example: "\
validity Example
system n = 4, t = 1
input u64
rule in_range: kth(proposals) <= decision <= max(proposals)
",
    mended: "\
validity Example
system n = 4, t = 1
input u64
rule in_range: kth(proposals, 1) <= decision <= max(proposals)
",
};

pub static FIELD: Code = Code {
    name: "field",
    severity: Severity::Error,
    explanation: "\
A field does not exist, or a record is built without one of its fields.

Only records have fields. For one field of every element of a bag, write `[e.x for e in B]`.",
    example: "\
validity Example
system n = 4, t = 1
record Quote { price: u64 }
input Quote
output u64
def prices = proposals.price
rule in_range: min(prices) <= decision <= max(prices)
",
    mended: "\
validity Example
system n = 4, t = 1
record Quote { price: u64 }
input Quote
output u64
def prices = [quote.price for quote in proposals]
rule in_range: min(prices) <= decision <= max(prices)
",
};

pub static EMPTY_TYPE: Code = Code {
    name: "empty-type",
    severity: Severity::Error,
    explanation: "\
An enum has no variants, a record has no fields, or a type has no value.

A range includes both ends, the lower first, and some value must meet a `where`. A type that depends
on `n` or `t` may be empty at some sizes only, and is an error at those.",
    example: "\
validity Example
system n = 4, t = 1
input 9..=0
rule in_range: min(proposals) <= decision <= max(proposals)
",
    mended: "\
validity Example
system n = 4, t = 1
input 0..=9
rule in_range: min(proposals) <= decision <= max(proposals)
",
};

pub static PATTERN: Code = Code {
    name: "pattern",
    severity: Severity::Error,
    explanation: "\
This cannot be a pattern.

A pattern is a variant, a literal, a process, `None`, `_`, or `Some(…)` around a pattern or a name.
Only a name inside `Some(…)` binds a variable.",
    example: "\
validity Example
system n = 4, t = 1
input Bool
output Option<Bool>
rule proposed: match decision { None => false, x => x in proposals }
",
    mended: "\
validity Example
system n = 4, t = 1
input Bool
output Option<Bool>
rule proposed: match decision { Some(x) => x in proposals, None => false }
",
};

pub static INCOMPLETE_MATCH: Code = Code {
    name: "incomplete-match",
    severity: Severity::Error,
    explanation: "\
Some value fits no arm of a `match`.

List every variant, both truth values, or both `None` and `Some(…)`; or end with `_`. A `match` on an
integer, a text or a process always needs `_`.",
    example: "\
validity Example
system n = 4, t = 1
input Bool
output Option<Bool>
rule proposed: match decision { Some(x) => x in proposals }
",
    mended: "\
validity Example
system n = 4, t = 1
input Bool
output Option<Bool>
rule proposed: match decision { Some(x) => x in proposals, None => false }
",
};

pub static UNREACHABLE_ARM: Code = Code {
    name: "unreachable-arm",
    severity: Severity::Warning,
    explanation: "\
The arms above this one take every value that it would.

The first arm that fits is taken, so `_` belongs last.",
    example: "\
validity Example
system n = 4, t = 1
input Bool
output Option<Bool>
rule proposed: match decision { Some(x) => x in proposals, _ => false, None => true }
",
    mended: "\
validity Example
system n = 4, t = 1
input Bool
output Option<Bool>
rule proposed: match decision { Some(x) => x in proposals, None => false }
",
};

pub static WRONG_PLACE: Code = Code {
    name: "wrong-place",
    severity: Severity::Error,
    explanation: "\
Something is used where it does not exist.

Rules see the truth: `decision`, `correct`, `proposals`, `proposal(p)` and `pool`, and they may range
over a whole type. `decide` runs on a node, which cannot tell who is correct, and sees only `vector`.
An `assume` sees what a rule does, but for `decision`. A `const`, a `where` and the ends of a range
see none of these. A `def` may use whatever its place of use may.",
    example: "\
validity Example
system n = 4, t = 1
input u64
rule in_range: min(proposals) <= decision <= max(proposals)
decide median(proposals)
",
    mended: "\
validity Example
system n = 4, t = 1
input u64
rule in_range: min(proposals) <= decision <= max(proposals)
decide median(vector)
",
};

pub static UNORDERED: Code = Code {
    name: "unordered",
    severity: Severity::Error,
    explanation: "\
A rule orders values that have no order there.

In rules, `Text`, `Bytes`, extern types, and the records and options that hold them, have only `==`
and `!=`: no `<`, `min`, `max`, `kth`, `median` or `mode`. `decide` may order them to break a tie.",
    example: "\
validity Example
system n = 4, t = 1
input Text
rule unanimity: decision == mode(proposals)
",
    mended: "\
validity Example
system n = 4, t = 1
input Text
rule unanimity: forall v in proposals: (forall x in proposals: x == v) implies decision == v
",
};

pub static POOL: Code = Code {
    name: "pool",
    severity: Severity::Error,
    explanation: "\
`pool` is misused.

It is the set of inputs that the faulty processes know. It exists when the input type holds an
extern type, and stands only in a rule, as `e in pool`.",
    example: "\
validity Example
system n = 4, t = 1
input Bytes
rule known: decision in proposals or decision in pool
",
    mended: "\
validity Example
system n = 4, t = 1
extern type Block
input Block
rule known: decision in proposals or decision in pool
",
};

pub static LOST_FRACTION: Code = Code {
    name: "lost-fraction",
    severity: Severity::Warning,
    explanation: "\
A division of two constants drops a remainder.

All numbers are whole, so `105 / 100` is 1 and `2 / 3` is 0. To take a fraction of something,
multiply first and divide last.",
    example: "\
validity Example
system n = 4, t = 1
input u64
rule near: min(proposals) <= decision <= 105 / 100 * max(proposals)
",
    mended: "\
validity Example
system n = 4, t = 1
input u64
rule near: min(proposals) <= decision <= 105 * max(proposals) / 100
",
};

pub static INVALID_KEYS: Code = Code {
    name: "invalid-keys",
    severity: Severity::Error,
    explanation: "\
The types do not suit `keyed by`.

A keyed spec describes one key of a map. A key that a proposal lacks is `None` there, and a decision
leaves out the keys that are `None`, so the input and the output type must be options. The keys are
of type `Text`, `Bytes`, an integer type or an enum. A `where` must hold of `None`, and only a spec
with `keyed by` has a `key`.",
    example: "\
validity Example
keyed by Text
input u64
output Option<u64>
rule backed: match decision { Some(price) => price in proposals, None => size(correct) > 0 }
",
    mended: "\
validity Example
keyed by Text
input Option<u64>
rule backed: decision == None or decision in proposals
decide if count(x in vector: x == mode(vector)) > t then mode(vector) else None
",
};
