//! One printed decision, held against its cluster.

use std::time::{Duration, UNIX_EPOCH};

use serde::de::IgnoredAny;
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::attested::{self, PrintedAttestation};
use crate::runtime::Identity;
use crate::runtime::attest::{LeafTypes, Signers};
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
    /// If it is missing, the check says so, once it has seen that the line is of a sane size.
    #[serde(default)]
    pub decision: Box<RawValue>,
    /// `null` is kept: it says that there was no decision before.
    #[serde(default, deserialize_with = "even_if_null")]
    pub previous: Option<Box<RawValue>>,
    pub time: Option<u64>,
    oldest: Option<u64>,
    pub certificate: Option<String>,
    pub attestation: Option<PrintedAttestation>,
}

fn even_if_null<'de, D: Deserializer<'de>>(json: D) -> Result<Option<Box<RawValue>>, D::Error> {
    Deserialize::deserialize(json).map(Some)
}

impl Printed {
    pub fn read(text: &str) -> Result<Self, Problem> {
        Ok(parse(text)?)
    }

    /// An attestation alone does not prove it.
    pub fn certified_oldest(&self) -> Option<u64> {
        self.oldest.filter(|_| self.certificate.is_some())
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
        if let Some(oldest) = self.certified_oldest() {
            text += &format!("; its oldest entry is {} ms older", time.saturating_sub(oldest));
        }
        text
    }
}

/// The rest of a line. Unknown fields are refused, so that nothing can ride along with a valid one.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(dead_code, reason = "`Printed` reads the other fields")]
struct Rest<'a> {
    #[serde(borrow)]
    vector: Option<Vec<Option<&'a RawValue>>>,
    instance: IgnoredAny,
    decision: IgnoredAny,
    previous: Option<IgnoredAny>,
    time: Option<IgnoredAny>,
    oldest: Option<IgnoredAny>,
    certificate: Option<IgnoredAny>,
    attestation: Option<IgnoredAny>,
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

/// The decision of a valid line. Each proof that it has must hold, and it must have one.
pub fn check(
    cluster: &Cluster,
    signers: Option<&Signers>,
    printed: &Printed,
    text: &str,
) -> Result<Value, Problem> {
    let Identity { input, output, .. } = cluster.property().identity();
    let slots = cluster.electorate().members();
    let vector_type =
        Domain::Vector(Box::new(input.clone()), Lengths { slots, least: 0, most: slots });
    require_few_parts(text, &[output, output, &vector_type])?;
    let Rest { vector, .. } = parse(text)?;
    let decision = output.parse(printed.decision.get())?;
    match (&printed.attestation, signers) {
        (Some(_), Some(signers)) => {
            attested::check(&LeafTypes::of(output)?, signers, printed, &decision)?;
        }
        (Some(_), None) => {
            return Err("it has an attestation, but its cluster attests nothing".into());
        }
        (None, _) if printed.certificate.is_some() => {}
        (None, Some(_)) => return Err("it has no certificate and no attestation".into()),
        (None, None) => return Err("it has no certificate; run `node --certificates`".into()),
    }
    if let Some(certificate) = &printed.certificate {
        let vector = vector.ok_or("it has a certificate, but no `vector`")?;
        let vector = vector.into_iter().map(|slot| read(input, slot));
        let vector = vector.collect::<Result<Vec<_>, _>>()?;
        check_certificate(cluster, printed, &decision, &vector, certificate)?;
    }
    Ok(decision)
}

fn check_certificate(
    cluster: &Cluster,
    printed: &Printed,
    claimed: &Value,
    vector: &[Option<Value>],
    certificate: &str,
) -> Result<(), Problem> {
    let output = &cluster.property().identity().output;
    let certificate = hex::decode(certificate).map_err(|_| "the certificate is not hexadecimal")?;
    let previous = read(output, printed.previous.as_deref().filter(|json| json.get() != "null"))?;
    let agreed = cluster.assemble(vector, previous.as_ref(), &certificate)?;
    let Outcome { value: proved, previous: named, .. } =
        cluster.verify(printed.instance, &agreed)?;
    if previous != named {
        return Err("its `previous` is not the one that the certificate shows".into());
    }
    if *claimed != proved {
        let (claimed, shown) = (output.spell(claimed), output.spell(&proved));
        return Err(format!("the decision is {claimed}, but Λ of the vector is {shown}").into());
    }
    require_time("time", printed.time, cluster.time(&agreed))?;
    // Earlier releases did not print it.
    if printed.oldest.is_some() {
        require_time("oldest", printed.oldest, cluster.oldest(&agreed))?;
    }
    Ok(())
}

fn require_time(field: &str, claimed: Option<u64>, certified: Option<u64>) -> Result<(), String> {
    match certified {
        _ if certified == claimed => Ok(()),
        Some(time) => Err(format!("its `{field}` must be {time}, as the certificate shows")),
        None => Err(format!("it has a `{field}`, but the cluster is not live")),
    }
}
