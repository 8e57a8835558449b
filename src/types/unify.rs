//! Makes types agree. `None` and a variant that several enums share take theirs from the context.

use super::checker::{Checker, Evidence, Local, Outcome, Reported, node};
use crate::diagnostic::{Diagnostic, codes};
use crate::ir::{Expr, Kind, Type};
use crate::print;
use crate::syntax::ast::{self, ExprKind};
use crate::syntax::builtin;
use crate::syntax::limits::MAX_DEPTH;
use crate::value::Value;

/// A type, for the middle of a sentence.
pub fn describe(ty: &Type) -> String {
    match ty {
        Type::Int(_, 0) => "an integer".to_owned(),
        Type::Int(_, 1) => "a decimal with 1 digit".to_owned(),
        Type::Int(_, digits) => format!("a decimal with {digits} digits"),
        Type::Bag(element) => format!("a bag of `{}`", print::ty(element)),
        _ => format!("`{}`", print::ty(ty)),
    }
}

impl<'a> Checker<'a> {
    pub fn expect(&mut self, written: &'a ast::Expr, ty: &Type) -> Outcome<Expr> {
        let expr = self.expr(written, Some(ty))?;
        self.conform(expr, ty)
    }

    /// Where the type is lost to an error, still looks for errors of the expression's own.
    pub fn expect_if_known(&mut self, written: &'a ast::Expr, ty: &Outcome<Type>) -> Outcome<Expr> {
        match ty {
            Ok(ty) => self.expect(written, ty),
            Err(_) => Err(self.inspect(written)),
        }
    }

    /// Reports the errors of an expression whose context is lost, unless it needs that context.
    pub fn inspect(&mut self, written: &'a ast::Expr) -> Reported {
        if self.evidence(written, 0) == Evidence::Complete {
            let _ = self.expr(written, None);
        }
        Reported
    }

    pub fn conform(&mut self, expr: Expr, ty: &Type) -> Outcome<Expr> {
        let expr = if matches!(ty, Type::Bag(_)) { self.entries(expr)? } else { expr };
        let is_none = expr.as_literal() == Some(&Value::Option(None));
        if expr.ty.mixes_with(ty) && (is_none || expr.ty.digits() <= ty.digits()) {
            Ok(expr.with_digits(ty.digits()))
        } else {
            Err(self.report(mismatch(&expr, ty)))
        }
    }

    /// An integer or a decimal.
    pub fn number(&mut self, written: &'a ast::Expr) -> Outcome<Expr> {
        let expr = self.expr(written, Some(&Type::INT))?;
        let ty = Type::Int(None, expr.ty.digits());
        if expr.ty.is_like(&ty) { Ok(expr) } else { self.conform(expr, &Type::INT) }
    }

    /// A vector as the bag of its entries; anything else as it is.
    pub fn entries(&mut self, expr: Expr) -> Outcome<Expr> {
        if !matches!(expr.ty, Type::Vector) {
            return Ok(expr);
        }
        let span = expr.span;
        Ok(node(Kind::Entries(expr), Type::bag(self.input_type(span)?), span))
    }

    /// Checks expressions that must have one type. `check` is given the index of each, and a hint.
    pub fn agree(
        &mut self,
        written: &[&'a ast::Expr],
        hint: Option<&Type>,
        mut check: impl FnMut(&mut Self, usize, Option<&Type>) -> Outcome<Expr>,
    ) -> Outcome<Vec<Expr>> {
        let (lead, _) = self.most_telling(written.iter().copied(), 0);
        let leader = check(self, lead, hint);
        let ty = leader.as_ref().ok().map(|leader| leader.ty.clone());
        let mut outcomes = Vec::new();
        for (index, &expr) in written.iter().enumerate() {
            let hint = ty.as_ref().or(hint);
            outcomes.push(if index == lead {
                leader.clone()
            } else if hint.is_some() || self.evidence(expr, 0) == Evidence::Complete {
                check(self, index, hint)
            } else {
                Err(Reported)
            });
        }
        if outcomes.iter().flatten().any(|expr| matches!(expr.ty, Type::Bag(_)))
            && outcomes.iter().flatten().all(|expr| matches!(expr.ty, Type::Bag(_) | Type::Vector))
        {
            outcomes = outcomes.into_iter().map(|expr| self.entries(expr?)).collect();
        }
        self.line_up(outcomes, lead)
    }

    /// Gives all the digits of the one with the most. Each must mix with the one at `lead`.
    pub fn line_up(&mut self, outcomes: Vec<Outcome<Expr>>, lead: usize) -> Outcome<Vec<Expr>> {
        let leader = outcomes[lead].clone()?;
        // A `None` has the digits of its hint, which say nothing.
        let numbers =
            outcomes.iter().flatten().filter(|it| it.as_literal() != Some(&Value::Option(None)));
        let digits = numbers.map(|it| it.ty.digits()).max().unwrap_or(leader.ty.digits());
        super::checker::all(outcomes.into_iter().map(|expr| {
            let expr = expr?;
            if expr.ty.mixes_with(&leader.ty) {
                return Ok(expr.with_digits(digits));
            }
            let reason = format!("this is {}", describe(&leader.ty));
            Err(self.report(mismatch(&expr, &leader.ty).with_label(leader.span, reason)))
        }))
    }

    /// The first of those that tell the most about their type.
    fn most_telling(
        &mut self,
        candidates: impl Iterator<Item = &'a ast::Expr>,
        depth: usize,
    ) -> (usize, Evidence) {
        let mut best = (0, Evidence::Options(0));
        for (index, candidate) in candidates.enumerate() {
            match self.evidence(candidate, depth) {
                Evidence::Complete => return (index, Evidence::Complete),
                evidence if evidence > best.1 => best = (index, evidence),
                _ => {}
            }
        }
        best
    }

    /// It decides only what is checked first, so a wrong guess never lets a wrong spec through.
    pub fn evidence(&mut self, written: &'a ast::Expr, depth: usize) -> Evidence {
        if depth > MAX_DEPTH {
            return Evidence::Complete;
        }
        let depth = depth + 1;
        match &*written.kind {
            ExprKind::Path(ast::Path { qualifier: None, name }) => match self.local(&name.text) {
                Some(Local::Nothing(value)) => Evidence::Options(nothing(value).unwrap_or(0)),
                Some(_) => Evidence::Complete,
                None => self.global_evidence(&name.text, depth),
            },
            ExprKind::Call { function, arguments } => match (&*function.text, &arguments[..]) {
                ("Some", [inner]) => match self.evidence(inner, depth) {
                    Evidence::Options(options) => Evidence::Options(options + 1),
                    Evidence::Complete => Evidence::Complete,
                },
                ("min" | "max", [_, _]) => self.most_telling(arguments.iter(), depth).1,
                ("clamp", [_, _, _]) if !self.declarations.definitions.contains_key("clamp") => {
                    self.most_telling(arguments.iter(), depth).1
                }
                (name, _) => self.global_evidence(name, depth),
            },
            ExprKind::Parenthesized(inner)
            | ExprKind::Let { body: inner, .. }
            | ExprKind::Collect { element: inner, .. } => self.evidence(inner, depth),
            ExprKind::If { then, otherwise, .. } => {
                self.most_telling([then, otherwise].into_iter(), depth).1
            }
            ExprKind::OrElse(option, otherwise) => match self.evidence(option, depth) {
                Evidence::Complete => Evidence::Complete,
                Evidence::Options(_) => self.evidence(otherwise, depth),
            },
            ExprKind::Match { arms, .. } => {
                self.most_telling(arms.iter().map(|(_, body)| body), depth).1
            }
            _ => Evidence::Complete,
        }
    }

    fn global_evidence(&mut self, name: &'a str, depth: usize) -> Evidence {
        let enums = self.declarations.variants.get(name).map_or(0, Vec::len);
        if enums + usize::from(builtin::is_builtin_value(name)) > 1 {
            return Evidence::Options(0);
        }
        let Some(definition) = self.declarations.definitions.get(name) else {
            return if name == "None" { Evidence::Options(1) } else { Evidence::Complete };
        };
        if let Some(&known) = self.evidence.get(name) {
            return known;
        }
        // This entry ends a recursive definition.
        self.evidence.insert(name, Evidence::Complete);
        let evidence = self.evidence(&definition.body, depth);
        self.evidence.insert(name, evidence);
        evidence
    }
}

/// For `None`, `Some(None)` and so on, how many options it is made of.
pub fn nothing(written: &ast::Expr) -> Option<usize> {
    match &*written.kind {
        ExprKind::Call { function, arguments } if function.text == "Some" => match &arguments[..] {
            [inner] => Some(nothing(inner)? + 1),
            _ => None,
        },
        _ => written.as_name().filter(|name| name.text == "None").map(|_| 1),
    }
}

fn mismatch(found: &Expr, expected: &Type) -> Diagnostic {
    let holds = |outer: &Type, ty| matches!(outer, Type::Option(inner) if inner.mixes_with(ty));
    let round = format!("round it down with `floor(…, {})`", expected.digits());
    let help = match (expected, &found.ty) {
        (_, ty) if ty.mixes_with(expected) => &round,
        (_, ty) if holds(expected, ty) || holds(ty, expected) => {
            "an option differs from what it holds: wrap the plain value in `Some(…)`, or open the \
             option with `??` or `match`"
        }
        (Type::Bag(_), Type::Bag(_)) => "make the bag that is needed with `[e for x in B]`",
        (_, Type::Bag(_) | Type::Vector) => {
            "take one value from it with `min`, `median`, `size` or the like, or test its \
             elements with `in`, `forall` or `exists`"
        }
        (Type::Bool, _) => "a condition is needed here: compare the value with something",
        (Type::Int(..), Type::Bool) => "to count a condition, write `if condition then 1 else 0`",
        (Type::Process, _) => "processes are written `P1`, `P2`, …, or taken from `correct`",
        (_, Type::Process) => "for what a process `p` proposed, write `proposal(p)`",
        (Type::Bytes, _) => "bytes are written `hex\"00ff\"`",
        (Type::Extern(_), _) => "no expression makes an extern value: take one that was proposed",
        (Type::Vector, _) => "use `vector`, or write one out as `Vector[Some(a), None, …]`",
        _ => "different types never mix: convert one with `if` or `match`",
    };
    let message = format!("expected {}, found {}", describe(expected), describe(&found.ty));
    Diagnostic::new(&codes::TYPE_MISMATCH, found.span, message, help)
}
