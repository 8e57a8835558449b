//! What a spec needs of an encoding: which strings and processes it names.

use std::collections::BTreeSet;

use super::{Context, Entries, Layout, Opaque, Scene};
use crate::analysis::logic::{Budget, Work};
use crate::analysis::setting::{Setting, Sizes};
use crate::ir::{Expr, Kind, Range, Spec, Type};
use crate::value::Value;

/// Which encodings the checker may use. Tests force each, to hold them against one another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Best,
    /// Counts of sets first, even where the input type is small enough to list.
    Counting,
    /// One value and one presence bit a process, always.
    Direct,
}

pub struct Survey {
    pub setting: Setting,
    pub opaque: Opaque,
    /// The processes that must keep their identity; `None` if all must.
    pub names: Option<Vec<usize>>,
    /// Whether a rule loops over pairs of processes that counting can treat as anonymous.
    pub loops_over_processes: bool,
    pub method: Method,
}

/// How deeply the loops nest, of those whose bag passes `counts`. A loop over a type always does.
pub fn loop_depth(expr: &Expr, counts: &dyn Fn(&Expr) -> bool) -> u32 {
    let (bag, loops) = match &*expr.kind {
        Kind::Quantify { range: Range::Type(_), .. } => (None, true),
        Kind::Quantify { range: Range::Bag(bag), .. }
        | Kind::Count { bag, .. }
        | Kind::Collect { bag, .. } => (Some(bag), counts(bag)),
        _ => (None, false),
    };
    let depth = |child| {
        loop_depth(child, counts)
            + u32::from(loops && !bag.is_some_and(|bag| std::ptr::eq(bag, child)))
    };
    expr.children().into_iter().map(depth).max().unwrap_or(0)
}

impl Survey {
    /// `others` are further rules that the same scenes must be able to judge.
    pub fn new(spec: &Spec, others: &[&Expr], method: Method) -> Self {
        let rules: Vec<_> =
            spec.rules.iter().map(|rule| &rule.body).chain(others.iter().copied()).collect();
        let literals = || {
            let roots = rules.iter().copied().chain(&spec.decide).chain(spec.conditions());
            roots.flat_map(Opaque::literals)
        };
        let names: BTreeSet<_> = (literals())
            .filter_map(
                |literal| if let Value::Process(index) = literal { Some(*index) } else { None },
            )
            .collect();
        let mut survey = Self {
            setting: Setting::of(spec.network, rules.iter().copied().chain(&spec.decide)),
            names: Some(names.into_iter().collect()),
            method,
            ..Self::of_values(literals())
        };
        // Whether counting suffices is found by trying it, so no wording of a rule is special.
        let counts = || {
            let context = survey.context(spec, Sizes::all(), Budget::of(Work::UNLIMITED));
            let (names, pool) = (survey.names.clone().unwrap_or_default(), Some(Entries::Counted));
            let scene = Scene::new(
                context,
                &Layout {
                    names,
                    known: None,
                    vector: None,
                    added: Entries::Counted,
                    pool,
                    keeps_apart: false,
                },
            )?;
            rules.iter().try_for_each(|rule| scene.rule(rule, &scene.decision).map(drop))
        };
        if method == Method::Direct || counts().is_err() {
            survey.names = None;
        } else {
            let over_processes = |bag: &Expr| bag.ty == Type::bag(Type::Process);
            survey.loops_over_processes =
                rules.iter().any(|rule| loop_depth(rule, &over_processes) > 1);
        }
        survey
    }

    /// Enough to encode these values, and expressions with no other strings, in a known world.
    pub fn of_values<'v>(values: impl IntoIterator<Item = &'v Value>) -> Self {
        Self {
            setting: Setting::default(),
            opaque: Opaque::new(values),
            names: None,
            loops_over_processes: false,
            method: Method::Best,
        }
    }

    /// Enough to run the spec through the interpreter.
    pub fn for_replay(spec: &Spec) -> Self {
        Self {
            setting: Setting::of(spec.network, spec.roots()),
            ..Self::of_values(spec.conditions().flat_map(Opaque::literals))
        }
    }

    pub fn context<'a>(&'a self, spec: &'a Spec, sizes: Sizes, budget: Budget) -> Context<'a> {
        let sizes = Sizes { is_by_stake: spec.is_by_stake, ..sizes };
        Context { spec, survey: self, sizes, budget }
    }
}
