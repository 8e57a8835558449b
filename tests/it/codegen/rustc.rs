//! Compiles many generated Λs into one program, with overflow checks on and warnings denied.

use std::fs;
use std::path::Path;
use std::process::Command;

use valc::codegen::{self, Program};
use valc::runtime::Protocol;
use valc::value::{Question, Value, json_line};

use super::questions::Asked;

const MANIFEST: &str = r#"[package]
name = "harness"
edition = "2024"

[dependencies]
hex = "0.4"
num-bigint = "0.4"
serde = "1"
serde_json = { version = "1", features = ["raw_value"] }
thiserror = "2"

[profile.dev]
debug = false
incremental = false
overflow-checks = true

[workspace]
"#;

/// Stands in for the runtime with the few items that generated code names.
const LIBRARY: &str = r#"#![deny(warnings)]
extern crate self as valc_runtime;

#[path = "$ROOT/src/value/mod.rs"]
pub mod value;
#[path = "$ROOT/src/runtime/property.rs"]
pub mod property;
pub mod runtime {
    pub use crate::property::Identity;
    pub enum Protocol { Quad }
}

/// `question` is `t`, the stakes, the vector, the previous decision and the time.
pub fn decide(
    identity: runtime::Identity,
    lambda: fn(&value::Committee, &[Option<value::Encoded>], Option<value::Encoded>, Option<u64>) -> Option<value::Value>,
    question: &str,
) -> String {
    let (t, stakes, vector, previous, now): (usize, Vec<u64>, String, Option<String>, u64) =
        serde_json::from_str(question).unwrap();
    let previous = previous.map(|text| identity.output.parse(&text).unwrap());
    // Checking the bounds is left to the code under test.
    let mut input = identity.input;
    if let value::Domain::Int(int) = &mut input {
        int.bounds = None;
    }
    let committee = value::Committee::by_stake(&stakes, t).unwrap();
    let vector = input.parse_proposals(&vector).unwrap();
    let vector: Vec<_> = vector.iter().map(|slot| Some(input.encode(slot.as_ref()?))).collect();
    let vector: Vec<_> = vector.iter().map(|slot| Some(input.check(slot.as_ref()?).unwrap())).collect();
    let previous = previous.map(|value| identity.output.encode(&value));
    let previous = previous.as_ref().map(|bytes| identity.output.check(bytes).unwrap());
    let decision = lambda(&committee, &vector, previous, Some(now));
    decision.map_or("none".into(), |decision| identity.output.spell(&decision))
}
"#;

const MAIN: &str = r#"fn main() {
    let questions = std::fs::read_to_string("questions.txt").unwrap();
    for (case, vector) in questions.lines().map(|line| line.split_once(' ').unwrap()) {
        println!("{}", harness::answer(case, vector));
    }
}
"#;

/// For each question the decision, if there is one. Each `name` has its own folder.
pub fn answers(name: &str, programs: &[Program], asked: &[Asked]) -> Vec<Option<Value>> {
    let root = env!("CARGO_MANIFEST_DIR");
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("lambdas").join(name);
    let write = |path: &str, text: &str| {
        fs::create_dir_all(folder.join(path).parent().unwrap()).unwrap();
        fs::write(folder.join(path), text).unwrap();
    };
    let (mut library, mut arms) = (LIBRARY.replace("$ROOT", root), String::new());
    for (case, program) in programs.iter().enumerate() {
        write(
            &format!("src/case_{case}/lambda.rs"),
            &codegen::lambda_file(program)
                .unwrap_or_else(|error| panic!("{error}\n{}", program.spec.text)),
        );
        write(
            &format!("src/case_{case}/spec.rs"),
            &codegen::glue_file(program, Protocol::Quad).unwrap(),
        );
        library += &format!("pub mod case_{case} {{ pub mod lambda; pub mod spec; }}\n");
        arms += &format!(
            "\"{case}\" => decide(case_{case}::spec::identity(), case_{case}::spec::decide, vector),\n"
        );
    }
    library += &format!(
        "pub fn answer(case: &str, vector: &str) -> String {{ match case {{ {arms} _ => panic!() }} }}"
    );
    let line = |Asked { case, question, .. }: &Asked| {
        let Question { committee, vector, previous, now } = question;
        let vector = json_line(&programs[*case].input.configuration_to_json(vector));
        let previous = previous.as_ref().map(|it| json_line(&programs[*case].output.to_json(it)));
        format!(
            "{case} {}\n",
            serde_json::json!([committee.size().t(), committee.stakes(), vector, previous, now])
        )
    };
    write("questions.txt", &asked.iter().map(line).collect::<String>());
    write("Cargo.toml", &MANIFEST.replace("harness", name));
    write("Cargo.lock", &fs::read_to_string(format!("{root}/Cargo.lock")).unwrap());
    write("src/lib.rs", &library);
    write("src/main.rs", &MAIN.replace("harness", name));

    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["run", "--quiet", "--offline", "--target-dir", "../target"]).current_dir(&folder);
    let output = cargo.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let answer = |(line, asked): (&str, &Asked)| {
        (line != "none").then(|| programs[asked.case].output.parse(line).unwrap())
    };
    String::from_utf8(output.stdout).unwrap().lines().zip(asked).map(answer).collect()
}
