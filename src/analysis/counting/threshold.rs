//! Sets that are unions of intervals of one key, and so can be counted exactly from how many
//! members lie at or below a few pivots.

use rustc_hash::FxHashMap;

use num_traits::Signed;

use crate::analysis::logic::{Binder, Linear, Node, Term};

/// `key <= pivot`, or its negation.
#[derive(Clone, Copy)]
struct Cut {
    key: Term,
    pivot: Term,
    at_most: bool,
}

pub struct Intervals {
    pub key: Term,
    pivots: Vec<Term>,
    probe: Binder,
    test: Term,
    /// Each comparison of the test, as a conjunction of cuts.
    cuts: FxHashMap<Term, Vec<Cut>>,
}

/// `side <= 0` as a cut.
fn cut(probe: Binder, side: &Linear) -> Option<Cut> {
    let (bound, rest) = side.split(|atom| probe.is_operand(atom));
    let (content, rest) = (bound.content(), rest.term());
    let at_most = bound.parts.first()?.1.is_positive();
    if rest.mentions(probe) {
        return None;
    }
    let key = if at_most { bound } else { bound.negated() }.reduced(&content).term();
    let pivot = if at_most { -rest } else { rest - 1 }.divided_by(content);
    if let Node::Div(dividend, divisor) = *key.node()
        && divisor.as_number().is_some()
    {
        let inner = cut(probe, &Linear::of(dividend - (pivot + 1) * divisor + 1))?;
        return Some(Cut { at_most: inner.at_most == at_most, ..inner });
    }
    Some(Cut { key, pivot, at_most })
}

impl Intervals {
    /// `None` unless the test sees the member only through comparisons of one key.
    pub fn of(probe: Binder, test: Term) -> Option<Self> {
        let test = probe.split_cases(test)?;
        let (mut cuts, mut all) = (FxHashMap::default(), Vec::new());
        for atom in probe.subterms(test).into_iter().filter(|atom| probe.sides(*atom).is_some()) {
            let sides = match *atom.node() {
                Node::AtMostZero(side) => vec![side],
                Node::IsZero(side) => vec![side, -side],
                _ => continue,
            };
            let own = sides
                .into_iter()
                .map(|side| cut(probe, &Linear::of(side)))
                .collect::<Option<Vec<_>>>()?;
            all.extend(&own);
            cuts.insert(atom, own);
        }
        let key = all.first().map_or_else(|| probe.leaf(0), |cut: &Cut| cut.key);
        let mut pivots: Vec<_> = all.iter().map(|cut| cut.pivot).collect();
        pivots.sort();
        pivots.dedup();
        all.iter().all(|cut| cut.key == key).then_some(Self { key, pivots, probe, test, cuts })
    }

    /// The test where the key is `point`, or above every pivot.
    fn at(&self, point: Option<Term>) -> Term {
        self.probe.rewrite(self.test, |atom| {
            let holds = |cut: &Cut| {
                point.map_or(false.into(), |point| point.at_most(cut.pivot)).iff(cut.at_most.into())
            };
            self.cuts.get(&atom).map(|cuts| Term::all(cuts.iter().map(holds)))
        })
    }

    /// How many of `size` members pass the test: a step function is the sum of its steps.
    pub fn count(&self, size: Term, mut at_or_below: impl FnMut(Term) -> Term) -> Term {
        let mut steps = vec![self.at(None).ite(size, 0)];
        for (index, pivot) in self.pivots.iter().enumerate() {
            let (before, after) = (self.at(Some(*pivot)), self.at(Some(*pivot + 1)));
            if before != after {
                let repeated =
                    Term::any(self.pivots[..index].iter().map(|earlier| earlier.equals(*pivot)));
                let members = at_or_below(*pivot);
                steps.push(repeated.ite(0, before.ite(members, 0) - after.ite(members, 0)));
            }
        }
        Term::sum(steps)
    }
}
