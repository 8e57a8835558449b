//! Statements as Go.

use super::spacing::spaced;
use super::types::{INT128, stored_width};
use super::{Printer, names};
use crate::codegen::lower::{Binary, Block, For, Function, If, Shape, Term, Test, Var, Which};
use crate::codegen::target::code::{Code, Level};
use crate::codegen::target::names::Locals;
use crate::codegen::target::statements::{Sink, Statements};
use crate::codegen::target::terms::{Number, Terms};
use crate::codegen::target::width::Width;

impl Printer<'_> {
    /// If `is_fallible`, the function's results are `decision` and `ok`. Else it gives a `bool`,
    /// which is false where it fails.
    pub(super) fn body(&mut self, function: &Function, is_fallible: bool) -> String {
        (self.locals, self.is_fallible) = (Locals::new(names::local), is_fallible);
        self.lines(|this| this.block(&function.body, Sink::Result))
    }

    /// What `write` prints, without the last line's end.
    pub(super) fn lines(&mut self, write: impl FnOnce(&mut Self)) -> String {
        let earlier = std::mem::take(&mut self.text);
        write(self);
        std::mem::replace(&mut self.text, earlier).trim_end().to_owned()
    }

    fn declare(&mut self, var: &Var, value: &Code) {
        let name = self.locals.name(var);
        self.line(format!("{name} := {}", spaced(value)));
    }

    fn declare_zero(&mut self, var: &Var) {
        let line = format!("var {} {}", self.locals.name(var), self.ty(var.shape()));
        self.line(line);
    }

    fn add(&mut self, sum: &Var, addend: &Term) -> String {
        let (name, width) = (self.locals.name(sum), stored_width(&sum.shape().number()));
        let (own, addend) = (Code::atom(&name), self.number_as(addend, width));
        match width {
            // The sum is this loop's own, so it may change in place.
            Width::Big => spaced(&own.clone().method("Add", [own, addend])),
            INT128 => {
                format!("{name} = {}", spaced(&self.binary(Binary::Add, width, [own, addend])))
            }
            _ => format!("{name} += {}", spaced(&addend)),
        }
    }

    fn push(&mut self, bag: &Var, value: &Term, weight: Option<&Var>) -> String {
        let (name, mut element) = (self.locals.name(bag), self.value(value));
        if let Some(weight) = weight {
            let items =
                vec![("value: ".into(), element), ("stake: ".into(), self.value(&weight.into()))];
            let open = format!("staked[{}]{{", self.ty(bag.shape().inner()));
            element = Code::List { open, items, close: "}", level: Level::Atom };
        }
        format!("{name} = {}", spaced(&Code::call("append", [Code::atom(&name), element])))
    }

    /// A call of a helper that takes a bag first, and the order of its elements last.
    fn call_on_bag(&mut self, helper: &'static str, bag: &Var, rank: Option<Code>) -> Code {
        let (name, order) = (self.locals.name(bag), self.comparator(bag.shape().inner()));
        let arguments = [Some(Code::atom(name)), rank, Some(Code::atom(order))];
        self.call(helper, arguments.into_iter().flatten().collect::<Vec<_>>())
    }
}

impl Statements for Printer<'_> {
    fn line(&mut self, text: impl AsRef<str>) {
        self.text += text.as_ref();
        self.text.push('\n');
    }

    fn give(&mut self, value: &Term, sink: Sink) {
        let line = match sink {
            Sink::Result if self.is_fallible => {
                format!("return {}, true", spaced(&self.value(value)))
            }
            Sink::Result | Sink::Answer => format!("return {}", spaced(&self.value(value))),
            Sink::Assign(var) => {
                format!("{} = {}", self.locals.name(var), spaced(&self.value(value)))
            }
            Sink::Add(sum) => self.add(sum, value),
            Sink::Push { bag, weight } => self.push(bag, value, weight),
        };
        self.line(line);
    }

    fn test(&mut self, test: &Test) -> String {
        match test {
            Test::Holds(condition) => spaced(&self.value(condition)),
            Test::Unwraps { option, .. } => spaced(&self.value(option).member("IsSome")),
        }
    }

    fn unwrap(&mut self, option: &Term, held: &Var) {
        let value = self.value(option).member("Value");
        self.declare(held, &value);
    }

    fn define(&mut self, var: &Var, value: &Term) {
        let value = self.value(value);
        self.declare(var, &value);
    }

    fn define_by_choice(&mut self, var: &Var, choice: &If) {
        self.declare_zero(var);
        self.choice("", choice, Sink::Assign(var), "");
    }

    fn open_loop(&mut self, For { result, item, weight, bag, .. }: &For) {
        let bag = self.locals.name(bag);
        match result.as_ref().map(|result| (result, result.shape())) {
            Some((sum, Shape::Int(int))) if stored_width(int) == Width::Big => {
                self.helpers.want("math/big");
                self.declare(sum, &Code::atom("new(big.Int)"));
            }
            Some((sum, Shape::Int(_))) => self.declare_zero(sum),
            Some((gathered, shape)) => {
                let empty = Code::atom(format!("make({}, 0, len({bag}))", self.ty(shape)));
                self.declare(gathered, &empty);
            }
            None => {}
        }
        let element = match item {
            None if weight.is_none() => return self.line(format!("for range {bag} {{")),
            Some(item) if !self.program.spec.is_by_stake => self.locals.name(item),
            _ => self.locals.fresh("element"),
        };
        self.line(format!("for _, {element} := range {bag} {{"));
        for (var, field) in [(item, "value"), (weight, "stake")] {
            if let Some(var) = var.as_ref().filter(|_| self.program.spec.is_by_stake) {
                self.declare(var, &Code::atom(&element).member(field));
            }
        }
    }

    fn sort(&mut self, bag: &Var) {
        let call = self.call_on_bag("sortBag", bag, None);
        self.line(spaced(&call));
    }

    fn pick(&mut self, result: &Var, bag: &Var, which: &Which) {
        let rank = which.rank().map(|rank| self.number_as(rank, self.weight_width()));
        let picked = match which {
            Which::Least => self.call_on_bag("leastOf", bag, None),
            Which::Greatest => self.call_on_bag("greatestOf", bag, None),
            Which::Mode => self.call_on_bag("modeOf", bag, None),
            Which::Select(_) => self.call_on_bag("selectRank", bag, rank),
            Which::Rank(_) => {
                let bag = Code::atom(self.locals.name(bag));
                self.call("atRank", [bag].into_iter().chain(rank).collect::<Vec<_>>())
            }
        };
        self.declare(result, &picked);
    }

    fn weight_below(&mut self, result: &Var, bag: &Var, item: Option<&Var>, test: &Block) {
        let (name, ty) =
            (item.map_or("_".into(), |it| self.locals.name(it)), self.ty(bag.shape().inner()));
        let test = format!(
            "func({name} {ty}) bool {{\n{}\n}}",
            self.lines(|it| it.block(test, Sink::Answer))
        );
        let arguments = [self.locals.name(bag), test].map(Code::atom);
        let weight =
            Number { code: self.call("weightBelow", arguments), width: self.weight_width() };
        let weight = self.widened(weight, stored_width(&result.shape().number()));
        self.declare(result, &weight);
    }

    fn flag(&mut self, flag: &Var) {
        self.declare(flag, &Code::atom("true"));
    }

    fn failure(&mut self, flag: Option<&Var>) -> String {
        match flag {
            Some(flag) => format!("{} = false", self.locals.name(flag)),
            None if self.is_fallible => "return decision, false".into(),
            None => "return false".into(),
        }
    }
}
