//! A configuration or a vector whose values and numbers may be unknown.

use super::{Context, Encoder, Givens};
use crate::analysis::logic::GaveUp;
use crate::analysis::logic::{Crowd, Term};
use crate::eval::{Copies, Situation};
use crate::value::Value;

/// A process that keeps its identity.
#[derive(Clone, Debug)]
pub struct Named {
    pub process: usize,
    pub present: Term,
    pub value: Vec<Term>,
}

/// Some inputs, with no word on whose they are.
#[derive(Clone, Debug)]
pub enum Source {
    Copies { copies: Term, value: Vec<Term> },
    Crowd(Crowd),
}

#[derive(Clone, Debug)]
pub struct World {
    /// In the order of their processes.
    pub named: Vec<Named>,
    /// The values of the other processes that are present.
    pub anonymous: Vec<Source>,
    /// How many processes are present, named ones included.
    pub size: Term,
    pub pool: Vec<Source>,
    pub given: Givens,
    /// A copy for each member that is present, where the layout says how the stake is divided.
    pub members: Option<Vec<Source>>,
}

/// The refusal of an encoding that forgot who is who.
pub fn needs_identity() -> GaveUp {
    GaveUp::because("the property tells processes apart, so it cannot be decided by counting")
}

impl Source {
    pub fn size(&self) -> Term {
        match self {
            Self::Copies { copies, .. } => *copies,
            Self::Crowd(crowd) => crowd.size,
        }
    }
}

impl World {
    /// For expressions that read only `n` and `t`.
    pub fn empty() -> Self {
        let (named, anonymous, pool, given) = Default::default();
        Self { named, anonymous, size: 0.into(), pool, given, members: None }
    }

    /// A known configuration, in which the processes in `names` keep their identity.
    pub fn of(
        context: &Context<'_>,
        situation: &Situation<'_>,
        names: &[usize],
    ) -> Result<Self, GaveUp> {
        let input = &context.spec.input;
        let mut named = Vec::new();
        for &process in names {
            let slot = situation.slots.get(process);
            let value = slot.map(|value| context.encode(value, input)).transpose()?;
            let value = value.unwrap_or_else(|| context.zeros(input));
            named.push(Named { process, present: slot.is_some().into(), value });
        }
        let source = |value: &Value, copies: Copies| {
            Ok(Source::Copies { copies: copies.into(), value: context.encode(value, input)? })
        };
        let anonymous = (situation.slots.without(names).bag().groups().iter())
            .map(|(value, copies)| source(value, *copies))
            .collect::<Result<_, GaveUp>>()?;
        let pool =
            situation.pool.iter().map(|value| source(value, 1)).collect::<Result<_, GaveUp>>()?;
        let (size, given) =
            (situation.entries().size().into(), context.givens_of(situation.slots.known())?);
        Ok(Self { named, anonymous, size, pool, given, members: None })
    }

    /// That the spec is keyed, and neither this world nor its previous decision has the key.
    pub fn lacks_key(&self, context: Context<'_>) -> Result<Term, GaveUp> {
        let lacks = context.spec.lacks_key();
        lacks.map_or(Ok(false.into()), |it| Encoder::new(context, self, &[]).truth(&it))
    }

    pub fn named(&self, process: usize) -> Option<&Named> {
        let position = self.named.binary_search_by_key(&process, |named| named.process).ok()?;
        self.named.get(position)
    }

    pub fn named_present(&self) -> Term {
        Term::sum(self.named.iter().map(|named| named.present.indicator()))
    }

    /// The number and the value of each group of anonymous processes.
    pub fn groups(&self) -> impl Iterator<Item = (Term, &[Term])> {
        self.anonymous.iter().filter_map(|source| match source {
            Source::Copies { copies, value } => Some((*copies, value.as_slice())),
            Source::Crowd(_) => None,
        })
    }

    /// The unknowns that describe a world without crowds.
    pub fn unknowns(&self) -> Vec<Term> {
        let terms = self.listed_values().flat_map(|(present, value)| [&[present], value].concat());
        let mut unknowns: Vec<_> =
            terms.chain(self.given.leaves()).flat_map(Term::unknowns).collect();
        unknowns.sort();
        unknowns.dedup();
        unknowns
    }

    pub fn crowd(&self) -> Option<Crowd> {
        self.anonymous.iter().find_map(|source| match source {
            Source::Crowd(crowd) => Some(*crowd),
            Source::Copies { .. } => None,
        })
    }

    /// Each value that is not merely counted, with the condition under which it is present.
    pub fn listed_values(&self) -> impl Iterator<Item = (Term, &[Term])> {
        let named = self.named.iter().map(|named| (named.present, named.value.as_slice()));
        named.chain(self.groups().map(|(copies, value)| (copies.above(0), value)))
    }
}
