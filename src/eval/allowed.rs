//! The values that may be proposed or decided: those of the type that meet its `where`.

use std::ops::Deref;
use std::sync::Arc;

use super::{Interpreter, Stuck, domain, values_of};
use crate::ir::{Expr, Side, Spec};
use crate::value::{Domain, Size, Value};

/// A type of up to this many values is tried in full, to list those that meet its condition.
const MOST_TRIED: usize = 1024;

/// The inputs or the outputs of a spec at one size. In a keyed spec, those of one key.
#[derive(Clone, Debug)]
pub struct Allowed {
    domain: Domain,
    side: Side,
    size: Size,
    /// Only if it has a condition.
    spec: Option<Arc<Spec>>,
}

impl Allowed {
    pub fn new(spec: &Spec, side: Side, size: Size) -> Result<Self, Stuck> {
        let domain = domain(spec, spec.side(side).0, size)?;
        let spec = spec.conditions().next().map(|_| Arc::new(spec.without_rules()));
        Ok(Self { domain, side, size, spec })
    }

    pub fn has_condition(&self) -> bool {
        self.spec.is_some()
    }

    pub fn contains(&self, value: &Value) -> bool {
        let meets = |spec: &Arc<Spec>| Interpreter::new(spec, self.size).meets(self.side, value);
        self.domain.contains(value) && self.spec.iter().all(|spec| meets(spec) == Ok(true))
    }

    /// Every one in order, unless there are more than `most` or too many to try.
    pub fn values(&self, most: usize) -> Option<Vec<Value>> {
        let tried = if self.spec.is_some() { most.max(MOST_TRIED) } else { most };
        let mut values = values_of(&self.domain, tried)?;
        values.retain(|value| self.spec.is_none() || self.contains(value));
        (values.len() <= most).then_some(values)
    }
}

/// The type without its condition.
impl Deref for Allowed {
    type Target = Domain;

    fn deref(&self) -> &Domain {
        &self.domain
    }
}

impl Interpreter<'_> {
    /// Whether a value of the input or the output type meets its `where`. The map of a keyed spec
    /// must do so at each key, and each entry of a `Vector` must meet that of the input.
    pub fn meets(&self, side: Side, value: &Value) -> Result<bool, Stuck> {
        let (ty, condition) = self.spec.side(side);
        let parts = match value {
            Value::Map(entries) => {
                entries.iter().map(|(_, held)| (side, Value::some(held.clone()))).collect()
            }
            Value::Vector(slots) => {
                slots.iter().flatten().map(|entry| (Side::Input, entry.clone())).collect()
            }
            _ => Vec::new(),
        };
        for (side, part) in parts {
            if !self.meets(side, &part)? {
                return Ok(false);
            }
        }
        match condition.filter(|_| !matches!(value, Value::Map(_))) {
            Some(condition) => {
                let test = condition.of(Expr::literal(value.clone(), ty));
                Ok(self.constant(&test)? == Value::Bool(true))
            }
            None => Ok(true),
        }
    }
}
