//! The typed tree that the printer, the interpreter, the checker and the code generator read.
//!
//! Names are resolved, aliases are gone, and constants and definitions are expanded.

mod build;
mod decimal;
mod defined;
mod expr;
mod given;
mod linear;
mod narrow;
mod ty;

pub use expr::{
    Aggregate, Arm, BinaryOp, Comparison, Expr, Kind, Pattern, Quantifier, Range, UnaryOp, Var,
};
pub use given::Given;
pub use narrow::Narrowing;
pub use ty::{Bounds, EnumType, RecordType, Type};

use std::sync::Arc;

use crate::value::{Size, SizeError};

/// Byte offsets into the source text. Synthesized expressions have the default, empty span.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn contains(self, inner: Self) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }
}

/// What a spec assumes of the network.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Network {
    /// Messages arrive within a bound only from some unknown time on
    #[default]
    Partial,
    /// Messages always arrive within a known bound, and are signed
    Synchronous,
}

impl std::fmt::Display for Network {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(if *self == Self::Partial { "partial" } else { "synchronous" })
    }
}

/// A spec that type-checks.
#[derive(Clone, Debug)]
pub struct Spec {
    pub name: String,
    pub name_span: Span,
    /// The `///` lines above `validity`.
    pub doc: String,
    pub system: Option<Size>,
    pub network: Network,
    /// The `quorum` item: the fewest entries of a vector.
    pub quorum: Option<Expr>,
    /// Whether the spec has `faults by stake`.
    pub is_by_stake: bool,
    /// The type of the `keyed by` item. The rest of the spec then describes one key.
    pub key: Option<Type>,
    pub input: Type,
    pub output: Type,
    /// Only the values that meet these may be proposed, and decided.
    pub input_condition: Option<Condition>,
    pub output_condition: Option<Condition>,
    /// The body of each rule already says that these imply it.
    pub assumptions: Vec<Assumption>,
    pub rules: Vec<Rule>,
    pub decide: Option<Expr>,
    /// Every name that the file declares, so that a printed Λ can stay clear of them.
    pub declared: Arc<[String]>,
    /// The `def`s and `const`s that were expanded, so that a printed Λ can use them.
    pub definitions: Arc<[Definition]>,
    /// What the spans point into.
    pub text: Arc<str>,
}

impl Spec {
    pub fn size(&self, n: usize, t: usize) -> Result<Size, SizeError> {
        if self.is_by_stake { Size::of_stake(n, t) } else { Size::new(n, t) }
    }

    /// The fewest and the most entries of a vector that processes agree on.
    pub fn vector_lengths(&self) -> [Expr; 2] {
        let waited_for = || Expr::n().binary(BinaryOp::Subtract, Expr::t());
        match &self.quorum {
            Some(quorum) => [quorum.clone(), Expr::n()],
            None if self.has_exact_length() => [waited_for(), waited_for()],
            None => [waited_for(), Expr::n()],
        }
    }

    /// Whether each vector has `n - t` entries. A quorum of stake overshoots, and a synchronous
    /// protocol hears all who speak.
    pub fn has_exact_length(&self) -> bool {
        self.quorum.is_none() && !self.is_by_stake && !self.is_synchronous()
    }

    pub fn is_synchronous(&self) -> bool {
        self.network == Network::Synchronous
    }

    /// Whether processes can agree on a vector.
    pub fn can_agree_at(&self, size: Size) -> bool {
        self.is_synchronous() || size.is_resilient()
    }

    /// Whether `decide` can tell how the stake is divided among members.
    pub fn counts_members(&self) -> bool {
        let mut parts = self.decide.iter().flat_map(Expr::descendants);
        parts.any(|part| matches!(*part.kind, Kind::Unweighted(_)))
    }

    /// For a keyed spec: that no entry has the key, and no previous decision.
    pub fn lacks_key(&self) -> Option<Expr> {
        self.key.as_ref()?;
        let var = Var::fresh("x");
        let mut has_it =
            Expr::entries(&self.input).exists(var.clone(), var.of_type(&self.input).is_some());
        if self.reads_previous() {
            let had_it = Expr::previous(&self.output).map_or(Expr::truth(false), |it| it.is_some());
            has_it = has_it.binary(BinaryOp::Or, had_it);
        }
        Some(has_it.negation())
    }

    pub fn side(&self, side: Side) -> (&Type, Option<&Condition>) {
        match side {
            Side::Input => (&self.input, self.input_condition.as_ref()),
            Side::Output => (&self.output, self.output_condition.as_ref()),
        }
    }

    pub fn conditions(&self) -> impl Iterator<Item = &Expr> {
        self.input_condition.iter().chain(&self.output_condition).map(|it| &it.body)
    }

    /// The rules, `decide`, the quorum, the assumptions and the conditions of the types.
    pub fn roots(&self) -> impl Iterator<Item = &Expr> {
        let rules = self.rules.iter().map(|rule| &rule.body);
        let assumptions = self.assumptions.iter().map(|assumption| &assumption.body);
        rules.chain(&self.decide).chain(&self.quorum).chain(assumptions).chain(self.conditions())
    }

    pub fn without_decide(&self) -> Self {
        let (rules, assumptions) = (self.rules.clone(), self.assumptions.clone());
        Self { rules, assumptions, ..self.without_rules() }
    }

    /// With no assumption and no `decide` either.
    pub fn without_rules(&self) -> Self {
        Self {
            name: self.name.clone(),
            name_span: self.name_span,
            doc: self.doc.clone(),
            system: self.system,
            network: self.network,
            quorum: self.quorum.clone(),
            is_by_stake: self.is_by_stake,
            key: self.key.clone(),
            input: self.input.clone(),
            output: self.output.clone(),
            input_condition: self.input_condition.clone(),
            output_condition: self.output_condition.clone(),
            assumptions: Vec::new(),
            rules: Vec::new(),
            decide: None,
            declared: self.declared.clone(),
            definitions: self.definitions.clone(),
            text: self.text.clone(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Input,
    Output,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Input, Self::Output];

    pub fn name(self) -> &'static str {
        if self == Self::Input { "input" } else { "output" }
    }
}

/// `where var: body`. The body reads only its variable, `n` and `t`. In a keyed spec the variable is
/// the option at one key.
#[derive(Clone, Debug)]
pub struct Condition {
    pub var: Var,
    pub body: Expr,
}

impl Condition {
    /// Whether the value meets it.
    pub fn of(&self, value: Expr) -> Expr {
        value.bound_as(self.var.clone(), self.body.clone())
    }
}

/// An `assume` item.
#[derive(Clone, Debug)]
pub struct Assumption {
    /// As it is written, on one line.
    pub text: String,
    pub body: Expr,
}

/// A `def` or a `const`, as it was typed at its first use.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    /// `None` where there are no parentheses.
    pub parameters: Option<Vec<Var>>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub name: String,
    pub doc: String,
    /// The whole item, from the word `rule`.
    pub span: Span,
    pub body: Expr,
}
