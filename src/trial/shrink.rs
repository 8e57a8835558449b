//! Cases that are a little simpler than a given one. Some may not be possible.

use num_bigint::BigInt;
use num_traits::Signed;

use crate::value::{Committee, Question, Size, Value};

/// The greatest steps first. `sizes` are those that the test may use.
pub fn simpler_cases(case: &Question, sizes: &[Size]) -> Vec<Question> {
    let members = 0..case.vector.len();
    let mut cases: Vec<_> =
        members.clone().filter_map(|it| without_member(case, it, sizes)).collect();
    cases.extend(members.clone().filter_map(|member| merged(case, member)));
    cases.extend(members.filter(|&member| case.vector[member].is_some()).map(|member| {
        let mut shorter = case.clone();
        shorter.vector[member] = None;
        shorter
    }));
    cases.extend(case.previous.as_ref().map(|_| Question { previous: None, ..case.clone() }));
    let mut values: Vec<_> = case.vector.iter().flatten().chain(&case.previous).collect();
    values.sort();
    values.dedup();
    for &value in &values {
        cases.extend(simpler_values(value).into_iter().map(|new| replaced(case, value, &new)));
    }
    cases.extend(values.windows(2).map(|pair| {
        let (from, to) = if weight(pair[0]) > weight(pair[1]) { (0, 1) } else { (1, 0) };
        replaced(case, pair[from], pair[to])
    }));
    cases
}

fn without_member(case: &Question, member: usize, sizes: &[Size]) -> Option<Question> {
    let (mut stakes, mut vector) = (case.committee.stakes().to_vec(), case.vector.clone());
    let n = case.committee.size().n() - stakes.remove(member) as usize;
    vector.remove(member);
    let t = sizes.iter().find(|size| size.n() == n)?.t();
    Some(Question {
        committee: Committee::by_stake(&stakes, t).ok()?,
        vector,
        previous: case.previous.clone(),
    })
}

/// Where stakes differ, the member's goes to an earlier one with the same slot.
fn merged(case: &Question, member: usize) -> Option<Question> {
    let earlier = case.vector[..member].iter().position(|slot| *slot == case.vector[member])?;
    let (mut stakes, mut vector) = (case.committee.stakes().to_vec(), case.vector.clone());
    stakes.iter().any(|stake| *stake > 1).then_some(())?;
    stakes[earlier] += stakes.remove(member);
    vector.remove(member);
    let committee = Committee::by_stake(&stakes, case.committee.size().t()).ok()?;
    Some(Question { committee, vector, previous: case.previous.clone() })
}

/// Everywhere at once, so that ties stay.
fn replaced(case: &Question, old: &Value, new: &Value) -> Question {
    let mut case = case.clone();
    let values = case.vector.iter_mut().flatten().chain(&mut case.previous);
    values.filter(|value| *value == old).for_each(|value| *value = new.clone());
    case
}

fn weight(value: &Value) -> Option<BigInt> {
    if let Value::Int(number) = value { Some(number.abs()) } else { None }
}

fn simpler_values(value: &Value) -> Vec<Value> {
    match value {
        Value::Int(number) => {
            let power = BigInt::from(1) << number.bits().saturating_sub(1);
            let towards_zero = [power.clone() + 1, power].map(|it| it * number.signum());
            let numbers =
                [0, 1, 2].map(BigInt::from).into_iter().chain([number / 2]).chain(towards_zero);
            numbers.filter(|it| it.abs() < number.abs()).map(Value::Int).collect()
        }
        Value::Option(Some(inner)) => {
            let inner = simpler_values(inner).into_iter().map(Value::some);
            [Value::Option(None)].into_iter().chain(inner).collect()
        }
        Value::Record(fields) => {
            with_a_simpler_part(fields, |field| field).into_iter().map(Value::Record).collect()
        }
        Value::Map(entries) => {
            let without = |at: usize| [&entries[..at], &entries[at + 1..]].concat();
            let fewer = (0..entries.len()).map(without);
            fewer.chain(with_a_simpler_part(entries, |(_, value)| value)).map(Value::Map).collect()
        }
        _ => Vec::new(),
    }
}

fn with_a_simpler_part<T: Clone>(parts: &[T], value_of: fn(&mut T) -> &mut Value) -> Vec<Vec<T>> {
    let mut all = Vec::new();
    for at in 0..parts.len() {
        for simpler in simpler_values(value_of(&mut parts[at].clone())) {
            let mut parts = parts.to_vec();
            *value_of(&mut parts[at]) = simpler;
            all.push(parts);
        }
    }
    all
}
