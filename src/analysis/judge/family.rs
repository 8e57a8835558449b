//! Families of real scenes around one example, to carry a counterexample to other decisions and
//! other sizes. Every model of a family is a real scene, so what it shows is never an artefact.

use super::Proof;
use super::query::Goal;
use crate::analysis::counting::{Lowering, Run};
use crate::analysis::encode::{
    Context, Copies, Entries, Frame, Instance, Layout, Palette, Scene, Style, World,
    anonymous_entries, equal,
};
use crate::analysis::logic::{Budget, GaveUp, Model, Solver, Term, eliminate};
use crate::analysis::setting::Sizes;
use crate::eval::{self, Slots};
use crate::ir::Type;
use crate::value::{Size, Value};

const MOST_GROUPS: usize = 12;
const MOST_REGIONS: usize = 60;
const SHARE_A_FAMILY: u64 = 3;

/// Vectors shaped like an example, and configurations similar to them.
struct Family {
    /// That a configuration of the family is similar to the vector and rejects `decision`.
    rejection: Term,
    decision: Vec<Term>,
    /// That `decision` could be decided for the vector.
    decidable: Term,
    /// That the unknowns in `shape` describe a vector.
    is_vector: Term,
    /// The unknowns of the size and of the vector, with their values in the example.
    shape: Vec<(Term, Term)>,
}

/// How freely the values of an example may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Values {
    Same,
    Any,
}

/// The extern values in a value, each with its type and the condition under which it is there.
fn externs(
    context: &Context<'_>,
    ty: &Type,
    leaves: &[Term],
    there: Term,
) -> Vec<(Type, Term, Term)> {
    match ty {
        Type::Extern(_) => vec![(ty.clone(), there, leaves[0])],
        Type::Option(inner) => externs(context, inner, &leaves[1..], there & leaves[0].above(0)),
        Type::Vector => {
            let slot = Type::option(context.spec.input.clone());
            leaves
                .chunks(context.slot_width())
                .flat_map(|leaves| externs(context, &slot, leaves, there))
                .collect()
        }
        Type::Record(record) => {
            let mut rest = leaves;
            let fields = record.fields.iter().flat_map(|(_, ty)| {
                let (field, later) = rest.split_at(context.width(ty));
                rest = later;
                externs(context, ty, field, there)
            });
            fields.collect()
        }
        _ => Vec::new(),
    }
}

/// That the decision is of the output type, and holds no extern value that the vector and the
/// previous decision lack. Without a vector, it gives no value to a key that the previous one lacks.
pub fn decidable(context: &Context<'_>, decision: &[Term], vector: &World) -> Result<Term, GaveUp> {
    let (input, output) = (&context.spec.input, &context.spec.output);
    let needed = externs(context, output, decision, true.into());
    let mut held: Vec<_> = (vector.listed_values().filter(|_| !needed.is_empty()))
        .flat_map(|(present, value)| externs(context, input, value, present))
        .collect();
    for (given, leaves) in vector.given.iter() {
        held.extend(externs(context, &context.spec.given(given).ty, leaves, true.into()));
    }
    let found = needed.iter().map(|(ty, there, value)| {
        let sources = held.iter().filter(|(same, ..)| same == ty);
        there.implies(Term::any(sources.map(|(_, held, same)| *held & value.equals(*same))))
    });
    let invents_key = match (decision.first(), vector.size == Term::from(0)) {
        (Some(tag), true) if context.spec.key.is_some() => {
            vector.lacks_key(*context)? & tag.above(0)
        }
        _ => false.into(),
    };
    Ok(context.is_output(decision)? & Term::all(found) & !invents_key)
}

fn size_shape(context: Context<'_>, size: Size) -> Vec<(Term, Term)> {
    let sizes = context.sizes;
    let shape = [(sizes.n, size.n().into()), (sizes.t, size.t().into())];
    shape.into_iter().filter(|_| sizes.only.is_none()).collect()
}

/// The ways to lay out the proposals that a vector lacks, the simplest first.
fn added_styles(context: Context<'_>, size: Size) -> Vec<Style> {
    let known = |values: Vec<Value>| Style::Few(values.into_iter().map(Some).collect());
    match context.inputs(MOST_GROUPS) {
        _ if context.survey.names.is_none() => vec![Style::Direct],
        Some(values) => vec![known(values)],
        // With unknown counts, only known values keep a sum linear.
        None => (1..=3)
            .map(|count| Style::Few(vec![None; count]))
            .chain(Palette::new(context.at(size)).ok().map(|palette| known(palette.all())))
            .collect(),
    }
}

/// The families around a vector, which may have no slots, the simplest first. A run of consecutive
/// values is tried in the shape of `widest`.
fn families<'a>(
    context: Context<'a>,
    size: Size,
    vector: &'a Slots,
    widest: Option<&Slots>,
    values: Values,
) -> impl Iterator<Item = Family> + use<'a> {
    let along_a_run = widest.and_then(|vector| run_family(context, size, vector).ok().flatten());
    let grouped = added_styles(context, size).into_iter().filter_map(move |style| {
        grouped_family(context, size, vector, values, &style).ok().flatten()
    });
    along_a_run.into_iter().chain(grouped)
}

fn grouped_family(
    context: Context<'_>,
    size: Size,
    vector: &Slots,
    values: Values,
    style: &Style,
) -> Result<Option<Family>, GaveUp> {
    let mut layout = Layout::new(context, Frame::Known(vector), style)?;
    let mut example = Vec::new();
    if let Some(Entries::Grouped(groups)) =
        layout.vector.as_mut().map(|vector| &mut vector.anonymous)
    {
        // Sizes that need ever more values of a large type never run out.
        let endless = context.sizes.only.is_none() && context.inputs(MOST_GROUPS).is_none();
        if groups.len() > if endless { MOST_GROUPS / 2 } else { MOST_GROUPS } {
            return Ok(None);
        }
        example = groups.clone();
        for group in groups {
            group.copies = Copies::Any;
            group.value.take_if(|_| values == Values::Any);
        }
    }
    let scene = Scene::new(context, &layout)?;
    let mut shape = size_shape(context, size);
    for ((copies, value), group) in scene.vector.groups().zip(example) {
        if let (Copies::Exactly(known), Some(known_value)) = (group.copies, group.value) {
            shape.push((copies, known.into()));
            let leaves =
                value.iter().copied().zip(context.encode(&known_value, &context.spec.input)?);
            shape.extend(leaves.filter(|(leaf, known)| leaf != known));
        }
    }
    family(&scene, Lowering::new(context, &scene.crowds)?, true.into(), shape)
}

/// For a vector whose anonymous entries are consecutive: such vectors of any length.
fn run_family(context: Context<'_>, size: Size, vector: &Slots) -> Result<Option<Family>, GaveUp> {
    let spec = context.spec;
    let entries = anonymous_entries(context, vector);
    let leaves = |(value, _): &(Value, eval::Copies)| context.encode(value, &spec.input);
    let rows = entries.groups().iter().map(leaves).collect::<Result<Vec<_>, _>>()?;
    let [first, second, ..] = rows.as_slice() else { return Ok(None) };
    let tags = context.leaf_types(&spec.input).into_iter().map(|ty| ty == Type::Bool);
    let moves: Vec<_> =
        first.iter().zip(second).zip(tags).map(|((a, b), tag)| a != b && !tag).collect();
    let on_line = |(step, row): (usize, &Vec<Term>)| {
        (0..row.len()).all(|leaf| row[leaf] == first[leaf] + if moves[leaf] { step } else { 0 })
    };
    let needs_listing = spec.output.holds_extern() || context.survey.names.is_none();
    // A run may hold values that do not meet a condition.
    if needs_listing
        || spec.input_condition.is_some()
        || entries.groups().iter().any(|(_, copies)| *copies > 1)
        || !rows.iter().enumerate().all(on_line)
    {
        return Ok(None);
    }
    let mut layout = Layout::new(context, Frame::Known(vector), &Style::Counted)?;
    let Some(length) = length_like(context, size, vector)? else { return Ok(None) };
    if let Some(vector) = &mut layout.vector {
        (vector.anonymous, vector.length) = (Entries::Counted, Some(length));
    }
    let scene = Scene::new(context, &layout)?;
    let length = scene.vector.size - scene.vector.named_present();
    let (lowering, fits) = Lowering::new(context, &scene.crowds)?
        .along(Run { first: first.clone(), moves }, length)?;
    // In a bounded type a run ends, and would leave only enormous sizes open.
    if context.sizes.only.is_none() && fits.as_truth().is_none() {
        return Ok(None);
    }
    family(&scene, lowering, fits, size_shape(context, size))
}

/// A length that follows from the size alone, and is that of the example.
fn length_like(context: Context<'_>, size: Size, vector: &Slots) -> Result<Option<Term>, GaveUp> {
    let ([least, most], example) = (context.lengths()?, eval::lengths(context.spec, size)?);
    let lengths = [
        (least, example.least),
        (context.sizes.n - context.sizes.t, size.quorum()),
        (most, example.most),
    ];
    Ok(lengths.into_iter().find(|(_, length)| *length == vector.filled()).map(|(length, _)| length))
}

/// The sizes around an instance at which `goal` also has one.
pub fn sizes_like(
    context: Context<'_>,
    statement: &str,
    instance: &Instance,
    goal: Goal<'_>,
    values: Values,
    proof: &mut Proof,
) -> Result<Term, GaveUp> {
    let Instance { size, vector, scenario, .. } = instance;
    let mut seen: Vec<_> = vector
        .values()
        .chain(scenario.proposals.values())
        .chain(&scenario.pool)
        .cloned()
        .map(Some)
        .collect();
    seen.sort();
    seen.dedup();
    if seen.len() > MOST_GROUPS {
        return Err(GaveUp::because("the counterexamples need ever more values"));
    }
    if values == Values::Any {
        seen.fill(None);
    }
    let frame = if vector.is_empty() { Frame::Alone } else { Frame::AnyVector };
    let scene = Scene::new(context, &Layout::new(context, frame, &Style::Few(seen))?)?;
    let formula = Lowering::new(context, &[])?.lower_with_lemmas(goal(&scene)?) & scene.all_facts();
    let (sizes, has_quotients) = (context.sizes, pins_the_size(formula, &context));
    let formula = if has_quotients { formula.with_quotients_multiplied_out() } else { formula };
    if pins_the_size(formula, &context) {
        return Err(no_pattern());
    }
    let mut region_where = |wanted: Term| {
        let model = Solver::solve(formula & wanted, context.budget)?;
        let kept = [sizes.n, sizes.t];
        model.map(|it| proof.generalize(statement, formula, &it, &kept, context.budget)).transpose()
    };
    let mut region = region_where(sizes.is(*size))?.ok_or_else(no_pattern)?;
    // A lie that moves a mean far enough may do so only up to some vast size. Then the same values
    // in other numbers must show the rest, for no example of that size could be replayed.
    for _ in (0..MOST_GROUPS).filter(|_| has_quotients) {
        let Some(more) = region_where(!region)? else { break };
        region = region | more;
    }
    Ok(region)
}

/// The sizes around `size` at which vectors like these, or with none all configurations, leave no
/// decision in common.
pub fn hopeless_like(
    context: Context<'_>,
    size: Size,
    (vector, widest): (&Slots, Option<&Slots>),
    values: Values,
    proof: &mut Proof,
) -> Result<Term, GaveUp> {
    for family in families(context, size, vector, widest, values) {
        let mut attempt = Proof::default();
        let budget = context.budget.share(SHARE_A_FAMILY);
        if let Ok(region) = family.hopeless_sizes(context.sizes, budget, &mut attempt) {
            proof.append(attempt);
            return Ok(region);
        }
        context.budget.check()?;
    }
    Err(no_pattern())
}

/// The configurations around one vector, or around none, where no short list rejects everything.
pub struct Pattern(Vec<Family>);

impl Pattern {
    pub fn new(context: Context<'_>, vector: &Slots) -> Self {
        let around = |size| families(context, size, vector, Some(vector), Values::Same);
        Self(context.sizes.only.into_iter().flat_map(around).collect())
    }

    /// Decisions like `example` that are all rejected, as a formula over `unknown`.
    pub fn rejected_like(
        &self,
        context: Context<'_>,
        example: &Value,
        unknown: &[Term],
        proof: &mut Proof,
    ) -> Result<Option<Term>, GaveUp> {
        let example = context.encode(example, &context.spec.output)?;
        let mut regions =
            self.0.iter().map(|it| it.rejected_like(context.budget, proof, &example, unknown));
        regions.find_map(Result::transpose).transpose()
    }
}

/// Projection fixes one factor of each product, which over all sizes would never end.
fn pins_the_size(formula: Term, context: &Context<'_>) -> bool {
    context.sizes.only.is_none() && formula.is_nonlinear()
}

fn no_pattern() -> GaveUp {
    GaveUp::because("the counterexamples follow no pattern that can be proved")
}

fn family(
    scene: &Scene<'_>,
    mut lowering: Lowering<'_>,
    fits: Term,
    shape: Vec<(Term, Term)>,
) -> Result<Option<Family>, GaveUp> {
    let rejection = lowering.lower_with_lemmas(!scene.admits(&scene.decision)?)
        & Term::all(scene.facts.iter().copied());
    let family = Family {
        rejection,
        decision: scene.decision.clone(),
        decidable: decidable(&scene.context, &scene.decision, &scene.vector)?,
        is_vector: Term::all(scene.vector_facts.iter().copied()) & fits & scene.context.sizes.range,
        shape,
    };
    Ok((lowering.is_exact() && !pins_the_size(rejection, &scene.context)).then_some(family))
}

impl Family {
    fn at_example(&self) -> Term {
        Term::all(self.shape.iter().map(|(unknown, value)| unknown.equals(*value)))
    }

    fn kept(&self) -> Vec<Term> {
        self.shape
            .iter()
            .map(|(unknown, _)| *unknown)
            .chain(self.decision.iter().copied())
            .collect()
    }

    /// A region of shapes and decisions that are all rejected, around `decision` for the example.
    fn rejected_around(
        &self,
        budget: Budget,
        proof: &mut Proof,
        decision: &[Term],
    ) -> Result<Option<Term>, GaveUp> {
        let here = self.at_example() & equal(&self.decision, decision);
        let Some(model) = Solver::solve(self.rejection & here, budget)? else {
            return Ok(None);
        };
        let statement = "each decision in a region is rejected by a configuration made for it";
        Ok(Some(proof.generalize(statement, self.rejection, &model, &self.kept(), budget)?))
    }

    /// Decisions like `example` that the example's vector rules out, as a formula over `unknown`.
    fn rejected_like(
        &self,
        budget: Budget,
        proof: &mut Proof,
        example: &[Term],
        unknown: &[Term],
    ) -> Result<Option<Term>, GaveUp> {
        let renaming = self.decision.iter().copied().zip(unknown.iter().copied());
        let renaming = self.shape.iter().copied().chain(renaming).collect();
        Ok(self.rejected_around(budget, proof, example)?.map(|region| region.substitute(&renaming)))
    }

    /// The sizes around the example at which some vector of the family rules out every decision.
    fn hopeless_sizes(
        &self,
        sizes: Sizes,
        budget: Budget,
        proof: &mut Proof,
    ) -> Result<Term, GaveUp> {
        let mut spared = vec![self.decidable];
        let mut solver = Solver::with(self.decidable & self.at_example(), budget)?;
        while let Some(model) = solver.model()? {
            let decision: Vec<_> = self.decision.iter().map(|leaf| model.constant(*leaf)).collect();
            let region = self
                .rejected_around(budget, proof, &decision)?
                .filter(|_| spared.len() < MOST_REGIONS);
            let region = region.ok_or_else(no_pattern)?;
            solver.assert(!region)?;
            spared.push(!region);
        }
        let (spared, shape) = (Term::all(spared), &self.kept()[..self.shape.len()]);
        let hopeless = self.is_vector & !eliminate(spared, shape, self.is_vector, budget)?;
        proof.refute(
            "those regions cover every decision for a family of vectors",
            hopeless & spared,
            budget,
        )?;
        let model = Model::default();
        self.shape.iter().for_each(|(unknown, value)| model.extend(*unknown, model.number(*value)));
        if !model.holds(hopeless) {
            return Err(no_pattern());
        }
        let statement = "each size in a region has a vector of that family";
        proof.generalize(statement, hopeless, &model, &[sizes.n, sizes.t], budget)
    }
}
