//! Λs built as people build them: filter the entries, pick a value from each field, fit it to
//! what the rules ask, and fall back where too few entries are left.

mod fitting;
mod records;
mod steady;

use rustc_hash::FxHashSet;

use super::candidates::{Candidates, content_of, is_filtered};
use super::mine::placeholder;
use crate::ir::{Aggregate, BinaryOp, Comparison, Expr, Kind, Spec, Type, Var};
use crate::print;
use crate::value::Value;
use fitting::Demands;
use records::Fields;

const MOST_SOURCES: usize = 5;
const MOST_SHAPES: usize = 300;

/// A bag over the vector, and the variable that names it.
pub struct Source {
    bag: Expr,
    var: Var,
}

/// How the value that an output holds is built.
enum Content {
    Scalar(Demands),
    Record(Fields),
}

/// How such a value becomes a decision.
enum Wrapping {
    Plain,
    /// A key whose number is 0 is left out.
    UnlessZero,
    /// The previous decision stays, unless this holds of the variable.
    Tested(Var, Expr),
}

/// The simplest first.
pub fn shapes(spec: &Spec, candidates: &Candidates<'_>) -> Vec<Expr> {
    let held = content_of(&spec.output).0;
    let content = match held {
        Type::Record(record) => Content::Record(Fields::new(spec, held, record)),
        _ => Content::Scalar(Demands::new(spec, held, &[])),
    };
    let values_from = |source: &Source| match &content {
        Content::Scalar(demands) => demands.values_from(source, ""),
        Content::Record(fields) => fields.values_from(source),
    };
    let sources = sources(spec, candidates).into_iter().map(|it| (values_from(&it), it));
    let sources: Vec<_> = sources.filter(|it| !it.0.is_empty()).take(MOST_SOURCES).collect();
    let wrappings = wrappings(spec);
    let mut fallbacks = fallbacks(spec);
    if let Content::Record(fields) = &content {
        fallbacks.extend(fields.consistent(spec).map(content_of(&spec.output).1));
    }
    let guards: Vec<_> = sources.iter().map(|(_, source)| guards(source, &fallbacks)).collect();

    // Each list has its likeliest first, so a low sum of places makes a likely whole.
    let mut choices = Vec::new();
    for (first, ((values, source), guards)) in sources.iter().zip(&guards).enumerate() {
        for (second, value) in values.iter().enumerate() {
            for (third, wrapping) in wrappings.iter().enumerate() {
                choices.extend(guards.iter().enumerate().map(|(fourth, guard)| {
                    (first + second + third + fourth, source, value, wrapping, guard)
                }));
            }
        }
    }
    choices.sort_by_key(|choice| choice.0);
    let build = |(_, source, value, wrapping, guard): (_, &Source, &Expr, &Wrapping, &Guard)| {
        let decision = wrapping.apply(spec, value.clone());
        (decision.descendants().count(), source.around(decision, guard))
    };
    let mut shapes: Vec<_> = choices.into_iter().take(MOST_SHAPES).map(build).collect();
    // A guard's length says nothing of how plain it is.
    shapes.sort_by_key(|(nodes, _)| *nodes);
    let shapes = shapes.into_iter().map(|(_, shape)| shape);
    backed_modes(spec, &fallbacks).into_iter().chain(shapes).collect()
}

/// The entries, what they hold, and the bags of the rules.
fn sources(spec: &Spec, candidates: &Candidates<'_>) -> Vec<Source> {
    let entries = Expr::entries(&spec.input);
    let plain = matches!(spec.input, Type::Option(_)).then(|| entries.clone().contents());
    let is_bag = |it: &&Expr| matches!(it.ty, Type::Bag(_)) && it.reads(&Kind::Vector);
    let mut mined: Vec<_> = candidates.mined().iter().filter(is_bag).cloned().collect();
    mined.sort_by_cached_key(|bag| bag.descendants().count());
    // A record is built from whole proposals, where those are records too.
    if spec.input.record().is_some() && spec.output.record().is_some() {
        mined.retain(|bag| matches!(bag.inner_type(), Type::Record(_)));
    }
    let mut seen = FxHashSet::default();
    let bags = [entries].into_iter().chain(plain).chain(mined);
    let bags = bags.filter(|bag| seen.insert(print::expression(spec, bag)));
    bags.map(|bag| Source { bag, var: Var::fresh("kept") }).collect()
}

/// That enough of a source is left, and the decision where not.
type Guard = Option<(Expr, Expr)>;

fn guards(source: &Source, fallbacks: &[Expr]) -> Vec<Guard> {
    if !is_filtered(&source.bag) {
        return vec![None];
    }
    let size = source.name().aggregate(Aggregate::Size);
    let tests = [
        (Comparison::Greater, Expr::int(2).binary(BinaryOp::Multiply, Expr::t())),
        (Comparison::Greater, Expr::t()),
        (Comparison::GreaterOrEqual, Expr::n().binary(BinaryOp::Subtract, Expr::t())),
        (Comparison::Greater, Expr::int(0)),
    ];
    let tests = tests.map(|(comparison, bound)| size.clone().compare(comparison, bound));
    let with =
        |test: &Expr| Vec::from_iter(fallbacks.iter().map(|it| Some((test.clone(), it.clone()))));
    tests.iter().flat_map(with).collect()
}

/// The decisions that need no entry.
fn fallbacks(spec: &Spec) -> Vec<Expr> {
    let fixed = placeholder(&spec.output);
    let last = fixed.clone().filter(|_| spec.reads_previous());
    fixed.into_iter().chain(last.map(|first| Expr::previous(&spec.output).or_else(first))).collect()
}

/// The commonest entry, where a correct process is sure to have proposed it.
fn backed_modes(spec: &Spec, fallbacks: &[Expr]) -> Vec<Expr> {
    let (entries, (held, wrap)) = (Expr::entries(&spec.input), content_of(&spec.output));
    let (mode, entry) = (Var::fresh("d"), Var::fresh("x"));
    let decision = match mode.of_type(&spec.input) {
        whole if spec.input.is_like(&spec.output) => whole,
        content if spec.input.is_like(held) => wrap(content),
        _ => return Vec::new(),
    };
    let is_it = entry.of_type(&spec.input).compare(Comparison::Equal, mode.of_type(&spec.input));
    let is_backed = entries.clone().count(entry, is_it).compare(Comparison::Greater, Expr::t());
    let or = |fallback| {
        let body = is_backed.clone().then_else(decision.clone(), fallback);
        entries.clone().aggregate(Aggregate::Mode).bound_as(mode.clone(), body)
    };
    fallbacks.iter().cloned().map(or).collect()
}

fn wrappings(spec: &Spec) -> Vec<Wrapping> {
    let ((held, wrap), var) = (content_of(&spec.output), Var::fresh("d"));
    let mut wrappings = vec![Wrapping::Plain];
    if spec.key.is_some() && matches!(held, Type::Int(..)) {
        wrappings.push(Wrapping::UnlessZero);
    }
    let test = steady::test(spec, &wrap(var.of_type(held)));
    wrappings.extend(test.map(|test| Wrapping::Tested(var, test)));
    wrappings
}

impl Wrapping {
    fn apply(&self, spec: &Spec, value: Expr) -> Expr {
        let (ty, wrap) = (value.ty.clone(), content_of(&spec.output).1);
        let none = || Expr::literal(Value::Option(None), &spec.output);
        match self {
            Self::Plain => wrap(value),
            Self::UnlessZero => {
                let var = Var::fresh("d");
                let is_zero = var.of_type(&ty).compare(Comparison::Equal, Expr::int(0));
                let body = is_zero.then_else(none(), wrap(var.of_type(&ty)));
                value.bound_as(var, body)
            }
            Self::Tested(var, test) => {
                let new = wrap(var.of_type(&ty));
                let first =
                    if matches!(spec.output, Type::Option(_)) { none() } else { new.clone() };
                let last = Expr::previous(&spec.output).or_else(first);
                value.bound_as(var.clone(), test.clone().then_else(new, last))
            }
        }
    }
}

impl Source {
    /// The bag as Λ refers to it.
    fn name(&self) -> Expr {
        if is_filtered(&self.bag) { self.var.of_type(&self.bag.ty) } else { self.bag.clone() }
    }

    /// The bags of this type that its elements give: itself, or its fields. One called `name`
    /// stands alone.
    fn columns(&self, ty: &Type, name: &str) -> Vec<Expr> {
        let element = self.bag.inner_type();
        let record = match element {
            _ if element.mixes_with(ty) => return vec![self.name()],
            Type::Record(record) => record,
            _ => return Vec::new(),
        };
        let has_namesake = record.fields.iter().any(|(own, _)| own == name);
        let column = |(index, (own, field)): (usize, &(String, Type))| {
            let var = Var::fresh("x");
            let value = var.of_type(element).field(index, field);
            let suits = field.mixes_with(ty) && (own == name || !has_namesake);
            suits.then(|| self.name().collect(var, None, value))
        };
        record.fields.iter().enumerate().filter_map(column).collect()
    }

    /// The least and the greatest of a column that liars cannot have pushed outward, if all the
    /// entries that the source leaves out are lies.
    fn safe_ends(&self, column: Expr, input: &Type) -> [Expr; 2] {
        let size = |bag: Expr| bag.aggregate(Aggregate::Size);
        let high = size(Expr::entries(input)).binary(BinaryOp::Subtract, Expr::t());
        let low = size(self.name()).offset(1).binary(BinaryOp::Subtract, high.clone());
        [low, high].map(|rank| column.clone().kth(rank))
    }

    fn around(&self, decision: Expr, guard: &Guard) -> Expr {
        let Some((is_enough, fallback)) = guard.clone() else { return decision };
        self.bag.clone().bound_as(self.var.clone(), is_enough.then_else(decision, fallback))
    }
}
