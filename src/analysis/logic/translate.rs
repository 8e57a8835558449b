//! Terms as Z3's, and Z3's models as ours.

use std::rc::Rc;
use std::str::FromStr;

use num_bigint::BigInt;
use num_traits::{One, ToPrimitive, Zero};
use rustc_hash::FxHashMap;
use z3::ast::{Bool, Int};

use super::{GaveUp, Linear, Model, Node, Term};

/// What Z3 is told of a product of unknowns, of a division by one, or of a root.
pub enum Products {
    Exact,
    /// Only that it is some integer, until a model gets it wrong. These are the ones so far.
    /// Z3 is far better at linear arithmetic, and counts its steps there faithfully.
    Hidden(Vec<Term>),
}

/// A model of Z3's in which some hidden terms do not have their real values.
pub struct Guess {
    pub hidden: Vec<Term>,
    pub wrong: Vec<Term>,
    /// Both give the unknowns the same values. This one has Z3's for the hidden terms.
    pub guessed: Model,
    pub real: Model,
}

pub struct Translator {
    z3: Rc<z3::Solver>,
    formulas: FxHashMap<Term, Bool>,
    integers: FxHashMap<Term, Int>,
    pub unknowns: Vec<Term>,
    pub products: Products,
}

fn unreadable() -> GaveUp {
    GaveUp::because("Z3 gave a model that cannot be read")
}

impl Translator {
    pub fn new(z3: Rc<z3::Solver>) -> Self {
        Self {
            z3,
            formulas: FxHashMap::default(),
            integers: FxHashMap::default(),
            unknowns: Vec::new(),
            products: Products::Hidden(Vec::new()),
        }
    }

    /// How many terms Z3 has been given.
    pub fn size(&self) -> usize {
        self.formulas.len() + self.integers.len()
    }

    /// What the last model makes of the hidden terms, if it has one of them wrong.
    pub fn wrong_guess(&self) -> Result<Option<Guess>, GaveUp> {
        let hidden = match &self.products {
            Products::Hidden(hidden) if !hidden.is_empty() => hidden.clone(),
            _ => return Ok(None),
        };
        let found = self.z3.get_model().ok_or_else(unreadable)?;
        let real = self.read(&found)?;
        let guessed = real.clone();
        for term in &hidden {
            let value = found.eval(&self.integers[term], true).and_then(|it| read_number(&it));
            guessed.extend(*term, value.ok_or_else(unreadable)?);
        }
        let is_wrong = |term: &Term| guessed.number(*term) != real.number(*term);
        let wrong: Vec<_> = hidden.iter().copied().filter(is_wrong).collect();
        Ok((!wrong.is_empty()).then_some(Guess { hidden, wrong, guessed, real }))
    }

    pub fn model(&self) -> Result<Model, GaveUp> {
        self.read(&self.z3.get_model().ok_or_else(unreadable)?)
    }

    fn read(&self, found: &z3::Model) -> Result<Model, GaveUp> {
        let model = Model::default();
        for unknown in &self.unknowns {
            let value = match (self.formulas.get(unknown), self.integers.get(unknown)) {
                (Some(flag), _) => {
                    found.eval(flag, true).and_then(|v| v.as_bool()).map(BigInt::from)
                }
                (_, Some(integer)) => found.eval(integer, true).and_then(|v| read_number(&v)),
                _ => None,
            };
            model.extend(*unknown, value.ok_or_else(unreadable)?);
        }
        Ok(model)
    }

    pub fn formula(&mut self, term: Term) -> Result<Bool, GaveUp> {
        if let Some(known) = self.formulas.get(&term) {
            return Ok(known.clone());
        }
        let formula = match &*term.node() {
            Node::Truth(truth) => Bool::from_bool(*truth),
            Node::Flag(name) => {
                self.unknowns.push(term);
                Bool::new_const(*name)
            }
            Node::Not(inner) => self.formula(*inner)?.not(),
            Node::And(parts) => Bool::and(
                &parts.iter().map(|part| self.formula(*part)).collect::<Result<Vec<_>, _>>()?,
            ),
            Node::AtMostZero(side) => self.sides(*side).map(|(left, right)| left.le(right))?,
            Node::IsZero(side) => self.sides(*side).map(|(left, right)| left.eq(right))?,
            _ => return Err(not_lowered()),
        };
        self.formulas.insert(term, formula.clone());
        Ok(formula)
    }

    fn sides(&mut self, side: Term) -> Result<(Int, Int), GaveUp> {
        let (left, right) = Linear::of(side).split(|_| true);
        Ok((self.integer(left.term())?, numeral(&-right.constant)?))
    }

    fn integer(&mut self, term: Term) -> Result<Int, GaveUp> {
        if let Some(known) = self.integers.get(&term) {
            return Ok(known.clone());
        }
        let integer = match &*term.node() {
            Node::Var(name) => {
                self.unknowns.push(term);
                Int::new_const(*name)
            }
            Node::Linear(linear) => self.linear(linear)?,
            Node::Ite(test, then, otherwise) => {
                let (yes, no) = (self.integer(*then)?, self.integer(*otherwise)?);
                let choice = self.formula(*test)?.ite(&yes, &no);
                // Without these bounds, Z3 reasons about a count one case at a time.
                if let (Some(then), Some(otherwise)) = (then.as_number(), otherwise.as_number()) {
                    let (low, high) = if then < otherwise { (yes, no) } else { (no, yes) };
                    self.z3.assert(Bool::and(&[low.le(&choice), choice.le(high)]));
                }
                self.integers.insert(term, choice.clone());
                if let Some(bounds) = bounds_from_flags(term) {
                    let bounds = self.formula(bounds)?;
                    self.z3.assert(bounds);
                }
                choice
            }
            Node::Div(left, right) | Node::Mul(left, right) => {
                let is_product = matches!(*term.node(), Node::Mul(..));
                let is_linear = !is_product && right.as_number().is_some();
                let (left, right) = (self.integer(*left)?, self.integer(*right)?);
                match &mut self.products {
                    Products::Hidden(products) if !is_linear => {
                        products.push(term);
                        Int::new_const(format!("product{}", term.index()))
                    }
                    _ if is_product => Int::mul(&[left, right]),
                    _ => left.div(right),
                }
            }
            Node::Root(square) => {
                let root = Int::new_const(format!("root{}", term.index()));
                self.integers.insert(term, root.clone());
                let meaning = match &mut self.products {
                    Products::Exact => term.is_root_of(*square),
                    Products::Hidden(hidden) => {
                        hidden.push(term);
                        self.integer(*square)?;
                        term.at_least(0)
                    }
                };
                let meaning = self.formula(meaning)?;
                self.z3.assert(meaning);
                root
            }
            _ => return Err(not_lowered()),
        };
        self.integers.insert(term, integer.clone());
        Ok(integer)
    }

    fn linear(&mut self, linear: &Linear) -> Result<Int, GaveUp> {
        let mut addends = Vec::new();
        for (atom, factor) in &linear.parts {
            let atom = self.integer(*atom)?;
            addends.push(if factor.is_one() { atom } else { Int::mul(&[numeral(factor)?, atom]) });
        }
        if addends.is_empty() || !linear.constant.is_zero() {
            addends.push(numeral(&linear.constant)?);
        }
        Ok(if let [only] = addends.as_slice() { only.clone() } else { Int::add(&addends) })
    }
}

fn not_lowered() -> GaveUp {
    GaveUp::because("a formula with a quantifier reached the solver")
}

fn numeral(number: &BigInt) -> Result<Int, GaveUp> {
    match number.to_i64() {
        Some(small) => Ok(Int::from_i64(small)),
        None => {
            Int::from_str(&number.to_string()).map_err(|()| GaveUp::because("Z3 refused a number"))
        }
    }
}

/// Z3 prints a negative number as `(- 5)`.
fn read_number(numeral: &Int) -> Option<BigInt> {
    numeral.as_i64().map(BigInt::from).or_else(|| {
        numeral
            .to_string()
            .replace(|c: char| c == '(' || c == ')' || c.is_whitespace(), "")
            .parse()
            .ok()
    })
}

/// For a 0 or 1 that says whether some flags all hold: the linear facts that tie it to the 0 or 1
/// of each. With them, a count of processes is bounded by adding up, and not case by case.
fn bounds_from_flags(choice: Term) -> Option<Term> {
    let Node::Ite(test, then, otherwise) = *choice.node() else { return None };
    let holds = match (then.as_number()?.to_u8()?, otherwise.as_number()?.to_u8()?) {
        (1, 0) => choice,
        (0, 1) => -choice + 1,
        _ => return None,
    };
    let indicator = |literal: Term| match *literal.node() {
        Node::Flag(_) => Some(literal.indicator()),
        Node::Not(flag) if matches!(*flag.node(), Node::Flag(_)) => Some(-flag.indicator() + 1),
        _ => None,
    };
    let conjuncts = test.conjuncts();
    let at_most_each = conjuncts.iter().filter_map(|part| Some(holds.at_most(indicator(*part)?)));
    // A disjunction holds at least where its first flag does.
    let at_least = |part: &Term| (!*part).conjuncts().into_iter().find_map(|it| indicator(!it));
    let least = conjuncts.iter().map(at_least).collect::<Option<Vec<_>>>()?;
    let all_but_one = least.len().checked_sub(1)?;
    Some(Term::all(at_most_each) & holds.at_least(Term::sum(least) - all_but_one))
}
