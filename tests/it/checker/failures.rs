//! What is broken fails, with a report that can be read and help that works.

use valc::{Compiler, ErrorKind};

use super::cases::{case, checked, codes, path, report};
use crate::support::{Scratch, command, finish, valc};

#[test]
fn a_decide_that_is_right_nowhere_is_refuted_by_every_command() {
    for (name, rule) in [("may_abstain", "honest_range"), ("perp_mark_price", "banded")] {
        let spec = path(name);
        let found = report(&spec, &["--all"], 1);
        assert_eq!([&found["verdict"], &found["counterexample"]["rule"]], ["refuted", rule]);
        assert!(found["lambda"].is_null() && found["proof"] == "all-sizes", "{found}");
        assert_eq!(codes(&found), ["wrong-decision"]);
        let text = checked(&spec, &[]).exits(1).says("is false, with").stdout;
        assert!(text.contains(": refuted for n = "), "{text}");

        valc(&["build", &spec, "--emit", "lambda", "-o", "-"]).exits(1).says("wrong-decision");
        finish(command().args(["eval", &spec]), "").exits(1).says("wrong-decision");
        let error = Compiler::from_text(name, &case(name)).compile().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Refuted);
    }
}

#[test]
fn a_property_that_no_decide_could_solve_stays_unsolvable() {
    let text = "validity Exact input u8 rule r: decision == max(proposals) decide max(vector)";
    assert_eq!(report(&Scratch::new().file("a.val", text), &[], 1)["verdict"], "unsolvable");
}

#[test]
fn a_run_that_gives_up_reports_what_it_has_settled() {
    use valc::analysis::{Finding, GaveUp, Impasse, Step, Unsettled, check};

    let (spec, size) = (super::load(&case("may_abstain")), super::size(4, 1));
    let impasse = Impasse { step: Step::AllSizes, reason: GaveUp::Timeout };
    let verdicts = vec![(size, check(&spec, size, super::PATIENCE))];
    let finding = Finding::Unsettled(Unsettled { impasse, verdicts });
    let account = valc::report::Account::new(&spec, &finding).unwrap();
    assert_eq!(account.text, "MayAbstain: unknown\nIt is refuted for n = 4, t = 1.\n");
    let codes: Vec<_> = account.diagnostics.iter().map(|it| it.code.name).collect();
    assert_eq!(codes, ["wrong-decision", "gave-up"]);

    // However far it gets in the time, the smallest size comes first.
    let ran = valc(&["check", &path("volume_median"), "--all", "--timeout", "15"]);
    assert!(ran.code != 0 && ran.stdout.contains("refuted for n = 4, t = 1"), "{ran:?}");
    ran.says("can break the rule `honest_range` with n = 4, t = 1");
}

#[test]
fn an_absent_key_gives_none_in_every_synthesized_lambda() {
    let kept = report(&path("keyed_keep"), &[], 0);
    assert_eq!(kept["verdict"], "trivial");
    assert_eq!(report(&path("keyed_keep"), &["--all"], 0)["condition"], "true");

    let spec = path("inclusion");
    assert_eq!(report(&spec, &["-n", "100"], 0)["verdict"], "solvable");
    assert_eq!(report(&spec, &["--all"], 0)["condition"], "n > 3 * t");
    checked(&spec, &["-n", "3", "-t", "1"]).exits(1).says("cannot hold every key");
    let line = r#"[{"aa": true}, {"aa": false}, {"aa": true}, null]"#;
    let decided = finish(command().args(["eval", &spec, "-n", "4"]), line).exits(0).json();
    assert_eq!(Vec::from_iter(decided.as_object().unwrap().keys()), ["aa"]);
}

#[test]
fn unknown_names_the_step_that_gave_up() {
    let scratch = Scratch::new();
    // No solver settles this pigeonhole.
    let rules = "validity Hard input u64 output Vector
        rule r: count(x in decision: x in proposals) >= n - 2 * t";
    let slot = case("shared_slot");
    let hard = scratch.file("hard.val", slot.split("\ndecide").next().unwrap());
    let own = scratch.file("own.val", &format!("{rules} decide vector"));
    let flags = ["-n", "100", "--timeout", "5"];
    let ask = |command: &[&str]| valc(&[command, &flags].concat()).exits(3);

    let found = ask(&["check", &own, "--json"]).json();
    let diagnostic = found["diagnostics"][0].to_string();
    assert_eq!(found["gave_up_at"], "decide");
    assert!(diagnostic.contains("valc test") && !diagnostic.contains("adds up"), "{diagnostic}");
    ask(&["build", &hard, "--emit", "lambda", "-o", "-"])
        .says("while searching for a Λ")
        .says("write a `decide`");
}

#[test]
fn a_wrong_decide_of_a_trivial_property_is_not_told_to_go() {
    let ran = checked(&path("may_abstain"), &["-n", "4"]).exits(1).says("admit a constant");
    assert!(!ran.stderr.contains("remove it"), "{ran:?}");
    ran.says("add a rule on when to decide").says("admits only None or Some(");
}

#[test]
fn no_repair_guts_a_rule() {
    let repairs = report(&path("proof_of_reserves"), &["-n", "100"], 1)["repairs"].to_string();
    assert!(repairs.contains("fewer-faults") && !repairs.contains("loosen"), "{repairs}");

    let near = "validity Near input u8
        rule backed: count(x in proposals: x <= decision) >= 50
        rule honest: decision <= max(proposals)";
    let found = report(&Scratch::new().file("near.val", near), &["-n", "100", "-t", "20"], 1);
    assert!(found["repairs"].to_string().contains("write `40` for the `50`"), "{found}");
}

#[test]
fn a_keyed_spec_differs_from_a_plain_one() {
    let scratch = Scratch::new();
    let text = |item| {
        format!(
            "validity A {item} input Option<u8> rule r: decision == None or decision in proposals"
        )
    };
    let (keyed, plain) =
        (scratch.file("k.val", &text("keyed by Text")), scratch.file("p.val", &text("")));
    let said = valc(&["compare", &keyed, &plain]).exits(0).stdout;
    assert!(said.contains("differ in `keyed by`") && !said.contains("equivalent"), "{said}");
    let found = valc(&["compare", &keyed, &plain, "--json"]).json();
    assert_eq!(
        [&found["relation"], &found["relation_for_one_key"]],
        ["incomparable", "equivalent"]
    );
    assert_eq!(valc(&["compare", &keyed, &keyed, "--json"]).json()["relation"], "equivalent");
}

#[test]
fn a_key_that_liars_can_add_for_good_gets_a_warning() {
    for flags in [&["-n", "100"][..], &["--all"]] {
        assert_eq!(codes(&report(&path("sticky"), flags, 0)), ["planted-key"]);
    }
    checked(&path("sticky"), &["--deny-warnings"]).exits(1).says("This is about one key");
    let (scratch, sticky) = (Scratch::new(), case("sticky"));
    let backed = sticky.replace("size(reports) == 0", "size(reports) <= t");
    let dropped = sticky.replace("then last", "then (if last == Some(0) then None else None)");
    for mended in [backed, dropped] {
        checked(&scratch.file("mended.val", &mended), &["-n", "4", "--deny-warnings"]).exits(0);
    }
}

#[test]
fn a_constant_that_reads_previous_needs_the_protocol() {
    let (scratch, spec) = (Scratch::new(), path("prev_small"));
    let build =
        |more: &[&str]| valc(&[&["build", &spec, "-o", &scratch.path("out")], more].concat());
    build(&[]).exits(2).says("its decision depends on `previous`").says("needs n > 3t");
    build(&["--emit", "lambda"]).exits(0);
}

#[test]
fn a_counterexample_with_wide_values_has_few_members_each_on_a_line() {
    let (scratch, spec) = (Scratch::new(), path("perp_mark_price"));
    let stakes = &report(&spec, &["-n", "100"], 1)["counterexample"]["stakes"];
    assert!(stakes.as_array().unwrap().len() <= 6, "{stakes}");
    let page = scratch.path("page.html");
    let flags = ["-n", "4", "--html", &page, "--timeout", "15"];
    let text = valc(&[&["check", &path("volume_median")][..], &flags].concat()).exits(1).stderr;
    let is_member = |line: &&str| line.starts_with("  P") && line.contains("Tick {");
    assert!(text.lines().filter(is_member).any(|line| line.ends_with("faulty")), "{text}");
    assert!(text.lines().all(|line| line.chars().count() <= 120), "{text}");
    let page = std::fs::read_to_string(page).unwrap();
    for part in ["class=\"turned\"", "class=\"process faulty\"", "For all sizes, VolumeMedian: "] {
        assert!(page.contains(part), "no {part} in {page}");
    }
}

#[test]
fn a_negative_verdict_is_printed_before_its_repairs() {
    let both = format!("exec \"$0\" check {} -n 100 --timeout 600 2>&1", path("proof_of_reserves"));
    let mut shell = std::process::Command::new("bash");
    let text = finish(shell.args(["-c", &both, env!("CARGO_BIN_EXE_valc")]), "").exits(1).stdout;
    assert!(text.starts_with("ProofOfReserves: unsolvable for n = 100, t = 33\nerror["), "{text}");
    assert_eq!(text.matches("No decision is admissible").count(), 1, "{text}");
    assert!(text.contains("\n\n  help: for t = 33"), "{text}");
}
