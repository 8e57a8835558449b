//! Makes explicit each change in how a value is stored, and checks it where values may not fit.

use super::{IntShape, Lowerer, Op, Outcome, Result, Shape, Term};
use crate::codegen::CodegenError;
use crate::value::Value;

impl Lowerer<'_> {
    /// The same value, stored as `place`. It is undefined if it lies outside that.
    pub(super) fn convert(&mut self, term: Term, place: &Shape) -> Result<Term> {
        match place {
            Shape::Int(place) => self.convert_number(term, place),
            Shape::Vector { .. } => self.convert_vector(term, place),
            _ if term.shape.is_stored_like(place) => Ok(term),
            Shape::Record(_, fields) => {
                let record =
                    if let Op::Record(_) = *term.op { term } else { self.named("record", term) };
                self.record_as((0..fields.len()).filter_map(|at| record.field(at)).collect(), place)
            }
            Shape::Option(of) => self.convert_option(term, of),
            Shape::Bag { element, .. } => self.copy(&term, element),
            Shape::Bool
            | Shape::Text
            | Shape::Bytes
            | Shape::Enum(_)
            | Shape::Process
            | Shape::Map(..) => Ok(term),
        }
    }

    fn convert_number(&mut self, number: Term, place: &IntShape) -> Result<Term> {
        if number.shape.number().is_vacant {
            return Ok(Term::filler(&Shape::Int(place.clone())));
        }
        if place.values.includes(number.values()) {
            return Ok(number.cast(place.clone()));
        }
        let number = self.named("value", number);
        self.guarded("value", number.is_within(&place.values), |_| number.cast(place.clone()))
    }

    fn convert_option(&mut self, option: Term, of: &Shape) -> Result<Term> {
        let some = |this: &mut Self, held| this.convert(held, of).map(Term::some);
        if let Op::Some(held) = &*option.op {
            return some(self, held.clone());
        }
        let none = Term::new(Op::None, Shape::option(of.clone()));
        let outcome = self.unwrap(
            "held",
            option,
            |this, held| some(this, held).map(Outcome::Value),
            |_| Ok(Outcome::Value(none.clone())),
        )?;
        Ok(self.settled_as("converted", outcome, none.shape))
    }

    /// For an outcome whose leaves are stored as `shape` already.
    fn settled_as(&mut self, hint: &str, outcome: Outcome, shape: Shape) -> Term {
        if let Outcome::Value(term) = outcome {
            return term;
        }
        let var = self.variable(hint, shape);
        self.emit(super::Statement::Let(var.clone(), outcome));
        Term::from(&var)
    }

    fn convert_vector(&mut self, vector: Term, place: &Shape) -> Result<Term> {
        let slots = match &*vector.op {
            _ if vector.shape.is_stored_like(place) => None,
            Op::Slots(slots) => Some(slots.clone()),
            _ => {
                let process = |at| Term::new(Op::Constant(Value::Process(at)), Shape::Process);
                let slots = place.slots().ok_or(CodegenError::NotALambda)?;
                Some((0..slots).map(|at| vector.slot(process(at))).collect())
            }
        };
        let entries = vector.values().clone();
        let vector = match slots {
            Some(slots) => {
                let (entry, count) = (place.inner().clone().into(), Some(slots.len()));
                self.slots_as(
                    slots,
                    &Shape::Vector { entry, entries: entries.clone(), slots: count },
                )?
            }
            None => vector,
        };
        if place.values().includes(&entries) {
            return Ok(vector);
        }
        let vector = self.named("slots", vector);
        let bag = Shape::bag(place.inner().clone(), entries.clone());
        let bag = self.stored("entries", Term::new(Op::Entries(vector.clone()), bag));
        let size = self.named("size", Term::number(Op::Size(Term::from(&bag)), entries));
        self.require(size.is_within(place.values()));
        Ok(vector)
    }

    pub(super) fn record_as(&mut self, fields: Vec<Term>, shape: &Shape) -> Result<Term> {
        let fields = fields.into_iter().zip(shape.fields());
        let fields = fields.map(|(field, place)| self.convert(field, place));
        Ok(Term::new(Op::Record(fields.collect::<Result<_>>()?), shape.clone()))
    }

    pub(super) fn slots_as(&mut self, slots: Vec<Term>, shape: &Shape) -> Result<Term> {
        let place = Shape::option(shape.inner().clone());
        let slots = slots.into_iter().map(|slot| self.convert(slot, &place));
        Ok(Term::new(Op::Slots(slots.collect::<Result<_>>()?), shape.clone()))
    }
}
