//! Writes code out in the Rust types that its place of use wants.

use std::collections::HashSet;

use num_bigint::BigInt;

use super::Generator;
use super::code::{Access, Block, Code, Node, Pattern, Precedence, Rust};
use crate::codegen::integer::{IntType, Interval};
use crate::codegen::shape::{IntShape, Shape};
use crate::codegen::text::{can_fail, mentions, uses};

/// Whether rustc knows the type from the surroundings, so that literals need not state it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Typing {
    Known,
    Stated,
}

/// The statements of a block, each on its line, and its result.
pub struct Body {
    pub statements: String,
    pub result: Rust,
}

impl Body {
    pub fn lines(&self) -> String {
        format!("{}{}", self.statements, self.result.text)
    }

    pub fn expression(self) -> Rust {
        if self.statements.is_empty() {
            return self.result;
        }
        Rust::value(format!("{{\n{}\n}}", self.lines()), Precedence::Enclosed)
    }

    /// The body of a function that returns an option.
    pub fn fallible(self) -> Self {
        let text = match self.result.text.strip_suffix('?') {
            Some(option) if self.result.precedence == Precedence::Atom => option.to_owned(),
            _ => format!("Some({})", self.result.text),
        };
        Self { result: Rust::call(text), ..self }
    }
}

impl Generator<'_> {
    /// The code in its own types.
    pub(super) fn rust(&self, code: &Code) -> Rust {
        self.render(code, &code.shape, Typing::Stated)
    }

    pub(super) fn owned(&self, code: &Code, to: &Shape, typing: Typing) -> Rust {
        self.render(code, to, typing).owned(to)
    }

    /// The code in the types of `to`. A value that they cannot hold fails with `?`.
    pub(super) fn render(&self, code: &Code, to: &Shape, typing: Typing) -> Rust {
        match (&code.node, to) {
            (Node::Rust(rust), _) => self.convert(rust.clone(), &code.shape, to),
            (Node::Number(number), _) => literal(number, to.number().ty(), typing),
            (Node::Option(None), _) => Rust::call(match typing {
                Typing::Known => "None".into(),
                Typing::Stated => format!("None::<{}>", self.types.rust(to.inner())),
            }),
            (Node::Option(Some(inner)), _) => {
                Rust::call(format!("Some({})", self.owned(inner, to.inner(), typing).text))
            }
            (Node::Record(fields), _) => self.structure(to, fields),
            (Node::Slots(slots), _) => {
                let slot = Shape::Option(Box::new(to.inner().clone()));
                let line = |code| format!("{},\n", self.owned(code, &slot, typing).text);
                Rust::call(format!("vec![\n{}]", slots.iter().map(line).collect::<String>()))
            }
            (Node::If { condition, then, otherwise }, _) => {
                let (then, rest) = (self.body(then, to, typing), self.body(otherwise, to, typing));
                let is_chain =
                    rest.statements.is_empty() && matches!(otherwise.result.node, Node::If { .. });
                let rest =
                    if is_chain { rest.lines() } else { format!("{{\n{}\n}}", rest.lines()) };
                let text = format!("if {condition} {{\n{}\n}} else {rest}", then.lines());
                Rust::value(text, Precedence::Enclosed)
            }
            (Node::Match { scrutinee, arms }, _) => {
                let arm = |(pattern, block): &(Pattern, Block)| {
                    let body = self.body(block, to, typing).expression().text;
                    match pattern {
                        Pattern::Fixed(pattern) => format!("{pattern} => {body},\n"),
                        Pattern::Some(name) if uses(&body, name) => {
                            format!("Some({name}) => {body},\n")
                        }
                        Pattern::Some(_) => format!("Some(_) => {body},\n"),
                    }
                };
                let arms: String = arms.iter().map(arm).collect();
                Rust::value(format!("match {scrutinee} {{\n{arms}}}"), Precedence::Enclosed)
            }
        }
    }

    /// A block, less the bindings that nothing uses.
    pub(super) fn body(&self, block: &Block, to: &Shape, typing: Typing) -> Body {
        let mut result = self.owned(&block.result, to, typing);
        let mut used: HashSet<String> = mentions(&result.text).map(str::to_owned).collect();
        let mut statements = Vec::new();
        for binding in block.bindings.iter().rev() {
            if !used.contains(&binding.name) {
                continue;
            }
            used.extend(mentions(&binding.value).map(str::to_owned));
            if statements.is_empty() && result.text == binding.name {
                result = Rust::value(binding.value.clone(), Precedence::Enclosed);
            } else {
                statements.push(format!("let {} = {};\n", binding.name, binding.value));
            }
        }
        Body { statements: statements.into_iter().rev().collect(), result }
    }

    fn structure(&self, to: &Shape, values: &[Code]) -> Rust {
        let (named, shapes) = self.fields(to);
        let field = |((member, shape), code): ((&String, &Shape), &Code)| match self
            .owned(code, shape, Typing::Known)
            .text
        {
            value if value == *member => value,
            value => format!("{member}: {value}"),
        };
        let fields: Vec<_> = named.members.iter().zip(shapes).zip(values).map(field).collect();
        Rust::value(format!("{} {{ {} }}", named.name, fields.join(", ")), Precedence::Enclosed)
    }

    fn convert(&self, rust: Rust, from: &Shape, to: &Shape) -> Rust {
        if self.types.rust(from) == self.types.rust(to) {
            return rust;
        }
        let inner = |access, from: &Shape, to: &Shape| {
            self.convert(Rust::atom("inner", access), from, to).owned(to).text
        };
        match from {
            Shape::Int(from) => convert_integer(rust, from, to.number().ty()),
            Shape::Option(_) => {
                let option = rust.owned(from).receiver();
                let inner = inner(Access::Value, from.inner(), to.inner());
                Rust::call(match can_fail(&inner) {
                    true => format!("{option}.map_or(Some(None), |inner| Some(Some({inner})))?"),
                    false => format!("{option}.map(|inner| {inner})"),
                })
            }
            Shape::Record(..) if rust.access == Access::Value => {
                let record = inner(Access::Place, from, to);
                let text = format!("{{\nlet inner = {};\n{record}\n}}", rust.text);
                Rust::value(text, Precedence::Enclosed)
            }
            Shape::Record(..) => {
                let (named, shapes) = self.fields(from);
                let field = |(member, shape): (&String, &Shape)| {
                    Code::new(shape.clone(), rust.field(member))
                };
                self.structure(to, &named.members.iter().zip(shapes).map(field).collect::<Vec<_>>())
            }
            Shape::Bag(..) if self.types.is_by_stake => {
                // A bag is only ever widened, so no value is lost.
                let inner = inner(Access::Reference, from.inner(), to.inner());
                Rust::call(format!("{}.converted(|inner| Some({inner}))", rust.receiver()))
            }
            // Only bags and vectors are left. Conversion keeps a bag in order.
            _ => {
                let item = |shape: &Shape| match shape {
                    Shape::Vector(entry, _) => Shape::Option(entry.clone()),
                    _ => shape.inner().clone(),
                };
                let (items, inner) =
                    (rust.receiver(), inner(Access::Reference, &item(from), &item(to)));
                Rust::call(match can_fail(&inner) {
                    true => format!(
                        "{items}.iter().map(|inner| Some({inner})).collect::<Option<Vec<_>>>()?"
                    ),
                    false => format!("{items}.iter().map(|inner| {inner}).collect::<Vec<_>>()"),
                })
            }
        }
    }
}

fn convert_integer(rust: Rust, from: &IntShape, to: IntType) -> Rust {
    if from.ty() == IntType::Big {
        Rust::call(format!("{to}::try_from({}).ok()?", rust.borrowed().text))
    } else if to.converts_from(from.ty()) {
        Rust::call(format!("{to}::from({})", rust.place().text))
    } else if to.values().includes(&from.values) {
        let operand = rust.place().operand(Precedence::Prefix);
        Rust::value(format!("{operand} as {to}"), Precedence::Enclosed)
    } else {
        Rust::call(format!("{to}::try_from({}).ok()?", rust.place().text))
    }
}

pub fn literal(number: &BigInt, ty: IntType, typing: Typing) -> Rust {
    let value = Interval::exactly(number.clone());
    if ty == IntType::Big {
        return Rust::call(match i32::try_from(number) {
            Ok(small) => format!("BigInt::from({small})"),
            Err(_) => format!("big(\"{number}\")"),
        });
    }
    if !ty.values().includes(&value) {
        return Rust::call(format!("None::<{ty}>?"));
    }
    let text = if typing == Typing::Known { number.to_string() } else { format!("{number}_{ty}") };
    Rust::value(text, if value.is_at_least(0) { Precedence::Atom } else { Precedence::Prefix })
}
