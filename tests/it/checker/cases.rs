//! Specs on which a checker is easily wrong, slow or misleading.

use std::process::Command;
use std::time::Duration;

use serde_json::{Value as Json, json};
use valc::analysis::{Change, check, repairs};

use super::{PATIENCE, audit, load, name_of, project_file, size};
use crate::support::{Ran, Scratch, command, finish, valc};

pub fn path(name: &str) -> String {
    format!("tests/cases/{name}.val")
}

pub fn case(name: &str) -> String {
    project_file(&path(name))
}

pub fn checked(spec: &str, flags: &[&str]) -> Ran {
    valc(&[&["check", spec, "--timeout", "600"], flags].concat())
}

pub fn report(spec: &str, flags: &[&str], code: i32) -> Json {
    checked(spec, &[flags, &["--json"]].concat()).exits(code).json()
}

pub fn codes(report: &Json) -> Vec<&str> {
    report["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["code"].as_str().unwrap())
        .collect()
}

#[test]
fn a_synthesized_lambda_is_right_between_its_strings() {
    let eval = |spec: &str, n, vector| {
        finish(command().args(["eval", spec, "-n", n, "--timeout", "600"]), vector).exits(0).stdout
    };
    assert_eq!(eval(&path("text_gap"), "4", r#""42","42","42",_"#), "\"42\"\n");

    let (scratch, report) = (Scratch::new(), report(&path("text_gap_repair"), &["-n", "5"], 1));
    assert_eq!(report["repairs"][0]["kind"], "decide");
    let repaired = scratch.file("gap.val", report["repairs"][0]["spec"].as_str().unwrap());
    assert_eq!(eval(&repaired, "5", r#""42","42","42","42",_"#), "\"42\"\n");
}

#[test]
fn the_answer_is_the_same_bytes_under_any_load_and_time_limit() {
    let runs =
        [("checkpoint", "4"), ("funding_rate", "7"), ("text_gap", "4"), ("too_few_prices", "4")];
    for (name, n) in runs {
        let run =
            |limit| valc(&["check", &path(name), "-n", n, "--json", "--timeout", limit]).stdout;
        let answers = std::thread::scope(|scope| {
            ["300", "5000", "100000"]
                .map(|it| scope.spawn(move || run(it)))
                .map(|it| it.join().unwrap())
        });
        assert!(answers[0].contains("solvable"), "{}", answers[0]);
        assert!(answers.iter().all(|answer| *answer == answers[0]), "{answers:#?}");
    }
}

#[test]
fn a_bounded_answer_gives_its_bound_and_tries_larger_sizes() {
    let ran = checked(&path("wrong_from_five_bounded"), &["--all"]).exits(0).says("failing-size");
    assert_eq!(
        ran.stdout.lines().next().unwrap(),
        "WrongFromFive: up to n = 13, solved by its `decide` when n > 3 * t; \
         but refuted for n = 16, t = 5"
    );
    let report = report(&path("wrong_from_five_bounded"), &["--all"], 0);
    assert_eq!([&report["proof"], &report["up_to"]], [&json!("bounded"), &json!(13)]);
    let exception = ["n", "t", "verdict"].map(|field| report["exception"][field].clone());
    assert_eq!(exception, [json!(16), json!(5), json!("refuted")]);
}

#[test]
fn a_decide_that_fails_where_another_works_gets_a_warning() {
    let spec = path("half_rounded_down");
    checked(&spec, &[]).exits(0).says("though another Λ works there").says("P1");
    let found = report(&spec, &["--deny-warnings"], 1);
    assert_eq!(codes(&found), ["failing-size"]);
    assert_eq!(found["wrong_decide"]["counterexample"]["rule"], "in_range");
    checked(&spec, &["-n", "5", "--deny-warnings"]).exits(0);

    // Its first failing sizes are ones at which nothing works.
    let late = "validity Late enum C { A, B, D } input C rule r: decision in proposals
        decide if t < 3 then mode(vector) else A";
    let found = report(&Scratch::new().file("late.val", late), &[], 0);
    assert_eq!([&found["wrong_decide"]["n"], &found["wrong_decide"]["t"]], [13, 3]);
}

#[test]
fn a_broken_decide_is_reported_though_solvability_is_open() {
    let found = report(&path("shared_slot"), &["-n", "4"], 1);
    assert_eq!([&found["verdict"], &found["solvability"]], ["refuted", "open"]);
    assert!(found["diagnostics"][0]["notes"].to_string().contains("is open"), "{found}");
    assert_eq!(report(&path("crossed_quote"), &["-n", "4"], 1)["verdict"], "refuted");
}

#[test]
fn an_unsolvable_spec_says_which_rules_its_decide_keeps() {
    checked(&path("too_few_prices"), &["-n", "4"]).exits(1).says("`decide` can break `in_range`");
    let commit = "validity Commit input Bool
        rule commit: decision implies not false in proposals
        rule abort: not decision implies false in proposals
        rule backed: decision in proposals
        decide median(vector)";
    let found = report(&Scratch::new().file("commit.val", commit), &["-n", "4"], 1);
    assert_eq!(
        found["decide_rules"],
        json!({"commit": "broken", "abort": "kept", "backed": "kept"})
    );
}

#[test]
fn a_trivial_property_says_whether_its_decide_is_used() {
    let scratch = Scratch::new();
    let spec = scratch.file(
        "safe.val",
        "validity Safe input u8 output Option<u8>
        rule backed: match decision { Some(d) => d in proposals, None => true }
        decide let d = mode(vector) in if count(x in vector: x == d) > t then Some(d) else None",
    );
    let text = checked(&spec, &["--all", "--deny-warnings"]).exits(0).stdout;
    assert!(text.starts_with("Safe: solved by its `decide` exactly when n > 3 * t\n"), "{text}");
    assert!(text.contains("When n <= 3 * t, the property is trivial"), "{text}");
    let all = report(&spec, &["--all"], 0);
    let conditions = [&all["condition"], &all["decide_used"], &all["decide_ignored"]];
    assert_eq!(conditions, ["true", "n > 3 * t", "n <= 3 * t"]);

    let used = report(&spec, &["-n", "4"], 0);
    assert!(used["uses_decide"] == true && codes(&used).is_empty(), "{used}");
    let ignored = report(&spec, &["-n", "3", "-t", "1"], 0);
    assert!(ignored["uses_decide"] == false && codes(&ignored).contains(&"ignored-decide"));
}

#[test]
fn no_answer_uses_a_size_at_which_the_spec_is_an_error() {
    let text = checked(&path("empty_range"), &["--all"]).exits(0).stdout;
    assert!(text.contains("when t > 1 and n > 3 * t") && text.contains("n = 7, t = 2"), "{text}");
    let found = report(&path("empty_range"), &["-n", "6", "-t", "2"], 1);
    let sizes: Vec<_> =
        found["repairs"].as_array().unwrap().iter().map(|it| [&it["n"], &it["t"]]).collect();
    // The second is for a synchronous network.
    assert_eq!(sizes, [[7, 2], [6, 2]]);

    let scratch = Scratch::new();
    let anything = scratch.file("anything.val", "validity Anything input Bool");
    let compared = valc(&["compare", &anything, &path("empty_range"), "--json"]).exits(0).json();
    assert!(compared["only_first"]["t"].as_u64() >= Some(2), "{compared}");
}

#[test]
fn every_repair_works_on_the_text_and_none_makes_the_property_trivial() {
    for (name, count) in [("loosen_shared", 0), ("repair_decide", 3), ("five_percent", 1)] {
        let spec = load(&case(name));
        let verdict = check(&spec, size(4, 1), PATIENCE);
        assert_eq!(audit::repairs_work(&spec, size(4, 1), &verdict), count, "{name}");
        let found = repairs(&spec, size(4, 1), &verdict, PATIENCE).found;
        assert!(!found.iter().any(|it| matches!(it.change, Change::Loosen { .. })), "{found:?}");
    }
    checked(&path("repair_decide"), &["-n", "4"]).says("remove `decide`, and then for t = 1");
}

#[test]
fn repairs_that_the_clock_leaves_out_are_owned_up_to() {
    let spec = load(&case("repair_decide"));
    let found = repairs(&spec, size(4, 1), &check(&spec, size(4, 1), PATIENCE), Duration::ZERO);
    assert!(found.found.is_empty() && found.cut_short.is_some());
}

#[test]
fn each_kind_of_rule_is_within_reach_and_lambda_reads_well() {
    let backed =
        |or| format!("let d = mode(vector) in if count(x in vector: x == d) > t then d else {or}");
    for (name, verdict, lambda) in [
        ("marzullo", "solvable", None),
        ("common_subset", "solvable", Some("vector".into())),
        ("slashing", "solvable", Some(backed("None"))),
        ("market_resolution", "solvable", Some(backed("Invalid"))),
        ("funding_rate", "solvable", Some("max(min(median(vector), 75), -75)".into())),
        ("not_in_pool", "unsolvable", None),
    ] {
        for size in [size(4, 1), size(100, 33)] {
            let found = check(&load(&case(name)), size, PATIENCE);
            assert_eq!(name_of(&found), verdict, "{name}: {found:?}");
            assert!(lambda.is_none() || lambda == found.lambda().map(|it| it.text()), "{found:?}");
        }
    }
}

/// A record of `count` prices, each with a rule of its own, and then `more`.
fn prices(count: usize, more: &str) -> String {
    let fields: Vec<_> = (0..count).map(|index| format!("p{index}: u64")).collect();
    let rule = |i| format!("rule r{i}: within(decision.p{i}, [x.p{i} for x in proposals])\n");
    format!(
        "validity Wide record Prices {{ {} }} input Prices
        def within(v: Int, b: Bag<Int>) = min(b) <= v <= max(b)\n{}{more}",
        fields.join(", "),
        (0..count).map(rule).collect::<String>()
    )
}

/// `valc check`, with at most this many kilobytes of address space.
fn check_within(kilobytes: u32, arguments: &[&str]) -> Ran {
    let script = format!("ulimit -v {kilobytes}; exec \"$0\" check --timeout 600 --json \"$@\"");
    finish(
        Command::new("bash").args(["-c", &script, env!("CARGO_BIN_EXE_valc")]).args(arguments),
        "",
    )
}

#[test]
fn fields_with_rules_of_their_own_are_solved_apart() {
    let scratch = Scratch::new();
    let wide = scratch.file("wide.val", &prices(200, ""));
    let lambda = check_within(4_000_000, &[&wide, "-n", "7"]).exits(0).json()["lambda"].to_string();
    assert!(lambda.contains("p199: median([x.p199 for x in vector])"), "{lambda}");

    let medians =
        |i| format!("p{i}: median([x.p{} for x in vector])", if i == 17 { 18 } else { i });
    let slip = format!("decide Prices {{ {} }}", Vec::from_iter((0..20).map(medians)).join(", "));
    for (more, expected) in [
        (slip.as_str(), "refuted"),
        ("rule exact: decision.p7 == median([x.p7 for x in proposals])", "unsolvable"),
        ("rule big: decision.p19 >= min([x.p3 for x in proposals if x.p3 > 5])", "ill-formed"),
        ("rule above: decision.p19 > max([x.p19 for x in proposals])", "ill-formed"),
    ] {
        let spec = load(&prices(20, more));
        let verdict = check(&spec, size(7, 2), PATIENCE);
        assert_eq!(name_of(&verdict), expected, "{more}");
        audit::evidence(&spec, size(7, 2), &verdict);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_is_unknown() {
    let scratch = Scratch::new();
    let spec = scratch.file(
        "pairs.val",
        "validity Pairs input u64 output Process
        rule r: forall p in correct: forall q in correct: p < q implies proposal(p) <= proposal(q) + 1 or decision != p",
    );
    let found = check_within(2_000_000, &[&spec, "-n", "3000"]).exits(3).json();
    assert!(found["diagnostics"][0]["message"].to_string().contains("memory ran out"), "{found}");
}

#[cfg(unix)]
#[test]
fn an_interrupt_ends_a_check() {
    use std::os::unix::process::ExitStatusExt;
    use std::process::Stdio;

    let scratch = Scratch::new();
    // No solver settles this pigeonhole, so nearly all the time goes into Z3.
    let spec = scratch.file("hard.val", "validity Hard input u64 output Vector rule r: count(x in decision: x in proposals) >= n - 2 * t");
    for wait in [700, 1500, 2500] {
        // A shell's `&` leaves SIGINT ignored, and only a program that is no shell may undo that.
        let mut check = Command::new("perl");
        check.args(["-e", "$SIG{INT} = 'DEFAULT'; exec @ARGV", env!("CARGO_BIN_EXE_valc")]);
        check.args(["check", &spec, "-n", "100", "--timeout", "60"]);
        let mut child = check.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        std::thread::sleep(Duration::from_millis(wait));
        finish(Command::new("bash").args(["-c", &format!("kill -INT {}", child.id())]), "")
            .exits(0);
        assert_eq!(child.wait().unwrap().signal(), Some(2));
    }
}
