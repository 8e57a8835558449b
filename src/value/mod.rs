//! Values and the sets that they range over, shared by the compiler and consensus binaries.

mod committee;
mod domain;
mod encoding;
mod error;
mod native;
mod parts;
mod read;
mod size;
mod sizes;
mod term;
mod write;

pub use committee::{Committee, CommitteeError};
pub use domain::{Domain, EnumDomain, IntDomain, RecordDomain};
pub use error::ValueError;
pub use native::{Native, native_slots};
pub use parts::require_few_parts;
pub use read::split_proposals;
pub use size::{Lengths, Size, SizeError};
pub use sizes::{Condition, Edge, Sizes};
pub use write::{json_line, printable, quote};

use num_bigint::BigInt;

/// A value of the language. On two values of one type, the derived order is the language's.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Bool(bool),
    Int(BigInt),
    Text(String),
    /// A `Bytes` value, or one of an extern type.
    Bytes(Vec<u8>),
    /// A variant, by its position in the declaration.
    Variant(usize),
    /// The fields, in the order of the declaration.
    Record(Vec<Value>),
    Option(Option<Box<Value>>),
    /// A process, counted from zero: `P1` is `Process(0)`.
    Process(usize),
    Vector(Configuration),
}

/// One slot a process: its proposal, or `None` where it is absent.
pub type Configuration = Vec<Option<Value>>;

impl Value {
    pub fn int(number: impl Into<BigInt>) -> Self {
        Self::Int(number.into())
    }

    pub fn some(inner: Self) -> Self {
        Self::Option(Some(Box::new(inner)))
    }
}
