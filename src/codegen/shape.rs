//! What is known of a value when its code is written: its Rust type, and how large it can be.

use std::rc::Rc;

use super::integer::{IntType, Interval};
use crate::value::{Domain, EnumDomain, RecordDomain};

#[derive(Clone, Debug)]
pub enum Shape {
    Bool,
    Int(IntShape),
    Text,
    Bytes,
    Enum(Rc<EnumDomain>),
    /// The fields may be wider than declared: a type bounds only proposals and decisions.
    Record(Rc<RecordDomain>, Vec<Shape>),
    Option(Box<Shape>),
    Process,
    /// A `Vec` of options, with the number of entries.
    Vector(Box<Shape>, Interval),
    /// In ascending order, with its size: a `Vec`, or by stake a `Bag`.
    Bag(Box<Shape>, Interval),
}

#[derive(Clone, Debug)]
pub struct IntShape {
    pub values: Interval,
    /// `None` for literals, which take the type of whatever they meet.
    pub pinned: Option<IntType>,
}

impl IntShape {
    pub fn ty(&self) -> IntType {
        self.pinned.unwrap_or_else(|| IntType::working(&self.values, &[]))
    }
}

impl Shape {
    pub fn int(values: Interval, ty: IntType) -> Self {
        Self::Int(IntShape { values, pinned: Some(ty) })
    }

    /// The shape of proposals or decisions of a type.
    pub fn declared(domain: &Domain) -> Self {
        match domain {
            Domain::Bool => Self::Bool,
            Domain::Int(int) => {
                let values = match int.bounds.clone() {
                    Some((low, high)) => Interval::Between(low, high),
                    None => Interval::Unbounded,
                };
                let ty = IntType::narrowest(&values);
                Self::int(values, ty)
            }
            Domain::Text => Self::Text,
            Domain::Bytes | Domain::Extern(_) => Self::Bytes,
            Domain::Enum(declared) => Self::Enum(Rc::new(declared.clone())),
            Domain::Record(declared) => Self::Record(
                Rc::new(declared.clone()),
                declared.fields.iter().map(|(_, field)| Self::declared(field)).collect(),
            ),
            Domain::Option(inner) => Self::Option(Box::new(Self::declared(inner))),
            Domain::Process(_) => Self::Process,
            Domain::Vector(entry, lengths) => Self::Vector(
                Box::new(Self::declared(entry)),
                Interval::new(lengths.least, lengths.most),
            ),
        }
    }

    /// The shape of what a `None` would hold. It widens nothing that it is joined with.
    pub fn vacant(domain: &Domain) -> Self {
        match domain {
            Domain::Int(_) => Self::Int(IntShape { values: Interval::exactly(0), pinned: None }),
            Domain::Record(declared) => Self::record(
                Rc::new(declared.clone()),
                declared.fields.iter().map(|(_, field)| Self::vacant(field)),
            ),
            Domain::Option(inner) => Self::Option(Box::new(Self::vacant(inner))),
            _ => Self::declared(domain),
        }
    }

    /// A record whose fields have their declared Rust types wherever those are wide enough.
    pub fn record(declared: Rc<RecordDomain>, fields: impl Iterator<Item = Self>) -> Self {
        let fields = fields.zip(&declared.fields);
        let fields = fields.map(|(field, (_, of))| field.fitted(&Self::declared(of))).collect();
        Self::Record(declared, fields)
    }

    fn fitted(self, declared: &Self) -> Self {
        match (self, declared) {
            (Self::Int(int), Self::Int(declared))
                if int.ty() != IntType::Big && declared.ty().values().includes(&int.values) =>
            {
                Self::int(int.values, declared.ty())
            }
            (Self::Option(inner), Self::Option(declared)) => {
                Self::Option(Box::new(inner.fitted(declared)))
            }
            (other, _) => other,
        }
    }

    /// A shape that holds the values of both.
    pub fn join(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => {
                let values = a.values.hull(&b.values);
                let pinned =
                    a.pinned.or(b.pinned).map(|_| IntType::working(&values, &[a.pinned, b.pinned]));
                Self::Int(IntShape { values, pinned })
            }
            (Self::Record(declared, a), Self::Record(_, b)) => {
                Self::record(declared.clone(), a.iter().zip(b).map(|(a, b)| a.join(b)))
            }
            (Self::Option(a), Self::Option(b)) => Self::Option(Box::new(a.join(b))),
            (Self::Vector(a, m), Self::Vector(b, n)) => {
                Self::Vector(Box::new(a.join(b)), m.hull(n))
            }
            (Self::Bag(a, m), Self::Bag(b, n)) => Self::Bag(Box::new(a.join(b)), m.hull(n)),
            _ => self.clone(),
        }
    }

    pub fn is_copy(&self) -> bool {
        match self {
            Self::Bool | Self::Enum(_) | Self::Process => true,
            Self::Int(int) => int.ty() != IntType::Big,
            Self::Record(_, fields) => fields.iter().all(Self::is_copy),
            Self::Option(inner) => inner.is_copy(),
            Self::Text | Self::Bytes | Self::Vector(..) | Self::Bag(..) => false,
        }
    }

    /// What an option, a vector or a bag holds.
    pub fn inner(&self) -> &Self {
        match self {
            Self::Option(inner) | Self::Vector(inner, _) | Self::Bag(inner, _) => inner,
            _ => self,
        }
    }

    /// An integer's own shape, or that of the length of a bag or a vector.
    pub fn number(&self) -> IntShape {
        match self {
            Self::Int(int) => int.clone(),
            Self::Bag(_, length) | Self::Vector(_, length) => {
                IntShape { values: length.clone(), pinned: Some(IntType::Count) }
            }
            _ => IntShape { values: Interval::Unbounded, pinned: None },
        }
    }
}
