//! The flags of `valc test`, and its report.

use serde_json::json;

use super::{OCR, RANGE, test};
use crate::support::{Scratch, valc};

const FEW: [&str; 4] = ["-n", "7", "--vectors", "40"];

fn with<'a>(flags: &[&'a str]) -> Vec<&'a str> {
    [&FEW[..], flags].concat()
}

#[test]
fn same_as_decide_compares_with_a_right_a_wrong_or_a_synthesized_lambda() {
    let lower = "(lambda new, old: old if old is not None and abs(new - old) * 200 < abs(old) else new)\
                 (v[(m - 1) // 2], line['previous'])";
    test(OCR, &FEW, lower).exits(0);
    let found = test(OCR, &with(&["--same-as-decide", "--json"]), lower).exits(1).json();
    assert_eq!(found["failure"]["kind"], "not-same-as-decide");

    let scratch = Scratch::new();
    let text = std::fs::read_to_string(RANGE).unwrap();
    let wrong = scratch.file("a.val", &format!("{text} decide min(vector)"));
    let same = with(&["--same-as-decide"]);
    test(&wrong, &same, "v[m // 2]").exits(1).says("but Λ gives");
    test(&wrong, &same, "v[0]").exits(1).says("break the rule").says("as Λ does on all 40");
    test(RANGE, &same, "v[(m - 1) // 2]").exits(0);
    test(RANGE, &same, "v[m // 2]").exits(1).says("but Λ gives");
}

#[test]
fn a_line_may_have_its_size_and_quoted_numbers() {
    let flags = ["--send-size", "--vectors", "60", "--json"];
    let report = test(RANGE, &flags, "v[line['t']] + line['n'] - n").exits(0).json();
    assert!(report["sizes"].as_array().unwrap().contains(&json!({"n": 7, "t": 1})), "{report}");
    let quoted = "sorted((x + '' for x in v), key=int)[m // 2]";
    test(RANGE, &with(&["--quote-numbers"]), quoted).exits(0);
    test(RANGE, &FEW, quoted).exits(1).says("TypeError");
}

#[test]
fn declining_is_allowed_on_request_counted_and_not_for_every_line() {
    let choosy = "'decline' if m == n else v[m // 2]";
    test(RANGE, &FEW, choosy).exits(1).says("--may-decline");
    let report = test(RANGE, &with(&["--may-decline", "--json"]), choosy).exits(0).json();
    assert!(report["declined"].as_u64() > Some(0));
    assert_eq!(report["declined"], report["coverage"]["lengths"]["longest"]);
    test(RANGE, &with(&["--may-decline"]), "'decline'").exits(1).says("declines every line");
}

#[test]
fn a_replay_sends_its_lines_and_no_others() {
    let scratch = Scratch::new();
    let file = scratch.file("lines", "# saved\n[1, 2, 3, null]\n5,6,7,8,9,_,_\n");
    let known = "v[m // 2] if text in ('[1, 2, 3, null]\\n', '[5,6,7,8,9,null,null]\\n') else -1";
    let report = test(RANGE, &["--replay", &file, "--json"], known).exits(0).json();
    assert_eq!(report["vectors"], 2);
    assert_eq!(report["coverage"]["answers"]["entry"], 2);
    assert_eq!(report["sizes"], json!([{"n": 4, "t": 1}, {"n": 7, "t": 2}]));
    let failed = test(RANGE, &["--replay", &file], "v[0]").exits(1);
    assert!(failed.stdout.ends_with("[1, 2, 3, null]\n"), "{failed:?}");
    for (lines, cause) in [("", "no vector"), ("1,2,3,_\n1,2,_,_", "line 2: ")] {
        let file = scratch.file("lines", lines);
        valc(&["test", RANGE, "--replay", &file, "--", "true"]).exits(2).says(cause);
    }
    valc(&["test", RANGE, "--save", RANGE, "--", "true"]).exits(2).says("would overwrite");
}

#[test]
fn eval_passes_where_previous_is_an_option_or_a_map() {
    let scratch = Scratch::new();
    for items in [
        "input u8 output Option<u8> rule start: previous == None iff decision == None
         decide if previous == None then None else Some(median(vector))",
        r#"keyed by Text input Option<u8> decide previous ?? None"#,
    ] {
        let spec = scratch.file("a.val", &format!("validity A system n = 4, t = 1 {items}"));
        let own = ["--answer-timeout", "300", "--", env!("CARGO_BIN_EXE_valc"), "eval", &spec];
        valc(&[&["test", &spec, "--vectors", "60", "--same-as-decide"], &own[..]].concat())
            .exits(0);
    }
}
