//! What a rule still asks of the decision once the proposals are known.
//!
//! With proposals 3, 5 and 9, `min(proposals) <= decision <= max(proposals)` leaves
//! `3 <= decision <= 9`. That describes a set of decisions exactly, however large it is.

use crate::eval::{Datum, Interpreter, Situation};
use crate::ir::{
    Arm, BinaryOp, Comparison, Expr, Kind, Pattern, Quantifier, Range, Type, UnaryOp, Var,
};
use crate::value::Value;

/// The most cases that one quantifier is unrolled into.
const MAX_CASES: usize = 2000;

/// `None` where the rule does not reduce to a formula over `decision` alone.
pub fn residual(interpreter: Interpreter, rule: &Expr, situation: &Situation) -> Option<Expr> {
    Reducer { interpreter, situation, bindings: Vec::new() }.reduce(rule)
}

/// The operands of a chain of one connective.
pub fn operands(expr: &Expr, op: BinaryOp) -> Vec<&Expr> {
    match &*expr.kind {
        Kind::Binary(found, left, right) if *found == op => {
            [operands(left, op), operands(right, op)].concat()
        }
        _ => vec![expr],
    }
}

pub fn truth_of(expr: &Expr) -> Option<bool> {
    match &*expr.kind {
        Kind::Literal(Value::Bool(truth)) => Some(*truth),
        _ => None,
    }
}

enum Binding {
    /// An expression that does not depend on the decision.
    Known(Expr),
    /// One that does, already reduced.
    Open(Expr),
}

struct Reducer<'a> {
    interpreter: Interpreter<'a>,
    situation: &'a Situation<'a>,
    bindings: Vec<(Var, Binding)>,
}

impl Reducer<'_> {
    fn reduce(&mut self, expr: &Expr) -> Option<Expr> {
        if self.is_known(expr) {
            let Datum::Value(value) = self.datum(expr)? else { return None };
            return Some(Expr::literal(value, &expr.ty));
        }
        let kind = match &*expr.kind {
            Kind::Decision => Kind::Decision,
            Kind::Var(var) => return self.open(var).cloned(),
            Kind::Rescale(number) => Kind::Rescale(self.reduce(number)?),
            Kind::Some(inner) => Kind::Some(self.reduce(inner)?),
            Kind::Field(record, index) => Kind::Field(self.reduce(record)?, *index),
            Kind::Entry { vector, process } => {
                Kind::Entry { vector: self.reduce(vector)?, process: self.reduce(process)? }
            }
            Kind::Unary(UnaryOp::Not, operand) => return self.reduce(operand).map(negated),
            Kind::Unary(op, operand) => Kind::Unary(*op, self.reduce(operand)?),
            Kind::Binary(op, left, right) => return self.binary(*op, left, right, &expr.ty),
            Kind::Compare(first, links) => {
                let first = self.reduce(first)?;
                let links = links.iter().map(|(op, next)| Some((*op, self.reduce(next)?)));
                Kind::Compare(first, links.collect::<Option<_>>()?)
            }
            Kind::In { element, bag } => {
                let element = self.reduce(element)?;
                let equal = |case| Kind::Compare(element.clone(), vec![(Comparison::Equal, case)]);
                let cases = self.cases(&Range::Bag(bag.clone()))?.into_iter();
                return Some(joined(
                    BinaryOp::Or,
                    cases.map(|case| Expr::new(equal(case), Type::Bool)),
                ));
            }
            Kind::Let { var, value, body } => {
                let binding = match self.is_known(value) {
                    true => Binding::Known(value.clone()),
                    false => Binding::Open(self.reduce(value)?),
                };
                return self.with(var, binding, body);
            }
            Kind::If { condition, then, otherwise } => {
                let condition = self.reduce(condition)?;
                if let Some(truth) = truth_of(&condition) {
                    return self.reduce(if truth { then } else { otherwise });
                }
                Kind::If { condition, then: self.reduce(then)?, otherwise: self.reduce(otherwise)? }
            }
            Kind::Match { scrutinee, arms } if self.is_known(scrutinee) => {
                return self.taken_arm(scrutinee, arms);
            }
            Kind::Match { scrutinee, arms } => {
                let arms = arms.iter().map(|arm| self.arm(arm, &scrutinee.ty));
                let arms = arms.collect::<Option<Vec<_>>>()?;
                let first = &arms.first()?.body;
                if first.as_literal().is_some() && arms.iter().all(|it| it.body.kind == first.kind)
                {
                    return Some(first.clone());
                }
                Kind::Match { scrutinee: self.reduce(scrutinee)?, arms }
            }
            Kind::Quantify { quantifier, var, range, body } => {
                let cases = self.cases(range)?.into_iter();
                let cases = cases.map(|case| self.with(var, Binding::Known(case), body));
                let op =
                    if *quantifier == Quantifier::Forall { BinaryOp::And } else { BinaryOp::Or };
                return Some(joined(op, cases.collect::<Option<Vec<_>>>()?.into_iter()));
            }
            _ => return None,
        };
        Some(Expr::new(kind, expr.ty.clone()))
    }

    fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr, ty: &Type) -> Option<Expr> {
        let left = self.reduce(left)?;
        let (op, left) = match op {
            BinaryOp::Implies => (BinaryOp::Or, negated(left)),
            BinaryOp::And | BinaryOp::Or => (op, left),
            _ => return Some(Expr::new(Kind::Binary(op, left, self.reduce(right)?), ty.clone())),
        };
        // The left side guards the right.
        if truth_of(&left) == Some(op == BinaryOp::Or) {
            return Some(left);
        }
        Some(joined(op, [left, self.reduce(right)?].into_iter()))
    }

    fn taken_arm(&mut self, scrutinee: &Expr, arms: &[Arm]) -> Option<Expr> {
        let Datum::Value(value) = self.datum(scrutinee)? else { return None };
        for Arm { pattern, body } in arms {
            match (pattern, &value) {
                (Pattern::Some(Some(var)), Value::Option(Some(held))) => {
                    let held = Expr::literal(Value::clone(held), scrutinee.inner_type());
                    return self.with(var, Binding::Known(held), body);
                }
                (Pattern::Literal(literal), _) if *literal != value => {}
                (Pattern::Some(_), Value::Option(None)) => {}
                _ => return self.reduce(body),
            }
        }
        None
    }

    fn arm(&mut self, Arm { pattern, body }: &Arm, scrutinee: &Type) -> Option<Arm> {
        let body = match (pattern, scrutinee) {
            (Pattern::Some(Some(var)), Type::Option(inner)) => {
                let itself = Expr::new(Kind::Var(var.clone()), (**inner).clone());
                self.with(var, Binding::Open(itself), body)?
            }
            _ => self.reduce(body)?,
        };
        Some(Arm { pattern: pattern.clone(), body })
    }

    /// The distinct elements of a known bag.
    fn cases(&self, range: &Range) -> Option<Vec<Expr>> {
        let Range::Bag(bag) = range else { return None };
        let Type::Bag(ty) = &bag.ty else { return None };
        let Datum::Bag(bag) = self.is_known(bag).then(|| self.datum(bag))?? else { return None };
        let cases = bag.groups().iter().map(|(value, _)| Expr::literal(value.clone(), ty));
        (bag.groups().len() <= MAX_CASES).then(|| cases.collect())
    }

    fn with(&mut self, var: &Var, binding: Binding, body: &Expr) -> Option<Expr> {
        self.bindings.push((var.clone(), binding));
        let reduced = self.reduce(body);
        self.bindings.pop();
        reduced
    }

    fn open(&self, var: &Var) -> Option<&Expr> {
        match self.bindings.iter().rev().find(|(bound, _)| bound.id == var.id)? {
            (_, Binding::Open(expr)) => Some(expr),
            (_, Binding::Known(_)) => None,
        }
    }

    fn is_known(&self, expr: &Expr) -> bool {
        expr.descendants().all(|part| match &*part.kind {
            Kind::Decision => false,
            Kind::Var(var) => self.open(var).is_none(),
            _ => true,
        })
    }

    fn datum(&self, expr: &Expr) -> Option<Datum> {
        let closed = self.bindings.iter().rev().fold(expr.clone(), |body, binding| match binding {
            (var, Binding::Known(value)) => Expr::new(
                Kind::Let { var: var.clone(), value: value.clone(), body },
                expr.ty.clone(),
            ),
            (_, Binding::Open(_)) => body,
        });
        // Only the observer gets to see a bag.
        let mut result = None;
        let mut observe = |part: &Expr, datum: &Datum| {
            if std::ptr::eq(part, &closed) {
                result = Some(datum.clone());
            }
        };
        self.interpreter.trace(&closed, self.situation, None, &mut observe).ok();
        result
    }
}

fn negated(expr: Expr) -> Expr {
    let kind = match &*expr.kind {
        Kind::Literal(Value::Bool(truth)) => Kind::Literal(Value::Bool(!truth)),
        Kind::Unary(UnaryOp::Not, inner) => return inner.clone(),
        Kind::Compare(left, links) if matches!(links[..], [(Comparison::Equal, _)]) => {
            Kind::Compare(left.clone(), vec![(Comparison::NotEqual, links[0].1.clone())])
        }
        _ => Kind::Unary(UnaryOp::Not, expr),
    };
    Expr::new(kind, Type::Bool)
}

/// The conjunction or disjunction of the parts, without constants or repeats.
fn joined(op: BinaryOp, parts: impl Iterator<Item = Expr>) -> Expr {
    let decisive = op == BinaryOp::Or;
    let mut seen = std::collections::HashSet::new();
    let mut kept = Vec::new();
    for part in parts {
        match truth_of(&part) {
            Some(truth) if truth == decisive => return part,
            None if seen.insert(part.clone()) => kept.push(part),
            _ => {}
        }
    }
    let both = |all, next| Expr::new(Kind::Binary(op, all, next), Type::Bool);
    kept.into_iter().reduce(both).unwrap_or(Expr::truth(!decisive))
}
