//! Shared terms. Equal terms are one term, so comparing and hashing them is free.

use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::marker::PhantomData;
use std::rc::Rc;

use super::budget::spend;
use super::{Binder, Crowd, Linear};

/// An integer or a formula. It has meaning only on the thread that made it, so it is not `Send`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u32, PhantomData<*const ()>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Truth(bool),
    /// A Boolean unknown.
    Flag(u32),
    Not(Term),
    And(Vec<Term>),
    /// `term <= 0`.
    AtMostZero(Term),
    IsZero(Term),
    /// Whether some member of the crowd satisfies the formula.
    Any(Crowd, Binder, Term),

    /// An integer unknown.
    Var(u32),
    /// One leaf of a bound value.
    Local(Binder, usize),
    Linear(Linear),
    Ite(Term, Term, Term),
    /// Rounds down. The divisor is positive.
    Div(Term, Term),
    Mul(Term, Term),
    /// The square root, rounded down; 0 for a negative number.
    Root(Term),
    /// How many members of the crowd satisfy the formula.
    Count(Crowd, Binder, Term),
    /// The sum of the term over the crowd.
    Total(Crowd, Binder, Term),
    /// One leaf of a value that satisfies the formula, which always has such a value.
    Choice(Binder, Term, usize),
}

struct Entry {
    node: Rc<Node>,
    free: Vec<Binder>,
    /// The highest binder inside; zero if there is none.
    height: u32,
}

#[derive(Default)]
struct Arena {
    entries: Vec<Entry>,
    known: FxHashMap<Rc<Node>, Term>,
    names: u32,
}

thread_local! {
    static ARENA: RefCell<Arena> = RefCell::default();
}

impl Node {
    pub fn children(&self) -> Vec<Term> {
        match self {
            Self::Truth(_) | Self::Flag(_) | Self::Var(_) | Self::Local(..) => Vec::new(),
            Self::Not(a)
            | Self::AtMostZero(a)
            | Self::IsZero(a)
            | Self::Root(a)
            | Self::Any(_, _, a)
            | Self::Count(_, _, a)
            | Self::Total(_, _, a)
            | Self::Choice(_, a, _) => vec![*a],
            Self::And(parts) => parts.clone(),
            Self::Linear(linear) => linear.parts.iter().map(|(atom, _)| *atom).collect(),
            Self::Ite(a, b, c) => vec![*a, *b, *c],
            Self::Div(a, b) | Self::Mul(a, b) => vec![*a, *b],
        }
    }

    pub fn binder(&self) -> Option<Binder> {
        match self {
            Self::Any(_, binder, _)
            | Self::Count(_, binder, _)
            | Self::Total(_, binder, _)
            | Self::Choice(binder, ..) => Some(*binder),
            _ => None,
        }
    }
}

impl Term {
    /// Runs `work` as if no term had been made, and frees those that it makes.
    pub fn afresh<T: Send>(work: impl FnOnce() -> T + Send) -> T {
        let outer = ARENA.take();
        let result = work();
        ARENA.set(outer);
        result
    }

    pub(super) fn intern(node: Node) -> Self {
        spend(match &node {
            Node::And(parts) => 1 + parts.len() as u64 / 4,
            Node::Linear(linear) => 1 + linear.parts.len() as u64 / 2,
            _ => 1,
        });
        ARENA.with_borrow_mut(|arena| {
            if let Some(term) = arena.known.get(&node) {
                return *term;
            }
            let (mut free, mut height) = (Vec::new(), 0);
            for child in node.children() {
                let entry = &arena.entries[child.index()];
                free.extend(&entry.free);
                height = height.max(entry.height);
            }
            if let Node::Local(binder, _) = node {
                free.push(binder);
            }
            if let Some(binder) = node.binder() {
                free.retain(|other| *other != binder);
                height = height.max(binder.0);
            }
            free.sort();
            free.dedup();
            let (term, node) = (Self(arena.entries.len() as u32, PhantomData), Rc::new(node));
            arena.known.insert(node.clone(), term);
            arena.entries.push(Entry { node, free, height });
            term
        })
    }

    pub(super) fn fresh_name() -> u32 {
        ARENA.with_borrow_mut(|arena| {
            arena.names += 1;
            arena.names
        })
    }

    /// How many terms this thread has made.
    pub fn population() -> usize {
        ARENA.with_borrow(|arena| arena.entries.len())
    }

    pub fn var() -> Self {
        Self::intern(Node::Var(Self::fresh_name()))
    }

    pub fn flag() -> Self {
        Self::intern(Node::Flag(Self::fresh_name()))
    }

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    pub fn node(self) -> Rc<Node> {
        ARENA.with_borrow(|arena| arena.entries[self.index()].node.clone())
    }

    pub(super) fn height(self) -> u32 {
        ARENA.with_borrow(|arena| arena.entries[self.index()].height)
    }

    /// Whether there is an `Any`, `Count`, `Total` or `Choice` inside.
    pub fn has_binder(self) -> bool {
        self.height() > 0
    }

    pub fn mentions(self, binder: Binder) -> bool {
        ARENA.with_borrow(|arena| arena.entries[self.index()].free.contains(&binder))
    }

    pub fn mentions_only(self, binder: Binder) -> bool {
        ARENA.with_borrow(|arena| arena.entries[self.index()].free == [binder])
    }

    pub fn is_closed(self) -> bool {
        ARENA.with_borrow(|arena| arena.entries[self.index()].free.is_empty())
    }

    pub fn is_formula(self) -> bool {
        use Node::{And, Any, AtMostZero, Flag, IsZero, Not, Truth};
        matches!(
            *self.node(),
            Truth(_) | Flag(_) | Not(_) | And(_) | AtMostZero(_) | IsZero(_) | Any(..)
        )
    }

    /// Each distinct subterm that `enter` allows and whose parents it allowed, children first.
    pub fn subterms_where(self, enter: impl Fn(Self) -> bool) -> Vec<Self> {
        let (mut seen, mut pending, mut found) = (FxHashSet::default(), vec![self], Vec::new());
        while let Some(term) = pending.pop() {
            if seen.insert(term) && enter(term) {
                pending.extend(term.node().children());
                found.push(term);
            }
        }
        spend(seen.len() as u64 / 4);
        // A term is always made after its children.
        found.sort();
        found
    }

    pub fn unknowns(self) -> Vec<Self> {
        let mut all = self.subterms_where(|_| true);
        all.retain(|term| matches!(*term.node(), Node::Var(_) | Node::Flag(_)));
        all
    }

    /// The same operation on other operands, simplified.
    pub fn map_children(self, mut map: impl FnMut(Self) -> Self) -> Self {
        match &*self.node() {
            Node::Truth(_) | Node::Flag(_) | Node::Var(_) | Node::Local(..) => self,
            Node::Not(a) => !map(*a),
            Node::And(parts) => Self::all(parts.iter().map(|part| map(*part))),
            Node::AtMostZero(a) => map(*a).at_most(0),
            Node::IsZero(a) => map(*a).equals(0),
            Node::Linear(linear) => linear.map(map).term(),
            Node::Ite(condition, then, otherwise) => {
                let condition = map(*condition);
                match condition.as_truth() {
                    Some(truth) => map(if truth { *then } else { *otherwise }),
                    None => condition.ite(map(*then), map(*otherwise)),
                }
            }
            Node::Div(a, b) => map(*a).divided_by(map(*b)),
            Node::Mul(a, b) => map(*a) * map(*b),
            Node::Root(a) => map(*a).root(),
            Node::Any(crowd, binder, body) => crowd.any_bound(*binder, map(*body)),
            Node::Count(crowd, binder, body) => crowd.count_bound(*binder, map(*body)),
            Node::Total(crowd, binder, body) => crowd.total_bound(*binder, map(*body)),
            Node::Choice(binder, body, leaf) => {
                Self::intern(Node::Choice(*binder, map(*body), *leaf))
            }
        }
    }

    /// Rewrites from the top: where `replace` answers, its answer stands for the whole subterm.
    pub fn rewrite(self, mut replace: impl FnMut(Self) -> Option<Self>) -> Self {
        fn walk(
            term: Term,
            replace: &mut dyn FnMut(Term) -> Option<Term>,
            done: &mut FxHashMap<Term, Term>,
        ) -> Term {
            if let Some(result) = done.get(&term) {
                return *result;
            }
            let result = replace(term)
                .unwrap_or_else(|| term.map_children(|child| walk(child, replace, done)));
            done.insert(term, result);
            result
        }
        walk(self, &mut replace, &mut FxHashMap::default())
    }

    pub fn substitute(self, replacements: &FxHashMap<Self, Self>) -> Self {
        self.rewrite(|term| replacements.get(&term).copied())
    }

    pub fn replace(self, old: Self, new: Self) -> Self {
        self.rewrite(|term| (term == old).then_some(new))
    }
}
