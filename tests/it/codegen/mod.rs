//! Generated Rust: what it computes, and how it reads.

pub mod committees;
pub mod harness;
mod random_lambda;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use valc::codegen::{self, Program};
use valc::eval::Interpreter;
use valc::source::Source;
use valc::value::{Committee, Value};
use valc::{stack, types};

use crate::random;
use harness::Question;

const VECTORS_A_LAMBDA: usize = 60;

/// The input type, the output type and `decide`, for n = 7 and t = 2.
const CHOSEN: &[(&str, &str, &str)] = &[
    ("u64", "u64", "sum(vector) / size(vector)"),
    ("u128", "Int", "sum(vector) * n - max(vector)"),
    ("i8", "Int", "abs(min(vector)) + -max(vector) * 128"),
    ("i128", "Int", "-min(vector) / 3 + min(vector) % 7"),
    ("i192", "i192", "kth(vector, size(vector) / 2 + 1)"),
    ("Int", "Int", "kth(vector, min(vector)) / t % 5 + abs(mode(vector))"),
    ("u256", "u8", "max(vector) % 256"),
    ("0..=3", "10..=13", "if median(vector) >= 0 then median(vector) + 10 else 999"),
    ("i64", "i64", "min([x for x in vector if count(y in vector: y <= x) > t])"),
    ("u8", "Int", "sum([count(y in vector: x - 100 < y <= x + 300) for x in vector])"),
    ("u32", "Int", "sum([count(y in vector: x <= y and y <= x * 1.05) for x in vector])"),
    ("Int", "Int", "count(x in vector: forall y in vector: y != x + 1)"),
    (
        "u8",
        "Int",
        "count(x in vector: size([y for y in vector if y == x]) > 1 and x + 1 in vector)",
    ),
    (
        "Int",
        "Int",
        "let low = [x for x in vector if x < 0] in
         count(x in vector: size(low) > 0 and x > median([y + 1 for y in low]))",
    ),
    ("u8", "Int", "sum([x / count(y in vector: y > x) for x in vector if x < max(vector)])"),
    ("Text", "Text", "match mode(vector) { \"a\" => \"*/ \\\"?\\n\\u{202e}\", _ => min(vector) }"),
    (
        "Bytes",
        "Option<Bytes>",
        "if count(x in vector: x == mode(vector)) > t then Some(mode(vector))
         else if hex\"00\" in vector then Some(hex\"ff225c\") else None",
    ),
    ("Option<i192>", "Option<Int>", "mode([x for x in vector if x != None])"),
    ("Option<Option<u8>>", "Bool", "match max(vector) { Some(x) => x > Some(-1), _ => false }"),
    ("Bool", "Bool", "match mode(vector) { true => vector[P1] != None, false => min(vector) }"),
    ("Process", "Process", "min([p for p in processes if vector[p] == None or p in vector])"),
    ("Option<u8>", "Int", "sum(union([x for Some(x) in vector], [300 for _x in vector]))"),
    (
        "Option<Text>",
        "Int",
        "count(Some(x) in union(vector, vector): exists Some(y) in vector: y < x)",
    ),
    ("Text", "Vector", "vector"),
    (
        "u8",
        "Vector",
        "Vector[None, Some(1), Some(2), None, Some(min(vector) / 2), Some(4), Some(5)]",
    ),
    (
        "u8",
        "Int",
        "sum(if max(vector) > 9 then vector
             else Vector[None, vector[P1], Some(-1), None, None, None, None])",
    ),
];

const AWKWARD_NAMES: &[&str] = &[
    "validity Self
     /// Ends a comment */ and ``` opens a doctest.
     system n = 4, t = 1
     enum Vec { Self, crate, Ok, r, async, Self_ }
     record String { self: Vec, fn: u8, Self: Bool, inner: -1..=1 }
     record Input { struct: String, N: Option<String> }
     input Input output String
     decide mode([let sorted = impl.struct in
       String { self: max(sorted.self, Vec::crate), fn: sorted.fn, Self: true, inner: 0 }
       for impl in vector])",
    "validity Größe system n = 4, t = 1
     enum Цвет { Красный, А, A, 青, α }
     record 点 { größe: u8, ο: Цвет, o: Bool }
     input 点 output Цвет
     decide mode([if é.größe > 9 or é.o then é.ο else 青 for é in vector])",
    "validity Shadow system n = 4, t = 1
     enum usize { std, i64 }
     record loop { entries: usize }
     def twice(x: Int) = count(y in processes: x > 0) + x
     input loop output Int
     decide sum([twice(twice(count(x in vector: x == y))) for y in vector if y.entries == std])",
];

fn program(text: &str) -> Program {
    let source = Source::new("spec.val", text);
    let spec = types::check(&source).unwrap_or_else(|errors| panic!("{text}\n{errors:#?}")).spec;
    Program::new(&spec, spec.system.unwrap(), spec.decide.clone().unwrap(), None).unwrap()
}

fn spec(input: &str, output: &str, decide: &str) -> String {
    format!("validity Case system n = 7, t = 2 input {input} output {output} decide {decide}")
}

fn lambda(text: &str) -> String {
    codegen::lambda_file(&program(text)).unwrap()
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

/// `VALC_LAMBDAS=1000 VALC_SEED=7` makes this a longer campaign.
#[test]
fn compiled_lambdas_agree_with_the_interpreter() {
    let mut rng = ChaCha8Rng::seed_from_u64(setting("VALC_SEED", 1));
    let mut texts: Vec<_> = CHOSEN.iter().map(|(i, o, decide)| spec(i, o, decide)).collect();
    texts.extend(AWKWARD_NAMES.iter().map(|text| text.to_string()));
    let chosen = texts.len();
    texts.extend((0..setting("VALC_LAMBDAS", 80)).map(|_| random_lambda::spec(&mut rng)));
    let programs: Vec<_> = texts.iter().map(|text| program(text)).collect();

    let (mut questions, mut expected) = (Vec::new(), Vec::new());
    for (case, Program { spec, size, lengths, input, output, lambda, .. }) in
        programs.iter().enumerate()
    {
        let before = expected.len();
        for _ in 0..VECTORS_A_LAMBDA {
            let vector = random::vector(input, *lengths, &mut rng);
            let decision = Interpreter::new(spec, *size).decide(lambda, &vector[..].into()).ok();
            expected
                .push(decision.filter(|one| output.contains(one)).map(|one| output.spell(&one)));
            questions.push((case, vector));
        }
        assert!(
            case >= chosen || expected[before..].iter().any(Option::is_some),
            "{}",
            texts[case]
        );
        let full: Vec<_> = (0..size.n()).map(|_| Some(random::value(input, &mut rng))).collect();
        for misshapen in [full[..size.quorum()].to_vec(), full] {
            questions.push((case, misshapen));
            expected.push(Some("none".into()));
        }
    }
    let small = CHOSEN.iter().position(|(input, ..)| *input == "0..=3").unwrap();
    questions.push((
        small,
        [1, 2, 3, 4, 0].map(|x| Some(Value::int(x))).into_iter().chain([None, None]).collect(),
    ));
    expected.push(Some("none".into()));
    assert!(expected.iter().flatten().count() > expected.len() / 2);

    let question = |(case, vector): (usize, _)| Question {
        case,
        committee: Committee::equal(programs[case].size).unwrap(),
        vector,
        previous: None,
    };
    let questions: Vec<_> = questions.into_iter().map(question).collect();
    assert_answers("fixed", &programs, &questions, expected);
}

/// Where nothing is expected, the code only has to get by without a panic.
fn assert_answers(
    name: &str,
    programs: &[Program],
    questions: &[Question],
    expected: Vec<Option<String>>,
) {
    let answers = stack::with_room(|| harness::answers(name, programs, questions));
    assert_eq!(answers.len(), questions.len());
    for ((Question { case, committee, vector, previous }, expected), answer) in
        questions.iter().zip(expected).zip(answers)
    {
        let vector = programs[*case].input.spell_configuration(vector);
        let agrees = expected.as_ref().is_none_or(|expected| *expected == answer);
        let text = &programs[*case].spec.text;
        assert!(
            agrees,
            "case {case} on {vector} after {previous:?}, {committee:?}: {answer}, not {expected:?}\n{text}"
        );
    }
}

#[test]
fn generated_code_reads_well() {
    let text = "/// Each side of a quote is a value that enough oracles stand behind.
validity Quote
system n = 7, t = 2
record Quote { bid: u64, ask: u64 }
input Quote
def backed = [q.ask for q in vector if count(r in vector: r.ask <= q.ask) > t]
decide Quote { bid: median([q.bid for q in vector]), ask: min(backed) }
";
    insta::assert_snapshot!(format!("{text}\n---\n\n{}", codegen::formatted(&lambda(text))));
}

#[test]
fn big_integers_appear_only_where_native_ones_could_overflow() {
    for (input, decide, is_big) in [
        ("u64", "sum(vector) * 1000 / n", false),
        ("u128", "min(vector) / 2 + max(vector) / 2", false),
        ("u128", "min(vector) + 1", true),
        ("i128", "-min(vector)", true),
        ("i192", "median(vector)", true),
    ] {
        assert_eq!(lambda(&spec(input, input, decide)).contains("num_bigint"), is_big, "{decide}");
    }
}

#[test]
fn no_pass_over_the_vector_is_left_inside_another() {
    for test in [
        "count(y in vector: y <= x) > t",
        "count(y in vector: x == y) > t",
        "count(y in vector: y > 0 and x - 5 <= y < x + 5) > t",
        "size([y for y in vector if y % 2 != x % 2]) > t",
        "exists y in vector: y > x",
        "x + 1 in vector",
        "x <= median([y + 1 for y in vector if y > 0]) + sum(vector)",
    ] {
        let code = lambda(&spec("i64", "Int", &format!("count(x in vector: {test})")));
        let (_, outer) =
            code.rsplit_once(".filter(|&x|").unwrap_or_else(|| code.rsplit_once(", |x|").unwrap());
        let inside = outer.split_once("\n}\n").unwrap().0;
        assert!(!inside.contains(".iter()"), "{test}:\n{code}");
    }
}

#[test]
fn the_digest_covers_meaning_and_nothing_else() {
    let text = "validity A system n = 4, t = 1 input u8
        rule r: exists x in proposals: x <= decision decide max(vector)";
    let digest = |text: &str| hex::encode(program(text).digest().unwrap());
    // Clusters store the digest, so this value must hold in every release.
    assert_eq!(digest(text), "b73658726916183ab6610a88d8159f3bcb19a6a7f2cd024f3d26c5435a3186cd");
    let reworded = "/// Doc.\nvalidity B // comment\n def top = max(vector) decide (top)
        input 0..=255 rule other: exists y in proposals: y <= decision system n = 4, t = 1";
    assert_eq!(digest(reworded), digest(text));
    for (old, new) in
        [("n = 4", "n = 5"), ("u8", "u16"), ("<=", "<"), ("max", "min"), ("exists", "forall")]
    {
        assert_ne!(digest(&text.replace(old, new)), digest(text), "{new}");
    }
}
