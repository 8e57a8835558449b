//! An unknown vector and an unknown configuration similar to it, laid out in one of several ways.

use super::layout::{Copies, Entries, Frame, Group, Layout, Style, VectorLayout};
use super::leaves::at_most;
use super::world::{Named, Source};
use super::{Context, Encoder, World, equal};
use crate::analysis::logic::GaveUp;
use crate::analysis::logic::{Crowd, Part, Term};
use crate::eval::{Known, Slots};
use crate::ir::{Expr, Type};
use crate::value::Value;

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
    pub(super) listed: Vec<Listed>,
    pub(super) pattern: Option<&'a Slots>,
    /// What every node knows, unless it may be anything.
    pub(super) known: Option<&'a Known>,
    pub(super) has_vector: bool,
}

/// Anonymous processes of one part that share a value.
#[derive(Clone)]
pub(super) struct Listed {
    pub part: Part,
    pub value: Vec<Term>,
    pub copies: Term,
    /// How many members hold that stake.
    pub members: Term,
}

impl<'a> Scene<'a> {
    /// With a vector, the processes must be able to agree.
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
            known: layout.known.map(Slots::known),
            has_vector: layout.vector.is_some(),
        };
        let (setting, sizes) = (context.survey.setting, context.sizes);
        if setting.has_given() {
            scene.add_given()?;
        }
        for process in &layout.names {
            scene.add_named(*process, layout.keeps_apart)?;
        }
        let mut vacant = sizes.n - layout.names.len();
        if context.spec.output == Type::Vector && vacant.as_number() != Some(0.into()) {
            return Err(super::world::needs_identity());
        }
        let anonymous = vacant.as_number() != Some(0.into());
        if let Some(vector) = &layout.vector {
            vacant = vacant - scene.add_entries(vector, vacant)?;
        }
        if anonymous {
            let added = scene.sources(&layout.added, Part::Added)?;
            let count = Term::sum(added.iter().map(Source::size));
            let fits = if scene.has_vector {
                setting.may_add(count, vacant)
            } else {
                count.at_most(vacant)
            };
            scene.facts.push(fits);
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

    /// Ever weaker bounds on the number of members, which keep a counterexample short.
    pub fn wishes(&self) -> Vec<Term> {
        let total = |members: &Vec<Source>| Term::sum(members.iter().map(Source::size));
        let members = self.vector.members.iter().map(total);
        members.flat_map(|members| [2, 3, 5, 8, 200].map(|most| members.at_most(most))).collect()
    }

    pub fn laid_out(context: Context<'a>, frame: Frame<'a>, style: &Style) -> Result<Self, GaveUp> {
        Self::new(context, &Layout::new(context, frame, style)?)
    }

    /// With a vector whose unknowns can be kept while the rest are eliminated.
    pub fn for_elimination(
        context: Context<'a>,
        frame: Frame<'a>,
        style: &Style,
    ) -> Result<Self, GaveUp> {
        Self::new(context, &Layout { keeps_apart: true, ..Layout::new(context, frame, style)? })
    }

    fn input(&self, known: Option<&Value>) -> Result<(Vec<Term>, Term), GaveUp> {
        let ty = &self.context.spec.input;
        let leaves = known
            .map_or_else(|| Ok(self.context.unknown(ty)), |value| self.context.encode(value, ty))?;
        let member = self.context.is_input(&leaves)?;
        Ok((leaves, member))
    }

    fn add_given(&mut self) -> Result<(), GaveUp> {
        let context = self.context;
        let given =
            self.known.map_or_else(|| Ok(context.unknown_givens()), |it| context.givens_of(it))?;
        self.vector_facts.push(context.may_be_given(&given)?);
        (self.vector.given, self.configuration.given) = (given.clone(), given);
        Ok(())
    }

    fn add_named(&mut self, process: usize, keeps_apart: bool) -> Result<(), GaveUp> {
        let slot = self.pattern.map(|pattern| pattern.get(process));
        // One value serves both: where both have the process they agree on it.
        let (value, member) = self.input(slot.flatten())?;
        let correct = Term::flag();
        self.configuration.named.push(Named { process, present: correct, value: value.clone() });
        if !self.has_vector {
            self.facts.push(member);
            return Ok(());
        }
        let present = slot.map_or_else(Term::flag, |slot| slot.is_some().into());
        if !self.context.survey.setting.has_slow_processes() {
            self.facts.push(correct.implies(present));
        }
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
                self.listed.push(Listed {
                    part,
                    value: value.clone(),
                    copies: *copies,
                    members: *copies,
                });
            }
        }
        Ok(sources)
    }

    /// Lays out the anonymous entries of the vector, among `seats` processes. Returns their number.
    fn add_entries(&mut self, layout: &VectorLayout<'_>, seats: Term) -> Result<Term, GaveUp> {
        let [least, most] = self.context.lengths()?;
        let only_length = (least == most).then_some(least);
        let (fixed, named) = (layout.length.or(only_length), self.vector.named_present());
        if seats.as_number() != Some(0.into()) {
            self.add_vector(&layout.anonymous, fixed.map_or_else(Term::var, |it| it - named))?;
        }
        // A length that varies is no unknown of its own, so the groups alone describe a vector.
        let listed = Term::sum(self.vector.anonymous.iter().map(Source::size));
        self.vector.size = fixed.unwrap_or(named + listed);
        let entries = self.vector.size - named;
        self.vector_facts.push(listed.equals(entries) & entries.between(0, seats));
        self.vector_facts.push(self.context.is_length(self.vector.size)?);
        if fixed.is_none() {
            self.vector_facts.push(self.fills_from_the_front(&layout.anonymous));
        }
        Ok(entries)
    }

    /// Of sorted entries that may be absent, the absent ones come last. A place is then a rank.
    fn fills_from_the_front(&self, entries: &Entries) -> Term {
        let Entries::Grouped(groups) = entries else { return true.into() };
        let optional = groups.iter().zip(&self.vector.anonymous);
        let copies: Vec<_> = optional
            .filter(|(group, _)| group.copies == Copies::AtMostOne)
            .map(|(_, source)| source.size())
            .collect();
        Term::all(copies.windows(2).map(|pair| pair[0].at_least(pair[1])))
    }

    /// Notes some of the vector's entries, and returns how many members hold their stake.
    fn list_entries(&mut self, part: Part, value: &[Term], copies: Term) -> Term {
        let mut members = copies;
        if self.context.spec.counts_members() {
            members = Term::var();
            self.facts.push(members.between(0, copies) & members.above(0).iff(copies.above(0)));
        }
        self.listed.push(Listed { part, value: value.to_vec(), copies, members });
        members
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
        let mut members = Vec::new();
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
            let copies = self.list_entries(Part::Kept, value, kept)
                + self.list_entries(Part::Dropped, value, *copies - kept);
            members.push(Source::Copies { copies, value: value.clone() });
        }
        let is_divided = self.context.spec.counts_members() && self.vector.named.is_empty();
        self.vector.members = is_divided.then_some(members);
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
        let member = self.context.is_output(&value)?;
        Ok((value, defined & member))
    }

    /// That the spec is keyed, and neither the vector, if any, nor the previous decision has the key.
    pub fn lacks_key(&self) -> Result<Term, GaveUp> {
        self.vector.lacks_key(self.context)
    }

    pub fn decision_is_an_output(&self) -> Result<Term, GaveUp> {
        self.context.is_output(&self.decision)
    }
}
