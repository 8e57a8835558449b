//! A type at one system size, with every bound worked out.

use num_bigint::BigInt;

use super::{Lengths, Size, Value};

/// The values that a proposal or a decision may take.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Domain {
    Bool,
    Int(IntDomain),
    Text,
    Bytes,
    /// An extern type, by name. The application decides which bytes belong to it.
    Extern(String),
    Enum(EnumDomain),
    Record(RecordDomain),
    Option(Box<Domain>),
    /// The processes of a system of this size.
    Process(Size),
    Vector(Box<Domain>, Lengths),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IntDomain {
    /// How a spec writes it: `Int`, `u64` or `0..=3`.
    pub name: String,
    /// The least and the greatest value; `None` for `Int`.
    pub bounds: Option<(BigInt, BigInt)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EnumDomain {
    pub name: String,
    pub variants: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RecordDomain {
    pub name: String,
    pub fields: Vec<(String, Domain)>,
}

impl Domain {
    pub fn contains(&self, value: &Value) -> bool {
        match (self, value) {
            (Self::Bool, Value::Bool(_))
            | (Self::Text, Value::Text(_))
            | (Self::Bytes | Self::Extern(_), Value::Bytes(_)) => true,
            (Self::Int(int), Value::Int(number)) => {
                int.bounds.as_ref().is_none_or(|(low, high)| low <= number && number <= high)
            }
            (Self::Enum(declared), Value::Variant(index)) => *index < declared.variants.len(),
            (Self::Record(declared), Value::Record(fields)) => {
                declared.fields.len() == fields.len()
                    && declared.fields.iter().zip(fields).all(|((_, of), field)| of.contains(field))
            }
            (Self::Option(of), Value::Option(inner)) => {
                inner.as_deref().is_none_or(|inner| of.contains(inner))
            }
            (Self::Process(size), Value::Process(index)) => *index < size.n(),
            (Self::Vector(of, lengths), Value::Vector(slots)) => {
                slots.len() == lengths.slots
                    && lengths.allow(slots.iter().flatten().count())
                    && slots.iter().flatten().all(|entry| of.contains(entry))
            }
            _ => false,
        }
    }

    /// The names of the extern types in this one, each once.
    pub fn extern_types(&self) -> Vec<&str> {
        let mut names = match self {
            Self::Extern(name) => vec![name.as_str()],
            Self::Record(declared) => {
                declared.fields.iter().flat_map(|(_, of)| of.extern_types()).collect()
            }
            Self::Option(of) | Self::Vector(of, _) => of.extern_types(),
            _ => Vec::new(),
        };
        names.sort_unstable();
        names.dedup();
        names
    }

    /// Whether `is_member` holds of each extern value in `value`, given the name of its type.
    pub fn externs_pass(&self, value: &Value, is_member: &impl Fn(&str, &[u8]) -> bool) -> bool {
        match (self, value) {
            (Self::Extern(name), Value::Bytes(bytes)) => is_member(name, bytes),
            (Self::Record(declared), Value::Record(fields)) => (declared.fields.iter().zip(fields))
                .all(|((_, of), field)| of.externs_pass(field, is_member)),
            (Self::Option(of), Value::Option(Some(inner))) => of.externs_pass(inner, is_member),
            (Self::Vector(of, _), Value::Vector(slots)) => {
                slots.iter().flatten().all(|entry| of.externs_pass(entry, is_member))
            }
            _ => true,
        }
    }
}
