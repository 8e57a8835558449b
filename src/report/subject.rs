//! The spec and the size that a report is about.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::case::Case;
use super::words;
use crate::analysis::{self, Failure, Flaw, Lineup, Verdict};
use crate::diagnostic::{Code, Diagnostic};
use crate::eval::{self, Interpreter, Slots, Stuck};
use crate::ir::{Expr, Kind, Span, Spec};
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
    /// The decision before it, where the spec reads that.
    previous: Option<Value>,
}

impl<'a> Subject<'a> {
    /// It fails only at a size that `types::check_size` refuses.
    pub fn new(
        spec: &'a Spec,
        size: Size,
        lineup: Lineup,
        previous: Option<&Value>,
    ) -> Result<Self, Stuck> {
        Ok(Self {
            lineup,
            previous: (previous.is_some() || spec.reads_previous())
                .then(|| Value::Option(previous.cloned().map(Box::new))),
            lengths: eval::lengths(spec, size)?,
            spec,
            size,
            input: eval::domain(spec, &spec.input, size)?,
            output: eval::domain(spec, &spec.output, size)?,
            interpreter: analysis::interpreter(spec, size).with_deadline(Instant::now() + PATIENCE),
        })
    }

    pub fn of_vector(spec: &'a Spec, size: Size, vector: &Slots) -> Result<Self, Stuck> {
        Self::new(spec, size, Lineup::new(spec, Some(vector), []), vector.previous())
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
        let previous = vector.or(configurations.clone().next()).and_then(Slots::previous);
        Self::new(
            spec,
            size,
            Lineup::new(judged.unwrap_or(&free), vector, configurations),
            previous,
        )
    }

    /// An array with a slot for each seat.
    pub fn row_to_json(&self, slots: &Slots) -> Json {
        self.input.configuration_to_json(&self.lineup.row(slots))
    }

    fn previous_type(&self) -> Domain {
        Domain::Option(Box::new(self.output.clone()))
    }

    /// For a keyed spec, what a counterexample is about.
    pub fn key_line(&self) -> Option<&'static str> {
        (self.spec.key.as_ref()).map(|_| "This is about one key: `None` is a map that lacks it.")
    }

    /// `previous = Some(5)`.
    pub fn previous_line(&self) -> Option<String> {
        Some(format!("previous = {}", words::value(&self.previous_type(), self.previous.as_ref()?)))
    }

    /// Adds the previous decision, the stake of each seat, and the number of its members if one
    /// has several.
    pub fn add_setting(&self, json: &mut Json) {
        if let Some(previous) = &self.previous {
            json.set("previous", self.previous_type().to_json(previous));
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
            Kind::Binary(..) => Some("the divisor may be below 1"),
            _ => None,
        });
        reason.unwrap_or("this may be undefined")
    }
}
