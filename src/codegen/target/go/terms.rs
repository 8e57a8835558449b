//! Terms as Go.

use num_bigint::BigInt;
use num_integer::Integer;

use super::Printer;
use super::types::{INT128, WORKING, is_ordered, stored_width};
use crate::codegen::lower::{Binary, Op, Parameter, Shape, Term, Unary};
use crate::codegen::target::code::{Code, Level};
use crate::codegen::target::terms::{Number, Terms, plain_binary, plain_comparison};
use crate::codegen::target::width::Width;
use crate::ir::Comparison;
use crate::value::Value;

impl Printer<'_> {
    /// The width of `n` and `t`.
    pub(super) fn amount_width(&self) -> Width {
        if self.program.spec.is_by_stake { Width::Unsigned(64) } else { Width::Length }
    }

    /// The width of a bag's size, and of a rank.
    pub(super) fn weight_width(&self) -> Width {
        if self.program.spec.is_by_stake { INT128 } else { Width::Length }
    }

    pub(super) fn call(&mut self, helper: &'static str, arguments: impl Into<Vec<Code>>) -> Code {
        Code::call(self.helpers.want(helper), arguments)
    }

    /// `helper` is a method of `int128`, named as `int128.add`.
    fn call_on(
        &mut self,
        receiver: Code,
        helper: &'static str,
        arguments: impl Into<Vec<Code>>,
    ) -> Code {
        receiver.method(self.helpers.want(helper).trim_start_matches("int128."), arguments)
    }

    fn new_big(&mut self, method: &str, arguments: impl Into<Vec<Code>>) -> Code {
        self.helpers.want("math/big");
        Code::atom("new(big.Int)").method(method, arguments)
    }

    /// In the type of the term's shape.
    pub(super) fn value(&mut self, term: &Term) -> Code {
        match &term.shape {
            Shape::Int(int) => self.number_as(term, stored_width(int)),
            _ => self.form(term),
        }
    }

    fn form(&mut self, term: &Term) -> Code {
        match &*term.op {
            Op::Var(var) => Code::atom(self.locals.name(var)),
            Op::Parameter(parameter) => self.parameter(*parameter),
            Op::Constant(value) => self.constant(value, &term.shape),
            Op::None => Code::atom(self.ty(&term.shape) + "{}"),
            Op::Some(held) => {
                let some = format!("{}[{}]", self.helpers.want("Some"), self.ty(&held.shape));
                Code::call(some, [self.value(held)])
            }
            Op::IsSome(option) => self.value(option).member("IsSome"),
            Op::Record(fields) => {
                let names = self.members(&term.shape).into_iter().map(|name| name + ": ");
                let items =
                    names.zip(fields).map(|(name, field)| (name, self.value(field))).collect();
                self.composite(&term.shape, items)
            }
            Op::Field(record, index) => {
                let name = self.members(&record.shape).swap_remove(*index);
                self.value(record).member(&name)
            }
            Op::Slots(slots) => {
                let slot = |slot: &Term| {
                    let option = self.value(slot);
                    (String::new(), self.call("pointerOf", [option]))
                };
                let items = slots.iter().map(slot).collect();
                self.composite(&term.shape, items)
            }
            Op::Slot { vector, process } => self.call_with("slotAt", [vector, process], []),
            Op::Not(operand) => self.value(operand).prefixed("!"),
            Op::And(left, right) => self.value(left).infix("&&", Level::And, self.value(right)),
            Op::Or(left, right) => self.value(left).infix("||", Level::Or, self.value(right)),
            Op::Compare(comparison, left, right) => self.comparison(*comparison, left, right),
            Op::Entries(vector) if self.program.spec.is_by_stake => {
                self.call_with("entriesOf", [vector], [Code::atom("stakes")])
            }
            Op::Entries(vector) => self.call_with("presentIn", [vector], []),
            Op::Members(vector) => self.call_with("membersOf", [vector], []),
            Op::Processes if self.program.spec.is_by_stake => {
                self.call("allProcesses", [Code::atom("stakes")])
            }
            Op::Processes => self.call("allProcesses", [self.parameter(Parameter::N)]),
            Op::Union(first, second) => self.call_with("unionOf", [first, second], []),
            Op::Ranks { bag, skipped, end } => {
                let ends = [skipped, end].map(|it| self.number_as(it, self.weight_width()));
                self.call_with("ranksOf", [bag], ends)
            }
            Op::Cast(_) | Op::Unary(..) | Op::Binary(..) | Op::Size(_) => self.number(term).code,
        }
    }

    fn call_with<const N: usize>(
        &mut self,
        helper: &'static str,
        terms: [&Term; N],
        others: impl IntoIterator<Item = Code>,
    ) -> Code {
        let arguments: Vec<_> =
            terms.map(|term| self.value(term)).into_iter().chain(others).collect();
        self.call(helper, arguments)
    }

    fn composite(&mut self, shape: &Shape, items: Vec<(String, Code)>) -> Code {
        Code::List { open: self.ty(shape) + "{", items, close: "}", level: Level::Atom }
    }

    fn comparison(&mut self, comparison: Comparison, left: &Term, right: &Term) -> Code {
        if let Shape::Int(_) = left.shape {
            return self.comparison_of_numbers(comparison, left, right);
        }
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let operands = [self.value(left), self.value(right)];
        if is_ordered(&left.shape) || left.shape == Shape::Bool && is_equality {
            return plain_comparison(comparison, operands);
        }
        plain_comparison(
            comparison,
            [Code::call(self.comparator(&left.shape), operands), Code::atom("0")],
        )
    }

    pub(super) fn parameter(&self, parameter: Parameter) -> Code {
        let is_any_size = self.program.any_size.is_some();
        Code::atom(match parameter {
            Parameter::N if is_any_size => "n",
            Parameter::T if is_any_size => "t",
            Parameter::N => "N",
            Parameter::T => "T",
            Parameter::Vector => "vector",
            Parameter::Previous => "earlier",
            Parameter::Key => "key",
            Parameter::Now => "now",
            Parameter::Subject => "subject",
        })
    }

    fn constant(&mut self, value: &Value, shape: &Shape) -> Code {
        Code::atom(match value {
            Value::Bool(truth) => truth.to_string(),
            Value::Int(number) => return self.literal(number, stored_width(&shape.number()), true),
            Value::Text(text) => string(text),
            Value::Bytes(bytes) => {
                format!(
                    "[]byte(\"{}\")",
                    bytes.iter().map(|it| format!("\\x{it:02x}")).collect::<String>()
                )
            }
            Value::Variant(index) => self.members(shape).swap_remove(*index),
            Value::Process(index) => format!("{}({index})", self.ty(shape)),
            Value::Map(_) | Value::Record(_) | Value::Option(_) | Value::Vector(_) => {
                "Output{}".into()
            }
        })
    }

    /// The variants of an enum, or the fields of a record.
    pub(super) fn members(&mut self, shape: &Shape) -> Vec<String> {
        match shape {
            Shape::Enum(declared) => self.enumeration(declared).members.clone(),
            Shape::Record(declared, fields) => self.record(declared, fields).members.clone(),
            _ => Vec::new(),
        }
    }
}

/// A string literal in ASCII.
pub fn string(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        ' '..='~' => c.to_string(),
        _ => format!("\\U{:08x}", u32::from(c)),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

impl Terms for Printer<'_> {
    const WORKING: &'static [Width] = WORKING;

    fn computes_in(width: Width) -> bool {
        width != Width::Big
    }

    fn literal(&mut self, number: &BigInt, width: Width, is_typed: bool) -> Code {
        let (digits, is_short) =
            (Code::integer(&number.to_string()), i64::try_from(number).is_ok());
        let ty = self.integer(width);
        match width {
            Width::Big if is_short => Code::call("big.NewInt", [digits]),
            Width::Big => self.call("parseBig", [Code::atom(format!("\"{number}\""))]),
            INT128 if is_short => self.call("signed128", [digits]),
            INT128 => {
                let (high, low) = number.div_mod_floor(&(BigInt::from(1) << 64));
                Code::call(
                    self.helpers.want("halves128"),
                    [high, low].map(|half| Code::integer(&half.to_string())),
                )
            }
            _ if is_typed => Code::call(ty, [digits]),
            _ => digits,
        }
    }

    fn converted(&mut self, Number { code, width: from }: Number, to: Width) -> Code {
        // A native integer gets to a wide one, and back, through 64 bits.
        let through = |native| match native {
            Width::Unsigned(_) => Width::Unsigned(64),
            _ => Width::Signed(64),
        };
        match (from, to) {
            (Width::Big, INT128) => self.call("narrow128", [code]),
            (INT128, Width::Big) => self.call_on(code, "int128.big", []),
            (INT128, _) => {
                self.widened(Number { code: code.member("low"), width: Width::Unsigned(64) }, to)
            }
            (Width::Big, _) => {
                let method = if through(to) == Width::Unsigned(64) { "Uint64" } else { "Int64" };
                self.widened(Number { code: code.method(method, []), width: through(to) }, to)
            }
            (_, Width::Big | INT128) => {
                let code = self.widened(Number { code, width: from }, through(from));
                match (through(from), to) {
                    (Width::Unsigned(_), Width::Big) => self.new_big("SetUint64", [code]),
                    (Width::Unsigned(_), _) => self.call("unsigned128", [code]),
                    (_, Width::Big) => self.new_big("SetInt64", [code]),
                    _ => self.call("signed128", [code]),
                }
            }
            _ => Code::call(self.integer(to), [code]),
        }
    }

    fn read(&mut self, term: &Term) -> Number {
        let (code, width) = match &*term.op {
            Op::Parameter(Parameter::N | Parameter::T) => (self.form(term), self.amount_width()),
            Op::Size(bag) if self.program.spec.is_by_stake => {
                (self.call_with("stakeOf", [bag], []), INT128)
            }
            Op::Size(bag) => (Code::call("len", [self.value(bag)]), Width::Length),
            _ => (self.form(term), stored_width(&term.shape.number())),
        };
        Number { code, width }
    }

    fn unary(&mut self, function: Unary, width: Width, operand: Code) -> Code {
        match (function, width) {
            (Unary::Negate, Width::Big) => self.new_big("Neg", [operand]),
            (Unary::Negate, INT128) => self.call_on(operand, "int128.negate", []),
            (Unary::Negate, _) => operand.prefixed("-"),
            (Unary::Abs, Width::Big) => self.new_big("Abs", [operand]),
            (Unary::Abs, INT128) => self.call_on(operand, "int128.abs", []),
            (Unary::Abs, _) => self.call("absolute", [operand]),
            (Unary::SquareRoot, _) => {
                let operand = self.widened(Number { code: operand, width }, Width::Big);
                let code = self.new_big("Sqrt", [operand]);
                self.widened(Number { code, width: Width::Big }, width)
            }
        }
    }

    fn binary(&mut self, operator: Binary, width: Width, [left, right]: [Code; 2]) -> Code {
        let (of_big, of_128, of_native) = match operator {
            Binary::Add => ("Add", "int128.add", None),
            Binary::Subtract => ("Sub", "int128.sub", None),
            Binary::Multiply => ("Mul", "int128.mul", None),
            Binary::Divide => ("Div", "int128.div", None),
            Binary::Remainder => ("Mod", "int128.mod", None),
            Binary::FloorDivide => ("Div", "int128.div", Some("floorDivide")),
            Binary::FloorRemainder => ("Mod", "int128.mod", Some("floorRemainder")),
            Binary::Min => ("lesserBig", "int128.lesser", Some("lesserOf")),
            Binary::Max => ("greaterBig", "int128.greater", Some("greaterOf")),
        };
        match (width, of_native) {
            (Width::Big, _) if matches!(operator, Binary::Min | Binary::Max) => {
                self.call(of_big, [left, right])
            }
            (Width::Big, _) => self.new_big(of_big, [left, right]),
            (INT128, _) => self.call_on(left, of_128, [right]),
            (_, Some(helper)) => self.call(helper, [left, right]),
            (_, None) => plain_binary(operator, [left, right]),
        }
    }

    fn compare_numbers(
        &mut self,
        comparison: Comparison,
        width: Width,
        [left, right]: [Code; 2],
    ) -> Code {
        let operands = match width {
            Width::Big => [left.method("Cmp", [right]), Code::atom("0")],
            INT128 => [self.call_on(left, "int128.compare", [right]), Code::atom("0")],
            _ => [left, right],
        };
        plain_comparison(comparison, operands)
    }
}
