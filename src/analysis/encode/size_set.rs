//! Sets of sizes: as formulas within one thread, and as expressions over `n` and `t` between them.

use super::{Context, Encoder, Opaque, World};
use crate::analysis::logic::{GaveUp, Node, Term};
use crate::analysis::setting::Sizes;
use crate::ir::{BinaryOp, Comparison, Expr, Kind, Range, Type};
use crate::value::Value;

/// The sizes at which the condition is defined and holds.
pub fn sizes_where(context: Context<'_>, condition: &Expr) -> Result<Term, GaveUp> {
    if condition.descendants().any(|part| !matches!(part.ty, Type::Bool | Type::Int(_))) {
        return Err(GaveUp::because("a condition on the size reads more than `n` and `t`"));
    }
    let (holds, defined) =
        Encoder::new(context, &World::empty(), &[]).apart(|encoder| encoder.truth(condition))?;
    Ok(holds & defined)
}

/// A term over `n` and `t` as an expression, with no care for how it reads.
pub fn express_sizes(sizes: Sizes, term: Term) -> Result<Expr, GaveUp> {
    let express = |term: &Term| express_sizes(sizes, *term);
    let zero = || Expr::int(0);
    Ok(match &*term.node() {
        _ if term == sizes.n => Expr::n(),
        _ if term == sizes.t => Expr::t(),
        Node::Truth(truth) => Expr::truth(*truth),
        Node::Not(inner) => express(inner)?.negation(),
        Node::And(parts) => {
            Expr::joined(BinaryOp::And, parts.iter().map(express).collect::<Result<Vec<_>, _>>()?)
        }
        Node::AtMostZero(side) => express(side)?.compare(Comparison::LessOrEqual, zero()),
        Node::IsZero(side) => express(side)?.compare(Comparison::Equal, zero()),
        Node::Linear(linear) => {
            let mut sum = Expr::int(linear.constant.clone());
            for (atom, factor) in &linear.parts {
                let part = Expr::int(factor.clone()).binary(BinaryOp::Multiply, express(atom)?);
                sum = sum.binary(BinaryOp::Add, part);
            }
            sum
        }
        Node::Ite(test, then, otherwise) => {
            express(test)?.then_else(express(then)?, express(otherwise)?)
        }
        Node::Div(left, right) => express(left)?.binary(BinaryOp::Divide, express(right)?),
        Node::Mul(left, right) => express(left)?.binary(BinaryOp::Multiply, express(right)?),
        _ => return Err(GaveUp::because("a set of sizes depends on more than `n` and `t`")),
    })
}

/// The sizes at which `types::check_size` finds no error in the spec.
pub fn meaningful_sizes(context: Context<'_>) -> Result<Term, GaveUp> {
    let (spec, n) = (context.spec, context.sizes.n);
    let mut conditions = vec![is_inhabited(context, &spec.input)?];
    conditions.push(is_inhabited(context, &spec.output)?);
    if let Some(quorum) = &spec.quorum {
        let (least, defined) =
            Encoder::new(context, &World::empty(), &[]).apart(|encoder| encoder.integer(quorum))?;
        conditions.push(context.can_agree().implies(defined & least.between(1, n)));
    }
    for root in spec.roots() {
        conditions.push(names_only_processes(root, n));
        for expr in root.descendants() {
            conditions.push(match &*expr.kind {
                Kind::Literal(_) | Kind::Record(_) => is_inhabited(context, &expr.ty)?,
                Kind::Quantify { range: Range::Type(ty), .. } => is_inhabited(context, ty)?,
                Kind::VectorOf(slots) => n.equals(slots.len()),
                _ => continue,
            });
        }
    }
    Ok(Term::all(conditions))
}

fn names_only_processes(expr: &Expr, n: Term) -> Term {
    Term::all(Opaque::literals(expr).filter_map(|literal| match literal {
        Value::Process(index) => Some(n.above(*index)),
        _ => None,
    }))
}

/// That no range in the type is empty, or has an undefined end.
fn is_inhabited(context: Context<'_>, ty: &Type) -> Result<Term, GaveUp> {
    Ok(match ty {
        Type::Option(inner) | Type::Bag(inner) => is_inhabited(context, inner)?,
        Type::Record(record) => {
            let fields = record.fields.iter().map(|(_, ty)| is_inhabited(context, ty));
            Term::all(fields.collect::<Result<Vec<_>, _>>()?)
        }
        Type::Int(Some(bounds)) if bounds.name.is_none() => {
            let ordered = bounds.low.clone().compare(Comparison::LessOrEqual, bounds.high.clone());
            let (holds, defined) = Encoder::new(context, &World::empty(), &[])
                .apart(|encoder| encoder.truth(&ordered))?;
            holds & defined & names_only_processes(&ordered, context.sizes.n)
        }
        _ => true.into(),
    })
}
