//! Turns terms back into expressions of the language.

use rustc_hash::FxHashMap;
use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use crate::analysis::encode::{Context, Opaque};
use crate::analysis::logic::{Linear, Node, Term};
use crate::ir::{BinaryOp, Comparison, Expr, Kind, Type};
use crate::value::{Value, power_of_ten};

/// What the unknowns stand for. A leaf keeps its own type, so `Text` is never added to.
#[derive(Clone)]
pub struct Dictionary<'a> {
    context: Context<'a>,
    words: FxHashMap<Term, Expr>,
}

impl<'a> Dictionary<'a> {
    /// It knows `n` and `t`.
    pub fn new(context: Context<'a>) -> Self {
        let sizes = [(context.sizes.n, Expr::n()), (context.sizes.t, Expr::t())];
        Self {
            context,
            words: sizes.into_iter().filter(|_| context.sizes.only.is_none()).collect(),
        }
    }

    pub fn define(&mut self, term: Term, meaning: Expr) {
        self.words.insert(term, meaning);
    }

    pub fn define_leaves(&mut self, leaves: &[Term], value: &Expr) {
        let meanings = leaves.iter().copied().zip(self.leaves_of(value));
        let meanings: Vec<_> =
            meanings.filter_map(|(leaf, meaning)| Some((leaf, meaning?))).collect();
        self.words.extend(meanings);
    }

    fn constant(&self, number: BigInt, ty: &Type) -> Option<Expr> {
        let member =
            self.context.member(&[number.clone().into()], ty).ok()?.as_truth() != Some(false);
        (matches!(ty, Type::Int(..)) || (member && !ty.holds_extern()))
            .then(|| Expr::literal(self.context.decode(&mut std::iter::once(number), ty), ty))
    }

    /// An expression for each leaf of a value, where there is one.
    pub fn leaves_of(&self, value: &Expr) -> Vec<Option<Expr>> {
        let zeros = |ty| {
            self.context.leaf_types(ty).into_iter().map(|leaf| self.constant(BigInt::zero(), &leaf))
        };
        match (&value.ty, &*value.kind) {
            (Type::Record(record), _) => {
                let fields = record.fields.iter().enumerate();
                fields
                    .flat_map(|(index, (_, ty))| self.leaves_of(&value.field(index, ty)))
                    .collect()
            }
            (Type::Option(_), Kind::Some(inner)) => {
                [vec![Some(Expr::truth(true))], self.leaves_of(inner)].concat()
            }
            (Type::Option(_), Kind::Literal(Value::Option(None))) => zeros(&value.ty).collect(),
            (Type::Option(ty), Kind::Literal(Value::Option(Some(inner)))) => {
                self.leaves_of(&Expr::literal((**inner).clone(), ty).some())
            }
            (Type::Option(ty), _) => {
                let content = zeros(ty).enumerate().map(|(index, zero)| {
                    let zero = zero?;
                    Some(value.clone().map_or(zero.clone(), |held| {
                        self.leaves_of(&held).swap_remove(index).unwrap_or(zero)
                    }))
                });
                std::iter::once(Some(value.is_some())).chain(content).collect()
            }
            (Type::Vector, Kind::Literal(Value::Vector(slots))) => {
                let slot = Type::option(self.context.spec.input.clone());
                let literal = |entry: &Option<Value>| {
                    Expr::literal(Value::Option(entry.clone().map(Box::new)), &slot)
                };
                slots.iter().flat_map(|entry| self.leaves_of(&literal(entry))).collect()
            }
            (Type::Vector, Kind::VectorOf(slots)) => {
                slots.iter().flat_map(|slot| self.leaves_of(slot)).collect()
            }
            (Type::Vector, _) => {
                let input = &self.context.spec.input;
                let slots =
                    (0..self.context.width(&value.ty) / self.context.slot_width()).map(|process| {
                        let process = Expr::literal(Value::Process(process), &Type::Process);
                        Expr::new(
                            Kind::Entry { vector: value.clone(), process },
                            Type::option(input.clone()),
                        )
                    });
                slots.flat_map(|slot| self.leaves_of(&slot)).collect()
            }
            _ => vec![Some(value.clone())],
        }
    }

    /// The value whose leaves are the next of `leaves`.
    pub fn value(&self, leaves: &mut dyn Iterator<Item = Term>, ty: &Type) -> Option<Expr> {
        match ty {
            Type::Record(record) => {
                let fields = record.fields.iter().map(|(_, ty)| self.value(leaves, ty));
                Some(Expr::new(Kind::Record(fields.collect::<Option<_>>()?), ty.clone()))
            }
            Type::Option(inner) => {
                let (there, none) =
                    (leaves.next()?.above(0), Expr::literal(Value::Option(None), ty));
                let content: Vec<_> = leaves.take(self.context.width(inner)).collect();
                if there.as_truth() == Some(false) {
                    return Some(none);
                }
                Some(
                    self.formula(there)?
                        .then_else(self.value(&mut content.into_iter(), inner)?.some(), none),
                )
            }
            Type::Vector => {
                let slot = Type::option(self.context.spec.input.clone());
                let slots = (0..self.context.sizes.only?.n()).map(|_| self.value(leaves, &slot));
                Some(Expr::new(Kind::VectorOf(slots.collect::<Option<_>>()?), Type::Vector))
            }
            Type::Int(_, digits) => {
                Some(self.number(leaves.next()?, *digits)?.with_digits(*digits))
            }
            _ => {
                let leaf = leaves.next()?;
                match (leaf.as_number(), self.words.get(&leaf).filter(|word| word.ty == *ty)) {
                    (Some(number), _) => self.constant(number, ty),
                    (_, Some(word)) => Some(word.clone()),
                    _ => self.formula(leaf.above(0)).filter(|_| *ty == Type::Bool),
                }
            }
        }
    }

    pub fn formula(&self, term: Term) -> Option<Expr> {
        let (holds, positive) =
            if let Node::Not(inner) = *term.node() { (false, inner) } else { (true, term) };
        if let Some(word) = self.words.get(&positive) {
            return Some(if holds { word.clone() } else { word.clone().negation() });
        }
        match &*positive.node() {
            Node::Truth(truth) => Some(Expr::truth(*truth)),
            Node::And(parts) => {
                let parts =
                    parts.iter().map(|part| self.formula(if holds { *part } else { !*part }));
                Some(Expr::joined(
                    if holds { BinaryOp::And } else { BinaryOp::Or },
                    parts.collect::<Option<Vec<_>>>()?,
                ))
            }
            Node::IsZero(side) => self.comparison(
                Linear::of(*side),
                if holds { Comparison::Equal } else { Comparison::NotEqual },
            ),
            Node::AtMostZero(side) => {
                let side = Linear::of(*side);
                self.comparison(
                    if holds { side } else { side.negated().offset(1) },
                    Comparison::LessOrEqual,
                )
            }
            _ => None,
        }
    }

    /// `side comparison 0`, with the data on the left and the sizes on the right.
    fn comparison(&self, mut side: Linear, mut comparison: Comparison) -> Option<Expr> {
        let sizes = self.context.sizes;
        let leading =
            side.parts.iter().min_by_key(|(atom, _)| (*atom == sizes.t, *atom == sizes.n))?;
        let flipped = leading.1.is_negative();
        let alone = side.parts.len() == 1;
        let is_plain_integer =
            self.words.get(&leading.0).is_none_or(|word| matches!(word.ty, Type::Int(..)));
        if comparison == Comparison::LessOrEqual
            && side.constant.is_positive()
            && (!alone || (flipped && is_plain_integer))
        {
            (side, comparison) = (side.offset(-1), Comparison::Less);
        }
        if flipped {
            side = side.negated();
            comparison = match comparison {
                Comparison::LessOrEqual => Comparison::GreaterOrEqual,
                Comparison::Less => Comparison::Greater,
                symmetric => symmetric,
            };
        }
        let is_data = |atom: Term| atom != sizes.n && atom != sizes.t;
        let has_data = side.parts.iter().any(|(atom, _)| is_data(*atom));
        let (left, right) =
            side.split(|atom| side.coefficient(atom).is_positive() && is_data(atom) == has_data);
        let (left, right) = (left.term(), right.negated().term());
        if let Some(word) = self.words.get(&left).filter(|word| !matches!(word.ty, Type::Int(..))) {
            if word.ty == Type::Bool && right.as_number().is_some() {
                let holds_at =
                    |value: i32| Term::from(value).at_most(right).as_truth() == Some(true);
                let when_true = match comparison {
                    Comparison::Equal => right == 1.into(),
                    Comparison::NotEqual => right == 0.into(),
                    _ => comparison == Comparison::GreaterOrEqual && holds_at(1),
                };
                if right == 0.into() && comparison != Comparison::GreaterOrEqual
                    || right == 1.into() && comparison != Comparison::LessOrEqual
                {
                    return Some(if when_true { word.clone() } else { word.clone().negation() });
                }
            } else if let Some(bound) = right.as_number().filter(|_| word.ty.is_opaque()) {
                return self.string_comparison(word, comparison, &bound);
            } else if let Some(right) = self.value(&mut std::iter::once(right), &word.ty) {
                return Some(word.clone().compare(comparison, right));
            }
        }
        let digits = side.parts.iter().map(|(atom, _)| self.digits_of(*atom)).max().unwrap_or(0);
        Some(self.number(left, digits)?.compare(comparison, self.number(right, digits)?))
    }

    /// The most digits among the words that a number is computed from.
    fn digits_of(&self, term: Term) -> u32 {
        match (self.words.get(&term), &*term.node()) {
            (Some(word), _) => word.ty.digits(),
            (_, Node::Linear(linear)) => {
                linear.parts.iter().map(|(atom, _)| self.digits_of(*atom)).max().unwrap_or(0)
            }
            (_, Node::Ite(_, then, otherwise)) => {
                self.digits_of(*then).max(self.digits_of(*otherwise))
            }
            (_, Node::Div(dividend, _)) => self.digits_of(*dividend),
            _ => 0,
        }
    }

    /// No string is the next after another, so a bound beside a literal becomes one on the literal.
    fn string_comparison(&self, word: &Expr, how: Comparison, bound: &BigInt) -> Option<Expr> {
        use Comparison::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
        let literal = Opaque::nearest_literal(bound);
        let (how, bound) = match (how, bound.cmp(&literal)) {
            (Equal | NotEqual, _) | (_, Ordering::Equal) => (how, bound.clone()),
            (Less | LessOrEqual, Ordering::Less) => (Less, literal),
            (Less | LessOrEqual, Ordering::Greater) => (LessOrEqual, literal),
            (Greater | GreaterOrEqual, Ordering::Less) => (GreaterOrEqual, literal),
            (Greater | GreaterOrEqual, Ordering::Greater) => (Greater, literal),
        };
        Some(word.clone().compare(how, self.constant(bound, &word.ty)?))
    }

    pub fn integer(&self, term: Term) -> Option<Expr> {
        Some(self.number(term, 0)?.with_digits(0))
    }

    /// The number that is `term` units of the last of these digits.
    fn number(&self, term: Term, digits: u32) -> Option<Expr> {
        if let Some(word) = self.words.get(&term) {
            let word = self.position(word)?;
            return Some(match word.ty.digits().checked_sub(digits) {
                Some(0) => word,
                Some(more) => Expr::int(power_of_ten(more)).binary(BinaryOp::Multiply, word),
                None => {
                    Expr::decimal(1, digits - word.ty.digits()).binary(BinaryOp::Multiply, word)
                }
            });
        }
        let number = |term: &Term| self.number(*term, digits);
        match &*term.node() {
            Node::Linear(linear) => self.sum(linear, digits),
            Node::Ite(test, then, otherwise) => {
                Some(self.formula(*test)?.then_else(number(then)?, number(otherwise)?))
            }
            Node::Div(dividend, divisor) => {
                let dividend = number(dividend)?.with_digits(digits);
                Some(dividend.binary(BinaryOp::Divide, Expr::int(divisor.as_number()?)))
            }
            _ => None,
        }
    }

    /// The number that a leaf has.
    fn position(&self, word: &Expr) -> Option<Expr> {
        if let Type::Int(..) = word.ty {
            return Some(word.clone());
        }
        let mut values = self.context.values_of(&word.ty, 64)?.into_iter().enumerate().rev();
        let last = Expr::int(values.next()?.0);
        Some(values.fold(last, |otherwise, (position, value)| {
            let is = word.clone().compare(Comparison::Equal, Expr::literal(value, &word.ty));
            is.then_else(Expr::int(position), otherwise)
        }))
    }

    fn sum(&self, linear: &Linear, digits: u32) -> Option<Expr> {
        let mut parts: Vec<_> = linear.parts.iter().collect();
        parts.sort_by_key(|(_, factor)| factor.is_negative());
        let leads = parts.first().is_none_or(|(_, factor)| factor.is_negative());
        let mut sum = leads.then(|| Expr::decimal(linear.constant.clone(), digits));
        for (atom, factor) in parts {
            let atom = self.number(*atom, digits)?;
            let part = if factor.magnitude().is_one() {
                atom
            } else {
                Expr::int(factor.abs()).binary(BinaryOp::Multiply, atom)
            };
            let op = if factor.is_negative() { BinaryOp::Subtract } else { BinaryOp::Add };
            sum = Some(match sum {
                Some(sum) => sum.binary(op, part),
                None => part,
            });
        }
        Some(if leads { sum? } else { sum?.with_digits(digits).offset(linear.constant.clone()) })
    }
}
