//! Questions that are a little simpler than a given one. Some may not be possible.

use std::collections::BTreeSet;
use std::iter::successors;

use num_bigint::BigInt;
use num_traits::Signed;

use crate::eval::keys_of;
use crate::value::{Committee, Question, Size, Value, power_of_ten};

/// With more keys or members than this, they are not tried one by one.
const FEW: usize = 4;
const SOME_MEMBERS: usize = 20;

/// The greatest steps first. `sizes` are those that the test may use.
pub fn simpler_questions(question: &Question, sizes: &[Size]) -> impl Iterator<Item = Question> {
    let members = move || 0..question.vector.len().min(SOME_MEMBERS);
    let absent = move |member: usize| {
        let mut shorter = question.clone();
        shorter.vector[member].take().map(|_| shorter)
    };
    with_fewer_keys(question)
        .chain(merged(question, 0..question.vector.len()))
        .chain(members().filter_map(|member| without_member(question, member, sizes)))
        .chain(members().filter_map(|member| merged(question, member..member + 1)))
        .chain(members().filter_map(absent))
        .chain(question.previous.as_ref().map(|_| Question { previous: None, ..question.clone() }))
        .chain([Question { now: 0, ..question.clone() }])
        .chain(with_plain_words(question))
        .chain(with_fewer_digits(question))
        .chain(with_simpler_values(question))
}

/// Without half of the keys, then without each quarter, and so on.
fn with_fewer_keys(question: &Question) -> impl Iterator<Item = Question> {
    let keys = Vec::from_iter(keys_of(question.values()));
    let count = keys.len();
    let lengths = successors(Some(count / 2), |it| Some(it / 2)).take_while(|it| *it > 0);
    let stretches = lengths.flat_map(move |length| {
        (0..count).step_by(length).take(2 * FEW).map(move |start| start..count.min(start + length))
    });
    stretches.map(move |stretch| {
        let (mut fewer, dropped) = (question.clone(), &keys[stretch]);
        for value in fewer.values_mut() {
            if let Value::Map(entries) = value {
                entries.retain(|(key, _)| dropped.binary_search(&key).is_err());
            }
        }
        fewer
    })
}

fn without_member(question: &Question, member: usize, sizes: &[Size]) -> Option<Question> {
    let (mut stakes, mut vector) = (question.committee.stakes().to_vec(), question.vector.clone());
    let n = question.committee.size().n() - stakes.remove(member) as usize;
    vector.remove(member);
    let t = sizes.iter().rfind(|size| size.n() == n)?.t();
    Some(Question { committee: Committee::by_stake(&stakes, t).ok()?, vector, ..question.clone() })
}

/// Where stakes differ, that of each of these members goes to the first one with the same slot.
fn merged(question: &Question, members: std::ops::Range<usize>) -> Option<Question> {
    question.committee.stakes().iter().any(|stake| *stake > 1).then_some(())?;
    let (mut stakes, mut vector) = (Vec::new(), Vec::new());
    for (member, (slot, stake)) in
        question.vector.iter().zip(question.committee.stakes()).enumerate()
    {
        match vector
            .iter()
            .position(|earlier| earlier == slot)
            .filter(|_| members.contains(&member))
        {
            Some(earlier) => stakes[earlier] += stake,
            None => {
                stakes.push(*stake);
                vector.push(slot.clone());
            }
        }
    }
    let committee = Committee::by_stake(&stakes, question.committee.size().t()).ok()?;
    Some(Question { committee, vector, ..question.clone() })
}

/// Every text, and so every key that is one, becomes a short one of the same rank.
fn with_plain_words(question: &Question) -> Option<Question> {
    let (mut plain, mut words) = (question.clone(), BTreeSet::new());
    plain.values_mut().flat_map(leaves).for_each(|leaf| {
        words.extend(matches!(leaf, Value::Text(_)).then(|| leaf.clone()));
    });
    let words = Vec::from_iter(words);
    let width = words.len().checked_sub(1)?.to_string().len();
    for leaf in plain.values_mut().flat_map(leaves) {
        if let Ok(rank) = words.binary_search(leaf) {
            *leaf = Value::Text(format!("k{rank:0width$}"));
        }
    }
    Some(plain)
}

/// All numbers lose their last digits together, which keeps their ratios.
fn with_fewer_digits(question: &Question) -> impl Iterator<Item = Question> {
    [32, 8, 2, 1].into_iter().map(|digits| {
        let mut smaller = question.clone();
        smaller
            .values_mut()
            .flat_map(Value::numbers_mut)
            .for_each(|it| *it /= power_of_ten(digits));
        smaller.now = 10_u64.checked_pow(digits).map_or(0, |unit| smaller.now / unit);
        smaller
    })
}

/// The parts of a value that have no parts, keys included.
fn leaves(value: &mut Value) -> Vec<&mut Value> {
    let parts: Vec<&mut Value> = match value {
        Value::Option(held) => held.as_deref_mut().into_iter().collect(),
        Value::Record(fields) => fields.iter_mut().collect(),
        Value::Map(entries) => entries.iter_mut().flat_map(|(key, held)| [key, held]).collect(),
        leaf => return vec![leaf],
    };
    parts.into_iter().flat_map(leaves).collect()
}

/// Each value is replaced everywhere at once, so that ties stay.
fn with_simpler_values(question: &Question) -> impl Iterator<Item = Question> {
    let mut values: Vec<_> = question.values().collect();
    values.sort();
    values.dedup();
    let towards_a_neighbour = |pair: &[&Value]| {
        let (old, new) = if weight(pair[0]) > weight(pair[1]) { (0, 1) } else { (1, 0) };
        (pair[old].clone(), pair[new].clone())
    };
    let joined: Vec<_> = values.windows(2).map(towards_a_neighbour).collect();
    let simpler = |old: &Value| {
        simpler_values(old).into_iter().map(|new| (old.clone(), new)).collect::<Vec<_>>()
    };
    joined.into_iter().chain(values.into_iter().flat_map(simpler)).map(|(old, new)| {
        let mut simpler = question.clone();
        simpler.values_mut().filter(|value| **value == old).for_each(|value| *value = new.clone());
        simpler
    })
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
        Value::Map(entries) if entries.len() <= FEW => {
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
