//! Plain vectors and configurations to try before the solver is asked.
//!
//! They only ever refute, through the interpreter. They make most searches short and most
//! counterexamples easy to read.

use super::{budgets, drawn};
use crate::analysis::counting::admitted;
use crate::analysis::encode::{Context, Frame, Palette, loop_depth, nth_value};
use crate::analysis::judge::{self, failure};
use crate::analysis::logic::GaveUp;
use crate::analysis::setting::{Scenario, System};
use crate::eval::{Known, Slots};
use crate::ir::{Expr, Given, Rule, Side, Type};
use crate::value::{Domain, Size, Value};

const MOST_INSTANCES: usize = 12;
const MOST_TURNS: usize = 8;
const MOST_STEPS: usize = 2000;
const FEW_PROCESSES: usize = 40;

pub struct Probes<'a> {
    context: Context<'a>,
    pub system: System,
    palette: Palette,
    /// Some of what every node may know.
    instances: Vec<Known>,
}

impl<'a> Probes<'a> {
    pub fn new(context: Context<'a>) -> Result<Self, GaveUp> {
        let mut instances = vec![Known::default()];
        for given in context.survey.setting.given() {
            let values = telling_values(context, given)?;
            let each = |known: &Known| {
                Vec::from_iter(values.iter().map(|it| known.clone().with(given, it.clone())))
            };
            instances = instances.iter().flat_map(each).collect();
        }
        let instances = spread(instances, MOST_INSTANCES);
        Ok(Self { context, system: context.system()?, palette: Palette::new(context)?, instances })
    }

    /// What Λ may see in this frame: like `vectors`, or for a constant no slots.
    pub fn sights(&self, frame: Frame<'_>) -> (Vec<Slots>, Vec<Slots>) {
        match frame.has_vector() {
            true => self.vectors(),
            false => (self.after_each(vec![Slots::default()]), Vec::new()),
        }
    }

    fn after_each(&self, vectors: Vec<Slots>) -> Vec<Slots> {
        let after = |known: &Known| {
            Vec::from_iter(vectors.iter().map(|vector| vector.clone().knowing(known.clone())))
        };
        self.instances.iter().flat_map(after).collect()
    }

    /// Vectors with ever more distinct values: those that the interpreter judges quickly, and the
    /// rest.
    pub fn vectors(&self) -> (Vec<Slots>, Vec<Slots>) {
        let lengths = self.system.telling_lengths().into_iter();
        let mut cheap: Vec<_> = lengths.flat_map(|length| self.plain_vectors(length)).collect();
        let (scattered, mut costly) = self.scattered_vectors(self.system.hardest_length());
        cheap.extend(scattered);
        if self.context.spec.input_condition.is_some() {
            cheap.retain(|vector| self.system.is_vector(vector));
            costly.retain(|vector| self.system.is_vector(vector));
        }
        (self.after_each(without_repeats(cheap)), without_repeats(costly))
    }

    fn plain_vectors(&self, length: usize) -> Vec<Slots> {
        let balanced = |values: &[Value]| self.system.balanced(values, length);
        let Palette { plain, ends: [least, greatest] } = &self.palette;
        let mut vectors: Vec<_> =
            (1..=plain.len().min(length)).map(|count| balanced(&plain[..count])).collect();
        if let [first, second, ..] = plain.as_slice() {
            let lies = self.system.size.t().min(length);
            vectors.push(balanced(std::slice::from_ref(second)));
            vectors.push(self.system.first_slots([(least, lies), (second, length - lies)]));
            vectors.push(self.system.first_slots([(first, length - lies), (greatest, lies)]));
        }
        if self.context.spec.output.holds_extern() || self.context.spec.key.is_some() {
            // It holds no key, and no extern value that it can do without.
            vectors.push(balanced(std::slice::from_ref(least)));
        }
        if let Domain::Record(record) = &*self.system.input {
            // Fields that rise and fall against each other, so that no one order suits them all.
            for shift in [1, 2] {
                let crossed = |step: usize| {
                    let value = |(field, (_, domain)): (usize, &(String, Domain))| {
                        nth_value(self.context, domain, 3 * field + (step + shift * field) % 3)
                    };
                    Value::Record(record.fields.iter().enumerate().map(value).collect())
                };
                vectors.push(balanced(&[0, 1, 2].map(crossed)));
            }
        }
        vectors
    }

    /// One vector in which no value has more than `t` copies, and one in which none has two: those
    /// that the interpreter judges quickly, and the rest.
    fn scattered_vectors(&self, length: usize) -> (Vec<Slots>, Vec<Slots>) {
        let spec = self.context.spec;
        let depth = spec
            .rules
            .iter()
            .map(|rule| &rule.body)
            .chain(&spec.decide)
            .map(|expr| loop_depth(expr, &|_| true))
            .max();
        let mut counts = without_repeats(vec![length.div_ceil(self.system.size.t()), length]);
        if spec.is_by_stake {
            counts.truncate(if length > FEW_PROCESSES { 1 } else { 2 });
            counts.retain(|count| *count <= Size::MAX_PROCESSES);
        }
        let (mut cheap, mut costly) = (Vec::new(), Vec::new());
        for count in counts {
            let values = Palette::consecutive(self.context, &self.system.input, count);
            let is_cheap = values.len().saturating_pow(depth.unwrap_or(0).max(1)) <= MOST_STEPS;
            if is_cheap { &mut cheap } else { &mut costly }
                .push(self.system.balanced(&values, length));
        }
        (cheap, costly)
    }

    /// Vectors for a Λ that filters the entries, or shares a sum out among fields.
    pub fn harder_vectors(&self) -> Vec<Slots> {
        let mut vectors = without_repeats([self.corners(), self.partly_blank()].concat());
        vectors.retain(|vector| self.system.is_vector(vector));
        self.after_each(vectors)
    }

    /// Records that each have the rules' greatest number in one field, and 0 in the others.
    fn corners(&self) -> Vec<Slots> {
        let spec = self.context.spec;
        let record = spec.input.record().filter(|it| it.fields.len() > 1);
        let Some(record) = record else { return Vec::new() };
        let digits = record.fields.first().map_or(0, |(_, ty)| ty.digits());
        let parts = spec.rules.iter().flat_map(|rule| rule.body.descendants());
        let numbers =
            parts.filter(|it| it.ty.digits() == digits).filter_map(Expr::as_scaled_literal);
        let Some(whole) = numbers.filter(|it| matches!(it, Value::Int(_))).max() else {
            return Vec::new();
        };
        let fields = 0..record.fields.len();
        let corner = |full: usize| {
            let field = |at| if at == full { whole.clone() } else { Value::int(0) };
            let value = Value::Record(fields.clone().map(field).collect());
            if matches!(spec.input, Type::Option(_)) { Value::some(value) } else { value }
        };
        let corners: Vec<_> = fields.clone().take(MOST_TURNS).map(corner).collect();
        vec![self.system.balanced(&corners, self.system.hardest_length())]
    }

    /// Some entries are the least value, such as `None`, and the others differ.
    fn partly_blank(&self) -> Vec<Slots> {
        let Palette { plain, ends: [least, _] } = &self.palette;
        let (length, t) = (self.system.hardest_length(), self.system.size.t());
        let others: Vec<_> = plain.iter().filter(|it| *it != least).take(3).cloned().collect();
        let vector = |blanks: usize| {
            let rest = self.system.balanced(&others, length - blanks);
            let rest = rest.entries().map(|(value, run)| (value, run.processes.len()));
            self.system.first_slots([(least, blanks)].into_iter().chain(rest))
        };
        let counts = [t, 1, t + 1].into_iter().filter(|it| *it < length && !others.is_empty());
        counts.map(vector).collect()
    }

    /// Unanimous configurations, with and without faults. Where it matters who is faulty, the
    /// processes take turns.
    pub fn configurations(&self) -> Vec<Scenario> {
        let Palette { plain, ends } = &self.palette;
        let values = without_repeats(plain.iter().take(3).chain(ends).collect());
        let (n, t, fewest) =
            (self.system.size.n(), self.system.size.t(), self.system.fewest_correct());
        let all = |count, value: &Value| self.system.first_slots([(value, count)]);
        let unanimous =
            [n, fewest].into_iter().flat_map(|count| values.iter().map(move |it| all(count, it)));
        let turns =
            (t..n).step_by(t).take(MOST_TURNS).filter(|_| self.context.survey.names.is_none());
        let rotated = turns.map(|turn| {
            let (first, mut proposals) = (all(fewest, values[0]), Slots::default());
            proposals.push_part(&first, turn..n);
            proposals.push_part(&first, 0..turn);
            proposals
        });
        unanimous.chain(rotated).map(Scenario::without_pool).collect()
    }

    /// Configurations that go with the vector, which may have no slots.
    pub fn similar(&self, vector: &Slots) -> Vec<Scenario> {
        if !vector.is_empty() {
            return self.system.far_from(vector, &self.palette.ends);
        }
        let after = |it: Scenario| it.proposals.knowing(vector.known().clone());
        self.configurations().into_iter().map(after).map(Scenario::without_pool).collect()
    }

    /// A similar configuration in which the entries that equal the decision came from faulty
    /// processes.
    pub fn against(&self, vector: &Slots, decision: &Value) -> Option<Scenario> {
        let copies = |test: fn(&Value, &Value) -> bool| -> usize {
            let runs = vector.entries().filter(|(entry, _)| test(entry, decision));
            runs.map(|(_, run)| run.processes.len()).sum()
        };
        let faulty = copies(Value::eq).min(self.system.most_lies(vector.filled()));
        let below = copies(Value::lt);
        let other = vector.values().find(|entry| *entry != decision).filter(|_| faulty > 0)?;
        self.system.blaming(vector, below..below + faulty, Some(other))
    }

    /// A vector on which the spec's `decide` fails, in one of the scenarios.
    pub fn against_decide(&self, costly: bool) -> Result<Option<(Slots, Vec<Scenario>)>, GaveUp> {
        // A probe has a member for each unit of stake, which is no example to show.
        let decide =
            self.context.spec.decide.as_ref().filter(|_| !self.context.spec.counts_members());
        let Some(decide) = decide else { return Ok(None) };
        let vectors = self.vectors();
        for vector in if costly { vectors.1 } else { vectors.0 } {
            let scenarios = self.similar(&vector);
            if failure(self.context, decide, &vector, &scenarios)?.is_some() {
                return Ok(Some((vector, scenarios)));
            }
        }
        match costly || self.context.spec.is_linear() {
            true => Ok(None),
            false => drawn::against(self.context, self, decide, budgets::DRAWN_VECTORS),
        }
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
    let (probes, output) = (Probes::new(context)?, context.allowed(Side::Output)?);
    let mut decisions = probes.palette.all();
    decisions.retain(|decision| output.contains(decision));
    if decisions.is_empty() && context.spec.output != Type::Vector {
        decisions = Palette::consecutive(context, &output, 3);
        decisions.retain(|decision| output.contains(decision));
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

/// A few values of it that a spec is likely to treat differently.
fn telling_values(context: Context<'_>, given: Given) -> Result<Vec<Value>, GaveUp> {
    let Palette { plain, ends } = match given {
        Given::Previous => Palette::allowed(context, Side::Output)?,
        Given::Key | Given::Now => Palette::of(context, &context.spec.given(given).ty)?,
    };
    let middle = plain.get(plain.len() / 2).cloned();
    let values = without_repeats(middle.into_iter().chain(ends).collect());
    Ok(match given {
        Given::Previous => std::iter::once(Value::Option(None))
            .chain(values.into_iter().map(Value::some))
            .collect(),
        Given::Key | Given::Now => values,
    })
}

/// At most about `most` of the items, from all over the list.
fn spread<T>(items: Vec<T>, most: usize) -> Vec<T> {
    let step = items.len().div_ceil(most).max(1);
    items.into_iter().step_by(step).collect()
}

fn without_repeats<T: PartialEq>(items: Vec<T>) -> Vec<T> {
    items.into_iter().fold(Vec::new(), |mut kept, item| {
        if !kept.contains(&item) {
            kept.push(item);
        }
        kept
    })
}
