//! The Solidity types that stand for shapes, and the helpers that each of them needs.

use std::collections::HashMap;
use std::rc::Rc;

use super::refusal::Obstacle;
use super::{Printer, names};
use crate::codegen::lower::{IntShape, Shape, declared_values};
use crate::codegen::target::helpers::Helpers;
use crate::codegen::target::names::{Named, Namespace, upper_camel_case};
use crate::codegen::target::width::Width;
use crate::value::{EnumDomain, RecordDomain};

pub const UINT256: Width = Width::Unsigned(256);
pub const INT256: Width = Width::Signed(256);
pub const WORKING: &[Width] = &[UINT256, INT256];

const MOST_VARIANTS: usize = 256;

/// Defines each type when it is first asked for.
pub struct Types {
    namespace: Namespace,
    /// By the name in the spec, and the Solidity types of the parts.
    known: HashMap<(String, Vec<String>), Rc<Named>>,
    /// Solidity has no generics, so each type gets its own copy of the helpers that it needs.
    instances: Vec<Instance>,
    libraries: [&'static str; 3],
    comparators: String,
    pub definitions: String,
}

struct Instance {
    ty: String,
    /// What stands for each `$word` in the libraries.
    words: Vec<(&'static str, String)>,
    helpers: Helpers,
}

impl Types {
    pub fn new(is_by_stake: bool) -> Self {
        let bags = if is_by_stake {
            include_str!("staked_bag.sol.in")
        } else {
            include_str!("bag.sol.in")
        };
        let libraries = [bags, include_str!("any_bag.sol.in"), include_str!("values.sol.in")];
        let (known, instances, comparators, definitions) = Default::default();
        Self {
            namespace: Namespace::without(names::ITEMS),
            known,
            instances,
            libraries,
            comparators,
            definitions,
        }
    }

    pub fn helpers(&self) -> String {
        let filled = |instance: &Instance| {
            let code: String =
                instance.helpers.code().iter().map(|it| format!("\n{it}\n")).collect();
            instance.words.iter().fold(code, |code, (word, meaning)| code.replace(word, meaning))
        };
        self.instances.iter().map(filled).collect::<String>() + &self.comparators
    }

    /// Defines a struct, and gives its name.
    pub fn structure(&mut self, wanted: &str, doc: &str, fields: &[String]) -> String {
        let name = self.namespace.claim(wanted);
        let fields: String = fields.iter().map(|field| format!("{field}\n")).collect();
        self.definitions += &format!("\n/// @dev {doc}\nstruct {name} {{\n{fields}}}\n");
        name
    }
}

/// A declared type past 256 bits is stored as `int256`, in which each of its values must then lie.
pub fn stored_width(int: &IntShape) -> Width {
    let Some(declared) = &int.declared else {
        return Width::first_to_hold(&int.values, WORKING.iter().copied());
    };
    match Width::narrowest(&declared_values(declared), (8..=256).step_by(8)) {
        Width::Big => INT256,
        width => width,
    }
}

/// Whether it is one word, and not a struct or an array.
pub fn is_word(shape: &Shape) -> bool {
    matches!(shape, Shape::Bool | Shape::Int(_) | Shape::Enum(_))
}

impl Printer<'_> {
    /// Gives a name that serves until the obstacle is reported.
    pub(super) fn refuse(&mut self, obstacle: Obstacle) -> String {
        self.obstacle.get_or_insert(obstacle);
        "Refused".into()
    }

    pub(super) fn ty(&mut self, shape: &Shape) -> String {
        match shape {
            Shape::Bool => "bool".into(),
            Shape::Int(int) => self.integer(stored_width(int)),
            Shape::Enum(declared) => self.enumeration(declared).name.clone(),
            Shape::Record(declared, fields) => self.record(declared, fields).name.clone(),
            Shape::Option(held) => self.wrapper("Optional", held),
            Shape::Bag { element, .. } => self.item(element) + "[]",
            Shape::Text | Shape::Bytes => self.refuse(Obstacle::Strings),
            Shape::Process | Shape::Vector { .. } | Shape::Map(..) => {
                self.refuse(Obstacle::Processes)
            }
        }
    }

    /// The type as a variable or a parameter has it.
    pub(super) fn located(&mut self, shape: &Shape) -> String {
        self.ty(shape) + if is_word(shape) { "" } else { " memory" }
    }

    /// What a bag of these holds.
    fn item(&mut self, element: &Shape) -> String {
        if self.program.spec.is_by_stake {
            self.wrapper("Staked", element)
        } else {
            self.ty(element)
        }
    }

    pub(super) fn integer(&mut self, width: Width) -> String {
        match width {
            Width::Unsigned(bits) => format!("uint{bits}"),
            Width::Signed(bits) => format!("int{bits}"),
            Width::Length | Width::Big => self.refuse(Obstacle::WideValue),
        }
    }

    fn known(
        &mut self,
        key: (String, Vec<String>),
        define: impl FnOnce(&mut Self) -> Named,
    ) -> Rc<Named> {
        if let Some(known) = self.types.known.get(&key) {
            return known.clone();
        }
        let named = Rc::new(define(self));
        self.types.known.insert(key, named.clone());
        named
    }

    /// `kind` is `Optional` or `Staked`.
    fn wrapper(&mut self, kind: &str, inner: &Shape) -> String {
        let ty = self.ty(inner);
        // No name in a spec has a space.
        let named = self.known((format!(" {kind}"), vec![ty.clone()]), |this| {
            let value = format!("{ty} value;");
            let (doc, fields) = match kind {
                "Optional" => ("The spec's Option. The value counts only if isSome.", vec!["bool isSome;".into(), value]),
                _ => (
                    "An element of a bag. Once that is sorted, through is its stake and all before it.",
                    vec![value, "uint256 stake;".into(), "uint256 through;".into()],
                ),
            };
            let name = this.types.structure(&format!("{kind}{}", upper_camel_case(&ty)), doc, &fields);
            Named { name, members: Vec::new() }
        });
        named.name.clone()
    }

    pub(super) fn enumeration(&mut self, declared: &EnumDomain) -> Rc<Named> {
        if declared.variants.len() > MOST_VARIANTS {
            self.refuse(Obstacle::Declaration {
                name: declared.name.clone(),
                reason: "has over 256 variants",
            });
        }
        self.known((declared.name.clone(), Vec::new()), |this| {
            let (name, mut own) = (
                this.types.namespace.claim(&upper_camel_case(&declared.name)),
                Namespace::without(""),
            );
            let members: Vec<_> =
                declared.variants.iter().map(|it| own.claim(&upper_camel_case(it))).collect();
            this.types.definitions += &format!(
                "\n/// @dev The spec's enum {}.\nenum {name} {{\n{}\n}}\n",
                declared.name,
                members.join(",\n")
            );
            Named { name, members }
        })
    }

    pub(super) fn record(&mut self, declared: &RecordDomain, fields: &[Shape]) -> Rc<Named> {
        if fields.is_empty() {
            self.refuse(Obstacle::Declaration {
                name: declared.name.clone(),
                reason: "has no field",
            });
        }
        let types: Vec<_> = fields.iter().map(|field| self.ty(field)).collect();
        self.known((declared.name.clone(), types.clone()), |this| {
            let own = upper_camel_case(&declared.name);
            let (name, doc) = match Shape::has_declared_fields(declared, fields, &|a, b| {
                stored_width(a) == stored_width(b)
            }) {
                true => (own, format!("The spec's record {}.", declared.name)),
                false => (
                    format!("Wide{own}"),
                    format!("A {} inside Λ, whose fields may outgrow their types.", declared.name),
                ),
            };
            let mut namespace = Namespace::without("");
            let members: Vec<_> =
                declared.fields.iter().map(|(it, _)| namespace.claim(&names::field(it))).collect();
            let lines = members.iter().zip(&types).zip(&declared.fields);
            let lines: Vec<_> = lines
                .map(|((member, ty), (field, of))| format!("{ty} {member}; // {field}: {of}"))
                .collect();
            Named { name: this.types.structure(&name, &doc, &lines), members }
        })
    }

    fn instance(&mut self, shape: &Shape) -> &mut Instance {
        let ty = self.ty(shape);
        let place = self.types.instances.iter().position(|it| it.ty == ty).unwrap_or_else(|| {
            let is_signed =
                matches!(shape, Shape::Int(int) if matches!(stored_width(int), Width::Signed(_)));
            let words = vec![
                (
                    "$Name",
                    self.types.namespace.claim(&format!("_{}", upper_camel_case(&ty)))[1..]
                        .to_owned(),
                ),
                ("$Value", ty.clone()),
                ("$value", self.located(shape)),
                ("$lt", if is_signed { "slt" } else { "lt" }.into()),
                ("$least", if is_signed { "shl(255, 1)" } else { "0" }.into()),
            ];
            self.types.instances.push(Instance {
                ty,
                words,
                helpers: Helpers::new(self.types.libraries),
            });
            self.types.instances.len() - 1
        });
        &mut self.types.instances[place]
    }

    /// The name of a helper for values of this shape.
    pub(super) fn helper(&mut self, name: &'static str, shape: &Shape) -> String {
        let instance = self.instance(shape);
        let was_compared = instance.helpers.is_wanted("compare");
        let function = format!("_{}{}", instance.helpers.want(name), instance.words[0].1);
        if instance.helpers.is_wanted("compare") && !was_compared {
            self.define_comparator(shape);
        }
        function
    }

    /// The name of a helper for bags of these elements.
    pub(super) fn bag_helper(&mut self, name: &'static str, element: &Shape) -> String {
        let is_by_stake = self.program.spec.is_by_stake;
        let item = self.item(element);
        let located = if is_by_stake { format!("{item} memory") } else { self.located(element) };
        let value = String::from(if is_by_stake { ".value" } else { "" });
        let words = &mut self.instance(element).words;
        if !words.iter().any(|(word, _)| *word == "$Item") {
            words.extend([("$Item", item), ("$item", located), ("$of", value)]);
        }
        self.helper(name, element)
    }

    /// A function that is negative, zero or positive as its first value is less, equal or greater.
    fn define_comparator(&mut self, shape: &Shape) {
        let body = match shape {
            Shape::Bool => "if (a == b) {\nreturn 0;\n}\nreturn b ? int256(-1) : int256(1);".into(),
            Shape::Option(held) => format!(
                "if (!a.isSome || !b.isSome) {{\nreturn {}(a.isSome, b.isSome);\n}}\nreturn {}(a.value, b.value);",
                self.helper("compare", &Shape::Bool),
                self.helper("compare", held),
            ),
            Shape::Record(declared, fields) => {
                let named = self.record(declared, fields);
                let step = |(member, field)| {
                    format!("order = {}(a.{member}, b.{member});", self.helper("compare", field))
                };
                let steps: Vec<_> = named.members.iter().zip(fields.iter()).map(step).collect();
                steps.join("\nif (order != 0) {\nreturn order;\n}\n")
            }
            _ => "if (a == b) {\nreturn 0;\n}\nreturn a < b ? int256(-1) : int256(1);".into(),
        };
        let (name, ty) = (self.helper("compare", shape), self.located(shape));
        self.types.comparators += &format!(
            "\nfunction {name}({ty} a, {ty} b) private pure returns (int256 order) {{\n{body}\n}}\n"
        );
    }
}
