//! Model-based projection: from one model of `∃x. φ(x, y)`, a whole region of such `y`.
//!
//! Z3 has its own, but what it returns differs between versions and is sometimes wrong. This one
//! also names an `x` for each `y`, so that a query without quantifiers can check the region.

use rustc_hash::{FxHashMap, FxHashSet};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::{Linear, Model, Node, Term};

/// Pairing every lower with every upper bound is exact, but only worth it for a few pairs.
const MOST_PAIRS: usize = 64;

pub struct Projection {
    /// A conjunction over the kept unknowns that holds in the model.
    pub region: Term,
    /// In the order of elimination: each value may use the unknowns that come after it.
    values: Vec<(Term, Term)>,
}

impl Projection {
    /// For each eliminated unknown, a value over the kept ones that makes the formula true
    /// throughout the region.
    pub fn witness(&self) -> FxHashMap<Term, Term> {
        let mut witness = FxHashMap::default();
        for (unknown, value) in self.values.iter().rev() {
            let value = value.substitute(&witness);
            witness.insert(*unknown, value);
        }
        witness
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Relation {
    AtMostZero,
    IsZero,
    MultipleOf(BigInt),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Constraint {
    side: Linear,
    relation: Relation,
}

/// Projects `formula`, which holds in `model`, onto the unknowns in `kept`.
pub fn project(formula: Term, model: &Model, kept: &[Term]) -> Projection {
    let mut projector = Projector {
        model,
        tainted: FxHashSet::default(),
        pending: vec![formula],
        linearized: FxHashMap::default(),
        literals: Vec::new(),
        constraints: Vec::new(),
        unknowns: Vec::new(),
        values: Vec::new(),
    };
    for term in formula.subterms_where(|_| true) {
        let tainted = match &*term.node() {
            Node::Var(_) | Node::Flag(_) if kept.contains(&term) => false,
            Node::Var(_) => {
                projector.unknowns.push(term);
                true
            }
            Node::Flag(_) => {
                projector.values.push((term, model.constant(term)));
                true
            }
            node => node.children().iter().any(|child| projector.tainted.contains(child)),
        };
        if tainted {
            projector.tainted.insert(term);
        }
    }
    projector.gather();
    projector.eliminate_all();
    let constraints = projector.constraints.iter().map(Constraint::formula);
    let region = Term::all(projector.literals.iter().copied().chain(constraints));
    Projection { region, values: projector.values }
}

impl Constraint {
    fn formula(&self) -> Term {
        let side = self.side.clone().term();
        match &self.relation {
            Relation::AtMostZero => side.at_most(0),
            Relation::IsZero => side.equals(0),
            Relation::MultipleOf(modulus) => {
                side.equals(side.divided_by(modulus.clone()) * modulus.clone())
            }
        }
    }

    /// In lowest terms; `None` if it says nothing. It holds in the model, so it is never false.
    fn normalized(mut self) -> Option<Self> {
        let mut content = self.side.content();
        if let Relation::MultipleOf(modulus) = &mut self.relation {
            self.side.parts.iter_mut().for_each(|(_, factor)| *factor = factor.mod_floor(modulus));
            self.side.parts.retain(|(_, factor)| !factor.is_zero());
            self.side.constant = self.side.constant.mod_floor(modulus);
            content = self.side.content().gcd(modulus);
            *modulus /= &content;
        }
        (!self.side.parts.is_empty()).then(|| Self { side: self.side.reduced(&content), ..self })
    }

    /// With `scale · unknown` replaced by `value`, for a positive `scale`.
    fn with_value(&self, unknown: Term, scale: &BigInt, value: &Linear) -> Self {
        let factor = self.side.coefficient(unknown);
        let side = self.side.without(unknown).scaled(scale).plus(value.clone().scaled(&factor));
        let relation = match &self.relation {
            Relation::MultipleOf(modulus) => Relation::MultipleOf(modulus * scale),
            other => other.clone(),
        };
        Self { side, relation }
    }
}

struct Projector<'a> {
    model: &'a Model,
    /// The subterms that hold an unknown to eliminate.
    tainted: FxHashSet<Term>,
    pending: Vec<Term>,
    linearized: FxHashMap<Term, Linear>,
    literals: Vec<Term>,
    constraints: Vec<Constraint>,
    unknowns: Vec<Term>,
    values: Vec<(Term, Term)>,
}

impl Projector<'_> {
    fn is_tainted(&self, formula: Term) -> bool {
        self.tainted.contains(&formula) || self.tainted.contains(&!formula)
    }

    /// Turns the formula into linear constraints, taking the model's side of every choice.
    fn gather(&mut self) {
        let mut seen = FxHashSet::default();
        while let Some(formula) = self.pending.pop() {
            for literal in self.model.implicant(formula, &|part| self.is_tainted(part)) {
                if !seen.insert(literal) {
                    continue;
                }
                if !self.is_tainted(literal) {
                    self.literals.push(literal);
                    continue;
                }
                let positive = !matches!(*literal.node(), Node::Not(_));
                match *(if positive { literal } else { !literal }).node() {
                    Node::IsZero(side) if positive => {
                        let side = self.linearize(side);
                        self.require(side, Relation::IsZero);
                    }
                    Node::AtMostZero(side) | Node::IsZero(side) => {
                        let side = self.linearize(side);
                        let side = if self.model.linear(&side).is_positive() {
                            side.negated()
                        } else {
                            side
                        };
                        self.require(side.offset(u8::from(!positive)), Relation::AtMostZero);
                    }
                    _ => {}
                }
            }
        }
    }

    fn require(&mut self, side: Linear, relation: Relation) {
        self.constraints.extend(Constraint { side, relation }.normalized());
    }

    fn linearize(&mut self, term: Term) -> Linear {
        if !self.tainted.contains(&term) {
            return Linear::of(term);
        }
        if let Some(known) = self.linearized.get(&term) {
            return known.clone();
        }
        let linear = match &*term.node() {
            Node::Linear(linear) => {
                let parts = linear.parts.iter().map(|(atom, c)| self.linearize(*atom).scaled(c));
                Linear::sum(parts.collect::<Vec<_>>()).offset(linear.constant.clone())
            }
            Node::Ite(test, then, otherwise) => {
                let holds = self.model.holds(*test);
                self.pending.push(if holds { *test } else { !*test });
                self.linearize(if holds { *then } else { *otherwise })
            }
            Node::Mul(left, right) => {
                // Pinning the smaller factor leaves fewer cases: it is a count, if either is.
                let smaller = self.model.number(*left).abs() <= self.model.number(*right).abs();
                let pin_left =
                    !self.tainted.contains(left) || (smaller && self.tainted.contains(right));
                let (pinned, free) = if pin_left { (left, right) } else { (right, left) };
                let factor = self.pin(*pinned);
                self.linearize(*free).scaled(&factor)
            }
            Node::Div(dividend, divisor) => {
                let (divisor, quotient) = (self.pin(*divisor).max(BigInt::one()), Term::var());
                self.model.extend(quotient, self.model.number(term));
                self.unknowns.push(quotient);
                let remainder =
                    self.linearize(*dividend).plus(Linear::of(quotient).scaled(&-&divisor));
                self.require(remainder.clone().negated(), Relation::AtMostZero);
                self.require(remainder.offset(1 - divisor), Relation::AtMostZero);
                Linear::of(quotient)
            }
            Node::Root(square) => Linear::of(Term::from(self.pin(*square)).root()),
            _ => Linear::of(term),
        };
        self.linearized.insert(term, linear.clone());
        linear
    }

    /// Restricts the region to where `term` has its value in the model.
    fn pin(&mut self, term: Term) -> BigInt {
        let value = self.model.number(term);
        let side = self.linearize(term).offset(-&value);
        self.require(side, Relation::IsZero);
        value
    }

    fn eliminate_all(&mut self) {
        loop {
            super::budget::spend(
                self.constraints.iter().map(|it| 1 + it.side.parts.len() as u64).sum(),
            );
            self.tighten();
            let mut uses: FxHashMap<Term, Uses> = FxHashMap::default();
            for Constraint { side, relation } in &self.constraints {
                for (atom, factor) in &side.parts {
                    uses.entry(*atom).or_default().note(factor, relation);
                }
            }
            let (used, unused) =
                self.unknowns.iter().partition(|unknown| uses.contains_key(unknown));
            self.unknowns = used;
            let unused: Vec<Term> = unused;
            self.values.extend(unused.into_iter().map(|free| (free, self.model.constant(free))));
            let Some(&next) = self.unknowns.iter().min_by_key(|unknown| uses[unknown].cost())
            else {
                return;
            };
            self.unknowns.retain(|unknown| *unknown != next);
            let (involved, others) =
                std::mem::take(&mut self.constraints).into_iter().partition(|constraint| {
                    constraint.side.parts.iter().any(|(atom, _)| *atom == next)
                });
            self.constraints = others;
            let involved: Vec<Constraint> = involved;
            let value = match uses[&next].pairs_exactly() {
                true => self.pair_bounds(next, &involved),
                false => self.pick_bound(next, &involved),
            };
            self.values.push((next, value));
        }
    }

    /// Keeps only the strongest of the bounds on each combination of atoms.
    fn tighten(&mut self) {
        let mut positions = FxHashMap::default();
        let mut kept: Vec<Constraint> = Vec::new();
        for constraint in std::mem::take(&mut self.constraints) {
            let key = (constraint.side.parts.clone(), constraint.relation.clone());
            let position = *positions.entry(key).or_insert(kept.len());
            match kept.get_mut(position) {
                Some(earlier) if earlier.side.constant >= constraint.side.constant => {}
                Some(earlier) => *earlier = constraint,
                None => kept.push(constraint),
            }
        }
        self.constraints = kept;
    }

    /// Fourier-Motzkin: the unknown exists exactly if no lower bound passes an upper one.
    fn pair_bounds(&mut self, unknown: Term, involved: &[Constraint]) -> Term {
        let bounds =
            involved.iter().map(|c| (c.side.coefficient(unknown), c.side.without(unknown)));
        let (upper, lower): (Vec<_>, Vec<_>) = bounds.partition(|(factor, _)| factor.is_positive());
        for (up, above) in &upper {
            for (down, below) in &lower {
                let side = above.clone().scaled(&-down).plus(below.clone().scaled(up));
                self.require(side, Relation::AtMostZero);
            }
        }
        let floor =
            |(factor, rest): &(BigInt, Linear)| (-rest.clone().term()).divided_by(factor.abs());
        let value = lower.iter().map(|bound| -floor(bound)).reduce(Term::greatest);
        value.or_else(|| upper.iter().map(floor).reduce(Term::least)).unwrap_or_else(|| 0.into())
    }

    /// Cooper's method, following the model: the unknown sits just past its tightest bound.
    fn pick_bound(&mut self, unknown: Term, involved: &[Constraint]) -> Term {
        let factor = |constraint: &Constraint| constraint.side.coefficient(unknown);
        // `scale · unknown` where the constraint is tight.
        let solved = |constraint: &Constraint, scale: &BigInt| {
            constraint.side.without(unknown).scaled(&(-scale / factor(constraint)))
        };
        let equations =
            involved.iter().filter(|constraint| constraint.relation == Relation::IsZero);
        let (scale, value) = if let Some(equation) = equations.min_by_key(|c| factor(c).abs()) {
            let scale = factor(equation).abs();
            let value = solved(equation, &scale);
            (scale, value)
        } else {
            let scale = involved.iter().fold(BigInt::one(), |lcm, c| lcm.lcm(&factor(c)));
            let period = involved.iter().fold(scale.clone(), |lcm, c| match &c.relation {
                Relation::MultipleOf(modulus) => lcm.lcm(&(modulus * &scale / factor(c))),
                _ => lcm,
            });
            let here = self.model.number(unknown) * &scale;
            let gap = |bound: &Linear| &here - self.model.linear(bound);
            let nearest = |lower: bool| {
                (involved.iter())
                    .filter(|c| {
                        c.relation == Relation::AtMostZero && factor(c).is_negative() == lower
                    })
                    .map(|constraint| solved(constraint, &scale))
                    .min_by_key(|bound| gap(bound).abs())
            };
            let bound = nearest(true).or_else(|| nearest(false)).unwrap_or_default();
            // The remainder keeps the sign of the gap, so the value stays inside the bound.
            let step = gap(&bound) % period;
            (scale, bound.offset(step))
        };
        self.require(value.clone(), Relation::MultipleOf(scale.clone()));
        for constraint in involved {
            self.constraints.extend(constraint.with_value(unknown, &scale, &value).normalized());
        }
        value.term().divided_by(scale)
    }
}

/// How the constraints use one unknown.
#[derive(Default)]
struct Uses {
    unit_equation: bool,
    /// It is in an equation or a divisibility.
    rigid: bool,
    /// Indexed by whether the bound is an upper one.
    bounds: [usize; 2],
    scaled: [bool; 2],
}

impl Uses {
    fn note(&mut self, factor: &BigInt, relation: &Relation) {
        let (unit, side) = (factor.magnitude().is_one(), usize::from(factor.is_positive()));
        if *relation == Relation::AtMostZero {
            self.bounds[side] += 1;
            self.scaled[side] |= !unit;
        } else {
            self.rigid = true;
            self.unit_equation |= unit && *relation == Relation::IsZero;
        }
    }

    fn pairs(&self) -> usize {
        self.bounds[0] * self.bounds[1]
    }

    fn pairs_exactly(&self) -> bool {
        !self.rigid && self.scaled != [true, true] && self.pairs() <= MOST_PAIRS
    }

    fn cost(&self) -> (bool, bool, usize) {
        (!self.unit_equation, !self.pairs_exactly(), self.pairs())
    }
}
