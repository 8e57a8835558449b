//! Terms as Solidity.

use num_bigint::BigInt;

use super::Printer;
use super::refusal::Obstacle;
use super::types::{INT256, UINT256, WORKING, is_word, stored_width};
use crate::codegen::lower::{Binary, Op, Parameter, Shape, Term, Unary, Var};
use crate::codegen::target::code::{Code, Level};
use crate::codegen::target::terms::{Number, Terms, plain_binary, plain_comparison};
use crate::codegen::target::width::Width;
use crate::ir::Comparison;
use crate::value::Value;

impl Printer<'_> {
    /// A variable or a parameter, wherever it is kept.
    pub(super) fn place(&self, name: &str) -> String {
        if self.spilled.is_some() { format!("locals.{name}") } else { name.into() }
    }

    pub(super) fn variable(&mut self, var: &Var) -> Code {
        let name = self.locals.name(var);
        Code::atom(self.place(&name))
    }

    /// In the type of the term's shape.
    pub(super) fn value(&mut self, term: &Term) -> Code {
        let Shape::Int(int) = &term.shape else { return self.form(term) };
        // Only a type past 256 bits has values that its width lacks.
        let mut layers = std::iter::successors(Some(term), |it| {
            if let Op::Cast(inner) = &*it.op { Some(inner) } else { None }
        });
        let values = stored_width(int).values();
        if !layers.any(|it| {
            values.includes(it.values()) || it.as_int().is_some_and(|it| values.contains(it))
        }) {
            self.refuse(Obstacle::WideValue);
        }
        self.number_as(term, stored_width(int))
    }

    fn form(&mut self, term: &Term) -> Code {
        match &*term.op {
            Op::Var(var) => self.variable(var),
            Op::Parameter(parameter) => self.parameter(*parameter),
            Op::Constant(value) => self.constant(value, &term.shape),
            Op::None => Code::call(self.helper("empty", &term.shape), []),
            Op::Some(held) => {
                Code::call(self.ty(&term.shape), [Code::atom("true"), self.value(held)])
            }
            Op::IsSome(option) => self.value(option).member("isSome"),
            Op::Record(fields) => {
                let names = self.members(&term.shape).into_iter().map(|name| name + ": ");
                let items =
                    names.zip(fields).map(|(name, field)| (name, self.value(field))).collect();
                Code::List {
                    open: self.ty(&term.shape) + "({",
                    items,
                    close: "})",
                    level: Level::Atom,
                }
            }
            Op::Field(record, index) => {
                let name = self.members(&record.shape).swap_remove(*index);
                self.value(record).member(&name)
            }
            Op::Not(operand) => self.value(operand).prefixed("!"),
            Op::And(left, right) => self.value(left).infix("&&", Level::And, self.value(right)),
            Op::Or(left, right) => self.value(left).infix("||", Level::Or, self.value(right)),
            Op::Compare(comparison, left, right) => self.comparison(*comparison, left, right),
            Op::Entries(vector) | Op::Members(vector) => self.entries(term, vector),
            Op::Union(first, second) => Code::call(
                self.bag_helper("union", term.shape.inner()),
                [self.value(first), self.value(second)],
            ),
            Op::Ranks { bag, skipped, end } => {
                let arguments = [
                    self.value(bag),
                    self.number_as(skipped, UINT256),
                    self.number_as(end, UINT256),
                ];
                Code::call(self.bag_helper("ranks", term.shape.inner()), arguments)
            }
            Op::Slots(_) | Op::Slot { .. } | Op::Processes => {
                Code::atom(self.refuse(Obstacle::Processes))
            }
            Op::Cast(_) | Op::Unary(..) | Op::Binary(..) | Op::Size(_) => self.number(term).code,
        }
    }

    /// No helper changes a bag, so the caller's own array can serve as one.
    fn entries(&mut self, bag: &Term, vector: &Term) -> Code {
        if *vector.op != Op::Parameter(Parameter::Vector) {
            return Code::atom(self.refuse(Obstacle::Processes));
        }
        let [entries, stakes] = ["entries", "stakes"].map(|name| Code::atom(self.place(name)));
        match *bag.op {
            Op::Members(_) => Code::call(self.bag_helper("members", bag.shape.inner()), [entries]),
            _ if self.program.spec.is_by_stake => {
                Code::call(self.bag_helper("entries", bag.shape.inner()), [entries, stakes])
            }
            _ => entries,
        }
    }

    fn comparison(&mut self, comparison: Comparison, left: &Term, right: &Term) -> Code {
        if let Shape::Int(_) = left.shape {
            return self.comparison_of_numbers(comparison, left, right);
        }
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let operands = [self.value(left), self.value(right)];
        if is_word(&left.shape) && (is_equality || left.shape != Shape::Bool) {
            return plain_comparison(comparison, operands);
        }
        plain_comparison(
            comparison,
            [Code::call(self.helper("compare", &left.shape), operands), Code::atom("0")],
        )
    }

    fn parameter(&mut self, parameter: Parameter) -> Code {
        let is_any_size = self.program.any_size.is_some();
        Code::atom(match parameter {
            Parameter::N if is_any_size => self.place("n"),
            Parameter::T if is_any_size => self.place("t"),
            Parameter::N => "N".into(),
            Parameter::T => "T".into(),
            Parameter::Vector => self.refuse(Obstacle::Processes),
            Parameter::Previous => self.place("previous"),
            Parameter::Key => self.place("key"),
            Parameter::Now => self.place("time"),
            Parameter::Subject => self.place("subject"),
        })
    }

    fn constant(&mut self, value: &Value, shape: &Shape) -> Code {
        Code::atom(match value {
            Value::Bool(truth) => truth.to_string(),
            Value::Int(number) => return self.literal(number, stored_width(&shape.number()), true),
            Value::Variant(index) => format!("{}.{}", self.ty(shape), self.members(shape)[*index]),
            Value::Text(_) | Value::Bytes(_) => self.refuse(Obstacle::Strings),
            Value::Process(_)
            | Value::Map(_)
            | Value::Record(_)
            | Value::Option(_)
            | Value::Vector(_) => self.refuse(Obstacle::Processes),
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

    fn require_word(&mut self, width: Width) {
        if width == Width::Big {
            self.refuse(Obstacle::WideValue);
        }
    }

    fn call(
        &mut self,
        helper: &'static str,
        width: Width,
        arguments: impl Into<Vec<Code>>,
    ) -> Code {
        Code::call(self.helper(helper, &Shape::int(width.values())), arguments)
    }
}

impl Terms for Printer<'_> {
    const WORKING: &'static [Width] = WORKING;

    fn computes_in(width: Width) -> bool {
        WORKING.contains(&width)
    }

    fn literal(&mut self, number: &BigInt, width: Width, is_typed: bool) -> Code {
        let (ty, digits) = (self.integer(width), Code::integer(&number.to_string()));
        if is_typed { Code::call(ty, [digits]) } else { digits }
    }

    fn converted(&mut self, Number { code, width: from }: Number, to: Width) -> Code {
        // One conversion may change the size or the sign, but not both.
        let word = |width| if let Width::Signed(_) = width { INT256 } else { UINT256 };
        self.require_word(from);
        let mut steps = if word(from) == word(to) {
            vec![from, to]
        } else {
            vec![from, word(from), word(to), to]
        };
        steps.dedup();
        steps.into_iter().skip(1).fold(code, |code, width| Code::call(self.integer(width), [code]))
    }

    fn read(&mut self, term: &Term) -> Number {
        let (code, width) = match &*term.op {
            Op::Parameter(Parameter::N | Parameter::T) => (self.form(term), Width::Unsigned(64)),
            Op::Size(bag) if self.program.spec.is_by_stake => (
                Code::call(self.bag_helper("stake", bag.shape.inner()), [self.value(bag)]),
                UINT256,
            ),
            Op::Size(bag) => (self.value(bag).member("length"), UINT256),
            _ => (self.form(term), stored_width(&term.shape.number())),
        };
        Number { code, width }
    }

    fn unary(&mut self, function: Unary, width: Width, operand: Code) -> Code {
        self.require_word(width);
        match function {
            Unary::Negate => operand.prefixed("-"),
            Unary::Abs => self.call("abs", width, [operand]),
            Unary::SquareRoot => {
                let square = self.widened(Number { code: operand, width }, UINT256);
                let code = self.call("sqrt", UINT256, [square]);
                self.widened(Number { code, width: UINT256 }, width)
            }
        }
    }

    fn binary(&mut self, operator: Binary, width: Width, operands: [Code; 2]) -> Code {
        self.require_word(width);
        match operator {
            Binary::FloorDivide => self.call("floorDivide", width, operands),
            Binary::FloorRemainder => self.call("floorRemainder", width, operands),
            Binary::Min => self.call("min", width, operands),
            Binary::Max => self.call("max", width, operands),
            Binary::Add
            | Binary::Subtract
            | Binary::Multiply
            | Binary::Divide
            | Binary::Remainder => plain_binary(operator, operands),
        }
    }

    fn compare_numbers(
        &mut self,
        comparison: Comparison,
        width: Width,
        operands: [Code; 2],
    ) -> Code {
        self.require_word(width);
        plain_comparison(comparison, operands)
    }
}
