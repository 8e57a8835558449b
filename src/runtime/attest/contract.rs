//! The Solidity file of a feed, from the templates in `solidity/`.

use std::collections::HashSet;

use super::leaves::AbiType;
use super::{LeafTypes, Signers};

/// A committee is kept as a contract's code, which has at most 24,576 bytes: 32 a member.
pub const MOST_MEMBERS: usize = 700;

/// With 64 bits of time, a value of this many fills one slot of storage.
const PACKED_BITS: u64 = 192;

pub fn source(name: &str, types: &LeafTypes, signers: &Signers) -> String {
    let is_number = types.digits.is_some_and(|digits| digits <= u8::MAX.into());
    let (feed, for_numbers) = match (types.key, is_number) {
        (None, _) => (include_str!("solidity/single.sol"), ""),
        (Some(_), false) => (include_str!("solidity/keyed.sol"), ""),
        (Some(_), true) => {
            (include_str!("solidity/keyed.sol"), include_str!("solidity/adapter.sol"))
        }
    };
    let aggregator = if is_number { include_str!("solidity/aggregator.sol") } else { "" };
    let parts =
        [include_str!("solidity/members.sol"), &record(types), aggregator, feed, for_numbers];
    let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
    let template = parts.join("\n");
    let kept = template.lines().filter_map(|line| match line.strip_prefix("$IF_NUMBER") {
        Some(rest) => is_number.then_some(rest),
        None => Some(line),
    });
    let text: String = kept.map(|line| format!("{line}\n")).collect();
    // The name comes last, so that nothing in it is taken for a blank.
    let blanks =
        [value_blanks(types, is_number), key_blanks(types), cluster_blanks(signers)].concat();
    let filled = blanks.iter().fold(text, |text, (blank, filling)| text.replace(blank, filling));
    filled.replace("$NAME", &literal(name))
}

type Blanks = Vec<(&'static str, String)>;

/// Where one blank starts as another does, the longer comes first.
fn value_blanks(types: &LeafTypes, is_number: bool) -> Blanks {
    let only = types.fields.first().map(|field| field.ty).filter(|_| !types.is_record);
    let name = only.map_or("Value".into(), |ty| ty.to_string());
    let is_packed = matches!(only, Some(AbiType::Int256(bits)) if bits <= PACKED_BITS);
    let members = member_names(types).into_iter().map(|member| format!("value.{member}"));
    let fields =
        if types.is_record { members.collect::<Vec<_>>().join(", ") } else { "value".into() };
    let answer =
        if only == Some(AbiType::Uint256) { "_signed(round.value)" } else { "round.value" };
    let is_reference = only.is_none_or(is_reference);
    vec![
        ("$VALUE_CALLDATA", located(&name, is_reference, "calldata")),
        ("$VALUE_MEMORY", located(&name, is_reference, "memory")),
        ("$VALUE_STORED", if is_packed { format!("int{PACKED_BITS}") } else { name.clone() }),
        ("$VALUE", name),
        ("$FIELDS", fields),
        ("$STORE", if is_packed { "_packed(value)" } else { "value" }.into()),
        ("$ANSWER", answer.into()),
        ("$DECIMALS", types.digits.unwrap_or(0).to_string()),
        ("$BASES", if is_number { "Members, Aggregator" } else { "Members" }.into()),
    ]
}

fn key_blanks(types: &LeafTypes) -> Blanks {
    let Some(key) = types.key else { return Vec::new() };
    let name = key.to_string();
    let (description, access) =
        if key == AbiType::String { ("key", "view") } else { ("$NAME", "pure") };
    vec![
        ("$KEY_CALLDATA", located(&name, is_reference(key), "calldata")),
        ("$KEY_MEMORY", located(&name, is_reference(key), "memory")),
        ("$KEY_DESCRIPTION", description.into()),
        ("$KEY_ACCESS", access.into()),
        ("$KEY", name),
    ]
}

fn cluster_blanks(signers: &Signers) -> Blanks {
    let members = signers.addresses.iter().zip(signers.electorate.committee().stakes());
    let assign = |(index, (address, stake))| {
        format!("        (signers[{index}], stakes[{index}]) = ({address}, {stake});")
    };
    vec![
        ("$IDENTITY", signers.identity.to_string()),
        ("$FIRST", signers.first_instance.to_string()),
        ("$FAULTS", signers.electorate.size().t().to_string()),
        ("$COUNT", signers.addresses.len().to_string()),
        ("$MEMBERS", members.enumerate().map(assign).collect::<Vec<_>>().join("\n")),
    ]
}

fn is_reference(ty: AbiType) -> bool {
    matches!(ty, AbiType::String | AbiType::Bytes)
}

fn located(name: &str, is_reference: bool, location: &str) -> String {
    if is_reference { format!("{name} {location}") } else { name.into() }
}

fn record(types: &LeafTypes) -> String {
    if !types.is_record {
        return String::new();
    }
    let members = types.fields.iter().zip(member_names(types));
    let members: String =
        members.map(|(field, name)| format!("    {} {name};\n", field.ty)).collect();
    format!("struct Value {{\n{members}}}\n")
}

/// The spec's own, with a `_` that sets them apart from Solidity's words, if it can spell them all.
fn member_names(types: &LeafTypes) -> Vec<String> {
    let names: Vec<_> = types.fields.iter().map(|field| field.path.join("_") + "_").collect();
    let is_distinct = names.iter().collect::<HashSet<_>>().len() == names.len();
    if is_distinct && names.iter().all(|name| name.is_ascii()) {
        return names;
    }
    (1..=names.len()).map(|number| format!("field{number}")).collect()
}

fn literal(text: &str) -> String {
    let escape = |byte: u8| match byte.is_ascii_alphanumeric() || byte == b'_' {
        true => char::from(byte).to_string(),
        false => format!("\\x{byte:02x}"),
    };
    format!("\"{}\"", text.bytes().map(escape).collect::<String>())
}
