//! Checks the forms that bind one variable: `let`, quantifiers, `count` and comprehensions.

use super::checker::{Checker, Local, Outcome, Place, node};
use super::resolve::Usage;
use super::unify::{describe, nothing};
use crate::diagnostic::{Diagnostic, codes};
use crate::ir::{Expr, Kind, Quantifier, Range, Span, Type, Var};
use crate::syntax::ast::{self, Binder, Name};

impl<'a> Checker<'a> {
    pub fn binding(
        &mut self,
        name: &'a Name,
        value: &'a ast::Expr,
        body: &'a ast::Expr,
        span: Span,
        hint: Option<&Type>,
    ) -> Outcome<Expr> {
        if let Some(bag) = cut_membership(body).filter(|bag| self.local(&bag.text).is_none()) {
            let span = Span { start: value.span.start, end: bag.span.end };
            let message = "a membership test in the value of a `let` needs parentheses";
            let help = format!("write `let {} = (… in {}) in …`", name.text, bag.text);
            return Err(self.error(&codes::SLIP, span, message, help));
        }
        if nothing(value).is_some() && self.local("None").is_none() {
            let body =
                self.with_local(name, Local::Nothing(value), |this| this.expr(body, hint))?;
            return Ok(Expr { span, ..body });
        }
        let value = self.expr(value, None);
        let (var, local) = self.declare(name, value.clone().map(|value| value.ty));
        let body = self.with_local(name, local, |this| this.expr(body, hint))?;
        let ty = body.ty.clone();
        Ok(node(Kind::Let { var, value: value?, body }, ty, span))
    }

    pub fn quantify(
        &mut self,
        quantifier: Quantifier,
        binder: &'a Binder,
        range: &'a ast::Range,
        body: &'a ast::Expr,
        span: Span,
    ) -> Outcome<Expr> {
        let name = &binder.name;
        let over_type = match range {
            ast::Range::Type(ty) => Ok((self.ty(ty, Usage::Data), ty.span)),
            ast::Range::Expr(bag) => match bag.as_name() {
                Some(ty) if self.is_type_name(&ty.text) && !self.is_value_name(&ty.text) => {
                    let named = self.named_type(ty);
                    Ok((named.and_then(|named| self.allow(named, Usage::Data, ty.span)), ty.span))
                }
                _ => Err(bag),
            },
        };
        let (range, var, local) = match over_type {
            Ok((ty, at)) => {
                let ty = ty.and_then(|ty| self.bound_type(binder, ty, at));
                let (var, local) = self.declare(name, ty.clone());
                (self.require_rule(at).and(ty).map(Range::Type), var, local)
            }
            Err(bag) => {
                let (bag, var, local) = self.over(binder, bag);
                (bag.map(Range::Bag), var, local)
            }
        };
        let body = self.with_local(name, local, |this| this.expect(body, &Type::Bool))?;
        Ok(node(Kind::Quantify { quantifier, var, range: range?, body }, Type::Bool, span))
    }

    fn require_rule(&mut self, span: Span) -> Outcome<()> {
        if matches!(self.scope.place, Place::Rule | Place::Assumption | Place::Unused) {
            return Ok(());
        }
        let message = "only a rule can range over a type";
        let help = "this has to be computed, so range over a bag such as `vector` or `processes`";
        Err(self.report_here(Diagnostic::new(&codes::WRONG_PLACE, span, message, help)))
    }

    pub fn count(
        &mut self,
        binder: &'a Binder,
        bag: &'a ast::Expr,
        test: &'a ast::Expr,
        span: Span,
    ) -> Outcome<Expr> {
        let (bag, var, local) = self.over(binder, bag);
        let test = self.with_local(&binder.name, local, |this| this.expect(test, &Type::Bool))?;
        Ok(node(Kind::Count { var, bag: bag?, test }, Type::INT, span))
    }

    pub fn collect(
        &mut self,
        element: &'a ast::Expr,
        (binder, bag): (&'a Binder, &'a ast::Expr),
        filter: Option<&'a ast::Expr>,
        span: Span,
        hint: Option<&Type>,
    ) -> Outcome<Expr> {
        let hint = match hint {
            Some(Type::Bag(element)) => Some(&**element),
            _ => None,
        };
        let (bag, var, local) = self.over(binder, bag);
        let (filter, element) = self.with_local(&binder.name, local, |this| {
            (filter.map(|filter| this.expect(filter, &Type::Bool)), this.expr(element, hint))
        });
        let element = element?;
        let ty = Type::bag(self.allow(element.ty.clone(), Usage::Data, element.span)?);
        Ok(node(Kind::Collect { var, bag: bag?, filter: filter.transpose()?, element }, ty, span))
    }

    /// A bag, and a variable that runs through it.
    fn over(&mut self, binder: &Binder, bag: &'a ast::Expr) -> (Outcome<Expr>, Var, Local<'a>) {
        let bag = self.bag(bag, None).and_then(|(bag, element)| {
            let span = bag.span;
            self.bound_type(binder, element, span)?;
            Ok((0..binder.options).fold(bag, |bag, _| Expr { span, ..bag.contents() }))
        });
        let element = bag.clone().map(|bag| bag.inner_type().clone());
        let (var, local) = self.declare(&binder.name, element);
        (bag, var, local)
    }

    /// The type of the variable, in a loop over values of the type `element`.
    fn bound_type(&mut self, binder: &Binder, element: Type, at: Span) -> Outcome<Type> {
        (0..binder.options).try_fold(element, |element, _| match element {
            Type::Option(held) => Ok(Type::clone(&held)),
            other => {
                let name = &binder.name.text;
                let message = format!(
                    "`Some({name})` needs options, and each of these is {}",
                    describe(&other)
                );
                let help = format!("write `{name}` in place of `Some({name})`");
                Err(self.error(&codes::TYPE_MISMATCH, at, message, help))
            }
        })
    }
}

/// `let b = x in proposals in …` parses with a body that starts `proposals in …`, which can never
/// be right. Returns that bag's name.
fn cut_membership(body: &ast::Expr) -> Option<&Name> {
    match &*body.kind {
        ast::ExprKind::Binary(_, first, _) | ast::ExprKind::Compare(first, _) => {
            cut_membership(first)
        }
        ast::ExprKind::In(element, _) => element.as_name().filter(|name| {
            matches!(&*name.text, "proposals" | "correct" | "processes" | "vector" | "pool")
        }),
        _ => None,
    }
}
