//! The ways to lay out processes: counted, in groups, or one by one.

use super::{Context, Method};
use crate::analysis::logic::{GaveUp, Term};
use crate::eval::{self, Bag, Slots};
use crate::value::{Size, Value};

/// Up to this many values, one count a value beats reasoning about sets.
const FEW_VALUES: usize = 8;
const MOST_LISTED_VALUES: usize = 300;
/// Beyond this many processes, listing them only burns the work that is left.
const MOST_SORTED: usize = 40;
const MOST_MEMBERS: usize = 8;

/// The vectors that a question is about.
#[derive(Clone, Copy, Debug)]
pub enum Frame<'a> {
    /// None: it is about any configuration.
    Alone,
    AnyVector,
    /// This one. If it has no slots, any configuration in its instance.
    Known(&'a Slots),
}

impl Frame<'_> {
    pub fn has_vector(self) -> bool {
        match self {
            Self::Alone => false,
            Self::AnyVector => true,
            Self::Known(slots) => !slots.is_empty(),
        }
    }
}

/// How anonymous processes are laid out.
#[derive(Clone, Debug)]
pub enum Style {
    Counted,
    /// One count for each value of a small type.
    Listed(Vec<Value>),
    /// One count for each of a few values, known or not. It misses scenes, so it proves nothing.
    Few(Vec<Option<Value>>),
    /// One unknown value a process, in order.
    Sorted,
    /// Like `Few`, with as many values as there are units of stake, so that it misses none.
    Members,
    /// No process is anonymous.
    Direct,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Copies {
    Any,
    AtMostOne,
    Exactly(eval::Copies),
}

/// Anonymous processes that share one value, which may be known.
#[derive(Clone, Debug)]
pub struct Group {
    pub value: Option<Value>,
    pub copies: Copies,
}

/// How the values of anonymous processes are represented.
#[derive(Clone, Debug)]
pub enum Entries {
    /// By counts of the sets that the expressions ask about.
    Counted,
    /// In groups; those of unknown value are in order.
    Grouped(Vec<Group>),
}

#[derive(Clone, Debug)]
pub struct VectorLayout<'a> {
    pub anonymous: Entries,
    /// A vector that fixes the named processes and the seats of the others.
    pub pattern: Option<&'a Slots>,
    /// The number of entries, where that is narrower than the setting says.
    pub length: Option<Term>,
}

#[derive(Clone, Debug)]
pub struct Layout<'a> {
    /// The processes that keep their identity, in order.
    pub names: Vec<usize>,
    /// Slots that say what every node knows; with none, that may be anything.
    pub known: Option<&'a Slots>,
    /// `None` where the question is about a configuration alone.
    pub vector: Option<VectorLayout<'a>>,
    /// The correct processes that the vector lacks.
    pub added: Entries,
    /// `None` where no rule reads the pool.
    pub pool: Option<Entries>,
    /// Whether a named process has separate unknowns for its entry and for its proposal.
    pub keeps_apart: bool,
}

/// The layouts that cover every scene, cheapest first.
pub fn complete_styles(context: Context<'_>) -> Vec<Style> {
    let up_to = |most, style| context.sizes.only.filter(|size| size.n() <= most).map(|_| style);
    let mut styles = Vec::new();
    if context.survey.names.is_some() {
        let values = context.inputs(MOST_LISTED_VALUES);
        if values.as_ref().is_none_or(|values| values.len() > FEW_VALUES)
            || context.survey.method == Method::Counting
        {
            styles.push(Style::Counted);
        }
        styles.extend(values.map(Style::Listed));
        styles.extend(match context.spec.counts_members() {
            true => up_to(MOST_MEMBERS, Style::Members),
            false => up_to(MOST_SORTED, Style::Sorted),
        });
    }
    styles.extend(up_to(Size::MAX_PROCESSES, Style::Direct));
    styles
}

/// The anonymous entries of a vector, each value with its number of copies.
pub fn anonymous_entries(context: Context<'_>, vector: &Slots) -> Bag {
    vector.without(context.survey.names.as_deref().unwrap_or_default()).bag()
}

fn groups(values: impl IntoIterator<Item = Option<Value>>, copies: Copies) -> Vec<Group> {
    values.into_iter().map(|value| Group { value, copies }).collect()
}

impl<'a> Layout<'a> {
    pub fn new(context: Context<'_>, frame: Frame<'a>, style: &Style) -> Result<Self, GaveUp> {
        let mut names = context.survey.names.clone().unwrap_or_default();
        let both = |entries: Entries| (entries.clone(), entries);
        let (entries, added) = match style {
            Style::Counted => both(Entries::Counted),
            Style::Listed(values) => {
                both(Entries::Grouped(groups(values.iter().cloned().map(Some), Copies::Any)))
            }
            Style::Few(values) => {
                both(Entries::Grouped(groups(values.iter().cloned(), Copies::Any)))
            }
            Style::Members => {
                both(Entries::Grouped(groups(vec![None; context.size()?.n()], Copies::Any)))
            }
            Style::Sorted => {
                let system = context.system()?;
                let size = system.size;
                let fewest =
                    if frame.has_vector() { system.lengths.least } else { system.fewest_correct() };
                let certain = fewest.saturating_sub(names.len());
                let listed = |most: usize| {
                    let optional = groups(
                        vec![None; most.min(size.n() - names.len()).saturating_sub(certain)],
                        Copies::AtMostOne,
                    );
                    Entries::Grouped(
                        [groups(vec![None; certain], Copies::Exactly(1)), optional].concat(),
                    )
                };
                let added = match frame.has_vector() {
                    false => listed(size.n()),
                    true => Entries::Grouped(groups(
                        vec![None; size.n() - system.lengths.least],
                        Copies::AtMostOne,
                    )),
                };
                (listed(system.lengths.most), added)
            }
            Style::Direct => {
                names = context.everyone()?;
                both(Entries::Grouped(Vec::new()))
            }
        };
        let vector = match frame {
            Frame::Alone => None,
            Frame::Known(_) if !frame.has_vector() => None,
            Frame::AnyVector => {
                Some(VectorLayout { anonymous: entries, pattern: None, length: None })
            }
            Frame::Known(vector) => {
                let group = |(value, copies): &(Value, eval::Copies)| Group {
                    value: Some(value.clone()),
                    copies: Copies::Exactly(*copies),
                };
                let groups =
                    anonymous_entries(context, vector).groups().iter().map(group).collect();
                let anonymous = Entries::Grouped(groups);
                Some(VectorLayout { anonymous, pattern: Some(vector), length: None })
            }
        };
        let pool =
            context.survey.setting.has_pool.then(|| {
                if matches!(style, Style::Few(_)) { added.clone() } else { Entries::Counted }
            });
        let known = if let Frame::Known(slots) = frame { Some(slots) } else { None };
        Ok(Self { names, known, vector, added, pool, keeps_apart: false })
    }
}
