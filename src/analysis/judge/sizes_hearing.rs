//! At which sizes a property is trivial or solvable. A search brings obstacles, which the judge
//! carries to whole regions of sizes, and then a condition that must be exactly the rest.

use std::sync::Arc;

use super::defined::is_undefined;
use super::family::{hopeless_like, sizes_like};
use super::lambda::{goes_wrong, refute_decide};
use super::proved::Reading;
use super::query::Goal;
use super::{
    Draft, Judge, Obligation, Proof, Proved, Sitting, Values, Verdict, refusal,
    sizes_with_premises, undefined_rule,
};
use crate::analysis::encode::{
    Context, Frame, Instance, Scene, Slice, Survey, express_sizes, meaningful_sizes, sizes_where,
};
use crate::analysis::logic::{Budget, GaveUp, Term};
use crate::analysis::setting::Sizes;
use crate::eval::Slots;
use crate::ir::{Expr, Spec};
use crate::value::Size;
use crate::{print, types};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    /// Proved for every `n` and `t`.
    AllSizes,
    /// Checked one size at a time, for every `t` and every `n` up to this.
    Bounded { up_to: usize },
}

/// Conditions over `n` and `t`, each exact within what is covered.
#[derive(Clone, Debug)]
pub struct Wording {
    /// Where the verdict is trivial or solvable.
    pub condition: Expr,
    /// Only if the file has a `decide` that is ignored at some of those sizes.
    pub decide: Option<DecideUse>,
}

#[derive(Clone, Debug)]
pub struct DecideUse {
    pub used: Expr,
    pub ignored: Expr,
}

/// Only the judge can make one.
#[derive(Clone, Debug)]
pub struct AllSizes {
    wording: Wording,
    pub proof: Coverage,
    /// Right wherever the condition holds.
    pub lambda: Option<Proved>,
    /// The first size, by `n` and then `t`, at which the condition holds.
    pub smallest: Option<Size>,
    /// The first of those at which the processes agree on a vector, so that a `decide` runs.
    pub smallest_with_vector: Option<Size>,
    /// The sizes at which Λ is a constant that needs no vector, and that constant.
    pub constant: Option<(Expr, Proved)>,
    /// Whether the quorum is above `n - t` at a size where the condition holds.
    pub has_long_quorum: bool,
    /// Like `smallest`, among the sizes at which it is not.
    pub smallest_runnable: Option<Size>,
    pub obligations: Vec<Obligation>,
}

impl AllSizes {
    pub fn condition(&self) -> &Expr {
        &self.wording.condition
    }

    pub fn decide_use(&self) -> Option<&DecideUse> {
        self.wording.decide.as_ref()
    }
}

/// Why one slice fails at one size.
#[derive(Clone, Debug)]
pub enum Obstacle {
    Undefined {
        rule: usize,
        instance: Instance,
    },
    WrongDecide(Instance),
    /// No decision suits all that goes with the vector, which may have no slots. `widest` is
    /// another vector to try.
    Conflict {
        size: Size,
        vector: Slots,
        widest: Option<Slots>,
    },
}

pub struct SizesClaim {
    pub wording: Wording,
    /// The sizes that get a constant, and its text, which may use `n` and `t`.
    pub constant: Option<(Expr, String)>,
    /// The Λ for the other sizes, unless the file has its own.
    pub lambda: Option<String>,
}

pub struct SizesHearing<'a> {
    judge: &'a Judge,
    spec: Arc<Spec>,
    slices: Arc<[Slice]>,
    /// Sets of sizes at which the property is proved to fail.
    excluded: Vec<Expr>,
    obligations: Vec<Obligation>,
}

impl<'a> SizesHearing<'a> {
    pub fn open(judge: &'a Judge, spec: &Spec) -> Self {
        judge.worker.warm_up();
        let (spec, slices) = (Arc::new(spec.clone()), Slice::all(spec).into());
        Self { judge, spec, slices, excluded: Vec::new(), obligations: Vec::new() }
    }

    /// The sizes around the obstacle's at which one like it is proved to exist.
    pub fn exclude(
        &mut self,
        slice: usize,
        obstacle: Obstacle,
        values: Values,
        budget: Budget,
    ) -> Result<Expr, GaveUp> {
        let slices = self.slices.clone();
        let (region, fails) = self.judge.sit(budget, &mut self.obligations, move |sitting| {
            sitting.about(&slices[slice].spec, Sizes::all(), |context, proof| {
                let context = context.within(meaningful_sizes(context)?);
                let (region, matters) = region_of(context, &obstacle, values, proof)?;
                let express = |term| express_sizes(context.sizes, term);
                Ok((express(region)?, express(region & matters)?))
            })
        })?;
        self.excluded.push(fails);
        Ok(region)
    }

    pub fn claim_condition(&self, claim: SizesClaim, budget: Budget) -> Result<AllSizes, GaveUp> {
        let (spec, slices, excluded) =
            (self.spec.clone(), self.slices.clone(), self.excluded.clone());
        let mut obligations = self.obligations.clone();
        let found = self.judge.sit(budget, &mut obligations, move |sitting| {
            let survey = Survey::for_replay(&spec);
            let whole = survey.context(&spec, Sizes::all(), sitting.budget);
            let excluded = excluded.iter().map(|sizes| sizes_where(whole, sizes));
            let meaningful = meaningful_sizes(whole)?;
            let works = meaningful
                & sizes_with_premises(whole.within(meaningful), &mut sitting.proof)?
                & !Term::any(excluded.collect::<Result<Vec<_>, _>>()?);
            let working = whole.within(works);
            for slice in slices.iter() {
                if sitting.about(&slice.spec, working.sizes, undefined_rule)?.is_some() {
                    return Err(refusal("a rule is undefined at a size that is said to work"));
                }
            }
            let (lambda, constant) = prove_lambda(sitting, working, &claim)?;
            let constant = claim.constant.map(|(sizes, _)| sizes).zip(constant);
            let found = worded(&mut sitting.proof, whole, works, claim.wording)?;
            Ok(AllSizes { lambda, constant, ..found })
        })?;
        Ok(AllSizes { obligations, ..found })
    }

    /// From the verdicts at every size up to `up_to` at which the spec has no error.
    pub fn claim_bounded(
        judge: &Judge,
        spec: &Spec,
        verdicts: Vec<(Size, Verdict)>,
        up_to: usize,
        wording: Wording,
        budget: Budget,
    ) -> Result<AllSizes, GaveUp> {
        let (spec, mut obligations) = (spec.clone(), Vec::new());
        let found = judge.sit(budget, &mut obligations, move |sitting| {
            let (survey, sizes) = (Survey::for_replay(&spec), Sizes::all());
            let whole = survey.context(&spec, sizes.within(sizes.n.at_most(up_to)), sitting.budget);
            let is_settled = |size: Size| {
                let is_here = |(at, verdict): &(Size, Verdict)| {
                    *at == size && !matches!(verdict, Verdict::Unknown(_))
                };
                verdicts.iter().any(is_here) || !types::check_size(&spec, size).is_empty()
            };
            if !(2..=up_to).flat_map(Sizes::with).all(is_settled) {
                return Err(refusal("a size has no verdict"));
            }
            let solved = || verdicts.iter().filter_map(|(size, it)| Some((*size, it.lambda()?)));
            let works = Term::any(solved().map(|(size, _)| sizes.is(size)));
            let first = solved().next().map(|(_, lambda)| lambda.clone());
            let lambda = first.filter(|first| solved().all(|(_, it)| it.text() == first.text()));
            let found = worded(&mut sitting.proof, whole, works, wording)?;
            Ok(AllSizes { proof: Coverage::Bounded { up_to }, lambda, ..found })
        })?;
        Ok(AllSizes { obligations, ..found })
    }
}

/// The sizes that have such an obstacle, and those at which it would stop the property.
fn region_of(
    context: Context<'_>,
    obstacle: &Obstacle,
    values: Values,
    proof: &mut Proof,
) -> Result<(Term, Term), GaveUp> {
    let (spec, can_agree) = (context.spec, context.can_agree());
    Ok(match obstacle {
        Obstacle::Undefined { rule, instance } => {
            let goal = |scene: &Scene<'_>| is_undefined(scene, &spec.rules[*rule].body);
            let claim = "a rule can be undefined at each size in a region";
            (sizes_like(context, claim, instance, &goal, values, proof)?, true.into())
        }
        Obstacle::WrongDecide(instance) => {
            let own = spec.decide.as_ref().filter(|_| !instance.vector.is_empty());
            let own = own.ok_or_else(|| refusal("there is no Λ, or no vector"))?;
            let goal = |scene: &Scene<'_>| {
                let rules = std::iter::once(None).chain(spec.rules.iter().map(|it| Some(&it.body)));
                let faults = rules.map(|rule| goes_wrong(scene, own, rule));
                Ok(Term::any(faults.collect::<Result<Vec<_>, _>>()?))
            };
            let claim = "the decide of the file is wrong at each size in a region";
            // With Λ in place of the decision, a mean is compared with numbers, which is linear.
            let inlined = |scene: &Scene<'_>| {
                let (value, is_sound) = scene.decide(own, &scene.vector)?;
                Ok(!is_sound | !scene.admits(&value)?)
            };
            let mut like = |goal: Goal<'_>| {
                sizes_like(context.within(can_agree), claim, instance, goal, values, proof)
            };
            (like(&goal).or_else(|_| like(&inlined))?, can_agree)
        }
        Obstacle::Conflict { size, vector, .. } if vector.is_empty() => {
            (hopeless_like(context, *size, (vector, None), values, proof)?, !can_agree)
        }
        Obstacle::Conflict { size, vector, widest } => {
            let vectors = (vector, widest.as_ref());
            (hopeless_like(context.within(can_agree), *size, vectors, values, proof)?, can_agree)
        }
    })
}

/// Proves the constant at its sizes and Λ at all the others, and joins the two. Returns that, and
/// the constant alone.
fn prove_lambda(
    sitting: &mut Sitting,
    working: Context<'_>,
    claim: &SizesClaim,
) -> Result<(Option<Proved>, Option<Proved>), GaveUp> {
    let (spec, budget) = (working.spec, sitting.budget);
    let draft = |text: &String| Draft { text: text.clone(), tree: None };
    let mut prove = |draft: Option<Draft>, at: Term, frame| {
        if working.sizes.smallest(at, budget)?.is_none() {
            return Ok(None);
        }
        let (reading, sizes) = (Reading::new(spec, draft.as_ref())?, working.sizes.within(at));
        let fits = meaningful_sizes(Context { spec: &reading.spec, ..working })?;
        if sizes.smallest(!fits, budget)?.is_some()
            || refute_decide(sitting, &reading.spec, sizes, frame)?.is_some()
        {
            return Err(refusal("its Λ is wrong at some size"));
        }
        Ok(Some(reading.into_proved()))
    };
    let own_or_found = claim.lambda.as_ref().filter(|_| spec.decide.is_none()).map(draft);
    let Some((sizes, constant)) = &claim.constant else {
        return Ok((prove(own_or_found, true.into(), Frame::AnyVector)?, None));
    };
    let is_constant = sizes_where(working, sizes)?;
    let hides_decide = is_constant & working.can_agree() & spec.decide.is_some().into();
    if working.sizes.smallest(hides_decide, budget)?.is_some() {
        return Err(refusal("a constant stands in for `decide`"));
    }
    let constant = prove(Some(draft(constant)), is_constant, Frame::Alone)?;
    let whole = match (constant.clone(), prove(own_or_found, !is_constant, Frame::AnyVector)?) {
        (Some(constant), Some(lambda)) => {
            let (sizes, constant) = (print::expression(spec, sizes), constant.text());
            let both = format!("if {sizes} then {constant} else {}", lambda.text());
            Some(Reading::new(spec, Some(&draft(&both)))?.into_proved())
        }
        (constant, lambda) => constant.or(lambda),
    };
    Ok((whole, constant))
}

/// Checks that the wording says exactly `works`.
fn worded(
    proof: &mut Proof,
    whole: Context<'_>,
    works: Term,
    wording: Wording,
) -> Result<AllSizes, GaveUp> {
    let (sizes, budget, can_agree) = (whole.sizes, whole.budget, whole.can_agree());
    let mut require = |claim: &str, condition: &Expr, meant: Term| {
        proof.refute(claim, sizes.range & !sizes_where(whole, condition)?.iff(meant), budget)
    };
    require(
        "the printed condition holds exactly at the sizes that work",
        &wording.condition,
        works,
    )?;
    if let Some(DecideUse { used, ignored }) = &wording.decide {
        require("decide is used exactly where that is printed", used, works & can_agree)?;
        require("decide is ignored exactly where that is printed", ignored, works & !can_agree)?;
    }
    let is_long = can_agree & whole.lengths()?[0].above(sizes.n - sizes.t);
    let smallest = sizes.smallest(works, budget)?;
    let has_long_quorum =
        whole.spec.quorum.is_some() && sizes.smallest(works & is_long, budget)?.is_some();
    let smallest_runnable =
        if has_long_quorum { sizes.smallest(works & !is_long, budget)? } else { smallest };
    Ok(AllSizes {
        constant: None,
        has_long_quorum,
        smallest_runnable,
        wording,
        proof: Coverage::AllSizes,
        lambda: None,
        smallest,
        smallest_with_vector: sizes.smallest(works & can_agree, budget)?,
        obligations: Vec::new(),
    })
}
