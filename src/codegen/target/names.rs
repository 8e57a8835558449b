//! Identifiers from the names in a spec.

use std::collections::{HashMap, HashSet};

use crate::codegen::lower::Var;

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

/// `price_feed` as `PriceFeed`, in ASCII. It starts with a capital letter.
pub fn upper_camel_case(name: &str) -> String {
    let capitalized =
        |word: &str| word.split_at_checked(1).map(|(first, rest)| first.to_uppercase() + rest);
    let joined: String = escaped(name).split('_').filter_map(capitalized).collect();
    if joined.starts_with(|c: char| c.is_ascii_uppercase()) { joined } else { format!("X{joined}") }
}

/// `price_feed` as `priceFeed`, in ASCII.
pub fn lower_camel_case(name: &str) -> String {
    let mut camel = upper_camel_case(name);
    camel[..1].make_ascii_lowercase();
    camel
}

/// With each character outside ASCII written as `U0430`.
pub fn escaped(name: &str) -> String {
    let escape = |c: char| match c.is_ascii() {
        true => c.to_string(),
        false => format!("U{:04X}", u32::from(c)),
    };
    name.chars().map(escape).collect()
}

/// Whether a list of words has this one.
pub fn listed(list: &str, name: &str) -> bool {
    list.split_whitespace().any(|word| word == name)
}

/// An enum or a record, with its variants or fields.
#[derive(Debug)]
pub struct Named {
    pub name: String,
    pub members: Vec<String>,
}

/// Hands out ASCII identifiers that differ from one another.
pub struct Namespace(HashSet<String>);

impl Namespace {
    /// `taken` is a list of words.
    pub fn without(taken: &str) -> Self {
        Self(taken.split_whitespace().map(str::to_owned).collect())
    }

    pub fn claim(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while !self.0.insert(name.clone()) {
            name.push('_');
        }
        name
    }
}

/// The names of one function's variables, which all differ.
pub struct Locals {
    /// Turns a name in snake case into one of the target, or refuses it.
    spell: fn(&str) -> Option<String>,
    taken: HashSet<String>,
    given: HashMap<usize, String>,
}

impl Locals {
    pub fn new(spell: fn(&str) -> Option<String>) -> Self {
        Self { spell, taken: HashSet::new(), given: HashMap::new() }
    }

    pub fn name(&mut self, var: &Var) -> String {
        if let Some(name) = self.given.get(&var.id()) {
            return name.clone();
        }
        let name = self.fresh(&var.hint());
        self.given.insert(var.id(), name.clone());
        name
    }

    /// The first of `hint`, `hint_2`, `hint_3`, … that is free.
    pub fn fresh(&mut self, hint: &str) -> String {
        let stem = Some(snake_case(hint)).filter(|stem| !stem.is_empty()).unwrap_or("value".into());
        let candidates =
            [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem}_{number}")));
        let mut spelled = candidates.filter_map(|candidate| (self.spell)(&candidate));
        spelled.find(|name| self.taken.insert(name.clone())).unwrap_or(stem)
    }
}
