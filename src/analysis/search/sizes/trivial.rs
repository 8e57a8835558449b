//! The sizes at which one constant, which may depend on the size, is always admissible.

use super::condition::simplest_condition;
use super::{MOST_STEPS, endless, values_at};
use crate::analysis::counting::{Lowering, Realization};
use crate::analysis::encode::{Context, Frame, Scene, World, complete_styles, equal, sizes_where};
use crate::analysis::judge::{Obstacle, SizesHearing, decidable};
use crate::analysis::logic::{GaveUp, Solver, Term, eliminate, project};
use crate::analysis::search::common::{Adversary, Common, common_decision};
use crate::analysis::search::synthesis::Dictionary;
use crate::eval::Slots;
use crate::ir::{Expr, Type};
use crate::value::{Size, Value};

pub struct Trivial {
    pub region: Term,
    constant: Vec<Term>,
}

/// Regions that cover the context's sizes, but for those that the judge excludes on the way.
pub fn trivial_sizes(
    hearing: &mut SizesHearing<'_>,
    slice: usize,
    context: Context<'_>,
) -> Result<Vec<Trivial>, GaveUp> {
    let (mut trivial, mut settled) = (Vec::new(), Term::from(false));
    for step in 0..MOST_STEPS {
        let Some(size) = context.sizes.smallest(!settled, context.budget)? else {
            return Ok(trivial);
        };
        let prefers_none = context.spec.decide.is_some();
        let region = match common_decision(
            context.at(size),
            Slots::NONE,
            Adversary::Solver,
            prefers_none,
        )? {
            Common::Conflict(_) => {
                let obstacle = Obstacle::Conflict { size, vector: Slots::default(), widest: None };
                let region = hearing.exclude(slice, obstacle, values_at(step), context.budget)?;
                sizes_where(context, &region)?
            }
            Common::Decision(constant) => {
                trivial.push(trivial_like(context, size, &constant)?);
                trivial[trivial.len() - 1].region
            }
        };
        settled = settled | region;
    }
    Err(endless())
}

fn trivial_like(context: Context<'_>, size: Size, constant: &Value) -> Result<Trivial, GaveUp> {
    let (sizes, budget, output) = (context.sizes, context.budget, &context.spec.output);
    let style = complete_styles(context).into_iter().next().ok_or_else(endless)?;
    let scene = Scene::laid_out(context, Frame::Alone, &style)?;
    let mut lowering = Lowering::new(context, &scene.crowds)?;
    let mut rejected = lowering.lower(!scene.admits(&scene.decision)?) & scene.all_facts();
    let here = sizes.is(size) & equal(&scene.decision, &context.encode(constant, output)?);
    // Gather lemmas until they show the constant right here; then see how far they reach.
    lowering.instantiate();
    loop {
        rejected = rejected & lowering.take_lemmas();
        let Some(model) = Solver::solve(rejected & here, budget)? else { break };
        if let Realization::Bags(_) = lowering.realize(&model)?
            && !lowering.sharpen()
        {
            return Err(endless());
        }
    }
    let kept = [&[sizes.n, sizes.t], scene.decision.as_slice()].concat();
    let decidable = decidable(&context, &scene.decision, &World::empty())?;
    let admitted = decidable & !eliminate(rejected, &kept, decidable, budget)?;
    // Only integers can be written in terms of the size.
    let model = Solver::solve(admitted & here, budget)?.ok_or_else(endless)?;
    let leaves = scene.decision.iter().zip(context.leaf_types(output));
    let fixed: Vec<_> =
        leaves.filter(|(_, ty)| !matches!(ty, Type::Int(..))).map(|(leaf, _)| *leaf).collect();
    let projection = project(admitted & model.pin(&fixed), &model, &[sizes.n, sizes.t]);
    let witness = projection.witness();
    let leaf = |leaf: &Term| witness.get(leaf).copied().unwrap_or_else(|| model.constant(*leaf));
    Ok(Trivial {
        region: projection.region & sizes.range,
        constant: scene.decision.iter().map(leaf).collect(),
    })
}

/// One expression for the constant at all of the context's sizes, which the regions must cover.
pub fn constant(context: Context<'_>, trivial: &[Trivial]) -> Result<Expr, GaveUp> {
    let mut whole: Option<Expr> = None;
    for Trivial { region, constant } in trivial.iter().rev() {
        if context.sizes.smallest(*region, context.budget)?.is_some() {
            let leaves = &mut constant.iter().copied();
            let constant =
                Dictionary::new(context).value(leaves, &context.spec.output).ok_or_else(endless)?;
            whole = Some(match whole {
                Some(other) => simplest_condition(context, *region, context.sizes.range)?
                    .then_else(constant, other),
                None => constant,
            });
        }
    }
    whole.ok_or_else(endless)
}
