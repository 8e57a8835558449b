//! The quick slice of the simulation campaign. `scripts/campaign` runs the whole.

mod command;
mod language;
mod stakes;
mod stream;

use clap::ValueEnum;
use valc::runtime::Protocol;
use valc::sim::{Adversary, Cost, Detail, Model, Options, Signatures, Simulator, Violation};
use valc::source::Source;
use valc::types;
use valc::value::{Size, Value};

const PROTOCOLS: [Protocol; 3] = [Protocol::Quad, Protocol::Dbft, Protocol::Compact];

const RANGE: &str = "validity Range input 0..=100_000
    rule honest: min(proposals) <= decision <= max(proposals) decide median(vector)";

fn simulator(text: &str, (n, t): (usize, usize), options: Options) -> Simulator {
    let spec = types::check(&Source::new("test.val", text)).unwrap().spec;
    let lambda = spec.decide.clone().unwrap();
    Simulator::new(Model::new(spec, Size::of_stake(n, t).unwrap(), lambda).unwrap(), options)
        .unwrap()
}

fn against(protocol: Protocol, adversary: Adversary) -> Options {
    Options { protocol, adversary, ..Options::default() }
}

#[track_caller]
fn survives(text: &str, size: (usize, usize), options: Options, runs: u64) -> Cost {
    let summary = simulator(text, size, options.clone()).campaign(0..runs, || {}).unwrap();
    assert!(summary.first_violation.is_none(), "{size:?} {options:?} {summary:#?}");
    assert!(summary.runs == runs && summary.outcome.is_some());
    summary.worst
}

fn first_violation(simulator: &Simulator, is_wanted: fn(&Violation) -> bool) -> Option<u64> {
    let violation = |seed| simulator.run(seed, Detail::Nothing).unwrap().violation;
    (0..500).find(|&seed| violation(seed).as_ref().is_some_and(is_wanted))
}

#[test]
fn every_protocol_survives_each_adversary() {
    for protocol in PROTOCOLS {
        for &adversary in Adversary::value_variants() {
            survives(RANGE, (4, 1), against(protocol, adversary), 25);
        }
    }
}

#[test]
fn every_protocol_survives_the_mix_at_sizes_that_include_slack() {
    for protocol in PROTOCOLS {
        for (size, runs) in [((4, 1), 200), ((5, 1), 80), ((6, 1), 30), ((7, 2), 40), ((9, 2), 10)]
        {
            survives(RANGE, size, against(protocol, Adversary::All), runs);
        }
    }
}

#[test]
fn the_real_signature_schemes_survive_it_too() {
    for (protocol, runs) in [(Protocol::Quad, 40), (Protocol::Compact, 10)] {
        let options = Options { signatures: Signatures::Real, ..against(protocol, Adversary::All) };
        survives(RANGE, (4, 1), options, runs);
    }
}

#[test]
fn the_stand_in_signatures_count_the_real_sizes() {
    for protocol in [Protocol::Quad, Protocol::Compact] {
        let options = |signatures| Options { signatures, ..against(protocol, Adversary::Silent) };
        let cost = |signatures| survives(RANGE, (4, 1), options(signatures), 1);
        assert_eq!(cost(Signatures::StandIn), cost(Signatures::Real));
    }
}

#[test]
fn the_same_seed_gives_the_same_trace() {
    for protocol in PROTOCOLS {
        let [one, other] =
            [(); 2].map(|()| simulator(RANGE, (4, 1), against(protocol, Adversary::All)));
        for seed in 0..15 {
            let run = one.run(seed, Detail::Messages).unwrap();
            assert_eq!(run, other.run(seed, Detail::Messages).unwrap());
            assert_ne!(run.trace, other.run(seed + 1, Detail::Messages).unwrap().trace);
            assert_eq!(run.cost, other.run(seed, Detail::Nothing).unwrap().cost);
        }
    }
}

#[test]
fn one_twin_too_many_forks() {
    for protocol in PROTOCOLS {
        let options = Options { faulty: Some(2), ..against(protocol, Adversary::Twins) };
        let simulator = simulator(RANGE, (4, 1), options);
        let fork =
            first_violation(&simulator, |found| matches!(found, Violation::Agreement { .. }));
        assert!(fork.is_some(), "{protocol}");
    }
}

#[test]
fn one_silent_process_too_many_stops_it() {
    for protocol in PROTOCOLS {
        let options = Options { faulty: Some(2), ..against(protocol, Adversary::Silent) };
        let run = simulator(RANGE, (4, 1), options).run(0, Detail::Nothing).unwrap();
        assert!(matches!(run.violation, Some(Violation::Termination(_))), "{run:?}");
    }
}

#[test]
fn a_wrong_lambda_breaks_the_rules_or_is_undefined() {
    let with = |lambda| {
        let text = RANGE.replace("median(vector)", lambda);
        simulator(&text, (4, 1), against(Protocol::Quad, Adversary::Extreme))
    };
    let mean = with("sum(vector) / size(vector)");
    assert!(first_violation(&mean, |found| matches!(found, Violation::Rule { .. })).is_some());
    let outside = with("max(vector) + 1");
    assert!(first_violation(&outside, |found| matches!(found, Violation::Lambda(_))).is_some());
}

#[test]
fn a_block_that_fails_the_membership_function_is_never_backed() {
    let text = "validity Chain extern type Block input Block
        rule known: decision in proposals or decision in pool decide min(vector)";
    for protocol in PROTOCOLS {
        survives(text, (4, 1), against(protocol, Adversary::Forge), 40);
    }
}

#[test]
fn given_proposals_are_used_and_an_absent_process_never_starts() {
    for protocol in PROTOCOLS {
        let proposals =
            Some([None, Some(103), Some(101), Some(99_999)].map(|it| it.map(Value::int)).into());
        let options = Options { proposals, ..against(protocol, Adversary::All) };
        let simulator = simulator(RANGE, (4, 1), options);
        for seed in 0..10 {
            let outcome = simulator.run(seed, Detail::Nothing).unwrap().outcome.unwrap();
            assert_eq!((&outcome.vector[0], outcome.value), (&None, Value::int(103)));
        }
    }
}

#[test]
fn costs_grow_as_the_paper_says_from_16_to_64_processes() {
    let growth = |protocol, figure: fn(Cost) -> u64| {
        let per_square = |n: usize| {
            let cost = survives(RANGE, (n, (n - 1) / 3), against(protocol, Adversary::Silent), 1);
            figure(cost) as f64 / (n * n) as f64
        };
        per_square(64) / per_square(16)
    };
    assert!(growth(Protocol::Quad, |cost| cost.messages) <= 1.3);
    assert!(growth(Protocol::Compact, |cost| cost.bytes) <= 1.8);
    assert!(growth(Protocol::Quad, |cost| cost.bytes) > 3.0, "`quad` sends n³ words");
}
