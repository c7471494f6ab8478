use std::fs;

use super::*;

fn pin() -> Pin {
    Pin::Blake3(Digest::of(TABLE.as_bytes()))
}

/// As `git hash-object` gives it for [`TABLE`].
fn git_pin() -> Pin {
    toml::from_str("git_blob = 'bf275144c964e316cd0b98b4039b465e252fd9f3'").unwrap()
}

impl Bench {
    fn mirror(&self, files: &[(&str, &str)]) -> PathBuf {
        let mirror = self.folder.path().join("mirror");
        for (name, content) in files {
            let path = mirror.join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, content).unwrap();
        }
        mirror
    }

    async fn pinned(&self, fetcher: &Fetcher, url: &str, pin: Pin) -> Result<Vec<u8>, FetchError> {
        let size = Some(TABLE.len() as u64);
        let digest = fetcher.pinned("who", Some(url), pin, size, &self.store);
        Ok(self.store.read(digest.await?).unwrap())
    }
}

fn offline(mirror: &Path) -> Fetcher {
    Fetcher::new(Some(mirror.to_owned()), true, Limits::default())
}

#[tokio::test]
async fn either_kind_of_pin_is_downloaded_and_then_needs_no_request() {
    for kind in [pin(), git_pin()] {
        let bench = Bench::new();
        let reply = Reply::ok(TABLE).framing(Framing::Chunks);
        let url = bench.server.serve("/deaths.csv", [reply]);
        for pin in [kind, pin()] {
            let content = bench.pinned(&online(""), &url, pin).await;
            assert_eq!(content.unwrap(), TABLE.as_bytes());
        }
        assert_eq!(bench.server.requests().len(), 1);
    }
}

#[tokio::test]
async fn a_download_with_the_wrong_hash_is_named_and_not_stored() {
    let bench = Bench::new();
    let url = bench.server.serve("/deaths.csv", [Reply::ok("other\n")]);
    for pin in [pin(), git_pin()] {
        let error = bench.pinned(&online(""), &url, pin).await.unwrap_err();
        let message = error.to_string();
        assert!(message.starts_with(&format!("who ({url}): the download has the wrong hash")));
        assert!(message.ends_with(&pin.to_string()));
        assert!(error.hint().contains("change the pin"));
    }
    assert_eq!(bench.server.requests().len(), 2);
    assert_eq!(bench.files_in_store(), 0);
}

#[tokio::test]
async fn a_pinned_download_that_breaks_off_is_tried_again() {
    let bench = Bench::new();
    let cut = Reply::ok(TABLE).framing(Framing::Close).cut_after(11);
    let url = bench.server.serve("/deaths.csv", [cut, Reply::ok(TABLE)]);
    let content = bench.pinned(&online(""), &url, pin()).await;
    assert_eq!(content.unwrap(), TABLE.as_bytes());
}

#[tokio::test]
async fn the_mirror_comes_first_and_matches_by_hash_under_any_name() {
    for pin in [pin(), git_pin()] {
        let bench = Bench::new();
        let mirror = bench.mirror(&[("deaths.csv", "other"), ("a/b/renamed", TABLE)]);
        let fetcher = Fetcher::new(Some(mirror), false, Limits::default());
        let url = bench.server.url("/deaths.csv");
        let content = bench.pinned(&fetcher, &url, pin).await;
        assert_eq!(content.unwrap(), TABLE.as_bytes());
        assert_eq!(bench.server.requests().len(), 0);
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn concurrent_calls_share_one_listing_of_the_mirror() {
    let bench = Bench::new();
    let mirror = bench.mirror(&[("1", "one"), ("2", "two"), ("3", "three")]);
    let fetcher = Arc::new(offline(&mirror));
    let fetch = |content: &str| {
        let (fetcher, store) = (fetcher.clone(), bench.store.clone());
        let pin = Pin::Blake3(Digest::of(content.as_bytes()));
        tokio::spawn(async move { fetcher.pinned("x", None, pin, None, &store).await })
    };
    for (content, task) in ["one", "two", "three"].map(|content| (content, fetch(content))) {
        assert_eq!(task.await.unwrap().unwrap(), Digest::of(content.as_bytes()));
    }
    bench.mirror(&[("4", "four")]);
    let late = fetch("four").await.unwrap().unwrap_err();
    assert!(matches!(late.cause(), Cause::NoAddress));
}

#[tokio::test]
async fn offline_an_edited_copy_is_called_out_and_no_request_is_made() {
    let bench = Bench::new();
    let (longer, same_size) = (TABLE.replace('\n', "\r\n"), TABLE.replace("34", "35"));
    let mirror = bench.mirror(&[("Deaths.csv", &longer), ("x.csv", &same_size)]);
    let url = bench.server.serve("/deaths.csv?raw", [Reply::ok(TABLE)]);
    let error = bench.pinned(&offline(&mirror), &url, pin()).await;
    let error = error.unwrap_err();
    let message = error.to_string();
    assert!(message.contains("Deaths.csv\" has its name but the wrong hash"));
    assert!(message.contains("x.csv\" has its size but the wrong hash"));
    assert!(error.hint().contains("without `--offline`"));
    assert_eq!(bench.server.requests().len(), 0);

    let fetcher = Fetcher::new(Some(mirror), false, Limits::default());
    let content = bench.pinned(&fetcher, &url, pin()).await;
    assert_eq!(content.unwrap(), TABLE.as_bytes());
}

#[tokio::test]
async fn a_mistyped_mirror_is_an_error_and_no_reason_to_download() {
    let bench = Bench::new();
    let mirror = bench.folder.path().join("mirorr");
    let fetcher = Fetcher::new(Some(mirror), false, Limits::default());
    let url = bench.server.serve("/deaths.csv", [Reply::ok(TABLE)]);
    let error = bench.pinned(&fetcher, &url, pin()).await.unwrap_err();
    assert!(error.to_string().contains("mirorr"));
    assert!(error.hint().contains("--mirror"));
    assert_eq!(bench.server.requests().len(), 0);
}

#[cfg(unix)]
#[tokio::test]
async fn links_in_the_mirror_are_followed_past_loops_and_dead_ends() {
    let bench = Bench::new();
    let mirror = bench.mirror(&[("a/other", "other"), ("../elsewhere/file", TABLE)]);
    let links = [
        ("a/up", ".."),
        ("b", "b"),
        ("c", "gone"),
        ("d", "../elsewhere"),
    ];
    for (link, target) in links {
        std::os::unix::fs::symlink(target, mirror.join(link)).unwrap();
    }
    let content = bench.pinned(&offline(&mirror), "", pin()).await;
    assert_eq!(content.unwrap(), TABLE.as_bytes());
}

#[test]
fn a_pin_survives_toml_and_a_malformed_one_is_refused() {
    for pin in [pin(), git_pin()] {
        assert_eq!(toml::from_str(&toml::to_string(&pin).unwrap()), Ok(pin));
    }
    for text in [
        "abc".to_owned(),
        "+0000000".repeat(5),
        "aé".repeat(13) + "a",
    ] {
        assert!(text.parse::<GitBlobId>().is_err(), "{text}");
    }
}
