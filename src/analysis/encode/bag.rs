//! Bags: building them, and counting in them.

use super::world::{Source, needs_identity};
use super::{Encoder, equal};
use crate::analysis::logic::GaveUp;
use crate::analysis::logic::{Binder, Crowd, Linear, Node, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Copies(Term),
    Crowd(Crowd),
}

/// Some elements of a bag: those of one origin that pass a filter.
#[derive(Clone, Debug)]
pub struct Portion {
    pub origin: Origin,
    /// Stands for one member of the origin. Its leaves are the member's input and then, in a bag
    /// that began as a set of processes, its identity.
    pub binder: Option<Binder>,
    pub filter: Term,
    pub element: Vec<Term>,
}

#[derive(Clone, Debug)]
pub struct Bag {
    pub portions: Vec<Portion>,
    /// Known where no filter was applied.
    pub size: Option<Term>,
    pub surely_inhabited: bool,
    /// Its sum, where there is a plainer term for that than the portions give.
    pub total: Option<Term>,
}

/// An anonymous process that a variable stands for.
#[derive(Clone, Debug)]
pub struct Member {
    /// Its place in `World::anonymous`; `None` for an absent process.
    pub source: Option<usize>,
    pub value: Vec<Term>,
}

impl Portion {
    pub fn one(filter: Term, element: Vec<Term>) -> Self {
        Self { origin: Origin::Copies(1.into()), binder: None, filter, element }
    }

    /// How many elements it has, if they are all one known value.
    pub fn known_copies(&self) -> Option<Term> {
        let Origin::Copies(copies) = self.origin else { return None };
        let constant = self.element.iter().all(|leaf| leaf.as_number().is_some());
        (constant && self.binder.is_none_or(|binder| !self.filter.mentions(binder)))
            .then(|| self.filter.ite(copies, 0))
    }
}

impl Bag {
    pub fn listing(portions: Vec<Portion>) -> Self {
        Self { portions, size: None, surely_inhabited: false, total: None }
    }

    fn inhabited(portions: Vec<Portion>, size: Term) -> Self {
        Self { size: Some(size), surely_inhabited: true, ..Self::listing(portions) }
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            size: self.size.zip(other.size).map(|(own, more)| own + more),
            surely_inhabited: self.surely_inhabited || other.surely_inhabited,
            portions: [self.portions, other.portions].concat(),
            total: None,
        }
    }

    /// What the `Some`s hold, of a bag of options.
    pub fn contents(self) -> Self {
        let held = self.portions.into_iter().map(|portion| Portion {
            filter: portion.filter & portion.element[0].above(0),
            element: portion.element[1..].to_vec(),
            ..portion
        });
        Self::listing(held.filter(|portion| portion.filter.as_truth() != Some(false)).collect())
    }

    /// The bag `self` where `condition` holds, and `otherwise` elsewhere.
    pub fn or(self, condition: Term, otherwise: Self) -> Self {
        let guard = |condition| {
            move |portion: Portion| Portion { filter: portion.filter & condition, ..portion }
        };
        let portions = self.portions.into_iter().map(guard(condition));
        Self {
            portions: portions
                .chain(otherwise.portions.into_iter().map(guard(!condition)))
                .collect(),
            size: self
                .size
                .zip(otherwise.size)
                .map(|(then, otherwise)| condition.ite(then, otherwise)),
            surely_inhabited: self.surely_inhabited && otherwise.surely_inhabited,
            total: None,
        }
    }
}

impl Encoder<'_> {
    fn input_width(&self) -> usize {
        self.context.width(&self.context.spec.input)
    }

    fn portion_of(&self, source: &Source) -> Portion {
        match source {
            Source::Copies { copies, value } => Portion {
                origin: Origin::Copies(*copies),
                ..Portion::one(true.into(), value.clone())
            },
            Source::Crowd(crowd) => {
                let binder = Binder::fresh();
                let (origin, element) = (Origin::Crowd(*crowd), binder.leaves(self.input_width()));
                Portion { origin, binder: Some(binder), filter: true.into(), element }
            }
        }
    }

    /// The values of the processes that are present.
    pub(super) fn entries(&self) -> Bag {
        let named =
            self.world.named.iter().map(|named| Portion::one(named.present, named.value.clone()));
        let anonymous = self.world.anonymous.iter().map(|source| self.portion_of(source));
        Bag::inhabited(named.chain(anonymous).collect(), self.world.size)
    }

    pub(super) fn unweighted(&self) -> Result<Bag, GaveUp> {
        let unseen = || GaveUp::because("`unweighted` is proved only for a small type or stake");
        let members = self.world.members.as_ref().ok_or_else(unseen)?;
        let portions = members.iter().map(|source| self.portion_of(source)).collect();
        Ok(Bag::inhabited(portions, Term::sum(members.iter().map(Source::size))))
    }

    pub(super) fn pool(&self) -> Bag {
        Bag::listing(self.world.pool.iter().map(|source| self.portion_of(source)).collect())
    }

    pub(super) fn processes(&mut self, absent_too: bool) -> Bag {
        let (world, n) = (self.world, self.context.sizes.n);
        let mut portions: Vec<_> = (world.named.iter())
            .map(|named| {
                Portion::one(named.present | absent_too.into(), vec![named.process.into()])
            })
            .collect();
        let absent = Source::Copies {
            copies: n - world.named.len() - (world.size - world.named_present()),
            value: self.context.zeros(&self.context.spec.input),
        };
        let present =
            world.anonymous.iter().enumerate().map(|(index, source)| (Some(index), source));
        let absent = (absent_too && !self.names_all()).then_some((None, &absent));
        for (index, source) in present.chain(absent) {
            let portion = self.portion_of(source);
            let binder = portion.binder.unwrap_or_else(Binder::fresh);
            self.members.insert(binder, Member { source: index, value: portion.element });
            let element = vec![binder.leaf(self.input_width())];
            portions.push(Portion { binder: Some(binder), element, ..portion });
        }
        Bag::inhabited(portions, if absent_too { n } else { world.size })
    }

    pub(super) fn names_all(&self) -> bool {
        self.context.sizes.only.is_some_and(|size| size.n() == self.world.named.len())
    }

    /// Whether a process is present, and its value if it is.
    pub(super) fn look_up(&self, process: Term) -> Result<(Term, Vec<Term>), GaveUp> {
        let choose = |test: Term, then: (Term, Vec<Term>), otherwise: (Term, Vec<Term>)| {
            (test.either(then.0, otherwise.0), super::leaves::choose(test, &then.1, &otherwise.1))
        };
        let nobody = (false.into(), self.context.zeros(&self.context.spec.input));
        if let Some(number) = process.as_number() {
            let named = usize::try_from(number).ok().and_then(|index| self.world.named(index));
            return named
                .map(|named| (named.present, named.value.clone()))
                .ok_or_else(needs_identity);
        }
        match *process.node() {
            _ if self.names_all() => {
                Ok(self.world.named.iter().fold(nobody, |otherwise, named| {
                    choose(
                        process.equals(named.process),
                        (named.present, named.value.clone()),
                        otherwise,
                    )
                }))
            }
            Node::Local(binder, leaf) if leaf == self.input_width() => (self.members.get(&binder))
                .map(|member| (member.source.is_some().into(), member.value.clone()))
                .ok_or_else(needs_identity),
            Node::Ite(test, then, otherwise) => {
                Ok(choose(test, self.look_up(then)?, self.look_up(otherwise)?))
            }
            _ => Err(needs_identity()),
        }
    }

    /// Gives the portion a binder of its own, so that two loops over one bag can nest.
    fn reopen(&mut self, portion: &Portion) -> Portion {
        let Some(old) = portion.binder else { return portion.clone() };
        let new = Binder::fresh();
        let rename = |leaves: &[Term]| leaves.iter().map(|leaf| old.rename(*leaf, new)).collect();
        if let Some(member) = self.members.get(&old) {
            self.members
                .insert(new, Member { source: member.source, value: rename(&member.value) });
        }
        let (filter, element) = (old.rename(portion.filter, new), rename(&portion.element));
        Portion { origin: portion.origin, binder: Some(new), filter, element }
    }

    /// Runs `body` on an element of each portion. One undefined case makes the whole undefined.
    pub(super) fn each<T>(
        &mut self,
        bag: &Bag,
        mut body: impl FnMut(&mut Self, &[Term]) -> Result<T, GaveUp>,
    ) -> Result<Vec<(Portion, T)>, GaveUp> {
        self.context.budget.check()?;
        let mut results = Vec::new();
        for portion in
            bag.portions.iter().filter(|portion| portion.filter.as_truth() != Some(false))
        {
            let portion = self.reopen(portion);
            let (result, defined) = self.apart(|encoder| body(encoder, &portion.element))?;
            if defined.as_truth() != Some(true) {
                let undefined = self.any_in(&portion, !defined)?;
                self.require(!undefined);
            }
            results.push((portion, result));
        }
        Ok(results)
    }

    pub(super) fn count(
        &mut self,
        bag: &Bag,
        test: impl FnMut(&mut Self, &[Term]) -> Result<Term, GaveUp>,
    ) -> Result<Term, GaveUp> {
        let cases = self.each(bag, test)?;
        let counts = cases.iter().map(|(portion, test)| self.count_in(portion, *test));
        Ok(Term::sum(counts.collect::<Result<Vec<_>, _>>()?))
    }

    pub(super) fn any(
        &mut self,
        bag: &Bag,
        test: impl FnMut(&mut Self, &[Term]) -> Result<Term, GaveUp>,
    ) -> Result<Term, GaveUp> {
        let cases = self.each(bag, test)?;
        let found = cases.iter().map(|(portion, test)| self.any_in(portion, *test));
        Ok(Term::any(found.collect::<Result<Vec<_>, _>>()?))
    }

    /// Whether some proposal, or some input of the pool, passes the test.
    pub fn any_input(&mut self, test: impl Fn(&[Term]) -> Term) -> Result<Term, GaveUp> {
        let inputs = Bag::listing([self.entries().portions, self.pool().portions].concat());
        self.any(&inputs, |_, input| Ok(test(input)))
    }

    pub(super) fn contains(&mut self, bag: &Bag, value: &[Term]) -> Result<Term, GaveUp> {
        self.any(bag, |_, element| Ok(equal(element, value)))
    }

    pub(super) fn size(&mut self, bag: &Bag) -> Result<Term, GaveUp> {
        bag.size.map_or_else(|| self.count(bag, |_, _| Ok(true.into())), Ok)
    }

    pub(super) fn inhabited(&mut self, bag: &Bag) -> Result<Term, GaveUp> {
        if bag.surely_inhabited { Ok(true.into()) } else { self.any(bag, |_, _| Ok(true.into())) }
    }

    pub(super) fn sum(&mut self, bag: &Bag) -> Result<Term, GaveUp> {
        if let Some(total) = bag.total {
            return Ok(total);
        }
        let addends = bag.portions.iter().map(|portion| {
            let addend = portion.filter.ite(portion.element[0], 0);
            match (portion.origin, portion.binder) {
                _ if self.reads_identity(portion, addend) => Err(needs_identity()),
                (Origin::Crowd(crowd), Some(binder)) => Ok(crowd.total(binder, addend)),
                (Origin::Copies(copies), _) | (Origin::Crowd(Crowd { size: copies, .. }), None) => {
                    Ok(copies * addend)
                }
            }
        });
        Ok(Term::sum(addends.collect::<Result<Vec<_>, _>>()?))
    }

    fn reads_identity(&self, portion: &Portion, term: Term) -> bool {
        let reads = |binder: Binder| binder.leaves_in(term).contains(&self.input_width());
        portion.binder.is_some_and(|binder| self.members.contains_key(&binder) && reads(binder))
    }

    fn any_in(&self, portion: &Portion, test: Term) -> Result<Term, GaveUp> {
        let passes = portion.filter & test;
        Ok(match (portion.origin, portion.binder) {
            _ if self.reads_identity(portion, passes) => self.count_in(portion, test)?.above(0),
            (Origin::Crowd(crowd), Some(binder)) => crowd.any(binder, passes),
            (Origin::Copies(copies), _) | (Origin::Crowd(Crowd { size: copies, .. }), None) => {
                passes & copies.above(0)
            }
        })
    }

    fn count_in(&self, portion: &Portion, test: Term) -> Result<Term, GaveUp> {
        let plain = |passes: Term| match (portion.origin, portion.binder) {
            (Origin::Crowd(crowd), Some(binder)) => crowd.count(binder, passes),
            (Origin::Copies(copies), _) | (Origin::Crowd(Crowd { size: copies, .. }), None) => {
                passes.ite(copies, 0)
            }
        };
        let passes = portion.filter & test;
        let Some(binder) = portion.binder.filter(|_| self.reads_identity(portion, passes)) else {
            return Ok(plain(passes));
        };
        // Count as if every member were a stranger, then correct for the few that are not.
        let (as_stranger, others) = self.as_stranger(binder, passes)?;
        let identity = |binder: Binder| binder.leaf(self.input_width());
        let source = |binder: &Binder| self.members.get(binder).map(|member| member.source);
        let peers: Vec<_> =
            others.into_iter().filter(|other| source(other) == source(&binder)).collect();
        let corrections = peers.iter().enumerate().map(|(index, peer)| {
            let repeats =
                peers[..index].iter().map(|earlier| identity(*earlier).equals(identity(*peer)));
            let [truly, counted] =
                [passes, as_stranger].map(|test| binder.rename(test, *peer).indicator());
            Term::any(repeats).ite(0, truly - counted)
        });
        Ok(plain(as_stranger) + Term::sum(corrections))
    }

    /// The test for a member that is none of the processes it is compared with, and the anonymous
    /// ones among those.
    fn as_stranger(&self, binder: Binder, test: Term) -> Result<(Term, Vec<Binder>), GaveUp> {
        let (identity, mut others) = (binder.leaf(self.input_width()), Vec::new());
        let test = binder.split_cases(test).ok_or_else(needs_identity)?;
        let stranger = binder.rewrite(test, |atom| {
            let Node::IsZero(side) = *atom.node() else { return None };
            let side = Linear::of(side);
            let sign = side.coefficient(identity);
            if sign.magnitude() != &1u8.into() {
                return None;
            }
            let other = side.without(identity).scaled(&-sign).term();
            match *other.node() {
                Node::Local(other, leaf)
                    if leaf == self.input_width() && self.members.contains_key(&other) =>
                {
                    others.push(other);
                }
                _ => drop(self.world.named(usize::try_from(other.as_number()?).ok()?)?),
            }
            Some(false.into())
        });
        others.sort();
        others.dedup();
        match binder.leaves_in(stranger).contains(&self.input_width()) {
            true => Err(needs_identity()),
            false => Ok((stranger, others)),
        }
    }
}
