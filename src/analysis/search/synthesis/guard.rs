//! When a decision is right for a vector, in terms that Λ can compute: the similar configuration
//! is eliminated from "some similar configuration rejects it".

use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::collections::hash_map::Entry;

use super::express::Dictionary;
use super::feature::{Feature, features};
use super::sample::Sample;
use crate::analysis::counting::{Lowering, Realization};
use crate::analysis::encode::{Context, Frame, Scene, equal};
use crate::analysis::encode::{Style, anonymous_entries};
use crate::analysis::judge::decidable;
use crate::analysis::logic::GaveUp;
use crate::analysis::logic::{Binder, Budget, Linear, Model, Node, Solver, Term, cases, project};
use crate::analysis::setting::Sizes;
use crate::eval::Copies;
use crate::ir::{Aggregate, BinaryOp, Comparison, Expr, Kind, Type, Var};
use crate::value::Value;

const MOST_STEPS: usize = 1500;

pub struct Guard<'a> {
    /// Here `n` and `t` may be unknowns even for one size, so that Λ can name them.
    context: Context<'a>,
    probe: Binder,
    features: Vec<Feature>,
    decision: Vec<Term>,
    /// Implies that every similar configuration admits the decision.
    safe: Term,
    in_type: Term,
    decidable: Term,
    /// True of every vector.
    background: Term,
    /// The plain form of each condition, by the condition and its background.
    simplified: RefCell<FxHashMap<(Term, Term), Term>>,
}

impl<'a> Guard<'a> {
    pub fn learn(context: Context<'a>, frame: Frame<'a>, style: &Style) -> Result<Self, GaveUp> {
        let names_some = context.survey.names.as_ref().is_some_and(|names| !names.is_empty());
        match (style, context.sizes.only) {
            (Style::Sorted, _) if names_some => {
                Err(GaveUp::because("ranks do not tell named processes apart"))
            }
            (Style::Counted | Style::Listed(_), Some(size)) => {
                let sizes = Sizes::all();
                Self::learn_in(Context { sizes, ..context }, frame, style, sizes.is(size))
                    .or_else(|_| Self::learn_in(context, frame, style, true.into()))
            }
            _ => Self::learn_in(context, frame, style, true.into()),
        }
    }

    fn learn_in(
        context: Context<'a>,
        frame: Frame<'a>,
        style: &Style,
        within: Term,
    ) -> Result<Self, GaveUp> {
        let scene = Scene::for_elimination(context, frame, style)?;
        let mut lowering = Lowering::new(context, &scene.crowds)?;
        let invents_key = scene.lacks_key()? & scene.decision[0].above(0);
        let rejected = lowering.lower(!scene.admits(&scene.decision)? | invents_key);
        // Projection would make a case of each value of a count.
        if rejected.is_nonlinear() && matches!(style, Style::Counted | Style::Listed(_)) {
            return Err(GaveUp::because("the arithmetic is not linear"));
        }
        let (features, definitions) = features(&scene, style, &mut lowering);
        lowering.instantiate();
        let mut kept: Vec<_> = features
            .iter()
            .flat_map(Feature::unknowns)
            .chain(scene.decision.iter().copied())
            .collect();
        kept.extend([context.sizes.n, context.sizes.t]);
        let in_type = scene.decision_is_an_output()?;
        let mut similar =
            Term::all(scene.facts.iter().copied()) & definitions & lowering.take_lemmas();
        let vector = Term::all(scene.vector_facts.iter().copied()) & within;
        let mut solver = Solver::with(rejected & similar & vector & in_type, context.budget)?;
        let mut regions = Vec::new();
        for _ in 0..MOST_STEPS {
            let Some(model) = solver.model()? else {
                let decidable = match style {
                    Style::Counted => in_type,
                    _ => decidable(&context, &scene.decision, &scene.vector)?,
                };
                let (safe, background, probe) =
                    (!Term::any(regions), similar & vector, lowering.probe());
                return Ok(Self {
                    context,
                    probe,
                    features,
                    decision: scene.decision,
                    safe,
                    in_type,
                    decidable,
                    background,
                    simplified: RefCell::default(),
                });
            };
            if let Realization::Refined = lowering.realize(&model)? {
                similar = similar & lowering.take_lemmas();
                solver.assert(similar)?;
            } else {
                regions.push(project(rejected & similar, &model, &kept).region);
                solver.assert(!regions[regions.len() - 1])?;
            }
        }
        Err(GaveUp::because("the property splits into too many cases"))
    }

    pub fn given(mut self, budget: Budget) -> Self {
        self.context.budget = budget;
        self
    }

    /// The values of the features for a sample, and of the decision if one is given.
    fn model(&self, sample: &Sample, decision: Option<&Value>) -> Result<Model, GaveUp> {
        let (context, model) = (&self.context, Model::default());
        let (input, sizes) = (&context.spec.input, context.sizes);
        let assign = |unknowns: &[Term], values: Vec<Term>| {
            unknowns
                .iter()
                .zip(values)
                .for_each(|(unknown, value)| model.extend(*unknown, model.number(value)));
        };
        assign(&[sizes.n, sizes.t], vec![sample.size.n().into(), sample.size.t().into()]);
        if let Some(decision) = decision {
            assign(&self.decision, context.encode(decision, &context.spec.output)?);
        }
        let entries = anonymous_entries(self.context, &sample.vector);
        for feature in &self.features {
            let values = match feature {
                Feature::Slot { process, .. } => {
                    let entry = sample.vector.get(*process);
                    // An absent entry's leaves are free; any input will do.
                    let value = entry.or(sample.vector.values().next());
                    [
                        vec![entry.is_some().into()],
                        value.map_or(Ok(Vec::new()), |value| context.encode(value, input))?,
                    ]
                    .concat()
                }
                Feature::Ranked { rank, .. } => entries
                    .kth(*rank as Copies)
                    .map_or(Ok(Vec::new()), |value| context.encode(value, input))?,
                Feature::Copies { value, .. } => {
                    vec![
                        entries
                            .groups()
                            .iter()
                            .find(|(held, _)| held == value)
                            .map_or(0, |(_, copies)| *copies)
                            .into(),
                    ]
                }
                Feature::Given(given, _) => context.encode_given(*given, sample.vector.known())?,
                Feature::Length(_) => vec![sample.vector.filled().into()],
                Feature::Passing { test, .. } => {
                    let (test, mut count) = (model.ground(*test), 0);
                    for (value, copies) in entries.groups() {
                        count += copies
                            * Copies::from(
                                model
                                    .holds(self.probe.assign(test, &context.encode(value, input)?)),
                            );
                    }
                    vec![count.into()]
                }
            };
            assign(&feature.unknowns(), values);
        }
        Ok(model)
    }

    pub fn allows(&self, sample: &Sample, decision: &Value) -> Result<bool, GaveUp> {
        Ok(sample.output.contains(decision) && self.model(sample, Some(decision))?.holds(self.safe))
    }

    /// How many anonymous entries pass a test.
    fn count_of(&self, test: impl Fn(Expr) -> Option<Expr>) -> Option<Expr> {
        let (input, var) = (&self.context.spec.input, Var::fresh("x"));
        let mut count = Expr::entries(input).count(var.clone(), test(var.of_type(input))?);
        for process in self.context.survey.names.iter().flatten() {
            let mut written = true;
            let passes = slot(*process, input).map_or(Expr::truth(false), |held| {
                test(held).unwrap_or_else(|| {
                    written = false;
                    Expr::truth(false)
                })
            });
            count = written.then(|| {
                count.binary(BinaryOp::Subtract, passes.then_else(Expr::int(1), Expr::int(0)))
            })?;
        }
        Some(count)
    }

    fn dictionary(&self, decision: Option<&Expr>, known: &FxHashMap<Term, Term>) -> Dictionary<'a> {
        let (mut dictionary, input) = (Dictionary::new(self.context), &self.context.spec.input);
        decision
            .into_iter()
            .for_each(|decision| dictionary.define_leaves(&self.decision, decision));
        for feature in &self.features {
            let (count, meaning) = match feature {
                Feature::Slot { process, present, leaves } => {
                    let entry = slot(*process, input);
                    let any_entry = || Expr::entries(input).aggregate(Aggregate::Min);
                    let none = super::mine::placeholder(input).unwrap_or_else(any_entry);
                    dictionary.define_leaves(leaves, &entry.clone().map_or(none, |held| held));
                    (present, Some(entry.is_some()))
                }
                Feature::Given(given, leaves) => {
                    dictionary.define_leaves(leaves, &self.context.spec.given(*given));
                    continue;
                }
                Feature::Ranked { rank, leaves } => {
                    dictionary.define_leaves(leaves, &Expr::entries(input).kth(Expr::int(*rank)));
                    continue;
                }
                Feature::Copies { value, count } => (
                    count,
                    self.count_of(|x| {
                        Some(x.compare(Comparison::Equal, Expr::literal(value.clone(), input)))
                    }),
                ),
                Feature::Length(count) => {
                    (count, Some(Expr::entries(input).aggregate(Aggregate::Size)))
                }
                Feature::Passing { test, count } => (
                    count,
                    self.count_of(|x| self.test_of(*test, &x, decision, &dictionary, known)),
                ),
            };
            meaning.into_iter().for_each(|meaning| dictionary.define(*count, meaning));
        }
        dictionary
    }

    fn test_of(
        &self,
        test: Term,
        x: &Expr,
        decision: Option<&Expr>,
        dictionary: &Dictionary<'_>,
        known: &FxHashMap<Term, Term>,
    ) -> Option<Expr> {
        let leaves = self.probe.leaves(self.context.width(&x.ty));
        let whole = decision.map(|decision| match &*decision.kind {
            Kind::Some(inner) if !decision.ty.is_like(&x.ty) => (inner, &self.decision[1..]),
            _ => (decision, self.decision.as_slice()),
        });
        if let Some((whole, _)) =
            whole.filter(|(whole, same)| whole.ty.is_like(&x.ty) && test == equal(&leaves, same))
        {
            return Some(x.clone().compare(Comparison::Equal, whole.clone()));
        }
        let mut dictionary = dictionary.clone();
        dictionary.define_leaves(&leaves, x);
        dictionary.formula(test.substitute(known))
    }

    /// The condition under which `decision` is right. With `check_type`, it includes the bounds.
    pub fn condition(&self, decision: &Expr, check_type: bool) -> Result<Option<Expr>, GaveUp> {
        let mut known = FxHashMap::default();
        for (leaf, meaning) in
            self.decision.iter().zip(Dictionary::new(self.context).leaves_of(decision))
        {
            if let Some((value, meaning)) =
                meaning.as_ref().and_then(|meaning| Some((meaning.as_literal()?, meaning)))
            {
                known.extend(
                    self.context
                        .encode(value, &meaning.ty)?
                        .into_iter()
                        .map(|value| (*leaf, value)),
                );
            }
        }
        let (safe, background) = match check_type {
            true => (self.safe & self.in_type, self.background),
            false => (self.safe, self.background & self.in_type),
        };
        let question = (safe.substitute(&known), background.substitute(&known));
        let mut simplified = self.simplified.borrow_mut();
        let plain = match simplified.entry(question) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => {
                *entry.insert(Term::any(cases(question.0, question.1, self.context.budget)?))
            }
        };
        Ok(self.dictionary(Some(decision), &known).formula(plain))
    }

    /// An expression that is right for the sample and for vectors like it. Only where the features
    /// do not depend on the decision.
    pub fn witness(&self, sample: &Sample) -> Result<Option<Expr>, GaveUp> {
        if self.features.iter().any(|feature| matches!(feature, Feature::Passing { .. })) {
            return Ok(None);
        }
        let (known, output) = (self.model(sample, None)?, &self.context.spec.output);
        let mut kept: Vec<_> = self.features.iter().flat_map(Feature::unknowns).collect();
        kept.extend([self.context.sizes.n, self.context.sizes.t]);
        let right = self.safe & self.decidable;
        let Some(model) = Solver::solve(right & known.pin(&kept), self.context.budget)? else {
            return Ok(None);
        };
        // The witness may be an expression that only integers can spell; then the others stay put.
        let fixed = self.decision.iter().zip(self.context.leaf_types(output));
        let fixed = fixed.filter(|(_, ty)| !matches!(ty, Type::Int(..) | Type::Extern(_)));
        let fixed = Term::all(fixed.map(|(leaf, _)| leaf.equals(model.constant(*leaf))));
        let dictionary = self.dictionary(None, &FxHashMap::default());
        Ok([right, right & fixed].into_iter().find_map(|formula| {
            let witness = project(formula, &model, &kept).witness();
            dictionary.value(
                &mut self
                    .decision
                    .iter()
                    .map(|leaf| witness.get(leaf).copied().unwrap_or(0.into())),
                output,
            )
        }))
    }

    /// The ranks at which a count of entries passes a bound that the guard compares it with.
    pub fn ranks(&self) -> Vec<Expr> {
        let (sizes, mut dictionary) = (self.context.sizes, Dictionary::new(self.context));
        let of_entries = self.features.iter().filter(|it| !matches!(it, Feature::Given(..)));
        let mut counts: Vec<_> = of_entries.flat_map(Feature::unknowns).collect();
        let mut length = sizes.n - sizes.t;
        if let Some(Feature::Length(varying)) = self.features.last() {
            length = *varying;
            counts.pop();
            dictionary
                .define(length, Expr::entries(&self.context.spec.input).aggregate(Aggregate::Size));
        }
        let mut ranks = Vec::new();
        for atom in self.safe.subterms_where(Term::is_formula) {
            let Node::AtMostZero(side) = *atom.node() else { continue };
            let (count, rest) = Linear::of(side).split(|part| counts.contains(&part));
            if let [(_, factor)] = count.parts.as_slice() {
                let bound = if *factor > 0.into() { -rest.term() } else { rest.term() - 1 };
                let bound = bound.divided_by(num_traits::Signed::abs(factor));
                ranks.extend([bound + 1, length - bound]);
            }
        }
        ranks.sort();
        ranks.dedup();
        ranks.into_iter().filter_map(|rank| dictionary.integer(rank)).take(24).collect()
    }
}

fn slot(process: usize, input: &Type) -> Expr {
    Expr::entry(Expr::literal(Value::Process(process), &Type::Process), input)
}
