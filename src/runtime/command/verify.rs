//! `verify`: checks printed decisions against a cluster file, with no network and no secret.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use serde_json::Value as Json;

use super::sequence::Sequence;
use super::{Binary, CommandError, note, print};
use crate::runtime::config::{ClusterFile, ConfigError};
use crate::runtime::protocol::Cluster;
use crate::runtime::text::{Line, Lines};
use crate::runtime::{Identity, Protocol};
use crate::value::{Configuration, Domain, ValueError, printable, require_few_parts};

#[derive(clap::Args)]
pub struct Arguments {
    /// The cluster's `cluster.toml`, from a source that you trust
    #[arg(long, value_name = "FILE")]
    cluster: PathBuf,
    /// Fail, and not just warn, if instances repeat, go backwards or are missing
    #[arg(long)]
    gapless: bool,
    /// Lines that `node --certificates` printed [default: standard input]
    decisions: Option<PathBuf>,
}

/// Unknown fields are refused, so that nothing unproved can ride along with a valid line.
#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Claim {
    instance: u64,
    decision: Json,
    vector: Vec<Json>,
    time: Option<u64>,
    certificate: Option<String>,
}

pub fn run(binary: &Binary, arguments: &Arguments) -> Result<(), CommandError> {
    require_certificates(binary)?;
    let file = ClusterFile::load(&arguments.cluster, &binary.build())?;
    if let Some(weakness) = file.weak_key() {
        note(format_args!("warning: {weakness}"));
    }
    let cluster = file.cluster(binary.property.clone())?;

    let path = arguments.decisions.as_deref().filter(|path| *path != Path::new("-"));
    let unreadable = |source| match path {
        Some(path) => ConfigError::Read { path: path.into(), source }.into(),
        None => CommandError::Input(source),
    };
    let input: Box<dyn BufRead> = match path {
        Some(path) => Box::new(BufReader::new(File::open(path).map_err(unreadable)?)),
        None => Box::new(io::stdin().lock()),
    };
    let (mut total, mut invalid) = (0_u64, 0_u64);
    let (mut sequence, mut is_gapless) = (Sequence::default(), true);
    for line in Lines::new(input).map_err(unreadable)? {
        let line = line.map_err(unreadable)?;
        if line.is_blank() {
            continue;
        }
        total += 1;
        let number = line.number;
        match check(binary.identity(), &cluster, line) {
            Ok((instance, decision)) => {
                print(format_args!("instance {instance}: valid, decided {decision}"))?;
                if let Some(irregularity) = sequence.add(instance) {
                    is_gapless = false;
                    note(format_args!("warning: line {number}: {irregularity}"));
                }
            }
            Err(problem) => {
                invalid += 1;
                note(format_args!("error: line {number}: {}", printable(&problem.to_string())));
            }
        }
    }
    for gap in sequence.gaps() {
        is_gapless = false;
        note(format_args!("warning: {gap}"));
    }
    match (total, invalid) {
        (0, _) => Err(CommandError::Usage("there are no decisions to verify".into())),
        (_, 0) if arguments.gapless && !is_gapless => {
            Err(CommandError::Broken("the decisions are not one gapless history".into()))
        }
        (_, 0) => Ok(()),
        _ => Err(CommandError::Broken(format!("{invalid} of {total} decisions do not verify"))),
    }
}

pub fn require_certificates(binary: &Binary) -> Result<(), CommandError> {
    Err(CommandError::Usage(if binary.is_trivial() {
        "a trivial property has no certificates: it always decides the value that `info` shows"
            .into()
    } else if binary.protocol == Protocol::Dbft {
        "`dbft` signs nothing, so it has no certificates; build with `quad` or `compact`".into()
    } else {
        return Ok(());
    }))
}

pub fn read_vector(entry: &Domain, slots: &[Json]) -> Result<Configuration, ValueError> {
    slots.iter().map(|slot| (!slot.is_null()).then(|| entry.from_json(slot)).transpose()).collect()
}

/// The instance of a valid line, and its decision as the language spells it.
fn check(
    Identity { input, output, size, .. }: &Identity,
    cluster: &Cluster,
    line: Line,
) -> Result<(u64, String), Box<dyn std::error::Error>> {
    let text = line.text?;
    let vector_type = Domain::Vector(Box::new(input.clone()), *size);
    require_few_parts(&text, &[output, &vector_type])?;
    let Claim { instance, decision, vector, time, certificate } = serde_json::from_str(text.trim())
        .map_err(|error| {
            format!("this is not a decision as `node` prints it: {:.300}", error.to_string())
        })?;
    drop(text);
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
        proved if proved == time => Ok((instance, shown)),
        Some(proved) => {
            Err(format!("its `time` must be {proved}, as the certificate shows").into())
        }
        None => Err("it has a `time`, but the cluster is not live".into()),
    }
}
