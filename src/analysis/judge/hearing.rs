//! The verdict at one size. A search brings claims; each is checked before it is noted, and
//! [`Hearing::verdict`] applies the definitions to what has been noted.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::breach::{Breach, record_breach, record_refutation};
use super::conflict::{PATTERN_ROWS, confirm};
use super::decidable::dead_end_by_regions;
use super::keys::needed_key;
use super::lambda::refute_decide;
use super::premises::{faulty_condition, unmet_assumptions};
use super::proved::Reading;
use super::replay::undefined_at;
use super::{
    Conflict, Constant, Draft, Failure, Flaw, Judge, Obligation, Proof, Proved, Refutation,
    Sitting, Solvability, Verdict, Witnesses, disagreement, failure, refusal, some_decision,
    undefined_rule, unserved,
};
use crate::analysis::encode::{Context, Frame, Opaque, Slice, Survey, Widening};
use crate::analysis::logic::{Budget, GaveUp};
use crate::analysis::setting::{Scenario, Sizes};
use crate::eval::Slots;
use crate::ir::Spec;
use crate::value::{Size, Value};

pub struct Hearing<'a> {
    judge: &'a Judge,
    matter: Arc<Matter>,
    obligations: Vec<Obligation>,
    flaw: Option<Flaw>,
    /// A decision that is always admissible.
    constant: Option<Constant>,
    /// Configurations that leave no such decision.
    not_trivial: Option<Conflict>,
    /// A vector that has no decision.
    hopeless: Option<Conflict>,
    /// The slices in which every configuration admits a decision.
    decidable: BTreeSet<usize>,
    decide: Option<Result<Proved, Refutation>>,
    synthesized: Option<Proved>,
}

/// What is heard.
struct Matter {
    spec: Spec,
    size: Size,
    /// Of the spec without its `decide`.
    slices: Vec<Slice>,
}

impl<'a> Hearing<'a> {
    /// It begins with whether the rules are defined, which every later check assumes.
    pub fn open(judge: &'a Judge, spec: &Spec, size: Size, budget: Budget) -> Result<Self, GaveUp> {
        let slices = Slice::all(&spec.without_decide());
        let mut hearing = Self {
            judge,
            matter: Arc::new(Matter { spec: spec.clone(), size, slices }),
            obligations: Vec::new(),
            flaw: None,
            constant: None,
            not_trivial: None,
            hopeless: None,
            decidable: BTreeSet::new(),
            decide: None,
            synthesized: None,
        };
        hearing.flaw = hearing.check(budget, find_flaw)?;
        if hearing.flaw.is_none() && spec.key.is_some() && hearing.can_agree() {
            hearing.flaw = hearing.check(budget, |sitting, matter, whole| {
                sitting.about(&matter.spec, whole.sizes, needed_key)
            })?;
        }
        judge.worker.warm_up();
        Ok(hearing)
    }

    fn check<T: Send + 'static>(
        &mut self,
        budget: Budget,
        check: impl FnOnce(&mut Sitting, &Matter, Context<'_>) -> Result<T, GaveUp> + Send + 'static,
    ) -> Result<T, GaveUp> {
        let matter = self.matter.clone();
        self.judge.sit(budget, &mut self.obligations, move |sitting| {
            let survey = Survey::for_replay(&matter.spec);
            let whole = survey.context(&matter.spec, Sizes::just(matter.size), sitting.budget);
            check(sitting, &matter, whole)
        })
    }

    pub fn is_ill_formed(&self) -> bool {
        self.flaw.is_some()
    }

    pub fn can_agree(&self) -> bool {
        Survey::for_replay(&self.matter.spec).setting.can_agree_at(self.matter.size)
    }

    pub fn uses_decide(&self) -> bool {
        self.matter.spec.decide.is_some() && self.can_agree()
    }

    /// Proves or refutes the file's own `decide`. Returns whether it is right.
    pub fn try_decide(&mut self, budget: Budget) -> Result<bool, GaveUp> {
        let ruling = self.check(budget, |sitting, matter, whole| {
            let ruling = prove(sitting, matter, None, Frame::AnyVector)?;
            if let Err(refutation) = &ruling {
                record_refutation(sitting, whole, refutation)?;
            }
            Ok(ruling)
        })?;
        Ok(self.decide.insert(ruling).is_ok())
    }

    /// How the file's own `decide` is known to fail.
    pub fn refutation(&self) -> Option<&Refutation> {
        self.decide.as_ref()?.as_ref().err()
    }

    /// That the file's own `decide` fails on this vector, in one of these scenarios.
    pub fn claim_decide_fails(
        &mut self,
        vector: Slots,
        scenarios: Vec<Scenario>,
        budget: Budget,
    ) -> Result<(), GaveUp> {
        let refutation = self.check(budget, move |sitting, matter, whole| {
            let decide = matter.spec.decide.as_ref().filter(|_| !vector.is_empty());
            let decide = decide.ok_or_else(|| refusal("there is no Λ, or no vector"))?;
            let failure = failure(whole, decide, &vector, &scenarios)?;
            let failure = failure.ok_or_else(|| refusal("`decide` is right on that vector"))?;
            let refutation = Refutation { vector, failure };
            record_refutation(sitting, whole, &refutation).map(|()| refutation)
        })?;
        self.decide = Some(Err(refutation));
        Ok(())
    }

    pub fn claim_constant(&mut self, draft: Draft, budget: Budget) -> Result<(), GaveUp> {
        self.constant = Some(self.check(budget, move |sitting, matter, whole| {
            let proved = prove(sitting, matter, Some(&draft), Frame::Alone)?;
            let proved = proved.map_err(|_| refusal("a configuration rejects the constant"))?;
            Ok(Constant { first: whole.interpreter()?.constant(proved.expr())?, expr: proved })
        })?);
        Ok(())
    }

    pub fn claim_lambda(&mut self, draft: Draft, budget: Budget) -> Result<(), GaveUp> {
        self.synthesized = Some(self.check(budget, move |sitting, matter, _| {
            let proved = prove(sitting, matter, Some(&draft), Frame::AnyVector)?;
            proved.map_err(|_| refusal("its Λ is wrong on some vector"))
        })?);
        Ok(())
    }

    /// That the scenarios, which are in the terms of one slice, leave it no decision in common.
    pub fn claim_conflict(
        &mut self,
        slice: usize,
        conflict: Conflict,
        budget: Budget,
    ) -> Result<(), GaveUp> {
        let conflict = self.check(budget, move |sitting, matter, whole| {
            let slice = &matter.slices[slice];
            let (widen, system) = (Widening::new(whole, slice)?, whole.system()?);
            let vector = conflict.vector.as_ref().map(|vector| widen.slots(vector));
            let mut similar: Vec<_> =
                conflict.similar.iter().map(|it| widen.scenario(it)).collect();
            let known = widen.slots(&conflict.known());
            if !(vector.iter().all(|vector| system.is_vector(vector))
                && similar.iter().all(|scenario| system.goes_with(&known, scenario)))
            {
                return Err(refusal("a scenario of the conflict does not go with its vector"));
            }
            if vector.is_some() && whole.can_agree().as_truth() != Some(true) {
                return Err(refusal("the processes cannot agree on a vector"));
            }
            sitting.about(&slice.spec, whole.sizes, |it, proof| confirm(it, &conflict, proof))?;
            similar.truncate(if conflict.partial { PATTERN_ROWS } else { usize::MAX });
            Ok(Conflict { vector, similar, partial: conflict.partial })
        })?;
        match conflict.vector {
            Some(_) => self.hopeless = Some(conflict),
            None => self.not_trivial = Some(conflict),
        }
        Ok(())
    }

    /// That a scenario of one slice admits no decision.
    pub fn claim_dead_end(
        &mut self,
        slice: usize,
        scenario: Scenario,
        budget: Budget,
    ) -> Result<(), GaveUp> {
        self.flaw = Some(self.check(budget, move |sitting, matter, whole| {
            let slice = &matter.slices[slice];
            let wide = Widening::new(whole, slice)?.scenario(&scenario);
            let ask = |it: Context<'_>, proof: &mut Proof| some_decision(it, &scenario, proof);
            if !whole.system()?.is_possible(None, &wide)
                || sitting.about(&slice.spec, whole.sizes, ask)?.is_some()
            {
                return Err(refusal("that configuration admits a decision"));
            }
            Ok(Flaw::NoDecision { scenario: wide })
        })?);
        Ok(())
    }

    /// That in one slice every configuration admits one of the witnesses.
    pub fn claim_decidable(
        &mut self,
        slice: usize,
        witnesses: Witnesses,
        budget: Budget,
    ) -> Result<(), GaveUp> {
        self.check(budget, move |sitting, matter, whole| {
            let spec = &matter.slices[slice].spec;
            let roots =
                spec.rules.iter().map(|rule| &rule.body).chain(spec.conditions()).chain(&witnesses);
            let opaque = Opaque::new(roots.flat_map(Opaque::literals));
            let survey = Survey { opaque, ..Survey::new(spec, &[], sitting.options.method) };
            let context = survey.context(spec, whole.sizes, sitting.budget);
            let unserved = unserved(context, &witnesses, &mut sitting.proof)?;
            unserved.map_or(Ok(()), |_| Err(refusal("a configuration admits no witness")))
        })?;
        self.decidable.insert(slice);
        Ok(())
    }

    /// Settles without a claim whether every configuration of one slice admits a decision.
    pub fn try_every_configuration(&mut self, slice: usize, budget: Budget) -> Result<(), GaveUp> {
        let dead_end = self.check(budget, move |sitting, matter, whole| {
            sitting.about(&matter.slices[slice].spec, whole.sizes, dead_end_by_regions)
        })?;
        match dead_end {
            Some(scenario) => self.claim_dead_end(slice, scenario, budget)?,
            None => drop(self.decidable.insert(slice)),
        }
        Ok(())
    }

    /// `None` while what has been noted settles nothing.
    pub fn verdict(self) -> Option<(Verdict, Vec<Obligation>)> {
        let (can_agree, uses_decide) = (self.can_agree(), self.uses_decide());
        let is_well_formed = self.decidable.len() == self.matter.slices.len();
        let obstacle = if can_agree { self.hopeless } else { self.not_trivial.clone() };
        let lambda = match (self.flaw, obstacle, self.decide.filter(|_| uses_decide)) {
            (Some(flaw), ..) => return Some((Verdict::IllFormed(flaw), self.obligations)),
            (None, _, Some(Err(it))) if matches!(it.failure, Failure::InventsKey { .. }) => {
                return Some((Verdict::IllFormed(Flaw::KeyFromNothing(it)), self.obligations));
            }
            (None, Some(conflict), _) if is_well_formed => {
                return Some((Verdict::Unsolvable(conflict), self.obligations));
            }
            (None, _, Some(Err(refutation))) => {
                let solvability = match (self.constant, self.not_trivial.and(self.synthesized)) {
                    (Some(_), _) => Solvability::Trivial,
                    (None, Some(lambda)) => Solvability::Solvable(lambda),
                    (None, None) => Solvability::Open,
                };
                return Some((Verdict::Refuted(refutation, solvability), self.obligations));
            }
            (None, _, Some(Ok(own))) => own,
            (None, _, None) if uses_decide => return None,
            (None, _, None) => {
                self.constant.clone().map(|constant| constant.expr).or(self.synthesized)?
            }
        };
        let verdict = match self.constant {
            Some(constant) => Verdict::Trivial { constant, lambda },
            None => self.not_trivial.map(|_| Verdict::Solvable { lambda })?,
        };
        Some((verdict, self.obligations))
    }
}

/// Reads a draft back, or without one the file's own `decide`, and proves or refutes it.
fn prove(
    sitting: &mut Sitting,
    matter: &Matter,
    draft: Option<&Draft>,
    frame: Frame<'_>,
) -> Result<Result<Proved, Refutation>, GaveUp> {
    let reading = Reading::new(&matter.spec, draft)?;
    if !crate::types::check_size(&reading.spec, matter.size).is_empty() {
        return Err(refusal("its Λ does not fit the size"));
    }
    let refutation = refute_decide(sitting, &reading.spec, Sizes::just(matter.size), frame)?;
    Ok(match refutation {
        Some(refutation) => Err(refutation),
        None => Ok(reading.into_proved()),
    })
}

fn find_flaw(
    sitting: &mut Sitting,
    matter: &Matter,
    whole: Context<'_>,
) -> Result<Option<Flaw>, GaveUp> {
    if let Some(flaw) = faulty_condition(whole, &mut sitting.proof)? {
        return Ok(Some(flaw));
    }
    match find_undefined_rule(sitting, matter, whole)? {
        None => unmet_assumptions(whole, &mut sitting.proof),
        flaw => Ok(flaw),
    }
}

fn find_undefined_rule(
    sitting: &mut Sitting,
    matter: &Matter,
    whole: Context<'_>,
) -> Result<Option<Flaw>, GaveUp> {
    for slice in &matter.slices {
        if let Some((rule, instance)) = sitting.about(&slice.spec, whole.sizes, undefined_rule)? {
            let (widen, rule) = (Widening::new(whole, slice)?, slice.origins[rule]);
            let (scenario, decision) =
                (widen.scenario(&instance.scenario), widen.decision(&instance.decision));
            record_breach(sitting, whole, rule, &scenario, &decision, Breach::Undefined)?;
            return undefined_flaw(whole, rule, scenario, decision).map(Some);
        }
    }
    Ok(None)
}

/// The flaw, once the interpreter has met it.
pub fn undefined_flaw(
    context: Context<'_>,
    rule: usize,
    scenario: Scenario,
    decision: Value,
) -> Result<Flaw, GaveUp> {
    let at = undefined_at(context, &context.spec.rules[rule].body, &scenario, &decision)?;
    Ok(Flaw::Undefined { rule, at: at.ok_or_else(disagreement)?, scenario, decision })
}
