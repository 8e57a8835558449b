//! The bytes of messages, records and certificates.
//!
//! The encoding is postcard's, which numbers variants and lays out fields by position. Any change
//! to an encoded type other than a new last variant needs a new [`FORMAT_VERSION`].

use serde::Serialize;
use serde::de::DeserializeOwned;

/// The version of messages, records, certificates and signed statements.
pub const FORMAT_VERSION: u8 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the bytes are not in the protocol's format")]
pub struct DecodeError;

pub(super) fn encode(value: &impl Serialize) -> Vec<u8> {
    // A buffer that grows would copy a long vector several times.
    let mut bytes = Vec::with_capacity(encoded_bytes(value));
    append(value, &mut bytes);
    bytes
}

pub(super) fn append(value: &impl Serialize, bytes: &mut Vec<u8>) {
    postcard::to_io(value, bytes)
        .expect("postcard fails only on a full buffer or a sequence of unknown length");
}

/// The length of [`encode`].
pub(super) fn encoded_bytes(value: &impl Serialize) -> usize {
    postcard::serialize_with_flavor(value, postcard::ser_flavors::Size::default()).unwrap_or(0)
}

pub(super) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, DecodeError> {
    match postcard::take_from_bytes(bytes) {
        Ok((value, [])) => Ok(value),
        _ => Err(DecodeError),
    }
}
