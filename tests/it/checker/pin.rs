//! `valc pin`, and the digests that running clusters hold.

use std::fs;

use super::project_file;
use crate::support::{Ran, Scratch, valc};

fn digest(spec: &str, n: &str) -> String {
    let rust = valc(&["build", spec, "-n", n, "--emit", "lambda", "-o", "-", "--timeout", "600"]);
    rust.exits(0).stdout.split("Spec digest: ").nth(1).unwrap()[..64].to_owned()
}

fn pin(spec: &str, flags: &[&str]) -> Ran {
    valc(&[&["pin", spec, "--timeout", "600"], flags].concat())
}

#[test]
fn the_digests_that_clusters_hold_stay() {
    for row in project_file("tests/fixtures/digests.tsv").lines().skip(1) {
        let [spec, n, expected] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        assert_eq!(digest(spec, n), expected, "{spec}");
    }
}

#[test]
fn pinning_keeps_the_text_and_the_digest() {
    let scratch = Scratch::new();
    for name in
        ["tests/cases/checkpoint", "tests/cases/funding_rate", "examples/practice/timestamp"]
    {
        let text = format!("\u{feff}{}// the end", project_file(&format!("{name}.val")));
        let text = text.replace('\n', "\r\n");
        let spec = scratch.file("spec.val", &text);
        let before = digest(&spec, "4");
        let item = pin(&spec, &["-n", "4"]).exits(0).says(&format!("stays {before}")).stdout;
        let pinned = fs::read_to_string(&spec).unwrap();
        assert_eq!(pinned, format!("{text}\r\n\r\n{}", item.replace('\n', "\r\n")));
        assert_eq!(digest(&spec, "4"), before);

        pin(&spec, &["-n", "4"]).exits(0).says("left as it is");
        assert_eq!(fs::read_to_string(&spec).unwrap(), pinned);
    }
}

#[test]
fn pinning_says_when_the_digest_changes() {
    let scratch = Scratch::new();
    let spec = scratch.file("box.val", &project_file("examples/literature/box.val"));
    let before = digest(&spec, "4");
    let ran = pin(&spec, &["-n", "4"]).exits(0);
    ran.says(&format!("the digest changes from {before} to {}", digest(&spec, "4")));
}

#[test]
fn with_no_size_the_lambda_for_all_sizes_is_pinned() {
    let scratch = Scratch::new();
    let spec = scratch.file("market.val", &project_file("tests/cases/market_resolution.val"));
    pin(&spec, &[]).exits(0).says("all sizes");
    let report = valc(&["check", &spec, "--timeout", "600"]).exits(0).stdout;
    assert!(report.contains("solved by its `decide` exactly when n > 3 * t"), "{report}");
}

#[test]
fn nothing_is_written_without_a_proof() {
    let scratch = Scratch::new();
    for (name, flags, code) in [
        ("tests/cases/half_rounded_down.val", &["-n", "4"][..], 1),
        ("tests/cases/not_in_pool.val", &["-n", "4"], 1),
        ("tests/cases/not_in_pool.val", &[], 1),
        ("tests/cases/wrong_from_five_bounded.val", &[], 2),
    ] {
        let spec = scratch.file("spec.val", &project_file(name));
        pin(&spec, flags).exits(code);
        assert_eq!(fs::read_to_string(&spec).unwrap(), project_file(name));
    }
}
