//! Pieces of generated code.

use num_bigint::BigInt;

use crate::codegen::integer::Interval;
use crate::codegen::shape::{IntShape, Shape};
use crate::codegen::text::can_fail;

/// How tightly an expression holds together, from the loosest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    /// Blocks, casts and struct literals, which confuse Rust's parser as operands.
    Enclosed,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Prefix,
    Atom,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// A fresh value, free to move.
    Value,
    /// A variable, a constant or a field of one.
    Place,
    /// A `&` to the value.
    Reference,
}

/// The text of a Rust expression.
#[derive(Clone, Debug)]
pub struct Rust {
    pub text: String,
    pub precedence: Precedence,
    pub access: Access,
}

impl Rust {
    pub fn value(text: String, precedence: Precedence) -> Self {
        Self { text, precedence, access: Access::Value }
    }

    pub fn atom(text: impl Into<String>, access: Access) -> Self {
        Self { text: text.into(), precedence: Precedence::Atom, access }
    }

    pub fn call(text: String) -> Self {
        Self::atom(text, Access::Value)
    }

    /// The text, in parentheses unless it is at least as tight as `needed`.
    pub fn operand(&self, needed: Precedence) -> String {
        if self.precedence < needed { format!("({})", self.text) } else { self.text.clone() }
    }

    /// The text to put before a `.`.
    pub fn receiver(&self) -> String {
        self.operand(Precedence::Atom)
    }

    pub fn field(&self, member: &str) -> Self {
        let access = if self.access == Access::Value { Access::Value } else { Access::Place };
        Self::atom(format!("{}.{member}", self.receiver()), access)
    }

    /// The value itself, neither moved nor copied, as a comparison takes it.
    pub fn place(self) -> Self {
        match self.access {
            Access::Reference => Self {
                text: format!("*{}", self.operand(Precedence::Prefix)),
                precedence: Precedence::Prefix,
                access: Access::Place,
            },
            _ => self,
        }
    }

    pub fn borrowed(self) -> Self {
        match self.access {
            Access::Reference => self,
            _ => Self {
                text: format!("&{}", self.operand(Precedence::Prefix)),
                precedence: Precedence::Prefix,
                access: Access::Reference,
            },
        }
    }

    pub fn owned(self, shape: &Shape) -> Self {
        match shape {
            _ if self.access == Access::Value || shape.is_copy() => self.place(),
            Shape::Vector(..) => Self::call(format!("{}.to_vec()", self.receiver())),
            _ => Self::call(format!("{}.clone()", self.receiver())),
        }
    }
}

/// An expression whose Rust types may still change to suit where it is used.
#[derive(Clone, Debug)]
pub struct Code {
    pub shape: Shape,
    pub node: Node,
}

#[derive(Clone, Debug)]
pub enum Node {
    /// Already written, in the types of its shape.
    Rust(Rust),
    Number(BigInt),
    Option(Option<Box<Code>>),
    Record(Vec<Code>),
    Slots(Vec<Code>),
    If {
        condition: String,
        then: Box<Block>,
        otherwise: Box<Block>,
    },
    Match {
        scrutinee: String,
        arms: Vec<(Pattern, Block)>,
    },
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Fixed(String),
    /// `Some(name)`.
    Some(String),
}

#[derive(Clone, Debug)]
pub struct Block {
    pub bindings: Vec<Binding>,
    pub result: Code,
}

/// `let name = value;`
#[derive(Clone, Debug)]
pub struct Binding {
    pub name: String,
    pub value: String,
}

impl Code {
    pub fn new(shape: Shape, rust: Rust) -> Self {
        Self { shape, node: Node::Rust(rust) }
    }

    pub fn number(number: impl Into<BigInt>) -> Self {
        let number = number.into();
        let shape = IntShape { values: Interval::exactly(number.clone()), pinned: None };
        Self { shape: Shape::Int(shape), node: Node::Number(number) }
    }

    pub fn truth(truth: bool) -> Self {
        Self::new(Shape::Bool, Rust::atom(truth.to_string(), Access::Place))
    }

    pub fn boolean(text: String, precedence: Precedence) -> Self {
        Self::new(Shape::Bool, Rust::value(text, precedence))
    }

    pub fn some(inner: Self) -> Self {
        let shape = Shape::Option(Box::new(inner.shape.clone()));
        Self { shape, node: Node::Option(Some(Box::new(inner))) }
    }

    pub fn is_number(&self) -> bool {
        matches!(self.node, Node::Number(_))
    }

    /// Whether it can be repeated at no cost.
    pub fn is_simple(&self) -> bool {
        match &self.node {
            Node::Rust(rust) => rust.access != Access::Value && !can_fail(&rust.text),
            Node::Number(_) | Node::Option(None) => true,
            _ => false,
        }
    }
}
