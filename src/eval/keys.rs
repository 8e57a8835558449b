//! A keyed spec describes one key, and its Λ is applied to each.

use std::collections::BTreeSet;

use super::{Interpreter, Known, Slots, Stuck};
use crate::ir::Expr;
use crate::value::Value;

/// What a map holds at the key, as an option.
pub fn at_key(map: &Value, key: &Value) -> Value {
    let Value::Map(entries) = map else { return Value::Option(None) };
    let found = entries.binary_search_by(|(held, _)| held.cmp(key));
    found.map_or(Value::Option(None), |index| Value::some(entries[index].1.clone()))
}

pub fn keys_of<'a>(maps: impl IntoIterator<Item = &'a Value>) -> BTreeSet<&'a Value> {
    let entries = |map: &'a Value| if let Value::Map(entries) = map { &entries[..] } else { &[] };
    maps.into_iter().flat_map(entries).map(|(key, _)| key).collect()
}

impl Slots {
    /// Of slots and a previous decision that are maps.
    pub fn at_key(&self, key: &Value) -> Self {
        let previous = self.previous().map(|map| at_key(map, key));
        let known = Known { previous, key: Some(key.clone()), now: self.known().now };
        self.map(|map| at_key(map, key)).knowing(known)
    }
}

impl Interpreter<'_> {
    /// Like `decide`, on values as nodes see them: in a keyed spec, maps.
    pub fn decide_whole(&self, lambda: &Expr, vector: &Slots) -> Result<Value, Stuck> {
        if self.spec.key.is_none() {
            return self.decide(lambda, vector);
        }
        let mut decided = Vec::new();
        for key in keys_of(vector.values().chain(vector.previous())) {
            if let Value::Option(Some(value)) = self.decide(lambda, &vector.at_key(key))? {
                decided.push((key.clone(), *value));
            }
        }
        Ok(Value::Map(decided))
    }
}
