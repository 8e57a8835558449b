//! What gets compiled.

use super::{AnySize, CodegenError};
use crate::analysis::{Proved, Verdict};
use crate::eval::Interpreter;
use crate::ir::{Expr, Given, Kind, Spec};
use crate::value::{Domain, Lengths, Size, Sizes, Value};
use crate::{eval, print};

/// A spec with its Λ.
#[derive(Clone, Debug)]
pub struct Program {
    pub spec: Spec,
    /// With `any_size`, the smallest of those.
    pub size: Size,
    pub any_size: Option<AnySize>,
    pub lengths: Lengths,
    /// A proposal and a decision: in a keyed spec, maps.
    pub input: Domain,
    pub output: Domain,
    /// What Λ itself reads and gives: in a keyed spec, that of one key.
    pub entry: Domain,
    pub result: Domain,
    pub lambda: Expr,
    /// `None` for a `decide` that is run although it is not proved.
    pub proof: Option<Proved>,
    /// The decision, where nodes need no message to reach it.
    pub constant: Option<Value>,
}

impl Program {
    /// `constant` is the value of a proved Λ that is the same on every vector.
    pub fn new(
        spec: &Spec,
        size: Size,
        lambda: Expr,
        constant: Option<Value>,
    ) -> Result<Self, CodegenError> {
        // The constant of a keyed spec is `None` for every key.
        let whole = |constant| if spec.key.is_some() { Value::Map(Vec::new()) } else { constant };
        Ok(Self {
            input: eval::whole_domain(spec, &spec.input, size)?,
            output: eval::whole_domain(spec, &spec.output, size)?,
            entry: eval::domain(spec, &spec.input, size)?,
            result: eval::domain(spec, &spec.output, size)?,
            // Only the protocol gives a decision its time.
            constant: constant.filter(|_| !spec.reads(Given::Now)).map(whole),
            spec: spec.clone(),
            size,
            any_size: None,
            lengths: eval::lengths(spec, size)?,
            lambda,
            proof: None,
        })
    }

    /// `None` unless the verdict is trivial or solvable.
    pub fn proved(
        spec: &Spec,
        size: Size,
        verdict: &Verdict,
    ) -> Option<Result<Self, CodegenError>> {
        let (lambda, constant) = match verdict {
            // The digest covers Λ, and not whether it was found or written, so Λ alone counts.
            Verdict::Trivial { constant, lambda }
                if constant.fixed().is_some() && is_fixed(lambda.expr()) =>
            {
                (lambda, Interpreter::new(spec, size).constant(lambda.expr()).ok())
            }
            Verdict::Trivial { lambda, .. } | Verdict::Solvable { lambda } => (lambda, None),
            _ => return None,
        };
        let program = Self::new(spec, size, lambda.expr().clone(), constant);
        Some(program.map(|program| Self { proof: Some(lambda.clone()), ..program }))
    }

    /// Whether Λ reads a previous decision that must meet a `where`.
    pub fn tests_previous(&self) -> bool {
        self.spec.output_condition.is_some() && self.spec.reads_previous()
    }

    /// Λ in the language, laid out for a comment or a terminal.
    pub fn lambda_text(&self) -> String {
        let unproved = || print::layout(&self.spec, &self.lambda, 90);
        self.proof.as_ref().map_or_else(unproved, |lambda| lambda.layout(90))
    }

    /// `n = 4, t = 1`, or `every size with n > 3 * t`.
    pub fn sizes_text(&self) -> String {
        match &self.any_size {
            Some(any) => {
                format!("every size with {}", print::expression(&self.spec, &any.condition))
            }
            None => format!("n = {}, t = {}", self.size.n(), self.size.t()),
        }
    }

    /// The sizes at which the bundled runtime can run it. It waits for `n - t` entries, and no more.
    pub fn runnable_sizes(&self) -> Result<Sizes, CodegenError> {
        if self.spec.is_synchronous() {
            return Err(CodegenError::Synchronous);
        }
        let runnable = match &self.any_size {
            Some(any) => any.runnable(&self.spec).map(Sizes::Any),
            None => (self.lengths.least <= self.size.quorum()).then_some(Sizes::One(self.size)),
        };
        runnable.ok_or(CodegenError::LongQuorum)
    }
}

/// Whether a part of Λ depends on nothing but the size.
pub(super) fn is_fixed(expr: &Expr) -> bool {
    !expr.reads(&Kind::Vector) && !expr.reads_given()
}
