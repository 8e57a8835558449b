//! The layout of every state file: a header, then frames of entries.
//!
//! ```text
//! header  "valcnode", version u32, cluster id [32], public key [32], CRC-32 of all that
//! frame   length u64, CRC-32 of the entries, CRC-32 of those 12 bytes, entries
//! ```
//!
//! Numbers are little-endian. A file is created whole, with its first frame.
//!
//! Once an append is synced, a frame of no entries follows it: its seal. A seal is not synced
//! itself, so its absence proves nothing, but wherever there is one, all before it was durable.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::error::At;
use super::{Disk, DiskFile, Entry, StoreError, VERSION};
use crate::runtime::folder;
use crate::runtime::protocol::planted::Bug;

const MAGIC: &[u8; 8] = b"valcnode";
const HEADER_BYTES: usize = 80;
pub(super) const FRAME_HEAD_BYTES: usize = 16;

/// The least that a disk writes as a whole.
const SECTOR_BYTES: usize = 512;

/// The node that a state belongs to.
#[derive(Clone, Copy, Debug)]
pub struct Owner {
    pub cluster: [u8; 32],
    pub key: [u8; 32],
}

pub(super) struct Contents {
    pub entries: Vec<Entry>,
    /// Where the last whole frame ends.
    pub sound_bytes: u64,
    /// How many bytes follow it.
    pub torn_bytes: u64,
    /// Whether the last whole frame needs no seal: it is one, or it came with the file.
    pub is_sealed: bool,
}

pub(super) fn frame_bytes(entries: &[Entry]) -> usize {
    let parts = entries.iter().map(Entry::parts);
    FRAME_HEAD_BYTES + parts.map(|(head, bytes)| head.len() + bytes.len()).sum::<usize>()
}

pub(super) fn write_frame(out: &mut impl Write, entries: &[Entry]) -> io::Result<()> {
    let (mut length, mut hasher) = (0, crc32fast::Hasher::new());
    for (head, bytes) in entries.iter().map(Entry::parts) {
        length += (head.len() + bytes.len()) as u64;
        hasher.update(&head);
        hasher.update(bytes);
    }
    let summary = [&length.to_le_bytes()[..], &hasher.finalize().to_le_bytes()].concat();
    out.write_all(&summary)?;
    out.write_all(&checksum(&summary))?;
    for (head, bytes) in entries.iter().map(Entry::parts) {
        out.write_all(&head)?;
        out.write_all(bytes)?;
    }
    Ok(())
}

/// Like [`replace`], with a header and one frame.
pub(super) fn create(
    disk: &dyn Disk,
    path: &Path,
    owner: Owner,
    entries: &[Entry],
) -> Result<(), StoreError> {
    let mut header = [&MAGIC[..], &VERSION.to_le_bytes(), &owner.cluster, &owner.key].concat();
    header.extend(checksum(&header));
    // Piece by piece: a buffer of a whole file, made again and again, fragments the heap.
    replace(disk, path, |file| file.write_all(&header).and_then(|()| write_frame(file, entries)))
}

/// Puts a whole file at `path`, in place of any other, or leaves `path` as it was.
pub(super) fn replace(
    disk: &dyn Disk,
    path: &Path,
    write: impl FnOnce(&mut BufWriter<Box<dyn DiskFile>>) -> io::Result<()>,
) -> Result<(), StoreError> {
    // One name for all drafts, so that crashes leave at most one behind.
    let draft = path.with_file_name("draft");
    let mut file = BufWriter::new(disk.create(&draft).at(&draft)?);
    write(&mut file).at(&draft)?;
    file.flush().at(&draft)?;
    if !Bug::UnsyncedCheckpoint.is_planted() {
        file.get_mut().sync().at(&draft)?;
    }
    disk.rename(&draft, path).at(path)?;
    if Bug::UnsyncedName.is_planted() { Ok(()) } else { sync_name(disk, path) }
}

pub(super) fn sync_name(disk: &dyn Disk, path: &Path) -> Result<(), StoreError> {
    disk.sync_name(path).at(folder::parent(path))
}

pub(super) fn read(disk: &dyn Disk, path: &Path) -> Result<Vec<u8>, StoreError> {
    disk.read(path).at(path)?.ok_or_else(|| StoreError::damaged(path, "the file is missing"))
}

pub(super) fn parse(bytes: &[u8], path: &Path, owner: Owner) -> Result<Contents, StoreError> {
    let mut rest = check_header(bytes, path, owner)?;
    let mut entries = Vec::new();
    let damage_at = |rest: &[u8], what: &str| {
        StoreError::damaged(path, format!("the frame at byte {} {what}", bytes.len() - rest.len()))
    };
    let mut is_sealed = false;
    while let Some((mut body, after)) = whole_frame(rest) {
        is_sealed = body.is_empty() || entries.is_empty();
        while !body.is_empty() {
            let (entry, more) = Entry::read(body).ok_or_else(|| damage_at(rest, "is malformed"))?;
            entries.push(entry);
            body = more;
        }
        rest = after;
    }
    let sound_bytes = bytes.len() - rest.len();
    if entries.is_empty() || !could_be_torn(rest, sound_bytes) {
        return Err(damage_at(rest, "fails its checksum"));
    }
    let (sound_bytes, torn_bytes) = (sound_bytes as u64, rest.len() as u64);
    Ok(Contents { entries, sound_bytes, torn_bytes, is_sealed })
}

fn check_header<'a>(bytes: &'a [u8], path: &Path, owner: Owner) -> Result<&'a [u8], StoreError> {
    let damaged = || StoreError::damaged(path, "its header is unreadable");
    let version = bytes.strip_prefix(MAGIC).and_then(<[u8]>::first_chunk).ok_or_else(damaged)?;
    let found = u32::from_le_bytes(*version);
    if found != VERSION {
        return Err(StoreError::Version { path: path.into(), found });
    }
    let (header, rest) = bytes.split_first_chunk::<HEADER_BYTES>().ok_or_else(damaged)?;
    if header[76..] != checksum(&header[..76]) {
        Err(damaged())
    } else if header[12..44] != owner.cluster {
        Err(StoreError::Foreign { path: path.into(), what: "cluster" })
    } else if header[44..76] != owner.key {
        Err(StoreError::Foreign { path: path.into(), what: "node" })
    } else {
        Ok(rest)
    }
}

/// The start of a frame, whether or not it is sound.
struct Head<'a> {
    length: u64,
    body_checksum: [u8; 4],
    is_sound: bool,
    rest: &'a [u8],
}

impl<'a> Head<'a> {
    fn of(bytes: &'a [u8]) -> Option<Self> {
        let (head, rest) = bytes.split_first_chunk::<FRAME_HEAD_BYTES>()?;
        Some(Self {
            length: u64::from_le_bytes(*head.first_chunk()?),
            body_checksum: *head[8..].first_chunk()?,
            is_sound: head[12..] == checksum(&head[..12]),
            rest,
        })
    }
}

fn whole_frame(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let head = Head::of(bytes).filter(|head| head.is_sound)?;
    let (body, rest) = head.rest.split_at_checked(head.length.try_into().ok()?)?;
    (checksum(body) == head.body_checksum).then_some((body, rest))
}

/// Whether `tail`, which starts at `offset` and with no whole frame, can be an append that was
/// never synced. One that was may have been acted on, so any sign of that rules it out.
fn could_be_torn(tail: &[u8], offset: usize) -> bool {
    let Some(head) = Head::of(tail) else { return true };
    let present = head.rest.len() as u64;
    let has_hole = has_unwritten_sector(tail, offset) && !Bug::HoleIsDamage.is_planted();
    if head.is_sound {
        return present < head.length || (present == head.length && has_hole);
    }
    // Only a seal is this short, and it waits for the same sync as the frame after it.
    if let Some(next) = Head::of(head.rest).filter(|next| next.is_sound) {
        return has_hole && next.length > 0 && next.rest.len() as u64 <= next.length;
    }
    let was_whole =
        present > 0 && (head.length == present || head.body_checksum == checksum(head.rest));
    let is_followed = (1..tail.len()).any(|at| Head::of(&tail[at..]).is_some_and(|h| h.is_sound));
    (has_hole || !was_whole) && !is_followed
}

/// A file can grow before its data reaches the disk, and what never did then reads as zeros.
fn has_unwritten_sector(tail: &[u8], offset: usize) -> bool {
    let (first, rest) = tail.split_at(tail.len().min(SECTOR_BYTES - offset % SECTOR_BYTES));
    let mut sectors = [first].into_iter().chain(rest.chunks(SECTOR_BYTES));
    sectors.any(|sector| sector.iter().all(|&byte| byte == 0))
}

fn checksum(bytes: &[u8]) -> [u8; 4] {
    crc32fast::hash(bytes).to_le_bytes()
}
