//! Resolves a name that stands for a value.

use super::checker::{Checker, Local, Outcome, Place, Reported, node};
use super::declarations::Variant;
use super::unify::describe;
use crate::diagnostic::{Advice, Diagnostic, codes};
use crate::ir::{Expr, Given, Kind, Span, Type};
use crate::syntax::ast::{Name, Path};
use crate::syntax::builtin;
use crate::syntax::words;
use crate::value::{Size, Value};

impl<'a> Checker<'a> {
    pub fn local(&self, name: &str) -> Option<Local<'a>> {
        self.binder(name).map(|(_, local)| local)
    }

    fn binder(&self, name: &str) -> Option<(&'a Name, Local<'a>)> {
        self.scope.locals.iter().rev().find(|(binder, _)| binder.text == name).cloned()
    }

    /// Whether `name` alone is a value here.
    pub fn is_value_name(&self, name: &str) -> bool {
        self.local(name).is_some()
            || self.declarations.definitions.contains_key(name)
            || builtin::is_builtin_value(name)
    }

    pub fn path(&mut self, path: &'a Path, span: Span, hint: Option<&Type>) -> Outcome<Expr> {
        let name = &path.name;
        if path.qualifier.is_none() {
            if let Some((binder, local)) = self.binder(&name.text) {
                let value = self.variable(local, span, hint);
                self.mention(name, Some(binder), value.as_ref().ok().map(|value| &value.ty));
                return value;
            }
            if let Some(definition) = self.declarations.definitions.get(&*name.text) {
                return self.expand(definition, name, None, span, hint);
            }
        }
        self.global(path, span, hint)
    }

    fn variable(&mut self, local: Local<'a>, span: Span, hint: Option<&Type>) -> Outcome<Expr> {
        match local {
            Local::Variable(var, ty) => Ok(node(Kind::Var(var), ty, span)),
            Local::Nothing(value) => {
                // Its `None` is the built-in one, whatever has been bound since.
                let locals = std::mem::take(&mut self.scope.locals);
                let value = self.expr(value, hint);
                self.scope.locals = locals;
                Ok(Expr { span, ..value? })
            }
            Local::Failed => Err(Reported),
        }
    }

    /// A variant or a built-in value.
    pub fn global(&mut self, path: &Path, span: Span, hint: Option<&Type>) -> Outcome<Expr> {
        let name = &path.name;
        if let Some(qualifier) = &path.qualifier {
            return self.qualified(qualifier, name, span);
        }
        let variants = self.declarations.variants.get(&*name.text).map_or(&[][..], Vec::as_slice);
        let is_wanted =
            |it: &&Variant| matches!(hint, Some(Type::Enum(of)) if of.name == it.owner.text);
        let variant = match (variants.iter().find(is_wanted), variants) {
            (Some(wanted), _) => wanted,
            _ if builtin::is_builtin_value(&name.text) => return self.builtin_value(name, hint),
            (None, [only]) => only,
            (None, []) => {
                return match Given::named(&name.text) {
                    Some(given) if !self.file.unparsed.contains(&name.text) => {
                        self.given(given, name)
                    }
                    _ => Err(self.unknown_value(name, hint)),
                };
            }
            (None, several) => {
                let paths = several.iter().map(|it| format!("{}::{}", it.owner.text, name.text));
                let message = format!("several enums have a variant `{}`", name.text);
                let help = format!("write {}", words::quoted_list(paths, "or"));
                return Err(self.error(&codes::AMBIGUOUS_VARIANT, span, message, help));
            }
        };
        let ty = self.declared_type(variant.owner)?;
        self.mention(name, Some(variant.name), Some(&ty));
        Ok(node(Kind::Literal(Value::Variant(variant.index)), ty, span))
    }

    fn qualified(&mut self, qualifier: &Name, name: &Name, span: Span) -> Outcome<Expr> {
        let ty = self.named_type(qualifier)?;
        let Type::Enum(declared) = &ty else {
            let message = format!("`{}` is not an enum", qualifier.text);
            let help = "`::` stands only between an enum and one of its variants";
            return Err(self.error(&codes::TYPE_MISMATCH, qualifier.span, message, help));
        };
        let mut owners = self.declarations.variants.get(&*name.text).into_iter().flatten();
        if let Some(variant) = owners.find(|variant| variant.owner.text == declared.name) {
            self.mention(name, Some(variant.name), Some(&ty));
            return Ok(node(Kind::Literal(Value::Variant(variant.index)), ty, span));
        }
        if self.is_reported(&codes::UNKNOWN_NAME, name.span) {
            return Err(Reported);
        }
        let help = match words::nearest(&name.text, declared.variants.iter().map(String::as_str)) {
            Some(near) => Advice::did_you_mean(near),
            None => format!("it has {}", words::quoted_list(&declared.variants, "and")).into(),
        };
        let message = format!("`{}` has no variant `{}`", declared.name, name.text);
        Err(self.error(&codes::UNKNOWN_NAME, name.span, message, help))
    }

    fn builtin_value(&mut self, name: &Name, hint: Option<&Type>) -> Outcome<Expr> {
        let span = name.span;
        let (kind, ty) = match &*name.text {
            "n" => (Kind::N, Type::INT),
            "t" => (Kind::T, Type::INT),
            "processes" => (Kind::Processes, Type::bag(Type::Process)),
            "None" => (Kind::Literal(Value::Option(None)), self.type_of_none(hint)),
            "vector" => {
                self.require_place(name, Place::Decide)?;
                (Kind::Vector, Type::Vector)
            }
            "decision" => {
                self.require_place(name, Place::Rule)?;
                (Kind::Decision, self.output.clone()?)
            }
            "correct" => {
                self.require_place(name, Place::Rule)?;
                (Kind::Correct, Type::bag(Type::Process))
            }
            "proposals" => {
                self.require_place(name, Place::Rule)?;
                (Kind::Proposals, Type::bag(self.input_type(span)?))
            }
            "pool" => {
                let message = "`pool` can only be tested for a member";
                return Err(self.error(&codes::POOL, span, message, "write `e in pool`"));
            }
            process => match builtin::process_number(process) {
                Some(number) if number <= Size::MAX_PROCESSES => {
                    (Kind::Literal(Value::Process(number - 1)), Type::Process)
                }
                _ => {
                    let message = format!("no system has a process `{process}`");
                    let help = format!("the most processes are {}", Size::MAX_PROCESSES);
                    return Err(self.error(&codes::SIZE_MISMATCH, span, message, help));
                }
            },
        };
        self.mention(name, None, Some(&ty));
        Ok(node(kind, ty, span))
    }

    fn given(&mut self, given: Given, name: &Name) -> Outcome<Expr> {
        // Rules and `decide` both have it, so only a constant place is wrong.
        self.require_place(name, self.scope.place)?;
        let (output, key) = (self.output.clone()?, self.key.clone().transpose()?);
        if given == Given::Previous && output == Type::Vector {
            let message = "there is no `previous`, because the output is a `Vector`";
            let help = "an option cannot hold a `Vector`: decide a value computed from it";
            return Err(self.error(&codes::NOT_A_VALUE, name.span, message, help));
        }
        if given == Given::Key && key.is_none() {
            let message = "there is no `key`, because the spec has no `keyed by`";
            let help = "add the type of the keys, as in `keyed by Text`";
            return Err(self.error(&codes::INVALID_KEYS, name.span, message, help));
        }
        let ty = given.ty(&output, key.as_ref());
        self.mention(name, None, Some(&ty));
        Ok(node(given.kind(), ty, name.span))
    }

    /// Where nothing says what a `None` might have held, as in `None == None`, any type serves.
    fn type_of_none(&self, hint: Option<&Type>) -> Type {
        match (hint, &self.input) {
            (Some(option @ Type::Option(_)), _) => option.clone(),
            (_, Some(Ok(option @ Type::Option(_)))) => option.clone(),
            (_, Some(Ok(input))) => Type::option(input.clone()),
            _ => Type::option(Type::INT),
        }
    }

    /// Checks that `name`, which exists only in the place `home`, may stand here.
    pub fn require_place(&mut self, name: &Name, home: Place) -> Outcome<()> {
        let word = &name.text;
        let (message, help) = match self.scope.place {
            Place::Bound => (
                format!("a range cannot depend on `{word}`"),
                "its ends are built from constants, `n` and `t`",
            ),
            Place::Quorum => (
                format!("a quorum cannot depend on `{word}`"),
                "it is built from constants, `n` and `t`",
            ),
            Place::Condition => (
                format!("a `where` cannot depend on `{word}`"),
                "it reads its own variable, constants, `n` and `t`; to speak of more, write a \
                 `rule` or an `assume`",
            ),
            _ if self.scope.constant => {
                (format!("a `const` cannot depend on `{word}`"), "write `def` in place of `const`")
            }
            Place::Decide if home == Place::Rule => (
                format!("`decide` cannot see `{word}`"),
                "no process knows who is correct: `decide` has only `vector`, and `vector[p]`",
            ),
            Place::Assumption if word == "decision" => (
                "an assumption cannot see `decision`".to_owned(),
                "it is a condition on the configuration: put conditions on the decision in a `rule`",
            ),
            Place::Rule | Place::Assumption if home == Place::Decide => (
                format!("a rule cannot see `{word}`"),
                "rules speak of the correct processes: use `proposals`, or `proposal(p)`",
            ),
            _ => return Ok(()),
        };
        Err(self.report_here(Diagnostic::new(&codes::WRONG_PLACE, name.span, message, help)))
    }

    fn unknown_value(&mut self, name: &Name, hint: Option<&Type>) -> Reported {
        if self.is_reported(&codes::UNKNOWN_NAME, name.span) {
            return Reported;
        }
        let text = &*name.text;
        if let Some(function) = builtin::function(text) {
            let plural = if text == "proposal" { ", or `proposals` for all of them" } else { "" };
            let help = format!("write {}{plural}", function.quoted_usage());
            return self.error(
                &codes::ARGUMENTS,
                name.span,
                format!("`{text}` is a function"),
                help,
            );
        }
        if self.is_type_name(text) {
            let message = format!("`{text}` is a type, not a value");
            let help = "only `forall` and `exists`, in a rule, range over a type";
            return self.error(&codes::TYPE_MISMATCH, name.span, message, help);
        }
        let upper = text.to_uppercase();
        let locals = self.scope.locals.iter().map(|(binder, _)| &*binder.text);
        let declared =
            self.declarations.definitions.keys().chain(self.declarations.variants.keys());
        let builtins = builtin::VALUES.iter().chain(&builtin::GIVEN).map(|value| value.name);
        let builtins = builtins.chain(["true", "false"]);
        let process = builtin::process_number(&upper).map(|_| &*upper);
        let usual = match text {
            "null" | "nil" => Some("None"),
            "f" => Some("t"),
            "honest" => Some("correct"),
            _ => None,
        };
        let candidates = locals.chain(declared.copied()).chain(builtins).chain(process);
        let help = match (words::nearest(text, candidates).or(usual), hint) {
            (Some(near), _) => Advice::did_you_mean(near),
            _ if text == "P0" => "processes are counted from `P1`".into(),
            (None, Some(ty @ Type::Enum(declared))) => {
                format!("{} has {}", describe(ty), words::quoted_list(&declared.variants, "and"))
                    .into()
            }
            _ => "declare it with `const` or `def`, or bind it with `let`, `forall` or `exists`"
                .into(),
        };
        self.unknown(name, "name", help)
    }

    /// Stays silent if the name may be declared in an item that did not parse.
    pub fn unknown(&mut self, name: &Name, what: &str, help: Advice) -> Reported {
        if self.file.unparsed.contains(&name.text) {
            return Reported;
        }
        self.error(&codes::UNKNOWN_NAME, name.span, format!("unknown {what} `{}`", name.text), help)
    }
}
