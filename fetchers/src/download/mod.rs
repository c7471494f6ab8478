//! Brings source files into the store: pinned ones by their hash, live ones as they are now.

mod body;
mod coding;
mod error;
mod http;
mod limits;
mod login;
mod mirror;
mod miss;
mod netrc;
mod pin;
mod places;
mod retry;
mod secret;
#[cfg(test)]
mod test_server;
#[cfg(test)]
mod tests;
mod trust;
mod version;

use std::path::PathBuf;
use std::sync::Arc;

use flow_cache::{Digest, Store};
use reqwest::Url;

pub use error::{Cause, FetchError};
pub use limits::{Limits, Seconds};
pub use login::{Login, Logins};
pub use pin::{GitBlobId, ParseGitBlobIdError, Pin};
pub use places::{Archive, Places};
pub use secret::without_secrets;

use body::Body;
use http::{Answer, Http};
use mirror::{Mirror, Search, Wanted};
pub use version::{Download, Validators};

/// One run's way to its sources. Share it, so that the mirror is indexed once.
#[derive(Debug)]
pub struct Fetcher {
    mirror: Option<Arc<Mirror>>,
    offline: bool,
    limits: Limits,
    http: Http,
    archives: Vec<Archive>,
}

impl Fetcher {
    /// Touches neither the mirror nor the network until a file is asked for.
    pub fn new(mirror: Option<PathBuf>, offline: bool, limits: Limits) -> Self {
        Self {
            mirror: mirror.map(|folder| Arc::new(Mirror::new(folder))),
            offline,
            limits,
            http: Http::new(limits),
            archives: Vec::new(),
        }
    }

    /// Signs in to these servers. Any other gets the login that `.netrc` has for it.
    pub fn with_logins(mut self, logins: Logins) -> Self {
        self.http.logins = logins;
        self
    }

    /// Falls back on these archives for a pinned file that has a git blob id.
    pub fn with_archives(self, archives: Vec<Archive>) -> Self {
        Self { archives, ..self }
    }

    /// Finds the file with this `pin` in the store, else in the mirror, else at `url`.
    /// `label` names the source in messages. Nothing with another hash is stored.
    pub async fn pinned(
        &self,
        label: &str,
        url: Option<&str>,
        pin: Pin,
        size: Option<u64>,
        store: &Store,
    ) -> Result<Digest, FetchError> {
        let places = Places {
            addresses: url.into_iter().map(str::to_owned).collect(),
            git_blob: None,
        };
        self.pinned_among(label, &places, pin, size, store).await
    }

    /// Like [`Fetcher::pinned`], but tries each of the file's addresses, and then the archives.
    pub async fn pinned_among(
        &self,
        label: &str,
        places: &Places,
        pin: Pin,
        size: Option<u64>,
        store: &Store,
    ) -> Result<Digest, FetchError> {
        if let Some(digest) = pin.find_in(store) {
            return Ok(digest);
        }
        let url = places.addresses.first().map(String::as_str);
        let fail = |cause| FetchError::new(label, url, cause);
        let mut miss = None;
        if let Some(mirror) = self.mirror.clone() {
            let (wanted, store) = (Wanted::new(label, url, pin, size), store.clone());
            let search = blocking(move || mirror.copy_into(&store, &wanted));
            match search.await.map_err(fail)? {
                Search::Found(digest) => return Ok(digest),
                Search::Missed(missed) => miss = Some(missed),
            }
        }
        if let Some(miss) = miss.as_ref().filter(|miss| miss.has_suspects())
            && !self.offline
            && url.is_some()
        {
            tracing::warn!("{label}: {miss}; downloading it");
        }
        let archived = places.in_archives(&self.archives, |own| !self.http.needs_login(own));
        let addresses = [places.addresses.clone(), archived].concat();
        let attempt = |url: Url| async move { self.download_pinned(&url, pin, size, store).await };
        let found = self.try_each(label, &addresses, attempt).await;
        found.map_err(|error| error.after(miss))
    }

    /// Makes the `attempt` at each address in turn, with retries, until one succeeds.
    async fn try_each<T, Attempt: Future<Output = Result<T, Cause>>>(
        &self,
        label: &str,
        addresses: &[String],
        attempt: impl Fn(Url) -> Attempt,
    ) -> Result<T, FetchError> {
        let mut failed: Option<FetchError> = None;
        for address in addresses {
            let result = match self.address(address) {
                Ok(url) => retry::retrying(label, &self.limits, || attempt(url.clone())).await,
                Err(cause) => Err(cause),
            };
            match result {
                Ok(found) => {
                    if let Some(error) = failed {
                        tracing::warn!("{error}; it came from {}", without_secrets(address));
                    }
                    return Ok(found);
                }
                // No other address can mend these.
                Err(cause @ (Cause::Offline | Cause::Store(_) | Cause::Interrupted)) => {
                    return Err(FetchError::new(label, Some(address), cause));
                }
                Err(cause) => {
                    failed = Some(match failed {
                        Some(first) => first.also(address, cause),
                        None => FetchError::new(label, Some(address), cause),
                    });
                }
            }
        }
        Err(failed.unwrap_or_else(|| FetchError::new(label, None, Cause::NoAddress)))
    }

    async fn download_pinned(
        &self,
        url: &Url,
        pin: Pin,
        size: Option<u64>,
        store: &Store,
    ) -> Result<Digest, Cause> {
        let Answer::Content(response, _) = self.http.get(url, None).await? else {
            unreachable!("nothing is unchanged without a previous download");
        };
        let body = Body::receive(*response, &self.limits, store).await?;
        blocking(move || body.keep_if_pinned(pin, size)).await
    }

    /// Fetches what `url` serves now. The source has changed if and only if the digest differs from
    /// that of `previous`, which itself comes back when the server answers 304.
    ///
    /// An empty answer, a web page and a body that is cut short are errors, and store nothing.
    pub async fn latest(
        &self,
        label: &str,
        url: &str,
        previous: Option<&Download>,
        store: &Store,
    ) -> Result<Download, FetchError> {
        (self.latest_among(label, &[url.to_owned()], previous, store)).await
    }

    /// Like [`Fetcher::latest`], from the first of the `addresses` that serves a file.
    pub async fn latest_among(
        &self,
        label: &str,
        addresses: &[String],
        previous: Option<&Download>,
        store: &Store,
    ) -> Result<Download, FetchError> {
        // A 304 is of no use without the copy it refers to.
        let previous = previous.filter(|previous| store.contains(previous.digest));
        let attempt = |url: Url| async move { self.download_latest(&url, previous, store).await };
        self.try_each(label, addresses, attempt).await
    }

    async fn download_latest(
        &self,
        url: &Url,
        previous: Option<&Download>,
        store: &Store,
    ) -> Result<Download, Cause> {
        let (response, validators) = match self.http.get(url, previous).await? {
            Answer::Unchanged(previous) => return Ok(previous.clone()),
            Answer::Content(response, validators) => (response, validators),
        };
        let body = Body::receive(*response, &self.limits, store).await?;
        let body = blocking(move || body.unpacked()).await?;
        let bytes = body.bytes();
        Ok(Download {
            digest: blocking(move || body.keep_if_data()).await?,
            bytes,
            validators,
        })
    }

    /// Every request starts here, so that offline none is made.
    fn address(&self, url: &str) -> Result<Url, Cause> {
        if self.offline {
            return Err(Cause::Offline);
        }
        http::parse(url)
    }
}

/// Runs file work away from the threads that serve other downloads.
async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Cause> + Send + 'static,
) -> Result<T, Cause> {
    match tokio::task::spawn_blocking(work).await {
        Ok(result) => result,
        Err(error) if error.is_panic() => std::panic::resume_unwind(error.into_panic()),
        Err(_) => Err(Cause::Interrupted),
    }
}
