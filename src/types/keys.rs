//! Checks `keyed by`.

use super::checker::{Checker, Outcome};
use super::resolve::Usage;
use super::unify::describe;
use crate::diagnostic::codes;
use crate::ir::{Span, Type};
use crate::print;
use crate::syntax::ast;

impl<'a> Checker<'a> {
    /// The input and the output type must be known by now.
    pub fn key(&mut self, written: &'a ast::Type, item: Span) -> Outcome<Type> {
        let key = self.ty(written, Usage::Data)?;
        if !matches!(key, Type::Text | Type::Bytes | Type::Int(_, 0) | Type::Enum(_)) {
            let message = format!("a key cannot be {}", describe(&key));
            let help = "the type of the keys is `Text`, `Bytes`, an integer type or an enum";
            return Err(self.error(&codes::INVALID_KEYS, written.span, message, help));
        }
        for (side, ty) in [("input", self.input_type(item)?), ("output", self.output.clone()?)] {
            if !matches!(ty, Type::Option(_)) {
                let message = format!("with `keyed by`, the {side} type must be an option");
                let help = format!(
                    "a key that a map lacks is `None`: write `{side} Option<{}>`",
                    print::ty(&ty)
                );
                return Err(self.error(&codes::INVALID_KEYS, item, message, help));
            }
        }
        Ok(key)
    }
}
