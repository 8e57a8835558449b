//! Finds a vector and a configuration with some fault, or proves that there are none, by trying
//! layouts from the cheapest to the most explicit.

use std::cell::Cell;

use super::{Answer, Proof};
use crate::analysis::counting::{Lowering, Realization};
use crate::analysis::encode::{Context, Frame, Instance, Palette, Scene, Style, complete_styles};
use crate::analysis::logic::{GaveUp, Solver, Term, Work};
use crate::value::Size;

/// Up to this many processes, listing them soon beats nonlinear arithmetic.
const FEW_PROCESSES: usize = 12;
const NONLINEAR_WORK: Work = Work::units(60);

const DEEPEST_SPLIT: u32 = 5;
const SMALL_VALUE: usize = 20;
const STEPS_BEFORE_SHORTCUT: usize = 1;
const SHORTCUT_WORK: Work = Work::units(400);
const MOST_REFINEMENTS: usize = 200;

pub type Goal<'g> = &'g dyn Fn(&Scene<'_>) -> Result<Term, GaveUp>;
/// Replays an instance through the interpreter.
pub type Confirm<'c> = &'c dyn Fn(&Instance) -> Result<bool, GaveUp>;

enum Outcome {
    Found(Box<Instance>),
    /// None of these formulas has a model.
    Impossible(Vec<Term>),
}

fn styles(context: Context<'_>) -> Vec<Style> {
    let mut styles = complete_styles(context);
    let many = context.sizes.only.is_none_or(|size| size.n() > 7) || context.spec.counts_members();
    let few = match styles.as_slice() {
        [Style::Counted, Style::Listed(_), ..] => Vec::new(),
        [Style::Counted, ..] => vec![Style::Few(vec![None; 2]), Style::Few(vec![None; 4])],
        _ => return styles,
    };
    if many {
        let known =
            Palette::new(context).map(|it| Style::Few(it.all().into_iter().map(Some).collect()));
        styles.splice(1..1, known.into_iter().chain(few));
    }
    styles
}

/// Most counterexamples need only three values, and those are found without any lemma.
fn with_few_values(
    context: Context<'_>,
    frame: Frame<'_>,
    goal: Goal<'_>,
    confirm: Confirm<'_>,
) -> Option<Instance> {
    let hasty = context.given(context.budget.share(8).at_most(SHORTCUT_WORK));
    let scene = Scene::laid_out(hasty, frame, &Style::Few(vec![None; 3])).ok()?;
    match solve(&scene, goal(&scene).ok()?, confirm, Help::None).ok()? {
        Outcome::Found(instance) => Some(*instance),
        Outcome::Impossible(_) => None,
    }
}

/// An instance of `goal` that `confirm` accepts. `None` is a proof, recorded as `absence`.
pub fn find(
    context: Context<'_>,
    absence: &str,
    frame: Frame<'_>,
    goal: Goal<'_>,
    confirm: Confirm<'_>,
    proof: &mut Proof,
) -> Result<Option<Instance>, GaveUp> {
    let styles = styles(context);
    let mut last = GaveUp::because("a property that tells processes apart needs a system size");
    let mut was_encoded = false;
    for (index, style) in styles.iter().enumerate() {
        // Naming every process helps only an expression that needs the names.
        if was_encoded && matches!(style, Style::Direct) {
            break;
        }
        let is_last = styles.get(index + 1).is_none_or(|next| matches!(next, Style::Direct));
        let allowed = match style {
            _ if is_last => context,
            Style::Few(_) => context.sharing(3),
            _ if styles[index + 1..].iter().any(|it| matches!(it, Style::Listed(_))) => {
                context.sharing(3)
            }
            _ => context.given(context.budget.mostly()),
        };
        let outcome = Scene::laid_out(allowed, frame, style).and_then(|mut scene| {
            let formula = goal(&scene)?;
            was_encoded = true;
            let few = context.sizes.only.is_some_and(|size| size.n() <= FEW_PROCESSES);
            if few && !is_last && formula.is_nonlinear() {
                scene.context.budget = scene.context.budget.at_most(NONLINEAR_WORK);
            }
            if formula.is_nonlinear()
                && let Some(outcome) = by_number_of_correct(&scene, goal, confirm)?
            {
                return Ok(outcome);
            }
            let few_values = || with_few_values(context, frame, goal, confirm);
            solve(&scene, formula, confirm, Help::Shortcut(&few_values))
        });
        match outcome {
            Ok(Outcome::Found(instance)) => return Ok(Some(*instance)),
            Ok(Outcome::Impossible(_)) if matches!(style, Style::Few(_)) => {}
            Ok(Outcome::Impossible(formulas)) => {
                formulas.into_iter().for_each(|it| proof.record(absence, it, Answer::Unsat));
                return Ok(None);
            }
            Err(gave_up) => last = gave_up,
        }
        context.budget.check()?;
    }
    Err(last)
}

/// One query for each number of correct processes, if that makes the goal linear, as it does for
/// a rule about the mean.
fn by_number_of_correct(
    scene: &Scene<'_>,
    goal: Goal<'_>,
    confirm: Confirm<'_>,
) -> Result<Option<Outcome>, GaveUp> {
    let Ok(system) = scene.context.system() else { return Ok(None) };
    let (fewest, most, mut formulas) = (system.fewest_correct(), system.size.n(), Vec::new());
    let needs_sums = Cell::new(false);
    if most > Size::MAX_PROCESSES {
        return Ok(None);
    }
    for correct in std::iter::once(most).chain(fewest..most) {
        let scene = scene.with_correct(correct);
        let formula = goal(&scene)?;
        if formula.is_nonlinear() {
            return Ok(None);
        }
        match solve(&scene, formula, confirm, Help::Sums(&needs_sums))? {
            Outcome::Impossible(more) => formulas.extend(more),
            found => return Ok(Some(found)),
        }
    }
    Ok(Some(Outcome::Impossible(formulas)))
}

#[derive(Clone, Copy)]
enum Help<'a> {
    None,
    /// It is tried once, when the lemmas begin to pile up.
    Shortcut(&'a dyn Fn() -> Option<Instance>),
    /// Whether a query like this one needed the lemmas on sums, so that they should come at once.
    Sums(&'a Cell<bool>),
}

fn solve(
    scene: &Scene<'_>,
    goal: Term,
    confirm: Confirm<'_>,
    help: Help<'_>,
) -> Result<Outcome, GaveUp> {
    if goal.as_truth() == Some(false) {
        return Ok(Outcome::Impossible(vec![goal]));
    }
    let Context { spec, sizes, budget, .. } = scene.context;
    let mut lowering = Lowering::new(scene.context, &scene.crowds)?;
    let mut solver = if sizes.only.is_some() || !spec.is_linear() {
        Solver::new(budget)
    } else {
        Solver::nonlinear(budget)
    };
    let goal = lowering.lower(goal);
    solver.assert(goal & scene.all_facts())?;
    lowering.instantiate();
    if matches!(help, Help::Sums(were_needed) if were_needed.get()) {
        lowering.tighten_sums();
    }
    for step in 0..MOST_REFINEMENTS {
        if let (STEPS_BEFORE_SHORTCUT, Help::Shortcut(shortcut)) = (step, help)
            && let Some(instance) = shortcut()
        {
            return Ok(Outcome::Found(Box::new(instance)));
        }
        solver.assert(lowering.take_lemmas())?;
        let small = sizes.only.map(|size| solver.all_within(Term::from(size.n()) + SMALL_VALUE));
        let few_members =
            small.iter().flat_map(|small| scene.wishes().into_iter().map(|few| few & *small));
        let wishes: Vec<_> = few_members.chain(sizes.wishes()).chain(small).collect();
        let model = match scene.configuration.named.len() > FEW_PROCESSES {
            // Left to itself, Z3 would try the ways to choose `t` processes before the one at fault.
            true => solver.model_of_any(&goal.alternatives(DEEPEST_SPLIT), &wishes)?,
            false => solver.model_preferring(&wishes)?,
        };
        let Some(model) = model else {
            return Ok(Outcome::Impossible(vec![solver.asserted()]));
        };
        let Realization::Bags(census) = lowering.realize(&model)? else { continue };
        let instance = scene.read(&model, &census)?;
        if confirm(&instance)? {
            return Ok(Outcome::Found(Box::new(instance)));
        }
        if let Help::Sums(were_needed) = help {
            were_needed.set(true);
        }
        if !lowering.sharpen() {
            break;
        }
    }
    Err(GaveUp::because("the solver's counterexamples do not hold up when replayed"))
}
