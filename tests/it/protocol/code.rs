use rand::RngExt;
use rand::seq::SliceRandom;
use valc::runtime::protocol::compact::{CompactMessage, code};

use super::*;

fn decode(symbols: &[(usize, Vec<u8>)], t: usize) -> Option<Vec<u8>> {
    code::decode(symbols.iter().map(|(at, bytes)| (*at, &bytes[..])), t)
}

#[test]
fn data_is_decoded_as_soon_as_2t_plus_1_symbols_are_right_and_never_wrongly() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..300 {
        let t = rng.random_range(1..=5);
        let n = 3 * t + rng.random_range(1..=3);
        let length = (t + 1) * rng.random_range(1..6);
        let [data, decoy]: [Vec<u8>; 2] =
            [(); 2].map(|()| (0..length).map(|_| rng.random()).collect());
        let wrong = rng.random_range(0..=t);
        let mut indices: Vec<_> = (0..n).collect();
        indices.shuffle(&mut rng);
        let mut symbols: Vec<_> =
            indices.iter().map(|&at| (at, code::symbol(&data, t, at))).collect();
        for (at, symbol) in &mut symbols[..wrong] {
            let column = rng.random_range(0..symbol.len());
            match rng.random_range(0..3) {
                0 => symbol[column] ^= rng.random_range(1..=255),
                1 => symbol.truncate(column),
                _ => *symbol = code::symbol(&decoy, t, *at),
            }
        }
        symbols.shuffle(&mut rng);
        for count in 0..=n {
            let is_right =
                |(at, symbol): &&(usize, Vec<u8>)| *symbol == code::symbol(&data, t, *at);
            let right = symbols[..count].iter().filter(is_right).count();
            assert_eq!(decode(&symbols[..count], t), (right > 2 * t).then(|| data.clone()));
        }
    }
}

#[test]
fn the_largest_cluster_corrects_t_wrong_symbols() {
    let (t, data) = (84, (0..170).collect::<Vec<u8>>());
    let mut symbols: Vec<_> =
        (0..code::MAX_SYMBOLS).map(|at| (at, code::symbol(&data, t, at))).collect();
    for (at, symbol) in &mut symbols[..t] {
        symbol[*at % 2] ^= 1;
    }
    assert_eq!(decode(&symbols, t), Some(data));
}

#[test]
fn a_node_that_never_stored_the_vector_decodes_it_despite_a_wrong_symbol() {
    let mut net = Net::new(Protocol::Compact, 4).proposing(0..4);
    let wrong = |letter: &Letter| letter.from == 1 && letter.to == 3;
    let symbol = |letter: &Letter| match &letter.message {
        Message::Compact(CompactMessage::MySymbol(symbol)) => Some(symbol.to_vec()),
        _ => None,
    };
    let mut held = net.run(|letter| letter.to != 3 || symbol(letter).is_none());
    assert!(!net.records[3].iter().any(|record| format!("{record:?}").contains("Stored")));
    held.sort_by_key(|letter| !wrong(letter));
    for letter in held {
        assert_eq!(net.decisions[3], None);
        let mut bytes = symbol(&letter).unwrap();
        bytes[0] ^= u8::from(wrong(&letter));
        net.tell(letter.from, 3, CompactMessage::MySymbol(bytes.into()));
    }
    net.agreed(0..4);
}
