//! A spec's names as Rust identifiers.

use std::collections::HashSet;

use unicode_security::mixed_script::is_potential_mixed_script_confusable_char;
use unicode_security::{GeneralSecurityProfile, MixedScript, skeleton};

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum \
    extern false final fn for gen if impl in let loop macro match mod move mut override priv pub \
    ref return static struct trait true try type typeof unsafe unsized use virtual where while yield";

/// Keywords that have no `r#` form.
const NEVER_RAW: &str = "_ crate self Self super";

/// What generated code needs to mean what it always means, so no type or local may hide it.
const RESERVED: &str = "bool char str f32 f64 usize isize u8 u16 u32 u64 u128 i8 i16 i32 i64 i128 \
    std core num_bigint vec matches BigInt Clone Copy Debug Eq Fn From Hash Iterator None Option \
    Ord PartialEq PartialOrd Some String TryFrom Vec Input Output Process N T V W accepts decide \
    vector proposal proposals inner big floor_div kth median mode modulo sorted try_filter try_map";

/// What `decide` may take or work out before Λ.
const PARAMETERS: &str = "n t stakes";

fn listed(list: &str, name: &str) -> bool {
    list.split(' ').any(|word| word == name)
}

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

fn escaped(name: &str) -> String {
    let escape = |c: char| match c.is_ascii() {
        true => c.to_string(),
        false => format!("U{:04X}", u32::from(c)),
    };
    name.chars().map(escape).collect()
}

/// `PriceFeed` as `price_feed`, in ASCII. It is empty if the name has no ASCII letter.
pub fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    let mut previous = '_';
    for c in name.chars().skip_while(|c| !c.is_ascii_alphabetic()) {
        let starts_word = c.is_ascii_uppercase() && previous.is_ascii_lowercase();
        if (starts_word || c == '_') && !snake.ends_with('_') {
            snake.push('_');
        }
        if c.is_ascii_alphanumeric() {
            snake.push(c.to_ascii_lowercase());
        }
        previous = c;
    }
    snake.trim_end_matches('_').to_owned()
}

/// The first of `hint`, `hint_2`, `hint_3`, … that is free to name a local variable.
pub fn local(hint: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let stem = Some(snake_case(hint)).filter(|stem| !stem.is_empty()).unwrap_or("value".into());
    let (mut name, mut number) = (stem.clone(), 1);
    while is_taken(&name)
        || is_keyword(&name)
        || listed(RESERVED, &name)
        || listed(PARAMETERS, &name)
    {
        number += 1;
        name = format!("{stem}_{number}");
    }
    name
}

pub fn is_keyword(name: &str) -> bool {
    listed(KEYWORDS, name) || listed(NEVER_RAW, name)
}

pub fn is_camel_case(name: &str) -> bool {
    name.starts_with(char::is_uppercase) && !name.contains('_')
}

pub fn is_snake_case(name: &str) -> bool {
    !name.contains(char::is_uppercase) && !name.contains("__")
}
