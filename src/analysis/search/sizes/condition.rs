//! Writes a set of sizes as simply as it can: guess on sample sizes, then prove the guess equal.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::analysis::encode::Context;
use crate::analysis::logic::{GaveUp, Linear, Model, Node, Solver, Term, cases};
use crate::analysis::search::synthesis::Dictionary;
use crate::ir::{BinaryOp, Expr};

const SAMPLED_UP_TO: i128 = 24;
const MOST_GUESSES: usize = 40;
const MOST_ALTERNATIVES: usize = 4;

/// `a·n + b·t + c`, compared with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Atom {
    a: i128,
    b: i128,
    c: i128,
    test: Test,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Test {
    AtLeast,
    Below,
    Equal,
}

impl Atom {
    fn holds(self, (n, t): (i128, i128)) -> bool {
        let value = self.a * n + self.b * t + self.c;
        match self.test {
            Test::AtLeast => value >= 0,
            Test::Below => value < 0,
            Test::Equal => value == 0,
        }
    }

    fn term(self, n: Term, t: Term) -> Term {
        let value = n * BigInt::from(self.a) + t * BigInt::from(self.b) + BigInt::from(self.c);
        match self.test {
            Test::AtLeast => value.at_least(0),
            Test::Below => value.below(0),
            Test::Equal => value.equals(0),
        }
    }

    fn cost(self) -> i128 {
        // `n > 3 * t` is as plain as `n >= 3 * t`, though its constant is -1.
        let constant =
            if self.test == Test::Equal { self.c.abs() } else { self.c.max(-1 - self.c) };
        let names = i128::from(self.a != 0) + i128::from(self.b != 0);
        4 * self.a.abs() + self.b.abs() + 3 * constant + 2 * names
            - i128::from(self.test == Test::Equal && self.a == 0) * 4
    }
}

/// The comparisons to build from, plainest first: common ones, and those of `formula`.
fn atoms(formula: Term, n: Term, t: Term) -> Vec<Atom> {
    let mut lines: Vec<_> = (1..=3)
        .flat_map(|a| (0..=10).flat_map(move |b| (-6..=3).map(move |c| (a, -b, c))))
        .collect();
    lines.extend((-12..0).map(|c| (0, 1, c)));
    for atom in formula.subterms_where(Term::is_formula) {
        if let Node::AtMostZero(side) | Node::IsZero(side) = *atom.node() {
            let side = Linear::of(side);
            let line = [side.coefficient(n), side.coefficient(t), side.constant]
                .map(|number| number.to_i32());
            if let [Some(a), Some(b), Some(c)] = line {
                lines.extend([c, c.saturating_sub(1)].map(|c| (a.into(), b.into(), c.into())));
            }
        }
    }
    let tests = [Test::AtLeast, Test::Below, Test::Equal];
    let mut atoms: Vec<_> =
        lines.into_iter().flat_map(|(a, b, c)| tests.map(|test| Atom { a, b, c, test })).collect();
    atoms.sort_by_key(|atom| atom.cost());
    atoms
}

/// Which of the sample sizes something holds at.
#[derive(Clone, PartialEq, Eq)]
struct Mask(Vec<u64>);

impl Mask {
    fn of(points: &[(i128, i128)], holds: impl Fn((i128, i128)) -> bool) -> Self {
        Self(
            points
                .chunks(64)
                .map(|chunk| {
                    chunk.iter().fold(0, |bits, point| bits << 1 | u64::from(holds(*point)))
                })
                .collect(),
        )
    }

    fn and(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(a, b)| a & b).collect())
    }

    fn without(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(a, b)| a & !b).collect())
    }

    fn count(&self) -> u32 {
        self.0.iter().map(|bits| bits.count_ones()).sum()
    }
}

/// A short disjunction of one or two atoms each that holds at `yes` and at none of `no`.
fn guess(atoms: &[Atom], yes: &[(i128, i128)], no: &[(i128, i128)]) -> Option<Vec<Vec<Atom>>> {
    if no.is_empty() && !yes.is_empty() {
        return Some(vec![Vec::new()]);
    }
    let mut masks: Vec<(Atom, Mask, Mask)> = Vec::new();
    for atom in atoms {
        let [gains, costs] = [yes, no].map(|points| Mask::of(points, |point| atom.holds(point)));
        if gains.count() > 0 && !masks.iter().any(|(_, a, b)| (a, b) == (&gains, &costs)) {
            masks.push((*atom, gains, costs));
        }
    }
    let (safe, risky): (Vec<_>, Vec<_>) =
        masks.iter().partition(|(_, _, costs)| costs.count() == 0);
    let mut terms: Vec<_> =
        safe.iter().map(|(atom, gains, _)| (vec![*atom], gains.clone())).collect();
    let mut open = Mask::of(yes, |_| true);
    if !terms.iter().any(|(_, gains)| *gains == open) {
        for (index, (second, gains, costs)) in risky.iter().enumerate() {
            let fits = risky[..index]
                .iter()
                .filter(|(_, _, other)| other.0.iter().zip(&costs.0).all(|(a, b)| a & b == 0));
            terms.extend(fits.map(|(first, others, _)| (vec![*first, *second], gains.and(others))));
        }
    }
    let mut chosen = Vec::new();
    while open.count() > 0 {
        // `max_by_key` keeps the last of equals, and the plainest come first.
        let (term, gains) = terms.iter().rev().max_by_key(|(_, gains)| gains.and(&open).count())?;
        if chosen.len() == MOST_ALTERNATIVES {
            return None;
        }
        open = open.without(gains);
        chosen.push(term.clone());
    }
    chosen.sort_by_key(|term| term.iter().any(|atom| atom.test != Test::AtLeast));
    Some(chosen)
}

/// An expression over `n` and `t` that equals `formula` at the sizes in `range`.
pub fn simplest_condition(
    context: Context<'_>,
    formula: Term,
    range: Term,
) -> Result<Expr, GaveUp> {
    let (n, t) = (context.sizes.n, context.sizes.t);
    let (dictionary, atoms) = (Dictionary::new(context), atoms(formula, n, t));
    let mut points = [Vec::new(), Vec::new()];
    let add = |points: &mut [Vec<_>; 2], point: (i128, i128)| {
        let model = Model::default();
        model.extend(n, point.0.into());
        model.extend(t, point.1.into());
        if model.holds(range) {
            points[usize::from(model.holds(formula))].push(point);
        }
    };
    (2..=SAMPLED_UP_TO).for_each(|n| (1..n).for_each(|t| add(&mut points, (n, t))));
    let mut solver = Solver::with(range, context.budget)?;
    let mut found = None;
    for _ in 0..MOST_GUESSES {
        let Some(guess) = guess(&atoms, &points[1], &points[0]) else { break };
        let guess: Vec<Vec<_>> =
            guess.iter().map(|term| term.iter().map(|atom| atom.term(n, t)).collect()).collect();
        let differs =
            !formula.iff(Term::any(guess.iter().map(|term| Term::all(term.iter().copied()))));
        let Some(model) = solver.model_with(differs)? else {
            found = Some(guess);
            break;
        };
        let Some((n, t)) = model.number(n).to_i64().zip(model.number(t).to_i64()) else {
            break;
        };
        add(&mut points, (n.into(), t.into()));
    }
    let found = match found {
        Some(found) => found,
        None => cases(formula, range, context.budget)?.into_iter().map(Term::conjuncts).collect(),
    };
    let conjunction = |term: &Vec<Term>| {
        Some(Expr::joined(
            BinaryOp::And,
            term.iter().map(|atom| dictionary.formula(*atom)).collect::<Option<Vec<_>>>()?,
        ))
    };
    let terms = found.iter().map(conjunction).collect::<Option<Vec<_>>>();
    Ok(Expr::joined(
        BinaryOp::Or,
        terms.ok_or_else(|| GaveUp::because("the condition cannot be written in the language"))?,
    ))
}
