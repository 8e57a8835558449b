//! Resolves types as they are written.

use std::sync::Arc;

use super::checker::{Checker, Outcome, Place, Reported, Scope, all};
use crate::diagnostic::codes;
use crate::ir::{Bounds, EnumType, Expr, Kind, RecordType, Span, Type};
use crate::syntax::ast::{self, Name, TypeBody, TypeKind};
use crate::syntax::builtin;
use crate::syntax::words;
use crate::value::Value;

/// What a type is written for, from the strictest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    /// An input, a part of another type, or a quantifier's range.
    Data,
    Output,
    /// A parameter, or an alias, which is judged where it is used.
    Any,
}

impl<'a> Checker<'a> {
    pub fn ty(&mut self, written: &'a ast::Type, usage: Usage) -> Outcome<Type> {
        let span = written.span;
        let ty = self.deeper(1, span, |this| match &*written.kind {
            TypeKind::Named(name) => this.named_type(name),
            TypeKind::Applied(name, argument) => this.applied_type(name, argument),
            TypeKind::Range(low, high) => this.range_type(low, high, span),
        })?;
        self.limit_type(&ty, span)?;
        self.allow(ty, usage, span)
    }

    pub fn allow(&mut self, ty: Type, usage: Usage, span: Span) -> Outcome<Type> {
        let (message, help) = match (&ty, usage) {
            (Type::Vector, Usage::Data) => (
                "a `Vector` cannot stand here",
                "`Vector` is only the whole output type, or the type of a parameter",
            ),
            (Type::Bag(_), Usage::Data | Usage::Output) => (
                "a bag cannot stand here",
                "a bag is never part of another value: take its `size`, `min`, `median` or the like",
            ),
            _ => return Ok(ty),
        };
        Err(self.error(&codes::NOT_A_VALUE, span, message, help))
    }

    pub fn is_type_name(&self, name: &str) -> bool {
        self.declarations.types.contains_key(name) || builtin::type_names().any(|it| it == name)
    }

    pub fn named_type(&mut self, name: &Name) -> Outcome<Type> {
        let text = &*name.text;
        if let Some(ty) = builtin::simple_type(text) {
            self.refuse_process_type(ty, name.span)
        } else if self.declarations.types.contains_key(text) {
            self.declared_type(name)
        } else if self.is_type_name(text) {
            let message = format!("`{text}` needs the type of what it holds");
            Err(self.error(&codes::ARGUMENTS, name.span, message, format!("write `{text}<T>`")))
        } else {
            Err(self.unknown_type(name))
        }
    }

    fn unknown_type(&mut self, name: &Name) -> Reported {
        let usual = match &*name.text.to_lowercase() {
            "string" | "str" => Some("Text"),
            "boolean" => Some("Bool"),
            "integer" | "number" => Some("Int"),
            "maybe" | "optional" => Some("Option"),
            "set" | "multiset" | "list" => Some("Bag"),
            _ => None,
        };
        let declared = self.declarations.types.keys().copied();
        let help = match words::nearest(&name.text, declared.chain(builtin::type_names())).or(usual)
        {
            Some(near) => format!("did you mean `{near}`?"),
            None => "declare it with `enum`, `record`, `type` or `extern type`, or use a built-in \
                     type such as `Bool`, `Int`, `u64` or `Text`"
                .to_owned(),
        };
        self.unknown(name, "type", help)
    }

    /// The type that the file declares under this name.
    pub fn declared_type(&mut self, used: &Name) -> Outcome<Type> {
        // A declaration under a built-in name is reported, and not kept.
        let &(name, body) = self.declarations.types.get(&*used.text).ok_or(Reported)?;
        self.mention(used, Some(name), None);
        match self.types.get(&*name.text) {
            Some(Some(known)) => return known.clone(),
            Some(None) => {
                let message = format!("the type `{}` depends on itself", name.text);
                let help = "types are not recursive: a value has a fixed shape";
                return Err(self.error(&codes::RECURSIVE, used.span, message, help));
            }
            None => self.types.insert(&name.text, None),
        };
        let ty = self.type_body(name, body);
        let ty = ty.and_then(|ty| self.limit_type(&ty, name.span).map(|()| ty));
        self.types.insert(&name.text, Some(ty.clone()));
        ty
    }

    fn type_body(&mut self, name: &Name, body: &'a TypeBody) -> Outcome<Type> {
        let lacks = match body {
            TypeBody::Enum(variants) if variants.is_empty() => "variants",
            TypeBody::Record(fields) if fields.is_empty() => "fields",
            TypeBody::Alias(ty) => return self.ty(ty, Usage::Any),
            TypeBody::Extern => return Ok(Type::Extern(name.text.as_str().into())),
            TypeBody::Enum(variants) => {
                let variants = variants.iter().map(|variant| variant.text.clone()).collect();
                return Ok(Type::Enum(Arc::new(EnumType { name: name.text.clone(), variants })));
            }
            TypeBody::Record(fields) => {
                let fields = all(fields.iter().map(|(field, ty)| {
                    self.ty(ty, Usage::Data).map(|ty| (field.text.clone(), ty))
                }))?;
                return Ok(Type::Record(Arc::new(RecordType { name: name.text.clone(), fields })));
            }
        };
        let message = format!("`{}` has no {lacks}", name.text);
        Err(self.error(&codes::EMPTY_TYPE, name.span, message, "give it at least one"))
    }

    fn applied_type(&mut self, name: &Name, argument: &'a ast::Type) -> Outcome<Type> {
        let argument = self.ty(argument, Usage::Data);
        match &*name.text {
            "Option" => Ok(Type::option(argument?)),
            "Bag" => Ok(Type::bag(argument?)),
            other if self.is_type_name(other) => {
                let message = format!("`{other}` takes no type between `<` and `>`");
                Err(self.error(&codes::ARGUMENTS, name.span, message, format!("write `{other}`")))
            }
            _ => Err(self.unknown_type(name)),
        }
    }

    fn range_type(&mut self, low: &'a ast::Expr, high: &'a ast::Expr, span: Span) -> Outcome<Type> {
        let [low, high] = [low, high].map(|bound| {
            let bound = self.within(Scope::new(Place::Bound), |it| it.expect(bound, &Type::INT))?;
            self.measure(&bound).and(self.refuse_identities(&bound)).map(|()| bound)
        });
        let (low, high): (Expr, Expr) = (low?, high?);
        if let (Kind::Literal(Value::Int(low)), Kind::Literal(Value::Int(high))) =
            (&*low.kind, &*high.kind)
            && low > high
        {
            let message = format!("the range `{low}..={high}` is empty");
            let help = format!("the lower end comes first: `{high}..={low}`");
            return Err(self.error(&codes::EMPTY_TYPE, span, message, help));
        }
        Ok(Type::Int(Some(Arc::new(Bounds { name: None, low, high }))))
    }
}
