//! Values as JSON. Numbers keep all their digits, and fields their order.

use serde::ser::Error as _;
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use super::write::is_unprintable;
use super::{Domain, Value};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Numbers {
    #[default]
    Bare,
    /// As strings, for readers that would round them to floats.
    Quoted,
}

/// A value with what it takes to write it.
#[derive(Clone, Copy)]
pub struct Shown<'a> {
    domain: &'a Domain,
    value: &'a Value,
    numbers: Numbers,
}

impl Domain {
    pub fn show<'a>(&'a self, value: &'a Value, numbers: Numbers) -> Shown<'a> {
        Shown { domain: self, value, numbers }
    }

    /// Proposals of this type. An absent process is `null`.
    pub fn show_slots<'a>(
        &'a self,
        slots: &'a [Option<Value>],
        numbers: Numbers,
    ) -> Vec<Option<Shown<'a>>> {
        slots.iter().map(|slot| Some(self.show(slot.as_ref()?, numbers))).collect()
    }
}

impl Serialize for Shown<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let Self { domain, value, numbers } = *self;
        let inner = |value| domain.inner().show(value, numbers);
        match value {
            Value::Bool(truth) => out.serialize_bool(*truth),
            Value::Int(_) if numbers == Numbers::Bare => {
                RawValue::from_string(domain.spell(value)).map_err(S::Error::custom)?.serialize(out)
            }
            Value::Record(fields) => out.collect_map(
                domain.fields(fields).map(|(name, of, field)| (name, of.show(field, numbers))),
            ),
            Value::Option(Some(held)) => out.collect_map([("Some", inner(held))]),
            Value::Vector(slots) => domain.inner().show_slots(slots, numbers).serialize(out),
            Value::Map(entries) => out.collect_map(
                entries.iter().map(|(key, value)| (domain.keys().word(key), inner(value))),
            ),
            _ => out.serialize_str(&domain.word(value)),
        }
    }
}

/// JSON on one line. Unlike `to_string`, this also escapes the control characters that JSON
/// allows raw.
pub fn json_line(json: &impl Serialize) -> String {
    let raw = serde_json::to_string(json).expect("every key is a string, and every number valid");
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
