//! Puts the answers for the slices of a spec together.

use super::synthesis::Found;
use crate::analysis::encode::Slice;
use crate::analysis::logic::GaveUp;
use crate::ir::{BinaryOp, Comparison, Expr, Kind, Narrowing, Spec, Type};

/// Like `join`, for what synthesis has found.
pub fn joined(spec: &Spec, slices: &[Slice], parts: &[Found]) -> Result<Found, GaveUp> {
    let lambdas = parts.iter().map(|part| part.lambda.clone()).collect();
    Ok(Found::made_from(parts, join(spec, slices, lambdas)?))
}

/// The record that takes each field from the expression of the slice that owns it.
pub fn join(spec: &Spec, slices: &[Slice], mut parts: Vec<Expr>) -> Result<Expr, GaveUp> {
    let incomplete = || GaveUp::because("the fields of Λ cannot be put together");
    let (Type::Record(output), [_, _, ..]) = (&spec.output, slices) else {
        return parts.pop().ok_or_else(incomplete);
    };
    let mut fields = vec![None; output.fields.len()];
    for (slice, part) in slices.iter().zip(&parts) {
        let narrow = slice.spec.output.record().ok_or_else(incomplete)?;
        for &field in &slice.owned {
            let (name, ty) = &output.fields[field];
            let position = narrow.fields.iter().position(|(own, _)| own == name);
            let value = field_of(part, position.ok_or_else(incomplete)?, ty);
            fields[field] =
                Some(slice.narrowing.inverse().expr(&by_fields(&slice.narrowing, &value)));
        }
    }
    let fields = fields.into_iter().collect::<Option<_>>().ok_or_else(incomplete)?;
    Ok(Expr::new(Kind::Record(fields), spec.output.clone()))
}

/// One field of a record, taken inside its cases so that no narrow record is left to write.
fn field_of(record: &Expr, index: usize, ty: &Type) -> Expr {
    match &*record.kind {
        Kind::If { condition, then, otherwise } => {
            condition.clone().then_else(field_of(then, index, ty), field_of(otherwise, index, ty))
        }
        Kind::Let { var, value, body } => {
            value.clone().bound_as(var.clone(), field_of(body, index, ty))
        }
        _ => record.field(index, ty),
    }
}

/// With each equation between narrow records written field by field.
fn by_fields(narrowing: &Narrowing, expr: &Expr) -> Expr {
    let expr = expr.map(|operand| by_fields(narrowing, operand));
    let Kind::Compare(left @ Expr { ty: Type::Record(record), .. }, links) = &*expr.kind else {
        return expr;
    };
    let [(Comparison::Equal, right)] = links.as_slice() else { return expr };
    if narrowing.preserves(&expr) {
        return expr;
    }
    let equal = |(index, (_, ty)): (usize, &(String, Type))| {
        left.field(index, ty).compare(Comparison::Equal, right.field(index, ty))
    };
    Expr::joined(BinaryOp::And, record.fields.iter().enumerate().map(equal))
}
