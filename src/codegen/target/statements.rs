//! What printing statements has in common: the walk over blocks and branches.

use crate::codegen::lower::{Block, For, If, Outcome, Shape, Statement, Term, Test, Var, Which};

/// Where the values that a block gives are to go.
#[derive(Clone, Copy)]
pub enum Sink<'a> {
    /// They are the result of the function.
    Result,
    /// They answer the test of a binary search.
    Answer,
    Assign(&'a Var),
    Add(&'a Var),
    Push {
        bag: &'a Var,
        weight: Option<&'a Var>,
    },
}

pub trait Statements {
    fn line(&mut self, text: impl AsRef<str>);

    fn give(&mut self, value: &Term, sink: Sink);

    /// What stands between `if` and `{`.
    fn test(&mut self, test: &Test) -> String;

    /// Names what an option holds, unless the test has.
    fn unwrap(&mut self, option: &Term, held: &Var);

    fn define(&mut self, var: &Var, value: &Term);

    /// Declares a variable that a choice will give a value.
    fn define_by_choice(&mut self, var: &Var, choice: &If);

    /// Declares the result, and opens the loop.
    fn open_loop(&mut self, each: &For);

    fn sort(&mut self, bag: &Var);

    fn pick(&mut self, result: &Var, bag: &Var, which: &Which);

    fn weight_below(&mut self, result: &Var, bag: &Var, item: Option<&Var>, test: &Block);

    fn flag(&mut self, flag: &Var);

    /// The statement that clears the flag, or else ends the function.
    fn failure(&mut self, flag: Option<&Var>) -> String;

    fn block(&mut self, block: &Block, sink: Sink) {
        block.statements.iter().for_each(|statement| self.statement(statement));
        match &block.outcome {
            Outcome::Value(value) => self.give(value, sink),
            Outcome::If(choice) => self.choice("", choice, sink, ""),
            Outcome::Nothing => {}
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Let(var, Outcome::Value(value)) => self.define(var, value),
            Statement::Let(var, Outcome::If(choice)) => self.define_by_choice(var, choice),
            Statement::Let(_, Outcome::Nothing) => {}
            Statement::If(choice) => self.choice("", choice, Sink::Result, ""),
            Statement::For(each) => {
                self.open_loop(each);
                self.block(&each.body, sink_of(each));
                self.line("}");
            }
            Statement::Sort(bag) => self.sort(bag),
            Statement::Pick { result, bag, which } => self.pick(result, bag, which),
            Statement::WeightBelow { result, bag, item, test } => {
                self.weight_below(result, bag, item.as_ref(), test);
            }
            Statement::Flag(flag) => self.flag(flag),
            Statement::FailUnless { condition, flag } => {
                let fails = self.test(&Test::Holds(condition.negation()));
                let failure = self.failure(flag.as_ref());
                self.line(format!("if {fails} {{\n{failure}\n}}"));
            }
        }
    }

    /// `before` and `after` stand on its first and last line.
    fn choice(&mut self, before: &str, If { test, then, otherwise }: &If, sink: Sink, after: &str) {
        let head = self.test(test);
        self.line(format!("{before}if {head} {{"));
        if let Test::Unwraps { option, held } = test {
            self.unwrap(option, held);
        }
        self.block(then, sink);
        match (&otherwise.statements[..], &otherwise.outcome) {
            ([], Outcome::If(next)) => return self.choice("} else ", next, sink, after),
            ([], Outcome::Nothing) => {}
            _ => {
                self.line("} else {");
                self.block(otherwise, sink);
            }
        }
        self.line(format!("}}{after}"));
    }
}

fn sink_of(each: &For) -> Sink<'_> {
    match &each.result {
        Some(bag) if matches!(bag.shape(), Shape::Bag { .. }) => {
            Sink::Push { bag, weight: each.weight.as_ref() }
        }
        Some(sum) => Sink::Add(sum),
        // Such a loop is run for its checks, and gives nothing.
        None => Sink::Result,
    }
}
