//! A spec's names as Rust identifiers.

use std::collections::HashSet;

use unicode_security::mixed_script::is_potential_mixed_script_confusable_char;
use unicode_security::{GeneralSecurityProfile, MixedScript, skeleton};

use crate::codegen::target::names::{escaped, listed};

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum \
    extern false final fn for gen if impl in let loop macro match mod move mut override priv pub \
    ref return static struct trait true try type typeof unsafe unsized use virtual where while yield";

/// Keywords that have no `r#` form.
const NEVER_RAW: &str = "_ crate self Self super";

/// A type with one of these names gets a `_` after it. Programs name those types, so the list stays
/// as it is, though the file needs only some of it.
const RESERVED: &str = "bool char str f32 f64 usize isize u8 u16 u32 u64 u128 i8 i16 i32 i64 i128 \
    std core num_bigint vec matches BigInt Clone Copy Debug Eq Fn From Hash Iterator None Option \
    Ord PartialEq PartialOrd Some String TryFrom Vec Input Output Process N T V W accepts decide \
    vector proposal proposals inner big floor_div kth median mode modulo sorted try_filter try_map";

/// What `decide` may take or work out before Λ.
const PARAMETERS: &str = "n t vector stakes previous key now subject meets_input meets_output accepts accepts_previous serves quorum";

/// Hands out identifiers that differ from one another.
#[derive(Debug, Default)]
pub struct Namespace {
    taken: HashSet<String>,
}

impl Namespace {
    /// The identifier of a field or a variant.
    pub fn member(&mut self, name: &str) -> String {
        self.claim(name, NEVER_RAW)
    }

    /// The identifier of a type.
    pub fn item(&mut self, name: &str) -> String {
        self.claim(name, &format!("{NEVER_RAW} {RESERVED}"))
    }

    fn claim(&mut self, name: &str, forbidden: &str) -> String {
        let mut name = if is_plain(name) { name.to_owned() } else { escaped(name) };
        // rustc normalizes identifiers, and warns of those that look alike.
        let likeness = |name: &str| match name.is_ascii() {
            true => name.to_owned(),
            false => skeleton(name).collect(),
        };
        while listed(forbidden, &name) || !self.taken.insert(likeness(&name)) {
            name.push('_');
        }
        if listed(KEYWORDS, &name) { format!("r#{name}") } else { name }
    }
}

/// Whether rustc takes a name without a warning. The lints on Unicode can only be turned off
/// for a whole crate, and a generated file may be one module of somebody else's.
fn is_plain(name: &str) -> bool {
    const END_OF_LATIN: char = '\u{24f}';
    let foreign: String = name.chars().filter(|&c| c > END_OF_LATIN).collect();
    let distinctive = foreign.chars().any(|c| !is_potential_mixed_script_confusable_char(c));
    name.chars().all(|c| c == '_' || c.is_alphanumeric() && c.identifier_allowed())
        && (foreign.is_empty() || distinctive && foreign.as_str().is_single_script())
}

/// A local variable may have any name that hides nothing.
pub fn local(name: &str) -> Option<String> {
    let is_taken = [KEYWORDS, NEVER_RAW, PARAMETERS].iter().any(|list| listed(list, name));
    (!is_taken).then(|| name.to_owned())
}

pub fn is_camel_case(name: &str) -> bool {
    name.starts_with(char::is_uppercase) && !name.contains('_')
}

pub fn is_snake_case(name: &str) -> bool {
    !name.contains(char::is_uppercase) && !name.contains("__")
}
