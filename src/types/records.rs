//! Builds records and reads their fields.

use super::checker::{Checker, Outcome, Reported, all, node};
use super::declarations::duplicates;
use super::unify::describe;
use crate::diagnostic::{Advice, codes};
use crate::ir::{Expr, Kind, RecordType, Span, Type};
use crate::syntax::ast::{self, Name};
use crate::syntax::words;

impl<'a> Checker<'a> {
    pub fn record(
        &mut self,
        name: &Name,
        fields: &'a [(Name, ast::Expr)],
        span: Span,
    ) -> Outcome<Expr> {
        let record = self.named_type(name).and_then(|ty| match ty {
            Type::Record(record) => Ok(record),
            _ => {
                let message = format!("`{}` is not a record", name.text);
                let help = "only a type declared with `record` is built with braces";
                Err(self.error(&codes::TYPE_MISMATCH, name.span, message, help))
            }
        });
        for error in duplicates("field", fields.iter().map(|(field, _)| field)) {
            self.report(error);
        }
        let given = all(fields.iter().map(|(field, value)| {
            let found = record.clone().and_then(|record| self.field_of(&record, field));
            let value = self.expect_if_known(value, &found.clone().map(|(_, ty)| ty))?;
            Ok((found?.0, value))
        }));
        let record = record?;
        let mut values = vec![None; record.fields.len()];
        for (index, value) in given? {
            values[index] = Some(value);
        }
        if values.iter().any(Option::is_none) {
            let absent = record.fields.iter().zip(&values).filter(|(_, value)| value.is_none());
            let absent = words::quoted_list(absent.map(|((field, _), _)| field), "and");
            let message = format!("this `{}` lacks {absent}", record.name);
            return Err(self.error(&codes::FIELD, span, message, "give every field a value"));
        }
        Ok(node(Kind::Record(values.into_iter().flatten().collect()), Type::Record(record), span))
    }

    pub fn field(&mut self, record: &'a ast::Expr, field: &Name, span: Span) -> Outcome<Expr> {
        if let ast::ExprKind::Path(ast::Path { qualifier: None, name }) = &*record.kind
            && !self.is_value_name(&name.text)
            && let Some((_, ast::TypeBody::Enum(_))) = self.declarations.types.get(&*name.text)
        {
            let variant = format!("{}::{}", name.text, field.text);
            let advice = Advice::replacing(format!("write `{variant}`"), variant);
            return Err(self.error(
                &codes::TYPE_MISMATCH,
                span,
                "a variant follows `::`, not `.`",
                advice,
            ));
        }
        let record = self.expr(record, None)?;
        let help = match &record.ty {
            Type::Record(declared) => {
                let (index, ty) = self.field_of(declared, field)?;
                return Ok(node(Kind::Field(record, index), ty, span));
            }
            Type::Bag(_) | Type::Vector => {
                format!("for that field of each element, write `[x.{} for x in B]`", field.text)
            }
            Type::Option(_) => "open the option with `match` first".to_owned(),
            _ => "only records have fields".to_owned(),
        };
        let message = format!("{} has no field `{}`", describe(&record.ty), field.text);
        Err(self.error(&codes::FIELD, field.span, message, help))
    }

    fn field_of(&mut self, record: &RecordType, field: &Name) -> Outcome<(usize, Type)> {
        let names = || record.fields.iter().map(|(name, _)| name.as_str());
        if let Some(index) = names().position(|name| name == field.text) {
            let ty = record.fields[index].1.clone();
            if let Some((_, ast::TypeBody::Record(fields))) =
                self.declarations.types.get(&*record.name)
            {
                self.mention(field, fields.get(index).map(|(name, _)| name), Some(&ty));
            }
            return Ok((index, ty));
        }
        if self.is_reported(&codes::FIELD, field.span) {
            return Err(Reported);
        }
        let help = match words::nearest(&field.text, names()) {
            Some(near) => Advice::did_you_mean(near),
            None => format!("it has {}", words::quoted_list(names(), "and")).into(),
        };
        let message = format!("`{}` has no field `{}`", record.name, field.text);
        Err(self.error(&codes::FIELD, field.span, message, help))
    }
}
