//! JSON as a tree, for the compiler's reports.
//!
//! `serde_json::Value` keeps long numbers and the order of fields only with two features. Cargo
//! would switch those on for every crate in a build that has valc in it.

use std::fmt;

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};

use crate::value::{Domain, Numbers, Value, json_line};

/// An object, from names and anything that serde can write.
macro_rules! object {
    ($($name:literal: $value:expr),* $(,)?) => {
        $crate::json::Json::object([$(($name.to_owned(), $crate::json::Json::of(&$value))),*])
    };
}
pub(crate) use object;

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum Json {
    /// A number, a string, a truth value or `null`, as it is written.
    Atom(Box<RawValue>),
    Array(Vec<Json>),
    Object(IndexMap<String, Json>),
}

impl Json {
    pub fn of(value: &impl Serialize) -> Self {
        to_raw_value(value).and_then(|raw| Self::read(&raw)).expect("every key is a string")
    }

    pub fn null() -> Self {
        Self::of(&())
    }

    pub fn object(fields: impl IntoIterator<Item = (String, Self)>) -> Self {
        Self::Object(fields.into_iter().collect())
    }

    fn read(raw: &RawValue) -> serde_json::Result<Self> {
        Ok(match raw.get().as_bytes().first() {
            Some(b'[') => {
                let items: Vec<&RawValue> = serde_json::from_str(raw.get())?;
                Self::Array(items.into_iter().map(Self::read).collect::<Result<_, _>>()?)
            }
            Some(b'{') => {
                let fields: IndexMap<String, &RawValue> = serde_json::from_str(raw.get())?;
                let read = |(name, field)| Ok((name, Self::read(field)?));
                Self::Object(fields.into_iter().map(read).collect::<serde_json::Result<_>>()?)
            }
            _ => Self::Atom(raw.to_owned()),
        })
    }

    /// Adds a field to an object, or replaces it where it stands.
    pub fn set(&mut self, name: &str, value: impl Serialize) {
        if let Self::Object(fields) = self {
            fields.insert(name.to_owned(), Self::of(&value));
        }
    }

    /// Turns each number into a string, for readers that would round it to a float.
    pub fn quote_numbers(&mut self) {
        match self {
            Self::Atom(raw) if raw.get().starts_with(|c: char| c == '-' || c.is_ascii_digit()) => {
                *self = Self::of(&raw.get());
            }
            Self::Atom(_) => {}
            Self::Array(items) => items.iter_mut().for_each(Self::quote_numbers),
            Self::Object(fields) => fields.values_mut().for_each(Self::quote_numbers),
        }
    }

    /// Like [`Self::quote_numbers`], for the fields of a report that hold values or stakes.
    pub fn quote_values(&mut self) {
        const FIELDS: [&str; 12] = [
            "vector",
            "similar",
            "configuration",
            "pool",
            "pools",
            "decision",
            "decisions",
            "previous",
            "now",
            "value",
            "stakes",
            "key",
        ];
        let Self::Object(fields) = self else { return };
        for (name, field) in fields {
            if FIELDS.contains(&name.as_str()) {
                field.quote_numbers()
            } else {
                field.quote_values()
            }
        }
    }
}

impl FromIterator<Self> for Json {
    fn from_iter<I: IntoIterator<Item = Self>>(items: I) -> Self {
        Self::Array(items.into_iter().collect())
    }
}

impl fmt::Display for Json {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&json_line(self))
    }
}

impl Domain {
    pub fn to_json(&self, value: &Value) -> Json {
        Json::of(&self.show(value, Numbers::Bare))
    }

    /// An array of proposals of this type, with `null` for each absent process.
    pub fn configuration_to_json(&self, slots: &[Option<Value>]) -> Json {
        Json::of(&self.show_slots(slots, Numbers::Bare))
    }
}
