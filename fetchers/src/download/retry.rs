//! Trying again, after a wait that grows.

use std::time::Duration;

use jiff::Timestamp;
use jiff::fmt::rfc2822::DateTimeParser;
use tokio::time::{Instant, sleep, timeout_at};

use super::error::Cause;
use super::limits::Limits;

/// Repeats `attempt` while its failure may pass, within the limits.
pub(super) async fn retrying<T, Attempt: Future<Output = Result<T, Cause>>>(
    label: &str,
    limits: &Limits,
    attempt: impl Fn() -> Attempt,
) -> Result<T, Cause> {
    let (setting, limit) = ("total_timeout", limits.total_timeout);
    let deadline = Instant::now() + limit.duration();
    let mut retried = 0;
    loop {
        let cause = match timeout_at(deadline, attempt()).await {
            Err(_) => return Err(Cause::TimedOut { setting, limit }),
            Ok(Err(cause)) if cause.is_transient() && retried < limits.retries => cause,
            Ok(result) => return result,
        };
        let asked = match cause {
            Cause::Status { retry_after, .. } => retry_after,
            _ => None,
        };
        let wait = wait(limits, retried, asked);
        // To come back sooner than the server asked is how a client gets banned.
        if asked.is_some_and(|asked| asked > wait) || Instant::now() + wait >= deadline {
            return Err(cause);
        }
        tracing::warn!("{label}: {cause}; trying again in {wait:?}");
        sleep(wait).await;
        retried += 1;
    }
}

fn wait(limits: &Limits, retried: u8, asked: Option<Duration>) -> Duration {
    let doubling = 2_u32.saturating_pow(retried.into());
    let back_off = limits.first_wait.duration().saturating_mul(doubling);
    let wait = back_off.max(asked.unwrap_or_default());
    wait.min(limits.longest_wait.duration())
}

/// Reads a `Retry-After` header. A date counts from the server's own clock, where it gives one.
pub(super) fn retry_after(asked: &str, server_date: Option<&str>) -> Option<Duration> {
    if let Ok(seconds) = asked.trim().parse() {
        return Some(Duration::from_secs(seconds));
    }
    let time = |text: &str| DateTimeParser::new().parse_timestamp(text).ok();
    let now = server_date.and_then(time).unwrap_or_else(Timestamp::now);
    time(asked)?.duration_since(now).try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn waits_double_and_follow_the_server_up_to_the_cap() {
        let wait = |retried, asked: Option<u64>| {
            wait(&Limits::default(), retried, asked.map(Duration::from_secs)).as_secs()
        };
        assert_eq!([0, 1, 2, 255].map(|n| wait(n, None)), [1, 2, 4, 300]);
        assert_eq!([0, 90, u64::MAX].map(|s| wait(1, Some(s))), [2, 90, 300]);
    }

    #[test]
    fn retry_after_is_seconds_or_a_date_on_the_servers_clock() {
        let now = Some("Sun, 21 Nov 2021 08:00:00 GMT");
        let seconds = |asked| retry_after(asked, now).map(|wait| wait.as_secs());
        assert_eq!(seconds("120"), Some(120));
        assert_eq!(seconds("Sun, 21 Nov 2021 08:01:30 GMT"), Some(90));
        assert_eq!(seconds("Sun, 21 Nov 2021 07:00:00 GMT"), None);
        assert_eq!(seconds("soon"), None);
    }
}
