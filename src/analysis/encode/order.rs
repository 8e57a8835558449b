//! Comparisons, ranks and modes.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::Signed;

use super::Encoder;
use super::bag::Bag;
use super::leaves::{at_most, choose, equal};
use crate::analysis::logic::GaveUp;
use crate::analysis::logic::{Binder, Linear, Node, Term};
use crate::ir::Comparison;

/// Beyond this many values with unknown counts, a chain of cases costs more than it saves.
const LONGEST_CHAIN: usize = 32;
const FEW_RIVALS: usize = 4;

/// A known value, and how many copies of it a bag holds.
type Row = (Vec<Term>, Term);

#[derive(Clone, Copy, Debug)]
pub enum Rank {
    Least,
    Greatest,
    Kth(Term),
}

/// The distinct values in order, each with its count, if all values are known.
pub(super) fn tally(bag: &Bag) -> Option<Vec<Row>> {
    let mut tally: BTreeMap<Vec<BigInt>, Vec<Term>> = BTreeMap::new();
    for portion in &bag.portions {
        let copies = portion.known_copies()?;
        let value = portion.element.iter().filter_map(|leaf| leaf.as_number()).collect();
        tally.entry(value).or_default().push(copies);
    }
    let row = |(value, copies): (Vec<BigInt>, _)| {
        (value.into_iter().map(Term::from).collect(), Term::sum(copies))
    };
    Some(tally.into_iter().map(row).collect())
}

fn is_settled(rows: &[Row]) -> bool {
    rows.iter().all(|(_, copies)| copies.as_number().is_some())
}

/// The first value with the most copies. Stating that no count exceeds the most lets the solver
/// add counts up, where a chain of maxima would make it try every order.
fn winner(rows: &[Row], width: usize) -> Vec<Term> {
    let binder = Binder::fresh();
    let (value, most) = (binder.leaves(width), binder.leaf(width));
    let loses_or_ties = rows.iter().map(|(rival, copies)| {
        copies.at_most(most) & (at_most(&value, rival) | copies.below(most))
    });
    let wins = rows.iter().map(|(rival, copies)| equal(&value, rival) & copies.at_least(most));
    binder.choose(width, Term::all(loses_or_ties) & Term::any(wins))
}

impl Encoder<'_> {
    pub(super) fn compare(
        &mut self,
        comparison: Comparison,
        left: &[Term],
        right: &[Term],
    ) -> Result<Term, GaveUp> {
        let ([left], [right]) = (left, right) else {
            return Ok(match comparison {
                Comparison::Equal => equal(left, right),
                Comparison::NotEqual => !equal(left, right),
                Comparison::LessOrEqual => at_most(left, right),
                Comparison::GreaterOrEqual => at_most(right, left),
                Comparison::Less => !at_most(right, left),
                Comparison::Greater => !at_most(left, right),
            });
        };
        let gap = *left - *right;
        Ok(match comparison {
            Comparison::Equal if self.ranked_in(gap).is_none() => gap.equals(0),
            Comparison::Equal => self.not_positive(gap)? & self.not_positive(-gap)?,
            Comparison::NotEqual => !self.compare(Comparison::Equal, &[*left], &[*right])?,
            Comparison::LessOrEqual => self.not_positive(gap)?,
            Comparison::GreaterOrEqual => self.not_positive(-gap)?,
            Comparison::Less => !self.not_positive(-gap)?,
            Comparison::Greater => !self.not_positive(gap)?,
        })
    }

    /// The last part of a closed sum that is a ranked element, or a choice between such sums.
    fn ranked_in(&self, sum: Term) -> Option<Term> {
        let is_ranked = |atom: &Term| match *atom.node() {
            Node::Ite(_, then, otherwise) => {
                self.ranked_in(then).or(self.ranked_in(otherwise)).is_some()
            }
            _ => self.ranked.contains_key(atom),
        };
        let atoms = Linear::of(sum).parts.into_iter().map(|(atom, _)| atom);
        (sum.is_closed() && sum.has_binder()).then(|| atoms.rev().find(is_ranked)).flatten()
    }

    /// `sum <= 0`. A ranked element is at most `x` exactly if enough elements are, so comparing
    /// it needs only a count.
    fn not_positive(&mut self, sum: Term) -> Result<Term, GaveUp> {
        let Some(atom) = self.ranked_in(sum) else { return Ok(sum.at_most(0)) };
        let linear = Linear::of(sum);
        let (factor, rest) = (linear.coefficient(atom), linear.without(atom).term());
        if let Node::Ite(test, then, otherwise) = *atom.node() {
            let then = self.not_positive(then * factor.clone() + rest)?;
            return Ok(test.either(then, self.not_positive(otherwise * factor + rest)?));
        }
        let Some((bag, rank)) = self.ranked.get(&atom).cloned() else { return Ok(sum.at_most(0)) };
        let limit = if factor.is_positive() { -rest } else { rest - 1 }.divided_by(factor.abs());
        let within = self.reaches(&bag, rank, |element| element[0].at_most(limit))?;
        Ok(if factor.is_positive() { within } else { !within })
    }

    /// Whether the element of this rank passes `test`, which every smaller one must then pass.
    fn reaches(
        &mut self,
        bag: &Bag,
        rank: Rank,
        test: impl Fn(&[Term]) -> Term,
    ) -> Result<Term, GaveUp> {
        Ok(match rank {
            Rank::Least => self.any(bag, |_, element| Ok(test(element)))?,
            Rank::Greatest => !self.any(bag, |_, element| Ok(!test(element)))?,
            Rank::Kth(rank) => {
                let passing = self.count(bag, |_, element| Ok(test(element)))?;
                passing.above(0) & (passing.at_least(rank) | passing.at_least(self.size(bag)?))
            }
        })
    }

    pub(super) fn kth(&mut self, bag: &Bag, rank: Rank, width: usize) -> Result<Vec<Term>, GaveUp> {
        let inhabited = self.inhabited(bag)?;
        self.require(inhabited);
        if let Some(rows) =
            tally(bag).filter(|rows| rows.len() <= LONGEST_CHAIN || is_settled(rows))
        {
            let size = self.size(bag)?;
            let rank = match rank {
                Rank::Least => 1.into(),
                Rank::Greatest => size,
                Rank::Kth(rank) => rank,
            };
            let Some(((last, copies), earlier)) = rows.split_last() else {
                return Ok(vec![0.into(); width]);
            };
            let (mut chosen, mut seen) = (last.clone(), size - *copies);
            for (value, copies) in earlier.iter().rev() {
                let reached = seen.above(0) & (seen.at_least(rank) | seen.at_least(size));
                chosen = choose(reached, value, &chosen);
                seen = seen - *copies;
            }
            return Ok(chosen);
        }
        let binder = Binder::fresh();
        let value = binder.leaves(width);
        let mut axiom = self.reaches(bag, rank, |element| at_most(element, &value))?
            & !self.reaches(bag, rank, |element| !at_most(&value, element))?;
        if width > 1 {
            // It follows, but the solver is quicker when told.
            axiom = axiom & self.contains(bag, &value)?;
        }
        let chosen = binder.choose(width, inhabited.implies(axiom));
        if let [scalar] = chosen.as_slice() {
            self.ranked.insert(*scalar, (bag.clone(), rank));
        }
        Ok(chosen)
    }

    pub(super) fn mode(&mut self, bag: &Bag, width: usize) -> Result<Vec<Term>, GaveUp> {
        let inhabited = self.inhabited(bag)?;
        self.require(inhabited);
        if let Some(rows) = tally(bag) {
            if rows.len() > FEW_RIVALS && !is_settled(&rows) {
                return Ok(winner(&rows, width));
            }
            let best = rows.into_iter().reduce(|(best, most), (value, copies)| {
                (choose(most.at_least(copies), &best, &value), most.greatest(copies))
            });
            return Ok(best.map_or_else(|| vec![0.into(); width], |(value, _)| value));
        }
        let binder = Binder::fresh();
        let value = binder.leaves(width);
        let votes = |encoder: &mut Self, value: &[Term]| {
            encoder.count(bag, |_, element| Ok(equal(element, value)))
        };
        let most = votes(self, &value)?;
        let beaten = self.any(bag, |encoder, rival| {
            let votes = votes(encoder, rival)?;
            Ok(votes.above(most) | (votes.at_least(most) & !at_most(&value, rival)))
        })?;
        Ok(binder.choose(width, inhabited.implies(most.above(0) & !beaten)))
    }
}
