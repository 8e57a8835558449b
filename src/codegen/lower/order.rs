//! Sorts only the bags that need it. A rank that is taken once needs no full sort.

use std::collections::{HashMap, HashSet};

use super::planted::{Fault, is_planted};
use super::{Block, Op, Outcome, Statement, Var, Which};

#[derive(Default)]
struct Needs {
    /// How many loops are open where each variable gets its value.
    depths: HashMap<usize, usize>,
    sorted: HashSet<usize>,
}

pub fn add_sorts(body: &mut Block) {
    let mut needs = Needs::default();
    needs.survey(body, 0);
    needs.apply(body);
}

impl Needs {
    fn survey(&mut self, block: &Block, depth: usize) {
        for statement in &block.statements {
            self.depths.extend(statement.result().map(|result| (result.id(), depth)));
            match statement {
                Statement::WeightBelow { bag, .. }
                | Statement::Pick { bag, which: Which::Mode, .. } => {
                    self.sorted.insert(bag.id());
                }
                Statement::Pick { bag, which: Which::Select(_), .. }
                    if self.depths.get(&bag.id()) != Some(&depth) =>
                {
                    self.sorted.insert(bag.id());
                }
                Statement::Let(_, Outcome::Value(term)) => {
                    if let Op::Ranks { bag, .. } = &*term.op {
                        self.sorted.extend(bag.as_var().map(Var::id));
                    }
                }
                _ => {}
            }
            let depth = depth + usize::from(matches!(statement, Statement::For(_)));
            statement.blocks().into_iter().for_each(|inner| self.survey(inner, depth));
        }
        block.outcome.blocks().into_iter().for_each(|inner| self.survey(inner, depth));
    }

    fn apply(&self, block: &mut Block) {
        for mut statement in std::mem::take(&mut block.statements) {
            statement.blocks_mut().into_iter().for_each(|inner| self.apply(inner));
            if let Statement::Pick { bag, which, .. } = &mut statement
                && let Which::Select(rank) = which
                && self.sorted.contains(&bag.id())
            {
                *which = Which::Rank(rank.clone());
            }
            let sorted = statement.result().filter(|bag| self.sorted.contains(&bag.id())).cloned();
            block.statements.push(statement);
            block
                .statements
                .extend(sorted.filter(|_| !is_planted(Fault::NoSort)).map(Statement::Sort));
        }
        block.outcome.blocks_mut().into_iter().for_each(|inner| self.apply(inner));
    }
}
