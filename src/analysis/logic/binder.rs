//! Bound values, and counting over crowds of anonymous processes.

use super::{Linear, Node, Term};

/// Names a bound value. A closed binder is named by its height, so that terms that differ only in
/// names are equal; an open one has a fresh name above every height.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Binder(pub(super) u32);

const FIRST_OPEN: u32 = 1 << 20;

/// The disjoint bags that crowds are made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Part {
    /// Entries of the vector whose processes are correct.
    Kept,
    /// Entries of the vector whose processes are faulty.
    Dropped,
    /// Proposals of correct processes that the vector lacks.
    Added,
    /// What the faulty processes know besides.
    Known,
}

/// A bag of inputs that is never listed, only counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Crowd {
    pub parts: &'static [Part],
    pub size: Term,
}

impl Part {
    pub fn alone(self) -> &'static [Self] {
        match self {
            Self::Kept => &[Self::Kept],
            Self::Dropped => &[Self::Dropped],
            Self::Added => &[Self::Added],
            Self::Known => &[Self::Known],
        }
    }
}

impl Binder {
    pub fn fresh() -> Self {
        Self(FIRST_OPEN + Term::fresh_name())
    }

    pub fn leaf(self, index: usize) -> Term {
        Term::intern(Node::Local(self, index))
    }

    pub fn leaves(self, width: usize) -> Vec<Term> {
        (0..width).map(|index| self.leaf(index)).collect()
    }

    /// Rewrites only the subterms that mention this binder.
    pub fn rewrite(self, body: Term, mut replace: impl FnMut(Term) -> Option<Term>) -> Term {
        body.rewrite(|term| if term.mentions(self) { replace(term) } else { Some(term) })
    }

    pub fn assign_with(self, body: Term, leaf: impl Fn(usize) -> Term) -> Term {
        self.rewrite(body, |term| match *term.node() {
            Node::Local(_, index) => Some(leaf(index)),
            _ => None,
        })
    }

    pub fn assign(self, body: Term, value: &[Term]) -> Term {
        self.assign_with(body, |index| value[index])
    }

    pub fn rename(self, body: Term, new: Self) -> Term {
        self.assign_with(body, |index| new.leaf(index))
    }

    fn close(self, body: Term) -> (Self, Term) {
        let closed = Self(body.height() + 1);
        (closed, self.rename(body, closed))
    }

    /// The leaves of the value that `axiom` describes.
    pub fn choose(self, width: usize, axiom: Term) -> Vec<Term> {
        let (binder, axiom) = self.close(axiom);
        (0..width).map(|leaf| Term::intern(Node::Choice(binder, axiom, leaf))).collect()
    }

    pub fn subterms(self, body: Term) -> Vec<Term> {
        body.subterms_where(|term| term.mentions(self))
    }

    /// A conjunction as its part without the bound value and its part with it, if it has both.
    pub fn factor(self, formula: Term) -> Option<(Term, Term)> {
        let (bound, free): (Vec<_>, Vec<_>) =
            formula.conjuncts().into_iter().partition(|part| part.mentions(self));
        (!bound.is_empty() && !free.is_empty()).then(|| (Term::all(free), Term::all(bound)))
    }

    /// Which of its leaves `body` reads.
    pub fn leaves_in(self, body: Term) -> Vec<usize> {
        let leaf = |term: Term| match *term.node() {
            Node::Local(_, index) => Some(index),
            _ => None,
        };
        let mut leaves: Vec<_> = self.subterms(body).into_iter().filter_map(leaf).collect();
        leaves.sort();
        leaves
    }

    /// Whether the bound value is an operand of the arithmetic, not only of a test inside it.
    pub fn is_operand(self, integer: Term) -> bool {
        integer.mentions(self)
            && match &*integer.node() {
                Node::Local(..) => true,
                Node::Ite(_, then, otherwise) => {
                    self.is_operand(*then) || self.is_operand(*otherwise)
                }
                node @ (Node::Linear(_) | Node::Div(..) | Node::Mul(..) | Node::Root(_)) => {
                    node.children().into_iter().any(|child| self.is_operand(child))
                }
                _ => false,
            }
    }

    /// Splits comparisons into cases until the bound value is in no branch of an `Ite`. `None`
    /// if that takes too many.
    pub fn split_cases(self, formula: Term) -> Option<Term> {
        let mut allowance = 4096;
        let split = self.split_within(formula, &mut allowance);
        (allowance > 0).then_some(split)
    }

    fn split_within(self, formula: Term, allowance: &mut u32) -> Term {
        self.rewrite(formula, |atom| {
            let (Node::AtMostZero(side) | Node::IsZero(side)) = *atom.node() else { return None };
            let choice = self.choice_in(side)?;
            let Node::Ite(condition, then, otherwise) = *choice.node() else { return None };
            *allowance = allowance.checked_sub(1)?;
            let cases =
                condition.either(atom.replace(choice, then), atom.replace(choice, otherwise));
            Some(self.split_within(cases, allowance))
        })
    }

    fn choice_in(self, integer: Term) -> Option<Term> {
        match &*integer.node() {
            _ if !self.is_operand(integer) => None,
            Node::Ite(..) => Some(integer),
            // Whole, such a term serves as one more field of the value.
            Node::Root(_) => None,
            Node::Div(_, divisor) if self.is_operand(*divisor) => None,
            Node::Mul(left, right) if self.is_operand(*left) && self.is_operand(*right) => None,
            node => node.children().into_iter().find_map(|child| self.choice_in(child)),
        }
    }

    /// For a comparison with the bound value as an operand: the part of its left side that holds
    /// the value, and the rest.
    pub fn sides(self, atom: Term) -> Option<(Linear, Linear)> {
        let (Node::AtMostZero(side) | Node::IsZero(side)) = *atom.node() else { return None };
        let sides = Linear::of(side).split(|part| self.is_operand(part));
        (!sides.0.parts.is_empty()).then_some(sides)
    }
}

impl Crowd {
    pub fn any(self, binder: Binder, test: Term) -> Term {
        let (binder, test) = binder.close(test);
        self.any_bound(binder, test)
    }

    pub fn count(self, binder: Binder, test: Term) -> Term {
        let (binder, test) = binder.close(test);
        self.count_bound(binder, test)
    }

    pub fn total(self, binder: Binder, addend: Term) -> Term {
        // Splitting the sum lets each piece that is really a count become one.
        let linear = Linear::of(addend);
        let piece = |atom: Term| match *atom.node() {
            Node::Ite(test, then, otherwise)
                if !binder.is_operand(atom) && atom.mentions(binder) =>
            {
                let holds = self.count(binder, test);
                match then.mentions(binder) || otherwise.mentions(binder) {
                    true => self.total_of(binder, atom),
                    false => holds * then + (self.size - holds) * otherwise,
                }
            }
            _ => self.total_of(binder, atom),
        };
        let pieces = linear.parts.iter().map(|(atom, factor)| piece(*atom) * factor.clone());
        Term::sum(pieces) + self.size * linear.constant.clone()
    }

    fn total_of(self, binder: Binder, addend: Term) -> Term {
        let (binder, addend) = binder.close(addend);
        self.total_bound(binder, addend)
    }

    pub(super) fn any_bound(self, binder: Binder, test: Term) -> Term {
        // What does not depend on the member moves out, so that fewer tests hold an inner count.
        if !test.mentions(binder) {
            return test & self.size.above(0);
        }
        if let Some((free, bound)) = binder.factor(test) {
            return free & self.any_bound(binder, bound);
        }
        match binder.factor(!test) {
            Some((free, bound)) => self.any_bound(binder, !free) | self.any_bound(binder, !bound),
            None => Term::intern(Node::Any(self, binder, test)),
        }
    }

    pub(super) fn count_bound(self, binder: Binder, test: Term) -> Term {
        match (binder.factor(test), binder.factor(!test)) {
            _ if !test.mentions(binder) => test.ite(self.size, 0),
            (Some((free, bound)), _) => free.ite(self.count_bound(binder, bound), 0),
            (_, Some((free, bound))) => free.ite(self.count_bound(binder, !bound), self.size),
            _ => Term::intern(Node::Count(self, binder, test)),
        }
    }

    pub(super) fn total_bound(self, binder: Binder, addend: Term) -> Term {
        match addend.mentions(binder) {
            true => Term::intern(Node::Total(self, binder, addend)),
            false => addend * self.size,
        }
    }
}
