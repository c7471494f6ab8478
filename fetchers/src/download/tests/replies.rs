//! Servers that compress unasked, roll a file back, or have lost it.

use std::io::Write;

use flate2::Compression;
use flate2::write::{DeflateEncoder, GzEncoder, ZlibEncoder};

use super::*;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The table under each compression, with its name.
fn compressed() -> Vec<(&'static str, Vec<u8>)> {
    let table = TABLE.as_bytes();
    let mut zlib = ZlibEncoder::new(Vec::new(), Compression::default());
    let mut bare = DeflateEncoder::new(Vec::new(), Compression::default());
    zlib.write_all(table).and(bare.write_all(table)).unwrap();
    // This is one stored block and an empty last one, as RFC 7932 lays them out.
    let header = ((table.len() as u32 - 1) << 4 | 1 << 20).to_le_bytes();
    vec![
        ("GZIP", gzip(table)),
        ("gzip, x-gzip", gzip(&gzip(table))),
        ("deflate", zlib.finish().unwrap()),
        ("deflate", bare.finish().unwrap()),
        ("zstd", zstd::encode_all(table, 1).unwrap()),
        ("br", [&header[..3], table, &[3]].concat()),
    ]
}

#[tokio::test]
async fn a_reply_that_was_compressed_unasked_is_the_plain_file() {
    let plain = Digest::of(TABLE.as_bytes());
    let mislabelled = ["gzip", "utf-8"].map(|name| (name, TABLE.into()));
    for (name, body) in compressed().into_iter().chain(mislabelled) {
        let (bench, fetcher) = (Bench::new(), online(""));
        let reply = Reply::ok(body).header("Content-Encoding", name);
        let url = bench.server.serve("/d", [reply]);
        let pinned = fetcher.pinned("who", Some(&url), Pin::Blake3(plain), None, &bench.store);
        assert_eq!(pinned.await.unwrap(), plain, "{name}");
        let live = fetcher.latest("who", &url, None, &bench.store).await;
        assert_eq!(live.unwrap().digest, plain, "{name}");
        assert_eq!(bench.files_in_store(), 1);
    }
}

#[tokio::test]
async fn a_gz_file_that_is_labelled_as_a_compressed_reply_still_matches_its_pin() {
    let (bench, fetcher, file) = (Bench::new(), online(""), gzip(TABLE.as_bytes()));
    let reply = Reply::ok(&file).header("Content-Encoding", "gzip");
    let (url, pin) = (bench.server.serve("/d.gz", [reply]), Digest::of(&file));
    let found = fetcher.pinned("who", Some(&url), Pin::Blake3(pin), None, &bench.store);
    assert_eq!(found.await.unwrap(), pin);
}

#[tokio::test]
async fn a_compressed_reply_that_is_cut_short_too_large_or_a_page_is_refused() {
    let cut = compressed().into_iter().map(|(name, body)| {
        let reply = Reply::ok(&body[..body.len() - 6]);
        (name, reply, "cannot be unpacked")
    });
    let others = [
        ("gzip", Reply::ok(gzip(&[b'0'; 9000])), "larger than"),
        ("gzip", Reply::ok(gzip(b"<html>Closed</html>")), "web page"),
    ];
    for (name, reply, expected) in cut.chain(others) {
        let (bench, fetcher) = (Bench::new(), online("retries = 0\nmax_bytes = 500"));
        let url = (bench.server).serve("/d", [reply.header("Content-Encoding", name)]);
        let error = fetcher.latest("who", &url, None, &bench.store).await;
        assert!(error.unwrap_err().to_string().contains(expected), "{name}");
        assert_eq!(bench.files_in_store(), 0);
    }
}

#[tokio::test]
async fn not_modified_is_believed_only_of_the_very_date_that_was_asked_about() {
    let dated = |reply: Reply, day| reply.header("Last-Modified", &format!("{day} Nov 2021"));
    for refusal in [Reply::status(304), dated(Reply::status(304), 20)] {
        let (bench, fetcher) = (Bench::new(), online(""));
        let (new, old) = (dated(Reply::ok("new\n"), 22), dated(Reply::ok("old\n"), 20));
        let url = bench.server.serve("/d", [new, refusal, old]);
        let first = fetcher.latest("who", &url, None, &bench.store).await;
        let second = (fetcher.latest("who", &url, first.as_ref().ok(), &bench.store)).await;
        assert_eq!(second.unwrap().digest, Digest::of(b"old\n"));
    }
}

#[tokio::test]
async fn a_server_that_asks_for_a_longer_wait_than_is_allowed_is_left_in_peace() {
    let (bench, fetcher) = (Bench::new(), online("total_timeout = 9000"));
    let busy = Reply::status(429).header("Retry-After", "3600");
    let url = bench.server.serve("/d", [busy, Reply::ok(TABLE)]);
    let error = (fetcher.latest("who", &url, None, &bench.store).await).unwrap_err();
    assert!(error.to_string().contains("asks for a wait of 3600 s"));
    assert!(error.hint().contains("longest_wait"));
    assert_eq!(bench.server.requests().len(), 1);
}

#[tokio::test]
async fn a_pinned_file_comes_from_the_next_address_and_at_last_from_an_archive() {
    let (bench, id) = (Bench::new(), "0123456789".repeat(4));
    let archive = Archive::try_from(bench.server.url("/by-id/{git_blob}")).unwrap();
    let fetcher = online("retries = 0").with_archives(vec![archive]);
    let other = bench.server.serve("/other", [Reply::ok("other\n")]);
    let places = Places {
        addresses: vec![bench.server.url("/gone"), other],
        git_blob: id.parse().ok(),
    };
    let pin = Pin::Blake3(Digest::of(TABLE.as_bytes()));
    let fetch = || fetcher.pinned_among("who", &places, pin, None, &bench.store);
    let message = fetch().await.unwrap_err().to_string();
    for part in ["/gone): the server answered 404", "wrong hash", &id] {
        assert!(message.contains(part), "{message}");
    }
    (bench.server).serve(&format!("/by-id/{id}"), [Reply::ok(TABLE)]);
    assert_eq!(Pin::Blake3(fetch().await.unwrap()), pin);
    assert_eq!(bench.server.requests().len(), 6);
}
