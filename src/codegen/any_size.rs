//! One Λ for every size that meets a condition.

use num_traits::ToPrimitive;

use super::Program;
use super::program::is_fixed;
use crate::analysis::{AllSizes, Coverage};
use crate::eval::Interpreter;
use crate::ir::{BinaryOp, Comparison, Expr, Given, Kind, Spec, Type};
use crate::print;
use crate::value::{Condition, Edge, Size, Sizes, Value};

/// A step over which a quotient by any number up to 16 is linear.
const STEP: usize = 720_720;

#[derive(Clone, Debug)]
pub struct AnySize {
    pub condition: Expr,
    /// An option: the decision at the sizes where nodes need no message to reach it.
    pub constant: Option<Expr>,
    has_long_quorum: bool,
    smallest_runnable: Option<Size>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoAnySize {
    /// The proof covers only some sizes.
    Bounded,
    NoSizeWorks,
}

impl Program {
    pub fn for_any_size(spec: &Spec, found: &AllSizes) -> Result<Self, NoAnySize> {
        if found.proof != Coverage::AllSizes {
            return Err(NoAnySize::Bounded);
        }
        let (size, lambda) =
            found.smallest.zip(found.lambda.clone()).ok_or(NoAnySize::NoSizeWorks)?;
        let any_size = AnySize {
            condition: found.condition().clone(),
            constant: constant_part(lambda.expr(), &spec.output)
                .filter(|_| !spec.reads(Given::Now)),
            has_long_quorum: found.has_long_quorum,
            smallest_runnable: found.smallest_runnable,
        };
        // The condition holds only where the types have bounds.
        let program =
            Self::new(spec, size, lambda.expr().clone(), None).or(Err(NoAnySize::NoSizeWorks))?;
        Ok(Self { any_size: Some(any_size), proof: Some(lambda), ..program })
    }

    pub fn serves(&self, size: Size) -> bool {
        let holds = |any: &AnySize| {
            Interpreter::new(&self.spec, size).constant(&any.condition) == Ok(Value::Bool(true))
        };
        self.any_size.as_ref().map_or(size == self.size, holds)
    }

    /// The size with this `n` and the largest `t` that Λ serves with `n > 3t`.
    pub fn default_size(&self, n: usize) -> Option<Size> {
        let any = self.any_size.as_ref().map(|any| Sizes::Any(any.proved(self)));
        any.unwrap_or(Sizes::One(self.size)).with_most_faults(n, |size| self.serves(size))
    }
}

impl AnySize {
    /// Every size with `n > 3t`, for a `decide` that is run although it is not proved.
    pub fn resilient(smallest: Size) -> Self {
        let smallest_runnable = Some(smallest);
        Self {
            condition: is_resilient(),
            constant: None,
            has_long_quorum: false,
            smallest_runnable,
        }
    }

    /// The fewest entries of a vector, or its least stake. Where `n <= 3t` a `quorum` is ignored.
    pub fn quorum(spec: &Spec) -> Expr {
        let waited_for = Expr::n().binary(BinaryOp::Subtract, Expr::t());
        match spec.quorum.clone() {
            Some(quorum) => is_resilient().then_else(quorum, waited_for),
            None => waited_for,
        }
    }

    /// The condition, less the sizes at which the quorum is above `n - t`.
    pub fn runnable_condition(&self, spec: &Spec) -> Expr {
        let Some(quorum) = spec.quorum.clone().filter(|_| self.has_long_quorum) else {
            return self.condition.clone();
        };
        let waited_for = Expr::n().binary(BinaryOp::Subtract, Expr::t());
        let is_short = quorum.compare(Comparison::LessOrEqual, waited_for);
        let is_short = is_resilient().binary(BinaryOp::Implies, is_short);
        self.condition.clone().binary(BinaryOp::And, is_short)
    }

    /// For Λ alone, which takes any quorum.
    pub fn proved(&self, program: &Program) -> Condition {
        condition(&program.spec, &self.condition, program.size)
    }

    pub fn runnable(&self, spec: &Spec) -> Option<Condition> {
        Some(condition(spec, &self.runnable_condition(spec), self.smallest_runnable?))
    }
}

/// An option: Λ at the sizes where it is a constant. A Λ that was found has those in its first branch.
fn constant_part(lambda: &Expr, output: &Type) -> Option<Expr> {
    if is_fixed(lambda) {
        return Some(lambda.clone().some());
    }
    let Kind::If { condition, then, otherwise } = &*lambda.kind else { return None };
    let none = || Expr::literal(Value::Option(None), &Type::option(output.clone()));
    (is_fixed(condition) && is_fixed(then)).then(|| {
        let rest = constant_part(otherwise, output).unwrap_or_else(none);
        condition.clone().then_else(then.clone().some(), rest)
    })
}

fn is_resilient() -> Expr {
    Expr::n().compare(Comparison::Greater, Expr::int(3).binary(BinaryOp::Multiply, Expr::t()))
}

fn condition(spec: &Spec, condition: &Expr, smallest: Size) -> Condition {
    let mut edges = Vec::new();
    for part in condition.descendants() {
        let Kind::Compare(first, links) = &*part.kind else { continue };
        let sides: Vec<_> = [first].into_iter().chain(links.iter().map(|(_, next)| next)).collect();
        edges.extend(sides.windows(2).filter_map(|pair| edge(spec, pair[0], pair[1])));
    }
    Condition { text: print::expression(spec, condition), smallest, edges }
}

/// Where two sides meet, if they are linear. An edge only says where to look, so a wrong one does
/// no harm.
fn edge(spec: &Spec, left: &Expr, right: &Expr) -> Option<Edge> {
    let difference = left.clone().binary(BinaryOp::Subtract, right.clone());
    let at = |n: usize, t: usize| {
        let size = Size::of_stake(n * STEP, t * STEP).ok()?;
        let Value::Int(value) = Interpreter::new(spec, size).constant(&difference).ok()? else {
            return None;
        };
        value.to_i64().map(i128::from)
    };
    let base = at(3, 1)?;
    let (per_n, per_t) = (at(4, 1)? - base, at(3, 2)? - base);
    let offset = (base - 3 * per_n - per_t) * STEP as i128;
    (per_t != 0).then_some(Edge { slope: per_n, offset, divisor: -per_t })
}
