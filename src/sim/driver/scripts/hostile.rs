//! One member that tries to use up the others' time.

use rand::RngExt as _;

use super::*;
use crate::runtime::crypto::Fixed;
use crate::runtime::protocol::certificate::Certificate;
use crate::runtime::protocol::quad::{Phase, QuadMessage, QuorumCertificate};
use crate::runtime::protocol::{Decision, Message, Offence, Vector};
use crate::runtime::store::Recent;
use crate::runtime::stream::{Conduct, Status};

const HOSTILE: usize = 3;

fn forged(signers: usize) -> Certificate {
    Certificate::Signatures(ProcessId::all(signers).map(|id| (id, Fixed([1; 64]))).collect())
}

/// The last member is connected to all, and says only what the test has it say.
fn with_hostile_member(protocol: Protocol) -> Script {
    let mut script = Plan::of_four(protocol).without(HOSTILE).start();
    script.feign_presence(HOSTILE);
    script
}

/// Like a link, it stops reading from a peer that is paused. Returns how many packets went in.
fn flood(script: &mut Script, node: usize, packet: impl Fn(u64) -> Packet) -> usize {
    let stream = script.stream(node);
    let count = if stream.conduct(ProcessId::new(HOSTILE)).is_paused { 0 } else { 1_024 };
    let packet = packet(stream.status().next);
    (0..count).for_each(|_| script.tell(HOSTILE, node, packet.clone()));
    count
}

fn forged_epoch(instance: u64) -> Packet {
    Packet::Protocol { instance, message: QuadMessage::EnterEpoch(1, forged(3)).into() }
}

/// By all nodes together.
fn signatures_checked(script: &Script) -> u64 {
    script.world.cast.cluster().signature_counts().verified
}

#[test]
fn what_no_correct_node_sends_gets_its_sender_muted_for_longer_each_time() {
    let certified = |view, signers| {
        let quorum = QuorumCertificate { view, certificate: forged(signers) };
        QuadMessage::Certified(Phase::Prepare, quorum)
    };
    for (message, offence) in [
        (QuadMessage::EnterEpoch(1, forged(3)), Offence::Forgery),
        (certified(0, 3), Offence::WrongRole),
        (QuadMessage::NewView(1, None), Offence::WrongRole),
        (certified(3, 4), Offence::Malformed),
    ] {
        let mut script = with_hostile_member(Protocol::Quad);
        let member = script.world.member(0);
        let mut stream = Stream::restore(member, LIMITS, &Recent::default(), 1).unwrap();
        for _ in 0..1_024 {
            let packet = Packet::Protocol { instance: 1, message: message.clone().into() };
            stream.receive(ProcessId::new(HOSTILE), packet.clone());
            script.tell(HOSTILE, 0, packet);
        }
        (0..1_000).for_each(|step| drop(stream.settle(Duration::from_millis(10 * step))));
        let mutings = stream.take_mutings();
        let seconds: Vec<_> = mutings.iter().map(|muting| muting.length.as_secs()).collect();
        assert_eq!(seconds, [1, 2, 4, 8], "{message:?}");
        assert!(mutings.iter().all(|it| (it.peer.index(), it.offence) == (HOSTILE, offence)));
        assert!(signatures_checked(&script) <= 4 * 3);
        script.decide_up_to(8);
    }
}

#[test]
fn a_flood_costs_little_work_and_little_time() {
    const INSTANCES: u64 = 200;
    let mut absent = Plan::of_four(Protocol::Quad).without(HOSTILE).start();
    absent.decide_up_to(INSTANCES);

    let attacks: [fn(u64) -> Packet; 3] = [
        forged_epoch,
        |next| Packet::Status(Status { oldest: 1, live: next, limit: next + 8, next }),
        |next| Packet::Fetch { from: next % 2, until: u64::MAX },
    ];
    for attack in attacks {
        let mut script = with_hostile_member(Protocol::Quad);
        script.feed_up_to(INSTANCES);
        let mut taken = 0;
        while script.next_delivery(0) <= INSTANCES {
            taken += (0..HOSTILE).map(|node| flood(&mut script, node, attack)).max().unwrap();
            script.run_for(10);
        }
        let (packet, took) = (attack(1), script.now());
        assert!(3 * took <= 4 * absent.now(), "{packet:?}: {took:?} against {:?}", absent.now());
        assert!(signatures_checked(&script) <= signatures_checked(&absent) * 11 / 10, "{packet:?}");
        let earned = 2 * took.as_millis() as usize + 16 * INSTANCES as usize;
        assert!(taken <= 4_000 + earned, "{packet:?}: {taken} packets");
    }
}

#[test]
fn a_correct_peer_that_is_muted_by_mistake_loses_nothing() {
    let mut script = Plan::of_four(Protocol::Quad).without(3).start();
    script.stream(0).blame(ProcessId::new(1), Offence::Forgery);
    script.stream(0).take_mutings();
    script.decide_up_to(8);
    assert!(script.now() >= Duration::from_secs(1));
}

#[test]
fn correct_peers_stay_within_their_budgets() {
    for (protocol, instances) in PROTOCOLS.into_iter().zip([300, 300, 4]) {
        let mut script = Plan::new(protocol, 4, Limits { window: 64, ..LIMITS }, false).start();
        script.feed_up_to(instances);
        while script.next_delivery(0) <= instances {
            script.step();
            for peer in ProcessId::all(4) {
                assert_eq!(script.stream(0).conduct(peer), Conduct::default(), "{protocol}");
            }
        }
    }
}

#[test]
fn a_leader_that_times_out_again_is_passed_over_for_longer() {
    let mut script = with_hostile_member(Protocol::Quad);
    script.feed_up_to(1_100);
    while script.next_delivery(0) <= 1_100 {
        for node in 0..HOSTILE {
            let status = script.stream(node).status();
            script.tell(HOSTILE, node, Packet::Status(status));
        }
        script.run_for(10);
    }
    // In instances 4 and 512, but not in 1,024.
    assert_eq!(script.timeouts(), [2; 3]);
}

#[test]
fn a_dbft_proposer_that_was_passed_over_is_taken_back_once_it_is_needed() {
    let mut plan = Plan::of_four(Protocol::Dbft);
    plan.scenario.roles[0] = Role::Abstaining;
    let mut script = plan.start();
    (0..HOSTILE).for_each(|node| assert!(script.stream(node).ban(ProcessId::new(HOSTILE), 1)));
    script.decide_up_to(4);
    let first_window = script.now();
    assert!(first_window >= Duration::from_millis(500), "{first_window:?}");
    script.decide_up_to(24);
    assert!(script.now() < 2 * first_window, "{:?}", script.now());
}

#[test]
fn no_frame_makes_a_node_panic_or_ask_for_much_memory() {
    for protocol in PROTOCOLS {
        let mut script = with_hostile_member(protocol);
        let frame = |message| Packet::Protocol { instance: 1, message }.frame();
        let frames: Vec<_> = script.world.cast.archive().iter().cloned().map(frame).collect();
        let (mut rng, mut decoded) = (Rng::seed_from_u64(0), 0);
        for _ in 0..5_000 {
            let mut body = frames[rng.random_range(0..frames.len())][4..].to_vec();
            let at = rng.random_range(0..body.len());
            match rng.random_range(0..4) {
                0 => body.truncate(at),
                1 => drop(body.splice(at..at, [0xff, 0xff, 0xff, 0xff, 0x0f])),
                _ => body[at] = rng.random(),
            }
            let mut packet = None;
            let peak = allocation_counter::measure(|| packet = Packet::decode(&body, 4)).bytes_max;
            assert!(peak <= (1 << 20) + 64 * body.len() as u64, "{peak} bytes for {body:?}");
            let Some(packet) = packet else { continue };
            decoded += 1;
            // Afresh each time, or the sender would be muted and the rest never handled.
            let member = script.world.member(0);
            let mut stream = Stream::restore(member, LIMITS, &Recent::default(), 1).unwrap();
            stream.receive(ProcessId::new(HOSTILE), packet.clone());
            drop(stream.settle(Duration::ZERO));
            script.tell(HOSTILE, 0, packet);
        }
        assert!(decoded > 500, "only {decoded} frames reached the protocol");
        script.decide_up_to(2);
    }
}

#[test]
fn a_vector_with_too_many_slots_is_refused_before_it_takes_memory() {
    for (slots, is_read) in [(4, true), (5, false), (1 << 20, false)] {
        let decision = Decision { vector: Vector(vec![None; slots].into()), commit: None };
        let frame = Packet::Protocol { instance: 1, message: Message::decided(decision) }.frame();
        let mut packet = None;
        let peak =
            allocation_counter::measure(|| packet = Packet::decode(&frame[4..], 4)).bytes_max;
        assert_eq!(packet.is_some(), is_read);
        assert!(peak <= 1_024, "{peak} bytes for {slots} slots");
    }
}
