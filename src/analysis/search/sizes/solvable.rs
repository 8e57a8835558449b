//! One Λ for all the sizes that have any.

use std::collections::BTreeSet;

use super::{MOST_STEPS, endless, values_at};
use crate::analysis::encode::{Context, Frame, Slice, sizes_where};
use crate::analysis::judge::{Obstacle, Proof, SizesHearing, fault_of};
use crate::analysis::logic::{GaveUp, Term};
use crate::analysis::search::polish::polish;
use crate::analysis::search::probe::Probes;
use crate::analysis::search::similarity::{Search, Similarity};
use crate::analysis::search::synthesis::{Found, Synthesizer};
use crate::value::Size;

struct Sifting<'a> {
    context: Context<'a>,
    slice: &'a Slice,
    frame: Frame<'static>,
    synthesizer: Synthesizer<'a>,
    hopeless: Term,
    conflicts: usize,
    solvable: BTreeSet<Size>,
    /// The synthesizer has vectors of these sizes, though they may have no Λ.
    doubtful: BTreeSet<Size>,
}

/// The sizes where no Λ of this frame works, and one Λ for all the others.
pub fn solve_sizes(
    hearing: &mut SizesHearing<'_>,
    index: usize,
    slice: &Slice,
    context: Context<'_>,
    frame: Frame<'static>,
) -> Result<(Term, Option<Found>), GaveUp> {
    let mut sifting = Sifting {
        context,
        slice,
        frame,
        synthesizer: Synthesizer::new(context, slice, frame),
        hopeless: false.into(),
        conflicts: 0,
        solvable: BTreeSet::new(),
        doubtful: BTreeSet::new(),
    };
    for _ in 0..2 * MOST_STEPS {
        let open = context.within(!sifting.hopeless);
        let Some(first) = open.sizes.smallest(true.into(), context.budget)? else {
            return Ok((sifting.hopeless, None));
        };
        // A shape is costly to prove, so it is tried for all sizes at once, and not first for one.
        let has_shape = sifting.has_shape_for(first)?;
        if !has_shape {
            let unsettled = sifting.doubtful.first().copied();
            if let Some(size) =
                unsettled.or(Some(first).filter(|it| !sifting.solvable.contains(it)))
            {
                sifting.settle(hearing, index, size)?;
                continue;
            }
        }
        let found = sifting.synthesizer.propose(context.budget)?;
        let Some(fault) = fault_of(open, &found.lambda, frame, &mut Proof::default())? else {
            return Ok((sifting.hopeless, Some(polish(open, &mut sifting.synthesizer, found))));
        };
        if !sifting.solvable.contains(&fault.size) {
            if has_shape {
                sifting.doubtful.insert(fault.size);
            } else if !sifting.settle(hearing, index, fault.size)? {
                continue;
            }
        }
        sifting.synthesizer.observe(fault.size, &fault.vector, Some(fault.scenario))?;
    }
    Err(endless())
}

impl Sifting<'_> {
    /// Whether shapes are among the candidates, and one candidate fits the probes of this size.
    fn has_shape_for(&mut self, size: Size) -> Result<bool, GaveUp> {
        if !(self.synthesizer.has_shapes() && self.frame.has_vector()) {
            return Ok(false);
        }
        if !self.solvable.contains(&size) {
            self.doubtful.insert(size);
        }
        let probes = Probes::new(self.context.at(size))?;
        for vector in probes.vectors().0.into_iter().chain(probes.harder_vectors()) {
            self.synthesizer.observe(size, &vector, None)?;
        }
        Ok(self.synthesizer.simplest()?.is_some())
    }

    /// Whether the size has a Λ. If not, the judge excludes it and those like it.
    fn settle(
        &mut self,
        hearing: &mut SizesHearing<'_>,
        index: usize,
        size: Size,
    ) -> Result<bool, GaveUp> {
        let Self { context: context @ Context { sizes, budget, .. }, frame, .. } = *self;
        let (mut plain, _) = Probes::new(context.at(size))?.sights(frame);
        let mut search = Search::new(context.at(size), self.slice, frame)?;
        let similarity = search.run(budget)?;
        if search.needed_shapes() {
            self.synthesizer.add_shapes();
        }
        let Similarity::Fails(conflict) = similarity else {
            self.doubtful.remove(&size);
            self.solvable.insert(size);
            plain.iter().try_for_each(|vector| self.synthesizer.observe(size, vector, None))?;
            return Ok(true);
        };
        // The vector with the most values is the likeliest to fail at every size.
        let obstacle = Obstacle::Conflict { size, vector: conflict.known(), widest: plain.pop() };
        let region = hearing.exclude(index, obstacle, values_at(self.conflicts), budget)?;
        self.hopeless = self.hopeless | sizes_where(context, &region)?;
        self.conflicts += 1;
        for size in self.doubtful.clone() {
            if sizes.smallest(sizes.is(size) & self.hopeless, budget)?.is_some() {
                self.doubtful.remove(&size);
                self.synthesizer.forget(size);
            }
        }
        Ok(false)
    }
}
