//! What printing a term has in common: which width each integer operation is done in.

use num_bigint::BigInt;

use super::code::{Code, Level};
use super::width::Width;
use crate::codegen::lower::{Binary, Interval, Op, Term, Unary};
use crate::ir::Comparison;

/// An integer that is not a constant, in the width that it has of itself.
pub struct Number {
    pub code: Code,
    pub width: Width,
}

pub trait Terms {
    /// The widths to compute in, in order of preference.
    const WORKING: &'static [Width];

    /// Whether an operation may be done in a width that an operand already has.
    fn computes_in(width: Width) -> bool;

    /// Unless `is_typed`, what stands around it gives it its type.
    fn literal(&mut self, number: &BigInt, width: Width, is_typed: bool) -> Code;

    /// For a number that lies in both widths.
    fn converted(&mut self, number: Number, to: Width) -> Code;

    /// A variable, a field, a parameter or a size.
    fn read(&mut self, term: &Term) -> Number;

    fn unary(&mut self, function: Unary, width: Width, operand: Code) -> Code;

    fn binary(&mut self, operator: Binary, width: Width, operands: [Code; 2]) -> Code;

    fn compare_numbers(
        &mut self,
        comparison: Comparison,
        width: Width,
        operands: [Code; 2],
    ) -> Code;

    fn number(&mut self, term: &Term) -> Number {
        match &*term.op {
            Op::Cast(inner) => self.number(inner),
            Op::Unary(function, operand) => {
                let (width, [operand]) = self.operands(term.values(), [operand]);
                Number { code: self.unary(*function, width, operand), width }
            }
            Op::Binary(operator, left, right) => {
                let (width, operands) = self.operands(term.values(), [left, right]);
                Number { code: self.binary(*operator, width, operands), width }
            }
            _ => self.read(term),
        }
    }

    /// For a term whose value is sure to fit the width.
    fn number_as(&mut self, term: &Term, width: Width) -> Code {
        if let Some(constant) = term.as_int() {
            return self.literal(constant, width, false);
        }
        let number = self.number(term);
        self.widened(number, width)
    }

    fn widened(&mut self, number: Number, to: Width) -> Code {
        if number.width == to { number.code } else { self.converted(number, to) }
    }

    /// All in one width, which also holds `result`.
    fn operands<const N: usize>(
        &mut self,
        result: &Interval,
        terms: [&Term; N],
    ) -> (Width, [Code; N]) {
        let values = terms.iter().fold(result.clone(), |all, term| all.hull(term.values()));
        let numbers = terms.map(|term| term.as_int().ok_or_else(|| self.number(term)));
        let own: Vec<_> = numbers.iter().filter_map(|it| Some(it.as_ref().err()?.width)).collect();
        let usable = own.iter().copied().filter(|width| Self::computes_in(*width));
        let width = Width::first_to_hold(&values, usable.chain(Self::WORKING.iter().copied()));
        let codes = numbers.map(|number| match number {
            Ok(constant) => self.literal(constant, width, own.is_empty()),
            Err(number) => self.widened(number, width),
        });
        (width, codes)
    }

    fn comparison_of_numbers(&mut self, comparison: Comparison, left: &Term, right: &Term) -> Code {
        let (width, operands) = self.operands(left.values(), [left, right]);
        self.compare_numbers(comparison, width, operands)
    }
}

/// `left operator right`, or a call of the operator's name where no target has a symbol for it.
pub fn plain_binary(operator: Binary, [left, right]: [Code; 2]) -> Code {
    let (symbol, level) = match operator {
        Binary::Add => ("+", Level::Sum),
        Binary::Subtract => ("-", Level::Sum),
        Binary::Multiply => ("*", Level::Product),
        Binary::Divide => ("/", Level::Product),
        Binary::Remainder => ("%", Level::Product),
        Binary::FloorDivide => return Code::call("floorDivide", [left, right]),
        Binary::FloorRemainder => return Code::call("floorRemainder", [left, right]),
        Binary::Min => return Code::call("lesser", [left, right]),
        Binary::Max => return Code::call("greater", [left, right]),
    };
    left.infix(symbol, level, right)
}

pub fn plain_comparison(comparison: Comparison, [left, right]: [Code; 2]) -> Code {
    left.infix(comparison.symbol(), Level::Comparison, right)
}
