//! What a spec with `faults by stake` cannot say. There a process is one unit of stake, so nothing
//! may tell two processes apart.

use super::checker::{Checker, Outcome, Reported};
use crate::diagnostic::{Diagnostic, codes};
use crate::ir::{Aggregate, BinaryOp, Expr, Kind, Pattern, Span, Type};
use crate::value::Value;

const BAGS: &str = "speak of `proposals` and `vector` as bags, in which `size` and `count` measure \
                    stake";

impl Checker<'_> {
    pub fn refuse_process_type(&mut self, ty: Type, span: Span) -> Outcome<Type> {
        if self.is_by_stake && ty == Type::Process {
            return Err(self.refuse(span, "there is no type `Process`"));
        }
        Ok(ty)
    }

    pub fn refuse_vector_output(&mut self, output: Type, span: Span) -> Outcome<Type> {
        if self.is_by_stake && output == Type::Vector {
            return Err(self.refuse(span, "the output cannot be a `Vector`"));
        }
        Ok(output)
    }

    pub fn refuse_identities(&mut self, root: &Expr) -> Outcome<()> {
        let mut parts = root.descendants().take_while(|_| self.is_by_stake);
        match parts.find_map(|part| Some((part.span, use_of_identity(part)?))) {
            Some((span, what)) => Err(self.refuse(span, what)),
            None => Ok(()),
        }
    }

    fn refuse(&mut self, span: Span, what: &str) -> Reported {
        let message = format!("with `faults by stake`, {what}");
        self.report(Diagnostic::new(&codes::NO_IDENTITY, span, message, BAGS))
    }
}

fn use_of_identity(expr: &Expr) -> Option<&'static str> {
    let is_of_processes = |expr: &Expr| expr.ty.mentions(&|ty| *ty == Type::Process);
    let names = |pattern: &Pattern| matches!(pattern, Pattern::Literal(Value::Process(_)));
    let compares = match &*expr.kind {
        Kind::Literal(Value::Process(_)) => return Some("no process has a name"),
        Kind::Match { arms, .. } if arms.iter().any(|arm| names(&arm.pattern)) => {
            return Some("no process has a name");
        }
        Kind::VectorOf(_) => return Some("a vector cannot be written out"),
        Kind::Compare(first, links) => {
            is_of_processes(first) || links.iter().any(|(_, next)| is_of_processes(next))
        }
        Kind::In { element, bag } => is_of_processes(element) && *bag.kind != Kind::Correct,
        Kind::Aggregate(Aggregate::Size, _) => false,
        Kind::Aggregate(..)
        | Kind::Kth { .. }
        | Kind::Ranks { .. }
        | Kind::Binary(BinaryOp::Min | BinaryOp::Max, ..) => is_of_processes(expr),
        _ => false,
    };
    let is_named =
        || expr.descendants().any(|it| matches!(it.as_literal(), Some(Value::Process(_))));
    (compares && !is_named()).then_some("processes cannot be compared")
}
