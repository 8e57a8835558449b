//! Tests of what Go types do not enforce.

use super::Printer;
use super::spacing::spaced;
use super::types::{is_ordered, stored_width};
use crate::codegen::lower::{IntShape, Shape};
use crate::codegen::target::code::{Code, Level};
use crate::codegen::target::terms::Terms;
use crate::codegen::target::width::Width;
use crate::ir::Comparison;

impl Printer<'_> {
    /// Statements that return false unless `place` lies in a declared shape.
    pub(super) fn bounds_test(&mut self, shape: &Shape, place: &str) -> String {
        match shape {
            Shape::Bool | Shape::Bytes | Shape::Bag { .. } => String::new(),
            Shape::Int(int) => {
                self.outside(int, place).map(|it| refusal(&spaced(&it))).unwrap_or_default()
            }
            Shape::Text => {
                self.helpers.want("unicode/utf8");
                refusal(&format!("!utf8.ValidString({place})"))
            }
            Shape::Enum(_) => {
                refusal(&format!("{place} > {}", self.members(shape).pop().unwrap_or_default()))
            }
            Shape::Process => refusal(&format!("{place} < 0 || int({place}) >= N")),
            Shape::Record(_, fields) => (self.members(shape).iter().zip(fields.iter()))
                .map(|(member, field)| self.bounds_test(field, &format!("{place}.{member}")))
                .collect(),
            Shape::Option(held) => within(
                &format!("if {place}.IsSome"),
                &self.bounds_test(held, &format!("{place}.Value")),
            ),
            Shape::Map(keys, of) => {
                let key = self.key_of(keys, "key");
                within(&format!("for key := range {place}"), &self.bounds_test(keys, &key))
                    + &within(
                        &format!("for _, value := range {place}"),
                        &self.bounds_test(of, "value"),
                    )
            }
            Shape::Vector { entry, entries, slots } => {
                let Some(((least, most), slots)) = entries.bounds().zip(*slots) else {
                    return String::new();
                };
                let present = format!("{}({place})", self.helpers.want("presentIn"));
                let each = format!("for _, entry := range {present}");
                let test = self.bounds_test(entry, "entry");
                refusal(&format!(
                    "len({place}) != {slots} || len({present}) < {least} || len({present}) > {most}"
                )) + &within(&each, &test)
            }
        }
    }

    /// The key that a map's own key stands for.
    pub(super) fn key_of(&mut self, keys: &Shape, raw: &str) -> String {
        match keys {
            _ if is_ordered(keys) => raw.into(),
            Shape::Int(_) => format!("{}({raw})", self.helpers.want("parseBig")),
            _ => format!("[]byte({raw})"),
        }
    }

    fn outside(&mut self, int: &IntShape, place: &str) -> Option<Code> {
        let width = stored_width(int);
        let mut tests =
            Vec::from_iter((width == Width::Big).then(|| Code::atom(format!("{place} == nil"))));
        if let Some((low, high)) = int.values.bounds() {
            for (end, past, comparison) in
                [(low, low - 1, Comparison::Less), (high, high + 1, Comparison::Greater)]
            {
                if width.values().contains(&past) {
                    let end = self.literal(end, width, false);
                    tests.push(self.compare_numbers(comparison, width, [Code::atom(place), end]));
                }
            }
        }
        tests.into_iter().reduce(|all, next| all.infix("||", Level::Or, next))
    }
}

pub fn refusal(condition: &str) -> String {
    format!("if {condition} {{\nreturn false\n}}\n")
}

/// Nothing, if there are no statements.
pub fn within(head: &str, statements: &str) -> String {
    if statements.is_empty() { String::new() } else { format!("{head} {{\n{statements}}}\n") }
}
