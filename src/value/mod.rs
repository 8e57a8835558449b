//! Values and the sets that they range over, shared by the compiler and consensus binaries.

mod awkward;
mod committee;
mod domain;
mod encoding;
mod error;
mod json;
mod list;
mod native;
mod number;
mod parts;
mod question;
mod read;
mod reading;
mod size;
mod sizes;
mod term;
mod write;

pub use awkward::{Dice, Drawer, Manner, Region, awkward_values};
pub use committee::{Committee, CommitteeError};
pub use domain::{Domain, EnumDomain, IntDomain, RecordDomain};
pub use encoding::{Encoded, MAX_PROPOSAL_BYTES};
pub use error::ValueError;
pub use json::{Numbers, Shown, json_line};
pub use list::{split_proposals, stray_quotes};
pub use native::{Native, decode_slots, native_slots};
pub use number::{decimal, power_of_ten};
pub use parts::require_few_parts;
pub use question::{LineStyle, Question, QuestionReader, Refusal, Scope, Signature};
pub use reading::{BadKeys, Reading, Rounding};
pub use size::{Lengths, Size, SizeError};
pub use sizes::{Condition, Edge, Sizes};
pub use write::{printable, quote};

use num_bigint::BigInt;

/// A value of the language. On two values of one type, the derived order is the language's.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Bool(bool),
    /// A decimal too, times ten for each digit that its type has after the point.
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
    /// A proposal or a decision of a keyed spec, in ascending order of the keys.
    Map(Vec<(Value, Value)>),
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

    /// The numbers in it, in order. Keys are none of them.
    pub fn numbers_mut(&mut self) -> Vec<&mut BigInt> {
        let parts: Vec<&mut Self> = match self {
            Self::Int(number) => return vec![number],
            Self::Option(held) => held.as_deref_mut().into_iter().collect(),
            Self::Record(fields) => fields.iter_mut().collect(),
            Self::Vector(slots) => slots.iter_mut().flatten().collect(),
            Self::Map(entries) => entries.iter_mut().map(|(_, held)| held).collect(),
            Self::Bool(_)
            | Self::Text(_)
            | Self::Bytes(_)
            | Self::Variant(_)
            | Self::Process(_) => Vec::new(),
        };
        parts.into_iter().flat_map(Self::numbers_mut).collect()
    }
}
