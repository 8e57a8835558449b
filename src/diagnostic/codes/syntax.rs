//! The codes for text that does not parse.

use super::{Code, Severity};

pub static SYNTAX: Code = Code {
    name: "syntax",
    severity: Severity::Error,
    explanation: "\
The text does not follow the grammar.

The message says what could have stood at the underlined place. Line breaks mean nothing, so an
item runs on until the keyword of the next one. After an error, checking resumes at the next line
that starts with such a keyword.",
    example: "\
validity Example
system n = 4, t = 1
input u64
rule in_range min(proposals) <= decision <= max(proposals)
",
    mended: "\
validity Example
system n = 4, t = 1
input u64
rule in_range: min(proposals) <= decision <= max(proposals)
",
};

pub static SLIP: Code = Code {
    name: "slip",
    severity: Severity::Error,
    explanation: "\
Something is spelled as in another language.

Logic is written in words: `and`, `or`, `not`, `implies` and `iff`. Equality is `==`, and nothing
ends in `;`. The help line gives the exact replacement.",
    example: "\
validity Example
system n = 4, t = 1
input u64
rule in_range: min(proposals) <= decision && decision <= max(proposals)
",
    mended: "\
validity Example
system n = 4, t = 1
input u64
rule in_range: min(proposals) <= decision and decision <= max(proposals)
",
};

pub static INVALID_LITERAL: Code = Code {
    name: "invalid-literal",
    severity: Severity::Error,
    explanation: r#"A number, a text or a string of bytes is malformed.

A number is an integer, in decimal or after `0x`, or has a point, as in `0.05`. It may hold `_`, but
no exponent. Text takes the escapes \\, \", \n, \r, \t, \0 and \u{…}. Bytes are written
`hex"00ff"`, with two digits for each byte."#,
    example: "\
validity Example
system n = 4, t = 1
input Int
rule near: min(proposals) - 5e1 <= decision <= max(proposals)
",
    mended: "\
validity Example
system n = 4, t = 1
input Int
rule near: min(proposals) - 50 <= decision <= max(proposals)
",
};

pub static LIMIT: Code = Code {
    name: "limit",
    severity: Severity::Error,
    explanation: "\
The spec is past one of the compiler's limits.

They bound the size of the file, the depth of expressions and types, the length of names and
numbers, and what definitions expand to. All lie far above real use, and the message gives the one
that was passed. A definition is copied to each use, so a few that use each other repeatedly can
grow very large; `let` computes a value once.",
    example: "\
validity Example
system n = 4, t = 1
input Int
def square(x: Int) = x * x
const SLACK = square(square(square(square(square(square(square(square(square(square(1_000_000))))))))))
rule near: min(proposals) - SLACK <= decision <= max(proposals)
",
    mended: "\
validity Example
system n = 4, t = 1
input Int
def square(x: Int) = x * x
const SLACK = square(1_000)
rule near: min(proposals) - SLACK <= decision <= max(proposals)
",
};

pub static COMMENTED_DIVISION: Code = Code {
    name: "commented-division",
    severity: Severity::Warning,
    explanation: "\
A comment reads as the rest of a division.

`//` starts a comment, and the rest of its line is ignored. Division is `/`, and it rounds down. A
comment on a line of its own never gets this warning.",
    example: "\
validity Example
system n = 4, t = 1
input u64
rule near: max(proposals) >= decision >= min(proposals) // 2
",
    mended: "\
validity Example
system n = 4, t = 1
input u64
rule near: max(proposals) >= decision >= min(proposals) / 2
",
};
