//! Whole builds: of specs that are easy to miscompile, and with faults in the printed code.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use serde_json::json;

use crate::support::{Scratch, binary, command, finish, valc};

const SEARCH_DIGITS: &str = "tests/cases/search_digits.val";

fn eval(spec: &str, line: &str) -> String {
    finish(Command::new(binary(spec, &[])).arg("eval"), line).exits(0).stdout
}

#[test]
fn a_count_between_bounds_of_mixed_digits_decides_what_was_proved() {
    let ran = valc(&["run", SEARCH_DIGITS, "--propose", "100,200,300,400", "--json"]).exits(0);
    assert_eq!(ran.json()["decisions"], json!(["None", "None", "None", "None"]));
    assert_eq!(eval(SEARCH_DIGITS, "100,105,300,_\n100,106,300,_\n"), "{\"Some\":100}\n\"None\"\n");
}

#[test]
fn a_keyed_spec_that_always_admits_none_builds_for_any_size() {
    let line = r#"[{"BTC": 1}, {"BTC": 2}, {}, null]"#;
    assert_eq!(eval("tests/cases/keyed_any_size.val", line), "{}\n");
}

#[test]
fn a_type_may_have_the_name_of_a_helpers_parameter() {
    let line = r#"[{"x": 1.5}, {"x": 9}, {"x": 2.25}, null]"#;
    assert_eq!(eval("tests/cases/record_named_d.val", line), "{\"x\":2.25}\n");
}

/// Builds the spec with a Cargo that first edits the printed Λ, as a fault in the printer would.
fn refuses_the_edit(items: &str, edit: &str) {
    let scratch = Scratch::new();
    // A name that the cache has not seen.
    let spec = scratch.file("spec.val", &format!("validity A{} {items}", rand::random::<u32>()));
    let script = format!(
        "#!/bin/sh\nsed '{edit}' src/lambda.rs > edited && ! cmp -s edited src/lambda.rs &&\n\
         mv edited src/lambda.rs && exec '{}' \"$@\"\n",
        env!("CARGO")
    );
    let cargo = scratch.file("cargo", &script);
    fs::set_permissions(&cargo, fs::Permissions::from_mode(0o755)).unwrap();
    let mut build = command();
    build.env("CARGO", &cargo).args(["build", &spec, "-o", &scratch.path("node")]);
    let ran = finish(&mut build, "").exits(2);
    ran.says("the binary differs from the Λ that was proved")
        .says("a fault of valc")
        .says("{\"vector\":[");
    assert!(!fs::exists(scratch.path("node")).unwrap());
}

#[test]
fn a_dropped_rescaling_in_the_printed_code_stops_the_build() {
    let spec = fs::read_to_string(SEARCH_DIGITS).unwrap();
    refuses_the_edit(spec.split_once('\n').unwrap().1, r"/values.push/s/ \* 100//");
}

#[test]
fn a_wrong_operation_in_the_printed_code_stops_the_build() {
    let mean = "system n = 4 input i64 decide sum(vector) / size(vector)";
    refuses_the_edit(mean, "s/div_euclid/wrapping_div/");
    refuses_the_edit(
        "faults by stake input u8 decide median(vector)",
        "s/total >= rank/total > rank/",
    );
}
