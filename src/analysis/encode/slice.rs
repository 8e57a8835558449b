//! Splits a spec whose rules judge different fields of the decision into separate problems.
//!
//! A decision is admissible exactly if each slice admits its own fields, and Λ may choose those
//! without regard to the others. A slice leaves out the fields that it never reads, which any
//! proposal could fill in any way.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::ir::{BinaryOp, Expr, Kind, Narrowing, RecordType, Rule, Spec, Type};

pub struct Slice {
    pub spec: Spec,
    /// For each of its rules, the index of the whole spec's rule that it is a part of.
    pub origins: Vec<usize>,
    /// The fields of the whole decision that are its own. Empty if it is the whole spec.
    pub owned: BTreeSet<usize>,
    pub narrowing: Narrowing,
}

/// Some of the rules, and the fields of the output's type that they read.
struct Group {
    rules: Vec<(usize, Rule)>,
    fields: BTreeSet<usize>,
}

impl Slice {
    pub fn whole(spec: &Spec) -> Self {
        let origins = (0..spec.rules.len()).collect();
        Self {
            spec: spec.clone(),
            origins,
            owned: BTreeSet::new(),
            narrowing: Narrowing::default(),
        }
    }

    /// One slice or more. Which rules each has does not depend on `decide`.
    pub fn all(spec: &Spec) -> Vec<Self> {
        match (&spec.output, groups(spec)) {
            (Type::Record(output), Some(groups)) if groups.len() > 1 => {
                let records = narrowable(spec, output);
                groups.into_iter().map(|group| Self::of(spec, output, &records, group)).collect()
            }
            _ => vec![Self::whole(spec)],
        }
    }

    fn of(spec: &Spec, output: &RecordType, records: &[Arc<RecordType>], group: Group) -> Self {
        let mut kept: Vec<_> = (records.iter())
            .map(|record| match record.name == output.name {
                true => (record.clone(), group.fields.clone()),
                false => (record.clone(), BTreeSet::new()),
            })
            .collect();
        // Each field that is kept brings in what `decide` reads to work it out.
        let narrowing = loop {
            let narrowing = Narrowing::new(&kept);
            let before: usize = kept.iter().map(|(_, fields)| fields.len()).sum();
            for root in group.rules.iter().map(|(_, rule)| &rule.body).chain(&spec.decide) {
                add_fields_read(root, &mut kept);
            }
            // The encoding wants a leaf in every proposal.
            for (record, fields) in kept.iter_mut().filter(|(_, fields)| fields.is_empty()) {
                fields.extend((0..record.fields.len()).take(1));
            }
            if kept.iter().map(|(_, fields)| fields.len()).sum::<usize>() == before {
                break narrowing;
            }
        };
        let (origins, rules): (Vec<_>, Vec<_>) = group.rules.into_iter().unzip();
        let narrow = |rule: Rule| Rule { body: narrowing.expr(&rule.body), ..rule };
        let spec = Spec {
            input: narrowing.ty(&spec.input),
            output: narrowing.ty(&spec.output),
            rules: rules.into_iter().map(narrow).collect(),
            decide: spec.decide.as_ref().map(|decide| narrowing.expr(decide)),
            ..spec.without_rules()
        };
        Self { spec, origins, owned: group.fields, narrowing }
    }
}

/// The rules by the fields that they share; `None` if one judges the decision as a whole.
fn groups(spec: &Spec) -> Option<Vec<Group>> {
    let Type::Record(output) = &spec.output else { return None };
    // An extern value in a decision must come from the vector, from whichever field.
    if spec.input.holds_extern() || spec.output.holds_extern() {
        return None;
    }
    // A condition may tie any field to any other.
    if spec.conditions().next().is_some() {
        return None;
    }
    let alone = |field| Group { rules: Vec::new(), fields: BTreeSet::from([field]) };
    let mut groups: Vec<_> = (0..output.fields.len()).map(alone).collect();
    for (index, rule) in spec.rules.iter().enumerate() {
        if !rule.body.reads_only_fields_of(&output.name) || builds(&rule.body, &output.name) {
            return None;
        }
        for body in parts(&rule.body, spec.assumptions.len()) {
            let mut read = [(output.clone(), BTreeSet::new())];
            add_fields_read(&body, &mut read);
            let is_touched = |group: &Group| !group.fields.is_disjoint(&read[0].1);
            let first = groups.iter().position(is_touched).unwrap_or(0);
            let others: Vec<_> =
                groups.extract_if((first + 1).min(groups.len()).., |it| is_touched(it)).collect();
            let joined = groups.get_mut(first)?;
            for other in others {
                joined.rules.extend(other.rules);
                joined.fields.extend(other.fields);
            }
            joined.rules.push((index, Rule { body, ..rule.clone() }));
        }
    }
    Some(groups)
}

/// The conjuncts of a rule, each under the assumptions that the rule begins with.
fn parts(body: &Expr, assumptions: usize) -> Vec<Expr> {
    match &*body.kind {
        Kind::Binary(BinaryOp::Implies, assumption, rest) if assumptions > 0 => {
            let assuming = |part| assumption.clone().binary(BinaryOp::Implies, part);
            parts(rest, assumptions - 1).into_iter().map(assuming).collect()
        }
        _ => conjuncts(body).into_iter().cloned().collect(),
    }
}

/// `a and b` as two rules, where `b` needs no guard.
fn conjuncts(mut body: &Expr) -> Vec<&Expr> {
    let mut parts = Vec::new();
    while let Kind::Binary(BinaryOp::And, left, right) = &*body.kind
        && !right.may_be_undefined()
    {
        parts.push(right);
        body = left;
    }
    parts.push(body);
    parts.reverse();
    parts
}

fn builds(expr: &Expr, name: &str) -> bool {
    expr.descendants().any(|part| matches!(*part.kind, Kind::Record(_)) && part.ty.is_record(name))
}

/// The record types, of the output and of the input, that can do without some of their fields.
fn narrowable(spec: &Spec, output: &Arc<RecordType>) -> Vec<Arc<RecordType>> {
    let roots = || spec.rules.iter().map(|rule| &rule.body).chain(&spec.decide);
    let is_nested = |record: &RecordType| {
        let holds_it = |ty: &Type| match ty {
            Type::Record(outer) => outer.fields.iter().any(|(_, ty)| ty.holds_record(&record.name)),
            _ => false,
        };
        let types = roots().flat_map(Expr::descendants).map(|part| &part.ty);
        let mut seen = BTreeSet::new();
        [&spec.input, &spec.output].into_iter().chain(types).any(|ty| {
            ty.record().is_some_and(|outer| seen.insert(&outer.name)) && ty.mentions(&holds_it)
        })
    };
    let input = spec.input.record().filter(|input| {
        input.name != output.name && !roots().any(|root| builds(root, &input.name))
    });
    let can_narrow = |record: &&Arc<RecordType>| {
        !is_nested(record) && roots().all(|root| root.reads_only_fields_of(&record.name))
    };
    std::iter::once(output).chain(input).filter(can_narrow).cloned().collect()
}

/// Of a record that is built, only the fields kept so far count.
fn add_fields_read(expr: &Expr, kept: &mut [(Arc<RecordType>, BTreeSet<usize>)]) {
    let position = |ty: &Type| kept.iter().position(|(record, _)| ty.is_record(&record.name));
    let mut operands = expr.children();
    match &*expr.kind {
        Kind::Field(record, field) => {
            if let Some(position) = position(&record.ty) {
                kept[position].1.insert(*field);
            }
        }
        Kind::Record(fields) => {
            if let Some(position) = position(&expr.ty) {
                operands = kept[position].1.iter().map(|field| &fields[*field]).collect();
            }
        }
        _ => {}
    }
    operands.into_iter().for_each(|operand| add_fields_read(operand, kept));
}
