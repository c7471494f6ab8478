//! Lists of values in which `*` stands for any text.

use wildmatch::WildMatchPattern;

/// Matches in any letter case.
#[derive(Default)]
pub struct Patterns(Vec<WildMatchPattern<'*', '\0'>>);

impl Patterns {
    pub fn new(patterns: &[String]) -> Self {
        let compile = |pattern: &String| WildMatchPattern::new_case_insensitive(pattern.trim());
        Self(patterns.iter().map(compile).collect())
    }

    /// The place in the list of the first pattern that matches.
    pub fn rank(&self, text: &str) -> Option<usize> {
        self.0.iter().position(|pattern| pattern.matches(text))
    }

    pub fn matches(&self, text: &str) -> bool {
        // A year or a code may have been saved as a decimal number.
        let whole = text
            .strip_suffix(".0")
            .filter(|whole| whole.parse::<u32>().is_ok());
        self.rank(text).or_else(|| self.rank(whole?)).is_some()
    }
}
