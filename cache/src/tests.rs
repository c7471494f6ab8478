use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::time::Duration;

use tempfile::TempDir;

use crate::{Bucket, Digest, Error, StatMemo, Store, codec};

const NOTES: Bucket = Bucket("notes-v1");

fn fresh() -> (TempDir, Store) {
    let folder = TempDir::new().unwrap();
    let store = Store::open(folder.path().join("cache")).unwrap();
    (folder, store)
}

/// Changes a file and puts its modification time back.
fn overwrite_unseen(path: &Path, bytes: &[u8]) {
    let modified = fs::metadata(path).unwrap().modified().unwrap();
    fs::write(path, bytes).unwrap();
    File::open(path).unwrap().set_modified(modified).unwrap();
}

#[test]
fn bytes_a_stream_and_a_file_get_one_digest() {
    let (folder, store) = fresh();
    let bytes: Vec<u8> = (0..200_000_u32).map(|n| (n % 251) as u8).collect();
    let mut writer = store.writer().unwrap();
    bytes
        .chunks(999)
        .for_each(|chunk| writer.write_all(chunk).unwrap());
    fs::write(folder.path().join("file"), &bytes).unwrap();
    let digest = Digest::of(&bytes);
    assert_eq!(writer.digest(), digest);
    assert!(!store.contains(digest));
    assert_eq!(writer.finish().unwrap(), digest);
    assert_eq!(store.put(&bytes).unwrap(), digest);
    assert_eq!(store.put_file(&folder.path().join("file")).unwrap(), digest);
    assert_eq!(
        fs::read(store.verified_path(digest).unwrap()).unwrap(),
        bytes
    );
    assert_eq!(store.size().unwrap().total.files, 1);
}

#[test]
fn an_abandoned_writer_leaves_nothing() {
    let (_folder, store) = fresh();
    store.writer().unwrap().write_all(b"half").unwrap();
    assert!(store.entries().unwrap().is_empty());
}

#[test]
fn a_written_to_blob_is_noticed_at_a_glance_and_rot_on_reading() {
    let (_folder, store) = fresh();
    let digest = store.put(b"sound").unwrap();
    fs::write(store.blob_path(digest), b"sounD").unwrap();
    assert!(matches!(store.check(digest), Err(Error::Damaged(_))));
    assert!(matches!(store.check(digest), Err(Error::Missing(_))));
    store.put(b"sound").unwrap();
    overwrite_unseen(&store.blob_path(digest), b"sounD");
    assert!(matches!(store.read(digest), Err(Error::Damaged(_))));
}

#[test]
fn every_flipped_byte_and_truncation_of_a_record_is_noticed() {
    let (_folder, store) = fresh();
    store.put_record(NOTES, "a", &(7, "text")).unwrap();
    let path = store.root().join("records-v1/notes-v1/a");
    let sound = fs::read(&path).unwrap();
    for at in 0..sound.len() {
        let mut flipped = sound.clone();
        flipped[at] ^= 0x20;
        for damaged in [&flipped[..], &sound[..at]] {
            fs::write(&path, damaged).unwrap();
            assert!(
                matches!(store.record_bytes(NOTES, "a"), Err(Error::Damaged(_))),
                "{at}"
            );
        }
    }
    fs::write(path.with_file_name("b"), &sound).unwrap();
    assert!(matches!(
        store.record_bytes(NOTES, "b"),
        Err(Error::Damaged(_))
    ));
    assert!(store.put_record(NOTES, "../outside", &0).is_err());
}

#[test]
fn reading_only_creates_nothing() {
    let folder = TempDir::new().unwrap();
    let store = Store::open_read_only(folder.path().join("cache")).unwrap();
    assert!(matches!(store.put(b"x"), Err(Error::ReadOnly(_))));
    assert_eq!(store.verify().unwrap().checked.files, 0);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn backups_skip_only_the_blobs_and_pinned_data_outlive_them() {
    let (_folder, store) = fresh();
    let [pinned, other] = [b"one", b"two"].map(|bytes| store.put(bytes).unwrap());
    store.pin("data", [pinned]).unwrap();
    assert!(!store.root().join("CACHEDIR.TAG").exists());
    assert!(store.root().join("blobs-v1/CACHEDIR.TAG").exists());
    assert_eq!(store.size().unwrap().pinned.files, 1);

    fs::remove_dir_all(store.root().join("blobs-v1")).unwrap();
    assert!(store.contains(pinned) && !store.contains(other));
    assert_eq!(store.read(pinned).unwrap(), b"one");
    assert_eq!(store.size().unwrap().pinned.files, 1);
}

#[test]
fn damaged_pinned_data_are_noticed_once_and_kept_again_when_they_return() {
    let (_folder, store) = fresh();
    let digest = store.put(b"sound").unwrap();
    store.pin("data", [digest]).unwrap();
    fs::write(store.blob_path(digest), b"sounD").unwrap();
    assert!(matches!(store.check(digest), Err(Error::Damaged(_))));
    assert!(matches!(store.check(digest), Err(Error::Missing(_))));
    store.put(b"sound").unwrap();
    store.pin("data", [digest]).unwrap();
    assert_eq!(fs::read(store.vault_path(digest)).unwrap(), b"sound");
}

#[test]
fn while_an_old_cache_has_a_damaged_pin_backups_skip_nothing() {
    let (_folder, store) = fresh();
    let root = store.root();
    fs::rename(
        root.join("blobs-v1/CACHEDIR.TAG"),
        root.join("CACHEDIR.TAG"),
    )
    .unwrap();
    store.put_record_bytes(Bucket("pins-v1"), "a", b"").unwrap();
    fs::write(root.join("records-v1/pins-v1/a"), "torn").unwrap();
    Store::open(root).unwrap();
    assert!(!root.join("CACHEDIR.TAG").exists() && !root.join("blobs-v1/CACHEDIR.TAG").exists());
}

#[test]
fn cleaning_needs_the_cache_to_itself() {
    let (_folder, store) = fresh();
    let root = store.root().to_owned();
    let second = Store::open(&root).unwrap();
    assert!(matches!(second.sweep([]), Err(Error::Busy(_))));
    drop(store);
    assert!(matches!(Store::open_exclusive(&root), Err(Error::Busy(_))));
    drop(second);
    Store::open_exclusive(&root).unwrap().sweep([]).unwrap();
}

#[test]
fn verify_names_the_damage_and_leaves_a_damaged_pin_in_the_way() {
    let (_folder, store) = fresh();
    let [spoilt, sound] = [b"one", b"two"].map(|bytes| store.put(bytes).unwrap());
    store.pin("data", [sound]).unwrap();
    assert_eq!(store.size().unwrap().pinned.bytes, 3);
    overwrite_unseen(&store.blob_path(spoilt), b"eno");
    let pin = store
        .root()
        .join(format!("records-v1/pins-v1/{}", Digest::of(b"data")));
    fs::write(&pin, "").unwrap();
    assert_eq!(
        store.verify().unwrap().damaged,
        [store.blob_path(spoilt), pin.clone()]
    );
    assert_eq!(store.verify().unwrap().damaged, [pin]);
    store.pin("data", [sound]).unwrap();
    assert!(store.verify().unwrap().damaged.is_empty());
}

#[test]
fn the_memo_knows_a_settled_file_and_misses_no_edit() {
    let (folder, store) = fresh();
    let (path, owner) = (folder.path().join("input"), Digest::of(b"project"));
    let memo = StatMemo::empty(owner);
    fs::write(&path, b"000").unwrap();
    for edit in 100..300 {
        overwrite_unseen(&path, edit.to_string().as_bytes());
        assert_eq!(
            memo.digest(&path).unwrap(),
            Digest::of(edit.to_string().as_bytes())
        );
    }
    std::thread::sleep(Duration::from_millis(80));
    memo.digest(&path).unwrap();
    memo.save(&store).unwrap();
    let memo = StatMemo::load(&store, owner).unwrap();
    assert_eq!(memo.known(&path), Some(Digest::of(b"299")));
    overwrite_unseen(&path, b"300");
    assert_eq!(memo.known(&path), None);
}

#[test]
fn the_encoding_is_fixed_and_refuses_another_type() {
    let bytes = codec::encode(&(300_u32, "hi", 1.5_f64)).unwrap();
    assert_eq!(bytes, b"flow\x01\xfb\x2c\x01\x02hi\0\0\0\0\0\0\xf8\x3f");
    assert!(codec::decode::<(u32, String)>(&bytes).is_err());
    assert!(codec::decode::<String>(&codec::encode(&(u64::MAX / 4)).unwrap()).is_err());
}
