//! Statements as Rust.

use super::terms::take;
use super::types::{is_copy, stored_width};
use super::{Printer, names};
use crate::codegen::lower::{Block, For, Function, If, Outcome, Shape, Term, Test, Var, Which};
use crate::codegen::target::code::Code;
use crate::codegen::target::names::Locals;
use crate::codegen::target::statements::{Sink, Statements};
use crate::codegen::target::terms::{Number, Terms};

impl<'a> Printer<'a> {
    /// If `is_fallible`, the body gives an option of the result.
    pub(super) fn body(&mut self, function: &'a Function, is_fallible: bool) -> String {
        (self.function, self.is_fallible) = (function, is_fallible);
        self.locals = Locals::new(names::local);
        self.lines(&function.body, Sink::Result)
    }

    fn lines(&mut self, block: &Block, sink: Sink) -> String {
        let earlier = std::mem::take(&mut self.text);
        self.block(block, sink);
        std::mem::replace(&mut self.text, earlier).trim_end().to_owned()
    }

    /// `let name: Type`, where `is_changed` asks for `mut` in any case.
    fn declaration(&mut self, var: &Var, is_changed: bool) -> String {
        // By stake, sorting makes a new bag.
        let is_moved = self.program.spec.is_by_stake && self.function.sorts(var);
        let is_mutable = is_changed || self.function.reorders(var) && !is_moved;
        let (mutable, name) = (if is_mutable { "mut " } else { "" }, self.locals.name(var));
        match var.shape() {
            Shape::Bool => format!("let {mutable}{name}"),
            shape => format!("let {mutable}{name}: {}", self.types.rust(shape)),
        }
    }

    fn pattern(&mut self, var: Option<&Var>) -> String {
        var.map_or("_".into(), |var| self.locals.name(var))
    }
}

impl Statements for Printer<'_> {
    fn line(&mut self, text: impl AsRef<str>) {
        self.text += text.as_ref();
        self.text.push('\n');
    }

    fn give(&mut self, value: &Term, sink: Sink) {
        let line = match sink {
            Sink::Result if self.is_fallible => format!("Some({})", self.owned(value)),
            Sink::Result | Sink::Answer | Sink::Assign(_) => self.owned(value).to_string(),
            Sink::Add(sum) => {
                let addend = self.number_as(value, stored_width(&sum.shape().number()));
                let borrow = if addend.is_place() && !is_copy(sum.shape()) { "&" } else { "" };
                format!("{} += {borrow}{addend};", self.locals.name(sum))
            }
            Sink::Push { bag, weight: None } => {
                format!("{}.push({});", self.locals.name(bag), self.owned(value))
            }
            Sink::Push { bag, weight: Some(weight) } => {
                let stake = self.number_as(&weight.into(), self.amount_width());
                format!("{}.push(({}, {stake}));", self.locals.name(bag), self.owned(value))
            }
        };
        self.line(line);
    }

    fn test(&mut self, test: &Test) -> String {
        match test {
            Test::Holds(condition) => self.value(condition).to_string(),
            Test::Unwraps { option, held } => {
                format!("let Some({}) = {}", self.locals.name(held), self.owned(option))
            }
        }
    }

    fn unwrap(&mut self, _: &Term, _: &Var) {}

    fn define(&mut self, var: &Var, value: &Term) {
        let line = format!("{} = {};", self.declaration(var, false), self.owned(value));
        self.line(line);
    }

    fn define_by_choice(&mut self, var: &Var, choice: &If) {
        let before = self.declaration(var, false) + " = ";
        self.choice(&before, choice, Sink::Assign(var), ";");
    }

    fn open_loop(&mut self, each: &For) {
        let bag = self.locals.name(&each.bag);
        if let Some(result) = &each.result {
            let start = match result.shape() {
                Shape::Int(int) => self.literal(&0.into(), stored_width(int), false).to_string(),
                _ => format!("Vec::with_capacity({bag}.len())"),
            };
            let declaration = self.declaration(result, true);
            self.line(format!("{declaration} = {start};"));
        }
        let mut pattern = self.pattern(each.item.as_ref());
        if self.program.spec.is_by_stake {
            pattern = format!("({pattern}, {})", self.pattern(each.weight.as_ref()));
        }
        self.line(format!("for {pattern} in {bag}.iter().{}() {{", take(each.bag.shape().inner())));
    }

    fn sort(&mut self, bag: &Var) {
        let bag = self.locals.name(bag);
        let line = match self.program.spec.is_by_stake {
            true => format!("let {bag} = {}({bag});", self.helper("sorted")),
            false => format!("{bag}.sort_unstable();"),
        };
        self.line(line);
    }

    fn pick(&mut self, result: &Var, bag: &Var, which: &Which) {
        let (bag, is_by_stake) = (self.locals.name(bag), self.program.spec.is_by_stake);
        let rank =
            which.rank().map(|rank| format!(", {}", self.number_as(rank, self.weight_width())));
        let rank = rank.unwrap_or_default();
        let found = match which {
            Which::Least if !is_by_stake => format!("{bag}.iter().min()"),
            Which::Greatest if !is_by_stake => format!("{bag}.iter().max()"),
            Which::Least => format!("{}(&{bag})", self.helper("least")),
            Which::Greatest => format!("{}(&{bag})", self.helper("greatest")),
            Which::Mode => format!("{}(&{bag})", self.helper("mode")),
            Which::Rank(_) => format!("{}(&{bag}{rank})", self.helper("kth")),
            Which::Select(_) => format!("{}(&mut {bag}{rank})", self.helper("select")),
        };
        let name = self.locals.name(result);
        self.line(format!("let {name} = {found}.{}()?;", take(result.shape())));
    }

    fn weight_below(&mut self, result: &Var, bag: &Var, item: Option<&Var>, test: &Block) {
        let (name, element) = (self.pattern(item), bag.shape().inner());
        let is_short = test.statements.is_empty() && matches!(test.outcome, Outcome::Value(_));
        let answer = self.lines(test, Sink::Answer);
        let test = match item {
            Some(_) if !is_copy(element) => {
                format!("|{name}| {{\nlet {name} = {name}.clone();\n{answer}\n}}")
            }
            Some(_) if is_short => format!("|&{name}| {answer}"),
            Some(_) => format!("|&{name}| {{\n{answer}\n}}"),
            None => format!("|_| {{\n{answer}\n}}"),
        };
        let bag = self.locals.name(bag);
        let code = Code::atom(match self.program.spec.is_by_stake {
            true => format!("{}(&{bag}, {test})", self.helper("stake_below")),
            false => format!("{bag}.partition_point({test})"),
        });
        let weight = Number { code, width: self.weight_width() };
        let weight = self.widened(weight, stored_width(&result.shape().number()));
        let declaration = self.declaration(result, false);
        self.line(format!("{declaration} = {weight};"));
    }

    fn flag(&mut self, flag: &Var) {
        let declaration = self.declaration(flag, true);
        self.line(format!("{declaration} = true;"));
    }

    fn failure(&mut self, flag: Option<&Var>) -> String {
        flag.map_or("return None;".into(), |flag| format!("{} = false;", self.locals.name(flag)))
    }
}
