//! Leaves fields out of record types, and out of the expressions and values that have them.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Aggregate, BinaryOp, Expr, Kind, Range, RecordType, Type};
use crate::value::Value;

/// Record types as they are, each with what it becomes. Fields are matched by name.
#[derive(Clone, Debug, Default)]
pub struct Narrowing(Vec<[Arc<RecordType>; 2]>);

fn position(record: &RecordType, name: &str) -> Option<usize> {
    record.fields.iter().position(|(field, _)| field == name)
}

impl Narrowing {
    /// Each record keeps the fields given. None may be a field of another.
    pub fn new(kept: &[(Arc<RecordType>, BTreeSet<usize>)]) -> Self {
        let pair = |(record, fields): &(Arc<RecordType>, BTreeSet<usize>)| {
            let fields = fields.iter().map(|field| record.fields[*field].clone()).collect();
            [record.clone(), Arc::new(RecordType { name: record.name.clone(), fields })]
        };
        Self(kept.iter().map(pair).collect())
    }

    pub fn inverse(&self) -> Self {
        Self(self.0.iter().map(|[from, to]| [to.clone(), from.clone()]).collect())
    }

    /// Whether the expression means the same with and without the other fields.
    pub fn preserves(&self, expr: &Expr) -> bool {
        self.0.iter().all(|[record, _]| expr.reads_only_fields_of(&record.name))
    }

    fn pair(&self, ty: &Type) -> Option<&[Arc<RecordType>; 2]> {
        self.0.iter().find(|[from, _]| ty.is_record(&from.name))
    }

    pub fn ty(&self, ty: &Type) -> Type {
        match ty {
            Type::Option(inner) => Type::option(self.ty(inner)),
            Type::Bag(element) => Type::bag(self.ty(element)),
            _ => self.pair(ty).map_or_else(|| ty.clone(), |[_, to]| Type::Record(to.clone())),
        }
    }

    /// The expression must read no field that is left out. A record that is built has those of
    /// its fields that both types have.
    pub fn expr(&self, expr: &Expr) -> Expr {
        let kind = match (&*expr.kind, self.pair(&expr.ty)) {
            (Kind::Record(fields), Some([from, to])) => {
                let kept =
                    to.fields.iter().filter_map(|(name, _)| fields.get(position(from, name)?));
                Arc::new(Kind::Record(kept.map(|field| self.expr(field)).collect()))
            }
            (Kind::Field(record, index), _) => {
                let moved = self
                    .pair(&record.ty)
                    .and_then(|[from, to]| position(to, &from.fields[*index].0));
                Arc::new(Kind::Field(self.expr(record), moved.unwrap_or(*index)))
            }
            _ => expr.map(|operand| self.expr(operand)).kind,
        };
        Expr { kind, ty: self.ty(&expr.ty), span: expr.span }
    }

    /// A field that the value lacks is taken from `filler`, which has the new type.
    pub fn value(&self, value: &Value, ty: &Type, filler: &Value) -> Value {
        match (value, filler, ty, self.pair(ty)) {
            (Value::Option(Some(inner)), Value::Option(Some(filler)), Type::Option(ty), _) => {
                Value::some(self.value(inner, ty, filler))
            }
            (Value::Record(values), Value::Record(fillers), _, Some([from, to])) => {
                let field = |((name, _), filler): (&(String, Type), &Value)| {
                    position(from, name).and_then(|own| values.get(own)).unwrap_or(filler).clone()
                };
                Value::Record(to.fields.iter().zip(fillers).map(field).collect())
            }
            _ => value.clone(),
        }
    }
}

impl Expr {
    /// Whether values of this record type are only built, passed on, and read field by field.
    pub fn reads_only_fields_of(&self, name: &str) -> bool {
        let holds_it = |expr: &Self| expr.ty.holds_record(name);
        let is_none = |expr: &Self| expr.as_literal() == Some(&Value::Option(None));
        self.descendants().all(|part| match &*part.kind {
            Kind::Compare(first, links) => {
                !holds_it(first) || links.len() == 1 && (is_none(first) || is_none(&links[0].1))
            }
            Kind::Literal(_) => !holds_it(part) || is_none(part),
            Kind::In { element, .. } | Kind::InPool(element) => !holds_it(element),
            Kind::Aggregate(Aggregate::Size, _) => true,
            Kind::Aggregate(..)
            | Kind::Kth { .. }
            | Kind::Ranks { .. }
            | Kind::Binary(BinaryOp::Min | BinaryOp::Max, ..) => !holds_it(part),
            Kind::Quantify { range: Range::Type(ty), .. } => !ty.holds_record(name),
            Kind::VectorOf(_) => false,
            _ => true,
        })
    }
}
