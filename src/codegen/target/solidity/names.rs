//! A spec's names as Solidity identifiers.

use crate::codegen::target::names::{listed, lower_camel_case};

/// With those that solc reserves, or warns that it will.
const KEYWORDS: &str = "abstract address after alias anonymous apply as assembly at auto bool break \
    byte calldata case catch constant constructor continue contract copyof days default define \
    delete do else emit enum error ether event external fallback false final finney for function \
    gwei hex hours if immutable implements import in indexed inline interface internal is layout \
    leave let library macro mapping match memory minutes modifier mutable new null of override \
    partial payable pragma private promise public pure receive reference relocatable return \
    returns sealed seconds sizeof static storage string struct super supports switch szabo this \
    throw transient true try type typedef typeof unchecked unicode using var view virtual weeks \
    wei while years";

const BUILT_IN: &str = "abi addmod assert blobhash block blockhash ecrecover erc7201 gasleft \
    keccak256 msg mulmod now require revert ripemd160 selfdestruct sha256 sha3 suicide tx";

/// Functions and parameters.
const OWN: &str =
    "accepts serves quorum decide entries stakes n t previous key time subject locals";

/// The items that a library may have besides the spec's types.
pub const ITEMS: &str = "Lambda N T QUORUM CONDITION NotServed NotAVector NotAccepted BadPrevious BadKey \
    Undefined Error Panic";

fn is_keyword(name: &str) -> bool {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == 'x');
    listed(KEYWORDS, name) || listed("int uint bytes fixed ufixed", stem)
}

/// A local variable may have any name that hides nothing. Private functions start with `_`.
pub fn local(snake: &str) -> Option<String> {
    let name = lower_camel_case(snake);
    (!is_keyword(&name) && !listed(BUILT_IN, &name) && !listed(OWN, &name)).then_some(name)
}

pub fn field(name: &str) -> String {
    let name = lower_camel_case(name);
    if is_keyword(&name) { name + "_" } else { name }
}
