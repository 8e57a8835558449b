//! Plain vectors and configurations to try before the solver is asked.
//!
//! They only ever refute, through the interpreter. They make most searches short and most
//! counterexamples easy to read.

use crate::analysis::counting::admitted;
use crate::analysis::encode::{Context, Palette, loop_depth, nth_value};
use crate::analysis::judge::{self, failure};
use crate::analysis::logic::GaveUp;
use crate::analysis::setting::{Scenario, System};
use crate::ir::{Rule, Type};
use crate::value::{Configuration, Domain, Value};

const MOST_TURNS: usize = 8;
const MOST_STEPS: usize = 2000;
const FEW_PROCESSES: usize = 40;

pub struct Probes<'a> {
    context: Context<'a>,
    pub system: System,
    palette: Palette,
}

impl<'a> Probes<'a> {
    pub fn new(context: Context<'a>) -> Result<Self, GaveUp> {
        Ok(Self { context, system: context.system()?, palette: Palette::new(context)? })
    }

    /// Vectors with ever more distinct values: those that the interpreter judges quickly, and the
    /// rest.
    pub fn vectors(&self) -> (Vec<Configuration>, Vec<Configuration>) {
        let (quorum, t) = (self.system.vector_length(), self.system.size.t());
        let mut vectors: Vec<_> = (1..=self.palette.plain.len().min(quorum))
            .map(|count| self.system.balanced(&self.palette.plain[..count]))
            .collect();
        if let [first, second, ..] = self.palette.plain.as_slice() {
            vectors.push(self.system.balanced(std::slice::from_ref(second)));
            vectors.push(self.system.first_slots(quorum, |seat| {
                if seat < t { &self.palette.ends[0] } else { second }.clone()
            }));
            vectors.push(self.system.first_slots(quorum, |seat| {
                if seat + t < quorum { first } else { &self.palette.ends[1] }.clone()
            }));
        }
        if self.context.spec.output.holds_extern() {
            // It holds no extern value that it can do without.
            vectors.push(self.system.balanced(&self.palette.ends[..1]));
        }
        if let Domain::Record(record) = &self.system.input {
            // Fields that rise and fall against each other, so that no one order suits them all.
            for shift in [1, 2] {
                let crossed = |step: usize| {
                    let value = |(field, (_, domain)): (usize, &(String, Domain))| {
                        nth_value(self.context, domain, 3 * field + (step + shift * field) % 3)
                    };
                    Value::Record(record.fields.iter().enumerate().map(value).collect())
                };
                vectors.push(self.system.balanced(&[0, 1, 2].map(crossed)));
            }
        }
        let spec = self.context.spec;
        let depth = spec
            .rules
            .iter()
            .map(|rule| &rule.body)
            .chain(&spec.decide)
            .map(|expr| loop_depth(expr, &|_| true))
            .max();
        let mut costly = Vec::new();
        // First no value has more than `t` copies, and then none has two.
        for count in without_repeats(vec![quorum.div_ceil(t), quorum]) {
            let values = Palette::consecutive(self.context, &self.system.input, count);
            let cheap = values.len().saturating_pow(depth.unwrap_or(0).max(1)) <= MOST_STEPS;
            if cheap { &mut vectors } else { &mut costly }.push(self.system.balanced(&values));
        }
        (without_repeats(vectors), without_repeats(costly))
    }

    /// Unanimous configurations, with and without faults. Where it matters who is faulty, the
    /// processes take turns.
    pub fn configurations(&self) -> Vec<Scenario> {
        let Palette { plain, ends } = &self.palette;
        let values = without_repeats(plain.iter().take(3).chain(ends).collect());
        let (n, t, fewest) =
            (self.system.size.n(), self.system.size.t(), self.system.fewest_correct());
        let all = |count, value: &Value| self.system.first_slots(count, |_| value.clone());
        let unanimous =
            [n, fewest].into_iter().flat_map(|count| values.iter().map(move |it| all(count, it)));
        let turns =
            (t..n).step_by(t).take(MOST_TURNS).filter(|_| self.context.survey.names.is_none());
        let rotated = turns.map(|turn| {
            let mut proposals = all(fewest, values[0]);
            proposals.rotate_left(turn);
            proposals
        });
        unanimous.chain(rotated).map(Scenario::without_pool).collect()
    }

    pub fn similar(&self, vector: &Configuration) -> Vec<Scenario> {
        self.system.far_from(vector, &self.palette.ends)
    }

    /// A similar configuration in which the entries that equal the decision came from faulty
    /// processes.
    pub fn against(&self, vector: &Configuration, decision: &Value) -> Option<Scenario> {
        let backs = |seat: &usize| vector[*seat].as_ref() == Some(decision);
        let faulty: Vec<_> = (0..vector.len()).filter(backs).take(self.system.size.t()).collect();
        let other = vector.iter().flatten().find(|entry| *entry != decision)?;
        (!faulty.is_empty()).then(|| self.system.blaming(vector, &faulty, Some(other)))
    }

    /// A vector on which the spec's `decide` fails, in one of the scenarios.
    pub fn against_decide(
        &self,
        costly: bool,
    ) -> Result<Option<(Configuration, Vec<Scenario>)>, GaveUp> {
        let Some(decide) = &self.context.spec.decide else { return Ok(None) };
        let vectors = self.vectors();
        for vector in if costly { vectors.1 } else { vectors.0 } {
            let scenarios = self.similar(&vector);
            if failure(self.context, decide, Some(&vector), &scenarios)?.is_some() {
                return Ok(Some((vector, scenarios)));
            }
        }
        Ok(None)
    }
}

/// Whether the scenario rejects the decision, by the quicker way.
pub fn rejects(
    context: Context<'_>,
    scenario: &Scenario,
    decision: &Value,
) -> Result<bool, GaveUp> {
    // The interpreter visits processes one by one, where the encoding groups them.
    if context.survey.loops_over_processes && context.size()?.n() > FEW_PROCESSES {
        let leaves = context.encode(decision, &context.spec.output)?;
        if let Some(admits) = admitted(context, scenario, &leaves)?.as_truth() {
            return Ok(!admits);
        }
    }
    judge::rejects(context, scenario, decision)
}

/// For each rule, whether it rejects a plain decision in a plain configuration. Most do, and
/// seeing that spares starting the solver.
pub fn plainly_exclusive_rules(context: Context<'_>) -> Result<Vec<bool>, GaveUp> {
    let (probes, output) = (Probes::new(context)?, context.domain(&context.spec.output)?);
    let mut decisions = probes.palette.all();
    decisions.retain(|decision| output.contains(decision));
    if decisions.is_empty() && context.spec.output != Type::Vector {
        decisions = Palette::consecutive(context, &output, 3);
    }
    let (interpreter, scenarios) = (context.interpreter()?, probes.configurations());
    let situations: Vec<_> = scenarios.iter().take(2).map(Scenario::situation).collect();
    let is_exclusive = |rule: &Rule| {
        let rejects = |situation| {
            decisions.iter().any(|it| interpreter.holds(&rule.body, situation, it) == Ok(false))
        };
        situations.iter().any(rejects)
    };
    Ok(context.spec.rules.iter().map(is_exclusive).collect())
}

fn without_repeats<T: PartialEq>(items: Vec<T>) -> Vec<T> {
    items.into_iter().fold(Vec::new(), |mut kept, item| {
        if !kept.contains(&item) {
            kept.push(item);
        }
        kept
    })
}
