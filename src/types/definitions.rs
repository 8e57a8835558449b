//! Expands `const` and `def` at the place of use.

use super::checker::{Checker, Outcome, Place, Reported, Scope, all, node};
use super::resolve::Usage;
use crate::diagnostic::{Diagnostic, codes};
use crate::ir::{self, Expr, Kind, Span, Type};
use crate::syntax::ast::{self, Definition, Name};

impl<'a> Checker<'a> {
    /// `used` is the definition's name at the place of use, and `arguments` what follows it.
    pub fn expand(
        &mut self,
        definition: &'a Definition,
        used: &'a Name,
        arguments: Option<&'a [ast::Expr]>,
        span: Span,
        hint: Option<&Type>,
    ) -> Outcome<Expr> {
        let parameters = definition.parameters.as_deref().unwrap_or_default();
        let arguments = arguments.unwrap_or_default();
        if arguments.len() != parameters.len() {
            for argument in arguments {
                self.inspect(argument);
            }
            return Err(self.report(wrong_arity(definition, arguments.len(), span)));
        }
        // Each argument becomes one `let` around the body.
        self.deeper(parameters.len(), span, |this| {
            let mut locals = Vec::new();
            let bindings = all(parameters.iter().zip(arguments).map(|((name, ty), argument)| {
                let ty = this.ty(ty, Usage::Any);
                let value = this.expect_if_known(argument, &ty);
                let (var, local) = this.declare(name, value.clone().map(|value| value.ty));
                locals.push((name, local));
                Ok((var, value?))
            }));
            let scope = Scope {
                place: this.scope.place,
                constant: this.scope.constant || definition.constant,
                locals,
                entry: this.scope.entry.or(Some(used)),
            };
            let is_first_use = !this.expanded.contains(&*definition.name.text);
            let body = this.body(definition, used, scope, hint)?;
            let bindings = bindings?;
            if is_first_use {
                let variables = || bindings.iter().map(|(var, _)| var.clone()).collect();
                this.definitions.push(ir::Definition {
                    name: definition.name.text.clone(),
                    parameters: definition.parameters.as_ref().map(|_| variables()),
                    body: body.clone(),
                });
            }
            let whole = bindings.into_iter().rev().fold(body, |body, (var, value)| {
                let ty = body.ty.clone();
                node(Kind::Let { var, value, body }, ty, span)
            });
            Ok(Expr { span, ..whole })
        })
    }

    /// Finds the errors that a definition would have wherever it were used.
    pub fn unused_definition(&mut self, definition: &'a Definition) {
        if self.expanded.contains(&*definition.name.text) {
            return;
        }
        let mut scope = Scope { constant: definition.constant, ..Scope::new(Place::Unused) };
        for (name, ty) in definition.parameters.iter().flatten() {
            let ty = self.ty(ty, Usage::Any);
            scope.locals.push((name, self.declare(name, ty).1));
        }
        let _ = self.body(definition, &definition.name, scope, None);
    }

    fn body(
        &mut self,
        definition: &'a Definition,
        used: &Name,
        scope: Scope<'a>,
        hint: Option<&Type>,
    ) -> Outcome<Expr> {
        let name = &*definition.name.text;
        if self.recursive.contains(name) {
            return Err(Reported);
        }
        if let Some(first) = self.expanding.iter().position(|&open| open == name) {
            let cycle = self.expanding[first..].to_vec();
            let through = match cycle.get(1) {
                Some(next) => format!(", through `{next}`"),
                None => String::new(),
            };
            self.recursive.extend(cycle);
            let message = format!("`{name}` is defined by itself{through}");
            let help = "definitions are not recursive: repeat with `count`, `sum` or `forall`";
            return Err(self.error(&codes::RECURSIVE, used.span, message, help));
        }
        self.expanded.insert(name);
        self.expanding.push(name);
        let body = self.within(scope, |this| this.expr(&definition.body, hint));
        self.expanding.pop();
        self.mention(used, Some(&definition.name), body.as_ref().ok().map(|body| &body.ty));
        body
    }
}

fn wrong_arity(definition: &Definition, given: usize, span: Span) -> Diagnostic {
    let name = &definition.name;
    let parameters: Vec<&str> =
        definition.parameters.iter().flatten().map(|(name, _)| &*name.text).collect();
    let usage = match &parameters[..] {
        [] => name.text.clone(),
        _ => format!("{}({})", name.text, parameters.join(", ")),
    };
    let plural = if parameters.len() == 1 { "" } else { "s" };
    let message =
        format!("`{}` takes {} argument{plural}, not {given}", name.text, parameters.len());
    Diagnostic::new(&codes::ARGUMENTS, span, message, format!("write `{usage}`"))
        .with_label(name.span, "defined here")
}
