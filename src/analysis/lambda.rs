//! Proves or refutes a decision function.

use super::encode::{Context, Instance, Opaque, Scene, equal};
use super::logic::Term;
use super::probe::Palette;
use super::prover::Prover;
use super::search::Frame;
use super::{GaveUp, Refutation};
use crate::ir::Expr;

/// That `lambda` is undefined or outside the output type; or, given a rule, that it breaks it.
pub fn goes_wrong(scene: &Scene<'_>, lambda: &Expr, rule: Option<&Expr>) -> Result<Term, GaveUp> {
    let (value, sound) = scene.decide(lambda, &scene.vector)?;
    let Some(rule) = rule else { return Ok(!sound) };
    let broken = !scene.judge(rule, &scene.decision)?.0;
    // Only the leaves that the rule reads are tied to Λ, so the others cost nothing.
    let read = broken.unknowns();
    let (decision, value): (Vec<_>, Vec<_>) =
        scene.decision.iter().zip(value).filter(|(leaf, _)| read.contains(leaf)).unzip();
    Ok(broken & equal(&decision, &value))
}

impl Prover<'_> {
    /// A vector on which `lambda` is wrong. `None` is a proof that it is right at all the sizes
    /// in question, which must have `n > 3t` and rules that are defined.
    pub fn fault_of(&self, lambda: &Expr) -> Result<Option<Instance>, GaveUp> {
        // An invented string has a number right beside its neighbour's, which hides the strings
        // between the two. So a proof counts only where every string of Λ is a literal.
        let opaque = self.context.opaque.with(Opaque::literals(lambda));
        if opaque.is_like(self.context.opaque) {
            return self.fault_by_rules(lambda);
        }
        if let Some(fault) = self.tentatively(|| self.fault_by_rules(lambda), |_| false)? {
            return Ok(Some(fault));
        }
        let afresh = Prover { context: Context { opaque: &opaque, ..self.context }, ..*self };
        match afresh.fault_by_rules(lambda)? {
            None => Ok(None),
            Some(_) => Err(GaveUp::because("a proposed Λ fails between two of its strings")),
        }
    }

    fn fault_by_rules(&self, lambda: &Expr) -> Result<Option<Instance>, GaveUp> {
        let confirm = |instance: &Instance| {
            let scenarios = std::slice::from_ref(&instance.scenario);
            Ok(self.failure(instance.size, lambda, &instance.vector, scenarios)?.is_some())
        };
        let attempt = || {
            let mut gave_up = None;
            let rules = &self.spec().rules;
            for (index, rule) in std::iter::once(None).chain(rules.iter().map(Some)).enumerate() {
                let claim = rule.map_or_else(
                    || "lambda is defined and in the output type on every vector".into(),
                    |rule| {
                        format!(
                            "lambda satisfies rule {} in every similar configuration",
                            rule.name
                        )
                    },
                );
                let goal =
                    |scene: &Scene<'_>| goes_wrong(scene, lambda, rule.map(|rule| &rule.body));
                let prover = if index == rules.len() { *self } else { self.sharing(2) };
                match prover.search(&claim, Frame::AnyVector, &goal, &confirm) {
                    Ok(None) => {}
                    Ok(found) => return Ok(found),
                    // Another rule may still refute it.
                    Err(reason) => gave_up = Some(reason),
                }
            }
            gave_up.map_or(Ok(None), Err)
        };
        self.tentatively(attempt, Option::is_none)
    }

    /// Like `fault_of` at one size, but with the plainest counterexample at hand.
    pub fn refutation_of(&self, lambda: &Expr) -> Result<Option<Refutation>, GaveUp> {
        let size = self.size()?;
        let palette = Palette::new(self, size)?;
        let probe = |vectors: Vec<_>| {
            for vector in vectors {
                if let Some(failure) =
                    self.failure(size, lambda, &vector, &palette.similar(&vector))?
                {
                    return Ok(Some(Refutation { vector, failure }));
                }
            }
            Ok::<_, GaveUp>(None)
        };
        let (cheap, costly) = palette.vectors();
        if let Some(refutation) = probe(cheap)? {
            return Ok(Some(refutation));
        }
        let hasty = self.sharing(if costly.is_empty() { 1 } else { 3 });
        hasty
            .refutation_by_solver(lambda)
            .or_else(|gave_up| probe(costly)?.map(Some).ok_or(gave_up))
    }

    pub fn refutation_by_solver(&self, lambda: &Expr) -> Result<Option<Refutation>, GaveUp> {
        let Some(Instance { size, vector, scenario, .. }) = self.fault_of(lambda)? else {
            return Ok(None);
        };
        let failure = self.failure(size, lambda, &vector, &[scenario])?;
        let failure = failure.ok_or_else(|| GaveUp::because("a counterexample does not replay"))?;
        Ok(Some(Refutation { vector, failure }))
    }
}
