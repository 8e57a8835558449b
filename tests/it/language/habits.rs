//! What people type out of habit gets help that points the right way.

use super::{diagnose, load};

fn spec(items: &str) -> String {
    let input = if items.starts_with("input") { "" } else { "input u8\n" };
    format!("validity Habit\nenum _V {{ Yes, No }}\n{input}{items}\n")
}

fn with_fixes_applied(items: &str) -> String {
    let mut text = spec(items);
    while let Some(error) = diagnose(&text).into_iter().find(|it| it.is_error()) {
        let fix = error.fix.unwrap_or_else(|| panic!("{text}{} {:?}", error.message, error.help));
        text.replace_range(fix.span.start..fix.span.end, &fix.replacement);
    }
    text
}

#[test]
fn exact_fixes_give_a_spec_that_checks() {
    for (typed, mended) in [
        ("input f64", "input Decimal<8>"),
        ("input Option<float>", "input Option<Decimal<8>>"),
        ("input uint256", "input u256"),
        ("input int64", "input i64"),
        ("input bytes32", "input Bytes"),
        ("input [u8; 32]", "input Bytes"),
        ("input u8[]", "input Bytes"),
        ("input {1, 2, 3}", "input 1..=3"),
        ("input _V rule r: decision == _V.Yes", "input _V rule r: decision == _V::Yes"),
        ("def _f(b: List<u8>) = size(b)", "def _f(b: Bag<u8>) = size(b)"),
        ("rule r: decision <= max(proposals) * 5%", "rule r: decision <= max(proposals) * 0.05"),
        ("rule r: 0.5% * decision < 1;", "rule r: 0.005 * decision < 1"),
        ("rule r: all(x > 1 for x in proposals)", "rule r: (forall x in proposals: x > 1)"),
        (
            "rule r: any(x > 1 for x in proposals if (x < 9))",
            "rule r: (exists x in proposals: ((x < 9)) and (x > 1))",
        ),
        ("decide sum(x for x in vector)", "decide sum([x for x in vector])"),
        (r"rule r: \E x \in proposals: x = 1", "rule r: exists x in proposals: x == 1"),
        (r"rule r: n > 1 /\ t > 1 \/ true", "rule r: n > 1 and t > 1 or true"),
        ("rule r: decison in {1, 5}", "rule r: (decision == 1 or decision == 5)"),
        ("rule r: forall x in {1, 2}: x < n", "rule r: forall x in 1..=2: x < n"),
    ] {
        assert_eq!(with_fixes_applied(typed), spec(mended));
    }
}

#[test]
fn other_habits_are_told_what_to_write() {
    for (typed, help) in [
        ("input Vec<u64>", "use `keyed by`"),
        ("input List<u8>", "a list of bytes is `Bytes`"),
        ("input [u64; 3]", "declare a `record`"),
        ("input [Decimal<6>; 8]", "declare a `record`"),
        ("input [0..=9; 2 * 4]", "declare a `record`"),
        ("record _R { prices: [Option<u8>; 8] }", "declare a `record`"),
        ("param LIMIT", "`const LIMIT = 100`"),
        ("param LIMIT: u64 = 5", "`const LIMIT = 100`"),
        ("decide sum([x - y for x in vector for y in vector])", "nest the loops"),
        ("decide sum([x for x in vector if x > 0 for y in vector])", "nest the loops"),
        ("decide stddev(vector)", "its `sqrt`"),
        ("decide weighted_median(vector)", "`faults by stake`"),
        ("decide previous ? 1 : 0", "`a ?? b`"),
        ("input u8 where x > 0", "`input u64 where x: x > 0`"),
        ("type _Even = u8 where x: x % 2 == 0", "on the `input` or the `output`"),
        ("input Map<Text, u8>", "`keyed by Text` and `input Option<u64>`"),
        ("input (u8, u8)", "declare a record"),
        ("input {1, 5}", "`enum Choice"),
        ("decide (min(vector), max(vector))", "declare a record"),
        ("decide mean(vector)", "`sum(B) / size(B)`"),
        ("rule r: all([x > 1 for x in proposals])", "`forall x in B"),
        ("rule r: decision + 1 in {1, 2}", "`x == 1 or x == 2`"),
    ] {
        let error = diagnose(&spec(typed)).into_iter().find(|it| it.is_error()).unwrap();
        assert!(error.help[0].contains(help) && error.fix.is_none(), "{typed}: {error:?}");
    }
}

#[test]
fn a_spec_may_use_the_newer_words_as_its_own_names() {
    for (items, expected) in [
        ("const quorum = 2 * t + 1 decide quorum", 3),
        ("def previous = min(vector) decide previous", 4),
        ("def union(a: Int, b: Int) = a + b decide union(1, 2)", 3),
        ("def floor(a: Int, b: Int) = a / 2 + b decide floor(9, 1)", 5),
        (
            "const now = 2 def key = 3 def assume = 4 const where = 1 decide now + key + assume + where",
            10,
        ),
        (
            "def clamp(x: Int, a: Int, b: Int) = b def sqrt(x: Int) = x decide clamp(1, 2, 3) + sqrt(4)",
            7,
        ),
        ("def ranks = 2 decide ranks + sum(ranks(vector, 1, 1))", 6),
        ("record Decimal { units: u8 } decide Decimal { units: 7 }.units", 7),
        ("type Decimal = u8 def f(x: Decimal) = x decide f(2)", 2),
        ("enum E { previous, quorum } decide if previous < quorum then 1 else 0", 1),
        ("decide let keyed = 1 in let faults = 2 in\nkeyed +\nfaults", 3),
    ] {
        let spec = load(&spec(items));
        assert!(!spec.reads_previous() && spec.quorum.is_none());
        let vector = [4, 5, 6].map(|x| Some(valc::value::Value::int(x)));
        let size = valc::value::Size::new(4, 1).unwrap();
        let decision = valc::eval::Interpreter::new(&spec, size)
            .decide(spec.decide.as_ref().unwrap(), &[&vector[..], &[None]].concat()[..].into());
        assert_eq!(decision, Ok(valc::value::Value::int(expected)), "{items}");
    }
}
