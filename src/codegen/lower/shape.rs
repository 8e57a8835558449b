//! What is known of a value before Λ runs: its kind, and how large it can be.

use std::rc::Rc;

use super::Interval;
use crate::value::{Domain, EnumDomain, IntDomain, RecordDomain, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    Bool,
    Int(IntShape),
    Text,
    Bytes,
    Enum(Rc<EnumDomain>),
    /// The fields may be wider than declared: a type bounds only proposals and decisions.
    Record(Rc<RecordDomain>, Rc<[Shape]>),
    Option(Rc<Shape>),
    Process,
    /// `entries` counts the slots that are filled, or their stake.
    Vector {
        entry: Rc<Shape>,
        entries: Interval,
        slots: Option<usize>,
    },
    /// `size` is the sum of the weights of its elements.
    Bag {
        element: Rc<Shape>,
        size: Interval,
    },
    /// Only a whole proposal or decision.
    Map(Rc<Shape>, Rc<Shape>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IntShape {
    pub values: Interval,
    /// The type of the spec that it is stored as, which holds all of `values`. Without one, a
    /// target picks the storage from `values` alone.
    pub declared: Option<Rc<IntDomain>>,
    /// It stands inside a `None`, so it has no value and widens nothing.
    pub is_vacant: bool,
}

pub fn declared_values(domain: &IntDomain) -> Interval {
    domain.bounds.clone().map_or(Interval::Unbounded, |(low, high)| Interval::Between(low, high))
}

impl IntShape {
    /// Stored as `place` is, if that is declared and holds all the values.
    fn stored_as(&self, place: &Self) -> Option<Self> {
        let declared = place.declared.clone()?;
        (declared_values(&declared).includes(&self.values))
            .then(|| Self { declared: Some(declared), ..self.clone() })
    }

    fn join(&self, other: &Self) -> Self {
        match (self.is_vacant, other.is_vacant) {
            (true, _) => other.clone(),
            (_, true) => self.clone(),
            _ => {
                let values = self.values.hull(&other.values);
                let both = Self { values, declared: None, is_vacant: false };
                both.stored_as(self).or_else(|| both.stored_as(other)).unwrap_or(both)
            }
        }
    }
}

impl Shape {
    pub fn int(values: Interval) -> Self {
        Self::Int(IntShape { values, declared: None, is_vacant: false })
    }

    pub fn option(held: Self) -> Self {
        Self::Option(Rc::new(held))
    }

    pub fn bag(element: Self, size: Interval) -> Self {
        Self::Bag { element: Rc::new(element), size }
    }

    /// The shape of proposals or decisions of a type.
    pub fn declared(domain: &Domain) -> Self {
        match domain {
            Domain::Bool => Self::Bool,
            Domain::Int(int) => Self::Int(IntShape {
                values: declared_values(int),
                declared: Some(Rc::new(int.clone())),
                is_vacant: false,
            }),
            Domain::Text => Self::Text,
            Domain::Bytes | Domain::Extern(_) => Self::Bytes,
            Domain::Enum(declared) => Self::Enum(Rc::new(declared.clone())),
            Domain::Record(declared) => Self::Record(
                Rc::new(declared.clone()),
                declared.fields.iter().map(|(_, field)| Self::declared(field)).collect(),
            ),
            Domain::Option(inner) => Self::option(Self::declared(inner)),
            Domain::Process(_) => Self::Process,
            Domain::Map(keys, of) => {
                Self::Map(Rc::new(Self::declared(keys)), Rc::new(Self::declared(of)))
            }
            Domain::Vector(entry, lengths) => Self::Vector {
                entry: Rc::new(Self::declared(entry)),
                entries: Interval::new(lengths.least, lengths.most),
                slots: Some(lengths.slots),
            },
        }
    }

    /// The shape of what a `None` would hold.
    pub fn vacant(domain: &Domain) -> Self {
        match domain {
            Domain::Int(int) => {
                let values = Interval::exactly(0).within(&declared_values(int));
                Self::Int(IntShape { values, declared: None, is_vacant: true })
            }
            Domain::Record(declared) => Self::record(
                Rc::new(declared.clone()),
                declared.fields.iter().map(|(_, field)| Self::vacant(field)),
            ),
            Domain::Option(inner) => Self::option(Self::vacant(inner)),
            Domain::Bool
            | Domain::Text
            | Domain::Bytes
            | Domain::Extern(_)
            | Domain::Enum(_)
            | Domain::Process(_)
            | Domain::Vector(..)
            | Domain::Map(..) => Self::declared(domain),
        }
    }

    /// A record whose fields are stored as declared wherever that holds them.
    pub fn record(declared: Rc<RecordDomain>, fields: impl Iterator<Item = Self>) -> Self {
        let fields = fields.zip(&declared.fields);
        let fields = fields.map(|(field, (_, of))| field.fitted(&Self::declared(of))).collect();
        Self::Record(declared, fields)
    }

    fn fitted(&self, place: &Self) -> Self {
        match (self, place) {
            (Self::Int(int), Self::Int(place)) => {
                Self::Int(int.stored_as(place).unwrap_or_else(|| int.clone()))
            }
            (Self::Option(held), Self::Option(place)) => Self::option(held.fitted(place)),
            (other, _) => other.clone(),
        }
    }

    /// A shape that holds the values of both, which are of one type.
    pub fn join(&self, other: &Self) -> Self {
        match self {
            Self::Int(own) => Self::Int(own.join(&other.number())),
            Self::Record(declared, own) => Self::record(
                declared.clone(),
                own.iter().zip(other.fields()).map(|(a, b)| a.join(b)),
            ),
            Self::Option(held) => Self::option(held.join(other.inner())),
            Self::Vector { entry, entries, slots } => Self::Vector {
                entry: Rc::new(entry.join(other.inner())),
                entries: entries.hull(other.values()),
                slots: slots.or(other.slots()),
            },
            Self::Bag { element, size } => {
                Self::bag(element.join(other.inner()), size.hull(other.values()))
            }
            Self::Bool
            | Self::Text
            | Self::Bytes
            | Self::Enum(_)
            | Self::Process
            | Self::Map(..) => self.clone(),
        }
    }

    /// Whether every target gives one type to both, which are of one type in the language.
    pub fn is_stored_like(&self, other: &Self) -> bool {
        match self {
            Self::Int(own) => {
                let other = other.number();
                own.declared == other.declared
                    && (own.declared.is_some() || own.values == other.values)
            }
            Self::Record(_, own) => {
                own.iter().zip(other.fields()).all(|(a, b)| a.is_stored_like(b))
            }
            Self::Option(inner)
            | Self::Vector { entry: inner, .. }
            | Self::Bag { element: inner, .. } => inner.is_stored_like(other.inner()),
            Self::Bool
            | Self::Text
            | Self::Bytes
            | Self::Enum(_)
            | Self::Process
            | Self::Map(..) => true,
        }
    }

    /// Whether a target that takes two integers for alike by `is_same` stores the record as declared.
    pub fn has_declared_fields(
        declared: &RecordDomain,
        fields: &[Self],
        is_same: &impl Fn(&IntShape, &IntShape) -> bool,
    ) -> bool {
        let mut pairs = fields.iter().zip(&declared.fields);
        pairs.all(|(field, (_, of))| field.is_as_declared(&Self::declared(of), is_same))
    }

    fn is_as_declared(
        &self,
        declared: &Self,
        is_same: &impl Fn(&IntShape, &IntShape) -> bool,
    ) -> bool {
        match self {
            Self::Int(own) => is_same(own, &declared.number()),
            Self::Record(declared, fields) => Self::has_declared_fields(declared, fields, is_same),
            Self::Option(inner)
            | Self::Vector { entry: inner, .. }
            | Self::Bag { element: inner, .. } => inner.is_as_declared(declared.inner(), is_same),
            Self::Bool
            | Self::Text
            | Self::Bytes
            | Self::Enum(_)
            | Self::Process
            | Self::Map(..) => true,
        }
    }

    /// Whether each integer in the value lies in its interval.
    pub fn admits(&self, value: &Value) -> bool {
        match (self, value) {
            (Self::Int(int), Value::Int(number)) => int.values.contains(number),
            (Self::Record(_, shapes), Value::Record(fields)) => {
                shapes.iter().zip(fields).all(|(shape, field)| shape.admits(field))
            }
            (Self::Option(of), Value::Option(held)) => held.iter().all(|held| of.admits(held)),
            (Self::Vector { entry, .. }, Value::Vector(slots)) => {
                slots.iter().flatten().all(|value| entry.admits(value))
            }
            (Self::Bool, Value::Bool(_))
            | (Self::Text, Value::Text(_))
            | (Self::Bytes, Value::Bytes(_))
            | (Self::Enum(_), Value::Variant(_))
            | (Self::Process, Value::Process(_))
            | (Self::Map(..), Value::Map(_)) => true,
            _ => false,
        }
    }

    /// What an option, a vector or a bag holds.
    pub fn inner(&self) -> &Self {
        match self {
            Self::Option(inner)
            | Self::Vector { entry: inner, .. }
            | Self::Bag { element: inner, .. } => inner,
            _ => self,
        }
    }

    pub fn fields(&self) -> &[Self] {
        if let Self::Record(_, fields) = self { fields } else { &[] }
    }

    pub fn slots(&self) -> Option<usize> {
        if let Self::Vector { slots, .. } = self { *slots } else { None }
    }

    /// The values of an integer, or the sizes of a bag or a vector.
    pub fn values(&self) -> &Interval {
        match self {
            Self::Int(IntShape { values, .. })
            | Self::Bag { size: values, .. }
            | Self::Vector { entries: values, .. } => values,
            _ => &Interval::Unbounded,
        }
    }

    pub fn number(&self) -> IntShape {
        match self {
            Self::Int(int) => int.clone(),
            _ => IntShape { values: self.values().clone(), declared: None, is_vacant: false },
        }
    }
}
