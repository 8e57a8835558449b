//! Λ as the body of a Rust function.
//!
//! The code gives the interpreter's answer wherever that is defined, and never panics. What is
//! undefined returns `None` through `?`, unless the answer does not depend on it.

mod bags;
mod branches;
mod code;
mod operators;
mod render;
mod scope;
mod search;
mod sources;

use std::ops::RangeInclusive;
use std::rc::Rc;

use code::{Access, Code, Node, Rust};
use render::Body;
pub use render::{Typing, literal};
use scope::{Runs, Scopes};

use super::integer::{IntType, Interval};
use super::shape::{IntShape, Shape};
use super::text::can_fail;
use super::types::{Named, Types};
use super::{CodegenError, Program};
use crate::eval;
use crate::ir::{Expr, Kind, Spec, Type};
use crate::value::{Domain, Size, Value, quote};

type Result<T> = std::result::Result<T, CodegenError>;

struct Generator<'a> {
    program: &'a Program,
    types: &'a Types,
    scopes: Scopes,
    /// Whether the function is `decide`, and not one of the size alone.
    has_vector: bool,
}

/// The Rust type of `n` and `t`.
pub fn size_type(spec: &Spec) -> IntType {
    if spec.is_by_stake { IntType::Unsigned(64) } else { IntType::Count }
}

/// The statements and the result of a function that returns an option of `result`. It has checked
/// the size, and the shape of any `vector`, by then.
pub fn body(program: &Program, types: &Types, expr: &Expr, result: &Shape) -> Result<String> {
    Ok(generate(program, types, expr, result)?.fallible().lines())
}

/// Like `body`, for a condition that is false where it is undefined.
pub fn test(program: &Program, types: &Types, condition: &Expr) -> Result<String> {
    let body = generate(program, types, condition, &Shape::Bool)?;
    Ok(match can_fail(&body.lines()) {
        true => {
            format!("let holds = || {{\n{}\n}};\nholds() == Some(true)", body.fallible().lines())
        }
        false => body.lines(),
    })
}

fn generate(program: &Program, types: &Types, expr: &Expr, result: &Shape) -> Result<Body> {
    let has_vector = std::ptr::eq(expr, &program.lambda);
    let mut generator = Generator { program, types, scopes: Scopes::default(), has_vector };
    let block = generator.block(Runs::AtMostOnce, |this| this.expression(expr))?;
    Ok(generator.body(&block, result, Typing::Known))
}

impl Generator<'_> {
    /// The values of a number that is `fixed` at one size, and else at least 1 and at most `n`.
    fn sized(&self, fixed: RangeInclusive<usize>) -> Interval {
        match (&self.program.any_size, self.types.is_by_stake) {
            (None, _) => Interval::new(*fixed.start(), *fixed.end()),
            (Some(_), true) => Interval::new(1, u64::MAX),
            (Some(_), false) => Interval::new(1, Size::MAX_PROCESSES),
        }
    }

    /// `n` or `t`, which at one size is a constant in capitals.
    fn size(&self, name: &str, value: usize) -> Code {
        let name = if self.program.any_size.is_some() { name.into() } else { name.to_uppercase() };
        let shape = Shape::int(self.sized(value..=value), size_type(&self.program.spec));
        Code::new(shape, Rust::atom(name, Access::Place))
    }

    /// A number comes out bare.
    fn expression(&mut self, expr: &Expr) -> Result<Code> {
        let code = self.form(expr)?;
        let Shape::Int(int @ IntShape { wrapped: 1.., .. }) = &code.shape else { return Ok(code) };
        let bare = Shape::int(int.values.clone(), int.ty());
        Ok(Code::new(bare.clone(), self.render(&code, &bare, Typing::Stated)))
    }

    fn form(&mut self, expr: &Expr) -> Result<Code> {
        let Program { size, lengths, entry, result, .. } = self.program;
        Ok(match &*expr.kind {
            Kind::Literal(value) => self.literal(value, &self.domain(&expr.ty)?)?,
            Kind::Var(var) => self.scopes.variable(var).ok_or(CodegenError::NotALambda)?,
            Kind::N => self.size("n", size.n()),
            Kind::T => self.size("t", size.t()),
            Kind::Previous => {
                let shape = Shape::Option(Box::new(Shape::declared(result)));
                Code::new(shape, Rust::atom("previous", Access::Place))
            }
            Kind::Rescale(number) => {
                let scaled = self.expression(number)?;
                self.rescale(&scaled, number.ty.digits(), expr.ty.digits())
            }
            Kind::Processes => self.processes(),
            Kind::Vector => {
                let entries = self.sized(lengths.least..=lengths.most);
                let shape = Shape::Vector(Box::new(Shape::declared(entry)), entries);
                Code::new(shape, Rust::atom("vector", Access::Reference))
            }
            Kind::VectorOf(slots) => {
                let slots = self.expressions(slots)?;
                self.slots(slots)
            }
            Kind::Entry { vector, process } => {
                let (vector, process) = (self.expression(vector)?, self.expression(process)?);
                self.entry(&vector, &process)
            }
            Kind::Entries(vector) => {
                let vector = self.expression(vector)?;
                self.entries(&vector)
            }
            Kind::Unweighted(vector) => {
                let vector = self.expression(vector)?;
                self.unweighted(&vector)
            }
            Kind::Contents(options) => self.contents(options)?,
            Kind::Union(first, second) => self.union(first, second)?,
            Kind::Key => return Err(CodegenError::NotCompiled("key")),
            Kind::Now => return Err(CodegenError::NotCompiled("now")),
            Kind::Unary(crate::ir::UnaryOp::Sqrt, _) => {
                return Err(CodegenError::NotCompiled("sqrt"));
            }
            Kind::Ranks { .. } => return Err(CodegenError::NotCompiled("ranks")),
            Kind::Some(inner) => Code::some(self.expression(inner)?),
            Kind::Record(fields) => record(self.domain(&expr.ty)?, self.expressions(fields)?)?,
            Kind::Field(record, index) => {
                let record = self.expression(record)?;
                let (named, shapes) = self.fields(&record.shape);
                Code::new(shapes[*index].clone(), self.rust(&record).field(&named.members[*index]))
            }
            Kind::Unary(op, operand) => {
                let operand = self.expression(operand)?;
                self.unary(*op, operand)
            }
            Kind::Binary(op, left, right) => self.binary(*op, left, right)?,
            Kind::Compare(first, links) => self.chain(first, links)?,
            Kind::In { element, bag } => self.membership(element, bag)?,
            Kind::Let { var, value, body } => {
                let value = self.expression(value)?;
                let value = self.named(&var.name, value);
                self.with_variable(var, value, |this| this.expression(body))?
            }
            Kind::If { condition, then, otherwise } => self.choice(condition, then, otherwise)?,
            Kind::Match { scrutinee, arms } => self.cases(scrutinee, arms)?,
            Kind::Quantify { quantifier, var, range, body } => {
                self.quantify(*quantifier, var, range, body)?
            }
            Kind::Count { var, bag, test } => self.count(var, bag, test)?,
            Kind::Collect { var, bag, filter, element } => {
                let bag = self.bag(bag)?;
                self.collect(var, &bag, filter.as_ref(), element)?
            }
            Kind::Aggregate(aggregate, bag) => self.aggregate(*aggregate, bag)?,
            Kind::Kth { bag, rank } => self.kth(bag, rank)?,
            Kind::Decision
            | Kind::Correct
            | Kind::Proposals
            | Kind::InPool(_)
            | Kind::Proposal(_) => return Err(CodegenError::NotALambda),
        })
    }

    fn expressions(&mut self, exprs: &[Expr]) -> Result<Vec<Code>> {
        exprs.iter().map(|expr| self.expression(expr)).collect()
    }

    fn domain(&self, ty: &Type) -> Result<Domain> {
        Ok(eval::domain(&self.program.spec, ty, self.program.size)?)
    }

    fn literal(&self, value: &Value, domain: &Domain) -> Result<Code> {
        let written = |text, access| Code::new(Shape::declared(domain), Rust::atom(text, access));
        Ok(match (value, domain) {
            (Value::Bool(truth), _) => Code::truth(*truth),
            (Value::Int(number), _) => Code::number(number.clone()),
            (Value::Text(text), _) => {
                written(format!("String::from({})", quote(text)), Access::Value)
            }
            (Value::Bytes(bytes), _) => {
                written(format!("b\"{}\".to_vec()", bytes.escape_ascii()), Access::Value)
            }
            (Value::Process(index), _) => written(format!("Process({index})"), Access::Place),
            (Value::Variant(index), Domain::Enum(declared)) => {
                let named = self.types.enumeration(declared);
                written(format!("{}::{}", named.name, named.members[*index]), Access::Place)
            }
            (Value::Record(fields), Domain::Record(declared)) => {
                let fields = fields.iter().zip(&declared.fields);
                let fields = fields.map(|(field, (_, of))| self.literal(field, of));
                record(domain.clone(), fields.collect::<Result<_>>()?)?
            }
            (Value::Option(inner), Domain::Option(of)) => self.optional(inner.as_deref(), of)?,
            (Value::Vector(slots), Domain::Vector(of, _)) => {
                let slots = slots.iter().map(|slot| self.optional(slot.as_ref(), of));
                self.slots(slots.collect::<Result<_>>()?)
            }
            _ => return Err(CodegenError::NotALambda),
        })
    }

    fn optional(&self, value: Option<&Value>, of: &Domain) -> Result<Code> {
        Ok(match value {
            Some(value) => Code::some(self.literal(value, of)?),
            None => {
                Code { shape: Shape::Option(Box::new(Shape::vacant(of))), node: Node::Option(None) }
            }
        })
    }

    fn slots(&self, slots: Vec<Code>) -> Code {
        let vacant = Shape::vacant(&self.program.entry);
        let entry = slots.iter().fold(vacant, |entry, slot| entry.join(slot.shape.inner()));
        let shape = Shape::Vector(Box::new(entry), Interval::new(0, slots.len()));
        Code { shape, node: Node::Slots(slots) }
    }

    fn entry(&self, vector: &Code, process: &Code) -> Code {
        let process = self.rust(process);
        let index = match process.text.strip_prefix("Process(").and_then(|i| i.strip_suffix(')')) {
            Some(index) if index.parse::<usize>().is_ok() => index.to_owned(),
            _ => process.field("0").text,
        };
        let slot = Shape::Option(Box::new(vector.shape.inner().clone()));
        let take = if slot.is_copy() { "copied" } else { "cloned" };
        let text = format!("{}.get({index}).{take}().flatten()", self.rust(vector).receiver());
        Code::new(slot, Rust::call(text))
    }

    /// The struct and the fields of a record's shape.
    fn fields<'s>(&self, record: &'s Shape) -> (Rc<Named>, &'s [Shape]) {
        match record {
            Shape::Record(declared, fields) => (self.types.record(declared, fields), fields),
            _ => unreachable!("the type checker lets only a record stand for a record"),
        }
    }
}

fn record(domain: Domain, fields: Vec<Code>) -> Result<Code> {
    let Domain::Record(declared) = domain else { return Err(CodegenError::NotALambda) };
    let shape = Shape::record(Rc::new(declared), fields.iter().map(|field| field.shape.clone()));
    Ok(Code { shape, node: Node::Record(fields) })
}
