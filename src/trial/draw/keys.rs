//! Joins questions about one key each into a question of a keyed spec.

use rand::seq::SliceRandom;

use super::members::Seating;
use super::{Questions, Rng, Scale};
use crate::value::{Dice, Domain, Manner, Question, Value};

/// Just past the usual caps.
const MANY_KEYS: [usize; 6] = [12, 20, 40, 70, 300, 1100];
/// Of all members together. It bounds the length of a line.
const MOST_VALUES: usize = 6000;
/// Further keys repeat these, so that they cost the solver nothing.
const MOST_COLUMNS: usize = 3;

impl Questions<'_> {
    /// `columns` have the same members, and there is one. With their seating, more may be drawn.
    pub(super) fn keyed(
        &self,
        mut columns: Vec<Question>,
        seating: Option<&Seating>,
        rng: &mut Rng,
    ) -> Question {
        let Domain::Map(domain, _) = &self.signature.input else { return columns.swap_remove(0) };
        let count = self.number_of_keys(columns[0].vector.len(), rng).max(columns.len());
        if let Some(seating) = seating {
            columns.resize_with(count.min(MOST_COLUMNS), || self.column(seating, rng));
        }
        let mut keys = self.values.distinct(domain, count, Manner::draw(rng), rng);
        keys.shuffle(rng);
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
            return (*rng.pick(&MANY_KEYS)).min(MOST_VALUES / members);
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
