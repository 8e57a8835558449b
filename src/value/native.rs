//! The Rust types that generated code uses in place of [`Value`].

use std::collections::BTreeMap;

use num_bigint::BigInt;

use super::encoding::Reader;
use super::{Domain, Encoded, Value};

/// A Rust type that stands for a type of the language.
pub trait Native: Sized {
    fn to_value(&self) -> Value;

    /// `None` if the value is of another type, or too large for this one.
    fn from_value(value: &Value) -> Option<Self>;

    /// Takes the next value of `domain`. A type whose [`Value`] is costly to build goes without.
    fn read(reader: &mut Reader<'_>, domain: &Domain) -> Option<Self> {
        Self::from_value(&reader.value(domain)?)
    }
}

macro_rules! wrapped {
    ($($native:ty => $variant:ident),*) => {$(
        impl Native for $native {
            fn to_value(&self) -> Value {
                Value::$variant(self.clone())
            }

            fn from_value(value: &Value) -> Option<Self> {
                match value {
                    Value::$variant(inner) => Some(inner.clone()),
                    _ => None,
                }
            }
        }
    )*};
}

macro_rules! integers {
    ($($native:ty),*) => {$(
        impl Native for $native {
            fn to_value(&self) -> Value {
                Value::int(*self)
            }

            fn from_value(value: &Value) -> Option<Self> {
                match value {
                    Value::Int(number) => number.try_into().ok(),
                    _ => None,
                }
            }
        }
    )*};
}

wrapped!(bool => Bool, BigInt => Int, Vec<u8> => Bytes);
integers!(u8, u16, u32, u64, u128, i8, i16, i32, i64, i128);

impl Native for String {
    fn to_value(&self) -> Value {
        Value::Text(self.clone())
    }

    fn from_value(value: &Value) -> Option<Self> {
        if let Value::Text(text) = value { Some(text.clone()) } else { None }
    }

    fn read(reader: &mut Reader<'_>, domain: &Domain) -> Option<Self> {
        if let Domain::Text = domain { reader.text() } else { None }
    }
}

impl<T: Native> Native for Option<T> {
    fn to_value(&self) -> Value {
        Value::Option(self.as_ref().map(|inner| Box::new(inner.to_value())))
    }

    fn from_value(value: &Value) -> Option<Self> {
        match value {
            Value::Option(inner) => optional(inner.as_deref()),
            _ => None,
        }
    }
}

impl<T: Native> Native for Vec<Option<T>> {
    fn to_value(&self) -> Value {
        Value::Vector(self.iter().map(|slot| slot.as_ref().map(T::to_value)).collect())
    }

    fn from_value(value: &Value) -> Option<Self> {
        match value {
            Value::Vector(slots) => native_slots(slots),
            _ => None,
        }
    }
}

impl<K: Native + Ord, T: Native> Native for BTreeMap<K, T> {
    fn to_value(&self) -> Value {
        Value::Map(self.iter().map(|(key, value)| (key.to_value(), value.to_value())).collect())
    }

    fn from_value(value: &Value) -> Option<Self> {
        let Value::Map(entries) = value else { return None };
        entries.iter().map(|(key, value)| K::from_value(key).zip(T::from_value(value))).collect()
    }

    fn read(reader: &mut Reader<'_>, domain: &Domain) -> Option<Self> {
        let Domain::Map(keys, of) = domain else { return None };
        let entries = reader.entries(|reader| K::read(reader, keys).zip(T::read(reader, of)))?;
        Some(Self::from_iter(entries))
    }
}

/// Encoded proposals in Rust types.
pub fn decode_slots<T: Native>(slots: &[Option<Encoded<'_>>]) -> Option<Vec<Option<T>>> {
    slots.iter().map(|slot| slot.map_or(Some(None), |it| it.native().map(Some))).collect()
}

/// A configuration in Rust types.
pub fn native_slots<T: Native>(slots: &[Option<Value>]) -> Option<Vec<Option<T>>> {
    slots.iter().map(|slot| optional(slot.as_ref())).collect()
}

fn optional<T: Native>(value: Option<&Value>) -> Option<Option<T>> {
    value.map_or(Some(None), |value| T::from_value(value).map(Some))
}
