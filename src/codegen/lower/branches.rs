//! Lowers `let`, `if`, `match` and the operators that guard an operand.

use super::{Block, Lowerer, Op, Outcome, Result, Shape, Statement, Term, Test};
use crate::codegen::CodegenError;
use crate::ir::{self, Arm, Comparison, Expr, Kind, Pattern, Type};
use crate::value::{Domain, Value};

impl Lowerer<'_> {
    /// Like `expression`, but a choice at the end is left open, with leaves of any shape.
    pub(super) fn outcome(&mut self, expr: &Expr) -> Result<Outcome> {
        match &*expr.kind {
            Kind::Let { var, value, body } => {
                let value = self.let_value(var, value)?;
                self.binding(var, value, |this| this.outcome(body))
            }
            Kind::If { condition, then, otherwise } => {
                let condition = self.expression(condition)?;
                self.branch(condition, |this| this.outcome(then), |this| this.outcome(otherwise))
            }
            Kind::Match { scrutinee, arms } => {
                let (value, domain) = (self.expression(scrutinee)?, self.domain(&scrutinee.ty)?);
                let value = self.named("subject", value);
                match (&scrutinee.ty, &domain) {
                    (Type::Option(_), Domain::Option(held)) => self.match_option(value, held, arms),
                    _ => self.match_literals(&value, &domain, &cases(arms, Some)),
                }
            }
            _ => self.expression(expr).map(Outcome::Value),
        }
    }

    pub(super) fn let_value(&mut self, var: &ir::Var, value: &Expr) -> Result<(Term, usize)> {
        let serials = self.serials;
        let (term, level) = self.shared(value)?;
        if let Op::Var(own) = &*term.op
            && own.id() > serials
        {
            own.rename(&var.name);
        }
        Ok((term, level))
    }

    pub(super) fn branch(
        &mut self,
        condition: Term,
        then: impl FnOnce(&mut Self) -> Result<Outcome>,
        otherwise: impl FnOnce(&mut Self) -> Result<Outcome>,
    ) -> Result<Outcome> {
        match condition.as_truth() {
            Some(true) => then(self),
            Some(false) => otherwise(self),
            None => Ok(Outcome::choice(
                Test::Holds(condition),
                self.block(then)?,
                self.block(otherwise)?,
            )),
        }
    }

    /// `some` gets what the option holds.
    pub(super) fn unwrap(
        &mut self,
        hint: &str,
        option: Term,
        some: impl FnOnce(&mut Self, Term) -> Result<Outcome>,
        none: impl FnOnce(&mut Self) -> Result<Outcome>,
    ) -> Result<Outcome> {
        match &*option.op {
            Op::None => none(self),
            Op::Some(held) => {
                let held = self.named(hint, held.clone());
                some(self, held)
            }
            _ => {
                let held = self.variable(hint, option.shape.inner().clone());
                let then = self.block(|this| some(this, Term::from(&held)))?;
                Ok(Outcome::choice(Test::Unwraps { option, held }, then, self.block(none)?))
            }
        }
    }

    fn match_option(&mut self, option: Term, of: &Domain, arms: &[Arm]) -> Result<Outcome> {
        let fits_none = |arm: &&Arm| match &arm.pattern {
            Pattern::Wildcard | Pattern::Literal(Value::Option(None)) => true,
            Pattern::Literal(_) | Pattern::Some(_) => false,
        };
        let none = arms.iter().find(fits_none).ok_or(CodegenError::NotALambda)?;
        let some = cases(arms, |literal| match literal {
            Value::Option(held) => held.as_deref(),
            _ => None,
        });
        let hint = some.iter().find_map(|case| case.var).map_or("held", |var| &var.name);
        let some = |this: &mut Self, held| this.match_literals(&held, of, &some);
        self.unwrap(hint, option, some, |this| this.outcome(&none.body))
    }

    /// The last case is taken untested, since one always fits.
    fn match_literals(&mut self, value: &Term, domain: &Domain, cases: &[Case]) -> Result<Outcome> {
        let (case, later) = cases.split_first().ok_or(CodegenError::NotALambda)?;
        let taken = |this: &mut Self| match case.var {
            Some(var) => {
                this.binding(var, (value.clone(), this.level()), |it| it.outcome(case.body))
            }
            None => this.outcome(case.body),
        };
        let Some(literal) = case.literal.filter(|_| !later.is_empty()) else { return taken(self) };
        let literal = self.literal(literal, domain)?;
        let fits = self.compare(value.clone(), Comparison::Equal, literal)?;
        self.branch(fits, taken, |this| this.match_literals(value, domain, later))
    }

    /// `left or right` if `settling` is true, and else `left and right`.
    pub(super) fn short_circuit(
        &mut self,
        left: Term,
        settling: bool,
        right: &Expr,
    ) -> Result<Term> {
        match left.as_truth() {
            Some(truth) if truth == settling => return Ok(left),
            Some(_) => return self.expression(right),
            None => {}
        }
        let right = self.block(|this| this.expression(right).map(Outcome::Value))?;
        if let (Outcome::Value(right), []) = (&right.outcome, &right.statements[..]) {
            return Ok(left.joined(right.clone(), settling));
        }
        let goes_on = Test::Holds(if settling { left.negation() } else { left });
        let settled = Block::giving(Outcome::Value(Term::truth(settling)));
        self.settle("holds", Outcome::choice(goes_on, right, settled))
    }

    /// The lesser or the greater of two values that are not integers.
    pub(super) fn extreme(&mut self, first: Term, second: Term, is_min: bool) -> Result<Term> {
        let (first, second) = (self.named("first", first), self.named("second", second));
        let comparison = if is_min { Comparison::LessOrEqual } else { Comparison::GreaterOrEqual };
        let is_first = self.compare(first.clone(), comparison, second.clone())?;
        let chosen =
            self.branch(is_first, |_| Ok(Outcome::Value(first)), |_| Ok(Outcome::Value(second)))?;
        self.settle(if is_min { "lesser" } else { "greater" }, chosen)
    }

    /// Closes a choice: its leaves get one shape, and a variable gets the one that is taken.
    pub(super) fn settle(&mut self, hint: &str, mut outcome: Outcome) -> Result<Term> {
        if let Outcome::Value(term) = outcome {
            return Ok(term);
        }
        let shape = common_shape(&outcome)?;
        for block in outcome.blocks_mut() {
            self.convert_leaves(block, &shape)?;
        }
        let var = self.variable(hint, shape);
        self.emit(Statement::Let(var.clone(), outcome));
        Ok(Term::from(&var))
    }

    pub(super) fn convert_leaves(&mut self, block: &mut Block, shape: &Shape) -> Result<()> {
        let Outcome::Value(leaf) = block.outcome.clone() else {
            let mut inner = block.outcome.blocks_mut().into_iter();
            return inner.try_for_each(|block| self.convert_leaves(block, shape));
        };
        let converted = self.block(|this| match shape {
            // Two names for one bag would let one's order be changed through the other.
            Shape::Bag { element, .. } => this.copy(&leaf, element).map(Outcome::Value),
            _ => this.convert(leaf, shape).map(Outcome::Value),
        })?;
        block.statements.extend(converted.statements);
        block.outcome = converted.outcome;
        Ok(())
    }
}

pub(super) fn common_shape(outcome: &Outcome) -> Result<Shape> {
    let shapes = outcome.leaves().into_iter().map(|leaf| leaf.shape.clone());
    shapes.reduce(|all, next| all.join(&next)).ok_or(CodegenError::NotALambda)
}

/// An arm of a `match`, which fits one literal or everything.
struct Case<'e> {
    literal: Option<&'e Value>,
    var: Option<&'e ir::Var>,
    body: &'e Expr,
}

/// Without the arms whose literal has no `part`.
fn cases<'e>(arms: &'e [Arm], part: impl Fn(&'e Value) -> Option<&'e Value>) -> Vec<Case<'e>> {
    let case = |Arm { pattern, body }: &'e Arm| match pattern {
        Pattern::Wildcard => Some(Case { literal: None, var: None, body }),
        Pattern::Literal(literal) => Some(Case { literal: Some(part(literal)?), var: None, body }),
        Pattern::Some(var) => Some(Case { literal: None, var: var.as_ref(), body }),
    };
    arms.iter().filter_map(case).collect()
}
