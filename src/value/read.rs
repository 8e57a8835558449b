//! Values as people type them, and as JSON has them.

use super::error::{Reason, ValueError, abridge};
use super::list::{split_proposals, split_slots, trim};
use super::parts::require_few_parts;
use super::term::Term;
use super::{Configuration, Domain, EnumDomain, Lengths, Reading, RecordDomain, Value, number};

/// The longest text that is read as one value or one vector.
const MAX_TEXT_BYTES: usize = 64 << 20;

impl Domain {
    /// Reads JSON or the language's spelling. `Text` needs no quotes, and letter case matters
    /// only where two names differ by nothing else.
    pub fn parse(&self, text: &str) -> Result<Value, ValueError> {
        self.parse_with(text, &Reading::default())
    }

    pub fn parse_with(&self, text: &str, how: &Reading) -> Result<Value, ValueError> {
        let text = trim(text);
        let term = if *self == Self::Text && !text.is_empty() && !text.starts_with('"') {
            within_limit(text).map(|()| Term::Bare(text.into()))
        } else {
            term(text, self)
        };
        let value = term.and_then(|term| self.interpret(&term, how));
        value.map_err(|reason| ValueError::mismatch(text, self, reason))
    }

    /// Reads a previous decision of this type, which is `None` in the first instance. JSON is
    /// `null` or the decision, as a node prints it. The language's `None` and `Some(…)` wrap the
    /// decision, and so does JSON that is no decision as it stands.
    pub(super) fn parse_previous(&self, text: &str) -> Result<Option<Value>, ValueError> {
        let (text, wrapped) = (trim(text), Self::Option(Box::new(self.clone())));
        let how = &Reading::default();
        let read = term(text, &wrapped).and_then(|term| match &term {
            Term::Bare(_) | Term::Call(..) => self.optional(&term, how),
            Term::Quoted(_) | Term::Fields(..) | Term::List(..) => {
                self.interpret(&term, how).map(Some).or_else(|_| self.optional(&term, how))
            }
        });
        read.map_err(|reason| ValueError::mismatch(text, self, reason))
    }

    /// Reads `V1,V2,…` or a JSON array, of any length.
    pub fn parse_proposals(&self, text: &str) -> Result<Configuration, ValueError> {
        self.parse_each(split_proposals(text), &Reading::default())
    }

    fn parse_each(&self, slots: Vec<&str>, how: &Reading) -> Result<Configuration, ValueError> {
        let slot = |(process, word)| self.slot(process, Some(word), || self.parse_with(word, how));
        slots.into_iter().enumerate().map(slot).collect()
    }

    /// `_` and `null` are absent processes. So are an empty slot, `-` and `None`, unless that is a
    /// value of this type.
    fn slot(
        &self,
        process: usize,
        bare: Option<&str>,
        read: impl FnOnce() -> Result<Value, ValueError>,
    ) -> Result<Option<Value>, ValueError> {
        if matches!(bare, Some("_" | "null")) {
            return Ok(None);
        }
        let may_be_absent =
            |word| ["", "-", "–", "None"].iter().any(|it| it.eq_ignore_ascii_case(word));
        match read() {
            Err(_) if bare.is_some_and(may_be_absent) => Ok(None),
            value => value.map(Some).map_err(|error| error.of_process(process)),
        }
    }

    /// Reads the slots of a vector of entries of this type, of which there should be `count`.
    pub fn parse_slots(
        &self,
        text: &str,
        count: usize,
        how: &Reading,
    ) -> Result<Configuration, ValueError> {
        let fail = |reason| ValueError::list(trim(text), self, reason);
        let lengths = Lengths { slots: count, least: 0, most: count };
        let whole = Self::Vector(Box::new(self.clone()), lengths);
        within_limit(text).and_then(|()| require_few_parts(text, &[&whole])).map_err(fail)?;
        let mut slots = split_slots(text);
        // A separator may end the list, unless a last slot is needed after it.
        if slots.len() != count {
            slots.pop_if(|last| last.is_empty());
        }
        let is_bracketed = trim(text).starts_with('[') && !slots.contains(&"");
        if is_bracketed && text.contains(',') || trim(text).starts_with("Vector[") {
            term(trim(text), &whole).and_then(|term| self.slots(&term, how)).map_err(fail)
        } else {
            self.parse_each(slots, how)
        }
    }

    /// Reads a vector of entries of this type.
    pub fn parse_vector(
        &self,
        text: &str,
        lengths: Lengths,
        how: &Reading,
    ) -> Result<Configuration, ValueError> {
        let slots = self.parse_slots(text, lengths.slots, how)?;
        check_shape(&slots, lengths).map_err(|why| ValueError::list(trim(text), self, why))?;
        Ok(slots)
    }

    /// Whether the line is a list of names, none of which is a value of this type.
    pub fn is_header(&self, line: &str) -> bool {
        let is_name = |slot: &&str| {
            slot.trim_start_matches('"').starts_with(char::is_alphabetic)
                && !slot.contains(['(', '{', '['])
                && self.slot(0, Some(slot), || self.parse(slot)).is_err()
        };
        let slots = split_proposals(line);
        slots.len() > 1 && slots.iter().all(is_name)
    }

    fn read(&self, term: &Term, how: &Reading) -> Result<Value, ValueError> {
        self.interpret(term, how)
            .map_err(|reason| ValueError::mismatch(&term.to_string(), self, reason))
    }

    fn interpret(&self, term: &Term, how: &Reading) -> Result<Value, Reason> {
        if term.is_null() && matches!(self, Self::Option(_)) {
            return Ok(Value::Option(None));
        }
        if term.is_absent() {
            return Err(expected("a value, but this marks an absent process"));
        }
        let word = term.word();
        match self {
            Self::Bool => word
                .and_then(|word| position(word, ["false", "true"].into_iter()))
                .map(|index| Value::Bool(index == 1))
                .ok_or_else(|| expected("`true` or `false`")),
            Self::Int(int) => {
                number::read(int, word.unwrap_or_default(), how.rounding).map(Value::Int)
            }
            Self::Text => word
                .map(|text| Value::Text(text.to_owned()))
                .ok_or_else(|| expected("text in double quotes")),
            Self::Bytes | Self::Extern(_) => word
                .map(|word| word.strip_prefix("0x").or(word.strip_prefix("0X")).unwrap_or(word))
                .and_then(|digits| hex::decode(digits).ok())
                .map(Value::Bytes)
                .ok_or_else(|| expected("hexadecimal digits, two for each byte")),
            Self::Enum(declared) => variant(declared, word.unwrap_or_default()),
            Self::Record(declared) => record(declared, term, how),
            Self::Option(inner) => Ok(Value::Option(inner.optional(term, how)?.map(Box::new))),
            Self::Process(size) => word
                .and_then(|word| word.strip_prefix(['P', 'p'])?.parse::<usize>().ok())
                .filter(|number| (1..=size.n()).contains(number))
                .map(|number| Value::Process(number - 1))
                .ok_or_else(|| expected(format!("a process from `P1` to `P{}`", size.n()))),
            Self::Vector(entry, lengths) => {
                let slots = entry.slots(term, how)?;
                check_shape(&slots, *lengths)?;
                Ok(Value::Vector(slots))
            }
            Self::Map(keys, of) => map(keys, of, term, how),
        }
    }

    /// Reads an option that holds a value of this type.
    fn optional(&self, term: &Term, how: &Reading) -> Result<Option<Value>, Reason> {
        let is_some = |name: &str| name.eq_ignore_ascii_case("Some");
        match term {
            Term::Bare(word) | Term::Quoted(word) if word.eq_ignore_ascii_case("None") => Ok(None),
            Term::Call(name, inner) if is_some(name) => Ok(Some(self.read(inner, how)?)),
            Term::Fields(None, fields) if fields.len() == 1 && is_some(&fields[0].0) => {
                Ok(Some(self.read(&fields[0].1, how)?))
            }
            _ if term.is_null() => Ok(None),
            // Tables print it for an absent process, so it is not taken for text.
            Term::Bare(word) if word == "-" => Err(expected("`None`, or a value")),
            _ => self.interpret(term, how).map(Some),
        }
    }

    /// Reads `[1, null]` or `Vector[Some(1), None]`.
    fn slots(&self, term: &Term, how: &Reading) -> Result<Configuration, Reason> {
        let slot = |(process, item): (usize, &Term)| {
            let bare = if let Term::Bare(word) = item { Some(&**word) } else { None };
            Ok(self.slot(process, bare, || self.read(item, how))?)
        };
        match term {
            Term::List(None, items) => items.iter().enumerate().map(slot).collect(),
            Term::List(Some("Vector"), items) => {
                items.iter().map(|item| self.optional(item, how)).collect()
            }
            _ => Err(expected("an array, with `null` for each absent process")),
        }
    }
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

/// A key is left out if its value is `null`, or a `None` that is no value of the type.
fn map(keys: &Domain, of: &Domain, term: &Term, how: &Reading) -> Result<Value, Reason> {
    let Term::Fields(None, given) = term else {
        return Err(expected("a map, `{\"key\": value, …}`"));
    };
    let mut entries = Vec::with_capacity(given.len());
    for (name, field) in given {
        // Rounding a key would make it another.
        match keys.read(&Term::Quoted(name.as_ref().into()), &Reading::default()) {
            Ok(key) => entries.push((key, name, field)),
            Err(error) => how.pass_over_key(error.into())?,
        }
    }
    entries.sort_by(|(first, ..), (second, ..)| first.cmp(second));
    let mut map = Vec::with_capacity(entries.len());
    let mut entries = entries.into_iter().peekable();
    while let Some((key, name, field)) = entries.next() {
        let repeats = std::iter::from_fn(|| entries.next_if(|(next, ..)| *next == key)).count();
        let value = match repeats {
            0 => under_key(of, name, field, how),
            _ => Err(Reason::RepeatedKey(abridge(name))),
        };
        match value {
            Ok(value) => map.extend(value.map(|value| (key, value))),
            Err(reason) => how.pass_over_key(reason)?,
        }
    }
    Ok(Value::Map(map))
}

fn under_key(of: &Domain, key: &str, field: &Term, how: &Reading) -> Result<Option<Value>, Reason> {
    match of.interpret(field, how) {
        Ok(value) if !field.is_null() => Ok(Some(value)),
        _ => of.optional(field, how).map_err(|reason| {
            let error = ValueError::mismatch(&field.to_string(), of, reason);
            Reason::AtKey(abridge(key), Box::new(error))
        }),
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

fn record(declared: &RecordDomain, term: &Term, how: &Reading) -> Result<Value, Reason> {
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
        let Some(index) = position(name, names.clone()) else {
            // That is an option around a record, and not a record that lacks its own fields.
            if given.len() == 1 && name.eq_ignore_ascii_case("Some") {
                return Err(Reason::UnknownField(abridge(name)));
            }
            how.pass_over_field(name)?;
            continue;
        };
        if fields[index].replace(declared.fields[index].1.read(field, how)?).is_some() {
            return Err(Reason::RepeatedField(name.to_string()));
        }
    }
    let present = |(field, (name, of)): (Option<Value>, &(String, Domain))| match field {
        None if matches!(of, Domain::Option(_)) => Ok(Value::Option(None)),
        field => field.ok_or_else(|| Reason::MissingField(name.clone())),
    };
    let fields = fields.into_iter().zip(&declared.fields).map(present);
    fields.collect::<Result<_, _>>().map(Value::Record)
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
