//! What is computed from bags. Each is a `Vec` in ascending order, so that a rank is an index. By
//! stake it is the `Bag` of `weighted_bag.rs.in`, which also reads as a slice of its values.

use super::code::{Access, Code, Precedence, Rust};
use super::render::Typing;
use super::scope::{Closure, Succeeds};
use super::{CodegenError, Generator, Result};
use crate::codegen::integer::{IntType, Interval};
use crate::codegen::shape::Shape;
use crate::codegen::text::can_fail;
use crate::ir::{Aggregate, BinaryOp, Comparison, Expr, Kind, Quantifier, Range, Type, Var};

impl Generator<'_> {
    /// A bag in a variable, so that its elements can be borrowed.
    pub(super) fn bag(&mut self, expr: &Expr) -> Result<Code> {
        let bag = self.expression(expr)?;
        Ok(self.named("bag", bag))
    }

    /// An iterator over the elements if they are `Copy`, and over references otherwise.
    fn items(&self, bag: &Code) -> String {
        let copied = if bag.shape.inner().is_copy() { ".copied()" } else { "" };
        format!("{}.iter(){copied}", self.rust(bag).receiver())
    }

    fn for_each(&mut self, var: &Var, bag: &Code, body: &Expr) -> Result<Closure> {
        self.closure((&var.name, bag.shape.inner()), |this, item| {
            this.with_variable(var, item, |this| this.expression(body))
        })
    }

    pub(super) fn collect(
        &mut self,
        var: &Var,
        bag: &Code,
        filter: Option<&Expr>,
        element: &Expr,
    ) -> Result<Code> {
        if self.types.is_by_stake {
            return self.collect_by_stake(var, bag, filter, element);
        }
        let (mut items, mut length) = (self.items(bag), bag.shape.number().values);
        if let Some(filter) = filter {
            items = filtered(&items, self.for_each(var, bag, filter)?);
            length = length.hull(&Interval::exactly(0));
        }
        let (hint, element, text) = if is_variable(element, var) {
            if filter.is_none() {
                return Ok(bag.clone());
            }
            let cloned = if bag.shape.inner().is_copy() { "" } else { ".cloned()" };
            (
                "chosen".into(),
                bag.shape.inner().clone(),
                format!("{items}{cloned}.collect::<Vec<_>>()"),
            )
        } else {
            let closure = self.for_each(var, bag, element)?;
            (
                plural(element),
                closure.result.clone(),
                format!("sorted({})", mapped(&items, closure)),
            )
        };
        Ok(self.named(&hint, Code::new(Shape::Bag(Box::new(element), length), Rust::call(text))))
    }

    fn collect_by_stake(
        &mut self,
        var: &Var,
        bag: &Code,
        filter: Option<&Expr>,
        element: &Expr,
    ) -> Result<Code> {
        let mut bag = bag.clone();
        if let Some(filter) = filter {
            let tests = mapped(&self.items(&bag), self.for_each(var, &bag, filter)?);
            let text = format!("{}.keeping({tests})", self.rust(&bag).receiver());
            let size = bag.shape.number().values.hull(&Interval::exactly(0));
            let shape = Shape::Bag(Box::new(bag.shape.inner().clone()), size);
            bag = self.named("chosen", Code::new(shape, Rust::call(text)));
        }
        if is_variable(element, var) {
            return Ok(bag);
        }
        let closure = self.for_each(var, &bag, element)?;
        let shape = Shape::Bag(Box::new(closure.result.clone()), bag.shape.number().values);
        let text = format!(
            "{}.replaced({})",
            self.rust(&bag).receiver(),
            mapped(&self.items(&bag), closure)
        );
        Ok(self.named(&plural(element), Code::new(shape, Rust::call(text))))
    }

    /// The Rust type of the size of a bag.
    fn count_type(&self) -> IntType {
        if self.types.is_by_stake { IntType::Unsigned(128) } else { IntType::Count }
    }

    /// Code that counts some of a bag's elements.
    pub(super) fn part_of(&self, bag: &Code, text: String) -> Code {
        let values = bag.shape.number().values.hull(&Interval::exactly(0));
        Code::new(Shape::int(values, self.count_type()), Rust::call(text))
    }

    /// A call of `kth`, `median` or `mode`, which by stake is a method.
    fn pick(&self, function: &str, bag: &Code, rank: Option<String>) -> String {
        let (bag, mut arguments) = (self.rust(bag), Vec::from_iter(rank));
        if self.types.is_by_stake {
            return format!("{}.{function}({})", bag.receiver(), arguments.concat());
        }
        arguments.insert(0, bag.borrowed().text);
        format!("{function}({})", arguments.join(", "))
    }

    pub(super) fn count(&mut self, var: &Var, bag: &Expr, test: &Expr) -> Result<Code> {
        let bag = self.bag(bag)?;
        if let Some(count) = self.count_by_search(var, &bag, test)? {
            return Ok(count);
        }
        let (items, test) = (self.items(&bag), self.for_each(var, &bag, test)?);
        let text = match self.types.is_by_stake {
            true => format!("{}.stake_where({})", self.rust(&bag).receiver(), mapped(&items, test)),
            false => format!("{}.count()", filtered(&items, test)),
        };
        Ok(self.hoisted("count", self.part_of(&bag, text)))
    }

    pub(super) fn quantify(
        &mut self,
        quantifier: Quantifier,
        var: &Var,
        range: &Range,
        body: &Expr,
    ) -> Result<Code> {
        let Range::Bag(bag) = range else { return Err(CodegenError::NotALambda) };
        let bag = self.bag(bag)?;
        if let Some(count) = self.count_by_search(var, &bag, body)? {
            return Ok(match quantifier {
                Quantifier::Forall => self.compare(&count, Comparison::Equal, &self.length(&bag)),
                Quantifier::Exists => self.compare(&count, Comparison::Greater, &Code::number(0)),
            });
        }
        let method = if quantifier == Quantifier::Forall { "all" } else { "any" };
        let (items, closure) = (self.items(&bag), self.for_each(var, &bag, body)?);
        let text = match closure.can_fail() {
            true => format!("{}.{method}(|inner| inner)", mapped(&items, closure)),
            false => format!("{items}.{method}({})", closure.text("")),
        };
        Ok(self.hoisted("holds", Code::boolean(text, Precedence::Atom)))
    }

    pub(super) fn membership(&mut self, element: &Expr, bag: &Expr) -> Result<Code> {
        let (element, bag) = (self.expression(element)?, self.bag(bag)?);
        let common = bag.shape.inner().join(&element.shape);
        let wide = Shape::Bag(Box::new(common.clone()), bag.shape.number().values);
        let bag = Code::new(wide.clone(), self.render(&bag, &wide, Typing::Stated));
        let bag = self.named("widened", bag);
        let element = self.render(&element, &common, Typing::Known).borrowed().text;
        let text = format!("{}.binary_search({element}).is_ok()", self.rust(&bag).receiver());
        Ok(Code::boolean(text, Precedence::Atom))
    }

    pub(super) fn length(&self, bag: &Code) -> Code {
        let method = if self.types.is_by_stake { "size" } else { "len" };
        let text = format!("{}.{method}()", self.rust(bag).receiver());
        Code::new(Shape::int(bag.shape.number().values, self.count_type()), Rust::call(text))
    }

    pub(super) fn aggregate(&mut self, aggregate: Aggregate, bag: &Expr) -> Result<Code> {
        if let (Aggregate::Size, Kind::Collect { var, bag, filter: Some(test), .. }) =
            (aggregate, &*bag.kind)
        {
            return self.count(var, bag, test);
        }
        let bag = self.bag(bag)?;
        let rust = self.rust(&bag);
        let (hint, lookup) = match aggregate {
            Aggregate::Size => return Ok(self.length(&bag)),
            Aggregate::Sum => return self.sum(&bag),
            Aggregate::Min => ("least", format!("{}.first()", rust.receiver())),
            Aggregate::Max => ("greatest", format!("{}.last()", rust.receiver())),
            Aggregate::Median => ("middle", self.pick("median", &bag, None)),
            Aggregate::Mode => ("commonest", self.pick("mode", &bag, None)),
        };
        Ok(self.element(hint, &bag, &lookup))
    }

    pub(super) fn kth(&mut self, bag: &Expr, rank: &Expr) -> Result<Code> {
        let (bag, mut rank) = (self.bag(bag)?, self.expression(rank)?);
        let index = Shape::int(self.count_type().values(), self.count_type());
        // These clamps change nothing that `kth` would not.
        if !rank.shape.number().values.is_at_least(0) {
            rank = self.extreme(BinaryOp::Max, &rank, &Code::number(1));
        }
        if let Some((_, longest)) = bag.shape.number().values.bounds()
            && !index.number().values.includes(&rank.shape.number().values)
        {
            rank = self.extreme(BinaryOp::Min, &rank, &Code::number(longest.clone()));
        }
        let lookup = self.pick("kth", &bag, Some(self.owned(&rank, &index, Typing::Known).text));
        Ok(self.element("ranked", &bag, &lookup))
    }

    /// The element that `lookup` finds, which it does unless the bag is empty.
    fn element(&mut self, hint: &str, bag: &Code, lookup: &str) -> Code {
        let found = Rust::atom(format!("{lookup}?"), Access::Reference);
        let found = Code::new(bag.shape.inner().clone(), found);
        if bag.shape.number().values.is_at_least(1) && !can_fail(lookup) {
            self.bind(hint, found, Succeeds::Always)
        } else {
            self.hoisted(hint, found)
        }
    }

    fn sum(&mut self, bag: &Code) -> Result<Code> {
        let (element, length) = (bag.shape.inner().number(), bag.shape.number().values);
        let values = length.combine(&element.values, |length, element| length * element);
        let mut running = values.hull(&element.values).hull(&Interval::exactly(0));
        if self.types.is_by_stake {
            running = running.hull(&length);
        }
        let ty = IntType::working(&running, &[Some(element.ty())]);
        let mut terms = self.items(bag);
        if ty != element.ty() {
            let term = Shape::int(element.values, ty);
            let widen = self.closure(("term", bag.shape.inner()), |this, item| {
                Ok(Code::new(term.clone(), this.render(&item, &term, Typing::Stated)))
            })?;
            terms = mapped(&terms, widen);
        }
        if self.types.is_by_stake {
            let stake = if ty == IntType::Big {
                "BigInt::from(inner.1)".into()
            } else {
                format!("inner.1 as {ty}")
            };
            terms += &format!(
                ".zip({}.stakes()).map(|inner| inner.0 * {stake})",
                self.rust(bag).receiver()
            );
        }
        let total = Rust::call(format!("{terms}.sum::<{ty}>()"));
        Ok(self.hoisted("total", Code::new(Shape::int(values, ty), total)))
    }
}

fn is_variable(element: &Expr, var: &Var) -> bool {
    matches!(&*element.kind, Kind::Var(same) if same.id == var.id)
}

/// A name for a bag of these: `bids` for `q.bid`.
fn plural(element: &Expr) -> String {
    match &*element.kind {
        Kind::Field(Expr { ty: Type::Record(record), .. }, index) => {
            format!("{}s", record.fields[*index].0)
        }
        _ => "values".into(),
    }
}

fn filtered(items: &str, test: Closure) -> String {
    match test.can_fail() {
        true => format!("try_filter({items}, {})?", test.text("")),
        false => format!("{items}.filter({})", test.text("&")),
    }
}

fn mapped(items: &str, element: Closure) -> String {
    match element.can_fail() {
        true => format!("try_map({items}, {})?", element.text("")),
        false => format!("{items}.map({})", element.text("")),
    }
}
