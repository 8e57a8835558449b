//! A spec as it is written.

use crate::ir::{BinaryOp, Comparison, Network, Quantifier, Span};
use crate::value::Value;

#[derive(Clone, Debug, Default)]
pub struct File {
    pub items: Vec<Item>,
    pub comments: Vec<Comment>,
    /// The words of the declarations that did not parse, which may have declared any of them.
    pub unparsed: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Comment {
    /// With its slashes.
    pub text: String,
    pub span: Span,
    /// Whether only space comes before it on its line.
    pub own_line: bool,
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    /// The `///` lines above it, without their slashes.
    pub doc: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    Validity(Name),
    System(Vec<(Name, Literal)>),
    Quorum(Expr),
    FaultsByStake,
    Model(Network),
    KeyedBy(Type),
    Input(Type, Option<Condition>),
    Output(Type, Option<Condition>),
    Assume(Expr),
    Rule { name: Name, body: Expr },
    Decide(Expr),
    Definition(Definition),
    Type { name: Name, body: TypeBody },
}

/// `where name: body`.
#[derive(Clone, Debug)]
pub struct Condition {
    pub name: Name,
    pub body: Expr,
}

/// A `const` or a `def`.
#[derive(Clone, Debug)]
pub struct Definition {
    pub constant: bool,
    pub name: Name,
    /// `None` where there are no parentheses.
    pub parameters: Option<Vec<(Name, Type)>>,
    /// Where the name and the parameters end.
    pub head_end: usize,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub enum TypeBody {
    Alias(Type),
    Enum(Vec<Name>),
    Record(Vec<(Name, Type)>),
    Extern,
}

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: Box<TypeKind>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Named(Name),
    /// `Option<T>` or `Bag<T>`.
    Applied(Name, Type),
    Range(Expr, Expr),
    /// `Decimal<D>` or `Decimal<D, T>`.
    Decimal(Expr, Option<Type>),
}

#[derive(Clone, Debug)]
pub struct Literal {
    pub value: Value,
    /// After the point.
    pub digits: u32,
    pub spelling: String,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: Box<ExprKind>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Literal(Literal),
    Path(Path),
    Parenthesized(Expr),
    Call {
        function: Name,
        arguments: Vec<Expr>,
    },
    Record {
        name: Name,
        fields: Vec<(Name, Expr)>,
    },
    Vector(Vec<Expr>),
    Field(Expr, Name),
    Index(Expr, Expr),
    Not(Expr),
    Negate(Expr),
    /// Never `min` or `max`, which are calls.
    Binary(BinaryOp, Expr, Expr),
    Compare(Expr, Vec<(Comparison, Expr)>),
    In(Expr, Expr),
    /// `a ?? b`.
    OrElse(Expr, Expr),
    Let {
        name: Name,
        value: Expr,
        body: Expr,
    },
    If {
        condition: Expr,
        then: Expr,
        otherwise: Expr,
    },
    Match {
        scrutinee: Expr,
        arms: Vec<(Pattern, Expr)>,
    },
    Quantify {
        quantifier: Quantifier,
        binder: Binder,
        range: Range,
        body: Expr,
    },
    Count {
        binder: Binder,
        bag: Expr,
        test: Expr,
    },
    Collect {
        element: Expr,
        binder: Binder,
        bag: Expr,
        filter: Option<Expr>,
    },
}

/// The variable of a loop: `x`, or `Some(x)`.
#[derive(Clone, Debug)]
pub struct Binder {
    pub name: Name,
    /// How many `Some`s stand around the name. The loop takes only the elements that have them.
    pub options: usize,
}

/// `name` or `Enum::name`.
#[derive(Clone, Debug)]
pub struct Path {
    pub qualifier: Option<Name>,
    pub name: Name,
}

#[derive(Clone, Debug)]
pub enum Range {
    /// A bag, or a name that turns out to be a type's.
    Expr(Expr),
    Type(Type),
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Literal(Literal),
    /// `_` too.
    Path(Path),
    /// `Some(x)`.
    Applied(Name, Box<Pattern>),
}

/// How tightly a form binds, from the loosest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Binder,
    Iff,
    Implies,
    Or,
    And,
    Not,
    Comparison,
    OrElse,
    Sum,
    Product,
    Negate,
    Postfix,
}

impl Precedence {
    pub fn of(operator: BinaryOp) -> Self {
        match operator {
            BinaryOp::Iff => Self::Iff,
            BinaryOp::Implies => Self::Implies,
            BinaryOp::Or => Self::Or,
            BinaryOp::And => Self::And,
            BinaryOp::Add | BinaryOp::Subtract => Self::Sum,
            BinaryOp::Multiply | BinaryOp::Divide | BinaryOp::Remainder => Self::Product,
            BinaryOp::Min | BinaryOp::Max => Self::Postfix,
        }
    }

    /// The loosest forms that may stand, without parentheses, left and right of `operator`.
    pub fn of_operands(operator: BinaryOp) -> (Self, Self) {
        match Self::of(operator) {
            Self::Iff => (Self::Iff, Self::Implies),
            Self::Implies => (Self::Or, Self::Implies),
            Self::Or => (Self::Or, Self::And),
            Self::And => (Self::And, Self::Not),
            Self::Sum => (Self::Sum, Self::Product),
            Self::Product => (Self::Product, Self::Negate),
            _ => (Self::Binder, Self::Binder),
        }
    }
}

impl Item {
    /// The name that it gives to the property, a rule, a definition or a type.
    pub fn name(&self) -> Option<&Name> {
        match &self.kind {
            ItemKind::Validity(name)
            | ItemKind::Rule { name, .. }
            | ItemKind::Type { name, .. }
            | ItemKind::Definition(Definition { name, .. }) => Some(name),
            _ => None,
        }
    }

    pub fn keyword(&self) -> &'static str {
        match &self.kind {
            ItemKind::Validity(_) => "validity",
            ItemKind::System(_) => "system",
            ItemKind::Quorum(_) => "quorum",
            ItemKind::FaultsByStake => "faults by stake",
            ItemKind::Model(_) => "model",
            ItemKind::KeyedBy(_) => "keyed by",
            ItemKind::Input(..) => "input",
            ItemKind::Output(..) => "output",
            ItemKind::Assume(_) => "assume",
            ItemKind::Rule { .. } => "rule",
            ItemKind::Decide(_) => "decide",
            ItemKind::Definition(Definition { constant: true, .. }) => "const",
            ItemKind::Definition(_) => "def",
            ItemKind::Type { body: TypeBody::Alias(_), .. } => "type",
            ItemKind::Type { body: TypeBody::Enum(_), .. } => "enum",
            ItemKind::Type { body: TypeBody::Record(_), .. } => "record",
            ItemKind::Type { body: TypeBody::Extern, .. } => "extern type",
        }
    }
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Self {
        Self { kind: Box::new(kind), span }
    }

    /// The name that is the whole of this expression.
    pub fn as_name(&self) -> Option<&Name> {
        match &*self.kind {
            ExprKind::Path(Path { qualifier: None, name }) => Some(name),
            _ => None,
        }
    }
}
