//! Finds the verdict for all sizes: take the smallest size that is still open, decide it, and have
//! the judge carry the reason to a whole region of sizes.

use super::condition::simplest_condition;
use super::solvable::solve_sizes;
use super::trivial::{Trivial, constant, trivial_sizes};
use super::{MOST_STEPS, endless, values_at, wording};
use crate::analysis::encode::{Context, Frame, Slice, Survey, meaningful_sizes, sizes_where};
use crate::analysis::judge::{
    Obstacle, Proof, SizesClaim, SizesHearing, fault_of, sizes_with_premises, undefined_rule,
};
use crate::analysis::logic::{GaveUp, Term};
use crate::analysis::search::fields::{join, joined};
use crate::analysis::search::polish::drafts;
use crate::analysis::search::synthesis::Found;
use crate::ir::{Expr, Type};
use crate::print;

/// Formulas over the context's `n` and `t`. The judge has proved that no other size works.
pub struct Regions {
    pub works: Term,
    pub trivial: Term,
    pub undefined: Term,
    /// The sizes that get a constant, and that constant.
    constant: Option<(Term, Expr)>,
    lambda: Option<Found>,
}

/// What one slice decides where it is trivial.
enum Constants {
    ByRegion(Vec<Trivial>),
    OfGiven(Option<Expr>),
}

pub fn by_regions(hearing: &mut SizesHearing<'_>, whole: Context<'_>) -> Result<Regions, GaveUp> {
    let (spec, slices) = (whole.spec, Slice::all(whole.spec));
    let surveys = slices.iter().map(|slice| Survey::new(&slice.spec, &[], whole.survey.method));
    let surveys: Vec<_> = surveys.collect();
    if surveys.iter().any(|survey| survey.names.is_none()) || spec.output == Type::Vector {
        return Err(GaveUp::because("a property that tells processes apart needs a system size"));
    }
    let slice_at = |index: usize, sizes: Term| {
        surveys[index].context(&slices[index].spec, whole.sizes.within(sizes), whole.budget)
    };
    let has_any = |sizes| Ok::<_, GaveUp>(whole.sizes.smallest(sizes, whole.budget)?.is_some());
    let (meaningful, can_agree, indices) =
        (meaningful_sizes(whole)?, whole.can_agree(), 0..slices.len());

    let mut defined =
        meaningful & sizes_with_premises(whole.within(meaningful), &mut Proof::default())?;
    for index in indices.clone() {
        defined = defined & !faulty_sizes(hearing, index, slice_at(index, defined), undefined)?;
    }
    let (mut trivial, mut constants) = (defined, Vec::new());
    for index in indices.clone() {
        let context = slice_at(index, trivial);
        if context.survey.setting.has_given() {
            let (hopeless, found) =
                solve_sizes(hearing, index, &slices[index], context, Frame::Alone)?;
            trivial = trivial & !hopeless;
            constants.push(Constants::OfGiven(found.map(|it| it.lambda)));
        } else {
            let regions = trivial_sizes(hearing, index, context)?;
            trivial = trivial & Term::any(regions.iter().map(|it| it.region));
            constants.push(Constants::ByRegion(regions));
        }
    }
    let is_constant = if spec.decide.is_some() { trivial & !can_agree } else { trivial };
    let (mut solved, mut lambdas) = (defined & can_agree & !is_constant, Vec::new());
    for index in indices.clone() {
        let context = slice_at(index, solved);
        let failing = match spec.decide {
            Some(_) => faulty_sizes(hearing, index, context, wrong_decide)?,
            None => {
                let (hopeless, lambda) =
                    solve_sizes(hearing, index, &slices[index], context, Frame::AnyVector)?;
                lambdas.extend(lambda);
                hopeless
            }
        };
        solved = solved & !failing;
    }

    let mut regions = Regions {
        works: solved | is_constant,
        trivial,
        undefined: meaningful & !defined,
        constant: None,
        lambda: None,
    };
    if has_any(is_constant)? {
        let parts = indices.map(|index| match &constants[index] {
            Constants::ByRegion(regions) => constant(slice_at(index, is_constant), regions),
            Constants::OfGiven(found) => found.clone().ok_or_else(endless),
        });
        regions.constant =
            Some((is_constant, join(spec, &slices, parts.collect::<Result<_, _>>()?)?));
    }
    if spec.decide.is_none() && has_any(solved)? {
        regions.lambda = Some(joined(spec, &slices, &lambdas)?);
    }
    Ok(regions)
}

impl Regions {
    /// The ways to put it to the judge, the best first.
    pub fn claims(&self, whole: Context<'_>) -> Result<Vec<SizesClaim>, GaveUp> {
        let constant = self.constant.as_ref().map(|(sizes, constant)| {
            let sizes = simplest_condition(whole, *sizes, self.works & whole.sizes.range)?;
            Ok::<_, GaveUp>((sizes, print::expression(whole.spec, constant)))
        });
        let (wording, constant) = (wording(whole, self.works)?, constant.transpose()?);
        let claim =
            |lambda| SizesClaim { wording: wording.clone(), constant: constant.clone(), lambda };
        Ok(match &self.lambda {
            Some(found) => {
                drafts(whole.spec, found).into_iter().map(|it| claim(Some(it.text))).collect()
            }
            None => vec![claim(None)],
        })
    }
}

fn undefined(context: Context<'_>) -> Result<Option<Obstacle>, GaveUp> {
    let found = undefined_rule(context, &mut Proof::default())?;
    Ok(found.map(|(rule, instance)| Obstacle::Undefined { rule, instance }))
}

fn wrong_decide(context: Context<'_>) -> Result<Option<Obstacle>, GaveUp> {
    let own = context.spec.decide.as_ref().ok_or_else(endless)?;
    Ok(fault_of(context, own, Frame::AnyVector, &mut Proof::default())?.map(Obstacle::WrongDecide))
}

/// The sizes at which `find` has an obstacle.
fn faulty_sizes(
    hearing: &mut SizesHearing<'_>,
    slice: usize,
    context: Context<'_>,
    find: fn(Context<'_>) -> Result<Option<Obstacle>, GaveUp>,
) -> Result<Term, GaveUp> {
    let mut faulty = Term::from(false);
    for step in 0..MOST_STEPS {
        let open = context.within(!faulty);
        let obstacle = match find(open) {
            // What cannot be proved at any size needs no proof once no size is left.
            Err(_) if open.sizes.smallest(true.into(), open.budget)?.is_none() => None,
            found => found?,
        };
        let Some(obstacle) = obstacle else { return Ok(faulty) };
        let region = hearing.exclude(slice, obstacle, values_at(step), context.budget)?;
        faulty = faulty | sizes_where(context, &region)?;
    }
    Err(endless())
}
