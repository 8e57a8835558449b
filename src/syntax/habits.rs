//! Forms of other languages at which the parser stops, and what to write for each.

use num_bigint::BigInt;

use super::tokens::{Token, TokenKind};
use super::{literal, words};
use crate::diagnostic::{Advice, Diagnostic, codes};
use crate::ir::Span;

pub const FOR_A_LIST: &str = "for a fixed number of values declare a `record`, and for any \
                              number, each under its own name, use `keyed by`";
pub const FOR_A_MAP: &str = "describe one key, as in `keyed by Text` and `input Option<u64>`: \
                             proposals and decisions are then maps";

/// Where the parser stopped in an item.
pub struct Stop<'a> {
    pub text: &'a str,
    pub before: &'a [Token<'a>],
    /// From the token that does not fit to the end of the file.
    pub rest: &'a [Token<'a>],
}

fn from_to(first: &Token, last: &Token) -> Span {
    Span { start: first.span.start, end: last.span.end }
}

fn error(span: Span, message: &str, advice: impl Into<Advice>) -> Option<Diagnostic> {
    Some(Diagnostic::new(&codes::SYNTAX, span, message, advice))
}

fn write(replacement: &str) -> Advice {
    Advice::replacing(format!("write `{replacement}`"), replacement)
}

fn nesting(token: &Token) -> isize {
    match token.text {
        "(" | "[" | "{" => 1,
        ")" | "]" | "}" => -1,
        _ => 0,
    }
}

/// The index of the first token that is not inside brackets of its own, and passes the test.
fn find_outside_brackets(tokens: &[Token], test: impl Fn(&Token) -> bool) -> Option<usize> {
    let mut depth = 0;
    tokens.iter().position(|token| {
        let is_outside = depth == 0;
        depth += nesting(token);
        is_outside && test(token)
    })
}

fn no_arrays(span: Span, element: &[Token]) -> Option<Diagnostic> {
    let advice = match element {
        [only] if matches!(only.text, "u8" | "byte") => {
            Advice::replacing("write `Bytes`, which has any length", "Bytes")
        }
        [first, ..] if is_name(first) || element.iter().any(|it| it.text == "..=") => {
            FOR_A_LIST.into()
        }
        _ => return None,
    };
    error(span, "there are no arrays", advice)
}

fn is_name(token: &Token) -> bool {
    token.kind == TokenKind::Word && !words::is_keyword(token.text)
}

impl<'a> Stop<'a> {
    pub fn recognize(&self) -> Option<Diagnostic> {
        self.percent().or_else(|| self.array()).or_else(|| match self.rest.first()?.text {
            "]" => self.array_suffix(),
            "," => self.map().or_else(|| self.tuple()),
            "for" => self.second_loop().or_else(|| self.generator()),
            "\\" => self.backslash(),
            "{" => self.set(),
            _ => None,
        })
    }

    fn spelled(&self, tokens: &[Token]) -> Option<&'a str> {
        let span = from_to(tokens.first()?, tokens.last()?);
        self.text.get(span.start..span.end)
    }

    /// The index in `before` of the last bracket that is still open.
    fn innermost_bracket(&self) -> Option<usize> {
        let mut depth = 0;
        self.before.iter().rposition(|token| {
            depth += nesting(token);
            depth > 0
        })
    }

    /// The index in `before` of the last `(` that is still open, and that in `rest` of its `)`.
    fn parentheses(&self) -> Option<(usize, usize)> {
        let open = self.innermost_bracket()?;
        let close = find_outside_brackets(self.rest, |token| nesting(token) < 0)?;
        (self.before[open].text == "(" && self.rest[close].text == ")").then_some((open, close))
    }

    fn percent(&self) -> Option<Diagnostic> {
        let [.., number, sign] = self.before else { return None };
        let (scaled, digits) = literal::number(number.text, number.span).ok()?;
        (sign.text == "%" && sign.span.start == number.span.end).then_some(())?;
        let fraction = crate::value::decimal(&scaled, digits + 2);
        error(from_to(number, sign), "`%` is the remainder, not per cent", write(&fraction))
    }

    /// `u8[]`
    fn array_suffix(&self) -> Option<Diagnostic> {
        let ([.., element, open], [close, ..]) = (self.before, self.rest) else { return None };
        no_arrays(from_to(element, close), std::slice::from_ref(element))
            .filter(|_| open.text == "[")
    }

    /// `[u8; 32]` or `[Decimal<6>; 8]`. The parser stops at the `;`, or before it.
    fn array(&self) -> Option<Diagnostic> {
        let open = self.innermost_bracket().filter(|open| self.before[*open].text == "[")?;
        let close = find_outside_brackets(self.rest, |token| nesting(token) < 0)?;
        let inside = [&self.before[open + 1..], &self.rest[..close]].concat();
        let semicolon = inside.iter().rposition(|token| token.text == ";")?;
        let is_loop = inside.iter().any(|token| token.text == "for");
        let span = from_to(&self.before[open], &self.rest[close]);
        no_arrays(span, &inside[..semicolon]).filter(|_| !is_loop)
    }

    /// `[e for x in A for y in B]`
    fn second_loop(&self) -> Option<Diagnostic> {
        let open = self.innermost_bracket().filter(|open| self.before[*open].text == "[")?;
        find_outside_brackets(&self.before[open + 1..], |token| token.text == "for")?;
        let help = "nest the loops, as in `sum([count(y in B: x < y) for x in A])` or \
                    `forall x in A: forall y in B: …`";
        error(self.rest[0].span, "a comprehension has only one `for`", help)
    }

    fn map(&self) -> Option<Diagnostic> {
        let [.., name, open, _] = self.before else { return None };
        let is_map = ["map", "dict"].iter().any(|end| name.text.to_lowercase().ends_with(end));
        error(name.span, "a map is not a type", FOR_A_MAP).filter(|_| is_map && open.text == "<")
    }

    fn tuple(&self) -> Option<Diagnostic> {
        let (open, close) = self.parentheses()?;
        let is_binder = |token: &Token| matches!(token.text, "forall" | "exists" | "let");
        if is_name(self.before[..open].last()?) || self.before[open..].iter().any(is_binder) {
            return None;
        }
        let help = "declare a record, as in `record Pair { low: u8, high: u8 }`, and build one \
                    with `Pair { low: a, high: b }`";
        error(from_to(&self.before[open], &self.rest[close]), "there are no tuples", help)
    }

    /// `f(e for x in B)`
    fn generator(&self) -> Option<Diagnostic> {
        let (open, close) = self.parentheses()?;
        let function = self.before[..open].last().filter(|token| is_name(token))?;
        let (element, clauses) = (self.spelled(&self.before[open + 1..])?, &self.rest[1..close]);
        let span = from_to(function, &self.rest[close]);
        let quantifier = match function.text {
            "all" => "forall",
            "any" => "exists",
            name => {
                let name = if name == "count" { "size" } else { name };
                let call = format!("{name}([{element} for {}])", self.spelled(clauses)?);
                return error(span, "a bag stands between square brackets", write(&call));
            }
        };
        let filter = find_outside_brackets(clauses, |token| token.text == "if");
        let binder = self.spelled(&clauses[..filter.unwrap_or(clauses.len())])?;
        let body = match filter.and_then(|at| self.spelled(&clauses[at + 1..])) {
            Some(filter) if quantifier == "forall" => format!("({filter}) implies ({element})"),
            Some(filter) => format!("({filter}) and ({element})"),
            None => element.to_owned(),
        };
        let message = format!("`{}` is written `{quantifier}`", function.text);
        error(span, &message, write(&format!("({quantifier} {binder}: {body})")))
    }

    /// The operators of TLA+.
    fn backslash(&self) -> Option<Diagnostic> {
        let backslash = &self.rest[0];
        let (first, last) = match self.before.last() {
            Some(slash) if slash.text == "/" => (slash, backslash),
            _ => (backslash, self.rest.get(1)?),
        };
        let span = from_to(first, last);
        let spelling = self.text.get(span.start..span.end)?;
        let right = match spelling {
            "/\\" | "\\land" => "and",
            "\\/" | "\\lor" => "or",
            "\\E" | "\\exists" => "exists",
            "\\A" | "\\forall" => "forall",
            "\\in" => "in",
            "\\lnot" | "\\neg" => "not",
            "\\leq" | "\\le" => "<=",
            "\\geq" | "\\ge" => ">=",
            "\\equiv" => "iff",
            _ => return None,
        };
        let advice = Advice::replacing(format!("replace `{spelling}` with `{right}`"), right);
        error(span, &format!("the operator `{spelling}` is written `{right}`"), advice)
    }

    /// `{1, 2, 3}`, as a type or after `in`.
    fn set(&self) -> Option<Diagnostic> {
        const MESSAGE: &str = "a set cannot be listed between braces";
        let close = 1 + find_outside_brackets(&self.rest[1..], |token| nesting(token) < 0)?;
        let members = self.rest[1..close].split(|token| token.text == ",");
        let members: Vec<_> = members.map(|it| self.spelled(it)).collect::<Option<_>>()?;
        let listed = from_to(&self.rest[0], &self.rest[close]);
        let texts: Vec<_> = self.before.iter().map(|token| token.text).collect();
        match texts[..] {
            [.., "forall" | "exists", _, "in"] | ["input" | "output"] | ["type", _, "="] => {
                let otherwise = "declare them as a type, as in `enum Choice { A, B, C }`";
                error(listed, MESSAGE, as_range(&members).map_or(otherwise.into(), |it| write(&it)))
            }
            [.., ":" | "and" | "or" | "implies" | "not" | "if", subject, "in"]
                if members.iter().all(|member| !member.contains(['(', '{', ' '])) =>
            {
                let tests: Vec<_> = members.iter().map(|it| format!("{subject} == {it}")).collect();
                let span = from_to(&self.before[texts.len() - 2], &self.rest[close]);
                error(span, MESSAGE, write(&format!("({})", tests.join(" or "))))
            }
            [.., "in"] => error(listed, MESSAGE, "list the cases, as in `x == 1 or x == 2`"),
            _ => None,
        }
    }
}

/// `None` unless they are integers, each one more than the last.
fn as_range(members: &[&str]) -> Option<String> {
    let numbers = members.iter().map(|it| it.parse().ok()).collect::<Option<Vec<BigInt>>>()?;
    let range = format!("{}..={}", numbers.first()?, numbers.last()?);
    numbers.windows(2).all(|pair| &pair[0] + 1 == pair[1]).then_some(range)
}
