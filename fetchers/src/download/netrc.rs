//! Reads logins from the user's `.netrc`, or from the file that `NETRC` names.

use std::path::PathBuf;

#[derive(Default)]
pub(super) struct Entry {
    pub user: String,
    pub password: String,
}

/// The first login for `host`, and for `user` unless that is empty.
pub(super) fn find(host: &str, user: &str) -> Option<Entry> {
    let named = std::env::var_os("NETRC").map(PathBuf::from);
    let path = named.or_else(|| Some(std::env::home_dir()?.join(".netrc")))?;
    let bytes = std::fs::read(path).ok()?;
    search(&encoding_rs::UTF_8.decode(&bytes).0, host, user)
}

/// The `default` entry is passed over, since it would go to every publisher.
fn search(text: &str, host: &str, user: &str) -> Option<Entry> {
    let mut entries = Vec::<Entry>::new();
    let mut is_for_host = false;
    let mut words = words(text).into_iter();
    while let Some(word) = words.next() {
        if word == "default" {
            is_for_host = false;
            continue;
        }
        let value = words.next().unwrap_or_default();
        match (word.as_str(), entries.last_mut().filter(|_| is_for_host)) {
            ("machine", _) => {
                is_for_host = value.eq_ignore_ascii_case(host.trim_matches(['[', ']']));
                entries.extend(is_for_host.then(Entry::default));
            }
            ("login", Some(entry)) => entry.user = value,
            ("password", Some(entry)) => entry.password = value,
            _ => {}
        }
    }
    (entries.into_iter()).find(|entry| user.is_empty() || entry.user == user)
}

/// The file's words, without comments and macros. A macro ends at an empty line.
fn words(text: &str) -> Vec<String> {
    let mut words = Vec::<String>::new();
    let mut lines = text.lines();
    while let Some(line) = lines.next() {
        let mut rest = line.trim_start();
        while !rest.is_empty() {
            let is_value = (words.last()).is_some_and(|key| key == "password" || key == "login");
            if !is_value && rest.starts_with("macdef ") {
                lines.by_ref().find(|line| line.trim().is_empty());
                break;
            } else if !is_value && rest.starts_with('#') {
                break;
            }
            let (word, after) = first_word(rest);
            words.push(word);
            rest = after.trim_start();
        }
    }
    words
}

/// Splits off a word, which may be in double quotes with `\` before a quote inside.
fn first_word(text: &str) -> (String, &str) {
    let Some(quoted) = text.strip_prefix('"') else {
        let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        return (word.to_owned(), rest);
    };
    let (mut word, mut letters) = (String::new(), quoted.chars());
    while let Some(letter) = letters.next() {
        match letter {
            '"' => break,
            '\\' => word.extend(letters.next()),
            _ => word.push(letter),
        }
    }
    (word, letters.as_str())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_login_is_found_by_host_and_user_and_the_default_is_not_used() {
        let text = "# machine a login no\r\nmacdef init\nmachine a login macro\n\n\
                    machine A\n  login one password #1 # the first\n\
                    machine a login two account x password \"t w\\\"o\"\n\
                    default login any password all";
        let found = |host, user| search(text, host, user).map(|entry| entry.password);
        assert_eq!(found("a", "").unwrap(), "#1");
        assert_eq!(found("a", "two").unwrap(), "t w\"o");
        assert_eq!([found("a", "three"), found("b", "")], [None, None]);
    }
}
