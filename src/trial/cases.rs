//! Draws vectors that find faults: every length, ties, and shares just either side of each threshold.

use std::collections::BTreeMap;
use std::time::Duration;

use num_traits::ToPrimitive;
use rand::seq::SliceRandom;
use rand::{RngExt as _, SeedableRng as _};

use super::Rng;
use super::values::{Mood, Values};
use crate::analysis::tight_vectors;
use crate::eval::{self, Interpreter, Stuck};
use crate::ir::{Expr, Kind, Spec};
use crate::value::{Committee, Configuration, Domain, Question, Signature, Size, Value};

const MOST_MEMBERS_A_SHARE: usize = 6;
const MOST_KEYS: usize = 3;

pub struct Cases<'a> {
    spec: &'a Spec,
    size: Size,
    pub signature: Signature,
    /// In a keyed spec, those of one key.
    entry: Domain,
    result: Domain,
    values: Values,
    /// The numbers that the rules compute from the size.
    thresholds: Vec<usize>,
}

/// `count` awkward questions at this size, the same for one seed. It asks no solver.
pub fn awkward_questions(
    spec: &Spec,
    size: Size,
    count: usize,
    seed: u64,
) -> Result<Vec<Question>, Stuck> {
    let (cases, mut rng) = (Cases::new(spec, size)?, Rng::seed_from_u64(seed));
    Ok((0..count).filter_map(|number| cases.draw(number, &mut rng)).collect())
}

impl<'a> Cases<'a> {
    pub fn new(spec: &'a Spec, size: Size) -> Result<Self, Stuck> {
        let parts = || spec.roots().flat_map(Expr::descendants);
        let is_of_size = |part: &&Expr| {
            part.descendants().all(|it| {
                matches!(*it.kind, Kind::N | Kind::T | Kind::Literal(_) | Kind::Binary(..))
            })
        };
        let count = |part| match Interpreter::new(spec, size).constant(part) {
            Ok(Value::Int(number)) => number.to_usize(),
            _ => None,
        };
        let mut thresholds: Vec<_> = parts().filter(is_of_size).filter_map(count).collect();
        thresholds.extend([size.t(), size.t(), size.t().saturating_mul(2)]);
        Ok(Self {
            spec,
            size,
            signature: eval::signature(spec, size)?,
            entry: eval::domain(spec, &spec.input, size)?,
            result: eval::domain(spec, &spec.output, size)?,
            values: Values { literals: parts().filter_map(Expr::as_literal).cloned().collect() },
            thresholds,
        })
    }

    pub fn of_the_solver(&self, limit: Duration, rng: &mut Rng) -> Vec<Question> {
        let case = |(stakes, vector, previous): (Vec<u64>, _, _)| {
            let committee = Committee::by_stake(&stakes, self.size.t()).ok()?;
            Some(self.whole(vec![Question { committee, vector, previous }], rng))
        };
        tight_vectors(self.spec, self.size, limit).into_iter().filter_map(case).collect()
    }

    /// Successive numbers go through the lengths.
    pub fn draw(&self, number: usize, rng: &mut Rng) -> Option<Question> {
        let length = self.length(number, rng);
        let shares = self.shares(length, rng);
        // Each member, with the share that it is part of unless it is absent.
        let mut members: Vec<(u64, Option<usize>)> = Vec::new();
        let shares = shares.into_iter().enumerate().map(|(index, stake)| (stake, Some(index)));
        for (stake, share) in shares.chain([(self.size.n() - length, None)]) {
            members.extend(self.stakes(stake, rng).into_iter().map(|stake| (stake, share)));
        }
        members.shuffle(rng);
        let (stakes, shares): (Vec<_>, Vec<_>) = members.into_iter().unzip();
        let committee = Committee::by_stake(&stakes, self.size.t()).ok()?;
        let keys = if self.spec.key.is_some() { rng.random_range(1..=MOST_KEYS) } else { 1 };
        let columns = (0..keys).map(|_| self.column(&committee, &shares, rng)).collect();
        Some(self.whole(columns, rng))
    }

    fn length(&self, number: usize, rng: &mut Rng) -> usize {
        let (least, most) = (self.signature.lengths.least, self.signature.lengths.most);
        match (self.spec.is_by_stake, number % 4) {
            (_, 0) => least,
            (_, 1) => most,
            (true, 2) => rng.random_range(least..=most),
            (true, _) => least.saturating_add(number / 4 % 3).min(most),
            (false, _) => least + (number / 4 * 2 + number % 2) % (most - least + 1),
        }
    }

    /// How many entries, or how much stake, each value gets.
    fn shares(&self, length: usize, rng: &mut Rng) -> Vec<usize> {
        if !self.spec.is_by_stake && rng.random_ratio(1, 3) {
            return vec![1; length];
        }
        let (mut shares, mut left) = (Vec::new(), length);
        for _ in 0..rng.random_range(0..4) {
            let halves = [length / 2, rng.random_range(0..length)];
            let thresholds: Vec<_> = self.thresholds.iter().chain(&halves).collect();
            let near = thresholds[rng.random_range(0..thresholds.len())];
            let share = near.saturating_add_signed([-1, 0, 0, 1][rng.random_range(0..4)]);
            if (1..left).contains(&share) {
                shares.push(share);
                left -= share;
            }
        }
        shares.push(left);
        shares
    }

    /// Divides a share among members: by stake, one whale, or several equal ones, or small ones.
    fn stakes(&self, share: usize, rng: &mut Rng) -> Vec<u64> {
        if !self.spec.is_by_stake || share == 0 {
            return vec![1; share];
        }
        let members =
            if rng.random() { 1 } else { rng.random_range(1..=MOST_MEMBERS_A_SHARE.min(share)) };
        let each = if rng.random_ratio(1, 3) { 1 } else { share / members };
        let mut stakes = vec![each as u64; members - 1];
        stakes.push((share - each * (members - 1)) as u64);
        stakes
    }

    /// A case of one key, or of a spec without keys.
    fn column(&self, committee: &Committee, shares: &[Option<usize>], rng: &mut Rng) -> Question {
        let usual = Mood::draw(rng);
        let draw = |domain, rng: &mut Rng| {
            let mood = if rng.random_ratio(1, 4) { Mood::draw(rng) } else { usual };
            self.values.draw(domain, mood, rng)
        };
        let mut values = BTreeMap::new();
        let slot = |share: &Option<usize>| {
            Some(values.entry((*share)?).or_insert_with(|| draw(&self.entry, rng)).clone())
        };
        let vector = shares.iter().map(slot).collect();
        let has_previous = self.spec.reads_previous() && rng.random_ratio(3, 4);
        let previous = has_previous.then(|| draw(&self.result, rng));
        Question { committee: committee.clone(), vector, previous }
    }

    /// Gives each column a key, if the spec has keys. There is at least one, and all have the same members.
    fn whole(&self, mut columns: Vec<Question>, rng: &mut Rng) -> Question {
        let Domain::Map(keys, _) = &self.signature.input else { return columns.swap_remove(0) };
        let keyed: BTreeMap<_, _> =
            columns.iter().map(|it| (self.values.draw(keys, Mood::Small, rng), it)).collect();
        let map = |part: &dyn Fn(&Question) -> Option<Value>| {
            let entry = |(key, column): (&Value, &&Question)| match part(column)? {
                Value::Option(value) => Some((key.clone(), *value?)),
                _ => None,
            };
            Value::Map(keyed.iter().filter_map(entry).collect())
        };
        let first = &columns[0];
        let slot = |member: usize| {
            first.vector[member].as_ref().map(|_| map(&|it| it.vector[member].clone()))
        };
        let vector: Configuration = (0..first.vector.len()).map(slot).collect();
        let previous = first.previous.as_ref().map(|_| map(&|it| it.previous.clone()));
        Question { committee: first.committee.clone(), vector, previous }
    }
}
