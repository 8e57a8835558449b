//! Makes Λ read as a person would write it. Every change is proved, here or by the judge.

use std::cmp::Reverse;

use super::budgets;
use super::synthesis::{Found, Origin, SHORT, Synthesizer, is_short};
use crate::analysis::encode::Context;
use crate::analysis::judge::{Draft, Proof, fault_of};
use crate::analysis::logic::Budget;
use crate::ir::{Aggregate, Expr, Kind, Spec, Type, Var};
use crate::print::{self, is_same};

const MOST_NODES: usize = 1500;
const MOST_NAMES: usize = 12;
/// Nothing shorter is worth a name.
const SHORTEST_NAMED: usize = "mode(vector)".len();

/// The ways to write an expression for the judge, the best first. The last is as it stands.
pub fn drafts(spec: &Spec, found: &Found) -> Vec<Draft> {
    let plain = print::expression(spec, &found.lambda);
    let is_as_built = found.origin == Origin::AsBuilt;
    let mut trees = vec![found.lambda.clone()];
    let is_small = found.lambda.descendants().nth(MOST_NODES).is_none();
    if is_small && (plain.len() > SHORT || !is_as_built) {
        let expanded = found.lambda.without_lets(MOST_NODES);
        let expanded = expanded.filter(|_| found.origin != Origin::Shaped);
        trees.splice(
            0..0,
            expanded.iter().chain([&found.lambda]).map(|it| named(spec, it, MOST_NAMES)),
        );
    }
    if is_as_built {
        trees.insert(0, trees[0].with_clamps());
    }
    let mut texts: Vec<_> = trees.iter().map(|tree| print::abbreviated(spec, tree)).collect();
    texts.sort_by_key(|text| text.len() > SHORT.max(plain.len()));
    texts.push(plain);
    texts.dedup();
    let tree = is_as_built.then(|| found.lambda.clone());
    texts.into_iter().map(|text| Draft { text, tree: tree.clone() }).collect()
}

/// Whether it is short once its repeated parts have names.
pub fn is_readable(spec: &Spec, lambda: &Expr) -> bool {
    const MOST_CHARACTERS: usize = 250;
    let found = Found { lambda: lambda.clone(), origin: Origin::Assembled };
    drafts(spec, &found).iter().any(|draft| draft.text.len() <= MOST_CHARACTERS)
}

/// Drops the cases and conditions of a long Λ that it is right without. A pick is left alone, for
/// running clusters hold its digest.
pub fn polish(context: Context<'_>, synthesizer: &mut Synthesizer<'_>, mut found: Found) -> Found {
    let context = context.given(Budget::of(budgets::POLISH));
    let mut position = 0;
    let is_worth_it = found.origin != Origin::AsBuilt && !is_short(context.spec, &found.lambda);
    while is_worth_it && context.budget.check().is_ok() {
        let Some(part) = found.lambda.descendants().nth(position) else { break };
        let mut shorter = stand_ins(part).into_iter().map(|it| replaced(&found.lambda, part, it));
        match shorter.find(|lambda| is_right(context, synthesizer, lambda)) {
            Some(lambda) => {
                found = Found::made_from([&found], lambda);
                // What is left of a clamp may be needless too.
                if found.origin == Origin::Shaped {
                    position = 0;
                }
            }
            None => position += 1,
        }
    }
    found
}

/// The operands that could take the place of an expression.
fn stand_ins(part: &Expr) -> Vec<&Expr> {
    let binders = part.binders();
    let is_bound = |id: &u32| binders.iter().any(|var| var.id == *id);
    let mut operands = part.children();
    operands.retain(|it| it.ty.is_like(&part.ty) && !it.free_variables().iter().any(is_bound));
    operands.sort_by_cached_key(|operand| operand.descendants().count());
    operands
}

/// `root` with the very node `old` replaced.
fn replaced(root: &Expr, old: &Expr, new: &Expr) -> Expr {
    let mut position = root.descendants().position(|part| std::ptr::eq(part, old));
    replace_nth(root, &mut position, new)
}

/// `position` counts down the nodes in the order of `descendants`.
fn replace_nth(expr: &Expr, position: &mut Option<usize>, new: &Expr) -> Expr {
    let Some(left) = position.take() else { return expr.clone() };
    *position = left.checked_sub(1);
    if left == 0 { new.clone() } else { expr.map(|it| replace_nth(it, position, new)) }
}

fn is_right(context: Context<'_>, synthesizer: &mut Synthesizer<'_>, lambda: &Expr) -> bool {
    if synthesizer.fits(lambda, context.budget) != Ok(true) {
        return false;
    }
    match fault_of(context, lambda, synthesizer.frame, &mut Proof::default()) {
        Ok(Some(fault)) => {
            // A vector that cannot be noted only costs another proof.
            synthesizer.observe(fault.size, &fault.vector, Some(fault.scenario)).ok();
            false
        }
        outcome => outcome.is_ok(),
    }
}

/// With a `let` for each part that repeats, the largest first. A `let` is evaluated at once, so
/// the result may be undefined where `expr` is not.
fn named(spec: &Spec, expr: &Expr, names_left: usize) -> Expr {
    let mut parts: Vec<_> = expr.descendants().filter(|it| can_be_named(it)).collect();
    parts.sort_by_cached_key(|part| Reverse(part.descendants().count()));
    let repeated = parts.into_iter().find(|part| {
        uses(expr, part) > 1 && print::abbreviated(spec, part).len() >= SHORTEST_NAMED
    });
    match repeated.filter(|_| names_left > 0) {
        Some(part) => named(spec, &bind(expr, part, &Var::fresh(name_for(part))), names_left - 1),
        None => expr.clone(),
    }
}

fn can_be_named(part: &Expr) -> bool {
    let is_vector = |expr: &Expr| matches!(*expr.kind, Kind::Entries(_));
    match &*part.kind {
        Kind::Aggregate(Aggregate::Size, bag) => !is_vector(bag),
        Kind::Collect { .. } | Kind::Count { .. } | Kind::Aggregate(..) | Kind::Kth { .. } => true,
        Kind::Quantify { .. } | Kind::Match { .. } | Kind::If { .. } | Kind::Binary(..) => {
            part.descendants().any(is_vector)
        }
        _ => false,
    }
}

fn uses(expr: &Expr, part: &Expr) -> usize {
    expr.descendants().filter(|other| is_same(part, other)).count()
}

/// Names the part in the smallest expression that holds all its uses, but outside any loop that
/// it does not depend on.
fn bind(expr: &Expr, part: &Expr, var: &Var) -> Expr {
    let (total, needs) = (uses(expr, part), part.free_variables());
    let is_needed = expr.binders().iter().any(|binder| needs.contains(&binder.id));
    let is_loop =
        matches!(*expr.kind, Kind::Collect { .. } | Kind::Count { .. } | Kind::Quantify { .. });
    let has_all = |operand: &Expr| uses(operand, part) == total;
    if is_needed || !is_loop && expr.children().into_iter().any(has_all) {
        return expr.map(|it| if uses(it, part) > 0 { bind(it, part, var) } else { it.clone() });
    }
    let body = expr.rewrite(&|other| is_same(part, other).then(|| var.of_type(&part.ty)));
    part.clone().bound_as(var.clone(), body)
}

fn name_for(part: &Expr) -> &str {
    match (&*part.kind, &part.ty) {
        (Kind::Count { .. } | Kind::Aggregate(Aggregate::Size, _), _) => "votes",
        (Kind::Collect { element, .. }, _) if matches!(*element.kind, Kind::Var(_)) => "kept",
        (_, Type::Bag(_)) => "values",
        (_, Type::Bool) => "holds",
        _ => "d",
    }
}
