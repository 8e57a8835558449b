//! Terms as Rust.

use num_bigint::BigInt;

use super::Printer;
use super::types::{WORKING, digits, is_copy, stored_width};
use crate::codegen::lower::{Binary, IntShape, Interval, Op, Parameter, Shape, Term, Unary};
use crate::codegen::target::code::{Code, Level};
use crate::codegen::target::terms::{Number, Terms, plain_binary, plain_comparison};
use crate::codegen::target::width::Width;
use crate::ir::Comparison;
use crate::value::{Value, quote};

impl Printer<'_> {
    /// The width of `n` and `t`.
    pub(super) fn amount_width(&self) -> Width {
        if self.program.spec.is_by_stake { Width::Unsigned(64) } else { Width::Length }
    }

    /// The width of a bag's size, and of a rank.
    pub(super) fn weight_width(&self) -> Width {
        if self.program.spec.is_by_stake { Width::Unsigned(128) } else { Width::Length }
    }

    /// A value that may be moved, in the type of the term's shape.
    pub(super) fn owned(&mut self, term: &Term) -> Code {
        match (self.value(term), &term.shape) {
            (code, _) if *term.op == Op::Parameter(Parameter::Vector) => code.method("to_vec", []),
            // A bag is given away only where it is made.
            (code, Shape::Bag { .. }) => code,
            (code, shape) => cloned(code, is_copy(shape)),
        }
    }

    /// A value or a place, in the type of the term's shape.
    pub(super) fn value(&mut self, term: &Term) -> Code {
        let Shape::Int(int) = &term.shape else { return self.form(term) };
        let kept = if let Op::Cast(inner) = &*term.op { inner } else { term };
        let storage = |int: &IntShape| (stored_width(int), digits(int));
        if matches!(*kept.op, Op::Var(_) | Op::Field(..) | Op::Parameter(Parameter::Subject))
            && storage(&kept.shape.number()) == storage(int)
        {
            return self.form(kept);
        }
        let bare = self.number_as(term, stored_width(int));
        if digits(int) == 0 {
            return bare;
        }
        self.types.has_decimal.set(true);
        Code::call("Decimal", [cloned(bare, is_copy(&term.shape))])
    }

    fn form(&mut self, term: &Term) -> Code {
        match &*term.op {
            Op::Var(var) => Code::Place(self.locals.name(var)),
            Op::Parameter(parameter) => self.parameter(*parameter),
            Op::Constant(value) => self.constant(value, &term.shape),
            Op::None => Code::atom("None"),
            Op::Some(held) => Code::call("Some", [self.owned(held)]),
            Op::IsSome(option) => self.value(option).method("is_some", []),
            Op::Record(fields) => self.record(&term.shape, fields),
            Op::Field(record, index) => {
                let name = self.members(&record.shape).swap_remove(*index);
                self.value(record).member(&name)
            }
            Op::Slots(slots) => {
                let items = slots.iter().map(|slot| (String::new(), self.owned(slot))).collect();
                Code::List { open: "vec![".into(), items, close: "]", level: Level::Atom }
            }
            Op::Slot { vector, process } => {
                let index = match &*process.op {
                    Op::Constant(Value::Process(index)) => Code::atom(index.to_string()),
                    _ => self.value(process).member("0"),
                };
                let slot = self.value(vector).method("get", [index]);
                slot.method(take(&term.shape), []).method("flatten", [])
            }
            Op::Not(operand) => match &*operand.op {
                Op::IsSome(option) => self.value(option).method("is_none", []),
                _ => self.value(operand).prefixed("!"),
            },
            Op::And(left, right) => self.value(left).infix("&&", Level::And, self.value(right)),
            Op::Or(left, right) => self.value(left).infix("||", Level::Or, self.value(right)),
            Op::Compare(comparison, left, right) => match left.shape {
                Shape::Int(_) => self.comparison_of_numbers(*comparison, left, right),
                _ => plain_comparison(*comparison, [self.value(left), self.value(right)]),
            },
            Op::Entries(vector) if self.program.spec.is_by_stake => {
                Code::call(self.helper("entries"), [self.slice(vector), Code::atom("stakes")])
            }
            Op::Entries(vector) => self.present(vector).method("collect", []),
            Op::Members(vector) => self
                .present(vector)
                .method("map", [Code::atom("|entry| (entry, 1)")])
                .method("collect", []),
            Op::Processes if self.program.spec.is_by_stake => {
                Code::atom("(0..).map(Process).zip(stakes.iter().copied()).collect()")
            }
            Op::Processes => {
                Code::atom(format!("(0..{}).map(Process).collect()", self.parameter(Parameter::N)))
            }
            Op::Union(first, second) => Code::atom(format!(
                "[&{}[..], &{}[..]].concat()",
                self.value(first),
                self.value(second)
            )),
            Op::Ranks { bag, skipped, end } => {
                let [skipped, end] =
                    [skipped, end].map(|it| self.number_as(it, self.weight_width()));
                Code::call(self.helper("ranks"), [self.value(bag).prefixed("&"), skipped, end])
            }
            Op::Cast(_) | Op::Unary(..) | Op::Binary(..) | Op::Size(_) => self.number(term).code,
        }
    }

    pub(super) fn parameter(&self, parameter: Parameter) -> Code {
        let is_any_size = self.program.any_size.is_some();
        Code::Place(String::from(match parameter {
            Parameter::N if is_any_size => "n",
            Parameter::T if is_any_size => "t",
            Parameter::N => "N",
            Parameter::T => "T",
            Parameter::Vector => "vector",
            Parameter::Previous => "previous",
            Parameter::Key => "key",
            Parameter::Now => "now",
            Parameter::Subject => "subject",
        }))
    }

    fn constant(&mut self, value: &Value, shape: &Shape) -> Code {
        Code::atom(match value {
            Value::Bool(truth) => truth.to_string(),
            Value::Int(number) => return self.literal(number, stored_width(&shape.number()), true),
            Value::Text(text) => format!("String::from({})", quote(text)),
            Value::Bytes(bytes) => format!("b\"{}\".to_vec()", bytes.escape_ascii()),
            Value::Variant(index) => {
                format!("{}::{}", self.types.rust(shape), self.members(shape)[*index])
            }
            Value::Process(index) => format!("{}({index})", self.types.rust(shape)),
            Value::Map(_) | Value::Record(_) | Value::Option(_) | Value::Vector(_) => {
                "Output::new()".into()
            }
        })
    }

    /// The variants of an enum, or the fields of a record.
    fn members(&self, shape: &Shape) -> Vec<String> {
        match shape {
            Shape::Enum(declared) => self.types.enumeration(declared).members.clone(),
            Shape::Record(declared, fields) => self.types.record(declared, fields).members.clone(),
            _ => Vec::new(),
        }
    }

    fn record(&mut self, shape: &Shape, fields: &[Term]) -> Code {
        let (open, names) = (format!("{} {{ ", self.types.rust(shape)), self.members(shape));
        let field = |(name, field): (String, &Term)| match self.owned(field) {
            Code::Place(place) if place == name => (String::new(), Code::Place(place)),
            value => (format!("{name}: "), value),
        };
        let items = names.into_iter().zip(fields).map(field).collect();
        Code::List { open, items, close: " }", level: Level::Loose }
    }

    fn slice(&mut self, vector: &Term) -> Code {
        let code = self.value(vector);
        if *vector.op == Op::Parameter(Parameter::Vector) { code } else { code.prefixed("&") }
    }

    fn present(&mut self, vector: &Term) -> Code {
        let entries = self.value(vector).method("iter", []).method("flatten", []);
        entries.method(take(vector.shape.inner()), [])
    }
}

impl Terms for Printer<'_> {
    const WORKING: &'static [Width] = WORKING;

    fn computes_in(_: Width) -> bool {
        true
    }

    fn literal(&mut self, number: &BigInt, width: Width, is_typed: bool) -> Code {
        let ty = self.types.integer(width);
        let native = Width::narrowest(&Interval::exactly(number.clone()), [64, 128].into_iter());
        match (width, native) {
            (Width::Big, Width::Big) => {
                Code::call(self.helper("big"), [Code::atom(format!("\"{number}\""))])
            }
            (Width::Big, _) => {
                let is_short = i32::try_from(number).is_ok();
                Code::call("BigInt::from", [self.literal(number, native, !is_short)])
            }
            _ if is_typed => Code::integer(&format!("{number}_{ty}")),
            _ => Code::integer(&number.to_string()),
        }
    }

    fn converted(&mut self, Number { code, width: from }: Number, to: Width) -> Code {
        let ty = self.types.integer(to);
        let is_lossless =
            ![from, to].contains(&Width::Length) && to.values().includes(&from.values());
        if to == Width::Big || is_lossless {
            return Code::call(format!("{ty}::from"), [code]);
        }
        if from != Width::Big {
            return code.infix("as", Level::Loose, Code::atom(ty));
        }
        self.helpers.want("TryFrom");
        Code::call(format!("{ty}::try_from"), [borrowed(code)]).method("unwrap_or_default", [])
    }

    fn read(&mut self, term: &Term) -> Number {
        let int = term.shape.number();
        let (code, width) = match &*term.op {
            Op::Parameter(Parameter::N | Parameter::T) => (self.form(term), self.amount_width()),
            Op::Size(bag) if self.program.spec.is_by_stake => (
                Code::call(self.helper("size"), [self.value(bag).prefixed("&")]),
                self.weight_width(),
            ),
            Op::Size(bag) => (self.value(bag).method("len", []), self.weight_width()),
            _ if digits(&int) > 0 => (self.form(term).member("0"), stored_width(&int)),
            _ => (self.form(term), stored_width(&int)),
        };
        Number { code, width }
    }

    fn unary(&mut self, function: Unary, width: Width, operand: Code) -> Code {
        let ty = self.types.integer(width);
        match (function, width) {
            (Unary::Negate, Width::Big) => borrowed(operand).prefixed("-"),
            (Unary::Negate, _) => operand.prefixed("-"),
            (Unary::Abs, Width::Big) => Code::call(self.helper("abs"), [operand.prefixed("&")]),
            (Unary::Abs, _) => Code::call(format!("{ty}::abs"), [operand]),
            (Unary::SquareRoot, Width::Big) => operand.method("sqrt", []),
            (Unary::SquareRoot, _) => Code::call(format!("{ty}::isqrt"), [operand]),
        }
    }

    fn binary(&mut self, operator: Binary, width: Width, operands: [Code; 2]) -> Code {
        let (ty, is_big) = (self.types.integer(width), width == Width::Big);
        let (function, operands) = match operator {
            Binary::Min => (format!("{ty}::min"), operands.map(|it| cloned(it, !is_big))),
            Binary::Max => (format!("{ty}::max"), operands.map(|it| cloned(it, !is_big))),
            Binary::FloorDivide if is_big => {
                (self.helper("floor_div"), operands.map(|it| it.prefixed("&")))
            }
            Binary::FloorRemainder if is_big => {
                (self.helper("modulo"), operands.map(|it| it.prefixed("&")))
            }
            Binary::FloorDivide => (format!("{ty}::div_euclid"), operands),
            Binary::FloorRemainder => (format!("{ty}::rem_euclid"), operands),
            Binary::Add
            | Binary::Subtract
            | Binary::Multiply
            | Binary::Divide
            | Binary::Remainder => {
                return plain_binary(
                    operator,
                    if is_big { operands.map(borrowed) } else { operands },
                );
            }
        };
        Code::call(function, operands)
    }

    fn compare_numbers(&mut self, comparison: Comparison, _: Width, operands: [Code; 2]) -> Code {
        plain_comparison(comparison, operands)
    }
}

fn cloned(code: Code, is_copy: bool) -> Code {
    if is_copy || !code.is_place() { code } else { code.method("clone", []) }
}

fn borrowed(code: Code) -> Code {
    if code.is_place() { code.prefixed("&") } else { code }
}

/// The method that turns references into values.
pub fn take(element: &Shape) -> &'static str {
    if is_copy(element) { "copied" } else { "cloned" }
}
