//! The blocks that are being written, the variables in scope, and what a failure does there.

use std::collections::HashMap;

use super::sharing::Known;
use super::{Block, Lowerer, Op, Outcome, Result, Shape, Statement, Term, Test, Var};
use crate::ir::{self, Expr};

/// A block that is still open.
#[derive(Default)]
pub(super) struct Frame {
    pub statements: Vec<Statement>,
    pub is_loop: bool,
    /// What it has computed, by the identity of the expression.
    pub known: HashMap<Expr, Known>,
    /// The innermost is last.
    attempts: Vec<Attempt>,
}

/// Statements that run whether or not their result is needed, so a failure only clears a flag.
struct Attempt {
    start: usize,
    flag: Option<Var>,
}

/// What a variable of the spec stands for.
pub(super) struct Binding {
    pub id: u32,
    /// Differs for each binding, as `id` need not.
    pub serial: usize,
    pub term: Term,
    /// The index of the outermost frame in which `term` may be written.
    pub level: usize,
}

impl Lowerer<'_> {
    pub(super) fn level(&self) -> usize {
        self.outer.len()
    }

    /// From the outermost, which stays empty: the function's own block is the second.
    pub(super) fn frames(&self) -> impl Iterator<Item = &Frame> {
        self.outer.iter().chain([&self.frame])
    }

    pub(super) fn emit(&mut self, statement: Statement) {
        self.frame.statements.push(statement);
    }

    fn serial(&mut self) -> usize {
        self.serials += 1;
        self.serials
    }

    pub(super) fn variable(&mut self, hint: &str, shape: Shape) -> Var {
        Var::new(self.serial(), hint, shape)
    }

    /// The same value as a term that may be written many times.
    pub(super) fn named(&mut self, hint: &str, term: Term) -> Term {
        let mut each =
            |parts: &[Term]| parts.iter().map(|it| self.named(hint, it.clone())).collect();
        // What is built here stays in parts, which can then be stored as their use needs.
        let op = match &*term.op {
            _ if term.is_plain() => return term,
            Op::Record(fields) => Op::Record(each(fields)),
            Op::Some(held) => Op::Some(self.named(hint, held.clone())),
            _ => return Term::from(&self.stored(hint, term)),
        };
        Term::new(op, term.shape)
    }

    pub(super) fn stored(&mut self, hint: &str, term: Term) -> Var {
        let var = self.variable(hint, term.shape.clone());
        self.emit(Statement::Let(var.clone(), Outcome::Value(term)));
        var
    }

    pub(super) fn block(
        &mut self,
        fill: impl FnOnce(&mut Self) -> Result<Outcome>,
    ) -> Result<Block> {
        self.inside(Frame::default(), fill)
    }

    pub(super) fn loop_body(
        &mut self,
        fill: impl FnOnce(&mut Self) -> Result<Outcome>,
    ) -> Result<Block> {
        self.inside(Frame { is_loop: true, ..Frame::default() }, fill)
    }

    fn inside(
        &mut self,
        frame: Frame,
        fill: impl FnOnce(&mut Self) -> Result<Outcome>,
    ) -> Result<Block> {
        self.outer.push(std::mem::replace(&mut self.frame, frame));
        let outcome = fill(self);
        let closed = std::mem::replace(&mut self.frame, self.outer.pop().unwrap_or_default());
        Ok(Block { statements: closed.statements, outcome: outcome? })
    }

    /// Writes into an outer frame, and so before the blocks that are open inside it.
    pub(super) fn at_level<T>(&mut self, level: usize, fill: impl FnOnce(&mut Self) -> T) -> T {
        let mut suspended = Vec::new();
        for frame in self.outer.split_off(level).into_iter().rev() {
            suspended.push(std::mem::replace(&mut self.frame, frame));
        }
        let result = fill(self);
        for frame in suspended.into_iter().rev() {
            self.outer.push(std::mem::replace(&mut self.frame, frame));
        }
        result
    }

    pub(super) fn binding<T>(
        &mut self,
        var: &ir::Var,
        (term, level): (Term, usize),
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let serial = self.serial();
        self.bindings.push(Binding { id: var.id, serial, term, level });
        let result = body(self);
        self.bindings.pop();
        result
    }

    pub(super) fn bound(&self, var: &ir::Var) -> Option<&Binding> {
        self.bindings.iter().rfind(|binding| binding.id == var.id)
    }

    pub(super) fn is_attempting(&self) -> bool {
        self.frames().any(|frame| !frame.attempts.is_empty())
    }

    /// Also gives the flag that says whether the result is defined, unless it always is.
    pub(super) fn attempt<T>(&mut self, fill: impl FnOnce(&mut Self) -> T) -> (T, Option<Var>) {
        self.frame.attempts.push(Attempt { start: self.frame.statements.len(), flag: None });
        let result = fill(self);
        let Some(Attempt { start, flag: Some(flag) }) = self.frame.attempts.pop() else {
            return (result, None);
        };
        self.frame.statements.insert(start, Statement::Flag(flag.clone()));
        (result, Some(flag))
    }

    /// Makes the expression undefined unless the condition holds.
    pub(super) fn require(&mut self, condition: Term) {
        let is_the_same = |earlier: &Statement| matches!(earlier, Statement::FailUnless { condition: it, flag: None } if *it == condition);
        let is_checked = self.frames().flat_map(|frame| &frame.statements).any(is_the_same);
        if is_checked || condition.as_truth() == Some(true) {
            return;
        }
        let fresh = self.variable("is_defined", Shape::Bool);
        let frames = self.outer.iter_mut().chain([&mut self.frame]);
        let attempt = frames.filter_map(|frame| frame.attempts.last_mut()).next_back();
        let flag = attempt.map(|attempt| attempt.flag.get_or_insert(fresh).clone());
        self.emit(Statement::FailUnless { condition, flag });
    }

    /// What `compute` gives, which may be computed only if the condition holds.
    pub(super) fn guarded(
        &mut self,
        hint: &str,
        condition: Term,
        compute: impl FnOnce(&mut Self) -> Term,
    ) -> Result<Term> {
        self.require(condition.clone());
        if condition.as_truth() == Some(true) || !self.is_attempting() {
            return Ok(compute(self));
        }
        let then = self.block(|this| Ok(Outcome::Value(compute(this))))?;
        let filler = then.outcome.leaves().first().map(|it| Term::filler(&it.shape));
        let otherwise = Block::giving(filler.map_or(Outcome::Nothing, Outcome::Value));
        self.settle(hint, Outcome::choice(Test::Holds(condition), then, otherwise))
    }
}
