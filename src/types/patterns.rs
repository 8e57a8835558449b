//! Checks `match` and `??`.

use super::checker::{Checker, Evidence, Local, Outcome, Reported, all, node};
use super::coverage::{Nested, is_reached, missing};
use super::unify::describe;
use crate::diagnostic::codes;
use crate::ir::{Arm, Expr, Kind, Pattern, Span, Type};
use crate::syntax::ast::{self, Name, Path, PatternKind};
use crate::syntax::builtin;
use crate::syntax::words;
use crate::value::Value;

const PATTERNS: &str = "a pattern is a variant, a literal, `None`, `_`, or `Some(…)` around a \
                        pattern or a name";

/// The variable that an arm's pattern binds.
type Binding<'a> = Option<(&'a Name, Local<'a>)>;

impl<'a> Checker<'a> {
    pub fn matching(
        &mut self,
        scrutinee: &'a ast::Expr,
        arms: &'a [(ast::Pattern, ast::Expr)],
        span: Span,
        hint: Option<&Type>,
    ) -> Outcome<Expr> {
        let head = Span { start: span.start, end: scrutinee.span.end };
        let scrutinee = self.expr(scrutinee, None).and_then(|it| self.comparable(it));
        let ty = scrutinee.clone().map(|scrutinee| scrutinee.ty);
        let (patterns, bindings): (Vec<_>, Vec<_>) =
            arms.iter().map(|(pattern, _)| self.pattern(pattern, &ty)).unzip();
        let patterns = all(patterns).and_then(|patterns| {
            self.cover(&ty?, &patterns, arms, head)?;
            Ok(patterns)
        });
        let written: Vec<_> = arms.iter().map(|(_, body)| body).collect();
        let bodies = self.agree(&written, hint, |this, at, hint| match bindings[at].clone() {
            Some((name, local)) => this.with_local(name, local, |it| it.expr(written[at], hint)),
            None => this.expr(written[at], hint),
        })?;
        self.flat_match(scrutinee?, patterns?.into_iter().zip(bodies).collect(), span)
    }

    /// `option ?? otherwise`, as the `match` that it stands for.
    pub fn or_else(
        &mut self,
        option: &'a ast::Expr,
        otherwise: &'a ast::Expr,
        span: Span,
        hint: Option<&Type>,
    ) -> Outcome<Expr> {
        let (option, otherwise) = if self.evidence(option, 0) == Evidence::Complete {
            let option = self.expr(option, None).map_err(|_| self.inspect(otherwise))?;
            let otherwise = self.expr(otherwise, Some(option.inner_type()));
            (option, otherwise)
        } else {
            let otherwise = self.expr(otherwise, hint)?;
            (self.expr(option, Some(&Type::option(otherwise.ty.clone())))?, Ok(otherwise))
        };
        let Type::Option(held) = &option.ty else {
            let message = format!("expected an option before `??`, found {}", describe(&option.ty));
            let help = "`a ?? b` is what the option `a` holds, or else `b`; for a bag that may be \
                        empty, write `if size(B) > 0 then … else …`";
            return Err(self.error(&codes::TYPE_MISMATCH, option.span, message, help));
        };
        let var = self.new_variable("v");
        let content = Expr { span: option.span, ..var.of_type(held) };
        let bodies = self.line_up(vec![Ok(content), otherwise], 0)?;
        let patterns =
            [Nested::Some(Nested::Any(Some(var)).into()), Nested::Literal(Value::Option(None))];
        self.flat_match(option, patterns.into_iter().zip(bodies).collect(), span)
    }

    /// Arms that look inside a `Some` become one, with a `match` of its own.
    fn flat_match(
        &mut self,
        scrutinee: Expr,
        arms: Vec<(Nested, Expr)>,
        span: Span,
    ) -> Outcome<Expr> {
        let ty = arms[0].1.ty.clone();
        let flat = |(pattern, body): &(Nested, Expr)| {
            let mut body = body.clone();
            let pattern = match pattern {
                Nested::Any(None) => Pattern::Wildcard,
                Nested::Any(Some(var)) => {
                    body =
                        Expr { span: body.span, ..scrutinee.clone().bound_as(var.clone(), body) };
                    Pattern::Wildcard
                }
                Nested::Literal(value) => Pattern::Literal(value.clone()),
                Nested::Some(inner) => match &**inner {
                    Nested::Any(var) => Pattern::Some(var.clone()),
                    Nested::Literal(_) | Nested::Some(_) => return None,
                },
            };
            Some(Arm { pattern, body })
        };
        if let Some(arms) = arms.iter().map(flat).collect() {
            return Ok(node(Kind::Match { scrutinee, arms }, ty, span));
        }
        let none = arms.iter().find(|(pattern, _)| pattern.takes(&Value::Option(None)));
        let none = none.and_then(flat).ok_or(Reported)?;
        self.spend(none.body.descendants().count(), span)?;
        let inside = arms.iter().filter_map(|arm| match arm {
            (Nested::Some(inner), body) => Some((Nested::clone(inner), body.clone())),
            (Nested::Any(_), _) => Some((Nested::Any(None), flat(arm)?.body)),
            (Nested::Literal(_), _) => None,
        });
        let var = self.new_variable("v");
        let content = Expr { span: scrutinee.span, ..var.of_type(scrutinee.inner_type()) };
        let mut reached: Vec<(Nested, Expr)> = Vec::new();
        for arm in inside {
            if is_reached(&arm.0, &content.ty, &Vec::from_iter(reached.iter().map(|it| &it.0))) {
                reached.push(arm);
            }
        }
        let body = self.flat_match(content, reached, span)?;
        let arms = vec![Arm { pattern: Pattern::Some(Some(var)), body }, none];
        Ok(node(Kind::Match { scrutinee, arms }, ty, span))
    }

    fn pattern(
        &mut self,
        written: &'a ast::Pattern,
        ty: &Outcome<Type>,
    ) -> (Outcome<Nested>, Binding<'a>) {
        let span = written.span;
        let value = match &written.kind {
            PatternKind::Applied(name, inner) => return self.some_pattern(name, inner, ty),
            PatternKind::Literal(literal) => self.literal(literal, span),
            PatternKind::Path(Path { qualifier: None, name }) if name.text == "_" => {
                return (Ok(Nested::Any(None)), None);
            }
            PatternKind::Path(path @ Path { qualifier: None, name })
                if !self.is_constant_pattern(&name.text) =>
            {
                // The user may have meant to bind it.
                return (Err(self.stray_name(path, ty)), Some((name, Local::Failed)));
            }
            PatternKind::Path(path) => ty.clone().and_then(|ty| self.global(path, span, Some(&ty))),
        };
        let pattern =
            value.and_then(|value| match self.conform(value, &ty.clone()?)?.as_scaled_literal() {
                Some(value) => Ok(Nested::Literal(value)),
                _ => Err(self.error(&codes::PATTERN, span, "this is not a pattern", PATTERNS)),
            });
        (pattern, None)
    }

    fn is_constant_pattern(&self, name: &str) -> bool {
        name == "None"
            || builtin::process_number(name).is_some()
            || self.declarations.variants.contains_key(name)
    }

    fn stray_name(&mut self, path: &Path, ty: &Outcome<Type>) -> Reported {
        let name = &path.name;
        if self.file.unparsed.contains(&name.text) || self.is_reported(&codes::PATTERN, name.span) {
            return Reported;
        }
        let variants = match ty {
            Ok(Type::Enum(declared)) => &declared.variants[..],
            _ => &[],
        };
        let candidates = variants.iter().map(String::as_str).chain(["None", "true", "false"]);
        let help = match words::nearest(&name.text, candidates) {
            Some(near) => format!("did you mean `{near}`?"),
            None if self.is_value_name(&name.text) => "compare with `if … == …` instead".to_owned(),
            None => PATTERNS.to_owned(),
        };
        self.error(&codes::PATTERN, name.span, format!("`{}` is not a pattern", name.text), help)
    }

    fn some_pattern(
        &mut self,
        some: &Name,
        inner: &'a ast::Pattern,
        ty: &Outcome<Type>,
    ) -> (Outcome<Nested>, Binding<'a>) {
        let held = ty.clone().and_then(|ty| match &ty {
            _ if some.text != "Some" => {
                let message = format!("`{}(…)` is not a pattern", some.text);
                Err(self.error(&codes::PATTERN, some.span, message, PATTERNS))
            }
            Type::Option(held) => Ok(Type::clone(held)),
            other => {
                let message = format!("expected {}, found an option", describe(other));
                let help = "`Some(…)` matches only a value of an `Option` type";
                Err(self.error(&codes::TYPE_MISMATCH, some.span, message, help))
            }
        });
        let (inner, binding) = match &inner.kind {
            PatternKind::Path(Path { qualifier: None, name })
                if name.text != "_" && !self.is_constant_pattern(&name.text) =>
            {
                let (var, local) = self.declare(name, held.clone());
                (Ok(Nested::Any(Some(var))), Some((name, local)))
            }
            _ => self.pattern(inner, &held),
        };
        (held.and(inner).map(|inner| Nested::Some(inner.into())), binding)
    }

    /// Checks that some arm fits every value, and warns of an arm that none reaches.
    fn cover(
        &mut self,
        ty: &Type,
        patterns: &[Nested],
        arms: &[(ast::Pattern, ast::Expr)],
        head: Span,
    ) -> Outcome<()> {
        let mut reached = Vec::new();
        for (pattern, (written, _)) in patterns.iter().zip(arms) {
            if is_reached(pattern, ty, &reached) {
                reached.push(pattern);
            } else {
                let message = "no value reaches this arm";
                let help = "the arms above take all that it would: remove it, or move it up";
                self.error(&codes::UNREACHABLE_ARM, written.span, message, help);
            }
        }
        let absent = missing(ty, &reached);
        if absent.is_empty() {
            return Ok(());
        }
        let message = format!("this `match` has no arm for {}", words::quoted_list(absent, "or"));
        let help = "add what is missing, or end with `_ => …` for all other values";
        Err(self.error(&codes::INCOMPLETE_MATCH, head, message, help))
    }
}
