use std::fs;
use std::path::PathBuf;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::runtime::protocol::Record;
use crate::runtime::protocol::quad::{QuadRecord, Subject};

const OWNER: Owner = Owner { cluster: [1; 32], key: [2; 32] };

const SEAL: usize = format::FRAME_HEAD_BYTES;

fn decision(instance: u64) -> Vec<u8> {
    format!("decision {instance}").into_bytes()
}

/// Decides `instance`, retires it, and votes in the next one.
fn advance(store: &mut Store, instance: u64, oldest: u64) {
    let entries = vec![
        Entry::Decision { instance, bytes: decision(instance) },
        Entry::Record { instance: instance + 1, bytes: b"vote".into() },
        Entry::Bounds(Bounds { oldest, live: instance + 1 }),
    ];
    store.commit(entries).unwrap();
}

/// Instances 1 to 3 in the archive, 4 and 5 in the journal.
fn sample() -> (tempfile::TempDir, PathBuf) {
    let directory = tempfile::tempdir().unwrap();
    let mut store = Store::open(directory.path(), OWNER).unwrap();
    (1..=3).for_each(|instance| advance(&mut store, instance, 1));
    store.checkpoint().unwrap();
    (4..=5).for_each(|instance| advance(&mut store, instance, 1));
    let journal = directory.path().join("journal");
    (directory, journal)
}

fn refusal(directory: &Path, owner: Owner) -> String {
    Store::open(directory, owner).err().expect("the state was accepted").to_string()
}

fn archived(directory: &Path) -> PathBuf {
    directory.join("decisions-00000000000000000001")
}

#[test]
fn what_was_committed_is_there_after_reopening() {
    let (directory, _) = sample();
    let mut store = Store::open(directory.path(), OWNER).unwrap();
    assert_eq!(store.recent().records, BTreeMap::from([(6, vec![b"vote".to_vec()])]));
    for instance in 1..=5 {
        assert_eq!(store.decision(instance).unwrap(), decision(instance));
    }
    assert!(store.decision(6).is_err());
}

#[test]
fn an_append_cut_at_any_byte_is_undone() {
    let (directory, journal) = sample();
    let before = fs::read(&journal).unwrap();
    advance(&mut Store::open(directory.path(), OWNER).unwrap(), 6, 1);
    let after = fs::read(&journal).unwrap();
    let cuts = (before.len()..after.len() - SEAL).map(|length| after[..length].to_vec());
    let tails = [&[0; 16][..], &[0; 4096], b"what was on the disk before this file"];
    for torn in cuts.chain(tails.map(|tail| [&before, tail].concat())) {
        fs::write(&journal, torn).unwrap();
        assert_eq!(Store::open(directory.path(), OWNER).unwrap().recent().bounds.live, 6);
        assert_eq!(fs::read(&journal).unwrap(), before);
    }
}

/// The journal before and after a sealed append of several sectors, which starts near byte
/// `start` of a sector.
fn long_append(start: usize) -> (tempfile::TempDir, PathBuf, Vec<u8>, Vec<u8>) {
    let (directory, journal) = sample();
    let mut store = Store::open(directory.path(), OWNER).unwrap();
    let mut append = |length| {
        store.commit(vec![Entry::Record { instance: 6, bytes: vec![7; length] }]).unwrap();
        fs::read(&journal).unwrap()
    };
    let (one, two) = (append(0).len(), append(0).len());
    let before = append(512 + start - (two + (two - one)) % 512);
    let after = append(1500);
    (directory, journal, before, after)
}

#[test]
fn an_unsynced_append_is_undone_whichever_of_its_sectors_were_lost() {
    // These put the edge of a sector inside the seal before the append, and inside its head.
    for start in [0, 5, 16, 200, 500, 505, 511] {
        let (directory, journal, before, after) = long_append(start);
        let (synced, unsealed) = (before.len() - SEAL, &after[..after.len() - SEAL]);
        let sectors = unsealed.len().div_ceil(512) - synced / 512;
        for lost in 1..1_u32 << sectors {
            let mut torn = unsealed.to_vec();
            let is_lost = |at: &usize| lost >> (at / 512 - synced / 512) & 1 == 1;
            (synced..torn.len()).filter(is_lost).for_each(|at| torn[at] = 0);
            // A sector may have held nothing but zeros.
            let expected = if torn == unsealed { &after } else { &before };
            fs::write(&journal, torn).unwrap();
            Store::open(directory.path(), OWNER).unwrap();
            assert!(fs::read(&journal).unwrap() == *expected, "from {start}, without {lost:b}");
        }
    }
}

#[test]
fn a_zeroed_sector_of_a_synced_append_is_refused() {
    let (directory, journal, before, after) = long_append(200);
    for first in (before.len() / 512 * 512..after.len()).step_by(512) {
        let mut damaged = after.clone();
        damaged[first.max(before.len())..after.len().min(first + 512)].fill(0);
        fs::write(&journal, &damaged).unwrap();
        assert!(refusal(directory.path(), OWNER).contains("corrupt"), "at {first}");
    }
}

#[test]
fn an_unsealed_append_is_kept_if_whole_and_refused_if_changed() {
    let (directory, journal, _, after) = long_append(200);
    let mut unsealed = after[..after.len() - SEAL].to_vec();
    fs::write(&journal, &unsealed).unwrap();
    Store::open(directory.path(), OWNER).unwrap();
    assert_eq!(fs::read(&journal).unwrap(), after);

    unsealed[after.len() - 100] ^= 1;
    fs::write(&journal, &unsealed).unwrap();
    assert!(refusal(directory.path(), OWNER).contains("corrupt"));
}

#[test]
fn any_changed_byte_is_refused_and_left_alone() {
    let (directory, journal) = sample();
    // The last seal holds nothing, and is written again.
    for (path, spare) in [(journal, SEAL), (archived(directory.path()), 0)] {
        let sound = fs::read(&path).unwrap();
        for at in 0..sound.len() - spare {
            let mut damaged = sound.clone();
            damaged[at] ^= 1 << (at % 8);
            fs::write(&path, &damaged).unwrap();
            let message = refusal(directory.path(), OWNER);
            assert!(message.contains("corrupt") || message.contains("version"), "{message}");
            assert_eq!(fs::read(&path).unwrap(), damaged);
        }
        fs::write(&path, sound).unwrap();
    }
}

#[test]
fn missing_and_emptied_files_are_noticed() {
    let (directory, _) = sample();
    fs::remove_file(archived(directory.path())).unwrap();
    assert!(refusal(directory.path(), OWNER).contains("decision 1 is missing"));

    let (directory, journal) = sample();
    fs::write(&journal, []).unwrap();
    assert!(refusal(directory.path(), OWNER).contains("header is unreadable"));
    fs::remove_file(&journal).unwrap();
    assert!(refusal(directory.path(), OWNER).contains("the file is missing"));
}

#[test]
fn state_has_one_owner_and_one_user_at_a_time() {
    let (directory, _) = sample();
    let directory = directory.path();
    assert!(refusal(directory, Owner { cluster: [9; 32], ..OWNER }).contains("another cluster"));
    assert!(refusal(directory, Owner { key: [9; 32], ..OWNER }).contains("another node"));
    let _first = Store::open(directory, OWNER).unwrap();
    assert!(refusal(directory, OWNER).contains("in use by another process"));
}

#[test]
fn a_checkpoint_that_was_cut_short_loses_nothing() {
    let (directory, journal) = sample();
    let old_journal = fs::read(&journal).unwrap();
    Store::open(directory.path(), OWNER).unwrap().checkpoint().unwrap();
    fs::write(&journal, old_journal).unwrap();

    let mut store = Store::open(directory.path(), OWNER).unwrap();
    advance(&mut store, 6, 1);
    store.checkpoint().unwrap();
    drop(store);
    let mut store = Store::open(directory.path(), OWNER).unwrap();
    assert!((1..=6).all(|instance| store.decision(instance).unwrap() == decision(instance)));
}

#[test]
fn decisions_past_retention_are_deleted() {
    let (directory, _) = sample();
    let mut store = Store::open(directory.path(), OWNER).unwrap();
    advance(&mut store, 6, 5);
    store.checkpoint().unwrap();
    drop(store);
    assert!(!archived(directory.path()).exists());
    let mut store = Store::open(directory.path(), OWNER).unwrap();
    assert!(store.decision(4).is_err());
    assert_eq!(store.decision(5).unwrap(), decision(5));
}

#[test]
fn no_input_makes_the_decoder_panic_or_hold_more_than_it_read() {
    let (_directory, journal) = sample();
    let sound = fs::read(&journal).unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let held = |entry: &Entry| match entry {
        Entry::Record { bytes, .. } | Entry::Decision { bytes, .. } => bytes.capacity() + 17,
        Entry::Bounds(_) => 17,
    };
    let mut accepted = 0;
    for _ in 0..5_000 {
        let mut bytes = sound[..rng.random_range(1..=sound.len())].to_vec();
        for _ in 0..rng.random_range(0..4) {
            let at = rng.random_range(0..bytes.len());
            bytes[at] = [0, 1, 2, 3, 0xff, rng.random()][rng.random_range(0..6)];
        }
        if let Ok(contents) = format::parse(&bytes, &journal, OWNER) {
            accepted += 1;
            assert!(contents.entries.iter().map(held).sum::<usize>() <= bytes.len());
        }
        // Checksums keep damage from the entry decoder, so it is also tried alone.
        for start in 0..bytes.len() {
            let entry = Entry::read(&bytes[start..]);
            assert!(entry.is_none_or(|(entry, _)| held(&entry) <= bytes.len() - start));
        }
    }
    assert!(accepted > 100, "only {accepted} inputs got past the checksums");
}

#[test]
fn a_journal_of_long_entries_is_rewritten_less_often_but_still_bounded() {
    for (entry_bytes, before_first_checkpoint) in [(64 << 10, 32), (1 << 20, 16)] {
        let directory = tempfile::tempdir().unwrap();
        let mut store = Store::open(directory.path(), OWNER).unwrap();
        let is_archived = |&instance: &u64| {
            let decision = Entry::Decision { instance, bytes: vec![7; entry_bytes] };
            let bounds = Entry::Bounds(Bounds { oldest: 1, live: instance + 1 });
            store.commit(vec![decision, bounds]).unwrap();
            !store.recent().decisions.contains_key(&1)
        };
        assert_eq!((1..100).find(is_archived), Some(before_first_checkpoint + 1));
    }
}

#[test]
fn a_vote_bars_a_handover_and_entering_a_view_does_not() {
    let entered = Record::Quad(QuadRecord::EnteredView(1));
    let voted = Record::Quad(QuadRecord::Accepted(Subject::Hash(Default::default())));
    for (record, is_allowed) in [(entered, true), (voted, false)] {
        let (directory, _) = sample();
        let mut store = Store::open(directory.path(), OWNER).unwrap();
        store.commit(vec![Entry::Record { instance: 7, bytes: record.encode() }]).unwrap();
        let successor = Successor { first_instance: 7, identity: [3; 32] };
        assert_eq!(store.hand_over(directory.path(), successor).is_ok(), is_allowed);
    }
}
