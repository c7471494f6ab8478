//! How long a download may take, how often it is tried and how large it may be.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

/// The limits on each source's download. Times are in seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    /// How long connecting to a server may take.
    pub connect_timeout: Seconds,
    /// How long a server may send nothing.
    pub read_timeout: Seconds,
    /// This limits all attempts together, with the waits between them.
    pub total_timeout: Seconds,
    /// A failed download is tried again this many times.
    pub retries: u8,
    /// The first retry waits this long, and each later one twice as long as the last.
    pub first_wait: Seconds,
    /// The cap on a wait. If a server asks for a longer one with `Retry-After`, it is not tried again.
    pub longest_wait: Seconds,
    /// How many redirects are followed.
    pub max_redirects: u8,
    /// A larger file is refused.
    pub max_bytes: u64,
}

impl Default for Limits {
    fn default() -> Self {
        let seconds = |count| Seconds(Duration::from_secs(count));
        Self {
            connect_timeout: seconds(20),
            read_timeout: seconds(60),
            total_timeout: seconds(3600),
            retries: 3,
            first_wait: seconds(1),
            longest_wait: seconds(300),
            max_redirects: 10,
            max_bytes: 8_000_000_000,
        }
    }
}

/// A time from a millisecond to a week.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(try_from = "f64", into = "f64")]
pub struct Seconds(Duration);

impl Seconds {
    pub fn duration(self) -> Duration {
        self.0
    }
}

impl TryFrom<f64> for Seconds {
    type Error = String;

    fn try_from(seconds: f64) -> Result<Self, String> {
        if !(0.001..=604_800.0).contains(&seconds) {
            return Err(format!(
                "{seconds} is not a number of seconds from 0.001 to 604800"
            ));
        }
        Ok(Self(Duration::from_secs_f64(seconds)))
    }
}

impl From<Seconds> for f64 {
    fn from(seconds: Seconds) -> Self {
        seconds.0.as_secs_f64()
    }
}

impl fmt::Display for Seconds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} s", f64::from(*self))
    }
}
