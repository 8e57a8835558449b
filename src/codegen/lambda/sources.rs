//! Where bags come from, other than a comprehension.

use super::code::{Code, Rust};
use super::render::Typing;
use super::{Generator, Result};
use crate::codegen::integer::Interval;
use crate::codegen::shape::Shape;
use crate::ir::Expr;

impl Generator<'_> {
    fn new_bag(&mut self, hint: &str, element: &Shape, size: Interval, text: String) -> Code {
        self.named(hint, Code::new(Shape::Bag(Box::new(element.clone()), size), Rust::call(text)))
    }

    pub(super) fn processes(&mut self) -> Code {
        let n = self.size("n", self.program.size.n());
        let text = match self.types.is_by_stake {
            // Without a vector there are no members, and one stands for all.
            true if !self.has_vector => {
                format!("Bag::of(std::iter::once(Some(Process(0))), &[{}])", self.rust(&n).text)
            }
            true => "Bag::of((0..).map(Process).map(Some), stakes)".into(),
            false => format!("(0..{}).map(Process).collect::<Vec<_>>()", self.rust(&n).text),
        };
        self.new_bag("processes", &Shape::Process, n.shape.number().values, text)
    }

    pub(super) fn entries(&mut self, vector: &Code) -> Code {
        let (entry, slots) = (vector.shape.inner(), self.rust(vector).receiver());
        let text = match self.types.is_by_stake {
            true => format!("Bag::of({slots}.iter().{}(), stakes)", take(entry)),
            false => format!("sorted({slots}.iter().flatten().{}())", take(entry)),
        };
        self.new_bag("entries", entry, vector.shape.number().values, text)
    }

    pub(super) fn unweighted(&mut self, vector: &Code) -> Code {
        let (entry, slots) = (vector.shape.inner(), self.rust(vector).receiver());
        let text = format!(
            "Bag::new({slots}.iter().flatten().{}().zip(std::iter::repeat(1)))",
            take(entry)
        );
        self.new_bag(
            "members",
            entry,
            vector.shape.number().values.hull(&Interval::exactly(1)),
            text,
        )
    }

    pub(super) fn contents(&mut self, options: &Expr) -> Result<Code> {
        let options = self.bag(options)?;
        let (held, bag) = (options.shape.inner().inner(), self.rust(&options).receiver());
        let text = match self.types.is_by_stake {
            true => format!("{bag}.converted(Clone::clone)"),
            false => format!("{bag}.iter().flatten().{}().collect::<Vec<_>>()", take(held)),
        };
        let size = options.shape.number().values.hull(&Interval::exactly(0));
        Ok(self.new_bag("contents", held, size, text))
    }

    pub(super) fn union(&mut self, first: &Expr, second: &Expr) -> Result<Code> {
        let (first, second) = (self.bag(first)?, self.bag(second)?);
        let common = first.shape.join(&second.shape);
        let size = first.shape.number().values.combine(&second.shape.number().values, |a, b| a + b);
        let [first, second] = [first, second].map(|bag| self.render(&bag, &common, Typing::Stated));
        let (first, element) = (first.receiver(), common.inner());
        let text = match self.types.is_by_stake {
            true => format!("{first}.union({})", second.borrowed().text),
            false => format!(
                "sorted({first}.iter().chain({}).{}())",
                second.borrowed().text,
                take(element)
            ),
        };
        Ok(self.new_bag("united", element, size, text))
    }
}

fn take(element: &Shape) -> &'static str {
    if element.is_copy() { "copied" } else { "cloned" }
}
