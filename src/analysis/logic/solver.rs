//! Z3, asked only about formulas without quantifiers.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use num_traits::ToPrimitive;
use z3::{Params, SatResult, StatisticsValue};

use super::budget::{out_of_work, spend};
use super::products::{Landmarks, broken_facts, linear_case};
use super::translate::{Guess, Products, Translator};
use super::{Budget, GaveUp, Model, Term, Watch};

/// What a query costs besides the steps that Z3 counts, and one for each term.
const STEPS_A_QUERY: u64 = 300;
/// Each settles one value of a factor, and a factor counts processes.
const MOST_LINEARIZATIONS: usize = 3000;
/// So many suffice where each product has a small count as a factor.
const PLAIN_LINEARIZATIONS: usize = 2;

pub struct Solver {
    z3: Rc<z3::Solver>,
    budget: Budget,
    translator: Translator,
    asserted: Vec<Term>,
    /// What was asserted or is assumed, without the facts about products.
    asked: Vec<Term>,
    /// The last model, where it is not the one that Z3 holds.
    mended: Option<Model>,
    /// The steps that Z3 was last allowed a query.
    limit: u64,
    was_stopped: bool,
}

thread_local! {
    /// Making a Z3 solver takes longer than most of the queries do.
    static IDLE: RefCell<Vec<Rc<z3::Solver>>> = RefCell::default();
    /// Z3 keeps one count of steps for all the solvers of a thread.
    static STEPS_CHARGED: Cell<u32> = const { Cell::new(0) };
}

impl Drop for Solver {
    fn drop(&mut self) {
        // One that was stopped in mid-query is not trusted again.
        if !self.was_stopped && !std::thread::panicking() {
            self.z3.pop(1);
            IDLE.with_borrow_mut(|idle| idle.push(self.z3.clone()));
        }
    }
}

impl Solver {
    pub fn new(budget: Budget) -> Self {
        let z3 = IDLE.with_borrow_mut(Vec::pop).unwrap_or_else(|| Rc::new(new_z3_solver()));
        z3.push();
        let translator = Translator::new(z3.clone());
        let (asserted, asked) = (Vec::new(), Vec::new());
        Self {
            z3,
            budget,
            translator,
            asserted,
            asked,
            mended: None,
            limit: u64::MAX,
            was_stopped: false,
        }
    }

    /// For products whose factors have no bound, which cannot be settled value by value.
    pub fn nonlinear(budget: Budget) -> Self {
        let mut solver = Self::new(budget);
        solver.translator.products = Products::Exact;
        solver
    }

    /// A model of one formula, or `None` if there is none.
    pub fn solve(formula: Term, budget: Budget) -> Result<Option<Model>, GaveUp> {
        match formula.as_truth() {
            Some(truth) => Ok(truth.then(Model::default)),
            None => Self::with(formula, budget)?.model(),
        }
    }

    pub fn with(formula: Term, budget: Budget) -> Result<Self, GaveUp> {
        let mut solver = Self::new(budget);
        solver.assert(formula)?;
        Ok(solver)
    }

    pub fn assert(&mut self, formula: Term) -> Result<(), GaveUp> {
        self.asked.push(formula);
        self.tell(formula)
    }

    fn tell(&mut self, formula: Term) -> Result<(), GaveUp> {
        let translated = self.translator.formula(formula)?;
        self.z3.assert(translated);
        self.asserted.push(formula);
        Ok(())
    }

    pub fn asserted(&self) -> Term {
        Term::all(self.asserted.iter().copied())
    }

    pub fn model(&mut self) -> Result<Option<Model>, GaveUp> {
        let is_satisfiable = self.satisfiable()?;
        is_satisfiable
            .then(|| self.mended.take().map_or_else(|| self.translator.model(), Ok))
            .transpose()
    }

    /// A model that also satisfies `extra`, which is forgotten afterwards.
    pub fn model_with(&mut self, extra: Term) -> Result<Option<Model>, GaveUp> {
        self.assuming(extra, Self::model)
    }

    pub fn allows(&mut self, extra: Term) -> Result<bool, GaveUp> {
        self.assuming(extra, Self::satisfiable)
    }

    /// A model that satisfies the first of `wishes` that any model does.
    pub fn model_preferring(&mut self, wishes: &[Term]) -> Result<Option<Model>, GaveUp> {
        let Some(model) = self.model()? else { return Ok(None) };
        for wish in wishes.iter().take_while(|wish| !model.holds(**wish)) {
            if let Some(better) = self.model_with(*wish)? {
                return Ok(Some(better));
            }
        }
        Ok(Some(model))
    }

    /// Like `model_preferring`, for assertions that imply one of `cases`.
    pub fn model_of_any(
        &mut self,
        cases: &[Term],
        wishes: &[Term],
    ) -> Result<Option<Model>, GaveUp> {
        let mut models =
            cases.iter().map(|it| self.assuming(*it, |it| it.model_preferring(wishes)));
        models.find_map(Result::transpose).transpose()
    }

    /// That the integer unknowns so far are small, which makes a model easy to read.
    pub fn all_within(&self, reach: Term) -> Term {
        let integers = self.translator.unknowns.iter().filter(|unknown| !unknown.is_formula());
        Term::all(integers.map(|unknown| unknown.between(-reach, reach)))
    }

    /// Of `formulas`, which together contradict the assertions, the indices of some that still
    /// do and of which none can go.
    pub fn core(&mut self, formulas: &[Term]) -> Result<Vec<usize>, GaveUp> {
        let mut needed: Vec<usize> = (0..formulas.len()).collect();
        for candidate in (0..formulas.len()).rev() {
            let others = needed.iter().filter(|index| **index != candidate);
            if !self.allows(Term::all(others.map(|index| formulas[*index])))? {
                needed.retain(|index| *index != candidate);
            }
        }
        Ok(needed)
    }

    fn assuming<T>(
        &mut self,
        extra: Term,
        ask: impl FnOnce(&mut Self) -> Result<T, GaveUp>,
    ) -> Result<T, GaveUp> {
        let translated = self.translator.formula(extra)?;
        self.z3.push();
        self.z3.assert(translated);
        self.asked.push(extra);
        let answer = ask(self);
        self.asked.pop();
        self.z3.pop(1);
        answer
    }

    fn satisfiable(&mut self) -> Result<bool, GaveUp> {
        self.mended = None;
        let mut landmarks = None;
        for round in 0..MOST_LINEARIZATIONS {
            if !self.ask_z3()? {
                return Ok(false);
            }
            let Some(guess) = self.translator.wrong_guess()? else { return Ok(true) };
            let cases = guess.wrong.iter().map(|term| linear_case(*term, &guess.real));
            let mut facts: Vec<_> = cases.map(|(case, value)| case.implies(value)).collect();
            if round >= PLAIN_LINEARIZATIONS {
                self.mended = self.mend(&guess)?;
                if self.mended.is_some() {
                    return Ok(true);
                }
                let asked = || Landmarks::of(Term::all(self.asked.iter().copied()));
                let landmarks = landmarks.get_or_insert_with(asked);
                facts.extend(broken_facts(&guess.hidden, &guess.guessed, landmarks));
            }
            self.tell(Term::all(facts))?;
        }
        Err(GaveUp::because("the arithmetic is not linear"))
    }

    /// A real model near the guess: with the same unknowns, or with one factor of each product.
    fn mend(&mut self, Guess { hidden, real, .. }: &Guess) -> Result<Option<Model>, GaveUp> {
        let asked = Term::all(self.asked.iter().copied());
        if real.holds(asked) {
            return Ok(Some(real.clone()));
        }
        let cases = hidden.iter().map(|term| linear_case(*term, real));
        let fixed = self.translator.formula(Term::all(cases.map(|(case, value)| case & value)))?;
        self.z3.push();
        self.z3.assert(fixed);
        let found = self.ask_z3().and_then(|is| is.then(|| self.translator.model()).transpose());
        self.z3.pop(1);
        Ok(found?.filter(|model| model.holds(asked)))
    }

    fn ask_z3(&mut self) -> Result<bool, GaveUp> {
        self.budget.check()?;
        // Z3 counts its limits from the start of each query, and setting them anew is not free.
        if self.budget.left().0 < self.limit - self.limit / 4 || self.limit == u64::MAX {
            self.set_limits();
        }
        let result = self.z3.check();
        let steps = self.charge_steps();
        if result != SatResult::Unknown {
            return Ok(result == SatResult::Sat);
        }
        self.was_stopped = true;
        Watch::check_current()?;
        match self.z3.get_reason_unknown().unwrap_or_default() {
            reason if reason.contains("incomplete") && steps < self.limit => {
                Err(GaveUp::because(format!("Z3 gave up: {reason}")))
            }
            reason if reason.contains("mem") => Err(GaveUp::OutOfMemory),
            _ => Err(out_of_work()),
        }
    }

    fn set_limits(&mut self) {
        self.limit = self.budget.left().0.min(u64::from(u32::MAX / 2));
        let milliseconds = Watch::current_time_left().as_millis().to_u32();
        let mut params = Params::new();
        params.set_u32("rlimit", self.limit as u32);
        params.set_u32("timeout", milliseconds.unwrap_or(u32::MAX).min(u32::MAX - 3) + 2);
        self.z3.set_params(&params);
    }

    /// Returns how many Z3 has taken since the last call.
    fn charge_steps(&self) -> u64 {
        let total = match self.z3.get_statistics().value("rlimit count") {
            Some(StatisticsValue::UInt(total)) => total,
            Some(StatisticsValue::Double(total)) => total as u64 as u32,
            None => STEPS_CHARGED.get(),
        };
        let counted = u64::from(total.wrapping_sub(STEPS_CHARGED.replace(total)));
        spend(counted + STEPS_A_QUERY + self.translator.size() as u64);
        counted
    }
}

fn new_z3_solver() -> z3::Solver {
    let mut params = Params::new();
    // Z3 would take Ctrl-C for itself, and only cancel the query.
    params.set_bool("ctrl_c", false);
    // Its fallback for an unanswered query divides wall-clock time among tactics.
    params.set_u32("solver2_unknown", 0);
    // Its newer arithmetic can spend seconds on 64-bit bounds without counting a step.
    params.set_u32("arith.solver", 2);
    let solver = z3::Solver::new_for_logic("QF_LIA").unwrap_or_default();
    solver.set_params(&params);
    solver
}
