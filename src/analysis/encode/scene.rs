//! An unknown vector and an unknown configuration similar to it, laid out in one of several ways.

use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

use num_bigint::BigInt;

use super::layout::{Copies, Entries, Frame, Group, Layout, Style};
use super::leaves::at_most;
use super::world::{Named, Source};
use super::{Context, Encoder, World, equal};
use crate::analysis::logic::GaveUp;
use crate::analysis::logic::{Crowd, Model, Part, Term};
use crate::analysis::setting::Scenario;
use crate::ir::{Expr, Type};
use crate::value::{Configuration, Size, Value};

/// The members of each part of a crowd, as leaves with a number of copies.
pub type Census = FxHashMap<Part, Vec<(Vec<BigInt>, usize)>>;

/// One answer to a question about a scene.
#[derive(Clone, Debug)]
pub struct Instance {
    pub size: Size,
    /// Empty where the scene has no vector.
    pub vector: Configuration,
    pub scenario: Scenario,
    pub decision: Value,
}

#[derive(Clone)]
pub struct Scene<'a> {
    pub context: Context<'a>,
    pub vector: World,
    pub configuration: World,
    /// Unknowns that nothing constrains yet.
    pub decision: Vec<Term>,
    /// The size of each part that is counted.
    pub crowds: Vec<(Part, Term)>,
    /// What makes the vector a vector.
    pub vector_facts: Vec<Term>,
    /// What makes the configuration a configuration, and similar to the vector.
    pub facts: Vec<Term>,
    listed: Vec<(Part, Term, Vec<Term>)>,
    pattern: Option<&'a Configuration>,
    has_vector: bool,
}

impl<'a> Scene<'a> {
    /// With a vector, the processes must be able to agree: that is why the two share a process.
    pub fn new(context: Context<'a>, layout: &Layout<'a>) -> Result<Self, GaveUp> {
        let mut scene = Self {
            context,
            vector: World::empty(),
            configuration: World::empty(),
            decision: context.unknown(&context.spec.output),
            crowds: Vec::new(),
            vector_facts: Vec::new(),
            facts: vec![context.sizes.range],
            listed: Vec::new(),
            pattern: layout.vector.as_ref().and_then(|vector| vector.pattern),
            has_vector: layout.vector.is_some(),
        };
        let (setting, sizes) = (context.survey.setting, context.sizes);
        for process in &layout.names {
            scene.add_named(*process, layout.keeps_apart)?;
        }
        let mut vacant = sizes.n - layout.names.len();
        if context.spec.output == Type::Vector && vacant.as_number() != Some(0.into()) {
            return Err(super::world::needs_identity());
        }
        let anonymous = vacant.as_number() != Some(0.into());
        if let Some(vector) = &layout.vector {
            scene.vector.size = setting.vector_length(sizes);
            let entries = scene.vector.size - scene.vector.named_present();
            if anonymous {
                scene.add_vector(&vector.anonymous, entries)?;
            }
            let listed = Term::sum(scene.vector.anonymous.iter().map(Source::size));
            scene.vector_facts.push(listed.equals(entries) & entries.between(0, vacant));
            vacant = vacant - entries;
        }
        if anonymous {
            let added = scene.sources(&layout.added, Part::Added)?;
            scene.facts.push(setting.may_add(Term::sum(added.iter().map(Source::size)), vacant));
            scene.join(added);
        }
        let world = &mut scene.configuration;
        let size = world.named_present() + Term::sum(world.anonymous.iter().map(Source::size));
        world.size = size;
        scene.facts.push(setting.is_configuration(sizes, size));
        if let Some(pool) = &layout.pool {
            let known = scene.sources(pool, Part::Known)?;
            scene.facts.push(setting.may_know(
                sizes,
                size,
                Term::sum(known.iter().map(Source::size)),
            ));
            scene.configuration.pool.extend(known);
        } else {
            scene.configuration.pool.clear();
        }
        Ok(scene)
    }

    pub fn laid_out(context: Context<'a>, frame: Frame<'a>, style: &Style) -> Result<Self, GaveUp> {
        Self::new(context, &Layout::new(context, frame, style)?)
    }

    /// With any vector, whose unknowns can be kept while the rest are eliminated.
    pub fn for_elimination(context: Context<'a>, style: &Style) -> Result<Self, GaveUp> {
        Self::new(
            context,
            &Layout { keeps_apart: true, ..Layout::new(context, Frame::AnyVector, style)? },
        )
    }

    fn input(&self, known: Option<&Value>) -> Result<(Vec<Term>, Term), GaveUp> {
        let ty = &self.context.spec.input;
        let leaves = known
            .map_or_else(|| Ok(self.context.unknown(ty)), |value| self.context.encode(value, ty))?;
        let member = self.context.member(&leaves, ty)?;
        Ok((leaves, member))
    }

    fn add_named(&mut self, process: usize, keeps_apart: bool) -> Result<(), GaveUp> {
        let slot = self.pattern.map(|pattern| pattern.get(process).and_then(Option::as_ref));
        // One value serves both: where both have the process they agree on it.
        let (value, member) = self.input(slot.flatten())?;
        let correct = Term::flag();
        self.configuration.named.push(Named { process, present: correct, value: value.clone() });
        if !self.has_vector {
            self.facts.push(member);
            return Ok(());
        }
        let present = slot.map_or_else(Term::flag, |slot| slot.is_some().into());
        let copies = (present & !correct).indicator();
        self.configuration.pool.push(Source::Copies { copies, value: value.clone() });
        if slot.is_some() || !keeps_apart {
            self.facts.push(member);
            self.vector.named.push(Named { process, present, value });
        } else {
            let (entry, entry_member) = self.input(None)?;
            self.facts.push(member & present.implies(equal(&entry, &value)));
            self.vector_facts.push(entry_member);
            self.vector.named.push(Named { process, present, value: entry });
        }
        Ok(())
    }

    fn counted(&mut self, part: Part, size: Term) -> Term {
        self.facts.push(size.at_least(0));
        self.crowds.push((part, size));
        size
    }

    /// The values and sizes of groups, and what they must satisfy.
    fn groups(&self, groups: &[Group]) -> Result<(Vec<Source>, Term), GaveUp> {
        let (mut sources, mut facts, mut previous) = (Vec::new(), Vec::new(), None::<Vec<Term>>);
        for group in groups {
            let (value, member) = self.input(group.value.as_ref())?;
            let copies = match group.copies {
                Copies::Any => Term::var(),
                Copies::AtMostOne => Term::flag().indicator(),
                Copies::Exactly(copies) => copies.into(),
            };
            facts.extend([copies.at_least(0), member]);
            if group.value.is_none() {
                facts.extend(
                    previous.replace(value.clone()).map(|previous| at_most(&previous, &value)),
                );
            }
            sources.push(Source::Copies { copies, value });
        }
        Ok((sources, Term::all(facts)))
    }

    fn sources(&mut self, entries: &Entries, part: Part) -> Result<Vec<Source>, GaveUp> {
        let Entries::Grouped(groups) = entries else {
            let parts = part.alone();
            return Ok(vec![Source::Crowd(Crowd { parts, size: self.counted(part, Term::var()) })]);
        };
        let (sources, facts) = self.groups(groups)?;
        self.facts.push(facts);
        for source in &sources {
            if let Source::Copies { copies, value } = source {
                self.listed.push((part, *copies, value.clone()));
            }
        }
        Ok(sources)
    }

    fn add_vector(&mut self, entries: &Entries, size: Term) -> Result<(), GaveUp> {
        let Entries::Grouped(groups) = entries else {
            let kept = self.counted(Part::Kept, Term::var());
            let dropped = self.counted(Part::Dropped, size - kept);
            let crowd = |parts, size| Source::Crowd(Crowd { parts, size });
            self.vector.anonymous.push(crowd(&[Part::Kept, Part::Dropped], size));
            self.configuration.anonymous.push(crowd(&[Part::Kept], kept));
            self.configuration.pool.push(crowd(&[Part::Dropped], dropped));
            return Ok(());
        };
        let (sources, facts) = self.groups(groups)?;
        self.vector_facts.push(facts);
        for (source, group) in sources.iter().zip(groups) {
            let Source::Copies { copies, value } = source else { continue };
            let kept = if group.copies == Copies::Exactly(1) {
                Term::flag().indicator()
            } else {
                Term::var()
            };
            self.facts.push(kept.between(0, *copies));
            self.configuration
                .anonymous
                .push(Source::Copies { copies: kept, value: value.clone() });
            self.configuration
                .pool
                .push(Source::Copies { copies: *copies - kept, value: value.clone() });
            self.listed.extend([
                (Part::Kept, kept, value.clone()),
                (Part::Dropped, *copies - kept, value.clone()),
            ]);
        }
        self.vector.anonymous = sources;
        Ok(())
    }

    /// Adds sources to the configuration, merged with those that rules cannot tell from them.
    fn join(&mut self, added: Vec<Source>) {
        let sources = &mut self.configuration.anonymous;
        for source in added {
            let merged = sources.iter_mut().any(|held| match (held, &source) {
                (Source::Crowd(kept), Source::Crowd(added)) => {
                    *kept =
                        Crowd { parts: &[Part::Kept, Part::Added], size: kept.size + added.size };
                    true
                }
                (
                    Source::Copies { copies, value },
                    Source::Copies { copies: more, value: same },
                ) if value == same => {
                    *copies = *copies + *more;
                    true
                }
                _ => false,
            });
            if !merged {
                sources.push(source);
            }
        }
    }

    pub fn all_facts(&self) -> Term {
        Term::all(self.facts.iter().chain(&self.vector_facts).copied())
    }

    /// Whether a rule holds for the configuration and `decision`, and whether it is defined.
    pub fn rule(&self, rule: &Expr, decision: &[Term]) -> Result<(Term, Term), GaveUp> {
        Encoder::new(self.context, &self.configuration, decision)
            .apart(|encoder| encoder.truth(rule))
    }

    /// Has a model exactly if the rule, which must be defined, can be false. It must never be negated.
    pub fn breaks(&self, rule: &Expr, decision: &[Term]) -> Result<Term, GaveUp> {
        Encoder::new(self.context, &self.configuration, decision).can_be(rule, false)
    }

    /// The same scene with this many correct processes, so that a product with their number is
    /// linear.
    pub fn with_correct(&self, correct: usize) -> Self {
        let mut scene = self.clone();
        let world = &mut scene.configuration;
        scene.facts.push(world.size.equals(correct));
        world.size = correct.into();
        let anonymous = world.size - world.named_present();
        if let [Source::Crowd(crowd)] = &mut world.anonymous[..] {
            crowd.size = anonymous;
        }
        scene
    }

    /// Whether every rule holds. They must be known to be defined.
    pub fn admits(&self, decision: &[Term]) -> Result<Term, GaveUp> {
        let rules =
            self.context.spec.rules.iter().map(|rule| Ok(self.rule(&rule.body, decision)?.0));
        Ok(Term::all(rules.collect::<Result<Vec<_>, GaveUp>>()?))
    }

    /// The vector. Without one Λ must be a constant, which only needs to know who the processes are.
    pub fn seen_by_lambda(&self) -> &World {
        if self.has_vector { &self.vector } else { &self.configuration }
    }

    /// The value of `lambda` on a world, and whether it is defined and of the output type.
    pub fn decide(&self, lambda: &Expr, world: &World) -> Result<(Vec<Term>, Term), GaveUp> {
        let (value, defined) =
            Encoder::new(self.context, world, &[]).apart(|encoder| encoder.leaves(lambda))?;
        let member = self.context.member(&value, &self.context.spec.output)?;
        Ok((value, defined & member))
    }

    pub fn decision_is_an_output(&self) -> Result<Term, GaveUp> {
        self.context.member(&self.decision, &self.context.spec.output)
    }

    /// The vector and the configuration of a model, with the census for what was only counted.
    pub fn read(&self, model: &Model, census: &Census) -> Result<Instance, GaveUp> {
        let (context, size) = (&self.context, self.context.sizes.read(model)?);
        let input = &context.spec.input;
        let bag = |parts: &[Part]| {
            let mut bag: BTreeMap<Value, usize> = BTreeMap::new();
            for (_, copies, value) in self.listed.iter().filter(|(part, ..)| parts.contains(part)) {
                *bag.entry(context.read(value, input, model)).or_default() +=
                    model.count(*copies).unwrap_or(1);
            }
            for (value, copies) in parts.iter().filter_map(|part| census.get(part)).flatten() {
                *bag.entry(context.decode(&mut value.iter().cloned(), input)).or_default() +=
                    copies;
            }
            bag.retain(|_, copies| *copies > 0);
            bag
        };
        let with_named = |world: &World| {
            let mut slots: Configuration = vec![None; size.n()];
            for named in world.named.iter().filter(|named| model.holds(named.present)) {
                slots[named.process] = Some(context.read(&named.value, input, model));
            }
            slots
        };
        let one_by_one = |bag: BTreeMap<_, _>| {
            bag.into_iter().flat_map(|(value, copies)| std::iter::repeat_n(value, copies))
        };
        let seats: Vec<_> =
            (0..size.n()).filter(|process| self.configuration.named(*process).is_none()).collect();

        let mut vector = self.pattern.cloned().unwrap_or_else(|| with_named(&self.vector));
        if self.pattern.is_none() {
            for (seat, value) in seats.iter().zip(one_by_one(bag(&[Part::Kept, Part::Dropped]))) {
                vector[*seat] = Some(value);
            }
        }
        let (mut kept, mut added) = (bag(&[Part::Kept]), one_by_one(bag(&[Part::Added])));
        let mut proposals = with_named(&self.configuration);
        for seat in seats {
            proposals[seat] = match &vector[seat] {
                None => added.next(),
                Some(entry) => kept.get_mut(entry).filter(|left| **left > 0).map(|left| {
                    *left -= 1;
                    entry.clone()
                }),
            };
        }
        let mut pool = bag(&[Part::Known]);
        if !self.configuration.pool.is_empty() {
            let dropped = vector.iter().zip(&proposals).filter(|(_, proposal)| proposal.is_none());
            pool.extend(dropped.filter_map(|(entry, _)| Some((entry.clone()?, 1))));
        }
        if !self.has_vector {
            vector.clear();
        }
        let scenario = Scenario { proposals, pool: pool.into_keys().collect() };
        Ok(Instance {
            size,
            vector,
            scenario,
            decision: context.read(&self.decision, &context.spec.output, model),
        })
    }
}
