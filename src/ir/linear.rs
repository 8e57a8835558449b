//! Tells linear arithmetic from the rest.

use std::collections::HashSet;

use super::{Aggregate, BinaryOp, Expr, Given, Kind, Spec, UnaryOp};

impl Spec {
    /// Whether one factor of each product, each divisor and all under a root is built only from
    /// constants, `n`, `t`, `size` and `count`.
    pub fn is_linear(&self) -> bool {
        self.roots().all(Expr::is_linear)
    }
}

impl Expr {
    pub fn is_linear(&self) -> bool {
        let mut survey = Survey { scalars: HashSet::new(), is_linear: true };
        survey.is_scalar(self);
        survey.is_linear
    }
}

struct Survey {
    /// The variables that are bound to something built from constants and sizes.
    scalars: HashSet<u32>,
    is_linear: bool,
}

impl Survey {
    fn is_scalar(&mut self, expr: &Expr) -> bool {
        let mut operands = Vec::new();
        for child in expr.children() {
            operands.push(self.is_scalar(child));
            // What these bind comes from their first operand.
            if operands == [true] && matches!(*expr.kind, Kind::Let { .. } | Kind::Match { .. }) {
                self.scalars.extend(expr.binders().iter().map(|var| var.id));
            }
        }
        self.is_linear &= match *expr.kind {
            Kind::Binary(BinaryOp::Multiply, ..) => operands.contains(&true),
            Kind::Binary(BinaryOp::Divide | BinaryOp::Remainder, ..) => operands[1],
            Kind::Unary(UnaryOp::Sqrt, _) => operands[0],
            _ => true,
        };
        match &*expr.kind {
            Kind::Aggregate(Aggregate::Size, _) | Kind::Count { .. } => true,
            Kind::Var(var) => self.scalars.contains(&var.id),
            Kind::Let { .. } => operands[1],
            Kind::Decision
            | Kind::Correct
            | Kind::Proposals
            | Kind::Proposal(_)
            | Kind::InPool(_)
            | Kind::Vector => false,
            other => Given::of(other).is_none() && !operands.contains(&false),
        }
    }
}
