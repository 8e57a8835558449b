//! Builds integer terms and comparisons, each in one normal form.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::{Linear, Node, Term};

/// A product stays linear if one factor has fewer values than this.
const MOST_CASES: usize = 128;
const DEEPEST_SPLIT: u32 = 12;
const LONG_LIST: usize = 16;

impl From<BigInt> for Term {
    fn from(number: BigInt) -> Self {
        Linear::number(number).term()
    }
}

impl From<i32> for Term {
    fn from(number: i32) -> Self {
        BigInt::from(number).into()
    }
}

impl From<u128> for Term {
    fn from(number: u128) -> Self {
        BigInt::from(number).into()
    }
}

impl From<usize> for Term {
    fn from(number: usize) -> Self {
        BigInt::from(number).into()
    }
}

impl<T: Into<Self>> std::ops::Add<T> for Term {
    type Output = Self;

    fn add(self, other: T) -> Self {
        Self::sum([self, other.into()])
    }
}

impl<T: Into<Self>> std::ops::Sub<T> for Term {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        difference(self, other.into()).term()
    }
}

impl std::ops::Neg for Term {
    type Output = Self;

    fn neg(self) -> Self {
        Linear::of(self).negated().term()
    }
}

impl<T: Into<Self>> std::ops::Mul<T> for Term {
    type Output = Self;

    fn mul(self, other: T) -> Self {
        let other = other.into();
        match (self.as_number(), other.as_number()) {
            (Some(factor), _) => Linear::of(other).scaled(&factor).term(),
            (_, Some(factor)) => Linear::of(self).scaled(&factor).term(),
            _ => (self.by_value(&|factor| factor * other))
                .or_else(|| other.by_value(&|factor| self * factor))
                .unwrap_or_else(|| Self::intern(Node::Mul(self.min(other), self.max(other)))),
        }
    }
}

fn difference(left: Term, right: Term) -> Linear {
    Linear::of(left).plus(Linear::of(right).negated())
}

pub(super) fn root_of(number: &BigInt) -> BigInt {
    if number.is_negative() { BigInt::zero() } else { number.sqrt() }
}

impl Term {
    pub fn as_number(self) -> Option<BigInt> {
        match &*self.node() {
            Node::Linear(linear) if linear.parts.is_empty() => Some(linear.constant.clone()),
            _ => None,
        }
    }

    pub fn sum(addends: impl IntoIterator<Item = Self>) -> Self {
        Linear::sum(addends.into_iter().map(Linear::of)).term()
    }

    /// `if self then a else b`, on integers.
    pub fn ite(self, then: impl Into<Self>, otherwise: impl Into<Self>) -> Self {
        let (then, otherwise) = (then.into(), otherwise.into());
        match *self.node() {
            _ if then == otherwise => then,
            Node::Truth(true) => then,
            Node::Truth(false) => otherwise,
            Node::Not(inner) => Self::intern(Node::Ite(inner, otherwise, then)),
            _ => Self::intern(Node::Ite(self, then, otherwise)),
        }
    }

    /// Applies `map` case by case, if this is a number or a chain of choices between numbers.
    fn over_numbers(self, map: &dyn Fn(Self) -> Self) -> Option<Self> {
        match *self.node() {
            _ if self.as_number().is_some() => Some(map(self)),
            Node::Ite(condition, then, otherwise)
                if then.as_number().is_some() || otherwise.as_number().is_some() =>
            {
                Some(condition.ite(then.over_numbers(map)?, otherwise.over_numbers(map)?))
            }
            _ => None,
        }
    }

    /// Applies `map` to each value that this term can take, if it can take only a few.
    fn by_value(self, map: &dyn Fn(Self) -> Self) -> Option<Self> {
        self.over_numbers(map).or_else(|| {
            let (low, high) = self.range()?;
            let steps = (&high - &low).to_usize().filter(|steps| *steps < MOST_CASES)?;
            Some((0..steps).rev().fold(map(high.into()), |otherwise, step| {
                let value = Self::from(&low + step);
                self.at_most(value).ite(map(value), otherwise)
            }))
        })
    }

    /// Bounds that follow from the shape of the term alone.
    fn range(self) -> Option<(BigInt, BigInt)> {
        self.range_given(&|_| None)
    }

    /// Like `range`, where `leaf` knows the bounds of some leaves of a bound value.
    pub fn range_given(
        self,
        leaf: &dyn Fn(usize) -> Option<(BigInt, BigInt)>,
    ) -> Option<(BigInt, BigInt)> {
        let corners = |(a, b): (BigInt, BigInt), (c, d), op: fn(&BigInt, &BigInt) -> BigInt| {
            let corners = [op(&a, &c), op(&a, &d), op(&b, &c), op(&b, &d)];
            corners.iter().min().cloned().zip(corners.iter().max().cloned())
        };
        match &*self.node() {
            Node::Local(_, index) => leaf(*index),
            Node::Mul(a, b) => corners(a.range_given(leaf)?, b.range_given(leaf)?, |a, b| a * b),
            Node::Root(square) => square.range_given(leaf).map(|(a, b)| (root_of(&a), root_of(&b))),
            Node::Linear(linear) => {
                let (mut low, mut high) = (linear.constant.clone(), linear.constant.clone());
                for (atom, factor) in &linear.parts {
                    let (from, to) = atom.range_given(leaf)?;
                    let (from, to) = if factor.is_negative() { (to, from) } else { (from, to) };
                    low += from * factor;
                    high += to * factor;
                }
                Some((low, high))
            }
            Node::Ite(_, then, otherwise) => {
                let (then, otherwise) = (then.range_given(leaf)?, otherwise.range_given(leaf)?);
                Some((then.0.min(otherwise.0), then.1.max(otherwise.1)))
            }
            Node::Div(dividend, divisor) => {
                let divisors = divisor.range_given(leaf)?;
                corners(dividend.range_given(leaf)?, divisors, |a, b| {
                    a.div_floor(b.max(&BigInt::one()))
                })
            }
            _ => None,
        }
    }

    /// Whether its shape alone keeps it at 0 or above.
    pub fn is_never_negative(self) -> bool {
        match &*self.node() {
            Node::Root(_) => true,
            Node::Mul(a, b) => a == b || a.is_never_negative() && b.is_never_negative(),
            Node::Ite(_, a, b) => a.is_never_negative() && b.is_never_negative(),
            Node::Div(dividend, _) => dividend.is_never_negative(),
            Node::Linear(Linear { parts, constant }) => {
                !constant.is_negative()
                    && parts.iter().all(|(atom, k)| k.is_positive() && atom.is_never_negative())
            }
            _ => false,
        }
    }

    pub fn is_nonlinear(self) -> bool {
        self.subterms_where(|_| true).into_iter().any(|term| match *term.node() {
            Node::Mul(..) | Node::Root(_) => true,
            Node::Div(_, divisor) => divisor.as_number().is_none(),
            _ => false,
        })
    }

    /// Rounds down. The result is arbitrary for a divisor below 1.
    pub fn divided_by(self, divisor: impl Into<Self>) -> Self {
        let divisor = divisor.into();
        let Some(number) = divisor.as_number() else {
            return (divisor.by_value(&|divisor| self.divided_by(divisor)))
                .unwrap_or_else(|| Self::intern(Node::Div(self, divisor)));
        };
        if number <= BigInt::one() {
            return self;
        }
        let dividend = Linear::of(self);
        let (whole, inside) =
            dividend.parts.into_iter().partition(|(_, c)| c.is_multiple_of(&number));
        let (quotient, remainder) = dividend.constant.div_mod_floor(&number);
        let whole = Linear { parts: whole, constant: BigInt::zero() }.reduced(&number);
        let mut inside = Linear { parts: inside, constant: BigInt::zero() };
        if inside.parts.is_empty() {
            return whole.offset(quotient).term();
        }
        let common = inside.content().gcd(&number);
        inside = inside.reduced(&common).offset(remainder / &common);
        whole.offset(quotient).term()
            + Self::intern(Node::Div(inside.term(), (number / common).into()))
    }

    /// The square root, rounded down; 0 for a negative number.
    pub fn root(self) -> Self {
        let of_number = |number: Self| Self::from(root_of(&number.as_number().unwrap_or_default()));
        self.by_value(&of_number).unwrap_or_else(|| Self::intern(Node::Root(self)))
    }

    pub(super) fn is_root_of(self, square: Self) -> Self {
        let (square, own) = (square.greatest(0), self * self);
        self.at_least(0) & square.between(own, own + self * 2)
    }

    pub fn at_most(self, other: impl Into<Self>) -> Self {
        let linear = difference(self, other.into());
        let Some((_, leading)) = linear.parts.first() else {
            return (!linear.constant.is_positive()).into();
        };
        if let Some(cases) = compare_by_cases(&linear, |case| case.at_most(0)) {
            return cases;
        }
        if let Some(plain) = without_division(&linear) {
            return plain.at_most(0);
        }
        // An atom and its negation share one node.
        let negated = leading.is_negative();
        let linear = if negated { linear.negated().offset(1) } else { linear };
        let content = linear.content();
        let atom = Self::intern(Node::AtMostZero(linear.reduced(&content).term()));
        if negated { !atom } else { atom }
    }

    pub fn at_least(self, other: impl Into<Self>) -> Self {
        other.into().at_most(self)
    }

    pub fn below(self, other: impl Into<Self>) -> Self {
        !self.at_least(other)
    }

    pub fn above(self, other: impl Into<Self>) -> Self {
        !self.at_most(other)
    }

    pub fn between(self, low: impl Into<Self>, high: impl Into<Self>) -> Self {
        self.at_least(low) & self.at_most(high)
    }

    pub fn equals(self, other: impl Into<Self>) -> Self {
        let linear = difference(self, other.into());
        let Some((_, leading)) = linear.parts.first() else {
            return linear.constant.is_zero().into();
        };
        if let Some(cases) = compare_by_cases(&linear, |case| case.equals(0)) {
            return cases;
        }
        if let Some(cases) = equation_by_cases(&linear) {
            return cases;
        }
        let content = linear.content();
        if !linear.constant.is_multiple_of(&content) {
            return false.into();
        }
        let linear = if leading.is_negative() { linear.negated() } else { linear };
        Self::intern(Node::IsZero(linear.reduced(&content).term()))
    }

    /// The same formula, in which a quotient that is compared with a number is multiplied out.
    pub fn with_quotients_multiplied_out(self) -> Self {
        self.rewrite(|atom| match *atom.node() {
            Node::AtMostZero(side) => multiplied_out(side, DEEPEST_SPLIT),
            Node::IsZero(side) => {
                Some(multiplied_out(side, DEEPEST_SPLIT)? & multiplied_out(-side, DEEPEST_SPLIT)?)
            }
            _ => None,
        })
    }

    /// Writes "neither 1 nor 2 nor 3" as "not between 1 and 3". Z3 is slow on long such lists.
    pub fn with_runs_merged(self) -> Self {
        self.rewrite(|term| {
            let Node::And(parts) = &*term.node() else { return None };
            if parts.len() <= LONG_LIST {
                return None;
            }
            let (mut excluded, mut others) = (Vec::new(), Vec::new());
            for part in parts {
                match *(!*part).node() {
                    Node::IsZero(side) => {
                        let (subject, rest) = Linear::of(side).split(|_| true);
                        excluded.push((subject.term(), -rest.constant));
                    }
                    _ => others.push(*part),
                }
            }
            excluded.sort();
            let runs = excluded.chunk_by(|a, b| a.0 == b.0 && &a.1 + 1 == b.1);
            let outside =
                runs.map(|run| !run[0].0.between(run[0].1.clone(), run[run.len() - 1].1.clone()));
            Some(Self::all(outside.chain(others)))
        })
    }

    pub fn least(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        self.at_most(other).ite(self, other)
    }

    pub fn greatest(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        self.at_least(other).ite(self, other)
    }
}

/// A bound on a quotient is a bound on the dividend, which solvers handle far better.
fn without_division(side: &Linear) -> Option<Term> {
    let mut quotients = side.parts.iter().filter(|(atom, _)| matches!(*atom.node(), Node::Div(..)));
    let (quotient, factor) = quotients.next().filter(|(_, factor)| factor.magnitude().is_one())?;
    let Node::Div(dividend, divisor) = *quotient.node() else { return None };
    let divisor = divisor.as_number().filter(|_| quotients.next().is_none())?;
    let rest = side.without(*quotient).scaled(&divisor).term();
    Some(if factor.is_positive() { dividend + rest - divisor + 1 } else { rest - dividend })
}

/// `side <= 0` in linear arithmetic, if in each case it compares one quotient with a number.
fn multiplied_out(side: Term, depth: u32) -> Option<Term> {
    if !side.is_nonlinear() {
        return Some(side.at_most(0));
    }
    let linear = Linear::of(side);
    for (atom, factor) in &linear.parts {
        if let Node::Ite(test, then, otherwise) = *atom.node() {
            let (rest, depth) = (linear.without(*atom).term(), depth.checked_sub(1)?);
            let case = |branch: Term| multiplied_out(branch * factor.clone() + rest, depth);
            return Some(
                test.with_quotients_multiplied_out().either(case(then)?, case(otherwise)?),
            );
        }
    }
    let [(quotient, factor)] = linear.parts.as_slice() else { return None };
    let Node::Div(dividend, divisor) = *quotient.node() else { return None };
    let reaches = |least: BigInt| dividend.at_least(divisor.greatest(1) * least);
    Some(match factor.is_positive() {
        true => !reaches((-linear.constant).div_floor(factor) + 1),
        false => reaches(Integer::div_ceil(&linear.constant, &-factor)),
    })
}

/// Turns a test of `if c then 1 else 0` and the like back into a formula over `c`.
fn compare_by_cases(linear: &Linear, compare: impl Fn(Term) -> Term) -> Option<Term> {
    let [(atom, factor)] = linear.parts.as_slice() else { return None };
    let Node::Ite(condition, then, otherwise) = *atom.node() else { return None };
    let case =
        |branch| compare(Linear::of(branch).scaled(factor).offset(linear.constant.clone()).term());
    (then.as_number().is_some() || otherwise.as_number().is_some())
        .then(|| condition.either(case(then), case(otherwise)))
}

/// `x == if c then x else 0`, which compares an entry with its slot, as `c or x == 0`.
fn equation_by_cases(side: &Linear) -> Option<Term> {
    let [(value, a), (choice, b)] = side.parts.as_slice() else { return None };
    let Node::Ite(condition, then, otherwise) = *choice.node() else { return None };
    let cancels = then == *value && (a + b).is_zero() && side.constant.is_zero();
    (cancels && otherwise.as_number().is_some()).then(|| condition | value.equals(otherwise))
}

#[cfg(test)]
mod tests {
    use super::super::{Binder, Model};
    use super::*;

    #[test]
    fn multiplying_a_quotient_out_keeps_the_meaning() {
        let (x, y) = (Term::var(), Term::var());
        let (quotient, limit) = (x.divided_by(y.greatest(1)), x.above(y).ite(3, -2));
        for factor in [-3, -1, 1, 2] {
            let scaled = quotient * factor;
            for formula in [scaled.at_most(limit), scaled.equals(limit + 1), scaled.above(1)] {
                let linear = formula.with_quotients_multiplied_out();
                assert!(!linear.is_nonlinear());
                for (a, b) in (-9..=9).flat_map(|a| (-1..=4).map(move |b| (a, b))) {
                    let model = Model::default();
                    model.extend(x, a.into());
                    model.extend(y, b.into());
                    assert_eq!(model.holds(linear), model.holds(formula), "{factor}: {a} / {b}");
                }
            }
        }
    }

    #[test]
    fn a_range_holds_every_value() {
        let binder = Binder::fresh();
        let (x, y) = (binder.leaf(0), binder.leaf(1));
        let quotient = (x * 7 - 3).divided_by(y.greatest(1));
        for term in
            [x * y, x * (-y + 2), quotient, quotient * x, (x * y).root(), (x * x).divided_by(3)]
        {
            let (low, high) = term.range_given(&|_| Some(((-3).into(), 4.into()))).unwrap();
            for (a, b) in (-3..=4).flat_map(|a| (-3..=4).map(move |b| (a, b))) {
                let value = binder.assign(term, &[a.into(), b.into()]).as_number().unwrap();
                assert!(low <= value && value <= high, "{a}, {b}");
                assert!(!(term.is_never_negative() && value.is_negative()), "{a}, {b}");
            }
        }
    }
}
