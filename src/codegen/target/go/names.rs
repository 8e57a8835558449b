//! A spec's names as Go identifiers.

use std::fmt;
use std::str::FromStr;

use super::{BAG, NUMBERS, STAKED_BAG, VALUES};
use crate::codegen::target::helpers::Helpers;
use crate::codegen::target::names::{listed, lower_camel_case};

const KEYWORDS: &str = "break case chan const continue default defer else fallthrough for func go \
    goto if import interface map package range return select struct switch type var";

const PREDECLARED: &str = "any append bool byte cap clear close comparable complex complex64 \
    complex128 copy delete error false float32 float64 imag int int8 int16 int32 int64 iota len \
    make max min new nil panic print println real recover rune string true uint uint8 uint16 \
    uint32 uint64 uintptr";

/// Packages, parameters, and what a function works out before Λ.
const OWN: &str = "big bits bytes sort strings utf8 vector stakes n t previous earlier key rawKey now \
    decision ok amount fewest isServed decideKey subject isInput isOutput meetsInput meetsOutput";

/// The items that a file may have besides the spec's types.
pub const EXPORTED: &str = "N T Quorum Condition Serves Constant Accepts Decide Input Output \
    KeyInput KeyOutput Option Some Process compareBool";

/// A local variable may have any name that hides nothing.
pub fn local(snake: &str) -> Option<String> {
    let name = lower_camel_case(snake);
    let is_taken = [KEYWORDS, PREDECLARED, OWN].iter().any(|list| listed(list, &name))
        || Helpers::new([BAG, STAKED_BAG, NUMBERS, VALUES]).has(&name);
    // Any name that goes on after these letters may be that of a generated comparison.
    let name = name.strip_prefix("compare").map_or(name.clone(), |rest| format!("cmp{rest}"));
    (!is_taken).then_some(name)
}

/// The name of a Go package.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Package(String);

#[derive(Clone, Debug, thiserror::Error)]
#[error("`{0}` cannot name a Go package: use letters and digits, as in `median`")]
pub struct BadPackage(String);

impl Default for Package {
    fn default() -> Self {
        Self("lambda".into())
    }
}

impl FromStr for Package {
    type Err = BadPackage;

    fn from_str(name: &str) -> Result<Self, BadPackage> {
        let is_identifier = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        match is_identifier && !listed(KEYWORDS, name) {
            true => Ok(Self(name.into())),
            false => Err(BadPackage(name.into())),
        }
    }
}

impl fmt::Display for Package {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
