//! A decision as a line of output.

use serde::Serialize;

use super::attested::PrintedAttestation;
use crate::runtime::protocol::Shows;
use crate::runtime::{Decision, Identity};
use crate::value::{Numbers, Shown, json_line};

#[derive(Clone, Copy, Default, clap::Args)]
pub struct Quoting {
    /// Print the numbers of values as JSON strings, for readers that would round them to floats
    #[arg(long)]
    quote_numbers: bool,
}

impl Quoting {
    pub fn numbers(self) -> Numbers {
        if self.quote_numbers { Numbers::Quoted } else { Numbers::Bare }
    }
}

#[derive(Clone, Copy, Default, clap::Args)]
pub struct Format {
    /// Print each decision with its certificate, for `verify`
    #[arg(long)]
    pub certificates: bool,
    /// Print each decision with signatures that a contract can check, once there are enough
    #[arg(long)]
    pub attestations: bool,
    /// Leave out the vector and the previous decision, which may be far longer than the decision
    #[arg(long, conflicts_with = "certificates")]
    no_vector: bool,
    #[command(flatten)]
    quoting: Quoting,
}

#[derive(Serialize)]
struct Line<'a> {
    instance: u64,
    decision: Shown<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    vector: Option<Vec<Option<Shown<'a>>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    previous: Option<Option<Shown<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    time: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    oldest: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    certificate: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    attestation: Option<PrintedAttestation>,
}

impl Format {
    pub fn shows(self) -> Shows {
        if self.no_vector { Shows::ValueOnly } else { Shows::Everything }
    }

    pub fn line(self, identity: &Identity, decision: &Decision) -> String {
        let (Identity { input, output, .. }, numbers) = (identity, self.quoting.numbers());
        let previous = decision.previous.as_ref().map(|it| output.show(it, numbers));
        json_line(&Line {
            instance: decision.instance,
            decision: output.show(&decision.value, numbers),
            vector: (!self.no_vector).then(|| input.show_slots(&decision.vector, numbers)),
            previous: (identity.reads_previous && !self.no_vector).then_some(previous),
            time: decision.time,
            oldest: decision.oldest,
            certificate: decision
                .certificate
                .as_ref()
                .filter(|_| self.certificates)
                .map(hex::encode),
            attestation: decision.attestation.as_ref().map(PrintedAttestation::from),
        })
    }
}
