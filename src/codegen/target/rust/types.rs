//! The Rust types that stand for a spec's enums and records.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use super::names::{Namespace, is_camel_case, is_snake_case};
use crate::codegen::lower::{IntShape, Shape, declared_values};
use crate::codegen::target::names::Named;
use crate::codegen::target::width::Width;
use crate::ir::{Expr, Spec};
use crate::value::{EnumDomain, RecordDomain};

pub const WORKING: &[Width] = &[
    Width::Length,
    Width::Unsigned(64),
    Width::Signed(64),
    Width::Unsigned(128),
    Width::Signed(128),
];

const DERIVES: &str = "Debug, PartialEq, Eq, PartialOrd, Ord, Hash";

const PROCESS: &str = "/// A process, counted from zero: `P1` is `Process(0)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Process(pub usize);
";

/// Defines each type when it is first asked for.
#[derive(Debug, Default)]
pub struct Types {
    defined: RefCell<Defined>,
    is_by_stake: bool,
    pub has_big_integer: Cell<bool>,
    pub has_decimal: Cell<bool>,
    has_process: Cell<bool>,
}

#[derive(Debug, Default)]
struct Defined {
    namespace: Namespace,
    /// By the name in the spec and the Rust types of the fields.
    known: HashMap<(String, Vec<String>), Rc<Named>>,
    items: Vec<String>,
}

impl Types {
    pub fn for_spec(spec: &Spec) -> Self {
        let mut defined = Defined::default();
        // The spec's own types keep these names unless the file needs them.
        let mut types = [&spec.input, &spec.output]
            .into_iter()
            .chain(spec.roots().flat_map(Expr::descendants).map(|it| &it.ty));
        if types.any(|ty| ty.mentions(&|ty| ty.digits() > 0)) {
            defined.namespace.item("Decimal");
        }
        for name in ["KeyInput", "KeyOutput", "BTreeMap"].into_iter().filter(|_| spec.key.is_some())
        {
            defined.namespace.item(name);
        }
        Self { is_by_stake: spec.is_by_stake, defined: defined.into(), ..Self::default() }
    }

    pub fn rust(&self, shape: &Shape) -> String {
        match shape {
            Shape::Bool => "bool".into(),
            Shape::Int(int) if digits(int) > 0 => {
                self.has_decimal.set(true);
                format!("Decimal<{}, {}>", digits(int), self.integer(stored_width(int)))
            }
            Shape::Int(int) => self.integer(stored_width(int)),
            Shape::Map(keys, of) => format!("BTreeMap<{}, {}>", self.rust(keys), self.rust(of)),
            Shape::Text => "String".into(),
            Shape::Bytes => "Vec<u8>".into(),
            Shape::Enum(declared) => self.enumeration(declared).name.clone(),
            Shape::Record(declared, fields) => self.record(declared, fields).name.clone(),
            Shape::Option(inner) => format!("Option<{}>", self.rust(inner)),
            Shape::Process => {
                self.has_process.set(true);
                "Process".into()
            }
            Shape::Vector { entry, .. } => format!("Vec<Option<{}>>", self.rust(entry)),
            Shape::Bag { element, .. } if self.is_by_stake => {
                format!("Vec<({}, u64)>", self.rust(element))
            }
            Shape::Bag { element, .. } => format!("Vec<{}>", self.rust(element)),
        }
    }

    pub fn integer(&self, width: Width) -> String {
        match width {
            Width::Unsigned(bits) => format!("u{bits}"),
            Width::Signed(bits) => format!("i{bits}"),
            Width::Length => "usize".into(),
            Width::Big => {
                self.has_big_integer.set(true);
                "BigInt".into()
            }
        }
    }

    /// Those that were asked for, each after an empty line.
    pub fn definitions(&self) -> String {
        let defined = self.defined.borrow();
        let items = defined
            .items
            .iter()
            .map(String::as_str)
            .chain(self.has_process.get().then_some(PROCESS));
        items.map(|item| format!("\n{item}")).collect()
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
        let is_same = |a: &IntShape, b: &IntShape| {
            (stored_width(a), digits(a)) == (stored_width(b), digits(b))
        };
        let is_wide = !Shape::has_declared_fields(declared, fields, &is_same);
        let (name, mut code) = match &declared.name {
            name if is_wide => (
                format!("Wide{name}"),
                format!("/// A `{name}` inside Λ, where its fields may outgrow their types.\n"),
            ),
            name => (name.clone(), format!("/// The spec's `record {name}`.\n")),
        };
        let named = self.name(&name, declared.fields.iter().map(|(name, _)| name));
        let copy = if fields.iter().all(is_copy) { "Copy, " } else { "" };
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
        defined.items.push(code);
        defined.known.insert(key, named.clone());
        named
    }
}

pub fn stored_width(int: &IntShape) -> Width {
    match &int.declared {
        Some(declared) => {
            Width::narrowest(&declared_values(declared), [8, 16, 32, 64, 128].into_iter())
        }
        None => Width::first_to_hold(&int.values, WORKING.iter().copied()),
    }
}

/// Those of the `Decimal` that it is stored in, or 0. Arithmetic is on bare integers.
pub fn digits(int: &IntShape) -> u32 {
    int.declared.as_ref().map_or(0, |declared| declared.digits)
}

pub fn is_copy(shape: &Shape) -> bool {
    match shape {
        Shape::Bool | Shape::Enum(_) | Shape::Process => true,
        Shape::Int(int) => stored_width(int) != Width::Big,
        Shape::Record(_, fields) => fields.iter().all(is_copy),
        Shape::Option(inner) => is_copy(inner),
        Shape::Text | Shape::Bytes | Shape::Vector { .. } | Shape::Bag { .. } | Shape::Map(..) => {
            false
        }
    }
}
