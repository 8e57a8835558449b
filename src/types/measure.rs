//! Keeps expanded expressions and types within the limits that later passes rely on.

use std::collections::HashMap;

use super::checker::{Checker, Outcome};
use crate::diagnostic::{Diagnostic, codes};
use crate::ir::{BinaryOp, Expr, Kind, Span, Type};
use crate::syntax::limits::{self, MAX_BITS, MAX_DEPTH, MAX_TYPE_DEPTH, MAX_TYPE_PARTS};
use crate::value::Value;

/// Enough for `n`, `t`, a size or a count.
const SIZE_BITS: u64 = 17;
const MAX_UNITED: u64 = 256;

impl Checker<'_> {
    /// Checks the depth of a whole expression, and that its numbers cannot explode.
    pub fn measure(&mut self, root: &Expr) -> Outcome<()> {
        let measured = bits(root, 1, &mut HashMap::new()).and_then(|_| limit_unions(root));
        measured.map_err(|error| self.report(*error))
    }

    pub fn limit_type(&mut self, ty: &Type, span: Span) -> Outcome<()> {
        let mut parts = MAX_TYPE_PARTS;
        if fits(ty, 1, &mut parts) {
            return Ok(());
        }
        let message = format!(
            "this type has over {MAX_TYPE_PARTS} parts, or is nested more than {MAX_TYPE_DEPTH} deep"
        );
        let help = "leave out what no rule looks at, or carry it as `Bytes`";
        Err(self.error(&codes::LIMIT, span, message, help))
    }
}

/// Roughly how many bits arithmetic adds to the inputs in `expr`. Repeated squaring would make a
/// short spec compute for ever.
fn bits(expr: &Expr, depth: usize, bound: &mut HashMap<u32, u64>) -> Result<u64, Box<Diagnostic>> {
    if depth > MAX_DEPTH {
        return Err(limits::too_deep(expr.span).into());
    }
    let mut widths = Vec::new();
    for child in expr.children() {
        let width = bits(child, depth + 1, bound)?;
        // What a form binds comes from its first operand.
        if widths.is_empty() {
            bound.extend(expr.binders().into_iter().map(|var| (var.id, width)));
        }
        widths.push(width);
    }
    let width = match &*expr.kind {
        Kind::Literal(Value::Int(number)) => number.bits(),
        Kind::Var(var) => bound.get(&var.id).copied().unwrap_or(SIZE_BITS),
        Kind::Rescale(number) => {
            widths[0] + 4 * u64::from(expr.ty.digits().saturating_sub(number.ty.digits()))
        }
        Kind::Binary(BinaryOp::Multiply, ..) => widths.iter().sum(),
        Kind::Binary(BinaryOp::Add | BinaryOp::Subtract, ..) => widths[0].max(widths[1]) + 1,
        _ => widths.into_iter().max().unwrap_or(SIZE_BITS),
    };
    if width > MAX_BITS {
        let message = format!("this number may have over {MAX_BITS} bits");
        return Err(Diagnostic::new(&codes::LIMIT, expr.span, message, "multiply less").into());
    }
    Ok(width)
}

/// A `union` can double a bag, so many of them would overflow its size.
fn limit_unions(root: &Expr) -> Result<(), Box<Diagnostic>> {
    fn copies(expr: &Expr, bound: &mut HashMap<u32, u64>) -> Result<u64, Span> {
        let mut each = Vec::new();
        for child in expr.children() {
            each.push(copies(child, bound)?);
            if let (Kind::Let { var, .. }, [value]) = (&*expr.kind, &each[..]) {
                bound.insert(var.id, *value);
            }
        }
        let copies = match &*expr.kind {
            _ if !matches!(expr.ty, Type::Bag(_)) => 1,
            Kind::Union(..) => each.iter().sum(),
            Kind::Var(var) => bound.get(&var.id).copied().unwrap_or(1),
            _ => each.into_iter().max().unwrap_or(1),
        };
        if copies > MAX_UNITED { Err(expr.span) } else { Ok(copies) }
    }
    copies(root, &mut HashMap::new()).map(drop).map_err(|span| {
        let message = format!("this is a union of over {MAX_UNITED} bags");
        Diagnostic::new(&codes::LIMIT, span, message, "unite fewer").into()
    })
}

fn fits(ty: &Type, depth: usize, parts: &mut usize) -> bool {
    if depth > MAX_TYPE_DEPTH || *parts == 0 {
        return false;
    }
    *parts -= 1;
    match ty {
        Type::Option(inner) | Type::Bag(inner) => fits(inner, depth + 1, parts),
        Type::Record(record) => record.fields.iter().all(|(_, ty)| fits(ty, depth + 1, parts)),
        Type::Int(Some(bounds), _) if bounds.name.is_none() => {
            let mut inside = bounds.low.descendants().chain(bounds.high.descendants());
            inside.all(|expr| fits(&expr.ty, depth + 1, parts))
        }
        _ => true,
    }
}
