//! Aggregators that multiply and divide proposals.

use std::path::Path;

use valc::analysis::check;

use super::{PATIENCE, audit, load, name_of, size};
use crate::support::{Scratch, valc};

fn cases() -> Vec<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/products");
    let read = |entry: std::io::Result<std::fs::DirEntry>| std::fs::read_to_string(entry?.path());
    folder.read_dir().unwrap().map(|entry| read(entry).unwrap()).collect()
}

#[test]
fn right_ones_are_proved_at_a_large_size() {
    assert!(cases().len() > 10);
    for text in cases() {
        let verdict = check(&load(&text), size(100, 20), PATIENCE);
        assert_eq!(name_of(&verdict), "solvable", "{text}\n{verdict:?}");
    }
}

#[test]
fn a_small_slip_in_one_is_refuted() {
    for (property, right, wrong) in [
        ("MeanWithIdleVenues", "volume: u32", "volume: i32"),
        ("MeanWithIdleVenues", "total > 0", "total >= 0"),
        ("AverageOverTime", "0, 60000)", "0, 60001)"),
        ("MovingAverage", "0..=100", "0..=101"),
        ("GeometricMean", "size(vector) - t", "size(vector)"),
    ] {
        let text = cases().into_iter().find(|text| text.contains(property)).unwrap();
        let (spec, size) = (load(&text.replace(right, wrong)), size(8, 2));
        let verdict = check(&spec, size, PATIENCE);
        assert_eq!(name_of(&verdict), "refuted", "{property} with {wrong}");
        audit::evidence(&spec, size, &verdict);
    }
}

#[test]
fn what_is_out_of_reach_points_to_valc_test() {
    let scratch = Scratch::new();
    let spec = "validity Cubes input Int rule r: min(proposals) <= decision <= max(proposals)
        def cube(x: Int) = x * x * x
        decide let a = min(vector) in let b = max(vector) in let m = median(vector) in
          if a > 0 and cube(a) + cube(m) == cube(b) then b else m";
    let file = scratch.file("cubes.val", spec);
    valc(&["check", &file, "-n", "4", "--timeout", "3"])
        .exits(3)
        .says("`valc test` needs no proof");
}

#[test]
fn the_sizes_at_which_a_mean_goes_wrong_are_proved() {
    let report = valc(&["check", "tests/cases/wrong_from_five.val", "--json"]).exits(0).json();
    assert_eq!([&report["condition"], &report["proof"]], ["n > 3 * t and t <= 4", "all-sizes"]);
}
