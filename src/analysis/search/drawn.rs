//! Random vectors on which to run a `decide` that multiplies proposals. The solver seldom finds
//! such a counterexample, and the interpreter often does.

use num_bigint::BigInt;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::probe::Probes;
use crate::analysis::encode::{Context, Opaque, nth_value};
use crate::analysis::judge::failure;
use crate::analysis::logic::{GaveUp, Work};
use crate::analysis::setting::Scenario;
use crate::eval::{Known, Slots};
use crate::ir::Expr;
use crate::value::{Domain, IntDomain, Value, power_of_ten};

const MOST_VECTORS: usize = 600;
/// The first have only small numbers, which read best.
const PLAIN_VECTORS: usize = 30;
const MOST_GROUPS: usize = 4;

struct Drawer<'a> {
    context: Context<'a>,
    rng: ChaCha8Rng,
    literals: Vec<&'a BigInt>,
    is_plain: bool,
}

/// A vector on which `decide` fails, in one of the scenarios. The same ones are drawn in every run.
pub fn against(
    context: Context<'_>,
    probes: &Probes<'_>,
    decide: &Expr,
    work: Work,
) -> Result<Option<(Slots, Vec<Scenario>)>, GaveUp> {
    let literals = context.spec.roots().flat_map(Opaque::literals);
    let literals = literals.filter_map(|it| if let Value::Int(n) = it { Some(n) } else { None });
    let rng = ChaCha8Rng::seed_from_u64(0);
    let mut drawer = Drawer { context, rng, literals: literals.collect(), is_plain: true };
    let enough = context.budget.at_most(work);
    for index in (0..MOST_VECTORS).take_while(|_| enough.left() > Work::units(0)) {
        drawer.is_plain = index < PLAIN_VECTORS;
        let vector = drawer.vector(probes)?;
        if probes.system.is_vector(&vector) {
            let scenarios = drawer.scenarios(probes, &vector);
            if failure(context, decide, &vector, &scenarios)?.is_some() {
                return Ok(Some((vector, scenarios)));
            }
        }
    }
    Ok(None)
}

impl Drawer<'_> {
    /// A few groups of like entries, most of them as large as the faulty processes can fill.
    fn vector(&mut self, probes: &Probes<'_>) -> Result<Slots, GaveUp> {
        let (context, system) = (self.context, &probes.system);
        let mut left = self.one_of(&system.telling_lengths());
        let mut groups = Vec::new();
        while left > 0 {
            let (t, any) = (system.size.t(), self.rng.random_range(1..=left));
            let is_last = groups.len() + 1 == MOST_GROUPS;
            let count = if is_last { left } else { self.one_of(&[1, t, t, any, left]).min(left) };
            groups.push((self.value(&system.input), count));
            left -= count;
        }
        groups.sort();
        let mut known = Known::default();
        for given in system.setting.given() {
            known = known.with(given, self.value(&context.domain(&context.spec.given(given).ty)?));
        }
        Ok(system.first_slots(groups.iter().map(|(value, count)| (value, *count))).knowing(known))
    }

    /// The usual ones, and those in which some group lied.
    fn scenarios(&mut self, probes: &Probes<'_>, vector: &Slots) -> Vec<Scenario> {
        let (system, mut scenarios) = (&probes.system, probes.similar(vector));
        let lies = system.most_lies(vector.filled());
        for (_, run) in vector.entries() {
            let start = run.processes.start;
            let blamed = start..start + lies.min(run.processes.len());
            let others = vector.values().filter(|value| Some(*value) != run.slot.as_ref());
            scenarios
                .extend(others.filter_map(|it| system.blaming(vector, blamed.clone(), Some(it))));
        }
        scenarios
    }

    fn one_of<T: Clone + Default>(&mut self, choices: &[T]) -> T {
        choices.choose(&mut self.rng).cloned().unwrap_or_default()
    }

    fn value(&mut self, domain: &Domain) -> Value {
        match domain {
            Domain::Record(record) => {
                Value::Record(record.fields.iter().map(|(_, field)| self.value(field)).collect())
            }
            Domain::Option(_) if self.rng.random_ratio(1, 5) => Value::Option(None),
            Domain::Option(held) => Value::some(self.value(held)),
            Domain::Int(int) if !self.is_plain && self.rng.random() => {
                Value::Int(self.awkward(int))
            }
            Domain::Int(_) if domain.contains(&Value::int(-1)) && self.rng.random_ratio(1, 4) => {
                let small = Value::int(-self.rng.random_range(1..=3));
                if domain.contains(&small) { small } else { Value::int(-1) }
            }
            _ => nth_value(self.context, domain, self.one_of(&[0, 0, 1, 2, 3, 4, 9])),
        }
    }

    /// An end of the type, a power of ten, or what lies beside a number of the spec.
    fn awkward(&mut self, int: &IntDomain) -> BigInt {
        let far = power_of_ten(int.digits + 30);
        let (low, high) = int.bounds.clone().unwrap_or((-&far, far));
        let power = power_of_ten(self.rng.random_range(0..=int.digits + 9));
        let literal = self.literals.choose(&mut self.rng).map_or(BigInt::ZERO, |it| (*it).clone());
        let near = literal + self.rng.random_range(-1..=1);
        let choices =
            [low.clone(), high.clone(), BigInt::ZERO, -&power, power.clone(), power, near];
        self.one_of(&choices).clamp(low, high)
    }
}
