//! The warnings about divisions that do not do what they seem to.

use std::path::Path;

use super::{corpus, diagnose};

fn codes(items: &str) -> Vec<&'static str> {
    super::codes(&format!("validity V\ninput Int\n{items}\n"))
}

#[test]
fn a_division_of_constants_that_drops_a_remainder_is_reported_once() {
    for items in [
        "rule r: decision <= 105 / 100 * max(proposals)",
        "rule r: decision <= max(proposals) * (2 / 3)",
        "rule r: decision >= -7 / 2",
        "const UP = 100 + 5 const ALL = 10 * 10 rule r: decision <= UP / ALL * max(proposals)",
        "const RATE = 105 / 100 rule r: RATE * min(proposals) <= decision <= RATE * max(proposals)",
        "output 0..=5 / 2 rule r: true",
    ] {
        assert_eq!(codes(items), ["lost-fraction"], "{items}");
    }
    let warning = diagnose(include_str!("../../cases/lost_fraction.val")).remove(0);
    assert_eq!(warning.message, "`105 / 100` is 1, because `/` rounds down");
    assert!(warning.help[0].contains("`105 * x / 100`"), "{:?}", warning.help);
}

#[test]
fn other_divisions_are_left_alone() {
    for bound in ["n / 3", "(n - 1) / 3", "max(proposals) * 105 / 100", "100 / 4", "7 % 2", "1 / 0"]
    {
        assert_eq!(codes(&format!("rule r: decision <= {bound}")), [""; 0], "{bound}");
    }
    assert_eq!(codes("def half(x: Int) = x / 2 rule r: decision <= half(5)"), [""; 0]);
}

#[test]
fn a_comment_that_reads_as_a_divisor_is_reported() {
    for items in [
        "rule r: decision >= min(proposals) // 2",
        "rule r: decision >= min(proposals)//2 // rounded down",
        "rule r: decision >= sum(proposals) // size(proposals)",
        "rule r: decision >= sum(proposals) // (t + 1)",
        "rule r: 0 <= min(proposals) // 2 <= decision",
        "rule r: decision >= (min(proposals) + max(proposals)) // 2\n  and decision >= 0",
        "const HALF = n // 2\nrule r: decision >= HALF",
        "const K = 2 rule r: decision >= K * min(proposals) // K",
        "rule r: true decide sum(vector) // size(vector)",
    ] {
        assert_eq!(codes(items), ["commented-division"], "{items}");
    }
    assert_eq!(super::codes(include_str!("../../cases/slash_slash.val")), ["commented-division"]);
}

#[test]
fn it_is_also_reported_beside_the_error_that_it_causes() {
    for items in ["rule r: min(proposals) // 2 <= decision", "rule r: abs(decision // 2) < 9"] {
        let codes = codes(items);
        assert!(codes.len() == 2 && codes.contains(&"commented-division"), "{items}: {codes:?}");
    }
    assert_eq!(codes("rule r: decision >= 1 // 2 n\nrule s: 1"), ["type-mismatch"]);
}

#[test]
fn prose_is_left_alone() {
    for items in [
        "rule r: decision <= 2 // 2 seconds",
        "const X = 5 // seconds\nrule r: decision <= X",
        "rule r: decision <= 5 // 5%",
        "rule r: decision <= 5 // decision",
        "rule r: decision <= 5 // (see above)",
        "rule r: decision <= 5 //",
        "rule r: decision <= 5 /// 2",
        "rule r: decision <= 5\n// 2",
        "rule r: decision in proposals // 2",
        "system n = 4, t = 1 // 3\noutput u8 // 8\nrule r: true // 1",
    ] {
        assert_eq!(codes(items), [""; 0], "{items}");
    }
}

#[test]
fn no_example_or_conformance_spec_gets_either_warning() {
    let mut specs = corpus();
    for folder in ["", "aggregators", "literature", "practice", "signed_blocks", "simplex"] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(folder);
        let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
        let paths = paths.filter(|path| path.extension().is_some_and(|it| it == "val"));
        specs.extend(paths.map(|path| std::fs::read_to_string(path).unwrap()));
    }
    for spec in specs {
        let is_either = |code: &&str| matches!(*code, "lost-fraction" | "commented-division");
        assert!(!super::codes(&spec).iter().any(is_either), "{spec}");
    }
}
