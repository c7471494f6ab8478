//! One request, followed through its redirects.

use std::error::Error;
use std::net::IpAddr;

use flow_cache::Digest;
use reqwest::header::{self, HeaderName, HeaderValue};
use reqwest::{Client, Response, StatusCode, Url, redirect};
use tokio::sync::OnceCell;

use super::error::Cause;
use super::limits::Limits;
use super::login::{Credential, Logins};
use super::secret::without_secrets;
use super::version::{Download, Validators};
use super::{retry, trust};

/// Clients are built on first use, since loading certificates takes time and can fail.
#[derive(Debug)]
pub(super) struct Http {
    limits: Limits,
    pub logins: Logins,
    clients: [OnceCell<Client>; 3],
}

#[derive(Clone, Copy)]
enum Route {
    PlainLoopback,
    SecureLoopback,
    /// Through the system's proxy, if it has one.
    Remote,
}

pub(super) enum Answer<'a> {
    Unchanged(&'a Download),
    Content(Box<Response>, Validators),
}

impl Http {
    pub fn new(limits: Limits) -> Self {
        Self {
            limits,
            logins: Logins::new(),
            clients: Default::default(),
        }
    }

    /// Whether a request to `address` would carry a password or a token.
    pub fn needs_login(&self, address: &str) -> bool {
        let is_signed = |url| !matches!(Credential::find(&url, &self.logins), Ok(None));
        without_secrets(address) != address || parse(address).is_ok_and(is_signed)
    }

    /// Asks for the content, unless it is still that of `previous`.
    pub async fn get<'a>(
        &self,
        url: &Url,
        previous: Option<&'a Download>,
    ) -> Result<Answer<'a>, Cause> {
        let (first, mut url) = (url, url.clone());
        let credential = Credential::find(first, &self.logins)?;
        // Redirects are followed here, since each address needs its own route and validators.
        for _ in 0..=self.limits.max_redirects {
            let address = Digest::of(without_secrets(url.as_str()).as_bytes());
            let previous = previous.filter(|previous| previous.validators.address == address);
            let was_asked = previous.is_some();
            let is_own = is_same_server(first, &url);
            if is_own && url.username().is_empty() {
                // This fails only where an address can hold no login.
                let _ =
                    (url.set_username(first.username())).and(url.set_password(first.password()));
            }
            let credential = credential.as_ref().filter(|_| is_own);
            let mut response = self.send(&url, credential, previous).await?;
            let previous = previous.filter(|previous| confirms(&response, &previous.validators));
            if response.status() == StatusCode::NOT_MODIFIED && previous.is_none() && was_asked {
                response = self.send(&url, credential, None).await?;
            }
            let text = |name| text(&response, name).map(str::to_owned);
            match (response.status(), previous) {
                (StatusCode::OK, _) => {
                    let validators = Validators {
                        address,
                        etag: text(header::ETAG),
                        last_modified: text(header::LAST_MODIFIED),
                    };
                    return Ok(Answer::Content(Box::new(response), validators));
                }
                (StatusCode::NOT_MODIFIED, Some(previous)) => {
                    return Ok(Answer::Unchanged(previous));
                }
                (status, _) if matches!(status.as_u16(), 301..=303 | 307 | 308) => {
                    let location = response.headers().get(header::LOCATION);
                    let location = location.map(|raw| String::from_utf8_lossy(raw.as_bytes()));
                    url = redirected(&url, location.as_deref())?;
                }
                (status, _) => {
                    let (asked, now) = (text(header::RETRY_AFTER), text(header::DATE));
                    let retry_after =
                        asked.and_then(|asked| retry::retry_after(&asked, now.as_deref()));
                    return Err(Cause::Status {
                        status,
                        retry_after,
                    });
                }
            }
        }
        let most = self.limits.max_redirects;
        Err(Cause::Redirect(format!("more than {most} times")))
    }

    async fn send(
        &self,
        url: &Url,
        credential: Option<&Credential>,
        previous: Option<&Download>,
    ) -> Result<Response, Cause> {
        let route = Route::to(url);
        let client = self.clients[route as usize].get_or_try_init(|| async { self.client(route) });
        let client = client.await?;
        let mut request = match credential {
            Some(credential) => credential.sign(url.clone(), |url| client.get(url)),
            None => client.get(url.clone()),
        };
        if let Some(Download { validators, .. }) = previous {
            // With both, a server might go by the date, which says less.
            let (name, value) = match &validators.etag {
                Some(_) => (header::IF_NONE_MATCH, &validators.etag),
                None => (header::IF_MODIFIED_SINCE, &validators.last_modified),
            };
            if let Some(Ok(value)) = value.as_deref().map(HeaderValue::from_str) {
                request = request.header(name, value);
            }
        }
        // A pin is the hash of the file itself, not of a compressed transfer.
        let request = request.header(header::ACCEPT_ENCODING, "identity");
        request.send().await.map_err(|error| self.cause(&error))
    }

    fn client(&self, route: Route) -> Result<Client, Cause> {
        // This fails if a provider is installed already, which serves as well.
        #[allow(
            deprecated,
            reason = "ring has no post-quantum exchange; the data are public"
        )]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let builder = Client::builder()
            .user_agent(concat!("flow/", env!("CARGO_PKG_VERSION")))
            .redirect(redirect::Policy::none())
            .connect_timeout(self.limits.connect_timeout.duration())
            .read_timeout(self.limits.read_timeout.duration());
        let secure = |builder: reqwest::ClientBuilder| {
            Ok::<_, Cause>(match trust::from_environment()? {
                Some(settings) => builder.tls_backend_preconfigured(settings),
                None => builder,
            })
        };
        let builder = match route {
            Route::PlainLoopback => builder.no_proxy().tls_certs_only([]),
            Route::SecureLoopback => secure(builder.no_proxy())?,
            Route::Remote => secure(builder)?,
        };
        builder.build().map_err(|error| self.cause(&error))
    }

    fn cause(&self, error: &reqwest::Error) -> Cause {
        if let Some(reason) = trust::refusal(error) {
            return Cause::Certificate(reason);
        }
        timeout(error, &self.limits).unwrap_or_else(|| {
            // The outer errors say only that a request failed.
            // They also quote the address, with any token in it.
            let chain = std::iter::successors(error.source(), |&error| error.source());
            Cause::Network(
                chain
                    .last()
                    .map_or("no reason is known".into(), ToString::to_string),
            )
        })
    }
}

/// The time-out that ended a request or its body, if one did.
pub(super) fn timeout(error: &reqwest::Error, limits: &Limits) -> Option<Cause> {
    let (setting, limit) = if error.is_connect() {
        ("connect_timeout", limits.connect_timeout)
    } else {
        ("read_timeout", limits.read_timeout)
    };
    let timed_out = error.is_timeout();
    timed_out.then_some(Cause::TimedOut { setting, limit })
}

impl Route {
    fn to(url: &Url) -> Self {
        match (is_loopback(url), url.scheme()) {
            (true, "http") => Self::PlainLoopback,
            (true, _) => Self::SecureLoopback,
            (false, _) => Self::Remote,
        }
    }
}

/// Whether a "not modified" is about the copy with these `validators`. Asked by date, a server
/// gives that answer also for an older file that was put back, so it must repeat the date.
fn confirms(response: &Response, validators: &Validators) -> bool {
    let date = text(response, header::LAST_MODIFIED);
    validators.etag.is_some() || (date.is_some() && date == validators.last_modified.as_deref())
}

/// Whether a login for `first` may go to `next`: the same server, or its encrypted self.
fn is_same_server(first: &Url, next: &Url) -> bool {
    let is_upgrade = next.scheme() == "https" && (first.port(), next.port()) == (None, None);
    first.origin() == next.origin() || (is_upgrade && first.host() == next.host())
}

pub(super) fn is_loopback(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default();
    match host.trim_matches(['[', ']']).parse::<IpAddr>() {
        Ok(address) => address.to_canonical().is_loopback(),
        Err(_) => host == "localhost",
    }
}

fn text(response: &Response, name: HeaderName) -> Option<&str> {
    response.headers().get(name)?.to_str().ok()
}

pub(super) fn parse(url: &str) -> Result<Url, Cause> {
    let url = Url::parse(url).map_err(|error| Cause::BadAddress(error.to_string()))?;
    match url.scheme() {
        "http" | "https" => Ok(url),
        scheme => Err(Cause::BadAddress(format!("`{scheme}:` is not HTTP"))),
    }
}

fn redirected(from: &Url, location: Option<&str>) -> Result<Url, Cause> {
    let refusal = match location.and_then(|location| from.join(location).ok()) {
        None => "without a usable address",
        Some(to) if !matches!(to.scheme(), "http" | "https") => "to an address that is not HTTP",
        Some(to) if from.scheme() == "https" && to.scheme() == "http" => "from HTTPS to plain HTTP",
        Some(to) if is_loopback(&to) && !is_loopback(from) => "to your own computer",
        Some(to) => return Ok(to),
    };
    Err(Cause::Redirect(refusal.to_owned()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn loopback_is_known_by_name_and_by_number() {
        let local = |host: &str| is_loopback(&parse(&format!("http://{host}:1/")).unwrap());
        assert_eq!(["127.0.0.1", "[::1]", "LOCALHOST"].map(local), [true; 3]);
        assert!(!local("localhost.invalid") && !local("127.0.0.1.invalid"));
    }

    #[test]
    fn a_redirect_may_not_drop_encryption_leave_http_or_turn_inwards() {
        let from = parse("https://data.invalid/old/deaths.csv").unwrap();
        let to = redirected(&from, Some("../new.csv")).unwrap();
        assert_eq!(to.as_str(), "https://data.invalid/new.csv");
        for to in [
            "http://data.invalid/",
            "file:///a.csv",
            "https://localhost/",
        ] {
            assert!(redirected(&from, Some(to)).is_err(), "{to}");
        }
    }
}
