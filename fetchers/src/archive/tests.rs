use std::fs::{self, File};
use std::io::{Cursor, Write};
use std::path::PathBuf;

use flow_cache::{Digest, Store};
use serde_json::json;
use tempfile::TempDir;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::*;

const FILES: [(&str, &str); 3] = [
    ("manifest.toml", "as_of = 2021-11-21\n"),
    ("data/décès.csv", "date,count\n2021-01-01,12\n"),
    ("data/empty", ""),
];

/// A store of its own, and a place for an archive.
struct Machine {
    store: Store,
    archive: PathBuf,
    folder: TempDir,
}

impl Machine {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self {
            store: Store::open(folder.path().join("cache")).unwrap(),
            archive: folder.path().join("export.zip"),
            folder,
        }
    }

    fn export(&self, files: &[(&str, &str)]) -> Result<Vec<u8>, ArchiveError> {
        let put = |text: &str| self.store.put(text.as_bytes()).unwrap();
        let entries = files.iter().map(|&(name, text)| (name.into(), put(text)));
        export(&self.archive, &entries.collect(), &self.store)?;
        Ok(fs::read(&self.archive).unwrap())
    }

    fn import(&self, bytes: &[u8], max_bytes: u64) -> Result<Entries, ArchiveError> {
        fs::write(&self.archive, bytes).unwrap();
        import(&self.archive, max_bytes, &self.store)
    }

    /// Why the archive is refused. Nothing may be imported.
    fn refusal(&self, bytes: &[u8]) -> String {
        let error = self.import(bytes, 1000).unwrap_err();
        assert!(self.store.entries().unwrap().is_empty());
        error.fault.to_string()
    }
}

type Forgery = ZipWriter<Cursor<Vec<u8>>>;

/// An archive whose index lists `listed` and that holds `held`.
fn forge(listed: &[(&str, &str)], held: &[(&str, &str)]) -> Forgery {
    let entry = |&(name, text): &(&str, &str)| {
        let digest = Digest::of(text.as_bytes());
        json!({"name": name, "bytes": text.len(), "blake3": digest})
    };
    let entries: Vec<_> = listed.iter().map(entry).collect();
    let index = json!({"version": 1, "entries": entries}).to_string();
    zip_of(&[&[("index.json", index.as_str())], held].concat())
}

fn zip_of(files: &[(&str, &str)]) -> Forgery {
    let mut zip = ZipWriter::new(Cursor::default());
    for (name, text) in files {
        zip.start_file(name, SimpleFileOptions::DEFAULT).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip
}

/// With a sound seal, so that only the fault under test is left.
fn sealed(mut zip: Forgery) -> Vec<u8> {
    zip.set_comment("0".repeat(64)).unwrap();
    let mut bytes = zip.finish().unwrap().into_inner();
    bytes.truncate(bytes.len() - 64);
    bytes.extend(Digest::of(&bytes).to_string().bytes());
    bytes
}

#[test]
fn an_export_is_the_same_on_any_machine_and_imports_on_an_empty_one() {
    let bytes = Machine::new().export(&FILES).unwrap();
    assert_eq!(Machine::new().export(&FILES).unwrap(), bytes);
    // The second is put together by the format's description alone.
    for bytes in [bytes, sealed(forge(&FILES, &FILES))] {
        let empty = Machine::new();
        let entries = empty.import(&bytes, DEFAULT_MAX_BYTES).unwrap();
        assert_eq!(entries.len(), FILES.len());
        for (name, text) in FILES {
            assert_eq!(empty.store.read(entries[name]).unwrap(), text.as_bytes());
        }
        assert_eq!(verify(&empty.archive, 1000).unwrap(), entries);
    }
}

#[test]
fn an_export_carries_no_clock_time() {
    let bytes = Machine::new().export(&FILES).unwrap();
    let zip = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    for place in 0..zip.len() {
        let time = zip.by_index_data(place).unwrap().last_modified();
        assert_eq!(time.unwrap().year(), 1980);
    }
}

#[test]
fn any_changed_missing_or_added_byte_is_refused() {
    let bytes = Machine::new().export(&FILES[..2]).unwrap();
    let empty = Machine::new();
    for place in 0..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[place] ^= 1 << (place % 8);
        assert_ne!(empty.refusal(&flipped), "");
        assert!(empty.refusal(&bytes[..place]).contains("damaged"));
    }
    for padded in [[&bytes[..], b"\n"], [b"\n", &bytes[..]]] {
        assert!(empty.refusal(&padded.concat()).contains("damaged"));
    }
}

#[test]
fn entries_that_differ_from_the_index_are_named() {
    let (a, b) = (("a", "one"), ("b", "two"));
    let swollen = "two".repeat(1000);
    for (held, expected) in [
        (&[a, ("b", "TWO")][..], "\"b\" was altered"),
        (&[a, ("b", &swollen)], "\"b\" was altered"),
        (&[a], "\"b\" is missing"),
        (&[a, b, ("c", "")], "\"c\" is not in the index"),
    ] {
        let refusal = Machine::new().refusal(&sealed(forge(&[a, b], held)));
        assert!(refusal.contains(expected), "{refusal}");
    }
}

#[test]
fn a_name_given_twice_is_refused() {
    let twins = [("twin-1", "one"), ("twin-2", "one")];
    let mut in_zip = sealed(forge(&twins[..1], &twins));
    while let Some(place) = in_zip.windows(6).position(|name| name == b"twin-2") {
        in_zip[place + 5] = b'1';
    }
    let in_index = sealed(forge(&[twins[0]; 2], &twins[..1]));
    for bytes in [in_zip, in_index] {
        assert!(Machine::new().refusal(&bytes).contains("the same name"));
    }
}

#[test]
fn a_link_or_a_path_that_leaves_the_folder_is_refused() {
    for name in ["../up", "a/../../up", "/root", "C:up", "..\\up", ".. /up"] {
        let files = [(name, "text")];
        for listed in [&files[..], &[]] {
            let refusal = Machine::new().refusal(&sealed(forge(listed, &files)));
            assert!(refusal.contains("not a plain path"), "{name}: {refusal}");
        }
        let error = Machine::new().export(&files).unwrap_err();
        assert!(matches!(error.fault, Fault::BadName(_)), "{name}");
    }
    let mut zip = forge(&[("link", "target")], &[]);
    let options = SimpleFileOptions::DEFAULT;
    zip.add_symlink("link", "target", options).unwrap();
    assert!(Machine::new().refusal(&sealed(zip)).contains("is a link"));
}

#[test]
fn the_limit_counts_all_entries_unpacked() {
    let (half, more) = ("0".repeat(500), "0".repeat(501));
    let archive = |second| Machine::new().export(&[("a", &half), ("b", second)]);
    assert!(
        Machine::new()
            .import(&archive(&half).unwrap(), 1000)
            .is_ok()
    );
    let refusal = Machine::new().refusal(&archive(&more).unwrap());
    assert_eq!(refusal, "it unpacks to more than the limit of 1000 bytes");
}

#[test]
fn another_zip_and_a_later_version_are_told_from_damage() {
    let refusal = |file| Machine::new().refusal(&sealed(zip_of(&[file])));
    assert!(refusal(FILES[0]).contains("not an export of flow"));
    let later = ("index.json", r#"{"version": 2, "parts": {}}"#);
    assert!(refusal(later).contains("format version 2"));
}

#[test]
fn a_damaged_blob_fails_the_export_and_leaves_the_earlier_one() {
    let machine = Machine::new();
    let earlier = machine.export(&FILES).unwrap();
    let digest = machine.store.put(b"whole").unwrap();
    File::create(machine.store.blob_path(digest)).unwrap();
    let entries = Entries::from([("data".into(), digest)]);
    let error = export(&machine.archive, &entries, &machine.store).unwrap_err();
    assert!(error.to_string().contains("damaged"));
    assert_eq!(fs::read(&machine.archive).unwrap(), earlier);
    assert_eq!(fs::read_dir(machine.folder.path()).unwrap().count(), 2);
}
