//! Digs the building blocks of Λ out of the rules: what they compute from the proposals, read as
//! if the vector were the configuration.

use rustc_hash::FxHashMap;

use crate::ir::{
    Aggregate, BinaryOp, Comparison, Expr, Kind, Pattern, Range, Spec, Type, UnaryOp, Var,
};
use crate::value::{Value, power_of_ten};

/// Expanding `let` can multiply a rule; past this many nodes, the rest of it is left alone.
const MOST_NODES: usize = 2000;
const LARGEST_TERM: usize = 120;

/// A way to take one element from a bag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pick {
    Aggregate(Aggregate),
    /// The smallest that cannot be a faulty process's invention, and the largest.
    SafeLow,
    SafeHigh,
    /// `SafeLow` for a minimum and `SafeHigh` for a maximum; elsewhere the median.
    Inward,
}

pub const PICKS: [Pick; 6] = [
    Pick::Aggregate(Aggregate::Median),
    Pick::Aggregate(Aggregate::Mode),
    Pick::SafeLow,
    Pick::SafeHigh,
    Pick::Aggregate(Aggregate::Min),
    Pick::Aggregate(Aggregate::Max),
];

impl Pick {
    pub fn from(self, bag: Expr) -> Expr {
        match self {
            Self::Aggregate(aggregate) => bag.aggregate(aggregate),
            Self::Inward => bag.aggregate(Aggregate::Median),
            Self::SafeLow => bag.kth(Expr::t().offset(1)),
            Self::SafeHigh => bag
                .clone()
                .kth(bag.aggregate(Aggregate::Size).binary(BinaryOp::Subtract, Expr::t())),
        }
    }
}

/// Some value of the type, if one can be written down.
pub fn placeholder(ty: &Type) -> Option<Expr> {
    let value = match ty {
        Type::Int(Some(bounds), digits) if bounds.name.is_none() => {
            return Some(bounds.low.clone().in_units_of(*digits));
        }
        Type::Record(record) => {
            let fields =
                record.fields.iter().map(|(_, ty)| placeholder(ty)).collect::<Option<_>>()?;
            return Some(Expr::new(Kind::Record(fields), ty.clone()));
        }
        Type::Bool => Value::Bool(false),
        Type::Int(..) => Value::int(0),
        Type::Text => Value::Text(String::new()),
        Type::Bytes => Value::Bytes(Vec::new()),
        Type::Enum(_) => Value::Variant(0),
        Type::Option(_) => Value::Option(None),
        Type::Process => Value::Process(0),
        Type::Extern(_) | Type::Vector | Type::Bag(_) => return None,
    };
    Some(Expr::literal(value, ty))
}

/// The processes that have an entry in the vector.
pub fn present(input: &Type) -> Expr {
    let var = Var::fresh("p");
    let process = var.of_type(&Type::Process);
    let filter = Expr::entry(process.clone(), input).is_some();
    Expr::new(Kind::Processes, Type::bag(Type::Process)).collect(var, Some(filter), process)
}

/// How a rule relates a part of the decision to a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    AtLeast,
    AtMost,
    Exactly,
    MultipleOf,
}

impl Relation {
    /// For `unknown comparison known`.
    fn of(comparison: Comparison) -> Option<Self> {
        match comparison {
            Comparison::Less | Comparison::LessOrEqual => Some(Self::AtMost),
            Comparison::Greater | Comparison::GreaterOrEqual => Some(Self::AtLeast),
            Comparison::Equal => Some(Self::Exactly),
            Comparison::NotEqual => None,
        }
    }

    fn flipped(self) -> Self {
        match self {
            Self::AtLeast => Self::AtMost,
            Self::AtMost => Self::AtLeast,
            Self::Exactly | Self::MultipleOf => self,
        }
    }
}

/// All that a decision must meet, with each `let` expanded.
pub fn requirements(spec: &Spec) -> Vec<Expr> {
    let decision = || Expr::new(Kind::Decision, spec.output.clone());
    let of_type = spec.output_condition.as_ref().map(|condition| condition.of(decision()));
    let all = spec.rules.iter().map(|rule| &rule.body).chain(&of_type);
    all.filter_map(|body| body.without_lets(MOST_NODES)).collect()
}

/// Every expression over `vector` that the rules suggest, bags included.
pub fn mine(spec: &Spec) -> Vec<Expr> {
    let mut found = Vec::new();
    for body in requirements(spec) {
        for pick in std::iter::once(None).chain(PICKS.map(Some)).chain([Some(Pick::Inward)]) {
            let mut miner = Miner::new(spec, pick, &[]);
            miner.visit(&body);
            found.extend(miner.found);
        }
    }
    found
}

/// What the rules compare the decision with, where the median stands for each proposal. Of a
/// record, it is about the one field that `fields` has no stand-in for.
pub fn relations(spec: &Spec, fields: &[Option<Expr>]) -> Vec<(Relation, Expr)> {
    let mut miner = Miner::new(spec, Some(Pick::Aggregate(Aggregate::Median)), fields);
    requirements(spec).iter().for_each(|body| miner.visit(body));
    miner.relations
}

/// Whether it may be a factor or a divisor.
fn is_countlike(expr: &Expr) -> bool {
    match &*expr.kind {
        Kind::Literal(_)
        | Kind::N
        | Kind::T
        | Kind::Count { .. }
        | Kind::Aggregate(Aggregate::Size, _) => true,
        Kind::Rescale(_) | Kind::Unary(..) | Kind::Binary(..) => {
            expr.children().into_iter().all(is_countlike)
        }
        _ => false,
    }
}

struct Miner<'a> {
    input: &'a Type,
    output: &'a Type,
    /// What stands in for a loop variable and for a ranked element; `None` keeps them as written.
    pick: Option<Pick>,
    /// What the variables around the current expression stand for; `None` if nothing does.
    bound: FxHashMap<u32, Option<Expr>>,
    /// What stands in for each field of the decision, if anything does.
    fields: &'a [Option<Expr>],
    found: Vec<Expr>,
    relations: Vec<(Relation, Expr)>,
}

impl<'a> Miner<'a> {
    fn new(spec: &'a Spec, pick: Option<Pick>, fields: &'a [Option<Expr>]) -> Self {
        let (bound, found, relations) = Default::default();
        Self { input: &spec.input, output: &spec.output, pick, bound, fields, found, relations }
    }

    /// Whether it is the decision, or the record that the decision holds.
    fn is_decided_record(&self, expr: &Expr) -> bool {
        !self.fields.is_empty()
            && expr.ty.record().map(|it| &it.name) == self.output.record().map(|it| &it.name)
            && self.translate(expr).is_none()
    }

    fn relate(&mut self, relation: Option<Relation>, value: Expr) {
        self.relations.extend(relation.map(|relation| (relation, value)));
    }

    /// The expression over the vector; `None` if it depends on the decision.
    fn translate(&self, expr: &Expr) -> Option<Expr> {
        let entry = |process| Some(Expr::entry(self.translate(process)?, self.input));
        match (&*expr.kind, self.pick) {
            (
                Kind::Decision | Kind::InPool(_) | Kind::Quantify { range: Range::Type(_), .. },
                _,
            ) => None,
            (Kind::Var(var), _) if self.bound.contains_key(&var.id) => self.bound[&var.id].clone(),
            (Kind::Aggregate(Aggregate::Min, bag), Some(Pick::Inward)) => {
                Some(Pick::SafeLow.from(self.translate(bag)?))
            }
            (Kind::Aggregate(Aggregate::Max, bag), Some(Pick::Inward)) => {
                Some(Pick::SafeHigh.from(self.translate(bag)?))
            }
            (Kind::Field(record, index), _) if self.is_decided_record(record) => {
                self.fields.get(*index)?.clone()
            }
            (Kind::Proposals, _) => Some(Expr::entries(self.input)),
            (Kind::Correct, _) => Some(present(self.input)),
            (Kind::In { element, bag }, _) if *bag.kind == Kind::Correct => {
                Some(entry(element)?.is_some())
            }
            (Kind::Proposal(process), _) => {
                let any_entry = || Expr::entries(self.input).aggregate(Aggregate::Min);
                Some(
                    entry(process)?
                        .map_or(placeholder(self.input).unwrap_or_else(any_entry), |held| held),
                )
            }
            (
                Kind::Kth { bag, .. } | Kind::Aggregate(Aggregate::Min | Aggregate::Max, bag),
                Some(pick),
            ) => Some(pick.from(self.translate(bag)?)),
            _ => {
                // Spans would tell equal expressions apart.
                let translated = expr.try_map(|child| self.translate(child))?;
                Some(Expr { span: crate::ir::Span::default(), ..translated })
            }
        }
    }

    fn keep(&mut self, expr: Expr) {
        if expr.descendants().nth(LARGEST_TERM).is_none() {
            self.found.push(expr);
        }
    }

    /// Keeps `[f(x) for x in bag]` for each largest part `f(x)` of a loop's body that reads no more.
    fn keep_images(&mut self, var: &Var, bag: &Expr, body: &Expr) {
        let Some(image) = self
            .translate(body)
            .filter(|image| image.free_variables().iter().all(|id| *id == var.id))
        else {
            return body.children().into_iter().for_each(|part| self.keep_images(var, bag, part));
        };
        if !image.free_variables().is_empty()
            && !matches!((&*image.kind, &image.ty), (Kind::Var(_), _) | (_, Type::Bag(_)))
        {
            if image.ty == Type::Bool {
                let element = var.of_type(bag.inner_type());
                self.keep(bag.clone().collect(var.clone(), Some(image.clone()), element));
            }
            self.keep(bag.clone().collect(var.clone(), None, image));
        }
    }

    fn visit_with(&mut self, var: &Var, value: Option<Expr>, bodies: &[&Expr]) {
        self.bound.insert(var.id, value);
        bodies.iter().for_each(|body| self.visit(body));
        self.bound.remove(&var.id);
    }

    fn visit(&mut self, expr: &Expr) {
        if let Some(translated) = self.translate(expr) {
            self.keep(translated);
        }
        match &*expr.kind {
            Kind::Quantify { var, range: Range::Bag(bag), .. }
            | Kind::Count { var, bag, .. }
            | Kind::Collect { var, bag, .. } => {
                self.visit(bag);
                if let (None, Some(bag)) = (self.pick, self.translate(bag)) {
                    expr.children()[1..].iter().for_each(|body| self.keep_images(var, &bag, body));
                }
                let element = self.pick.zip(self.translate(bag)).map(|(pick, bag)| pick.from(bag));
                self.visit_with(var, element, &expr.children()[1..]);
            }
            Kind::Quantify { var, body, .. } => self.visit_with(var, None, &[body]),
            Kind::Match { scrutinee, arms } => {
                self.visit(scrutinee);
                for arm in arms {
                    let Pattern::Some(Some(var)) = &arm.pattern else {
                        self.visit(&arm.body);
                        continue;
                    };
                    let content =
                        self.translate(scrutinee).zip(placeholder(scrutinee.inner_type()));
                    self.visit_with(
                        var,
                        content.map(|(option, none)| option.map_or(none, |held| held)),
                        &[&arm.body],
                    );
                }
            }
            _ => expr.children().into_iter().for_each(|child| self.visit(child)),
        }
        match &*expr.kind {
            Kind::Compare(first, links) => {
                let lefts = std::iter::once(first).chain(links.iter().map(|(_, next)| next));
                lefts.zip(links).for_each(|(left, (how, right))| self.link(left, *how, right));
            }
            Kind::Binary(BinaryOp::Iff, left, right) => self.link(left, Comparison::Equal, right),
            _ => {}
        }
    }

    /// Solves a comparison that has the decision on one side only.
    fn link(&mut self, left: &Expr, how: Comparison, right: &Expr) {
        let (unknown, relation, known) = match (self.translate(left), self.translate(right)) {
            (None, Some(known)) => (left, Relation::of(how), known),
            (Some(known), None) => (right, Relation::of(how).map(Relation::flipped), known),
            _ => return,
        };
        if !matches!(left.ty, Type::Int(..)) {
            self.relate(relation, known);
        } else if matches!(how, Comparison::Less | Comparison::Greater | Comparison::NotEqual) {
            for (slack, side) in [(-1, Relation::AtMost), (1, Relation::AtLeast)] {
                let relation = relation.filter(|it| *it == side);
                self.solve(unknown, relation, known.clone().offset(slack));
            }
        } else {
            self.solve(unknown, relation, known.offset(0));
        }
    }

    /// Keeps the values of the decision, or of a part of it, that make `unknown` equal `target`.
    /// `relation` is the one that the rule asks for between those two.
    fn solve(&mut self, unknown: &Expr, relation: Option<Relation>, target: Expr) {
        let flipped = relation.map(Relation::flipped);
        use BinaryOp::{Add, Divide, Multiply, Subtract};
        let (op, left, right) = match &*unknown.kind {
            _ if target.descendants().nth(LARGEST_TERM).is_some() => return,
            Kind::Unary(UnaryOp::Negate, inner) => {
                return self.solve(inner, flipped, target.minus());
            }
            Kind::Unary(UnaryOp::Abs, inner) => {
                let above = relation.filter(|it| *it == Relation::AtMost);
                self.solve(inner, None, Expr::int(0));
                self.solve(inner, above, target.clone());
                return self.solve(inner, above.map(Relation::flipped), target.minus());
            }
            Kind::Binary(op, left, right) => (*op, left, right),
            Kind::Rescale(inner) => return self.solve(inner, relation, target),
            _ => return self.conclude(unknown.ty.digits(), relation, target),
        };
        let plus = |known: Expr| {
            if target == Expr::int(0) {
                known
            } else {
                if known.as_literal().is_some() {
                    target.clone().binary(Add, known)
                } else {
                    known.binary(Add, target.clone())
                }
            }
        };
        match (op, self.translate(left), self.translate(right)) {
            (Add, None, Some(known)) => self.solve(left, relation, target.binary(Subtract, known)),
            (Add, Some(known), None) => self.solve(right, relation, target.binary(Subtract, known)),
            (Subtract, None, Some(known)) => self.solve(left, relation, plus(known)),
            (Subtract, Some(known), None) => match &*target.kind {
                Kind::Unary(UnaryOp::Negate, positive) => {
                    self.solve(right, flipped, known.binary(Add, positive.clone()))
                }
                _ if target == Expr::int(0) => self.solve(right, flipped, known),
                _ => self.solve(right, flipped, known.binary(Subtract, target)),
            },
            (BinaryOp::Remainder, None, Some(known)) => {
                self.relate(Some(Relation::MultipleOf), known.clone());
                let pick = self.pick.filter(|_| matches!(self.input, Type::Int(..)));
                if let Some(entry) = pick.map(|pick| pick.from(Expr::entries(self.input))) {
                    let rounded_down =
                        entry.binary(Divide, known.clone()).binary(Multiply, known.clone());
                    self.solve(left, None, plus(rounded_down.clone()));
                    self.solve(left, None, plus(rounded_down.binary(Add, known)));
                }
            }
            (Divide, None, Some(known)) => {
                self.solve(left, relation, target.binary(Multiply, known));
            }
            (Multiply, None, Some(known)) | (Multiply, Some(known), None)
                if is_countlike(&known) =>
            {
                let inner = if self.translate(left).is_none() { left } else { right };
                let rounded_up = target.clone().binary(Add, known.clone().offset(-1));
                let is_low = |it: &Relation| *it == Relation::AtLeast;
                let rounded_down = target.binary(Divide, known.clone());
                self.solve(inner, relation.filter(|it| !is_low(it)), rounded_down);
                self.solve(inner, relation.filter(is_low), rounded_up.binary(Divide, known));
            }
            _ => {}
        }
    }

    /// Keeps the value for a part of the decision that has these digits.
    fn conclude(&mut self, digits: u32, relation: Option<Relation>, target: Expr) {
        let (extra, below) =
            (target.ty.digits().saturating_sub(digits), target.clone().with_digits(digits));
        let above = target.offset(power_of_ten(extra) - 1).with_digits(digits);
        let is_low = relation == Some(Relation::AtLeast);
        self.relate(relation, if is_low { above } else { below.clone() });
        self.keep(below.clone());
        if extra > 0 {
            self.keep(below.offset(1));
        }
    }
}
