//! The errors that depend on the size of the system.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use crate::diagnostic::{Diagnostic, codes};
use crate::eval::{Interpreter, Stuck};
use crate::ir::{Bounds, Expr, Kind, Pattern, Range, Span, Spec, Type};
use crate::syntax::limits::MAX_ERRORS;
use crate::value::{Size, Value};

/// For all the ends of ranges together. Only nested counts over a vast system come near it.
const TIME_FOR_BOUNDS: Duration = Duration::from_secs(10);

/// What is wrong with `spec` at this size: a process beyond `Pn`, a `Vector[…]` of another length,
/// a range that is empty or undefined, or a quorum outside `1..=n`.
pub fn check_size(spec: &Spec, size: Size) -> Vec<Diagnostic> {
    if let Err(error) = spec.size(size.n(), size.t()) {
        let help = "only a spec with `faults by stake` has a larger `n`";
        return vec![Diagnostic::new(
            &codes::INVALID_SYSTEM,
            spec.name_span,
            error.to_string(),
            help,
        )];
    }
    let interpreter = Interpreter::new(spec, size).with_deadline(Instant::now() + TIME_FOR_BOUNDS);
    let mut sizer = Sizer { size, interpreter, ranges: HashSet::new(), errors: Vec::new() };
    crate::stack::with_room(|| {
        sizer.ty(&spec.input);
        sizer.ty(&spec.output);
        spec.roots().for_each(|root| sizer.expr(root));
        if let Some(quorum) = spec.quorum.as_ref().filter(|_| size.is_resilient()) {
            sizer.quorum(quorum);
        }
    });
    sizer.errors.sort_by_key(|error| error.span().start);
    sizer.errors
}

struct Sizer<'a> {
    size: Size,
    interpreter: Interpreter<'a>,
    /// Those that have been looked at.
    ranges: HashSet<Span>,
    errors: Vec<Diagnostic>,
}

impl Sizer<'_> {
    fn report(&mut self, error: Diagnostic) {
        if self.errors.len() < MAX_ERRORS && !self.errors.contains(&error) {
            self.errors.push(error);
        }
    }

    fn expr(&mut self, root: &Expr) {
        let n = self.size.n();
        for expr in root.descendants() {
            match &*expr.kind {
                Kind::Literal(value) => {
                    self.process(value, expr.span);
                    self.ty(&expr.ty);
                }
                Kind::Match { arms, .. } => {
                    for arm in arms {
                        if let Pattern::Literal(value) = &arm.pattern {
                            self.process(value, expr.span);
                        }
                    }
                }
                Kind::VectorOf(slots) if slots.len() != n => {
                    let message =
                        format!("n = {n}, but the length of this vector is {}", slots.len());
                    let help = "write one slot for each process, with `None` for an absent one";
                    self.report(Diagnostic::new(&codes::SIZE_MISMATCH, expr.span, message, help));
                }
                Kind::Quantify { range: Range::Type(ty), .. } => self.ty(ty),
                Kind::Record(_) => self.ty(&expr.ty),
                _ => {}
            }
        }
    }

    fn quorum(&mut self, quorum: &Expr) {
        let (n, t) = (self.size.n(), self.size.t());
        let problem = match self.interpreter.constant(quorum) {
            Ok(Value::Int(least)) if least >= 1.into() && least <= n.into() => return,
            Ok(Value::Int(least)) => format!("is {least}"),
            _ => "has no value".into(),
        };
        let message = format!("the quorum {problem} when n = {n} and t = {t}");
        let help = format!("a quorum is between 1 and n = {n}");
        self.report(Diagnostic::new(&codes::INVALID_QUORUM, quorum.span, message, help));
    }

    fn process(&mut self, value: &Value, span: Span) {
        let n = self.size.n();
        if let Value::Process(index) = value
            && *index >= n
        {
            let message = format!("there is no process `P{}` when n = {n}", index + 1);
            let help = format!("name one of `P1` to `P{n}`, or take n = {} or more", index + 1);
            self.report(Diagnostic::new(&codes::SIZE_MISMATCH, span, message, help));
        }
    }

    fn ty(&mut self, ty: &Type) {
        match ty {
            Type::Option(inner) | Type::Bag(inner) => self.ty(inner),
            Type::Record(record) => record.fields.iter().for_each(|(_, field)| self.ty(field)),
            Type::Int(Some(bounds)) if bounds.name.is_none() => self.range(bounds),
            _ => {}
        }
    }

    fn range(&mut self, Bounds { low, high, .. }: &Bounds) {
        let span = Span { start: low.span.start, end: high.span.end };
        let errors = self.errors.len();
        if !self.ranges.insert(span) {
            return;
        }
        self.expr(low);
        self.expr(high);
        if self.errors.len() > errors {
            return;
        }
        let at_size = format!("when n = {} and t = {}", self.size.n(), self.size.t());
        let evaluate = |end| self.interpreter.constant(end);
        let error = match (evaluate(low), evaluate(high)) {
            (Ok(Value::Int(low)), Ok(Value::Int(high))) if low > high => Diagnostic::new(
                &codes::EMPTY_TYPE,
                span,
                format!("this range is empty {at_size}"),
                format!("it comes to `{low}..={high}`; the lower end must not be above the upper"),
            ),
            (Ok(_), Ok(_)) => return,
            (Err(Stuck::Undefined(at)), _) | (_, Err(Stuck::Undefined(at))) => Diagnostic::new(
                &codes::EMPTY_TYPE,
                at,
                format!("an end of a range is undefined {at_size}"),
                "a divisor must be at least 1, and `min`, `max` and the like need an element",
            ),
            _ => Diagnostic::new(
                &codes::LIMIT,
                span,
                format!("the ends of this range take too long to work out {at_size}"),
                "write them as arithmetic on `n` and `t`",
            ),
        };
        self.report(error);
    }
}
