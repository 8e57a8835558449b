//! The spec and the size that a report is about.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::case::Case;
use super::words;
use crate::analysis::{self, Failure, Flaw, Lineup, Verdict};
use crate::diagnostic::{Code, Diagnostic};
use crate::eval::{self, Interpreter, Known, Slots, Stuck};
use crate::ir::{Expr, Given, Kind, Side, Span, Spec, UnaryOp};
use crate::json::Json;
use crate::value::{Domain, Lengths, Size, Value};

/// How long a report may spend working out details. Past it, they are told more vaguely.
const PATIENCE: Duration = Duration::from_secs(5);

pub struct Subject<'a> {
    pub spec: &'a Spec,
    pub size: Size,
    pub input: Domain,
    pub output: Domain,
    pub lengths: Lengths,
    pub interpreter: Interpreter<'a>,
    /// Who takes part in the counterexample.
    pub lineup: Lineup,
    /// What every node knows there, as far as the spec reads it.
    given: Vec<(Given, Domain, Value)>,
}

impl<'a> Subject<'a> {
    /// It fails only at a size that `types::check_size` refuses.
    pub fn new(spec: &'a Spec, size: Size, lineup: Lineup, known: &Known) -> Result<Self, Stuck> {
        let interpreter = analysis::interpreter(spec, size);
        let is_shown = |given: &Given| {
            spec.reads(*given) || *given == Given::Previous && known.previous.is_some()
        };
        let shown = |given| {
            let ty = eval::domain(spec, &spec.given(given).ty, size)?;
            Ok((given, ty, interpreter.given(given, known)?))
        };
        Ok(Self {
            lineup,
            given: Given::ALL.into_iter().filter(is_shown).map(shown).collect::<Result<_, _>>()?,
            lengths: eval::lengths(spec, size)?,
            spec,
            size,
            input: eval::domain(spec, &spec.input, size)?,
            output: eval::domain(spec, &spec.output, size)?,
            interpreter: interpreter.with_deadline(Instant::now() + PATIENCE),
        })
    }

    pub fn of_vector(spec: &'a Spec, size: Size, vector: &Slots) -> Result<Self, Stuck> {
        Self::new(spec, size, Lineup::new(spec, Some(vector), []), vector.known())
    }

    pub fn of_verdict(spec: &'a Spec, size: Size, verdict: &Verdict) -> Result<Self, Stuck> {
        let (vector, scenarios) = match verdict {
            Verdict::IllFormed(
                Flaw::Undefined { scenario, .. } | Flaw::NoDecision { scenario },
            ) => (None, vec![scenario]),
            Verdict::Unsolvable(it) => (it.vector.as_ref(), it.similar.iter().collect()),
            Verdict::Refuted(it, _) | Verdict::IllFormed(Flaw::KeyFromNothing(it)) => {
                match &it.failure {
                    Failure::Rejected { scenario, .. } => (Some(&it.vector), vec![scenario]),
                    _ => (Some(&it.vector), Vec::new()),
                }
            }
            _ => (None, Vec::new()),
        };
        // A conflict does not depend on how `decide` counts members.
        let judged = (!matches!(verdict, Verdict::Unsolvable(_))).then_some(spec);
        let free = spec.without_decide();
        let configurations = scenarios.into_iter().map(|scenario| &scenario.proposals);
        let known = vector.or(configurations.clone().next()).unwrap_or(Slots::NONE).known();
        Self::new(spec, size, Lineup::new(judged.unwrap_or(&free), vector, configurations), known)
    }

    pub fn domain(&self, side: Side) -> &Domain {
        if side == Side::Input { &self.input } else { &self.output }
    }

    /// An array with a slot for each seat.
    pub fn row_to_json(&self, slots: &Slots) -> Json {
        self.input.configuration_to_json(&self.lineup.row(slots))
    }

    /// `previous = Some(5), now = 7`.
    pub fn given_line(&self) -> Option<String> {
        let each = self.given.iter();
        let each =
            each.map(|(it, ty, value)| format!("{} = {}", it.name(), words::value(ty, value)));
        Some(each.collect::<Vec<_>>().join(", ")).filter(|line| !line.is_empty())
    }

    /// For a keyed spec, what a counterexample is about.
    pub fn key_line(&self) -> Option<&'static str> {
        (self.spec.key.as_ref()).map(|_| "This is about one key: `None` is a map that lacks it.")
    }

    /// Adds what every node knows, the stake of each seat, and the number of its members if one
    /// has several.
    pub fn add_setting(&self, json: &mut Json) {
        for (given, ty, value) in &self.given {
            json.set(given.name(), ty.to_json(value));
        }
        if self.lineup.is_by_stake {
            json.set("stakes", self.lineup.stakes());
        }
        let members = self.lineup.seats.iter().map(|seat| seat.members.len());
        if members.clone().any(|members| members > 1) {
            json.set("members", members.collect::<Vec<_>>());
        }
    }

    /// A diagnostic that underlines each rule that excludes something in these cases.
    pub(super) fn blame(
        &self,
        code: &'static Code,
        cases: &[Case],
        message: String,
        help: &str,
    ) -> Diagnostic {
        let rules: BTreeSet<usize> = cases.iter().flat_map(|case| case.rules.clone()).collect();
        let mut labels = rules.into_iter().map(|rule| {
            let numbers = (1..).zip(cases).filter(|(_, case)| case.rules.contains(&rule));
            let numbers: Vec<_> = numbers.map(|(number, _)| format!("{number}")).collect();
            let place = match numbers.len() {
                _ if cases.len() == 1 => "the case below".into(),
                1 => format!("case {}", numbers[0]),
                _ => format!("cases {}", words::list(&numbers, "and")),
            };
            (self.spec.rules[rule].body.span, format!("rules out decisions in {place}"))
        });
        let Some((span, text)) = labels.next() else {
            return Diagnostic::new(code, self.spec.name_span, message, help);
        };
        let first = Diagnostic::new(code, span, message, help).labelled(text);
        labels.fold(first, |diagnostic, (span, text)| diagnostic.with_label(span, text))
    }

    /// A label for the undefined expression at `span`, which is part of one of `roots`.
    pub(super) fn why_undefined<'e>(
        &self,
        roots: impl Iterator<Item = &'e Expr>,
        span: Span,
    ) -> &'static str {
        let mut here = roots.flat_map(Expr::descendants).filter(|part| part.span == span);
        let reason = here.find_map(|part| match &*part.kind {
            Kind::Proposal(_) => Some("this process may be faulty, and then it has no proposal"),
            Kind::Aggregate(..) | Kind::Kth { .. } => Some("the bag may be empty"),
            Kind::Unary(UnaryOp::Sqrt, _) => Some("the number may be below 0"),
            Kind::Binary(..) => Some("the divisor may be below 1"),
            _ => None,
        });
        reason.unwrap_or("this may be undefined")
    }
}
