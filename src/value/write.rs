//! Values and types in the language's own spelling.
//!
//! A value of another type is a caller's mistake. It is written as well as it can be, without
//! the names that only its own type knows.

use std::borrow::Cow;
use std::fmt;

use super::{Domain, Value, decimal};

impl Domain {
    /// The value as a spec would write it. It is safe to show on a terminal.
    pub fn spell(&self, value: &Value) -> String {
        match value {
            Value::Bool(truth) => truth.to_string(),
            Value::Int(number) => {
                decimal(number, if let Self::Int(int) = self { int.digits } else { 0 })
            }
            Value::Text(text) => quote(text),
            Value::Bytes(bytes) => format!("hex\"{}\"", hex::encode(bytes)),
            Value::Variant(index) => match self {
                Self::Enum(declared) => declared.variants.get(*index).cloned(),
                _ => None,
            }
            .unwrap_or_else(|| format!("variant {index}")),
            Value::Record(fields) => {
                let fields: Vec<_> = self
                    .fields(fields)
                    .map(|(name, of, field)| format!("{name}: {}", of.spell(field)))
                    .collect();
                format!("{self} {{ {} }}", fields.join(", "))
            }
            Value::Option(inner) => self.inner().spell_optional(inner.as_deref()),
            Value::Process(index) => format!("P{}", index.saturating_add(1)),
            Value::Vector(slots) => {
                let spell = |slot: &Option<Value>| self.inner().spell_optional(slot.as_ref());
                format!("Vector[{}]", slots.iter().map(spell).collect::<Vec<_>>().join(", "))
            }
            Value::Map(entries) => {
                let spell = |(key, value): &(Value, Value)| {
                    format!("{}: {}", quote(&self.keys().word(key)), self.inner().spell(value))
                };
                format!("{{{}}}", entries.iter().map(spell).collect::<Vec<_>>().join(", "))
            }
        }
    }

    /// Proposals of this type as `--propose` takes them: `100, _, 103`.
    pub fn spell_configuration(&self, slots: &[Option<Value>]) -> String {
        let spell = |slot: &Option<Value>| slot.as_ref().map_or("_".into(), |v| self.spell(v));
        slots.iter().map(spell).collect::<Vec<_>>().join(", ")
    }

    /// A key, or another value with no parts, as a JSON string holds it.
    pub(super) fn word<'a>(&self, value: &'a Value) -> Cow<'a, str> {
        match value {
            Value::Text(text) => text.into(),
            Value::Bytes(bytes) => hex::encode(bytes).into(),
            _ => self.spell(value).into(),
        }
    }

    fn spell_optional(&self, value: Option<&Value>) -> String {
        value.map_or("None".into(), |value| format!("Some({})", self.spell(value)))
    }

    pub(super) fn keys(&self) -> &Self {
        if let Self::Map(keys, _) = self { keys } else { self }
    }

    /// What an option, a vector or a map holds.
    pub(super) fn inner(&self) -> &Self {
        match self {
            Self::Option(inner) | Self::Vector(inner, _) | Self::Map(_, inner) => inner,
            _ => self,
        }
    }

    pub(super) fn fields<'a>(
        &'a self,
        values: &'a [Value],
    ) -> impl Iterator<Item = (&'a str, &'a Self, &'a Value)> {
        let declared = match self {
            Self::Record(declared) => declared.fields.as_slice(),
            _ => &[],
        };
        declared.iter().zip(values).map(|((name, of), value)| (name.as_str(), of, value))
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => f.write_str("Bool"),
            Self::Int(int) => f.write_str(&int.name),
            Self::Text => f.write_str("Text"),
            Self::Bytes => f.write_str("Bytes"),
            Self::Extern(name) => f.write_str(name),
            Self::Enum(declared) => f.write_str(&declared.name),
            Self::Record(declared) => f.write_str(&declared.name),
            Self::Option(inner) => write!(f, "Option<{inner}>"),
            Self::Process(_) => f.write_str("Process"),
            Self::Vector(..) => f.write_str("Vector"),
            Self::Map(keys, of) => write!(f, "{{{keys}: {of}}}"),
        }
    }
}

/// Text as a literal, which reads the same in the language and in Rust.
pub fn quote(text: &str) -> String {
    format!("\"{}\"", printable(&text.replace('\\', "\\\\").replace('"', "\\\"")))
}

/// Escapes whatever could move a terminal's cursor or reorder the line.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\n' | '\r' | '\t' => shown.extend(c.escape_default()),
            _ if is_unprintable(c) => shown.extend(c.escape_unicode()),
            _ => shown.push(c),
        }
    }
    shown
}

pub(super) fn is_unprintable(c: char) -> bool {
    let changes_direction = matches!(
        c,
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
    );
    c.is_control() || changes_direction
}
