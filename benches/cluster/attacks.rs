//! The rate of three correct nodes beside a hostile fourth, against their rate without it.

use std::time::Duration;

use valc::runtime::Protocol;
use valc::sim::{Adversary, Model, NetworkKind, Options, Simulator, StreamOptions};
use valc::source::Source;
use valc::types;
use valc::value::Size;

use crate::engines::{Engine, Spec};
use crate::hostile::{Attack, Flood, Hostile};
use crate::load::Cluster;
use crate::setup::Setup;
use crate::{Result, WINDOW};

const RUN: Duration = Duration::from_secs(8);
const PAIRS: usize = 5;

pub fn run() -> Result<()> {
    println!(
        "\n| Attack | Protocol | Absent (decisions/s) | Under attack | Ratio (least to most) |\n\
         |---|---|--:|--:|---|"
    );
    for (attack, protocol) in [
        (Attack::Flood(Flood::ForgedEpochs), Protocol::Quad),
        (Attack::Flood(Flood::StrayCertificates), Protocol::Quad),
        (Attack::Flood(Flood::OversizedCertificates), Protocol::Quad),
        (Attack::WrongVotes, Protocol::Quad),
        (Attack::Late, Protocol::Quad),
        (Attack::Late, Protocol::Dbft),
    ] {
        let engine = Engine::Valc(protocol);
        engine.build(Spec::Price)?;
        // In turns, so that both meet the same load on the machine.
        let pair = |_| Ok((on_sockets(engine, None)?, on_sockets(engine, Some(attack))?));
        print_row(attack.name(), protocol, (0..PAIRS).map(pair).collect::<Result<_>>()?);
    }
    let pair = |seed| Ok((tied(Adversary::Silent, seed)?, tied(Adversary::Tie, seed)?));
    let pairs = (0..PAIRS as u64).map(pair).collect::<Result<_>>()?;
    print_row("The tie, in virtual time", Protocol::Dbft, pairs);
    Ok(())
}

/// Shows the pair whose ratio is the middle one.
fn print_row(attack: &str, protocol: Protocol, mut pairs: Vec<(f64, f64)>) {
    let ratio = |(absent, attacked): &(f64, f64)| attacked / absent;
    pairs.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
    let [least, middle, most] = [0, PAIRS / 2, PAIRS - 1].map(|rank| ratio(&pairs[rank]));
    let (absent, attacked) = pairs[PAIRS / 2];
    println!(
        "| {attack} | `{protocol}` | {absent:.0} | {attacked:.0} | \
         {middle:.2} ({least:.2} to {most:.2}) |"
    );
}

/// The time that the nodes take to notice the attack is part of the run.
fn on_sockets(engine: Engine, attack: Option<Attack>) -> Result<f64> {
    let mut cluster = Cluster::start(Setup { running: 3, ..Setup::of(engine, 4) })?;
    let hostile = attack.map(|attack| Hostile::start(attack, engine, cluster.directory()));
    let _hostile = hostile.transpose()?;
    let rate = cluster.run_for(WINDOW, RUN)?.rate;
    if let Some((metric, least)) = attack.map(Attack::evidence)
        && cluster.metric(1, metric)? < least
    {
        return Err(format!("the attack never arrived: `{metric}` is below {least}").into());
    }
    Ok(rate)
}

/// The tie needs a network that delays chosen messages, and real links are encrypted.
fn tied(adversary: Adversary, seed: u64) -> Result<f64> {
    const DELTAS_A_SECOND: f64 = 10.0;
    let source = Source::new("median.val", include_str!("../../tests/fixtures/node/median.val"));
    let spec = types::check(&source).map_err(|_| "the spec is wrong")?.spec;
    let lambda = spec.decide.clone().ok_or("the spec has no `decide`")?;
    let options = Options {
        protocol: Protocol::Dbft,
        adversary,
        network: Some(NetworkKind::Tied),
        stream: Some(StreamOptions { instances: 5_000, is_live: false, window: Some(WINDOW) }),
        ..Options::default()
    };
    let simulator = Simulator::new(Model::new(spec, Size::new(4, 1)?, lambda)?, options)?;
    let summary = simulator.campaign([seed], || {})?;
    match summary.first_violation.and_then(|run| run.violation) {
        Some(violation) => Err(violation.into()),
        None => Ok(DELTAS_A_SECOND / summary.worst.per_decision),
    }
}
