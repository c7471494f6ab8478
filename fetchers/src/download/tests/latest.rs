use std::time::Duration;

use super::*;

const MONDAY: &str = "Mon, 22 Nov 2021 08:00:00 GMT";

impl Bench {
    async fn latest(&self, url: &str, previous: Option<&Download>) -> Download {
        let fetcher = online("");
        let download = fetcher.latest("who", url, previous, &self.store).await;
        download.unwrap()
    }

    fn statuses(&self) -> Vec<u16> {
        let requests = self.server.requests();
        requests.iter().map(|request| request.status).collect()
    }
}

/// The message and the number of requests when a server always answers so. Nothing may be stored.
async fn failure(settings: &str, reply: Reply) -> (String, usize) {
    let bench = Bench::new();
    let url = bench.server.serve("/d", [reply]);
    let fetcher = online(settings);
    let error = fetcher.latest("who", &url, None, &bench.store).await;
    assert_eq!(bench.files_in_store(), 0);
    let message = error.unwrap_err().cause().to_string();
    (message, bench.server.requests().len())
}

#[tokio::test]
async fn either_validator_spares_the_download_until_the_file_changes() {
    for (name, old, new) in [
        ("ETag", "W/\"1\"", "W/\"2\""),
        ("Last-Modified", MONDAY, "Tue, 23 Nov 2021 08:00:00 GMT"),
    ] {
        let bench = Bench::new();
        let url = bench
            .server
            .serve("/d", [Reply::ok(TABLE).header(name, old)]);
        let first = bench.latest(&url, None).await;
        assert_eq!(bench.store.read(first.digest).unwrap(), TABLE.as_bytes());
        assert_eq!(first.bytes, TABLE.len() as u64);
        assert_eq!(bench.latest(&url, Some(&first)).await, first);

        bench
            .server
            .serve("/d", [Reply::ok("new\n").header(name, new)]);
        let changed = bench.latest(&url, Some(&first)).await;
        assert_eq!(changed.digest, Digest::of(b"new\n"));
        assert_eq!(bench.statuses(), [200, 304, 200]);
    }
}

#[tokio::test]
async fn the_same_bytes_under_new_headers_keep_their_digest() {
    let bench = Bench::new();
    let replies = ["\"1\"", "\"2\""].map(|etag| Reply::ok(TABLE).header("ETag", etag));
    let url = bench.server.serve("/d", replies);
    let first = bench.latest(&url, None).await;
    let second = bench.latest(&url, Some(&first)).await;
    assert_eq!(second.digest, first.digest);
    assert_eq!(second.validators.etag.unwrap(), "\"2\"");
}

#[tokio::test]
async fn a_copy_that_was_lost_is_downloaded_again() {
    let bench = Bench::new();
    let reply = Reply::ok(TABLE).header("ETag", "\"1\"");
    let url = bench.server.serve("/d", [reply]);
    let first = bench.latest(&url, None).await;
    std::fs::remove_file(bench.store.blob_path(first.digest)).unwrap();
    bench.latest(&url, Some(&first)).await;
    assert!(bench.store.contains(first.digest));
}

#[tokio::test]
async fn a_redirect_to_another_file_of_the_same_date_is_a_change() {
    let (bench, other) = (Bench::new(), Server::start());
    let dated = |body| [Reply::ok(body).header("Last-Modified", MONDAY)];
    bench.server.serve("/v1", dated("one\n"));
    let moved = other.serve("/v2", dated("two\n"));
    let redirects = ["/v1", "v1", &moved].map(Reply::redirect);
    let url = bench.server.serve("/d", redirects);
    let first = bench.latest(&url, None).await;
    assert_eq!(bench.latest(&url, Some(&first)).await, first);
    let third = bench.latest(&url, Some(&first)).await;
    assert_eq!(third.digest, Digest::of(b"two\n"));
    assert_eq!(bench.statuses(), [302, 200, 302, 304, 302]);
}

#[tokio::test]
async fn passing_faults_are_retried_after_the_wait_that_was_asked_for() {
    let bench = Bench::new();
    let busy = |status, wait| Reply::status(status).header("Retry-After", wait);
    let replies = [
        busy(429, "1"),
        busy(503, "Mon, 22 Nov 2021 08:00:01 GMT").header("Date", MONDAY),
        Reply::hang_up(),
        Reply::ok(TABLE),
    ];
    let url = bench.server.serve("/d", replies);
    let fetcher = online("");
    let download = fetcher.latest("who", &url, None, &bench.store).await;
    assert_eq!(download.unwrap().digest, Digest::of(TABLE.as_bytes()));
    for pair in bench.server.requests()[..3].windows(2) {
        assert!(pair[1].received - pair[0].received >= Duration::from_secs(1));
    }
}

#[tokio::test]
async fn retries_are_bounded_and_a_lasting_refusal_gets_none() {
    for (status, expected) in [(503, 3), (404, 1), (304, 1), (206, 1)] {
        let (message, requests) = failure("retries = 2", Reply::status(status)).await;
        assert!(message.starts_with(&format!("the server answered {status}")));
        assert_eq!(requests, expected, "{status}");
    }
    let longer_than_allowed = Reply::status(503).header("Retry-After", "200");
    assert_eq!(
        failure("total_timeout = 100", longer_than_allowed).await.1,
        1
    );

    let looping = failure("max_redirects = 2", Reply::redirect("/d")).await;
    assert_eq!(
        looping,
        ("the server redirects more than 2 times".into(), 3)
    );
}

#[tokio::test]
async fn a_body_cut_short_or_over_the_limit_is_refused_however_it_is_framed() {
    for framing in [Framing::Length, Framing::Chunks, Framing::Close] {
        let reply = Reply::ok(TABLE).framing(framing);
        let (message, requests) = failure("retries = 1", reply.clone().cut_after(20)).await;
        assert!(message.contains("cut short"), "{framing:?}: {message}");
        assert_eq!(requests, 2);

        let too_large = ("the file is larger than the limit of 38 bytes".into(), 1);
        assert_eq!(failure("max_bytes = 38", reply.clone()).await, too_large);

        let (bench, fetcher) = (Bench::new(), online("max_bytes = 39"));
        let url = bench.server.serve("/d", [reply]);
        let whole = fetcher.latest("who", &url, None, &bench.store).await;
        assert_eq!(whole.unwrap().bytes, 39);
    }
}

#[tokio::test]
async fn a_server_that_stalls_runs_into_a_time_out() {
    for reply in [Reply::hang_up(), Reply::ok(TABLE).cut_after(5)] {
        for setting in ["read_timeout", "total_timeout"] {
            let settings = format!("retries = 0\n{setting} = 0.1");
            let (message, _) = failure(&settings, reply.clone().then_stall()).await;
            assert_eq!(message, format!("timed out after 0.1 s (`{setting}`)"));
        }
    }
}

#[tokio::test]
async fn a_web_page_is_known_by_its_content_and_not_by_its_label() {
    for page in [
        "<!DOCTYPE html><title>Maintenance</title>",
        "\u{feff}\r\n <HTML>Sign in</HTML>",
        "<?xml version=\"1.0\"?><Error>No such key</Error>",
    ] {
        let reply = Reply::ok(page).header("Content-Type", "text/csv");
        assert!(failure("", reply).await.0.contains("web page"), "{page}");
    }
    assert!(failure("", Reply::ok("")).await.0.contains("empty"));

    let (bench, table) = (Bench::new(), "<5,5-9\n1,2");
    let reply = Reply::ok(table).header("Content-Type", "text/html");
    let download = bench.latest(&bench.server.serve("/d", [reply]), None).await;
    assert_eq!(download.digest, Digest::of(table.as_bytes()));
}

#[tokio::test]
async fn offline_or_with_a_bad_address_nothing_is_asked_and_no_password_is_shown() {
    let bench = Bench::new();
    let url = bench.server.serve("/d", [Reply::ok(TABLE)]);
    let offline = Fetcher::new(None, true, Limits::default());
    let with_login = url.replace("//", "//user:secret@");
    let error = offline.latest("who", &with_login, None, &bench.store).await;
    let expected = format!("who ({url}): `--offline` forbids the download");
    assert_eq!(error.unwrap_err().to_string(), expected);

    for bad in [url.replace("http", "ftp"), "deaths.csv".to_owned()] {
        let error = online("").latest("who", &bad, None, &bench.store).await;
        assert!(error.unwrap_err().hint().contains("https://"));
    }
    assert_eq!(bench.server.requests().len(), 0);
}

/// The environment is the whole process's, so the download runs in a process of its own.
#[test]
fn loopback_bypasses_the_systems_proxy() {
    let proxy = Server::start();
    let child = std::process::Command::new(std::env::current_exe().unwrap())
        .arg("the_same_bytes_under_new_headers_keep_their_digest")
        .envs(["http_proxy", "HTTP_PROXY", "ALL_PROXY"].map(|name| (name, proxy.url(""))))
        .env_remove("no_proxy")
        .env_remove("NO_PROXY")
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&child.stdout).contains("ok. 1 passed"));
    assert_eq!(proxy.requests().len(), 0);
}

#[tokio::test]
async fn https_to_a_server_without_it_is_a_network_error() {
    let (bench, fetcher) = (Bench::new(), online("retries = 0"));
    let url = bench.server.url("/d").replace("http", "https");
    let error = fetcher.latest("who", &url, None, &bench.store).await;
    assert!(matches!(error.unwrap_err().cause(), Cause::Network(_)));
}
