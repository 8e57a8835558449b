//! Another solver gives the expected answer to every obligation.

use std::io::Write;
use std::process::{Command, Stdio};

use valc::analysis::{Obligation, certify, check_all};

use super::{PATIENCE, corpus, load, size};

/// What cvc5 answers to each script.
fn cvc5(scripts: &[&str]) -> Vec<String> {
    let mut solver = Command::new("cvc5")
        .args(["--lang", "smt2", "--strict-parsing"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("cvc5 is needed to check certificates; `make test` installs it");
    // Without the expected answer, which cvc5 would otherwise be told.
    let blind = |script: &&str| {
        script.lines().filter(|line| !line.contains(":status")).collect::<Vec<_>>().join("\n")
    };
    let session = scripts.iter().map(blind).collect::<Vec<_>>().join("\n(reset)\n");
    solver.stdin.take().unwrap().write_all(session.as_bytes()).unwrap();
    String::from_utf8(solver.wait_with_output().unwrap().stdout)
        .unwrap()
        .lines()
        .map(String::from)
        .collect()
}

fn recheck(name: &str, obligations: &[Obligation]) {
    assert!(!obligations.is_empty(), "{name} has an empty certificate");
    let scripts: Vec<_> = obligations.iter().map(|obligation| obligation.smtlib.as_str()).collect();
    let expected: Vec<_> =
        obligations.iter().map(|obligation| obligation.expected.to_string()).collect();
    assert_eq!(cvc5(&scripts), expected, "{name}");
}

#[test]
fn cvc5_agrees_at_one_size() {
    let names = [
        "box",
        "committee",
        "correct_proposal",
        "decide_mean",
        "empty",
        "median",
        "non_intrusion",
        "parity",
        "quorum_half",
        "stake_backed",
        "stake_median_by_count",
        "strong_text",
        "unguarded",
        "upper_bound",
        "upper_bound_int",
        "vector",
    ];
    for name in names {
        let size = if name == "vector" { size(4, 1) } else { size(100, 33) };
        recheck(name, &certify(&load(&corpus(&format!("{name}.val"))), size, PATIENCE).1);
    }
}

#[test]
fn cvc5_agrees_for_all_sizes() {
    for name in [
        "correct_proposal",
        "correct_proposal_int",
        "decide_half_rounded_down",
        "differential",
        "interval",
    ] {
        recheck(
            name,
            &check_all(&load(&corpus(&format!("{name}.val"))), PATIENCE, true)
                .unwrap()
                .sizes
                .obligations,
        );
    }
}

#[test]
fn a_proof_needs_its_assertions() {
    let (_, obligations) = certify(&load(&corpus("median.val")), size(100, 33), PATIENCE);
    let proof = obligations
        .iter()
        .find(|obligation| obligation.claim.contains("satisfies rule near_median"))
        .unwrap();
    let kept: Vec<_> =
        proof.smtlib.lines().filter(|line| !line.starts_with("(assert (not (and")).collect();
    assert_eq!(cvc5(&[&proof.smtlib, &kept.join("\n")]), ["unsat", "sat"]);
}
