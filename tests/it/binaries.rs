//! From a spec to real processes that decide.

use std::fs;
use std::process::{Command, Stdio};

use serde_json::json;

use crate::support::{Scratch, base_port, binary, cache, command, finish, valc};

const PRICE_FEED: &str = "examples/price_feed.val";
const BLOCKS: &str = "examples/signed_blocks/blocks.val";

#[test]
fn four_processes_decide_an_honest_price() {
    let ran = valc(&["run", PRICE_FEED, "--propose", "100,103,101,999999", "--json"]).exits(0);
    let decision = ran.json()["decisions"][0].as_u64().unwrap();
    assert!((100..=103).contains(&decision));
    assert_eq!(ran.json()["decisions"], json!([decision, decision, decision, decision]));
}

#[test]
fn the_others_decide_with_the_first_leader_dead() {
    let ran = valc(&["run", PRICE_FEED, "--propose", "_,103,101,999999", "--json"]).exits(0);
    assert_eq!(ran.json()["vector"], json!([null, 103, 101, 999_999]));
    assert_eq!(ran.json()["decisions"], json!([null, 103, 103, 103]));
}

#[test]
fn bad_proposals_are_refused_before_any_build() {
    let scratch = Scratch::new();
    let run = |flags: &[&str]| {
        finish(
            command()
                .env("VALC_CACHE", scratch.path("cache"))
                .args(["run", PRICE_FEED])
                .args(flags),
            "",
        )
    };
    run(&["--propose", "-1,2,3,4"]).exits(2).says("P1: `-1` is not a value of type `u64`");
    run(&["--propose", "1,2,3,4", "-n", "7"])
        .exits(2)
        .says("n = 7 needs 7 proposals, but there are 4");
    assert!(!fs::exists(scratch.path("cache")).unwrap());
}

#[test]
fn a_missing_cargo_is_explained() {
    let scratch = Scratch::new();
    let mut command = command();
    command
        .env("VALC_CACHE", scratch.path("cache"))
        .env("PATH", scratch.path(""))
        .env_remove("CARGO");
    command.args(["build", PRICE_FEED, "-n", "4", "-o", &scratch.path("out")]);
    finish(&mut command, "").exits(2).says("cannot run Cargo").says("install Rust");
}

#[test]
fn a_trivial_property_decides_its_constant_even_alone() {
    let flags = ["-n", "3", "-t", "2"];
    let mut local = Command::new(binary("tests/conformance/upper_bound.val", &flags));
    let ran = finish(local.args(["local", "--propose", "_,0,_", "--json"]), "").exits(0);
    assert_eq!(ran.json()["decisions"], json!([null, 3, null]));
}

#[test]
fn two_builds_at_once_each_get_their_own_binary() {
    let scratch = Scratch::new();
    // Names that the cache has not seen, so that both really build.
    let names = ["A", "B"].map(|name| format!("{name}{}", rand::random::<u32>()));
    let builds = names.each_ref().map(|name| {
        let spec = scratch.file(&format!("{name}.val"), &format!("validity {name} input Bool"));
        let mut build = command();
        build.args(["build", &spec, "-n", "4", "-o", &scratch.path(name)]).stderr(Stdio::null());
        build.spawn().unwrap()
    });
    for (name, mut build) in names.iter().zip(builds) {
        assert!(build.wait().unwrap().success());
        let info = finish(Command::new(scratch.path(name)).args(["info", "--json"]), "").exits(0);
        assert_eq!(info.json()["property"], json!(name));
    }
}

#[test]
fn the_generated_crate_is_a_library_whose_example_decides() {
    // The folder lasts, so that a second run of the tests need not compile the runtime again.
    let project = format!("{}/exported", env!("CARGO_TARGET_TMPDIR"));
    valc(&["build", "tests/conformance/box.val", "-n", "4", "--emit", "crate", "-o", &project])
        .exits(0);
    let target = cache().join("target");
    let mut cargo = Command::new(env!("CARGO"));
    // The dependencies are in the cache already. Optimizing the runtime again would take minutes.
    cargo.args(["--config", "profile.release.package.box-consensus-runtime.opt-level=0"]);
    cargo.args(["build", "--release", "--locked", "--bins", "--examples", "--target-dir"]);
    let built = finish(cargo.arg(&target).current_dir(&project), "").exits(0);
    assert!(!built.stderr.contains("warning"), "{}", built.stderr);

    let scratch = Scratch::new();
    let mut init = Command::new(target.join("release/box-consensus"));
    finish(init.args(["init", &scratch.path("cluster"), "--base-port", &base_port()]), "").exits(0);
    let nodes = [1, 2, 3].map(|k| {
        let mut node = Command::new(target.join("release/examples/propose"));
        node.arg(scratch.path(&format!("cluster/node{k}.toml")));
        node.args([format!("{{x: {k}, y: -{k}0}}"), "{x: 7, y: 7}".into()]);
        node.stdout(Stdio::piped()).spawn().unwrap()
    });
    for node in nodes {
        let printed = String::from_utf8(node.wait_with_output().unwrap().stdout).unwrap();
        assert_eq!(printed, "1: Point { x: 2, y: -20 }\n2: Point { x: 7, y: 7 }\n");
    }
}

#[test]
fn an_extern_type_needs_its_membership_function() {
    let scratch = Scratch::new();
    let output = scratch.path("out");
    valc(&["build", BLOCKS, "-o", &output]).exits(2).says("pub fn is_block(bytes: &[u8]) -> bool");
    let membership = ["--membership", "examples/signed_blocks/membership.rs"];
    valc(&[&["build", PRICE_FEED, "-n", "4", "-o", &output], &membership[..]].concat())
        .exits(2)
        .says("no extern type");
    valc(&[&["run", BLOCKS, "--propose", "00,00,00,00"], &membership[..]].concat())
        .exits(2)
        .says("Block");
}

#[test]
fn a_membership_function_can_use_a_crate_of_the_users() {
    let scratch = Scratch::new();
    fs::create_dir_all(scratch.path("parity/src")).unwrap();
    scratch.file("parity/Cargo.toml", "[package]\nname = 'parity'\nedition = '2024'");
    let membership = "pub fn is_block(bytes: &[u8]) -> bool { bytes.iter().all(parity::fits) }";
    scratch.file("membership.rs", membership);
    fs::copy(BLOCKS, scratch.path("blocks.val")).unwrap();
    let run = |remainder: u8, proposals: &str| {
        let library = format!("pub fn fits(byte: &u8) -> bool {{ byte % 2 == {remainder} }}");
        scratch.file("parity/src/lib.rs", &library);
        let mut run = command();
        run.current_dir(scratch.path("")).args(["run", "blocks.val", "--json"]);
        run.args(["--membership", "membership.rs", "--dependency", "parity = { path = 'parity' }"]);
        finish(run.args(["--propose", proposals]), "")
    };
    assert_eq!(run(0, "_,0a,0a,0a").exits(0).json()["decisions"][1], json!("0a"));
    // The cache must not serve the binary that was built with the crate as it was.
    run(1, "_,0a,0a,0a").exits(2).says("Block");
}

#[test]
fn a_forged_block_is_never_decided() {
    let mut script = Command::new("examples/signed_blocks/run.sh");
    script.arg(base_port()).env("VALC", env!("CARGO_BIN_EXE_valc")).env("VALC_CACHE", cache());
    let printed = finish(&mut script, "").exits(0).stdout;
    assert!(printed.starts_with("P1 proposes a forged block\n"), "{printed}");
    let decisions: Vec<_> =
        printed.lines().filter_map(|line| Some(line.split_once(" decides ")?.1)).collect();
    assert_eq!(decisions, [decisions[0]; 3]);
    assert!(decisions[0].starts_with("the valid block of P"), "{printed}");
}
