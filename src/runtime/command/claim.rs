//! One printed decision, held against its cluster.

use std::time::{Duration, UNIX_EPOCH};

use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use crate::runtime::Identity;
use crate::runtime::protocol::{Cluster, Outcome};
use crate::value::{Domain, Lengths, Value, ValueError, require_few_parts};

/// No later time has a date of four digits.
const YEAR_10000_MS: u64 = 253_402_300_800_000;

/// Why a line does not verify.
pub type Problem = Box<dyn std::error::Error>;

/// What a line says, whichever cluster and binary it is from.
#[derive(Deserialize)]
pub struct Printed {
    pub instance: u64,
    pub decision: Box<RawValue>,
    /// `null` is kept: it says that there was no decision before.
    #[serde(default, deserialize_with = "even_if_null")]
    pub previous: Option<Box<RawValue>>,
    pub time: Option<u64>,
    pub oldest: Option<u64>,
}

fn even_if_null<'de, D: Deserializer<'de>>(json: D) -> Result<Option<Box<RawValue>>, D::Error> {
    Deserialize::deserialize(json).map(Some)
}

impl Printed {
    pub fn read(text: &str) -> Result<Self, Problem> {
        Ok(parse(text)?)
    }

    /// Such as `, at 2026-12-20T11:26:40.200Z; its oldest entry is 150 ms older`.
    pub fn times_text(&self) -> String {
        let Some(time) = self.time else { return String::new() };
        let mut text = match time < YEAR_10000_MS {
            true => {
                let moment = UNIX_EPOCH + Duration::from_millis(time);
                format!(", at {}", humantime::format_rfc3339_millis(moment))
            }
            false => format!(", at {time} ms of Unix time"),
        };
        if let Some(oldest) = self.oldest {
            text += &format!("; its oldest entry is {} ms older", time.saturating_sub(oldest));
        }
        text
    }
}

/// Unknown fields are refused, so that nothing unproved can ride along with a valid line.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Claim<'a> {
    instance: u64,
    #[serde(borrow)]
    decision: &'a RawValue,
    vector: Vec<Option<&'a RawValue>>,
    previous: Option<&'a RawValue>,
    time: Option<u64>,
    oldest: Option<u64>,
    certificate: Option<String>,
}

fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, String> {
    serde_json::from_str(text.trim()).map_err(|error| {
        format!("this is not a decision as `node` prints it: {:.300}", error.to_string())
    })
}

/// `null` is no value.
fn read(domain: &Domain, json: Option<&RawValue>) -> Result<Option<Value>, ValueError> {
    json.map(|json| domain.parse(json.get())).transpose()
}

/// The decision of a valid line.
pub fn check(
    Identity { input, output, .. }: &Identity,
    cluster: &Cluster,
    text: &str,
) -> Result<Value, Problem> {
    let slots = cluster.electorate().members();
    let vector_type =
        Domain::Vector(Box::new(input.clone()), Lengths { slots, least: 0, most: slots });
    require_few_parts(text, &[output, output, &vector_type])?;
    let Claim { instance, decision, vector, previous, time, oldest, certificate } = parse(text)?;
    let certificate = certificate.ok_or("it has no certificate; run `node --certificates`")?;
    let certificate = hex::decode(certificate).map_err(|_| "the certificate is not hexadecimal")?;
    let vector = vector.into_iter().map(|slot| read(input, slot)).collect::<Result<Vec<_>, _>>()?;
    let (claimed, previous) = (output.parse(decision.get())?, read(output, previous)?);
    let agreed = cluster.assemble(&vector, previous.as_ref(), &certificate)?;
    let Outcome { value: proved, previous: named, .. } = cluster.verify(instance, &agreed)?;
    if previous != named {
        return Err("its `previous` is not the one that the certificate shows".into());
    }
    if claimed != proved {
        let (claimed, shown) = (output.spell(&claimed), output.spell(&proved));
        return Err(format!("the decision is {claimed}, but Λ of the vector is {shown}").into());
    }
    require_time("time", time, cluster.time(&agreed))?;
    // Earlier releases did not print it.
    if oldest.is_some() {
        require_time("oldest", oldest, cluster.oldest(&agreed))?;
    }
    Ok(proved)
}

fn require_time(field: &str, claimed: Option<u64>, certified: Option<u64>) -> Result<(), String> {
    match certified {
        _ if certified == claimed => Ok(()),
        Some(time) => Err(format!("its `{field}` must be {time}, as the certificate shows")),
        None => Err(format!("it has a `{field}`, but the cluster is not live")),
    }
}
