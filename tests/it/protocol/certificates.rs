use valc::runtime::protocol::DecisionError;
use valc::runtime::protocol::certificate::Certificate;
use valc::runtime::protocol::quad::{QuadRecord, QuorumCertificate};

use super::*;

const SIGNING: [Protocol; 2] = [Protocol::Quad, Protocol::Compact];
const REJECTED: DecisionError = DecisionError::Signatures { instance: 1 };

/// A third party's view of the cluster.
fn observer(protocol: Protocol, cluster: u8, spec: u8) -> Cluster {
    let size = Size::new(4, 1).unwrap();
    Cluster::new(
        least(size, spec),
        equal(size),
        protocol,
        [cluster; 32],
        keys(size).0,
        Settings::default(),
    )
    .unwrap()
}

#[test]
fn a_third_party_checks_a_decision_and_computes_lambda() {
    for protocol in SIGNING {
        let (decision, observer) = (decided(protocol).agreed(0..4), observer(protocol, 0, 0));
        let mut vector = observer.outcome(&decision).unwrap().vector;
        let certificate = observer.certificate(&decision).unwrap();
        let check = |vector: &[_], certificate: &[u8]| {
            observer
                .verify(1, &observer.assemble(vector, None, certificate)?)
                .map(|outcome| outcome.value)
        };
        assert_eq!(check(&vector, &certificate), Ok(Value::int(100)));
        assert_eq!(check(&vector, &certificate[..40]), Err(DecisionError::Unreadable));
        assert_eq!(check(&vector, &[9, 0]), Err(DecisionError::Version(9)));
        assert_eq!(
            check(&vector[1..], &certificate),
            Err(DecisionError::Vector { n: 4, quorum: 3 })
        );
        vector[0] = Some(Value::int(99));
        assert_eq!(check(&vector, &certificate), Err(REJECTED));
    }
    let unsigned = decided(Protocol::Dbft).agreed(0..4);
    assert_eq!(observer(Protocol::Dbft, 0, 0).certificate(&unsigned), None);
    assert_eq!(observer(Protocol::Dbft, 0, 0).verify(1, &unsigned), Err(DecisionError::Unsigned));
}

#[test]
fn signatures_are_bound_to_cluster_spec_instance_view_and_kind() {
    for protocol in SIGNING {
        let net = decided(protocol);
        let (decision, own) = (net.agreed(0..4), observer(protocol, 0, 0));
        assert_eq!(observer(protocol, 1, 0).verify(1, &decision), Err(REJECTED));
        assert_eq!(observer(protocol, 0, 1).verify(1, &decision), Err(REJECTED));
        assert_eq!(own.verify(2, &decision), Err(DecisionError::Signatures { instance: 2 }));

        let mut other_view = decision.clone();
        other_view.commit.as_mut().unwrap().view += 1;
        assert_eq!(own.verify(1, &other_view), Err(REJECTED));

        let earlier = net.records[1].iter().find_map(|record| match record {
            Record::Quad(QuadRecord::Locked(certificate)) => Some(certificate.clone()),
            _ => None,
        });
        let lock = QuorumCertificate { view: 0, certificate: earlier.unwrap() };
        assert_eq!(own.verify(1, &Decision { commit: Some(lock), ..decision }), Err(REJECTED));
    }
}

#[test]
fn a_replay_of_a_whole_instance_moves_the_next_one_nowhere() {
    for protocol in SIGNING {
        let first = decided(protocol);
        // Instance 5 has the same first leader.
        let mut later = Net::of(first.members.clone(), 5);
        for letter in
            first.sent.iter().filter(|letter| !matches!(letter.message, Message::Proposal(..)))
        {
            later.tell(letter.from, letter.to, letter.message.clone());
        }
        assert!(later.records.iter().all(Vec::is_empty), "{protocol}");
        assert!(later.decisions.iter().all(Option::is_none), "{protocol}");
    }
}

#[test]
fn a_certificate_needs_a_quorum_of_distinct_members() {
    let decision = decided(Protocol::Quad).agreed(0..4);
    let Certificate::Signatures(signed) = decision.commit.clone().unwrap().certificate else {
        panic!("`quad` certifies with signatures");
    };
    let [a, b, c] = signed[..] else { panic!("a quorum is three") };
    for signatures in
        [vec![a, b], vec![a, b, b], vec![a, b, c, c], vec![a, b, (id(9), c.1)], vec![]]
    {
        let mut forged = decision.clone();
        forged.commit.as_mut().unwrap().certificate = Certificate::Signatures(signatures.into());
        assert_eq!(observer(Protocol::Quad, 0, 0).verify(1, &forged), Err(REJECTED));
        let mut net = Net::new(Protocol::Quad, 4);
        net.tell(0, 3, Message::decided(forged));
        assert_eq!(net.decisions[3], None);
    }
}

/// The fixture holds one sample of each kind. Never regenerate it: nodes have such bytes on disk.
#[test]
fn format_1_is_still_read() {
    let mut verified = 0;
    for line in include_str!("format-1.txt").lines() {
        let [protocol, kind, variant, hex] = line.split(' ').collect::<Vec<_>>()[..] else {
            panic!("bad fixture: {line}");
        };
        let bytes = hex::decode(hex).unwrap();
        let (shown, again) = match kind {
            "message" => Message::decode(&bytes).map(|it| (format!("{it:?}"), it.encode())),
            "record" => Record::decode(&bytes).map(|it| (format!("{it:?}"), it.encode())),
            _ => Decision::decode(&bytes).map(|it| {
                observer(protocol.parse().unwrap(), 0, 0).verify(1, &it).unwrap();
                verified += 1;
                (format!("{it:?}"), it.encode())
            }),
        }
        .unwrap();
        assert!(shown.starts_with(variant), "{shown} is no {variant}");
        assert_eq!(again, bytes);
    }
    assert_eq!(verified, 2);
}
