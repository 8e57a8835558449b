//! Programs whose answer depends on more than the line, or that end badly.

use super::{RANGE, failure, test, test_until};
use crate::support::Scratch;

const FEW: [&str; 4] = ["-n", "7", "--vectors", "60"];

#[test]
fn two_processes_must_give_one_answer() {
    let scratch = Scratch::new();
    let strong = scratch.file(
        "strong.val",
        "validity Strong quorum n - t input Text
         rule strong: (forall a in proposals: forall b in proposals: a == b) implies decision in proposals",
    );
    let run = |order| {
        test(
            &strong,
            &[&FEW[..], &["--json"]].concat(),
            &format!("json.dumps(max({order}, key=v.count))"),
        )
    };
    let found = run("random.sample(v, m)").exits(1).json()["failure"].take();
    assert_eq!(found["kind"], "not-repeatable");
    assert_ne!(found["decisions"][0], found["decisions"][1]);
    assert!(run("v").exits(0).json()["coverage"]["repeated"].as_u64() > Some(0));
}

#[test]
fn a_fault_that_needs_earlier_lines_is_told_as_state_and_replays() {
    let scratch = Scratch::new();
    let (saved, stale) =
        (scratch.path("lines.jsonl"), "max(x or 0 for x in seen[-1]) if seen else v[m // 2]");
    let ran = test(RANGE, &["--save", &saved], stale).exits(1).says("keeps state").says("--replay");
    let lines = std::fs::read_to_string(&saved).unwrap();
    assert_eq!(lines.lines().count(), 2);
    assert!(ran.stdout.ends_with(&lines), "{ran:?}");
    test(RANGE, &["--replay", &saved], stale).exits(1).says("keeps state");
    assert_eq!(failure(RANGE, "v[0]")["keeps_state"], false);

    // Each answer keeps the rules, but a node that has restarted gives another.
    let alternating = "v[(m - len(seen) % 2) // 2]";
    let found =
        test(RANGE, &[&FEW[..], &["--json"]].concat(), alternating).exits(1).json()["failure"]
            .take();
    assert_eq!((&found["kind"], &found["keeps_state"]), (&"not-repeatable".into(), &true.into()));
}

#[test]
fn a_bad_exit_code_at_the_end_fails_on_the_line_that_causes_it() {
    let leak = "if any(2**64 - 1 in it for it in seen): sys.exit('a leak')";
    let flags = ["-n", "7", "--vectors", "200", "--json"];
    let report = test_until(RANGE, &flags, "v[m // 2]", leak).exits(1).json();
    assert_eq!(report["failure"]["kind"], "bad-exit");
    assert!(report["failure"]["line"].as_str().unwrap().contains(&u64::MAX.to_string()));
    assert!(report["diagnostics"].to_string().contains("a leak"), "{report}");
    test_until(RANGE, &FEW, "v[m // 2]", "print('a summary\\n' * 50000)").exits(0);
    let lingering = test_until(RANGE, &FEW, "v[m // 2]", "time.sleep(600)").exits(0);
    assert!(lingering.stdout.contains("its exit code is not known"), "{lingering:?}");
}
