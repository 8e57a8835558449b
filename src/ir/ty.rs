//! Types.

use std::sync::Arc;

use super::Expr;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    /// Bounds limit only proposals, decisions and a quantifier over a type. Those on the type of
    /// an expression promise nothing: `Point { x: 300 }` may have a field declared `u8`.
    ///
    /// With digits after the point it is a decimal. Its values and bounds are then integers all the
    /// same, scaled by ten for each digit.
    Int(Option<Arc<Bounds>>, u32),
    Text,
    Bytes,
    Extern(Arc<str>),
    Enum(Arc<EnumType>),
    Record(Arc<RecordType>),
    Option(Arc<Type>),
    Process,
    /// Its entries are of the input type. Never inside another type, and never compared.
    Vector,
    /// A bag or a set. Never inside another type, and never compared.
    Bag(Arc<Type>),
}

/// An inclusive range. Both ends are built from constants, `n` and `t`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Bounds {
    /// `u64` or the like, for a built-in type.
    pub name: Option<String>,
    pub low: Expr,
    pub high: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct EnumType {
    pub name: String,
    /// Never empty.
    pub variants: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RecordType {
    pub name: String,
    pub fields: Vec<(String, Type)>,
}

impl Type {
    pub const INT: Self = Self::Int(None, 0);

    pub fn option(inner: Self) -> Self {
        Self::Option(Arc::new(inner))
    }

    pub fn bag(element: Self) -> Self {
        Self::Bag(Arc::new(element))
    }

    /// Whether this type, or one inside it, satisfies `test`.
    pub fn mentions(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Option(inner) | Self::Bag(inner) => inner.mentions(test),
                Self::Record(record) => record.fields.iter().any(|(_, ty)| ty.mentions(test)),
                _ => false,
            }
    }

    /// Whether the two are one type but for the bounds of integers.
    pub fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Int(_, own), Self::Int(_, other)) => own == other,
            (Self::Option(a), Self::Option(b)) | (Self::Bag(a), Self::Bag(b)) => a.is_like(b),
            (Self::Record(a), Self::Record(b)) => a.name == b.name,
            _ => self == other,
        }
    }

    pub fn is_record(&self, name: &str) -> bool {
        matches!(self, Self::Record(record) if record.name == name)
    }

    pub fn holds_record(&self, name: &str) -> bool {
        self.mentions(&|ty| ty.is_record(name))
    }

    /// The record that this is, or is an option or a bag of.
    pub fn record(&self) -> Option<&Arc<RecordType>> {
        match self {
            Self::Option(inner) | Self::Bag(inner) => inner.record(),
            Self::Record(record) => Some(record),
            _ => None,
        }
    }

    pub fn depends_on_size(&self) -> bool {
        self.mentions(&|ty| match ty {
            Self::Int(Some(bounds), _) => bounds.low.reads_size() || bounds.high.reads_size(),
            other => matches!(other, Self::Process | Self::Vector),
        })
    }

    pub fn holds_extern(&self) -> bool {
        self.mentions(&|ty| matches!(ty, Self::Extern(_)))
    }

    /// Whether rules may only test its values for equality.
    pub fn is_opaque(&self) -> bool {
        matches!(self, Self::Text | Self::Bytes | Self::Extern(_))
    }
}
