//! Specs whose `decide` is compiled as it stands, for every target: chosen ones, and random ones.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use valc::codegen::{AnySize, Program};
use valc::source::Source;
use valc::types;
use valc::value::Size;

use super::random_lambda::{self, Reach};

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
    ("i16", "Int", "sum(ranks(vector, t, size(vector) - 1)) + size(ranks(vector, min(vector), 9))"),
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
    "validity Helpers system n = 4, t = 1
     enum Some_ { K, Cursor } enum valc_helpers { Sorted } enum Lambda { Accepts, error } enum len { nil }
     record D { V: Decimal<2>, W: Some_, select: valc_helpers, uint8: Lambda, range: len }
     input D decide if count(D in vector: D.V > 0) > t then median(vector) else mode(vector)",
    "validity Shadow system n = 4, t = 1
     enum usize { std, i64 }
     record loop { entries: usize }
     def twice(x: Int) = count(y in processes: x > 0) + x
     input loop output Int
     decide sum([twice(twice(count(x in vector: x == y))) for y in vector if y.entries == std])",
];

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
const FOR_COMMITTEES: &[(&str, &str)] = &[
    ("i8", "sum(ranks(union(vector, vector), t + 1, n + max(vector)))"),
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

const FEEDS: &[&str] = &[
    "input i128 output Int decide sum([x * x for x in vector]) / (abs(min(vector)) + 1) % 1000003",
    "input Decimal<4, i64> decide sqrt(abs(median(vector))) + sqrt(max(vector) / 4 + 100)",
    "input u64 where x: x % 2 == 0 or x > 9 output u64 where x: x != 1
     decide max(median(vector), previous ?? 2)",
    "keyed by i192 input Option<u8> where x: x != Some(1) output Option<Int>
     decide if key % 2 == 0 then Some(key * size(vector)) else max(vector)",
    "keyed by Bytes input Option<u8> decide if key == hex\"\" then None else max(vector)",
    "input u64 output Int decide now - max(vector) + now / 1000 * (previous ?? 1) % 7",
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

pub const QUOTE: &str = "/// Each side of a quote is a value that enough oracles stand behind.
validity Quote
system n = 7, t = 2
record Quote { bid: u64, ask: u64 }
input Quote
def backed = [q.ask for q in vector if count(r in vector: r.ask <= q.ask) > t]
decide Quote { bid: median([q.bid for q in vector]), ask: min(backed) }
";

pub fn at_seven(input: &str, output: &str, decide: &str) -> String {
    format!("validity Case system n = 7, t = 2 input {input} output {output} decide {decide}")
}

pub fn chosen() -> Vec<Program> {
    let plain = CHOSEN.iter().map(|(input, output, decide)| at_seven(input, output, decide));
    let for_committees = SETTINGS[2..].iter().flat_map(|setting| {
        FOR_COMMITTEES.iter().map(move |(input, decide)| {
            format!("validity Case {setting} input {input} output Int decide {decide}")
        })
    });
    let feeds =
        ["system n = 4 quorum 2", "quorum t + 1", "faults by stake quorum n / 4"].iter().flat_map(
            |setting| FEEDS.iter().map(move |rest| format!("validity Case {setting} {rest}")),
        );
    let named = AWKWARD_NAMES.iter().map(|text| text.to_string());
    plain.chain(named).chain(for_committees).chain(feeds).map(|text| unproved(&text)).collect()
}

/// `VALC_LAMBDAS` and `VALC_SEED` choose how many there are, and which.
pub fn random(usual_count: u64, reach: Reach) -> Vec<Program> {
    let setting = |name, usual| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    let mut rng = ChaCha8Rng::seed_from_u64(setting("VALC_SEED", 1));
    let fixed = ["system n = 4, t = 1", "system n = 7, t = 2", "system n = 3, t = 2"];
    let settings = fixed.iter().chain(&SETTINGS).cycle();
    let settings = settings.take(setting("VALC_LAMBDAS", usual_count) as usize);
    settings.map(|setting| unproved(&random_lambda::spec(&mut rng, setting, reach))).collect()
}
