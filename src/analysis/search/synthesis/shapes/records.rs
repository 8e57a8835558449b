//! Records in which some fields are picked, and the others follow from those.

use std::collections::BTreeSet;

use num_bigint::BigInt;

use super::Source;
use super::fitting::Demands;
use crate::analysis::search::synthesis::mine::{placeholder, requirements};
use crate::eval::Interpreter;
use crate::ir::{BinaryOp, Expr, Kind, RecordType, Spec, Type, Var};
use crate::value::{Size, Value};

/// With more fields, none is taken to follow from another.
const MOST_RELATED_FIELDS: usize = 8;
const MOST_PARTIAL_PLANS: usize = 500;
const MOST_PLANS: usize = 12;
const MOST_OFFSETS: usize = 2;
const MOST_VALUES: usize = 60;

pub struct Fields {
    ty: Type,
    input: Type,
    fields: Vec<Field>,
    plans: Vec<Plan>,
    /// Numbers of the rules by which a pick may have to move, for the other fields to fit.
    offsets: Vec<BigInt>,
}

struct Field {
    name: String,
    ty: Type,
    var: Var,
    demands: Demands,
}

/// The fields in an order in which each can be computed: by its definition, or by a pick.
type Plan = Vec<(usize, Option<Expr>)>;

impl Fields {
    pub fn new(spec: &Spec, ty: &Type, record: &RecordType) -> Self {
        let vars: Vec<_> = record.fields.iter().map(|(name, _)| Var::fresh(name)).collect();
        let field = |(index, (name, ty)): (usize, &(String, Type))| {
            let others = record.fields.iter().zip(&vars).enumerate();
            let others = others.map(|(at, ((_, ty), var))| (at != index).then(|| var.of_type(ty)));
            let demands = Demands::new(spec, ty, &others.collect::<Vec<_>>());
            Field { name: name.clone(), ty: ty.clone(), var: vars[index].clone(), demands }
        };
        let fields: Vec<_> = record.fields.iter().enumerate().map(field).collect();
        Self {
            ty: ty.clone(),
            input: spec.input.clone(),
            plans: plans(&fields),
            fields,
            offsets: offsets(spec),
        }
    }

    /// The likeliest first.
    pub fn values_from(&self, source: &Source) -> Vec<Expr> {
        let mut picks: Vec<_> =
            self.fields.iter().map(|it| it.demands.values_from(source, &it.name)).collect();
        if picks.iter().all(Vec::is_empty) {
            return Vec::new();
        }
        for (field, picks) in self.fields.iter().zip(&mut picks) {
            let first = picks.first().filter(|_| matches!(field.ty, Type::Int(..))).cloned();
            let offsets = self.offsets.iter().filter(|_| self.plans.len() > 1);
            picks.extend(offsets.filter_map(|by| Some(first.clone()?.offset(by.clone()))));
            if picks.is_empty() {
                picks.extend(placeholder(&field.ty));
            }
        }
        let shared = self.shared_out(source).and_then(|plan| self.record(&plan, |_| None));
        let mut ranked = Vec::from_iter(shared.map(|record| (1, record)));
        for (first, plan) in self.plans.iter().enumerate() {
            let picked = plan.iter().filter(|(_, definition)| definition.is_none());
            let choices = picked.map(|(field, _)| picks[*field].len()).max().unwrap_or(1);
            for second in 0..choices {
                let pick =
                    |field: usize| picks[field].get(second).or(picks[field].first()).cloned();
                ranked.extend(self.record(plan, pick).map(|it| (first + second, it)));
            }
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        ranked.into_iter().take(MOST_VALUES).map(|(_, record)| record).collect()
    }

    /// For fields with a fixed sum: each takes the most that is safe and leaves the later ones their
    /// least, and the last takes the rest.
    fn shared_out(&self, source: &Source) -> Option<Plan> {
        let ends = |field: &Field| {
            let column = source.columns(&field.ty, &field.name).into_iter().next()?;
            Some(source.safe_ends(column, &self.input))
        };
        let ends = self.fields.iter().map(ends).collect::<Option<Vec<_>>>()?;
        let (last, mut plan) =
            (self.fields.len().checked_sub(1).filter(|it| *it > 1)?, Plan::new());
        for (index, field) in self.fields.iter().enumerate() {
            let reads_all_others =
                |it: &&Expr| BTreeSet::from_iter(it.free_variables()).len() == last;
            let rest = field.demands.definitions.iter().find(reads_all_others)?.rewrite(&|part| {
                let is_it = |other: &Field| *part.kind == Kind::Var(other.var.clone());
                let later = self.fields.iter().position(is_it).filter(|at| *at > index)?;
                Some(ends[later][0].clone())
            });
            let most = ends[index][1].clone().binary(BinaryOp::Min, rest.clone());
            plan.push((index, Some(if index == last { rest } else { most })));
        }
        Some(plan)
    }

    /// A fixed record whose fields follow from one another as they must.
    pub fn consistent(&self, spec: &Spec) -> Option<Expr> {
        let record =
            self.record(self.plans.get(1)?, |field| placeholder(&self.fields[field].ty))?;
        let is_fixed = |part: &Expr| !matches!(*part.kind, Kind::N | Kind::T | Kind::Previous);
        let value = Interpreter::new(spec, Size::new(4, 1).ok()?).constant(&record).ok();
        let value = value.filter(|_| record.descendants().all(is_fixed));
        Some(value.map_or(record, |value| Expr::literal(value, &self.ty)))
    }

    fn record(&self, plan: &Plan, pick: impl Fn(usize) -> Option<Expr>) -> Option<Expr> {
        let named = self.fields.iter().map(|field| field.var.of_type(&field.ty));
        let mut record = Expr::new(Kind::Record(named.collect()), self.ty.clone());
        for (index, definition) in plan.iter().rev() {
            let (var, value) =
                (&self.fields[*index].var, definition.clone().or_else(|| pick(*index))?);
            let is_use = |part: &Expr| matches!(&*part.kind, Kind::Var(used) if used.id == var.id);
            record = match record.descendants().filter(|part| is_use(part)).count() {
                1 => record.rewrite(&|part| is_use(part).then(|| value.clone())),
                _ => value.bound_as(var.clone(), record),
            };
        }
        Some(record)
    }
}

/// First the plan that picks every field, and then those that pick the fewest.
fn plans(fields: &[Field]) -> Vec<Plan> {
    let mut choices: Vec<Vec<Option<&Expr>>> = vec![Vec::new()];
    for field in fields {
        let defined =
            field.demands.definitions.iter().filter(|_| fields.len() <= MOST_RELATED_FIELDS);
        let ways: Vec<_> = std::iter::once(None).chain(defined.map(Some)).collect();
        let extended =
            |choice: &Vec<_>| Vec::from_iter(ways.iter().map(|it| [&choice[..], &[*it]].concat()));
        choices = choices.iter().flat_map(extended).take(MOST_PARTIAL_PLANS).collect();
    }
    let mut plans: Vec<_> = choices.iter().filter_map(|choice| in_order(fields, choice)).collect();
    let picked = |plan: &Plan| plan.iter().filter(|(_, definition)| definition.is_none()).count();
    plans.sort_by_key(|plan| picked(plan) % fields.len().max(1) + usize::from(picked(plan) == 0));
    plans.truncate(MOST_PLANS);
    plans
}

/// `None` if the definitions go round in a circle.
fn in_order(fields: &[Field], definitions: &[Option<&Expr>]) -> Option<Plan> {
    let (mut plan, mut known) = (Plan::new(), BTreeSet::new());
    while plan.len() < fields.len() {
        let is_ready = |index: &usize| {
            let needs = definitions[*index].map(Expr::free_variables).unwrap_or_default();
            !known.contains(&fields[*index].var.id) && needs.iter().all(|id| known.contains(id))
        };
        let next = (0..fields.len()).find(is_ready)?;
        known.insert(fields[next].var.id);
        plan.push((next, definitions[next].cloned()));
    }
    Some(plan)
}

/// The first numbers of the rules and their halves, with either sign.
fn offsets(spec: &Spec) -> Vec<BigInt> {
    let (rules, mut numbers) = (requirements(spec), Vec::new());
    for part in rules.iter().flat_map(Expr::descendants) {
        if let Some(Value::Int(number)) = part.as_scaled_literal()
            && number > 2.into()
            && !numbers.contains(&number)
        {
            numbers.push(number);
        }
    }
    let around = |it: BigInt| [-&it / 2, &it / 2, -&it, it];
    numbers.into_iter().take(MOST_OFFSETS).flat_map(around).collect()
}
