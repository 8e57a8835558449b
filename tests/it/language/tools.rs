//! `fmt`, `new`, `explain`, `completions` and `--message-format`, through the command.
//! The language server's tests are in editors/vscode/test.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

use valc::diagnostic::codes;

use crate::support::{Scratch, command, finish, valc};

const UNTIDY: &str = "validity  V input\tu8";
const TIDY: &str = "validity V\ninput u8\n";

#[test]
fn fmt_checks_and_rewrites_a_folder() {
    let scratch = Scratch::new();
    for folder in ["inner", "target"] {
        fs::create_dir(scratch.path(folder)).unwrap();
    }
    let untidy = scratch.file("inner/a.val", UNTIDY);
    let windows = TIDY.replace('\n', "\r\n");
    let left = [("b.val", &*windows), ("notes.txt", UNTIDY), ("target/c.val", UNTIDY)]
        .map(|(name, text)| (scratch.file(name, text), text));
    let folder = scratch.path("");

    assert_eq!(valc(&["fmt", "--check", &folder]).exits(1).stdout, format!("{untidy}\n"));
    assert_eq!(fs::read_to_string(&untidy).unwrap(), UNTIDY);
    valc(&["fmt", &folder]).exits(0);
    assert_eq!(fs::read_to_string(&untidy).unwrap(), TIDY);
    valc(&["fmt", "--check", &folder]).exits(0);
    for (path, text) in left {
        assert_eq!(fs::read_to_string(path).unwrap(), text);
    }
    assert_eq!(finish(command().args(["fmt", "-"]), UNTIDY).exits(0).stdout, TIDY);
}

#[test]
fn fmt_keeps_links_and_permissions() {
    let scratch = Scratch::new();
    let (file, link) = (scratch.file("a.val", UNTIDY), scratch.path("link.val"));
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&file, &link).unwrap();
    valc(&["fmt", &link]).exits(0);
    assert_eq!(fs::read_to_string(&file).unwrap(), TIDY);
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn fmt_leaves_what_it_cannot_read_and_goes_on() {
    let scratch = Scratch::new();
    let (broken, damaged) = (scratch.file("a.val", "validity  V input"), scratch.path("b.val"));
    let bytes = b"\xef\xbb\xbfvalidity  V // \xff";
    fs::write(&damaged, bytes).unwrap();
    let good = scratch.file("c.val", UNTIDY);
    valc(&["fmt", &broken, &damaged, &scratch.path("missing.val"), &good])
        .exits(2)
        .says("expected a type after `input`")
        .says("holds bytes that are not text")
        .says("cannot read");
    assert_eq!(fs::read_to_string(broken).unwrap(), "validity  V input");
    assert_eq!(fs::read(damaged).unwrap(), bytes);
    assert_eq!(fs::read_to_string(good).unwrap(), TIDY);
}

#[test]
fn every_template_is_formatted_and_solvable() {
    let scratch = Scratch::new();
    for template in ["range", "choice", "optional", "record"] {
        let stem = scratch.path(&format!("{template}/price_feed-2"));
        valc(&["new", &stem, "--template", template]).exits(0);
        let spec = stem + ".val";
        valc(&["fmt", "--check", &spec]).exits(0);
        let report = valc(&["check", &spec, "--json"]).exits(0).json();
        assert_eq!(report["property"], "PriceFeed2");
        assert_eq!(report["verdict"], "solvable");
        assert_eq!(report["diagnostics"], serde_json::json!([]));
    }
}

#[test]
fn new_overwrites_nothing_and_always_finds_a_name() {
    let scratch = Scratch::new();
    let taken = scratch.file("taken.val", "mine");
    valc(&["new", &taken]).exits(2).says("exists already");
    assert_eq!(fs::read_to_string(taken).unwrap(), "mine");
    valc(&["new", &scratch.path("2024")]).exits(0);
    let spec = super::load(&fs::read_to_string(scratch.path("2024.val")).unwrap());
    assert_eq!(spec.name, "MyProperty");
}

#[test]
fn explain_shows_an_example_of_every_code() {
    let index = valc(&["explain"]).exits(0).stdout;
    let all: Vec<_> = codes::ALL.iter().chain(valc::report::codes::ALL).collect();
    assert_eq!(index.lines().count(), all.len());
    for code in all {
        let page = valc(&["explain", code.name]).exits(0).stdout;
        assert!(page.starts_with(&format!("{}[{}]\n", code.severity, code.name)));
        assert!(code.example.lines().all(|line| page.contains(line)), "{page}");
    }
    assert!(valc(&["explain", "error[Unknown_Name]"]).stdout.starts_with("error[unknown-name]"));
    valc(&["explain", "type-mismach"]).exits(2).says("did you mean `type-mismatch`?");
    assert!(valc(&["explain", "nonlinear"]).exits(0).stdout.contains("No spec has this error"));
}

#[test]
fn the_short_format_has_a_line_for_each_error() {
    let scratch = Scratch::new();
    let spec = scratch.file("a.val", "validity V\ninput u8\nrule r: decison > 0;\n");
    assert_eq!(
        valc(&["check", &spec, "--message-format", "short"]).exits(2).stderr,
        format!(
            "{spec}:3:9: error[unknown-name]: unknown name `decison`\n\
             {spec}:3:20: error[slip]: an item does not end in `;`\n"
        )
    );
}

#[test]
fn bash_completes_a_command() {
    let script = valc(&["completions", "bash"]).exits(0).stdout
        + "\nCOMP_WORDS=(valc exp); COMP_CWORD=1; _valc valc exp valc; echo $COMPREPLY";
    assert_eq!(finish(Command::new("bash").arg("-s"), &script).exits(0).stdout, "explain\n");
}

/// The examples of the front end's codes are tested with their snapshots.
#[test]
fn the_example_of_each_verdict_code_shows_it_and_the_mended_one_does_not() {
    let scratch = Scratch::new();
    for code in valc::report::codes::ALL {
        let shows = |text, timeout| {
            let spec = scratch.file("example.val", text);
            let report = valc(&["check", &spec, "--json", "--timeout", timeout]).json();
            assert_ne!(report["verdict"], "error", "{text}");
            report["diagnostics"].as_array().unwrap().iter().any(|it| it["code"] == code.name)
        };
        // Only a time limit makes the solver give up on a spec this short.
        let timeout = if code.name == "gave-up" { "0" } else { "300" };
        assert!(shows(code.example, timeout), "{}", code.name);
        assert!(!shows(code.mended, "300"), "{}", code.name);
    }
}
