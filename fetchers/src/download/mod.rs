//! Brings source files into the store: pinned ones by their hash, live ones as they are now.

mod body;
mod error;
mod http;
mod limits;
mod mirror;
mod miss;
mod pin;
mod retry;
#[cfg(test)]
mod test_server;
#[cfg(test)]
mod tests;
mod version;

use std::path::PathBuf;
use std::sync::Arc;

use flow_cache::{Digest, Store};
use reqwest::Url;

pub use error::{Cause, FetchError};
pub use limits::{Limits, Seconds};
pub use pin::{GitBlobId, ParseGitBlobIdError, Pin};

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
}

impl Fetcher {
    /// Touches neither the mirror nor the network until a file is asked for.
    pub fn new(mirror: Option<PathBuf>, offline: bool, limits: Limits) -> Self {
        Self {
            mirror: mirror.map(|folder| Arc::new(Mirror::new(folder))),
            offline,
            limits,
            http: Http::new(limits),
        }
    }

    /// Finds the file with this `pin` in the store, else in the mirror, else at `url`.
    /// `label` names the source in messages. Nothing with another hash is stored.
    ///
    /// The store knows its files by BLAKE3 alone, so it is not searched for a git blob id.
    pub async fn pinned(
        &self,
        label: &str,
        url: Option<&str>,
        pin: Pin,
        size: Option<u64>,
        store: &Store,
    ) -> Result<Digest, FetchError> {
        if let Pin::Blake3(digest) = pin
            && store.contains(digest)
        {
            return Ok(digest);
        }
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
        let download = async {
            let url = self.address(url.ok_or(Cause::NoAddress)?)?;
            if let Some(miss) = miss.as_ref().filter(|miss| miss.has_suspects()) {
                tracing::warn!("{label}: {miss}; downloading it");
            }
            let attempt = || self.download_pinned(&url, pin, size, store);
            retry::retrying(label, &self.limits, attempt).await
        };
        let result = download.await;
        result.map_err(|cause| fail(cause).after(miss))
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
        let fail = |cause| FetchError::new(label, Some(url), cause);
        let url = self.address(url).map_err(fail)?;
        // A 304 is of no use without the copy it refers to.
        let previous = previous.filter(|previous| store.contains(previous.digest));
        let attempt = || self.download_latest(&url, previous, store);
        let result = retry::retrying(label, &self.limits, attempt).await;
        result.map_err(fail)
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
