//! The conditions that people write in a Λ: enough entries pass a test, or back one value.

use rustc_hash::FxHashSet;

use super::candidates::Candidates;
use crate::analysis::encode::{Context, Opaque};
use crate::ir::{Aggregate, BinaryOp, Comparison, Expr, Kind, Range, Type, Var};
use crate::print;
use crate::value::Value;

const MOST_COUNTS: usize = 48;
const MOST_MINED: usize = 200;
const MOST_WRITTEN_BOUNDS: usize = 3;
const MOST_NODES: usize = 2000;
const MOST_BACKED: usize = 4;
const LIKELY_BAGS: usize = 2;
const FEW_VALUES: usize = 8;

/// A count of entries, and the `let` that it needs.
struct Tally {
    count: Expr,
    named: Option<(Var, Expr)>,
}

pub fn conditions(context: Context<'_>, candidates: &Candidates<'_>) -> Vec<Expr> {
    let bounds = bounds(candidates);
    let mut conditions = Vec::new();
    for Tally { count, named } in tallies(context, candidates).into_iter().take(MOST_COUNTS) {
        for (comparison, bound) in &bounds {
            let test = count.clone().compare(*comparison, bound.clone());
            conditions.push(match &named {
                Some((var, value)) => value.clone().bound_as(var.clone(), test),
                None => test,
            });
        }
    }
    let mined = candidates.mined().iter().filter(|it| it.ty == Type::Bool && varies(it));
    let mut mined: Vec<_> = mined.cloned().collect();
    mined.sort_by_cached_key(|condition| condition.descendants().count());
    conditions.extend(mined.into_iter().take(MOST_MINED));
    conditions.retain(|it| candidates.permits(it) && !singles_out_a_process(context, it));
    conditions
}

/// Whether it treats some process apart, though the rules treat all alike.
pub fn singles_out_a_process(context: Context<'_>, expr: &Expr) -> bool {
    let is_process = |part: &Expr| match &*part.kind {
        Kind::Literal(value) => {
            *value != Value::Option(None) && part.ty.mentions(&|ty| *ty == Type::Process)
        }
        other => *other == Kind::Processes,
    };
    context.survey.names.as_ref().is_some_and(Vec::is_empty) && expr.descendants().any(is_process)
}

/// Whether it differs between the instances of one system.
fn varies(expr: &Expr) -> bool {
    expr.reads(&Kind::Vector) || expr.reads_given()
}

/// A count must pass what liars, or liars and slow processes, can make up; or what a rule asks
/// for, give or take those.
fn bounds(candidates: &Candidates<'_>) -> Vec<(Comparison, Expr)> {
    use BinaryOp::{Add, Multiply, Subtract};
    use Comparison::{Greater, GreaterOrEqual};
    let (n, t) = (Expr::n, Expr::t);
    let twice_t = || Expr::int(2).binary(Multiply, t());
    let mut bounds = vec![
        (Greater, t()),
        (Greater, twice_t()),
        (Greater, Expr::int(0)),
        (GreaterOrEqual, n().binary(Subtract, twice_t())),
        (GreaterOrEqual, n().binary(Subtract, t())),
    ];
    let is_count = |expr: &Expr| {
        matches!(*expr.kind, Kind::Count { .. } | Kind::Aggregate(Aggregate::Size, _))
    };
    let written = candidates.mined().iter().filter_map(|expr| match &*expr.kind {
        Kind::Compare(count, links) if is_count(count) => Some(&links[0].1),
        _ => None,
    });
    let mut seen = Vec::<&Expr>::new();
    for bound in written.filter(|bound| !varies(bound)) {
        if seen.len() < MOST_WRITTEN_BOUNDS && !seen.iter().any(|it| print::is_same(it, bound)) {
            seen.push(bound);
        }
    }
    for bound in seen {
        let moved = [(Add, t()), (Subtract, t()), (Subtract, twice_t())];
        let moved = moved.map(|(op, by)| bound.clone().binary(op, by));
        for bound in moved.into_iter().chain([bound.clone()]) {
            bounds.extend([(GreaterOrEqual, bound.clone()), (Greater, bound)]);
        }
    }
    bounds
}

fn tallies(context: Context<'_>, candidates: &Candidates<'_>) -> Vec<Tally> {
    let (spec, mut tallies) = (context.spec, Vec::new());
    let copies = |bag: &Expr, value: Expr| {
        let var = Var::fresh("x");
        let is_it = var.of_type(bag.inner_type()).compare(Comparison::Equal, value);
        bag.clone().count(var, is_it)
    };
    let plain = |count| Tally { count, named: None };
    let literals = || spec.rules.iter().flat_map(|rule| Opaque::literals(&rule.body));
    for bag in candidates.bags().filter(|bag| !singles_out_a_process(context, bag)) {
        let element = bag.inner_type();
        if let Kind::Collect { var, bag, filter: Some(test), .. } = &*bag.kind {
            tallies.push(plain(bag.clone().count(var.clone(), test.clone())));
            tallies.push(plain(bag.clone().count(var.clone(), test.clone().negation())));
        }
        if *element != Type::Bool {
            let (var, mode) = (Var::fresh("d"), bag.clone().aggregate(Aggregate::Mode));
            tallies
                .push(Tally { count: copies(bag, var.of_type(element)), named: Some((var, mode)) });
        }
        let strings = || {
            let written = literals().filter(|value| Opaque::strings([*value]) == [*value]);
            let fits = |value: &&Value| matches!(value, Value::Text(_)) == (*element == Type::Text);
            written
                .filter(|_| element.is_opaque() && !element.holds_extern())
                .filter(fits)
                .cloned()
                .collect()
        };
        let values = context.values_of(element, FEW_VALUES).unwrap_or_else(strings);
        let values = values.into_iter().filter(|_| matches!(*bag.kind, Kind::Entries(_)));
        tallies.extend(values.map(|value| plain(copies(bag, Expr::literal(value, element)))));
    }
    for (var, bag, count) in likely_decisions(context, candidates) {
        tallies.push(Tally { count, named: Some((var, bag.aggregate(Aggregate::Median))) });
    }
    let mut seen = FxHashSet::default();
    tallies.retain(|Tally { count, named }| {
        seen.insert((
            print::expression(spec, count),
            named.as_ref().map(|it| print::expression(spec, &it.1)),
        ))
    });
    tallies
}

/// Bags that a decision may come from, each with a variable for one, and the count of its backers.
fn likely_decisions(context: Context<'_>, candidates: &Candidates<'_>) -> Vec<(Var, Expr, Expr)> {
    let (spec, mut likely) = (context.spec, Vec::new());
    for (var, ty, count) in spec.rules.iter().flat_map(|rule| backers(&rule.body, &spec.input)) {
        let bags = candidates.bags_of(&ty).take(LIKELY_BAGS);
        likely.extend(bags.map(|bag| (var.clone(), bag.clone(), count.clone())));
    }
    likely
}

/// Bags of the values that more than `t` entries back.
pub fn backed_values(context: Context<'_>, candidates: &Candidates<'_>) -> Vec<Expr> {
    let backed = |(var, bag, count): (Var, Expr, Expr)| {
        let value = var.of_type(bag.inner_type());
        bag.collect(var, Some(count.compare(Comparison::Greater, Expr::t())), value)
    };
    likely_decisions(context, candidates).into_iter().take(MOST_BACKED).map(backed).collect()
}

/// Where a rule tests each proposal against the decision: a variable for the decision, and how
/// many entries pass that test.
fn backers(rule: &Expr, input: &Type) -> Vec<(Var, Type, Expr)> {
    let (rule, mut tallies) = (rule.without_lets(MOST_NODES), Vec::new());
    for part in rule.iter().flat_map(Expr::descendants) {
        let (Kind::Quantify { var, range: Range::Bag(bag), body: test, .. }
        | Kind::Count { var, bag, test }) = &*part.kind
        else {
            continue;
        };
        // The decision, or the variable that a `match` has bound to its content.
        let free = part.free_variables();
        let is_decided = |expr: &Expr| match &*expr.kind {
            Kind::Var(other) => free.contains(&other.id),
            other => *other == Kind::Decision,
        };
        let Some(decided) = test.descendants().find(|it| is_decided(it)) else { continue };
        let name = Var::fresh("d");
        let test = test.rewrite(&|it| (it.kind == decided.kind).then(|| name.of_type(&it.ty)));
        let is_foreign = |it: &Expr| {
            is_decided(it)
                || matches!(
                    *it.kind,
                    Kind::Proposals | Kind::Correct | Kind::Proposal(_) | Kind::InPool(_)
                )
        };
        if *bag.kind == Kind::Proposals && !test.descendants().any(is_foreign) {
            let count = Expr::entries(input).count(var.clone(), test);
            tallies.push((name, decided.ty.clone(), count));
        }
    }
    tallies
}
