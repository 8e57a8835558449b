//! `verify`: checks printed decisions against a cluster file, with no network and no secret.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use super::chain::Chain;
use super::sequence::Sequence;
use super::{Binary, CommandError, note, print};
use crate::runtime::Protocol;
use crate::runtime::config::{ClusterFile, ConfigError};
use crate::runtime::text::Lines;
use crate::value::printable;

#[derive(clap::Args)]
pub struct Arguments {
    /// The cluster's `cluster.toml`, from a source that you trust
    #[arg(long, value_name = "FILE")]
    cluster: PathBuf,
    /// The binary of a predecessor that this one cannot run; may be given many times
    #[arg(long = "binary", value_name = "FILE")]
    binaries: Vec<PathBuf>,
    /// Fail, and not just warn, if instances repeat, go backwards or are missing
    #[arg(long)]
    gapless: bool,
    /// Lines that `node --certificates` printed [default: standard input]
    decisions: Option<PathBuf>,
}

pub fn run(binary: &Binary, arguments: &Arguments) -> Result<(), CommandError> {
    let file = ClusterFile::load(&arguments.cluster, &*binary.property, binary.protocol)?;
    require_certificates(binary, &file)?;
    let mut chain = Chain::new(binary, file, &arguments.cluster, &arguments.binaries)?;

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
        match chain.check(line)? {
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

pub fn require_certificates(binary: &Binary, file: &ClusterFile) -> Result<(), CommandError> {
    Err(CommandError::Usage(if file.constant(&*binary.property).is_some() {
        "a trivial property has no certificates: it always decides the value that `info` shows"
            .into()
    } else if binary.protocol == Protocol::Dbft {
        "`dbft` signs nothing, so it has no certificates; build with `quad` or `compact`".into()
    } else {
        return Ok(());
    }))
}
