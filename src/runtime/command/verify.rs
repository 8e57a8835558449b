//! `verify`: checks printed decisions against a cluster file, with no network and no secret.

use std::path::PathBuf;

use serde::Serialize;
use serde_json::value::RawValue;

use super::chain::{Chain, Decided, Verified};
use super::output::Quoting;
use super::sequence::{Irregularity, Sequence, unlinked};
use super::{Binary, CommandError, input, note, print};
use crate::runtime::Protocol;
use crate::runtime::config::ClusterFile;
use crate::value::{Shown, json_line, printable};

#[derive(clap::Args)]
pub struct Arguments {
    /// The cluster's `cluster.toml`, from a source that you trust
    #[arg(long, value_name = "FILE")]
    cluster: PathBuf,
    /// The binary of a predecessor that this one cannot run; may be given many times
    #[arg(long = "binary", value_name = "FILE")]
    binaries: Vec<PathBuf>,
    /// Fail, and not just warn, if instances repeat, go backwards or are missing, or if a `previous`
    /// is not the decision before
    #[arg(long)]
    gapless: bool,
    /// Print one JSON object for each line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    quoting: Quoting,
    /// Lines that `node --certificates` or `node --attestations` printed [default: standard input]
    decisions: Option<PathBuf>,
}

/// What `--json` says of one line.
#[derive(Default, Serialize)]
struct Finding<'a> {
    line: u64,
    valid: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    instance: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    decision: Option<Json<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    time: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    oldest: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    warning: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'a str>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Json<'a> {
    Value(Shown<'a>),
    AsPrinted(&'a RawValue),
}

pub fn run(binary: &Binary, arguments: &Arguments) -> Result<(), CommandError> {
    let file = ClusterFile::load(&arguments.cluster, &*binary.property, binary.protocol)?;
    if !file.attests() {
        require_certificates(binary, &file)?;
    }
    let mut chain = Chain::new(binary, file, &arguments.cluster, &arguments.binaries)?;

    let (mut total, mut invalid) = (0_u64, 0_u64);
    let (mut sequence, mut is_gapless, mut last) = (Sequence::default(), true, None);
    for line in input::lines(arguments.decisions.as_deref())? {
        let line = line?;
        total += 1;
        let number = line.number;
        match chain.check(line)? {
            Ok(verified) => {
                let irregularity = sequence.add(verified.printed.instance);
                let irregularity =
                    irregularity.or_else(|| unlinked(binary.identity(), last.as_ref()?, &verified));
                is_gapless &= irregularity.is_none();
                arguments.accept(binary, number, &verified, irregularity)?;
                last = Some(verified);
            }
            Err(problem) => {
                invalid += 1;
                arguments.refuse(number, &problem.to_string())?;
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

impl Arguments {
    fn accept(
        &self,
        binary: &Binary,
        line: u64,
        Verified { printed, decision }: &Verified,
        irregularity: Option<Irregularity>,
    ) -> Result<(), CommandError> {
        let output = &binary.identity().output;
        if self.json {
            let decision = match decision {
                Decided::Here(value) => Json::Value(output.show(value, self.quoting.numbers())),
                Decided::Elsewhere(_) => Json::AsPrinted(&printed.decision),
            };
            print(json_line(&Finding {
                line,
                valid: true,
                instance: Some(printed.instance),
                decision: Some(decision),
                time: printed.time,
                oldest: printed.certified_oldest(),
                warning: irregularity.map(|it| it.to_string()),
                error: None,
            }))?;
        } else {
            let spelled = match decision {
                Decided::Here(value) => &output.spell(value),
                Decided::Elsewhere(spelled) => spelled,
            };
            let (instance, times) = (printed.instance, printed.times_text());
            print(format_args!("instance {instance}: valid, decided {spelled}{times}"))?;
        }
        if let Some(irregularity) = irregularity {
            note(format_args!("warning: line {line}: {irregularity}"));
        }
        Ok(())
    }

    fn refuse(&self, line: u64, problem: &str) -> Result<(), CommandError> {
        if self.json {
            return print(json_line(&Finding { line, error: Some(problem), ..Finding::default() }));
        }
        note(format_args!("error: line {line}: {}", printable(problem)));
        Ok(())
    }
}

pub fn require_certificates(binary: &Binary, file: &ClusterFile) -> Result<(), CommandError> {
    Err(CommandError::Usage(if file.constant(&*binary.property).is_some() {
        "a trivial property has no certificates: each node decides alone the value that `info` \
         shows, unless the cluster is made with `init --networked`"
            .into()
    } else if binary.protocol == Protocol::Dbft {
        "`dbft` signs nothing, so it has no certificates; build with `quad` or `compact`".into()
    } else {
        return Ok(());
    }))
}
