//! The public half of a node's file, as `keygen` prints it and `init --keys` takes it.

use std::fmt;
use std::str::FromStr;

use crate::runtime::attest::SignerAddress;
use crate::runtime::crypto::{KeyError, PublicKey};

/// `KEY`, or `KEY:SIGNER`.
#[derive(Clone, Copy)]
pub struct MemberKeys {
    pub key: PublicKey,
    pub signer: Option<SignerAddress>,
}

impl FromStr for MemberKeys {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (key, signer) = match text.split_once(':') {
            Some((key, signer)) => (key, Some(signer.parse()?)),
            None => (text, None),
        };
        Ok(Self { key: key.parse().map_err(|error: KeyError| error.to_string())?, signer })
    }
}

impl fmt::Display for MemberKeys {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.key)?;
        self.signer.map_or(Ok(()), |signer| write!(formatter, ":{signer}"))
    }
}
