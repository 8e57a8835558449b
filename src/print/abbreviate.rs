//! Recognizes the spec's own `def`s and `const`s in an expression.

use num_bigint::BigInt;

use crate::ir::{Definition, Expr, Given, Kind, Pattern, Range, Type, UnaryOp, Var};
use crate::value::Value;

const LARGEST_BODY: usize = 2000;
/// A constant that is no larger is likelier to be a coincidence than meant.
const SMALL: u8 = 2;

/// Definitions with their `let`s expanded, the largest first.
#[derive(Default)]
pub struct Abbreviations(Vec<Definition>);

/// A definition, and its arguments if it takes any.
pub struct Use<'a> {
    pub name: &'a str,
    pub arguments: Option<Vec<Expr>>,
}

/// `-5` is parsed as a negation, and built as a literal.
fn as_integer(expr: &Expr) -> Option<BigInt> {
    match &*expr.kind {
        Kind::Literal(Value::Int(number)) => Some(number.clone()),
        Kind::Unary(UnaryOp::Negate, inner) => as_integer(inner).map(|number| -number),
        _ => None,
    }
}

/// Whether finding the body again says that the definition is meant.
fn is_telling(body: &Expr) -> bool {
    match (as_integer(body), &*body.kind) {
        (Some(number), _) => *number.magnitude() > SMALL.into() || body.ty.digits() > 0,
        (_, Kind::Literal(value)) => matches!(value, Value::Text(_) | Value::Bytes(_)),
        _ => !body.children().is_empty(),
    }
}

impl Abbreviations {
    pub fn new(definitions: &[Definition]) -> Self {
        let expanded = |definition: &Definition| {
            let body = definition.body.without_lets(LARGEST_BODY)?;
            let body = Some(super::digits::as_written(&body)).filter(is_telling)?;
            Some(Definition { body, ..definition.clone() })
        };
        let mut definitions: Vec<_> = definitions.iter().filter_map(expanded).collect();
        definitions.sort_by_key(|it| std::cmp::Reverse(it.body.descendants().count()));
        Self(definitions)
    }

    pub fn of(&self, expr: &Expr) -> Option<Use<'_>> {
        self.0.iter().find_map(|Definition { name, parameters, body }| {
            let holes = parameters.iter().flatten().map(|var| (var, None)).collect();
            let mut matcher = Matcher { holes, bound: Vec::new() };
            if !matcher.fits(body, expr) {
                return None;
            }
            let arguments: Vec<_> =
                matcher.holes.into_iter().map(|(_, it)| it.cloned()).collect::<Option<_>>()?;
            // `2 * t` is not meant as `double(t)`.
            let is_data = |part: &Expr| {
                matches!(*part.kind, Kind::Var(_) | Kind::Vector) || Given::of(&part.kind).is_some()
            };
            let is_meant = arguments.is_empty()
                || expr.descendants().any(is_data) && !matches!(expr.ty, Type::Vector);
            is_meant.then(|| Use { name, arguments: parameters.as_ref().map(|_| arguments) })
        })
    }
}

/// Whether the two differ at most in the names of their bound variables.
pub fn is_same(first: &Expr, second: &Expr) -> bool {
    Matcher { holes: Vec::new(), bound: Vec::new() }.fits(first, second)
}

struct Matcher<'a> {
    /// The parameters, each with what it stands for once that is known.
    holes: Vec<(&'a Var, Option<&'a Expr>)>,
    /// The ids of the variables in scope, in the body and in the expression.
    bound: Vec<(u32, u32)>,
}

impl<'a> Matcher<'a> {
    fn fits(&mut self, body: &Expr, expr: &'a Expr) -> bool {
        if let Some(number) = as_integer(body) {
            return as_integer(expr) == Some(number) && body.ty.is_like(&expr.ty);
        }
        if let Kind::Var(var) = &*body.kind {
            return self.fits_variable(var, &body.ty, expr);
        }
        let (parts, operands) = (body.children(), expr.children());
        if parts.len() != operands.len() || !is_same_operation(body, expr) {
            return false;
        }
        let depth = self.bound.len();
        self.bound.extend(body.binders().iter().zip(expr.binders()).map(|(a, b)| (a.id, b.id)));
        let fits = parts.into_iter().zip(operands).all(|(part, operand)| self.fits(part, operand));
        self.bound.truncate(depth);
        fits
    }

    fn fits_variable(&mut self, var: &Var, ty: &Type, expr: &'a Expr) -> bool {
        let Some((_, filling)) = self.holes.iter_mut().find(|(hole, _)| hole.id == var.id) else {
            let twin = self.bound.iter().rfind(|(id, _)| *id == var.id).map_or(var.id, |it| it.1);
            return matches!(&*expr.kind, Kind::Var(other) if other.id == twin);
        };
        let is_inner = |id: &u32| self.bound.iter().any(|(_, inner)| inner == id);
        expr.ty.is_like(ty)
            && !expr.free_variables().iter().any(is_inner)
            && is_same(filling.get_or_insert(expr), expr)
    }
}

fn is_same_operation(first: &Expr, second: &Expr) -> bool {
    first.ty.is_like(&second.ty)
        && match (&*first.kind, &*second.kind) {
            (Kind::Literal(a), Kind::Literal(b)) => a == b,
            (Kind::Field(_, a), Kind::Field(_, b)) => a == b,
            (Kind::Unary(a, _), Kind::Unary(b, _)) => a == b,
            (Kind::Binary(a, ..), Kind::Binary(b, ..)) => a == b,
            (Kind::Aggregate(a, _), Kind::Aggregate(b, _)) => a == b,
            (Kind::Compare(_, a), Kind::Compare(_, b)) => a.iter().zip(b).all(|(a, b)| a.0 == b.0),
            (
                Kind::Quantify { quantifier: a, range: over_a, .. },
                Kind::Quantify { quantifier: b, range: over_b, .. },
            ) => a == b && (matches!(over_a, Range::Bag(_)) || over_a == over_b),
            (Kind::Match { arms: a, .. }, Kind::Match { arms: b, .. }) => {
                a.iter().zip(b).all(|(a, b)| match (&a.pattern, &b.pattern) {
                    (Pattern::Some(a), Pattern::Some(b)) => a.is_some() == b.is_some(),
                    (a, b) => a == b,
                })
            }
            (a, b) => std::mem::discriminant(a) == std::mem::discriminant(b),
        }
}
