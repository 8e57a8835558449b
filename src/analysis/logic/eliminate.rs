//! Removes unknowns from formulas, and puts formulas in their plainest form.

use super::GaveUp;
use super::{Budget, Solver, Term, project};

const MOST_REGIONS: usize = 400;

/// A formula over `kept` that holds wherever some values of the other unknowns satisfy
/// `formula`. Only places where `within` holds are explored.
pub fn eliminate(
    formula: Term,
    kept: &[Term],
    within: Term,
    budget: Budget,
) -> Result<Term, GaveUp> {
    let mut solver = Solver::with(formula & within, budget)?;
    let mut regions = Vec::new();
    while let Some(model) = solver.model()? {
        if regions.len() == MOST_REGIONS {
            return Err(GaveUp::because("the property splits into too many cases"));
        }
        let region = project(formula, &model, kept).region;
        solver.assert(!region)?;
        regions.push(region);
    }
    Ok(Term::any(regions))
}

/// Few and short conjunctions whose disjunction equals `formula` wherever `context` holds.
pub fn cases(formula: Term, context: Term, budget: Budget) -> Result<Vec<Term>, GaveUp> {
    let mut uncovered = Solver::with(context & formula, budget)?;
    let mut outside = Solver::with(context & !formula, budget)?;
    let mut cases = Vec::new();
    while let Some(model) = uncovered.model()? {
        if cases.len() == MOST_REGIONS {
            return Err(GaveUp::because("the property splits into too many cases"));
        }
        let literals = model.implicant(formula, &|_| true);
        let case = Term::all(outside.core(&literals)?.into_iter().map(|index| literals[index]));
        uncovered.assert(!case)?;
        cases.push(case);
    }
    let negated: Vec<_> = cases.iter().map(|case| !*case).collect();
    let needed = Solver::with(context & formula, budget)?.core(&negated)?;
    Ok(needed.into_iter().map(|index| cases[index]).collect())
}
