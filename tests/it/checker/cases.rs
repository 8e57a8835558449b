//! Specs on which the checker has been wrong, slow or misleading.

use crate::support::{Scratch, command, finish, valc};

#[test]
fn a_synthesized_lambda_is_right_between_its_strings() {
    let eval = |spec: &str, n, vector| {
        finish(command().args(["eval", spec, "-n", n, "--timeout", "600"]), vector).exits(0).stdout
    };
    assert_eq!(eval("tests/cases/text_gap.val", "4", r#""42","42","42",_"#), "\"42\"\n");

    let report = valc(&["check", "tests/cases/text_gap_repair.val", "-n", "5", "--json"]).exits(1);
    let help = report.json()["diagnostics"][0]["help"].as_str().unwrap().to_owned();
    let offered = help.split('`').find(|part| part.starts_with("decide ")).unwrap();
    let scratch = Scratch::new();
    let spec =
        scratch.file("gap.val", &(super::project_file("tests/cases/text_gap.val") + offered));
    assert_eq!(eval(&spec, "5", r#""42","42","42","42",_"#), "\"42\"\n");
}
