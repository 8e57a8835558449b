//! Quantifiers over types.
//!
//! A formula can change its truth only where one of its comparisons does, so it is enough to try
//! the values on both sides of each.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive};

use super::bag::{Bag, Origin, Portion};
use super::expression::Symbolic;
use super::{Context, Encoder, Opaque, Survey, World};
use crate::analysis::logic::GaveUp;
use crate::analysis::logic::{Binder, Budget, Crowd, Node, Term, Work};
use crate::analysis::setting::{Setting, Sizes};
use crate::eval::{self, Datum, Stuck, WideQuantifier};
use crate::ir::{Kind, Type};
use crate::value::Value;

/// A type with no more values than this is tried value by value.
const MOST_LISTED: usize = 32;
const LONGEST_PERIOD: usize = 64;
const DEEPEST_DIVISION: u32 = 3;

fn too_tangled() -> GaveUp {
    GaveUp::because(
        "a quantifier over a large type uses its variable in a way that cannot be solved",
    )
}

impl Encoder<'_> {
    pub(super) fn any_of_type(
        &mut self,
        ty: &Type,
        mut test: impl FnMut(&mut Self, &[Term]) -> Result<Term, GaveUp>,
    ) -> Result<Term, GaveUp> {
        let context = self.context;
        if let Some(values) = context.values_of(ty, MOST_LISTED) {
            return self.any_of(&values, ty, test);
        }
        let binders: Vec<_> = (0..context.width(ty)).map(|_| Binder::fresh()).collect();
        let value: Vec<_> = binders.iter().map(|binder| binder.leaf(0)).collect();
        let member = context.member(&value, ty)?;
        let exists = |formula: Term| {
            let eliminate = |formula, binder: &Binder| exists(*binder, formula, 0, context.budget);
            binders.iter().try_fold(member & formula, eliminate)
        };
        let solved = (self.apart(|encoder| test(encoder, &value)))
            .and_then(|(holds, defined)| Ok((exists(holds)?, exists(!defined)?)));
        match (solved, context.values_of(ty, MOST_LISTED * MOST_LISTED)) {
            (Ok((holds, undefined)), _) => {
                self.require(!undefined);
                Ok(holds)
            }
            (Err(_), Some(values)) => self.any_of(&values, ty, test),
            (Err(gave_up), None) => Err(gave_up),
        }
    }

    fn any_of(
        &mut self,
        values: &[Value],
        ty: &Type,
        test: impl FnMut(&mut Self, &[Term]) -> Result<Term, GaveUp>,
    ) -> Result<Term, GaveUp> {
        let one = |value| Ok(Portion::one(true.into(), self.context.encode(value, ty)?));
        let bag = Bag::listing(values.iter().map(one).collect::<Result<_, GaveUp>>()?);
        self.any(&bag, test)
    }
}

impl Context<'_> {
    /// Every value of the type, if there are at most `most`, the same at all the sizes in question.
    pub fn values_of(&self, ty: &Type, most: usize) -> Option<Vec<Value>> {
        eval::values_of(&eval::domain(self.spec, ty, self.size_for(ty)?).ok()?, most)
    }
}

/// `∃v. formula`, where `v` is the one leaf of `binder`.
fn exists(binder: Binder, formula: Term, depth: u32, budget: Budget) -> Result<Term, GaveUp> {
    budget.check()?;
    let formula = binder.split_cases(formula).ok_or_else(too_tangled)?;
    let period =
        binder.subterms(formula).into_iter().fold(BigInt::one(), |period, term| {
            match *term.node() {
                Node::Div(_, divisor) if binder.is_operand(term) => {
                    period.lcm(&divisor.as_number().unwrap_or_default())
                }
                _ => period,
            }
        });
    if period.is_one() {
        let mut found = vec![binder.assign(formula, &[0.into()])];
        Breakpoints { binder, formula, budget, scopes: Vec::new(), found: &mut found }
            .visit(formula)?;
        return Ok(Term::any(found));
    }
    // In each residue class the divisions are linear.
    let period = period.to_usize().filter(|period| (1..=LONGEST_PERIOD).contains(period));
    let period = period.filter(|_| depth < DEEPEST_DIVISION).ok_or_else(too_tangled)?;
    let classes = (0..period).map(|residue| {
        let formula = binder.assign(formula, &[binder.leaf(0) * period + residue]);
        exists(binder, formula, depth + 1, budget)
    });
    Ok(Term::any(classes.collect::<Result<Vec<_>, _>>()?))
}

struct Breakpoints<'a> {
    binder: Binder,
    formula: Term,
    budget: Budget,
    /// The binders that the walk is under, opened: over a crowd, or `None` for a choice.
    scopes: Vec<(Binder, Option<Crowd>)>,
    found: &'a mut Vec<Term>,
}

impl Breakpoints<'_> {
    fn visit(&mut self, body: Term) -> Result<(), GaveUp> {
        let binder = self.binder;
        let inner = |term: Term| term.node().binder().is_some();
        let outer = body.subterms_where(|term| term.mentions(binder) && !inner(term));
        for atom in &outer {
            self.try_around(*atom)?;
        }
        let mut nested: Vec<_> =
            outer.iter().flat_map(|term| term.node().children()).chain([body]).collect();
        nested.retain(|term| term.mentions(binder) && inner(*term));
        nested.sort();
        nested.dedup();
        for term in nested {
            let (closed, body, crowd) = match *term.node() {
                Node::Any(crowd, closed, body) | Node::Count(crowd, closed, body) => {
                    (closed, body, Some(crowd))
                }
                Node::Total(crowd, closed, body) if !binder.is_operand(body) => {
                    (closed, body, Some(crowd))
                }
                Node::Choice(closed, body, _) => (closed, body, None),
                _ => return Err(too_tangled()),
            };
            let open = Binder::fresh();
            self.scopes.push((open, crowd));
            self.visit(closed.rename(body, open))?;
            self.scopes.pop();
        }
        Ok(())
    }

    fn try_around(&mut self, atom: Term) -> Result<(), GaveUp> {
        let Some((bound, rest)) = self.binder.sides(atom) else { return Ok(()) };
        let (factor, rest) = (bound.coefficient(self.binder.leaf(0)), rest.term());
        if bound.parts.len() > 1
            || bound.parts[0].0 != self.binder.leaf(0)
            || rest.mentions(self.binder)
        {
            return Err(too_tangled());
        }
        self.budget.check()?;
        // The comparison is tight at `root`, or just above it.
        let root = if factor.is_positive() { -rest } else { rest }.divided_by(factor.abs());
        let steps = match *atom.node() {
            Node::AtMostZero(_) if factor.is_positive() => 0..=1,
            _ => -1..=1,
        };
        let mut tried =
            Term::any(steps.map(|step| self.binder.assign(self.formula, &[root + step])));
        for (scope, crowd) in self.scopes.iter().rev().filter(|(scope, _)| root.mentions(*scope)) {
            tried = crowd.ok_or_else(too_tangled)?.any(*scope, tried);
        }
        self.found.push(tried);
        Ok(())
    }
}

/// Evaluates a quantifier for the interpreter. With every value known, its term folds to a truth.
pub fn settle_wide_quantifier(question: &WideQuantifier<'_>) -> Result<bool, Stuck> {
    let WideQuantifier { spec, size, expr, situation, decision, bindings } = *question;
    let bound = bindings.iter().flat_map(|(_, datum)| match datum {
        Datum::Value(value) => vec![value],
        Datum::Bag(bag) => bag.groups().iter().map(|(value, _)| value).collect(),
        Datum::Vector => Vec::new(),
    });
    let seen = situation
        .slots
        .values()
        .chain(situation.pool)
        .chain(decision)
        .chain(situation.slots.known().values());
    let mut survey = Survey::of_values(seen.chain(bound).chain(Opaque::literals(expr)));
    survey.setting = Setting::of(spec.network, std::iter::once(expr));
    let context = survey.context(spec, Sizes::just(size), Budget::of(Work::UNLIMITED));
    let settle = |names: &[usize]| {
        let world = World::of(&context, situation, names)?;
        let decision =
            decision.map_or(Ok(Vec::new()), |value| context.encode(value, &spec.output))?;
        let mut encoder = Encoder::new(context, &world, &decision);
        for (id, datum) in bindings {
            let is_use =
                |used: &&crate::ir::Expr| matches!(&*used.kind, Kind::Var(var) if var.id == *id);
            if let Some(used) = expr.descendants().find(is_use) {
                encoder.bindings.push((*id, known(&context, datum, &used.ty)?));
            }
        }
        let (holds, defined) = encoder.apart(|encoder| encoder.truth(expr))?;
        holds.as_truth().zip(defined.as_truth()).ok_or_else(too_tangled)
    };
    // Processes that the variables hold have identities, which grouping would lose.
    let sees_processes = expr
        .descendants()
        .any(|part| part.ty.mentions(&|ty| matches!(ty, Type::Process | Type::Vector)));
    let names = match (sees_processes, spec.is_by_stake) {
        (false, _) => Ok(Vec::new()),
        // A variable holds only the first unit of a run.
        (true, true) => Ok(situation.slots.runs().iter().map(|run| run.processes.start).collect()),
        (true, false) => context.everyone(),
    };
    match names.and_then(|names| settle(&names)) {
        Ok((holds, true)) => Ok(holds),
        Ok((_, false)) => Err(Stuck::Undefined(expr.span)),
        Err(_) => Err(Stuck::TooWide(expr.span)),
    }
}

fn known(context: &Context<'_>, datum: &Datum, ty: &Type) -> Result<Symbolic, GaveUp> {
    Ok(match (datum, ty) {
        (Datum::Bag(bag), Type::Bag(element)) => {
            let portion = |(value, copies): &(Value, eval::Copies)| {
                let one = Portion::one(true.into(), context.encode(value, element)?);
                Ok(Portion { origin: Origin::Copies((*copies).into()), ..one })
            };
            Symbolic::Bag(Bag::listing(
                bag.groups().iter().map(portion).collect::<Result<_, GaveUp>>()?,
            ))
        }
        (Datum::Value(value), _) => Symbolic::Leaves(context.encode(value, ty)?),
        _ => return Err(too_tangled()),
    })
}
