//! Carries values from a slice to the whole spec.

use super::{Context, Slice, nth_value};
use crate::analysis::logic::GaveUp;
use crate::analysis::setting::Scenario;
use crate::eval::Slots;
use crate::ir::{Narrowing, Type};
use crate::value::Value;

pub struct Widening {
    narrowing: Narrowing,
    /// Of the input and of the output: the type to convert from, and what fills the new fields.
    sides: [(Type, Value); 2],
}

impl Widening {
    pub fn new(whole: Context<'_>, slice: &Slice) -> Result<Self, GaveUp> {
        let filler = |ty| Ok::<_, GaveUp>(nth_value(whole, &whole.domain(ty)?, 0));
        let input = (slice.spec.input.clone(), filler(&whole.spec.input)?);
        let output = (slice.spec.output.clone(), filler(&whole.spec.output)?);
        Ok(Self { narrowing: slice.narrowing.inverse(), sides: [input, output] })
    }

    pub fn decision(&self, decision: &Value) -> Value {
        let (ty, filler) = &self.sides[1];
        self.narrowing.value(decision, ty, filler)
    }

    pub fn slots(&self, slots: &Slots) -> Slots {
        let (ty, filler) = &self.sides[0];
        let convert = |value: &Value| self.narrowing.value(value, ty, filler);
        slots.map(convert)
    }

    /// A spec with a pool is never sliced.
    pub fn scenario(&self, scenario: &Scenario) -> Scenario {
        Scenario { proposals: self.slots(&scenario.proposals), pool: scenario.pool.clone() }
    }
}
