//! `calldata`: transactions for the feed contract, from attested lines or from a handover's signatures.

use std::path::PathBuf;

use alloy_primitives::FixedBytes;

use super::claim::{Printed, Problem};
use super::{Binary, CommandError, attested, input, note, print};
use crate::runtime::attest::{LeafTypes, Signers, calldata};
use crate::runtime::config::ClusterFile;
use crate::runtime::text::Line;
use crate::value::{Domain, Value, printable};

#[derive(clap::Args)]
pub struct Arguments {
    /// The cluster's `cluster.toml`; with `--handover`, the successor's
    #[arg(long, value_name = "FILE")]
    cluster: PathBuf,
    /// Send only this key of each decision; may be given many times [default: all]
    #[arg(long = "key", value_name = "KEY", allow_hyphen_values = true)]
    keys: Vec<String>,
    /// Read the signatures that `hand-over` printed, and move the contract on to this cluster
    #[arg(long, conflicts_with = "keys")]
    handover: bool,
    /// Lines that `node --attestations` printed, or signatures [default: standard input]
    file: Option<PathBuf>,
}

pub fn run(binary: &Binary, arguments: &Arguments) -> Result<(), CommandError> {
    if arguments.handover { hand_over(arguments) } else { submit_each(binary, arguments) }
}

fn print_data(data: &[u8]) -> Result<(), CommandError> {
    print(format_args!("0x{}", hex::encode(data)))
}

fn hand_over(arguments: &Arguments) -> Result<(), CommandError> {
    let successor = ClusterFile::load_foreign(&arguments.cluster)?;
    let Some((old, _)) = successor.load_predecessor(&arguments.cluster)? else {
        let reason = "this cluster has no predecessor; give the successor's file as `--cluster`";
        return Err(CommandError::Usage(reason.into()));
    };
    let (old, successor) = (attested::signers(&old)?, attested::signers(&successor)?);
    let mut signatures = Vec::new();
    for line in input::lines(arguments.file.as_deref())? {
        let Line { number, text } = line?;
        let signature = text.ok().and_then(|text| text.trim().parse::<FixedBytes<65>>().ok());
        let unreadable = || format!("line {number} is not a signature as `hand-over` prints it");
        signatures.push(signature.ok_or_else(|| CommandError::Usage(unreadable()))?.0);
    }
    let proof = old.proof_of_handover(&successor, &signatures);
    let proof = proof.map_err(|why| CommandError::Broken(format!("that is no handover: {why}")))?;
    print_data(&calldata::hand_over(&successor, &proof))
}

struct Relay<'a> {
    output: &'a Domain,
    types: LeafTypes,
    /// The cluster's, and then those of its predecessors as far back as they attested.
    committees: Vec<Signers>,
    keys: Vec<Value>,
}

enum Transaction {
    Data(Vec<u8>),
    /// Why a sound line gives none.
    None(&'static str),
}

/// A bad line does not stop a relayer, but shows in the exit code.
fn submit_each(binary: &Binary, arguments: &Arguments) -> Result<(), CommandError> {
    let relay = Relay::new(binary, arguments)?;
    let mut invalid = 0_u64;
    for line in input::lines(arguments.file.as_deref())? {
        let Line { number, text } = line?;
        match text.map_err(Problem::from).and_then(|text| relay.transaction(&text)) {
            Ok(Transaction::Data(data)) => print_data(&data)?,
            Ok(Transaction::None(why)) => note(format_args!("warning: line {number}: {why}")),
            Err(problem) => {
                invalid += 1;
                note(format_args!("error: line {number}: {}", printable(&problem.to_string())));
            }
        }
    }
    match invalid {
        0 => Ok(()),
        _ => Err(CommandError::Broken(format!("{invalid} of the lines do not verify"))),
    }
}

impl<'a> Relay<'a> {
    fn new(binary: &'a Binary, arguments: &Arguments) -> Result<Self, CommandError> {
        let (output, path) = (&binary.identity().output, &arguments.cluster);
        let mut file = ClusterFile::load(path, &*binary.property, binary.protocol)?;
        let mut committees = vec![attested::signers(&file)?];
        while let Some((earlier, _)) = file.load_predecessor(path)?
            && let Some(signers) = earlier.signers()
        {
            committees.push(signers);
            file = earlier;
        }
        let key = |text: &String| match output {
            Domain::Map(keys, _) => Ok(keys.parse(text)?),
            _ => Err(CommandError::Usage("`--key` is only for a keyed spec".into())),
        };
        let keys = arguments.keys.iter().map(key).collect::<Result<_, _>>()?;
        Ok(Self { output, types: LeafTypes::of(output)?, committees, keys })
    }

    fn transaction(&self, text: &str) -> Result<Transaction, Problem> {
        let printed = Printed::read(text)?;
        if printed.attestation.is_none() {
            return Ok(Transaction::None("it has no attestation, and is skipped"));
        }
        let signers = self.committees.iter().find(|it| it.first_instance <= printed.instance);
        let signers = signers.ok_or("its instance is from before any cluster that attests")?;
        let decision = self.output.parse(printed.decision.get())?;
        let (report, proof) = attested::check(&self.types, signers, &printed, &decision)?;
        let is_wanted = |key: &Value| self.keys.is_empty() || self.keys.contains(key);
        let data = calldata::submit(&self.types, &decision, is_wanted, &report, &proof);
        Ok(data.map_or(Transaction::None("it has no value to send"), Transaction::Data))
    }
}
