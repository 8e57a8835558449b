//! The Go types that stand for shapes, and the functions that order them.

use std::collections::HashMap;
use std::rc::Rc;

use super::Printer;
use super::names::EXPORTED;
use crate::codegen::lower::{IntShape, Shape, declared_values};
use crate::codegen::target::names::{Named, Namespace, upper_camel_case};
use crate::codegen::target::width::Width;
use crate::value::{EnumDomain, RecordDomain};

/// The file's own `int128`, which keeps sums of stakes off the heap. It is never in a public type.
pub const INT128: Width = Width::Signed(128);
pub const WORKING: &[Width] = &[Width::Length, Width::Signed(64), Width::Unsigned(64), INT128];

/// Defines each type and each comparison when it is first asked for.
pub struct Types {
    namespace: Namespace,
    /// By the name in the spec and the Go types of the fields.
    known: HashMap<(String, Vec<String>), Rc<Named>>,
    /// The name of the comparison of each Go type.
    compared: HashMap<String, String>,
    pub definitions: String,
    pub comparators: String,
}

impl Types {
    pub fn new() -> Self {
        let (known, compared, definitions, comparators) = Default::default();
        Self { namespace: Namespace::without(EXPORTED), known, compared, definitions, comparators }
    }
}

pub fn stored_width(int: &IntShape) -> Width {
    match &int.declared {
        Some(declared) => Width::narrowest(&declared_values(declared), [8, 16, 32, 64].into_iter()),
        None => Width::first_to_hold(&int.values, WORKING.iter().copied()),
    }
}

/// Whether `<` orders it.
pub fn is_ordered(shape: &Shape) -> bool {
    match shape {
        Shape::Int(int) => ![INT128, Width::Big].contains(&stored_width(int)),
        Shape::Text | Shape::Enum(_) | Shape::Process => true,
        Shape::Bool
        | Shape::Bytes
        | Shape::Record(..)
        | Shape::Option(_)
        | Shape::Vector { .. }
        | Shape::Bag { .. }
        | Shape::Map(..) => false,
    }
}

impl Printer<'_> {
    pub(super) fn ty(&mut self, shape: &Shape) -> String {
        match shape {
            Shape::Bool => "bool".into(),
            Shape::Int(int) => self.integer(stored_width(int)),
            Shape::Text => "string".into(),
            Shape::Bytes => "[]byte".into(),
            Shape::Enum(declared) => self.enumeration(declared).name.clone(),
            Shape::Record(declared, fields) => self.record(declared, fields).name.clone(),
            Shape::Option(held) => format!("{}[{}]", self.helpers.want("Option"), self.ty(held)),
            Shape::Process => self.helpers.want("Process").into(),
            Shape::Vector { entry, .. } => format!("[]*{}", self.ty(entry)),
            Shape::Bag { element, .. } if self.program.spec.is_by_stake => {
                format!("[]{}[{}]", self.helpers.want("staked"), self.ty(element))
            }
            Shape::Bag { element, .. } => format!("[]{}", self.ty(element)),
            Shape::Map(keys, of) => format!("map[{}]{}", self.key_type(keys), self.ty(of)),
        }
    }

    /// Go cannot hash a slice, and would hash a `*big.Int` by its address.
    pub(super) fn key_type(&mut self, keys: &Shape) -> String {
        if is_ordered(keys) { self.ty(keys) } else { "string".into() }
    }

    pub(super) fn integer(&mut self, width: Width) -> String {
        match width {
            INT128 => self.helpers.want("int128").into(),
            Width::Unsigned(bits) => format!("uint{bits}"),
            Width::Signed(bits) => format!("int{bits}"),
            Width::Length => "int".into(),
            Width::Big => {
                self.helpers.want("math/big");
                "*big.Int".into()
            }
        }
    }

    pub(super) fn enumeration(&mut self, declared: &EnumDomain) -> Rc<Named> {
        let key = (declared.name.clone(), Vec::new());
        if let Some(known) = self.types.known.get(&key) {
            return known.clone();
        }
        let namespace = &mut self.types.namespace;
        let name = namespace.claim(&upper_camel_case(&declared.name));
        let member =
            |variant: &String| namespace.claim(&format!("{name}{}", upper_camel_case(variant)));
        let members: Vec<_> = declared.variants.iter().map(member).collect();
        let code = format!(
            "// {name} is the spec's enum {}.
            type {name} uint32

            // The variants of {name}, in ascending order.
            const (
                {} {name} = iota
                {})\n",
            declared.name,
            members[0],
            members[1..].iter().map(|member| format!("{member}\n")).collect::<String>(),
        );
        self.define(key, Named { name, members }, &code)
    }

    pub(super) fn record(&mut self, declared: &RecordDomain, fields: &[Shape]) -> Rc<Named> {
        let types: Vec<_> = fields.iter().map(|field| self.ty(field)).collect();
        let key = (declared.name.clone(), types.clone());
        if let Some(known) = self.types.known.get(&key) {
            return known.clone();
        }
        let own = upper_camel_case(&declared.name);
        let (name, doc) = match Shape::has_declared_fields(declared, fields, &|a, b| {
            stored_width(a) == stored_width(b)
        }) {
            true => (own, format!("is the spec's record {}", declared.name)),
            false => (
                format!("Wide{own}"),
                format!("is a {} inside Λ, whose fields may outgrow their types", declared.name),
            ),
        };
        let (name, mut namespace) = (self.types.namespace.claim(&name), Namespace::without(""));
        let members: Vec<_> =
            declared.fields.iter().map(|(it, _)| namespace.claim(&upper_camel_case(it))).collect();
        let [first, second] =
            [&members, &types].map(|column| column.iter().map(String::len).max().unwrap_or(0));
        let mut code = format!("// {name} {doc}.\ntype {name} struct {{\n");
        for ((member, ty), (field, of)) in members.iter().zip(&types).zip(&declared.fields) {
            code += &format!("{member:first$} {ty:second$} // {field}: {of}\n");
        }
        self.define(key, Named { name, members }, &(code + "}\n"))
    }

    fn define(&mut self, key: (String, Vec<String>), named: Named, code: &str) -> Rc<Named> {
        self.types.definitions += &format!("\n{code}");
        self.types.known.entry(key).or_insert(Rc::new(named)).clone()
    }

    /// A function that is negative, zero or positive as its first value is less, equal or greater.
    pub(super) fn comparator(&mut self, shape: &Shape) -> String {
        let (import, function) = match shape {
            Shape::Text => ("strings", "strings.Compare"),
            Shape::Bytes => ("bytes", "bytes.Compare"),
            Shape::Bool => ("compareBool", "compareBool"),
            Shape::Int(int) if stored_width(int) == Width::Big => ("math/big", "(*big.Int).Cmp"),
            Shape::Int(int) if stored_width(int) == INT128 => ("int128.compare", "int128.compare"),
            _ => return self.own_comparator(shape),
        };
        self.helpers.want(import);
        function.into()
    }

    fn own_comparator(&mut self, shape: &Shape) -> String {
        let ty = self.ty(shape);
        if let Some(known) = self.types.compared.get(&ty) {
            return known.clone();
        }
        let body = match shape {
            Shape::Option(held) => format!(
                "if !a.IsSome || !b.IsSome {{\nreturn {}(a.IsSome, b.IsSome)\n}}\nreturn {}(a.Value, b.Value)",
                self.helpers.want("compareBool"),
                self.comparator(held)
            ),
            Shape::Record(declared, fields) => {
                let named = self.record(declared, fields);
                let step = |(member, field)| {
                    let compare = self.comparator(field);
                    format!(
                        "if order := {compare}(a.{member}, b.{member}); order != 0 {{\nreturn order\n}}\n"
                    )
                };
                named.members.iter().zip(fields.iter()).map(step).collect::<String>() + "return 0"
            }
            _ => "if a < b {\nreturn -1\n}\nif a > b {\nreturn 1\n}\nreturn 0".into(),
        };
        let words = ty.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let name = self.types.namespace.claim(&format!("compare{}", upper_camel_case(&words)));
        self.types.comparators += &format!("\nfunc {name}(a, b {ty}) int {{\n{body}\n}}\n");
        self.types.compared.insert(ty, name.clone());
        name
    }
}
