//! Removes what nothing reads, and keeps every check.

use std::collections::HashSet;

use super::{Block, For, If, Op, Outcome, Shape, Statement, Term, Test, Var};

/// The variables that the code after some point reads.
#[derive(Default)]
struct Live(HashSet<usize>);

pub fn prune(body: Block) -> Block {
    Live::default().block(body, true)
}

impl Live {
    fn has(&self, var: &Var) -> bool {
        self.0.contains(&var.id())
    }

    fn read(&mut self, term: &Term) {
        for part in term.descendants() {
            if let Op::Var(var) = &*part.op {
                self.0.insert(var.id());
            }
        }
    }

    fn block(&mut self, Block { statements, outcome }: Block, is_wanted: bool) -> Block {
        let outcome = self.outcome(outcome, is_wanted);
        let mut kept: Vec<_> =
            statements.into_iter().rev().filter_map(|it| self.statement(it)).collect();
        kept.reverse();
        Block { statements: kept, outcome }
    }

    fn outcome(&mut self, outcome: Outcome, is_wanted: bool) -> Outcome {
        match outcome {
            Outcome::Value(term) if is_wanted => {
                self.read(&term);
                Outcome::Value(term)
            }
            Outcome::Value(_) | Outcome::Nothing => Outcome::Nothing,
            Outcome::If(choice) => self
                .choice(*choice, is_wanted)
                .map_or(Outcome::Nothing, |it| Outcome::If(it.into())),
        }
    }

    fn choice(&mut self, If { test, then, otherwise }: If, is_wanted: bool) -> Option<If> {
        let (then, otherwise) = (self.block(then, is_wanted), self.block(otherwise, is_wanted));
        if then.is_empty() && otherwise.is_empty() {
            return None;
        }
        self.read(test.term());
        Some(match test {
            Test::Unwraps { ref held, .. } if self.has(held) => If { test, then, otherwise },
            Test::Unwraps { option, .. } => plain_choice(option.is_some(), then, otherwise),
            Test::Holds(condition) => plain_choice(condition, then, otherwise),
        })
    }

    fn statement(&mut self, statement: Statement) -> Option<Statement> {
        let is_wanted = statement.result().is_some_and(|result| self.has(result));
        match statement {
            Statement::Let(var, outcome) => match self.outcome(outcome, is_wanted) {
                outcome if is_wanted => Some(Statement::Let(var, outcome)),
                Outcome::If(choice) => Some(Statement::If(*choice)),
                Outcome::Value(_) | Outcome::Nothing => None,
            },
            Statement::If(choice) => self.choice(choice, false).map(Statement::If),
            Statement::For(each) => self.each(each, is_wanted).map(Statement::For),
            Statement::Pick { ref bag, ref which, .. } if is_wanted => {
                self.0.insert(bag.id());
                which.rank().into_iter().for_each(|rank| self.read(rank));
                Some(statement)
            }
            Statement::WeightBelow { result, bag, item, test } if is_wanted => {
                let test = self.block(test, true);
                self.0.insert(bag.id());
                Some(Statement::WeightBelow {
                    result,
                    bag,
                    item: item.filter(|it| self.has(it)),
                    test,
                })
            }
            Statement::Pick { .. } | Statement::WeightBelow { .. } => None,
            Statement::Flag(_) => is_wanted.then_some(statement),
            Statement::Sort(ref bag) => self.has(bag).then_some(statement),
            Statement::FailUnless { flag: Some(ref flag), .. } if !self.has(flag) => None,
            Statement::FailUnless { ref condition, .. } => {
                self.read(condition);
                Some(statement)
            }
        }
    }

    fn each(
        &mut self,
        For { result, item, weight, bag, body }: For,
        is_wanted: bool,
    ) -> Option<For> {
        let body = self.block(body, is_wanted);
        if body.is_empty() {
            return None;
        }
        self.0.insert(bag.id());
        let result = result.filter(|_| is_wanted);
        let keeps_weights =
            result.as_ref().is_some_and(|it| matches!(it.shape(), Shape::Bag { .. }));
        let weight = weight.filter(|weight| keeps_weights || self.has(weight));
        Some(For { result, item: item.filter(|item| self.has(item)), weight, bag, body })
    }
}

/// With the empty block last.
fn plain_choice(condition: Term, then: Block, otherwise: Block) -> If {
    match then.is_empty() {
        true => If { test: Test::Holds(condition.negation()), then: otherwise, otherwise: then },
        false => If { test: Test::Holds(condition), then, otherwise },
    }
}
