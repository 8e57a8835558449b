//! Generated Λs that take stakes, a quorum, the size, the previous decision or maps.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use valc::codegen::{self, AnySize, Program};
use valc::eval::{self, Interpreter, Slots};
use valc::source::Source;
use valc::types;
use valc::value::{Committee, Lengths, Size};

use super::harness::Question;
use super::{assert_answers, random_lambda, setting};
use crate::random;

const VECTORS_A_LAMBDA: usize = 60;
const GREATEST: &str = "system n = 18446744073709551615 faults by stake";
const SETTINGS: [&str; 6] = [
    "system n = 7, t = 2 quorum t + 1",
    "",
    "quorum 2 * t + 1",
    "faults by stake",
    "faults by stake quorum n / 2",
    GREATEST,
];

/// The input type and `decide`, whose output is `Int`.
const CHOSEN: [(&str, &str); 10] = [
    ("u64", "sum(vector) * n / size(vector) - t"),
    ("i128", "sum(union(vector, vector)) + size(union(vector, vector))"),
    ("Int", "kth(vector, min(vector)) + kth(vector, n - 2 * t) + mode(vector)"),
    ("u8", "median(vector) + 256 * median(unweighted(vector)) + size(unweighted(vector))"),
    ("i64", "min([x for x in vector if 2 * count(y in vector: y <= x) >= size(vector)])"),
    ("u8", "sum([count(y in vector: x - 100 < y <= x + 300) for x in vector])"),
    ("u8", "count(x in vector: forall y in vector: y != x + 1 and x + 300 in vector or x > 7)"),
    ("Text", "count(p in processes: vector[p] == None) + count(x in vector: x == mode(vector))"),
    ("Option<u8>", "let v = vector in sum([x for Some(x) in v if x > 1])"),
    ("u8", "kth(union(vector, [x - 300 for x in vector]), size(vector) + t)"),
];

const FEEDS: [&str; 7] = [
    "input Decimal<18> decide floor(sum(vector) * 0.999 / size(vector), 18)",
    "input Decimal<2, u8> output Decimal<3, i16> decide max(vector) / 0.7 - min(vector) * 1.5",
    "input Decimal<8, i192> output Int decide floor(median(vector), 0) + count(x in vector: x > 1)",
    "input u64 decide match previous { Some(last) => max(last, median(vector)), None => 0 }",
    "keyed by Text input Option<Decimal<8>>
     decide let known = [x for Some(x) in vector] in
       if size(known) > t then Some(median(known))
       else match previous { Some(last) => last, None => None }",
    "keyed by u8 input Option<Text> output Option<Int>
     decide if max(vector) == None then None else Some(count(x in vector: x == None))",
    "keyed by Pair enum Pair { Btc, Eth } record Decimal { bid: Decimal2, ask: i8 }
     type Decimal2 = 0..=99 input Option<Decimal> decide mode(vector)",
];

/// Its `decide` as it stands, which without a `system` is given every size with `n > 3t`.
pub fn unproved(text: &str) -> Program {
    let source = Source::new("spec.val", text);
    let spec = types::check(&source).unwrap_or_else(|errors| panic!("{text}\n{errors:#?}")).spec;
    let size = spec.system.unwrap_or(Size::new(4, 1).unwrap());
    let program = Program::new(&spec, size, spec.decide.clone().unwrap(), None).unwrap();
    Program { any_size: spec.system.is_none().then(|| AnySize::resilient(size)), ..program }
}

/// From equal stakes to one whale, and from a total of 4 to the greatest.
fn committee(program: &Program, rng: &mut ChaCha8Rng) -> Committee {
    let Program { spec, size, any_size, .. } = program;
    let most = if spec.is_by_stake { *[9, 1000, usize::MAX].choose(rng).unwrap() } else { 12 };
    let n = if any_size.is_some() { most - rng.random_range(0..6) } else { size.n() };
    let t = if any_size.is_some() {
        (Size::most_faults(n) >> rng.random_range(0..2)).max(1)
    } else {
        size.t()
    };
    let mut cuts: Vec<_> = match spec.is_by_stake {
        true => (0..rng.random_range(0..8))
            .map(|_| rng.random_range(0..n) >> (rng.random_range(0..4) * 20))
            .collect(),
        false => (0..n).collect(),
    };
    cuts.extend([0, n]);
    cuts.sort_unstable();
    cuts.dedup();
    let stakes: Vec<_> = cuts.windows(2).map(|pair| (pair[1] - pair[0]) as u64).collect();
    Committee::by_stake(&stakes, t).unwrap()
}

/// `VALC_LAMBDAS=1000 VALC_SEED=7` makes this a longer campaign.
#[test]
fn lambdas_for_committees_agree_with_the_interpreter() {
    let mut rng = ChaCha8Rng::seed_from_u64(setting("VALC_SEED", 1));
    let chosen = SETTINGS[2..].iter().flat_map(|setting| {
        CHOSEN.map(|(input, decide)| {
            format!("validity Case {setting} input {input} output Int decide {decide}")
        })
    });
    let settings = SETTINGS.iter().cycle().take(setting("VALC_LAMBDAS", 30) as usize);
    let random: Vec<_> = settings.map(|it| random_lambda::spec_with(&mut rng, it)).collect();
    agree_with_the_interpreter("committees", chosen.chain(random), &mut rng);
}

#[test]
fn lambdas_for_feeds_agree_with_the_interpreter() {
    let mut rng = ChaCha8Rng::seed_from_u64(setting("VALC_SEED", 1));
    let settings = ["system n = 4 quorum 2", "quorum t + 1", "faults by stake quorum n / 4"];
    let chosen =
        settings.iter().flat_map(|it| FEEDS.map(|rest| format!("validity Case {it} {rest}")));
    let settings = settings.iter().cycle().take(setting("VALC_LAMBDAS", 40) as usize);
    let random: Vec<_> = settings.map(|it| random_lambda::spec_of_a_feed(&mut rng, it)).collect();
    agree_with_the_interpreter("feeds", chosen.chain(random), &mut rng);
}

fn agree_with_the_interpreter(
    name: &str,
    texts: impl Iterator<Item = String>,
    rng: &mut ChaCha8Rng,
) {
    let programs: Vec<_> = texts.map(|text| unproved(&text)).collect();
    let (mut questions, mut expected) = (Vec::new(), Vec::new());
    for (case, program @ Program { spec, input, output, lambda, .. }) in programs.iter().enumerate()
    {
        for _ in 0..VECTORS_A_LAMBDA {
            let committee = committee(program, rng);
            let (size, slots) = (committee.size(), committee.members());
            let vector =
                random::vector(input, Lengths { slots, least: slots / 2, most: slots }, rng);
            let previous = rng.random_bool(0.8).then(|| random::value(output, rng));
            let previous = previous.filter(|_| spec.reads_previous());
            let units = Slots::of_members(&committee, &vector).after(previous.clone());
            expected.push(match eval::lengths(spec, size).unwrap().allow(units.filled()) {
                true => (Interpreter::new(spec, size).decide_whole(lambda, &units).ok())
                    .filter(|decision| output.contains(decision))
                    .map(|decision| output.spell(&decision)),
                false => Some("none".into()),
            });
            questions.push(Question { case, committee, vector, previous });
        }
    }
    let decided = expected.iter().flatten().filter(|answer| *answer != "none").count();
    assert!(decided > expected.len() / 2 && decided < expected.iter().flatten().count());
    assert_answers(name, &programs, &questions, expected);
}

#[test]
fn a_weighted_median_for_any_size_reads_well_and_has_no_pass_inside_another() {
    let text = "validity Time
faults by stake
input i64
decide min([x for x in vector if 2 * count(y in vector: y <= x) >= size(vector)])
";
    let code = codegen::formatted(&codegen::lambda_file(&unproved(text)).unwrap());
    let (own, _helpers) = code.split_once("\n/// Distinct values").unwrap();
    assert!(own.contains("partition_point"));
    insta::assert_snapshot!(format!("{text}\n---\n\n{own}"));
}
