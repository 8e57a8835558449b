//! Whether one property admits a decision that another does not.

use super::hearing::undefined_flaw;
use super::{Flaw, Judge, Proof, Sitting, find, rejects, undefined_rule};
use crate::analysis::encode::{Context, Frame, Instance, Opaque, Scene, Survey, meaningful_sizes};
use crate::analysis::logic::{Budget, GaveUp, Solver};
use crate::analysis::setting::{Scenario, Sizes};
use crate::ir::{Given, Side, Spec, Type};
use crate::value::{Size, Value};

/// A property is stronger than another if it admits nothing that the other rejects.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub only_first: Option<Difference>,
    pub only_second: Option<Difference>,
}

/// One property admits the decision, and the other's rule with this index rejects it.
#[derive(Clone, Debug)]
pub struct Difference {
    pub size: Size,
    pub scenario: Scenario,
    pub decision: Value,
    pub rule: usize,
}

#[derive(Clone, Debug)]
pub enum CompareError {
    /// The inputs or the outputs are of different types.
    Types,
    Undefined {
        second: bool,
        size: Size,
        flaw: Box<Flaw>,
    },
    GaveUp(GaveUp),
}

impl From<GaveUp> for CompareError {
    fn from(gave_up: GaveUp) -> Self {
        Self::GaveUp(gave_up)
    }
}

/// Whether the types have the same values. Only the names of variants and fields matter.
fn same_values(context: &Context<'_>, first: &Type, second: &Type) -> Result<bool, GaveUp> {
    Ok(match (first, second) {
        (Type::Int(..), Type::Int(..)) => {
            first.is_like(second) && context.bounds(first)? == context.bounds(second)?
        }
        (Type::Enum(first), Type::Enum(second)) => first.variants == second.variants,
        (Type::Option(first), Type::Option(second)) => same_values(context, first, second)?,
        (Type::Record(first), Type::Record(second)) => {
            let mut same = first.fields.len() == second.fields.len();
            for ((name, first), (other_name, second)) in first.fields.iter().zip(&second.fields) {
                same &= name == other_name && same_values(context, first, second)?;
            }
            same
        }
        _ => first == second,
    })
}

fn same_keys(context: &Context<'_>, [first, second]: &[Spec; 2]) -> Result<bool, GaveUp> {
    let both = first.key.as_ref().zip(second.key.as_ref());
    both.map_or(Ok(false), |(first, second)| same_values(context, first, second))
}

/// Whether the same values meet each `where` of both, whose types are otherwise the same.
fn same_conditions(first: Context<'_>, second: Context<'_>) -> Result<bool, GaveUp> {
    for side in Side::BOTH {
        let ty = first.spec.side(side).0;
        let value = first.unknown(ty);
        let differ = !first.meets(side, &value)?.0.iff(second.meets(side, &value)?.0);
        if differ.as_truth() != Some(false)
            && Solver::solve(differ & first.member(&value, ty)? & first.sizes.range, first.budget)?
                .is_some()
        {
            return Ok(false);
        }
    }
    Ok(true)
}

impl Judge {
    /// At one size, or with `None` at every size at which neither spec has an error.
    pub fn compare(
        &self,
        specs: [&Spec; 2],
        size: Option<Size>,
        budget: Budget,
    ) -> Result<Result<Comparison, CompareError>, GaveUp> {
        let specs = specs.map(Spec::clone);
        self.sit(budget, &mut Vec::new(), move |sitting| match compare(sitting, &specs, size) {
            Err(CompareError::GaveUp(reason)) => Err(reason),
            answer => Ok(answer),
        })
    }
}

fn compare(
    sitting: &mut Sitting,
    specs: &[Spec; 2],
    size: Option<Size>,
) -> Result<Comparison, CompareError> {
    let (sizes, budget) = (size.map_or_else(Sizes::all, Sizes::just), sitting.budget);
    let bare =
        Survey::of_values(specs.iter().flat_map(Spec::conditions).flat_map(Opaque::literals));
    let [first, second] = specs.each_ref().map(|spec| bare.context(spec, sizes, budget));
    if !(same_values(&first, &specs[0].input, &specs[1].input)?
        && same_values(&first, &specs[0].output, &specs[1].output)?
        && (specs.iter().all(|spec| !spec.reads(Given::Key)) || same_keys(&first, specs)?)
        && (specs[0].output != Type::Vector || first.lengths()? == second.lengths()?))
    {
        return Err(CompareError::Types);
    }
    let sizes = sizes.within(meaningful_sizes(first)? & meaningful_sizes(second)?);
    if !same_conditions(Context { sizes, ..first }, Context { sizes, ..second })? {
        return Err(CompareError::Types);
    }
    let others: Vec<_> = specs[1].rules.iter().map(|rule| &rule.body).collect();
    let survey = Survey::new(&specs[0], &others, sitting.options.method);
    let literals = specs.iter().flat_map(Spec::roots).flat_map(Opaque::literals);
    let survey = Survey { opaque: Opaque::new(literals), ..survey };
    let [first, second] = specs.each_ref().map(|spec| survey.context(spec, sizes, budget));
    for (context, second) in [(first, false), (second, true)] {
        if let Some((rule, instance)) = undefined_rule(context, &mut sitting.proof)? {
            let Instance { size, scenario, decision, .. } = instance;
            let flaw = undefined_flaw(context.at(size), rule, scenario, decision)?;
            return Err(CompareError::Undefined { second, size, flaw: Box::new(flaw) });
        }
    }
    Ok(Comparison {
        only_first: admitted_only_by(first, second, &mut sitting.proof)?,
        only_second: admitted_only_by(second, first, &mut sitting.proof)?,
    })
}

fn admitted_only_by(
    context: Context<'_>,
    other: Context<'_>,
    proof: &mut Proof,
) -> Result<Option<Difference>, GaveUp> {
    for (index, rule) in other.spec.rules.iter().enumerate() {
        let goal = |scene: &Scene<'_>| {
            Ok(scene.decision_is_an_output()?
                & scene.admits(&scene.decision)?
                & scene.breaks(&rule.body, &scene.decision)?)
        };
        let confirm = |Instance { size, scenario, decision, .. }: &Instance| {
            let (here, interpreter) = (context.at(*size), other.at(*size).interpreter()?);
            Ok(here.system()?.is_possible(None, scenario)
                && here.allowed(Side::Output)?.contains(decision)
                && !rejects(here, scenario, decision)?
                && !interpreter.holds(&rule.body, &scenario.situation(), decision)?)
        };
        let claim = format!("rule {} follows from the other property", rule.name);
        if let Some(Instance { size, scenario, decision, .. }) =
            find(context, &claim, Frame::Alone, &goal, &confirm, proof)?
        {
            return Ok(Some(Difference { size, scenario, decision, rule: index }));
        }
    }
    Ok(None)
}
