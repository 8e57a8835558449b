//! Λ by cases: `if the first candidate is right then it else if the second …`.

use super::guard::Guard;
use super::mine::placeholder;
use super::sample::Sample;
use super::{Synthesizer, none_found};
use crate::analysis::logic::GaveUp;
use crate::analysis::search::budgets;
use crate::ir::{Aggregate, Expr, Kind, Type, Var};

const MOST_EXCEPTIONS: usize = 3;
const FRESH_ROUNDS: usize = 8;

/// The candidate with its parts named, so that a condition can use them often at no cost.
fn named_parts(candidate: &Expr, name: &str, lets: &mut Vec<(Var, Expr)>) -> Expr {
    let parts = match (&*candidate.kind, &candidate.ty) {
        (Kind::Literal(_) | Kind::Vector, _) => Some(candidate.clone()),
        (Kind::Some(_), _) => candidate.try_map(|inner| Some(named_parts(inner, name, lets))),
        (Kind::Record(_), Type::Record(record)) => {
            let mut fields = record.fields.iter();
            candidate.try_map(|field| Some(named_parts(field, &fields.next()?.0, lets)))
        }
        _ => None,
    };
    parts.unwrap_or_else(|| {
        let var = Var::fresh(name);
        lets.push((var.clone(), candidate.clone()));
        var.of_type(&candidate.ty)
    })
}

struct Case {
    lets: Vec<(Var, Expr)>,
    condition: Expr,
    decision: Expr,
}

impl Case {
    fn before(self, otherwise: Expr) -> Expr {
        let body = self.condition.then_else(self.decision, otherwise);
        self.lets.into_iter().rev().fold(body, |body, (var, value)| {
            let is_use = |expr: &Expr| *expr.kind == Kind::Var(var.clone());
            match body.descendants().filter(|expr| is_use(expr)).count() {
                0 | 1 => body.rewrite(&|expr| is_use(expr).then(|| value.clone())),
                _ => value.bound_as(var, body),
            }
        })
    }
}

impl<'a> Synthesizer<'a> {
    /// An expression that fits every sample, with as few cases as a greedy choice finds.
    pub(super) fn by_cases(&mut self) -> Result<Expr, GaveUp> {
        self.rounds += 1;
        let mut last = none_found();
        loop {
            if let Some(guard) = self.guard.take().map(|guard| guard.given(self.context.budget)) {
                match self.with_guard(&guard) {
                    Ok(Some(lambda)) => {
                        self.guard = Some(guard);
                        return Ok(lambda);
                    }
                    Ok(None) => {}
                    Err(gave_up) => last = gave_up,
                }
            }
            self.context.budget.check()?;
            let Some(style) = self.styles.pop() else { return Err(last) };
            match Guard::learn(
                self.context.sharing(if self.styles.len() > 1 {
                    budgets::LEARNING_A_GUARD
                } else {
                    1
                }),
                self.frame,
                &style,
            ) {
                Ok(guard) => {
                    self.candidates.add_ranks(guard.ranks());
                    self.guard = Some(guard);
                }
                Err(gave_up) => last = gave_up,
            }
        }
    }

    fn with_guard(&mut self, guard: &Guard<'a>) -> Result<Option<Expr>, GaveUp> {
        let mut searched = false;
        // A witness is right for a whole region of vectors, where a constant may serve only one.
        if let Some(witness) =
            self.samples.first().map(|latest| guard.witness(latest)).transpose()?.flatten()
        {
            self.candidates.add(witness);
        }
        loop {
            let stuck_on = match self.decision_list(guard)? {
                Ok(lambda) => {
                    let lambdas = self.one_exception(guard)?.into_iter().chain([lambda]);
                    return Ok(lambdas.min_by_key(|lambda| lambda.descendants().count()));
                }
                Err(stuck_on) => stuck_on,
            };
            let mut new: Vec<_> = guard.witness(&self.samples[stuck_on])?.into_iter().collect();
            if new.is_empty() && !std::mem::replace(&mut searched, true) {
                new = self.searches(guard)?;
            }
            if new.into_iter().filter(|candidate| self.candidates.add(candidate.clone())).count()
                == 0
            {
                return Ok(None);
            }
        }
    }

    /// The least entry that is right, for each bag that decisions can come from.
    fn searches(&self, guard: &Guard<'a>) -> Result<Vec<Expr>, GaveUp> {
        let output = &self.context.spec.output;
        let mut forms = vec![(output, std::convert::identity as fn(Expr) -> Expr)];
        if let Type::Option(inner) = output {
            forms.push((inner, Expr::some));
        }
        let mut searches = Vec::new();
        for (ty, wrap) in forms {
            for bag in self.candidates.bags_of(ty).take(3) {
                let (var, right) = (Var::fresh("d"), Var::fresh("right"));
                let Some(condition) = guard.condition(&wrap(var.of_type(ty)), false)? else {
                    continue;
                };
                let found = bag.clone().collect(var.clone(), Some(condition), var.of_type(ty));
                let values = right.of_type(&found.ty);
                let none = placeholder(output)
                    .unwrap_or_else(|| wrap(bag.clone().aggregate(Aggregate::Min)));
                let any = values.clone().exists(var, Expr::truth(true));
                searches.push(
                    found.bound_as(
                        right,
                        any.then_else(wrap(values.aggregate(Aggregate::Min)), none),
                    ),
                );
            }
        }
        Ok(searches)
    }

    /// The expressions with one case, for a constant. Such a condition is often far plainer than
    /// that of the candidate that covers the most.
    fn one_exception(&self, guard: &Guard<'a>) -> Result<Vec<Expr>, GaveUp> {
        let (all, mut lambdas): (Vec<_>, _) = ((0..self.samples.len()).collect(), Vec::new());
        let constants = self
            .candidates
            .all()
            .iter()
            .enumerate()
            .filter(|(_, candidate)| candidate.as_literal().is_some());
        for (index, constant) in constants.take(MOST_EXCEPTIONS) {
            let covered = self.covered_by(guard, index, constant, &all, 0)?;
            let rest: Vec<_> = all
                .iter()
                .filter(|sample| !covered.contains(sample))
                .map(|sample| &self.samples[*sample])
                .collect();
            if let Some(otherwise) = self.fitting(&rest, |_| true)?.filter(|_| !covered.is_empty())
            {
                lambdas.extend(self.case_of(guard, index, &[])?.map(|case| case.before(otherwise)));
            }
        }
        lambdas.retain(|lambda| !self.is_abandoned(lambda));
        Ok(lambdas)
    }

    /// The expression, or the index of a sample that no candidate is known to be right for.
    fn decision_list(&mut self, guard: &Guard<'a>) -> Result<Result<Expr, usize>, GaveUp> {
        let mut open: Vec<_> = (0..self.samples.len()).collect();
        let (mut cases, mut unwritable) = (Vec::<Case>::new(), Vec::new());
        // Choosing afresh gives the fewest cases, but may go round in circles; adding cannot.
        let mut earlier = std::mem::take(&mut self.last_cases);
        earlier.retain(|_| self.rounds > FRESH_ROUNDS);
        earlier.reverse();
        loop {
            let samples: Vec<_> = open.iter().map(|sample| &self.samples[*sample]).collect();
            let allowed = |candidate: &Expr| !cases.is_empty() || !self.is_abandoned(candidate);
            let (index, covered) = if let Some(index) = earlier.pop() {
                (index, self.covered_by(guard, index, &self.candidates.all()[index], &open, 0)?)
            } else if let Some(last) = self.fitting(&samples, allowed)? {
                return Ok(Ok(cases
                    .into_iter()
                    .rev()
                    .fold(last, |otherwise, case| case.before(otherwise))));
            } else if let Some(best) = self.widest_case(guard, &open, &unwritable)? {
                best
            } else {
                return Ok(Err(open.first().copied().unwrap_or_default()));
            };
            match self.case_of(guard, index, &samples)?.filter(|_| !covered.is_empty()) {
                Some(case) => {
                    cases.push(case);
                    self.last_cases.push(index);
                    open.retain(|sample| !covered.contains(sample));
                }
                None => unwritable.push(index),
            }
        }
    }

    /// The first candidate that the guard allows for the most open samples, and those samples.
    fn widest_case(
        &self,
        guard: &Guard<'a>,
        open: &[usize],
        excluded: &[usize],
    ) -> Result<Option<(usize, Vec<usize>)>, GaveUp> {
        let mut best: Option<(usize, Vec<usize>)> = None;
        for (index, candidate) in
            self.candidates.all().iter().enumerate().filter(|(index, _)| !excluded.contains(index))
        {
            let to_beat = best.as_ref().map_or(0, |(_, covered)| covered.len());
            let covered = self.covered_by(guard, index, candidate, open, to_beat)?;
            if covered.len() > to_beat {
                best = Some((index, covered));
            }
        }
        Ok(best)
    }

    /// The open samples that the guard allows the candidate for, if they may be more than `to_beat`.
    fn covered_by(
        &self,
        guard: &Guard<'a>,
        index: usize,
        candidate: &Expr,
        open: &[usize],
        to_beat: usize,
    ) -> Result<Vec<usize>, GaveUp> {
        let mut served = Vec::new();
        for position in open {
            let sample = &self.samples[*position];
            let Some(value) = sample.value(self.context, index, candidate)? else {
                return Ok(Vec::new());
            };
            if sample.is_served_by(self.context, index, candidate)? {
                served.push((*position, value));
            }
        }
        let mut covered = Vec::new();
        for (position, value) in served.iter().filter(|_| served.len() > to_beat) {
            if guard.allows(&self.samples[*position], value)? {
                covered.push(*position);
            }
        }
        Ok(covered)
    }

    fn case_of(
        &self,
        guard: &Guard<'a>,
        index: usize,
        samples: &[&Sample],
    ) -> Result<Option<Case>, GaveUp> {
        let candidate = &self.candidates.all()[index];
        let mut strays = false;
        for sample in samples {
            strays |= sample
                .value(self.context, index, candidate)?
                .is_some_and(|value| !sample.output.contains(&value));
        }
        let mut lets = Vec::new();
        let decision = named_parts(candidate, "d", &mut lets);
        Ok(guard.condition(&decision, strays)?.map(|condition| Case { lets, condition, decision }))
    }
}
