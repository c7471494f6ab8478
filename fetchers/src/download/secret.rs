//! Takes logins and tokens out of web addresses, before these are stored or printed.

/// A query parameter holds a secret if its name is one of these.
const SECRET_NAMES: [&str; 6] = ["key", "sig", "auth", "pass", "pwd", "jwt"];

/// A query parameter also holds a secret if its name, without `-` and `_`, contains one of these.
const SECRET_PARTS: [&str; 9] = [
    "token",
    "secret",
    "passw",
    "signature",
    "credential",
    "apikey",
    "accesskey",
    "authkey",
    "subscriptionkey",
];

/// Returns `text` with every address in it rid of its login, and of each query parameter that is
/// named like a secret. It works on the text, since an address that cannot be parsed is the very
/// one that ends up in a message.
pub fn without_secrets(text: &str) -> String {
    let mut public = String::new();
    let mut rest = text;
    while let Some((before, after)) = rest.split_once("://") {
        let after = without_login(after);
        let end = after.find(|letter: char| letter.is_whitespace() || "\"'`".contains(letter));
        let (address, following) = after.split_at(end.unwrap_or(after.len()));
        let address = without_tokens(address);
        public.extend([before, "://", &address]);
        rest = following;
    }
    public + rest
}

/// Skips the `user:password@` with which `text`, the part after `://`, may start.
fn without_login(text: &str) -> &str {
    let word = text.split(['"', '\n']).next().unwrap_or_default();
    let authority = word.split(['/', '?', '#', ' ']).next().unwrap_or_default();
    // A password with a `/` in it makes the user's name look like a host with a strange port.
    let has_strange_port = !authority.starts_with('[')
        && (authority.split_once(':')).is_some_and(|(_, port)| {
            let port = port.trim_end_matches(|letter: char| letter.is_ascii_punctuation());
            port.parse::<u16>().is_err()
        });
    match authority.rfind('@') {
        Some(at) => &text[at + 1..],
        None if has_strange_port => word.rfind('@').map_or(text, |at| &text[at + 1..]),
        None => text,
    }
}

fn without_tokens(address: &str) -> String {
    let Some((path, query)) = address.split_once('?') else {
        return address.to_owned();
    };
    let kept: Vec<_> = query.split('&').filter(|pair| !is_secret(pair)).collect();
    match kept.is_empty() {
        true => path.to_owned(),
        false => format!("{path}?{}", kept.join("&")),
    }
}

fn is_secret(pair: &str) -> bool {
    pair.split_once('=').is_some_and(|(name, _)| {
        let name = name.to_lowercase().replace(['-', '_'], "");
        SECRET_NAMES.contains(&name.as_str()) || SECRET_PARTS.iter().any(|part| name.contains(part))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logins_and_tokens_go_and_all_else_stays() {
        for (text, expected) in [
            ("https://me:w0rd@a.invalid/d", "https://a.invalid/d"),
            ("https://w0rd@a.invalid:8/d", "https://a.invalid:8/d"),
            ("https://me@b:w'@rd@a.invalid", "https://a.invalid"),
            ("https://me:w/0#r d@a.invalid/d", "https://a.invalid/d"),
            ("http://a.invalid/?API_KEY=1", "http://a.invalid/"),
            (
                "--set url=\"http://me:w@a.invalid/?x=1&access_token=2\" or http://b:c@d",
                "--set url=\"http://a.invalid/?x=1\" or http://d",
            ),
        ] {
            assert_eq!(without_secrets(text), expected);
        }
        for text in [
            "https://a.invalid:8/pkg@1.0/d.csv?keyword=é&author=x&raw#top",
            "http://[::1]:80/a@b?",
            "start with https:// or http://, or write to a@b",
        ] {
            assert_eq!(without_secrets(text), text);
        }
    }
}
