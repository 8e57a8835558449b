//! Expressions.

use std::cmp::Ordering;
use std::sync::Arc;

use super::{Span, Type};
use crate::value::Value;

/// A typed expression. Every type in it is complete: a `None` knows its `Option<T>`.
///
/// An undefined operand makes the whole undefined, except behind the guard of `and`, `or`,
/// `implies`, `if` or `match`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expr {
    pub kind: Arc<Kind>,
    pub ty: Type,
    pub span: Span,
}

/// A bound variable. A use refers to the nearest binder with the same `id`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Var {
    pub id: u32,
    /// Only a hint for printing: two variables in one scope may share it.
    pub name: Arc<str>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Literal(Value),
    Var(Var),
    N,
    T,
    Processes,
    Previous,
    /// The key that is being decided, in a keyed spec.
    Key,
    /// The time of the decision, in Unix milliseconds.
    Now,
    Decision,
    Correct,
    Proposals,
    /// `e in pool`.
    InPool(Expr),
    /// `proposal(p)`.
    Proposal(Expr),
    /// `vector`, of type `Vector`.
    Vector,
    /// `Vector[a, b, …]`: one option a process.
    VectorOf(Vec<Expr>),
    /// `v[p]`.
    Entry {
        vector: Expr,
        process: Expr,
    },
    /// A `Vector` used as the bag of its entries. It has no syntax of its own.
    Entries(Expr),
    /// `unweighted(vector)`: an element for each member that has an entry.
    Unweighted(Expr),
    /// What the `Some`s of a bag hold. It is written as the pattern `Some(x)` of a loop.
    Contents(Expr),
    Union(Expr, Expr),
    /// The elements whose rank, counted from 1, is from `first` to `last`. There may be none.
    Ranks {
        bag: Expr,
        first: Expr,
        last: Expr,
    },
    Some(Expr),
    /// The fields in the order of the declaration.
    Record(Vec<Expr>),
    Field(Expr, usize),
    /// The number with the digits of this expression's type, rounded down where those are fewer.
    /// All other operations work on scaled integers as they are.
    Rescale(Expr),
    Unary(UnaryOp, Expr),
    Binary(BinaryOp, Expr, Expr),
    /// `a <= b < c`, with one link or more. No link guards the next.
    Compare(Expr, Vec<(Comparison, Expr)>),
    In {
        element: Expr,
        bag: Expr,
    },
    /// Also how a definition takes its arguments.
    Let {
        var: Var,
        value: Expr,
        body: Expr,
    },
    If {
        condition: Expr,
        then: Expr,
        otherwise: Expr,
    },
    /// The first arm that fits is taken, and one always does.
    Match {
        scrutinee: Expr,
        arms: Vec<Arm>,
    },
    Quantify {
        quantifier: Quantifier,
        var: Var,
        range: Range,
        body: Expr,
    },
    Count {
        var: Var,
        bag: Expr,
        test: Expr,
    },
    /// `[element for var in bag if filter]`. The filter guards the element.
    Collect {
        var: Var,
        bag: Expr,
        filter: Option<Expr>,
        element: Expr,
    },
    Aggregate(Aggregate, Expr),
    Kth {
        bag: Expr,
        rank: Expr,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Not,
    Negate,
    Abs,
    /// Rounds down, and is undefined below 0. Its operand has twice the digits of the result.
    Sqrt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    And,
    Or,
    Implies,
    Iff,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    /// `min(a, b)`, on any ordered type.
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    /// How the language writes it, and Rust too.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
        }
    }

    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Forall,
    Exists,
}

/// What a quantifier ranges over.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Range {
    Bag(Expr),
    Type(Type),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Aggregate {
    Size,
    Sum,
    Min,
    Max,
    Median,
    Mode,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Arm {
    pub pattern: Pattern,
    pub body: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pattern {
    Wildcard,
    /// A variant, a literal or `None`.
    Literal(Value),
    /// `Some(name)`, or `Some(_)`.
    Some(Option<Var>),
}

/// The operands of a `&Kind` or a `&mut Kind`, from left to right.
macro_rules! operands {
    ($kind:expr, $iter:ident $(, $mut:tt)?) => {
        match $kind {
            Kind::Literal(_)
            | Kind::Var(_)
            | Kind::N
            | Kind::T
            | Kind::Processes
            | Kind::Previous
            | Kind::Key
            | Kind::Now
            | Kind::Decision
            | Kind::Correct
            | Kind::Proposals
            | Kind::Vector => Vec::new(),
            Kind::InPool(a)
            | Kind::Proposal(a)
            | Kind::Entries(a)
            | Kind::Unweighted(a)
            | Kind::Contents(a)
            | Kind::Some(a)
            | Kind::Field(a, _)
            | Kind::Rescale(a)
            | Kind::Unary(_, a)
            | Kind::Aggregate(_, a)
            | Kind::Quantify { range: Range::Type(_), body: a, .. } => vec![a],
            Kind::Entry { vector: a, process: b }
            | Kind::Binary(_, a, b)
            | Kind::Union(a, b)
            | Kind::In { element: a, bag: b }
            | Kind::Let { value: a, body: b, .. }
            | Kind::Quantify { range: Range::Bag(a), body: b, .. }
            | Kind::Count { bag: a, test: b, .. }
            | Kind::Kth { bag: a, rank: b } => vec![a, b],
            Kind::VectorOf(parts) | Kind::Record(parts) => parts.$iter().collect(),
            Kind::Compare(first, links) => {
                std::iter::once(first).chain(links.$iter().map(|(_, next)| next)).collect()
            }
            Kind::Ranks { bag, first, last } => vec![bag, first, last],
            Kind::If { condition, then, otherwise } => vec![condition, then, otherwise],
            Kind::Match { scrutinee, arms } => {
                std::iter::once(scrutinee).chain(arms.$iter().map(|arm| &$($mut)? arm.body)).collect()
            }
            Kind::Collect { bag, filter, element, .. } => {
                [Some(bag), filter.$iter().next(), Some(element)].into_iter().flatten().collect()
            }
        }
    };
}

impl Expr {
    /// An expression that stands in no file.
    pub fn new(kind: Kind, ty: Type) -> Self {
        Self { kind: Arc::new(kind), ty, span: Span::default() }
    }

    /// The direct operands, from left to right.
    pub fn children(&self) -> Vec<&Self> {
        operands!(&*self.kind, iter)
    }

    /// This expression and all inside it, parents first.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.children().into_iter().rev());
            Some(next)
        })
    }

    /// Whether `leaf`, such as `Kind::Vector`, stands somewhere in it.
    pub fn reads(&self, leaf: &Kind) -> bool {
        self.descendants().any(|part| *part.kind == *leaf)
    }

    pub fn reads_size(&self) -> bool {
        self.descendants().any(|part| matches!(*part.kind, Kind::N | Kind::T | Kind::Processes))
    }

    /// The same expression over other operands, which `map` gives in the order of `children`.
    pub fn try_map(&self, mut map: impl FnMut(&Self) -> Option<Self>) -> Option<Self> {
        let mut kind = (*self.kind).clone();
        let operands: Vec<&mut Self> = operands!(&mut kind, iter_mut, mut);
        if operands.is_empty() {
            return Some(self.clone());
        }
        for operand in operands {
            *operand = map(operand)?;
        }
        Some(Self { kind: Arc::new(kind), ..self.clone() })
    }

    pub fn map(&self, mut map: impl FnMut(&Self) -> Self) -> Self {
        self.try_map(|operand| Some(map(operand))).unwrap_or_else(|| self.clone())
    }

    /// With each `let` replaced by its value; `None` if that visits more than `most` nodes.
    pub fn without_lets(&self, mut most: usize) -> Option<Self> {
        fn inline(expr: &Expr, lets: &[(u32, Expr)], allowance: &mut usize) -> Option<Expr> {
            *allowance = allowance.checked_sub(1)?;
            match &*expr.kind {
                Kind::Var(var) => match lets.iter().rfind(|(id, _)| *id == var.id) {
                    Some((_, value)) => inline(value, &[], allowance),
                    None => Some(expr.clone()),
                },
                Kind::Let { var, value, body } => {
                    let bound = (var.id, inline(value, lets, allowance)?);
                    inline(body, &[lets, &[bound]].concat(), allowance)
                }
                _ => expr.try_map(|child| inline(child, lets, allowance)),
            }
        }
        inline(self, &[], &mut most)
    }

    /// The variables that this node itself binds.
    pub fn binders(&self) -> Vec<&Var> {
        match &*self.kind {
            Kind::Let { var, .. }
            | Kind::Quantify { var, .. }
            | Kind::Count { var, .. }
            | Kind::Collect { var, .. } => vec![var],
            Kind::Match { arms, .. } => (arms.iter())
                .filter_map(|arm| match &arm.pattern {
                    Pattern::Some(var) => var.as_ref(),
                    _ => None,
                })
                .collect(),
            _ => Vec::new(),
        }
    }

    /// The ids of the variables that it uses and does not bind, with repeats.
    pub fn free_variables(&self) -> Vec<u32> {
        if let Kind::Var(var) = &*self.kind {
            return vec![var.id];
        }
        let binders = self.binders();
        let used = self.children().into_iter().flat_map(Self::free_variables);
        used.filter(|id| binders.iter().all(|var| var.id != *id)).collect()
    }

    /// Rewrites from the top: where `replace` answers, its answer stands for the whole.
    pub fn rewrite(&self, replace: &impl Fn(&Self) -> Option<Self>) -> Self {
        replace(self).unwrap_or_else(|| self.map(|child| child.rewrite(replace)))
    }
}
