//! A typed-in value before its type is known: JSON, the language's spelling, or a mix of both.

use std::borrow::Cow;
use std::fmt;

use super::write::quote;

/// How many characters of an offending value a message repeats.
pub(super) const QUOTED_CHARACTERS: usize = 90;

/// How deep brackets may nest. Types nest far less, so only garbage gets here.
const MAX_DEPTH: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Term<'a> {
    /// A number, a name, `null`, or any other run of characters without punctuation.
    Bare(Cow<'a, str>),
    Quoted(Cow<'a, str>),
    /// `Some(x)`.
    Call(&'a str, Box<Self>),
    /// `Point { x: 1 }` or `{"x": 1}`.
    Fields(Option<&'a str>, Vec<(Cow<'a, str>, Self)>),
    /// `Vector[a, b]` or `[a, b]`.
    List(Option<&'a str>, Vec<Self>),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SyntaxError {
    #[error("expected {0}")]
    Expected(&'static str),
    #[error("a `\"` is never closed")]
    OpenQuote,
    #[error("a `\\` starts no known escape")]
    Escape,
    #[error("brackets nest more than {MAX_DEPTH} deep")]
    TooDeep,
}

impl<'a> Term<'a> {
    pub(super) fn parse(text: &'a str) -> Result<Self, SyntaxError> {
        let mut reader = Reader { rest: text };
        let term = reader.term(0)?;
        if reader.rest.trim_start().is_empty() {
            Ok(term)
        } else {
            Err(SyntaxError::Expected("one value, with nothing after it"))
        }
    }

    /// The characters of a bare or a quoted term.
    pub(super) fn word(&self) -> Option<&str> {
        match self {
            Self::Bare(word) | Self::Quoted(word) => Some(word),
            _ => None,
        }
    }

    pub(super) fn is_null(&self) -> bool {
        matches!(self, Self::Bare(word) if word == "null")
    }

    /// Whether this stands for a process that has no entry.
    pub(super) fn is_absent(&self) -> bool {
        matches!(self, Self::Bare(word) if word == "_" || word == "null")
    }
}

/// For messages, which show only the start: so no word is copied whole.
impl fmt::Display for Term<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bare(word) => f.write_str(start(word)),
            Self::Quoted(text) => f.write_str(&quote(start(text))),
            Self::Call(name, argument) => write!(f, "{}({argument})", start(name)),
            Self::Fields(name, fields) => {
                let fields: Vec<_> =
                    fields.iter().map(|(k, v)| format!("{}: {v}", start(k))).collect();
                let name = name.map(|name| format!("{} ", start(name))).unwrap_or_default();
                write!(f, "{name}{{ {} }}", fields.join(", "))
            }
            Self::List(name, items) => {
                let items: Vec<_> = items.iter().map(Self::to_string).collect();
                write!(f, "{}[{}]", start(name.unwrap_or_default()), items.join(", "))
            }
        }
    }
}

/// Enough of `word` for a message to see that it must be cut.
fn start(word: &str) -> &str {
    word.char_indices().nth(QUOTED_CHARACTERS + 1).map_or(word, |(end, _)| &word[..end])
}

struct Reader<'a> {
    rest: &'a str,
}

impl<'a> Reader<'a> {
    fn term(&mut self, depth: usize) -> Result<Term<'a>, SyntaxError> {
        if depth > MAX_DEPTH {
            return Err(SyntaxError::TooDeep);
        }
        if self.eat('"') {
            return self.quoted().map(Term::Quoted);
        }
        let name = self.bare(None);
        if name == Some("hex") && self.eat('"') {
            self.quoted().map(|digits| Term::Bare(["0x", &digits].concat().into()))
        } else if self.eat('{') {
            let fields = self.items('}', "`,` or `}`", |reader| reader.field(depth))?;
            Ok(Term::Fields(name, fields))
        } else if self.eat('[') {
            Ok(Term::List(name, self.items(']', "`,` or `]`", |reader| reader.term(depth + 1))?))
        } else {
            let name = name.ok_or(SyntaxError::Expected("a value"))?;
            if !self.eat('(') {
                return Ok(Term::Bare(name.into()));
            }
            let argument = self.term(depth + 1)?;
            self.require(')', "`)`")?;
            Ok(Term::Call(name, Box::new(argument)))
        }
    }

    fn field(&mut self, depth: usize) -> Result<(Cow<'a, str>, Term<'a>), SyntaxError> {
        let name = if self.eat('"') {
            self.quoted()?
        } else {
            self.bare(Some(':')).ok_or(SyntaxError::Expected("the name of a field"))?.into()
        };
        self.require(':', "`:` after the name of a field")?;
        Ok((name, self.term(depth + 1)?))
    }

    fn items<T>(
        &mut self,
        close: char,
        expected: &'static str,
        item: impl Fn(&mut Self) -> Result<T, SyntaxError>,
    ) -> Result<Vec<T>, SyntaxError> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(',') {
                self.require(close, expected)?;
                break;
            }
        }
        Ok(items)
    }

    fn bare(&mut self, stop: Option<char>) -> Option<&'a str> {
        let ends =
            |c: char| matches!(c, '"' | ',' | '(' | ')' | '[' | ']' | '{' | '}') || stop == Some(c);
        let (word, rest) = self.rest.split_at(self.rest.find(ends).unwrap_or(self.rest.len()));
        self.rest = rest;
        Some(word.trim()).filter(|word| !word.is_empty())
    }

    /// Reads on from an opening quote.
    fn quoted(&mut self) -> Result<Cow<'a, str>, SyntaxError> {
        let end = self.rest.bytes().position(|byte| matches!(byte, b'"' | b'\\'));
        let (plain, rest) = self.rest.split_at(end.ok_or(SyntaxError::OpenQuote)?);
        if let Some(rest) = rest.strip_prefix('"') {
            self.rest = rest;
            return Ok(plain.into());
        }
        let mut text = String::new();
        loop {
            match self.next().ok_or(SyntaxError::OpenQuote)? {
                '"' => return Ok(text.into()),
                '\\' => text.push(self.escape().ok_or(SyntaxError::Escape)?),
                plain => text.push(plain),
            }
        }
    }

    /// The escapes of JSON, and `\0` and `\u{…}` of the language.
    fn escape(&mut self) -> Option<char> {
        Some(match self.next()? {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'b' => '\u{8}',
            'f' => '\u{c}',
            '0' => '\0',
            same @ ('"' | '\\' | '/' | '\'') => same,
            'u' if self.rest.starts_with('{') => {
                let (digits, rest) = self.rest[1..].split_once('}')?;
                self.rest = rest;
                char::from_u32(u32::from_str_radix(digits, 16).ok()?)?
            }
            'u' => {
                let mut units = vec![self.utf16_unit()?];
                if (0xD800..0xDC00).contains(&units[0]) {
                    self.rest = self.rest.strip_prefix("\\u")?;
                    units.push(self.utf16_unit()?);
                }
                char::decode_utf16(units).next()?.ok()?
            }
            _ => return None,
        })
    }

    fn utf16_unit(&mut self) -> Option<u16> {
        let (digits, rest) = self.rest.split_at_checked(4)?;
        self.rest = rest;
        u16::from_str_radix(digits, 16).ok()
    }

    fn next(&mut self) -> Option<char> {
        let next = self.rest.chars().next()?;
        self.rest = &self.rest[next.len_utf8()..];
        Some(next)
    }

    fn eat(&mut self, wanted: char) -> bool {
        if !self.rest.as_bytes().first().is_some_and(u8::is_ascii_graphic) {
            self.rest = self.rest.trim_start();
        }
        let mut rest = self.rest.chars();
        let is_there = rest.next() == Some(wanted);
        if is_there {
            self.rest = rest.as_str();
        }
        is_there
    }

    fn require(&mut self, wanted: char, expected: &'static str) -> Result<(), SyntaxError> {
        if self.eat(wanted) { Ok(()) } else { Err(SyntaxError::Expected(expected)) }
    }
}
