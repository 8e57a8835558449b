//! JSON as a tree, for the compiler's reports.

use serde_json::{Value as Json, json};

use crate::value::{Domain, Numbers, Value};

impl Domain {
    pub fn to_json(&self, value: &Value) -> Json {
        json!(self.show(value, Numbers::Bare))
    }

    /// An array of proposals of this type, with `null` for each absent process.
    pub fn configuration_to_json(&self, slots: &[Option<Value>]) -> Json {
        json!(self.show_slots(slots, Numbers::Bare))
    }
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
