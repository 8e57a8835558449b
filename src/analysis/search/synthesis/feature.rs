//! What a condition in Λ may ask about the vector.

use crate::analysis::counting::Lowering;
use crate::analysis::encode::Style;
use crate::analysis::encode::{Scene, equal};
use crate::analysis::logic::{Node, Term};
use crate::ir::{Given, Type};
use crate::value::Value;

/// Something that Λ can read off the vector.
pub enum Feature {
    /// The leaves of something that every node knows.
    Given(Given, Vec<Term>),
    /// Whether a named process has an entry, and its leaves.
    Slot { process: usize, present: Term, leaves: Vec<Term> },
    /// The leaves of the entry of this rank.
    Ranked { rank: usize, leaves: Vec<Term> },
    /// How many anonymous entries have this value.
    Copies { value: Value, count: Term },
    /// How many anonymous entries pass a test, which may read the decision.
    Passing { test: Term, count: Term },
    /// How many entries there are, where that varies.
    Length(Term),
}

impl Feature {
    pub fn unknowns(&self) -> Vec<Term> {
        match self {
            Self::Slot { present, leaves, .. } => [&[*present], leaves.as_slice()].concat(),
            Self::Ranked { leaves, .. } | Self::Given(_, leaves) => leaves.clone(),
            Self::Copies { count, .. } | Self::Passing { count, .. } | Self::Length(count) => {
                vec![*count]
            }
        }
    }
}

/// The features of a scene's vector, and the equations that define the new unknowns among them.
pub fn features(
    scene: &Scene<'_>,
    style: &Style,
    lowering: &mut Lowering<'_>,
) -> (Vec<Feature>, Term) {
    let (vector, context) = (&scene.vector, &scene.context);
    let mut features: Vec<_> = (vector.named.iter())
        .map(|named| Feature::Slot {
            process: named.process,
            present: named.present,
            leaves: named.value.clone(),
        })
        .collect();
    // First, for the tests of other features may read them.
    features
        .splice(0..0, vector.given.iter().map(|(it, leaves)| Feature::Given(it, leaves.into())));
    let mut definitions = Vec::new();
    match (style, vector.crowd()) {
        (Style::Listed(values), _) => {
            let groups = vector.groups().zip(values);
            features.extend(
                groups.map(|((count, _), value)| Feature::Copies { value: value.clone(), count }),
            );
        }
        (_, Some(crowd)) => {
            let readable = |unknown: &Term| {
                scene.decision.contains(unknown)
                    || vector.given.leaves().any(|leaf| leaf == *unknown)
                    || [context.sizes.n, context.sizes.t].contains(unknown)
            };
            let mut tests = lowering.asked();
            tests.retain(|test| test.unknowns().iter().all(readable));
            let (input, output) = (&context.spec.input, &context.spec.output);
            let reads_decision = tests
                .iter()
                .flat_map(|test| test.unknowns())
                .any(|unknown| scene.decision.contains(&unknown));
            if !reads_decision
                && (output.is_like(input) || output.is_like(&Type::option(input.clone())))
            {
                let width = context.width(input);
                tests.push(equal(
                    &lowering.probe().leaves(width),
                    &scene.decision[scene.decision.len() - width..],
                ));
            }
            for test in tests {
                let test = if let Node::Not(inner) = *test.node() { inner } else { test };
                let count = Term::var();
                definitions.push(count.equals(lowering.ask(crowd, test)));
                features.push(Feature::Passing { test, count });
            }
        }
        _ => features.extend(
            (1..)
                .zip(vector.groups())
                .map(|(rank, (_, leaves))| Feature::Ranked { rank, leaves: leaves.to_vec() }),
        ),
    }
    let is_read_off = vector.anonymous.is_empty() || matches!(style, Style::Listed(_));
    if !is_read_off && context.lengths().is_ok_and(|[least, most]| least != most) {
        let length = Term::var();
        definitions.push(length.equals(vector.size));
        features.push(Feature::Length(length));
    }
    (features, Term::all(definitions))
}
