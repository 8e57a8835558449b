//! valc and its generated crates inside other people's Cargo projects, and the build cache.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;
use std::time::SystemTime;

use crate::support::{Ran, Scratch, cache, command, finish, valc};

const PRICE_FEED: &str = "examples/price_feed.val";

const APP_MANIFEST: &str = r#"[package]
name = "app"
edition = "2024"

[dependencies]
box-consensus = { path = "../box" }
price-feed-consensus = { path = "../feed" }
serde = { version = "1", features = ["derive"] }
serde_json = "1"
"#;

const APP: &str = r##"
#[derive(Debug, serde::Deserialize)]
#[serde(tag = "kind")]
enum Event {
    Quote { price: f64 },
}

fn main() {
    let Event::Quote { price } = serde_json::from_str(r#"{"kind": "Quote", "price": 1.5}"#).unwrap();
    let sorted = serde_json::json!({ "b": 1, "a": 2 });
    let point = box_consensus::parse("{x: 1, y: -2}").unwrap();
    let long = price_feed_consensus::parse("18446744073709551615").unwrap();
    println!("{price} {sorted} {point:?} {long}");
}
"##;

fn export(spec: &str, folder: &str) {
    valc(&["build", spec, "-n", "4", "--emit", "crate", "-o", folder]).exits(0);
}

fn cargo(folder: &str, args: &[&str]) -> Ran {
    finish(Command::new(env!("CARGO")).args(args).current_dir(folder), "")
}

#[test]
fn two_generated_crates_share_a_workspace_and_leave_serde_json_as_it_was() {
    // The folder lasts, so that a second run of the tests need not compile the runtimes again.
    let root = format!("{}/workspace", env!("CARGO_TARGET_TMPDIR"));
    let write = |path: &str, text: &str| fs::write(format!("{root}/{path}"), text).unwrap();
    fs::create_dir_all(format!("{root}/app/src")).unwrap();
    write("Cargo.toml", "[workspace]\nresolver = '3'\nmembers = ['app']\n");
    write("app/Cargo.toml", APP_MANIFEST);
    write("app/src/main.rs", APP);
    // These are the versions that the cache holds.
    let lock = include_str!("../../Cargo.lock");
    write("Cargo.lock", lock);
    export("tests/conformance/box.val", &format!("{root}/box"));
    export(PRICE_FEED, &format!("{root}/feed"));
    assert!(fs::read_to_string(format!("{root}/Cargo.lock")).unwrap() == lock);

    let target = cache().join("target");
    let quick = ["box", "price-feed"].map(|name| {
        format!("--config=profile.release.package.{name}-consensus-runtime.opt-level=0")
    });
    let run = ["run", "--release", "--package=app", "--target-dir", target.to_str().unwrap()];
    let ran = cargo(&root, &[&run[..], &[&quick[0], &quick[1]]].concat()).exits(0);
    assert_eq!(ran.stdout, "1.5 {\"a\":2,\"b\":1} Point { x: 1, y: -2 } 18446744073709551615\n");
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
}

#[test]
fn valc_itself_leaves_serde_json_as_it_was() {
    // These tests are built with every feature that valc asks for.
    let read: serde_json::Value = serde_json::from_str(r#"{"b": 1.50, "a": 2}"#).unwrap();
    assert_eq!(read.to_string(), r#"{"a":2,"b":1.5}"#);
}

#[test]
fn building_again_keeps_the_users_choice_of_workspace() {
    let scratch = Scratch::new();
    let (folder, manifest) = (scratch.path("feed"), scratch.path("feed/Cargo.toml"));
    let is_accepted = || cargo(&folder, &["locate-project", "--workspace"]).stdout.contains("root");
    scratch.file("Cargo.toml", "[workspace]\n");
    export(PRICE_FEED, &folder);
    assert!(!is_accepted());
    fs::write(&manifest, fs::read_to_string(&manifest).unwrap() + "\n[workspace]\n").unwrap();
    export(PRICE_FEED, &folder);
    assert!(is_accepted());
}

#[test]
fn the_cache_never_serves_a_binary_of_other_settings() {
    let scratch = Scratch::new();
    let output = scratch.path("out");
    // With no Cargo, only what is in the cache can be had.
    let cached = |flags: &[&str], variables: &[(&str, &str)]| {
        let mut build = command();
        build.args(["build", PRICE_FEED, "-n", "4", "-o", &output]).args(flags);
        finish(build.env("CARGO", scratch.path("missing")).envs(variables.iter().copied()), "")
    };
    valc(&["build", PRICE_FEED, "-n", "4", "-o", &output]).exits(0);
    cached(&[], &[("CARGO_BUILD_JOBS", "1")]).exits(0);
    let arm = "aarch64-unknown-linux-musl";
    cached(&["--target", arm], &[]).exits(2).says("cannot run Cargo");
    scratch.file("config.toml", "[build]\nrustflags = ['-Ctarget-cpu=native']\n");
    for variable in [
        ("CARGO_BUILD_TARGET", arm),
        ("RUSTFLAGS", "-Ctarget-cpu=native"),
        ("CFLAGS", "-march=native"),
        ("CARGO_PROFILE_RELEASE_LTO", "true"),
        ("CARGO_HOME", &scratch.path("")),
    ] {
        cached(&[], &[variable]).exits(2).says("cannot run Cargo");
    }
    cached(&["--target", arm, "--emit", "lambda"], &[]).exits(2).says("only with `--emit bin`");
}

#[test]
fn old_runtimes_and_the_output_of_another_toolchain_are_cleared_out() {
    let scratch = Scratch::new();
    let script = |name: &str, body: &str| {
        let path = scratch.path(name);
        let text = format!("#!/bin/sh\n{body}\n");
        valc::build::replace_file(Path::new(&path), text.as_bytes(), true).unwrap();
        path
    };
    let built = r#"echo "{\"reason\": \"compiler-artifact\", \"executable\": \"$0\"}""#;
    // The script also stands for the binary, which must pass the check of its `eval`.
    let eval = format!("exec '{}' eval {PRICE_FEED} -n $N", env!("CARGO_BIN_EXE_valc"));
    let cargo = script("cargo", &format!("[ $1 != eval ] || {eval}\n{built}"));
    let rustc = script("rustc", "echo $VERSION");
    let build = |version: &str, n: &str| {
        let mut build = command();
        build.args(["build", PRICE_FEED, "-n", n, "-o", &scratch.path("out")]);
        build.env("VALC_CACHE", scratch.path("cache")).env("VERSION", version).env("N", n);
        finish(build.env("CARGO", &cargo).env("RUSTC", &rustc), "").exits(0);
    };
    let is_there = |path: &str| fs::exists(scratch.path(&format!("cache/{path}"))).unwrap();
    build("1.0", "4");
    let paths = ["projects/0ld", "projects/n3w", "target/deps/x-0ld", "target/deps/x-n3w"];
    for path in paths {
        fs::create_dir_all(scratch.path(&format!("cache/{path}"))).unwrap();
    }
    let old = File::open(scratch.path("cache/projects/0ld")).unwrap();
    old.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    build("1.0", "7");
    assert_eq!(paths.map(is_there), [false, true, false, true]);
    build("2.0", "7");
    assert_eq!(paths.map(is_there), [false, true, false, false]);
}

#[test]
fn a_membership_file_gets_the_releases_that_it_was_written_for() {
    let scratch = Scratch::new();
    let membership = scratch.file(
        "membership.rs",
        "use sha2::Digest;
         pub fn is_block(bytes: &[u8]) -> bool {
             format!(\"{:x}\", sha2::Sha256::digest(bytes)).starts_with('6')
         }",
    );
    let run = ["run", "examples/signed_blocks/blocks.val", "--membership", &membership];
    // The hash of one zero byte starts with 6e.
    let ran = valc(&[&run[..], &["--propose", "00,00,00,00", "--json"]].concat()).exits(0);
    assert_eq!(ran.json()["decisions"][0], "00");
}
