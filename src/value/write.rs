//! Values and types as text: JSON, and the language's own spelling.
//!
//! A value of another type is a caller's mistake. It is written as well as it can be, without
//! the names that only its own type knows.

use std::fmt;

use serde_json::{Value as Json, json};

use super::{Domain, Value, decimal};

impl Domain {
    pub fn to_json(&self, value: &Value) -> Json {
        match value {
            Value::Bool(truth) => json!(truth),
            Value::Int(_) => {
                let digits = self.spell(value);
                digits.parse().map_or(Json::String(digits), Json::Number)
            }
            Value::Text(text) => json!(text),
            Value::Bytes(bytes) => json!(hex::encode(bytes)),
            Value::Variant(_) | Value::Process(_) | Value::Option(None) => json!(self.spell(value)),
            Value::Record(fields) => {
                self.fields(fields).map(|(name, of, field)| (name, of.to_json(field))).collect()
            }
            Value::Option(Some(inner)) => json!({ "Some": self.inner().to_json(inner) }),
            Value::Vector(slots) => self.inner().configuration_to_json(slots),
            Value::Map(entries) => (entries.iter())
                .map(|(key, value)| (self.key_to_json(key), self.inner().to_json(value)))
                .collect(),
        }
    }

    fn key_to_json(&self, key: &Value) -> String {
        match self.keys().to_json(key) {
            Json::String(text) => text,
            number => number.to_string(),
        }
    }

    /// An array of proposals of this type, with `null` for each absent process.
    pub fn configuration_to_json(&self, slots: &[Option<Value>]) -> Json {
        slots.iter().map(|slot| slot.as_ref().map_or(Json::Null, |v| self.to_json(v))).collect()
    }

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
                    format!("{}: {}", quote(&self.key_to_json(key)), self.inner().spell(value))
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

    fn spell_optional(&self, value: Option<&Value>) -> String {
        value.map_or("None".into(), |value| format!("Some({})", self.spell(value)))
    }

    fn keys(&self) -> &Self {
        if let Self::Map(keys, _) = self { keys } else { self }
    }

    /// What an option, a vector or a map holds.
    fn inner(&self) -> &Self {
        match self {
            Self::Option(inner) | Self::Vector(inner, _) | Self::Map(_, inner) => inner,
            _ => self,
        }
    }

    fn fields<'a>(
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

/// Turns each number into a string, for readers that would round it to a float.
pub fn quote_numbers(json: &mut Json) {
    match json {
        Json::Number(number) => *json = Json::String(number.to_string()),
        Json::Array(items) => items.iter_mut().for_each(quote_numbers),
        Json::Object(fields) => fields.values_mut().for_each(quote_numbers),
        _ => {}
    }
}

/// Like [`quote_numbers`], for the fields of a report that hold values or stakes.
pub fn quote_values(report: &mut Json) {
    const FIELDS: [&str; 9] = [
        "vector",
        "similar",
        "configuration",
        "pool",
        "pools",
        "decision",
        "decisions",
        "previous",
        "stakes",
    ];
    for (name, field) in report.as_object_mut().into_iter().flatten() {
        if FIELDS.contains(&name.as_str()) { quote_numbers(field) } else { quote_values(field) }
    }
}

/// JSON on one line. Unlike `to_string`, this also escapes the control characters that JSON
/// allows raw.
pub fn json_line(json: &Json) -> String {
    let raw = json.to_string();
    if raw.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return raw;
    }
    let mut line = String::new();
    for c in raw.chars() {
        if is_unprintable(c) {
            line.push_str(&format!("\\u{:04x}", u32::from(c)));
        } else {
            line.push(c);
        }
    }
    line
}

fn is_unprintable(c: char) -> bool {
    let changes_direction = matches!(
        c,
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
    );
    c.is_control() || changes_direction
}
