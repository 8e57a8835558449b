//! Values as people type them, and from JSON.

use num_bigint::BigInt;

use super::error::{Reason, ValueError, abridge};
use super::parts::{require_few_parts, unquoted};
use super::term::Term;
use super::{Configuration, Domain, EnumDomain, IntDomain, Lengths, RecordDomain, Value};

/// The longest text that is read as one value or one vector.
const MAX_TEXT_BYTES: usize = 64 << 20;

/// Reading a decimal number takes quadratic time.
const MAX_DIGITS: usize = 1_000_000;

impl Domain {
    /// Reads JSON or the language's spelling. `Text` needs no quotes, and letter case matters
    /// only where two names differ by nothing else.
    pub fn parse(&self, text: &str) -> Result<Value, ValueError> {
        let text = trim(text);
        let term = if *self == Self::Text && !text.is_empty() && !text.starts_with('"') {
            within_limit(text).map(|()| Term::Bare(text.into()))
        } else {
            term(text, self)
        };
        let value = term.and_then(|term| self.interpret(&term));
        value.map_err(|reason| ValueError::mismatch(text, self, reason))
    }

    pub fn from_json(&self, json: &serde_json::Value) -> Result<Value, ValueError> {
        self.read(&Term::from_json(json))
    }

    /// Reads `V1,V2,…` or a JSON array, of any length. `_` and `null` are absent processes.
    pub fn parse_proposals(&self, text: &str) -> Result<Configuration, ValueError> {
        let slots = split_proposals(text).into_iter().enumerate();
        slots
            .map(|(process, slot)| match slot {
                "_" | "null" => Ok(None),
                _ => self.parse(slot).map(Some).map_err(|error| error.of_process(process)),
            })
            .collect()
    }

    /// Reads the slots of a vector of entries of this type, however many there are.
    pub fn parse_slots(&self, text: &str, most: usize) -> Result<Configuration, ValueError> {
        let text = trim(text);
        let fail = |reason| ValueError::list(text, self, reason);
        let whole = Self::Vector(Box::new(self.clone()), Lengths { slots: most, least: 0, most });
        within_limit(text).and_then(|()| require_few_parts(text, &[&whole])).map_err(fail)?;
        if text.starts_with('[') || text.starts_with("Vector[") {
            term(text, &whole).and_then(|term| self.slots(&term)).map_err(fail)
        } else {
            self.parse_proposals(text)
        }
    }

    /// Reads a vector of entries of this type.
    pub fn parse_vector(&self, text: &str, lengths: Lengths) -> Result<Configuration, ValueError> {
        let slots = self.parse_slots(text, lengths.slots)?;
        check_shape(&slots, lengths).map_err(|why| ValueError::list(trim(text), self, why))?;
        Ok(slots)
    }

    fn read(&self, term: &Term) -> Result<Value, ValueError> {
        self.interpret(term).map_err(|reason| ValueError::mismatch(&term.to_string(), self, reason))
    }

    fn interpret(&self, term: &Term) -> Result<Value, Reason> {
        if term.is_absent() {
            return Err(expected("a value, but this marks an absent process"));
        }
        let word = term.word();
        match self {
            Self::Bool => word
                .and_then(|word| position(word, ["false", "true"].into_iter()))
                .map(|index| Value::Bool(index == 1))
                .ok_or_else(|| expected("`true` or `false`")),
            Self::Int(int) => integer(int, word.unwrap_or_default()),
            Self::Text => word
                .map(|text| Value::Text(text.to_owned()))
                .ok_or_else(|| expected("text in double quotes")),
            Self::Bytes | Self::Extern(_) => word
                .map(|word| word.strip_prefix("0x").or(word.strip_prefix("0X")).unwrap_or(word))
                .and_then(|digits| hex::decode(digits).ok())
                .map(Value::Bytes)
                .ok_or_else(|| expected("hexadecimal digits, two for each byte")),
            Self::Enum(declared) => variant(declared, word.unwrap_or_default()),
            Self::Record(declared) => record(declared, term),
            Self::Option(inner) => Ok(Value::Option(inner.optional(term)?.map(Box::new))),
            Self::Process(size) => word
                .and_then(|word| word.strip_prefix(['P', 'p'])?.parse::<usize>().ok())
                .filter(|number| (1..=size.n()).contains(number))
                .map(|number| Value::Process(number - 1))
                .ok_or_else(|| expected(format!("a process from `P1` to `P{}`", size.n()))),
            Self::Vector(entry, lengths) => {
                let slots = entry.slots(term)?;
                check_shape(&slots, *lengths)?;
                Ok(Value::Vector(slots))
            }
        }
    }

    /// Reads an option that holds a value of this type.
    fn optional(&self, term: &Term) -> Result<Option<Value>, Reason> {
        let is_some = |name: &str| name.eq_ignore_ascii_case("Some");
        match term {
            Term::Bare(word) | Term::Quoted(word) if word.eq_ignore_ascii_case("None") => Ok(None),
            Term::Call(name, inner) if is_some(name) => Ok(Some(self.read(inner)?)),
            Term::Fields(None, fields) if fields.len() == 1 && is_some(&fields[0].0) => {
                Ok(Some(self.read(&fields[0].1)?))
            }
            _ if self.interpret(term).is_ok() => {
                Err(expected(format!("`None` or `Some({})`", abridge(&term.to_string()))))
            }
            _ => Err(expected("`None` or `Some(…)`")),
        }
    }

    /// Reads `[1, null]` or `Vector[Some(1), None]`.
    fn slots(&self, term: &Term) -> Result<Configuration, Reason> {
        let slot = |(process, item): (usize, &Term)| match item.is_absent() {
            true => Ok(None),
            false => self.read(item).map(Some).map_err(|error| error.of_process(process).into()),
        };
        match term {
            Term::List(None, items) => items.iter().enumerate().map(slot).collect(),
            Term::List(Some("Vector"), items) => {
                items.iter().map(|item| self.optional(item)).collect()
            }
            _ => Err(expected("an array, with `null` for each absent process")),
        }
    }
}

/// Cuts `V1,V2,…` or `[V1, V2, …]` at the commas that stand outside brackets and quotes.
pub fn split_proposals(text: &str) -> Vec<&str> {
    let text = trim(text);
    let text = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(text);
    let (mut slots, mut start, mut depth) = (Vec::new(), 0, 0_usize);
    for (at, c) in unquoted(text) {
        match c {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            ',' if depth == 0 => {
                slots.push(trim(&text[start..at]));
                start = at + 1;
            }
            _ => {}
        }
    }
    slots.push(trim(&text[start..]));
    // A comma may end the list.
    slots.pop_if(|last| last.is_empty());
    slots
}

fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
}

fn within_limit(text: &str) -> Result<(), Reason> {
    match text.len() {
        ..=MAX_TEXT_BYTES => Ok(()),
        _ => Err(Reason::TooLong { limit: MAX_TEXT_BYTES, unit: "bytes" }),
    }
}

fn term<'a>(text: &'a str, domain: &Domain) -> Result<Term<'a>, Reason> {
    within_limit(text)?;
    require_few_parts(text, &[domain])?;
    Ok(Term::parse(text)?)
}

fn expected(what: impl Into<String>) -> Reason {
    Reason::Expected(what.into())
}

fn check_shape(slots: &Configuration, lengths: Lengths) -> Result<(), Reason> {
    let entries = slots.iter().flatten().count();
    if slots.len() != lengths.slots {
        Err(Reason::Slots { n: lengths.slots, found: slots.len() })
    } else if !lengths.allow(entries) {
        Err(Reason::Entries { lengths, found: entries })
    } else {
        Ok(())
    }
}

fn integer(domain: &IntDomain, word: &str) -> Result<Value, Reason> {
    let negated = word.strip_prefix(['-', '−']);
    let digits = negated.or(word.strip_prefix('+')).unwrap_or(word);
    if digits.len() > MAX_DIGITS {
        return Err(Reason::TooLong { limit: MAX_DIGITS, unit: "digits" });
    }
    let magnitude = Some(digits)
        .filter(|digits| digits.bytes().all(|c| c.is_ascii_digit() || c == b'_'))
        .and_then(|digits| digits.parse::<BigInt>().ok())
        .ok_or_else(|| expected("a whole number, in decimal digits"))?;
    let number = if negated.is_some() { -magnitude } else { magnitude };
    match &domain.bounds {
        Some((low, high)) if number < *low || number > *high => {
            Err(expected(format!("a number from {low} to {high}")))
        }
        _ => Ok(Value::Int(number)),
    }
}

fn variant(declared: &EnumDomain, word: &str) -> Result<Value, Reason> {
    const LISTED: usize = 12;
    let name = match word.split_once("::") {
        Some((owner, name)) if same_letters(owner, &declared.name) => name,
        _ => word,
    };
    let names = declared.variants.iter().map(String::as_str);
    position(name, names.clone()).map(Value::Variant).ok_or_else(|| {
        let listed: Vec<_> = names.take(LISTED).map(|name| format!("`{name}`")).collect();
        let more = if declared.variants.len() > LISTED { ", …" } else { "" };
        expected(format!("one of {}{more}", listed.join(", ")))
    })
}

fn record(declared: &RecordDomain, term: &Term) -> Result<Value, Reason> {
    let names = declared.fields.iter().map(|(name, _)| name.as_str());
    let given = match term {
        Term::Fields(name, given) if name.is_none_or(|name| same_letters(name, &declared.name)) => {
            given
        }
        _ => {
            let fields: Vec<_> = names.map(|name| format!("{name}: …")).collect();
            return Err(expected(format!("`{{ {} }}`", fields.join(", "))));
        }
    };
    let mut fields = vec![None; declared.fields.len()];
    for (name, field) in given {
        let index =
            position(name, names.clone()).ok_or_else(|| Reason::UnknownField(abridge(name)))?;
        if fields[index].replace(declared.fields[index].1.read(field)?).is_some() {
            return Err(Reason::RepeatedField(name.to_string()));
        }
    }
    let present = |(field, name): (Option<Value>, &str)| {
        field.ok_or_else(|| Reason::MissingField(name.to_owned()))
    };
    fields.into_iter().zip(names).map(present).collect::<Result<_, _>>().map(Value::Record)
}

/// Where `word` stands among `names`: exactly, or else as the only match in another letter case.
fn position<'a>(word: &str, names: impl Iterator<Item = &'a str> + Clone) -> Option<usize> {
    names.clone().position(|name| name == word).or_else(|| {
        let mut alike = names.enumerate().filter(|(_, name)| same_letters(name, word));
        let (index, _) = alike.next()?;
        alike.next().is_none().then_some(index)
    })
}

fn same_letters(a: &str, b: &str) -> bool {
    a.chars().flat_map(char::to_lowercase).eq(b.chars().flat_map(char::to_lowercase))
}
