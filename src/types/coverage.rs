//! Which values the patterns of a `match` take.

use crate::ir::{Type, Var};
use crate::value::Value;

/// A pattern as it is written. The typed tree has only those that do not nest.
#[derive(Clone, Debug)]
pub enum Nested {
    /// `_`, or inside `Some(…)` a name.
    Any(Option<Var>),
    Literal(Value),
    Some(Box<Nested>),
}

impl Nested {
    /// What it asks of the content of a `Some`; `None` if it takes no `Some`.
    fn inside(&self) -> Option<&Self> {
        match self {
            Self::Any(_) => Some(self),
            Self::Literal(_) => None,
            Self::Some(inner) => Some(inner),
        }
    }

    pub fn takes(&self, value: &Value) -> bool {
        matches!(self, Self::Any(_)) || matches!(self, Self::Literal(own) if own == value)
    }
}

fn insides<'a>(patterns: &[&'a Nested]) -> Vec<&'a Nested> {
    patterns.iter().filter_map(|pattern| pattern.inside()).collect()
}

/// Patterns, as text, for the values of the type that none of these takes.
pub fn missing(ty: &Type, patterns: &[&Nested]) -> Vec<String> {
    let lacks = |value: Value| !patterns.iter().any(|pattern| pattern.takes(&value));
    match ty {
        _ if patterns.iter().any(|pattern| matches!(pattern, Nested::Any(_))) => Vec::new(),
        _ if patterns.is_empty() => vec!["_".into()],
        Type::Bool => {
            let absent = [false, true].into_iter().filter(|truth| lacks(Value::Bool(*truth)));
            absent.map(|truth| truth.to_string()).collect()
        }
        Type::Enum(declared) => (declared.variants.iter().enumerate())
            .filter(|(index, _)| lacks(Value::Variant(*index)))
            .map(|(_, name)| name.clone())
            .collect(),
        Type::Option(held) => {
            let none = lacks(Value::Option(None)).then(|| "None".to_owned());
            let held = missing(held, &insides(patterns));
            none.into_iter().chain(held.iter().map(|inner| format!("Some({inner})"))).collect()
        }
        _ => vec!["_".into()],
    }
}

/// Whether the pattern takes a value that none of the earlier ones does.
pub fn is_reached(pattern: &Nested, ty: &Type, earlier: &[&Nested]) -> bool {
    match (pattern, ty) {
        (Nested::Literal(value), _) => !earlier.iter().any(|other| other.takes(value)),
        (Nested::Some(inner), Type::Option(held)) => is_reached(inner, held, &insides(earlier)),
        _ => !missing(ty, earlier).is_empty(),
    }
}
