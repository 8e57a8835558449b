//! Replaces counts, sums and choices by plain unknowns, with lemmas about them.

use rustc_hash::FxHashMap;

use super::cell::{Cell, cells};
use super::nested::Nesting;
use super::set::Set;
use super::sum::Sums;
use crate::analysis::encode::Context;
use crate::analysis::logic::GaveUp;
use crate::analysis::logic::{Binder, Crowd, Node, Part, Term};
use crate::ir::Type;

/// Confines every input to the line `first + x · step`, and makes the anonymous entries of the
/// vector its points `x = 0, 1, 2, …`.
#[derive(Clone, Debug)]
pub struct Run {
    pub first: Vec<Term>,
    /// Whether each leaf moves along the line.
    pub moves: Vec<bool>,
}

type Bounds = (Option<Term>, Option<Term>);

pub struct Lowering<'a> {
    pub(super) context: Context<'a>,
    /// Each part with its size.
    pub(super) parts: Vec<(Part, Term)>,
    /// Stands for the member in the test of every set.
    pub(super) probe: Binder,
    pub(super) sets: Vec<Set>,
    pub(super) nesting: Nesting,
    pub(super) lemmas: Vec<Term>,
    /// Empty where the input type is not split.
    pub(super) cells: Vec<Cell>,
    bounds: Vec<Bounds>,
    pub(super) run: Option<Run>,
    lowered: FxHashMap<Term, Term>,
    chosen: FxHashMap<Term, FxHashMap<usize, Term>>,
    pub(super) sums: Sums,
    /// The tests without an inner count that were counted, in the order of asking.
    asked: Vec<Term>,
    pub(super) exact: bool,
}

impl<'a> Lowering<'a> {
    pub fn new(context: Context<'a>, parts: &[(Part, Term)]) -> Result<Self, GaveUp> {
        let input = &context.spec.input;
        let cells = cells(&context, input).unwrap_or_default();
        let optional = cells.is_empty() && input.mentions(&|ty| matches!(ty, Type::Option(_)));
        let mut bounds = Vec::new();
        for leaf in context.leaf_types(input) {
            let (low, high) = context.bounds(&leaf)?;
            // The content of a `None` is zero, whatever its type.
            bounds.push(match optional {
                true => (low.map(|low| low.least(0)), high.map(|high| high.greatest(0))),
                false => (low, high),
            });
        }
        Ok(Self {
            context,
            parts: parts.to_vec(),
            probe: Binder::fresh(),
            sets: Vec::new(),
            nesting: Nesting::default(),
            lemmas: Vec::new(),
            cells,
            bounds,
            run: None,
            lowered: FxHashMap::default(),
            chosen: FxHashMap::default(),
            sums: Sums::default(),
            asked: Vec::new(),
            exact: true,
        })
    }

    /// Also returns the condition under which the type has room for the vector's `length` entries.
    pub fn along(mut self, run: Run, length: Term) -> Result<(Self, Term), GaveUp> {
        let (mut low, mut high) = (None::<Term>, None::<Term>);
        let leaves = self.context.leaf_types(&self.context.spec.input);
        for ((leaf, first), _) in
            leaves.iter().zip(&run.first).zip(&run.moves).filter(|(_, moves)| **moves)
        {
            let (from, to) = self.context.bounds(leaf)?;
            low = low.into_iter().chain(from.map(|from| from - *first)).reduce(Term::greatest);
            high = high.into_iter().chain(to.map(|to| to - *first)).reduce(Term::least);
        }
        let fits = self.context.is_input(&run.first)?
            & high.map_or(true.into(), |high| length.at_most(high + 1));
        (self.cells, self.bounds, self.run) = (Vec::new(), vec![(low, high)], Some(run));
        Ok((self, fits))
    }

    /// Whether every model of the lemmas describes real bags.
    pub fn is_exact(&self) -> bool {
        self.exact && (self.run.is_some() || self.parts.is_empty())
    }

    pub fn probe(&self) -> Binder {
        self.probe
    }

    pub fn asked(&self) -> Vec<Term> {
        self.asked.clone()
    }

    /// The conjunction of the lemmas that have come up since the last call.
    pub fn take_lemmas(&mut self) -> Term {
        Term::all(std::mem::take(&mut self.lemmas))
    }

    /// Learns more, after real bags with a model's counts failed to bear it out. Returns false once
    /// there is no more to learn.
    pub fn sharpen(&mut self) -> bool {
        self.tighten_sums() | self.instantiate()
    }

    /// The formula without binders, together with the new lemmas.
    pub fn lower_with_lemmas(&mut self, formula: Term) -> Term {
        self.lower(formula) & self.take_lemmas()
    }

    /// Lowers every closed subterm that has a binder.
    pub fn lower(&mut self, term: Term) -> Term {
        if !term.has_binder() {
            return term;
        }
        if let Some(known) = self.lowered.get(&term) {
            return *known;
        }
        let lowered = match *term.node() {
            Node::Any(crowd, binder, test) if term.is_closed() => match self.open(binder, test) {
                test if test.has_binder() => self.nested_any(crowd, test),
                test => self.ask(crowd, test).above(0),
            },
            Node::Count(crowd, binder, test) if term.is_closed() => match self.open(binder, test) {
                test if test.has_binder() => self.nested_count(crowd, test),
                test => self.ask(crowd, test),
            },
            Node::Total(crowd, binder, addend) if term.is_closed() => {
                let addend = self.open(binder, addend);
                let total = self.total(crowd, addend);
                // A sum of squares, as in a variance.
                if addend.is_nonlinear() && addend.is_never_negative() {
                    self.lemmas.push(total.at_least(0));
                }
                total
            }
            Node::Choice(binder, axiom, leaf) if term.is_closed() => {
                self.choice(binder, axiom, leaf)
            }
            Node::Div(dividend, divisor) if term.is_closed() => {
                let (dividend, divisor) = (self.lower(dividend), self.lower(divisor));
                self.mean(dividend, divisor).unwrap_or_else(|| dividend.divided_by(divisor))
            }
            _ => term.map_children(|child| self.lower(child)),
        };
        self.exact &= self.nesting.is_empty();
        self.lowered.insert(term, lowered);
        lowered
    }

    fn open(&mut self, binder: Binder, body: Term) -> Term {
        let body = self.lower(body);
        let test = binder.assign_with(body, |leaf| match &self.run {
            Some(run) if run.moves[leaf] => run.first[leaf] + self.probe.leaf(0),
            Some(run) => run.first[leaf],
            None => self.probe.leaf(leaf),
        });
        self.flattened(test).unwrap_or(test)
    }

    fn choice(&mut self, binder: Binder, axiom: Term, leaf: usize) -> Term {
        if !self.chosen.contains_key(&axiom) {
            let value: FxHashMap<_, _> =
                binder.leaves_in(axiom).into_iter().map(|leaf| (leaf, Term::var())).collect();
            let lemma = self.lower(binder.assign_with(axiom, |leaf| value[&leaf]));
            self.lemmas.push(lemma);
            self.chosen.insert(axiom, value);
        }
        *self.chosen.entry(axiom).or_default().entry(leaf).or_insert_with(Term::var)
    }

    pub(super) fn bounds_of(&self, key: Term) -> Bounds {
        match *key.node() {
            Node::Local(_, leaf) => self.bounds[leaf],
            // The solver could find these itself, but only if it could multiply.
            _ if key.is_nonlinear() => {
                let ends = |leaf: usize| {
                    let (low, high) = self.bounds[leaf];
                    low?.as_number().zip(high?.as_number())
                };
                key.range_given(&ends).map(|(low, high)| (low.into(), high.into())).unzip()
            }
            _ => (None, None),
        }
    }

    /// Like `count`, and remembers the test.
    pub fn ask(&mut self, crowd: Crowd, test: Term) -> Term {
        let count = self.count(crowd, test);
        self.note_equalities(test, count);
        if test.mentions(self.probe) && !self.asked.contains(&test) && !self.asked.contains(&!test)
        {
            self.asked.push(test);
        }
        count
    }
}
