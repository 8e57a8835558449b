//! Awkward values for a spec, and among them some that meet a `where`.

use std::collections::BTreeSet;

use num_traits::Signed;
use rand::RngExt as _;

use super::Allowed;
use crate::ir::{Expr, Spec};
use crate::value::{Dice, Drawer, Manner, Value};

const TRIES: usize = 300;

impl Dice for rand_chacha::ChaCha8Rng {
    fn below(&mut self, bound: usize) -> usize {
        self.random_range(0..bound)
    }
}

/// Draws values near the literals of this spec, among others.
pub fn drawer(spec: &Spec) -> Drawer {
    let literal = |part: &Expr| Some((part.as_literal()?.clone(), part.ty.digits()));
    Drawer { literals: spec.roots().flat_map(Expr::descendants).filter_map(literal).collect() }
}

impl Allowed {
    /// What chance finds, and what small changes make of that and of `known`. It is empty if the
    /// type has no condition, and may be if nothing is known of a narrow one.
    pub fn stock(&self, drawer: &Drawer, known: &[Value], dice: &mut impl Dice) -> Vec<Value> {
        let mut stock: Vec<_> = known.iter().filter(|it| self.contains(it)).cloned().collect();
        for attempt in (0..2 * TRIES).filter(|_| self.has_condition()) {
            let drawn = drawer.draw(self, Manner::draw(dice), dice);
            let candidate = match attempt < TRIES || stock.is_empty() {
                true => drawn,
                false => changed(dice.pick(&stock).clone(), drawn, dice),
            };
            if self.contains(&candidate) {
                stock.push(candidate);
            }
        }
        Vec::from_iter(BTreeSet::from_iter(stock))
    }
}

/// `value` with its numbers moved in a way that keeps a sum, a difference or a remainder, by an
/// amount from `other`.
fn changed(mut value: Value, mut other: Value, dice: &mut impl Dice) -> Value {
    let (mut numbers, amounts) = (value.numbers_mut(), other.numbers_mut());
    if numbers.is_empty() || amounts.is_empty() {
        return other;
    }
    let amount = (**dice.pick(&amounts)).clone();
    let [first, second] = [(); 2].map(|()| dice.below(numbers.len()));
    match dice.below(4) {
        0 => *numbers[first] = amount,
        1 => numbers.iter_mut().for_each(|number| **number += &amount),
        2 => numbers.iter_mut().for_each(|number| **number *= &amount),
        _ => {
            let moved = amount % (numbers[first].abs() + 1_u8);
            *numbers[first] -= &moved;
            *numbers[second] += moved;
        }
    }
    value
}
