//! The plain interpreter: the meaning of the language.

mod allowed;
mod bag;
mod domain;
mod expression;
mod keys;
mod known;
mod slots;
mod stock;

use std::cell::OnceCell;
use std::time::Instant;

pub use allowed::Allowed;
pub use bag::{Bag, Copies};
pub use domain::{domain, lengths, signature, values_of, whole_domain};
pub use expression::{Datum, arithmetic};
pub use keys::{at_key, keys_of};
pub use known::Known;
pub use slots::{Run, Slots};
pub use stock::drawer;

use crate::ir::{Expr, Span, Spec};
use crate::value::{Size, Value};
use expression::Frame;

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stuck {
    #[error("the expression is undefined")]
    Undefined(Span),
    #[error("a quantifier ranges over too many values to try")]
    TooWide(Span),
    #[error("the time limit passed")]
    Timeout,
    #[error("it takes too many steps")]
    OutOfWork,
}

/// Is told how many steps the interpreter takes, and may stop it.
#[derive(Clone, Copy)]
pub struct Meter {
    /// Takes the steps since it was last called, and `limit`.
    pub charge: fn(u64, u64) -> Result<(), Stuck>,
    pub limit: u64,
}

/// A configuration for rules to judge, or a vector for Λ to read.
#[derive(Debug)]
pub struct Situation<'a> {
    pub slots: &'a Slots,
    pub pool: &'a [Value],
    entries: OnceCell<Bag>,
}

impl<'a> Situation<'a> {
    pub fn new(slots: &'a Slots) -> Self {
        Self::with_pool(slots, &[])
    }

    /// `pool` holds the inputs that the faulty processes know.
    pub fn with_pool(slots: &'a Slots, pool: &'a [Value]) -> Self {
        Self { slots, pool, entries: OnceCell::new() }
    }

    pub fn entries(&self) -> &Bag {
        self.entries.get_or_init(|| self.slots.bag())
    }
}

/// A quantifier over a type with too many values to try, and all that it can see.
pub struct WideQuantifier<'a> {
    pub spec: &'a Spec,
    pub size: Size,
    pub expr: &'a Expr,
    pub situation: &'a Situation<'a>,
    pub decision: Option<&'a Value>,
    /// By variable id, innermost last.
    pub bindings: &'a [(u32, Datum)],
}

/// Settles a quantifier that cannot be settled by trying every value.
pub type WideSolver = fn(&WideQuantifier<'_>) -> Result<bool, Stuck>;

#[derive(Clone, Copy)]
pub struct Interpreter<'a> {
    spec: &'a Spec,
    size: Size,
    wide: Option<WideSolver>,
    deadline: Option<Instant>,
    meter: Option<Meter>,
}

impl<'a> Interpreter<'a> {
    pub fn new(spec: &'a Spec, size: Size) -> Self {
        Self { spec, size, wide: None, deadline: None, meter: None }
    }

    pub fn with_wide_solver(self, wide: WideSolver) -> Self {
        Self { wide: Some(wide), ..self }
    }

    pub fn with_deadline(self, deadline: Instant) -> Self {
        Self { deadline: Some(deadline), ..self }
    }

    pub fn with_meter(self, meter: Meter) -> Self {
        Self { meter: Some(meter), ..self }
    }

    /// Λ of a vector. The result may lie outside the output type.
    pub fn decide(&self, lambda: &Expr, vector: &Slots) -> Result<Value, Stuck> {
        self.evaluate(lambda, &Situation::new(vector), None)
    }

    /// The value of an expression that reads only `n` and `t`.
    pub fn constant(&self, expr: &Expr) -> Result<Value, Stuck> {
        self.decide(expr, Slots::NONE)
    }

    /// The value of an expression that has no free variable and is not a bag.
    pub fn evaluate(
        &self,
        expr: &Expr,
        situation: &Situation<'_>,
        decision: Option<&Value>,
    ) -> Result<Value, Stuck> {
        Frame::new(self, situation, decision).run(|frame| frame.value(expr))
    }

    /// Whether a Boolean expression, such as the body of a rule, holds.
    pub fn holds(
        &self,
        expr: &Expr,
        situation: &Situation<'_>,
        decision: &Value,
    ) -> Result<bool, Stuck> {
        Frame::new(self, situation, Some(decision)).run(|frame| frame.truth(expr))
    }

    /// The index of the first rule that rejects the decision; `None` if it is admissible.
    pub fn rejecting_rule(
        &self,
        situation: &Situation<'_>,
        decision: &Value,
    ) -> Result<Option<usize>, Stuck> {
        for (index, rule) in self.spec.rules.iter().enumerate() {
            if !self.holds(&rule.body, situation, decision)? {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    /// Evaluates `expr` and tells `observe` the result of each subexpression on the way.
    pub fn trace(
        &self,
        expr: &Expr,
        situation: &Situation<'_>,
        decision: Option<&Value>,
        observe: &mut dyn FnMut(&Expr, &Datum),
    ) -> Result<Value, Stuck> {
        Frame::new(self, situation, decision).observed_by(observe).value(expr)
    }
}
