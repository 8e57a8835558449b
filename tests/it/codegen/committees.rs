//! Generated Λs that take stakes, a quorum or the size.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use valc::codegen::{self, AnySize, Program};
use valc::eval::{self, Interpreter, Slots};
use valc::source::Source;
use valc::types;
use valc::value::{Committee, Lengths, Size};

use super::harness::Question;
use super::{assert_answers, random_lambda};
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
    let n = if any_size.is_some() { most - rng.gen_range(0..6) } else { size.n() };
    let t = if any_size.is_some() {
        (Size::most_faults(n) >> rng.gen_range(0..2)).max(1)
    } else {
        size.t()
    };
    let mut cuts: Vec<_> = match spec.is_by_stake {
        true => (0..rng.gen_range(0..8))
            .map(|_| rng.gen_range(0..n) >> (rng.gen_range(0..4) * 20))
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
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let mut rng = ChaCha8Rng::seed_from_u64(setting("VALC_SEED", 1));
    let chosen = SETTINGS[2..].iter().flat_map(|setting| {
        CHOSEN.map(|(input, decide)| {
            format!("validity Case {setting} input {input} output Int decide {decide}")
        })
    });
    let settings = SETTINGS.iter().cycle().take(setting("VALC_LAMBDAS", 30) as usize);
    let random: Vec<_> = settings.map(|it| random_lambda::spec_with(&mut rng, it)).collect();
    let programs: Vec<_> = chosen.chain(random).map(|text| unproved(&text)).collect();

    let (mut questions, mut expected) = (Vec::new(), Vec::new());
    for (case, program @ Program { spec, input, output, lambda, .. }) in programs.iter().enumerate()
    {
        for _ in 0..VECTORS_A_LAMBDA {
            let committee = committee(program, &mut rng);
            let (size, slots) = (committee.size(), committee.members());
            let vector =
                random::vector(input, Lengths { slots, least: slots / 2, most: slots }, &mut rng);
            let units = Slots::of_members(&committee, &vector);
            expected.push(match eval::lengths(spec, size).unwrap().allow(units.filled()) {
                true => (Interpreter::new(spec, size).decide(lambda, &units).ok())
                    .filter(|decision| output.contains(decision))
                    .map(|decision| output.spell(&decision)),
                false => Some("none".into()),
            });
            questions.push(Question { case, committee, vector });
        }
    }
    let decided = expected.iter().flatten().filter(|answer| *answer != "none").count();
    assert!(decided > expected.len() / 2 && decided < expected.iter().flatten().count());
    assert_answers("committees", &programs, &questions, expected);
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
