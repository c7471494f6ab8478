//! A fault in a manifest.

/// What is wrong with a manifest, and where.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    /// The keys that lead to the place.
    pub path: Vec<String>,
    pub message: String,
    pub hint: String,
}

impl Fault {
    /// A fault that has no place yet. Callers add the keys from the innermost outwards.
    pub fn new(message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self {
            path: Vec::new(),
            message: message.into(),
            hint: hint.into(),
        }
    }

    /// Places the fault inside the table `key`, by putting that key in front of its path.
    pub fn under(mut self, key: impl ToString) -> Self {
        self.path.insert(0, key.to_string());
        self
    }

    /// Places the fault at the element `index` of the list `key`.
    pub fn at(self, key: &str, index: usize) -> Self {
        self.under(index).under(key)
    }
}
