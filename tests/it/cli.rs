//! `check`, `eval`, `compare` and `build --emit lambda`: their output and exit codes.

use std::fs;
use std::process::{Command, Stdio};

use serde_json::{Value as Json, json};

use crate::support::{Ran, Scratch, command, finish, valc};

const PRICE_FEED: &str = "examples/price_feed.val";

fn corpus(name: &str) -> String {
    format!("tests/conformance/{name}.val")
}

fn check(spec: &str, flags: &str) -> Ran {
    valc(&[&["check", spec], &flags.split_whitespace().collect::<Vec<_>>()[..]].concat())
}

#[test]
fn each_verdict_has_its_exit_code_and_json() {
    for (name, flags, verdict, code, diagnostic, cases) in [
        ("honest_range", "-n 4", "solvable", 0, None, None),
        ("upper_bound", "-n 4", "trivial", 0, Some("trivial"), None),
        ("correct_proposal", "-n 4", "unsolvable", 1, Some("unsolvable"), Some(3)),
        ("honest_range", "-n 3 -t 1", "unsolvable", 1, Some("too-many-faults"), Some(2)),
        ("decide_mean", "-n 4", "refuted", 1, Some("wrong-decision"), Some(1)),
        ("decide_partial", "-n 4", "refuted", 1, Some("undefined-decision"), Some(0)),
        ("unguarded", "-n 4", "ill-formed", 2, Some("undefined-rule"), Some(1)),
        ("empty", "-n 4", "ill-formed", 2, Some("no-decision"), Some(1)),
        ("median", "-n 4 --timeout 0", "unknown", 3, Some("gave-up"), None),
    ] {
        let ran = check(&corpus(name), &format!("{flags} --json")).exits(code);
        let json = ran.json();
        assert_eq!((&json["verdict"], &json["t"]), (&json!(verdict), &json!(1)), "{name}");
        assert_eq!(json["lambda"].is_string(), code == 0, "{name}");
        assert_eq!(json["diagnostics"][0]["code"].as_str(), diagnostic, "{name}");
        let example = &json["counterexample"];
        assert_eq!(example["similar"].as_array().map(Vec::len), cases, "{name}");
        let has_vector = code == 1 && diagnostic != Some("too-many-faults");
        assert_eq!(example["vector"].is_array(), has_vector, "{name}");
        assert_eq!(ran.stderr, "");

        let text = check(&corpus(name), flags).exits(code);
        assert!(text.stdout.contains(&format!(": {verdict} for n = ")), "{text:?}");
        assert_eq!(text.stderr.is_empty(), diagnostic.is_none(), "{text:?}");
    }
}

#[test]
fn the_printed_lambda_checks_when_pasted() {
    let scratch = Scratch::new();
    for name in ["box", "non_intrusion", "upper_bound", "vector"] {
        let lambda = check(&corpus(name), "-n 4 --json").exits(0).json()["lambda"].clone();
        let text = fs::read_to_string(corpus(name)).unwrap() + "decide " + lambda.as_str().unwrap();
        check(&scratch.file("pasted.val", &text), "-n 4").exits(0);
    }
}

#[test]
fn json_is_printed_on_failure_too() {
    let scratch = Scratch::new();
    let wrong = scratch.file("wrong.val", "validity Wrong\ninput u8\nrule r: decisoin > 0\n");
    let json = check(&wrong, "-n 7 --json").exits(2).json();
    assert_eq!(
        [&json["property"], &json["n"], &json["verdict"]],
        [&json!("Wrong"), &json!(7), &json!("error")]
    );
    assert_eq!([&json["diagnostics"][0]["line"], &json["diagnostics"][0]["column"]], [3, 9]);
    check(&wrong, "--message-format short").exits(2).says("wrong.val:3:9: ");

    for (spec, flags, code) in [
        ("missing.val", "--json", "unreadable"),
        (PRICE_FEED, "-n 4 -t 4 --json", "usage"),
        (&corpus("committee"), "-n 3 -t 1 --json", "size-mismatch"),
    ] {
        let json = check(spec, flags).exits(2).json();
        assert_eq!([&json["verdict"], &json["diagnostics"][0]["code"]], ["error", code]);
    }
}

#[test]
fn flags_override_the_size_in_the_file() {
    let scratch = Scratch::new();
    let spec = scratch.file("sized.val", "validity Sized system n = 9, t = 2 input Bool");
    for (flags, n, t) in [("", 9, 2), ("-t 1", 9, 1), ("-n 10", 10, 3), ("-n 5 -t 4", 5, 4)] {
        let json = check(&spec, &format!("{flags} --json")).exits(0).json();
        assert_eq!([&json["n"], &json["t"]], [n, t]);
    }
    check(PRICE_FEED, "-n 3").exits(2).says("at least 4 processes");
    check(PRICE_FEED, "-t 1").exits(2).says("add `-n N`");
    check(PRICE_FEED, "-n 1000000").exits(2).says("above the limit");
    check(PRICE_FEED, "-n 4 --timeout soon").exits(2).says("number of seconds");
    valc(&["sim", PRICE_FEED]).exits(2).says("size of the system is not known");
}

#[test]
fn without_a_size_check_finds_the_condition() {
    let json = check(&corpus("correct_proposal"), "--json").exits(0).json();
    assert_eq!([&json["condition"], &json["proof"]], ["n > 4 * t", "all-sizes"]);
    assert!(check(&corpus("plurality"), "--all").exits(1).stdout.contains("never solvable"));
    assert_eq!(check(&corpus("empty"), "--all --json").exits(2).json()["verdict"], "ill-formed");
    let bounded = check(&corpus("committee"), "--all --json --timeout 5").json();
    assert_eq!(bounded["proof"] == "bounded", bounded["up_to"].is_u64(), "{bounded}");
}

#[test]
fn a_certificate_lists_its_obligations_and_leaves_no_stale_one() {
    let scratch = Scratch::new();
    let folder = scratch.path("proof");
    for (name, code) in [("honest_range", 0), ("correct_proposal", 1)] {
        valc(&["check", &corpus(name), "-n", "4", "--certificate", &folder]).exits(code);
        let list = fs::read_to_string(format!("{folder}/expected.tsv")).unwrap();
        assert!(list.lines().count() > 1);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), list.lines().count());
        for row in list.lines().skip(1).map(|row| row.split('\t').collect::<Vec<_>>()) {
            let script = fs::read_to_string(format!("{folder}/{}", row[0])).unwrap();
            assert!(script.contains(&format!(":status {})", row[1])), "{script}");
        }
    }
}

#[test]
fn compare_names_the_relation_and_shows_each_difference() {
    let scratch = Scratch::new();
    let spec = |name: &str, rule: &str| {
        scratch.file(&format!("{name}.val"), &format!("validity {name} input u8 rule r: {rule}"))
    };
    let range = spec("Range", "min(proposals) <= decision <= max(proposals)");
    let above = spec("Above", "decision >= min(proposals)");
    let also_above = spec("AlsoAbove", "exists x in proposals: x <= decision");
    let below = spec("Below", "decision <= max(proposals)");
    for (first, second, relation, differences) in [
        (&range, &above, "stronger", [false, true]),
        (&above, &range, "weaker", [true, false]),
        (&above, &also_above, "equivalent", [false, false]),
        (&above, &below, "incomparable", [true, true]),
    ] {
        let json = valc(&["compare", first, second, "--json"]).exits(0).json();
        assert_eq!(json["relation"], relation);
        let shown = |side: &Json| side["configuration"].is_array() && side["decision"].is_u64();
        assert_eq!([shown(&json["only_first"]), shown(&json["only_second"])], differences);
    }
    let text = valc(&["compare", &range, &above, "-n", "4"]).exits(0).stdout;
    assert!(text.starts_with("Range is stronger than Above for n = 4, t = 1\n"), "{text}");
    valc(&["compare", &range, PRICE_FEED]).exits(2).says("the types differ");
}

#[test]
fn eval_answers_each_line_and_names_a_bad_one() {
    let scratch = Scratch::new();
    let spec = fs::read_to_string(corpus("decide_upper_median")).unwrap();
    let spec = scratch.file("upper.val", &spec);
    let big = "-3138550867693340381917894711603833208051177722232017256448";
    let lines =
        format!("\u{feff}[1, 9, null, 5]\r\n\n[{big},null,\"{big}\",0]\n3,_,1_000,7\n[1,2,3,4]\n");
    let ran = finish(command().args(["eval", &spec, "-n", "4"]), &lines).exits(2);
    assert_eq!(ran.says("line 5: `[1,2,3,4]`").stdout, format!("5\n{big}\n7\n"));
}

#[test]
fn a_closed_pipe_changes_no_exit_code() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = command();
    command.args(["check", &corpus("plurality"), "-n", "4", "--json"]).stdout(writer);
    let output = command.stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(1), &[][..]));
}

#[test]
fn a_lambda_file_compiles_on_its_own_in_any_edition() {
    let scratch = Scratch::new();
    let file = scratch.path("lambda.rs");
    valc(&["build", &corpus("box"), "-n", "7", "--emit", "lambda", "-o", &file]).exits(0);
    for edition in ["2015", "2024"] {
        let mut rustc = Command::new("rustc");
        rustc.args(["--crate-type=lib", "--emit=metadata", "-Dwarnings", "--edition"]);
        finish(rustc.args([edition, &file, "--out-dir", &scratch.path("")]), "").exits(0);
    }
    finish(Command::new("rustfmt").args(["--check", "--edition", "2024", &file]), "").exits(0);

    let library = valc::Compiler::from_file(corpus("box")).size(7, 2).compile().unwrap();
    assert_eq!(library.rust(), fs::read_to_string(file).unwrap());
}

#[test]
fn a_spec_without_a_proved_lambda_builds_nothing() {
    let scratch = Scratch::new();
    let output = scratch.path("out");
    for (name, timeout, code) in
        [("plurality", "60", 1), ("decide_mean", "60", 1), ("empty", "60", 2), ("median", "0", 3)]
    {
        for emit in ["bin", "crate", "lambda"] {
            let spec = corpus(name);
            valc(&["build", &spec, "-n", "4", "--timeout", timeout, "--emit", emit, "-o", &output])
                .exits(code);
            assert!(!fs::exists(&output).unwrap());
        }
    }
}

#[test]
fn output_never_replaces_what_the_user_wrote() {
    let scratch = Scratch::new();
    let text = fs::read_to_string(PRICE_FEED).unwrap();
    let spec = scratch.file("feed.val", &text);
    let build =
        |emit, output: &str| valc(&["build", &spec, "-n", "4", "--emit", emit, "-o", output]);
    build("lambda", &spec).exits(2).says("would overwrite");
    build("crate", &scratch.path("")).exits(2).says("is not empty");
    build("bin", &scratch.path("")).exits(2).says("cannot write");
    valc(&["check", &spec, "--html", &spec]).exits(2).says("would overwrite");
    assert_eq!(fs::read_to_string(&spec).unwrap(), text);
}
