//! Values for unknowns, and the values of terms under them.

use rustc_hash::FxHashMap;
use std::cell::RefCell;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::{Linear, Node, Term};

/// An unknown that it does not list is 0, or false.
#[derive(Clone, Debug, Default)]
pub struct Model {
    values: RefCell<FxHashMap<Term, BigInt>>,
}

impl Model {
    /// Gives a value to an unknown that no term evaluated so far mentions.
    pub fn extend(&self, unknown: Term, value: BigInt) {
        self.values.borrow_mut().insert(unknown, value);
    }

    /// The value of a term without binders; a formula counts as 0 or 1.
    pub fn number(&self, term: Term) -> BigInt {
        if let Some(value) = self.values.borrow().get(&term) {
            return value.clone();
        }
        let truth = |truth: bool| BigInt::from(u8::from(truth));
        let value = match &*term.node() {
            Node::Truth(constant) => truth(*constant),
            Node::Not(inner) => truth(!self.holds(*inner)),
            Node::And(parts) => truth(parts.iter().all(|part| self.holds(*part))),
            Node::AtMostZero(side) => truth(!self.number(*side).is_positive()),
            Node::IsZero(side) => truth(self.number(*side).is_zero()),
            Node::Linear(linear) => self.linear(linear),
            Node::Ite(test, then, otherwise) => {
                self.number(if self.holds(*test) { *then } else { *otherwise })
            }
            Node::Div(dividend, divisor) => {
                self.number(*dividend).div_floor(&self.number(*divisor).max(1.into()))
            }
            Node::Mul(left, right) => self.number(*left) * self.number(*right),
            Node::Root(square) => super::arithmetic::root_of(&self.number(*square)),
            _ => BigInt::zero(),
        };
        super::budget::spend(1);
        self.extend(term, value.clone());
        value
    }

    pub fn linear(&self, linear: &Linear) -> BigInt {
        let parts = linear.parts.iter().map(|(atom, factor)| self.number(*atom) * factor);
        parts.sum::<BigInt>() + &linear.constant
    }

    pub fn holds(&self, formula: Term) -> bool {
        !self.number(formula).is_zero()
    }

    /// The value of a term that counts something; `None` if it is absurdly large.
    pub fn count(&self, term: Term) -> Option<usize> {
        self.number(term).to_usize()
    }

    /// The value as a term.
    pub fn constant(&self, term: Term) -> Term {
        if term.is_formula() { self.holds(term).into() } else { self.number(term).into() }
    }

    /// That the unknowns have their values here.
    pub fn pin(&self, unknowns: &[Term]) -> Term {
        Term::all(unknowns.iter().map(|unknown| match unknown.is_formula() {
            true => unknown.iff(self.constant(*unknown)),
            false => unknown.equals(self.constant(*unknown)),
        }))
    }

    /// Replaces every unknown by its value, and leaves bound values as they are.
    pub fn ground(&self, term: Term) -> Term {
        term.rewrite(|part| (part.is_closed() && !part.has_binder()).then(|| self.constant(part)))
    }

    /// Literals that hold here and together imply `formula`, which must hold here. A subformula
    /// that `opens` refuses stays whole.
    pub fn implicant(&self, formula: Term, opens: &dyn Fn(Term) -> bool) -> Vec<Term> {
        let (mut pending, mut seen) = (vec![formula], rustc_hash::FxHashSet::default());
        let mut literals = Vec::new();
        while let Some(next) = pending.pop() {
            if !seen.insert(next) {
                continue;
            }
            match (&*next.node(), &*(!next).node()) {
                (Node::Truth(_), _) => {}
                (Node::And(parts), _) if opens(next) => pending.extend(parts),
                (_, Node::And(parts)) if opens(!next) => {
                    let reasons = parts.iter().filter(|part| !self.holds(**part));
                    let cheapest =
                        reasons.min_by_key(|part| (!seen.contains(&!**part), opens(**part)));
                    pending.extend(cheapest.map(|part| !*part));
                }
                _ => literals.push(next),
            }
        }
        literals
    }
}
