//! Logins, certificates, further addresses and archives.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};

use super::*;
use crate::support::Outcome;

const SECRET: &str = "made-up-word";
/// This is `reader:made-up-word` as a request carries it.
const BASIC: &str = "Basic cmVhZGVyOm1hZGUtdXAtd29yZA==";

/// Fails if any file of the project holds the secret, but for those in which the test put it.
fn assert_no_file_holds_the_secret(project: &Project) {
    for entry in crate::recovery::files_under(&project.path("")) {
        let text = String::from_utf8_lossy(&std::fs::read(&entry).unwrap()).into_owned();
        assert!(
            !text.contains(SECRET) || entry.ends_with("netrc"),
            "{entry:?}"
        );
    }
}

#[test]
fn a_login_in_an_address_is_used_but_is_neither_stored_nor_printed() {
    let night = Night::unrefreshed();
    let path = format!("/deaths?x=1&token={SECRET}");
    let url = night
        .server
        .serve(&path, [night.good(), Reply::status(401)]);
    let url = url.replace("//", &format!("//reader:{SECRET}@"));
    let set = format!("--country Fictivia --set sources.coverage.url={url}");
    for (command, status) in [
        (format!("refresh {set}"), 0),
        (format!("refresh {set} --json"), 3),
        (format!("run {set} --until read"), 1),
        (format!("run {set} --set sources.coverage.also_at={url}"), 2),
        (
            "snapshot export world/snapshot.toml night.zip --until clean".into(),
            0,
        ),
    ] {
        let outcome = night.project.flow(&command).exits(status);
        assert!(!format!("{outcome:?}").contains(SECRET), "{outcome:?}");
        assert_no_file_holds_the_secret(&night.project);
    }
    assert_eq!(
        night.server.requests()[0].header("authorization"),
        Some(BASIC)
    );
    assert_eq!(night.snapshots().len(), 1);
}

#[test]
fn each_kind_of_login_reaches_its_own_server_and_follows_no_redirect_to_another() {
    let bearer = format!("Bearer {SECRET}");
    for (login, query, header) in [
        (None, "", Some(("authorization", BASIC))),
        (
            Some("user = 'reader', password_env = 'WORD'"),
            "",
            Some(("authorization", BASIC)),
        ),
        (
            Some("token_env = 'WORD'"),
            "",
            Some(("authorization", &*bearer)),
        ),
        (
            Some("token_env = 'WORD', header = 'X-Key'"),
            "",
            Some(("x-key", SECRET)),
        ),
        (
            Some("token_env = 'WORD', query = 'k'"),
            "?k=made-up-word",
            None,
        ),
    ] {
        let (night, other) = (Night::unrefreshed(), Server::start());
        let (project, server) = (&night.project, &night.server);
        let elsewhere = other.serve("/file", [night.good()]);
        server.serve(&format!("/deaths{query}"), [Reply::redirect("/moved")]);
        server.serve(&format!("/moved{query}"), [Reply::redirect(&elsewhere)]);
        project.write(
            "netrc",
            format!("machine 127.0.0.1 login reader password {SECRET}"),
        );
        project.configure(&format!(
            "sources.coverage.url = \"{}\"",
            server.url("/deaths")
        ));
        let refresh = || {
            let mut command = project.command("refresh --until read --country Fictivia");
            command.env("NETRC", project.path("netrc"));
            command
        };
        if let Some(login) = login {
            project.configure(&format!("logins.\"127.0.0.1\" = {{ {login} }}"));
            let unset = Outcome::of(refresh().env_remove("WORD")).exits(1);
            unset.says(&["logins.\"127.0.0.1\"", "no environment variable"]);
        }
        Outcome::of(refresh().env("WORD", SECRET)).exits(0);

        assert_eq!(server.requests().len(), 2);
        if let Some((name, value)) = header {
            assert!(
                server
                    .requests()
                    .iter()
                    .all(|seen| seen.header(name) == Some(value))
            );
        }
        let passed_on = format!("{:?}", other.requests());
        assert!(!passed_on.contains(SECRET) && !passed_on.contains("authorization"));
        assert_no_file_holds_the_secret(project);
    }
}

#[test]
fn a_pinned_file_that_is_gone_from_its_addresses_comes_from_the_archive() {
    let night = Night::unrefreshed();
    let (project, server) = (&night.project, &night.server);
    let file = project.path("world/coverage.csv");
    let id = flow_fetchers::download::GitBlobId::of_file(&file).unwrap();
    let hash = blake3::hash(&std::fs::read(file).unwrap());
    let [first, second, archive] = ["/a", "/b", "/archive/{git_blob}"].map(|path| server.url(path));
    project.configure(&format!(
        "archives = ['{archive}']\n[sources.coverage]\nurl = '{first}'\nalso_at = ['{second}']\n\
         blake3 = '{hash}'\ngit_blob = '{id}'"
    ));
    server.serve(&format!("/archive/{id}"), [night.good()]);
    project
        .ok("run --until read --country Fictivia")
        .says(&["404", "it came from"]);
    let asked = Vec::from_iter(server.requests().into_iter().map(|request| request.path));
    assert_eq!(asked, ["/a", "/b", &format!("/archive/{id}")]);
    assert_eq!(
        project.record()["inputs"]["fetch/coverage"],
        hash.to_string()
    );
}

/// OpenSSL's own web server on loopback, with a certificate that it has signed itself.
struct SelfSigned {
    server: Child,
    address: String,
}

fn openssl(project: &Project, arguments: &str) -> Command {
    let mut command = Command::new("openssl");
    command
        .args(arguments.split(' '))
        .current_dir(project.path(""));
    command
}

impl SelfSigned {
    /// Writes the certificate to `NAME.pem`. With a negative number of `days` it has expired.
    fn start(project: &Project, name: &str, host: &str, days: i32) -> Self {
        for arguments in [
            format!(
                "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout {name}.key -out new.pem -subj /CN={name} -addext subjectAltName={host}"
            ),
            format!("x509 -in new.pem -signkey {name}.key -days {days} -out {name}.pem"),
        ] {
            Outcome::of(&mut openssl(project, &arguments)).exits(0);
        }
        let serve = format!("s_server -WWW -accept 127.0.0.1:0 -cert {name}.pem -key {name}.key");
        let mut serve = openssl(project, &serve);
        let mut server = serve
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let lines = BufReader::new(server.stdout.as_mut().unwrap().by_ref()).lines();
        let address = (lines.map(Result::unwrap))
            .find_map(|line| Some(line.strip_prefix("ACCEPT ")?.to_owned()));
        Self {
            address: address.unwrap(),
            server,
        }
    }
}

impl Drop for SelfSigned {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

#[test]
#[ignore = "needs OpenSSL"]
fn a_self_signed_certificate_is_trusted_if_it_is_named_in_date_and_for_that_host() {
    let project = Night::unrefreshed().project;
    let refresh = |server: &SelfSigned, named: &str| {
        let url = format!("https://{}/world/coverage.csv", server.address);
        let flags =
            format!("--strict --until read --country Fictivia --set sources.coverage.url={url}");
        Outcome::of(
            project
                .command(&format!("refresh {flags}"))
                .env("SSL_CERT_FILE", named),
        )
    };
    let good = SelfSigned::start(&project, "good", "IP:127.0.0.1", 2);
    let expired = SelfSigned::start(&project, "expired", "IP:127.0.0.1", -1);
    let foreign = SelfSigned::start(&project, "foreign", "DNS:data.invalid", 2);
    for (server, named, reason) in [
        (&good, "foreign.pem", "self-signed"),
        (&good, "missing.pem", "missing.pem"),
        (&expired, "expired.pem", "xpired"),
        (&foreign, "foreign.pem", "not valid for name"),
    ] {
        refresh(server, named)
            .exits(1)
            .says(&[reason, "set SSL_CERT_FILE"]);
    }
    refresh(&good, "good.pem").exits(0);
}
