//! The expressions without cases that Λ may be, or be made of, simplest first.

use rustc_hash::FxHashSet;

use super::mine::{PICKS, mine, placeholder, present};
use super::previous::near_previous;
use crate::analysis::encode::Context;
use crate::ir::{
    Aggregate, BinaryOp, Comparison, Expr, Given, Kind, Narrowing, RecordType, Type, Var,
};
use crate::value::Value;

const MOST_CONSTANTS: usize = 64;
const MOST_OF_A_TYPE: usize = 400;
const MOST_UNIFORM: usize = 60;
const MOST_RECORDS: usize = 1500;
/// In all the mixtures of a record together.
const MOST_MIXED_FIELDS: usize = 9000;
/// What building and printing a candidate costs.
const STEPS_A_NODE: usize = 12;

pub struct Candidates<'a> {
    context: Context<'a>,
    /// Λ of a slice must mean the same in the whole spec.
    narrowing: Narrowing,
    sees_vector: bool,
    /// Bags over the vector, each with the name of the field that it holds.
    bags: Vec<(String, Expr)>,
    mined: Vec<Expr>,
    ranks: Vec<Expr>,
    /// Only ever grows, so an index keeps its meaning.
    all: Vec<Expr>,
    printed: FxHashSet<String>,
}

pub fn is_filtered(bag: &Expr) -> bool {
    match &*bag.kind {
        Kind::Entries(_) | Kind::Processes => false,
        Kind::Collect { bag, filter: None, .. } => is_filtered(bag),
        Kind::Union(first, second) => is_filtered(first) && is_filtered(second),
        _ => true,
    }
}

/// `take(bag)`, or `otherwise` where the bag is empty.
fn unless_empty(
    bag: &Expr,
    otherwise: Option<Expr>,
    take: impl FnOnce(Expr) -> Expr,
) -> Option<Expr> {
    if !is_filtered(bag) {
        return Some(take(bag.clone()));
    }
    let var = Var::fresh("values");
    let values = var.of_type(&bag.ty);
    let inhabited =
        values.clone().aggregate(Aggregate::Size).compare(Comparison::Greater, Expr::int(0));
    Some(bag.clone().bound_as(var, inhabited.then_else(take(values), otherwise?)))
}

/// The type that an output holds, and how a value of it becomes an output.
pub fn content_of(output: &Type) -> (&Type, fn(Expr) -> Expr) {
    match output {
        Type::Option(inner) => (inner, Expr::some),
        _ => (output, std::convert::identity),
    }
}

/// The bag, and the bags of the fields and contents of its elements.
fn with_parts(name: &str, bag: Expr, bags: &mut Vec<(String, Expr)>) {
    bags.push((name.into(), bag.clone()));
    // Every slice has the same variable for an entry, so the digest of Λ does not show the slicing.
    let var = if matches!(*bag.kind, Kind::Entries(_)) { Var::entry() } else { Var::fresh("x") };
    let element = var.of_type(bag.inner_type());
    match &element.ty {
        Type::Record(record) => {
            for (index, (name, ty)) in record.fields.iter().enumerate() {
                with_parts(
                    name,
                    bag.clone().collect(var.clone(), None, element.field(index, ty)),
                    bags,
                );
            }
        }
        Type::Option(inner) => {
            let held = |value| bag.clone().collect(var.clone(), Some(element.is_some()), value);
            bags.push((name.into(), held(element.clone())));
            if let Some(none) = placeholder(inner) {
                with_parts(name, held(element.clone().map_or(none, |content| content)), bags);
            }
        }
        _ => {}
    }
}

impl<'a> Candidates<'a> {
    pub fn new(context: Context<'a>, narrowing: Narrowing, sees_vector: bool) -> Self {
        let spec = context.spec;
        let mut bags = Vec::new();
        with_parts("", Expr::entries(&spec.input), &mut bags);
        bags.push((String::new(), present(&spec.input)));
        let mut seen = FxHashSet::default();
        let mut mined = mine(spec);
        mined.retain(|expr| seen.insert(crate::print::expression(spec, expr)));
        for bag in mined.iter().filter(|expr| {
            matches!(*expr.kind, Kind::Collect { .. } | Kind::Contents(_) | Kind::Union(..))
        }) {
            with_parts("", bag.clone(), &mut bags);
        }
        bags.retain(|(_, bag)| sees_vector && bag.reads(&Kind::Vector));
        let written = mined.iter().filter_map(|expr| match &*expr.kind {
            Kind::Kth { rank, .. } => Some(rank),
            _ => None,
        });
        let shifted = |rank: &Expr| {
            [BinaryOp::Add, BinaryOp::Subtract].map(|op| rank.clone().binary(op, Expr::t()))
        };
        let operands = |rank: &Expr| {
            rank.children()
                .into_iter()
                .filter(|part| matches!(part.ty, Type::Int(_, 0)))
                .take(1)
                .cloned()
                .collect::<Vec<_>>()
        };
        let ranks = written
            .flat_map(|rank| operands(rank).into_iter().chain([rank.clone()]).chain(shifted(rank)))
            .collect();
        let mut candidates = Self {
            context,
            narrowing,
            sees_vector,
            bags,
            mined,
            ranks,
            all: Vec::new(),
            printed: FxHashSet::default(),
        };
        candidates.generate();
        candidates
    }

    pub fn all(&self) -> &[Expr] {
        &self.all
    }

    pub fn bags(&self) -> impl Iterator<Item = &Expr> {
        self.bags.iter().map(|(_, bag)| bag)
    }

    /// What the rules compute, read over the vector.
    pub fn mined(&self) -> &[Expr] {
        &self.mined
    }

    /// The bags whose elements have this type.
    pub fn bags_of(&self, ty: &Type) -> impl Iterator<Item = &Expr> {
        self.bags().filter(move |bag| bag.inner_type().is_like(ty))
    }

    /// Whether the expression may stand in Λ.
    pub fn permits(&self, expr: &Expr) -> bool {
        self.narrowing.preserves(expr)
            && (self.sees_vector || !expr.reads(&Kind::Vector) && !expr.reads(&Kind::Processes))
    }

    /// Returns whether it is new.
    pub fn add(&mut self, candidate: Expr) -> bool {
        self.context.budget.spend(STEPS_A_NODE * candidate.descendants().count());
        let new = self.permits(&candidate)
            && self.printed.insert(crate::print::expression(self.context.spec, &candidate));
        self.all.extend(new.then_some(candidate));
        new
    }

    pub fn add_constant(&mut self, decision: &Value) {
        let spec = self.context.spec;
        let holds_entries = spec.output == Type::Vector && spec.input.holds_extern();
        if !(spec.output.holds_extern() || holds_entries) {
            self.add(Expr::literal(decision.clone(), &spec.output));
        }
    }

    pub fn add_ranks(&mut self, ranks: Vec<Expr>) {
        self.ranks = ranks;
        self.generate();
    }

    /// Adds the least element of each bag.
    pub fn add_least(&mut self, bags: &[Expr]) {
        let (output, (ty, wrap)) =
            (&self.context.spec.output, content_of(&self.context.spec.output));
        let least =
            |bag| unless_empty(bag, placeholder(output), |it| wrap(it.aggregate(Aggregate::Min)));
        for candidate in bags.iter().filter(|bag| bag.inner_type().is_like(ty)).filter_map(least) {
            self.add(candidate);
        }
    }

    /// Adds picks that only a condition makes safe, and clamps to the bounds of the output.
    pub fn add_guarded(&mut self) {
        let (output, (ty, wrap)) =
            (&self.context.spec.output, content_of(&self.context.spec.output));
        let picks = |bag: &Expr| PICKS.map(|pick| pick.from(bag.clone()));
        let mut new: Vec<_> = self.bags_of(output).flat_map(picks).collect();
        let held: Vec<_> = self.bags_of(ty).flat_map(picks).collect();
        if let Type::Int(Some(bounds), digits) = ty {
            let [low, high] =
                [&bounds.low, &bounds.high].map(|end| end.clone().in_units_of(*digits));
            let mined = self.mined.iter().filter(|it| it.ty.is_like(ty));
            let computed = mined.filter(|it| it.descendants().any(|it| *it.kind == Kind::Vector));
            for value in held.iter().chain(computed).take(MOST_UNIFORM) {
                let capped = value.clone().binary(BinaryOp::Min, high.clone());
                let floored = |it: &Expr| it.clone().binary(BinaryOp::Max, low.clone());
                new.extend([floored(value), floored(&capped), capped].map(wrap));
            }
        }
        for candidate in new.into_iter().chain(held.into_iter().map(wrap)) {
            self.add(candidate);
        }
    }

    fn generate(&mut self) {
        let output = &self.context.spec.output;
        for candidate in self.of_type(output, "") {
            self.add(candidate);
        }
        if self.context.survey.setting.reads(Given::Previous) {
            for candidate in near_previous(output, &self.all, &self.mined) {
                self.add(candidate);
            }
        }
    }

    /// Elements of the bags of a type, passed through `wrap`. A bag named `field` comes first.
    fn elements(
        &self,
        ty: &Type,
        field: &str,
        otherwise: Option<Expr>,
        wrap: fn(Expr) -> Expr,
    ) -> Vec<Expr> {
        let mut bags: Vec<_> =
            self.bags.iter().filter(|(_, bag)| bag.inner_type().is_like(ty)).collect();
        bags.sort_by_key(|(name, _)| name != field);
        let mut picks = PICKS;
        if !matches!(ty, Type::Int(..)) {
            // Where order means little, a vote is the natural choice.
            picks.swap(0, 1);
        }
        let mut elements = Vec::new();
        for (_, bag) in bags {
            let picked = picks
                .iter()
                .map(|pick| unless_empty(bag, otherwise.clone(), |bag| wrap(pick.from(bag))));
            let ranked = self.ranks.iter().map(|rank| {
                unless_empty(bag, otherwise.clone(), |bag| wrap(bag.kth(rank.clone())))
            });
            elements.extend(picked.chain(ranked).flatten());
        }
        elements
    }

    fn of_type(&self, ty: &Type, field: &str) -> Vec<Expr> {
        let constants = self.context.values_of(ty, MOST_CONSTANTS).filter(|_| *ty != Type::Vector);
        let mut terms: Vec<_> =
            constants.into_iter().flatten().map(|value| Expr::literal(value, ty)).collect();
        let any_element = || {
            self.bags_of(ty)
                .find(|bag| !is_filtered(bag))
                .map(|bag| bag.clone().aggregate(Aggregate::Min))
        };
        terms.extend(
            self.elements(ty, field, placeholder(ty).or_else(any_element), |element| element),
        );
        terms.extend(self.mined.iter().filter(|expr| expr.ty.is_like(ty)).cloned());
        terms.extend(placeholder(ty));
        match ty {
            Type::Vector => terms.push(Expr::vector()),
            Type::Int(bounds, digits) => {
                let ends = bounds.iter().flat_map(|bounds| [&bounds.low, &bounds.high]);
                terms.extend(ends.map(|end| end.clone().in_units_of(*digits)));
                let others =
                    self.mined.iter().filter(|it| it.ty.mixes_with(ty) && !it.ty.is_like(ty));
                terms.extend(others.map(|number| number.clone().with_digits(*digits)));
            }
            Type::Option(inner) => {
                terms.extend(self.elements(inner, field, placeholder(ty), Expr::some));
                terms.extend(self.of_type(inner, field).into_iter().map(Expr::some));
            }
            _ => {}
        }
        let mut seen = FxHashSet::default();
        terms.retain(|term| seen.insert(crate::print::expression(self.context.spec, term)));
        terms.sort_by_cached_key(|term| term.descendants().count());
        terms.truncate(MOST_OF_A_TYPE);
        if let Type::Record(record) = ty {
            terms.extend(self.records(ty, record));
        }
        terms
    }

    /// First each field by the same pick from its own bag, then mixtures of simple terms.
    fn records(&self, ty: &Type, record: &RecordType) -> Vec<Expr> {
        let build = |fields| Expr::new(Kind::Record(fields), ty.clone());
        let own = |(name, ty): &(String, Type)| {
            self.elements(ty, name, placeholder(ty), |element| element)
        };
        let own: Vec<_> = record.fields.iter().map(own).collect();
        let uniform = (0..MOST_UNIFORM)
            .filter_map(|pick| own.iter().map(|terms| terms.get(pick).cloned()).collect());
        let mut records: Vec<_> = uniform.map(build).collect();

        let choices = record.fields.iter().zip(&own).map(|((name, ty), own)| {
            own.iter().take(PICKS.len()).cloned().chain(self.of_type(ty, name)).collect::<Vec<_>>()
        });
        let most = MOST_RECORDS.min(MOST_MIXED_FIELDS / record.fields.len().max(1));
        let mut mixtures = vec![(0, Vec::new())];
        for terms in choices {
            let extended = |(cost, fields): &(usize, Vec<Expr>), (index, term): (usize, &Expr)| {
                (cost + index, fields.iter().chain([term]).cloned().collect())
            };
            let all = mixtures.iter().enumerate().flat_map(|(position, partial)| {
                // A pair that this many cheaper pairs dominate would be cut anyway.
                terms
                    .iter()
                    .enumerate()
                    .take(most / (position + 1))
                    .map(move |term| extended(partial, term))
            });
            mixtures = all.collect();
            mixtures.sort_by_key(|(cost, _)| *cost);
            mixtures.truncate(most);
        }
        records.extend(mixtures.into_iter().map(|(_, fields)| build(fields)));
        records
    }
}
