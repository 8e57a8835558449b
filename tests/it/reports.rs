//! How verdicts are explained. The snapshots use counterexamples written here, so that they do
//! not depend on which one a solver finds.

use std::fs;
use std::process::Command;

use valc::analysis::{Conflict, Failure, Flaw, Refutation, Scenario, Solvability, Verdict};
use valc::diagnostic::Style;
use valc::ir::Spec;
use valc::report::Report;
use valc::source::Source;
use valc::value::{Configuration, Size};
use valc::{eval, types};

use crate::support::{Scratch, finish, valc};

struct Fixture {
    source: Source,
    spec: Spec,
    size: Size,
}

impl Fixture {
    fn new(name: &str, n: usize, t: usize) -> Self {
        let text = fs::read_to_string(format!("tests/conformance/{name}.val")).unwrap();
        let source = Source::new(format!("{name}.val"), &text);
        Self { spec: types::check(&source).unwrap().spec, source, size: Size::new(n, t).unwrap() }
    }

    /// Proposals, in which `3*x` repeats `x`, and `1..3` counts.
    fn slots(&self, text: &str) -> Configuration {
        let expand = |part: &str| match (part.split_once('*'), part.split_once("..")) {
            (Some((count, item)), _) => vec![item.to_owned(); count.parse().unwrap()],
            (_, Some((low, high))) => (low.parse::<u32>().unwrap()..=high.parse().unwrap())
                .map(|x| x.to_string())
                .collect(),
            _ => vec![part.to_owned()],
        };
        let text = text.split(' ').flat_map(expand).collect::<Vec<_>>().join(",");
        let input = eval::domain(&self.spec, &self.spec.input, self.size).unwrap();
        input.parse_proposals(&text).unwrap()
    }

    fn scenario(&self, text: &str) -> Scenario {
        Scenario { proposals: self.slots(text)[..].into(), pool: Vec::new() }
    }

    fn unsolvable(&self, vector: Option<&str>, similar: &[&str], partial: bool) -> String {
        let similar = similar.iter().map(|text| self.scenario(text)).collect();
        self.show(Verdict::Unsolvable(Conflict {
            vector: vector.map(|text| self.slots(text)[..].into()),
            similar,
            partial,
        }))
    }

    fn show(&self, verdict: Verdict) -> String {
        let report = Report::new(&self.spec, self.size, verdict).unwrap();
        let render = |one: &valc::diagnostic::Diagnostic| {
            one.render(&self.source, Style::Full { colour: false })
        };
        format!(
            "{}\n---\n\n{}",
            self.source.text(),
            report.diagnostics.iter().map(render).collect::<String>()
        )
    }
}

#[test]
fn unsolvable_over_a_small_type() {
    let similar = ["Red Green _ Red", "Red _ Blue Red", "_ Green Blue Green"];
    let fixture = Fixture::new("correct_proposal", 4, 1);
    insta::assert_snapshot!(fixture.unsolvable(Some("Red Green Blue _"), &similar, false));
}

#[test]
fn unsolvable_with_two_rules() {
    let fixture = Fixture::new("atomic_commit", 4, 1);
    insta::assert_snapshot!(fixture.unsolvable(Some("3*Yes _"), &["4*Yes", "3*Yes No"], false));
}

#[test]
fn unsolvable_among_a_thousand() {
    let similar = [
        "223*_ 222*Green 222*Blue 333*Green",
        "223*Red 222*_ 222*Blue 333*Red",
        "223*Red 222*Green 222*_ 333*Red",
    ];
    let fixture = Fixture::new("correct_proposal", 1000, 333);
    insta::assert_snapshot!(fixture.unsolvable(
        Some("223*Red 222*Green 222*Blue 333*_"),
        &similar,
        false
    ));
}

#[test]
fn unsolvable_with_a_thousand_different_values() {
    let similar = ["333*_ 334..667 333*667", "1..333 333*_ 667 333*1", "1..334 333*_ 333*1"];
    let fixture = Fixture::new("correct_proposal_int", 1000, 333);
    insta::assert_snapshot!(fixture.unsolvable(Some("1..667 333*_"), &similar, false));
}

#[test]
fn unsolvable_by_a_pattern() {
    let fixture = Fixture::new("upper_bound_int", 4, 1);
    insta::assert_snapshot!(fixture.unsolvable(Some("3*0 _"), &["3*0 1", "3*0 2"], true));
}

#[test]
fn too_many_faults() {
    let fixture = Fixture::new("strong", 6, 2);
    insta::assert_snapshot!(fixture.unsolvable(None, &["6*0", "2*_ 4*1"], false));
}

#[test]
fn a_wrong_decision() {
    let fixture = Fixture::new("decide_mean", 4, 1);
    let (decision, scenario) = (valc::value::Value::int(3), fixture.scenario("0 1 _ 0"));
    let failure = Failure::Rejected { decision, scenario, rule: 0 };
    let refutation = Refutation { vector: fixture.slots("0 1 9 _")[..].into(), failure };
    insta::assert_snapshot!(fixture.show(Verdict::Refuted(refutation, Solvability::Trivial)));
}

#[test]
fn no_admissible_decision() {
    let fixture = Fixture::new("empty", 4, 1);
    let scenario = fixture.scenario("true false false _");
    insta::assert_snapshot!(fixture.show(Verdict::IllFormed(Flaw::NoDecision { scenario })));
}

#[test]
fn real_reports_at_a_thousand_fit_one_screen() {
    for name in [
        "correct_proposal",
        "correct_proposal_int",
        "median_too_tight",
        "plurality",
        "atomic_commit",
    ] {
        let report = valc(&["check", &format!("tests/conformance/{name}.val"), "-n", "1000"])
            .exits(1)
            .stderr;
        let widest = report.lines().map(|line| line.chars().count()).max().unwrap();
        assert!(report.lines().count() <= 45 && widest <= 120, "{report}");
    }
}

#[test]
fn repairs_replace_the_general_advice() {
    let check = |name: &str, n| {
        valc(&["check", &format!("tests/conformance/{name}.val"), "-n", n, "--timeout", "600"])
            .exits(1)
    };
    check("correct_proposal", "7")
        .says("`-n 9 -t 2`")
        .says("`-n 7 -t 1`")
        .says("output Option<Colour>");
    check("decide_mean", "4").says("this is proved right: `decide ");
    check("atomic_commit", "4").says("`commit` and `abort` conflict");
}

/// The page as a browser sees it once it has loaded.
fn in_browser(scratch: &Scratch, page: &str) -> String {
    let is_installed = |name: &&str| Command::new(name).arg("--version").output().is_ok();
    let browser = ["chromium", "chromium-browser", "google-chrome"].into_iter().find(is_installed);
    let mut browser = Command::new(browser.expect("`make test` installs Chromium"));
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    browser.args(["--disable-background-networking", "--disable-component-update", "--dump-dom"]);
    browser.arg(format!("--user-data-dir={}", scratch.path("profile")));
    if finish(Command::new("id").arg("-u"), "").stdout == "0\n" {
        browser.arg("--no-sandbox");
    }
    finish(browser.arg(format!("file://{page}")), "").exits(0).stdout
}

#[test]
fn the_web_page_draws_the_counterexample_and_keeps_spec_text_as_text() {
    let scratch = Scratch::new();
    let spec = scratch.file(
        "page.val",
        "/// </p><script>document.title = 'ran'</script>
        validity Page
        input Text // </pre><img src=x>
        rule marked: decision in proposals and (decision != \"<b>\" or \"<b>\" in proposals)",
    );
    let page = scratch.path("page.html");
    valc(&["check", &spec, "-n", "4", "--html", &page, "--timeout", "20"]).exits(1);
    let dom = in_browser(&scratch, &page);
    for expected in [
        "<title>Page: unsolvable for n = 4, t = 1</title>",
        "&lt;script&gt;document.title",
        "// &lt;/pre&gt;&lt;img src=x&gt;",
        "class=\"process faulty\"",
        "<mark>decision in proposals",
        "title=\"n = 16, t = 5: ",
    ] {
        assert!(dom.contains(expected), "no {expected} in {dom}");
    }
    assert!(!dom.contains("<script") && !dom.contains("<img") && !dom.contains("http://"), "{dom}");
}
