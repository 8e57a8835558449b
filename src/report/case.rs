//! One configuration of a counterexample, in words.

use std::collections::BTreeSet;

use super::demand::demand;
use super::residual::{residual, truth_of};
use super::{Subject, words};
use crate::analysis::{Scenario, Seat};
use crate::eval::{Allowed, Situation, Slots};
use crate::ir::Side;
use crate::value::{Configuration, Value};

/// Output types with no more values than this have each of them named.
const NAMED_DECISIONS: usize = 12;

/// What a process is in one configuration, next to the vector that all agreed on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Correct,
    /// Correct, but not in the vector.
    Slow,
    Faulty,
}

#[derive(Debug)]
pub struct Case {
    /// A slot and a role for each seat.
    pub row: Configuration,
    pub roles: Vec<Role>,
    /// What happened.
    pub story: String,
    /// Which decisions the rules admit, and which rules exclude the rest.
    pub ruling: String,
    /// The indices of those rules.
    pub rules: BTreeSet<usize>,
}

impl Case {
    pub fn new(subject: &Subject, vector: Option<&Slots>, scenario: &Scenario) -> Self {
        let role = |seat: &Seat| match scenario.proposals.get(seat.processes.start) {
            None => Role::Faulty,
            Some(_) if vector.is_some_and(|it| it.get(seat.processes.start).is_none()) => {
                Role::Slow
            }
            Some(_) => Role::Correct,
        };
        let roles: Vec<_> = subject.lineup.seats.iter().map(role).collect();
        let (row, situation) = (subject.lineup.row(&scenario.proposals), scenario.situation());
        let (ruling, rules) =
            by_trying(subject, &situation).unwrap_or_else(|| by_formula(subject, &situation));
        Self { story: story(subject, &row, &scenario.pool, &roles), row, roles, ruling, rules }
    }
}

fn story(subject: &Subject, row: &Configuration, pool: &[Value], roles: &[Role]) -> String {
    let with =
        |role| (0..roles.len()).filter(|&process| roles[process] == role).collect::<Vec<_>>();
    let (faulty, slow) = (with(Role::Faulty), with(Role::Slow));
    let mut story = match faulty.is_empty() {
        true => "nobody is faulty".to_owned(),
        false => format!("{} faulty", words::seats_are(&subject.lineup, &faulty)),
    };
    if !slow.is_empty() {
        let proposals = || slow.iter().filter_map(|&process| row[process].as_ref());
        let is_unanimous = proposals().min() == proposals().max();
        let told = proposals().take(if is_unanimous { 1 } else { slow.len() });
        let (who, what) =
            (words::seats_are(&subject.lineup, &slow), words::bag(&subject.input, told));
        story += &format!("; {who} correct but slow and proposed {what}");
    }
    if !pool.is_empty() {
        story += &format!("; the pool holds {}", words::bag(&subject.input, pool.iter()));
    }
    story
}

/// The ruling on a small output type.
fn by_trying(subject: &Subject, situation: &Situation) -> Option<(String, BTreeSet<usize>)> {
    let mut admitted = Vec::new();
    let mut rejected = vec![Vec::new(); subject.spec.rules.len()];
    for decision in
        Allowed::new(subject.spec, Side::Output, subject.size).ok()?.values(NAMED_DECISIONS)?
    {
        let spelled = words::value(&subject.output, &decision);
        match subject.interpreter.rejecting_rule(situation, &decision).ok()? {
            Some(rule) => rejected[rule].push(spelled),
            None => admitted.push(spelled),
        }
    }
    let rules: BTreeSet<_> =
        (0..rejected.len()).filter(|&rule| !rejected[rule].is_empty()).collect();
    let mut ruling = match admitted.len() {
        0 => "admits nothing".into(),
        1 => format!("admits only {}", admitted[0]),
        _ => format!("admits {}", words::list(&admitted, "or")),
    };
    for &rule in &rules {
        let name = &subject.spec.rules[rule].name;
        ruling += &format!("; `{name}` rules out {}", words::list(&rejected[rule], "and"));
    }
    Some((ruling, rules))
}

fn by_formula(subject: &Subject, situation: &Situation) -> (String, BTreeSet<usize>) {
    let (mut demands, mut rules) = (Vec::new(), BTreeSet::new());
    for (index, rule) in subject.spec.rules.iter().enumerate() {
        let left = residual(subject.interpreter, &rule.body, situation);
        let name = &rule.name;
        demands.push(match left.as_ref().map(|left| (truth_of(left), demand(subject, left))) {
            Some((Some(true), _)) => continue,
            Some((Some(false), _)) => format!("`{name}` admits nothing"),
            Some((None, Some(demand))) => format!("`{name}` admits only {demand}"),
            _ => format!("the decision must satisfy `{name}`"),
        });
        rules.insert(index);
    }
    (if demands.is_empty() { "admits every decision".into() } else { demands.join("; ") }, rules)
}
