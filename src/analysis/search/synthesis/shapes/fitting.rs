//! Fits a pick to the grid and the limits that the rules give a value.

use super::Source;
use crate::analysis::search::synthesis::mine::{Pick, Relation, relations};
use crate::ir::{Aggregate, BinaryOp, Expr, Kind, Spec, Type};
use crate::print::is_same;

const MOST_OF_A_KIND: usize = 3;
const MOST_VALUES: usize = 40;

/// What the rules ask of the decision, or of one field.
pub struct Demands {
    ty: Type,
    /// Limits that every node knows without the vector.
    lows: Vec<Expr>,
    highs: Vec<Expr>,
    /// Steps of a grid.
    steps: Vec<Expr>,
    /// What the rules compute from the proposals.
    computed: Vec<Expr>,
    /// Values that follow from other fields, or from nothing. Equations come first.
    pub definitions: Vec<Expr>,
}

impl Demands {
    /// `fields` has a variable for each other field of a record.
    pub fn new(spec: &Spec, ty: &Type, fields: &[Option<Expr>]) -> Self {
        let (lows, highs, steps, computed, definitions) = Default::default();
        let mut demands = Self { ty: ty.clone(), lows, highs, steps, computed, definitions };
        let mut all = relations(spec, fields);
        all.retain(|(relation, it)| *relation == Relation::MultipleOf || it.ty.is_like(ty));
        all.sort_by_key(|(relation, _)| *relation != Relation::Exactly);
        for (relation, value) in all {
            let kind = match relation {
                Relation::MultipleOf => &mut demands.steps,
                _ if !value.free_variables().is_empty() => &mut demands.definitions,
                _ if value.reads(&Kind::Vector) => &mut demands.computed,
                Relation::Exactly => &mut demands.definitions,
                Relation::AtLeast => &mut demands.lows,
                Relation::AtMost => &mut demands.highs,
            };
            if kind.len() < MOST_OF_A_KIND && !kind.iter().any(|known| is_same(known, &value)) {
                kind.push(value);
            }
        }
        demands
    }

    /// The likeliest first. `name` is that of the field.
    pub fn values_from(&self, source: &Source, name: &str) -> Vec<Expr> {
        let picks = self.picks(source, name);
        let mut ranked = Vec::new();
        for (first, pick) in picks.iter().enumerate() {
            let fitted = self.on_grid(pick).into_iter().flat_map(|it| self.within_limits(&it));
            ranked.extend(fitted.enumerate().map(|(second, it)| (2 * first + second, it)));
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        ranked.into_iter().take(MOST_VALUES).map(|(_, value)| value).collect()
    }

    fn picks(&self, source: &Source, name: &str) -> Vec<Expr> {
        let columns = source.columns(&self.ty, name);
        let from = |pick: Pick| {
            columns.iter().map(move |it| pick.from(it.clone()).with_digits(self.ty.digits()))
        };
        let uses_source = |it: &&Expr| it.descendants().any(|part| is_same(part, &source.bag));
        let named =
            |it: &Expr| it.rewrite(&|part| is_same(part, &source.bag).then(|| source.name()));
        let computed = self.computed.iter().filter(uses_source).map(named);
        let [median, mode] = [Aggregate::Median, Aggregate::Mode].map(Pick::Aggregate);
        let others = [Pick::SafeLow, Pick::SafeHigh].into_iter().flat_map(from);
        match self.ty {
            Type::Int(..) => from(median).chain(computed).chain(others).collect(),
            _ => from(mode).chain(from(median)).chain(computed).collect(),
        }
    }

    /// Rounded down and up to each step, and then as it is.
    fn on_grid(&self, value: &Expr) -> Vec<Expr> {
        let rounded = |step: &Expr| {
            let rest = |of: Expr| of.binary(BinaryOp::Remainder, step.clone());
            let down = value.clone().binary(BinaryOp::Subtract, rest(value.clone()));
            let up = value.clone().binary(BinaryOp::Add, rest(value.clone().minus()));
            [down, up].map(|it| it.with_digits(self.ty.digits()))
        };
        self.steps.iter().flat_map(rounded).chain([value.clone()]).collect()
    }

    /// Held to all the limits, to none, and to some.
    fn within_limits(&self, value: &Expr) -> Vec<Expr> {
        let choices = |limits: &[Expr], op| {
            let tightest = limits.iter().cloned().reduce(|all, it| all.binary(op, it));
            let each = limits.iter().filter(|_| limits.len() > 1).cloned();
            Vec::from_iter(tightest.into_iter().chain(each).map(Some).chain([None]))
        };
        let held = |value: Expr, op, limit: &Option<Expr>| match limit {
            Some(limit) => value.binary(op, limit.clone()),
            None => value,
        };
        let mut all = Vec::new();
        for low in choices(&self.lows, BinaryOp::Max) {
            for high in choices(&self.highs, BinaryOp::Min) {
                let clamped = held(held(value.clone(), BinaryOp::Max, &low), BinaryOp::Min, &high);
                let opened = free_at_first(&clamped, value);
                all.extend([clamped].into_iter().chain(opened));
            }
        }
        let unlimited = all.len() - 1;
        all[1.min(unlimited)..].rotate_right(1);
        all
    }
}

/// `clamped` where there is a previous value, and plainly `value` where there is none.
fn free_at_first(clamped: &Expr, value: &Expr) -> Option<Expr> {
    let opens_previous = |part: &&Expr| {
        part.as_or_else().is_some()
            && part.reads(&Kind::Previous)
            && !part.reads(&Kind::Vector)
            && part.free_variables().is_empty()
    };
    let opening = clamped.descendants().find(opens_previous)?;
    let [option, _] = opening.as_or_else()?;
    let with = |old: Expr| clamped.rewrite(&|part| is_same(part, opening).then(|| old.clone()));
    Some(option.clone().map_or(value.clone(), with))
}
