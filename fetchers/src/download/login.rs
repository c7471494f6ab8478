//! Where a server's password or token comes from. The settings name variables, never secrets.

use std::collections::BTreeMap;
use std::env;

use reqwest::header::{AUTHORIZATION, HeaderName, HeaderValue};
use reqwest::{RequestBuilder, Url};
use serde::{Deserialize, Serialize};

use super::error::Cause;
use super::netrc;

/// The login of each server, by its host or by `HOST:PORT`. They are the user's settings and no
/// part of a manifest, so that a manifest from elsewhere cannot have a secret sent to its author.
pub type Logins = BTreeMap<String, Login>;

/// How to sign in to one server.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Login {
    /// The name to sign in with, beside `password_env`.
    pub user: Option<String>,
    /// The environment variable that holds the password of `user`.
    pub password_env: Option<String>,
    /// The environment variable that holds a token.
    pub token_env: Option<String>,
    /// The header whose value is the token. Without it or `query`, the token is a bearer token.
    pub header: Option<String>,
    /// The query parameter whose value is the token.
    pub query: Option<String>,
}

/// What is added to a request to sign in. It has no `Debug`, so that it cannot be printed.
pub(super) enum Credential {
    Password { user: String, password: String },
    Header(HeaderName, HeaderValue),
    Query { name: String, token: String },
}

impl Credential {
    /// Finds the credential for `url` in the settings, or else in `.netrc`. A login in the address
    /// itself comes before both, and is sent as part of it.
    pub fn find(url: &Url, logins: &Logins) -> Result<Option<Self>, Cause> {
        if url.password().is_some() {
            return Ok(None);
        }
        let host = url.host_str().unwrap_or_default();
        let with_port = format!("{host}:{}", url.port_or_known_default().unwrap_or_default());
        let named = |name: &str| {
            logins
                .iter()
                .find(|(key, _)| key.eq_ignore_ascii_case(name))
        };
        if let Some((key, login)) = named(&with_port).or_else(|| named(host)) {
            let fault = |fault| Cause::Login(format!("`logins.\"{key}\"` {fault}"));
            return login.credential().map(Some).map_err(fault);
        }
        let entry = netrc::find(host, url.username());
        Ok(entry.map(|netrc::Entry { user, password }| Self::Password { user, password }))
    }

    /// Starts a request for `url` that carries the credential.
    pub fn sign(&self, mut url: Url, get: impl FnOnce(Url) -> RequestBuilder) -> RequestBuilder {
        // A user's name in the address would be sent as a second, empty login.
        let _ = url.set_username("");
        match self {
            Self::Password { user, password } => get(url).basic_auth(user, Some(password)),
            Self::Header(name, value) => get(url).header(name, value),
            Self::Query { name, token } => {
                if !url.query_pairs().any(|(given, _)| given == *name) {
                    url.query_pairs_mut().append_pair(name, token);
                }
                get(url)
            }
        }
    }
}

impl Login {
    fn credential(&self) -> Result<Credential, String> {
        let Self {
            user,
            password_env,
            token_env,
            header,
            query,
        } = self.clone();
        match (user, password_env, token_env, header, query) {
            (Some(user), Some(variable), None, None, None) => Ok(Credential::Password {
                user,
                password: secret("password_env", &variable)?,
            }),
            (None, None, Some(variable), None, Some(name)) => Ok(Credential::Query {
                name,
                token: secret("token_env", &variable)?,
            }),
            (None, None, Some(variable), header, None) => {
                token_header(header.as_deref(), secret("token_env", &variable)?.trim())
            }
            _ => Err("needs `user` with `password_env`, or `token_env` with at most one of `header` and `query`".into()),
        }
    }
}

/// The variable is not named in the message, in case the secret was typed in its place.
fn secret(key: &str, variable: &str) -> Result<String, String> {
    (env::var(variable).ok().filter(|value| !value.is_empty()))
        .ok_or_else(|| format!("has a `{key}` that names no environment variable with a value"))
}

fn token_header(name: Option<&str>, token: &str) -> Result<Credential, String> {
    let (name, value) = match name {
        None => (AUTHORIZATION, format!("Bearer {token}")),
        Some(name) => {
            let name = name
                .parse()
                .map_err(|_| "has a `header` that is no header's name")?;
            (name, token.to_owned())
        }
    };
    let mut value = HeaderValue::from_str(&value)
        .map_err(|_| "has a token with a character that a header cannot hold")?;
    value.set_sensitive(true);
    Ok(Credential::Header(name, value))
}
