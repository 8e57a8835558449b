//! Which values may be proposed and decided: those of the type that meet its `where`.

use super::{Context, Encoder, World};
use crate::analysis::logic::{GaveUp, Term};
use crate::eval::Allowed;
use crate::ir::{Expr, Side, Type};
use crate::value::{Size, Value};

impl Context<'_> {
    pub fn is_input(&self, leaves: &[Term]) -> Result<Term, GaveUp> {
        self.is_allowed(Side::Input, leaves)
    }

    pub fn is_output(&self, leaves: &[Term]) -> Result<Term, GaveUp> {
        self.is_allowed(Side::Output, leaves)
    }

    /// The condition must be defined throughout the type.
    pub fn is_allowed(&self, side: Side, leaves: &[Term]) -> Result<Term, GaveUp> {
        Ok(self.member(leaves, self.spec.side(side).0)? & self.meets(side, leaves)?.0)
    }

    /// Whether a value of the type meets its condition, and whether that is defined.
    pub fn meets(&self, side: Side, leaves: &[Term]) -> Result<(Term, Term), GaveUp> {
        let (_, Some(condition)) = self.spec.side(side) else {
            return Ok((true.into(), true.into()));
        };
        Encoder::new(*self, &World::empty(), &[])
            .apart(|encoder| encoder.truth_for(&condition.var, leaves, &condition.body))
    }

    /// Every input, if there are at most `most`, the same at all the sizes in question.
    pub fn inputs(&self, most: usize) -> Option<Vec<Value>> {
        self.listed(Side::Input, most)
    }

    pub fn outputs(&self, most: usize) -> Option<Vec<Value>> {
        self.listed(Side::Output, most)
    }

    fn listed(&self, side: Side, most: usize) -> Option<Vec<Value>> {
        let size = self.size_for(self.spec.side(side).0)?;
        if self.sizes.only.is_none() && self.spec.conditions().any(Expr::reads_size) {
            return None;
        }
        Allowed::new(self.spec, side, size).ok()?.values(most)
    }

    /// A size at which the type has the values that it has at all the sizes in question.
    pub(super) fn size_for(&self, ty: &Type) -> Option<Size> {
        self.sizes.only.or_else(|| Size::new(4, 1).ok().filter(|_| !ty.depends_on_size()))
    }
}
