//! Digs the building blocks of Λ out of the rules: what they compute from the proposals, read as
//! if the vector were the configuration.

use rustc_hash::FxHashMap;

use crate::ir::{
    Aggregate, BinaryOp, Comparison, Expr, Kind, Pattern, Range, Spec, Type, UnaryOp, Var,
};
use crate::value::Value;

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

/// Every expression over `vector` that the rules suggest, bags included.
pub fn mine(spec: &Spec) -> Vec<Expr> {
    let mut found = Vec::new();
    for rule in &spec.rules {
        let body = rule.body.without_lets(MOST_NODES);
        for pick in std::iter::once(None).chain(PICKS.map(Some)).chain([Some(Pick::Inward)]) {
            let mut miner =
                Miner { input: &spec.input, pick, bound: FxHashMap::default(), found: &mut found };
            body.iter().for_each(|body| miner.visit(body));
        }
    }
    found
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
    /// What stands in for a loop variable and for a ranked element; `None` keeps them as written.
    pick: Option<Pick>,
    /// What the variables around the current expression stand for; `None` if nothing does.
    bound: FxHashMap<u32, Option<Expr>>,
    found: &'a mut Vec<Expr>,
}

impl Miner<'_> {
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
        if let Kind::Compare(first @ Expr { ty: Type::Int(..), .. }, links) = &*expr.kind {
            for (left, (comparison, right)) in
                std::iter::once(first).chain(links.iter().map(|(_, next)| next)).zip(links)
            {
                let strict = matches!(
                    comparison,
                    Comparison::Less | Comparison::Greater | Comparison::NotEqual
                );
                let slack: &[i32] = if strict { &[-1, 1] } else { &[0] };
                if let (Some(known), None) | (None, Some(known)) =
                    (self.translate(left), self.translate(right))
                {
                    let unknown = if self.translate(left).is_none() { left } else { right };
                    slack
                        .iter()
                        .for_each(|slack| self.solve(unknown, known.clone().offset(*slack)));
                }
            }
        }
    }

    /// Keeps the values of the decision, or of a part of it, that make `unknown` equal `target`.
    fn solve(&mut self, unknown: &Expr, target: Expr) {
        use BinaryOp::{Add, Divide, Multiply, Subtract};
        let (op, left, right) = match &*unknown.kind {
            _ if target.descendants().nth(LARGEST_TERM).is_some() => return,
            Kind::Unary(UnaryOp::Negate, inner) => return self.solve(inner, target.minus()),
            Kind::Unary(UnaryOp::Abs, inner) => {
                return [Expr::int(0), target.clone(), target.minus()]
                    .into_iter()
                    .for_each(|target| self.solve(inner, target));
            }
            Kind::Binary(op, left, right) => (*op, left, right),
            Kind::Rescale(inner) => return self.solve(inner, target),
            _ if target.ty.digits() > unknown.ty.digits() => {
                let below = target.with_digits(unknown.ty.digits());
                return [below.clone(), below.offset(1)].into_iter().for_each(|it| self.keep(it));
            }
            _ => return self.keep(target.with_digits(unknown.ty.digits())),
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
            (Add, None, Some(known)) => self.solve(left, target.binary(Subtract, known)),
            (Add, Some(known), None) => self.solve(right, target.binary(Subtract, known)),
            (Subtract, None, Some(known)) => self.solve(left, plus(known)),
            (Subtract, Some(known), None) => match &*target.kind {
                Kind::Unary(UnaryOp::Negate, positive) => {
                    self.solve(right, known.binary(Add, positive.clone()))
                }
                _ if target == Expr::int(0) => self.solve(right, known),
                _ => self.solve(right, known.binary(Subtract, target)),
            },
            (BinaryOp::Remainder, None, Some(known)) if matches!(self.input, Type::Int(..)) => {
                if let Some(entry) = self.pick.map(|pick| pick.from(Expr::entries(self.input))) {
                    let rounded_down =
                        entry.binary(Divide, known.clone()).binary(Multiply, known.clone());
                    self.solve(left, plus(rounded_down.clone()));
                    self.solve(left, plus(rounded_down.binary(Add, known)));
                }
            }
            (Divide, None, Some(known)) => self.solve(left, target.binary(Multiply, known)),
            (Multiply, None, Some(known)) | (Multiply, Some(known), None)
                if is_countlike(&known) =>
            {
                let inner = if self.translate(left).is_none() { left } else { right };
                let rounded_up = target.clone().binary(Add, known.clone().offset(-1));
                self.solve(inner, target.binary(Divide, known.clone()));
                self.solve(inner, rounded_up.binary(Divide, known));
            }
            _ => {}
        }
    }
}
