//! A decision as the leaves of a tree, in Solidity's types.

use std::fmt;

use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{B256, I256, U256};
use num_bigint::{BigInt, Sign};

use super::tree::{Tree, leaf_hash};
use crate::value::{Domain, IntDomain, Value};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{ty}` cannot be attested: {reason}")]
pub struct LeafError {
    ty: String,
    reason: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum AbiType {
    /// With the bits that its values need, the sign among them.
    Int256(u64),
    Uint256,
    Uint8,
    Bool,
    String,
    Bytes,
}

#[derive(Clone, Debug)]
pub(super) struct Field {
    /// The names that lead to it through records.
    pub path: Vec<String>,
    pub ty: AbiType,
}

/// What a leaf holds: the key if there is one, and then the fields of the value.
#[derive(Clone, Debug)]
pub struct LeafTypes {
    pub(super) key: Option<AbiType>,
    pub(super) fields: Vec<Field>,
    pub(super) is_record: bool,
    /// After the point, if the value is a number.
    pub(super) digits: Option<u32>,
}

pub(super) struct Leaf {
    pub key: Option<DynSolValue>,
    pub fields: Vec<DynSolValue>,
}

impl Leaf {
    pub fn hash(&self) -> B256 {
        let parts = self.key.iter().chain(&self.fields).cloned().collect();
        leaf_hash(&DynSolValue::Tuple(parts).abi_encode_params())
    }
}

impl LeafTypes {
    pub fn of(output: &Domain) -> Result<Self, LeafError> {
        let (key, value) = match output {
            Domain::Map(key, value) => (Some(AbiType::of(key)?), &**value),
            // `None` has no leaf.
            Domain::Option(value) => (None, &**value),
            value => (None, value),
        };
        let fields = fields(value, &[])?;
        if fields.is_empty() {
            return Err(LeafError { ty: value.to_string(), reason: "it has no field" });
        }
        let digits = if let Domain::Int(int) = value { Some(int.digits) } else { None };
        Ok(Self { key, fields, is_record: matches!(value, Domain::Record(_)), digits })
    }

    /// As OpenZeppelin's library takes them.
    pub fn names(&self) -> Vec<String> {
        let fields = self.fields.iter().map(|field| &field.ty);
        self.key.iter().chain(fields).map(ToString::to_string).collect()
    }

    /// Zero for `None` and for an empty map. `None` for a value of another type.
    pub fn root(&self, decision: &Value) -> Option<B256> {
        Some(self.tree(decision)?.root())
    }

    pub(super) fn tree(&self, decision: &Value) -> Option<Tree> {
        let hashes =
            entries(decision).into_iter().map(|(key, it)| Some(self.leaf(key, it)?.hash()));
        Some(Tree::new(hashes.collect::<Option<_>>()?))
    }

    pub(super) fn leaf(&self, key: Option<&Value>, value: &Value) -> Option<Leaf> {
        let key = match self.key {
            Some(ty) => Some(ty.convert(key?)?),
            None => None,
        };
        let mut scalars = Vec::new();
        flatten(value, &mut scalars);
        let fields = self.fields.iter().zip(scalars).map(|(field, it)| field.ty.convert(it));
        Some(Leaf { key, fields: fields.collect::<Option<_>>()? })
    }
}

/// The key, if any, and the value of each leaf.
pub(super) fn entries(decision: &Value) -> Vec<(Option<&Value>, &Value)> {
    match decision {
        Value::Map(entries) => entries.iter().map(|(key, value)| (Some(key), value)).collect(),
        Value::Option(held) => held.iter().map(|value| (None, &**value)).collect(),
        value => vec![(None, value)],
    }
}

fn fields(domain: &Domain, path: &[String]) -> Result<Vec<Field>, LeafError> {
    let Domain::Record(record) = domain else {
        return Ok(vec![Field { path: path.to_vec(), ty: AbiType::of(domain)? }]);
    };
    let nested = record
        .fields
        .iter()
        .map(|(name, of)| fields(of, &[path, std::slice::from_ref(name)].concat()));
    Ok(nested.collect::<Result<Vec<_>, _>>()?.concat())
}

fn flatten<'a>(value: &'a Value, scalars: &mut Vec<&'a Value>) {
    match value {
        Value::Record(fields) => fields.iter().for_each(|field| flatten(field, scalars)),
        scalar => scalars.push(scalar),
    }
}

impl AbiType {
    fn of(domain: &Domain) -> Result<Self, LeafError> {
        let ty = match domain {
            Domain::Bool => Ok(Self::Bool),
            Domain::Int(int) => Self::of_number(int),
            Domain::Text => Ok(Self::String),
            Domain::Bytes | Domain::Extern(_) => Ok(Self::Bytes),
            Domain::Enum(declared) if declared.variants.len() <= 256 => Ok(Self::Uint8),
            Domain::Enum(_) | Domain::Process(_) => Ok(Self::Uint256),
            Domain::Option(_) => Err("only a whole decision, or that of a key, may be an option"),
            Domain::Record(_) => Err("a key cannot be a record"),
            Domain::Vector(..) | Domain::Map(..) => Err("a leaf holds no vector"),
        };
        ty.map_err(|reason| LeafError { ty: domain.to_string(), reason })
    }

    fn of_number(int: &IntDomain) -> Result<Self, &'static str> {
        let too_wide =
            "it does not fit 256 bits; give it bounds, as in `i128` or `Decimal<8, u64>`";
        let (low, high) = int.bounds.as_ref().ok_or(too_wide)?;
        let signed_bits = |number: &BigInt| 1 + number.max(&!number).bits();
        match signed_bits(low).max(signed_bits(high)) {
            bits @ ..=256 => Ok(Self::Int256(bits)),
            257 if low.sign() != Sign::Minus => Ok(Self::Uint256),
            _ => Err(too_wide),
        }
    }

    fn convert(self, value: &Value) -> Option<DynSolValue> {
        Some(match (self, value) {
            (Self::Int256(_), Value::Int(number)) => {
                DynSolValue::Int(I256::from_raw(word(number)?), 256)
            }
            (Self::Uint256, Value::Int(number)) => DynSolValue::Uint(word(number)?, 256),
            (Self::Uint256 | Self::Uint8, Value::Variant(index) | Value::Process(index)) => {
                DynSolValue::Uint(U256::from(*index), if self == Self::Uint8 { 8 } else { 256 })
            }
            (Self::Bool, Value::Bool(truth)) => DynSolValue::Bool(*truth),
            (Self::String, Value::Text(text)) => DynSolValue::String(text.clone()),
            (Self::Bytes, Value::Bytes(bytes)) => DynSolValue::Bytes(bytes.clone()),
            _ => return None,
        })
    }
}

/// In two's complement.
fn word(number: &BigInt) -> Option<U256> {
    let magnitude = U256::try_from_le_slice(&number.magnitude().to_bytes_le())?;
    Some(if number.sign() == Sign::Minus { magnitude.wrapping_neg() } else { magnitude })
}

impl fmt::Display for AbiType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Int256(_) => "int256",
            Self::Uint256 => "uint256",
            Self::Uint8 => "uint8",
            Self::Bool => "bool",
            Self::String => "string",
            Self::Bytes => "bytes",
        })
    }
}
