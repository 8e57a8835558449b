//! Λ as first-order statements, for any target to print. All optimisation happens here, on trees.
//!
//! A lowered function gives the interpreter's answer, and fails exactly where that is undefined or
//! outside the type of the result.

mod bags;
mod branches;
mod convert;
mod evaluate;
mod expression;
mod form;
mod interval;
mod operators;
mod order;
pub(super) mod planted;
mod prune;
mod quantile;
mod scope;
mod search;
mod shape;
mod sharing;
mod term;

use std::ops::RangeInclusive;

pub use evaluate::{Arguments, Stop};
pub use form::{Block, For, Function, If, Outcome, Statement, Test, Var, Which};
pub use interval::Interval;
use scope::{Binding, Frame};
pub use shape::{IntShape, Shape, declared_values};
pub use term::{Binary, Op, Parameter, Term, Unary};

use super::{AnySize, CodegenError, Program};
use crate::eval;
use crate::ir::{self, BinaryOp, Expr, Kind, Side, Type};
use crate::value::{Domain, Size, Value};

type Result<T> = std::result::Result<T, CodegenError>;

/// The functions of a generated file.
#[derive(Clone, Debug)]
pub struct Lowered {
    /// Λ of a vector that has the right length and accepted entries. In a keyed spec, of one key.
    pub decide: Function,
    pub any_size: Option<OfSize>,
    /// Whether a value of the type meets its `where`. In a keyed spec, the option at one key.
    pub input_condition: Option<Function>,
    pub output_condition: Option<Function>,
}

/// Functions of `n` and `t` alone, for `0 < t < n`. The last two need a size that is served.
#[derive(Clone, Debug)]
pub struct OfSize {
    /// It may also fail at a size that is not served.
    pub serves: Function,
    pub quorum: Function,
    pub constant: Option<Function>,
}

struct Lowerer<'a> {
    program: &'a Program,
    frame: Frame,
    /// The frames around `frame`, from the outermost.
    outer: Vec<Frame>,
    bindings: Vec<Binding>,
    serials: usize,
}

impl Lowered {
    pub fn new(program: &Program) -> Result<Self> {
        let result = Shape::declared(&program.result);
        Ok(Self {
            decide: function(program, result, |this| this.outcome(&program.lambda))?,
            any_size: program.any_size.as_ref().map(|any| OfSize::new(program, any)).transpose()?,
            input_condition: condition(program, Side::Input)?,
            output_condition: condition(program, Side::Output)?,
        })
    }
}

fn condition(program: &Program, side: Side) -> Result<Option<Function>> {
    let (spec, subject, entry) =
        (&program.spec, ir::Var::fresh("subject"), ir::Var::fresh("entry"));
    let (ty, own) = spec.side(side);
    let mut tests = Vec::from_iter(own.map(|condition| condition.of(subject.of_type(ty))));
    if let (Type::Vector, Some(condition)) = (ty, &spec.input_condition) {
        let entries = Expr::new(Kind::Entries(subject.of_type(ty)), Type::bag(spec.input.clone()));
        let is_bad = condition.of(entry.of_type(&spec.input)).negation();
        tests.insert(0, entries.exists(entry, is_bad).negation());
    }
    if tests.is_empty() {
        return Ok(None);
    }
    let domain = if side == Side::Input { &program.entry } else { &program.result };
    let value = Term::new(Op::Parameter(Parameter::Subject), Shape::declared(domain));
    let test = Expr::joined(BinaryOp::And, tests);
    let fill = |this: &mut Lowerer| this.binding(&subject, (value, 1), |this| this.outcome(&test));
    function(program, Shape::Bool, fill).map(Some)
}

impl OfSize {
    fn new(program: &Program, any: &AnySize) -> Result<Self> {
        let amounts = Shape::int(amounts(program, 1..=1).and_below());
        let quorum = AnySize::quorum(&program.spec);
        Ok(Self {
            serves: function(program, Shape::Bool, |this| this.outcome(&any.condition))?,
            quorum: function(program, amounts, |this| this.outcome(&quorum))?,
            constant: any.constant.as_ref().map(|it| constant(program, it)).transpose()?,
        })
    }
}

/// The constant of a keyed spec is `None` for every key, which makes an empty map.
fn constant(program: &Program, constant: &Expr) -> Result<Function> {
    let (output, is_keyed) = (Shape::declared(&program.output), program.spec.key.is_some());
    let result = Shape::option(output.clone());
    let empty = Term::new(Op::Constant(Value::Map(Vec::new())), output).some();
    function(program, result.clone(), |this| {
        if !is_keyed {
            return this.outcome(constant);
        }
        let is_trivial = this.expression(constant)?.is_some();
        let none = Term::new(Op::None, result);
        this.branch(is_trivial, |_| Ok(Outcome::Value(empty)), |_| Ok(Outcome::Value(none)))
    })
}

fn function(
    program: &Program,
    result: Shape,
    fill: impl FnOnce(&mut Lowerer) -> Result<Outcome>,
) -> Result<Function> {
    let (frame, outer, bindings) = Default::default();
    let mut lowerer = Lowerer { program, frame, outer, bindings, serials: 0 };
    let mut body = lowerer.block(fill)?;
    lowerer.convert_leaves(&mut body, &result)?;
    let mut body = prune::prune(body);
    order::add_sorts(&mut body);
    Ok(Function { body, result })
}

/// The values of a number that is `fixed` at one size, and else at least 1 and at most `n`.
fn amounts(program: &Program, fixed: RangeInclusive<usize>) -> Interval {
    match (&program.any_size, program.spec.is_by_stake) {
        (None, _) => Interval::new(*fixed.start(), *fixed.end()),
        (Some(_), true) => Interval::new(1, u64::MAX),
        (Some(_), false) => Interval::new(1, Size::MAX_PROCESSES),
    }
}

impl Lowerer<'_> {
    fn is_by_stake(&self) -> bool {
        self.program.spec.is_by_stake
    }

    fn domain(&self, ty: &Type) -> Result<Domain> {
        Ok(eval::domain(&self.program.spec, ty, self.program.size)?)
    }

    fn n(&self) -> Term {
        let n = self.program.size.n();
        Term::new(Op::Parameter(Parameter::N), Shape::int(amounts(self.program, n..=n)))
    }

    fn t(&self) -> Term {
        let t = self.program.size.t();
        Term::new(Op::Parameter(Parameter::T), Shape::int(amounts(self.program, t..=t)))
    }

    fn previous(&self) -> Term {
        let shape = Shape::option(Shape::declared(&self.program.result));
        Term::new(Op::Parameter(Parameter::Previous), shape)
    }

    fn vector(&self) -> Term {
        let program @ Program { lengths, entry, any_size, .. } = self.program;
        let shape = Shape::Vector {
            entry: Shape::declared(entry).into(),
            entries: amounts(program, lengths.least..=lengths.most),
            slots: any_size.is_none().then_some(lengths.slots),
        };
        Term::new(Op::Parameter(Parameter::Vector), shape)
    }
}
