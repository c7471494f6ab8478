//! Uses `flow-cache` as a program written against the first release does.

use std::path::Path;

use flow_cache::{Digest, Result, Store, codec};

const _: fn(&[u8]) -> Digest = Digest::of;
const _: fn(&Path) -> std::io::Result<Digest> = Digest::of_file;
const _: fn(&Store, Digest) -> Result<Vec<u8>> = Store::read;

#[test]
fn a_value_comes_back_from_a_reopened_store() {
    let folder = tempfile::tempdir().unwrap();
    let bytes = codec::encode(&vec![3_u32, 500]).unwrap();
    let digest = Store::open(folder.path()).unwrap().put(&bytes).unwrap();
    assert_eq!(digest, Digest::of(&bytes));
    let stored = Store::open_read_only(folder.path())
        .unwrap()
        .read(digest)
        .unwrap();
    assert_eq!(codec::decode::<Vec<u32>>(&stored).unwrap(), [3, 500]);
}

/// Each inner module names the released items of one public module.
/// Structs and enums may gain fields and variants, but must keep these.
#[allow(unused_imports, unreachable_patterns)]
mod paths {
    mod root {
        use flow_cache::{
            Amount, BlobWriter, Bucket, Digest, Entry, Error, Kind, ParseDigestError, Pin, Result,
            Size, StatMemo, Store, Verification,
        };

        const _: fn() = || {
            let _ = |Amount {
                         files: _, bytes: _, ..
                     }: Amount| {};
            let _ = Amount::add;
            let _ = BlobWriter::digest;
            let _ = BlobWriter::path;
            let _ = BlobWriter::finish;
            let _ = |Bucket(_): Bucket| {};
            let _ = Digest::of;
            let _ = Digest::of_file;
            let _ = Digest::as_bytes;
            let _ = Digest::short;
            let _ = |Entry {
                         kind: _,
                         bytes: _,
                         modified: _,
                         ..
                     }: Entry| {};
            let _ = |value: Error| match value {
                Error::Io {
                    path: _,
                    action: _,
                    cause: _,
                    ..
                }
                | Error::Missing(_)
                | Error::Damaged(_)
                | Error::ReadOnly(_)
                | Error::Busy(_)
                | Error::Unsteady(_)
                | Error::Codec(_) => (),
                _ => unreachable!(),
            };
            let _ = Error::io;
            let _ = Error::is_loss;
            let _ = Error::hint;
            let _ = |value: Kind| match value {
                Kind::Blob(_)
                | Kind::Record {
                    bucket: _, name: _, ..
                }
                | Kind::Leftover => (),
                _ => unreachable!(),
            };
            let _ = |Pin {
                         name: _,
                         digests: _,
                         ..
                     }: Pin| {};
            let _ = |Size {
                         total: _,
                         pinned: _,
                         other_blobs: _,
                         records: _,
                         leftovers: _,
                         ..
                     }: Size| {};
            let _ = StatMemo::empty;
            let _ = StatMemo::load;
            let _ = StatMemo::save;
            let _ = StatMemo::known;
            let _ = StatMemo::digest;
            let _ = StatMemo::put_file;
            let _ = |store: Store| store.sweep([]);
            let _ = |store: Store| store.pin("name", []);
            let _ = Store::put_record::<u8>;
            let _ = Store::record::<u8>;
            let _: fn(std::path::PathBuf) -> _ = Store::open;
            let _: fn(std::path::PathBuf) -> _ = Store::open_read_only;
            let _: fn(std::path::PathBuf) -> _ = Store::open_exclusive;
            let _ = Store::put;
            let _ = Store::writer;
            let _ = Store::put_file;
            let _ = Store::contains;
            let _ = Store::check;
            let _ = Store::read;
            let _ = Store::verified_path;
            let _ = Store::copy_to;
            let _ = Store::blob_path;
            let _ = Store::entries;
            let _ = Store::size;
            let _ = Store::verify;
            let _ = Store::put_packed;
            let _ = Store::unpin;
            let _ = Store::pins;
            let _ = Store::put_record_bytes;
            let _ = Store::record_bytes;
            let _ = Store::remove_record;
            let _ = Store::record_names;
            let _ = Store::exists;
            let _ = Store::read_only_view;
            let _ = Store::root;
            let _ = Store::is_read_only;
            let _ = Store::scratch;
            let _ = |Verification {
                         checked: _,
                         damaged: _,
                         ..
                     }: Verification| {};
        };
    }

    mod codec {
        use flow_cache::codec::{decode, encode, split};
    }
}
