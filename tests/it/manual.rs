//! The README, the tutorial and the simulator's page say only what is so.
//!
//! A `val` or `rust` block with a file name after its language is written to that file. Each `$`
//! line of a `console` block is run, and must print the lines under it, in which `[...]` stands
//! for any text. `VALC_BLESS=1` rewrites the lines that are wrong.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::support::{Scratch, base_port, cache, finish};

const ANYTHING: &str = "[...]";

/// Lines that depend on the state of the build cache.
const PASSING_REMARKS: [&str; 2] = ["compiling the runtime", "waiting for another build"];

/// A busy machine must not turn an answer into `unknown`.
const PREAMBLE: &str = r#"exec 2>&1
valc() { [ "$1" != check ] || set -- "$@" --timeout 600; command valc "$@"; }"#;

fn fits(pattern: &str, text: &str) -> bool {
    let Some((head, tail)) = pattern.split_once(ANYTHING) else { return pattern == text };
    text.strip_prefix(head).is_some_and(|rest| {
        (0..=rest.len()).filter_map(|at| rest.get(at..)).any(|rest| fits(tail, rest))
    })
}

fn run(command: &str, folder: &str) -> String {
    let valc = Path::new(env!("CARGO_BIN_EXE_valc")).parent().unwrap();
    let path = format!("{}:{}", valc.display(), env::var("PATH").unwrap());
    // The default ports may be in use.
    let command = command.replace(" init ", &format!(" init --base-port {} ", base_port()));
    let mut shell = Command::new("bash");
    shell.args(["-c", &format!("{PREAMBLE}\n{command}")]).current_dir(folder);
    let printed = finish(shell.env("PATH", path).env("VALC_CACHE", cache()), "").stdout;
    let kept = printed
        .lines()
        .filter(|line| !PASSING_REMARKS.iter().any(|remark| line.starts_with(remark)));
    kept.map(|line| format!("{line}\n")).collect()
}

/// A block as it should read.
fn true_block(heading: &str, body: &str, scratch: &Scratch) -> String {
    match heading.split_once(' ').unwrap_or((heading, "")) {
        ("console", _) => {
            let session = |session: &str| {
                let (command, shown) = session.split_once('\n').unwrap_or((session, ""));
                let (shown, printed) = (shown.trim_end(), run(command, &scratch.path("")));
                let printed =
                    if fits(shown, printed.trim_end()) { shown } else { printed.trim_end() };
                format!("$ {command}\n{printed}").trim_end().to_owned() + "\n"
            };
            return format!("\n{body}").split("\n$ ").skip(1).map(session).collect();
        }
        // Running these for real would run the tests again.
        ("sh", _) => body.lines().for_each(|line| {
            let target = line.strip_prefix("make ").unwrap().split(' ').next().unwrap();
            finish(Command::new("make").args(["--dry-run", target]), "").exits(0);
        }),
        ("val", name) if name.starts_with("examples/") => return fs::read_to_string(name).unwrap(),
        ("val" | "rust", name) if !name.is_empty() => drop(scratch.file(name, body)),
        _ => panic!("nothing tests a block of `{heading}`"),
    }
    body.to_owned()
}

fn check_page(page: &str) {
    let scratch = Scratch::new();
    std::os::unix::fs::symlink(fs::canonicalize("examples").unwrap(), scratch.path("examples"))
        .unwrap();
    let written = fs::read_to_string(page).unwrap();
    let part = |(index, part): (usize, &str)| match part.split_once('\n') {
        Some((heading, body)) if index % 2 == 1 => {
            format!("{heading}\n{}", true_block(heading, body, &scratch))
        }
        _ => part.to_owned(),
    };
    let truth = written.split("```").enumerate().map(part).collect::<Vec<_>>();
    if env::var_os("VALC_BLESS").is_some() {
        return fs::write(page, truth.join("```")).unwrap();
    }
    for (written, truth) in written.split("```").zip(truth) {
        assert!(written == truth, "{page} says:\n{written}\nbut in truth:\n{truth}");
    }
}

#[test]
fn the_readme_is_true() {
    check_page("README.md");
}

#[test]
fn the_tutorial_is_true() {
    check_page("docs/tutorial.md");
}

#[test]
fn the_page_on_testing_is_true() {
    check_page("docs/testing.md");
}

#[test]
fn the_simulators_page_is_true() {
    check_page("docs/simulator.md");
}

#[test]
fn make_demo_runs_the_command_that_the_readme_shows() {
    let recipe = finish(Command::new("make").args(["--dry-run", "demo"]), "").exits(0).stdout;
    let (_, arguments) = recipe.split_once("cargo run --locked -- ").unwrap();
    let arguments = arguments.lines().next().unwrap();
    assert!(fs::read_to_string("README.md").unwrap().contains(&format!("$ valc {arguments}\n")));
}

#[test]
fn the_architecture_page_names_every_part() {
    let page = fs::read_to_string("docs/architecture.md").unwrap();
    for folder in ["src", "src/analysis", "src/runtime"] {
        for part in fs::read_dir(folder).unwrap() {
            let name = part.unwrap().file_name().into_string().unwrap();
            let is_root = ["lib.rs", "main.rs", "mod.rs"].contains(&name.as_str());
            assert!(is_root || page.contains(&format!("`{name}`")), "{folder}/{name}");
        }
    }
}

#[test]
fn the_command_reference_has_every_command_and_flag() {
    let reference = ["docs/commands.md", "docs/testing.md"]
        .map(|page| fs::read_to_string(page).unwrap())
        .concat();
    let cli = <valc::cli::Cli as clap::CommandFactory>::command();
    for command in cli.get_subcommands() {
        assert!(reference.contains(&format!("valc {}", command.get_name())), "{command}");
        // These have pages of their own.
        if !["sim", "lsp"].contains(&command.get_name()) {
            for flag in command.get_arguments().filter_map(clap::Arg::get_long) {
                assert!(reference.contains(&format!("--{flag}")), "--{flag}");
            }
        }
    }
}
