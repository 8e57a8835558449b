//! Statements as Solidity.

use super::types::{UINT256, stored_width};
use super::{Printer, names, stack};
use crate::codegen::lower::{Block, For, Function, If, Shape, Term, Test, Var, Which};
use crate::codegen::target::code::Code;
use crate::codegen::target::names::Locals;
use crate::codegen::target::statements::{Sink, Statements};
use crate::codegen::target::terms::Terms;

/// A parameter of a function.
pub struct Declared {
    pub name: &'static str,
    /// With its location.
    pub ty: String,
    pub is_read: bool,
}

impl Printer<'_> {
    /// Unless it `reverts`, the function gives a `bool`, which is false where it fails.
    pub(super) fn body(
        &mut self,
        function: &Function,
        parameters: &[Declared],
        reverts: bool,
    ) -> String {
        (self.locals, self.reverts) = (Locals::new(names::local), reverts);
        self.spilled = (!stack::fits(function, parameters.len())).then(Vec::new);
        for Declared { name, ty, .. } in parameters.iter().filter(|it| it.is_read) {
            if self.spilled.is_some() {
                self.declare(ty, name, Some(name.to_string()));
            }
        }
        self.block(&function.body, Sink::Result);
        let spill = self.spilled.take().filter(|fields| !fields.is_empty()).map(|fields| {
            let doc = "The variables of a function that has too many for the stack.";
            format!("{} memory locals;\n", self.types.structure("Locals", doc, &fields))
        });
        format!("{}unchecked {{\n{}}}", spill.unwrap_or_default(), std::mem::take(&mut self.text))
    }

    /// The statement, without its end, that gives a new variable its first value.
    fn declaration(&mut self, ty: &str, name: &str, value: &str) -> String {
        let Some(fields) = &mut self.spilled else { return format!("{ty} {name} = {value}") };
        fields.push(format!("{} {name};", ty.trim_end_matches(" memory")));
        format!("locals.{name} = {value}")
    }

    fn declare(&mut self, ty: &str, name: &str, value: Option<String>) {
        let statement = self.declaration(ty, name, value.as_deref().unwrap_or_default());
        match value {
            Some(_) => self.line(statement + ";"),
            None if self.spilled.is_none() => self.line(format!("{ty} {name};")),
            None => {}
        }
    }

    fn bind(&mut self, var: &Var, value: impl ToString) {
        let (ty, name) = (self.located(var.shape()), self.locals.name(var));
        self.declare(&ty, &name, Some(value.to_string()));
    }

    fn call_on_bag(
        &mut self,
        helper: &'static str,
        bag: &Var,
        others: impl IntoIterator<Item = Code>,
    ) -> Code {
        let arguments: Vec<_> = [self.variable(bag)].into_iter().chain(others).collect();
        Code::call(self.bag_helper(helper, bag.shape().inner()), arguments)
    }

    fn element(&mut self, bag: &Var, index: &str) -> String {
        format!(
            "{}[{index}]{}",
            self.variable(bag),
            if self.program.spec.is_by_stake { ".value" } else { "" }
        )
    }
}

impl Statements for Printer<'_> {
    fn line(&mut self, text: impl AsRef<str>) {
        self.text += text.as_ref();
        self.text.push('\n');
    }

    fn give(&mut self, value: &Term, sink: Sink) {
        let line = match sink {
            Sink::Result => format!("return {};", self.value(value)),
            Sink::Assign(var) => format!("{} = {};", self.variable(var), self.value(value)),
            Sink::Add(sum) => {
                format!(
                    "{} += {};",
                    self.variable(sum),
                    self.number_as(value, stored_width(&sum.shape().number()))
                )
            }
            Sink::Push { bag, weight } => {
                let mut element = self.value(value);
                if let Some(weight) = weight {
                    let staked = self.ty(bag.shape()).replace("[]", "");
                    element = Code::call(staked, [element, self.variable(weight), Code::atom("0")]);
                }
                format!("{};", self.call_on_bag("push", bag, [element]))
            }
            Sink::Answer => {
                let (passes, [low, high, middle]) = (self.value(value), &self.search);
                format!(
                    "if ({passes}) {{\n{low} = {middle} + 1;\n}} else {{\n{high} = {middle};\n}}"
                )
            }
        };
        self.line(line);
    }

    fn test(&mut self, test: &Test) -> String {
        match test {
            Test::Holds(condition) => format!("({})", self.value(condition)),
            Test::Unwraps { option, .. } => format!("({})", self.value(option).member("isSome")),
        }
    }

    fn unwrap(&mut self, option: &Term, held: &Var) {
        let value = self.value(option).member("value");
        self.bind(held, value);
    }

    fn define(&mut self, var: &Var, value: &Term) {
        let value = self.value(value);
        self.bind(var, value);
    }

    fn define_by_choice(&mut self, var: &Var, choice: &If) {
        let (ty, name) = (self.located(var.shape()), self.locals.name(var));
        self.declare(&ty, &name, None);
        self.choice("", choice, Sink::Assign(var), "");
    }

    fn open_loop(&mut self, For { result, item, weight, bag, .. }: &For) {
        let length = self.variable(bag).member("length");
        if let Some(result) = result {
            let start = match result.shape() {
                Shape::Bag { element, .. } => {
                    Code::call(self.bag_helper("reserve", element), [length.clone()])
                }
                _ => Code::atom("0"),
            };
            self.bind(result, start);
        }
        let name = self.locals.fresh("i");
        let (start, index) = (self.declaration("uint256", &name, "0"), self.place(&name));
        self.line(format!("for ({start}; {index} < {length}; ++{index}) {{"));
        if let Some(item) = item {
            let element = self.element(bag, &index);
            self.bind(item, element);
        }
        if let Some(weight) = weight {
            let stake = format!("{}[{index}].stake", self.variable(bag));
            self.bind(weight, stake);
        }
    }

    fn sort(&mut self, bag: &Var) {
        let helper = if self.program.spec.is_by_stake { "totalled" } else { "sorted" };
        let line = format!("{} = {};", self.variable(bag), self.call_on_bag(helper, bag, []));
        self.line(line);
    }

    fn pick(&mut self, result: &Var, bag: &Var, which: &Which) {
        let is_of_words = matches!(result.shape(), Shape::Int(_)) && !self.program.spec.is_by_stake;
        let helper = match which {
            Which::Least => "least",
            Which::Greatest => "greatest",
            Which::Mode => "mode",
            Which::Rank(_) => "atRank",
            Which::Select(_) if is_of_words => "select",
            Which::Select(_) => "sortForRank",
        };
        let rank = which.rank().map(|rank| self.number_as(rank, UINT256));
        let picked = self.call_on_bag(helper, bag, rank);
        self.bind(result, picked);
    }

    fn weight_below(&mut self, result: &Var, bag: &Var, item: Option<&Var>, test: &Block) {
        let (elements, [high, middle]) =
            (self.variable(bag), ["high", "middle"].map(|it| self.locals.fresh(it)));
        let low = self.variable(result).to_string();
        self.search = [low.clone(), self.place(&high), self.place(&middle)];
        self.bind(result, "0");
        let start = self.declaration("uint256", &high, &format!("{elements}.length"));
        let high = self.place(&high);
        self.line(format!("for ({start}; {low} < {high};) {{"));
        self.declare("uint256", &middle, Some(format!("({low} + {high}) / 2")));
        if let Some(item) = item {
            let element = self.element(bag, &self.place(&middle));
            self.bind(item, element);
        }
        self.block(test, Sink::Answer);
        self.line("}");
        if self.program.spec.is_by_stake {
            self.line(format!("{low} = {low} == 0 ? 0 : {elements}[{low} - 1].through;"));
        }
    }

    fn flag(&mut self, flag: &Var) {
        self.bind(flag, "true");
    }

    fn failure(&mut self, flag: Option<&Var>) -> String {
        match flag {
            Some(flag) => format!("{} = false;", self.variable(flag)),
            None if self.reverts => "revert Undefined();".into(),
            None => "return false;".into(),
        }
    }
}
