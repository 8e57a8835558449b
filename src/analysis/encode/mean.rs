//! A mean with weights that are not negative lies between its least and its greatest addend.
//!
//! A plain mean needs none of this: its divisor is a count, and `counting` knows it by that.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::Encoder;
use super::bag::{Bag, Origin, Portion};
use super::order::tally;
use crate::analysis::logic::{Binder, GaveUp, Linear, Node, Term};

/// `k`, if it is positive and `k * unit` accounts for the first part of `unit` in `whole`.
fn scale_of(unit: Term, whole: Term) -> Option<BigInt> {
    let (unit, whole) = (Linear::of(unit), Linear::of(whole));
    let (scale, remainder) = match unit.parts.first() {
        Some((atom, factor)) => whole.coefficient(*atom).div_rem(factor),
        None if unit.constant.is_zero() => return None,
        None => whole.constant.div_rem(&unit.constant),
    };
    (remainder.is_zero() && scale.is_positive()).then_some(scale)
}

/// `addend / weight`, if the addend is written as a multiple of the weight.
fn cofactor(addend: Term, weight: Term) -> Option<Term> {
    let Linear { parts, constant } = Linear::of(addend);
    let shares = parts.into_iter().map(|(atom, factor)| match *atom.node() {
        Node::Mul(a, b) if a == weight => Some(b * factor),
        Node::Mul(a, b) if b == weight => Some(a * factor),
        _ => (atom == weight).then(|| factor.into()),
    });
    match weight == 1.into() {
        true => Some(addend),
        false => shares.collect::<Option<Vec<_>>>().filter(|_| constant.is_zero()).map(Term::sum),
    }
}

/// Each addend with its weight, if the two bags come from the same elements.
fn paired(addends: &Bag, weights: &Bag) -> Option<Vec<Portion>> {
    let pair = |(addend, weight): (&Portion, &Portion)| {
        let rename = |term| match weight.binder.zip(addend.binder) {
            Some((old, new)) => old.rename(term, new),
            None => term,
        };
        let element = vec![addend.element[0], rename(weight.element[0])];
        let is_alike = addend.origin == weight.origin
            && addend.binder.is_some() == weight.binder.is_some()
            && addend.filter == rename(weight.filter);
        is_alike.then(|| Portion { element, ..addend.clone() })
    };
    let pairs = addends.portions.iter().zip(&weights.portions).map(pair);
    pairs.collect::<Option<_>>().filter(|_| addends.portions.len() == weights.portions.len())
}

/// A quotient that is `(scale * Σ addend + rounding) / (weight_scale * Σ weight)`.
struct Mean {
    pairs: Vec<Portion>,
    scale: BigInt,
    weight_scale: BigInt,
    rounding: Term,
}

impl Encoder<'_> {
    /// `dividend / divisor`; if that is a mean, as a value that is also known to lie between its
    /// addends.
    pub(super) fn quotient(&mut self, dividend: Term, divisor: Term) -> Result<Term, GaveUp> {
        let is_positive = divisor.above(0);
        let quotient = dividend.divided_by(divisor.greatest(1));
        let is_open = quotient.as_number().is_none() && quotient.is_closed();
        let means = if is_open { self.means(dividend, divisor)? } else { Vec::new() };
        let Some(first) = means.first() else {
            self.require(is_positive);
            return Ok(quotient);
        };
        // This implies that the divisor is positive, and is far easier to prove.
        let pairs = Bag::listing(first.pairs.clone());
        let has_weight = self.any(&pairs, |_, pair| Ok(pair[1].above(0)))?
            & !self.any(&pairs, |_, pair| Ok(pair[1].below(0)))?;
        self.require(is_positive | has_weight);
        let binder = Binder::fresh();
        let mut facts = vec![binder.leaf(0).equals(quotient)];
        for mean in &means {
            facts.push(self.lies_between(binder.leaf(0), mean, divisor)?);
        }
        Ok(binder.choose(1, Term::all(facts))[0])
    }

    fn means(&mut self, dividend: Term, divisor: Term) -> Result<Vec<Mean>, GaveUp> {
        let mut sums = self.sums.clone();
        sums.retain(|(sum, bag)| sum.is_closed() && tally(bag).is_none());
        let mut means = Vec::new();
        for (sum, addends) in &sums {
            let Some(scale) = scale_of(*sum, dividend) else { continue };
            let ones = self.unit_weights(addends)?;
            for (total, weights) in self.sums.iter().chain(&ones) {
                let weight_scale = scale_of(*total, divisor);
                let weight_scale = weight_scale.filter(|it| *total * it.clone() == divisor);
                if let Some((weight_scale, pairs)) = weight_scale.zip(paired(addends, weights)) {
                    let rounding = dividend - *sum * scale.clone();
                    means.push(Mean { pairs, scale: scale.clone(), weight_scale, rounding });
                }
            }
        }
        Ok(means)
    }

    /// The size of a bag as a sum of ones, where it has copies that `counting` cannot see as a count.
    fn unit_weights(&mut self, bag: &Bag) -> Result<Option<(Term, Bag)>, GaveUp> {
        let is_derived = |it: &Portion| matches!(it.origin, Origin::Copies(n) if n.has_binder());
        if !bag.portions.iter().any(is_derived) {
            return Ok(None);
        }
        let ones = bag.portions.iter().map(|it| Portion { element: vec![1.into()], ..it.clone() });
        Ok(Some((self.size(bag)?, Bag::listing(ones.collect()))))
    }

    fn lies_between(&mut self, value: Term, mean: &Mean, divisor: Term) -> Result<Term, GaveUp> {
        let Mean { pairs, scale, weight_scale, rounding } = mean;
        let mut is_whole = scale.is_multiple_of(weight_scale);
        // For each: its addend over its weight, the weight, and the least weight for which that
        // ratio tells the addend.
        let ratios = pairs.iter().map(|pair| {
            let (addend, weight) = (pair.element[0], pair.element[1]);
            let (ratio, least) = match cofactor(addend, weight) {
                Some(ratio) => (ratio * scale.clone(), 0),
                None => ((addend * scale.clone()).divided_by(weight.greatest(1)), 1),
            };
            is_whole &= least == 0;
            let element = vec![ratio.divided_by(weight_scale.clone()), weight, least.into()];
            Portion { element, ..pair.clone() }
        });
        let ratios = Bag::listing(ratios.collect());
        let is_too_light = self.any(&ratios, |_, it| Ok(it[1].below(it[2])))?;
        let below = self.any(&ratios, |_, it| Ok(it[0].at_most(value)))?;
        let above = self.any(&ratios, |_, it| Ok(it[0].at_least(value)))?;
        let has_weight = self.any(&ratios, |_, it| Ok(it[1].above(0)))?;
        let only_rounds = rounding.equals(0) | rounding.between(0, divisor - 1) & is_whole.into();
        Ok(((divisor.above(0) | has_weight) & only_rounds & !is_too_light).implies(below & above))
    }
}
