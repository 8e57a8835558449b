//! Seeded damage to real messages and records: no panic, and memory in proportion to the input.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::*;

fn damaged(sample: &[u8], rng: &mut ChaCha8Rng) -> Vec<u8> {
    let mut bytes = sample.to_vec();
    for _ in 0..rng.random_range(1..=3) {
        let reach = if rng.random() { bytes.len().min(8) } else { bytes.len() };
        let at = rng.random_range(0..=reach);
        let end = (at + 1).min(bytes.len());
        let replacement: Vec<u8> = match rng.random_range(0..6) {
            0 => Vec::new(),
            1 => vec![rng.random_range(0..8)],
            2 => vec![rng.random()],
            3 => (0..rng.random_range(1..40)).map(|_| rng.random_range(0..2)).collect(),
            // A length or a number that is huge.
            4 => vec![0xff; rng.random_range(1..10)].into_iter().chain([1]).collect(),
            _ => {
                bytes.truncate(at);
                continue;
            }
        };
        bytes.splice(at..end, replacement);
    }
    bytes
}

/// Decodes within a memory limit, and checks that what decodes survives a round trip.
fn check<T: PartialEq + std::fmt::Debug, E>(
    bytes: &[u8],
    decode: fn(&[u8]) -> Result<T, E>,
    encode: fn(&T) -> Vec<u8>,
) -> Option<T> {
    let (decoded, peak) = peak_memory(|| decode(bytes).ok());
    assert!(peak <= 256 + 80 * bytes.len() as u64, "{peak} bytes for {bytes:?}");
    assert!(decoded.iter().all(|value| decode(&encode(value)).ok().as_ref() == Some(value)));
    decoded
}

fn samples(kind: &str) -> Vec<Vec<u8>> {
    let lines = include_str!("format-1.txt").lines().filter(|line| line.contains(kind));
    lines.map(|line| hex::decode(line.rsplit(' ').next().unwrap()).unwrap()).collect()
}

#[test]
fn damaged_bytes_are_refused_or_decoded_within_bounds() {
    let (mut rng, samples) = (ChaCha8Rng::seed_from_u64(2), samples(" "));
    let mut decoded = 0;
    for _ in 0..20_000 {
        let bytes = damaged(samples.choose(&mut rng).unwrap(), &mut rng);
        decoded += check(&bytes, Message::decode, Message::encode).iter().count()
            + check(&bytes, Record::decode, Record::encode).iter().count()
            + check(&bytes, Decision::decode, Decision::encode).iter().count();
    }
    assert!(decoded > 1000, "only {decoded} inputs got past the decoders");
}

#[test]
fn an_instance_resumes_from_any_records_without_a_panic() {
    let (mut rng, samples) = (ChaCha8Rng::seed_from_u64(3), samples(" record "));
    for protocol in PROTOCOLS {
        let member = members(protocol, 4).remove(0);
        for _ in 0..150 {
            let mut record = || {
                let sample = samples.choose(&mut rng).unwrap();
                let bytes = if rng.random() { damaged(sample, &mut rng) } else { sample.clone() };
                Record::decode(&bytes).ok()
            };
            let records = (0..8).filter_map(|_| record()).collect();
            let (_, peak) = peak_memory(|| Instance::restore(member.clone(), 1, records));
            assert!(peak < 1 << 20, "{peak} bytes");
        }
    }
}

#[test]
fn no_message_is_longer_than_the_cluster_says() {
    for protocol in PROTOCOLS {
        let size = Size::new(10, 1).unwrap();
        let (public, secrets) = keys(size);
        let settings =
            Settings { max_proposal_bytes: proposal(100).0.len(), ..Settings::default() };
        let cluster = Arc::new(
            Cluster::new(least(size, 0), equal(size), protocol, [0; 32], public, settings).unwrap(),
        );
        assert!(cluster.proposal(&Value::int(1000)).is_err());
        let member = |secret| Arc::new(Member::new(cluster.clone(), secret).unwrap());
        let mut net = Net::of(secrets.into_iter().map(member).collect(), 1).proposing(0..10);
        net.run(all);
        net.agreed(0..10);
        let longest = net.sent.iter().map(|letter| letter.message.encode().len()).max().unwrap();
        assert!(longest <= cluster.max_message_bytes(), "{protocol}: {longest}");
    }
}
