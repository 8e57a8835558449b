//! One printed decision, held against its cluster.

use serde::Deserialize;
use serde_json::value::RawValue;

use crate::runtime::Identity;
use crate::runtime::protocol::{Cluster, Outcome};
use crate::value::{Domain, Lengths, Value, ValueError, require_few_parts};

/// Why a line does not verify.
pub type Problem = Box<dyn std::error::Error>;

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

/// `null` is no value.
fn read(domain: &Domain, json: Option<&RawValue>) -> Result<Option<Value>, ValueError> {
    json.map(|json| domain.parse(json.get())).transpose()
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
    require_few_parts(text, &[output, output, &vector_type])?;
    let Claim { instance, decision, vector, previous, time, certificate } = parse(text)?;
    let certificate = certificate.ok_or("it has no certificate; run `node --certificates`")?;
    let certificate = hex::decode(certificate).map_err(|_| "the certificate is not hexadecimal")?;
    let vector = vector.into_iter().map(|slot| read(input, slot)).collect::<Result<Vec<_>, _>>()?;
    let (claimed, previous) = (output.parse(decision.get())?, read(output, previous)?);
    let agreed = cluster.assemble(&vector, previous.as_ref(), &certificate)?;
    let Outcome { value: proved, previous: named, .. } = cluster.verify(instance, &agreed)?;
    if previous != named {
        return Err("its `previous` is not the one that the certificate shows".into());
    }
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
