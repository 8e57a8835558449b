//! One printed decision, held against its cluster.

use serde::Deserialize;
use serde_json::Value as Json;

use crate::runtime::Identity;
use crate::runtime::protocol::Cluster;
use crate::value::{Configuration, Domain, Lengths, ValueError, require_few_parts};

/// Why a line does not verify.
pub type Problem = Box<dyn std::error::Error>;

/// Unknown fields are refused, so that nothing unproved can ride along with a valid line.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Claim {
    instance: u64,
    decision: Json,
    vector: Vec<Json>,
    time: Option<u64>,
    certificate: Option<String>,
}

/// The instance that a line names, which tells whose decision it claims to be.
pub fn instance(text: &str) -> Result<u64, Problem> {
    #[derive(Deserialize)]
    struct Numbered {
        instance: u64,
    }
    Ok(parse::<Numbered>(text)?.instance)
}

fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, String> {
    serde_json::from_str(text.trim()).map_err(|error| {
        format!("this is not a decision as `node` prints it: {:.300}", error.to_string())
    })
}

pub fn read_vector(entry: &Domain, slots: &[Json]) -> Result<Configuration, ValueError> {
    slots.iter().map(|slot| (!slot.is_null()).then(|| entry.from_json(slot)).transpose()).collect()
}

/// The decision of a valid line, as the language spells it.
pub fn check(
    Identity { input, output, .. }: &Identity,
    cluster: &Cluster,
    text: &str,
) -> Result<String, Problem> {
    let slots = cluster.electorate().members();
    let vector_type =
        Domain::Vector(Box::new(input.clone()), Lengths { slots, least: 0, most: slots });
    require_few_parts(text, &[output, &vector_type])?;
    let Claim { instance, decision, vector, time, certificate } = parse(text)?;
    let certificate = certificate.ok_or("it has no certificate; run `node --certificates`")?;
    let certificate = hex::decode(certificate).map_err(|_| "the certificate is not hexadecimal")?;
    let agreed = cluster.assemble(&read_vector(input, &vector)?, &certificate)?;
    let (claimed, proved) =
        (output.from_json(&decision)?, cluster.verify(instance, &agreed)?.value);
    let shown = output.spell(&proved);
    if claimed != proved {
        let claimed = output.spell(&claimed);
        return Err(format!("the decision is {claimed}, but Λ of the vector is {shown}").into());
    }
    match cluster.time(&agreed) {
        proved if proved == time => Ok(shown),
        Some(proved) => {
            Err(format!("its `time` must be {proved}, as the certificate shows").into())
        }
        None => Err("it has a `time`, but the cluster is not live".into()),
    }
}
