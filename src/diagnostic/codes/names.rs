//! The codes for items and names.

use super::{Code, Severity};

pub static MISSING_ITEM: Code = Code {
    name: "missing-item",
    severity: Severity::Error,
    explanation: "\
The spec lacks `validity` or `input`, or does not start with `validity`.

Every spec starts by naming its property, and says somewhere what type the proposals have. All
other items are optional.",
    example: "\
validity Example
system n = 4, t = 1
rule in_range: min(proposals) <= decision <= max(proposals)
",
    mended: "\
validity Example
system n = 4, t = 1
input u64
rule in_range: min(proposals) <= decision <= max(proposals)
",
};

pub static DUPLICATE: Code = Code {
    name: "duplicate",
    severity: Severity::Error,
    explanation: "\
Something is declared twice.

A spec has one `validity`, `system`, `input`, `output` and `decide`. Types differ in name, and so do
rules, the fields of a record, the variants of an enum and the parameters of a definition. A
`const` or `def` shares its name with no other, and with no variant.",
    example: "\
validity Example
system n = 4, t = 1
input u64
rule bound: min(proposals) <= decision
rule bound: decision <= max(proposals)
",
    mended: "\
validity Example
system n = 4, t = 1
input u64
rule bound: min(proposals) <= decision
rule upper_bound: decision <= max(proposals)
",
};

pub static RESERVED_NAME: Code = Code {
    name: "reserved-name",
    severity: Severity::Error,
    explanation: "\
A declaration takes the name of something built in.

A type cannot be called `Int` or `Option`, a `const` or `def` cannot be called `n` or `decision`,
and a `def` with parameters cannot be called `min` or `size`. A bound variable may hide any of them.",
    example: "\
validity Example
system n = 4, t = 1
input u64
const t = 5
rule near: min(proposals) <= decision + t <= max(proposals) + t
",
    mended: "\
validity Example
system n = 4, t = 1
input u64
const SLACK = 5
rule near: min(proposals) <= decision + SLACK <= max(proposals) + SLACK
",
};

pub static UNKNOWN_NAME: Code = Code {
    name: "unknown-name",
    severity: Severity::Error,
    explanation: "\
A name is not declared.

Letter case matters. Declarations may come in any order, but a variable exists only inside the
`let`, quantifier, `count`, comprehension or arm that binds it: a `def` does not see the variables
of the place where it is used.",
    example: "\
validity Example
system n = 4, t = 1
input Bool
rule proposed: decision in proposls
",
    mended: "\
validity Example
system n = 4, t = 1
input Bool
rule proposed: decision in proposals
",
};

pub static AMBIGUOUS_VARIANT: Code = Code {
    name: "ambiguous-variant",
    severity: Severity::Error,
    explanation: "\
Several enums have this variant, and nothing says which is meant.

Where the type is known, as in `decision == Yes`, the bare name is enough. Elsewhere put the enum's
name before it.",
    example: "\
validity Example
system n = 4, t = 1
enum Vote { No, Yes }
enum Answer { No, Yes }
input Vote
output Answer
rule backed: let yes = Yes in decision == Yes implies yes in proposals
",
    mended: "\
validity Example
system n = 4, t = 1
enum Vote { No, Yes }
enum Answer { No, Yes }
input Vote
output Answer
rule backed: let yes = Vote::Yes in decision == Yes implies yes in proposals
",
};

pub static RECURSIVE: Code = Code {
    name: "recursive",
    severity: Severity::Error,
    explanation: "\
A definition or a type refers to itself, directly or through others.

Definitions are abbreviations, and are expanded where they are used. To go through a bag, use
`count`, `sum`, a quantifier or a comprehension.",
    example: "\
validity Example
system n = 4, t = 1
input u64
def low = min(low, min(proposals))
rule in_range: low <= decision <= max(proposals)
",
    mended: "\
validity Example
system n = 4, t = 1
input u64
def low = min(proposals)
rule in_range: low <= decision <= max(proposals)
",
};

pub static UNUSED: Code = Code {
    name: "unused",
    severity: Severity::Warning,
    explanation: "\
No rule, `decide`, `input` or `output` depends on this declaration.

It has no effect on the verdict, which may mean that a rule is missing. To keep it without the
warning, start its name with `_`.",
    example: "\
validity Example
system n = 4, t = 1
input u64
const SLACK = 5
rule in_range: min(proposals) <= decision <= max(proposals)
",
    mended: "\
validity Example
system n = 4, t = 1
input u64
const SLACK = 5
rule in_range: min(proposals) <= decision <= max(proposals) + SLACK
",
};

pub static INVALID_SYSTEM: Code = Code {
    name: "invalid-system",
    severity: Severity::Error,
    explanation: "\
The `system` item is not a possible size.

`n` counts all processes and `t` those that may be faulty, with 0 < t < n. Without `t`, it is
(n - 1) / 3.",
    example: "\
validity Example
system n = 1, t = 4
input u64
rule in_range: min(proposals) <= decision <= max(proposals)
",
    mended: "\
validity Example
system n = 4, t = 1
input u64
rule in_range: min(proposals) <= decision <= max(proposals)
",
};

pub static SIZE_MISMATCH: Code = Code {
    name: "size-mismatch",
    severity: Severity::Error,
    explanation: "\
The spec names a process that the system lacks, or writes out a vector of another length.

The processes are `P1` to `Pn`, and `Vector[…]` has one slot for each. The same spec may be right at
another size.",
    example: "\
validity Example
system n = 4, t = 1
input Bool
rule heard: P5 in correct implies decision in proposals
",
    mended: "\
validity Example
system n = 4, t = 1
input Bool
rule heard: P4 in correct implies decision in proposals
",
};

pub static INVALID_QUORUM: Code = Code {
    name: "invalid-quorum",
    severity: Severity::Error,
    explanation: "\
The quorum is below 1 or above n at this size, or the model is synchronous.

`quorum` gives the fewest entries that a vector has. The same spec may be right at another size. Where
n <= 3t no vector is agreed on, and the quorum is ignored.",
    example: "\
validity Example
system n = 4, t = 1
quorum 4 * t + 1
input u64
rule in_range: min(proposals) <= decision <= max(proposals)
",
    mended: "\
validity Example
system n = 4, t = 1
quorum 2 * t + 1
input u64
rule in_range: min(proposals) <= decision <= max(proposals)
",
};

pub static NO_IDENTITY: Code = Code {
    name: "no-identity",
    severity: Severity::Error,
    explanation: "\
A spec with `faults by stake` tells processes apart.

There a process is one unit of stake, and a verdict covers every way of dividing the stake among
members. So the spec cannot name a process, compare two, use the type `Process`, or decide a `Vector`.
It may still loop over `correct` and `processes`, and read `proposal(p)` and `vector[p]`.",
    example: "\
validity Example
faults by stake
input u64
rule leader: P1 in correct implies decision <= max(proposals)
",
    mended: "\
validity Example
faults by stake
input u64
rule capped: min(proposals) <= decision <= max(proposals)
",
};
