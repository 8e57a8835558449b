//! A snapshot of each diagnostic of the front end, under the source that causes it.

use valc::diagnostic::{Style, codes};

use super::{diagnose, rendered};

fn report(text: &str) -> String {
    let diagnostics = diagnose(text);
    assert!(!diagnostics.is_empty(), "nothing is wrong with:\n{text}");
    let output = rendered(text, &diagnostics, Style::Full { colour: false });
    format!("━━━━━━━━ source\n{}\n──────── output\n{output}\n", text.trim_end())
}

/// Each case is the rest of a spec that starts with `head`.
fn reports(head: &str, cases: &[&str]) -> String {
    cases.iter().map(|case| report(&format!("{head}{case}\n"))).collect()
}

const INT: &str = "validity V input Int\n";

#[test]
fn every_code_has_an_example_that_shows_it_alone() {
    for code in codes::ALL {
        assert_eq!(super::codes(code.example), [code.name]);
        assert_eq!(super::codes(code.mended), [""; 0], "{}", code.name);
    }
    let output = codes::ALL.iter().map(|it| report(it.example)).collect::<String>();
    insta::assert_snapshot!(output);
}

#[test]
fn syntax() {
    let output = reports(
        INT,
        &[
            "rule r: decision >\nrule s: true",
            "rule r: (decision > 1\ndecide 2",
            "rule r: min(proposals <= decision",
            "rule: true",
            "rule r = true",
            "rule r: if decision > 0 then true",
            "rule r: if decision > 0 true else false",
            "rule r: let x = 1; x > 0",
            "rule r: let b = 1 in proposals in b",
            "rule r: forall x in proposals, x > 0",
            "rule r: forall x, y in proposals: x == y",
            "rule r: foral x in proposals: x > 0",
            "rule r: true AND false",
            "rule r: true implys false",
            "rule r: decision in [1, 2]",
            "rule r: decision in 1..=2",
            "rule r: proposals.size() > 0",
            "rule r: match decision { 1 -> true }",
            "rule r: match decision { 1 => true _ => false }",
            "rule r: decision < 2^8",
            "rule r: \"open == 1",
            "rule r: “a” == “b”",
            "rule r: true # why",
            "rule r: true /* why */",
            "rule r: \u{7} true",
            "rul r: true",
            "Output Bool",
            "struct P { x: u8 }",
            "let x = 1",
            "def input = 1",
            "def f(x) = x",
            "const X: u8 = 1",
            "output 0..9",
            "output 1 + 2",
            "output Option<Bool",
            "output\nrule r: true",
            "system n = four",
            "enum E { A B }",
            "record R { x: u8; y: u8 }",
            "extern Block",
        ],
    );
    insta::assert_snapshot!(output);
}

#[test]
fn slips_and_literals() {
    let output = reports(
        INT,
        &[
            "rule r: !true || false && true",
            "rule r: decision = 1 => decision <> 2 <=> true;",
            "rule r: decision not in proposals",
            "rule r: n > 3t",
            "rule r: \"a\\qb\" == \"\"",
            "rule r: hex\"abc\" == hex\"\"",
        ],
    );
    insta::assert_snapshot!(output);
}

#[test]
fn items() {
    let output = reports(
        "",
        &[
            "",
            "input Bool",
            "input Bool\nvalidity V",
            "validity V\ninput Bool\ninput Int",
            "validity V input Bool\nsystem t = 1",
            "validity V input Bool\nsystem n = 4, f = 1",
            "validity V input Bool\nsystem n = 1_000_000",
            "validity V input Bool\nsystem n = 99999999999999999999999",
            "validity V input E\nenum E { A, A }\nconst A = 1\nrecord R { x: u8, x: u8 }",
            "validity V input Bool\nenum Option { _ }\ndef min(a: Int, a: Int) = a",
            "validity V input E output R\nenum E {}\nrecord R {}",
            "validity V input A\nrecord A { b: Option<B> }\ntype B = A",
            "validity V\ninput 0..=size(Vector[None])",
            "validity V\ninput Vector\noutput Option<Bag<u8>>",
            "validity V\ninput string\noutput Option",
            "validity V\ninput U64\noutput Bool<u8>",
            "validity V\ninput Price\noutput 0..=max(proposals)",
            "validity V input Bool\nenum E { A }\ndef f = g\ndef g = 1",
            "validity V input Bool output Vector system n = 4, t = 1\ndecide Vector[None]",
            "validity V system n = 4, t = 1\ninput 1..=t - 1\noutput Option<0..=n / (t - 1)>",
        ],
    );
    insta::assert_snapshot!(output);
}

#[test]
fn names() {
    let output = reports(
        "validity V enum Colour { Red, Green } input Colour\n",
        &[
            "rule r: decision == red or decision == Blue or True",
            "rule r: decision == Colour::Gren or decision == Colour::Blue or Int::Red",
            "rule r: p1 in correct and P0 in correct and P100001 in correct",
            "rule r: len(proposals) > Size(correct) + weight(decision) + n(1)",
            "rule r: decision in proposal",
            "rule r: count(c in Colour: true) > count(proposals)",
            "def f(c: Colour) = c == x\nrule r: forall x in proposals: f(x) and f(x, x)",
            "def a = b\ndef b = a\nrule r: a and b",
            "const C = decision\nrule r: C in vector",
            "def seen = decision in proposals\ndecide if seen then Red else Green",
            "decide if exists c in Colour: c in vector then Red else Green",
            "rule r: size(pool) > 0",
        ],
    );
    insta::assert_snapshot!(output);
}

#[test]
fn types() {
    let output = reports(
        "validity V record P { x: u8, y: Text } input P\n",
        &[
            "rule r: decision.x",
            "rule r: 1 + true > sum(proposals)",
            "rule r: decision == if true then decision else None",
            "rule r: decision in correct or P1 in proposals or 1 in n",
            "rule r: proposals[P1] == proposal(1)",
            "rule r: decision == P { x: 1 } or decision == P { x: 1, z: 2 } or Int { x: 1 }",
            "rule r: decision.X > Some(decision).x + n.x",
            "rule r: decision <= max(proposals)",
            "rule r: Some(proposals) == [correct for p in correct]",
            "output Vector rule r: decision == decision",
            "output u8 where x: x in proposals or x > now assume decision > key",
            "def unused = 1 + true",
            "rule r: match decision.x { 0 => true, n => false, \"a\" => false, Some(x) => x }",
            "rule r: match decision.x { 0 => true, 1 => 2 }",
            "rule r: match Some(1) { some(x) => true, none => false }",
        ],
    );
    insta::assert_snapshot!(output);
}

#[test]
fn independent_errors_come_in_one_run() {
    let output = report(
        "validity Many
enum Colour { Red Green }
input u64
def slack = 1 + true
rule a: decision <= max(proposals) + slack && decision >= min(proposal)
rule b: forall x in proposals x > 0
rule c: Red == Green or decison > 0
decide median(proposals);
",
    );
    insta::assert_snapshot!(output);
}
