//! The Rust types that stand for a spec's enums and records.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::names::{Namespace, is_camel_case, is_snake_case};
use super::shape::Shape;
use crate::ir::Spec;
use crate::value::{EnumDomain, RecordDomain};

const DERIVES: &str = "Debug, PartialEq, Eq, PartialOrd, Ord, Hash";

const PROCESS: &str = "/// A process, counted from zero: `P1` is `Process(0)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Process(pub usize);
";

/// A definition that a file includes if it mentions `name`.
#[derive(Clone, Debug)]
pub struct Item {
    pub name: String,
    pub code: String,
}

/// An enum or a struct, with its variants or fields.
#[derive(Debug)]
pub struct Named {
    pub name: String,
    pub members: Vec<String>,
}

/// Defines each type when it is first asked for.
#[derive(Debug, Default)]
pub struct Types {
    defined: RefCell<Defined>,
    /// Whether the elements of a bag have stakes.
    pub is_by_stake: bool,
}

#[derive(Debug, Default)]
struct Defined {
    namespace: Namespace,
    /// By the name in the spec and the Rust types of the fields.
    known: HashMap<(String, Vec<String>), Rc<Named>>,
    items: Vec<Item>,
}

impl Types {
    pub fn for_spec(spec: &Spec) -> Self {
        Self { is_by_stake: spec.is_by_stake, ..Self::default() }
    }

    pub fn rust(&self, shape: &Shape) -> String {
        match shape {
            Shape::Bool => "bool".into(),
            Shape::Int(int) => int.ty().to_string(),
            Shape::Text => "String".into(),
            Shape::Bytes => "Vec<u8>".into(),
            Shape::Enum(declared) => self.enumeration(declared).name.clone(),
            Shape::Record(declared, fields) => self.record(declared, fields).name.clone(),
            Shape::Option(inner) => format!("Option<{}>", self.rust(inner)),
            Shape::Process => "Process".into(),
            Shape::Vector(entry, _) => format!("Vec<Option<{}>>", self.rust(entry)),
            Shape::Bag(element, _) if self.is_by_stake => format!("Bag<{}>", self.rust(element)),
            Shape::Bag(element, _) => format!("Vec<{}>", self.rust(element)),
        }
    }

    pub fn items(&self) -> Vec<Item> {
        let process = Item { name: "Process".into(), code: PROCESS.into() };
        self.defined.borrow().items.iter().cloned().chain([process]).collect()
    }

    pub fn enumeration(&self, declared: &EnumDomain) -> Rc<Named> {
        let key = (declared.name.clone(), Vec::new());
        if let Some(known) = self.defined.borrow().known.get(&key) {
            return known.clone();
        }
        let named = self.name(&declared.name, declared.variants.iter());
        let mut code = format!("/// The spec's `enum {}`.\n", declared.name);
        code += &format!("#[derive(Clone, Copy, {DERIVES})]\n");
        if !named.members.iter().chain([&named.name]).all(|name| is_camel_case(name)) {
            code += "#[allow(non_camel_case_types)]\n";
        }
        code += &format!("pub enum {} {{\n", named.name);
        for (variant, member) in declared.variants.iter().zip(&named.members) {
            code += &format!("/// `{variant}`\n{member},\n");
        }
        self.define(key, named, code + "}\n")
    }

    pub fn record(&self, declared: &RecordDomain, fields: &[Shape]) -> Rc<Named> {
        let key = (declared.name.clone(), fields.iter().map(|field| self.rust(field)).collect());
        if let Some(known) = self.defined.borrow().known.get(&key) {
            return known.clone();
        }
        let as_declared = declared.fields.iter().map(|(_, of)| self.rust(&Shape::declared(of)));
        let is_wide = as_declared.collect::<Vec<_>>() != key.1;
        let (name, mut code) = match &declared.name {
            name if is_wide => (
                format!("Wide{name}"),
                format!("/// A `{name}` inside Λ, where its fields may outgrow their types.\n"),
            ),
            name => (name.clone(), format!("/// The spec's `record {name}`.\n")),
        };
        let named = self.name(&name, declared.fields.iter().map(|(name, _)| name));
        let copy = if fields.iter().all(Shape::is_copy) { "Copy, " } else { "" };
        code += &format!("#[derive(Clone, {copy}{DERIVES})]\n");
        if !is_camel_case(&named.name) || !named.members.iter().all(|name| is_snake_case(name)) {
            code += "#[allow(non_camel_case_types, non_snake_case)]\n";
        }
        code += &format!("pub struct {} {{\n", named.name);
        for (((field, of), member), ty) in declared.fields.iter().zip(&named.members).zip(&key.1) {
            code += &format!("/// `{field}: {of}`\npub {member}: {ty},\n");
        }
        self.define(key, named, code + "}\n")
    }

    fn name<'a>(&self, name: &str, members: impl Iterator<Item = &'a String>) -> Named {
        let mut namespace = Namespace::default();
        Named {
            name: self.defined.borrow_mut().namespace.item(name),
            members: members.map(|member| namespace.member(member)).collect(),
        }
    }

    fn define(&self, key: (String, Vec<String>), named: Named, code: String) -> Rc<Named> {
        let (mut defined, named) = (self.defined.borrow_mut(), Rc::new(named));
        defined.items.push(Item { name: named.name.clone(), code });
        defined.known.insert(key, named.clone());
        named
    }
}
