//! The lowered form: first-order statements over numbered variables.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Op, Shape, Term};

/// One function of a generated file. It gives the outcome of its body, or fails.
#[derive(Clone, Debug)]
pub struct Function {
    pub body: Block,
    pub result: Shape,
}

/// It is given a value by one statement. Only a flag changes afterwards.
#[derive(Clone, Debug)]
pub struct Var(Rc<Variable>);

#[derive(Debug)]
struct Variable {
    id: usize,
    hint: RefCell<String>,
    shape: Shape,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub outcome: Outcome,
}

/// What a block gives to the statement that it is part of.
#[derive(Clone, Debug)]
pub enum Outcome {
    Value(Term),
    If(Box<If>),
    /// Only in a loop, or where the blocks are run for their checks alone.
    Nothing,
}

#[derive(Clone, Debug)]
pub struct If {
    pub test: Test,
    pub then: Block,
    pub otherwise: Block,
}

#[derive(Clone, Debug)]
pub enum Test {
    Holds(Term),
    /// The option is `Some`, and `held` is then what it holds.
    Unwraps {
        option: Term,
        held: Var,
    },
}

#[derive(Clone, Debug)]
pub enum Statement {
    Let(Var, Outcome),
    /// Its outcomes are all `Nothing`.
    If(If),
    For(For),
    /// Puts a bag in ascending order. Until then its order means nothing.
    Sort(Var),
    /// One element of a bag that is not empty.
    Pick {
        result: Var,
        bag: Var,
        which: Which,
    },
    /// The weight of the elements that pass a test, by binary search. The bag is sorted, those
    /// elements come first, and the test cannot fail.
    WeightBelow {
        result: Var,
        bag: Var,
        item: Option<Var>,
        test: Block,
    },
    /// A Boolean that starts out true. It says whether something that was computed ahead of its
    /// use is defined.
    Flag(Var),
    /// Ends the function with no result, or, where there is a flag, clears that and goes on.
    FailUnless {
        condition: Term,
        flag: Option<Var>,
    },
}

/// Runs `body` on each element. An integer `result` is the sum of the outcomes. A bag has each
/// outcome as an element, with the weight of the element that it came from.
#[derive(Clone, Debug)]
pub struct For {
    pub result: Option<Var>,
    pub item: Option<Var>,
    /// The element's stake. Without stakes each weight is 1.
    pub weight: Option<Var>,
    pub bag: Var,
    pub body: Block,
}

/// A rank counts weight from 1, and is at most the size of the bag.
#[derive(Clone, Debug)]
pub enum Which {
    Least,
    Greatest,
    /// The element with the most weight, and the least of those. The bag is sorted.
    Mode,
    /// The bag is sorted.
    Rank(Term),
    /// The same of a bag in any order, which it may change. No loop over that bag is under way.
    Select(Term),
}

impl Var {
    pub fn new(id: usize, hint: &str, shape: Shape) -> Self {
        Self(Rc::new(Variable { id, hint: RefCell::new(hint.into()), shape }))
    }

    pub fn id(&self) -> usize {
        self.0.id
    }

    /// What to call it. Two variables may share one hint.
    pub fn hint(&self) -> String {
        self.0.hint.borrow().clone()
    }

    pub fn rename(&self, hint: &str) {
        self.0.hint.replace(hint.into());
    }

    pub fn shape(&self) -> &Shape {
        &self.0.shape
    }
}

impl PartialEq for Var {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl Function {
    /// Every statement, at any depth.
    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.body.descendants().into_iter().flat_map(|block| &block.statements)
    }

    /// Whether a term, or a part of one, is this one.
    pub fn has(&self, op: &Op) -> bool {
        self.terms().any(|term| *term.op == *op)
    }

    /// Every term, and every part of one.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.body.descendants().into_iter().flat_map(Block::terms).flat_map(Term::descendants)
    }

    pub fn can_fail(&self) -> bool {
        self.statements().any(|it| matches!(it, Statement::FailUnless { flag: None, .. }))
    }

    pub fn sorts(&self, var: &Var) -> bool {
        self.statements().any(|statement| matches!(statement, Statement::Sort(bag) if bag == var))
    }

    /// Whether a statement changes the order of this bag.
    pub fn reorders(&self, var: &Var) -> bool {
        self.statements().any(|statement| match statement {
            Statement::Sort(bag) | Statement::Pick { bag, which: Which::Select(_), .. } => {
                bag == var
            }
            _ => false,
        })
    }
}

impl Block {
    pub fn giving(outcome: Outcome) -> Self {
        Self { statements: Vec::new(), outcome }
    }

    pub fn is_empty(&self) -> bool {
        self.statements.is_empty() && matches!(self.outcome, Outcome::Nothing)
    }

    /// The blocks directly inside it.
    pub fn children(&self) -> Vec<&Self> {
        self.statements.iter().flat_map(Statement::blocks).chain(self.outcome.blocks()).collect()
    }

    pub fn descendants(&self) -> Vec<&Self> {
        let mut all = vec![self];
        all.extend(self.children().into_iter().flat_map(Self::descendants));
        all
    }

    /// Its own terms, without those of the blocks inside it.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.statements.iter().filter_map(Statement::term).chain(self.outcome.term())
    }
}

impl Outcome {
    pub fn choice(test: Test, then: Block, otherwise: Block) -> Self {
        Self::If(Box::new(If { test, then, otherwise }))
    }

    pub fn blocks(&self) -> Vec<&Block> {
        match self {
            Self::If(choice) => vec![&choice.then, &choice.otherwise],
            Self::Value(_) | Self::Nothing => Vec::new(),
        }
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Self::If(choice) => vec![&mut choice.then, &mut choice.otherwise],
            Self::Value(_) | Self::Nothing => Vec::new(),
        }
    }

    pub fn term(&self) -> Option<&Term> {
        match self {
            Self::Value(term) => Some(term),
            Self::If(choice) => Some(choice.test.term()),
            Self::Nothing => None,
        }
    }

    /// The values that it may give.
    pub fn leaves(&self) -> Vec<&Term> {
        match self {
            Self::Value(term) => vec![term],
            Self::If(_) | Self::Nothing => {
                self.blocks().into_iter().flat_map(|block| block.outcome.leaves()).collect()
            }
        }
    }
}

impl Test {
    pub fn term(&self) -> &Term {
        match self {
            Self::Holds(term) | Self::Unwraps { option: term, .. } => term,
        }
    }
}

impl Statement {
    /// The variable that it gives a value, for the rest of its block.
    pub fn result(&self) -> Option<&Var> {
        match self {
            Self::Let(result, _)
            | Self::Pick { result, .. }
            | Self::WeightBelow { result, .. }
            | Self::Flag(result) => Some(result),
            Self::For(each) => each.result.as_ref(),
            Self::If(_) | Self::Sort(_) | Self::FailUnless { .. } => None,
        }
    }

    pub fn blocks(&self) -> Vec<&Block> {
        match self {
            Self::Let(_, outcome) => outcome.blocks(),
            Self::If(choice) => vec![&choice.then, &choice.otherwise],
            Self::For(For { body, .. }) | Self::WeightBelow { test: body, .. } => vec![body],
            Self::Sort(_) | Self::Pick { .. } | Self::Flag(_) | Self::FailUnless { .. } => {
                Vec::new()
            }
        }
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Self::Let(_, outcome) => outcome.blocks_mut(),
            Self::If(choice) => vec![&mut choice.then, &mut choice.otherwise],
            Self::For(For { body, .. }) | Self::WeightBelow { test: body, .. } => vec![body],
            Self::Sort(_) | Self::Pick { .. } | Self::Flag(_) | Self::FailUnless { .. } => {
                Vec::new()
            }
        }
    }

    pub fn term(&self) -> Option<&Term> {
        match self {
            Self::Let(_, outcome) => outcome.term(),
            Self::If(choice) => Some(choice.test.term()),
            Self::Pick { which, .. } => which.rank(),
            Self::FailUnless { condition, .. } => Some(condition),
            Self::For(_) | Self::Sort(_) | Self::WeightBelow { .. } | Self::Flag(_) => None,
        }
    }
}

impl Which {
    pub fn rank(&self) -> Option<&Term> {
        match self {
            Self::Rank(rank) | Self::Select(rank) => Some(rank),
            Self::Least | Self::Greatest | Self::Mode => None,
        }
    }
}
