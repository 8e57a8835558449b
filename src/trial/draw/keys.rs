//! Joins questions about one key each into a question of a keyed spec.

use rand::seq::SliceRandom;

use super::members::Seating;
use super::{Column, Questions, Rng, Scale};
use crate::ir::{Given, Kind};
use crate::value::{Dice, Domain, Manner, Question, Region, Value};

/// Just past the usual caps.
const MANY_KEYS: [usize; 6] = [12, 20, 40, 70, 300, 1100];
/// Of all members together. It bounds the length of a line.
const MOST_VALUES: usize = 6000;
/// Further keys repeat these, so that they cost the solver nothing.
const MOST_COLUMNS: usize = 3;
/// Where a rule reads `key`, the solver must judge each.
const MOST_KEYS_TOLD_APART: usize = 20;

impl Questions<'_> {
    /// If the spec reads `key`, one that it names or one like those.
    pub(super) fn telling_key(&self, rng: &mut Rng) -> Option<Value> {
        let Domain::Map(domain, _) = &self.signature.input else { return None };
        self.spec.reads(Given::Key).then(|| {
            let (any, literal) = (Manner::draw(rng), Region::Literal(rng.below(usize::MAX)));
            self.values.draw(
                domain,
                if rng.one_in(4) { any } else { Manner { region: literal, ..any } },
                rng,
            )
        })
    }

    /// The question that has this column. With its seating, further keys get columns of their own.
    pub fn whole(
        &self,
        Column { question, key }: Column,
        seating: Option<&Seating>,
        rng: &mut Rng,
    ) -> Question {
        let Domain::Map(domain, _) = &self.signature.input else { return question };
        let count = self.number_of_keys(question.vector.len(), rng);
        let mut columns = vec![question];
        for _ in 1..count.min(MOST_COLUMNS) {
            columns.extend(seating.and_then(|it| self.column(it, None, rng)).map(|it| it.question));
        }
        let mut keys = self.values.distinct(domain, count, Manner::draw(rng), rng);
        keys.shuffle(rng);
        if let Some(key) = key {
            keys.retain(|other| *other != key);
            keys.insert(0, key);
        }
        let mut table: Vec<_> = keys.into_iter().zip(columns.iter().cycle()).collect();
        table.sort_by(|(first, _), (second, _)| first.cmp(second));

        let first = &columns[0];
        let slot = |member: usize| {
            first.vector[member].as_ref().map(|_| row(&table, |it| it.vector[member].as_ref()))
        };
        Question {
            vector: (0..first.vector.len()).map(slot).collect(),
            previous: first.previous.as_ref().map(|_| row(&table, |it| it.previous.as_ref())),
            ..first.clone()
        }
    }

    fn number_of_keys(&self, members: usize, rng: &mut Rng) -> usize {
        if self.scale == Scale::Large && rng.one_in(10) {
            let is_costly = self.spec.rules.iter().any(|rule| rule.body.reads(&Kind::Key));
            let most = if is_costly { MOST_KEYS_TOLD_APART } else { MOST_VALUES / members };
            return (*rng.pick(&MANY_KEYS)).min(most).max(1);
        }
        *rng.pick(&[1, 1, 2, 2, 3, 5])
    }
}

/// The map of what `part` holds in each key's column.
fn row(table: &[(Value, &Question)], part: impl Fn(&Question) -> Option<&Value>) -> Value {
    let entry = |(key, column): &(Value, &Question)| match part(column)? {
        Value::Option(held) => Some((key.clone(), held.as_deref()?.clone())),
        _ => None,
    };
    Value::Map(table.iter().filter_map(entry).collect())
}
