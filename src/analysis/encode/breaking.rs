//! That a rule is false, for a query that only asks whether it can be.
//!
//! Where breaking the rule takes just one value of a type, that value is an unknown of the query.
//! It spares trying every value at which something changes.

use super::Encoder;
use super::expression::{Symbolic, is_over_process_values};
use crate::analysis::logic::{GaveUp, Term};
use crate::ir::{Arm, BinaryOp, Expr, Kind, Pattern, Quantifier, Range, Type, UnaryOp, Var};

/// Listing this many values costs no more than an unknown.
const FEW_VALUES: usize = 32;

/// A condition, the variable that it binds, and the expression that it leads to.
type Case<'a> = (Term, Option<(&'a Var, Symbolic)>, &'a Expr);

impl Encoder<'_> {
    /// A formula that some values of its new unknowns satisfy exactly if `expr` is `truth`. The
    /// expression must be defined.
    pub fn can_be(&mut self, expr: &Expr, truth: bool) -> Result<Term, GaveUp> {
        match &*expr.kind {
            _ if !expr.descendants().any(|part| self.is_over_large_type(part)) => {}
            Kind::Unary(UnaryOp::Not, operand) => return self.can_be(operand, !truth),
            Kind::Binary(op @ (BinaryOp::And | BinaryOp::Or | BinaryOp::Implies), left, right) => {
                let left = self.can_be(left, truth != (*op == BinaryOp::Implies))?;
                let right = self.can_be(right, truth)?;
                return Ok(if truth == (*op == BinaryOp::And) {
                    left & right
                } else {
                    left | right
                });
            }
            Kind::Let { var, value, body } => {
                let value = self.symbolic(value)?;
                return self.binding(var, value, |encoder| encoder.can_be(body, truth));
            }
            Kind::If { condition, then, otherwise } => {
                let condition = self.truth(condition)?;
                return self.can_be_in_cases(
                    [(condition, None, then), (true.into(), None, otherwise)].into(),
                    truth,
                );
            }
            Kind::Match { scrutinee, arms } => {
                let value = self.leaves(scrutinee)?;
                let mut cases = Vec::new();
                for Arm { pattern, body } in arms {
                    let bound = match pattern {
                        Pattern::Some(Some(var)) => {
                            Some((var, Symbolic::Leaves(value[1..].to_vec())))
                        }
                        _ => None,
                    };
                    cases.push((self.fits(pattern, &value, &scrutinee.ty)?, bound, body));
                }
                return self.can_be_in_cases(cases, truth);
            }
            Kind::Quantify { quantifier, var, range, body }
                if truth == (*quantifier == Quantifier::Exists) =>
            {
                if let Some(ty) = self.large_type(range, body) {
                    let value = self.context.unknown(ty);
                    let member = self.context.member(&value, ty)?;
                    let holds =
                        self.binding(var, Symbolic::Leaves(value), |it| it.can_be(body, truth));
                    return Ok(member & holds?);
                }
            }
            _ => {}
        }
        self.truth(expr).map(|holds| if truth { holds } else { !holds })
    }

    /// The first case whose condition holds is taken, and one always does.
    fn can_be_in_cases(&mut self, cases: Vec<Case<'_>>, truth: bool) -> Result<Term, GaveUp> {
        let (mut none_before, mut ways) = (Term::from(true), Vec::new());
        for (condition, bound, body) in cases {
            let is_taken = none_before & condition;
            none_before = none_before & !condition;
            if is_taken.as_truth() != Some(false) {
                ways.push(
                    is_taken
                        & match bound {
                            Some((var, value)) => {
                                self.binding(var, value, |it| it.can_be(body, truth))?
                            }
                            None => self.can_be(body, truth)?,
                        },
                );
            }
        }
        Ok(Term::any(ways))
    }

    fn is_over_large_type(&self, expr: &Expr) -> bool {
        matches!(&*expr.kind, Kind::Quantify { range, body, .. } if self.large_type(range, body).is_some())
    }

    fn large_type<'e>(&self, range: &'e Range, body: &Expr) -> Option<&'e Type> {
        let ty = match range {
            _ if is_over_process_values(range, body) && !self.names_all() => &Type::Process,
            Range::Type(ty) if !ty.mentions(&|ty| *ty == Type::Process) => ty,
            _ => return None,
        };
        self.context.values_of(ty, FEW_VALUES).is_none().then_some(ty)
    }
}
