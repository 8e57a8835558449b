//! On random expressions and vectors, every layout allows the interpreter's value, with all the
//! lemmas that it has. Those that list the entries allow no other.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Context, Encoder, Frame, Method, Scene, Style, Survey, interpreter};
use crate::analysis::counting::Lowering;
use crate::analysis::logic::{Budget, GaveUp, Solver, Term, Work};
use crate::analysis::setting::Sizes;
use crate::eval::{Known, Slots};
use crate::ir::{Comparison, Expr, Spec, Var};
use crate::source::Source;
use crate::value::{Size, Value};

const INPUTS: std::ops::RangeInclusive<i32> = -2..=3;

/// `I` is a number, `B` a bag, `O` an option, and `E` and `W` are numbers that may read `x`.
const NUMBERS: [&str; 27] = [
    "I + I",
    "I * I",
    "I / I",
    "I % I",
    "I / (abs(I) + 1)",
    "sqrt(I)",
    "floor(10 * sqrt(abs(I) * 1.5), 0)",
    "floor(I * 1.5 / (abs(I) + 0.5), 0)",
    "clamp(I, I, I)",
    "O ?? I",
    "match Some(O) { Some(Some(1)) => I, Some(None) => I, _ => 7 }",
    "if I <= I then I else I",
    "min(B)",
    "max(B)",
    "mode(B)",
    "kth(B, I)",
    "size(B)",
    "sum(B)",
    "count(x in B: E <= I)",
    "let b = B in sum(b) / size(b)",
    "let b = ranks(B, 2, 4) in sum(b) / size(b)",
    "let b = ranks(B, t, n - t) in (sum(b) + size(b) / 2) / size(b)",
    "let b = B in sum([E * W for x in b]) / sum([W for x in b])",
    "let b = B in sum([3 * E * W for x in b]) / (2 * sum([W for x in b]))",
    "let b = B in (sum([W * E for x in b]) + I) / sum([W for x in b])",
    "let b = B in sum([E for x in b]) / sum([W for x in b])",
    "let b = B in (sum([E for x in b]) + 1) / sum([W for x in b])",
];
const LEAVES: [&str; 6] = ["2", "median(vector)", "min(vector)", "max(vector)", "now", "-1"];
const BAGS: [&str; 5] =
    ["vector", "vector", "[E for x in B]", "[x for x in B if E > 0]", "ranks(B, I, I + 2)"];
const OPTIONS: [&str; 2] = ["previous", "if I > 0 then Some(I) else None"];
const ELEMENTS: [&str; 6] = ["x", "x", "x * x", "7 / (x * x + 1)", "sqrt(x + 2)", "clamp(x, 0, 2)"];
const WEIGHTS: [&str; 4] = ["x", "x + 2", "x + 3", "abs(x)"];

fn expand(form: &str, depth: u32, rng: &mut ChaCha8Rng) -> String {
    let weight = *WEIGHTS.choose(rng).unwrap();
    let piece = |symbol: char| {
        let forms: &[&str] = match symbol {
            'I' if depth == 0 => &LEAVES,
            'I' => &NUMBERS,
            'B' if depth == 0 => &BAGS[..1],
            'B' => &BAGS,
            'O' if depth == 0 => &OPTIONS[..1],
            'O' => &OPTIONS,
            'E' => &ELEMENTS,
            'W' => &[weight],
            other => return other.to_string(),
        };
        format!("({})", expand(forms.choose(rng).unwrap(), depth.saturating_sub(1), rng))
    };
    form.chars().map(piece).collect()
}

/// That the scene's vector has the entries of this one, and that every node knows the same.
fn is_vector(scene: &Scene<'_>, vector: &Slots) -> Result<Term, GaveUp> {
    let (context, var) = (scene.context, Var::fresh("x"));
    let mut encoder = Encoder::new(context, &scene.vector, &[]);
    let known = context.givens_of(vector.known())?;
    let mut facts: Vec<_> =
        known.leaves().zip(scene.vector.given.leaves()).map(|(a, b)| a.equals(b)).collect();
    for (value, copies) in vector.bag().groups() {
        let input = &context.spec.input;
        let test =
            var.of_type(input).compare(Comparison::Equal, Expr::literal(value.clone(), input));
        facts
            .push(encoder.integer(&Expr::entries(input).count(var.clone(), test))?.equals(*copies));
    }
    Ok(Term::all(facts))
}

/// Whether the layout lets the expression have this value on the vector, and whether another.
fn allows(
    context: Context<'_>,
    style: &Style,
    vector: &Slots,
    value: Option<&Value>,
) -> Result<[bool; 2], GaveUp> {
    let scene = Scene::laid_out(context, Frame::AnyVector, style)?;
    let (term, is_defined) = scene.decide(context.spec.decide.as_ref().unwrap(), &scene.vector)?;
    let has_it = match value {
        Some(value) => is_defined & term[0].equals(context.encode(value, &context.spec.output)?[0]),
        None => !is_defined,
    };
    let mut lowering = Lowering::new(context, &scene.crowds)?;
    let [has_it, is_vector] = [has_it, is_vector(&scene, vector)?].map(|it| lowering.lower(it));
    lowering.sharpen();
    let facts = is_vector & scene.all_facts() & lowering.take_lemmas();
    let mut solver = Solver::with(facts, context.budget)?;
    Ok([solver.allows(has_it)?, !matches!(style, Style::Counted) && solver.allows(!has_it)?])
}

fn agrees(spec: &Spec, style: &Style, rng: &mut ChaCha8Rng) -> bool {
    let (size, survey) = (Size::new(7, 2).unwrap(), Survey::new(spec, &[], Method::Best));
    let palette = [(); 3].map(|()| Value::int(rng.random_range(INPUTS)));
    let slots = (0..7).map(|slot| palette.choose(rng).filter(|_| slot < 5).cloned());
    let vector = Slots::from(&slots.collect::<Vec<_>>()[..]).knowing(Known {
        previous: rng.random_bool(0.7).then(|| Value::int(rng.random_range(INPUTS))),
        key: None,
        now: rng.random_range(0..9),
    });
    let value = interpreter(spec, size).decide(spec.decide.as_ref().unwrap(), &vector).ok();
    let context = survey.context(spec, Sizes::just(size), Budget::of(Work::units(200)));
    let Ok(allowed) = allows(context, style, &vector, value.as_ref()) else { return false };
    assert_eq!(allowed, [true, false], "{}\n{style:?}: {value:?} on {vector:?}", spec.text);
    true
}

#[test]
fn each_layout_agrees_with_the_interpreter() {
    let listed = Style::Listed(INPUTS.map(Value::int).collect());
    let rounds = std::env::var("VALC_ROUNDS").map_or(3, |rounds| rounds.parse().unwrap());
    let (mut rng, mut asked, mut answered) = (ChaCha8Rng::seed_from_u64(0), 0, 0);
    for (form, round) in NUMBERS.iter().flat_map(|form| (0..rounds).map(move |it| (form, it))) {
        let decide = expand(form, round % 2, &mut rng);
        let text = format!("validity Random input {INPUTS:?} output Int decide {decide}");
        let spec = crate::types::check(&Source::new("", &text)).expect(&text).spec;
        for style in [&Style::Counted, &listed, &Style::Sorted] {
            asked += 1;
            answered += usize::from(Term::afresh(|| agrees(&spec, style, &mut rng)));
        }
    }
    println!("{answered} of {asked} answered");
    assert!(answered * 10 >= asked * 9);
}
