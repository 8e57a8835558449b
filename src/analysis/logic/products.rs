//! Linear facts about products, quotients and roots, which Z3 sees only as unknown integers.
//!
//! Every fact here is true of all integers. Those that a model breaks are added, until none is left
//! or the model is real. The method is incremental linearization.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::arithmetic::root_of;
use super::{Linear, Model, Node, Term};

/// Facts about pairs are sought among this many terms.
const MOST_PAIRED: usize = 24;

/// `left * right == value`.
#[derive(Clone, Copy)]
struct Product {
    left: Term,
    right: Term,
    value: Term,
}

/// The numbers of a formula. A factor's bounds are likely among them.
pub struct Landmarks(BTreeSet<BigInt>);

impl Landmarks {
    pub fn of(formula: Term) -> Self {
        let mut numbers = BTreeSet::from([-1, 0, 1].map(BigInt::from));
        for term in formula.subterms_where(|_| true) {
            if let Node::Linear(linear) = &*term.node() {
                numbers.extend([linear.constant.clone(), -&linear.constant, -&linear.constant + 1]);
            }
        }
        Self(numbers)
    }

    /// Zero, and the nearest on each side.
    fn around(&self, value: &BigInt) -> BTreeSet<BigInt> {
        let nearest = [self.0.range(..=value).next_back(), self.0.range(value..).next()];
        nearest.into_iter().flatten().cloned().chain([BigInt::zero()]).collect()
    }
}

/// What the term is wherever its divisor, its smaller factor or its square is as in the model, and
/// that it is so.
pub fn linear_case(term: Term, model: &Model) -> (Term, Term) {
    let (fixed, value) = match *term.node() {
        Node::Div(dividend, divisor) => (divisor, dividend.divided_by(model.constant(divisor))),
        Node::Mul(a, b) if model.number(a).abs() <= model.number(b).abs() => {
            (a, model.constant(a) * b)
        }
        Node::Mul(a, b) => (b, model.constant(b) * a),
        Node::Root(square) => (square, model.constant(square).root()),
        _ => return (true.into(), true.into()),
    };
    (fixed.equals(model.constant(fixed)), term.equals(value))
}

/// Facts about the hidden terms that `guessed` breaks. It has the values that Z3 gave them.
pub fn broken_facts(hidden: &[Term], guessed: &Model, landmarks: &Landmarks) -> Vec<Term> {
    let broken =
        |facts: Vec<Term>| Vec::from_iter(facts.into_iter().filter(|it| !guessed.holds(*it)));
    // Those at the landmarks say the most, so those at the model's own values wait.
    let coarse = broken(facts(hidden, &|term| landmarks.around(&guessed.number(term))));
    if coarse.is_empty() {
        broken(facts(hidden, &|term| BTreeSet::from([guessed.number(term)])))
    } else {
        coarse
    }
}

/// `pivots` gives the numbers to compare an operand with.
fn facts(hidden: &[Term], pivots: &dyn Fn(Term) -> BTreeSet<BigInt>) -> Vec<Term> {
    let (mut facts, mut products) = (Vec::new(), Vec::new());
    for &term in hidden {
        match *term.node() {
            Node::Mul(left, right) => products.push(Product { left, right, value: term }),
            Node::Div(dividend, divisor) => {
                let whole = term * divisor;
                let mut own = vec![dividend.between(whole, whole + divisor - 1)];
                let steps = pivots(term).into_iter().flat_map(|k| [&k + 1, k]).map(Term::from);
                own.extend(steps.map(|k| term.at_least(k).iff(dividend.at_least(divisor * k))));
                facts.extend(own.into_iter().map(|fact| divisor.above(0).implies(fact)));
            }
            Node::Root(square) => {
                facts.extend([term.at_least(0), term.is_root_of(square)]);
                facts.extend(geometric_mean(term, square));
                let steps = pivots(term).into_iter().flat_map(|k| [&k + 1, k]);
                let steps = steps.filter(Signed::is_positive).map(Term::from);
                facts.extend(steps.map(|k| term.at_least(k).iff(square.at_least(k * k))));
            }
            _ => {}
        }
    }
    let paired = &hidden[..hidden.len().min(MOST_PAIRED)];
    facts.extend(paired.iter().flat_map(|a| paired.iter().map(|b| monotone(*a, *b))));
    let combined = combinations(&products[..products.len().min(MOST_PAIRED)]);
    for product in products.into_iter().chain(combined) {
        for a in pivots(product.left) {
            facts.extend(pivots(product.right).into_iter().map(|b| product.signs(&a, &b)));
        }
    }
    facts
}

/// That the root of a product lies between its factors. Decimals scale it by a square.
fn geometric_mean(root: Term, square: Term) -> Option<Term> {
    let Linear { parts, constant } = Linear::of(square);
    let [(product, factor)] = parts.as_slice() else { return None };
    let Node::Mul(a, b) = *product.node() else { return None };
    let scale = root_of(factor);
    let (low, high) = (a.least(b) * scale.clone(), a.greatest(b) * scale.clone());
    (constant.is_zero() && &scale * &scale == *factor)
        .then(|| low.at_least(0).implies(root.between(low, high)))
}

/// That `low` is at most `high` where its operands make it so.
fn monotone(low: Term, high: Term) -> Term {
    let rises = |from: Term, to: Term| from.at_least(0) & from.at_most(to);
    let is_smaller = match (&*low.node(), &*high.node()) {
        _ if low == high => false.into(),
        (&Node::Mul(a, b), &Node::Mul(c, d)) => {
            rises(a, c) & rises(b, d) | rises(a, d) & rises(b, c)
        }
        (&Node::Div(a, b), &Node::Div(c, d)) => {
            d.above(0) & (rises(a, c) & d.at_most(b) | a.at_most(c) & d.equals(b))
        }
        (&Node::Root(a), &Node::Root(b)) => a.at_most(b),
        _ => false.into(),
    };
    is_smaller.implies(low.at_most(high))
}

/// The sum and the difference of two products that share a factor, but for a scale and an offset.
/// So `a * w + b * (k - w)` is seen to lie between `k * a` and `k * b`.
fn combinations(products: &[Product]) -> Vec<Product> {
    let mirrored = |it: &Product| [*it, Product { left: it.right, right: it.left, ..*it }];
    let plain: Vec<_> = products.iter().flat_map(mirrored).map(Product::with_plain_right).collect();
    let mut combined = Vec::new();
    for (index, (first, own_scale)) in plain.iter().enumerate() {
        for (second, scale) in plain[..index].iter().filter(|it| it.0.right == first.right) {
            for factor in [own_scale.clone(), -own_scale] {
                let mix = |a: Term, b: Term| a * scale.clone() + b * factor.clone();
                let (left, value) = (mix(first.left, second.left), mix(first.value, second.value));
                combined.push(Product { left, right: first.right, value });
            }
        }
    }
    combined
}

impl Product {
    /// The same fact with no constant and no common factor on the right, and that factor's size.
    fn with_plain_right(self) -> (Self, BigInt) {
        let (varying, constant) = Linear::of(self.right).split(|_| true);
        let size = varying.content().max(1.into());
        let is_negative = varying.parts.first().is_some_and(|(_, factor)| factor.is_negative());
        let scale = if is_negative { -&size } else { size.clone() };
        let right = varying.reduced(&scale).term();
        let value = self.value - self.left * constant.constant;
        (Self { left: self.left * scale, right, value }, size)
    }

    /// That `(left - a) * (right - b)` has the sign that its factors give it.
    fn signs(self, a: &BigInt, b: &BigInt) -> Term {
        let shifted = self.value - self.right * a.clone() - self.left * b.clone() + a * b;
        let (left, right) = (self.left - a.clone(), self.right - b.clone());
        let agree =
            |right: Term| left.at_least(0) & right.at_least(0) | left.at_most(0) & right.at_most(0);
        agree(right).implies(shifted.at_least(0)) & agree(-right).implies(shifted.at_most(0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_fact_holds_of_all_small_integers() {
        let [x, y, z] = [(); 3].map(|()| Term::var());
        let hidden = [
            x * y,
            x * x,
            z * (-y * 2 + 3),
            (x - 1) * (y * 3 + 1),
            x.divided_by(y),
            z.divided_by(y),
            (x + z).divided_by(z - 1),
            x.root(),
            (x * z).root(),
            (x * z * 9).root(),
            (x * y + z).root(),
        ];
        let pivots = |_| BTreeSet::from([-2, 0, 1, 3].map(BigInt::from));
        let general = facts(&hidden, &pivots);
        assert!(general.len() > 300);
        let at = |values: [i32; 3]| {
            let model = Model::default();
            [x, y, z]
                .into_iter()
                .zip(values)
                .for_each(|(it, value)| model.extend(it, value.into()));
            model
        };
        let cases = hidden.map(|term| linear_case(term, &at([2, -1, 3])));
        let all = Term::all(general.into_iter().chain(cases.map(|(case, is)| case.implies(is))));
        for code in 0..9 * 9 * 9 {
            let values = [code % 9, code / 9 % 9, code / 81].map(|digit| digit - 4);
            assert!(at(values).holds(all), "{values:?}");
        }
    }
}
