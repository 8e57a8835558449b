//! What every node knows of an instance before it decides.

use num_traits::ToPrimitive;

use super::{Interpreter, Stuck, domain};
use crate::ir::Given;
use crate::value::{Domain, Value};

/// The value of each [`Given`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Known {
    /// `None` in the first instance.
    pub previous: Option<Value>,
    /// Where none is chosen, the least key stands in.
    pub key: Option<Value>,
    pub now: u64,
}

impl Known {
    pub const NOTHING: Self = Self { previous: None, key: None, now: 0 };

    /// With `value` as what an expression reads there.
    pub fn with(self, given: Given, value: Value) -> Self {
        match (given, value) {
            (Given::Previous, Value::Option(held)) => Self { previous: held.map(|it| *it), ..self },
            (Given::Key, key) => Self { key: Some(key), ..self },
            (Given::Now, Value::Int(now)) => Self { now: now.to_u64().unwrap_or(0), ..self },
            (Given::Previous | Given::Now, _) => self,
        }
    }

    /// Those that may hold a string.
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.previous.iter().chain(&self.key)
    }
}

impl Interpreter<'_> {
    /// What an expression reads there.
    pub fn given(&self, given: Given, known: &Known) -> Result<Value, Stuck> {
        Ok(match (given, &known.key) {
            (Given::Previous, _) => Value::Option(known.previous.clone().map(Box::new)),
            (Given::Now, _) => Value::int(known.now),
            (Given::Key, Some(key)) => key.clone(),
            (Given::Key, None) => match domain(self.spec, &self.spec.given(given).ty, self.size)? {
                Domain::Int(int) => Value::Int(int.bounds.unwrap_or_default().0),
                Domain::Text => Value::Text(String::new()),
                Domain::Bytes => Value::Bytes(Vec::new()),
                _ => Value::Variant(0),
            },
        })
    }
}
