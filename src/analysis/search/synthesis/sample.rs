//! A vector, with the similar configurations known so far.

use rustc_hash::FxHashMap;
use std::cell::{OnceCell, RefCell};

use crate::analysis::encode::Context;
use crate::analysis::judge::lacks_key;
use crate::analysis::logic::GaveUp;
use crate::analysis::search::probe::rejects;
use crate::analysis::setting::Scenario;
use crate::eval::{Allowed, Slots, Stuck};
use crate::ir::{Expr, Side};
use crate::value::{Size, Value};

pub struct Sample {
    pub size: Size,
    pub vector: Slots,
    pub output: Allowed,
    scenarios: Vec<Scenario>,
    lacks_key: bool,
    /// By the candidate's index; `None` where it is undefined.
    values: RefCell<FxHashMap<usize, Option<Value>>>,
    admitted: RefCell<FxHashMap<Value, bool>>,
    truths: OnceCell<Vec<Option<bool>>>,
}

impl Sample {
    pub fn new(
        context: Context<'_>,
        vector: &Slots,
        scenarios: Vec<Scenario>,
    ) -> Result<Self, GaveUp> {
        let size = context.size()?;
        context
            .budget
            .spend(vector.runs().len() * scenarios.len() * context.width(&context.spec.input) / 2);
        let output = context.allowed(Side::Output)?;
        let (values, admitted) = (RefCell::default(), RefCell::default());
        Ok(Self {
            size,
            vector: vector.clone(),
            output,
            scenarios,
            lacks_key: lacks_key(context, vector)?,
            values,
            admitted,
            truths: OnceCell::new(),
        })
    }

    pub fn add(&mut self, scenario: Scenario) {
        self.scenarios.insert(0, scenario);
        self.admitted.get_mut().retain(|_, admitted| !*admitted);
    }

    /// `None` where it is undefined.
    pub fn evaluate(&self, context: Context<'_>, expr: &Expr) -> Result<Option<Value>, GaveUp> {
        match context.at(self.size).interpreter()?.decide(expr, &self.vector) {
            Err(Stuck::Undefined(_)) => Ok(None),
            other => Ok(Some(other?)),
        }
    }

    /// For each condition, whether it holds; `None` where it is undefined. They must be the same
    /// at each call.
    pub fn truths(
        &self,
        context: Context<'_>,
        conditions: &[Expr],
    ) -> Result<&[Option<bool>], GaveUp> {
        if let Some(known) = self.truths.get() {
            return Ok(known);
        }
        let truth = |it| Ok(self.evaluate(context, it)?.map(|value| value == Value::Bool(true)));
        let truths = conditions.iter().map(truth).collect::<Result<_, GaveUp>>()?;
        Ok(self.truths.get_or_init(|| truths))
    }

    pub fn value(
        &self,
        context: Context<'_>,
        index: usize,
        candidate: &Expr,
    ) -> Result<Option<Value>, GaveUp> {
        if let Some(known) = self.values.borrow().get(&index) {
            return Ok(known.clone());
        }
        let value = self.evaluate(context, candidate)?;
        self.values.borrow_mut().insert(index, value.clone());
        Ok(value)
    }

    /// Whether no known scenario objects to the candidate's decision.
    pub fn is_served_by(
        &self,
        context: Context<'_>,
        index: usize,
        candidate: &Expr,
    ) -> Result<bool, GaveUp> {
        self.admits(context, self.value(context, index, candidate)?)
    }

    pub fn admits(&self, context: Context<'_>, decision: Option<Value>) -> Result<bool, GaveUp> {
        let Some(decision) = decision.filter(|decision| self.output.contains(decision)) else {
            return Ok(false);
        };
        if let Some(known) = self.admitted.borrow().get(&decision) {
            return Ok(*known);
        }
        let mut admitted = !self.lacks_key || decision == Value::Option(None);
        for scenario in &self.scenarios {
            admitted = admitted && !rejects(context.at(self.size), scenario, &decision)?;
        }
        self.admitted.borrow_mut().insert(decision, admitted);
        Ok(admitted)
    }
}
