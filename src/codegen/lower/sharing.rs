//! Computes a costly expression once, and outside each loop that it does not depend on.

use std::sync::Arc;

use super::planted::{Fault, is_planted};
use super::{Lowerer, Result, Term, Var};
use crate::ir::{self, Expr, Kind, Pattern, Span};

/// Ids from here on stand for the variables that an expression binds itself.
const FIRST_OWN_ID: u32 = 1 << 31;

#[derive(Clone)]
pub(super) struct Known {
    term: Term,
    /// Says whether it is defined, if it was computed in an attempt.
    flag: Option<Var>,
}

/// What an expression means where it stands.
pub(super) struct Identity {
    /// Equal for two expressions only if they have the same value: the whole typed tree, with each
    /// variable numbered by its binding.
    pub key: Expr,
    /// The index of the outermost frame in which it can be computed.
    pub home: usize,
}

impl Lowerer<'_> {
    /// The value of the expression, and the index of the frame that has it.
    pub(super) fn shared(&mut self, expr: &Expr) -> Result<(Term, usize)> {
        let Identity { key, home } = self.identify(expr);
        let known =
            |(level, frame): (usize, &super::Frame)| Some((frame.known.get(&key)?.clone(), level));
        let found = self.frames().enumerate().find_map(known);
        let (known, level) = match found {
            Some(found) => found,
            None => self.compute(expr, key, home)?,
        };
        if let Some(flag) = &known.flag {
            self.require(flag.into());
        }
        Ok((known.term, level))
    }

    fn compute(&mut self, expr: &Expr, key: Expr, home: usize) -> Result<(Known, usize)> {
        let first_loop = self.frames().skip(home + 1).position(|frame| frame.is_loop);
        let level = first_loop.map_or(self.level(), |inside| home + inside);
        let is_hoisted = first_loop.is_some() && !is_planted(Fault::EagerHoist);
        self.at_level(level, |this| {
            let lower = |this: &mut Self| this.unshared(expr).map(|it| this.named(hint(expr), it));
            // A later use must not depend on the flag of the attempt around this one.
            let (term, flag) = match is_hoisted || this.is_attempting() {
                true => this.attempt(lower),
                false => (lower(this), None),
            };
            let known = Known { term: term?, flag };
            this.frame.known.insert(key, known.clone());
            Ok((known, level))
        })
    }

    /// The index of the innermost loop that is open.
    pub(super) fn innermost_loop(&self) -> Option<usize> {
        self.frames().enumerate().filter(|(_, frame)| frame.is_loop).map(|(level, _)| level).last()
    }

    pub(super) fn identify(&self, expr: &Expr) -> Identity {
        let mut identity = Identity { key: Expr::n(), home: 1 };
        identity.key = self.renumbered(expr, &mut Vec::new(), &mut identity);
        identity
    }

    /// `own` has the variables that the expression binds around this part.
    fn renumbered(&self, expr: &Expr, own: &mut Vec<u32>, identity: &mut Identity) -> Expr {
        let mut operand = 0;
        let copy = expr.map(|part| {
            let bound = binder_of(expr, operand);
            operand += 1;
            own.extend(bound.map(|var| var.id));
            let part = self.renumbered(part, own, identity);
            own.truncate(own.len() - bound.iter().len());
            part
        });
        let mut kind = Arc::unwrap_or_clone(copy.kind);
        for binder in binders_mut(&mut kind) {
            *binder = nameless(0);
        }
        if let Kind::Var(var) = &mut kind {
            *var = nameless(match (own.iter().rposition(|id| *id == var.id), self.bound(var)) {
                (Some(depth), _) => FIRST_OWN_ID + depth as u32,
                (None, Some(binding)) => {
                    identity.home = identity.home.max(binding.level);
                    binding.serial as u32
                }
                (None, None) => 0,
            });
        }
        Expr { kind: Arc::new(kind), ty: copy.ty, span: Span::default() }
    }
}

fn hint(expr: &Expr) -> &'static str {
    match *expr.kind {
        Kind::Entries(_) => "entries",
        Kind::Unweighted(_) => "members",
        Kind::Processes => "processes",
        Kind::Union(..) => "both",
        Kind::Ranks { .. } => "ranked",
        Kind::Count { .. } => "count",
        Kind::Quantify { .. } | Kind::In { .. } => "holds",
        _ => "value",
    }
}

fn nameless(id: u32) -> ir::Var {
    ir::Var { id, name: "".into() }
}

/// The variable that an expression binds in its operand with this index.
fn binder_of(expr: &Expr, operand: usize) -> Option<&ir::Var> {
    // The first operand is the value, the bag or the scrutinee, which stands outside.
    let later = operand.checked_sub(1)?;
    match &*expr.kind {
        Kind::Match { arms, .. } => match &arms.get(later)?.pattern {
            Pattern::Some(var) => var.as_ref(),
            Pattern::Wildcard | Pattern::Literal(_) => None,
        },
        _ => expr.binders().pop(),
    }
}

/// A binder that is missed here only keeps two equal expressions from being shared.
fn binders_mut(kind: &mut Kind) -> Vec<&mut ir::Var> {
    match kind {
        Kind::Let { var, .. }
        | Kind::Quantify { var, .. }
        | Kind::Count { var, .. }
        | Kind::Collect { var, .. } => vec![var],
        Kind::Match { arms, .. } => (arms.iter_mut())
            .filter_map(|arm| match &mut arm.pattern {
                Pattern::Some(var) => var.as_mut(),
                Pattern::Wildcard | Pattern::Literal(_) => None,
            })
            .collect(),
        _ => Vec::new(),
    }
}
