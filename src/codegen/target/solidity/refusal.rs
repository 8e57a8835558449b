//! What Solidity cannot do exactly, and what would work in its place.

use num_traits::Signed;

use super::library;
use crate::codegen::lower::{Interval, Lowered, declared_values};
use crate::codegen::target::width::Width;
use crate::codegen::{CodegenError, Program};
use crate::value::{Domain, IntDomain, RecordDomain};

/// The widths of the language's own integer types, from the widest.
const BITS: [u32; 7] = [256, 192, 128, 64, 32, 16, 8];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// A type that a parameter has, and that has values past 256 bits.
    WideType(String),
    /// Something that Λ computes has such values.
    WideValue,
    Strings,
    Processes,
    /// An enum or a record that no Solidity type stands for.
    Declaration {
        name: String,
        reason: &'static str,
    },
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("Solidity cannot do this exactly: {cause}")]
pub struct NotInSolidity {
    cause: String,
    pub help: String,
}

impl Obstacle {
    pub(super) fn explained(self, program: &Program) -> CodegenError {
        let (cause, help) = match self {
            Self::WideType(name) => (format!("`{name}` has values past 256 bits"), narrower(program)),
            Self::WideValue => ("a number that Λ computes may be past 256 bits".into(), narrower(program)),
            Self::Strings => (
                "Λ works on `Text`, `Bytes` or an extern type".into(),
                "agree on an enum, or on a hash as a `u256`".into(),
            ),
            Self::Processes => (
                "Λ works on `Process` or `Vector`, and a contract gets only the entries that are present".into(),
                "put what Λ needs to know of a member into its proposal, as an enum or a `u8`".into(),
            ),
            Self::Declaration { name, reason } => (format!("`{name}` {reason}"), "use a `u16` in its place".into()),
        };
        CodegenError::NotInSolidity(NotInSolidity { cause, help })
    }
}

/// Names the widest types of proposals and decisions with which everything fits.
fn narrower(program: &Program) -> String {
    let changes_with = |bits| {
        let mut changes = Vec::new();
        let entry = narrowed(&program.entry, bits, &mut changes);
        let result = narrowed(&program.result, bits, &mut changes);
        let program = Program { entry, result, ..program.clone() };
        let obstacle = library(&program, &Lowered::new(&program).ok()?).err();
        (!matches!(obstacle, Some(Obstacle::WideType(_) | Obstacle::WideValue))).then_some(changes)
    };
    match BITS.into_iter().find_map(changes_with) {
        Some(changes) => format!("it fits with {}", changes.join(", and ")),
        None => "use smaller constants, fewer digits after the point, or a narrower key".into(),
    }
}

fn narrowed(domain: &Domain, bits: u32, changes: &mut Vec<String>) -> Domain {
    match domain {
        Domain::Int(int) => Domain::Int(narrowed_integer(int, bits, changes)),
        Domain::Option(held) => Domain::Option(narrowed(held, bits, changes).into()),
        Domain::Record(RecordDomain { name, fields }) => {
            let fields =
                fields.iter().map(|(field, of)| (field.clone(), narrowed(of, bits, changes)));
            Domain::Record(RecordDomain { name: name.clone(), fields: fields.collect() })
        }
        _ => domain.clone(),
    }
}

fn narrowed_integer(int: &IntDomain, bits: u32, changes: &mut Vec<String>) -> IntDomain {
    let is_signed = int.bounds.as_ref().is_none_or(|(low, _)| low.is_negative());
    let (letter, width) =
        if is_signed { ('i', Width::Signed(bits)) } else { ('u', Width::Unsigned(bits)) };
    let Interval::Between(low, high) = width.values() else { return int.clone() };
    if width.values().includes(&declared_values(int)) {
        return int.clone();
    }
    let name = match int.digits {
        0 => format!("{letter}{bits}"),
        digits => format!("Decimal<{digits}, {letter}{bits}>"),
    };
    let change = format!("`{name}` in place of `{}`", int.name);
    if !changes.contains(&change) {
        changes.push(change);
    }
    IntDomain { name, bounds: Some((low, high)), digits: int.digits }
}
