//! Reads a real vector and a real configuration off a model of a scene.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::{Scene, World};
use crate::analysis::logic::{GaveUp, Model, Part};
use crate::analysis::setting::Scenario;
use crate::eval::Slots;
use crate::value::{Size, Value};

/// The members of each part of a crowd, as leaves with a number of copies.
pub type Census = FxHashMap<Part, Vec<(Vec<BigInt>, usize)>>;

/// One answer to a question about a scene.
#[derive(Clone, Debug)]
pub struct Instance {
    pub size: Size,
    /// Where the scene has no vector, it has no slots and only gives what every node knows.
    pub vector: Slots,
    pub scenario: Scenario,
    pub decision: Value,
}

#[derive(Clone, Copy, Default)]
struct Share {
    copies: usize,
    members: usize,
}

type Shares = BTreeMap<Value, Share>;

impl Scene<'_> {
    /// `census` has what was only counted.
    pub fn read(&self, model: &Model, census: &Census) -> Result<Instance, GaveUp> {
        let (context, size) = (&self.context, self.context.sizes.read(model)?);
        let [kept, dropped, added, known] = [Part::Kept, Part::Dropped, Part::Added, Part::Known]
            .map(|it| self.shares(it, model, census));
        let names: Vec<_> = self.configuration.named.iter().map(|named| named.process).collect();
        let entries = match self.pattern {
            Some(pattern) => pattern.without(&names),
            None => seated(&kept, &dropped, size.n() - names.len()),
        };
        let proposals =
            similar(&entries, kept, &added).with(&self.named(&self.configuration, model));
        let vector = match self.has_vector {
            true => entries.with(&self.named(&self.vector, model)),
            false => Slots::default(),
        };
        let given = self.known.cloned();
        let given = given.unwrap_or_else(|| context.read_givens(&self.vector.given, model));
        let [vector, proposals] = [vector, proposals].map(|slots| slots.knowing(given.clone()));
        let mut pool: Vec<_> = known.into_keys().collect();
        if !self.configuration.pool.is_empty() {
            let starts = Slots::stretches([&vector, &proposals]).into_iter().map(|it| it.start);
            let faulty = starts.filter(|process| proposals.get(*process).is_none());
            pool.extend(faulty.filter_map(|process| vector.get(process).cloned()));
            pool.sort();
            pool.dedup();
        }
        let decision = context.read(&self.decision, &context.spec.output, model);
        Ok(Instance { size, vector, scenario: Scenario { proposals, pool }, decision })
    }

    fn shares(&self, part: Part, model: &Model, census: &Census) -> Shares {
        let (context, input) = (&self.context, &self.context.spec.input);
        let listed = self.listed.iter().filter(|listed| listed.part == part).map(|listed| {
            let [copies, members] =
                [listed.copies, listed.members].map(|it| model.count(it).unwrap_or(1));
            (context.read(&listed.value, input, model), copies, members)
        });
        let counted = census.get(&part).into_iter().flatten().map(|(leaves, copies)| {
            (context.decode(&mut leaves.iter().cloned(), input), *copies, *copies)
        });
        let mut shares = Shares::new();
        for (value, copies, members) in listed.chain(counted).filter(|(_, copies, _)| *copies > 0) {
            let share = shares.entry(value).or_default();
            share.copies = share.copies.saturating_add(copies);
            share.members = share.members.saturating_add(members);
        }
        shares
    }

    fn named(&self, world: &World, model: &Model) -> Vec<(usize, Option<Value>)> {
        let input = &self.context.spec.input;
        let slots = world.named.iter().map(|named| {
            let value = || self.context.read(&named.value, input, model);
            (named.process, model.holds(named.present).then(value))
        });
        slots.collect()
    }
}

/// The anonymous slots of a vector: by value, and of one value the kept entries first.
fn seated(kept: &Shares, dropped: &Shares, seats: usize) -> Slots {
    let mut entries: Vec<_> = kept.iter().chain(dropped).collect();
    entries.sort_by_key(|(value, _)| *value);
    let mut slots = Slots::default();
    for (value, share) in entries {
        slots.push_members(Some(value), share.copies, share.members);
    }
    slots.push(None, seats.saturating_sub(slots.len()));
    slots
}

/// The first entries of each value are kept, and the added proposals fill the first empty slots.
fn similar(entries: &Slots, mut kept: Shares, added: &Shares) -> Slots {
    let mut added: Vec<_> =
        added.iter().rev().map(|(value, share)| (value, share.copies)).collect();
    let mut proposals = Slots::default();
    for run in entries.runs() {
        let mut take = |value: &Value, left: &mut usize| {
            let taken = (*left).min(run.processes.end - proposals.len());
            proposals.push(Some(value), taken);
            *left -= taken;
            *left == 0
        };
        match &run.slot {
            Some(entry) => drop(kept.get_mut(entry).map(|share| take(entry, &mut share.copies))),
            None => while added.pop_if(|(value, left)| take(value, left)).is_some() {},
        }
        proposals.push(None, run.processes.end - proposals.len());
    }
    proposals
}
