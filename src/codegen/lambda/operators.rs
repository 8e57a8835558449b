//! Arithmetic, logic and comparisons.

use std::cmp::Ordering;

use num_integer::Integer;

use super::code::{Access, Code, Node, Precedence, Rust};
use super::render::Typing;
use super::scope::Runs;
use super::{Generator, Result};
use crate::codegen::integer::{IntType, Interval};
use crate::codegen::shape::Shape;
use crate::ir::{BinaryOp, Comparison, Expr, UnaryOp};
use crate::value::power_of_ten;

impl Generator<'_> {
    pub(super) fn unary(&self, op: UnaryOp, operand: Code) -> Code {
        let int = operand.shape.number();
        let values = match op {
            UnaryOp::Not => {
                let operand = self.rust(&operand).place().operand(Precedence::Prefix);
                return Code::boolean(format!("!{operand}"), Precedence::Prefix);
            }
            UnaryOp::Abs if int.values.is_at_least(0) => return operand,
            UnaryOp::Abs | UnaryOp::Sqrt => int.values.magnitudes(),
            UnaryOp::Negate => int.values.negated(),
        };
        if let Node::Number(number) = &operand.node {
            return Code::number(match op {
                UnaryOp::Negate => -number,
                _ => number.magnitude().clone().into(),
            });
        }
        // The -1 rules out unsigned types, which have neither operator.
        let needed = values.hull(&int.values).hull(&Interval::exactly(-1));
        let shape = Shape::int(values, IntType::working(&needed, &[int.pinned]));
        let operand = self.render(&operand, &shape, Typing::Stated);
        let rust = match op {
            UnaryOp::Negate => Rust::value(
                format!("-{}", arithmetic_operand(operand, &shape).receiver()),
                Precedence::Prefix,
            ),
            _ if shape.is_copy() => Rust::call(format!("{}.abs()", operand.receiver())),
            _ => Rust::call(format!("BigInt::from({}.magnitude().clone())", operand.receiver())),
        };
        Code::new(shape, rust)
    }

    pub(super) fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr) -> Result<Code> {
        let left = self.expression(left)?;
        if let BinaryOp::And | BinaryOp::Or | BinaryOp::Implies = op {
            let right = self.block(Runs::AtMostOnce, |this| this.expression(right))?;
            let right = self.body(&right, &Shape::Bool, Typing::Known).expression();
            let left = if op == BinaryOp::Implies { self.unary(UnaryOp::Not, left) } else { left };
            return Ok(match op {
                BinaryOp::And => self.connect(&left, "&&", Precedence::And, right),
                _ => self.connect(&left, "||", Precedence::Or, right),
            });
        }
        let right = self.expression(right)?;
        Ok(match op {
            BinaryOp::Iff => self.compare(&left, Comparison::Equal, &right),
            BinaryOp::Min | BinaryOp::Max => self.extreme(op, &left, &right),
            BinaryOp::Divide | BinaryOp::Remainder => self.divide(op, &left, &right),
            _ => self.arithmetic(op, &left, &right),
        })
    }

    pub(super) fn rescale(&self, scaled: &Code, from: u32, to: u32) -> Code {
        let power = Code::number(power_of_ten(from.abs_diff(to)));
        match from < to {
            true => self.arithmetic(BinaryOp::Multiply, scaled, &power),
            false => self.divide(BinaryOp::Divide, scaled, &power),
        }
    }

    fn connect(&self, left: &Code, symbol: &str, precedence: Precedence, right: Rust) -> Code {
        let left = self.rust(left).place().operand(precedence);
        Code::boolean(format!("{left} {symbol} {}", right.operand(precedence)), precedence)
    }

    pub(super) fn arithmetic(&self, op: BinaryOp, left: &Code, right: &Code) -> Code {
        let (a, b) = (left.shape.number().values, right.shape.number().values);
        let (symbol, precedence, values) = match op {
            BinaryOp::Add => ("+", Precedence::Sum, a.combine(&b, |a, b| a + b)),
            BinaryOp::Subtract => ("-", Precedence::Sum, a.combine(&b, |a, b| a - b)),
            _ => ("*", Precedence::Product, a.combine(&b, |a, b| a * b)),
        };
        if let Some((exact, _)) = values.bounds().filter(|_| left.is_number() && right.is_number())
        {
            return Code::number(exact.clone());
        }
        let shape = result_shape(values, left, right);
        let rust = self.infix(left, (symbol, precedence), right, &shape);
        Code::new(shape, rust)
    }

    fn infix(&self, left: &Code, op: (&str, Precedence), right: &Code, shape: &Shape) -> Rust {
        let (symbol, precedence) = op;
        let (left, right) = self.operands(left, right, shape);
        let left = arithmetic_operand(left, shape).operand(precedence);
        let tighter =
            if precedence == Precedence::Sum { Precedence::Product } else { Precedence::Prefix };
        let right = arithmetic_operand(right, shape).operand(tighter);
        Rust::value(format!("{left} {symbol} {right}"), precedence)
    }

    /// Both sides in one type, which at least one of them states.
    fn operands(&self, left: &Code, right: &Code, shape: &Shape) -> (Rust, Rust) {
        let is_literal = |code: &Code| matches!(code.node, Node::Number(_) | Node::Option(None));
        let known_if = |known| if known { Typing::Known } else { Typing::Stated };
        (
            self.render(left, shape, known_if(is_literal(left) && !is_literal(right))),
            self.render(right, shape, known_if(is_literal(right))),
        )
    }

    fn divide(&self, op: BinaryOp, dividend: &Code, divisor: &Code) -> Code {
        let divisor = self.checked_divisor(divisor);
        let is_quotient = op == BinaryOp::Divide;
        if let (Node::Number(a), Node::Number(b)) = (&dividend.node, &divisor.node) {
            return Code::number(if is_quotient { a.div_floor(b) } else { a.mod_floor(b) });
        }
        let (a, b) = (dividend.shape.number().values, divisor.shape.number().values);
        let (values, symbol, method, helper) = match is_quotient {
            true => (a.quotients(&b), "/", "div_euclid", "floor_div"),
            false => (Interval::remainders(&b), "%", "rem_euclid", "modulo"),
        };
        let shape = result_shape(values, dividend, &divisor);
        if a.is_at_least(0) {
            let rust = self.infix(dividend, (symbol, Precedence::Product), &divisor, &shape);
            return Code::new(shape, rust);
        }
        let dividend = self.render(dividend, &shape, Typing::Stated);
        let divisor = self.render(&divisor, &shape, Typing::Known);
        let text = match shape.is_copy() {
            true => format!("{}.{method}({})", dividend.receiver(), divisor.place().text),
            false => format!("{helper}({}, {})", dividend.borrowed().text, divisor.borrowed().text),
        };
        Code::new(shape, Rust::call(text))
    }

    fn checked_divisor(&self, divisor: &Code) -> Code {
        let int = divisor.shape.number();
        if int.values.is_at_least(1) {
            return divisor.clone();
        }
        let value = self.owned(divisor, &divisor.shape, Typing::Stated).text;
        let zero = self.render(&Code::number(0), &divisor.shape, Typing::Known).text;
        let text = format!("Some({value}).filter(|inner| *inner > {zero})?");
        Code::new(Shape::int(int.values.positive(), int.ty()), Rust::call(text))
    }

    /// `min(a, b)` or `max(a, b)`.
    pub(super) fn extreme(&self, op: BinaryOp, left: &Code, right: &Code) -> Code {
        let is_min = op == BinaryOp::Min;
        let mut shape = left.shape.join(&right.shape);
        let receiver = self.owned(left, &shape, Typing::Stated).receiver();
        let argument = self.owned(right, &shape, Typing::Known).text;
        if let Shape::Int(joined) = &shape {
            let values =
                left.shape.number().values.combine(&right.shape.number().values, |a, b| {
                    if is_min { a.min(b) } else { a.max(b) }.clone()
                });
            shape = Shape::int(values, joined.ty());
        }
        let method = if is_min { "min" } else { "max" };
        Code::new(shape, Rust::call(format!("{receiver}.{method}({argument})")))
    }

    pub(super) fn chain(&mut self, first: &Expr, links: &[(Comparison, Expr)]) -> Result<Code> {
        let mut left = self.expression(first)?;
        let mut all: Option<Code> = None;
        for (index, (op, right)) in links.iter().enumerate() {
            let right = self.expression(right)?;
            let right = if index + 1 < links.len() { self.named("between", right) } else { right };
            let link = self.compare(&left, *op, &right);
            all = Some(match all {
                Some(all) => self.connect(&all, "&&", Precedence::And, self.rust(&link)),
                None => link,
            });
            left = right;
        }
        Ok(all.unwrap_or(Code::truth(true)))
    }

    pub(super) fn compare(&self, left: &Code, op: Comparison, right: &Code) -> Code {
        // rustc warns of a comparison with a literal that the type's limits already settle.
        if let Some(truth) =
            settled(left, op, right).filter(|_| left.is_number() || right.is_number())
        {
            return Code::truth(truth);
        }
        let (left, right) = match self.operands(left, right, &left.shape.join(&right.shape)) {
            (a, b) if a.access == Access::Reference && b.access == Access::Reference => (a, b),
            (a, b) => (a.place(), b.place()),
        };
        let (left, right) = (left.operand(Precedence::Sum), right.operand(Precedence::Sum));
        Code::boolean(format!("{left} {} {right}", op.symbol()), Precedence::Comparison)
    }
}

/// The shape of a result, in a type that holds the operands too.
fn result_shape(values: Interval, left: &Code, right: &Code) -> Shape {
    let (left, right) = (left.shape.number(), right.shape.number());
    let needed = values.hull(&left.values).hull(&right.values);
    Shape::int(values, IntType::working(&needed, &[left.pinned, right.pinned]))
}

/// Big integers in variables are borrowed, so that an operator does not consume them.
fn arithmetic_operand(rust: Rust, shape: &Shape) -> Rust {
    if shape.is_copy() || rust.access == Access::Value { rust.place() } else { rust.borrowed() }
}

/// The outcome of a comparison of integers, if their intervals leave only one.
fn settled(left: &Code, op: Comparison, right: &Code) -> Option<bool> {
    let (left, right) = (left.shape.number().values, right.shape.number().values);
    let ((a, b), (c, d)) = left.bounds().zip(right.bounds())?;
    let possible = a.cmp(d)..=b.cmp(c);
    let mut outcomes = [Ordering::Less, Ordering::Equal, Ordering::Greater]
        .into_iter()
        .filter(|order| possible.contains(order))
        .map(|order| op.holds(order));
    let first = outcomes.next()?;
    outcomes.all(|outcome| outcome == first).then_some(first)
}
