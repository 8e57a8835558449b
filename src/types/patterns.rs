//! Checks `match`.

use std::collections::HashSet;

use super::checker::{Checker, Local, Outcome, Reported, all, node};
use super::unify::describe;
use crate::diagnostic::codes;
use crate::ir::{Arm, Expr, Kind, Pattern, Span, Type};
use crate::syntax::ast::{self, Name, Path, PatternKind};
use crate::syntax::builtin;
use crate::syntax::words;
use crate::value::Value;

const PATTERNS: &str = "a pattern is a variant, a literal, `Some(name)`, `Some(_)`, `None` or `_`";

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
        let (patterns, bindings): (Vec<_>, Vec<_>) =
            arms.iter().map(|(pattern, _)| self.pattern(pattern, &scrutinee)).unzip();
        let patterns = all(patterns).and_then(|patterns| {
            self.cover(&scrutinee.clone()?.ty, &patterns, arms, head)?;
            Ok(patterns)
        });
        let written: Vec<_> = arms.iter().map(|(_, body)| body).collect();
        let bodies = self.agree(&written, hint, |this, at, hint| match bindings[at].clone() {
            Some((name, local)) => this.with_local(name, local, |it| it.expr(written[at], hint)),
            None => this.expr(written[at], hint),
        })?;
        let ty = bodies[0].ty.clone();
        let arms = patterns?.into_iter().zip(bodies).map(|(pattern, body)| Arm { pattern, body });
        Ok(node(Kind::Match { scrutinee: scrutinee?, arms: arms.collect() }, ty, span))
    }

    fn pattern(
        &mut self,
        written: &'a ast::Pattern,
        scrutinee: &Outcome<Expr>,
    ) -> (Outcome<Pattern>, Binding<'a>) {
        let span = written.span;
        let ty = scrutinee.clone().map(|scrutinee| scrutinee.ty);
        let value = match &written.kind {
            PatternKind::Applied(name, inner) => return self.some_pattern(name, inner, scrutinee),
            PatternKind::Literal(literal) => self.literal(literal, span),
            PatternKind::Path(Path { qualifier: None, name }) if name.text == "_" => {
                return (Ok(Pattern::Wildcard), None);
            }
            PatternKind::Path(path @ Path { qualifier: None, name })
                if !self.is_constant_pattern(&name.text) =>
            {
                // The user may have meant to bind it.
                return (Err(self.stray_name(path, &ty)), Some((name, Local::Failed)));
            }
            PatternKind::Path(path) => ty.clone().and_then(|ty| self.global(path, span, Some(&ty))),
        };
        let pattern =
            value.and_then(|value| match self.conform(value, &ty?)?.as_scaled_literal() {
                Some(value) => Ok(Pattern::Literal(value)),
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
        scrutinee: &Outcome<Expr>,
    ) -> (Outcome<Pattern>, Binding<'a>) {
        let held = scrutinee.clone().and_then(|scrutinee| match &scrutinee.ty {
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
        match &inner.kind {
            PatternKind::Path(Path { qualifier: None, name }) if name.text == "_" => {
                (held.map(|_| Pattern::Some(None)), None)
            }
            // `Some(Red)` would match every colour, and bind it to a variable called `Red`.
            PatternKind::Path(Path { qualifier: None, name })
                if !self.is_constant_pattern(&name.text) =>
            {
                let (var, local) = self.declare(name, held.clone());
                self.note_scalar(&var, scrutinee);
                (held.map(|_| Pattern::Some(Some(var))), Some((name, local)))
            }
            _ => {
                let message = "only a new name or `_` can stand in the pattern `Some(…)`";
                let help = "write `Some(x)`, and test `x` in the arm";
                let reported = self.error(&codes::PATTERN, inner.span, message, help);
                (Err(reported), innermost_name(inner).map(|name| (name, Local::Failed)))
            }
        }
    }

    /// Checks that some arm fits every value, and warns of an arm that none reaches.
    fn cover(
        &mut self,
        ty: &Type,
        patterns: &[Pattern],
        arms: &[(ast::Pattern, ast::Expr)],
        head: Span,
    ) -> Outcome<()> {
        let cases = match ty {
            Type::Bool | Type::Option(_) => Some(2),
            Type::Enum(declared) => Some(declared.variants.len()),
            _ => None,
        };
        let mut seen = HashSet::new();
        let mut complete = false;
        for (pattern, (written, _)) in patterns.iter().zip(arms) {
            let is_new = match pattern {
                Pattern::Wildcard => true,
                Pattern::Some(_) => seen.insert(Pattern::Some(None)),
                literal => seen.insert(literal.clone()),
            };
            if complete || !is_new {
                let message = "no value reaches this arm";
                let help = "the arms above take all that it would: remove it, or move it up";
                self.error(&codes::UNREACHABLE_ARM, written.span, message, help);
            }
            complete |= *pattern == Pattern::Wildcard || Some(seen.len()) == cases;
        }
        if complete {
            return Ok(());
        }
        let literal = |value, name: &str| (Pattern::Literal(value), name.to_owned());
        let needed = match ty {
            Type::Bool => {
                vec![literal(Value::Bool(false), "false"), literal(Value::Bool(true), "true")]
            }
            Type::Option(_) => {
                vec![literal(Value::Option(None), "None"), (Pattern::Some(None), "Some(_)".into())]
            }
            Type::Enum(declared) => (declared.variants.iter().enumerate())
                .map(|(index, name)| literal(Value::Variant(index), name))
                .collect(),
            _ => vec![(Pattern::Wildcard, "_".to_owned())],
        };
        let absent = needed.iter().filter(|(case, _)| !seen.contains(case)).map(|(_, name)| name);
        let message = format!("this `match` has no arm for {}", words::quoted_list(absent, "or"));
        let help = "add what is missing, or end with `_ => …` for all other values";
        Err(self.error(&codes::INCOMPLETE_MATCH, head, message, help))
    }
}

/// The `x` of `Some(x)`, at any depth.
fn innermost_name(pattern: &ast::Pattern) -> Option<&Name> {
    match &pattern.kind {
        PatternKind::Applied(_, inner) => match &inner.kind {
            PatternKind::Path(path) => Some(&path.name),
            _ => innermost_name(inner),
        },
        _ => None,
    }
}
