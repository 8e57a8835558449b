//! What nodes send each other, and its bytes.
//!
//! A frame is a big-endian `u32` length and a body. A body is a tag, big-endian `u64`s, and for
//! `PROTOCOL` the message or for `SIGNATURE` its 65 bytes.

use crate::runtime::attest::Signature;
use crate::runtime::protocol::Message;

const STATUS: u8 = 1;
const FETCH: u8 = 2;
const PROTOCOL: u8 = 3;
/// Only a cluster that attests sends these two, and no release that lacks them can run one.
const SIGNATURE: u8 = 4;
const ASK_SIGNATURES: u8 = 5;

/// The most that a packet adds to a protocol message.
pub const PACKET_OVERHEAD: usize = 9;

#[derive(Clone, Debug)]
pub enum Packet {
    Status(Status),
    /// Asks for the decisions of `from..until`, as far as the receiver has them.
    Fetch {
        from: u64,
        until: u64,
    },
    Protocol {
        instance: u64,
        message: Message,
    },
    /// The sender's, on the report of an instance.
    Signature {
        instance: u64,
        signature: Signature,
    },
    AskSignatures {
        from: u64,
        until: u64,
    },
}

/// Where a node stands. It is durable before it is sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Status {
    /// It can serve decisions from this instance on.
    pub oldest: u64,
    /// It takes messages for the instances `live..limit`.
    pub live: u64,
    pub limit: u64,
    /// Its first undecided instance.
    pub next: u64,
}

impl Packet {
    pub fn message(&self) -> Option<&Message> {
        match self {
            Self::Protocol { message, .. } => Some(message),
            Self::Status(_)
            | Self::Fetch { .. }
            | Self::Signature { .. }
            | Self::AskSignatures { .. } => None,
        }
    }

    pub fn frame(&self) -> Vec<u8> {
        let (tag, numbers) = match self {
            Self::Status(Status { oldest, live, limit, next }) => {
                (STATUS, &[*oldest, *live, *limit, *next][..])
            }
            Self::Fetch { from, until } => (FETCH, &[*from, *until][..]),
            Self::Protocol { instance, .. } => (PROTOCOL, &[*instance][..]),
            Self::Signature { instance, .. } => (SIGNATURE, &[*instance][..]),
            Self::AskSignatures { from, until } => (ASK_SIGNATURES, &[*from, *until][..]),
        };
        let signature =
            if let Self::Signature { signature, .. } = self { &signature[..] } else { &[] };
        let length = 1
            + 8 * numbers.len()
            + signature.len()
            + self.message().map_or(0, Message::encoded_bytes);
        let mut frame = Vec::with_capacity(4 + length);
        frame.extend(u32::try_from(length).unwrap_or(u32::MAX).to_be_bytes());
        frame.push(tag);
        frame.extend(numbers.iter().flat_map(|number| number.to_be_bytes()));
        frame.extend(signature);
        if let Some(message) = self.message() {
            message.append_to(&mut frame);
        }
        frame
    }

    /// The bodies of the whole frames that `frames` starts with.
    pub fn bodies(mut frames: &[u8]) -> impl Iterator<Item = &[u8]> {
        std::iter::from_fn(move || {
            let (length, rest) = frames.split_first_chunk()?;
            let (body, rest) = rest.split_at_checked(u32::from_be_bytes(*length) as usize)?;
            frames = rest;
            Some(body)
        })
    }

    /// Reads the body of a frame, in a cluster of so many members.
    pub fn decode(body: &[u8], members: usize) -> Option<Self> {
        let (&tag, mut rest) = body.split_first()?;
        let mut number = || {
            let (bytes, after) = rest.split_first_chunk()?;
            rest = after;
            Some(u64::from_be_bytes(*bytes))
        };
        let packet = match tag {
            STATUS => {
                let (oldest, live, limit, next) = (number()?, number()?, number()?, number()?);
                Self::Status(Status { oldest, live, limit, next })
            }
            FETCH => Self::Fetch { from: number()?, until: number()? },
            ASK_SIGNATURES => Self::AskSignatures { from: number()?, until: number()? },
            SIGNATURE => {
                let instance = number()?;
                return Some(Self::Signature { instance, signature: rest.try_into().ok()? });
            }
            PROTOCOL => {
                let instance = number()?;
                let message = Message::decode_among(members, rest).ok()?;
                return Some(Self::Protocol { instance, message });
            }
            _ => return None,
        };
        rest.is_empty().then_some(packet)
    }
}
