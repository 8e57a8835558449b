//! Tests of the bounds that Rust types do not enforce.

use super::Printer;
use super::types::{digits, stored_width};
use crate::codegen::lower::Shape;
use crate::codegen::target::terms::Terms;
use crate::codegen::target::width::Width;

impl Printer<'_> {
    /// A test that `place` lies in a declared shape, unless its Rust type already ensures that.
    pub(super) fn bounds_test(&mut self, shape: &Shape, place: &str) -> Option<String> {
        let receiver = place.trim_start_matches('*');
        match shape {
            Shape::Int(int) => {
                let width = stored_width(int);
                let (low, high) = int.values.bounds().filter(|_| int.values != width.values())?;
                let [low, high] = [low, high].map(|end| self.literal(end, width, false));
                let place = if digits(int) > 0 { format!("{receiver}.0") } else { place.into() };
                let borrowed = place.strip_prefix('*').map_or(format!("&{place}"), str::to_owned);
                Some(match width {
                    Width::Big => format!("({low}..={high}).contains({borrowed})"),
                    _ => format!("matches!({place}, {low}..={high})"),
                })
            }
            Shape::Record(declared, fields) => {
                let named = self.types.record(declared, fields);
                let test =
                    |(field, member)| self.bounds_test(field, &format!("{receiver}.{member}"));
                all(fields.iter().zip(&named.members).map(test))
            }
            Shape::Option(inner) => (self.bounds_test(inner, "*inner"))
                .map(|test| format!("{receiver}.as_ref().is_none_or(|inner| {test})")),
            Shape::Map(keys, of) => all([("keys", keys), ("values", of)].map(|(part, of)| {
                Some(format!(
                    "{receiver}.{part}().all(|inner| {})",
                    self.bounds_test(of, "*inner")?
                ))
            })),
            Shape::Process => Some(format!("{receiver}.0 < N")),
            Shape::Vector { entry, entries, slots } => {
                let ((least, most), slots) = entries.bounds().zip(*slots)?;
                let present = format!("{receiver}.iter().flatten()");
                all([
                    Some(format!("{receiver}.len() == {slots}")),
                    Some(format!("matches!({present}.count(), {least}..={most})")),
                    self.bounds_test(entry, "*inner")
                        .map(|test| format!("{present}.all(|inner| {test})")),
                ])
            }
            Shape::Bool | Shape::Text | Shape::Bytes | Shape::Enum(_) | Shape::Bag { .. } => None,
        }
    }
}

pub fn all(tests: impl IntoIterator<Item = Option<String>>) -> Option<String> {
    tests.into_iter().flatten().reduce(|all, next| format!("{all} && {next}"))
}
