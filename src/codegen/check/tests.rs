use crate::codegen::lower::planted::{Fault, PLANTED};
use crate::codegen::{AnySize, CodegenError, Program, lambda_file};
use crate::source::Source;
use crate::types;
use crate::value::Size;

const PLANTS: [(Fault, &str); 10] = [
    (
        Fault::SearchIgnoresDigits,
        "input u32 output Int
         decide sum([count(y in vector: x <= y and y <= x * 1.05) for x in vector])",
    ),
    (
        Fault::SearchMissesTies,
        "input i64 output Int decide count(x in vector: count(y in vector: y <= x) > t)",
    ),
    (Fault::NoSort, "input Text decide mode(vector)"),
    (Fault::TruncatedDivision, "input i64 decide sum(vector) / size(vector)"),
    (Fault::NarrowSum, "input u64 decide (min(vector) + max(vector)) / 2"),
    (
        Fault::EagerHoist,
        "input i8 output Int decide let low = [x for x in vector if x < 0] in
         count(x in vector: size(low) > 0 and x > median(low))",
    ),
    (Fault::CountsHeads, "faults by stake input Bool decide count(x in vector: x) > t"),
    (Fault::UpperMedian, "quorum 2 * t + 1 input u64 decide median(vector)"),
    (
        Fault::NoPrevious,
        "input u64 decide match previous { Some(last) => max(last, min(vector)), None => 0 }",
    ),
    (
        Fault::NoPrevious,
        "keyed by Text input Option<u8> decide match previous { Some(last) => last, None => None }",
    ),
];

fn program(items: &str, is_any_size: bool) -> Program {
    let spec =
        types::check(&Source::new("spec.val", &format!("validity Case {items}"))).unwrap().spec;
    let size = Size::new(7, 2).unwrap();
    let program = Program::new(&spec, size, spec.decide.clone().unwrap(), None).unwrap();
    Program { any_size: is_any_size.then(|| AnySize::resilient(size)), ..program }
}

#[test]
fn each_planted_fault_stops_the_build() {
    for ((fault, items), is_any_size) in PLANTS.iter().flat_map(|it| [(it, false), (it, true)]) {
        let program = program(items, is_any_size);
        PLANTED.set(None);
        lambda_file(&program).unwrap();
        PLANTED.set(Some(*fault));
        let Err(error @ CodegenError::Miscompiled(_)) = lambda_file(&program) else {
            panic!("{fault:?} is missed");
        };
        let message = error.to_string();
        assert!(message.contains("a fault of valc"), "{message}");
        assert!(message.contains("{\"vector\":[") || message.contains("serves("), "{message}");
    }
}

#[test]
fn a_where_that_chance_never_meets_does_not_weaken_the_check() {
    let program =
        program("input i64 where x: x % 1000000007 == 123456789 decide sum(vector) / 9", false);
    lambda_file(&program).unwrap();
    PLANTED.set(Some(Fault::TruncatedDivision));
    assert!(matches!(lambda_file(&program), Err(CodegenError::Miscompiled(_))));
}
