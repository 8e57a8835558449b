//! `price.val`: the median of one integer.

use crate::property::Property;

mod lambda {
    #![allow(dead_code)]
    include!(concat!(env!("OUT_DIR"), "/price.rs"));
}

pub struct Price;

impl Property for Price {
    type Input = lambda::Input;
    type Output = lambda::Output;

    fn quorum(n: usize, t: usize) -> Option<usize> {
        lambda::quorum(n, t)
    }

    fn decide(vector: &[Option<u64>], t: usize, _previous: Option<&u64>) -> Option<u64> {
        lambda::decide(vector, t)
    }

    fn encode_line(line: &str) -> Option<Vec<u8>> {
        Some(line.trim().parse::<u64>().ok()?.to_be_bytes().into())
    }

    fn decode(bytes: &[u8]) -> Option<u64> {
        Some(u64::from_be_bytes(bytes.try_into().ok()?)).filter(lambda::accepts)
    }

    fn to_json(decision: &u64) -> String {
        decision.to_string()
    }
}
