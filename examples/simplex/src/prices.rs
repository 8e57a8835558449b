//! `../live_feed/prices.val`: decimal prices by key, each of which moves in steps.

use std::collections::BTreeMap;
use std::io::Write;

use serde_json::value::RawValue;

use crate::property::Property;
use lambda::{Decimal, Input, Output};

mod lambda {
    #![allow(dead_code)]
    include!(concat!(env!("OUT_DIR"), "/prices.rs"));
}

const DIGITS: usize = 8;
const ONE: u64 = 10_u64.pow(DIGITS as u32);

pub struct Prices;

impl Property for Prices {
    type Input = Input;
    type Output = Output;

    fn quorum(n: usize, t: usize) -> Option<usize> {
        lambda::quorum(n, t)
    }

    fn decide(vector: &[Option<Input>], t: usize, previous: Option<&Output>) -> Option<Output> {
        lambda::decide(vector, t, previous)
    }

    /// Each entry is its key's length in a byte, the key, and the scaled price.
    fn encode_line(line: &str) -> Option<Vec<u8>> {
        // A number is kept as text, since a float would round it.
        let prices: BTreeMap<String, &RawValue> = serde_json::from_str(line).ok()?;
        let mut bytes = Vec::with_capacity(line.len());
        for (key, price) in prices {
            bytes.push(key.len().try_into().ok()?);
            bytes.extend(key.as_bytes());
            bytes.extend(scaled(price.get())?.to_be_bytes());
        }
        Some(bytes)
    }

    fn decode(mut bytes: &[u8]) -> Option<Input> {
        let mut entries = Vec::new();
        while let Some((&length, rest)) = bytes.split_first() {
            let (key, rest) = rest.split_at_checked(length.into())?;
            let (price, rest) = rest.split_first_chunk()?;
            let key = str::from_utf8(key).ok()?.to_owned();
            entries.push((key, Decimal(u64::from_be_bytes(*price))));
            bytes = rest;
        }
        Some(Input::from_iter(entries)).filter(lambda::accepts)
    }

    fn to_json(decision: &Output) -> String {
        let mut json = vec![b'{'];
        for (key, Decimal(price)) in decision {
            if json.len() > 1 {
                json.push(b',');
            }
            serde_json::to_writer(&mut json, key).expect("memory takes any write");
            write!(json, ":{}.{:0DIGITS$}", price / ONE, price % ONE).expect("likewise");
        }
        json.push(b'}');
        String::from_utf8(json).expect("JSON is UTF-8")
    }
}

/// A number such as `97000.5`, times [`ONE`].
fn scaled(number: &str) -> Option<u64> {
    let (whole, fraction) = number.split_once('.').unwrap_or((number, "0"));
    let missing_digits = DIGITS.checked_sub(fraction.len())?;
    let fraction = fraction.parse::<u64>().ok()? * 10_u64.pow(missing_digits as u32);
    whole.parse::<u64>().ok()?.checked_mul(ONE)?.checked_add(fraction)
}
