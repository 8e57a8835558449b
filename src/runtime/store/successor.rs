//! A node's promise to leave all instances from some number on to another cluster.
//!
//! It is part of the state, so that no forgotten flag can make the node break it. The file holds
//! that number and the other cluster's identity, as a line of text.

use std::io::Write;
use std::path::Path;

use super::disk::FileSystem;
use super::error::At;
use super::{Disk, Store, StoreError, format};
use crate::runtime::protocol::Record;

const FILE: &str = "successor";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Successor {
    pub first_instance: u64,
    pub identity: [u8; 32],
}

impl Successor {
    pub(super) fn read(disk: &dyn Disk, directory: &Path) -> Result<Option<Self>, StoreError> {
        let path = directory.join(FILE);
        let Some(bytes) = disk.read(&path).at(&path)? else { return Ok(None) };
        let damaged = || StoreError::damaged(&path, "it fails its checksum");
        Self::parse(&bytes).map(Some).ok_or_else(damaged)
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let mut words = str::from_utf8(bytes).ok()?.split(' ');
        let first_instance = words.next()?.parse().ok()?;
        let successor =
            Self { first_instance, identity: hex::FromHex::from_hex(words.next()?).ok()? };
        (successor.line().as_bytes() == bytes).then_some(successor)
    }

    fn line(self) -> String {
        let facts = format!("{} {}", self.first_instance, hex::encode(self.identity));
        format!("{facts} {:08x}\n", crc32fast::hash(facts.as_bytes()))
    }
}

impl Store {
    pub fn successor(&self) -> Option<Successor> {
        self.successor
    }

    /// Makes the promise in `directory`, which is this store's, unless it cannot be kept.
    pub fn hand_over(&mut self, directory: &Path, successor: Successor) -> Result<(), StoreError> {
        let path = directory.join(FILE);
        if let Some(other) = self.successor.filter(|&other| other != successor) {
            return Err(StoreError::Promised { path, first_instance: other.first_instance });
        }
        let binds =
            |bytes: &Vec<u8>| Record::decode(bytes).ok().is_none_or(|it| it.backs_a_value());
        let backed = self.recent.records.iter().filter(|(_, records)| records.iter().any(binds));
        let open = backed.map(|(instance, _)| instance).chain(self.recent.decisions.keys());
        let reached = open.copied().fold(self.recent.bounds.live - 1, u64::max);
        if reached >= successor.first_instance {
            return Err(StoreError::TooLate { reached, first_instance: successor.first_instance });
        }
        format::replace(&FileSystem, &path, |file| file.write_all(successor.line().as_bytes()))?;
        self.successor = Some(successor);
        Ok(())
    }
}
