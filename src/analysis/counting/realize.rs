//! Builds real bags with the counts of a model, or learns why there are none.

use num_bigint::BigInt;

use super::Lowering;
use crate::analysis::encode::Census;
use crate::analysis::logic::GaveUp;
use crate::analysis::logic::{Model, Solver, Term};

const SMALL_VALUE: usize = 9;
const MOST_REGIONS: usize = 600;
/// A lemma about `k` sets has `2^k` cases.
const MOST_SETS_IN_A_LEMMA: usize = 6;

pub enum Realization {
    Bags(Census),
    /// There are new lemmas, which the model breaks.
    Refined,
}

/// The inputs that belong to the same sets.
struct Region {
    inside: Vec<bool>,
    example: Vec<BigInt>,
}

impl Lowering<'_> {
    pub fn realize(&mut self, model: &Model) -> Result<Realization, GaveUp> {
        if self.parts.is_empty() {
            return Ok(Realization::Bags(Census::default()));
        }
        let regions = self.regions(model)?;
        if self.refine_pairs(model, &regions)? {
            return Ok(Realization::Refined);
        }
        let members: Vec<Vec<_>> =
            self.parts.iter().map(|_| regions.iter().map(|_| Term::var()).collect()).collect();
        let sizes = self
            .parts
            .iter()
            .zip(&members)
            .map(|((_, size), members)| shares(members, model.constant(*size)));
        let agreements: Vec<_> = (self.sets.iter().enumerate())
            .map(|(index, set)| {
                let counts = set.counts.iter().map(|count| model.constant(*count));
                agree(&members, counts, |region| regions[region].inside[index])
            })
            .collect();
        let mut solver = Solver::with(Term::all(sizes), self.context.budget)?;
        let Some(found) = solver.model_with(Term::all(agreements.iter().copied()))? else {
            self.refine_jointly(&solver.core(&agreements)?)?;
            return Ok(Realization::Refined);
        };
        let bag = |members: &Vec<Term>| {
            let copies = members.iter().map(|members| found.count(*members).unwrap_or_default());
            regions.iter().map(|region| region.example.clone()).zip(copies).collect()
        };
        Ok(Realization::Bags(
            self.parts.iter().map(|(part, _)| *part).zip(members.iter().map(bag)).collect(),
        ))
    }

    /// A fresh input, and that it belongs to its type.
    fn some_input(&self) -> Result<(Vec<Term>, Term), GaveUp> {
        let input = &self.context.spec.input;
        let value = self.context.unknown(input);
        let member = self.context.is_input(&value)?;
        Ok((value, member))
    }

    fn regions(&self, model: &Model) -> Result<Vec<Region>, GaveUp> {
        let (probe, input) = (self.probe, &self.context.spec.input);
        let value = self.context.unknown(input);
        let concrete = |test: Term| probe.assign(model.ground(test), &value);
        let tests: Vec<_> = self.sets.iter().map(|set| concrete(set.test)).collect();
        let member = concrete(self.context.is_input(&probe.leaves(value.len()))?);
        let mut solver = Solver::with(member, self.context.budget)?;
        let mut regions = Vec::new();
        let small = [solver.all_within(SMALL_VALUE.into())];
        while let Some(found) = solver.model_preferring(&small)? {
            if regions.len() == MOST_REGIONS {
                return Err(GaveUp::because("the rules cut the input type into too many pieces"));
            }
            let inside: Vec<_> = tests.iter().map(|test| found.holds(*test)).collect();
            solver.assert(!Term::all(
                tests.iter().zip(&inside).map(|(test, inside)| test.iff((*inside).into())),
            ))?;
            regions.push(Region {
                inside,
                example: value.iter().map(|leaf| found.number(*leaf)).collect(),
            });
        }
        Ok(regions)
    }

    /// Two sets that together outnumber a part must overlap. Adds that lemma wherever the model
    /// breaks it, for sets and their complements.
    fn refine_pairs(&mut self, model: &Model, regions: &[Region]) -> Result<bool, GaveUp> {
        let signed = (0..self.sets.len()).flat_map(|set| [(set, true), (set, false)]);
        let signed: Vec<_> = signed.collect();
        let mut lemmas = Vec::new();
        for (position, first) in signed.iter().enumerate() {
            for second in &signed[position..] {
                let both = [*first, *second];
                if regions
                    .iter()
                    .any(|region| both.iter().all(|(set, sign)| region.inside[*set] == *sign))
                {
                    continue;
                }
                let crowded = self.parts.iter().enumerate().map(|(part, (_, size))| {
                    let [first, second] = both.map(|(set, sign)| {
                        let count = self.sets[set].counts[part];
                        if sign { count } else { *size - count }
                    });
                    (first + second).above(if both[0] == both[1] { 0.into() } else { *size })
                });
                let crowded = Term::any(crowded);
                if model.holds(crowded) {
                    lemmas.push(crowded.implies(self.inhabited(&both)?));
                }
            }
        }
        let refined = !lemmas.is_empty();
        self.lemmas.extend(lemmas);
        Ok(refined)
    }

    /// That some input is inside or outside each of the sets, as asked.
    fn inhabited(&self, signed: &[(usize, bool)]) -> Result<Term, GaveUp> {
        let (value, member) = self.some_input()?;
        let tests = signed
            .iter()
            .map(|(set, sign)| self.probe.assign(self.sets[*set].test, &value).iff((*sign).into()));
        Ok(member & Term::all(tests))
    }

    /// Adds the whole Venn diagram of a few sets.
    fn refine_jointly(&mut self, sets: &[usize]) -> Result<(), GaveUp> {
        if sets.len() > MOST_SETS_IN_A_LEMMA {
            return Err(GaveUp::because("too many overlapping sets of inputs matter at once"));
        }
        let cells = 1_usize << sets.len();
        let inside = |cell: usize, position: usize| cell >> position & 1 == 1;
        let members: Vec<Vec<_>> =
            self.parts.iter().map(|_| (0..cells).map(|_| Term::var()).collect()).collect();
        for cell in 0..cells {
            let signed: Vec<_> = sets
                .iter()
                .enumerate()
                .map(|(position, set)| (*set, inside(cell, position)))
                .collect();
            let occupied = Term::any(members.iter().map(|members| members[cell].above(0)));
            self.lemmas.push(occupied.implies(self.inhabited(&signed)?));
        }
        for ((_, size), members) in self.parts.iter().zip(&members) {
            self.lemmas.push(shares(members, *size));
        }
        for (position, set) in sets.iter().enumerate() {
            let counts = self.sets[*set].counts.iter().copied();
            self.lemmas.push(agree(&members, counts, |cell| inside(cell, position)));
        }
        Ok(())
    }
}

/// That `members` divide `size` among them.
fn shares(members: &[Term], size: Term) -> Term {
    Term::all(members.iter().map(|count| count.at_least(0)))
        & Term::sum(members.iter().copied()).equals(size)
}

/// That in each part, the members of the chosen regions add up to the part's count.
fn agree(
    members: &[Vec<Term>],
    counts: impl Iterator<Item = Term>,
    chosen: impl Fn(usize) -> bool,
) -> Term {
    Term::all(members.iter().zip(counts).map(|(members, count)| {
        let inside = members.iter().enumerate().filter(|(region, _)| chosen(*region));
        Term::sum(inside.map(|(_, members)| *members)).equals(count)
    }))
}
