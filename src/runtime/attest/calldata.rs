//! The data of transactions to the contract that [`super::contract`] prints.

use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{B256, U256, keccak256};

use super::leaves::{Leaf, entries};
use super::{LeafTypes, Report, Signature, Signers};
use crate::value::Value;

/// Submits a decision: of a map, the entries whose key `is_wanted`. `None` if that leaves nothing.
/// `signatures` are in the order of the members.
pub fn submit(
    types: &LeafTypes,
    decision: &Value,
    is_wanted: impl Fn(&Value) -> bool,
    report: &Report,
    signatures: &[Signature],
) -> Option<Vec<u8>> {
    let wanted = entries(decision).into_iter().filter(|(key, _)| key.is_none_or(&is_wanted));
    let leaves: Vec<_> =
        wanted.map(|(key, value)| types.leaf(key, value)).collect::<Option<_>>()?;
    let (first, signatures) = (leaves.first()?, packed(signatures));
    let (instance, time, value_type) =
        (uint64(report.instance), uint64(report.time), value_type(types));
    let Some(key_type) = types.key else {
        let function = format!("submit(uint64,uint64,{value_type},bytes)");
        return Some(call(&function, vec![instance, time, value(types, first), signatures]));
    };
    let tree = types.tree(decision)?;
    let update = |leaf: &Leaf| {
        let path = DynSolValue::Array(tree.path(leaf.hash())?.into_iter().map(bytes32).collect());
        Some(DynSolValue::Tuple(vec![leaf.key.clone()?, value(types, leaf), path]))
    };
    let updates = DynSolValue::Array(leaves.iter().map(update).collect::<Option<_>>()?);
    let function =
        format!("submit(uint64,uint64,bytes32,bytes,({key_type},{value_type},bytes32[])[])");
    Some(call(&function, vec![instance, time, bytes32(report.root), signatures, updates]))
}

pub fn hand_over(successor: &Signers, signatures: &[Signature]) -> Vec<u8> {
    let signers = successor.addresses.iter().map(|address| DynSolValue::Address(address.0));
    let stakes = successor.electorate.committee().stakes().iter().copied().map(uint64);
    let arguments = vec![
        bytes32(successor.identity),
        uint64(successor.first_instance),
        DynSolValue::Array(signers.collect()),
        DynSolValue::Array(stakes.collect()),
        uint64(successor.electorate.size().t() as u64),
        packed(signatures),
    ];
    call("handOver(bytes32,uint64,address[],uint64[],uint64,bytes)", arguments)
}

fn call(function: &str, arguments: Vec<DynSolValue>) -> Vec<u8> {
    [&keccak256(function)[..4], &DynSolValue::Tuple(arguments).abi_encode_params()].concat()
}

fn value_type(types: &LeafTypes) -> String {
    let fields: Vec<_> = types.fields.iter().map(|field| field.ty.to_string()).collect();
    if types.is_record { format!("({})", fields.join(",")) } else { fields.concat() }
}

fn value(types: &LeafTypes, leaf: &Leaf) -> DynSolValue {
    match &leaf.fields[..] {
        [only] if !types.is_record => only.clone(),
        fields => DynSolValue::Tuple(fields.to_vec()),
    }
}

fn uint64(number: u64) -> DynSolValue {
    DynSolValue::Uint(U256::from(number), 64)
}

fn bytes32(bytes: B256) -> DynSolValue {
    DynSolValue::FixedBytes(bytes, 32)
}

fn packed(signatures: &[Signature]) -> DynSolValue {
    DynSolValue::Bytes(signatures.concat())
}
