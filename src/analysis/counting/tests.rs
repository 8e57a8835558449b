//! What counting assumes of sums and of nested counts holds at its very edge.
//!
//! Each case finds the true greatest difference of two terms by enumeration. A false lemma would
//! rule it out.

use num_bigint::BigInt;

use super::Lowering;
use crate::analysis::encode::{Frame, Method, Scene, Style, Survey, interpreter};
use crate::analysis::logic::{Budget, GaveUp, Solver, Work};
use crate::analysis::setting::Sizes;
use crate::eval::Slots;
use crate::ir::Spec;
use crate::source::Source;
use crate::value::{Size, Value};

const DEFINITIONS: &str = "validity Edge
    input -2..=5
    def low = kth(vector, t + 1)
    def high = kth(vector, n - 2 * t)
    def small = [x for x in vector if x < 3]
    def backed = [x for x in vector if count(y in vector: y <= x) > t]
    def crowded = [x for x in vector if count(y in vector: y >= x - 1) > t]";

const PAIRS: [(&str, &str); 11] = [
    ("sum(vector)", "max(vector) + (n - t - 1) * min(vector)"),
    ("sum(vector)", "min(vector) + (n - t - 1) * max(vector)"),
    ("sum(vector)", "t * kth(vector, n - 2 * t + 1) + (n - 2 * t) * min(vector)"),
    ("sum([max(low, min(high, x)) for x in vector])", "t * high + (n - 2 * t) * low"),
    ("sum(small)", "max(small)"),
    ("sum(small) / size(small)", "min(small)"),
    ("sum(small) / size(small)", "max(small)"),
    ("(sum(small) + size(small)) / size(small)", "max(small)"),
    ("min(backed)", "median(vector)"),
    ("max(crowded)", "median(vector)"),
    ("count(x in vector: x == min(backed))", "0"),
];

fn size() -> Size {
    Size::new(7, 2).unwrap()
}

fn deciding(term: &str) -> Spec {
    let text = format!("{DEFINITIONS} output Int decide {term}");
    crate::types::check(&Source::new("edge.val", &text)).ok().unwrap().spec
}

fn vectors() -> impl Iterator<Item = Slots> {
    let digits = |code: i32| [0, 1, 2, 3, 4].map(|place| (code >> (3 * place) & 7) - 2);
    let bags = (0..1 << 15).map(digits).filter(|bag| bag.is_sorted());
    bags.map(|bag| [&bag.map(|x| Some(Value::int(x)))[..], &[None, None]].concat()[..].into())
}

fn greatest(spec: &Spec) -> BigInt {
    let (interpreter, term) = (interpreter(spec, size()), spec.decide.as_ref().unwrap());
    let values = vectors().filter_map(|vector| interpreter.decide(term, &vector).ok());
    let Some(Value::Int(greatest)) = values.max() else { panic!("the term is never an integer") };
    greatest
}

/// Whether the term can have this value, as far as all the lemmas know.
fn may_be(spec: &Spec, value: BigInt) -> Result<bool, GaveUp> {
    let (survey, budget) = (Survey::new(spec, &[], Method::Best), Budget::of(Work::UNLIMITED));
    let context = survey.context(spec, Sizes::just(size()), budget);
    let scene = Scene::laid_out(context, Frame::AnyVector, &Style::Counted)?;
    let (term, is_defined) = scene.decide(spec.decide.as_ref().unwrap(), &scene.vector)?;
    let mut lowering = Lowering::new(context, &scene.crowds)?;
    let formula = lowering.lower(is_defined & term[0].equals(value)) & scene.all_facts();
    for _ in 0..2 {
        lowering.sharpen();
    }
    Ok(Solver::solve(formula & lowering.take_lemmas(), budget)?.is_some())
}

#[test]
fn the_lemmas_allow_each_true_extreme() {
    for (left, right) in PAIRS.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]) {
        let spec = deciding(&format!("({left}) - ({right})"));
        assert_eq!(may_be(&spec, greatest(&spec)), Ok(true), "({left}) - ({right})");
    }
}
