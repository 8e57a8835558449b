//! An expression of a target language, which knows where it needs parentheses.

use std::fmt;

/// How tightly an expression binds. All targets agree on this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// In parentheses wherever it is an operand.
    Loose,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Prefix,
    Atom,
}

#[derive(Clone, Debug)]
pub enum Code {
    /// A variable, whose value lives on after it is read.
    Place(String),
    Atom(String),
    Member(Box<Code>, String),
    Call(Box<Code>, Vec<Code>),
    Prefix(&'static str, Box<Code>),
    Infix(Box<Code>, &'static str, Level, Box<Code>),
    Group(Box<Code>),
    /// Items between two brackets, each after its label.
    List {
        open: String,
        items: Vec<(String, Code)>,
        close: &'static str,
        level: Level,
    },
}

impl Code {
    pub fn atom(text: impl Into<String>) -> Self {
        Self::Atom(text.into())
    }

    pub fn integer(digits: &str) -> Self {
        match digits.strip_prefix('-') {
            Some(magnitude) => Self::atom(magnitude).prefixed("-"),
            None => Self::atom(digits),
        }
    }

    pub fn call(function: impl Into<String>, arguments: impl Into<Vec<Self>>) -> Self {
        Self::Call(Box::new(Self::atom(function)), arguments.into())
    }

    pub fn member(self, name: &str) -> Self {
        Self::Member(self.operand(Level::Atom), name.into())
    }

    pub fn method(self, name: &str, arguments: impl Into<Vec<Self>>) -> Self {
        Self::Call(Box::new(self.member(name)), arguments.into())
    }

    pub fn prefixed(self, operator: &'static str) -> Self {
        Self::Prefix(operator, self.operand(Level::Atom))
    }

    pub fn infix(self, operator: &'static str, level: Level, right: Self) -> Self {
        let (left_needs, right_needs) = match level {
            Level::Or | Level::And => (level, level),
            Level::Comparison => (Level::Sum, Level::Sum),
            Level::Sum if right.level() != Level::Prefix => (Level::Sum, Level::Product),
            Level::Loose => (Level::Prefix, Level::Atom),
            Level::Sum | Level::Product | Level::Prefix | Level::Atom => (level, Level::Atom),
        };
        let is_borrowed = matches!(right, Self::Prefix("&", _));
        let right = if is_borrowed { Box::new(right) } else { right.operand(right_needs) };
        Self::Infix(self.operand(left_needs), operator, level, right)
    }

    fn operand(self, needs: Level) -> Box<Self> {
        Box::new(if self.level() < needs { Self::Group(Box::new(self)) } else { self })
    }

    pub fn level(&self) -> Level {
        match self {
            Self::Infix(_, _, level, _) | Self::List { level, .. } => *level,
            Self::Prefix(..) => Level::Prefix,
            Self::Place(_) | Self::Atom(_) | Self::Member(..) | Self::Call(..) | Self::Group(_) => {
                Level::Atom
            }
        }
    }

    pub fn is_place(&self) -> bool {
        match self {
            Self::Member(whole, _) => whole.is_place(),
            _ => matches!(self, Self::Place(_)),
        }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Place(text) | Self::Atom(text) => f.write_str(text),
            Self::Member(whole, name) => write!(f, "{whole}.{name}"),
            Self::Call(function, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(Self::to_string).collect();
                write!(f, "{function}({})", arguments.join(", "))
            }
            Self::Prefix(operator, operand) => write!(f, "{operator}{operand}"),
            Self::Infix(left, operator, _, right) => write!(f, "{left} {operator} {right}"),
            Self::Group(inner) => write!(f, "({inner})"),
            Self::List { open, items, close, .. } => {
                let items: Vec<_> =
                    items.iter().map(|(label, item)| format!("{label}{item}")).collect();
                write!(f, "{open}{}{close}", items.join(", "))
            }
        }
    }
}
